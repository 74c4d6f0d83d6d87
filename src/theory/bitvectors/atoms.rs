//! Ties atoms to their circuits, each no further than it has to be.
//!
//! An equation between words that nothing else looks into is left to the congruence closure. One
//! that the premises only ever need to be true implies the equality of each pair of bits, which takes
//! no gate. Either gets its whole circuit once an assignment gives it the wrong truth value.

use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Kind, NodeId};
use super::spelling::Spelling;
use super::steps::Equation;
use super::{steps, tie};
use crate::engine::Core;

/// Narrower words have so few values that equations between them get their circuits at once.
const MIN_LAZY_WIDTH: u32 = 6;
/// After so many rounds of repairs, [`Atoms::complete`] takes over.
const MAX_REPAIRS: u32 = 12;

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
    pub all: Vec<NodeId>,
    /// By node: whether the premises can need it to be true, and to be false.
    needs: Vec<[bool; 2]>,
    ties: Vec<Tie>,
    /// By leaf, the equations that wait for it to get bits.
    deferred: FxHashMap<NodeId, Vec<NodeId>>,
    repairs: u32,
    is_complete: bool,
}

/// The sides of an equation between words that are not narrow.
fn sides(graph: &Graph, atom: NodeId) -> Option<[NodeId; 2]> {
    let sides = <[NodeId; 2]>::try_from(&graph[atom].args[..]).ok()?;
    let is_equation = graph[atom].kind == Kind::Operator(Op::Equal);
    (is_equation && graph[sides[0]].width >= MIN_LAZY_WIDTH)
        .then(|| sides.map(|side| graph.resolve(side)))
}

/// Whether the atom is an equation between leaves or constants, which may never need bits.
pub(super) fn is_plain(graph: &Graph, atom: NodeId) -> bool {
    sides(graph, atom).is_some_and(|sides| sides.iter().all(|&side| graph[side].args.is_empty()))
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

    /// Ties the atom as far as seems needed.
    pub fn admit(&mut self, core: &mut Core, graph: &Graph, spelling: &mut Spelling, atom: NodeId) {
        let has_bits =
            |&side: &NodeId| graph[side].kind == Kind::Leaf && spelling.get(side).is_some();
        match sides(graph, atom).filter(|_| is_plain(graph, atom)) {
            Some(sides) if !sides.iter().any(has_bits) => {
                sides.iter().for_each(|&side| self.deferred.entry(side).or_default().push(atom));
            }
            _ => self.tie(core, graph, spelling, atom, self.first_tie(graph, atom)),
        }
    }

    /// Gives these atoms, whose truth values are wrong, their whole circuits, if any lacks it.
    pub fn repair(
        &mut self,
        core: &mut Core,
        graph: &Graph,
        spelling: &mut Spelling,
        wrong: Vec<NodeId>,
    ) -> bool {
        self.ties.resize(graph.nodes.len(), Tie::None);
        if wrong.iter().all(|&atom| self.ties[atom] == Tie::Whole) {
            return false;
        }
        self.repairs += 1;
        if self.repairs == MAX_REPAIRS {
            self.complete(core, graph, spelling);
        }
        wrong.into_iter().for_each(|atom| self.tie(core, graph, spelling, atom, Tie::Whole));
        true
    }

    /// From now on, every equation that has bits gets its whole circuit. In a long search the gates
    /// pay, since learned clauses can speak of them.
    pub fn complete(&mut self, core: &mut Core, graph: &Graph, spelling: &mut Spelling) {
        if !std::mem::replace(&mut self.is_complete, true) {
            for atom in 0..self.ties.len() {
                if self.ties[atom] == Tie::Forward {
                    self.tie(core, graph, spelling, atom, Tie::Whole);
                }
            }
        }
    }

    /// How many atoms have been tied at all.
    pub fn tied(&self) -> usize {
        self.ties.iter().filter(|&&tie| tie != Tie::None).count()
    }

    fn first_tie(&self, graph: &Graph, atom: NodeId) -> Tie {
        let may_be_false = self.needs.get(atom).is_some_and(|needs| needs[1]);
        let is_lazy = !may_be_false && !self.is_complete && sides(graph, atom).is_some();
        if is_lazy { Tie::Forward } else { Tie::Whole }
    }

    /// Ties the atom, and then the equations that waited for its leaves.
    fn tie(
        &mut self,
        core: &mut Core,
        graph: &Graph,
        spelling: &mut Spelling,
        atom: NodeId,
        how: Tie,
    ) {
        self.ties.resize(graph.nodes.len(), Tie::None);
        let mut pending = vec![(atom, how)];
        while let Some((atom, how)) = pending.pop().filter(|_| core.monitor.stopped().is_none()) {
            if self.ties[atom] >= how {
                continue;
            }
            let spelled = spelling.spell(&mut steps(core), graph, atom);
            if how == Tie::Forward && !core.is_wanted(spelled.right) {
                self.ties[atom] = Tie::Forward;
                tie_forward(core, spelled);
            } else {
                self.ties[atom] = Tie::Whole;
                tie(core, spelled);
            }
            for leaf in spelling.new_leaves.drain(..) {
                let waiting = self.deferred.remove(&leaf).unwrap_or_default();
                pending.extend(waiting.into_iter().map(|atom| (atom, self.first_tie(graph, atom))));
            }
        }
    }
}

/// Adds the clauses by which an equation between words implies that of each pair of bits.
fn tie_forward(core: &mut Core, spelled: Equation) {
    let (atom, circuit) = (spelled.left, spelled.right);
    let Some(&implies) = steps(core).implications(spelled).first() else { return };
    let conjuncts = core.terms.args_of(Op::And, circuit).map_or(vec![circuit], <[Term]>::to_vec);
    for conjunct in conjuncts {
        let mut hints = smallvec::SmallVec::<[_; 3]>::from_slice(&[implies]);
        if conjunct != circuit {
            hints.push(core.proof.conjunct(circuit, conjunct));
        }
        match core.terms.args_of(Op::Equal, conjunct.atom()) {
            Some(&[a, b]) if core.terms.sort(a) == BOOL && !core.is_wanted(conjunct) => {
                let b = b.negated_if(conjunct.is_negated());
                for (from, to) in [(a, b), (b, a)] {
                    hints.push(steps(core).iff(from, !to));
                    let fact = core.proof.chain(&[!atom, !from, to], &hints);
                    core.add(fact);
                    hints.pop();
                }
            }
            _ => {
                let fact = core.proof.chain(&[!atom, conjunct], &hints);
                core.add(fact);
            }
        }
    }
}
