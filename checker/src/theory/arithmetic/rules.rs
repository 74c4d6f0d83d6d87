//! The rules of arithmetic. A branch is a split on a literal and a cut is two Farkas sums, so these
//! do. What is said of products follows from [`sign`] and from polynomial identities.

use nocert_certs::{Op, Rule, Term};

use super::by_zero;
use super::farkas::farkas;
use crate::Checked;
use crate::rules::polynomial::{Coefficients, Polynomial, Ring, identity};
use crate::rules::{Derived, apply, args_of, inapplicable};
use crate::terms::{INT, REAL, Terms};
use crate::theory::Memory;

pub(super) fn clause(terms: &mut Terms, memory: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Farkas(ref sum) => farkas(terms, &mut memory.forms, sum),
        Rule::EqualBounds(a, b) => equal_bounds(terms, a, b),
        Rule::Trichotomy(a, b) => trichotomy(terms, a, b),
        Rule::Floor(term) => floor(terms, term),
        Rule::Sign(a, b) => sign(terms, a, b),
        Rule::Range { distinct, low } if terms.sort(low) == INT => range(terms, distinct, low),
        Rule::Definition(term) => match (terms.op(term), terms.args(term)) {
            (Op::Div, &[a, b]) if terms.sort(term) == REAL => Ok(vec![real_division(terms, a, b)]),
            (Op::Div | Op::Mod, &[a, b]) => Ok(vec![integer_division(terms, a, b)]),
            _ => inapplicable(rule),
        },
        Rule::Polynomial { left, right, ref given, ref opened }
        | Rule::Identity { left, right, ref given, ref opened } => {
            let ring = Ring::new(terms, Coefficients::Rational, open);
            identity(ring, left, right, given, opened)
        }
        _ => inapplicable(rule),
    }
}

/// `a ≠ b ∨ a ≤ b`.
fn equal_bounds(terms: &mut Terms, a: Term, b: Term) -> Derived {
    Ok(vec![apply(terms, Op::AtMost, &[a, b])?, !terms.equal(a, b)])
}

/// `a > b ∨ b > a ∨ a = b`.
fn trichotomy(terms: &mut Terms, a: Term, b: Term) -> Derived {
    Ok(vec![!apply(terms, Op::AtMost, &[a, b])?, !terms.at_most(b, a), terms.equal(a, b)])
}

/// `⌊x⌋ ≤ x ∧ x < ⌊x⌋ + 1`.
fn floor(terms: &mut Terms, floor: Term) -> Derived {
    let real = args_of(terms, Op::Floor, floor)?[0];
    let one = terms.number(1, REAL);
    let below = terms.build(Op::ToReal, &[floor], REAL);
    let above = terms.build(Op::Add, &[below, one], REAL);
    let bounds = [terms.at_most(below, real), !terms.at_most(above, real)];
    Ok(vec![terms.and(&bounds)])
}

/// `a ≤ 0 ∨ b ≤ 0 ∨ a·b > 0`.
fn sign(terms: &mut Terms, a: Term, b: Term) -> Derived {
    let product = apply(terms, Op::Mul, &[a, b])?;
    let zero = terms.number(0, terms.sort(a));
    Ok(vec![terms.at_most(a, zero), terms.at_most(b, zero), !terms.at_most(product, zero)])
}

/// `¬(distinct t₁ … tₙ) ∨ ¬in(t₁) ∨ … ∨ ¬in(tₙ)`, for integers, where `in(t)` is the two literals
/// of `low ≤ t ≤ low + (n − 2)`.
///
/// Sound because only n − 1 values are `in`.
fn range(terms: &mut Terms, distinct: Term, low: Term) -> Derived {
    let pigeons = args_of(terms, Op::Distinct, distinct)?.to_vec();
    let span = terms.number(pigeons.len() - 2, INT);
    let high = terms.build(Op::Add, &[low, span], INT);
    let mut clause = vec![!distinct];
    for pigeon in pigeons {
        clause.push(!apply(terms, Op::AtMost, &[low, pigeon])?);
        clause.push(!terms.at_most(pigeon, high));
    }
    Ok(clause)
}

/// For `q = a / b`: by zero, `q` is a function of `a`, and otherwise `a = b·q`.
fn real_division(terms: &mut Terms, a: Term, b: Term) -> Term {
    let zero = terms.number(0, REAL);
    let quotient = terms.build(Op::Div, &[a, b], REAL);
    let is_by_zero = terms.equal(b, zero);
    let product = terms.build(Op::Mul, &[b, quotient], REAL);
    let then = is_unspecified(terms, quotient);
    let otherwise = terms.equal(a, product);
    terms.ite(is_by_zero, then, otherwise)
}

/// For `q = (div a b)` and `r = (mod a b)`: by zero, they are functions of `a`, and otherwise
/// `a = b·q + r ∧ 0 ≤ r ∧ (r < b ∨ r + b < 0)`.
fn integer_division(terms: &mut Terms, a: Term, b: Term) -> Term {
    let zero = terms.number(0, INT);
    let quotient = terms.build(Op::Div, &[a, b], INT);
    let is_by_zero = terms.equal(b, zero);
    let product = terms.build(Op::Mul, &[b, quotient], INT);
    let rest = terms.build(Op::Mod, &[a, b], INT);
    let then = [is_unspecified(terms, quotient), is_unspecified(terms, rest)];
    let sum = terms.build(Op::Add, &[product, rest], INT);
    let shifted = terms.build(Op::Add, &[rest, b], INT);
    let too_large = [terms.at_most(b, rest), terms.at_most(zero, shifted)];
    let otherwise = [terms.equal(a, sum), terms.at_most(zero, rest), !terms.and(&too_large)];
    let then = terms.and(&then);
    let otherwise = terms.and(&otherwise);
    terms.ite(is_by_zero, then, otherwise)
}

/// The formula that a quotient or remainder is what its dividend gives by zero.
fn is_unspecified(terms: &mut Terms, result: Term) -> Term {
    let sort = terms.sort(result);
    let dividend = terms.args(result)[0];
    let function = terms.build(by_zero(terms.op(result), sort), &[dividend], sort);
    terms.equal(result, function)
}

/// The polynomial of a number, from those of its arguments.
fn open(ring: &mut Ring, term: Term) -> Checked<Polynomial> {
    match (ring.terms.op(term), &ring.terms.args(term).to_vec()[..]) {
        (Op::Add | Op::ToReal, summands) => ring.sum(summands),
        (Op::Mul | Op::Scale, &[a, b]) => ring.product(a, b),
        (op, _) => Err(format!("{op:?} is no polynomial")),
    }
}
