//! The simplex of Dutertre and de Moura, with rows for the unknowns only.
//!
//! Problems have many more slacks than unknowns, and most slacks are basic and within their bounds.
//! So a basic slack has neither a row nor a stored value. It is evaluated from its definition when
//! one of its unknowns moves, and gets a row only for the pivot that repairs it.
//!
//! A check that fails restores the last feasible assignment, which suits whatever bounds remain.

use std::sync::Arc;

use super::bounds::{BoundId, Bounds, Source, Sum};
use super::differences::Forest;
use super::tableau::{Row, Tableau};
use super::variable::{PerVariable, Side, Variable, VariableQueue, VariableSet};
use crate::monitor::Monitor;
use crate::numbers::Integer;
use crate::numbers::{DeltaRational, Rational, collect};
use crate::tuning::Tuning;

pub(super) enum Failure {
    /// These bounds add up to a contradiction.
    Conflict(Sum),
    /// The monitor asked to stop, or the work allowed is spent.
    Stopped,
}

#[derive(Default)]
pub(super) struct Simplex {
    tuning: Arc<Tuning>,
    pub bounds: Bounds,
    pub tableau: Tableau,
    /// Empty for an unknown. For a slack: coprime coefficients of unknowns, the first positive.
    pub definitions: PerVariable<Box<[(Variable, Integer)]>>,
    /// The slacks with an asserted bound whose definition has the unknown.
    pub occurrences: PerVariable<Vec<Variable>>,
    /// Those slacks, each with the level at which it got its first bound.
    bounded_slacks: Vec<(Variable, usize)>,
    pub is_integer: PerVariable<bool>,
    pub is_basic: PerVariable<bool>,
    /// About the number of coefficients handled so far.
    pub work: usize,
    pub pivots: u64,
    /// Stale for a basic slack.
    pub values: PerVariable<DeltaRational>,
    pub forest: Forest,
    /// How many of the slacks with a bound are not differences.
    sums: usize,
    /// The variables that got a bound since the last feasible assignment.
    tightened: VariableSet,
    /// The variables that moved since then, and the values that the unknowns among them had.
    moved: VariableSet,
    saved: Vec<(Variable, DeltaRational)>,
    /// The basic variables that may be out of bounds.
    suspects: VariableQueue,
    /// The variables that left the basis in this check.
    left: VariableSet,
    row: Row,
}

impl Simplex {
    pub fn new(tuning: &Arc<Tuning>) -> Simplex {
        Simplex { tuning: tuning.clone(), ..Simplex::default() }
    }

    /// Adds an unknown, if the definition is empty, or a slack.
    pub fn add_variable(
        &mut self,
        definition: &[(Variable, Integer)],
        is_integer: bool,
    ) -> Variable {
        let variable = self.definitions.push(definition.into());
        self.occurrences.push(Vec::new());
        self.is_integer.push(is_integer);
        self.is_basic.push(!definition.is_empty());
        self.values.push(DeltaRational::default());
        self.bounds.add_variable();
        self.tableau.add_variable();
        self.forest.add_variable();
        variable
    }

    /// Drops the variables from this one on, which have no bounds. Once the slacks among them are
    /// basic, no row has any of them.
    pub fn truncate(&mut self, count: usize) {
        for slack in self.values.variables().skip(count) {
            let basic = self.tableau.column(slack).map(|entry| entry.0).max();
            if let Some(leaving) = basic.filter(|_| self.is_slack(slack)) {
                self.replace(leaving, slack);
                self.tightened.insert(leaving);
            }
        }
        debug_assert!(
            self.values
                .variables()
                .skip(count)
                .all(|gone| self.is_basic[gone] == self.is_slack(gone))
        );
        self.tightened.truncate(count);
        self.definitions.truncate(count);
        self.occurrences.truncate(count);
        self.is_integer.truncate(count);
        self.is_basic.truncate(count);
        self.values.truncate(count);
        self.bounds.truncate(count);
        self.tableau.truncate(count);
        self.forest.truncate(count);
    }

    fn is_difference(&self, slack: Variable) -> bool {
        matches!(*self.definitions[slack], [(_, Integer::Small(1)), (_, Integer::Small(-1))])
    }

    /// Whether the bounds can be decided on a graph. That ends with the first pivot.
    pub fn has_only_differences(&self) -> bool {
        self.sums == 0 && self.tableau.is_empty()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        self.values.variables()
    }

    #[inline]
    pub fn is_slack(&self, variable: Variable) -> bool {
        !self.definitions[variable].is_empty()
    }

    /// The variable as a sum of unknowns.
    pub fn summands(&self, variable: Variable) -> impl Iterator<Item = (Variable, &Integer)> {
        let itself = (!self.is_slack(variable)).then_some((variable, const { &Integer::ONE }));
        self.definitions[variable].iter().map(|(unknown, factor)| (*unknown, factor)).chain(itself)
    }

    /// The coefficient of an unknown that the slack's definition has.
    pub fn coefficient(&self, slack: Variable, unknown: Variable) -> &Integer {
        let definition = &self.definitions[slack];
        &definition[definition.partition_point(|entry| entry.0 < unknown)].1
    }

    #[inline]
    pub fn value(&self, variable: Variable) -> DeltaRational {
        if self.is_basic[variable] && self.is_slack(variable) {
            self.evaluate(&self.definitions[variable])
        } else {
            self.values[variable].clone()
        }
    }

    /// The value of a sum of unknowns.
    #[inline]
    pub fn evaluate(&self, sum: &[(Variable, Integer)]) -> DeltaRational {
        let mut total = DeltaRational::default();
        for (unknown, coefficient) in sum {
            total.add_product(&coefficient.into(), &self.values[*unknown]);
        }
        total
    }

    /// Asserts a bound, and returns it unless one as tight is asserted already.
    #[inline]
    pub fn assert(
        &mut self,
        variable: Variable,
        side: Side,
        value: &DeltaRational,
        source: Source,
    ) -> Result<Option<BoundId>, Sum> {
        if self.bounds.limit(variable, side).is_some_and(|old| !side.beyond(old, value)) {
            return Ok(None);
        }
        if self.is_slack(variable) && self.bounds.is_free(variable) {
            self.sums += usize::from(!self.is_difference(variable));
            self.bounded_slacks.push((variable, self.bounds.level()));
            self.definitions[variable]
                .iter()
                .for_each(|entry| self.occurrences[entry.0].push(variable));
        }
        let bound = self.bounds.push(variable, side, value.clone(), source);
        self.tightened.insert(variable);
        match self.bounds.asserted(variable, !side) {
            Some(other) if side.beyond(&self.bounds[other].value, value) => {
                Err(vec![(bound, Rational::ONE), (other, Rational::ONE)])
            }
            _ => Ok(Some(bound)),
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        self.bounds.backtrack(level);
        while let Some((slack, _)) = self.bounded_slacks.pop_if(|last| last.1 > level) {
            self.sums -= usize::from(!self.is_difference(slack));
            self.definitions[slack].iter().for_each(|entry| _ = self.occurrences[entry.0].pop());
        }
    }

    /// Finds an assignment within the asserted bounds.
    #[inline]
    pub fn check(&mut self, monitor: &Monitor) -> Result<(), Failure> {
        self.check_within(monitor, usize::MAX)
    }

    /// As [`Simplex::check`], but gives up after this much work.
    pub fn check_within(&mut self, monitor: &Monitor, work: usize) -> Result<(), Failure> {
        if self.tightened.members().is_empty() && self.moved.members().is_empty() {
            return Ok(());
        }
        let outcome = if self.has_only_differences() && self.tuning.arithmetic.differences.allows()
        {
            let mut suspects = self.tightened.members().to_vec();
            suspects.extend(std::iter::from_fn(|| self.suspects.pop()));
            self.repair_differences(&suspects).map_err(Failure::Conflict)
        } else {
            self.repair(monitor, self.work.saturating_add(work))
        };
        self.left.clear();
        match outcome {
            Ok(()) => {
                self.tightened.clear();
                self.moved.clear();
                self.saved.clear();
            }
            Err(_) => self.restore(),
        }
        outcome
    }

    /// Moves a nonbasic variable, and the basic ones with it. A check must follow.
    pub fn shift(&mut self, variable: Variable, change: &DeltaRational) {
        let Simplex { tableau, values, moved, saved, suspects, bounds, is_basic, .. } = self;
        let mut add = |variable: Variable, factor: &Rational| {
            if moved.insert(variable) {
                saved.push((variable, values[variable].clone()));
            }
            values[variable].add_product(factor, change);
            self.work += 1 + self.occurrences[variable].len();
            for &slack in &self.occurrences[variable] {
                if is_basic[slack] {
                    suspects.insert(slack);
                }
            }
            if is_basic[variable] && !bounds.is_free(variable) {
                suspects.insert(variable);
            }
        };
        add(variable, &Rational::ONE);
        for (basic, coefficient, denominator) in tableau.column(variable) {
            add(basic, &Rational::ratio(coefficient, denominator));
        }
    }

    /// How fast each unknown and each slack with a bound moves with a nonbasic variable, in order.
    pub fn rates(&self, lever: Variable) -> Vec<(Variable, Rational)> {
        let column = self.tableau.column(lever).map(|(basic, a, b)| (basic, Rational::ratio(a, b)));
        let mut rates: Vec<(Variable, Rational)> = column.chain([(lever, Rational::ONE)]).collect();
        for at in 0..rates.len() {
            let (unknown, rate) = rates[at].clone();
            for &slack in self.occurrences[unknown].iter().filter(|&&slack| self.is_basic[slack]) {
                rates.push((slack, &rate * &self.coefficient(slack, unknown).into()));
            }
        }
        collect::<_, Rational>(&mut rates);
        rates
    }

    /// Makes a variable basic in place of one whose row has it. No value changes.
    pub fn replace(&mut self, leaving: Variable, entering: Variable) {
        let mut row = Row::default();
        self.row(leaving, &mut row);
        let position = row.entries.iter().position(|entry| entry.0 == entering);
        self.exchange(leaving, &mut row, position.expect("the row has the variable"));
    }

    /// Changes an unknown while the tableau is empty, until the check fails.
    #[inline]
    pub fn set_value(&mut self, unknown: Variable, value: DeltaRational) {
        let old = std::mem::replace(&mut self.values[unknown], value);
        if self.moved.insert(unknown) {
            self.saved.push((unknown, old));
        }
    }

    /// Gives the unknowns these values, which must be within all bounds.
    pub fn assign(&mut self, values: impl IntoIterator<Item = (Variable, DeltaRational)>) {
        values.into_iter().for_each(|(unknown, value)| self.values[unknown] = value);
        self.variables().for_each(|variable| self.refresh(variable));
    }

    /// The variable in terms of the nonbasic ones.
    pub fn row(&mut self, basic: Variable, row: &mut Row) {
        let itself = [(basic, Integer::ONE)];
        let sum = if self.is_slack(basic) { &self.definitions[basic][..] } else { &itself };
        self.tableau.express(sum, row);
        self.work += row.entries.len();
    }

    /// Repairs the basic variables that are out of bounds, always the first of them.
    fn repair(&mut self, monitor: &Monitor, deadline: usize) -> Result<(), Failure> {
        for position in 0..self.tightened.members().len() {
            let variable = self.tightened.members()[position];
            if self.is_basic[variable] {
                self.suspects.insert(variable);
            } else if let Some(side) = self.bounds.broken_by(variable, &self.values[variable]) {
                let change = self.distance(variable, side, &self.values[variable]);
                self.shift(variable, &change);
            }
        }
        let mut repeats = 0;
        while let Some(basic) = self.suspects.pop() {
            if !self.is_basic[basic] {
                continue;
            }
            self.work += self.definitions[basic].len();
            let value = self.value(basic);
            let Some(side) = self.bounds.broken_by(basic, &value) else { continue };
            if self.work > deadline || monitor.stopped().is_some() {
                return Err(Failure::Stopped);
            }
            let mut row = std::mem::take(&mut self.row);
            self.row(basic, &mut row);
            let is_bland = repeats > self.tuning.arithmetic.repeats_before_bland;
            let Some(position) = self.entering(&row, side, is_bland) else {
                let conflict = self.conflict(basic, side, &row);
                self.row = row;
                return Err(Failure::Conflict(conflict));
            };
            self.pivot(basic, &self.distance(basic, side, &value), &mut row, position);
            self.row = row;
            repeats += usize::from(!self.left.insert(basic));
        }
        Ok(())
    }

    /// The position of the variable to move, if any can bring the row's basic back from this side.
    fn entering(&self, row: &Row, side: Side, is_bland: bool) -> Option<usize> {
        let has_room = |(_, (variable, coefficient)): &(usize, &(Variable, Integer))| {
            let ahead = side.flipped_if(!coefficient.is_negative());
            self.bounds.limit(*variable, ahead) != Some(&self.values[*variable])
        };
        let mut least = usize::MAX;
        let cost = |&(_, &(variable, _)): &(usize, &(Variable, Integer))| {
            if is_bland {
                return (0, variable.0);
            }
            let disturbance = self.disturbance(variable, least);
            least = least.min(disturbance);
            // Ties fall differently each time, which keeps the pivots from going in circles.
            (disturbance, (variable.0 ^ self.work as u32).wrapping_mul(0x9e37_79b9))
        };
        row.entries.iter().enumerate().filter(has_room).min_by_key(cost).map(|best| best.0)
    }

    /// About how many bounded variables move with a nonbasic one, or some number above the limit.
    #[inline]
    fn disturbance(&self, variable: Variable, limit: usize) -> usize {
        let own = |variable| {
            usize::from(!self.bounds.is_free(variable)) + self.occurrences[variable].len()
        };
        let mut total = own(variable) + self.tableau.column_length(variable);
        for (basic, ..) in self.tableau.column(variable) {
            if total > limit {
                break;
            }
            total += own(basic);
        }
        total
    }

    /// Changes a basic variable, by exchanging it with the variable at this position of its row.
    fn pivot(&mut self, leaving: Variable, change: &DeltaRational, row: &mut Row, position: usize) {
        let (entering, ref coefficient) = row.entries[position];
        self.pivots += 1;
        self.shift(entering, &change.times(&Rational::ratio(&row.denominator, coefficient)));
        self.exchange(leaving, row, position);
        self.suspects.insert(entering);
    }

    fn exchange(&mut self, leaving: Variable, row: &mut Row, position: usize) {
        let entering = row.entries[position].0;
        debug_assert!(
            self.is_basic[leaving] && !self.is_basic[entering],
            "a row has no basic entry"
        );
        (self.is_basic[leaving], self.is_basic[entering]) = (false, true);
        if self.is_slack(leaving) {
            self.moved.insert(leaving);
            self.refresh(leaving);
        } else {
            self.tableau.remove(leaving);
        }
        row.solve_for(position, leaving);
        self.work += self.tableau.substitute(entering, row);
        if !self.is_slack(entering) {
            self.tableau.insert(entering, row);
        }
    }

    /// The bounds that keep the row's basic variable beyond its bound on this side.
    fn conflict(&self, basic: Variable, side: Side, row: &Row) -> Sum {
        let entries = row.entries.iter().map(|(variable, coefficient)| {
            (*variable, side.flipped_if(!coefficient.is_negative()), coefficient)
        });
        let bound = |(variable, side, coefficient): (Variable, Side, &Integer)| {
            let bound = self.bounds.asserted(variable, side).expect("the variable has no room");
            (bound, Rational::from(&coefficient.abs()))
        };
        entries.chain([(basic, side, &row.denominator)]).map(bound).collect()
    }

    fn distance(&self, variable: Variable, side: Side, from: &DeltaRational) -> DeltaRational {
        self.bounds.limit(variable, side).expect("the value breaks this bound") - from
    }

    fn restore(&mut self) {
        self.suspects.clear();
        for (variable, value) in self.saved.drain(..).rev() {
            self.values[variable] = value;
        }
        while let Some(variable) = self.moved.pop() {
            self.refresh(variable);
        }
    }

    /// Recomputes the stored value of a nonbasic slack.
    fn refresh(&mut self, variable: Variable) {
        if self.is_slack(variable) && !self.is_basic[variable] {
            self.values[variable] = self.evaluate(&self.definitions[variable]);
        }
    }
}
