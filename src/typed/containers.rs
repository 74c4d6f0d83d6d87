//! The operators of arrays, sets and multisets.

use std::sync::Arc;

use super::node::{Node, Op, Shape};
use super::term::{argument, methods, operator};
use super::{Array, Bag, Bool, Int, Kind, Operand, Set, Sort, Term};

impl<I: Kind, E: Kind> Sort<Array<I, E>> {
    /// The array that holds this element at every index.
    pub fn filled(&self, element: impl Operand<E>) -> Term<Array<I, E>> {
        let element = argument(element, self.0.element(), "filled");
        Term::new(Node::new(Op::Qualified("const"), vec![element], self.0.clone()))
    }
}

/// Arrays are equal if they agree at every index. [`Sort::filled`] makes a constant array.
impl<I: Kind, E: Kind> Term<Array<I, E>> {
    /// The element at this index.
    pub fn select(&self, index: impl Operand<I>) -> Term<E> {
        let args = vec![Arc::clone(&self.0), argument(index, self.shape().key(), "select")];
        Term::new(Node::built_in("select", args, self.shape().element().clone()))
    }

    /// The array that holds this element at this index, and is otherwise the same.
    pub fn store(&self, index: impl Operand<I>, element: impl Operand<E>) -> Self {
        let index = argument(index, self.shape().key(), "store");
        let element = argument(element, self.shape().element(), "store");
        let args = vec![Arc::clone(&self.0), index, element];
        Term::new(Node::built_in("store", args, self.shape().clone()))
    }
}

/// An operator that takes an element, and then a set or multiset.
fn with_element(
    name: &'static str,
    element: impl super::AnyTerm,
    container: &Arc<Node>,
    sort: Shape,
) -> Arc<Node> {
    let args = vec![argument(element, container.sort.key(), name), Arc::clone(container)];
    Node::built_in(name, args, sort)
}

impl<E: Kind> Sort<Set<E>> {
    /// The empty set.
    pub fn empty(&self) -> Term<Set<E>> {
        Term::new(Node::new(Op::Qualified("set.empty"), Vec::new(), self.0.clone()))
    }
}

operator!([E: Kind] Set<E>, BitOr, bitor, "set.union");
operator!([E: Kind] Set<E>, BitAnd, bitand, "set.inter");
operator!([E: Kind] Set<E>, Sub, sub, "set.minus");

/// Sets also have the operators `|`, `&` and `-` for union, intersection and difference. Their sort
/// makes the empty one.
impl<E: Kind> Term<Set<E>> {
    /// This set with one more element, unless it has it already.
    pub fn insert(&self, element: impl Operand<E>) -> Self {
        Term::new(with_element("set.insert", element, &self.0, self.shape().clone()))
    }

    /// The formula that the element is a member.
    pub fn contains(&self, element: impl Operand<E>) -> Term<Bool> {
        Term::new(with_element("set.member", element, &self.0, Shape::Bool))
    }

    methods! { relation: Set<E> => Bool;
        /// The formula that each member of this set is in the other.
        is_subset "set.subset",
    }

    /// The number of members.
    pub fn card(&self) -> Term<Int> {
        self.unary("set.card", Shape::Int)
    }
}

impl<E: Kind> Sort<Bag<E>> {
    /// The empty multiset.
    pub fn empty(&self) -> Term<Bag<E>> {
        Term::new(Node::new(Op::Qualified("bag.empty"), Vec::new(), self.0.clone()))
    }
}

operator!([E: Kind] Bag<E>, Add, add, "bag.union_disjoint");
operator!([E: Kind] Bag<E>, BitOr, bitor, "bag.union_max");
operator!([E: Kind] Bag<E>, BitAnd, bitand, "bag.inter_min");
operator!([E: Kind] Bag<E>, Sub, sub, "bag.difference_subtract");

/// Multisets also have operators, which work on the counts of each element: `+` adds, `-` subtracts
/// down to zero, `|` takes the larger and `&` the smaller. Their sort makes the empty one.
impl<E: Kind> Term<Bag<E>> {
    /// This multiset with `count` more copies of the element. A count below 1 adds none.
    pub fn insert(&self, element: impl Operand<E>, count: impl Operand<Int>) -> Self {
        let args = vec![argument(element, self.shape().key(), "bag"), Term::int(count).0];
        self + Term::<Bag<E>>::new(Node::built_in("bag", args, self.shape().clone()))
    }

    /// How many copies of the element it has.
    pub fn count(&self, element: impl Operand<E>) -> Term<Int> {
        Term::new(with_element("bag.count", element, &self.0, Shape::Int))
    }

    methods! { relation: Bag<E> => Bool;
        /// The formula that the other multiset has each element at least as often as this one.
        is_subbag "bag.subbag",
    }

    methods! { operation: Bag<E> => Bag<E>;
        /// This multiset without any copy of an element that the other has.
        without "bag.difference_remove",
    }

    /// The multiset that has one copy of each element of this one.
    pub fn dedup(&self) -> Self {
        self.unary("bag.setof", self.shape().clone())
    }

    /// The sum of all counts.
    pub fn card(&self) -> Term<Int> {
        self.unary("bag.card", Shape::Int)
    }
}
