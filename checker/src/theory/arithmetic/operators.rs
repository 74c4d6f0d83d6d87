//! The operators of `Int` and `Real`, and z3's sums of truth values.
//!
//! Operators on constants are computed, so that `(* (- 2) x)` is linear. What is linear is written
//! with `Add`, `Scale`, `AtMost`, `ToReal` and `Floor`.

use dashu_base::Abs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, Term};

use super::by_zero;
use crate::Checked;
use crate::numbers::cost;
use crate::smtlib::builder::{Applied, Builder, Refusal, Relation, exactly};
use crate::smtlib::logic::Logic;
use crate::smtlib::tables::Reading::{Abbreviation, Indexed, Primitive};
use crate::smtlib::tables::{Table, lists, name_in};
use crate::terms::{INT, REAL, Terms};

pub(super) const TABLES: &[Table] = &[NUMBERS, INTEGERS, MIXED, INDEXED];

/// Those of every logic with numbers.
const NUMBERS: Table = &[
    ("+", Primitive(Op::Add, add)),
    ("-", Abbreviation(subtract)),
    ("*", Primitive(Op::Mul, multiply)),
    ("/", Primitive(Op::Div, |b, op, args| quotient(b, op, args, REAL))),
    ("<=", Primitive(Op::AtMost, |b, _, args| compare(b, args, AT_MOST))),
    (">=", Abbreviation(|b, args| compare(b, args, AT_LEAST))),
    ("<", Abbreviation(|b, args| compare(b, args, BELOW))),
    (">", Abbreviation(|b, args| compare(b, args, ABOVE))),
];

const INTEGERS: Table = &[
    ("div", Primitive(Op::Div, |b, op, args| quotient(b, op, args, INT))),
    ("mod", Primitive(Op::Mod, |b, op, args| quotient(b, op, exactly::<_, 2>(args)?, INT))),
    ("abs", Abbreviation(absolute)),
];

const MIXED: Table = &[
    ("to_real", Primitive(Op::ToReal, |b, _, args| real(b, args))),
    ("to_int", Primitive(Op::Floor, to_int)),
    ("is_int", Abbreviation(is_int)),
];

const INDEXED: Table = &[
    ("divisible", Indexed(divisible)),
    ("at-most", Indexed(|b, indices, args| count(b, indices, args, AT_MOST))),
    ("at-least", Indexed(|b, indices, args| count(b, indices, args, AT_LEAST))),
    ("pble", Indexed(|b, indices, args| weigh(b, indices, args, AT_MOST))),
    ("pbge", Indexed(|b, indices, args| weigh(b, indices, args, AT_LEAST))),
    ("pbeq", Indexed(|b, indices, args| weigh(b, indices, args, Terms::equal))),
];

const AT_MOST: Relation = |terms, a, b| terms.at_most(a, b);
const AT_LEAST: Relation = |terms, a, b| terms.at_most(b, a);
const BELOW: Relation = |terms, a, b| !terms.at_most(b, a);
const ABOVE: Relation = |terms, a, b| !terms.at_most(a, b);

pub(super) fn reserves(logic: &Logic, name: &str) -> bool {
    (lists(NUMBERS, name) && logic.has(&["IA", "RA", "IDL", "RDL"]))
        || (lists(INTEGERS, name) && logic.has(&["IA", "IRA"]))
        || (lists(MIXED, name) && logic.has(&["IRA"]))
}

pub(super) fn spelling(terms: &Terms, term: Term) -> Option<&'static str> {
    match (terms.op(term), terms.sort(term)) {
        (Op::Scale, _) => name_in(&[NUMBERS], Op::Mul),
        (Op::Div, INT) => name_in(&[INTEGERS], Op::Div),
        _ => None,
    }
}

/// The constant for digits with at most one point among them, and perhaps a minus sign.
pub(super) fn decimal(builder: &mut Builder, text: &str) -> Checked<Term> {
    let (whole, part) = text.split_once('.').unwrap_or((text, ""));
    let value = text.parse::<i64>().map(RBig::from).unwrap_or_else(|_| {
        let digits: IBig = [whole, part].concat().parse().unwrap_or_default();
        builder.terms.work.note((text.len() / 16).pow(2));
        RBig::from_parts(digits, UBig::from(10u8).pow(part.len()))
    });
    let is_real = !part.is_empty() || builder.logic.numerals_are_real();
    Ok(builder.terms.number(value, if is_real { REAL } else { INT }))
}

/// One or more arguments, all as integers or all as reals.
fn numbers(builder: &mut Builder, args: &[Term]) -> Applied<Vec<Term>> {
    let args = builder.alike(args)?;
    let are_numbers = matches!(builder.terms.sort(args[0]), INT | REAL);
    are_numbers.then_some(args).ok_or(Refusal::Mismatch)
}

/// The one argument, as a real.
fn real(builder: &mut Builder, args: &[Term]) -> Applied {
    let &[number] = exactly(args)?;
    builder.convert(number, REAL).ok_or(Refusal::Mismatch)
}

fn add(builder: &mut Builder, _: Op, args: &[Term]) -> Applied {
    match numbers(builder, args)?[..] {
        [only] => Ok(only),
        ref summands => sum(builder.terms, summands),
    }
}

fn subtract(builder: &mut Builder, args: &[Term]) -> Applied {
    let mut summands = numbers(builder, args)?;
    if let [only] = summands[..] {
        return scale(builder.terms, RBig::NEG_ONE, only);
    }
    for summand in &mut summands[1..] {
        *summand = scale(builder.terms, RBig::NEG_ONE, *summand)?;
    }
    sum(builder.terms, &summands)
}

fn multiply(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let factors = numbers(builder, args)?;
    factors[1..].iter().try_fold(factors[0], |a, &b| {
        match (builder.terms.as_number(a).cloned(), builder.terms.as_number(b).cloned()) {
            (Some(factor), _) => scale(builder.terms, factor, b),
            (_, Some(factor)) => scale(builder.terms, factor, a),
            _ => builder.apply(op, &[a, b]),
        }
    })
}

fn compare(builder: &mut Builder, args: &[Term], relation: Relation) -> Applied {
    let args = numbers(builder, args)?;
    builder.chain(&args, relation)
}

/// `Div` or `Mod` of two or more arguments of this sort, from the left.
fn quotient(builder: &mut Builder, op: Op, args: &[Term], sort: Sort) -> Applied {
    match builder.all_as(args, sort)?[..] {
        [dividend, ref divisors @ ..] if !divisors.is_empty() => {
            divisors.iter().try_fold(dividend, |a, &b| divide(builder, op, a, b))
        }
        _ => Err(Refusal::Mismatch),
    }
}

/// `/`, `div` or `mod`. For `c ≠ 0`, `(div a c)` is `sign(c)·⌊a/|c|⌋` and `(mod a c)` is
/// `a − |c|·⌊a/|c|⌋`, which leaves the remainder in `0 ≤ r < |c|`.
fn divide(builder: &mut Builder, op: Op, dividend: Term, divisor: Term) -> Applied {
    let sort = builder.terms.sort(dividend);
    let Some(divisor) = builder.terms.as_number(divisor).cloned() else {
        return builder.apply(op, &[dividend, divisor]);
    };
    if divisor.is_zero() {
        return builder.apply(by_zero(op, sort), &[dividend]);
    }
    if sort == REAL {
        return scale(builder.terms, RBig::ONE / divisor, dividend);
    }
    let real = real(builder, &[dividend])?;
    let ratio = scale(builder.terms, RBig::ONE / divisor.clone().abs(), real)?;
    let floor = floor(builder.terms, ratio);
    if op == Op::Div {
        return scale(builder.terms, divisor.signum(), floor);
    }
    let multiple = scale(builder.terms, -divisor.abs(), floor)?;
    sum(builder.terms, &[dividend, multiple])
}

fn divisible(builder: &mut Builder, indices: &[UBig], args: &[Term]) -> Applied {
    let [divisor] = exactly(indices)?;
    let &[dividend] = exactly(&builder.all_as(args, INT)?)?;
    if divisor.is_zero() {
        return Err(Refusal::Mismatch);
    }
    let divisor = builder.terms.number(divisor.clone(), INT);
    let zero = builder.terms.number(0, INT);
    let remainder = divide(builder, Op::Mod, dividend, divisor)?;
    Ok(builder.terms.equal(remainder, zero))
}

fn absolute(builder: &mut Builder, args: &[Term]) -> Applied {
    let &[term] = exactly(&numbers(builder, args)?)?;
    let terms = &mut *builder.terms;
    let sort = terms.sort(term);
    if let Some(value) = terms.as_number(term) {
        return Ok(terms.number(value.clone().abs(), sort));
    }
    let zero = terms.number(0, sort);
    let negated = scale(terms, RBig::NEG_ONE, term)?;
    let is_natural = terms.at_most(zero, term);
    Ok(terms.ite(is_natural, term, negated))
}

fn to_int(builder: &mut Builder, _: Op, args: &[Term]) -> Applied {
    let number = real(builder, args)?;
    Ok(floor(builder.terms, number))
}

fn is_int(builder: &mut Builder, args: &[Term]) -> Applied {
    let number = real(builder, args)?;
    let floor = floor(builder.terms, number);
    let floor = real(builder, &[floor])?;
    Ok(builder.terms.equal(floor, number))
}

/// Compares the number of true arguments with the one index.
fn count(builder: &mut Builder, indices: &[UBig], args: &[Term], relation: Relation) -> Applied {
    let [bound] = exactly(indices)?;
    let mut indices = vec![bound.clone()];
    indices.resize(1 + args.len(), UBig::ONE);
    weigh(builder, &indices, args, relation)
}

/// Compares `0 + Σ (ite bᵢ wᵢ 0)` with the first index. The others are the weights.
fn weigh(builder: &mut Builder, indices: &[UBig], args: &[Term], relation: Relation) -> Applied {
    let (bound, weights) = indices.split_first().ok_or(Refusal::Mismatch)?;
    if weights.len() != args.len() {
        return Err(Refusal::Mismatch);
    }
    let zero = builder.terms.number(0, INT);
    let mut summands = vec![zero];
    for (&arg, weight) in args.iter().zip(weights) {
        let weight = builder.terms.number(weight.clone(), INT);
        summands.push(builder.apply(Op::Ite, &[arg, weight, zero])?);
    }
    let sum = sum(builder.terms, &summands)?;
    let bound = builder.terms.number(bound.clone(), INT);
    Ok(relation(builder.terms, sum, bound))
}

fn sum(terms: &mut Terms, args: &[Term]) -> Applied {
    let sort = terms.sort(args[0]);
    let mut total = RBig::ZERO;
    for &arg in args {
        let Some(value) = terms.as_number(arg).cloned() else {
            return Ok(terms.build(Op::Add, args, sort));
        };
        terms.work.spend(cost(&total, &value))?;
        total += value;
    }
    Ok(terms.number(total, sort))
}

fn scale(terms: &mut Terms, factor: RBig, term: Term) -> Applied {
    let sort = terms.sort(term);
    Ok(match terms.as_number(term).cloned() {
        Some(value) => {
            terms.work.spend(cost(&factor, &value))?;
            terms.number(factor * value, sort)
        }
        None if factor.is_one() => term,
        None if factor.is_zero() => terms.number(factor, sort),
        None => {
            let factor = terms.number(factor, sort);
            terms.build(Op::Scale, &[factor, term], sort)
        }
    })
}

fn floor(terms: &mut Terms, real: Term) -> Term {
    match terms.as_number(real) {
        Some(value) => terms.number(value.floor(), INT),
        None => terms.build(Op::Floor, &[real], INT),
    }
}
