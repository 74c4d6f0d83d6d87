//! The lemmas that relate the literals `|S| ≤ k`: of one sort, and of a sort and its parts.

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::UNBOUNDED;
use rustc_hash::FxHashMap;

use crate::engine::{Context, Lemmas, Owner};
use crate::model::{size_under, sort_size};

/// Relates a new literal `|S| ≤ bound` to the others.
pub(super) fn register(context: &mut Context, literal: Term, sort: Sort, bound: u32) {
    let [below, above] = context.sizes().neighbours(sort, bound);
    let lemmas = &mut context.lemmas();
    if lemmas.terms.sorts.is_declared(sort) {
        for (stronger, weaker) in
            below.zip(Some(literal)).into_iter().chain(Some(literal).zip(above))
        {
            lemmas.lemma(
                Rule::Size { conclusion: weaker, bounds: vec![stronger] },
                &[!stronger, weaker],
            );
        }
    } else {
        let is_exceeded = sort_size(&lemmas.terms.sorts, sort, &|_| 1) > bound.into();
        lemmas.owned_by(Owner::Nobody, |lemmas| {
            relate(lemmas, literal.negated_if(is_exceeded), &FxHashMap::default())
        });
    }
}

/// Adds a lemma for each literal about a compound sort that these sizes contradict.
pub(super) fn check_compound(context: &mut Context, sizes: &FxHashMap<Sort, u32>) {
    for sort in context.sizes().sorts() {
        let (size, lower) =
            (size_under(&context.terms().sorts, sizes, sort), context.view().fewest_elements(sort));
        let conclusion = match context.view().most_elements(sort) {
            _ if context.terms().sorts.is_declared(sort) => continue,
            _ if size < lower.into() => context.terms_mut().card(sort, lower - 1),
            Some(upper) if size > upper.into() => !context.terms_mut().card(sort, upper),
            _ => continue,
        };
        relate(&mut context.lemmas(), conclusion, sizes);
    }
}

/// Adds that bounds on declared sorts imply the conclusion, which these sizes make true. The bounds
/// are the sizes, each loosened as far as it will go.
fn relate(lemmas: &mut Lemmas, conclusion: Term, sizes: &FxHashMap<Sort, u32>) {
    let Op::Card(sort, bound) = lemmas.terms.op(conclusion) else { return };
    let (sorts, is_lower) = (&lemmas.terms.sorts, conclusion.is_negated());
    let parts = sorts.reachable([sort]).into_iter().filter(|&part| sorts.is_declared(part));
    let mut loosened: Vec<(Sort, u64)> =
        parts.map(|part| (part, sizes.get(&part).map_or(1, |&n| n.into()))).collect();
    for at in 0..loosened.len() {
        let (mut good, limit) = (loosened[at].1, if is_lower { 1 } else { UNBOUNDED });
        let mut holds = |size: u64| {
            loosened[at].1 = size;
            let of = |part: Sort| {
                loosened.iter().find(|entry| entry.0 == part).map_or(1, |entry| entry.1)
            };
            (sort_size(sorts, sort, &of) > bound.into()) == is_lower
        };
        if holds(limit) {
            continue;
        }
        let mut bad = limit.min(u64::from(u32::MAX) + 1);
        while good.abs_diff(bad) > 1 {
            let middle = good.midpoint(bad);
            if holds(middle) { good = middle } else { bad = middle }
        }
        loosened[at].1 = good;
    }
    loosened.retain(|&(_, size)| size != if is_lower { 1 } else { UNBOUNDED });
    let literal = |&(part, size): &(Sort, u64)| {
        lemmas.terms.card(part, size as u32 - u32::from(is_lower)).negated_if(is_lower)
    };
    let bounds: Vec<Term> = loosened.iter().map(literal).collect();
    let clause: Vec<Term> = bounds.iter().map(|&bound| !bound).chain([conclusion]).collect();
    lemmas.lemma(Rule::Size { conclusion, bounds }, &clause);
}
