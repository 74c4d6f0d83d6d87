//! Uninterpreted functions, and the constructors of datatypes.

use std::sync::Arc;

use super::node::{Node, Op, Shape};
use super::symbol::Symbol;
use super::term::argument;
use super::{AnySort, AnyTerm, Bool, Datatype, Kind, Operand, Sort, Term};

/// A function from [`Solver::declare_fun`](super::Solver::declare_fun), with results of kind `K`.
pub struct Function<K> {
    pub(super) symbol: Arc<Symbol>,
    pub(super) domain: Arc<[Shape]>,
    pub(super) range: Sort<K>,
}

impl<K: Kind> Function<K> {
    /// The result for these arguments. Their number and sorts are checked when the program runs.
    pub fn apply(&self, args: &[&dyn AnyTerm]) -> Term<K> {
        let (name, needed) = (&self.symbol.text, self.domain.len());
        if args.len() != needed {
            let message = format!("the arity of `{name}` is {needed}, not {}", args.len());
            return Term::new(Node::invalid(message));
        }
        let args = args.iter().zip(&*self.domain).map(|(arg, sort)| argument(arg, sort, name));
        let op = Op::Symbol(Arc::clone(&self.symbol));
        Term::new(Node::new(op, args.collect(), self.range.0.clone()))
    }
}

impl<K> Clone for Function<K> {
    fn clone(&self) -> Self {
        let (symbol, domain) = (Arc::clone(&self.symbol), Arc::clone(&self.domain));
        Function { symbol, domain, range: self.range.clone() }
    }
}

impl<K> std::fmt::Debug for Function<K> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.symbol.text)
    }
}

/// The definition of an algebraic datatype, for
/// [`Solver::declare_datatypes`](super::Solver::declare_datatypes).
///
/// It has its sort from the start, so the fields of several datatypes can refer to each other.
#[derive(Debug)]
pub struct Definition {
    pub(super) sort: Sort<Datatype>,
    pub(super) constructors: Vec<Constructor>,
}

impl Definition {
    /// A datatype with no constructors yet.
    pub fn new(name: &str) -> Definition {
        Definition { sort: Sort::new(Shape::Datatype(Symbol::new(name))), constructors: Vec::new() }
    }

    /// The sort that is being defined.
    pub fn sort(&self) -> Sort<Datatype> {
        self.sort.clone()
    }

    pub(super) fn symbol(&self) -> &Arc<Symbol> {
        let Shape::Datatype(symbol) = &self.sort.0 else { unreachable!("it was made so") };
        symbol
    }

    /// Adds a constructor, with the name and the sort of each field.
    pub fn constructor(&mut self, name: &str, fields: &[(&str, &dyn AnySort)]) -> Constructor {
        let domain = fields.iter().map(|(_, sort)| sort.shape().clone()).collect();
        let constructor = Constructor {
            function: Function { symbol: Symbol::new(name), domain, range: self.sort() },
            selectors: fields.iter().map(|(name, _)| Symbol::new(name)).collect(),
        };
        self.constructors.push(constructor.clone());
        constructor
    }
}

/// A constructor of a datatype, with its tester and its selectors.
#[derive(Clone)]
pub struct Constructor {
    pub(super) function: Function<Datatype>,
    pub(super) selectors: Arc<[Arc<Symbol>]>,
}

impl Constructor {
    /// The value with these fields.
    pub fn apply(&self, fields: &[&dyn AnyTerm]) -> Term<Datatype> {
        self.function.apply(fields)
    }

    /// The formula that the term was made by this constructor.
    pub fn test(&self, term: impl Operand<Datatype>) -> Term<Bool> {
        self.inspect(self.function.symbol.tester(), term, Shape::Bool)
    }

    /// The field of this name, which must be of kind `K`. A model may give it any value if the term
    /// was made by another constructor.
    pub fn field<K: Kind>(&self, name: &str, term: impl Operand<Datatype>) -> Term<K> {
        match self.fields().find(|(selector, _)| selector.name == name) {
            Some((selector, sort)) => {
                self.inspect(Arc::clone(selector), term, super::sort::of_kind::<K>(sort))
            }
            None => Term::new(Node::invalid(format!("`{self:?}` has no field `{name}`"))),
        }
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = (&Arc<Symbol>, &Shape)> {
        self.selectors.iter().zip(&*self.function.domain)
    }

    fn inspect<K: Kind>(&self, symbol: Arc<Symbol>, term: impl AnyTerm, sort: Shape) -> Term<K> {
        let args = vec![argument(term, &self.function.range.0, &symbol.text)];
        Term::new(Node::new(Op::Symbol(symbol), args, sort))
    }
}

impl std::fmt::Debug for Constructor {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.function.fmt(out)
    }
}
