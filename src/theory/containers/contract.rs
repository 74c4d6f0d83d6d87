//! What arrays, sets and multisets promise about sizes.
//!
//! They are strongly polite in the sorts that they are made of (Ranise, Ringeissen and Zarba). At a
//! new index all containers can hold the same, and the witness names an index at which two differ.

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{INT, Sorts, Terms, UNBOUNDED};

use crate::engine::{Contract, Signature, Stance};
use crate::model::sort_size;

pub(in crate::theory) const SIGNATURES: &[Signature] = &[
    Signature {
        name: "arrays",
        defines: is_array,
        has: |terms, term| subject(terms, term).is_some_and(is_array),
        contract: |sorts, sort| contract(sorts, sort, is_array),
        exception: constant_array,
        ..Signature::EMPTY
    },
    Signature {
        name: "sets",
        defines: is_set,
        has: |terms, term| subject(terms, term).is_some_and(is_set),
        contract: |sorts, sort| contract(sorts, sort, is_set),
        ..Signature::EMPTY
    },
    Signature {
        name: "multisets",
        defines: is_bag,
        has: |terms, term| subject(terms, term).is_some_and(is_bag),
        contract: |sorts, sort| match sort {
            INT => Contract::INFINITE,
            _ => contract(sorts, sort, is_bag),
        },
        ..Signature::EMPTY
    },
];

fn is_array(kind: &SortKind) -> bool {
    matches!(kind, SortKind::Array(..))
}

fn is_set(kind: &SortKind) -> bool {
    matches!(kind, SortKind::Set(_))
}

fn is_bag(kind: &SortKind) -> bool {
    matches!(kind, SortKind::Bag(_))
}

/// The kind of container that the term reads or builds.
fn subject(terms: &Terms, term: Term) -> Option<&SortKind> {
    use Op::*;
    let container = match terms.op(term) {
        Select => terms.args(term)[0],
        Store | Fill | Empty | Singleton | Union | Intersect | Minus => term,
        BagSum | BagRemove | BagSetOf => term,
        _ => return None,
    };
    Some(terms.sorts.kind(terms.sort(container)))
}

fn contract(sorts: &Sorts, sort: Sort, is_own: fn(&SortKind) -> bool) -> Contract {
    match is_own(sorts.kind(sort)) {
        true => Contract::of_compound(sorts, sort),
        false => Contract::STRONGLY_POLITE,
    }
}

/// Stores can make two constant arrays equal, but only by covering the index sort. So they can bound
/// it, unless it is too large to be covered.
fn constant_array(terms: &Terms, term: Term, _: Stance) -> Option<(Sort, Contract)> {
    let (index, _) = terms.sorts.container(terms.sort(term))?;
    let can_be_covered = || sort_size(&terms.sorts, index, &|_| 1) < UNBOUNDED;
    (terms.op(term) == Op::Fill && can_be_covered()).then_some((index, Contract::BOUNDABLE))
}
