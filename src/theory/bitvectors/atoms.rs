//! Ties atoms to their circuits, each no further than it has to be.
//!
//! An equation between words that nothing else looks into is left to the congruence closure. One
//! that the premises only ever need to be true implies the equality of each pair of bits, which takes
//! no gate. Either gets its whole circuit once an assignment gives it the wrong truth value.

use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;

use super::blaster::Blaster;
use super::graph::{Graph, Kind, NodeId};
use super::tie;
use crate::certify::Equation;
use crate::engine::{Context, Lemmas, Owner};
use crate::scoped::{Journal, Saved, Scoped, ScopedLists, ScopedVec};
use crate::tuning;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    #[default]
    None,
    /// The atom implies its circuit.
    Forward,
    Whole,
}

#[derive(Default)]
pub(super) struct Atoms {
    pub all: ScopedVec<NodeId>,
    /// How many of them have been admitted.
    admitted: Saved<usize>,
    /// By node: whether the premises can need it to be true, and to be false.
    needs: Vec<[bool; 2]>,
    ties: Vec<Tie>,
    /// By leaf, the equations that wait for it to get bits.
    deferred: ScopedLists<NodeId, NodeId>,
    repairs: u32,
    is_complete: bool,
    journal: Journal<(NodeId, Tie)>,
    /// The atoms that have lost their whole circuit with a scope.
    lost: Vec<NodeId>,
}

impl Scoped for Atoms {
    fn open_scope(&mut self) {
        self.journal.open();
        self.deferred.open_scope();
        self.all.open_scope();
        self.admitted.open_scope();
    }

    fn close_scope(&mut self) {
        for (atom, old) in self.journal.close() {
            self.lost.extend(
                (std::mem::replace(&mut self.ties[atom], old) == Tie::Whole).then_some(atom),
            );
        }
        self.deferred.close_scope();
        self.all.close_scope();
        self.admitted.close_scope();
    }
}

/// The sides of an equation between words that are not narrow.
fn sides(tuning: &tuning::BitVectors, graph: &Graph, atom: NodeId) -> Option<[NodeId; 2]> {
    let sides = <[NodeId; 2]>::try_from(&graph[atom].args[..]).ok()?;
    let is_equation = graph[atom].kind == Kind::Operator(Op::Equal);
    (is_equation && graph[sides[0]].width >= tuning.min_lazy_width)
        .then(|| sides.map(|side| graph.resolve(side)))
}

/// Whether the atom is an equation between leaves or constants, which may never need bits.
pub(super) fn is_plain(tuning: &tuning::BitVectors, graph: &Graph, atom: NodeId) -> bool {
    sides(tuning, graph, atom)
        .is_some_and(|sides| sides.iter().all(|&side| graph[side].args.is_empty()))
}

impl Atoms {
    /// Works out which truth values the goals can need of each formula.
    pub fn polarise(&mut self, graph: &Graph, goals: &[NodeId]) {
        self.needs = vec![[false; 2]; graph.nodes.len()];
        goals.iter().for_each(|&goal| self.needs[goal][0] = true);
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            let [truth, falsity] = self.needs[id];
            for (position, &arg) in node.args.iter().enumerate() {
                let passed = match node.kind {
                    Kind::Not => [falsity, truth],
                    Kind::Operator(Op::And) => [truth, falsity],
                    Kind::Operator(Op::Ite) if position > 0 => [truth, falsity],
                    _ => [truth || falsity; 2],
                };
                self.needs[arg] = [0, 1].map(|at| self.needs[arg][at] || passed[at]);
            }
        }
    }

    /// Forgets what it knows of the nodes from this one on.
    pub fn truncate(&mut self, nodes: usize) {
        self.needs.truncate(nodes);
        self.lost.retain(|&atom| atom < nodes);
    }

    pub fn has_new(&self) -> bool {
        *self.admitted < self.all.len()
    }

    /// Ties the new atoms as far as seems needed.
    pub fn admit_new(&mut self, context: &mut Context, graph: &Graph, blaster: &mut Blaster) {
        while let Some(&atom) = self.all.get(*self.admitted) {
            *self.admitted += 1;
            self.admit(context, graph, blaster, atom);
        }
    }

    /// Gives back the circuits that an inner scope needed, since the next one is likely to.
    pub fn restore(&mut self, context: &mut Context, graph: &Graph, blaster: &mut Blaster) {
        while let Some(atom) = self.lost.pop() {
            self.tie(context, graph, blaster, atom, Tie::Whole);
        }
    }

    fn admit(&mut self, context: &mut Context, graph: &Graph, blaster: &mut Blaster, atom: NodeId) {
        let tuning = &context.tuning().bitvectors;
        let has_bits =
            |&side: &NodeId| graph[side].kind == Kind::Leaf && blaster.get(side).is_some();
        match sides(tuning, graph, atom).filter(|_| is_plain(tuning, graph, atom)) {
            Some(sides) if !sides.iter().any(has_bits) => {
                sides.into_iter().for_each(|side| self.deferred.push(side, atom));
            }
            _ => self.tie(context, graph, blaster, atom, self.first_tie(tuning, graph, atom)),
        }
    }

    /// Gives these atoms, whose truth values are wrong, their whole circuits, if any lacks it.
    pub fn repair(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        blaster: &mut Blaster,
        wrong: Vec<NodeId>,
    ) -> bool {
        self.ties.resize(self.ties.len().max(graph.nodes.len()), Tie::None);
        if wrong.iter().all(|&atom| self.ties[atom] == Tie::Whole) {
            return false;
        }
        self.repairs += 1;
        if self.repairs == context.tuning().bitvectors.max_repairs {
            self.complete(context, graph, blaster);
        }
        wrong.into_iter().for_each(|atom| self.tie(context, graph, blaster, atom, Tie::Whole));
        true
    }

    /// From now on, every equation that has bits gets its whole circuit. In a long search the gates
    /// pay, since learned clauses can speak of them.
    pub fn complete(&mut self, context: &mut Context, graph: &Graph, blaster: &mut Blaster) {
        if !std::mem::replace(&mut self.is_complete, true) {
            for atom in 0..self.ties.len() {
                if self.ties[atom] == Tie::Forward {
                    self.tie(context, graph, blaster, atom, Tie::Whole);
                }
            }
        }
    }

    /// How many atoms have been tied at all.
    pub fn tied(&self) -> usize {
        self.ties.iter().filter(|&&tie| tie != Tie::None).count()
    }

    fn first_tie(&self, tuning: &tuning::BitVectors, graph: &Graph, atom: NodeId) -> Tie {
        let may_be_false = self.needs.get(atom).is_some_and(|needs| needs[1]);
        let is_lazy = !may_be_false && !self.is_complete && sides(tuning, graph, atom).is_some();
        if is_lazy && tuning.half_ties.allows() { Tie::Forward } else { Tie::Whole }
    }

    /// Ties the atom, and then the equations that waited for its leaves.
    fn tie(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        blaster: &mut Blaster,
        atom: NodeId,
        how: Tie,
    ) {
        self.ties.resize(self.ties.len().max(graph.nodes.len()), Tie::None);
        let mut pending = vec![(atom, how)];
        while let Some((atom, how)) = pending.pop().filter(|_| !context.budget().is_stopped()) {
            if self.ties[atom] >= how {
                continue;
            }
            let lemmas = &mut context.lemmas();
            let monitor = lemmas.monitor;
            let is_stopped = || monitor.is_stopped();
            let Some(blasted) = blaster.blast_unless(&mut lemmas.steps(), graph, atom, is_stopped)
            else {
                return;
            };
            self.journal.note((atom, self.ties[atom]));
            if how == Tie::Forward && !context.agenda().is_wanted(blasted.right) {
                self.ties[atom] = Tie::Forward;
                context
                    .lemmas()
                    .owned_by(Owner::Term(blasted.left), |lemmas| tie_forward(lemmas, blasted));
            } else {
                self.ties[atom] = Tie::Whole;
                tie(context, blasted);
            }
            for leaf in blaster.new_leaves.drain(..) {
                let waiting = self.deferred.take(&leaf);
                pending.extend(waiting.iter().map(|&atom| {
                    (atom, self.first_tie(&context.tuning().bitvectors, graph, atom))
                }));
            }
        }
    }
}

/// Adds the clauses by which an equation between words implies that of each pair of bits.
fn tie_forward(lemmas: &mut Lemmas, blasted: Equation) {
    let (atom, circuit) = (blasted.left, blasted.right);
    let Some(&implies) = lemmas.steps().implications(blasted).first() else { return };
    let conjuncts = lemmas.terms.args_of(Op::And, circuit).map_or(vec![circuit], <[Term]>::to_vec);
    for conjunct in conjuncts {
        let mut hints = smallvec::SmallVec::<[_; 3]>::from_slice(&[implies]);
        if conjunct != circuit {
            hints.push(lemmas.proof.conjunct(circuit, conjunct));
        }
        match lemmas.terms.args_of(Op::Equal, conjunct.atom()) {
            Some(&[a, b])
                if lemmas.terms.sort(a) == BOOL && !lemmas.agenda().is_wanted(conjunct) =>
            {
                let b = b.negated_if(conjunct.is_negated());
                for (from, to) in [(a, b), (b, a)] {
                    hints.push(lemmas.steps().iff(from, !to));
                    let fact = lemmas.proof.chain(&[!atom, !from, to], &hints);
                    lemmas.add(fact);
                    hints.pop();
                }
            }
            _ => {
                let fact = lemmas.proof.chain(&[!atom, conjunct], &hints);
                lemmas.add(fact);
            }
        }
    }
}
