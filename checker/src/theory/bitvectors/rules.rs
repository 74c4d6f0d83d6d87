//! The rules of words: each operator's meaning bit by bit, the laws of a ring and of division, and
//! the definitions of the conversions.
//!
//! `(@bits b₀ b₁ …)` is the word whose bits are those formulas. The `circuit` rule spells out one
//! operator at a time in that form, so the checker keeps nothing from one record to the next.

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Rule, Term};

use super::circuits;
use super::values::word_of;
use crate::Checked;
use crate::rules::polynomial::{Coefficients, Polynomial, Ring, constant, identity, variable};
use crate::rules::{Derived, apply, args_of, inapplicable, replace};
use crate::terms::{BOOL, FALSE, INT, REAL, TRUE, Terms};
use crate::theory::Memory;

pub(super) fn clause(terms: &mut Terms, _: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Circuit { term, ref replaced } => circuit(terms, term, replaced),
        Rule::Division(a, b) => division(terms, a, b),
        Rule::Range { distinct, low } => range(terms, distinct, low),
        Rule::Definition(term) => match (terms.op(term), terms.args(term)) {
            (Op::ToNat, &[word]) => natural(terms, term, word),
            (Op::ToWord, &[number]) => wrapped(terms, term, number),
            _ => inapplicable(rule),
        },
        Rule::Polynomial { left, right, ref given, ref opened }
        | Rule::Identity { left, right, ref given, ref opened } => {
            let coefficients = Coefficients::Modular(width(terms, left)?);
            identity(Ring::new(terms, coefficients, open), left, right, given, opened)
        }
        _ => inapplicable(rule),
    }
}

/// `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ t = c`, where `c` is the circuit of the operator of `t`, on the
/// arguments of `t` with each `aᵢ` replaced by `bᵢ`.
///
/// Sound because equal arguments give equal results, and a circuit computes its operator.
fn circuit(terms: &mut Terms, term: Term, replaced: &[(Term, Term)]) -> Derived {
    let (mut clause, args) = replace(terms, term, replaced)?;
    let op = terms.op(term);
    let sort = terms.sort(term);
    let on_words = args.last().is_some_and(|&arg| terms.sort(arg) != BOOL);
    let result = if !on_words && matches!(op, Op::And | Op::Equal | Op::Ite) {
        terms.build(op, &args, sort)
    } else {
        let inputs = args.iter().map(|&arg| bits(terms, arg)).collect::<Result<Vec<_>, _>>()?;
        let outputs = circuits::outputs(terms, op, &inputs)?;
        if sort == BOOL {
            outputs[0]
        } else if outputs.iter().all(|bit| bit.atom() == TRUE) {
            terms.number(word_of(outputs.iter().map(|&bit| bit == TRUE)), sort)
        } else {
            terms.build(Op::Bits, &outputs, sort)
        }
    };
    clause.push(terms.equal(term, result));
    Ok(clause)
}

/// The bits of a word, least significant first. A formula counts as one bit.
fn bits(terms: &mut Terms, word: Term) -> Derived {
    if terms.sort(word) == BOOL {
        return Ok(vec![word]);
    }
    let width = width(terms, word)?;
    terms.work.spend(1 + width as usize / 4)?;
    if let Some(bits) = terms.args_of(Op::Bits, word) {
        return Ok(bits.to_vec());
    }
    if let Some(value) = terms.as_number(word).map(|value| value.numerator()) {
        return Ok((0..width as usize).map(|n| FALSE.negated_if(value.bit(n))).collect());
    }
    Ok((0..width).map(|n| terms.build(Op::Bit(n), &[word], BOOL)).collect())
}

fn width(terms: &Terms, word: Term) -> Checked<u32> {
    terms.sorts.width(terms.sort(word)).ok_or_else(|| "a term is not a bit-vector".into())
}

/// `a = b·q + r ∧ r ≤ a ∧ (b = 0 ∨ r < b) ∧ (b = 0 ∨ q ≤ a)`, for the unsigned quotient `q` and
/// remainder `r` of `a` by `b`.
///
/// For `b ≠ 0` these hold of natural numbers, and nothing overflows. For `b = 0`, `r` is `a`.
fn division(terms: &mut Terms, a: Term, b: Term) -> Derived {
    let quotient = apply(terms, Op::BvUdiv, &[a, b])?;
    let sort = terms.sort(a);
    let remainder = terms.build(Op::BvUrem, &[a, b], sort);
    let product = terms.build(Op::BvMul, &[b, quotient], sort);
    let sum = terms.build(Op::BvAdd, &[product, remainder], sort);
    let zero = terms.number(0, sort);
    let by_zero = terms.equal(b, zero);
    let [above, small, grows] = [[a, remainder], [remainder, b], [a, quotient]]
        .map(|sides| terms.build(Op::BvUlt, &sides, BOOL));
    let facts =
        [terms.equal(a, sum), !above, terms.or(&[by_zero, small]), terms.or(&[by_zero, !grows])];
    Ok(vec![terms.and(&facts)])
}

/// `¬(distinct t₁ … tₙ) ∨ ¬in(t₁) ∨ … ∨ ¬in(tₙ)`, where `in(t)` is `t − low < n − 1`.
///
/// Sound because only n − 1 words are `in`.
fn range(terms: &mut Terms, distinct: Term, low: Term) -> Derived {
    let pigeons = args_of(terms, Op::Distinct, distinct)?.to_vec();
    let holes = pigeons.len() - 1;
    ensure!(width(terms, low)? > holes.ilog2(), "the terms are not integers or wide words");
    let span = terms.number(holes, terms.sort(low));
    let mut clause = vec![!distinct];
    for pigeon in pigeons {
        let offset = apply(terms, Op::BvSub, &[pigeon, low])?;
        clause.push(!apply(terms, Op::BvUlt, &[offset, span])?);
    }
    Ok(clause)
}

/// `n = 0 + Σ (ite (bit i) 2ⁱ 0)`, for the integer `n` of a word.
fn natural(terms: &mut Terms, natural: Term, word: Term) -> Derived {
    let zero = terms.number(0, INT);
    let mut summands = vec![zero];
    for n in 0..width(terms, word)? {
        terms.work.spend(1)?;
        let bit = terms.build(Op::Bit(n), &[word], BOOL);
        let weight = terms.number(UBig::ONE << n as usize, INT);
        summands.push(terms.ite(bit, weight, zero));
    }
    let sum = terms.build(Op::Add, &summands, INT);
    Ok(vec![terms.equal(natural, sum)])
}

/// `ubv_to_int(word) + 2^w·⌊n / 2^w⌋ = n`, for the word of an integer `n`.
fn wrapped(terms: &mut Terms, word: Term, number: Term) -> Derived {
    let modulus = RBig::from(UBig::ONE << width(terms, word)? as usize);
    let inverse = terms.number(RBig::ONE / &modulus, REAL);
    let real = terms.build(Op::ToReal, &[number], REAL);
    let ratio = terms.build(Op::Scale, &[inverse, real], REAL);
    let modulus = terms.number(modulus, INT);
    let floor = terms.build(Op::Floor, &[ratio], INT);
    let natural = terms.build(Op::ToNat, &[word], INT);
    let multiple = terms.build(Op::Scale, &[modulus, floor], INT);
    let sum = terms.build(Op::Add, &[natural, multiple], INT);
    Ok(vec![terms.equal(sum, number)])
}

/// The polynomial of a word, from those of its arguments. Words are the integers modulo `2^w`.
fn open(ring: &mut Ring, term: Term) -> Checked<Polynomial> {
    match (ring.terms.op(term), ring.terms.args(term)) {
        (Op::BvAdd, &[a, b]) => ring.sum(&[a, b]),
        (Op::BvSub, &[a, b]) => ring.difference(a, b),
        (Op::BvMul, &[a, b]) => ring.product(a, b),
        // `¬a` is `−1 − a`.
        (Op::BvNot, &[a]) => {
            let a = ring.of(a)?;
            ring.add_product(constant(-1), &a, &constant(-1))
        }
        (Op::BvShl, &[a, distance]) => {
            let factor = power_of_two(ring.terms, distance)?;
            let a = ring.of(a)?;
            ring.add_product(Polynomial::new(), &a, &factor)
        }
        (op, _) => Err(format!("{op:?} is no polynomial")),
    }
}

/// `1 << distance`: a constant if the distance is one, and otherwise that term as a variable.
fn power_of_two(terms: &mut Terms, distance: Term) -> Checked<Polynomial> {
    if let Some(value) = terms.as_number(distance) {
        let value = usize::try_from(value.numerator()).unwrap_or(usize::MAX);
        return Ok(constant(UBig::ONE << value.min(width(terms, distance)? as usize)));
    }
    let sort = terms.sort(distance);
    let one = terms.number(1, sort);
    Ok(variable(terms.build(Op::BvShl, &[one, distance], sort)))
}
