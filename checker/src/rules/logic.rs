//! The definitions of the connectives, `ite`, `distinct` and the quantifier.

use nocert_certs::{Op, Term};

use super::{Derived, apply, args_of, at};
use crate::terms::{BOOL, Terms};

/// `¬(a₁ ∧ … ∧ aₙ) ∨ aᵢ`.
pub(super) fn conjunct(terms: &Terms, conjunction: Term, conjunct: Term) -> Derived {
    let found = args_of(terms, Op::And, conjunction)?.binary_search(&conjunct);
    ensure!(found.is_ok(), "the term is not one of the conjuncts");
    Ok(vec![!conjunction, conjunct])
}

/// `(a₁ ∧ … ∧ aₙ) ∨ ¬a₁ ∨ … ∨ ¬aₙ`.
pub(super) fn conjunction(terms: &Terms, conjunction: Term) -> Derived {
    let conjuncts = args_of(terms, Op::And, conjunction)?;
    Ok(conjuncts.iter().map(|&conjunct| !conjunct).chain([conjunction]).collect())
}

/// `¬a ∨ ¬b ∨ a = b`: two true formulas are equal.
///
/// Negation moves out of `=`, so the four signs of `a` and `b` give the whole definition of `a = b`.
pub(super) fn iff(terms: &mut Terms, a: Term, b: Term) -> Derived {
    ensure!(terms.sort(a) == BOOL, "the terms are not formulas");
    Ok(vec![!a, !b, apply(terms, Op::Equal, &[a, b])?])
}

/// For `t = (ite c a b)`: `¬c ∨ t = a`, or `c ∨ t = b`.
///
/// For a formula, only one direction: `¬c ∨ ¬t ∨ a`, where a negation of `t` goes to `a` as well.
pub(super) fn branch(terms: &mut Terms, ite: Term, then: bool) -> Derived {
    let args = args_of(terms, Op::Ite, ite.atom())?;
    let (otherwise, chosen) = if then { (!args[0], args[1]) } else { (args[0], args[2]) };
    Ok(match terms.sort(ite) {
        BOOL => vec![otherwise, !ite, chosen.negated_if(ite.is_negated())],
        _ => vec![otherwise, terms.equal(ite, chosen)],
    })
}

/// `¬(distinct a₀ …) ∨ aᵢ ≠ aⱼ`, for `i ≠ j`.
pub(super) fn distinct_pair(terms: &mut Terms, distinct: Term, i: u32, j: u32) -> Derived {
    let args = args_of(terms, Op::Distinct, distinct)?;
    ensure!(i != j, "the two positions are the same");
    let (a, b) = (at(args, i)?, at(args, j)?);
    Ok(vec![!distinct, !terms.equal(a, b)])
}

/// `(distinct a₀ …) ∨ a₀ = a₁ ∨ a₀ = a₂ ∨ …`, over all pairs.
pub(super) fn some_equal(terms: &mut Terms, distinct: Term) -> Derived {
    let (args, mut clause) = (args_of(terms, Op::Distinct, distinct)?.to_vec(), vec![distinct]);
    for (i, &a) in args.iter().enumerate() {
        terms.work.spend(i)?;
        clause.extend(args[..i].iter().map(|&b| terms.equal(a, b)));
    }
    Ok(clause)
}

/// `¬(∀x. φ) ∨ φ[t/x]`, for closed terms `t`. Further values go to the quantifiers directly inside.
pub(super) fn instance(terms: &mut Terms, forall: Term, values: &[Term]) -> Derived {
    args_of(terms, Op::Forall, forall)?;
    let (variables, body) = terms.prefix(forall, values.len().max(1));
    Ok(vec![!forall, terms.substitute(body, &variables, values)?])
}

/// `(∀x. φ) ∨ ¬φ[w/x]`, where `w` are the formula's `@counterexample`s. Until it has `enough`
/// variables, `x` takes in those of the quantifiers directly inside.
///
/// Sound because those denote a tuple that falsifies the innermost body, if there is one.
pub(super) fn counterexample(terms: &mut Terms, forall: Term, enough: usize) -> Derived {
    args_of(terms, Op::Forall, forall)?;
    let (variables, body) = terms.prefix(forall, enough);
    let witness =
        |(n, &variable)| terms.build(Op::Counterexample(n), &[forall], terms.sort(variable));
    let witnesses: Vec<Term> = (0..).zip(&variables).map(witness).collect();
    Ok(vec![forall, !terms.substitute(body, &variables, &witnesses)?])
}
