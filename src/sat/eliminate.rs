//! Bounded variable elimination (Eén and Biere): a variable's clauses give way to their resolvents,
//! if those are no more.
//!
//! Resolvents follow from the clauses, so each refutation stands, whatever is added later. No model
//! does until the clauses are [back](super::restore). So no answer rests on what is chosen here.

use nocert_certs::Term;

use super::clauses::ClauseId;
use super::occurrences::Occurrences;
use super::{Lit, Sat};
use crate::certify::{Fact, Proof};
use crate::monitor::Monitor;

/// How far the last round got.
#[derive(Default)]
pub(super) struct Progress {
    propagations: u64,
    slack: usize,
    /// The clauses before this fact have been compared with the others.
    compared: Option<Fact>,
}

struct Eliminator<'a> {
    sat: &'a mut Sat,
    proof: &'a mut Proof,
    occurrences: Occurrences,
    /// The resolvents for one variable: their literals, and where each ends, with its parents.
    literals: Vec<Lit>,
    resolvents: Vec<(usize, [ClauseId; 2])>,
}

impl Sat {
    /// The atoms of the innermost scope.
    pub fn inner_atoms(&self) -> impl Iterator<Item = Term> {
        self.variables[self.scopes.start().variables..].iter().map(|variable| variable.atom)
    }

    /// Eliminates variables of the innermost scope that are `eliminable`. The level must be 0, no
    /// clause may have a fixed literal, and the watches must be rebuilt afterwards. Returns the
    /// units that come of it.
    pub(super) fn eliminate(
        &mut self,
        proof: &mut Proof,
        eliminable: &[bool],
        units: &[Fact],
        monitor: &Monitor,
    ) -> Vec<Fact> {
        let first = self.scopes.start().variables;
        let is_candidate = |&variable: &usize| {
            let known = self.variables[variable];
            !known.is_observed
                && !known.is_eliminated
                && self.values[2 * variable] == 0
                && eliminable[variable - first]
        };
        let mut candidates: Vec<usize> =
            (first..self.variables.len()).filter(is_candidate).collect();
        let mut is_candidate = vec![false; self.variables.len()];
        candidates.iter().for_each(|&variable| is_candidate[variable] = true);
        let allowed = (self.propagations - self.eliminated.propagations)
            / self.tuning.sat.eliminate_share
            + 400 * candidates.len() as u64;
        self.eliminated.propagations = self.propagations;
        if candidates.is_empty() || !self.tuning.sat.eliminate.allows() {
            return Vec::new();
        }
        let compared = self.eliminated.compared.filter(|&fact| fact <= proof.next_fact());
        let mut occurrences = Occurrences::new(self, compared);
        occurrences.subsume(self, proof);
        let (literals, resolvents) = Default::default();
        let mut eliminator = Eliminator { sat: self, proof, occurrences, literals, resolvents };
        let goes_on = |steps: u64| steps < allowed && !monitor.is_stopped();
        while !candidates.is_empty() && goes_on(eliminator.occurrences.steps) {
            candidates.sort_by_cached_key(|&variable| eliminator.occurrences.product(variable));
            for &variable in &candidates {
                if goes_on(eliminator.occurrences.steps) {
                    eliminator.occurrences.is_touched[variable] = false;
                    is_candidate[variable] = !eliminator.try_variable(variable);
                    eliminator.collect_if_due(units);
                }
            }
            let is_due = |&variable: &usize| {
                is_candidate[variable] && eliminator.occurrences.is_touched[variable]
            };
            candidates = (0..is_candidate.len()).filter(is_due).collect();
        }
        let units = eliminator.occurrences.finish(self);
        self.eliminated.compared = Some(proof.next_fact());
        if candidates.is_empty() {
            self.eliminated.slack = (2 * self.eliminated.slack).clamp(1, self.tuning.sat.max_slack);
        }
        units
    }
}

impl Eliminator<'_> {
    /// The resolvents of a large problem would fill the log and the arena several times over.
    fn collect_if_due(&mut self, units: &[Fact]) {
        let Eliminator { sat, proof, occurrences, .. } = self;
        if proof.wants_collection(sat.clauses.end().0 as usize / 2) {
            units.iter().copied().chain(occurrences.units()).for_each(|unit| proof.keep(unit));
            proof.collect(sat.facts());
            occurrences.relist(sat);
        }
    }

    fn try_variable(&mut self, variable: usize) -> bool {
        let pivot = Lit::new(variable, true);
        let mut sides = [pivot, !pivot].map(|literal| self.occurrences.clauses(self.sat, literal));
        if sides.iter().any(|side| side.len() > self.sat.tuning.sat.max_occurrences)
            || self.occurrences.is_fixed[variable]
        {
            return false;
        }
        let defining = self.find_gate(pivot, &mut sides);
        if !self.resolve_all(pivot, &sides, defining) {
            return false;
        }
        self.sat.variables[variable].is_eliminated = true;
        self.sat.variables_eliminated += 1;
        for (literal, side) in [pivot, !pivot].into_iter().zip(&sides) {
            for &id in side {
                self.sat.removed.push(
                    literal,
                    self.sat.clauses.literals(id),
                    self.sat.clauses.fact(id),
                );
                self.occurrences.delete(self.sat, id);
            }
            self.occurrences.release(literal);
        }
        let mut start = 0;
        for &(end, parents) in &self.resolvents {
            let (resolvent, hints) =
                (&self.literals[start..end], parents.map(|id| self.sat.clauses.fact(id)));
            let fact = self.sat.log(self.proof, resolvent, &hints);
            self.occurrences.add(self.sat, resolvent, fact);
            start = end;
        }
        self.occurrences.subsume(self.sat, self.proof);
        true
    }

    /// Moves the clauses that define the variable to the front of each side, and counts them. With
    /// a definition, only its resolvents with the other clauses are needed.
    fn find_gate(&mut self, pivot: Lit, sides: &mut [Vec<ClauseId>; 2]) -> Option<[usize; 2]> {
        let [positive, negative] = sides;
        let flipped = |[a, b]: [usize; 2]| [b, a];
        self.find_conjunction(pivot, positive, negative)
            .or_else(|| self.find_conjunction(!pivot, negative, positive).map(flipped))
            .or_else(|| self.find_choice(pivot, positive, negative))
    }

    /// `gate ∨ ¬a ∨ ¬b ∨ …`, with `¬gate ∨ a`, `¬gate ∨ b` and so on.
    fn find_conjunction(
        &mut self,
        gate: Lit,
        with: &mut [ClauseId],
        without: &mut [ClauseId],
    ) -> Option<[usize; 2]> {
        let (clauses, marks) = (&self.sat.clauses, &mut self.occurrences.marks);
        let implied = |id: ClauseId| match *clauses.literals(id) {
            [a, b] => Some(if a == !gate { b } else { a }),
            _ => None,
        };
        without
            .iter()
            .filter_map(|&id| implied(id))
            .for_each(|literal| marks[literal.index()] = true);
        let is_base = |&id: &ClauseId| {
            clauses.literals(id).iter().all(|&other| other == gate || marks[(!other).index()])
        };
        let base = with.iter().position(is_base);
        without
            .iter()
            .filter_map(|&id| implied(id))
            .for_each(|literal| marks[literal.index()] = false);
        with.swap(0, base?);
        let is_part = |id: ClauseId| {
            implied(id).is_some_and(|literal| clauses.literals(with[0]).contains(&!literal))
        };
        without.sort_by_key(|&id| !is_part(id));
        Some([1, without.partition_point(|&id| is_part(id))])
    }

    /// `gate ∨ c ∨ a` with `¬gate ∨ c ∨ ¬a`, and the same for `¬c` and `b`. An exclusive or is one too.
    fn find_choice(
        &mut self,
        gate: Lit,
        with: &mut [ClauseId],
        without: &mut [ClauseId],
    ) -> Option<[usize; 2]> {
        let others = |id: ClauseId| match *self.sat.clauses.literals(id) {
            [first, a, b] | [a, first, b] | [a, b, first]
                if first.variable() == gate.variable() =>
            {
                Some([a, b])
            }
            _ => None,
        };
        // Each condition under which the gate equals some literal, with the two clauses that say so.
        let mut cases = smallvec::SmallVec::<[(Lit, usize, usize); 8]>::new();
        for (at, [a, b]) in with.iter().enumerate().filter_map(|(at, &id)| Some((at, others(id)?)))
        {
            self.occurrences.steps += without.len() as u64;
            for (opposite, [c, d]) in
                without.iter().enumerate().filter_map(|(at, &id)| Some((at, others(id)?)))
            {
                let condition = match () {
                    _ if [a, !b] == [c, d] || [a, !b] == [d, c] => a,
                    _ if [!a, b] == [c, d] || [!a, b] == [d, c] => b,
                    _ => continue,
                };
                if let Some(&(_, first, second)) = cases.iter().find(|case| case.0 == !condition) {
                    for (side, a, b) in [(with, first, at), (without, second, opposite)] {
                        side.swap(0, a.min(b));
                        side.swap(1, a.max(b));
                    }
                    return Some([2, 2]);
                }
                cases.push((condition, at, opposite));
            }
        }
        None
    }

    /// Finds the resolvents, unless they are too many or too long.
    fn resolve_all(
        &mut self,
        pivot: Lit,
        [positive, negative]: &[Vec<ClauseId>; 2],
        defining: Option<[usize; 2]>,
    ) -> bool {
        let max_resolvent = self.sat.tuning.sat.max_resolvent;
        let most = positive.len() + negative.len() + self.sat.eliminated.slack;
        let (clauses, Occurrences { marks, steps, .. }) =
            (&self.sat.clauses, &mut self.occurrences);
        self.literals.clear();
        self.resolvents.clear();
        for (at, &first) in positive.iter().enumerate() {
            let partners = match defining {
                Some([own, theirs]) if at < own => &negative[theirs..],
                Some([_, theirs]) => &negative[..theirs],
                None => negative,
            };
            let rest =
                || clauses.literals(first).iter().copied().filter(|&literal| literal != pivot);
            rest().for_each(|literal| marks[literal.index()] = true);
            let is_within = partners.iter().all(|&second| {
                *steps += 1;
                let (start, other) = (self.literals.len(), clauses.literals(second));
                if other.iter().any(|&literal| marks[(!literal).index()]) {
                    return true;
                }
                self.literals.extend(rest());
                self.literals.extend(
                    other.iter().filter(|&&literal| literal != !pivot && !marks[literal.index()]),
                );
                self.resolvents.push((self.literals.len(), [first, second]));
                self.literals.len() - start <= max_resolvent && self.resolvents.len() <= most
            });
            rest().for_each(|literal| marks[literal.index()] = false);
            if !is_within {
                return false;
            }
        }
        true
    }
}
