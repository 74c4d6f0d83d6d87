//! The directions in which the polyhedron is thin, after Lenstra.
//!
//! Each bounded variable gets a weight, the inverse of its distance from its bounds at the analytic
//! centre. In the norm of those weights the polyhedron is nearly a ball. So after LLL reduction of
//! the lattice in that norm, the last coordinates take few integer values, and are the ones to
//! branch on. Where all take many, the centre rounds to a solution.
//!
//! The changes of basis are exact. Floating point only chooses them.

use super::lattice::Lattice;
use crate::monitor::Monitor;
use crate::numbers::Integer;
use crate::numbers::{DeltaRational, Rational};
use crate::theory::arithmetic::linear::Form;
use crate::theory::arithmetic::simplex::Simplex;
use crate::theory::arithmetic::variable::{Side, Variable};
use crate::tuning::Integers;

/// The weight of an unknown apart from its bounds, which keeps the norm definite.
const LEAST_WEIGHT: f64 = 1e-12;

/// An unknown, or a slack with a bound.
struct Row {
    variable: Variable,
    /// How far its bounds, a little relaxed, are from its present value.
    room: [f64; 2],
    /// How far the centre is from its present value.
    offset: f64,
}

impl Row {
    fn distances(&self, further: f64) -> [f64; 2] {
        [self.room[0] + self.offset + further, self.room[1] - self.offset - further]
    }

    fn weight(&self) -> f64 {
        let [below, above] = self.distances(0.0);
        libm::hypot(below.recip(), above.recip()).max(LEAST_WEIGHT)
    }

    /// The slope of the sum of the distances' logarithms, a little further on.
    fn pull(&self, further: f64) -> f64 {
        let [below, above] = self.distances(further);
        below.recip() - above.recip()
    }
}

/// A vector of the basis, and its coordinate.
struct Column {
    /// How each row's variable changes along it.
    entries: Vec<Integer>,
    /// In the coordinates that the reduction began with. Empty for a real unknown.
    coordinate: Vec<Integer>,
    /// The weighted entries, less their projection on the earlier columns, and its squared length.
    orthogonal: Vec<f64>,
    square: f64,
    /// The factors of that projection.
    projection: Vec<f64>,
}

pub(super) struct Basis {
    rows: Vec<Row>,
    weights: Vec<f64>,
    /// The real unknowns come first and stay there, so that the others are reduced modulo them.
    columns: Vec<Column>,
    reals: usize,
    originals: Vec<Variable>,
    pub work: usize,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        std::array::from_fn(|i| sums[i] + a[i] * b[i])
    };
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    a.iter().zip(b).fold([0.0; 4], add).into_iter().chain(rest).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

fn nearest(value: f64) -> Integer {
    Integer::from(value.round() as i128)
}

impl Basis {
    /// The reduced basis of the lattice, unless that is too large or the search is stopped.
    pub fn reduced(
        simplex: &Simplex,
        lattice: &Lattice,
        tuning: &Integers,
        monitor: &Monitor,
    ) -> Option<Basis> {
        let mut basis = Basis::new(simplex, lattice, tuning)?;
        basis.reduce(tuning.max_work, monitor)?;
        for _ in 0..tuning.newton_steps {
            if !basis.approach_centre() {
                break;
            }
            basis.reduce(tuning.max_work, monitor)?;
        }
        Some(basis)
    }

    /// The coordinates as sums of unknowns, the thinnest first.
    pub fn directions(&self, lattice: &Lattice) -> Vec<Form> {
        let direction = |column: &Column| {
            lattice.in_unknowns(
                &self.originals.iter().copied().zip(column.coordinate.iter().cloned()).collect(),
            )
        };
        self.columns[self.reals..].iter().rev().map(direction).collect()
    }

    /// The integer unknowns at a lattice point near the centre, by Babai's nearest planes.
    pub fn near_centre(
        &self,
        simplex: &Simplex,
        directions: &[Form],
    ) -> Vec<(Variable, DeltaRational)> {
        let mut changes = vec![DeltaRational::default(); self.rows.len()];
        let mut target: Vec<f64> =
            self.rows.iter().zip(&self.weights).map(|(row, w)| row.offset * w).collect();
        for (column, direction) in self.columns.iter().rev().zip(directions) {
            let value = simplex.evaluate(direction);
            let mut step = value.step_to(value.floor());
            let ideal = dot(&target, &column.orthogonal) / column.square;
            step.real = &step.real + &Rational::from(&nearest(ideal - step.real.approximate()));
            for (at, entry) in column.entries.iter().enumerate() {
                target[at] -= step.real.approximate() * entry.approximate() * self.weights[at];
                changes[at].add_product(&entry.into(), &step);
            }
        }
        let moved = |(row, mut change): (&Row, DeltaRational)| {
            change.add_product(&Rational::ONE, &simplex.value(row.variable));
            (row.variable, change)
        };
        let is_integer = |(row, _): &(&Row, _)| {
            simplex.is_integer[row.variable] && !simplex.is_slack(row.variable)
        };
        self.rows.iter().zip(changes).filter(is_integer).map(moved).collect()
    }

    fn new(simplex: &Simplex, lattice: &Lattice, tuning: &Integers) -> Option<Basis> {
        let is_real = |&v: &Variable| !simplex.is_integer[v] && !simplex.is_slack(v);
        let reals: Vec<Variable> = simplex.variables().filter(is_real).collect();
        let originals: Vec<Variable> =
            simplex.variables().filter(|&v| !lattice.coordinates[v].is_empty()).collect();
        let is_row =
            |&variable: &Variable| !simplex.is_slack(variable) || !simplex.bounds.is_free(variable);
        let (count, height) =
            (reals.len() + originals.len(), simplex.variables().filter(is_row).count());
        if count > tuning.max_columns || count * height > tuning.max_entries {
            return None;
        }
        let column = |position: usize| Column {
            entries: Vec::new(),
            coordinate: match position.checked_sub(reals.len()) {
                Some(own) => {
                    (0..originals.len()).map(|at| Integer::Small((at == own).into())).collect()
                }
                None => Vec::new(),
            },
            orthogonal: Vec::new(),
            square: 0.0,
            projection: Vec::new(),
        };
        let (mut columns, mut rows): (Vec<Column>, _) =
            ((0..count).map(column).collect(), Vec::new());
        for variable in simplex.variables().filter(is_row) {
            let mut part = lattice.free_part(simplex.summands(variable));
            part.extend(
                simplex.summands(variable).filter(|e| is_real(&e.0)).map(|(v, a)| (v, a.clone())),
            );
            if part.is_empty() && simplex.is_slack(variable) {
                continue;
            }
            columns.iter_mut().for_each(|column| column.entries.push(Integer::ZERO));
            for (key, entry) in part {
                let at = reals
                    .binary_search(&key)
                    .or(originals.binary_search(&key).map(|at| at + reals.len()));
                columns[at.ok()?].entries[rows.len()] = entry;
            }
            let value = simplex.value(variable);
            let room = Side::BOTH.map(|side| {
                let limit = simplex.bounds.limit(variable, side);
                limit.map_or(f64::INFINITY, |limit| (limit - &value).real.approximate().abs())
            });
            let margin = if simplex.is_integer[variable] {
                0.5
            } else {
                (0.01 * (room[0] + room[1])).clamp(1e-6, 0.5)
            };
            rows.push(Row { variable, room: room.map(|room| room + margin), offset: 0.0 });
        }
        Some(Basis { rows, weights: Vec::new(), columns, reals: reals.len(), originals, work: 0 })
    }

    /// The algorithm of Lenstra, Lenstra and Lovász, for the weights at the present centre.
    fn reduce(&mut self, max_work: usize, monitor: &Monitor) -> Option<()> {
        self.weights = self.rows.iter().map(Row::weight).collect();
        let mut at = 0;
        while at < self.columns.len() {
            if monitor.is_stopped() {
                return None;
            }
            self.orthogonalise(at);
            let is_spent = self.work > max_work;
            // A large step leaves rounding errors behind, and then the column is due again.
            for _ in 0..8 {
                if at < self.reals || is_spent || self.shorten(at) < 1e4 {
                    break;
                }
                self.orthogonalise(at);
            }
            let is_short = |[before, column]: &[Column; 2]| {
                column.square < (0.75 - column.projection[at - 1].powi(2)) * before.square
            };
            if at > self.reals
                && !is_spent
                && self.columns[..=at].last_chunk().is_some_and(is_short)
            {
                self.columns.swap(at - 1, at);
                at -= 1;
            } else {
                at += 1;
            }
        }
        Some(())
    }

    fn orthogonalise(&mut self, at: usize) {
        let Some((column, earlier)) = self.columns[..=at].split_last_mut() else { return };
        column.orthogonal.clear();
        column
            .orthogonal
            .extend(column.entries.iter().zip(&self.weights).map(|(a, w)| a.approximate() * w));
        column.projection.clear();
        for other in earlier {
            let factor = dot(&column.orthogonal, &other.orthogonal) / other.square;
            if factor != 0.0 {
                add_multiple(&mut column.orthogonal, -factor, &other.orthogonal);
            }
            column.projection.push(factor);
        }
        column.square = dot(&column.orthogonal, &column.orthogonal).max(1e-100);
        self.work += (at + 1) * self.rows.len();
    }

    /// Takes whole multiples of the earlier columns off this one, and returns the largest factor.
    fn shorten(&mut self, at: usize) -> f64 {
        let Some((column, earlier)) = self.columns[..=at].split_last_mut() else { return 0.0 };
        let mut largest: f64 = 0.0;
        for (position, other) in earlier.iter_mut().enumerate().rev() {
            if column.projection[position].abs() > 0.51 {
                let factor = nearest(column.projection[position]);
                let (rough, negated) = (factor.approximate(), -&factor);
                column
                    .entries
                    .iter_mut()
                    .zip(&other.entries)
                    .for_each(|(a, b)| a.add_product(&negated, b));
                other
                    .coordinate
                    .iter_mut()
                    .zip(&column.coordinate)
                    .for_each(|(a, b)| a.add_product(&factor, b));
                add_multiple(&mut column.projection, -rough, &other.projection);
                column.projection[position] -= rough;
                largest = largest.max(rough.abs());
                self.work += 4 * self.rows.len();
            }
        }
        largest
    }

    /// One step of Newton's method towards the analytic centre. Returns whether it was a long one.
    fn approach_centre(&mut self) -> bool {
        let pulls: Vec<f64> =
            self.rows.iter().zip(&self.weights).map(|(row, w)| row.pull(0.0) / w).collect();
        let mut step = vec![0.0; self.rows.len()];
        for column in &self.columns {
            add_multiple(
                &mut step,
                dot(&pulls, &column.orthogonal) / column.square,
                &column.orthogonal,
            );
        }
        let length = dot(&step, &step);
        if !length.is_finite() || length < 0.01 {
            return false;
        }
        step.iter_mut().zip(&self.weights).for_each(|(step, weight)| *step /= weight);
        let still_gains = |&times: &f64| {
            let rows = || self.rows.iter().zip(&step);
            rows().all(|(row, step)| row.distances(times * step).iter().all(|&d| d > 0.0))
                && rows().map(|(row, step)| row.pull(times * step) * step).sum::<f64>() > 0.0
        };
        let tries = std::iter::successors(Some(1.0 / 32.0), |times| Some(times * 1.5)).take(16);
        let Some(times) = tries.take_while(still_gains).last() else { return false };
        self.rows.iter_mut().zip(step).for_each(|(row, step)| row.offset += times * step);
        true
    }
}
