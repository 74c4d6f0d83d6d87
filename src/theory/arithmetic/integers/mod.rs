//! From a rational solution to an integer one, or to a branch or cut that excludes it.
//!
//! A branch is only a new atom, `form ≤ k`, for a form whose value lies between `k` and `k + 1`.
//! Any choice of form is sound, so nothing that chooses it needs a proof. In the order tried:
//! [`strides`] under the equations, the [`cube`] test, the thin directions of a [`reduction`],
//! [`gomory`] cuts, and a branch on an unknown.

mod cube;
mod gomory;
mod lattice;
mod reduction;
mod strides;

use super::Arithmetic;
use super::bounds::Source;
use super::linear::{Form, make_primitive};
use super::variable::{Side, Variable};
use crate::certify::Fact;
use crate::engine::Context;
use crate::numbers::Integer;
use crate::numbers::Rational;
use lattice::Lattice;
use reduction::Basis;

/// Tries a costly technique less and less often while it does not help.
#[derive(Default)]
struct Backoff {
    wait: u32,
    failures: u32,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        let is_due = self.wait == 0;
        self.wait = self.wait.saturating_sub(1);
        is_due
    }

    fn note(&mut self, has_helped: bool) -> bool {
        self.failures = if has_helped { 0 } else { self.failures + 1 };
        self.wait = self.failures.saturating_mul(self.failures);
        has_helped
    }
}

#[derive(Default)]
pub(super) struct Strategy {
    pub branches: u64,
    pub cuts: u64,
    rounds: usize,
    equations: Backoff,
    cubes: Backoff,
    /// Whether some equation has a coefficient other than one. If none has, strides are rare.
    pub has_strides: bool,
    /// The effort at which to look for strides next, and how many times its cost to wait then.
    next_tightening: u64,
    patience: u64,
    /// The forms to branch on first, and the round in which to replace them.
    directions: Vec<Form>,
    next_reduction: usize,
}

impl Strategy {
    pub fn forget_directions(&mut self) {
        self.directions.clear();
        (self.rounds, self.next_reduction) = (0, 0);
    }
}

impl Arithmetic {
    /// Makes every integer unknown's value an integer, or gives the search something new.
    pub(super) fn make_integral(&mut self, context: &mut Context) -> Result<(), Fact> {
        if self.fractional().is_empty() {
            return Ok(());
        }
        for variable in self.simplex.variables() {
            if self.simplex.is_integer[variable] && !self.simplex.is_basic[variable] {
                let value = self.simplex.value(variable);
                if !value.is_integer() {
                    self.simplex.shift(variable, &value.step_to(value.floor()));
                }
            }
        }
        self.check(context)?;
        if self.fractional().is_empty() {
            return Ok(());
        }
        let tuning = &context.tuning().integers;
        self.integers.rounds += 1;
        let (equations, cube) = (self.integers.equations.is_due(), self.integers.cubes.is_due());
        let reduction =
            self.integers.rounds >= self.integers.next_reduction.max(tuning.first_reduction);
        if equations || cube || reduction {
            let mut lattice = Lattice::new(&self.simplex);
            self.tighten(context, &mut lattice);
            if self.integers.equations.note(context.has_pending_work()) {
                return Ok(());
            }
            if cube && tuning.cube.allows() {
                let is_found = self.round_cube(context, &lattice);
                if self.integers.cubes.note(is_found) {
                    return Ok(());
                }
            }
            if reduction && tuning.reduction.allows() && self.reduce(context, &lattice) {
                return Ok(());
            }
        }
        let is_fractional = |form: &&Form| !self.simplex.evaluate(form).is_integer();
        if let Some(form) = self.integers.directions.iter().find(is_fractional) {
            self.branch(context, form.clone());
            return Ok(());
        }
        if self.integers.rounds.is_multiple_of(tuning.rounds_per_cut) && tuning.cuts.allows() {
            self.move_to_vertex(context)?;
            self.add_cuts(context);
        }
        if !context.has_pending_work()
            && let Some(unknown) = self.choose_unknown()
        {
            self.branch(context, vec![(unknown, Integer::ONE)]);
        }
        Ok(())
    }

    /// The integer unknowns whose value is not an integer.
    fn fractional(&self) -> Vec<Variable> {
        let simplex = &self.simplex;
        let is_fractional = |&variable: &Variable| {
            simplex.is_integer[variable]
                && !simplex.is_slack(variable)
                && !simplex.value(variable).is_integer()
        };
        simplex.variables().filter(is_fractional).collect()
    }

    /// Finds new directions to branch on. Returns whether it found a solution on the way.
    fn reduce(&mut self, context: &mut Context, lattice: &Lattice) -> bool {
        self.integers.directions.clear();
        self.integers.next_reduction = 2 * self.integers.rounds;
        let (tuning, monitor) = (&context.tuning().integers, &context.budget().monitor);
        let Some(basis) = Basis::reduced(&self.simplex, lattice, tuning, monitor) else {
            return false;
        };
        context.spend(basis.work as u64 / 64);
        self.integers.directions = basis.directions(lattice);
        let point = basis.near_centre(&self.simplex, &self.integers.directions);
        self.try_within(context, |simplex| {
            point.iter().all(|(unknown, value)| {
                Side::BOTH
                    .into_iter()
                    .all(|side| simplex.assert(*unknown, side, value, Source::Trial).is_ok())
            })
        })
    }

    /// Each fractional unknown has its turn. To prefer those with few values left can starve the
    /// one that would end the search.
    fn choose_unknown(&self) -> Option<Variable> {
        let candidates = self.fractional();
        let turn =
            (self.integers.rounds.wrapping_mul(0x9e37_79b9) >> 16).checked_rem(candidates.len())?;
        Some(candidates[turn])
    }

    /// Adds the atom that separates the integers next to the form's value.
    fn branch(&mut self, context: &mut Context, mut form: Form) {
        make_primitive(&mut form);
        let value = self.simplex.evaluate(&form);
        let floor = value.floor();
        let is_up = &value.real - &floor > Rational::HALF;
        let literal = self.literal(context, &form, &floor.into());
        context.lemmas().demand(literal);
        context.lemmas().prefer(literal.negated_if(is_up));
        context.lemmas().bump(literal);
        self.integers.branches += 1;
    }
}
