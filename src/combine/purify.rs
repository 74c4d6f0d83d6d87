//! Purification.

use nocert_certs::{Op, Term};
use nocert_checker::smtlib::Query;
use nocert_checker::terms::Terms;

/// The terms that an arrangement is over.
pub(super) fn arranged_terms(terms: &mut Terms, query: &Query) -> Vec<Term> {
    let mut constants = Vec::new();
    for &n in &query.functions {
        let function = &terms.functions[n as usize];
        if function.domain.is_empty() && terms.sorts.is_declared(function.range) {
            constants.push(terms.build(Op::Function(n), &[], function.range));
        }
    }
    constants
}
