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

use crate::engine::{SideSearch, Signature, Theory};
pub(crate) use quantifiers::Setup;

/// The built-in theories. The search calls them in this order, and starts over as soon as one has
/// given it something to do. These things depend on the order:
///
/// - `Conversions` and `Counting` read the [values](Theory::check_numbers) that earlier theories have
///   for numbers and words, so they come after `BitVectors` and `Arithmetic`.
/// - The first theory to [interpret](Theory::interpret) a class gives its value. So `Counting`, which
///   adds the elements that no term names to a set, comes before `Containers`.
/// - `Quantifiers` evaluates axioms in the candidate [model](Theory::check_model), so it comes after
///   `Nonlinear`, which corrects the model, and `Orders`, which completes it.
/// - Otherwise the order bears on speed alone. Cheap checks come first, and `Intervals` and `Offsets`
///   get ahead of the theories that would find the same by a long search.
pub(crate) fn all<S: SideSearch>(setup: &Setup) -> Vec<Box<dyn Theory>> {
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
        Box::new(counting::Counting::new::<S>()),
        Box::<containers::Containers>::default(),
        Box::<local_search::LocalSearch>::default(),
        Box::new(quantifiers::Quantifiers::new(setup, S::consult)),
    ]
}

/// Their sorts, operators and contracts. The first that has an operator is its theory.
pub(crate) const SIGNATURES: &[&[Signature]] = &[
    equality::contract::SIGNATURES,
    bitvectors::contract::SIGNATURES,
    arithmetic::contract::SIGNATURES,
    &[conversions::SIGNATURE],
    nonlinear::contract::SIGNATURES,
    &[datatypes::SIGNATURE],
    cardinality::contract::SIGNATURES,
    counting::contract::SIGNATURES,
    containers::contract::SIGNATURES,
];

/// Equality and linear arithmetic. To these, every other operator is a function.
pub(crate) fn elementary() -> Vec<Box<dyn Theory>> {
    vec![Box::<equality::Equality>::default(), Box::<arithmetic::Arithmetic>::default()]
}
