//! The normal form of a linear sum: its leaves in order, each once, and then its constant.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{TRUE, Terms};
use smallvec::SmallVec;

use super::provers;
use crate::certify::{Equation, Steps};
use crate::numbers::{Polynomial, Rational};

/// A sum of more subterms is left alone, so that a long chain of sums costs linear time.
const MAX_SUBTERMS: usize = 48;

fn is_linear(op: Op) -> bool {
    matches!(op, Op::Add | Op::Scale | Op::ToReal)
}

pub(super) fn is_short(terms: &Terms, sum: Term) -> bool {
    let (mut pending, mut count) = (SmallVec::<[Term; 8]>::from_slice(&[sum]), 0);
    while let Some(term) = pending.pop().filter(|_| count <= MAX_SUBTERMS) {
        if is_linear(terms.op(term)) {
            count += terms.args(term).len();
            pending.extend(terms.args(term).iter().take(MAX_SUBTERMS).copied());
        }
    }
    count <= MAX_SUBTERMS
}

/// Whether the sum is small enough to stand in for a constant.
pub(super) fn is_small(terms: &Terms, sum: Term, max_leaves: usize) -> bool {
    is_short(terms, sum) && Polynomial::of(terms, sum).leaves.len() <= max_leaves
}

pub(super) fn normalise(steps: &mut Steps, sum: Term) -> Option<Equation> {
    if !is_linear(steps.terms.op(sum)) || !is_short(steps.terms, sum) {
        return None;
    }
    let normal = Polynomial::of(steps.terms, sum).term(steps.terms, steps.terms.sort(sum));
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
        .then(|| Polynomial::difference(terms, a, b))?;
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
