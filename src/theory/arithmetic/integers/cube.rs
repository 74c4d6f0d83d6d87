//! The unit cube test of Bromberger and Weidenbach, in the free coordinates of the equations.
//!
//! If a cube with sides of length one fits within the bounds, its centre rounds to a solution.

use super::lattice::Lattice;
use crate::engine::Context;
use crate::numbers::Integer;
use crate::numbers::{DeltaRational, Rational};
use crate::theory::arithmetic::Arithmetic;
use crate::theory::arithmetic::bounds::Source;
use crate::theory::arithmetic::linear::Form;
use crate::theory::arithmetic::simplex::Simplex;
use crate::theory::arithmetic::variable::{PerVariable, Side, Variable};

/// How far from its bounds a variable must be, for rounding to leave it within them.
fn margin(part: &Form, is_integer: bool) -> Rational {
    let norm = part.iter().fold(Integer::ZERO, |norm, entry| &norm + &entry.1.abs());
    // An integer that is beyond its bound by less than one is not beyond it. Rounding goes up on a
    // tie, so with both signs it moves the variable by less than half the norm.
    let has_both_signs = part.iter().any(|e| e.1.is_negative() != part[0].1.is_negative());
    let spare = if is_integer { 1 + i64::from(has_both_signs) } else { 0 };
    &Rational::from(&(&norm - &Integer::Small(spare))) * &Rational::HALF
}

/// Moves the variable's bounds inwards, unless they would cross.
fn shrink(simplex: &mut Simplex, lattice: &Lattice, variable: Variable) -> bool {
    if simplex.bounds.is_free(variable) {
        return true;
    }
    let margin =
        margin(&lattice.free_part(simplex.summands(variable)), simplex.is_integer[variable]);
    Side::BOTH.into_iter().all(|side| {
        let Some(mut limit) = simplex.bounds.limit(variable, side).cloned() else { return true };
        limit.real = &limit.real + &margin.negated_if(side == Side::Upper);
        simplex.assert(variable, side, &limit, Source::Trial).is_ok()
    })
}

impl Arithmetic {
    /// Whether an integer solution was found. The fixed coordinates must be integers.
    pub(super) fn round_cube(&mut self, context: &Context, lattice: &Lattice) -> bool {
        let shrink_all =
            |simplex: &mut Simplex| simplex.variables().all(|v| shrink(simplex, lattice, v));
        let is_found = self.try_within(context, shrink_all);
        if is_found {
            self.round(lattice);
        }
        is_found
    }

    /// Looks for an assignment within tighter bounds, which do not stay.
    pub(super) fn try_within(
        &mut self,
        context: &Context,
        tighten: impl FnOnce(&mut Simplex) -> bool,
    ) -> bool {
        let simplex = &mut self.simplex;
        let (level, allowance) = (simplex.bounds.level(), context.tuning().integers.allowance);
        simplex.bounds.push_level();
        let is_found = tighten(simplex)
            && simplex.check_within(&context.budget().monitor, allowance + simplex.work).is_ok();
        simplex.backtrack(level);
        is_found
    }

    fn round(&mut self, lattice: &Lattice) {
        let simplex = &mut self.simplex;
        let change = |coordinate| {
            let value = simplex.evaluate(&lattice.coordinates[coordinate]);
            let above = DeltaRational { real: &value.real + &Rational::HALF, ..value.clone() };
            value.step_to(above.floor())
        };
        let changes: PerVariable<DeltaRational> = simplex.variables().map(change).collect();
        let rounded = |unknown| {
            let mut value = simplex.value(unknown);
            for (coordinate, factor) in &lattice.expansions[unknown] {
                value.add_product(&factor.into(), &changes[*coordinate]);
            }
            (unknown, value)
        };
        let values: Vec<_> =
            simplex.variables().filter(|&v| !simplex.is_slack(v)).map(rounded).collect();
        simplex.assign(values);
    }
}
