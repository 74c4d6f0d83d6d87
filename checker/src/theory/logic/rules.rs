//! The definitions of the connectives, `ite` and `distinct`.

use nocert_certs::{Op, Rule, Term};

use crate::rules::{Derived, apply, args_of, at, inapplicable};
use crate::terms::{BOOL, TRUE, Terms};
use crate::theory::Memory;

pub(super) fn clause(terms: &mut Terms, _: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Conjunct { conjunction, conjunct: part } => conjunct(terms, conjunction, part),
        Rule::Conjunction(term) => conjunction(terms, term),
        Rule::Iff(a, b) => iff(terms, a, b),
        Rule::Branch { ite, then } => branch(terms, ite, then),
        Rule::DistinctPair(distinct, i, j) => distinct_pair(terms, distinct, i, j),
        Rule::SomeEqual(distinct) => some_equal(terms, distinct),
        Rule::Definition(term) if terms.op(term) == Op::Distinct => at_most_once(terms, term),
        _ => inapplicable(rule),
    }
}

/// `¬(a₁ ∧ … ∧ aₙ) ∨ aᵢ`.
fn conjunct(terms: &Terms, conjunction: Term, conjunct: Term) -> Derived {
    let found = args_of(terms, Op::And, conjunction)?.binary_search(&conjunct);
    ensure!(found.is_ok(), "the term is not one of the conjuncts");
    Ok(vec![!conjunction, conjunct])
}

/// `(a₁ ∧ … ∧ aₙ) ∨ ¬a₁ ∨ … ∨ ¬aₙ`.
fn conjunction(terms: &Terms, conjunction: Term) -> Derived {
    let conjuncts = args_of(terms, Op::And, conjunction)?;
    Ok(conjuncts.iter().map(|&conjunct| !conjunct).chain([conjunction]).collect())
}

/// `¬a ∨ ¬b ∨ a = b`: two true formulas are equal.
///
/// Negation moves out of `=`, so the four signs of `a` and `b` give the whole definition of `a = b`.
fn iff(terms: &mut Terms, a: Term, b: Term) -> Derived {
    ensure!(terms.sort(a) == BOOL, "the terms are not formulas");
    Ok(vec![!a, !b, apply(terms, Op::Equal, &[a, b])?])
}

/// For `t = (ite c a b)`: `¬c ∨ t = a`, or `c ∨ t = b`.
///
/// For a formula, only one direction: `¬c ∨ ¬t ∨ a`, where a negation of `t` goes to `a` as well.
fn branch(terms: &mut Terms, ite: Term, then: bool) -> Derived {
    let args = args_of(terms, Op::Ite, ite.atom())?;
    let (otherwise, chosen) = if then { (!args[0], args[1]) } else { (args[0], args[2]) };
    Ok(match terms.sort(ite) {
        BOOL => vec![otherwise, !ite, chosen.negated_if(ite.is_negated())],
        _ => vec![otherwise, terms.equal(ite, chosen)],
    })
}

/// `¬(distinct a₀ …) ∨ aᵢ ≠ aⱼ`, for `i ≠ j`.
fn distinct_pair(terms: &mut Terms, distinct: Term, i: u32, j: u32) -> Derived {
    let args = args_of(terms, Op::Distinct, distinct)?;
    ensure!(i != j, "the two positions are the same");
    let a = at(args, i)?;
    let b = at(args, j)?;
    Ok(vec![!distinct, !terms.equal(a, b)])
}

/// `(distinct a₀ …) ∨ a₀ = a₁ ∨ a₀ = a₂ ∨ …`, over all pairs.
fn some_equal(terms: &mut Terms, distinct: Term) -> Derived {
    let args = args_of(terms, Op::Distinct, distinct)?.to_vec();
    let mut clause = vec![distinct];
    for (i, &a) in args.iter().enumerate() {
        terms.work.spend(i)?;
        clause.extend(args[..i].iter().map(|&b| terms.equal(a, b)));
    }
    Ok(clause)
}

/// `(distinct a₀ …) = ∀x. x is at most one of the aᵢ`, which a sequential counter says in linear size.
///
/// Sound because two of the terms are equal exactly if some value is both. They are closed, so the
/// quantifier captures nothing.
fn at_most_once(terms: &mut Terms, distinct: Term) -> Derived {
    let args = args_of(terms, Op::Distinct, distinct)?.to_vec();
    terms.work.spend(args.len())?;
    let x = terms.build(Op::Variable(0), &[], terms.sort(args[0]));
    // That `x` is none of the terms so far, and that it is at most one of them.
    let mut none = TRUE;
    let mut once = TRUE;
    for arg in args {
        let hit = terms.equal(x, arg);
        let is_no_repeat = terms.or(&[none, !hit]);
        once = terms.and(&[once, is_no_repeat]);
        none = terms.and(&[none, !hit]);
    }
    let forall = terms.build(Op::Forall, &[x, once], BOOL);
    Ok(vec![terms.equal(distinct, forall)])
}
