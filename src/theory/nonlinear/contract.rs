//! Products and quotients are part of arithmetic, and leave its sorts infinite.

use nocert_certs::Op;

use crate::engine::{Contract, Signature};

pub(in crate::theory) const SIGNATURES: &[Signature] = &[Signature {
    name: "arithmetic",
    is_extension: true,
    has: |terms, term| matches!(terms.op(term), Op::Mul | Op::Div | Op::Mod),
    contract: |_, _| Contract::INFINITE,
    ..Signature::EMPTY
}];
