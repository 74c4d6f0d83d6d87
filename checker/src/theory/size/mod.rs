//! The sizes of sorts, and the elements of a declared one. `|S| ≤ k` is the literal
//! `(_ fmf.card S k)`.

mod rules;

use nocert_certs::{Op, Sort, Term, Theory};

use super::{Description, NO_VALUE};
use crate::Checked;
use crate::model::{Evaluator, Kind, Value};
use crate::smtlib::syntax::Expr;
use crate::smtlib::tables::Reading::Symbolic;
use crate::smtlib::{Parsed, Reader};
use crate::terms::{Application, BOOL, Terms};

pub(super) static DESCRIPTION: Description = Description {
    operators: &[&[("fmf.card", Symbolic(bound))]],
    result_sort,
    value,
    clause: rules::clause,
    ..Description::empty(Theory::Size, "size")
};

fn bound(reader: &mut Reader, identifier: Expr, args: &[Term]) -> Parsed<Term> {
    let [_, _, sort, size] = identifier.shaped("(_ fmf.card SORT NUMERAL)")?;
    ensure!(args.is_empty(), at: identifier, "`fmf.card` takes no arguments");
    let declared = reader.sort(sort)?;
    let size = size.numeral()?;
    let is_declared = reader.terms.sorts.is_declared(declared);
    ensure!(is_declared, at: sort, "expected a sort from `declare-sort`");
    Ok(reader.terms.card(declared, size))
}

fn result_sort(terms: &mut Terms, application: &Application) -> Checked<Option<Sort>> {
    Ok(match (application.op, application.sorts) {
        (Op::Card(..), []) => Some(BOOL),
        (Op::Element(_), []) => application.given.filter(|&sort| terms.sorts.is_declared(sort)),
        (Op::Outside, &[sort, ..]) => application.is_alike().then_some(sort),
        _ => None,
    })
}

fn value(evaluator: &mut Evaluator, term: Term, _: &[Value]) -> Checked<Value> {
    match evaluator.terms.op(term) {
        Op::Card(sort, most) => Ok((evaluator.sort_size(sort) <= most.into()).into()),
        Op::Element(position) => {
            let size = evaluator.size(evaluator.terms.sort(term));
            ensure!(position < size, "element {position} is beyond its sort's size");
            Ok(evaluator.values.intern(Kind::Element(position)))
        }
        _ => Err(NO_VALUE.into()),
    }
}
