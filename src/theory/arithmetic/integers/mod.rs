//! From a rational solution to an integer one, or to a branch or cut that excludes it.
//!
//! A branch is only a new atom, `form ≤ k`, for a form whose value lies between `k` and `k + 1`.
//! Any choice of form is sound, so nothing that chooses it needs a proof.

mod cube;
mod gomory;
mod lattice;

use super::linear::{Form, make_primitive};
use super::rational::Rational;
use super::variable::{Side, Variable};
use super::{Arithmetic, integer::Integer};
use crate::certify::Fact;
use crate::engine::Core;
use lattice::Lattice;

const ROUNDS_PER_CUT: usize = 4;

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
}

impl Arithmetic {
    /// Makes every integer unknown's value an integer, or gives the search something new.
    pub(super) fn make_integral(&mut self, core: &mut Core) -> Result<(), Fact> {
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
        self.check(core)?;
        if self.fractional().is_empty() {
            return Ok(());
        }
        self.integers.rounds += 1;
        let (equations, cube) = (self.integers.equations.is_due(), self.integers.cubes.is_due());
        if equations || cube {
            let mut lattice = Lattice::new(&self.simplex);
            let form = self.solve_equations(&mut lattice).or_else(|| self.tightening(&lattice));
            self.integers.equations.note(form.is_some());
            if let Some(form) = form {
                self.branch(core, form);
                return Ok(());
            }
            if cube {
                let is_found = self.round_cube(core, &lattice);
                if self.integers.cubes.note(is_found) {
                    return Ok(());
                }
            }
        }
        if self.integers.rounds.is_multiple_of(ROUNDS_PER_CUT) {
            self.move_to_vertex(core)?;
            self.add_cuts(core);
        }
        if !core.has_news()
            && let Some(unknown) = self.choose_unknown()
        {
            self.branch(core, vec![(unknown, Integer::ONE)]);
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

    /// Restricts the lattice to the variables that are fixed. If their equations have no integer
    /// solution, the result is a form that they fix at a fraction.
    fn solve_equations(&self, lattice: &mut Lattice) -> Option<Form> {
        let is_fixed = |&variable: &Variable| self.simplex.bounds.fixed(variable).is_some();
        let mut fixed: Vec<Variable> = self.simplex.variables().filter(is_fixed).collect();
        fixed.sort_by_key(|&variable| self.simplex.definitions[variable].len());
        fixed.into_iter().find_map(|variable| {
            lattice
                .fix(&self.simplex, variable)
                .filter(|form| !self.simplex.evaluate(form).is_integer())
        })
    }

    /// A form with one infeasible branch: where the equations leave a variable only every `n`-th
    /// integer, and it is nearer to its bound than the next of those.
    fn tightening(&self, lattice: &Lattice) -> Option<Form> {
        let simplex = &self.simplex;
        let is_bounded = |&variable: &Variable| {
            simplex.is_integer[variable] && !simplex.bounds.is_free(variable)
        };
        simplex.variables().filter(is_bounded).find_map(|variable| {
            let mut part = lattice.free_part(simplex.summands(variable));
            let stride = if part.is_empty() { Integer::ONE } else { make_primitive(&mut part) };
            if stride.is_unit() {
                return None;
            }
            let form = lattice.in_unknowns(&part);
            let (value, position) = (simplex.value(variable), simplex.evaluate(&form));
            let is_infeasible = |target: Rational| {
                let mut moved = value.clone();
                moved.add_product(&(&stride).into(), &position.step_to(target));
                simplex.bounds.broken_by(variable, &moved).is_some()
            };
            (is_infeasible(position.floor()) || is_infeasible(position.ceiling())).then_some(form)
        })
    }

    /// The fractional unknown with the fewest values left, and otherwise each in turn.
    fn choose_unknown(&self) -> Option<Variable> {
        let mut candidates = self.fractional();
        let turn =
            (self.integers.rounds.wrapping_mul(0x9e37_79b9) >> 16).checked_rem(candidates.len())?;
        candidates.rotate_left(turn);
        let width = |&unknown: &Variable| match Side::BOTH
            .map(|side| self.simplex.bounds.limit(unknown, side))
        {
            [Some(lower), Some(upper)] => (&upper.real - &lower.real).approximate() as u64,
            _ => u64::MAX,
        };
        candidates.into_iter().min_by_key(width)
    }

    /// Adds the atom that separates the integers next to the form's value.
    fn branch(&mut self, core: &mut Core, mut form: Form) {
        make_primitive(&mut form);
        let value = self.simplex.evaluate(&form);
        let floor = value.floor();
        let is_up = &value.real - &floor > Rational::HALF;
        let literal = self.literal(core, &form, &floor.into());
        core.sat.prefer(literal.negated_if(is_up));
        self.integers.branches += 1;
    }
}
