//! Models: values, the tables of symbols, and what terms mean in them.
//!
//! The evaluator here shares no code with the checker's.

mod enumerate;
mod evaluate;
mod sizes;
mod values;

use crate::input::Snapshot;
use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use enumerate::base_constructor;
pub(crate) use sizes::{size_under, sort_size};
pub(crate) use values::{Kind, Value, Values};

/// A symbol that a model interprets: its operator and, to tell the selectors of different datatypes
/// apart, the sort of its first argument.
pub(crate) type Symbol = (Op, Option<Sort>);

/// A function, as rows and a default.
#[derive(Clone, Default)]
pub(crate) struct Table {
    pub rows: FxHashMap<Box<[Value]>, Value>,
    /// The first value of the sort, if none is given.
    pub default: Option<Value>,
}

impl Table {
    /// The commonest result is the default.
    pub fn new(rows: FxHashMap<Box<[Value]>, Value>) -> Table {
        let mut results: Vec<Value> = rows.values().copied().collect();
        results.sort_unstable();
        let commonest = results.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len());
        Table { default: commonest.map(|run| run[0]), rows }
    }
}

#[derive(Clone)]
pub(crate) struct Model {
    pub values: Box<Values>,
    pub tables: FxHashMap<Symbol, Table>,
    /// For each value that a class of the congruence closure has, the oldest term in that class.
    pub names: FxHashMap<Value, Term>,
    /// The quantifiers that it was built to satisfy.
    pub verified: Vec<Term>,
    /// The values of the closed terms that have been evaluated, and of the search's witnesses.
    known: FxHashMap<Term, Value>,
}

/// The symbol of an application, if its meaning is for the model to give.
pub(crate) fn symbol(terms: &Terms, term: Term) -> Option<Symbol> {
    let op = terms.op(term);
    let is_open = matches!(
        op,
        Op::Function(_) | Op::Field(..) | Op::DivideByZero | Op::DivByZero | Op::ModByZero
    );
    is_open.then(|| (op, terms.args(term).first().map(|&arg| terms.sort(arg))))
}

impl Model {
    pub fn new(
        values: Values,
        tables: FxHashMap<Symbol, Table>,
        names: FxHashMap<Value, Term>,
        known: FxHashMap<Term, Value>,
    ) -> Model {
        Model { values: Box::new(values), tables, names, verified: Vec::new(), known }
    }

    /// The number of elements of a declared sort.
    pub fn size(&self, sort: Sort) -> u32 {
        self.values.sizes.get(&sort).copied().unwrap_or(1)
    }

    /// The value of a witness that the search has met. An `@element`'s need not have its number.
    pub fn witness(&self, witness: Term) -> Option<Value> {
        self.known.get(&witness).copied()
    }

    /// Gives a declared constant the value of a closed term.
    pub fn define(&mut self, terms: &Terms, constant: Term, term: Term) {
        if let Some(value) = self.value(terms, term, &[]) {
            self.tables.insert(
                (terms.op(constant), None),
                Table { default: Some(value), ..Table::default() },
            );
            self.known.insert(constant, value);
        }
    }

    /// The value of a closed term, as a term. There is none for a witness, or for a quantifier over
    /// too many values.
    pub fn evaluate(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        let value = self.value(terms, term, &[])?;
        Some(self.values.term(terms, value))
    }

    /// The model of a query as a certificate states it, over the terms of the store.
    pub fn claim(&mut self, terms: &mut Terms, query: &Snapshot) -> nocert_certs::Model {
        let declared =
            query.functions.iter().map(|&n| (Op::Function(n), &terms.functions[n as usize]));
        let mut symbols: Vec<_> = declared.map(|(op, f)| (op, f.domain.clone(), f.range)).collect();
        let (mut seen, in_scope) =
            (FxHashSet::default(), query.sorts.iter().collect::<FxHashSet<_>>());
        for term in (0..terms.count())
            .map(Term::at)
            .filter(|&term| !matches!(terms.op(term), Op::Function(_)))
        {
            if let Some(symbol @ (op, Some(domain))) = symbol(terms, term)
                && seen.insert(symbol)
                && (terms.sorts.reachable([domain]).iter())
                    .all(|sort| !terms.sorts.is_declared(*sort) || in_scope.contains(sort))
            {
                symbols.push((op, vec![domain], terms.sort(term)));
            }
        }
        nocert_certs::Model {
            sizes: query.sorts.iter().map(|&sort| (sort, self.size(sort))).collect(),
            tables: symbols
                .into_iter()
                .map(|(op, domain, range)| self.table(terms, op, domain, range))
                .collect(),
        }
    }

    fn table(
        &mut self,
        terms: &mut Terms,
        op: Op,
        domain: Vec<Sort>,
        range: Sort,
    ) -> nocert_certs::Table {
        let table = self.tables.get(&(op, domain.first().copied()));
        let default = table
            .and_then(|table| table.default)
            .unwrap_or_else(|| self.values.nth(&terms.sorts, range, 0));
        let mut rows: Vec<_> = table
            .into_iter()
            .flat_map(|table| &table.rows)
            .filter(|row| *row.1 != default)
            .collect();
        rows.sort_unstable();
        let mut write = |value: Value| self.values.term(terms, value);
        let rows = rows
            .into_iter()
            .map(|(args, &result)| (args.iter().map(|&arg| write(arg)).collect(), write(result)));
        let rows = rows.collect();
        nocert_certs::Table { op, domain, rows, default: write(default) }
    }
}
