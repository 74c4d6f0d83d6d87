//! Gomory's mixed-integer cuts, each proved by one Farkas sum for either side of a split.
//!
//! Let each `y` be the distance of a nonbasic variable from the bound that it is at. Taking whole
//! multiples of the integer `y`s off a row leaves an integer `z = k + f + Σ r·y`, with `0 < f < 1`.
//! Both `z ≤ k` and `z ≥ k + 1` then imply the cut `Σ max(−r/f, r/(1 − f))·y ≥ 1`.

use crate::certify::Fact;
use crate::engine::Context;
use crate::numbers::Integer;
use crate::numbers::Rational;
use crate::numbers::collect;
use crate::theory::arithmetic::Arithmetic;
use crate::theory::arithmetic::atoms::limits;
use crate::theory::arithmetic::bounds::Sum;
use crate::theory::arithmetic::linear::{Form, primitive};
use crate::theory::arithmetic::tableau::Row;
use crate::theory::arithmetic::variable::{Side, Variable};

/// One `y`.
struct Distance {
    variable: Variable,
    side: Side,
    /// Its coefficient in `z`, and in the cut.
    remainder: Rational,
    weight: Rational,
}

struct Cut {
    /// `z`, as a sum of unknowns.
    split: Vec<(Variable, Rational)>,
    fraction: Rational,
    distances: Vec<Distance>,
    /// The cut is `factor·form ≥ least`. The form is primitive, or empty.
    form: Form,
    factor: Rational,
    least: Rational,
}

impl Cut {
    fn largest_coefficient(&self) -> f64 {
        self.form.iter().map(|entry| entry.1.approximate().abs()).fold(0.0, f64::max)
    }
}

impl Arithmetic {
    /// Moves to a bound each nonbasic variable that stands in the way of a cut and has one.
    pub(super) fn move_to_vertex(&mut self, context: &mut Context) -> Result<(), Fact> {
        let mut row = Row::default();
        for unknown in self.fractional() {
            self.simplex.row(unknown, &mut row);
            for &(variable, _) in &row.entries {
                let value = self.simplex.value(variable);
                let limits =
                    Side::BOTH.iter().filter_map(|&side| self.simplex.bounds.limit(variable, side));
                let nearest =
                    limits.map(|limit| limit - &value).min_by_key(|change| change.real.abs());
                if let Some(change) = nearest.filter(|change| *change != Default::default()) {
                    self.simplex.shift(variable, &change);
                }
            }
        }
        self.check(context)
    }

    /// Adds the cuts with the smallest coefficients.
    pub(super) fn add_cuts(&mut self, context: &mut Context) {
        let tuning = &context.tuning().integers;
        let candidates = self.fractional().into_iter().take(tuning.max_rows);
        let mut cuts: Vec<Cut> = candidates.filter_map(|unknown| self.cut(unknown)).collect();
        cuts.retain(|cut| cut.largest_coefficient() < tuning.max_coefficient);
        cuts.sort_by(|a, b| a.largest_coefficient().total_cmp(&b.largest_coefficient()));
        cuts.dedup_by(|a, b| a.form == b.form);
        for cut in cuts.into_iter().take(tuning.max_cuts) {
            let fact = self.prove(context, &cut);
            context.add(fact);
            self.integers.cuts += 1;
        }
    }

    fn cut(&mut self, unknown: Variable) -> Option<Cut> {
        let mut row = Row::default();
        self.simplex.row(unknown, &mut row);
        let simplex = &self.simplex;
        let value = Some(simplex.value(unknown)).filter(|value| value.delta.is_zero())?.real;
        let fraction = &value - &value.floor();
        let complement = &Rational::ONE - &fraction;
        let weight =
            |r: &Rational| &r.abs() / if r.is_negative() { &fraction } else { &complement };
        let add = |sum: &mut Vec<_>, factor: Rational, variable| {
            let scaled = |(unknown, a): (Variable, &Integer)| (unknown, &factor * &a.into());
            sum.extend(simplex.summands(variable).map(scaled));
        };
        let (mut split, mut sum) = (vec![(unknown, Rational::ONE)], Vec::new());
        let (mut distances, mut least) = (Vec::new(), Rational::ONE);
        for &(variable, ref coefficient) in &row.entries {
            let (slope, at) =
                (Rational::ratio(coefficient, &row.denominator), simplex.value(variable));
            if simplex.is_integer[variable] && slope.is_integer() && at.is_integer() {
                add(&mut split, -&slope, variable);
                continue;
            }
            let is_tight = |&side: &Side| simplex.bounds.limit(variable, side) == Some(&at);
            let side = Side::BOTH.into_iter().find(is_tight).filter(|_| at.delta.is_zero())?;
            let slope = slope.negated_if(side == Side::Upper);
            let mut remainder = slope.clone();
            if simplex.is_integer[variable] {
                let choices = [&slope - &slope.floor(), &slope - &slope.ceiling()];
                remainder = choices.into_iter().min_by_key(weight)?;
                add(&mut split, (&remainder - &slope).negated_if(side == Side::Upper), variable);
            }
            let is_fixed = simplex.bounds.fixed(variable).is_some();
            let weight = if is_fixed { Rational::ZERO } else { weight(&remainder) };
            least.add_product(&weight.negated_if(side == Side::Upper), &at.real);
            add(&mut sum, weight.negated_if(side == Side::Upper), variable);
            distances.push(Distance { variable, side, remainder, weight });
        }
        collect::<_, Rational>(&mut split);
        collect::<_, Rational>(&mut sum);
        let (form, factor) = if sum.is_empty() { Default::default() } else { primitive(&sum) };
        Some(Cut { split, fraction, distances, form, factor, least })
    }

    /// The clause that the bounds imply the cut.
    fn prove(&mut self, context: &mut Context, cut: &Cut) -> Fact {
        let mut supposed = Vec::new();
        if !cut.form.is_empty() {
            let is_integer = cut.form.iter().all(|entry| self.simplex.is_integer[entry.0]);
            let is_lower = !cut.factor.is_negative();
            let [_, upper] = limits(&(&cut.least / &cut.factor), is_lower, is_integer);
            let below = self.literal(context, &cut.form, &upper);
            supposed.push((below.negated_if(!is_lower), cut.factor.abs()));
        }
        let (form, scale) = primitive(&cut.split);
        let floor = self.simplex.evaluate(&form).floor();
        let down = self.dictionary.at_most(context.terms_mut(), &form, &floor.into());
        let down = down.negated_if(scale.is_negative());
        let sides = [(down, cut.fraction.clone()), (!down, &cut.fraction - &Rational::ONE)];
        let [not_down, not_up] = sides.map(|(literal, gap)| {
            let bound = |distance: &Distance| {
                let factor = &distance.weight + &(&distance.remainder / &gap);
                let side = distance.side.flipped_if(factor.is_negative());
                let bound = self.simplex.bounds.asserted(distance.variable, side)?;
                (!factor.is_zero()).then(|| (bound, factor.abs()))
            };
            let sum: Sum = cut.distances.iter().filter_map(bound).collect();
            self.farkas(
                context,
                sum,
                &[&supposed[..], &[(literal, (&scale / &gap).abs())]].concat(),
            )
        });
        context.steps().resolve(not_up, down, not_down)
    }
}
