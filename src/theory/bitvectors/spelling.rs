//! Spells out the nodes of the graph: a word as its bits, a formula as a circuit over such bits.

use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;
use smallvec::SmallVec;

use super::graph::{Graph, Kind, NodeId};
use super::ring::{Ring, is_polynomial};
use super::steps::{Equation, Steps};

#[derive(Default)]
pub(super) struct Spelling {
    pub ring: Ring,
    /// The leaves that have got bits since this was last emptied.
    pub new_leaves: Vec<NodeId>,
    spelled: Vec<Option<Equation>>,
}

impl Spelling {
    /// The node as a formula, a constant or `(@bits …)`, if it has been spelled out.
    pub fn get(&self, id: NodeId) -> Option<Term> {
        self.equation(id).map(|equation| equation.right)
    }

    /// Replaces or forgets the spelling of a node that no other spelling rests on.
    pub fn set(&mut self, id: NodeId, spelled: Option<Equation>) {
        self.spelled[id] = spelled;
    }

    fn equation(&self, id: NodeId) -> Option<Equation> {
        self.spelled.get(id).copied().flatten()
    }

    pub fn spell(&mut self, steps: &mut Steps, graph: &Graph, root: NodeId) -> Equation {
        self.spelled.resize(graph.nodes.len(), None);
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let height = pending.len();
            if self.spelled[id].is_none() {
                pending.extend(
                    graph[id].args.iter().rev().filter(|&&arg| self.spelled[arg].is_none()),
                );
                if pending.len() > height {
                    continue;
                }
                self.spelled[id] = Some(self.node(steps, graph, id));
            }
            pending.pop();
        }
        self.spelled[root].expect("the root was spelled last")
    }

    fn node(&mut self, steps: &mut Steps, graph: &Graph, id: NodeId) -> Equation {
        let (node, term) = (&graph[id], graph[id].term);
        let args: SmallVec<[Equation; 3]> =
            node.args.iter().filter_map(|&arg| self.equation(arg)).collect();
        let is_wide = node.args.first().is_some_and(|&arg| graph[arg].width > 1);
        match node.kind {
            Kind::Leaf if steps.terms.sort(term) != BOOL => {
                self.new_leaves.push(id);
                steps.own_bits(term)
            }
            Kind::Leaf | Kind::Constant => Equation::reflexive(term),
            Kind::Not => args[0].negated_if(true),
            Kind::Defined => {
                steps.join((term, args[0].right), &[graph.definitions[&term], args[0]], None)
            }
            Kind::Operator(Op::Equal) if is_wide => self.ring.equation(steps, term, &args),
            Kind::Operator(Op::BvUdiv | Op::BvUrem) if is_wide => {
                self.ring.division(steps, term, &args)
            }
            Kind::Operator(op) if is_wide && is_polynomial(op) => {
                self.ring.operation(steps, term, &args)
            }
            Kind::Operator(_) => steps.circuit(term, &args),
        }
    }
}
