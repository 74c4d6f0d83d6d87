//! The meaning of each operator on values.

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use rustc_hash::FxHashSet;

use super::Evaluator;
use super::values::{Kind, TRUE, UNKNOWN, Value};
use crate::numbers::{cost, word};

impl Evaluator<'_> {
    /// The value of the term, without its negation, from the values of all its arguments.
    pub(super) fn operator(&mut self, term: Term, args: &[Value]) -> Result<Value, String> {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        Ok(match (op, args) {
            // A conjunction with a false argument never gets here.
            (Op::True | Op::And, _) => TRUE,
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
                _ => self.look_up(term, args),
            },
            (Op::Function(_) | Op::DivideByZero | Op::DivByZero | Op::ModByZero, _) => {
                self.look_up(term, args)
            }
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

    fn look_up(&self, term: Term, args: &[Value]) -> Value {
        self.function(term).map_or(UNKNOWN, |f| *f.rows.get(args).unwrap_or(&f.default))
    }

    fn arithmetic(&mut self, term: Term, args: &[Value]) -> Result<RBig, String> {
        let Some((&first, rest)) = args.split_first() else {
            return Ok(self.terms.as_number(term).cloned().unwrap_or_default());
        };
        let (op, mut result) = (self.terms.op(term), self.values.number(first).clone());
        self.terms.work.spend(cost(&result, &RBig::ONE))?;
        for next in rest.iter().map(|&arg| self.values.number(arg)) {
            self.terms.work.spend(cost(&result, next))?;
            result = if op == Op::Add { result + next } else { result * next };
        }
        Ok(if op == Op::Floor { result.floor().into() } else { result })
    }

    fn bitvector(&mut self, term: Term, args: &[Value], width: usize) -> Result<UBig, String> {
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
