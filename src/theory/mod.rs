//! The theories. None names another: they meet in the services of the `engine`.

mod arithmetic;
mod bitvectors;
pub(crate) mod cardinality;
mod containers;
mod conversions;
pub(crate) mod counting;
mod datatypes;
mod equality;
mod intervals;
mod local_search;
mod nonlinear;
pub(crate) mod quantifiers;

use crate::certify::Prover;
use crate::engine::{Oracle, Theory};
pub(crate) use quantifiers::Setup;

/// The built-in theories, in the order of their final checks.
pub(crate) fn all(setup: &Setup, oracle: Oracle, prover: Prover) -> Vec<Box<dyn Theory>> {
    vec![
        Box::<equality::Equality>::default(),
        Box::<intervals::Intervals>::default(),
        Box::new(bitvectors::BitVectors::new(&setup.tuning)),
        Box::<arithmetic::Offsets>::default(),
        Box::new(arithmetic::Arithmetic::new(&setup.tuning)),
        Box::<conversions::Conversions>::default(),
        Box::<nonlinear::Nonlinear>::default(),
        Box::<datatypes::Datatypes>::default(),
        Box::new(quantifiers::Orders::new(setup)),
        Box::new(cardinality::Cardinality::new(setup.are_elements_fixed)),
        Box::new(counting::Counting::new(prover)),
        Box::<containers::Containers>::default(),
        Box::<local_search::LocalSearch>::default(),
        Box::new(quantifiers::Quantifiers::new(setup, oracle)),
    ]
}

/// Equality and linear arithmetic. To these, every other operator is a function.
pub(crate) fn elementary() -> Vec<Box<dyn Theory>> {
    vec![Box::<equality::Equality>::default(), Box::<arithmetic::Arithmetic>::default()]
}
