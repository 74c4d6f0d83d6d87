//! The meaning of the operators on words, as natural numbers below `2^width`.

use dashu_base::BitTest;
use dashu_int::{UBig, Word};
use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;

pub(crate) fn ones(width: u32) -> UBig {
    UBig::ones(width as usize)
}

pub(crate) fn wrap(mut value: UBig, width: u32) -> UBig {
    value.clear_high_bits(width as usize);
    value
}

/// The word with these bits, least significant first.
pub(crate) fn from_bits(bits: impl Iterator<Item = bool>) -> UBig {
    let mut limbs = smallvec::SmallVec::<[Word; 2]>::new();
    for (n, bit) in (0..).zip(bits) {
        if n % Word::BITS == 0 {
            limbs.push(0);
        }
        limbs[(n / Word::BITS) as usize] |= Word::from(bit) << (n % Word::BITS);
    }
    UBig::from_words(&limbs)
}

pub(crate) fn constant(terms: &Terms, word: Term) -> Option<UBig> {
    terms.as_number(word).map(|value| value.numerator().clone().into_parts().1)
}

pub(crate) fn subtract(a: &UBig, b: &UBig, width: u32) -> UBig {
    if a >= b { a - b } else { (UBig::ONE << width as usize) - (b - a) }
}

/// How far a shift by this word moves the bits.
pub(crate) fn distance(word: &UBig, width: u32) -> usize {
    usize::try_from(word).unwrap_or(usize::MAX).min(width as usize)
}

/// An operator on its first and last arguments, the last of which has this width. A truth value is
/// 0 or 1.
pub(crate) fn evaluate(op: Op, a: &UBig, b: &UBig, width: u32) -> UBig {
    match op {
        Op::Bit(n) => a.bit(n as usize).into(),
        Op::Extract(high, low) => wrap(a >> low as usize, high - low + 1),
        Op::BvNot => a ^ ones(width),
        Op::Equal => (a == b).into(),
        Op::BvUlt => (a < b).into(),
        Op::Concat => a << width as usize | b,
        Op::BvAnd => a & b,
        Op::BvOr => a | b,
        Op::BvXor => a ^ b,
        Op::BvAdd => wrap(a + b, width),
        Op::BvSub => subtract(a, b, width),
        Op::BvMul => wrap(a * b, width),
        Op::BvUdiv if b.is_zero() => ones(width),
        Op::BvUdiv => a / b,
        Op::BvUrem if b.is_zero() => a.clone(),
        Op::BvUrem => a % b,
        Op::BvShl => wrap(a << distance(b, width), width),
        Op::BvAshr if a.bit(width as usize - 1) => {
            ((a ^ ones(width)) >> distance(b, width)) ^ ones(width)
        }
        Op::BvLshr | Op::BvAshr => a >> distance(b, width),
        _ => unreachable!("{op:?} is no operator on words"),
    }
}

pub(crate) fn width(terms: &Terms, word: Term) -> u32 {
    terms.sorts.width(terms.sort(word)).expect("the term is a word")
}

pub(crate) fn is_word(terms: &Terms, term: Term) -> bool {
    terms.sorts.width(terms.sort(term)).is_some()
}

/// For a word that is an odd number shifted left: the inverse of that number, and the distance.
pub(crate) fn odd_inverse(word: &UBig, width: u32) -> Option<(UBig, usize)> {
    let shift = word.trailing_zeros()?;
    // Newton's iteration doubles the number of right bits each time.
    let refine = |inverse: UBig, _| {
        wrap(
            &inverse
                * subtract(&2u8.into(), &wrap((word >> shift) * &inverse, width), width.max(2)),
            width,
        )
    };
    Some(((0..=width.ilog2()).fold(UBig::ONE, refine), shift))
}
