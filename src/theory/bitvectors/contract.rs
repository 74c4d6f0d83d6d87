//! What bit-vectors promise about sizes: the width fixes them.

use nocert_certs::{Op, SortKind, Term};
use nocert_checker::terms::Terms;

use crate::engine::{Contract, Signature};

pub(in crate::theory) const SIGNATURES: &[Signature] = &[Signature {
    name: "bit-vectors",
    defines: |kind| matches!(kind, SortKind::BitVec(_)),
    has,
    contract: |_, _| Contract::FINITE,
    ..Signature::EMPTY
}];

fn has(terms: &Terms, term: Term) -> bool {
    use Op::*;
    match terms.op(term) {
        Number(_) => terms.sorts.width(terms.sort(term)).is_some(),
        Bit(_) | Bits | Concat | Extract(..) | BvNot | BvAnd | BvOr | BvXor | BvUlt => true,
        BvAdd | BvSub | BvMul | BvUdiv | BvUrem | BvShl | BvLshr | BvAshr => true,
        _ => false,
    }
}
