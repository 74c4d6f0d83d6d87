//! The best word, a bit at a time from the most significant (Nadel and Ryvchin's OBV-BS).
//!
//! A bit that the model has right costs no probe. At the first that it has wrong, all the rest are
//! assumed right at once, and the core says how many to try next.

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::smtlib::Sense;
use nocert_checker::terms::BOOL;

use super::{GaveUp, Optimiser, Probe, oriented};
use crate::numbers::{Rational, words};

impl Optimiser<'_> {
    pub(super) fn fix_bits(&mut self) -> Result<(), GaveUp> {
        let (word, is_set) = (self.objective.term, self.objective.sense == Sense::Maximize);
        if self.sum.is_some() {
            return Ok(());
        }
        let width = words::width(self.terms(), word);
        if width > self.tuning().max_bits || !self.tuning().bits.allows() {
            return Ok(());
        }
        let terms = self.terms();
        let best = |n| terms.build(Op::Bit(n), &[word], BOOL).negated_if(!is_set);
        // The first bits are as in an optimum and as in the model, and the others are at their best.
        let mut bits: Vec<Term> = (0..width).rev().map(best).collect();
        let mut hope = if is_set { words::ones(width) } else { UBig::ZERO };
        let (mut fixed, mut end) = (0, bits.len());
        while fixed < bits.len() {
            let position = bits.len() - 1 - fixed;
            if oriented(self.objective, &self.cost).to_big().numerator().bit(position) == is_set {
                (fixed, end) = (fixed + 1, bits.len());
                continue;
            }
            let Probe::Refuted(_, used) = self.settle(&bits[..end])? else { continue };
            match (fixed + 1..end).rfind(|&at| used.contains(&bits[at])) {
                Some(last) => end = (fixed + last).div_ceil(2),
                None => {
                    bits[fixed] = !bits[fixed];
                    hope ^= UBig::ONE << position;
                    self.least =
                        Some(oriented(self.objective, &Rational::from(&RBig::from(hope.clone()))));
                    (fixed, end) = (fixed + 1, bits.len());
                }
            }
        }
        self.least = Some(self.cost.clone());
        Ok(())
    }
}
