//! The lemmas about products. Each is a polynomial identity, or that and the rule of signs.

use nocert_certs::{Multiple, Op, Rule, Sort, Term};
use nocert_checker::terms::{INT, REAL, TRUE};

use super::expanded::Expanded;
use crate::engine::Lemmas;
use crate::numbers::Rational;

/// Adds that the product equals its normal form, unless it is that or too large. Returns whether so.
pub(super) fn multiply_out(lemmas: &mut Lemmas, product: Term) -> bool {
    let [a, b] = [0, 1].map(|at| Expanded::of(lemmas.terms, lemmas.terms.args(product)[at]));
    let Some(polynomial) = a.times(&b) else { return false };
    let mut opened = [&polynomial.opened[..], &[product]].concat();
    let normal = polynomial.term(lemmas.terms, lemmas.terms.sort(product), &mut opened);
    if normal != product {
        let fact = lemmas.steps().identity((product, normal), None, &opened);
        lemmas.add(fact);
    }
    normal != product
}

/// The terms of two polynomials and of their product, and the products that those open.
fn terms_of(
    lemmas: &mut Lemmas,
    p: &Expanded,
    q: &Expanded,
    sort: Sort,
) -> Option<([Term; 3], Vec<Term>)> {
    let (product, mut opened) = (p.times(q)?, Vec::new());
    let all = [p, q, &product].map(|polynomial| polynomial.term(lemmas.terms, sort, &mut opened));
    all[..2].iter().all(|&factor| lemmas.terms.as_number(factor).is_none()).then_some((all, opened))
}

/// `p ≠ 0 ∨ p·q = 0`. Trying `p = 0` first makes the product linear, which often leads to a model.
pub(super) fn zero(lemmas: &mut Lemmas, p: &Expanded, q: &Expanded, sort: Sort) {
    let Some(([p, q, product], opened)) = terms_of(lemmas, p, q, sort) else { return };
    lemmas.once(("zero", p, q), |lemmas| {
        let zero = lemmas.terms.number(0, sort);
        let fact = lemmas.steps().identity(
            (product, zero),
            Some(Multiple { factor: q, left: p, right: zero }),
            &opened,
        );
        lemmas.add(fact);
        let vanishes = lemmas.terms.equal(p, zero);
        lemmas.prefer(vanishes);
    });
}

/// `p ≤ 0 ∨ q ≤ 0 ∨ p·q > 0`.
pub(super) fn positive(lemmas: &mut Lemmas, p: &Expanded, q: &Expanded, sort: Sort) {
    let Some(([p, q, sum], mut opened)) = terms_of(lemmas, p, q, sort) else { return };
    lemmas.once(("positive", p, q), |lemmas| {
        let steps = &mut lemmas.steps();
        let (zero, product) =
            (steps.terms.number(0, sort), steps.terms.build(Op::Mul, &[p, q], sort));
        let [p_low, q_low, product_low, sum_low] =
            [p, q, product, sum].map(|term| steps.terms.at_most(term, zero));
        let mut fact = steps.proof.record(Rule::Sign(p, q), &[p_low, q_low, !product_low]);
        if product != sum {
            opened.push(product);
            let (identity, (half, implied)) =
                (steps.identity((product, sum), None, &opened), steps.half(product, sum));
            let summands = [!product_low, half, sum_low].map(|literal| (literal, Rational::ONE));
            let hints = [fact, identity, implied, steps.written_sum(summands.into())];
            fact = steps.proof.chain(&[p_low, q_low, !sum_low], &hints);
        }
        lemmas.add(fact);
    });
}

/// By zero, `q` and `r` are functions of `a`. Otherwise `a = b·q`; or for integers `a = b·q + r`,
/// with `0 ≤ r < |b|`.
pub(super) fn divide(lemmas: &mut Lemmas, a: Term, b: Term) {
    let (sort, terms) = (lemmas.terms.sort(a), &mut *lemmas.terms);
    let (zero, quotient) = (terms.number(0, sort), terms.build(Op::Div, &[a, b], sort));
    let multiple = terms.build(Op::Mul, &[b, quotient], sort);
    let (by_zero, otherwise) = if sort == REAL {
        (vec![(quotient, Op::DivideByZero)], terms.equal(a, multiple))
    } else {
        let remainder = terms.build(Op::Mod, &[a, b], INT);
        let (whole, raised) = (
            terms.build(Op::Add, &[multiple, remainder], INT),
            terms.build(Op::Add, &[remainder, b], INT),
        );
        let below = [!terms.at_most(b, remainder), !terms.at_most(zero, raised)];
        let law = [terms.equal(a, whole), terms.at_most(zero, remainder), terms.or(&below)];
        (vec![(quotient, Op::DivByZero), (remainder, Op::ModByZero)], terms.and(&law))
    };
    let unspecified = |(result, op): (Term, Op)| {
        let function = terms.build(op, &[a], sort);
        terms.equal(result, function)
    };
    let by_zero: Vec<Term> = by_zero.into_iter().map(unspecified).collect();
    let (is_zero, by_zero) = (terms.equal(b, zero), terms.and(&by_zero));
    let law = terms.ite(is_zero, by_zero, otherwise);
    debug_assert_ne!(law, TRUE);
    let fact = lemmas.proof.record(Rule::Definition(quotient), &[law]);
    lemmas.add_flattened(fact, &[], law);
}
