//! Rewrites of bit-vector terms.

use nocert_certs::{Op, Term};

use super::provers;
use crate::certify::{Equation, Gates, Steps};
use crate::numbers::words;

/// Wider constants are not multiplied here: the proof of that is a circuit.
const MAX_FOLDED_WIDTH: u32 = 256;

pub(super) fn apply(steps: &mut Steps, term: Term) -> Option<Equation> {
    let terms = &mut *steps.terms;
    let (op, args, sort) = (
        terms.op(term),
        smallvec::SmallVec::<[Term; 3]>::from_slice(terms.args(term)),
        terms.sort(term),
    );
    let is_operator = !crate::formulas::is_application(op) && op != Op::Ite;
    if is_operator
        && args.iter().all(|&arg| {
            terms.as_number(arg).is_some() && words::width(terms, arg) <= MAX_FOLDED_WIDTH
        })
    {
        let value = Gates(terms).circuit(op, &args, sort);
        return Some(provers::equation(steps, provers::by_circuit, term, value));
    }
    None
}
