//! Sorts and terms without their static types: immutable graphs that belong to no solver.

use std::borrow::Cow;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_ratio::RBig;

use super::symbol::{Symbol, fresh_id};

/// A sort. It is written with few symbols, so functions may recurse on it.
#[derive(Clone, PartialEq, Eq)]
pub enum Shape {
    Bool,
    Int,
    Real,
    BitVec(u32),
    Array(Arc<Shape>, Arc<Shape>),
    Set(Arc<Shape>),
    Bag(Arc<Shape>),
    Uninterpreted(Arc<Symbol>),
    Datatype(Arc<Symbol>),
    /// The first mistake that was made in building a sort or a term.
    Invalid(Arc<str>),
}

/// The most symbols that the reader takes in one sort.
const MAX_SORT_SYMBOLS: usize = 250;

impl Shape {
    pub(super) fn invalid(message: impl Into<Arc<str>>) -> Shape {
        Shape::Invalid(message.into())
    }

    pub(super) fn bit_vec(width: u64) -> Shape {
        let most = nocert_checker::Limits::default().max_width;
        match u32::try_from(width) {
            Ok(width) if (1..=most).contains(&width) => Shape::BitVec(width),
            _ => Shape::invalid(format!("a bit-vector has 1 to {most} bits, not {width}")),
        }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Shape> {
        let parts = match self {
            Shape::Array(index, element) => [Some(&**index), Some(&**element)],
            Shape::Set(element) | Shape::Bag(element) => [Some(&**element), None],
            _ => [None, None],
        };
        parts.into_iter().flatten()
    }

    fn symbols(&self) -> usize {
        1 + self.parts().map(Shape::symbols).sum::<usize>()
    }

    /// A container, unless a part of it is invalid or it is too long.
    pub(super) fn checked(self) -> Shape {
        if let Some(invalid) = self.parts().find(|part| part.is_invalid()) {
            return invalid.clone();
        }
        match self.symbols() {
            ..=MAX_SORT_SYMBOLS => self,
            _ => Shape::invalid(format!("a sort has more than {MAX_SORT_SYMBOLS} symbols")),
        }
    }

    pub(super) fn is_invalid(&self) -> bool {
        matches!(self, Shape::Invalid(_))
    }

    /// The sort of an array's indices, or of the members of a set or multiset.
    pub(super) fn key(&self) -> &Shape {
        self.parts().next().unwrap_or(self)
    }

    /// The sort of an array's elements.
    pub(super) fn element(&self) -> &Shape {
        self.parts().last().unwrap_or(self)
    }

    /// That of a bit-vector, and 0 for any other sort.
    pub(super) fn width(&self) -> u64 {
        if let Shape::BitVec(width) = *self { width.into() } else { 0 }
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Shape::Bool => out.write_str("Bool"),
            Shape::Int => out.write_str("Int"),
            Shape::Real => out.write_str("Real"),
            Shape::BitVec(width) => write!(out, "(_ BitVec {width})"),
            Shape::Array(index, element) => write!(out, "(Array {index} {element})"),
            Shape::Set(element) => write!(out, "(Set {element})"),
            Shape::Bag(element) => write!(out, "(Bag {element})"),
            Shape::Uninterpreted(symbol) | Shape::Datatype(symbol) => out.write_str(&symbol.text),
            Shape::Invalid(message) => write!(out, "<{message}>"),
        }
    }
}

pub(super) enum Op {
    /// Written as it is.
    BuiltIn(Cow<'static, str>),
    /// Written `(as NAME SORT)`.
    Qualified(&'static str),
    Symbol(Arc<Symbol>),
    Number(RBig),
    /// The sort has at most this many elements.
    AtMost(Shape, u32),
    /// An element of an uninterpreted sort in one model.
    Element {
        model: u64,
        index: u32,
    },
    Variable,
    /// `forall` or `exists`. The arguments are a variable that no other node binds, and the body.
    Quantifier(&'static str),
    /// The arguments are a formula, and then the terms of its patterns, which have these lengths.
    Patterns(Vec<usize>),
}

/// A term. One whose sort is [`Shape::Invalid`] has no arguments and is no argument.
pub struct Node {
    pub(super) id: u64,
    pub(super) op: Op,
    pub(super) sort: Shape,
    pub(super) args: Vec<Arc<Node>>,
    /// About how many symbols it has when written as a tree. The count saturates.
    pub(super) size: usize,
    /// The `id`s of its free variables, in order, so the innermost is the last.
    pub(super) free: Vec<u64>,
}

impl Node {
    /// The application, or else the first mistake in it.
    pub(super) fn new(op: Op, mut args: Vec<Arc<Node>>, sort: Shape) -> Arc<Node> {
        if let Some(invalid) = args.iter().find(|arg| arg.sort.is_invalid()) {
            return Arc::clone(invalid);
        } else if sort.is_invalid() {
            args.clear();
        }
        let id = fresh_id();
        let mut free: Vec<u64> = args.iter().flat_map(|arg| &arg.free).copied().collect();
        free.sort_unstable();
        free.dedup();
        let mut size = args.iter().map(|arg| arg.size).fold(1, usize::saturating_add);
        match (&op, &args[..]) {
            (Op::Variable, _) => free.push(id),
            (Op::Quantifier(_), [bound, _]) => free.retain(|&variable| variable != bound.id),
            (Op::Number(number), _) => {
                size += (number.numerator().bit_len() + number.denominator().bit_len()) / 64
            }
            _ => {}
        }
        Arc::new(Node { id, op, sort, args, size, free })
    }

    pub(super) fn built_in(
        name: impl Into<Cow<'static, str>>,
        args: Vec<Arc<Node>>,
        sort: Shape,
    ) -> Arc<Node> {
        Node::new(Op::BuiltIn(name.into()), args, sort)
    }

    pub(super) fn invalid(message: impl Into<Arc<str>>) -> Arc<Node> {
        Node::new(Op::BuiltIn("".into()), Vec::new(), Shape::invalid(message))
    }

    pub(super) fn truth(holds: bool) -> Arc<Node> {
        Node::built_in(if holds { "true" } else { "false" }, Vec::new(), Shape::Bool)
    }

    /// The number must be one of the sort's.
    pub(super) fn number(number: impl Into<RBig>, sort: Shape) -> Arc<Node> {
        Node::new(Op::Number(number.into()), Vec::new(), sort)
    }

    /// This term, if it has the sort that `user` needs.
    pub(super) fn expect(self: Arc<Node>, sort: &Shape, user: &str) -> Arc<Node> {
        match (&self.sort, sort) {
            (found, _) if found == sort || found.is_invalid() => self,
            (_, Shape::Invalid(message)) => Node::invalid(Arc::clone(message)),
            (found, _) if found.to_string() == sort.to_string() => Node::invalid(format!(
                "`{user}` needs a term of sort {sort}, and this one is of another declaration of \
                 that sort"
            )),
            (found, _) => {
                Node::invalid(format!("`{user}` needs a term of sort {sort}, not {found}"))
            }
        }
    }
}

/// Frees the arguments in a loop, since the default would recurse as deep as the term is.
impl Drop for Node {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.args);
        while let Some(arg) = pending.pop() {
            if let Some(mut last) = Arc::into_inner(arg) {
                pending.append(&mut last.args);
            }
        }
    }
}
