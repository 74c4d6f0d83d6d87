//! Integers that are machine words until they must grow.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::{DivEuclid, Gcd, Sign};
use dashu_int::IBig;

/// A value that fits a word is always `Small`, so equal values have one form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Integer {
    Small(i64),
    Large(Box<IBig>),
}

use Integer::{Large, Small};

/// Stein's algorithm, after one division that evens out the sizes.
pub(crate) fn word_gcd(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    b %= a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

impl Integer {
    pub const ZERO: Integer = Small(0);
    pub const ONE: Integer = Small(1);

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Large(value) => value.sign() == Sign::Negative,
        }
    }

    #[inline]
    pub fn abs(&self) -> Integer {
        self.negated_if(self.is_negative())
    }

    #[inline]
    pub fn negated_if(&self, negate: bool) -> Integer {
        if negate { -self } else { self.clone() }
    }

    /// The greatest common divisor, which is not negative.
    #[inline]
    pub fn gcd(&self, other: &Integer) -> Integer {
        match (self, other) {
            (Small(a), Small(b)) => i128::from(word_gcd(a.unsigned_abs(), b.unsigned_abs())).into(),
            _ => self.widely(other, |a, b| a.gcd(b).into()),
        }
    }

    /// The least common multiple of two positive numbers.
    pub fn lcm(&self, other: &Integer) -> Integer {
        if other.is_one() || self == other {
            return self.clone();
        }
        self * &(other / &self.gcd(other))
    }

    /// The integer nearest to `self / divisor`.
    pub fn nearest_quotient(&self, divisor: &Integer) -> Integer {
        let size = divisor.abs();
        let quotient = match (&(&(self + self) + &size), &(&size + &size)) {
            (Small(a), Small(b)) => Small(i64::div_euclid(*a, *b)),
            (a, b) => a.widely(b, |a, b| a.div_euclid(b)),
        };
        quotient.negated_if(divisor.is_negative())
    }

    /// `self += a·b`.
    #[inline]
    pub fn add_product(&mut self, a: &Integer, b: &Integer) {
        if let (Small(total), Small(a), Small(b)) = (&mut *self, a, b)
            && let Some(sum) = a.checked_mul(*b).and_then(|product| total.checked_add(product))
        {
            *total = sum;
        } else {
            self.update(|total| *total += a.with_big(|a| b.with_big(|b| a * b)));
        }
    }

    #[inline]
    pub fn multiply(&mut self, factor: &Integer) {
        if let (Small(value), Small(factor)) = (&mut *self, factor)
            && let Some(product) = value.checked_mul(*factor)
        {
            *value = product;
        } else {
            self.update(|value| factor.with_big(|factor| *value *= factor));
        }
    }

    /// Divides by a positive divisor of the number.
    #[inline]
    pub fn divide(&mut self, divisor: &Integer) {
        match (&mut *self, divisor) {
            (Small(value), Small(divisor)) => *value /= divisor,
            _ => self.update(|value| divisor.with_big(|divisor| *value /= divisor)),
        }
    }

    #[inline]
    pub fn approximate(&self) -> f64 {
        match self {
            Small(value) => *value as f64,
            Large(value) => value.to_f64().value(),
        }
    }

    pub fn to_big(&self) -> IBig {
        self.with_big(IBig::clone)
    }

    #[inline]
    fn with_big<T>(&self, operation: impl FnOnce(&IBig) -> T) -> T {
        match self {
            Small(value) => operation(&IBig::from(*value)),
            Large(value) => operation(value),
        }
    }

    #[cold]
    fn widely(&self, other: &Integer, operation: fn(&IBig, &IBig) -> IBig) -> Integer {
        self.with_big(|a| other.with_big(|b| operation(a, b))).into()
    }

    /// Changes the number in its wide form, and keeps its allocation if it has one.
    #[cold]
    fn update(&mut self, change: impl FnOnce(&mut IBig)) {
        match self {
            Small(value) => {
                let mut value = IBig::from(*value);
                change(&mut value);
                *self = value.into();
            }
            Large(value) => {
                change(value);
                if let Ok(word) = i64::try_from(&**value) {
                    *self = Small(word);
                }
            }
        }
    }
}

impl Default for Integer {
    fn default() -> Integer {
        Integer::ZERO
    }
}

impl From<i128> for Integer {
    #[inline]
    fn from(value: i128) -> Integer {
        i64::try_from(value).map_or_else(|_| Large(Box::new(value.into())), Small)
    }
}

impl From<IBig> for Integer {
    fn from(value: IBig) -> Integer {
        i64::try_from(&value).map_or_else(|_| Large(Box::new(value)), Small)
    }
}

impl From<&Integer> for nocert_certs::Integer {
    fn from(value: &Integer) -> nocert_certs::Integer {
        match value {
            Small(value) => nocert_certs::Integer::Small(*value),
            Large(value) => nocert_certs::Integer::Large(value.to_le_bytes().into()),
        }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait for &Integer {
            type Output = Integer;

            #[inline]
            fn $method(self, other: &Integer) -> Integer {
                match (self, other) {
                    (Small(a), Small(b)) => a.$checked(*b).map(Small),
                    _ => None,
                }
                .unwrap_or_else(|| self.widely(other, |a, b| a.$method(b)))
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);
operator!(Div, div, checked_div);

impl Neg for &Integer {
    type Output = Integer;

    #[inline]
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.with_big(|a| other.with_big(|b| a.cmp(b))),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The greatest common divisor of the numbers, or zero if there are none.
pub(crate) fn content<'a>(numbers: impl IntoIterator<Item = &'a Integer>) -> Integer {
    let mut divisor = Integer::ZERO;
    for number in numbers {
        divisor = divisor.gcd(number);
        if divisor.is_one() {
            break;
        }
    }
    divisor
}
