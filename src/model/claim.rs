//! A model as a certificate states it, and the formulas that its tables amount to.

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms};
use rustc_hash::FxHashSet;

use super::{Kind, Model, Symbol, Value, by_zero, symbol};
use crate::input::Snapshot;

/// The parameters of a definition.
pub(crate) fn parameters(terms: &mut Terms, domain: &[Sort]) -> Vec<Term> {
    (0..)
        .zip(domain)
        .map(|(position, &sort)| terms.build(Op::Variable(position), &[], sort))
        .collect()
}

/// What the table gives for its [`parameters`].
pub(crate) fn table_term(terms: &mut Terms, table: &nocert_certs::Table) -> Term {
    let parameters = parameters(terms, &table.domain);
    table.rows.iter().rev().fold(table.default, |otherwise, (key, value)| {
        let tests: Vec<Term> = parameters
            .iter()
            .zip(key)
            .map(|(&parameter, &arg)| terms.equal(parameter, arg))
            .collect();
        let is_key = terms.and(&tests);
        terms.ite(is_key, *value, otherwise)
    })
}

/// The formula that says that the symbol is what its table says, as the checker states it.
pub(crate) fn definition(terms: &mut Terms, table: &nocert_certs::Table) -> Term {
    let (mut variables, range) = (parameters(terms, &table.domain), terms.sort(table.default));
    let applied = match table.op {
        Op::Field(..) => return TRUE,
        Op::Function(n) if terms.functions[n as usize].domain.len() < variables.len() => {
            let array = terms.build(table.op, &[], terms.functions[n as usize].range);
            terms.build(Op::Select, &[array, variables[0]], range)
        }
        op => terms.build(op, &variables, range),
    };
    let body = table_term(terms, table);
    variables.push(terms.equal(applied, body));
    if let [equation] = variables[..] {
        equation
    } else {
        terms.build(Op::Forall, &variables, BOOL)
    }
}

impl Model {
    /// The model of a query, over the terms of the store.
    pub fn claim(&mut self, terms: &mut Terms, query: &Snapshot) -> nocert_certs::Model {
        let declared = query
            .functions
            .iter()
            .map(|&n| (Op::Function(n), terms.functions[n as usize].domain.first().copied()));
        let mut symbols: Vec<Symbol> = declared.collect();
        let (mut seen, in_scope) =
            (FxHashSet::default(), query.sorts.iter().collect::<FxHashSet<_>>());
        let is_in_scope = |domain: Sort| {
            terms
                .sorts
                .reachable([domain])
                .iter()
                .all(|sort| !terms.sorts.is_declared(*sort) || in_scope.contains(sort))
        };
        let built_in = (0..terms.count())
            .map(Term::at)
            .filter(|&term| !matches!(terms.op(term), Op::Function(_)));
        let built_in = built_in.filter_map(|term| symbol(terms, term).or(by_zero(terms, term)));
        symbols.extend(
            built_in.filter(|&symbol| seen.insert(symbol) && symbol.1.is_some_and(is_in_scope)),
        );
        nocert_certs::Model {
            sizes: query.sorts.iter().map(|&sort| (sort, self.size(sort))).collect(),
            tables: symbols.into_iter().map(|symbol| self.table(terms, symbol)).collect(),
        }
    }

    /// The table of a symbol, over the terms of the store.
    pub fn table(
        &mut self,
        terms: &mut Terms,
        symbol @ (op, first): Symbol,
    ) -> nocert_certs::Table {
        let (mut domain, range) = match (op, first) {
            (Op::Function(n), _) => {
                (terms.functions[n as usize].domain.clone(), terms.functions[n as usize].range)
            }
            (Op::Field(constructor, field), Some(whole)) => {
                (vec![whole], terms.sorts.constructors(whole)[constructor as usize][field as usize])
            }
            (_, number) => (Vec::from_iter(number), number.expect("a division has an argument")),
        };
        let table = self.tables.get(&symbol);
        let default = table
            .and_then(|table| table.default)
            .unwrap_or_else(|| self.values.nth(&terms.sorts, range, 0));
        let mut rule = table.and_then(|table| table.rule);
        let all = table
            .into_iter()
            .flat_map(|table| &table.rows)
            .filter(|row| rule.is_some() || *row.1 != default);
        let mut rows: Vec<(Vec<Value>, Value)> =
            all.map(|(args, &result)| (args.to_vec(), result)).collect();
        if let (Kind::Rule(term, stored), &SortKind::Array(index, _)) =
            (self.values.kind(default), terms.sorts.kind(range))
        {
            (domain, rule, rows) = (
                vec![index],
                Some(*term),
                stored.iter().map(|&(index, held)| (vec![index], held)).collect(),
            );
        }
        rows.sort_unstable();
        let mut write = |value: Value| self.values.term(terms, value);
        let rows = rows
            .into_iter()
            .map(|(args, result)| (args.into_iter().map(&mut write).collect(), write(result)))
            .collect();
        nocert_certs::Table { op, domain, rows, default: rule.unwrap_or_else(|| write(default)) }
    }
}
