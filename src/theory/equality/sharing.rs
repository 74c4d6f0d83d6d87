//! Which terms go into the congruence closure as soon as they are registered.
//!
//! Formulas, numbers and words have theories of their own, which need no classes. So those are
//! shared only where congruence has something to say of them.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, REAL, Terms};

use crate::engine::Lemmas;
use crate::formulas::{is_application, is_numeric, is_witness};

pub(super) fn is_primitive(terms: &Terms, term: Term) -> bool {
    terms.sort(term) == BOOL || is_numeric(terms, terms.sort(term))
}

/// For a term that is no equation, `ite` or `distinct`.
pub(super) fn shares_term(terms: &Terms, term: Term) -> bool {
    !is_primitive(terms, term) || has_arguments(terms, term) || is_witness(terms.op(term))
}

/// An equation of numbers or words is shared if both its sides are anyway. So is any other between
/// unknown numbers, since the congruence closure sees a chain of those long before the simplex does.
/// Bounds do as well with constants, and with choices among them.
pub(super) fn shares_equation(lemmas: &Lemmas, sides: [Term; 2]) -> bool {
    let (terms, sort) = (&*lemmas.terms, lemmas.terms.sort(sides[0]));
    let is_shared = |side: Term| lemmas.agenda().has_node(side) || has_arguments(terms, side);
    let is_unshared = |op: Op, side: Term| terms.op(side) == op && !lemmas.agenda().has_node(side);
    let is_unknown =
        |side: Term| terms.as_number(side).is_none() && !is_unshared(Op::Cardinality, side);
    let is_link = matches!(sort, INT | REAL)
        && sides.into_iter().all(is_unknown)
        && !sides.into_iter().all(|side| is_unshared(Op::Ite, side));
    !is_numeric(terms, sort) || sides.into_iter().all(is_shared) || is_link
}

/// A count is shared only if its own theory wants that. It would bring its set along, which is most
/// often a region that no other theory should see.
fn has_arguments(terms: &Terms, term: Term) -> bool {
    let op = terms.op(term);
    is_application(op) && op != Op::Cardinality && !terms.args(term).is_empty()
}
