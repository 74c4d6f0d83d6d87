//! The operators of `Int` and `Real`, and z3's sums of truth values.
//!
//! Operators on constants are computed, so that `(* (- 2) x)` is linear. What is linear is written
//! with `Add`, `Scale`, `AtMost`, `ToReal` and `Floor`.

use dashu_base::Abs;
use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Term};

use super::Reader;
use super::builtins::{Applied, Refusal};
use crate::numbers::cost;
use crate::terms::{INT, REAL};

pub(super) const NAMES: [&str; 14] =
    ["+", "-", "*", "/", "<=", "<", ">=", ">", "div", "mod", "abs", "to_real", "to_int", "is_int"];

impl Reader {
    pub(super) fn arithmetic(&mut self, name: &str, args: &[Term]) -> Applied {
        let args = match name {
            "/" | "to_real" | "to_int" | "is_int" => self.all_as(args, REAL)?,
            "div" | "mod" => self.all_as(args, INT)?,
            _ => self.alike(args)?,
        };
        let is_numeric = |&&first: &&Term| matches!(self.terms.sort(first), INT | REAL);
        let first = *args.first().filter(is_numeric).ok_or(Refusal::Mismatch)?;
        match (name, &args[1..]) {
            ("+" | "to_real", []) => Ok(first),
            ("+", _) => self.sum(&args),
            ("-", []) => self.scale(RBig::NEG_ONE, first),
            ("-", rest) => {
                let negated = rest.iter().map(|&arg| self.scale(RBig::NEG_ONE, arg));
                let summands =
                    [Ok(first)].into_iter().chain(negated).collect::<Result<Vec<_>, _>>()?;
                self.sum(&summands)
            }
            ("*", rest) => rest.iter().try_fold(first, |a, &b| self.product(a, b)),
            ("/" | "div", rest @ [_, ..]) | ("mod", rest @ [_]) => {
                rest.iter().try_fold(first, |a, &b| self.divide(name, a, b))
            }
            ("<=", _) => self.chain(&args, |terms, a, b| terms.at_most(a, b)),
            (">=", _) => self.chain(&args, |terms, a, b| terms.at_most(b, a)),
            ("<", _) => self.chain(&args, |terms, a, b| !terms.at_most(b, a)),
            (">", _) => self.chain(&args, |terms, a, b| !terms.at_most(a, b)),
            ("abs", []) => self.absolute(first),
            ("to_int", []) => Ok(self.floor(first)),
            ("is_int", []) => {
                let floor = self.floor(first);
                let floor = self.all_as(&[floor], REAL)?[0];
                Ok(self.terms.equal(floor, first))
            }
            _ => Err(Refusal::Mismatch),
        }
    }

    pub(super) fn divisible(&mut self, divisor: &UBig, args: &[Term]) -> Applied {
        let (&[dividend], false) = (&self.all_as(args, INT)?[..], divisor.is_zero()) else {
            return Err(Refusal::Mismatch);
        };
        let (divisor, zero) = (self.terms.number(divisor.clone(), INT), self.terms.number(0, INT));
        let remainder = self.divide("mod", dividend, divisor)?;
        Ok(self.terms.equal(remainder, zero))
    }

    /// Compares `0 + Σ (ite bᵢ wᵢ 0)` with the bound. Without weights, each is 1.
    pub(super) fn pseudo_boolean(
        &mut self,
        name: &str,
        bound: &UBig,
        weights: &[UBig],
        args: &[Term],
    ) -> Applied {
        if weights.len() != if name.starts_with("pb") { args.len() } else { 0 } {
            return Err(Refusal::Mismatch);
        }
        let mut summands = vec![self.terms.number(0, INT)];
        for (position, &arg) in args.iter().enumerate() {
            let weight =
                self.terms.number(weights.get(position).unwrap_or(&UBig::ONE).clone(), INT);
            summands.push(self.apply(Op::Ite, &[arg, weight, summands[0]])?);
        }
        let (sum, bound) = (self.sum(&summands)?, self.terms.number(bound.clone(), INT));
        Ok(match name {
            "at-most" | "pble" => self.terms.at_most(sum, bound),
            "at-least" | "pbge" => self.terms.at_most(bound, sum),
            _ => self.terms.equal(sum, bound),
        })
    }

    pub(super) fn sum(&mut self, args: &[Term]) -> Applied {
        let (sort, mut total) = (self.terms.sort(args[0]), RBig::ZERO);
        for &arg in args {
            let Some(value) = self.terms.as_number(arg).cloned() else {
                return Ok(self.terms.build(Op::Add, args, sort));
            };
            self.terms.work.spend(cost(&total, &value))?;
            total += value;
        }
        Ok(self.terms.number(total, sort))
    }

    fn scale(&mut self, factor: RBig, term: Term) -> Applied {
        let sort = self.terms.sort(term);
        Ok(match self.terms.as_number(term).cloned() {
            Some(value) => {
                self.terms.work.spend(cost(&factor, &value))?;
                self.terms.number(factor * value, sort)
            }
            None if factor.is_one() => term,
            None if factor.is_zero() => self.terms.number(factor, sort),
            None => {
                let factor = self.terms.number(factor, sort);
                self.terms.build(Op::Scale, &[factor, term], sort)
            }
        })
    }

    fn product(&mut self, a: Term, b: Term) -> Applied {
        match (self.terms.as_number(a), self.terms.as_number(b)) {
            (Some(factor), _) => self.scale(factor.clone(), b),
            (_, Some(factor)) => self.scale(factor.clone(), a),
            _ => self.apply(Op::Mul, &[a, b]),
        }
    }

    /// `/`, `div` or `mod`. For `c ≠ 0`, `(div a c)` is `sign(c)·⌊a/|c|⌋` and `(mod a c)` is
    /// `a − |c|·⌊a/|c|⌋`, which leaves the remainder in `0 ≤ r < |c|`.
    fn divide(&mut self, name: &str, dividend: Term, divisor: Term) -> Applied {
        let Some(divisor) = self.terms.as_number(divisor).cloned() else {
            return self.apply(if name == "mod" { Op::Mod } else { Op::Div }, &[dividend, divisor]);
        };
        match (name, divisor.is_zero()) {
            ("/", true) => return self.apply(Op::DivideByZero, &[dividend]),
            ("div", true) => return self.apply(Op::DivByZero, &[dividend]),
            (_, true) => return self.apply(Op::ModByZero, &[dividend]),
            ("/", false) => return self.scale(RBig::ONE / divisor, dividend),
            _ => {}
        }
        let real = self.all_as(&[dividend], REAL)?[0];
        let ratio = self.scale(RBig::ONE / divisor.clone().abs(), real)?;
        let floor = self.floor(ratio);
        if name == "div" {
            return self.scale(divisor.signum(), floor);
        }
        let multiple = self.scale(-divisor.abs(), floor)?;
        self.sum(&[dividend, multiple])
    }

    fn floor(&mut self, real: Term) -> Term {
        match self.terms.as_number(real) {
            Some(value) => self.terms.number(value.floor(), INT),
            None => self.terms.build(Op::Floor, &[real], INT),
        }
    }

    fn absolute(&mut self, term: Term) -> Applied {
        let sort = self.terms.sort(term);
        if let Some(value) = self.terms.as_number(term) {
            return Ok(self.terms.number(value.clone().abs(), sort));
        }
        let (zero, negated) = (self.terms.number(0, sort), self.scale(RBig::NEG_ONE, term)?);
        let is_natural = self.terms.at_most(zero, term);
        Ok(self.terms.ite(is_natural, term, negated))
    }
}
