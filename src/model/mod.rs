//! Models: values, the tables of symbols, and what terms mean in them.
//!
//! The evaluator here shares no code with the checker's.

mod claim;
mod enumerate;
mod evaluate;
mod sizes;
mod values;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

use crate::formulas::is_witness;

pub(crate) use claim::{definition, parameters, table_term};
pub(crate) use enumerate::base_constructor;
pub(crate) use evaluate::Evaluated;
pub(crate) use sizes::{size_under, sort_size};
pub(crate) use values::{Kind, Value, Values};

/// About a second of evaluation, for a `get-value`.
const MAX_TUPLES: u64 = 1 << 22;

/// A symbol that a model interprets: its operator and, to tell the selectors of different datatypes
/// apart, the sort of its first argument.
pub(crate) type Symbol = (Op, Option<Sort>);

/// A function, as rows and a default.
#[derive(Clone, Default)]
pub(crate) struct Table {
    pub rows: FxHashMap<Box<[Value]>, Value>,
    /// The first value of the sort, if none is given.
    pub default: Option<Value>,
    /// A term in the [`parameters`] that takes the place of the default.
    pub rule: Option<Term>,
}

impl Table {
    /// The commonest result is the default.
    pub fn new(rows: FxHashMap<Box<[Value]>, Value>) -> Table {
        let mut results: Vec<Value> = rows.values().copied().collect();
        results.sort_unstable();
        let commonest = results.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len());
        Table { default: commonest.map(|run| run[0]), rows, rule: None }
    }
}

#[derive(Clone)]
pub(crate) struct Model {
    pub values: Box<Values>,
    pub tables: FxHashMap<Symbol, Table>,
    /// For each value that a class of the congruence closure has, the oldest term in that class.
    pub names: FxHashMap<Value, Term>,
    /// Numbers and words that have one value, although the search has not made them equal.
    pub coincidences: Vec<(Term, Term)>,
    /// The quantifiers that it was built to satisfy.
    pub verified: Vec<Term>,
    /// The instances by which the search got to it.
    pub instances: Vec<Term>,
    /// Nested quantifiers over more tuples than this are not evaluated.
    pub max_tuples: u64,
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
pub(crate) fn by_zero(terms: &Terms, term: Term) -> Option<Symbol> {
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
            coincidences: Vec::new(),
            verified: Vec::new(),
            instances: Vec::new(),
            max_tuples: MAX_TUPLES,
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

    /// Notes that these formulas have been shown to hold, so that their quantifiers need no evaluation.
    pub fn take_as_true(&mut self, terms: &Terms, formulas: &[Term]) {
        let quantified = formulas.iter().filter(|&&formula| terms.contents(formula).quantifier);
        self.known
            .extend(quantified.map(|formula| (formula.atom(), (!formula.is_negated()).into())));
    }

    /// Lets an `@element` stand for the value that is printed as it.
    pub fn number_elements(&mut self) {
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
        let value = self.value(terms, term, &[]).filter(|&value| !self.values.is_rule(value))?;
        Some(self.values.term(terms, value))
    }

    /// Gives a function a term for all arguments, and drops the rows that agree with it. Returns whether
    /// all do.
    pub fn define_by_rule(
        &mut self,
        terms: &Terms,
        symbol: Symbol,
        parameters: &[Term],
        rule: Term,
    ) -> bool {
        let mut table = self.tables.remove(&symbol).unwrap_or_default();
        table.rows.retain(|args, result| {
            self.value_of_rule(
                terms,
                rule,
                &parameters.iter().copied().zip(args.iter().copied()).collect::<Vec<_>>(),
            ) != Some(*result)
        });
        match terms.contents(rule).free_variable {
            true => table.rule = Some(rule),
            false => table.default = self.value_of_rule(terms, rule, &[]),
        }
        self.forget_evaluations(terms);
        self.tables.entry(symbol).insert_entry(table).get().rows.is_empty()
    }

    /// Gives an array constant a term for what it holds at each index.
    pub fn define_array(&mut self, terms: &Terms, array: Term, rule: Term) {
        let sort = terms.sort(array);
        let value = match (!terms.contents(rule).free_variable)
            .then(|| self.value_of_rule(terms, rule, &[]))
            .flatten()
        {
            Some(held) => self.values.map(&terms.sorts, sort, held, Vec::new()),
            None => self.values.intern(sort, Kind::Rule(rule, Box::new([]))),
        };
        self.tables
            .insert((terms.op(array), None), Table { default: Some(value), ..Table::default() });
        self.forget_evaluations(terms);
    }

    /// Drops what is known of all terms but witnesses, so that each is evaluated afresh.
    pub fn forget_evaluations(&mut self, terms: &Terms) {
        self.known.retain(|&term, _| is_witness(terms.op(term)));
    }

    /// Whether the constant is an array that is given by a rule.
    pub fn is_by_rule(&self, terms: &Terms, constant: Term) -> bool {
        self.tables
            .get(&(terms.op(constant), None))
            .and_then(|table| table.default)
            .is_some_and(|value| self.values.is_rule(value))
    }

    pub fn has_arrays_by_rule(&self) -> bool {
        self.tables
            .values()
            .any(|table| table.default.is_some_and(|value| self.values.is_rule(value)))
    }

    pub fn drop_default_rows(&mut self) {
        self.tables
            .values_mut()
            .for_each(|table| table.rows.retain(|_, result| Some(*result) != table.default));
    }
}
