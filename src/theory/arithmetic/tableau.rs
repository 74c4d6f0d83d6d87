//! The sparse tableau, without fractions.
//!
//! A row says `denominator·basic = Σ coefficient·nonbasic`, in integers without a common divisor.
//! So a pivot multiplies and adds words, and takes one greatest common divisor per row at most.

use super::variable::{PerVariable, Variable};
use crate::numbers::{Integer, content};

/// A row outside the tableau. Its denominator is positive and no coefficient is zero.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub denominator: Integer,
    pub entries: Vec<(Variable, Integer)>,
}

impl Row {
    /// Turns the row of `basic` into the row of the variable at this position.
    pub fn solve_for(&mut self, position: usize, basic: Variable) {
        let denominator = -&self.denominator;
        let (_, pivot) = std::mem::replace(&mut self.entries[position], (basic, denominator));
        if !pivot.is_negative() {
            self.entries.iter_mut().for_each(|(_, coefficient)| *coefficient = -&*coefficient);
        }
        self.denominator = pivot.abs();
    }
}

struct Entry {
    variable: Variable,
    /// Where the variable's column has this row.
    link: u32,
    coefficient: Integer,
}

#[derive(Default)]
struct LinkedRow {
    denominator: Integer,
    entries: Vec<Entry>,
}

/// The rows that have a variable. A removal leaves a gap, so that no other row need hear of it.
#[derive(Default)]
struct Column {
    /// The basic variable of a row and the position in that row, or `GAP`.
    slots: Vec<(Variable, u32)>,
    gaps: Vec<u32>,
}

const ABSENT: u32 = u32::MAX;
const GAP: (Variable, u32) = (Variable(ABSENT), ABSENT);

impl Column {
    #[inline]
    fn rows(&self) -> impl Iterator<Item = (Variable, usize)> {
        self.slots.iter().filter(|slot| slot.1 != ABSENT).map(|slot| (slot.0, slot.1 as usize))
    }

    fn clear(&mut self) {
        self.slots.clear();
        self.gaps.clear();
    }
}

#[derive(Default)]
pub(super) struct Tableau {
    /// A variable without a row has the denominator zero.
    rows: PerVariable<LinkedRow>,
    /// The number of rows.
    height: usize,
    columns: PerVariable<Column>,
    /// The position of each variable in the row being built. `ABSENT` between operations.
    positions: PerVariable<u32>,
}

impl Tableau {
    pub fn add_variable(&mut self) {
        self.rows.push(LinkedRow::default());
        self.columns.push(Column::default());
        self.positions.push(ABSENT);
    }

    /// Drops the variables from this one on, which no row has.
    pub fn truncate(&mut self, count: usize) {
        self.rows.truncate(count);
        self.columns.truncate(count);
        self.positions.truncate(count);
    }

    pub fn is_empty(&self) -> bool {
        self.height == 0
    }

    #[inline]
    pub fn column_length(&self, variable: Variable) -> usize {
        self.columns[variable].slots.len() - self.columns[variable].gaps.len()
    }

    /// The basic variable, coefficient and denominator of each row that has the variable.
    #[inline]
    pub fn column(&self, of: Variable) -> impl Iterator<Item = (Variable, &Integer, &Integer)> {
        self.columns[of].rows().map(|(basic, position)| {
            let row = &self.rows[basic];
            (basic, &row.entries[position].coefficient, &row.denominator)
        })
    }

    /// Writes a sum of variables in terms of the nonbasic ones.
    pub fn express(&mut self, sum: &[(Variable, Integer)], result: &mut Row) {
        let Row { denominator, entries } = result;
        entries.clear();
        let denominators = sum.iter().map(|&(variable, _)| &self.rows[variable].denominator);
        *denominator = denominators.filter(|d| !d.is_zero()).fold(Integer::ONE, |a, b| a.lcm(b));
        let mut add = |variable: Variable, a: &Integer, b: &Integer| match self.positions[variable]
        {
            ABSENT => {
                self.positions[variable] = entries.len() as u32;
                entries.push((variable, a * b));
            }
            position => entries[position as usize].1.add_product(a, b),
        };
        for (variable, coefficient) in sum {
            let row = &self.rows[*variable];
            if row.denominator.is_zero() {
                add(*variable, coefficient, denominator);
            } else {
                let factor = coefficient * &(&*denominator / &row.denominator);
                row.entries.iter().for_each(|e| add(e.variable, &factor, &e.coefficient));
            }
        }
        entries.retain(|(variable, coefficient)| {
            self.positions[*variable] = ABSENT;
            !coefficient.is_zero()
        });
        let divisor = content([&*denominator].into_iter().chain(entries.iter().map(|e| &e.1)));
        if !divisor.is_one() {
            denominator.divide(&divisor);
            entries.iter_mut().for_each(|(_, coefficient)| coefficient.divide(&divisor));
        }
    }

    pub fn insert(&mut self, basic: Variable, row: &Row) {
        self.height += 1;
        self.rows[basic].denominator = row.denominator.clone();
        for (variable, coefficient) in &row.entries {
            self.append(basic, *variable, coefficient.clone());
        }
    }

    pub fn remove(&mut self, basic: Variable) {
        self.height -= 1;
        self.rows[basic].denominator = Integer::ZERO;
        while let Some(entry) = self.rows[basic].entries.pop() {
            self.unlink(&entry);
        }
    }

    /// Replaces the variable by its row throughout. Returns how many entries that touched.
    pub fn substitute(&mut self, variable: Variable, row: &Row) -> usize {
        let mut work = 0;
        for (position, &(variable, _)) in row.entries.iter().enumerate() {
            self.positions[variable] = position as u32;
        }
        let mut merged_into = vec![variable; row.entries.len()];
        let mut column = std::mem::take(&mut self.columns[variable]);
        for (basic, position) in column.rows() {
            let mut factor = self.take(basic, position).coefficient;
            if !row.denominator.is_one() {
                let divisor = factor.gcd(&row.denominator);
                factor.divide(&divisor);
                self.rows[basic].multiply(&(&row.denominator / &divisor));
            }
            for position in (0..self.rows[basic].entries.len()).rev() {
                let entry = &mut self.rows[basic].entries[position];
                let source = self.positions[entry.variable];
                if source != ABSENT {
                    merged_into[source as usize] = basic;
                    entry.coefficient.add_product(&factor, &row.entries[source as usize].1);
                    if entry.coefficient.is_zero() {
                        let entry = self.take(basic, position);
                        self.unlink(&entry);
                    }
                }
            }
            for ((variable, coefficient), &last) in row.entries.iter().zip(&merged_into) {
                if last != basic {
                    self.append(basic, *variable, &factor * coefficient);
                }
            }
            self.rows[basic].reduce();
            work += self.rows[basic].entries.len() + row.entries.len();
        }
        row.entries.iter().for_each(|&(variable, _)| self.positions[variable] = ABSENT);
        column.clear();
        self.columns[variable] = column;
        work
    }

    #[inline]
    fn append(&mut self, basic: Variable, variable: Variable, coefficient: Integer) {
        let (entries, column) = (&mut self.rows[basic].entries, &mut self.columns[variable]);
        let slot = (basic, entries.len() as u32);
        let link = column.gaps.pop().unwrap_or_else(|| {
            column.slots.push(GAP);
            column.slots.len() as u32 - 1
        });
        column.slots[link as usize] = slot;
        entries.push(Entry { variable, link, coefficient });
    }

    /// Removes an entry from its row, whose last entry takes its place.
    #[inline]
    fn take(&mut self, basic: Variable, position: usize) -> Entry {
        let entry = self.rows[basic].entries.swap_remove(position);
        if let Some(moved) = self.rows[basic].entries.get(position) {
            self.columns[moved.variable].slots[moved.link as usize].1 = position as u32;
        }
        entry
    }

    /// Removes an entry from its column, and closes the gaps once most slots are gaps.
    #[inline]
    fn unlink(&mut self, entry: &Entry) {
        let column = &mut self.columns[entry.variable];
        column.slots[entry.link as usize] = GAP;
        column.gaps.push(entry.link);
        if 8 * column.gaps.len() > 7 * column.slots.len() + 32 {
            column.gaps.clear();
            column.slots.retain(|slot| slot.1 != ABSENT);
            for (link, (basic, position)) in (0..).zip(column.rows()) {
                self.rows[basic].entries[position].link = link;
            }
        }
    }
}

impl LinkedRow {
    fn multiply(&mut self, factor: &Integer) {
        if !factor.is_one() {
            self.denominator.multiply(factor);
            self.entries.iter_mut().for_each(|entry| entry.coefficient.multiply(factor));
        }
    }

    #[inline]
    fn reduce(&mut self) {
        if self.denominator.is_one() {
            return;
        }
        let coefficients = self.entries.iter().map(|entry| &entry.coefficient);
        let divisor = content([&self.denominator].into_iter().chain(coefficients));
        if !divisor.is_one() {
            self.denominator.divide(&divisor);
            self.entries.iter_mut().for_each(|entry| entry.coefficient.divide(&divisor));
        }
    }
}
