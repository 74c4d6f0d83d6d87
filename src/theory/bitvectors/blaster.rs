//! Bit-blasts the nodes of the graph: a word as its bits, a formula as a circuit over such bits.

use std::sync::Arc;

use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;
use smallvec::SmallVec;

use super::graph::{Graph, Kind, NodeId};
use super::products::Products;
use super::ring::{Ring, is_polynomial};
use crate::certify::{Equation, Steps};
use crate::scoped::{Journal, Scoped};
use crate::tuning::Tuning;

#[derive(Default)]
pub(super) struct Blaster {
    ring: Ring,
    /// The leaves that have got bits since this was last emptied.
    pub new_leaves: Vec<NodeId>,
    blasted: Vec<Option<Equation>>,
    /// The nodes that have got bits.
    journal: Journal<NodeId>,
}

impl Scoped for Blaster {
    fn open_scope(&mut self) {
        self.journal.open();
        self.ring.open_scope();
    }

    fn close_scope(&mut self) {
        self.journal.close().for_each(|id| self.blasted[id] = None);
        self.new_leaves.clear();
        self.ring.close_scope();
    }
}

impl Blaster {
    pub fn new(tuning: &Arc<Tuning>) -> Blaster {
        Blaster { ring: Ring::new(tuning), ..Blaster::default() }
    }

    pub fn built_products(&self) -> u64 {
        self.ring.forms.products.built
    }

    pub fn products(&mut self) -> &mut Products {
        &mut self.ring.forms.products
    }

    /// The node as a formula, a constant or `(@bits …)`, if it has been bit-blasted.
    pub fn get(&self, id: NodeId) -> Option<Term> {
        self.equation(id).map(|equation| equation.right)
    }

    fn equation(&self, id: NodeId) -> Option<Equation> {
        self.blasted.get(id).copied().flatten()
    }

    /// Bit-blasts the node and all below it, unless it `is_stopped` between two of them.
    pub fn blast_unless(
        &mut self,
        steps: &mut Steps,
        graph: &Graph,
        root: NodeId,
        is_stopped: impl Fn() -> bool,
    ) -> Option<Equation> {
        self.blasted.resize(self.blasted.len().max(graph.nodes.len()), None);
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let height = pending.len();
            if self.blasted[id].is_none() {
                pending.extend(
                    graph[id].args.iter().rev().filter(|&&arg| self.blasted[arg].is_none()),
                );
                if pending.len() > height {
                    continue;
                } else if is_stopped() {
                    return None;
                }
                self.blasted[id] = Some(self.node(steps, graph, id));
                self.journal.note(id);
            }
            pending.pop();
        }
        self.blasted[root]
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
                self.ring.operation(steps, node, &args)
            }
            Kind::Operator(_) => steps.circuit(term, &args),
        }
    }
}
