//! Exact arithmetic: integers and rationals that are machine words while they can be, linear sums,
//! and the operators on bit-vectors. Also pseudo-random numbers.

mod integer;
mod linear;
mod random;
mod rational;
pub(crate) mod words;

pub(crate) use integer::{Integer, content};
pub(crate) use linear::{Polynomial, collect, common_divisor};
pub(crate) use random::Random;
pub(crate) use rational::{DeltaRational, Rational};
