//! SMT-LIB's theory `Core`, and the sorts and functions that a script declares. Every problem uses
//! it.

mod operators;
mod rules;

use nocert_certs::{Op, Sort, SortKind, Term, Theory};
use rustc_hash::FxHashSet;

use super::{Description, NO_VALUE};
use crate::Checked;
use crate::model::{Evaluator, FALSE, Kind, TRUE, Value};
use crate::smtlib::quoted;
use crate::smtlib::tables::{SortForm, SortSymbol, lists};
use crate::terms::{Application, BOOL, Sorts, Terms, UNBOUNDED};

pub(super) static DESCRIPTION: Description = Description {
    sorts: &[SortSymbol {
        name: "Bool",
        form: SortForm::Applied(0, |_| SortKind::Bool),
        is_reserved: |_| true,
    }],
    sort_name,
    // That of a declared sort is given by a model or by a bound.
    size: |_, sort, _| if sort == BOOL { 2 } else { UNBOUNDED },
    operators: &[operators::STANDARD, operators::EXTENSIONS],
    reserves: |_, name| lists(operators::STANDARD, name),
    result_sort,
    value,
    all_values,
    clause: rules::clause,
    ..Description::empty(Theory::Logic, "logic")
};

fn sort_name(sorts: &Sorts, kind: &SortKind) -> String {
    match *kind {
        SortKind::Declared(n, _) => quoted(&sorts.declared[n as usize].0),
        SortKind::Unsupported(ref name) => name.0.clone(),
        SortKind::Parameter(n) => format!("T{n}"),
        _ => "Bool".into(),
    }
}

fn result_sort(terms: &mut Terms, application: &Application) -> Checked<Option<Sort>> {
    Ok(match (application.op, application.sorts) {
        (Op::True, []) => Some(BOOL),
        (Op::And, sorts) => sorts.iter().all(|&sort| sort == BOOL).then_some(BOOL),
        (Op::Equal, [_, _]) | (Op::Distinct, _) => application.is_alike().then_some(BOOL),
        (Op::Ite, &[BOOL, a, b]) => (a == b).then_some(a),
        (Op::Function(n), sorts) => {
            terms.functions.get(n as usize).filter(|f| f.domain == sorts).map(|f| f.range)
        }
        _ => None,
    })
}

/// `and` and `ite` need not have a value for each argument, so the evaluator's loop has them.
fn value(evaluator: &mut Evaluator, term: Term, args: &[Value]) -> Checked<Value> {
    match (evaluator.terms.op(term), args) {
        (Op::True, _) => Ok(TRUE),
        (Op::Equal, [a, b]) => Ok((a == b).into()),
        (Op::Distinct, _) => Ok((FxHashSet::from_iter(args).len() == args.len()).into()),
        (op @ Op::Function(_), _) => evaluator.look_up(op, term, args),
        _ => Err(NO_VALUE.into()),
    }
}

fn all_values(evaluator: &mut Evaluator, sort: Sort, size: usize) -> Checked<Vec<Value>> {
    if sort == BOOL {
        return Ok(vec![FALSE, TRUE]);
    }
    Ok((0..size as u32).map(|n| evaluator.values.intern(Kind::Element(n))).collect())
}
