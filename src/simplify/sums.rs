//! The normal form of a linear sum: its leaves in order, each once, and then its constant.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{TRUE, Terms};

use super::provers;
use crate::certify::{Equation, Steps};
use crate::numbers::{Linear, Rational, is_linear, is_short};

/// Whether the sum is small enough to stand in for a constant.
pub(super) fn is_small(terms: &Terms, sum: Term, max_leaves: usize) -> bool {
    is_short(terms, sum) && Linear::of(terms, sum).leaves.len() <= max_leaves
}

pub(super) fn normalise(steps: &mut Steps, sum: Term) -> Option<Equation> {
    if !is_linear(steps.terms.op(sum)) || !is_short(steps.terms, sum) {
        return None;
    }
    let normal = Linear::of(steps.terms, sum).term(steps.terms, steps.terms.sort(sum));
    (normal != sum).then(|| provers::equation(steps, provers::by_identity, sum, normal))
}

/// `a − b`, if that is plainly a constant.
pub(super) fn gap(terms: &Terms, a: Term, b: Term) -> Option<Rational> {
    let is_sum = |term: Term| is_linear(terms.op(term));
    let may_cancel = is_sum(a)
        || is_sum(b)
        || a == b
        || (terms.as_number(a).is_some() && terms.as_number(b).is_some());
    let difference = (may_cancel && is_short(terms, a) && is_short(terms, b))
        .then(|| Linear::difference(terms, a, b))?;
    difference.leaves.is_empty().then_some(difference.constant)
}

/// Decides `a ≤ b` or `a = b`, if the sides differ by a constant.
pub(super) fn compare(steps: &mut Steps, atom: Term, a: Term, b: Term) -> Option<Equation> {
    let gap = gap(steps.terms, a, b)?;
    let holds =
        if steps.terms.op(atom) == Op::AtMost { gap <= Rational::ZERO } else { gap.is_zero() };
    Some(provers::equation(steps, provers::by_comparison, atom, TRUE.negated_if(!holds)))
}

/// A product with a constant is a multiple.
pub(super) fn scale(steps: &mut Steps, product: Term, a: Term, b: Term) -> Option<Equation> {
    let (factor, other) =
        [(a, b), (b, a)].into_iter().find(|pair| steps.terms.as_number(pair.0).is_some())?;
    let multiple = steps.terms.build(Op::Scale, &[factor, other], steps.terms.sort(product));
    let equation = provers::equation(steps, provers::by_identity, product, multiple);
    Some(
        normalise(steps, multiple)
            .map_or(equation, |normal| super::rewriter::then(steps, equation, normal)),
    )
}
