//! The operators of integers and real numbers.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::node::{Node, Shape};
use super::term::{argument, methods, operator, prefix_operator};
use super::{BitVec, Bool, Int, Numeric, Operand, Real, Term};

prefix_operator!([K: Numeric] K, Neg, neg, "-");
operator!([K: Numeric] K, Add, add, "+");
operator!([K: Numeric] K, Sub, sub, "-");
operator!([K: Numeric] K, Mul, mul, "*");
operator!([] Real, Div, div, "/");

/// Lets an `i64` stand on the left of an operator, as in `2 * &x`.
macro_rules! from_the_left {
    ($($operator:ident $method:ident $name:literal),*) => {$(
        impl<K: Numeric> std::ops::$operator<&Term<K>> for i64 {
            type Output = Term<K>;

            fn $method(self, right: &Term<K>) -> Term<K> {
                Term::new(argument(self, right.shape(), $name)).operation($name, right)
            }
        }

        impl<K: Numeric> std::ops::$operator<Term<K>> for i64 {
            type Output = Term<K>;

            fn $method(self, right: Term<K>) -> Term<K> {
                std::ops::$operator::$method(self, &right)
            }
        }
    )*};
}

from_the_left!(Add add "+", Sub sub "-", Mul mul "*");

impl<T: Operand<Int>> std::iter::Sum<T> for Term<Int> {
    fn sum<Summands: Iterator<Item = T>>(summands: Summands) -> Self {
        Term::join("+", Term::int(0), summands)
    }
}

impl<T: Operand<Real>> std::iter::Sum<T> for Term<Real> {
    fn sum<Summands: Iterator<Item = T>>(summands: Summands) -> Self {
        Term::join("+", Term::real(0), summands)
    }
}

/// Numbers also have the operators `+`, `-` and `*`, and [`Iterator::sum`]. Real numbers have `/`.
/// As in SMT-LIB, a model may give a division by zero any value.
impl<K: Numeric> Term<K> {
    methods! { relation: K => Bool;
        /// `self < other`.
        lt "<",
        /// `self ≤ other`.
        le "<=",
        /// `self > other`.
        gt ">",
        /// `self ≥ other`.
        ge ">=",
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        self.unary("abs", self.shape().clone())
    }
}

/// Decimal digits, perhaps with a point among them and a sign before them.
fn decimal(text: &str) -> Option<RBig> {
    let (whole, part) = text.split_once('.').unwrap_or((text, ""));
    let digits = [whole, part].concat();
    let unsigned = digits.strip_prefix('-').filter(|_| !whole.is_empty()).unwrap_or(&digits);
    let numerator: IBig =
        unsigned.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())??;
    Some(RBig::from_parts(numerator, UBig::from(10u8).pow(part.len())))
}

impl Term<Int> {
    /// A Rust integer, or the value of an integer in a model, as a term.
    pub fn int(value: impl Operand<Int>) -> Self {
        Term::new(argument(value, &Shape::Int, "int"))
    }

    /// An integer of any size from its decimal digits, such as `"-12"`.
    pub fn numeral(digits: &str) -> Self {
        Term::new(match decimal(digits).filter(|_| !digits.contains('.')) {
            Some(number) => Node::number(number, Shape::Int),
            None => Node::invalid(format!("{digits:?} is not an integer")),
        })
    }

    methods! { operation: Int => Int;
        /// SMT-LIB's `div`, which rounds as [`i64::div_euclid`] does.
        div_euclid "div",
        /// SMT-LIB's `mod`, which is not negative, as [`i64::rem_euclid`].
        rem_euclid "mod",
    }

    /// The same number, as a real number.
    pub fn to_real(&self) -> Term<Real> {
        self.unary("to_real", Shape::Real)
    }

    /// The word of this width that has this value modulo `2^width`.
    pub fn to_bit_vec(&self, width: u32) -> Term<BitVec> {
        self.unary(format!("(_ int_to_bv {width})"), Shape::bit_vec(width.into()))
    }
}

impl Term<Real> {
    /// A Rust integer, or the value of a real number in a model, as a term. One third is
    /// `Term::real(1) / 3`.
    pub fn real(value: impl Operand<Real>) -> Self {
        Term::new(argument(value, &Shape::Real, "real"))
    }

    /// The exact value of a decimal fraction of any length, such as `"-0.1"`.
    pub fn decimal(digits: &str) -> Self {
        Term::new(match decimal(digits) {
            Some(number) => Node::number(number, Shape::Real),
            None => Node::invalid(format!("{digits:?} is not a decimal fraction")),
        })
    }

    /// The largest integer that is not above this number.
    pub fn floor(&self) -> Term<Int> {
        self.unary("to_int", Shape::Int)
    }

    /// The formula that this number is an integer.
    pub fn is_int(&self) -> Term<Bool> {
        self.unary("is_int", Shape::Bool)
    }
}
