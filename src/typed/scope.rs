//! What one solver's text has declared and defined, under `push` and `pop`.

use std::sync::Arc;

use super::Constructor;
use super::node::Shape;
use super::symbol::{Namespace, Symbol};
use crate::Error;
use crate::scoped::ScopedMap;

pub(super) enum Meaning {
    /// The script's n-th declared function.
    Function(u32),
    /// The script's n-th `declare-sort`.
    Sort(u32),
    Datatype(Vec<Constructor>),
    /// Anything else, such as a constructor, a definition or the name of an assertion.
    Other,
}

/// How the text has a large closed term.
#[derive(Clone, Copy)]
pub(super) enum Written {
    InPlace,
    /// As the definition of this number.
    Defined(usize),
}

#[derive(Default)]
pub(super) struct Scope {
    /// By the `id` of the symbol.
    meanings: ScopedMap<u64, Meaning>,
    names: ScopedMap<(Namespace, String), Arc<Symbol>>,
    /// By the `id` of the node.
    pub terms: ScopedMap<u64, Written>,
    /// How many terms the text has defined, in scope or not.
    pub definitions: usize,
}

crate::scoped::by_fields!(Scope: meanings, names, terms);

impl Scope {
    /// Checks that all of these can be declared together.
    pub fn admit(&self, symbols: &[(Namespace, &Arc<Symbol>)]) -> Result<(), Error> {
        let mut fellows = rustc_hash::FxHashSet::default();
        for &(namespace, symbol) in symbols {
            let key = (namespace, symbol.name.clone());
            let is_taken = self.names.get(&key).is_some() || !fellows.insert(key);
            if let Some(fault) = symbol.fault(namespace).or(is_taken.then_some("it is taken")) {
                let name = &symbol.name;
                return Err(Error::input(&format!(
                    "the name `{name}` cannot be declared: {fault}"
                )));
            }
        }
        Ok(())
    }

    pub fn declare(&mut self, namespace: Namespace, symbol: &Arc<Symbol>, meaning: Meaning) {
        self.names.insert((namespace, symbol.name.clone()), Arc::clone(symbol));
        self.meanings.insert(symbol.id, meaning);
    }

    /// Says more exactly what a name means that has just been declared.
    pub fn redefine(&mut self, namespace: Namespace, name: &str, meaning: Meaning) {
        let id = self.find(namespace, name).expect("the reader tells of each declaration").0.id;
        self.meanings.insert(id, meaning);
    }

    /// Lets a symbol that has no name be used until this scope is closed.
    pub fn allow(&mut self, symbol: &Symbol) {
        self.meanings.insert(symbol.id, Meaning::Other);
    }

    /// The declaration in scope that has this name.
    pub fn find(&self, namespace: Namespace, name: &str) -> Option<(&Arc<Symbol>, &Meaning)> {
        let symbol = self.names.get(&(namespace, name.into()))?;
        Some((symbol, self.meanings.get(&symbol.id)?))
    }

    pub fn meaning(&self, symbol: &Symbol) -> Result<&Meaning, Error> {
        self.meanings.get(&symbol.id).ok_or_else(|| {
            Error::input(&format!(
                "`{}` is not in scope: it was popped, or this solver has not declared it",
                symbol.name
            ))
        })
    }

    /// The position of the `declare-sort` of an uninterpreted sort.
    pub fn position(&self, sort: &Shape) -> Result<u32, Error> {
        self.check(sort, &[])?;
        let Shape::Uninterpreted(symbol) = sort else { unreachable!("its kind says so") };
        let &Meaning::Sort(position) = self.meaning(symbol)? else { unreachable!("it is a sort") };
        Ok(position)
    }

    /// Checks that the sort is valid, and made of sorts that are in scope or among the `fellows`.
    pub fn check(&self, sort: &Shape, fellows: &[&Shape]) -> Result<(), Error> {
        match sort {
            Shape::Invalid(message) => Err(Error::input(message)),
            _ if fellows.contains(&sort) => Ok(()),
            Shape::Uninterpreted(symbol) | Shape::Datatype(symbol) => {
                self.meaning(symbol).map(drop)
            }
            _ => sort.parts().try_for_each(|part| self.check(part, fellows)),
        }
    }
}
