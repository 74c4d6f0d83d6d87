//! Rationals that are two machine words until they must grow, and rationals with an infinitesimal.

use std::cmp::Ordering;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::{Gcd, Sign};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::integer::{Integer, word_gcd};

/// In lowest terms, with a positive denominator, and `Small` whenever both parts fit a word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rational {
    Small(i64, NonZeroI64),
    Large(Box<RBig>),
}

use Rational::{Large, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    pub const ZERO: Rational = Rational::whole(0);
    pub const ONE: Rational = Rational::whole(1);
    pub const HALF: Rational = Small(1, NonZeroI64::new(2).unwrap());

    #[inline]
    pub const fn whole(value: i64) -> Rational {
        Small(value, UNIT)
    }

    #[inline]
    pub fn ratio(numerator: &Integer, denominator: &Integer) -> Rational {
        match (numerator, denominator) {
            (&Integer::Small(a), Integer::Small(1)) => Rational::whole(a),
            (&Integer::Small(a), Integer::Small(-1)) if a != i64::MIN => Rational::whole(-a),
            (_, Integer::Small(1)) => numerator.into(),
            (&Integer::Small(a), &Integer::Small(b)) => reduced(a.into(), b.into()),
            _ => RBig::from_parts_signed(numerator.to_big(), denominator.to_big()).into(),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    #[inline]
    pub fn is_small(&self) -> bool {
        matches!(self, Small(..))
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match self {
            Small(_, denominator) => *denominator == UNIT,
            Large(value) => value.is_int(),
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(numerator, _) => *numerator < 0,
            Large(value) => value.sign() == Sign::Negative,
        }
    }

    pub fn abs(&self) -> Rational {
        self.negated_if(self.is_negative())
    }

    #[inline]
    pub fn negated_if(&self, negate: bool) -> Rational {
        if negate { -self } else { self.clone() }
    }

    pub fn numerator(&self) -> Integer {
        match self {
            Small(numerator, _) => Integer::Small(*numerator),
            Large(value) => value.numerator().clone().into(),
        }
    }

    pub fn denominator(&self) -> Integer {
        match self {
            Small(_, denominator) => Integer::Small(denominator.get()),
            Large(value) => IBig::from(value.denominator().clone()).into(),
        }
    }

    pub fn floor(&self) -> Rational {
        match self {
            Small(_, UNIT) => self.clone(),
            Small(a, b) => Rational::whole(a.div_euclid(b.get())),
            Large(value) => RBig::from(value.floor()).into(),
        }
    }

    pub fn ceiling(&self) -> Rational {
        -&(-self).floor()
    }

    /// `self += a·b`.
    #[inline]
    pub fn add_product(&mut self, a: &Rational, b: &Rational) {
        if let (Small(total, UNIT), Small(a, UNIT), Small(b, UNIT)) = (&mut *self, a, b)
            && let Some(sum) = a.checked_mul(*b).and_then(|product| total.checked_add(product))
        {
            *total = sum;
        } else if !a.is_zero() && !b.is_zero() {
            *self = &*self + &(a * b);
        }
    }

    /// Within a few units in the last place, or not finite.
    #[inline]
    pub fn approximate(&self) -> f64 {
        match self {
            Small(a, UNIT) => *a as f64,
            Small(a, b) => *a as f64 / b.get() as f64,
            Large(value) => value.to_f64_fast(),
        }
    }

    pub fn to_big(&self) -> RBig {
        self.with_big(RBig::clone)
    }

    fn with_big<T>(&self, operation: impl FnOnce(&RBig) -> T) -> T {
        match self {
            Small(a, UNIT) => operation(&RBig::from(*a)),
            Small(a, b) => operation(&RBig::from_parts((*a).into(), b.get().unsigned_abs().into())),
            Large(value) => operation(value),
        }
    }

    /// An operation that does not stay among the integers of one word. `narrow` takes the four
    /// parts and gives a numerator and a denominator, which cannot overflow.
    #[inline(never)]
    fn combine(
        &self,
        other: &Rational,
        narrow: impl FnOnce([i128; 4]) -> (i128, i128),
        wide: impl FnOnce(&RBig, &RBig) -> RBig,
    ) -> Rational {
        if let (&Small(a, b), &Small(c, d)) = (self, other) {
            let (numerator, denominator) = narrow([a, b.get(), c, d.get()].map(i128::from));
            return reduced(numerator, denominator);
        }
        self.with_big(|a| other.with_big(|b| wide(a, b))).into()
    }
}

fn reduced(numerator: i128, denominator: i128) -> Rational {
    let (a, b) = (numerator.unsigned_abs(), denominator.unsigned_abs());
    let (a, b) = match (u64::try_from(a), u64::try_from(b)) {
        (Ok(narrow_a), Ok(narrow_b)) => match word_gcd(narrow_a, narrow_b) {
            1 => (a, b),
            divisor => ((narrow_a / divisor).into(), (narrow_b / divisor).into()),
        },
        _ => {
            let divisor = a.gcd(b);
            (a / divisor, b / divisor)
        }
    };
    let a = if (numerator < 0) == (denominator < 0) { a as i128 } else { -(a as i128) };
    match (i64::try_from(a), i64::try_from(b).ok().and_then(NonZeroI64::new)) {
        (Ok(a), Some(b)) => Small(a, b),
        _ => Large(Box::new(RBig::from_parts(a.into(), b.into()))),
    }
}

fn narrowed(value: &RBig) -> Option<Rational> {
    let denominator = NonZeroI64::new(value.denominator().try_into().ok()?)?;
    Some(Small(value.numerator().try_into().ok()?, denominator))
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<RBig> for Rational {
    fn from(value: RBig) -> Rational {
        narrowed(&value).unwrap_or_else(|| Large(Box::new(value)))
    }
}

impl From<&RBig> for Rational {
    fn from(value: &RBig) -> Rational {
        narrowed(value).unwrap_or_else(|| Large(Box::new(value.clone())))
    }
}

impl From<&Integer> for Rational {
    #[inline]
    fn from(value: &Integer) -> Rational {
        match value {
            Integer::Small(value) => Rational::whole(*value),
            Integer::Large(value) => Large(Box::new(RBig::from((**value).clone()))),
        }
    }
}

impl From<&Rational> for nocert_certs::Number {
    fn from(value: &Rational) -> nocert_certs::Number {
        let (numerator, denominator) = (&value.numerator(), &value.denominator());
        nocert_certs::Number { numerator: numerator.into(), denominator: denominator.into() }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $whole:expr, $narrow:expr) => {
        impl $trait for &Rational {
            type Output = Rational;

            #[inline]
            fn $method(self, other: &Rational) -> Rational {
                if let (&Small(a, UNIT), &Small(b, UNIT)) = (self, other)
                    && let Some(result) = $whole(a, b)
                {
                    return Rational::whole(result);
                }
                self.combine(other, $narrow, |a, b| a.$method(b))
            }
        }
    };
}

fn sum([a, b, c, d]: [i128; 4]) -> (i128, i128) {
    if b == d { (a + c, b) } else { (a * d + c * b, b * d) }
}

fn product([a, b, c, d]: [i128; 4]) -> (i128, i128) {
    (a * c, b * d)
}

operator!(Add, add, i64::checked_add, sum);
operator!(Sub, sub, i64::checked_sub, |[a, b, c, d]| sum([a, b, -c, d]));
operator!(Mul, mul, i64::checked_mul, product);
operator!(Div, div, |a, b| (b == 1).then_some(a), |[a, b, c, d]| product([a, b, d, c]));

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match *self {
            Small(a, b) if a != i64::MIN => Small(-a, b),
            _ => self.with_big(|value| -value).into(),
        }
    }
}

impl Ord for Rational {
    #[inline(always)]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (self, other) {
            (Small(a, b), Small(c, d)) if b == d => a.cmp(c),
            (Small(a, b), Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => compare_widely(self, other),
        }
    }
}

#[cold]
fn compare_widely(a: &Rational, b: &Rational) -> Ordering {
    a.with_big(|a| b.with_big(|b| a.cmp(b)))
}

impl PartialOrd for Rational {
    #[inline(always)]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `real + delta·δ`, for a positive `δ` smaller than any number at hand: `x < c` is `x ≤ c − δ`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DeltaRational {
    pub real: Rational,
    pub delta: Rational,
}

impl DeltaRational {
    /// `self += factor·value`.
    #[inline]
    pub fn add_product(&mut self, factor: &Rational, value: &DeltaRational) {
        self.real.add_product(factor, &value.real);
        if !value.delta.is_zero() {
            self.delta.add_product(factor, &value.delta);
        }
    }

    #[inline]
    pub fn times(&self, factor: &Rational) -> DeltaRational {
        let delta = if self.delta.is_zero() { Rational::ZERO } else { &self.delta * factor };
        DeltaRational { real: &self.real * factor, delta }
    }

    pub fn is_integer(&self) -> bool {
        self.delta.is_zero() && self.real.is_integer()
    }

    pub fn floor(&self) -> Rational {
        if self.delta.is_negative() && self.real.is_integer() {
            &self.real - &Rational::ONE
        } else {
            self.real.floor()
        }
    }

    /// The change that leads to the target.
    pub fn step_to(&self, target: Rational) -> DeltaRational {
        &DeltaRational::from(target) - self
    }

    pub fn ceiling(&self) -> Rational {
        if self.is_integer() { self.real.clone() } else { &self.floor() + &Rational::ONE }
    }
}

impl From<Rational> for DeltaRational {
    #[inline]
    fn from(real: Rational) -> DeltaRational {
        DeltaRational { real, delta: Rational::ZERO }
    }
}

impl Add for &DeltaRational {
    type Output = DeltaRational;

    #[inline]
    fn add(self, other: &DeltaRational) -> DeltaRational {
        DeltaRational { real: &self.real + &other.real, delta: &self.delta + &other.delta }
    }
}

impl Sub for &DeltaRational {
    type Output = DeltaRational;

    #[inline]
    fn sub(self, other: &DeltaRational) -> DeltaRational {
        DeltaRational { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn near_an_edge() -> impl Strategy<Value = IBig> {
        let centre =
            prop::sample::select(&[0, 0, 1 << 32, 1 << 62, 1 << 63, -1 << 63, 1 << 64][..]);
        (centre, -2..=2i128).prop_map(|(centre, offset): (i128, _)| (centre + offset).into())
    }

    fn fraction() -> impl Strategy<Value = RBig> {
        let divisor =
            near_an_edge().prop_map(|value| if value.is_zero() { IBig::ONE } else { value });
        (near_an_edge(), divisor).prop_map(|(a, b)| RBig::from_parts_signed(a, b))
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5000))]

        /// Equality is by form, so this also shows that each result is as narrow as it can be.
        #[test]
        fn rationals_agree_with_wide_ones(a in fraction(), b in fraction()) {
            let (x, y) = (Rational::from(&a), Rational::from(&b));
            prop_assert_eq!(&x + &y, (&a + &b).into());
            prop_assert_eq!(&x - &y, (&a - &b).into());
            prop_assert_eq!(&x * &y, (&a * &b).into());
            prop_assert!(b.is_zero() || &x / &y == (&a / &b).into());
            prop_assert_eq!(-&x, (-&a).into());
            prop_assert_eq!(x.cmp(&y), a.cmp(&b));
            prop_assert_eq!(x.ceiling(), RBig::from(a.ceil()).into());
            prop_assert_eq!(Rational::ratio(&x.numerator(), &x.denominator()), x);
        }

        #[test]
        fn integers_agree_with_wide_ones(a in near_an_edge(), b in near_an_edge()) {
            let (x, y) = (Integer::from(a.clone()), Integer::from(b.clone()));
            let mut total = y.clone();
            total.add_product(&x, &y);
            total.multiply(&x);
            prop_assert_eq!(total, ((&b + &a * &b) * &a).into());
            prop_assert_eq!(&x - &y, (&a - &b).into());
            if !b.is_zero() {
                prop_assert_eq!(x.gcd(&y), IBig::from((&a).gcd(&b)).into());
                let rest = &x - &(&x.nearest_quotient(&y) * &y);
                prop_assert!((&rest + &rest).abs() <= y.abs());
            }
        }
    }
}
