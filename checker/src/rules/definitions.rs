//! What the standard, or cvc5, says of an operator that has no other rule, as one formula.

use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Term};

use super::Derived;
use crate::Checked;
use crate::terms::{BOOL, INT, REAL, Terms};

pub(super) fn definition(terms: &mut Terms, term: Term) -> Derived {
    Ok(vec![match (terms.op(term), terms.args(term)) {
        (Op::Div | Op::Mod, &[a, b]) => division(terms, a, b),
        (Op::ToNat, &[word]) => natural(terms, term, word)?,
        (Op::ToWord, &[number]) => wrapped(terms, term, number),
        (Op::Cardinality, &[container]) => cardinality(terms, term, container),
        _ => return Err("the operator has no definition".into()),
    }])
}

/// By zero, `q` and `r` are functions of `a`. Otherwise `a = b·q`; or, for integers,
/// `a = b·q + r ∧ 0 ≤ r ∧ (r < b ∨ r + b < 0)`.
fn division(terms: &mut Terms, a: Term, b: Term) -> Term {
    let sort = terms.sort(a);
    let (zero, quotient) = (terms.number(0, sort), terms.build(Op::Div, &[a, b], sort));
    let (by_zero, product) = (terms.equal(b, zero), terms.build(Op::Mul, &[b, quotient], sort));
    let unspecified = |terms: &mut Terms, result, op| {
        let function = terms.build(op, &[a], sort);
        terms.equal(result, function)
    };
    if sort == REAL {
        let (then, otherwise) =
            (unspecified(terms, quotient, Op::DivideByZero), terms.equal(a, product));
        return terms.ite(by_zero, then, otherwise);
    }
    let rest = terms.build(Op::Mod, &[a, b], INT);
    let then =
        [unspecified(terms, quotient, Op::DivByZero), unspecified(terms, rest, Op::ModByZero)];
    let [sum, shifted] = [[product, rest], [rest, b]].map(|pair| terms.build(Op::Add, &pair, INT));
    let too_large = [terms.at_most(b, rest), terms.at_most(zero, shifted)];
    let otherwise = [terms.equal(a, sum), terms.at_most(zero, rest), !terms.and(&too_large)];
    let (then, otherwise) = (terms.and(&then), terms.and(&otherwise));
    terms.ite(by_zero, then, otherwise)
}

/// `n = 0 + Σ (ite (bit i) 2ⁱ 0)`.
fn natural(terms: &mut Terms, natural: Term, word: Term) -> Checked<Term> {
    let mut summands = vec![terms.number(0, INT)];
    for n in 0..terms.sorts.width(terms.sort(word)).unwrap_or(0) {
        terms.work.spend(1)?;
        let (bit, weight) =
            (terms.build(Op::Bit(n), &[word], BOOL), terms.number(UBig::ONE << n as usize, INT));
        summands.push(terms.ite(bit, weight, summands[0]));
    }
    let sum = terms.build(Op::Add, &summands, INT);
    Ok(terms.equal(natural, sum))
}

/// `ubv_to_int(word) + 2^w·⌊n / 2^w⌋ = n`.
fn wrapped(terms: &mut Terms, word: Term, number: Term) -> Term {
    let modulus =
        RBig::from(UBig::ONE << terms.sorts.width(terms.sort(word)).unwrap_or(0) as usize);
    let ratio =
        [terms.number(RBig::ONE / &modulus, REAL), terms.build(Op::ToReal, &[number], REAL)];
    let ratio = terms.build(Op::Scale, &ratio, REAL);
    let multiple = [terms.number(modulus, INT), terms.build(Op::Floor, &[ratio], INT)];
    let sum = [terms.build(Op::ToNat, &[word], INT), terms.build(Op::Scale, &multiple, INT)];
    let sum = terms.build(Op::Add, &sum, INT);
    terms.equal(sum, number)
}

/// `|∅| = 0`, `|{e}| = 1`, `|(bag e n)| = (bag e n)[e]`, and otherwise `0 ≤ |c|`.
fn cardinality(terms: &mut Terms, count: Term, container: Term) -> Term {
    let zero = terms.number(0, INT);
    let exact = match (terms.op(container), terms.args(container)) {
        (Op::Empty, _) => zero,
        (Op::Singleton, [_]) => terms.number(1, INT),
        (Op::Singleton, &[element, _]) => terms.build(Op::Select, &[container, element], INT),
        _ => return terms.at_most(zero, count),
    };
    terms.equal(count, exact)
}
