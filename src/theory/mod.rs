//! The theories. None names another: they meet in the services of the `engine`.

mod arithmetic;
mod bitvectors;
mod cardinality;
mod containers;
mod conversions;
mod datatypes;
mod equality;
mod nonlinear;
pub(crate) mod quantifiers;

use crate::engine::{Oracle, Theory};
pub(crate) use quantifiers::Setup;

/// The built-in theories, in the order of their final checks.
pub(crate) fn all(setup: &Setup, oracle: Oracle) -> Vec<Box<dyn Theory>> {
    vec![
        Box::<equality::Equality>::default(),
        Box::<bitvectors::BitVectors>::default(),
        Box::<arithmetic::Offsets>::default(),
        Box::<arithmetic::Arithmetic>::default(),
        Box::<conversions::Conversions>::default(),
        Box::<nonlinear::Nonlinear>::default(),
        Box::<datatypes::Datatypes>::default(),
        Box::new(quantifiers::Orders::new(setup)),
        Box::new(cardinality::Cardinality::new(setup.are_elements_fixed)),
        Box::<containers::Containers>::default(),
        Box::new(quantifiers::Quantifiers::new(setup, oracle)),
    ]
}
