//! The operators on words. Those that are not an [`Op`] are written as the standard defines them.

use dashu_int::{IBig, UBig};
use nocert_certs::{Op, SortKind, Term};

use crate::Checked;
use crate::smtlib::builder::{Applied, Builder, Refusal, exactly, left_associative, plain};
use crate::smtlib::tables::Reading::{Abbreviation, Indexed, Numbered, Primitive};
use crate::smtlib::tables::Table;
use crate::terms::INT;

/// Those without indices of `QF_BV` in SMT-LIB 2.6.
pub(super) const STANDARD: Table = &[
    ("concat", Primitive(Op::Concat, associative)),
    ("bvnot", Primitive(Op::BvNot, plain)),
    ("bvand", Primitive(Op::BvAnd, associative)),
    ("bvor", Primitive(Op::BvOr, associative)),
    ("bvxor", Primitive(Op::BvXor, associative)),
    ("bvadd", Primitive(Op::BvAdd, associative)),
    ("bvsub", Primitive(Op::BvSub, left_associative)),
    ("bvmul", Primitive(Op::BvMul, associative)),
    ("bvudiv", Primitive(Op::BvUdiv, plain)),
    ("bvurem", Primitive(Op::BvUrem, plain)),
    ("bvshl", Primitive(Op::BvShl, plain)),
    ("bvlshr", Primitive(Op::BvLshr, plain)),
    ("bvashr", Primitive(Op::BvAshr, plain)),
    ("bvult", Primitive(Op::BvUlt, plain)),
    ("bvneg", Abbreviation(|b, args| negate(b, exactly::<_, 1>(args)?[0]))),
    ("bvnand", Abbreviation(|b, args| complement(b, Op::BvAnd, args))),
    ("bvnor", Abbreviation(|b, args| complement(b, Op::BvOr, args))),
    ("bvxnor", Abbreviation(|b, args| complement(b, Op::BvXor, args))),
    ("bvcomp", Abbreviation(are_equal)),
    ("bvsdiv", Abbreviation(signed_quotient)),
    ("bvsrem", Abbreviation(signed_remainder)),
    ("bvsmod", Abbreviation(signed_modulus)),
    ("bvule", Abbreviation(|b, args| unsigned(b, AT_MOST, args))),
    ("bvugt", Abbreviation(|b, args| unsigned(b, ABOVE, args))),
    ("bvuge", Abbreviation(|b, args| unsigned(b, AT_LEAST, args))),
    ("bvslt", Abbreviation(|b, args| signed(b, BELOW, args))),
    ("bvsle", Abbreviation(|b, args| signed(b, AT_MOST, args))),
    ("bvsgt", Abbreviation(|b, args| signed(b, ABOVE, args))),
    ("bvsge", Abbreviation(|b, args| signed(b, AT_LEAST, args))),
];

/// Those of SMT-LIB 2.7 and of z3, whose names a script may also declare.
pub(super) const EXTENSIONS: Table = &[
    ("bvnego", Abbreviation(is_least)),
    ("bvuaddo", Abbreviation(|b, args| overflows(b, Op::BvAdd, zero_extend, args))),
    ("bvusubo", Abbreviation(|b, args| overflows(b, Op::BvSub, zero_extend, args))),
    ("bvumulo", Abbreviation(|b, args| overflows(b, Op::BvMul, zero_extend, args))),
    ("bvsaddo", Abbreviation(|b, args| overflows(b, Op::BvAdd, sign_extend, args))),
    ("bvssubo", Abbreviation(|b, args| overflows(b, Op::BvSub, sign_extend, args))),
    ("bvsmulo", Abbreviation(|b, args| overflows(b, Op::BvMul, sign_extend, args))),
    ("bvsdivo", Abbreviation(quotient_overflows)),
    ("bvredor", Abbreviation(has_a_one)),
    ("bvredand", Abbreviation(has_only_ones)),
    ("ubv_to_int", Primitive(Op::ToNat, plain)),
    ("bv2nat", Primitive(Op::ToNat, plain)),
    ("bv2int", Primitive(Op::ToNat, plain)),
    ("sbv_to_int", Abbreviation(signed_integer)),
];

pub(super) const INDEXED: Table = &[
    ("bv", Numbered(numeral)),
    ("extract", Indexed(extract)),
    ("zero_extend", Indexed(|b, indices, args| extend(b, zero_extend, indices, args))),
    ("sign_extend", Indexed(|b, indices, args| extend(b, sign_extend, indices, args))),
    ("repeat", Indexed(repeat)),
    ("rotate_left", Indexed(rotate_left)),
    ("rotate_right", Indexed(rotate_right)),
    ("int_to_bv", Indexed(from_integer)),
    ("int2bv", Indexed(from_integer)),
];

/// A comparison of two words, as unsigned ones.
type Order = fn(&mut Builder, Term, Term) -> Applied;

const BELOW: Order = |builder, a, b| builder.apply(Op::BvUlt, &[a, b]);
const ABOVE: Order = |builder, a, b| builder.apply(Op::BvUlt, &[b, a]);
const AT_MOST: Order = |builder, a, b| Ok(!ABOVE(builder, a, b)?);
const AT_LEAST: Order = |builder, a, b| Ok(!BELOW(builder, a, b)?);

/// A way to make a word wider by some bits, which are at least one.
type Extension = fn(&mut Builder, Term, u32) -> Applied;

/// `#b…` or `#x…`.
pub(super) fn literal(builder: &mut Builder, text: &str) -> Checked<Term> {
    let (prefix, digits) = text.split_at(2);
    let bits_per_digit = if prefix == "#b" { 1 } else { 4 };
    let value = UBig::from_str_radix(digits, 1 << bits_per_digit).unwrap_or_default();
    constant(builder, value, (digits.len() as u32).saturating_mul(bits_per_digit))
}

/// `(_ bvN width)`.
fn numeral(builder: &mut Builder, indices: &[UBig], args: &[Term]) -> Applied {
    let [value, width] = exactly(indices)?;
    let [] = exactly(args)?;
    Ok(constant(builder, value.clone(), small(width))?)
}

/// The constant of this width. The value is taken modulo `2^width`.
fn constant(builder: &mut Builder, mut value: UBig, width: u32) -> Checked<Term> {
    let sort = builder.terms.sorts.make(SortKind::BitVec(width))?;
    value.clear_high_bits(width as usize);
    Ok(builder.terms.number(value, sort))
}

/// The constant with only its sign bit set: the least signed word.
fn sign_bit(builder: &mut Builder, width: u32) -> Checked<Term> {
    constant(builder, UBig::ONE << (width as usize - 1), width)
}

/// An index as a number of bits. The largest stands for any that is larger, and is past all limits.
fn small(index: &UBig) -> u32 {
    u32::try_from(index).unwrap_or(u32::MAX)
}

fn width(builder: &Builder, word: Term) -> Applied<u32> {
    builder.terms.sorts.width(builder.terms.sort(word)).ok_or(Refusal::Mismatch)
}

/// The arguments and their width, if they are `N` words of one width.
fn words<const N: usize>(builder: &Builder, args: &[Term]) -> Applied<([Term; N], u32)> {
    let words: [Term; N] = *exactly(args)?;
    let sort = builder.terms.sort(words[0]);
    if words.iter().any(|&word| builder.terms.sort(word) != sort) {
        return Err(Refusal::Mismatch);
    }
    Ok((words, width(builder, words[0])?))
}

/// A binary operator on one or more words, from the left.
fn associative(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    match *args {
        [only] => width(builder, only).map(|_| only),
        _ => left_associative(builder, op, args),
    }
}

fn complement(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let positive = builder.apply(op, args)?;
    builder.apply(Op::BvNot, &[positive])
}

fn negate(builder: &mut Builder, word: Term) -> Applied {
    let zero = constant(builder, UBig::ZERO, width(builder, word)?)?;
    builder.apply(Op::BvSub, &[zero, word])
}

fn negate_if(builder: &mut Builder, condition: Term, word: Term) -> Applied {
    let negated = negate(builder, word)?;
    Ok(builder.terms.ite(condition, negated, word))
}

fn is_negative(builder: &mut Builder, word: Term) -> Applied {
    builder.apply(Op::Bit(width(builder, word)? - 1), &[word])
}

/// The bit that says whether two words are equal.
fn are_equal(builder: &mut Builder, args: &[Term]) -> Applied {
    let ([a, b], _) = words(builder, args)?;
    let equal = builder.terms.equal(a, b);
    let one = constant(builder, UBig::ONE, 1)?;
    let zero = constant(builder, UBig::ZERO, 1)?;
    Ok(builder.terms.ite(equal, one, zero))
}

fn has_a_one(builder: &mut Builder, args: &[Term]) -> Applied {
    let ([word], width) = words(builder, args)?;
    let zero = constant(builder, UBig::ZERO, width)?;
    let is_zero = are_equal(builder, &[word, zero])?;
    builder.apply(Op::BvNot, &[is_zero])
}

fn has_only_ones(builder: &mut Builder, args: &[Term]) -> Applied {
    let ([word], width) = words(builder, args)?;
    let ones = constant(builder, UBig::ones(width as usize), width)?;
    are_equal(builder, &[word, ones])
}

fn unsigned(builder: &mut Builder, order: Order, args: &[Term]) -> Applied {
    let &[a, b] = exactly(args)?;
    order(builder, a, b)
}

/// Flipping the sign bits turns the signed order into the unsigned one.
fn signed(builder: &mut Builder, order: Order, args: &[Term]) -> Applied {
    let ([a, b], width) = words(builder, args)?;
    let sign = sign_bit(builder, width)?;
    let a = builder.apply(Op::BvXor, &[a, sign])?;
    let b = builder.apply(Op::BvXor, &[b, sign])?;
    order(builder, a, b)
}

/// A signed division is one of the magnitudes, whose sign is then restored.
struct Division {
    /// What the unsigned operator gives for the magnitudes.
    unsigned: Term,
    is_dividend_negative: Term,
    signs_differ: Term,
}

fn divide_magnitudes(builder: &mut Builder, op: Op, args: &[Term]) -> Applied<Division> {
    let ([a, b], _) = words(builder, args)?;
    let is_dividend_negative = is_negative(builder, a)?;
    let is_divisor_negative = is_negative(builder, b)?;
    let dividend = negate_if(builder, is_dividend_negative, a)?;
    let divisor = negate_if(builder, is_divisor_negative, b)?;
    let signs_differ = !builder.terms.equal(is_dividend_negative, is_divisor_negative);
    let unsigned = builder.apply(op, &[dividend, divisor])?;
    Ok(Division { unsigned, is_dividend_negative, signs_differ })
}

fn signed_quotient(builder: &mut Builder, args: &[Term]) -> Applied {
    let division = divide_magnitudes(builder, Op::BvUdiv, args)?;
    negate_if(builder, division.signs_differ, division.unsigned)
}

/// It has the sign of the dividend.
fn signed_remainder(builder: &mut Builder, args: &[Term]) -> Applied {
    let division = divide_magnitudes(builder, Op::BvUrem, args)?;
    negate_if(builder, division.is_dividend_negative, division.unsigned)
}

/// It has the sign of the divisor.
fn signed_modulus(builder: &mut Builder, args: &[Term]) -> Applied {
    let ([_, divisor], width) = words(builder, args)?;
    let division = divide_magnitudes(builder, Op::BvUrem, args)?;
    let remainder = negate_if(builder, division.is_dividend_negative, division.unsigned)?;
    let zero = constant(builder, UBig::ZERO, width)?;
    let is_exact = builder.terms.equal(division.unsigned, zero);
    let adjust = builder.terms.and(&[division.signs_differ, !is_exact]);
    let adjusted = builder.apply(Op::BvAdd, &[remainder, divisor])?;
    Ok(builder.terms.ite(adjust, adjusted, remainder))
}

/// Whether the word is the least signed one, whose negation overflows.
fn is_least(builder: &mut Builder, args: &[Term]) -> Applied {
    let ([word], width) = words(builder, args)?;
    let least = sign_bit(builder, width)?;
    Ok(builder.terms.equal(word, least))
}

fn quotient_overflows(builder: &mut Builder, args: &[Term]) -> Applied {
    let ([a, b], width) = words(builder, args)?;
    let minus_one = constant(builder, UBig::ones(width as usize), width)?;
    let both = [is_least(builder, &[a])?, builder.terms.equal(b, minus_one)];
    Ok(builder.terms.and(&both))
}

/// Whether the true result, in a word that is wide enough for it, differs from the wrapped one.
fn overflows(builder: &mut Builder, op: Op, widen: Extension, args: &[Term]) -> Applied {
    let ([a, b], width) = words(builder, args)?;
    let more = if op == Op::BvMul { width } else { 1 };
    let wide = [widen(builder, a, more)?, widen(builder, b, more)?];
    let exact = builder.apply(op, &wide)?;
    let wrapped = builder.apply(Op::Extract(width - 1, 0), &[exact])?;
    let wrapped = widen(builder, wrapped, more)?;
    Ok(!builder.terms.equal(exact, wrapped))
}

/// The unsigned value, less `2^width` if the word is negative.
fn signed_integer(builder: &mut Builder, args: &[Term]) -> Applied {
    let ([word], width) = words(builder, args)?;
    let wrap = builder.terms.number(-IBig::ONE << width as usize, INT);
    let zero = builder.terms.number(0, INT);
    let natural = builder.apply(Op::ToNat, args)?;
    let negative = is_negative(builder, word)?;
    let offset = builder.terms.ite(negative, wrap, zero);
    builder.apply(Op::Add, &[natural, offset])
}

fn from_integer(builder: &mut Builder, indices: &[UBig], args: &[Term]) -> Applied {
    let [width] = exactly(indices)?;
    let sort = builder.terms.sorts.make(SortKind::BitVec(small(width)))?;
    let args = builder.all_as(args, INT)?;
    builder.terms.apply_as(Op::ToWord, &args, Some(sort)).or(Err(Refusal::Mismatch))
}

fn extract(builder: &mut Builder, indices: &[UBig], args: &[Term]) -> Applied {
    let [high, low] = exactly(indices)?;
    builder.apply(Op::Extract(small(high), small(low)), args)
}

fn extend(builder: &mut Builder, widen: Extension, indices: &[UBig], args: &[Term]) -> Applied {
    let [more] = exactly(indices)?;
    let ([word], _) = words(builder, args)?;
    if more.is_zero() { Ok(word) } else { widen(builder, word, small(more)) }
}

fn zero_extend(builder: &mut Builder, word: Term, more: u32) -> Applied {
    let zeros = constant(builder, UBig::ZERO, more)?;
    builder.apply(Op::Concat, &[zeros, word])
}

fn sign_extend(builder: &mut Builder, word: Term, more: u32) -> Applied {
    let zeros = constant(builder, UBig::ZERO, more)?;
    let negative = is_negative(builder, word)?;
    let ones = builder.apply(Op::BvNot, &[zeros])?;
    let high = builder.terms.ite(negative, ones, zeros);
    builder.apply(Op::Concat, &[high, word])
}

/// By doubling, along the bits of the count.
fn repeat(builder: &mut Builder, indices: &[UBig], args: &[Term]) -> Applied {
    let [times] = exactly(indices)?;
    let ([word], _) = words(builder, args)?;
    let times = small(times);
    let mut repeated = word;
    for bit in (0..times.checked_ilog2().ok_or(Refusal::Mismatch)?).rev() {
        repeated = builder.apply(Op::Concat, &[repeated, repeated])?;
        if (times >> bit) & 1 == 1 {
            repeated = builder.apply(Op::Concat, &[repeated, word])?;
        }
    }
    Ok(repeated)
}

fn rotate_left(builder: &mut Builder, indices: &[UBig], args: &[Term]) -> Applied {
    let [distance] = exactly(indices)?;
    let ([_], width) = words(builder, args)?;
    rotate_right(builder, &[(width - distance % width).into()], args)
}

fn rotate_right(builder: &mut Builder, indices: &[UBig], args: &[Term]) -> Applied {
    let [distance] = exactly(indices)?;
    let ([word], width) = words(builder, args)?;
    let distance = distance % width;
    if distance == 0 {
        return Ok(word);
    }
    let lower = builder.apply(Op::Extract(distance - 1, 0), args)?;
    let upper = builder.apply(Op::Extract(width - 1, distance), args)?;
    builder.apply(Op::Concat, &[lower, upper])
}
