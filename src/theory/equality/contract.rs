//! What equality promises about sizes.

use nocert_certs::{Op, SortKind};

use crate::engine::{Contract, Signature};

pub(in crate::theory) const SIGNATURES: &[Signature] = &[
    // The two truth values, where they are arguments or elements.
    Signature {
        name: "Booleans",
        defines: |kind| *kind == SortKind::Bool,
        contract: |_, _| Contract::FINITE,
        ..Signature::EMPTY
    },
    // Only the elements that terms name matter, so others can be added or dropped.
    Signature {
        name: "equality",
        has: |terms, term| matches!(terms.op(term), Op::Function(_)),
        contract: |_, _| Contract::STRONGLY_POLITE,
        ..Signature::EMPTY
    },
];
