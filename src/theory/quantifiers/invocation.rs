//! Single-invocation quantifiers over words and truth values (Reynolds and others): `∀x. φ(x, f(x))`,
//! where each function is applied to all the variables. They are what is left of `∀x ∃y. φ(x, y)`.
//!
//! Results `y` that serve at one point serve wherever `φ(x, y)` holds. So the few instances that a
//! model satisfies suggest a list of cases for the functions, and a counterexample adds a case.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashMap;

use super::completion::head;
use crate::formulas::{has_quantifier, prefix, replace};
use crate::model::{Model, Value, symbol};
use crate::numbers::words::is_word;
use crate::tuning;

/// That each application has its result where the condition holds.
pub(super) struct Case {
    pub condition: Term,
    pub results: Vec<(Term, Term)>,
}

/// The applications in the body, if they are of this shape.
fn applications(terms: &Terms, body: Term) -> Option<Vec<Term>> {
    let variables = terms.free_variables(body);
    let is_bits = |&term: &Term| terms.sort(term) == BOOL || is_word(terms, term);
    if has_quantifier(terms, &[body]) || !variables.iter().all(is_bits) {
        return None;
    }
    let mut found = terms.subterms(&[body]);
    found.retain(|&term| {
        matches!(terms.op(term), Op::Function(_)) && terms.contents(term).free_variable
    });
    let is_single = |(at, &term): (usize, &Term)| {
        head(terms, term).is_some_and(|(_, args)| args.len() == variables.len())
            && found[..at].iter().all(|&earlier| terms.op(earlier) != terms.op(term))
    };
    found.iter().enumerate().all(is_single).then_some(found)
}

/// The cases that the rows of the model's tables suggest. There are none for another quantifier.
pub(super) fn cases(
    terms: &mut Terms,
    tuning: &tuning::Quantifiers,
    model: &mut Model,
    forall: Term,
) -> Vec<Case> {
    let body = prefix(terms, forall, usize::MAX).1;
    let applications = applications(terms, body).unwrap_or_default();
    let Some(&first) = applications.first() else { return Vec::new() };
    let table = symbol(terms, first).and_then(|symbol| model.tables.get(&symbol));
    let points: Vec<Vec<(Term, Value)>> = (table.into_iter().flat_map(|table| table.rows.keys()))
        .map(|args| terms.args(first).iter().copied().zip(args.iter().copied()).collect())
        .collect();
    let mut cases: Vec<Case> = Vec::new();
    for point in points {
        if cases.len() == tuning.max_cases || !tuning.single_invocation.allows() {
            break;
        }
        let result = |&application: &Term| {
            let value = model.value(terms, application, &point)?;
            Some((application, model.values.term(terms, value)))
        };
        let results: Option<Vec<(Term, Term)>> = applications.iter().map(result).collect();
        if let Some(results) = results
            && cases.iter().all(|case| case.results != results)
        {
            let known: FxHashMap<Term, Term> = results.iter().copied().collect();
            let condition = replace(terms, body, &mut |_, term| Some(known.get(&term).copied()));
            cases.extend(condition.map(|condition| Case { condition, results }));
        }
    }
    cases
}
