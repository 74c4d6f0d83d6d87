//! Why two nodes are equal: the literals and congruences on the path between them in the proof
//! forest. Those are also the record that the checker replays.

use nocert_certs::{Apart, Term};
use nocert_checker::terms::{FALSE, TRUE};

use super::{Egraph, Node, Shape};
use crate::certify::{Fact, Proof};

#[derive(Clone, Copy)]
pub(super) enum Why {
    Literal(Term),
    Congruence,
    /// Congruence of two equations, the left side of each being the right side of the other.
    Swapped,
    /// One end is an equation between equal terms, and the other is `true`.
    Sides,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub target: Node,
    pub why: Why,
    /// How many merges came before.
    pub time: u32,
}

impl Edge {
    pub const NONE: Edge = Edge { target: Node::NONE, why: Why::Sides, time: 0 };
}

#[derive(Default)]
pub(super) struct Explainer {
    /// For each node, the last search for a common ancestor that reached it, and the last
    /// explanation that used its edge.
    visits: Vec<(u64, u64)>,
    stamp: u64,
    pairs: Vec<(Node, Node)>,
    clause: Vec<Term>,
    congruences: Vec<(u32, Term, Term)>,
    merges: Vec<(Term, Term)>,
}

impl Egraph {
    /// Gives the node this edge, and turns round the path from it to the old root of its tree.
    #[inline]
    pub(super) fn link(&mut self, mut node: Node, mut edge: Edge) {
        loop {
            let old = std::mem::replace(&mut self.edges[node.index()], edge);
            if old.target == Node::NONE {
                return;
            }
            (node, edge) = (old.target, Edge { target: node, ..old });
        }
    }

    /// The clause behind a literal that was implied with this tag.
    pub fn explain(&mut self, proof: &mut Proof, literal: Term, tag: u32) -> Fact {
        let node = Node(tag >> 1);
        if tag & 1 == 0 {
            let value = if literal == self.term(node) { Node::TRUE } else { Node::FALSE };
            return self.record(proof, &[literal], &[(node, value)], Apart::Values(TRUE, FALSE));
        }
        let [left, right] = self.clashes[node.index()];
        if self.infos[node.index()].shape == Shape::Member {
            return self.explain_clash(proof, [left, right]);
        }
        let ([a, b], first, second) =
            (self.infos[node.index()].args, self.infos[left.index()], self.infos[right.index()]);
        if first.shape == Shape::Member {
            let apart = Apart::Distinct(first.term, first.args[1].0, second.args[1].0);
            self.record(
                proof,
                &[literal, !first.term],
                &[(a, first.args[0]), (b, second.args[0])],
                apart,
            )
        } else {
            self.record(
                proof,
                &[literal],
                &[(a, left), (b, right)],
                Apart::Values(first.term, second.term),
            )
        }
    }

    pub(super) fn explain_clash(&mut self, proof: &mut Proof, [a, b]: [Node; 2]) -> Fact {
        let (left, right) = (self.infos[a.index()], self.infos[b.index()]);
        if left.shape == Shape::Member {
            let apart = Apart::Distinct(left.term, left.args[1].0, right.args[1].0);
            self.record(proof, &[!left.term], &[(left.args[0], right.args[0])], apart)
        } else {
            self.record(proof, &[], &[(a, b)], Apart::Values(left.term, right.term))
        }
    }

    /// Logs the clause of the conclusion and of the negated literals that make each pair equal.
    fn record(
        &mut self,
        proof: &mut Proof,
        conclusion: &[Term],
        pairs: &[(Node, Node)],
        apart: Apart,
    ) -> Fact {
        let state = &mut self.explainer;
        state.visits.resize(state.visits.len().max(self.infos.len()), (0, 0));
        state.clause.clear();
        state.congruences.clear();
        state.clause.extend(conclusion);
        state.pairs.extend_from_slice(pairs);
        state.stamp += 1;
        let explanation = state.stamp;
        while let Some((a, b)) = self.explainer.pairs.pop() {
            let ancestor = self.common_ancestor(a, b);
            self.climb(a, ancestor, explanation);
            self.climb(b, ancestor, explanation);
        }
        let state = &mut self.explainer;
        state.merges.clear();
        if proof.is_enabled() {
            state.congruences.sort_unstable_by_key(|congruence| congruence.0);
            state.merges.extend(state.congruences.iter().map(|&(_, a, b)| (a, b)));
        }
        proof.merges(&state.clause, &state.merges, apart)
    }

    /// Climbs from both nodes in turn, so that the cost is that of the path between them.
    #[inline]
    fn common_ancestor(&mut self, mut a: Node, mut b: Node) -> Node {
        let state = &mut self.explainer;
        state.stamp += 1;
        loop {
            if a != Node::NONE {
                if std::mem::replace(&mut state.visits[a.index()].0, state.stamp) == state.stamp {
                    return a;
                }
                a = self.edges[a.index()].target;
            }
            debug_assert!(a != Node::NONE || b != Node::NONE, "the nodes are in one class");
            (a, b) = (b, a);
        }
    }

    #[inline]
    fn climb(&mut self, mut node: Node, ancestor: Node, explanation: u64) {
        while node != ancestor {
            let Edge { target, why, time } = self.edges[node.index()];
            let last = std::mem::replace(&mut self.explainer.visits[node.index()].1, explanation);
            match why {
                _ if last == explanation => {}
                Why::Literal(literal) => self.explainer.clause.push(!literal),
                Why::Sides => {
                    let equation = self.infos[node.max(target).index()];
                    self.explainer.pairs.push((equation.args[0], equation.args[1]));
                    self.explainer.congruences.push((time, equation.term, TRUE));
                }
                Why::Congruence | Why::Swapped => {
                    for at in 0..self.args(node).len() {
                        let other = at ^ usize::from(matches!(why, Why::Swapped));
                        let pair = (self.args(node)[at], self.args(target)[other]);
                        if pair.0 != pair.1 {
                            self.explainer.pairs.push(pair);
                        }
                    }
                    self.explainer.congruences.push((time, self.term(node), self.term(target)));
                }
            }
            node = target;
        }
    }
}
