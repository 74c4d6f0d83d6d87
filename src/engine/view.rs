//! What a theory may read of the search.

use std::borrow::Cow;

use nocert_certs::{Sort, Term};
use nocert_checker::terms::Terms;

use super::{Egraph, Node, Relevancy, Sizes};
use crate::monitor::Monitor;
use crate::sat::Sat;
use crate::tuning::Tuning;

/// The present assignment and its classes.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub terms: &'a Terms,
    pub(super) sat: &'a Sat,
    pub egraph: &'a Egraph,
    pub sizes: &'a Sizes,
    pub relevancy: &'a Relevancy,
    pub tuning: &'a Tuning,
    pub monitor: &'a Monitor,
}

impl<'a> View<'a> {
    #[inline]
    pub fn value(self, literal: Term) -> Option<bool> {
        self.sat.value(literal)
    }

    #[inline]
    pub fn is_true(self, literal: Term) -> bool {
        self.sat.is_true(literal)
    }

    /// The true literals, in the order in which they became so.
    pub fn trail(self) -> impl Iterator<Item = Term> + use<'a> {
        self.sat.trail().iter().map(|&literal| self.sat.term(literal))
    }

    /// Those of them that theories look at.
    #[inline]
    pub fn observed(self) -> &'a [Term] {
        self.sat.observed()
    }

    /// How many decisions the assignment rests on.
    pub fn level(self) -> u32 {
        self.sat.level()
    }

    /// The level at which an assigned literal got its value.
    #[inline]
    pub fn level_of(self, literal: Term) -> u32 {
        debug_assert!(self.value(literal).is_some(), "only an assigned literal has a level");
        self.sat.level_of(literal)
    }

    pub fn count_atoms(self) -> usize {
        self.sat.size()
    }

    /// How many literals have been propagated so far, which is a clock for the search proper.
    pub fn propagations(self) -> u64 {
        self.sat.propagations
    }

    /// As [`Egraph::are_apart`].
    #[inline]
    pub fn are_apart(self, a: Node, b: Node) -> bool {
        self.egraph.are_apart(self.sat, a, b)
    }

    /// The least `k` for which `|S| ≤ k` is true.
    pub fn most_elements(self, sort: Sort) -> Option<u32> {
        self.sizes.upper(self.sat, sort)
    }

    /// The fewest elements that the false literals `|S| ≤ k` allow.
    pub fn fewest_elements(self, sort: Sort) -> u32 {
        self.sizes.lower_at(self.sat, sort, self.sat.level())
    }

    /// The nodes that a model has to account for, each after its arguments.
    pub fn nodes(self) -> impl Iterator<Item = Node> + use<'a> {
        let nodes: Cow<[Node]> = self.relevancy.nodes(self.egraph);
        (0..nodes.len()).map(move |at| nodes[at])
    }

    /// Their terms, without the negated formulas. Such a one is a leaf, whatever its operator is.
    pub fn unnegated_terms(self) -> impl Iterator<Item = Term> + use<'a> {
        self.nodes().map(|node| self.egraph.term(node)).filter(|term| !term.is_negated())
    }

    /// The roots among the nodes.
    pub fn roots(self) -> impl Iterator<Item = Node> + use<'a> {
        self.nodes().filter(|&node| self.egraph.root(node) == node)
    }

    /// The true `distinct`s that have no literal for each pair.
    pub fn wide_distincts(self) -> impl Iterator<Item = Term> + use<'a> {
        let holds =
            move |&distinct: &Term| self.is_true(distinct) && self.relevancy.counts(distinct);
        self.egraph.wide_distincts().iter().copied().filter(holds)
    }
}
