//! Bounds that follow from the definition of a slack and the bounds on its other variables.
//!
//! Definitions serve better than the rows of the tableau, which are longer and change all the time.
//! Most have nothing new to give, and floating point finds that out. What is derived is exact.

use std::sync::Arc;

use super::Arithmetic;
use super::atoms::Atom;
use super::bounds::{BoundId, Source};
use super::simplex::Simplex;
use super::variable::{PerVariable, Side, Variable, VariableSet};
use crate::engine::Context;
use crate::numbers::Integer;
use crate::numbers::{DeltaRational, Rational};
use crate::tuning::Tuning;

#[derive(Default)]
pub(super) struct Deriver {
    tuning: Arc<Tuning>,
    /// The [`relation`] of each slack, roughly.
    relations: PerVariable<Box<[(Variable, f64)]>>,
    /// For each variable, the slacks whose relation has it with a positive, and a negative sign.
    watchers: PerVariable<[Vec<Variable>; 2]>,
    /// For each side, the variables with a new tightest bound.
    changed: [VariableSet; 2],
    /// For each side, the relations with a summand that has a new bound on it.
    due: [VariableSet; 2],
    /// For each side, the unknowns that got a derived bound in this round.
    derived: [VariableSet; 2],
    candidates: Vec<usize>,
    /// What is left of each relation's credit.
    credits: PerVariable<u32>,
    backtracks: u64,
}

/// The summand at this position of the definition of a slack, as a sum that is zero.
fn summand(simplex: &Simplex, slack: Variable, position: usize) -> (Variable, &Integer) {
    let entry = simplex.definitions[slack].get(position);
    entry.map_or((slack, const { &Integer::Small(-1) }), |(unknown, factor)| (*unknown, factor))
}

fn relation(simplex: &Simplex, slack: Variable) -> impl Iterator<Item = (Variable, &Integer)> {
    (0..=simplex.definitions[slack].len()).map(move |position| summand(simplex, slack, position))
}

impl Deriver {
    pub fn new(tuning: &Arc<Tuning>) -> Deriver {
        Deriver { tuning: tuning.clone(), ..Deriver::default() }
    }

    pub fn add_variable(&mut self, simplex: &Simplex, variable: Variable) {
        self.watchers.push(Default::default());
        self.credits.push(self.tuning.arithmetic.credit);
        let is_watched = (1..=self.tuning.arithmetic.max_definition)
            .contains(&simplex.definitions[variable].len())
            && self.tuning.arithmetic.derive_bounds.allows();
        let watch = |(other, coefficient): (Variable, &Integer)| {
            self.watchers[other][usize::from(coefficient.is_negative())].push(variable);
            (other, coefficient.approximate())
        };
        self.relations
            .push(relation(simplex, variable).take_while(|_| is_watched).map(watch).collect());
    }

    /// Drops the variables from this one on.
    pub fn truncate(&mut self, count: usize) {
        for slack in self.relations.variables().skip(count).rev() {
            for &(other, coefficient) in &self.relations[slack] {
                self.watchers[other][usize::from(coefficient < 0.0)].pop();
            }
        }
        self.relations.truncate(count);
        self.watchers.truncate(count);
        self.credits.truncate(count);
    }

    #[inline]
    pub fn note(&mut self, variable: Variable, side: Side) {
        self.changed[side as usize].insert(variable);
    }

    pub fn reward(&mut self, slack: Variable) {
        self.credits[slack] = self.tuning.arithmetic.credit;
    }

    pub fn backtrack(&mut self) {
        self.backtracks += 1;
        if self.backtracks.is_multiple_of(self.tuning.arithmetic.backtracks_per_amnesty) {
            self.credits.variables().for_each(|slack| self.reward(slack));
        }
        self.changed.iter_mut().for_each(VariableSet::clear);
    }

    /// Finds the relations that the changed bounds bear on, and returns their number.
    fn collect_due(&mut self) -> usize {
        for side in Side::BOTH {
            while let Some(variable) = self.changed[side as usize].pop() {
                for (slacks, end) in self.watchers[variable].iter().zip([side, !side]) {
                    for &slack in slacks {
                        if self.credits[slack] > 0 && self.due[end as usize].insert(slack) {
                            self.credits[slack] -= 1;
                        }
                    }
                }
            }
        }
        self.due.iter().map(|slacks| slacks.members().len()).sum()
    }

    /// Finds the summands that seem to get a tighter bound when all others are at this end.
    #[inline]
    fn find_candidates(&mut self, simplex: &Simplex, slack: Variable, end: Side) {
        // With this sign, each summand has a least value, and their sum must not exceed zero.
        let sign = if end == Side::Lower { 1.0 } else { -1.0 };
        let range = |&(variable, coefficient): &(Variable, f64)| {
            let ([lower, upper], factor) = (simplex.bounds.rough(variable), sign * coefficient);
            if factor > 0.0 {
                (factor * lower, factor * upper)
            } else {
                (factor * upper, factor * lower)
            }
        };
        let (mut total, mut size, mut unbounded) = (0.0, 0.0, None);
        let relation = &self.relations[slack];
        for (position, (least, _)) in relation.iter().map(range).enumerate() {
            if least.is_finite() {
                (total, size) = (total + least, size + least.abs());
            } else if unbounded.replace(position).is_some() {
                return;
            }
        }
        let room = 1e-13 * size - total;
        let is_tighter = |&position: &usize| match range(&relation[position]) {
            (_, most) if unbounded.is_some() => room < most,
            (least, most) => least + room < most,
        };
        for position in unbounded.map_or(0..relation.len(), |only| only..only + 1) {
            if is_tighter(&position) {
                self.candidates.push(position);
            }
        }
    }
}

impl Arithmetic {
    /// Derives bounds until there is no new one.
    ///
    /// Beyond those that imply an atom, an unknown gets one bound on each side at most. Otherwise
    /// this might go on for ever.
    pub(super) fn derive_bounds(&mut self, context: &mut Context) {
        while let due @ 1.. = self.deriver.collect_due() {
            context.spend(due as u64 / 2);
            for end in Side::BOTH {
                while let Some(slack) = self.deriver.due[end as usize].pop() {
                    self.deriver.find_candidates(&self.simplex, slack, end);
                    if !self.deriver.candidates.is_empty() {
                        self.derive_from(context, slack, end);
                    }
                }
            }
        }
        self.deriver.derived.iter_mut().for_each(VariableSet::clear);
    }

    fn derive_from(&mut self, context: &mut Context, slack: Variable, end: Side) {
        let mut total = None;
        while let Some(position) = self.deriver.candidates.pop() {
            let (variable, coefficient) = summand(&self.simplex, slack, position);
            let side = end.flipped_if(!coefficient.is_negative());
            let is_open = |atom: &Atom| context.value(atom.literal).is_none();
            let derived = &self.deriver.derived[side as usize];
            let is_first = variable != slack && !derived.contains(variable);
            if !is_first && !self.atoms.of(variable).any(is_open) {
                continue;
            }
            let bounds = &self.simplex.bounds;
            let tightest =
                |variable, side| bounds.tightest(variable, side).map(|id| &bounds[id].value);
            let total = total.get_or_insert_with(|| {
                let mut total = DeltaRational::default();
                for (variable, coefficient) in relation(&self.simplex, slack) {
                    if let Some(value) =
                        tightest(variable, end.flipped_if(coefficient.is_negative()))
                    {
                        total.add_product(&coefficient.into(), value);
                    }
                }
                total
            });
            let mut value = tightest(variable, !side).cloned().unwrap_or_default();
            value.add_product(&Rational::ratio(&Integer::Small(-1), coefficient), total);
            if !value.delta.is_zero() {
                value.delta = Rational::whole(if side == Side::Upper { -1 } else { 1 });
            }
            let older = tightest(variable, side);
            let is_useful = || {
                (is_first && value.real.is_small())
                    || self.atoms.refuted(variable, side, &value, older).any(is_open)
                    || self
                        .atoms
                        .equations_at(variable, &value)
                        .iter()
                        .any(|&id| is_open(&self.atoms[id]))
            };
            if older.is_none_or(|older| side.beyond(older, &value)) && is_useful() {
                self.deriver.derived[side as usize].insert(variable);
                let bound =
                    self.simplex.bounds.push(variable, side, value, Source::Definition(slack));
                self.imply_atoms(context, bound);
            }
        }
    }

    /// Visits the bounds that a derived bound is the sum of, with their factors.
    pub(super) fn premises(&self, id: BoundId, mut visit: impl FnMut(BoundId, Rational)) {
        let (bounds, bound) = (&self.simplex.bounds, &self.simplex.bounds[id]);
        let Source::Definition(slack) = bound.source else { return };
        let own = relation(&self.simplex, slack).find(|entry| entry.0 == bound.variable);
        let own = own.expect("the definition has the variable").1;
        for (variable, coefficient) in relation(&self.simplex, slack) {
            if variable != bound.variable {
                let side = bound.side.flipped_if(coefficient.is_negative() == own.is_negative());
                let premise = bounds.tightest_before(variable, side, id);
                visit(
                    premise.expect("it was used"),
                    Rational::ratio(&coefficient.abs(), &own.abs()),
                );
            }
        }
    }
}
