//! Normal forms of bit-vector terms, for the theories that see whole words: a sum has one constant,
//! which comes last; slices are taken of leaves and joined again; and neutral operands go.
//!
//! Bit-blasting normalises further, by polynomials and by folding gates.

use dashu_int::UBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{FALSE, Terms};
use smallvec::SmallVec;

use super::provers;
use crate::certify::{Equation, Gates, Steps};
use crate::numbers::words::{self, constant, width};

/// Wider words are not rewritten bit by bit: the proof of that is a circuit.
pub(super) const MAX_WIDTH: u32 = 256;

/// A term, and the subterms that it and the rewritten term are the same circuit of.
type Rewiring = (Term, SmallVec<[Term; 4]>);

pub(super) fn apply(steps: &mut Steps, term: Term) -> Option<Equation> {
    let terms = &mut *steps.terms;
    let (op, args, sort) =
        (terms.op(term), SmallVec::<[Term; 3]>::from_slice(terms.args(term)), terms.sort(term));
    let is_constant = args.iter().all(|&arg| terms.as_number(arg).is_some());
    // The circuit of a slice has only the bits that it takes.
    let is_wide = match op {
        Op::Extract(..) if is_constant => width(terms, term) > MAX_WIDTH,
        Op::Ite => return None,
        _ if crate::formulas::is_application(op) => return None,
        _ => args.iter().any(|&arg| width(terms, arg) > MAX_WIDTH),
    };
    if is_wide {
        return None;
    } else if is_constant {
        let value = Gates(terms).circuit(op, &args, sort);
        return Some(provers::equation(steps, provers::by_circuit, term, value));
    }
    let (right, leaves) = match (op, &args[..]) {
        (Op::BvAdd | Op::BvSub, _) => return gather_constants(steps, term),
        (Op::Equal, &[a, b]) => {
            return are_apart(terms, a, b)
                .then(|| provers::equation(steps, provers::by_offsets, term, FALSE));
        }
        (Op::Extract(high, low), &[word]) => slice(terms, word, high, low)?,
        (Op::Concat, &[high, low]) => join(terms, high, low)?,
        (Op::BvNot, &[word]) => {
            terms.args_of(Op::BvNot, word).map(|inner| (inner[0], inner.into()))?
        }
        (_, &[a, b]) => (trivial(terms, op, a, b)?, args.iter().copied().collect()),
        _ => return None,
    };
    let sides = [&[term, right], &leaves[..]].concat();
    Some(Equation {
        left: term,
        right,
        fact: Some(steps.proof.defer(provers::by_bits, &sides, &[])),
    })
}

/// A word in normal form, as another one plus a constant.
pub(super) fn offset(terms: &Terms, word: Term) -> (Option<Term>, UBig) {
    let sum = terms
        .args_of(Op::BvAdd, word)
        .and_then(|args| Some((Some(args[0]), constant(terms, args[1])?)));
    sum.or_else(|| Some((None, constant(terms, word)?))).unwrap_or((Some(word), UBig::ZERO))
}

/// Whether two words plainly differ by a constant that is not zero.
pub(super) fn are_apart(terms: &Terms, a: Term, b: Term) -> bool {
    let (a, b) = (offset(terms, a), offset(terms, b));
    a.0 == b.0 && a.1 != b.1
}

/// A sum or difference with a constant becomes `x + c`, or `x`.
fn gather_constants(steps: &mut Steps, term: Term) -> Option<Equation> {
    let terms = &mut *steps.terms;
    let ([a, b], sort) = ([0, 1].map(|at| offset(terms, terms.args(term)[at])), terms.sort(term));
    let base = match (terms.op(term), a.0, b.0) {
        (_, Some(base), None) | (Op::BvAdd, None, Some(base)) => Some(base),
        (Op::BvSub, a, b) if a == b => None,
        _ => return None,
    };
    let sum = words::evaluate(terms.op(term), &a.1, &b.1, width(terms, term));
    let right = match (base, sum.is_zero(), terms.number(sum, sort)) {
        (Some(base), true, _) => base,
        (Some(base), false, sum) => terms.build(Op::BvAdd, &[base, sum], sort),
        (None, _, sum) => sum,
    };
    (right != term).then(|| provers::equation(steps, provers::by_offsets, term, right))
}

fn extract(terms: &mut Terms, word: Term, high: u32, low: u32) -> Option<Term> {
    terms.apply(Op::Extract(high, low), &[word]).ok()
}

fn slice(terms: &mut Terms, word: Term, high: u32, low: u32) -> Option<Rewiring> {
    let leaves: SmallVec<[Term; 4]> = terms.args(word).into();
    let right = match (terms.op(word), &leaves[..]) {
        _ if high - low + 1 == width(terms, word) => return Some((word, [word][..].into())),
        (Op::Extract(_, base), &[inner]) => extract(terms, inner, high + base, low + base)?,
        (Op::Concat, &[upper, lower]) => match width(terms, lower) {
            edge if high < edge => extract(terms, lower, high, low)?,
            edge if low >= edge => extract(terms, upper, high - edge, low - edge)?,
            _ => return None,
        },
        // The low bits of a sum or a product depend on the low bits of its operands alone.
        (op @ (Op::BvAdd | Op::BvSub | Op::BvMul), &[a, b]) if low == 0 => {
            let is_widened = |&word: &Term| match terms.args_of(Op::Concat, word) {
                Some(parts) => width(terms, parts[1]) > high,
                None => terms.as_number(word).is_some(),
            };
            let [a, b] = Some([a, b]).filter(|operands| operands.iter().all(is_widened))?;
            let operands = [extract(terms, a, high, 0)?, extract(terms, b, high, 0)?];
            terms.apply(op, &operands).ok()?
        }
        _ => return None,
    };
    Some((right, leaves))
}

/// Neighbouring slices of one word.
fn join(terms: &mut Terms, upper: Term, lower: Term) -> Option<Rewiring> {
    let (Op::Extract(high, next), Op::Extract(last, low)) = (terms.op(upper), terms.op(lower))
    else {
        return None;
    };
    let word = Some(terms.args(upper)[0])
        .filter(|&word| word == terms.args(lower)[0] && next == last + 1)?;
    Some((extract(terms, word, high, low)?, [word][..].into()))
}

/// The result of an operator that has a neutral or an absorbing operand, or one operand twice.
fn trivial(terms: &mut Terms, op: Op, a: Term, b: Term) -> Option<Term> {
    let (sort, ones) = (terms.sort(a), words::ones(width(terms, a)));
    let is_commutative = matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvMul);
    let (a, b) = if is_commutative && terms.as_number(a).is_some() { (b, a) } else { (a, b) };
    let (mask, is_zero) = (constant(terms, b), constant(terms, b) == Some(UBig::ZERO));
    match op {
        Op::BvAnd | Op::BvOr if a == b => Some(a),
        Op::BvXor if a == b => Some(terms.number(0, sort)),
        Op::BvOr | Op::BvXor | Op::BvShl | Op::BvLshr | Op::BvAshr if is_zero => Some(a),
        Op::BvAnd | Op::BvMul if is_zero => Some(b),
        Op::BvMul if mask == Some(UBig::ONE) => Some(a),
        Op::BvAnd if mask.as_ref() == Some(&ones) => Some(a),
        Op::BvOr if mask == Some(ones) => Some(b),
        _ => None,
    }
}
