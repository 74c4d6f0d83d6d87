//! The clauses that are not learned, listed under each of their literals, for as long as variables
//! are [eliminated](super::eliminate). A new clause removes those that it subsumes, and shortens
//! those that it all but subsumes (self-subsuming resolution).

use super::clauses::ClauseId;
use super::watches::{Watch, Watches};
use super::{Lit, Sat};
use crate::certify::{Fact, Proof};

/// No more clauses than this are compared with a new one.
const MAX_COMPARED: u32 = 200;

pub(super) struct Occurrences {
    /// They may have deleted clauses. The blocker of each is the [`signature`] of its clause.
    lists: Watches,
    /// The clauses that have not been compared with the others.
    new: Vec<ClauseId>,
    units: Vec<Fact>,
    /// By variable: whether it has one of those units, and whether its clauses have changed.
    pub is_fixed: Vec<bool>,
    pub is_touched: Vec<bool>,
    /// By literal. All are false between two uses.
    pub marks: Vec<bool>,
    pub steps: u64,
}

/// A bit for each variable, so that most clauses need not be read to rule out subsumption.
fn signature(literals: &[Lit]) -> Lit {
    Lit(literals.iter().fold(0, |bits, literal| bits | 1 << (literal.variable() % 30)))
}

impl Occurrences {
    /// Takes the clauses of the innermost scope. The binary ones move to the arena.
    pub fn new(sat: &mut Sat) -> Occurrences {
        let (start, variables) = (sat.scopes.start(), sat.variables.len());
        for literal in (0..sat.values.len() as u32).map(Lit) {
            sat.watches.retain(literal, |watch| {
                let pair = [literal, watch.blocker()];
                let moves = watch.is_binary()
                    && !watch.is_learned()
                    && pair[0].max(pair[1]).variable() >= start.variables
                    && pair.iter().all(|literal| sat.values[literal.index()] == 0);
                if moves && pair[0] < pair[1] {
                    sat.clauses.push(&pair, watch.fact(), 0, 0);
                }
                !moves
            });
        }
        let ids = || sat.clauses.ids(start.clauses).filter(|&id| sat.clauses.glue(id) == 0);
        let mut counts = vec![0; 2 * variables];
        ids()
            .flat_map(|id| sat.clauses.literals(id))
            .for_each(|literal| counts[literal.index()] += 1);
        let mut occurrences = Occurrences {
            lists: Watches::with_room(&counts),
            new: Vec::new(),
            units: Vec::new(),
            is_fixed: vec![false; variables],
            is_touched: vec![false; variables],
            marks: vec![false; 2 * variables],
            steps: 0,
        };
        ids().for_each(|id| occurrences.list(id, sat.clauses.literals(id)));
        occurrences
    }

    fn list(&mut self, id: ClauseId, literals: &[Lit]) {
        let entry = Watch::long(signature(literals), id);
        literals.iter().for_each(|&literal| self.lists.push(literal, entry));
    }

    /// Roughly how many pairs of clauses resolve on the variable.
    pub fn product(&self, variable: usize) -> u64 {
        self.lists.lists[2 * variable..][..2].iter().map(|list| u64::from(list.length)).product()
    }

    pub fn clauses(&mut self, sat: &Sat, literal: Lit) -> Vec<ClauseId> {
        self.steps += self.lists.of(literal).len() as u64;
        self.lists.retain(literal, |entry| !sat.clauses.is_deleted(entry.clause()));
        self.lists.of(literal).iter().map(|entry| entry.clause()).collect()
    }

    pub fn add(&mut self, sat: &mut Sat, literals: &[Lit], fact: Fact) {
        if let [unit] = literals {
            self.is_fixed[unit.variable()] = true;
            self.units.push(fact);
        } else {
            let id = sat.clauses.push(literals, fact, 0, 0);
            self.list(id, literals);
            self.new.push(id);
        }
    }

    pub fn delete(&mut self, sat: &mut Sat, id: ClauseId) {
        sat.clauses
            .literals(id)
            .iter()
            .for_each(|literal| self.is_touched[literal.variable()] = true);
        sat.clauses.delete(id);
    }

    /// Compares the new clauses with the others.
    pub fn subsume(&mut self, sat: &mut Sat, proof: &mut Proof) {
        let mut literals = Vec::new();
        while let Some(id) = self.new.pop() {
            if sat.clauses.is_deleted(id) {
                continue;
            }
            sat.clauses.literals(id).clone_into(&mut literals);
            let count = |literal: Lit| {
                [literal, !literal]
                    .map(|side| self.lists.lists[side.index()].length)
                    .iter()
                    .sum::<u32>()
            };
            let rarest = literals.iter().copied().min_by_key(|&literal| count(literal));
            let Some(rarest) = rarest.filter(|&literal| count(literal) <= MAX_COMPARED) else {
                continue;
            };
            let (own, all) =
                (signature(&literals), [rarest, !rarest].map(|side| self.lists.of(side)));
            let may_contain =
                |entry: &&Watch| own.0 & !entry.blocker().0 == 0 && entry.clause() != id;
            let others: smallvec::SmallVec<[ClauseId; 8]> = all
                .iter()
                .copied()
                .flatten()
                .filter(may_contain)
                .map(|entry| entry.clause())
                .collect();
            self.steps += 1 + others.len() as u64;
            literals.iter().for_each(|literal| self.marks[literal.index()] = true);
            others.into_iter().for_each(|other| self.compare(sat, proof, id, other));
            literals.iter().for_each(|literal| self.marks[literal.index()] = false);
        }
    }

    /// The literals of the first clause are marked.
    fn compare(&mut self, sat: &mut Sat, proof: &mut Proof, id: ClauseId, other: ClauseId) {
        let (length, literals) = (sat.clauses.literals(id).len(), sat.clauses.literals(other));
        let shared = literals.iter().filter(|literal| self.marks[literal.index()]).count();
        if shared + 1 < length || sat.clauses.is_deleted(other) {
            return;
        }
        let kept: smallvec::SmallVec<[Lit; 16]> =
            literals.iter().copied().filter(|&literal| !self.marks[(!literal).index()]).collect();
        if kept.len() < literals.len() {
            let fact = sat.log(proof, &kept, &[id, other].map(|id| sat.clauses.fact(id)));
            self.add(sat, &kept, fact);
        } else if shared < length {
            return;
        }
        self.delete(sat, other);
    }

    /// Drops the learned clauses of eliminated variables, and has the binary clauses watched again.
    /// Returns the units.
    pub fn finish(self, sat: &mut Sat) -> Vec<Fact> {
        drop(self.lists);
        let is_gone = |sat: &Sat, literal: Lit| sat.variables[literal.variable()].is_eliminated;
        for literal in (0..sat.values.len() as u32).map(Lit) {
            let has_gone = |other: Lit| {
                [literal, other].iter().any(|at| sat.variables[at.variable()].is_eliminated)
            };
            sat.watches.retain(literal, |watch| {
                !(watch.is_binary() && watch.is_learned() && has_gone(watch.blocker()))
            });
        }
        for id in sat.clauses.ids(sat.scopes.start().clauses).collect::<Vec<_>>() {
            match *sat.clauses.literals(id) {
                _ if sat.clauses.is_deleted(id) => continue,
                [a, b] => _ = sat.attach(&[a, b], sat.clauses.fact(id), 0, 0),
                ref all
                    if sat.clauses.glue(id) > 0
                        && all.iter().any(|&literal| is_gone(sat, literal)) => {}
                _ => continue,
            }
            sat.clauses.delete(id);
        }
        self.units
    }
}
