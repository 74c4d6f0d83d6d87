//! What sets and multisets promise about sizes once they are counted.
//!
//! They stay shiny in their elements: a new element can lie outside all of them, and the counts of
//! the regions give the smallest sizes. But they lose their strong witness, because a count can ask
//! for any number of elements that no term names.

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{INT, Sorts, Terms};

use crate::engine::{Contract, Signature};

pub(in crate::theory) const SIGNATURES: &[Signature] = &[
    Signature {
        name: "sets",
        is_extension: true,
        has: |terms, term| matches!(counted(terms, term), Some(SortKind::Set(_))),
        contract: |sorts, sort| contract(sorts, sort, matches!(sorts.kind(sort), SortKind::Set(_))),
        ..Signature::EMPTY
    },
    Signature {
        name: "multisets",
        is_extension: true,
        has: |terms, term| matches!(counted(terms, term), Some(SortKind::Bag(_))),
        contract: |sorts, sort| contract(sorts, sort, matches!(sorts.kind(sort), SortKind::Bag(_))),
        ..Signature::EMPTY
    },
];

/// The kind of container that the term is the count of.
fn counted(terms: &Terms, term: Term) -> Option<&SortKind> {
    Some(terms.sorts.kind(terms.sort(terms.args_of(Op::Cardinality, term)?[0])))
}

fn contract(sorts: &Sorts, sort: Sort, is_own: bool) -> Contract {
    match sort {
        _ if is_own => Contract::of_compound(sorts, sort),
        INT => Contract::INFINITE,
        _ => Contract::SHINY,
    }
}
