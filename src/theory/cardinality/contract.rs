//! What size literals and closure axioms promise.
//!
//! One that is only denied is a lower bound. It stays true in a larger model, and its witness is as
//! many different elements as it asks for. Any other can be an upper bound.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;

use crate::engine::{Contract, Signature, Stance};

pub(in crate::theory) const SIGNATURES: &[Signature] = &[Signature {
    name: "size bounds",
    has: |terms, term| matches!(terms.op(term), Op::Card(..)),
    contract: |_, _| Contract::STRONGLY_POLITE,
    exception: upper_bound,
    ..Signature::EMPTY
}];

fn upper_bound(terms: &Terms, bound: Term, stance: Stance) -> Option<(Sort, Contract)> {
    let sort = match terms.op(bound) {
        Op::Card(sort, _) => sort,
        Op::Forall => terms.sort(terms.args(bound)[0]),
        _ => return None,
    };
    match stance {
        Stance::Asserted => Some((sort, Contract::FINITE)),
        Stance::Open => Some((sort, Contract::BOUNDABLE)),
        Stance::Denied => None,
    }
}
