//! The integers and the reals.

mod farkas;
mod operators;
mod rules;

use dashu_base::Abs;
use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term, Theory};

pub(super) use farkas::Forms;

use super::Description;
use crate::Checked;
use crate::model::{Evaluator, Kind, Value};
use crate::numbers::cost;
use crate::smtlib::tables::{SortForm, SortSymbol};
use crate::terms::{Application, BOOL, INT, REAL, Terms};

pub(super) static DESCRIPTION: Description = Description {
    sorts: SORTS,
    sort_name: |_, kind| if *kind == SortKind::Int { "Int".into() } else { "Real".into() },
    operators: operators::TABLES,
    reserves: operators::reserves,
    spelling: operators::spelling,
    literal: operators::decimal,
    result_sort,
    is_unspecified: |op| matches!(op, Op::DivideByZero | Op::DivByZero | Op::ModByZero),
    value,
    clause: rules::clause,
    ..Description::empty(Theory::Arithmetic, "arithmetic")
};

const SORTS: &[SortSymbol] = &[
    SortSymbol {
        name: "Int",
        form: SortForm::Applied(0, |_| SortKind::Int),
        is_reserved: |logic| logic.has(&["IA", "IRA", "IDL"]),
    },
    SortSymbol {
        name: "Real",
        form: SortForm::Applied(0, |_| SortKind::Real),
        is_reserved: |logic| logic.has(&["RA", "RDL"]),
    },
];

fn result_sort(terms: &mut Terms, application: &Application) -> Checked<Option<Sort>> {
    let &Application { op, args, sorts, given } = application;
    let are_numbers = application.is_alike() && matches!(sorts, [INT | REAL, ..]);
    Ok(match (op, sorts) {
        (Op::Number(id), []) => {
            given.filter(|&sort| sort == REAL || (sort == INT && terms.numbered(id).is_int()))
        }
        (Op::Add, &[sort, _, ..]) | (Op::Mul | Op::Div, &[sort, _]) if are_numbers => Some(sort),
        (Op::Scale, &[sort, _]) if are_numbers && terms.as_number(args[0]).is_some() => Some(sort),
        (Op::Mod, [INT, INT]) => Some(INT),
        (Op::AtMost, [_, _]) if are_numbers => Some(BOOL),
        (Op::ToReal, [INT]) | (Op::DivideByZero, [REAL]) => Some(REAL),
        (Op::Floor, [REAL]) | (Op::DivByZero | Op::ModByZero, [INT]) => Some(INT),
        _ => None,
    })
}

/// The unspecified function that `Div` or `Mod` is, where the divisor is zero.
fn by_zero(op: Op, sort: Sort) -> Op {
    match (op, sort) {
        (Op::Mod, _) => Op::ModByZero,
        (_, INT) => Op::DivByZero,
        _ => Op::DivideByZero,
    }
}

fn value(evaluator: &mut Evaluator, term: Term, args: &[Value]) -> Checked<Value> {
    let op = evaluator.terms.op(term);
    let number = match (op, args) {
        (Op::DivideByZero | Op::DivByZero | Op::ModByZero, _) => {
            return evaluator.look_up(op, term, args);
        }
        (Op::Div | Op::Mod, &[dividend, divisor]) if evaluator.values.number(divisor).is_zero() => {
            return evaluator.look_up(by_zero(op, evaluator.terms.sort(term)), term, &[dividend]);
        }
        (Op::AtMost, &[a, b]) => {
            let [a, b] = [a, b].map(|side| evaluator.values.number(side));
            evaluator.terms.work.spend(cost(a, b))?;
            return Ok((a <= b).into());
        }
        (Op::Number(id), _) => evaluator.terms.numbered(id).clone(),
        _ => compute(evaluator, term, args)?,
    };
    Ok(evaluator.values.intern(Kind::Number(number)))
}

/// The result of an operator with one or more arguments. No divisor is zero.
fn compute(evaluator: &mut Evaluator, term: Term, args: &[Value]) -> Checked<RBig> {
    let Evaluator { terms, values, .. } = evaluator;
    let op = terms.op(term);
    let mut result = values.number(args[0]).clone();
    terms.work.spend(cost(&result, &RBig::ONE))?;
    for next in args[1..].iter().map(|&arg| values.number(arg)) {
        terms.work.spend(cost(&result, next))?;
        // The remainder of `div` is never negative.
        let quotient = |a: &RBig| RBig::from((a / next.clone().abs()).floor()) * next.signum();
        result = match op {
            Op::Add => result + next,
            Op::Scale | Op::Mul => result * next,
            Op::Div if terms.sort(term) == INT => quotient(&result),
            Op::Div => result / next,
            Op::Mod => &result - quotient(&result) * next,
            _ => return Err(format!("{op:?} takes one argument")),
        };
    }
    Ok(if op == Op::Floor { result.floor().into() } else { result })
}
