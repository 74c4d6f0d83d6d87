//! What equations say about integers beyond what they say about reals.
//!
//! They may have no integer solution, which shows as a coordinate that they fix at a fraction. Or
//! they may leave a variable only every `n`-th integer, its *stride*, so that its bounds can be
//! tightened. Either way the result is an atom with a side that the simplex refutes.

use super::lattice::Lattice;
use crate::engine::Context;
use crate::numbers::Integer;
use crate::numbers::{DeltaRational, Rational};
use crate::theory::arithmetic::Arithmetic;
use crate::theory::arithmetic::linear::{Form, make_primitive};
use crate::theory::arithmetic::variable::{Side, Variable};

impl Arithmetic {
    /// Tightens in the middle of the search, ever more rarely unless it helps.
    pub(in super::super) fn tighten_if_due(&mut self, context: &mut Context) {
        let now = context.budget().spent();
        if !self.integers.has_strides
            || now < self.integers.next_tightening
            || context.budget().is_stopped()
            || !context.tuning().integers.early_strides.allows()
        {
            return;
        }
        let mut lattice = Lattice::new(&self.simplex);
        self.tighten(context, &mut lattice);
        let strategy = &mut self.integers;
        strategy.patience = if context.has_pending_work() { 1 } else { strategy.patience + 2 };
        strategy.next_tightening = now + strategy.patience * lattice.work as u64;
    }

    /// Restricts the lattice to the fixed variables, and adds the atoms that this calls for.
    ///
    /// Slacks go first and alone, since what follows without the fixed unknowns holds more often.
    pub(super) fn tighten(&mut self, context: &mut Context, lattice: &mut Lattice) {
        let simplex = &self.simplex;
        let fixed =
            simplex.variables().filter(|&variable| simplex.bounds.fixed(variable).is_some());
        let (mut slacks, unknowns): (Vec<_>, Vec<_>) = fixed.partition(|&v| simplex.is_slack(v));
        slacks.sort_by_key(|&slack| simplex.definitions[slack].len());
        for group in [slacks, unknowns] {
            for variable in group {
                if context.budget().is_stopped() {
                    return context.restart();
                }
                let fixed = lattice.fix(&self.simplex, variable);
                if let Some(form) = fixed.filter(|form| !self.simplex.evaluate(form).is_integer()) {
                    return self.branch(context, form);
                }
            }
            self.simplex
                .variables()
                .for_each(|variable| self.tighten_bounds(context, lattice, variable));
            for position in 0..self.disequalities.len() {
                let id = self.disequalities[position].0;
                if self.stride(lattice, self.atoms[id].variable).is_some() {
                    self.split(context, id);
                }
            }
            if context.has_pending_work() {
                return;
            }
        }
    }

    /// Branches if the variable lies between a bound and the first value that its stride allows.
    fn tighten_bounds(&mut self, context: &mut Context, lattice: &Lattice, variable: Variable) {
        if self.simplex.bounds.is_free(variable) {
            return;
        }
        let Some((form, stride)) = self.stride(lattice, variable) else { return };
        let (value, position) = (self.simplex.value(variable), self.simplex.evaluate(&form));
        for side in Side::BOTH {
            let Some(limit) = self.simplex.bounds.limit(variable, side) else { continue };
            let mut edge: DeltaRational = position.clone();
            edge.add_product(&Rational::ratio(&Integer::ONE, &stride), &(limit - &value));
            if !edge.is_integer() && edge.floor() == position.floor() && !position.is_integer() {
                self.branch(context, form.clone());
            }
        }
    }

    /// A form and a stride, such that the variable is their product plus a constant.
    fn stride(&self, lattice: &Lattice, variable: Variable) -> Option<(Form, Integer)> {
        if !self.simplex.is_integer[variable] {
            return None;
        }
        let mut part = lattice.free_part(self.simplex.summands(variable));
        part.first()?;
        let stride = Some(make_primitive(&mut part)).filter(|stride| !stride.is_unit())?;
        Some((lattice.in_unknowns(&part), stride))
    }
}
