//! The meaning of each operator on values.

use dashu_base::{Abs, BitTest};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use rustc_hash::FxHashSet;

use super::Evaluator;
use super::values::{Kind, TRUE, Value};
use crate::Checked;
use crate::numbers::{cost, word};
use crate::terms::INT;

impl Evaluator<'_> {
    /// The value of the term, without its negation, from the values of all its arguments.
    pub(super) fn operator(&mut self, term: Term, args: &[Value]) -> Checked<Value> {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        Ok(match (op, args) {
            (Op::True, _) => TRUE,
            (Op::Equal, [a, b]) => (a == b).into(),
            (Op::Distinct, _) => (args.iter().collect::<FxHashSet<_>>().len() == args.len()).into(),
            (Op::Card(sort, most), _) => (self.sort_size(sort) <= most.into()).into(),
            (Op::Element(position), _) => {
                ensure!(position < self.size(sort), "element {position} is beyond its sort's size");
                self.values.intern(Kind::Element(position))
            }
            (Op::Construct(n), _) => self.values.intern(Kind::Constructed(n, args.into())),
            (Op::Field(constructor, field), &[value]) => match self.values.kind(value) {
                Kind::Constructed(n, fields) if *n == constructor => fields[field as usize],
                _ => self.look_up(op, term, args)?,
            },
            (Op::Function(_) | Op::DivideByZero | Op::DivByZero | Op::ModByZero, _) => {
                self.look_up(op, term, args)?
            }
            (Op::Div | Op::Mod, &[a, b]) if self.values.number(b).is_zero() => match (op, sort) {
                (Op::Mod, _) => self.look_up(Op::ModByZero, term, &[a])?,
                (_, INT) => self.look_up(Op::DivByZero, term, &[a])?,
                _ => self.look_up(Op::DivideByZero, term, &[a])?,
            },
            (Op::ToNat, &[word]) => {
                self.terms.work.spend(self.values.word(word).bit_len() / 8)?;
                self.values.intern(Kind::Number(self.values.word(word).clone().into()))
            }
            (Op::ToWord, &[number]) => {
                let width = self.terms.sorts.width(sort).unwrap_or(0) as usize;
                self.terms.work.spend(width / 4)?;
                let low = self.values.number(number).numerator() & IBig::from(UBig::ones(width));
                self.values.intern(Kind::Word(low.into_parts().1))
            }
            (Op::Cardinality, &[container]) => self.cardinality(container)?,
            (Op::Variable(_) | Op::Counterexample(_) | Op::Outside | Op::Diff, _) => {
                return Err("a witness has no value in a model".into());
            }
            (Op::Select, &[container, index]) => self.values.get(container, index),
            (Op::AtMost, &[a, b]) => {
                let (a, b) = (self.values.number(a), self.values.number(b));
                self.terms.work.spend(cost(a, b))?;
                (a <= b).into()
            }
            (Op::Bit(n), &[word]) => self.values.word(word).bit(n as usize).into(),
            (Op::Bits, _) => self.values.intern(Kind::Word(word(args.iter().map(|&b| b == TRUE)))),
            (Op::BvUlt, &[a, b]) => (self.values.word(a) < self.values.word(b)).into(),
            _ if self.terms.sorts.container(sort).is_some() => self.container(op, sort, args)?,
            _ => {
                let kind = match self.terms.sorts.width(sort) {
                    Some(width) => Kind::Word(self.bitvector(term, args, width as usize)?),
                    None => Kind::Number(self.arithmetic(term, args)?),
                };
                self.values.intern(kind)
            }
        })
    }

    fn arithmetic(&mut self, term: Term, args: &[Value]) -> Checked<RBig> {
        let Some((&first, rest)) = args.split_first() else {
            return Ok(self.terms.as_number(term).cloned().unwrap_or_default());
        };
        let (op, mut result) = (self.terms.op(term), self.values.number(first).clone());
        self.terms.work.spend(cost(&result, &RBig::ONE))?;
        for next in rest.iter().map(|&arg| self.values.number(arg)) {
            self.terms.work.spend(cost(&result, next))?;
            // The remainder of `div` is never negative.
            let quotient = |a: &RBig| RBig::from((a / next.clone().abs()).floor()) * next.signum();
            result = match op {
                Op::Add => result + next,
                Op::Div if self.terms.sort(term) == INT => quotient(&result),
                Op::Div => result / next,
                Op::Mod => &result - quotient(&result) * next,
                _ => result * next,
            };
        }
        Ok(if op == Op::Floor { result.floor().into() } else { result })
    }

    fn bitvector(&mut self, term: Term, args: &[Value], width: usize) -> Checked<UBig> {
        let (op, limbs) = (self.terms.op(term), width / 64 + 1);
        let is_quadratic = matches!(op, Op::BvMul | Op::BvUdiv | Op::BvUrem);
        self.terms.work.spend(limbs * if is_quadratic { 16 + limbs / 16 } else { 16 })?;
        let zero = UBig::ZERO;
        let [a, b] = [0, 1].map(|at| args.get(at).map_or(&zero, |&arg| self.values.word(arg)));
        let ones = || (UBig::ONE << width) - UBig::ONE;
        let distance = usize::try_from(b).map_or(width, |distance| distance.min(width));
        let mut result = match op {
            Op::Concat => {
                let low = self.terms.sort(self.terms.args(term)[1]);
                a << self.terms.sorts.width(low).unwrap_or(0) as usize | b
            }
            Op::Extract(_, low) => a >> low as usize,
            Op::BvNot => ones() - a,
            Op::BvAnd => a & b,
            Op::BvOr => a | b,
            Op::BvXor => a ^ b,
            Op::BvAdd => a + b,
            Op::BvSub => (UBig::ONE << width) + a - b,
            Op::BvMul => a * b,
            Op::BvUdiv if b.is_zero() => ones(),
            Op::BvUdiv => a / b,
            Op::BvUrem if b.is_zero() => a.clone(),
            Op::BvUrem => a % b,
            Op::BvShl => a << distance,
            Op::BvAshr if a.bit(width - 1) => ones() - ((ones() - a) >> distance),
            Op::BvLshr | Op::BvAshr => a >> distance,
            _ => {
                let constant = self.terms.as_number(term).ok_or("this operator has no meaning")?;
                constant.numerator().clone().into_parts().1
            }
        };
        result.clear_high_bits(width);
        Ok(result)
    }
}
