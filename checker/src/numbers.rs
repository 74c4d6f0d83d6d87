//! The size of exact numbers, for charging the work that they cost.

use dashu_base::BitTest;
use dashu_ratio::RBig;

#[inline]
pub(crate) fn bytes(value: &RBig) -> usize {
    (value.numerator().bit_len() + value.denominator().bit_len()) / 8
}

/// About the steps that adding or multiplying the two takes, and the bytes of the result.
#[inline]
pub(crate) fn cost(a: &RBig, b: &RBig) -> usize {
    let (a, b) = (bytes(a), bytes(b));
    (a / 8 + 1).saturating_mul(b / 8 + 1).saturating_add(a + b)
}
