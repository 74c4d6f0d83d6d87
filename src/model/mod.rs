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
    supposed: FxHashMap<Term, Value>,
    /// Whether an `@element` is the element of its number, and no longer a witness of the search.
    are_elements_numbered: bool,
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

/// The symbol that gives a quotient or a remainder its value where the divisor is zero.
fn by_zero(terms: &Terms, term: Term) -> Option<Symbol> {
    let op = match terms.op(term) {
        Op::Div if terms.sort(term) == nocert_checker::terms::REAL => Op::DivideByZero,
        Op::Div => Op::DivByZero,
        Op::Mod => Op::ModByZero,
        _ => return None,
    };
    Some((op, Some(terms.sort(term))))
}

impl Model {
    pub fn new(
        values: Values,
        tables: FxHashMap<Symbol, Table>,
        names: FxHashMap<Value, Term>,
        known: FxHashMap<Term, Value>,
        supposed: FxHashMap<Term, Value>,
    ) -> Model {
        Model {
            values: Box::new(values),
            tables,
            names,
            verified: Vec::new(),
            known,
            supposed,
            are_elements_numbered: false,
        }
    }

    /// The number of elements of a declared sort.
    pub fn size(&self, sort: Sort) -> u32 {
        self.values.sizes.get(&sort).copied().unwrap_or(1)
    }

    /// The number that the search took a term for, which need not be what it evaluates to.
    pub fn supposed(&self, term: Term) -> Option<&dashu_ratio::RBig> {
        Some(self.values.number(*self.supposed.get(&term)?))
    }

    /// Notes the sign that the search has given a quantifier.
    pub fn suppose(&mut self, literal: Term) {
        self.supposed.insert(literal.atom(), (!literal.is_negated()).into());
    }

    pub fn take_quantifiers_as_supposed(&mut self, terms: &Terms) {
        self.known.extend(self.supposed.iter().filter(|(term, _)| terms.op(**term) == Op::Forall));
    }

    /// Lets an `@element` stand for the value that is printed as it.
    pub fn number_elements(&mut self, terms: &Terms) {
        self.known.retain(|&term, _| !terms.contents(term).element);
        self.are_elements_numbered = true;
    }

    /// Whether a closed formula is known to be true.
    pub fn holds(&mut self, terms: &Terms, formula: Term) -> bool {
        self.value(terms, formula, &[]) == Some(Value::TRUE)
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
            if let Some(symbol @ (op, Some(domain))) = symbol(terms, term).or(by_zero(terms, term))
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
