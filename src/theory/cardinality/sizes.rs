//! The literals `|S| ≤ k`, and the lemmas that relate them.
//!
//! Nothing assumes that a sort has a value to spare: the size of every sort follows from those of
//! the declared ones, and a literal can be about any of them.

use std::collections::BTreeMap;

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::UNBOUNDED;
use rustc_hash::FxHashMap;

use crate::certify::Fact;
use crate::engine::{Core, Once};
use crate::sat::Sat;

/// The wanted literals `|S| ≤ k`, by sort and bound.
#[derive(Default)]
pub(crate) struct Sizes(BTreeMap<Sort, BTreeMap<u32, Term>>);

impl Sizes {
    /// The sorts that have such a literal.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.0.keys().copied()
    }

    /// The least `k` for which `|S| ≤ k` is true.
    pub fn upper(&self, sat: &Sat, sort: Sort) -> Option<u32> {
        self.0
            .get(&sort)?
            .iter()
            .find(|(_, literal)| sat.is_true(**literal))
            .map(|(&bound, _)| bound)
    }

    /// The fewest elements that the false literals allow.
    pub fn lower(&self, sat: &Sat, sort: Sort) -> u32 {
        let mut all = self.0.get(&sort).into_iter().flatten();
        all.rfind(|(_, literal)| sat.is_true(!**literal))
            .map_or(1, |(&bound, _)| bound.saturating_add(1))
    }
}

/// The number of values of a sort, given the sizes of the declared sorts. One not given has size 1.
pub(crate) fn size_under(core: &Core, sizes: &FxHashMap<Sort, u32>, sort: Sort) -> u64 {
    core.terms.sorts.size(sort, &|part| sizes.get(&part).map_or(1, |&size| size.into()))
}

/// The size of each declared sort in the candidate model: one element for each class, or more if a
/// lower bound says so.
pub(crate) fn candidate_sizes(core: &Core) -> FxHashMap<Sort, u32> {
    let mut sizes = FxHashMap::default();
    for root in core.egraph.nodes_from(0).filter(|&node| core.egraph.root(node) == node) {
        let sort = core.terms.sort(core.egraph.term(root));
        if core.terms.sorts.is_declared(sort) {
            *sizes.entry(sort).or_default() += 1;
        }
    }
    for sort in core.sizes.sorts().filter(|&sort| core.terms.sorts.is_declared(sort)) {
        let size = sizes.entry(sort).or_default();
        *size = core.sizes.lower(&core.sat, sort).max(*size);
    }
    sizes
}

/// A term that differs from each of these, unless their sort has no more elements than they are.
pub(crate) fn outside(core: &mut Core, avoided: &[Term]) -> Term {
    let (outside, _, facts) = outside_facts(core, avoided);
    if core.is_first(Once::Outside(outside)) {
        for (&term, fact) in avoided.iter().zip(facts) {
            core.shared_equality(outside, term);
            core.add(fact);
        }
    }
    outside
}

/// That term, the literal that the sort is so small, and for each term the fact that one of the two
/// tells it from the first.
pub(crate) fn outside_facts(core: &mut Core, avoided: &[Term]) -> (Term, Term, Vec<Fact>) {
    let sort = core.terms.sort(avoided[0]);
    let outside = core.terms.build(Op::Outside, avoided, sort);
    let is_small = core.terms.card(sort, avoided.len() as u32);
    let fact = |(position, &term)| {
        let differs = !core.terms.equal(outside, term);
        core.proof.record(Rule::Outside { outside, position }, &[is_small, differs])
    };
    (outside, is_small, (0..).zip(avoided).map(fact).collect())
}

/// Relates a new literal `|S| ≤ bound` to the others.
pub(super) fn register(core: &mut Core, literal: Term, sort: Sort, bound: u32) {
    let bounds = core.sizes.0.entry(sort).or_default();
    let below = bounds.range(..bound).next_back().map(|(_, &stronger)| (stronger, literal));
    let above = bounds.range(bound..).next().map(|(_, &weaker)| (literal, weaker));
    bounds.insert(bound, literal);
    if core.terms.sorts.is_declared(sort) {
        for (stronger, weaker) in below.into_iter().chain(above) {
            core.lemma(
                Rule::Size { conclusion: weaker, bounds: vec![stronger] },
                &[!stronger, weaker],
            );
        }
    } else if core.terms.sorts.size(sort, &|_| 1) <= bound.into() {
        relate(core, literal, &FxHashMap::default());
    } else {
        relate(core, !literal, &FxHashMap::default());
    }
}

/// Adds a lemma for each literal about a compound sort that these sizes contradict.
pub(super) fn check_compound(core: &mut Core, sizes: &FxHashMap<Sort, u32>) {
    let compound: Vec<Sort> =
        core.sizes.sorts().filter(|&sort| !core.terms.sorts.is_declared(sort)).collect();
    for sort in compound {
        let size = size_under(core, sizes, sort);
        let lower = core.sizes.lower(&core.sat, sort);
        if size < lower.into() {
            let conclusion = core.terms.card(sort, lower - 1);
            relate(core, conclusion, sizes);
        } else if let Some(upper) =
            core.sizes.upper(&core.sat, sort).filter(|&upper| size > upper.into())
        {
            let conclusion = !core.terms.card(sort, upper);
            relate(core, conclusion, sizes);
        }
    }
}

/// Adds that bounds on declared sorts imply the conclusion, which these sizes make true. The bounds
/// are the sizes, each loosened as far as it will go.
fn relate(core: &mut Core, conclusion: Term, sizes: &FxHashMap<Sort, u32>) {
    let Op::Card(sort, bound) = core.terms.op(conclusion) else { return };
    let (sorts, is_lower) = (&core.terms.sorts, conclusion.is_negated());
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
            (sorts.size(sort, &of) > bound.into()) == is_lower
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
        core.terms.card(part, size as u32 - u32::from(is_lower)).negated_if(is_lower)
    };
    let bounds: Vec<Term> = loosened.iter().map(literal).collect();
    let clause: Vec<Term> = bounds.iter().map(|&bound| !bound).chain([conclusion]).collect();
    core.lemma(Rule::Size { conclusion, bounds }, &clause);
}
