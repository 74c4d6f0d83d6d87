//! Exact numbers: the work that they cost, and words from their bits.

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;

/// The word with these bits, least significant first.
pub(crate) fn word(bits: impl Iterator<Item = bool>) -> UBig {
    let mut word = UBig::ZERO;
    bits.enumerate().filter(|&(_, is_set)| is_set).for_each(|(n, _)| word.set_bit(n));
    word
}

pub(crate) fn bytes(value: &RBig) -> usize {
    (value.numerator().bit_len() + value.denominator().bit_len()) / 8
}

/// About the steps that adding or multiplying the two takes, and the bytes of the result.
pub(crate) fn cost(a: &RBig, b: &RBig) -> usize {
    let (a, b) = (bytes(a), bytes(b));
    (a / 8 + 1).saturating_mul(b / 8 + 1).saturating_add(a + b)
}
