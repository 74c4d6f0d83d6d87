//! The clauses that are not learned, listed under each of their literals, for as long as variables
//! are [eliminated](super::eliminate). A new clause removes those that it subsumes, and shortens
//! those that it all but subsumes (self-subsuming resolution).

use super::clauses::ClauseId;
use super::watches::{Watch, Watches};
use super::{Lit, Sat};
use crate::certify::{Fact, Proof};

pub(super) struct Occurrences {
    /// They may have deleted clauses. The blocker of each is the [`signature`] of its clause.
    lists: Watches,
    /// The clauses that have not been compared with the others.
    new: Vec<ClauseId>,
    units: Vec<(Lit, Fact)>,
    /// How many of the units have left the clauses.
    propagated: usize,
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

fn irredundant(sat: &Sat) -> impl Iterator<Item = ClauseId> {
    sat.clauses.ids(sat.scopes.start().clauses).filter(|&id| sat.clauses.glue(id) == 0)
}

impl Occurrences {
    /// Takes the clauses of the innermost scope. The binary ones move to the arena.
    pub fn new(sat: &mut Sat, fresh: Option<Fact>) -> Occurrences {
        let variables = sat.variables.len();
        sat.store_binaries(|_, is_learned| !is_learned);
        sat.drop_watches();
        sat.watches.compact();
        let mut occurrences = Occurrences {
            lists: Watches::default(),
            new: Vec::new(),
            units: Vec::new(),
            propagated: 0,
            is_fixed: vec![false; variables],
            is_touched: vec![false; variables],
            marks: vec![false; 2 * variables],
            steps: 0,
        };
        occurrences.relist(sat);
        let is_new = |&id: &ClauseId| Some(sat.clauses.fact(id)) >= fresh;
        occurrences.new = irredundant(sat).filter(is_new).collect();
        occurrences.new.sort_by_key(|&id| std::cmp::Reverse(sat.clauses.literals(id).len()));
        occurrences
    }

    /// Closes the gaps in the arena, and lists its clauses afresh.
    pub fn relist(&mut self, sat: &mut Sat) {
        debug_assert!(self.new.is_empty());
        sat.clauses.compact(sat.scopes.start().clauses);
        let mut counts = vec![0; sat.values.len()];
        let literals = irredundant(sat).flat_map(|id| sat.clauses.literals(id));
        literals.for_each(|literal| counts[literal.index()] += 1);
        self.lists = Watches::default();
        self.lists = Watches::with_room(&counts);
        irredundant(sat).for_each(|id| self.list(id, sat.clauses.literals(id)));
    }

    pub fn units(&self) -> impl Iterator<Item = Fact> {
        self.units.iter().map(|unit| unit.1)
    }

    fn list(&mut self, id: ClauseId, literals: &[Lit]) {
        let entry = Watch::long(signature(literals), id);
        literals.iter().for_each(|&literal| self.lists.push(literal, entry));
    }

    /// Roughly how many pairs of clauses resolve on the variable.
    pub fn product(&self, variable: usize) -> u64 {
        self.lists.lists[2 * variable..][..2].iter().map(|list| u64::from(list.length)).product()
    }

    fn tidy(&mut self, sat: &Sat, literal: Lit) {
        self.steps += self.lists.of(literal).len() as u64;
        self.lists.retain(literal, |entry| !sat.clauses.is_deleted(entry.clause()));
    }

    pub fn clauses(&mut self, sat: &Sat, literal: Lit) -> Vec<ClauseId> {
        self.tidy(sat, literal);
        self.lists.of(literal).iter().map(|entry| entry.clause()).collect()
    }

    /// Notes that no clause has the literal any more.
    pub fn release(&mut self, literal: Lit) {
        self.lists.release(literal);
    }

    pub fn add(&mut self, sat: &mut Sat, literals: &[Lit], fact: Fact) {
        if let [unit] = literals {
            self.is_fixed[unit.variable()] = true;
            self.units.push((*unit, fact));
        } else {
            let id = sat.clauses.push(literals, fact, 0, 0);
            for &literal in literals {
                if self.lists.is_full(literal) {
                    self.tidy(sat, literal);
                }
            }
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
        let (mut literals, max_compared) = (Vec::new(), sat.tuning.sat.max_compared);
        while let Some(id) = self.next_new(sat, proof) {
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
            let Some(rarest) = rarest.filter(|&literal| count(literal) <= max_compared) else {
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

    /// A clause that has not been compared, once no clause has the variable of a unit.
    fn next_new(&mut self, sat: &mut Sat, proof: &mut Proof) -> Option<ClauseId> {
        while let Some(&(unit, fact)) = self.units.get(self.propagated) {
            self.propagated += 1;
            self.clauses(sat, unit).into_iter().for_each(|id| self.delete(sat, id));
            for id in self.clauses(sat, !unit) {
                self.strengthen(sat, proof, id, !unit, fact);
            }
        }
        self.new.pop()
    }

    /// Takes a literal from a clause, which the fact makes false if the others are.
    fn strengthen(&mut self, sat: &mut Sat, proof: &mut Proof, id: ClauseId, gone: Lit, by: Fact) {
        let kept: smallvec::SmallVec<[Lit; 16]> =
            sat.clauses.literals(id).iter().copied().filter(|&literal| literal != gone).collect();
        let fact = sat.log(proof, &kept, &[by, sat.clauses.fact(id)]);
        self.add(sat, &kept, fact);
        self.delete(sat, id);
    }

    /// The literals of the first clause are marked.
    fn compare(&mut self, sat: &mut Sat, proof: &mut Proof, id: ClauseId, other: ClauseId) {
        let (length, literals) = (sat.clauses.literals(id).len(), sat.clauses.literals(other));
        let shared = literals.iter().filter(|literal| self.marks[literal.index()]).count();
        if shared + 1 < length || sat.clauses.is_deleted(other) {
            return;
        }
        match literals.iter().find(|&&literal| self.marks[(!literal).index()]) {
            Some(&gone) => self.strengthen(sat, proof, other, gone, sat.clauses.fact(id)),
            None if shared == length => self.delete(sat, other),
            None => {}
        }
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
        self.units.into_iter().map(|unit| unit.1).collect()
    }
}
