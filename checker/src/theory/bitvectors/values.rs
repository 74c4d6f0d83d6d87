//! The meaning of each operator on words.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use nocert_certs::{Op, Sort, Term};

use super::width_of;
use crate::Checked;
use crate::model::{Evaluator, Kind, TRUE, Value};

/// The word with these bits, least significant first.
pub(super) fn word_of(bits: impl Iterator<Item = bool>) -> UBig {
    let mut word = UBig::ZERO;
    bits.enumerate().filter(|&(_, is_set)| is_set).for_each(|(n, _)| word.set_bit(n));
    word
}

pub(super) fn value(evaluator: &mut Evaluator, term: Term, args: &[Value]) -> Checked<Value> {
    let Evaluator { terms, values, .. } = evaluator;
    let kind = match (terms.op(term), args) {
        (Op::Bit(n), &[word]) => return Ok(values.word(word).bit(n as usize).into()),
        (Op::BvUlt, &[a, b]) => return Ok((values.word(a) < values.word(b)).into()),
        (Op::Bits, _) => Kind::Word(word_of(args.iter().map(|&bit| bit == TRUE))),
        (Op::ToNat, &[word]) => {
            terms.work.spend(values.word(word).bit_len() / 8)?;
            Kind::Number(values.word(word).clone().into())
        }
        (Op::ToWord, &[number]) => {
            let width = width_of(&terms.sorts, terms.sort(term)) as usize;
            terms.work.spend(width / 4)?;
            let low = values.number(number).numerator() & IBig::from(UBig::ones(width));
            Kind::Word(low.into_parts().1)
        }
        _ => Kind::Word(compute(evaluator, term, args)?),
    };
    Ok(evaluator.values.intern(kind))
}

/// The value of a word whose arguments, if it has any, are words.
fn compute(evaluator: &mut Evaluator, term: Term, args: &[Value]) -> Checked<UBig> {
    let Evaluator { terms, values, .. } = evaluator;
    let op = terms.op(term);
    let width = width_of(&terms.sorts, terms.sort(term)) as usize;
    let limbs = width / 64 + 1;
    let is_quadratic = matches!(op, Op::BvMul | Op::BvUdiv | Op::BvUrem);
    terms.work.spend(limbs * if is_quadratic { 16 + limbs / 16 } else { 16 })?;
    let zero = UBig::ZERO;
    let [a, b] = [0, 1].map(|at| args.get(at).map_or(&zero, |&arg| values.word(arg)));
    let ones = || UBig::ones(width);
    let distance = usize::try_from(b).map_or(width, |distance| distance.min(width));
    let mut result = match op {
        Op::Number(id) => terms.numbered(id).numerator().clone().into_parts().1,
        Op::Concat => (a << width_of(&terms.sorts, terms.sort(terms.args(term)[1])) as usize) | b,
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
        _ => return Err("this operator has no meaning".into()),
    };
    result.clear_high_bits(width);
    Ok(result)
}

pub(super) fn all_values(evaluator: &mut Evaluator, _: Sort, size: usize) -> Checked<Vec<Value>> {
    Ok((0..size).map(|n| evaluator.values.intern(Kind::Word(n.into()))).collect())
}
