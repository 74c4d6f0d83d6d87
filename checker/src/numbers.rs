//! The size of exact numbers, for charging the work that they cost.

use dashu_base::BitTest;
use dashu_ratio::RBig;

pub(crate) fn bytes(value: &RBig) -> usize {
    (value.numerator().bit_len() + value.denominator().bit_len()) / 8
}

/// About the steps that adding or multiplying the two takes, and the bytes of the result.
pub(crate) fn cost(a: &RBig, b: &RBig) -> usize {
    (bytes(a) / 8 + 1).saturating_mul(bytes(b) / 8 + 1).saturating_add(bytes(a) + bytes(b))
}
