//! Terms, what may stand for one, and the operators of the core theory.

use std::borrow::{Borrow, Cow};
use std::marker::PhantomData;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::IBig;

use super::node::{Node, Op, Shape};
use super::sort::of_kind;
use super::{BitVec, Bool, Int, Kind, Real, Sort, sealed, text};

/// A term of kind `K`. It is cheap to clone, and prints as SMT-LIB.
///
/// Building a term never fails. A mistake that the compiler cannot see, such as a sum of words of
/// different widths, passes to each term that is built on it, and is the error of the call that
/// gives one of those to a solver or a model.
///
/// The operators take terms and references to terms. On their right, and in the arguments of the
/// methods, any [`Operand`] will do.
#[must_use = "a term says nothing until it is asserted"]
pub struct Term<K>(pub(super) Arc<Node>, PhantomData<fn() -> K>);

/// A term, a [`Value`](super::Value) or a Rust literal of whichever kind, for lists of mixed terms:
/// `&[&x, &3, &true]`.
pub trait AnyTerm: sealed::Term {}

/// What may stand for a [`Term<K>`]: a term, a [`Value`](super::Value), a reference to either, a
/// `bool` for a formula, or a Rust integer for a number or a bit-vector.
///
/// An integer takes the sort that its place calls for. As a bit-vector it must fit the width, either
/// unsigned or in two's complement.
pub trait Operand<K>: AnyTerm {}

impl<K: Kind> sealed::Term for Term<K> {
    fn node(&self, _: &Shape) -> Arc<Node> {
        Arc::clone(&self.0)
    }
}

impl<K: Kind> AnyTerm for Term<K> {}
impl<K: Kind> Operand<K> for Term<K> {}

impl<T: AnyTerm + ?Sized> sealed::Term for &T {
    fn node(&self, place: &Shape) -> Arc<Node> {
        (**self).node(place)
    }
}

impl<T: AnyTerm + ?Sized> AnyTerm for &T {}
impl<K, T: Operand<K>> Operand<K> for &T {}

impl sealed::Term for bool {
    fn node(&self, _: &Shape) -> Arc<Node> {
        Node::truth(*self)
    }
}

impl AnyTerm for bool {}
impl Operand<Bool> for bool {}

/// The integer as a term of this sort if that has numbers, and else as an `Int`.
pub(super) fn literal(value: IBig, place: &Shape) -> Arc<Node> {
    match *place {
        Shape::BitVec(width) => {
            let (width, is_negative) = (width as usize, value < IBig::ZERO);
            let bits = if is_negative { (!&value).bit_len() + 1 } else { value.bit_len() };
            if bits > width {
                return Node::invalid(format!("{value} does not fit in {width} bits"));
            }
            let unsigned = if is_negative { value + (IBig::ONE << width) } else { value };
            Node::number(unsigned, place.clone())
        }
        Shape::Real | Shape::Invalid(_) => Node::number(value, place.clone()),
        _ => Node::number(value, Shape::Int),
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl sealed::Term for $integer {
            fn node(&self, place: &Shape) -> Arc<Node> {
                literal(IBig::from(*self), place)
            }
        }

        impl AnyTerm for $integer {}
        impl Operand<Int> for $integer {}
        impl Operand<Real> for $integer {}
        impl Operand<BitVec> for $integer {}
    )*};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

/// The operand as an argument of `user`, which needs this sort.
pub(super) fn argument(operand: impl AnyTerm, sort: &Shape, user: &str) -> Arc<Node> {
    operand.node(sort).expect(sort, user)
}

impl<K: Kind> Term<K> {
    pub(super) fn new(node: Arc<Node>) -> Term<K> {
        Term(node, PhantomData)
    }

    pub(super) fn shape(&self) -> &Shape {
        &self.0.sort
    }

    pub(super) fn unary<R: Kind>(
        &self,
        name: impl Into<Cow<'static, str>>,
        sort: Shape,
    ) -> Term<R> {
        Term::new(Node::built_in(name, vec![Arc::clone(&self.0)], sort))
    }

    fn binary<R: Kind>(&self, name: &'static str, other: impl AnyTerm, sort: Shape) -> Term<R> {
        let args = vec![Arc::clone(&self.0), argument(other, self.shape(), name)];
        Term::new(Node::built_in(name, args, sort))
    }

    /// An operator on two terms of one sort, which is also that of its result.
    pub(super) fn operation(&self, name: &'static str, other: impl AnyTerm) -> Term<K> {
        self.binary(name, other, self.shape().clone())
    }

    /// A relation between two terms of one sort.
    pub(super) fn relation(&self, name: &'static str, other: impl AnyTerm) -> Term<Bool> {
        self.binary(name, other, Shape::Bool)
    }

    /// An associative operator on any number of terms, whose sort is that of its neutral element.
    pub(super) fn join(
        name: &'static str,
        neutral: Term<K>,
        operands: impl IntoIterator<Item = impl AnyTerm>,
    ) -> Term<K> {
        let sort = neutral.shape();
        let args: Vec<_> = operands.into_iter().map(|arg| argument(arg, sort, name)).collect();
        match &args[..] {
            [] => neutral,
            [only] => Term::new(Arc::clone(only)),
            _ => Term::new(Node::built_in(name, args, sort.clone())),
        }
    }

    /// The sort of this term.
    pub fn sort(&self) -> Sort<K> {
        Sort::new(self.shape().clone())
    }

    /// The same term with another static kind, usually to or from [`Any`](super::Any). It is a
    /// mistake if the term is not of that kind: nothing is converted.
    pub fn cast<Other: Kind>(&self) -> Term<Other> {
        match of_kind::<Other>(self.shape()) {
            Shape::Invalid(message) => Term::new(Node::invalid(message)),
            _ => Term::new(Arc::clone(&self.0)),
        }
    }

    /// The formula that the two terms are equal.
    pub fn eq(&self, other: impl Operand<K>) -> Term<Bool> {
        self.relation("=", other)
    }

    /// The formula that the two terms differ.
    pub fn ne(&self, other: impl Operand<K>) -> Term<Bool> {
        self.relation("distinct", other)
    }

    /// The formula that no two of the terms are equal.
    pub fn distinct(terms: impl IntoIterator<Item = impl Borrow<Term<K>>>) -> Term<Bool> {
        let terms: Vec<_> = terms.into_iter().collect();
        match &terms[..] {
            [] => Term::bool(true),
            [only] => only.borrow().eq(only.borrow()),
            [first, ..] => {
                let sort = first.borrow().shape();
                let args = terms.iter().map(|term| argument(term.borrow(), sort, "distinct"));
                Term::new(Node::built_in("distinct", args.collect(), Shape::Bool))
            }
        }
    }
}

/// Implements a binary operator for terms and for references to them.
macro_rules! operator {
    ([$($generics:tt)*] $kind:ty, $operator:ident, $method:ident, $name:literal) => {
        #[doc = concat!("SMT-LIB's `", $name, "`.")]
        impl<Right: Operand<$kind>, $($generics)*> std::ops::$operator<Right> for &Term<$kind> {
            type Output = Term<$kind>;

            fn $method(self, right: Right) -> Term<$kind> {
                self.operation($name, right)
            }
        }

        #[doc = concat!("SMT-LIB's `", $name, "`.")]
        impl<Right: Operand<$kind>, $($generics)*> std::ops::$operator<Right> for Term<$kind> {
            type Output = Term<$kind>;

            fn $method(self, right: Right) -> Term<$kind> {
                self.operation($name, right)
            }
        }
    };
}

/// The same for a unary operator.
macro_rules! prefix_operator {
    ([$($generics:tt)*] $kind:ty, $operator:ident, $method:ident, $name:literal) => {
        #[doc = concat!("SMT-LIB's `", $name, "`.")]
        impl<$($generics)*> std::ops::$operator for &Term<$kind> {
            type Output = Term<$kind>;

            fn $method(self) -> Term<$kind> {
                self.unary($name, self.shape().clone())
            }
        }

        #[doc = concat!("SMT-LIB's `", $name, "`.")]
        impl<$($generics)*> std::ops::$operator for Term<$kind> {
            type Output = Term<$kind>;

            fn $method(self) -> Term<$kind> {
                std::ops::$operator::$method(&self)
            }
        }
    };
}

/// Defines methods on two terms of one sort, each by [`Term::operation`] or [`Term::relation`].
macro_rules! methods {
    ($builder:ident: $kind:ty => $result:ty; $($(#[$doc:meta])* $method:ident $name:literal,)*) => {$(
        $(#[$doc])*
        pub fn $method(&self, other: impl Operand<$kind>) -> Term<$result> {
            self.$builder($name, other)
        }
    )*};
}

pub(super) use {methods, operator, prefix_operator};

prefix_operator!([] Bool, Not, not, "not");
operator!([] Bool, BitAnd, bitand, "and");
operator!([] Bool, BitOr, bitor, "or");
operator!([] Bool, BitXor, bitxor, "xor");

/// Formulas also have the operators `!`, `&`, `|` and `^`. [`Sort::forall`] and [`Sort::exists`] make
/// quantifiers.
impl Term<Bool> {
    /// `true` or `false`.
    pub fn bool(holds: bool) -> Self {
        Term::new(Node::truth(holds))
    }

    /// The conjunction, which is true if there is no formula.
    pub fn all(formulas: impl IntoIterator<Item = impl Operand<Bool>>) -> Self {
        Term::join("and", Term::bool(true), formulas)
    }

    /// The disjunction, which is false if there is no formula.
    pub fn any(formulas: impl IntoIterator<Item = impl Operand<Bool>>) -> Self {
        Term::join("or", Term::bool(false), formulas)
    }

    /// The formula that `conclusion` holds if this one does.
    pub fn implies(&self, conclusion: impl Operand<Bool>) -> Self {
        self.operation("=>", conclusion)
    }

    /// The same formula with one more pattern, for the body of a quantifier. The quantifier gets an
    /// instance wherever all of these terms match, so together they must have all its variables.
    pub fn with_pattern(&self, terms: &[&dyn AnyTerm]) -> Self {
        if terms.is_empty() {
            return Term::new(Node::invalid("a pattern has at least one term"));
        }
        let (mut lengths, mut args) = match &self.0.op {
            Op::Patterns(lengths) => (lengths.clone(), self.0.args.clone()),
            _ => (Vec::new(), vec![Arc::clone(&self.0)]),
        };
        lengths.push(terms.len());
        args.extend(terms.iter().map(|term| term.node(&Shape::Int)));
        Term::new(Node::new(Op::Patterns(lengths), args, Shape::Bool))
    }

    /// `then` where this formula holds, and `otherwise` where it does not.
    pub fn ite<K: Kind>(&self, then: impl Borrow<Term<K>>, otherwise: impl Operand<K>) -> Term<K> {
        let (then, sort) = (&then.borrow().0, then.borrow().shape());
        let args = vec![Arc::clone(&self.0), Arc::clone(then), argument(otherwise, sort, "ite")];
        Term::new(Node::built_in("ite", args, sort.clone()))
    }
}

impl<K> Clone for Term<K> {
    fn clone(&self) -> Self {
        Term(Arc::clone(&self.0), PhantomData)
    }
}

impl<K> std::fmt::Display for Term<K> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&text::show(&self.0))
    }
}

impl<K> std::fmt::Debug for Term<K> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}
