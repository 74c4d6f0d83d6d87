//! The rules of sizes.

use nocert_certs::{Op, Rule, Sort, Term};
use rustc_hash::FxHashMap;

use crate::rules::{Derived, among_first, args_of, at, inapplicable};
use crate::terms::{Terms, UNBOUNDED};
use crate::theory::Memory;

pub(super) fn clause(terms: &mut Terms, _: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Pigeonhole(distinct) => pigeonhole(terms, distinct),
        Rule::Size { conclusion, ref bounds } => size(terms, conclusion, bounds),
        Rule::Listed { term, size } => listed(terms, term, size),
        Rule::ElementsDiffer(a, b) => elements_differ(terms, a, b),
        Rule::Outside { outside: term, position } => outside(terms, term, position),
        _ => inapplicable(rule),
    }
}

/// `|S| > n − 1 ∨ ¬(distinct t₁ … tₙ)`: n different terms need n elements.
fn pigeonhole(terms: &mut Terms, distinct: Term) -> Derived {
    let args = args_of(terms, Op::Distinct, distinct)?;
    let sort = terms.sort(args[0]);
    let holes = args.len() as u32 - 1;
    Ok(vec![!terms.card(sort, holes), !distinct])
}

/// `¬b₁ ∨ … ∨ ¬bₙ ∨ c`, where the `b` bound declared sorts and `c` bounds any sort.
///
/// Sound because the size of a sort never falls when a declared sort grows: it is at most what the
/// upper bounds give, and at least what the lower bounds give.
fn size(terms: &mut Terms, conclusion: Term, bounds: &[Term]) -> Derived {
    let bound = |literal: Term| match terms.op(literal) {
        Op::Card(sort, size) => Ok((sort, u64::from(size) + u64::from(literal.is_negated()))),
        _ => Err("a literal is not a bound on a size"),
    };
    let (sort, claimed) = bound(conclusion)?;
    let is_lower = conclusion.is_negated();
    let mut known = FxHashMap::default();
    for &literal in bounds {
        ensure!(literal.is_negated() == is_lower, "upper and lower bounds are mixed");
        known.extend([bound(literal)?]);
    }
    let declared = |sort: Sort| *known.get(&sort).unwrap_or(if is_lower { &1 } else { &UNBOUNDED });
    let size = terms.sorts.size(sort, &declared);
    terms.work.spend(terms.sorts.reachable([sort]).len())?;
    ensure!(if is_lower { size >= claimed } else { size <= claimed }, "the size does not follow");
    Ok(bounds.iter().map(|&bound| !bound).chain([conclusion]).collect())
}

/// `|U| > k ∨ t = e₀ ∨ … ∨ t = eₖ₋₁`, where `eᵢ` is `(@element U i)`.
///
/// Sound because the first `|U|` of those list all of `U`.
fn listed(terms: &mut Terms, term: Term, size: u32) -> Derived {
    let mut clause = among_first(terms, term, size)?;
    clause.push(!terms.card(terms.sort(term), size));
    Ok(clause)
}

/// `|U| ≤ j ∨ eᵢ ≠ eⱼ`, for `i < j`: the list has no repetition below the sort's size.
fn elements_differ(terms: &mut Terms, a: Term, b: Term) -> Derived {
    match (terms.op(a), terms.op(b)) {
        (Op::Element(i), Op::Element(j)) if i < j && terms.sort(a) == terms.sort(b) => {
            Ok(vec![terms.card(terms.sort(a), j), !terms.equal(a, b)])
        }
        _ => Err("the terms are not an earlier and a later element of one sort".into()),
    }
}

/// `|S| ≤ n ∨ (@outside t₁ … tₙ) ≠ tᵢ`.
///
/// Sound because `@outside` denotes a value other than all its arguments, if `S` has more than n.
/// With an instance at `@outside`, this gives the bound of a closure axiom.
fn outside(terms: &mut Terms, outside: Term, position: u32) -> Derived {
    let args = args_of(terms, Op::Outside, outside)?;
    let avoided = at(args, position)?;
    let count = args.len() as u32;
    Ok(vec![terms.card(terms.sort(outside), count), !terms.equal(outside, avoided)])
}
