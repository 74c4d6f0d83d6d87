//! The primal simplex: from a feasible assignment to the least value of a sum under the asserted bounds.
//!
//! The result proves nothing. It tells the search for an optimum which bound to try, and leaves the
//! assignment where that bound holds. Bland's rule keeps the pivots from going in circles.

use nocert_certs::Term;
use nocert_checker::terms::{INT, Terms};

use super::Arithmetic;
use super::linear::{Form, primitive};
use super::simplex::Simplex;
use super::tableau::Row;
use super::variable::{Side, Variable};
use crate::engine::{Context, Reach};
use crate::numbers::{DeltaRational, Linear, Rational};

/// One run of the method.
struct Descent<'a> {
    simplex: &'a mut Simplex,
    form: &'a Form,
    /// Whether the integer unknowns must keep their values.
    keeps_integers: bool,
    /// The variables that have left and entered the basis, in order.
    pivots: &'a mut Vec<(Variable, Variable)>,
}

enum End {
    Least,
    /// Nothing stops this nonbasic variable on this side.
    Unbounded(Variable, Side),
}

impl Descent<'_> {
    /// There is no end if it takes more than this work.
    fn run(&mut self, work: usize) -> Option<End> {
        let (mut row, deadline) = (Row::default(), self.simplex.work.saturating_add(work));
        while self.simplex.work < deadline {
            self.simplex.tableau.express(self.form, &mut row);
            self.simplex.work += row.entries.len();
            let downhill = |(lever, slope): &(Variable, _)| {
                (*lever, Side::Lower.flipped_if(Rational::from(slope).is_negative()))
            };
            let has_room = |&(lever, side): &(Variable, Side)| {
                self.room(lever, side).is_none_or(|room| room != DeltaRational::default())
            };
            let levers = row.entries.iter().map(downhill).filter(has_room);
            let Some((lever, side)) = levers.min_by_key(|lever| lever.0) else {
                return Some(End::Least);
            };
            let rates = self.simplex.rates(lever);
            self.simplex.work += rates.len();
            let stop = |(variable, rate): &(Variable, Rational)| {
                let room = self.room(*variable, side.flipped_if(rate.is_negative()))?;
                Some((room.times(&(&Rational::ONE / &rate.abs())), *variable))
            };
            let Some((distance, stopped)) = rates.iter().filter_map(stop).min() else {
                return Some(End::Unbounded(lever, side));
            };
            self.simplex.shift(lever, &distance.times(&sign(side)));
            if stopped != lever {
                self.simplex.replace(stopped, lever);
                self.simplex.pivots += 1;
                self.pivots.push((stopped, lever));
            }
        }
        None
    }

    /// How far the variable may move to this side, unless it may without end.
    fn room(&self, variable: Variable, side: Side) -> Option<DeltaRational> {
        let simplex = &*self.simplex;
        if self.keeps_integers && simplex.is_integer[variable] {
            return Some(DeltaRational::default());
        }
        Some((simplex.bounds.limit(variable, side)? - &simplex.value(variable)).times(&sign(side)))
    }
}

fn sign(side: Side) -> Rational {
    Rational::ONE.negated_if(side == Side::Lower)
}

impl Arithmetic {
    /// A sum of integers goes as far as it can among the reals. A sum with a real goes as far as it
    /// can with the integers as they are, unless it falls without end when they move too.
    pub(super) fn minimise(&mut self, context: &mut Context, sum: &Linear) -> Option<Reach> {
        let (terms, leaves) = (context.terms(), sum.leaves.clone());
        let unknown = |(leaf, factor)| Some((self.dictionary.unknown(leaf)?, factor));
        let mut unknowns: Vec<_> = leaves.into_iter().map(unknown).collect::<Option<_>>()?;
        unknowns.sort_unstable_by_key(|entry| entry.0);
        let (mut form, factor) = (!unknowns.is_empty()).then(|| primitive(&unknowns))?;
        form.iter_mut().filter(|_| factor.is_negative()).for_each(|entry| entry.1 = -&entry.1);

        let (had_only_differences, before) =
            (self.simplex.has_only_differences(), self.simplex.work);
        let is_whole = sum.leaves.iter().all(|leaf| terms.sort(leaf.0) == INT);
        let (mut pivots, mut reach) = (Vec::new(), None);
        for keeps_integers in [true, false].into_iter().skip(is_whole.into()) {
            let (simplex, form, pivots) = (&mut self.simplex, &form, &mut pivots);
            let work = context.tuning().arithmetic.optimum_work;
            match (Descent { simplex, form, keeps_integers, pivots }).run(work) {
                Some(End::Unbounded(lever, side)) => {
                    reach = Some(Reach::Unbounded(self.ray(terms, lever, side)));
                    break;
                }
                Some(End::Least) if reach.is_none() => {
                    let least = self.simplex.evaluate(form).times(&factor.abs());
                    let limit = &least.real + &sum.constant;
                    reach = Some(match least.delta.is_zero() {
                        true => Reach::Least(limit),
                        false => Reach::Near(limit, self.point(terms)),
                    });
                }
                _ => {}
            }
        }
        for (left, entered) in pivots.into_iter().rev().filter(|_| had_only_differences) {
            self.simplex.replace(entered, left);
        }
        context.spend((self.simplex.work - before) as u64 / 4);
        self.simplex.check(&context.budget().monitor).ok().and(reach)
    }

    /// The value of each leaf, without its `δ`.
    fn point(&self, terms: &Terms) -> Vec<(Term, Rational)> {
        let valued = |leaf| Some((leaf, self.term_value(terms, leaf)?.real));
        self.dictionary.leaves().filter_map(valued).collect()
    }

    /// The change of each leaf when the variable takes one step to this side.
    fn ray(&mut self, terms: &Terms, lever: Variable, side: Side) -> Vec<(Term, Rational)> {
        let near = self.point(terms);
        self.simplex.shift(lever, &sign(side).into());
        let far = self.point(terms).into_iter();
        far.zip(near).map(|((leaf, far), (_, near))| (leaf, &far - &near)).collect()
    }
}
