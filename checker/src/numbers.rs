//! Exact numbers: the work that they cost, and powers of sizes.

use dashu_base::BitTest;
use dashu_ratio::RBig;

/// The power, or `u64::MAX` if it is larger.
pub(crate) fn saturating_power(base: u64, exponent: u64) -> u64 {
    base.saturating_pow(exponent.min(64) as u32)
}

pub(crate) fn bytes(value: &RBig) -> usize {
    (value.numerator().bit_len() + value.denominator().bit_len()) / 8
}

/// About the steps that adding or multiplying the two takes, and the bytes of the result.
pub(crate) fn cost(a: &RBig, b: &RBig) -> usize {
    let a = bytes(a);
    let b = bytes(b);
    (a / 8 + 1).saturating_mul(b / 8 + 1).saturating_add(a + b)
}
