//! Exact arithmetic: integers and rationals that are machine words while they can be, linear sums,
//! polynomials, and the operators on bit-vectors. Also pseudo-random numbers.

mod integer;
mod linear;
mod polynomial;
mod random;
mod rational;
pub(crate) mod words;

pub(crate) use integer::{Integer, content};
pub(crate) use linear::{Linear, collect, common_divisor, is_linear, is_short};
pub(crate) use polynomial::{Monomial, Polynomial, Rationals, Words};
pub(crate) use random::Random;
pub(crate) use rational::{DeltaRational, Rational};
