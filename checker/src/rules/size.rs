//! The sizes of sorts. `|S| ≤ k` is the literal `(_ fmf.card S k)`.

use nocert_certs::{Op, Sort, Term};
use rustc_hash::FxHashMap;

use super::{Derived, args_of, at};
use crate::terms::{Terms, UNBOUNDED};

/// `|S| > n − 1 ∨ ¬(distinct t₁ … tₙ)`: n different terms need n elements.
pub(super) fn pigeonhole(terms: &mut Terms, distinct: Term) -> Derived {
    let args = args_of(terms, Op::Distinct, distinct)?;
    let (sort, holes) = (terms.sort(args[0]), args.len() as u32 - 1);
    Ok(vec![!terms.card(sort, holes), !distinct])
}

/// `¬b₁ ∨ … ∨ ¬bₙ ∨ c`, where the `b` bound declared sorts and `c` bounds any sort.
///
/// Sound because the size of a sort never falls when a declared sort grows: it is at most what the
/// upper bounds give, and at least what the lower bounds give.
pub(super) fn size(terms: &mut Terms, conclusion: Term, bounds: &[Term]) -> Derived {
    let bound = |literal: Term| match terms.op(literal) {
        Op::Card(sort, size) => Ok((sort, u64::from(size) + u64::from(literal.is_negated()))),
        _ => Err("a literal is not a bound on a size"),
    };
    let ((sort, claimed), is_lower) = (bound(conclusion)?, conclusion.is_negated());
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
pub(super) fn listed(terms: &mut Terms, term: Term, size: u32) -> Derived {
    let mut clause = among_first(terms, term, size)?;
    clause.push(!terms.card(terms.sort(term), size));
    Ok(clause)
}

/// The literals `t = e₀, …, t = eₖ₋₁`.
pub(super) fn among_first(terms: &mut Terms, term: Term, count: u32) -> Derived {
    let sort = terms.sort(term);
    ensure!(terms.sorts.is_declared(sort), "only a declared sort has a list of elements");
    let is_element = |position| {
        terms.work.spend(1)?;
        let element = terms.element(sort, position);
        Ok(terms.equal(term, element))
    };
    (0..count).map(is_element).collect()
}

/// `|U| ≤ j ∨ eᵢ ≠ eⱼ`, for `i < j`: the list has no repetition below the sort's size.
pub(super) fn elements_differ(terms: &mut Terms, a: Term, b: Term) -> Derived {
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
pub(super) fn outside(terms: &mut Terms, outside: Term, position: u32) -> Derived {
    let args = args_of(terms, Op::Outside, outside)?;
    let (avoided, count) = (at(args, position)?, args.len() as u32);
    Ok(vec![terms.card(terms.sort(outside), count), !terms.equal(outside, avoided)])
}
