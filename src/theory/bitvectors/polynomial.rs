//! Polynomials over words, with coefficients modulo `2^width`.

use dashu_base::BitTest;
use dashu_int::UBig;
use nocert_certs::Term;
use smallvec::SmallVec;

use crate::numbers::words::{subtract, wrap};

/// A product of variables, in order, with repeats.
pub(super) type Monomial = SmallVec<[Term; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Polynomial {
    pub width: u32,
    /// In order of the monomials, so the constant comes first. No coefficient is zero.
    pub summands: Vec<(Monomial, UBig)>,
}

impl Polynomial {
    /// Collects like monomials.
    pub fn new(width: u32, mut summands: Vec<(Monomial, UBig)>) -> Polynomial {
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|next, first| {
            let alike = next.0 == first.0;
            if alike {
                first.1 += &next.1;
            }
            alike
        });
        summands.retain_mut(|(_, coefficient)| {
            coefficient.clear_high_bits(width as usize);
            !coefficient.is_zero()
        });
        Polynomial { width, summands }
    }

    pub fn constant(width: u32, value: UBig) -> Polynomial {
        Polynomial::new(width, vec![(Monomial::new(), value)])
    }

    pub fn variable(width: u32, term: Term) -> Polynomial {
        Polynomial { width, summands: vec![(Monomial::from_slice(&[term]), UBig::ONE)] }
    }

    pub fn as_constant(&self) -> Option<UBig> {
        match &self.summands[..] {
            [] => Some(UBig::ZERO),
            [(monomial, value)] if monomial.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    pub fn degree(&self) -> usize {
        self.summands.iter().map(|(monomial, _)| monomial.len()).max().unwrap_or(0)
    }

    /// A generous estimate of the steps that the checker charges for passing over the polynomial.
    pub fn work(&self) -> u64 {
        let limbs = u64::from(self.width / 64 + 1);
        let of = |(monomial, coefficient): &(Monomial, UBig)| {
            let length = coefficient.bit_len() as u64 / 64;
            160 + 8 * monomial.len() as u64 + limbs * (20 + length / 8)
        };
        self.summands.iter().map(of).sum::<u64>() + 2 * limbs
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        Polynomial::new(self.width, [&self.summands[..], &other.summands].concat())
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        let negated = other.summands.iter().map(|(m, c)| (m.clone(), self.negate(c)));
        Polynomial::new(self.width, self.summands.iter().cloned().chain(negated).collect())
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut summands = Vec::new();
        for (x, c) in &self.summands {
            for (y, d) in &other.summands {
                let mut monomial: Monomial = x.iter().chain(y).copied().collect();
                monomial.sort_unstable();
                summands.push((monomial, c * d));
            }
        }
        Polynomial::new(self.width, summands)
    }

    /// The polynomial over a variable, if each monomial has that.
    pub fn divided_by(&self, variable: Term) -> Option<Polynomial> {
        let divided = self.summands.iter().map(|(monomial, coefficient)| {
            let mut rest = monomial.clone();
            rest.remove(monomial.iter().position(|&factor| factor == variable)?);
            Some((rest, coefficient.clone()))
        });
        Some(Polynomial::new(self.width, divided.collect::<Option<_>>()?))
    }

    /// Two polynomials with this difference, whose coefficients are small as signed numbers.
    pub fn sides(&self) -> [Polynomial; 2] {
        let is_positive = |(monomial, coefficient): &&(Monomial, UBig)| {
            !monomial.is_empty() && !coefficient.bit(self.width as usize - 1)
        };
        let mut left: Vec<_> = self.summands.iter().filter(is_positive).cloned().collect();
        if left.is_empty() {
            left.extend(self.summands.first().filter(|first| first.0.is_empty()).cloned());
        }
        let left = Polynomial::new(self.width, left);
        let right = left.minus(self);
        [left, right]
    }

    fn negate(&self, coefficient: &UBig) -> UBig {
        subtract(&UBig::ZERO, coefficient, self.width)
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
