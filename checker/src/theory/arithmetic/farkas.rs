//! Farkas' lemma: linear inequalities clash if some sum of them is false.

use std::collections::BTreeMap;

use dashu_base::{Abs, Gcd};
use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Number, Op, Term};
use rustc_hash::FxHashMap;

use crate::Checked;
use crate::numbers::{bytes, cost};
use crate::rules::{Derived, args_of};
use crate::terms::{INT, Terms, read_number};

/// `Σ cᵢ·xᵢ ≤ bound`, or `<` if strict. An `x` is any term that is not a sum, multiple or constant.
#[derive(Default)]
struct Inequality {
    coefficients: Vec<(Term, RBig)>,
    bound: RBig,
    strict: bool,
}

/// The inequality of each literal met so far.
#[derive(Default)]
pub(crate) struct Forms(FxHashMap<Term, Inequality>);

/// `¬l₁ ∨ … ∨ ¬lₙ`, if the inequalities of the literals, times positive factors, add up to a false
/// inequality between constants.
pub(super) fn farkas(terms: &mut Terms, forms: &mut Forms, sum: &[(Term, Number)]) -> Derived {
    let mut total = FxHashMap::<Term, RBig>::default();
    let mut bound = RBig::ZERO;
    let mut strict = false;
    for (literal, factor) in sum {
        let factor = read_number(terms, factor)?;
        ensure!(factor > RBig::ZERO, "a factor is not positive");
        if !forms.0.contains_key(literal) {
            forms.0.insert(*literal, inequality(terms, *literal)?);
        }
        let form = &forms.0[literal];
        for (variable, coefficient) in &form.coefficients {
            add_product(terms, total.entry(*variable).or_default(), &factor, coefficient)?;
        }
        add_product(terms, &mut bound, &factor, &form.bound)?;
        strict |= form.strict;
    }
    ensure!(total.values().all(RBig::is_zero), "the variables do not cancel");
    ensure!(bound < RBig::ZERO || (strict && bound.is_zero()), "the sum is not contradictory");
    Ok(sum.iter().map(|(literal, _)| !*literal).collect())
}

/// The literal, scaled so that its coefficients are integers without a common divisor.
///
/// If every variable is an integer, so is their sum, and the bound is rounded to one.
fn inequality(terms: &mut Terms, literal: Term) -> Checked<Inequality> {
    let args = args_of(terms, Op::AtMost, literal.atom())?;
    let strict = literal.is_negated();
    let (smaller, larger) = if strict { (args[1], args[0]) } else { (args[0], args[1]) };
    let mut form = Inequality { strict, ..difference(terms, smaller, larger)? };
    if form.coefficients.is_empty() {
        return Ok(form);
    }
    let mut divisor = UBig::ZERO;
    let mut multiple = UBig::ONE;
    for (_, coefficient) in &form.coefficients {
        terms.work.spend(cost(coefficient, &RBig::from(&divisor + &multiple)))?;
        divisor = divisor.gcd(coefficient.numerator().abs().into_parts().1);
        multiple *= coefficient.denominator() / (&multiple).gcd(coefficient.denominator());
    }
    let scale = RBig::from_parts(multiple.into(), divisor);
    for value in form.coefficients.iter_mut().map(|entry| &mut entry.1).chain([&mut form.bound]) {
        terms.work.spend(32 + cost(value, &scale))?;
        *value *= &scale;
    }
    if form.coefficients.iter().all(|&(variable, _)| terms.sort(variable) == INT) {
        form.bound = if strict { form.bound.ceil() - 1 } else { form.bound.floor() }.into();
        form.strict = false;
    }
    Ok(form)
}

/// `a − b ≤ 0`, with the constant on the right and no coefficient zero.
fn difference(terms: &mut Terms, a: Term, b: Term) -> Checked<Inequality> {
    let mut pending = BTreeMap::from([(a, RBig::ONE)]);
    let mut form = Inequality::default();
    *pending.entry(b).or_default() -= RBig::ONE;
    // The newest term first: then each shared subterm is opened once, with its whole coefficient.
    while let Some((term, factor)) = pending.pop_last() {
        let constant = |term| terms.as_number(term).cloned().unwrap_or_default();
        match (terms.op(term), terms.args(term).to_vec()) {
            _ if factor.is_zero() => {}
            (Op::Number(_), _) => {
                let value = -constant(term);
                add_product(terms, &mut form.bound, &factor, &value)?;
            }
            (Op::Scale, args) => {
                let value = constant(args[0]);
                add_product(terms, pending.entry(args[1]).or_default(), &factor, &value)?;
            }
            (Op::Add | Op::ToReal, args) => {
                for arg in args {
                    add_product(terms, pending.entry(arg).or_default(), &factor, &RBig::ONE)?;
                }
            }
            _ => form.coefficients.push((term, factor)),
        }
    }
    Ok(form)
}

fn add_product(terms: &mut Terms, total: &mut RBig, a: &RBig, b: &RBig) -> Checked {
    terms.work.spend(cost(a, b))?;
    if total.is_int() && a.is_int() && b.is_int() {
        // The usual case, with no fraction to reduce.
        terms.work.spend(bytes(total))?;
        *total = (total.numerator() + a.numerator() * b.numerator()).into();
        return Ok(());
    }
    let product = a * b;
    terms.work.spend(cost(total, &product))?;
    *total += product;
    Ok(())
}
