//! Bit-vectors: each operator's meaning bit by bit, and the law of division.
//!
//! `(@bits b₀ b₁ …)` is the word whose bits are those formulas. The `circuit` rule spells out one
//! operator at a time in that form, so the checker keeps nothing from one record to the next.

mod circuits;

use dashu_base::BitTest;
use nocert_certs::{Op, Term};

use super::equality::replace;
use super::{Derived, apply};
use crate::Checked;
use crate::numbers;
use crate::terms::{BOOL, FALSE, TRUE, Terms};

/// `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ t = c`, where `c` is the circuit of the operator of `t`, on the
/// arguments of `t` with each `aᵢ` replaced by `bᵢ`.
///
/// Sound because equal arguments give equal results, and a circuit computes its operator.
pub(super) fn circuit(terms: &mut Terms, term: Term, replaced: &[(Term, Term)]) -> Derived {
    let (mut clause, args) = replace(terms, term, replaced)?;
    let (op, sort) = (terms.op(term), terms.sort(term));
    let on_words = args.last().is_some_and(|&arg| terms.sort(arg) != BOOL);
    let result = if !on_words && matches!(op, Op::And | Op::Equal | Op::Ite) {
        terms.build(op, &args, sort)
    } else {
        let inputs = args.iter().map(|&arg| bits(terms, arg)).collect::<Result<Vec<_>, _>>()?;
        let outputs = circuits::outputs(terms, op, &inputs)?;
        if sort == BOOL {
            outputs[0]
        } else if outputs.iter().all(|bit| bit.atom() == TRUE) {
            terms.number(numbers::word(outputs.iter().map(|&bit| bit == TRUE)), sort)
        } else {
            terms.build(Op::Bits, &outputs, sort)
        }
    };
    clause.push(terms.equal(term, result));
    Ok(clause)
}

/// The bits of a word, least significant first. A formula counts as one bit.
fn bits(terms: &mut Terms, word: Term) -> Derived {
    if terms.sort(word) == BOOL {
        return Ok(vec![word]);
    }
    let width = width(terms, word)?;
    terms.work.spend(1 + width as usize / 4)?;
    if let Some(bits) = terms.args_of(Op::Bits, word) {
        return Ok(bits.to_vec());
    }
    if let Some(value) = terms.as_number(word).map(|value| value.numerator()) {
        return Ok((0..width as usize).map(|n| FALSE.negated_if(value.bit(n))).collect());
    }
    Ok((0..width).map(|n| terms.build(Op::Bit(n), &[word], BOOL)).collect())
}

fn width(terms: &Terms, word: Term) -> Checked<u32> {
    terms.sorts.width(terms.sort(word)).ok_or_else(|| "a term is not a bit-vector".into())
}

/// `a = b·q + r ∧ r ≤ a ∧ (b = 0 ∨ r < b) ∧ (b = 0 ∨ q ≤ a)`, for the unsigned quotient `q` and
/// remainder `r` of `a` by `b`.
///
/// For `b ≠ 0` these hold of natural numbers, and nothing overflows. For `b = 0`, `r` is `a`.
pub(super) fn division(terms: &mut Terms, a: Term, b: Term) -> Derived {
    let (quotient, sort) = (apply(terms, Op::BvUdiv, &[a, b])?, terms.sort(a));
    let remainder = terms.build(Op::BvUrem, &[a, b], sort);
    let product = terms.build(Op::BvMul, &[b, quotient], sort);
    let sum = terms.build(Op::BvAdd, &[product, remainder], sort);
    let zero = terms.number(0, sort);
    let by_zero = terms.equal(b, zero);
    let [above, small, grows] = [[a, remainder], [remainder, b], [a, quotient]]
        .map(|sides| terms.build(Op::BvUlt, &sides, BOOL));
    let facts =
        [terms.equal(a, sum), !above, terms.or(&[by_zero, small]), terms.or(&[by_zero, !grows])];
    Ok(vec![terms.and(&facts)])
}
