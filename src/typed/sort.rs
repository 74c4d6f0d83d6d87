//! Sorts, and the types that tell the compiler what kind of sort a handle has.

use std::marker::PhantomData;
use std::sync::Arc;

use super::node::{Node, Op, Shape};
use super::{Term, sealed};

/// What the compiler knows of a sort: [`Bool`], [`Int`], [`Array<Int, BitVec>`](Array) and so on.
pub trait Kind: sealed::Kind {}

/// [`Int`] or [`Real`].
pub trait Numeric: Kind {}

impl Numeric for Int {}
impl Numeric for Real {}

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident = $pattern:pat,)*) => {$(
        $(#[$doc])*
        pub enum $name {}

        impl Kind for $name {}

        impl sealed::Kind for $name {
            fn name() -> String {
                stringify!($name).into()
            }

            fn admits(shape: &Shape) -> bool {
                matches!(shape, $pattern)
            }
        }
    )*};
}

kinds! {
    /// The kind of formulas.
    Bool = Shape::Bool,
    /// The kind of integers of any size.
    Int = Shape::Int,
    /// The kind of real numbers.
    Real = Shape::Real,
    /// The kind of bit-vectors. Their widths are compared when the program runs.
    BitVec = Shape::BitVec(_),
    /// The kind of the sorts from [`Solver::declare_sort`](super::Solver::declare_sort).
    Uninterpreted = Shape::Uninterpreted(_),
    /// The kind of the sorts from a [`Definition`](super::Definition).
    Datatype = Shape::Datatype(_),
    /// Any kind, for a program that learns its sorts only when it runs. See [`Term::cast`].
    Any = _,
}

macro_rules! containers {
    ($($(#[$doc:meta])* $name:ident<$($kind:ident $part:ident),*>,)*) => {$(
        $(#[$doc])*
        pub struct $name<$($kind),*>($(PhantomData<$kind>),*);

        impl<$($kind: Kind),*> Kind for $name<$($kind),*> {}

        impl<$($kind: Kind),*> sealed::Kind for $name<$($kind),*> {
            fn name() -> String {
                format!("{}<{}>", stringify!($name), [$($kind::name()),*].join(", "))
            }

            fn admits(shape: &Shape) -> bool {
                matches!(shape, Shape::$name($($part),*) if $($kind::admits($part))&&*)
            }
        }
    )*};
}

containers! {
    /// The kind of arrays with indices of kind `I` and elements of kind `E`.
    Array<I index, E element>,
    /// The kind of finite sets.
    Set<E element>,
    /// The kind of finite multisets.
    Bag<E element>,
}

/// A sort of kind `K`. It is cheap to clone, and prints as SMT-LIB.
pub struct Sort<K>(pub(super) Shape, PhantomData<fn() -> K>);

/// A [`Sort`] of whichever kind, for lists of mixed sorts: `&[&Sort::int(), &Sort::bool()]`.
pub trait AnySort: sealed::Sort {}

impl<K: Kind> AnySort for Sort<K> {}

impl<K: Kind> sealed::Sort for Sort<K> {
    fn shape(&self) -> &Shape {
        &self.0
    }
}

/// The sort, if it is of this kind.
pub(super) fn of_kind<K: Kind>(shape: &Shape) -> Shape {
    match shape.is_invalid() || K::admits(shape) {
        true => shape.clone(),
        false => Shape::invalid(format!("the sort {shape} is not of kind {}", K::name())),
    }
}

impl<K: Kind> Sort<K> {
    pub(super) fn new(shape: Shape) -> Sort<K> {
        Sort(shape, PhantomData)
    }

    /// The same sort with another static kind. See [`Term::cast`].
    pub fn cast<Other: Kind>(&self) -> Sort<Other> {
        Sort::new(of_kind::<Other>(&self.0))
    }

    /// The formula that `body` holds of every value of this sort.
    pub fn forall(&self, body: impl FnOnce(Term<K>) -> Term<Bool>) -> Term<Bool> {
        self.quantify("forall", body)
    }

    /// The formula that `body` holds of some value of this sort.
    pub fn exists(&self, body: impl FnOnce(Term<K>) -> Term<Bool>) -> Term<Bool> {
        self.quantify("exists", body)
    }

    fn quantify(&self, word: &'static str, body: impl FnOnce(Term<K>) -> Term<Bool>) -> Term<Bool> {
        let variable = Node::new(Op::Variable, Vec::new(), self.0.clone());
        let body = body(Term::new(Arc::clone(&variable)));
        Term::new(Node::new(Op::Quantifier(word), vec![variable, body.0], Shape::Bool))
    }
}

impl Sort<Bool> {
    /// The truth values.
    pub fn bool() -> Self {
        Sort::new(Shape::Bool)
    }
}

impl Sort<Int> {
    /// The integers.
    pub fn int() -> Self {
        Sort::new(Shape::Int)
    }
}

impl Sort<Real> {
    /// The real numbers.
    pub fn real() -> Self {
        Sort::new(Shape::Real)
    }
}

impl Sort<BitVec> {
    /// The words of this many bits.
    pub fn bit_vec(width: u32) -> Self {
        Sort::new(Shape::bit_vec(width.into()))
    }
}

impl<I: Kind, E: Kind> Sort<Array<I, E>> {
    /// The arrays that hold an element at every index.
    pub fn array(index: &Sort<I>, element: &Sort<E>) -> Self {
        Sort::new(Shape::Array(index.0.clone().into(), element.0.clone().into()).checked())
    }
}

impl<E: Kind> Sort<Set<E>> {
    /// The finite sets of these elements.
    pub fn set(element: &Sort<E>) -> Self {
        Sort::new(Shape::Set(element.0.clone().into()).checked())
    }
}

impl<E: Kind> Sort<Bag<E>> {
    /// The finite multisets of these elements.
    pub fn bag(element: &Sort<E>) -> Self {
        Sort::new(Shape::Bag(element.0.clone().into()).checked())
    }
}

impl Sort<Uninterpreted> {
    /// The formula that this sort has at most `size` elements. No sort is empty.
    pub fn at_most(&self, size: u32) -> Term<Bool> {
        let sort = if self.0.is_invalid() { self.0.clone() } else { Shape::Bool };
        Term::new(Node::new(Op::AtMost(self.0.clone(), size), Vec::new(), sort))
    }
}

impl<K> Clone for Sort<K> {
    fn clone(&self) -> Self {
        Sort(self.0.clone(), PhantomData)
    }
}

impl<K> PartialEq for Sort<K> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K> Eq for Sort<K> {}

impl<K> std::fmt::Display for Sort<K> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(out)
    }
}

impl<K> std::fmt::Debug for Sort<K> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}
