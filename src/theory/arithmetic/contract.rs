//! What arithmetic promises about sizes: its sorts are infinite.

use nocert_certs::{Op, SortKind, Term};
use nocert_checker::terms::Terms;

use crate::engine::{Contract, Signature};

pub(in crate::theory) const SIGNATURES: &[Signature] = &[Signature {
    name: "arithmetic",
    defines: |kind| matches!(kind, SortKind::Int | SortKind::Real),
    has,
    contract: |_, _| Contract::INFINITE,
    ..Signature::EMPTY
}];

fn has(terms: &Terms, term: Term) -> bool {
    use Op::*;
    match terms.op(term) {
        Number(_) => terms.sorts.width(terms.sort(term)).is_none(),
        Add | Scale | AtMost | ToReal | Floor | DivideByZero | DivByZero | ModByZero => true,
        _ => false,
    }
}
