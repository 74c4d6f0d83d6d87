//! From model to better model, until "better" is refuted (after Sebastiani and Tomasi).
//!
//! After each model, the simplex's optimum under its literals is tried. Then the search asks for any
//! better cost, since that is the one refutation that it cannot do without. While that succeeds it
//! leaps, ever further but at most half way to the least cost.

use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use nocert_checker::smtlib::Sense;
use nocert_checker::terms::INT;

use super::{GaveUp, Optimiser, Probe};
use crate::engine::Reach;
use crate::numbers::{Rational, words};

/// What the rounds so far say of the next.
#[derive(Default)]
struct Pace {
    /// How far the next leap goes.
    stride: Rational,
    /// How many rounds have found a better model by asking for any.
    steps: u32,
    has_failed: bool,
    approaches: u32,
    /// The bits of the cost when the last round began.
    length: usize,
    /// How many rounds have made a long cost half as long again.
    surges: u32,
    /// Why there may be no optimum.
    suspicion: Option<&'static str>,
}

impl Optimiser<'_> {
    pub(super) fn descend(&mut self) -> Result<(), GaveUp> {
        let (grain, mut pace, mut rounds) = (self.grain(), Pace::default(), 0);
        self.least = self.least.take().or_else(|| self.best_word());
        while rounds < self.tuning().max_rounds && pace.surges < self.tuning().max_surges {
            if self.least.is_none() || grain.is_none() {
                rounds += 1;
                self.count_surge(&mut pace);
            }
            self.follow_simplex(&grain, &mut pace)?;
            let (before, is_due) = (self.cost.clone(), pace.steps >= self.tuning().first_steps);
            let value = self.constant(&before);
            if self.approach.is_some() || self.bound.as_ref().is_some_and(|of| of.limit == value) {
                return Ok(());
            }
            if let Some(target) =
                self.leap(&grain, &pace.stride).filter(|_| is_due && !pace.has_failed)
            {
                pace.has_failed = !self.aim(&grain, &target)?;
                let factor = if pace.has_failed { Rational::HALF } else { Rational::whole(2) };
                pace.stride = &pace.stride * &factor;
                continue;
            }
            let mut probe = self.probe_cost(&before, false, self.tuning().probe_effort)?;
            if matches!(probe, Probe::Open) {
                if self.least.as_ref() != Some(&before) {
                    self.secure()?;
                }
                probe = self.probe_cost(&before, false, u64::MAX)?;
            }
            if matches!(probe, Probe::Refuted(..)) {
                return Ok(());
            }
            let gain = &before - &self.cost;
            (pace.steps, pace.has_failed) = (pace.steps + 1, false);
            pace.stride = pace.stride.max(&gain + &gain);
        }
        Err(match (pace.suspicion, &self.least) {
            (Some(suspicion), _) => format!("{suspicion}, but that is not proved"),
            (None, None) => "it seems unbounded, but that is not proved".into(),
            (None, Some(_)) => "the search does not come to an end".into(),
        })
    }

    fn count_surge(&self, pace: &mut Pace) {
        let cost = self.cost.to_big();
        let length = cost.numerator().bit_len() + cost.denominator().bit_len();
        let is_long = length > self.tuning().long_cost;
        pace.surges += u32::from(is_long && 2 * length > 3 * pace.length);
        pace.length = length;
    }

    /// What all costs differ by multiples of, unless they are dense.
    fn grain(&self) -> Option<Rational> {
        let Some(sum) = &self.sum else { return Some(Rational::ONE) };
        let is_whole = sum.leaves.iter().all(|leaf| self.input.reader.terms.sort(leaf.0) == INT);
        is_whole.then(|| sum.scale())
    }

    /// The cost of the best word, if the objective is one.
    fn best_word(&self) -> Option<Rational> {
        let terms = &self.input.reader.terms;
        let ones = RBig::from(words::ones(terms.sorts.width(terms.sort(self.objective.term))?));
        Some(if self.objective.sense == Sense::Maximize {
            -&Rational::from(&ones)
        } else {
            Rational::ZERO
        })
    }

    fn follow_simplex(&mut self, grain: &Option<Rational>, pace: &mut Pace) -> Result<(), GaveUp> {
        let (limit, leaves) = match self.reach.take() {
            None => return Ok(()),
            Some(Reach::Least(limit)) => return self.aim(grain, &limit).map(drop),
            Some(Reach::Unbounded(_)) if self.least.is_some() => return Ok(()),
            Some(Reach::Unbounded(ray)) => (None, ray),
            Some(Reach::Near(limit, point)) => {
                self.aim(grain, &limit)?;
                let at = grain.is_none().then(|| self.constant(&limit));
                if !self.bound.as_ref().is_some_and(|of| of.is_strict && Some(of.limit) == at) {
                    return Ok(());
                }
                (Some(limit), point)
            }
        };
        pace.suspicion = limit.as_ref().map(|_| "its bound seems not to be attained");
        if pace.approaches < self.tuning().max_approaches {
            self.approach = self.find_approach(limit.as_ref(), &leaves, pace.approaches);
            pace.approaches += 1;
        }
        Ok(())
    }

    /// The cost that a leap aims at, unless it would be no more than a step.
    fn leap(&self, grain: &Option<Rational>, stride: &Rational) -> Option<Rational> {
        let half = self.least.as_ref().map(|least| &(&self.cost - least) * &Rational::HALF);
        let length = half.map_or(stride.clone(), |half| half.min(stride.clone()));
        match grain {
            Some(grain) => (length >= grain + grain).then(|| &self.cost - &length),
            // A short fraction keeps the numbers small, and is more likely to be the optimum itself.
            None => (!length.is_zero()).then(|| {
                let (middle, margin) = (&self.cost - &length, &length * &Rational::HALF);
                (&RBig::simplest_in((&middle - &margin).to_big(), (&middle + &margin).to_big()))
                    .into()
            }),
        }
    }

    /// Tries briefly for the cost nearest to the target, if that is open. Returns whether it succeeds.
    fn aim(&mut self, grain: &Option<Rational>, target: &Rational) -> Result<bool, GaveUp> {
        let (limit, is_open) = match grain {
            Some(grain) => {
                let steps = (&(&self.cost - target) / grain).floor();
                let limit = &self.cost - &(&(&steps - &Rational::ONE) * grain);
                let is_open = self.least.as_ref().is_none_or(|least| *least < limit);
                (limit, is_open && steps >= Rational::ONE)
            }
            None => {
                let is_above = self.least.as_ref().is_none_or(|least| least < target);
                (target.clone(), is_above && *target < self.cost)
            }
        };
        let effort = self.tuning().probe_effort;
        Ok(is_open && matches!(self.probe_cost(&limit, grain.is_none(), effort)?, Probe::Found))
    }
}
