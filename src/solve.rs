//! Solves a premise for an unknown: the result is a proved equation with that alone on its left.
//!
//! The caller says which terms are *free* to be solved for. The simplifier substitutes the solutions
//! for declared constants, and the theory of bit-vectors gives their bits to its leaves.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, REAL, TRUE, Terms};

use crate::certify::equations::{by_identity, by_one_bit};
use crate::certify::{Equation, Fact, Steps};
use crate::numbers::{Linear, Rational, is_short, words};

/// How far [`for_summand`] looks.
const MAX_SUMMANDS: usize = 32;

/// The premise is `x = t`, or a Boolean `x` alone.
pub(crate) fn for_side(
    terms: &Terms,
    (literal, fact): (Term, Fact),
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<Equation> {
    let (atom, is_negated) = (literal.atom(), literal.is_negated());
    let (left, right) = match terms.args_of(Op::Equal, atom) {
        _ if is_free(terms, atom) => (atom, TRUE),
        Some(&[a, b]) if !is_negated || terms.sort(a) == BOOL => {
            [(b, a), (a, b)].into_iter().find(|sides| is_free(terms, sides.0))?
        }
        _ => return None,
    };
    Some(Equation { left, right: right.negated_if(is_negated), fact: Some(fact) })
}

/// The premise is a short linear equation. An integer needs the coefficient 1 or −1.
pub(crate) fn for_number(
    steps: &mut Steps,
    (literal, fact): (Term, Fact),
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<Equation> {
    let terms = &mut *steps.terms;
    let &[a, b] = terms.args_of(Op::Equal, literal)? else { return None };
    let sort = Some(terms.sort(a))
        .filter(|&sort| matches!(sort, INT | REAL) && is_short(terms, a) && is_short(terms, b))?;
    let difference = Linear::difference(terms, a, b);
    let is_solvable = |(leaf, factor): &&(Term, Rational)| {
        is_free(terms, *leaf)
            && terms.sort(*leaf) == sort
            && (sort == REAL || factor.abs() == Rational::ONE)
    };
    let (left, coefficient) = difference.leaves.iter().rfind(is_solvable)?;
    let (left, factor) = (*left, &Rational::ONE / coefficient);
    let mut value = Linear::of(terms, left);
    value.add_multiple(&-&factor, &difference);
    let (right, factor) = (value.term(terms, sort), terms.number(factor.to_big(), sort));
    let fact = steps.proof.defer(by_identity, &[left, right, a, b, factor], &[fact]);
    Some(Equation { left, right, fact: Some(fact) })
}

/// The premise gives the bit of a word that has only one.
pub(crate) fn for_bit(
    steps: &mut Steps,
    (literal, holds): (Term, Fact),
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<Equation> {
    let terms = &mut *steps.terms;
    let (Op::Bit(_), &[word]) = (terms.op(literal), terms.args(literal)) else { return None };
    (words::width(terms, word) == 1 && is_free(terms, word)).then_some(())?;
    let right = terms.number(u8::from(!literal.is_negated()), terms.sort(word));
    let equality = terms.equal(word, right);
    let Equation { fact, .. } = steps.circuit(equality, &[]);
    let fact = steps.transfer(Equation { left: literal, right: equality, fact }, holds);
    Some(Equation { left: word, right, fact: Some(fact) })
}

/// `(x = 1) ⇔ φ` becomes `x = ite(φ, 1, 0)`. That is how tools name a formula by a word of one bit.
pub(crate) fn for_flag(
    steps: &mut Steps,
    (literal, fact): (Term, Fact),
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<Equation> {
    let &[p, q] = steps.terms.args_of(Op::Equal, literal.atom())? else { return None };
    [(q, p), (p, q)].into_iter().find_map(|(test, other)| {
        let formula = other.negated_if(literal.is_negated() != test.is_negated());
        let (terms, test) = (&mut *steps.terms, test.atom());
        let &[a, b] = terms.args_of(Op::Equal, test)? else { return None };
        let sort = Some(terms.sort(a)).filter(|&sort| terms.sorts.width(sort) == Some(1))?;
        let (left, bit) = [(a, b), (b, a)].into_iter().find(|sides| is_free(terms, sides.0))?;
        let other = terms.number(u8::from(words::constant(terms, bit)?.is_zero()), sort);
        let right = terms.ite(formula, bit, other);
        let fact = steps.proof.defer(by_one_bit, &[left, right, test, formula], &[fact]);
        Some(Equation { left, right, fact: Some(fact) })
    })
}

/// An equation of words, solved for a declared constant that is one of its first few summands.
pub(crate) fn for_summand(
    steps: &mut Steps,
    equation: Equation,
    is_wanted: impl Fn(&Terms, Term) -> bool,
) -> Option<Equation> {
    let (terms, sides) = (&mut *steps.terms, [equation.left, equation.right]);
    // Each summand, with the position of the one that has it as an argument and its place there.
    let mut found: Vec<(Term, Option<usize>, usize)> =
        vec![(sides[0], None, 0), (sides[1], None, 1)];
    let mut at = 0;
    while !terms.args(found.get(at)?.0).is_empty() || !is_wanted(terms, found[at].0) {
        let term = found[at].0;
        if matches!(terms.op(term), Op::BvAdd | Op::BvSub | Op::BvNot) && found.len() < MAX_SUMMANDS
        {
            found.extend(
                terms.args(term).iter().enumerate().map(|(place, &arg)| (arg, Some(at), place)),
            );
        }
        at += 1;
    }
    let mut path: Vec<_> =
        std::iter::successors(Some(found[at]), |step| Some(found[step.1?])).collect();
    let (mut left, _, side) = path.pop()?;
    let (mut right, mut is_flipped, mut opened) = (sides[1 - side], side == 1, Vec::new());
    let sort = terms.sort(left);
    for (arg, _, place) in path.into_iter().rev() {
        let (op, other) = (terms.op(left), terms.args(left).get(1 - place).copied());
        is_flipped ^= op == Op::BvNot || (op, place) == (Op::BvSub, 1);
        right = match (op, other) {
            (_, None) => terms.build(Op::BvNot, &[right], sort),
            (Op::BvAdd, Some(other)) => terms.build(Op::BvSub, &[right, other], sort),
            (_, Some(other)) if place == 0 => terms.build(Op::BvAdd, &[right, other], sort),
            (_, Some(other)) => terms.build(Op::BvSub, &[other, right], sort),
        };
        opened.extend([std::mem::replace(&mut left, arg), right]);
    }
    let width = words::width(terms, left);
    let factor = terms.number(if is_flipped { words::ones(width) } else { 1u8.into() }, sort);
    Some(steps.sum_of((left, right), &[(factor, equation)], opened))
}
