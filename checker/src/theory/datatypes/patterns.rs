//! `match`, which is written with testers, selectors and `ite`.

use nocert_certs::{Op, Sort, Term};
use rustc_hash::FxHashSet;

use super::{ROUNDING_MODES, constructor_named};
use crate::Checked;
use crate::smtlib::scope::Meaning;
use crate::smtlib::syntax::{Expr, Kind};
use crate::smtlib::tables::lists;
use crate::smtlib::{Bindings, Parsed, Reader};
use crate::terms::{BOOL, Sorts, TRUE};

/// The condition under which the subject matches, and what the pattern's names then stand for.
///
/// To the standard, any symbol in a pattern but the subject's constructor is a variable, which
/// matches everything. Where a person would take it for a constructor, the pattern is refused.
pub(crate) fn read_pattern(
    reader: &mut Reader,
    subject: Term,
    pattern: Expr,
) -> Parsed<(Term, Bindings)> {
    let sort = reader.terms.sort(subject);
    let (head, variables) = pattern.applied()?;
    let constructors = reader.terms.sorts.constructors(sort);
    ensure!(!constructors.is_empty(), at: pattern, "`match` needs a term of a datatype");
    match constructor_named(&reader.terms.sorts, sort, head.spelling()) {
        Some(position) if constructors[position as usize].len() == variables.len() => {
            let terms = &mut reader.terms;
            let rebuilt = terms.rebuilt(subject, position);
            let mut bindings = Vec::new();
            for (variable, &field) in variables.iter().zip(terms.args(rebuilt)) {
                let name = variable.spelling();
                ensure!(
                    !is_value_of(&terms.sorts, terms.sort(field), name),
                    at: variable,
                    "`{name}` would be a variable here, since patterns do not nest; rename it, or \
                     match on the field"
                );
                if variable.text() != "_" {
                    bindings.push((variable.name()?, field));
                }
            }
            Ok((terms.equal(subject, rebuilt), bindings))
        }
        None if pattern.kind() != Kind::Open => {
            ensure!(
                !is_constructor(reader, head)?,
                at: head,
                "`{}` is no constructor of {}, so it would match everything; rename it if it is \
                 meant as a variable",
                head.spelling(),
                reader.terms.sorts.name(sort)
            );
            Ok((TRUE, vec![(head.name()?, subject)]))
        }
        _ => Err(pattern.expected("a constructor of this datatype, with all its fields")),
    }
}

const TRUTH_VALUES: [&str; 2] = ["true", "false"];

/// Whether the name is a truth value of this sort, or one of its constructors without fields.
fn is_value_of(sorts: &Sorts, sort: Sort, name: &str) -> bool {
    match constructor_named(sorts, sort, name) {
        Some(position) => sorts.constructors(sort)[position as usize].is_empty(),
        None => sort == BOOL && TRUTH_VALUES.contains(&name),
    }
}

/// Whether the symbol is a truth value, or a constructor of any datatype in scope.
fn is_constructor(reader: &Reader, symbol: Expr) -> Parsed<bool> {
    let meanings = reader.scope.meanings(symbol.name()?);
    Ok(meanings.iter().any(|meaning| matches!(meaning, Meaning::Constructor(..)))
        || lists(ROUNDING_MODES, symbol.spelling())
        || TRUTH_VALUES.contains(&symbol.spelling()))
}

/// The `ite` for the cases, each of which is a condition on the subject and a term.
pub(crate) fn join_cases(reader: &mut Reader, subject: Term, cases: &[[Term; 2]]) -> Checked<Term> {
    let mut builder = reader.builder(None);
    let conditions: FxHashSet<Term> = cases.iter().map(|case| case[0]).collect();
    let constructors = builder.terms.sorts.constructors(builder.terms.sort(subject)).len() as u32;
    let covered = |position| conditions.contains(&builder.terms.tester(subject, position));
    let complete = conditions.contains(&TRUE) || (0..constructors).all(covered);
    let last = cases.split_last().filter(|_| complete);
    let (&[_, last], others) = last.ok_or("this `match` does not cover every constructor")?;
    let joined = others.iter().rev().try_fold(last, |otherwise, &[condition, term]| {
        let branches = builder.alike(&[term, otherwise])?;
        builder.apply(Op::Ite, &[condition, branches[0], branches[1]])
    });
    joined.map_err(|_| "the cases of this `match` have different sorts".into())
}
