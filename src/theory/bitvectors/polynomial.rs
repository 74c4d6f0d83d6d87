//! What bit-blasting asks of polynomials over words.

use dashu_base::BitTest;
use dashu_int::UBig;

use crate::numbers::words::wrap;
use crate::numbers::{self, Monomial, Words};

pub(super) type Polynomial = numbers::Polynomial<Words>;

impl Polynomial {
    /// A generous estimate of the steps that the checker charges for passing over the polynomial.
    pub fn work(&self) -> u64 {
        let limbs = u64::from(self.ring.width / 64 + 1);
        let of = |(monomial, coefficient): &(Monomial, UBig)| {
            let length = coefficient.bit_len() as u64 / 64;
            160 + 8 * monomial.len() as u64 + limbs * (20 + length / 8)
        };
        self.summands.iter().map(of).sum::<u64>() + 2 * limbs
    }

    /// Two polynomials with this difference, whose coefficients are small as signed numbers.
    pub fn sides(&self) -> [Polynomial; 2] {
        let is_positive = |(monomial, coefficient): &&(Monomial, UBig)| {
            !monomial.is_empty() && !coefficient.bit(self.ring.width as usize - 1)
        };
        let mut left: Vec<_> = self.summands.iter().filter(is_positive).cloned().collect();
        if left.is_empty() {
            left.extend(self.summands.first().filter(|first| first.0.is_empty()).cloned());
        }
        let left = Polynomial::new(self.ring, left);
        let right = left.minus(self);
        [left, right]
    }
}

/// The coefficient as a short sum of powers of two: each exponent, and whether it is subtracted.
///
/// That is its non-adjacent form, if it is clearly shorter than the binary one. A sum without
/// subtraction keeps leading zeros constant.
pub(super) fn digits(coefficient: &UBig, width: u32) -> Vec<(u32, bool)> {
    let half = coefficient >> 1;
    let one_and_a_half = coefficient + &half;
    let signed = wrap(&half ^ one_and_a_half, width);
    let is_shorter = signed.count_ones() + 1 < coefficient.count_ones();
    let places = if is_shorter { &signed } else { coefficient };
    let set = (0..places.bit_len()).filter(|&n| places.bit(n));
    set.map(|n| (n as u32, is_shorter && half.bit(n))).collect()
}
