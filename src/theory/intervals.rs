//! Pigeonholes among integers and words: more terms that differ than their range holds (a Hall
//! interval). Splitting on their order would take a factorial number of steps, and one rule takes one.

use std::collections::BTreeMap;

use dashu_int::{IBig, UBig};
use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::{BOOL, INT, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::certify::Fact;
use crate::cliques;
use crate::engine::{Context, Lemmas, Theory};
use crate::numbers::{Linear, words};
use crate::scoped::{Saved, ScopedVec};

#[derive(Default)]
pub(super) struct Intervals {
    /// The inequalities of integers and of words.
    comparisons: ScopedVec<Term>,
    /// Their `distinct`s, and their equations in which no side is a constant.
    differences: ScopedVec<Term>,
    /// The chances to look that have come. It takes those whose number is a power of two, so that
    /// looking in vain costs little.
    chances: Saved<u64>,
}

crate::scoped::by_fields!(Intervals: comparisons, differences, chances);

/// What the bounds of a term are counted from: a sum of integers without its constant, or the
/// constant that is added to a word before it is compared.
type Origin = Option<Term>;

/// For each origin and term, the least and the greatest value that true literals leave it.
type Bounds = BTreeMap<(Sort, Origin), FxHashMap<Term, [Option<IBig>; 2]>>;

impl Theory for Intervals {
    fn register(&mut self, context: &mut Context, term: Term) {
        let (terms, tuning) = (context.terms(), &context.tuning().intervals);
        let is_discrete = |term: Term| terms.sort(term) == INT || words::is_word(terms, term);
        let is_unknown = |term: Term| terms.as_number(term).is_none();
        match (terms.op(term), terms.args(term)) {
            (Op::AtMost | Op::BvUlt, &[a, _]) if is_discrete(a) => self.comparisons.push(term),
            (Op::Equal, &[a, b]) if is_unknown(a) && is_unknown(b) && is_discrete(a) => {
                self.differences.push(term)
            }
            (Op::Distinct, args) if is_discrete(args[0]) && args.len() >= tuning.fewest_pigeons => {
                self.differences.push(term)
            }
            _ => {}
        }
    }

    fn at_root(&mut self, context: &mut Context) {
        self.look(context);
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        self.look(context);
        Ok(())
    }
}

impl Intervals {
    fn look(&mut self, context: &mut Context) {
        // A look costs as much as all the scopes have, so a small one waits until its search is long.
        let is_small = 2 * self.differences.outer_len() > self.differences.len();
        let fewest = if is_small { context.tuning().intervals.long_search } else { 1 };
        *self.chances += 1;
        if self.differences.is_empty() || !self.chances.is_power_of_two() || *self.chances < fewest
        {
            return;
        }
        let groups = self.groups(context);
        if groups.is_empty() {
            return;
        }
        let bounds = self.bounds(context);
        for (group, distinct) in groups {
            let sort = context.terms().sort(group[0]);
            for (&(_, origin), bounds) in bounds.iter().filter(|entry| entry.0.0 == sort) {
                let width = context.terms().sorts.width(sort);
                if let Some((pigeons, low)) = crowded(&group, bounds, width)
                    && context.tuning().intervals.enabled.allows()
                {
                    let low = first_hole(context.terms_mut(), sort, origin, low);
                    if refute(&mut context.lemmas(), pigeons, distinct, low) {
                        *self.chances = 0;
                    }
                }
            }
        }
    }

    /// Terms that all differ: those of a true `distinct`, which comes with them, or a greedy clique
    /// of false equations.
    fn groups(&self, context: &Context) -> Vec<(Vec<Term>, Option<Term>)> {
        let tuning = &context.tuning().intervals;
        let (mut groups, mut apart) = (Vec::new(), BTreeMap::<Term, Vec<Term>>::new());
        for &atom in self.differences.iter() {
            match (context.terms().op(atom), context.terms().args(atom), context.value(atom)) {
                (Op::Distinct, args, Some(true)) => groups.push((args.to_vec(), Some(atom))),
                (Op::Equal, &[a, b], Some(false)) => [(a, b), (b, a)]
                    .into_iter()
                    .for_each(|(a, b)| apart.entry(a).or_default().push(b)),
                _ => {}
            }
        }
        apart.retain(|_, others| others.len() + 1 >= tuning.fewest_pigeons);
        apart.values_mut().for_each(|others| others.sort_unstable());
        let (mut covered, mut tried) =
            (FxHashSet::from_iter(groups.iter().flat_map(|group| group.0.clone())), 0);
        for &first in apart.keys() {
            if tried == tuning.max_cliques || covered.contains(&first) {
                continue;
            }
            let clique = cliques::greedy(&apart, first);
            covered.extend(&clique);
            groups.extend((clique.len() >= tuning.fewest_pigeons).then_some((clique, None)));
            tried += 1;
        }
        groups
    }

    fn bounds(&self, context: &mut Context) -> Bounds {
        let mut bounds = Bounds::new();
        for &atom in self.comparisons.iter() {
            let Some(holds) = context.value(atom) else { continue };
            let [a, b] = [0, 1].map(|at| context.terms().args(atom)[at]);
            let (smaller, larger) = if holds { (a, b) } else { (b, a) };
            let gap = IBig::from(u8::from(holds == (context.terms().op(atom) == Op::BvUlt)));
            for (side, subject, limit) in [(0, larger, smaller), (1, smaller, larger)] {
                let Some((subject, origin, value)) = read(context.terms_mut(), subject, limit)
                else {
                    continue;
                };
                let value = if side == 0 { value + &gap } else { value - &gap };
                let of_origin = bounds.entry((context.terms().sort(a), origin)).or_default();
                let known = &mut of_origin.entry(subject).or_default()[side];
                if known.as_ref().is_none_or(|known| (*known < value) == (side == 0)) {
                    *known = Some(value);
                }
            }
        }
        bounds
    }
}

/// The term that a comparison of these two bounds, its origin, and the bound.
fn read(terms: &mut Terms, subject: Term, limit: Term) -> Option<(Term, Origin, IBig)> {
    if terms.as_number(subject).is_some() {
        return None;
    } else if terms.sort(subject) == INT {
        let mut sum = Linear::of(terms, limit);
        let value = std::mem::take(&mut sum.constant).to_big().numerator().clone();
        return Some((subject, (!sum.leaves.is_empty()).then(|| sum.term(terms, INT)), value));
    }
    // A signed comparison is an unsigned one of words whose highest bits are flipped.
    let sign = UBig::ONE << (words::width(terms, subject) - 1) as usize;
    let unflipped = |word: Term| match (terms.op(word), terms.args(word)) {
        (Op::BvXor, &[a, b]) => [(a, b), (b, a)]
            .into_iter()
            .find(|pair| words::constant(terms, pair.1).as_ref() == Some(&sign)),
        _ => None,
    };
    let (subject, origin) =
        unflipped(subject).map_or((subject, None), |(word, sign)| (word, Some(sign)));
    Some((subject, origin, words::constant(terms, limit)?.into()))
}

/// Some of the terms that lie in a range of one value fewer than they are, and its first value.
fn crowded(
    group: &[Term],
    bounds: &FxHashMap<Term, [Option<IBig>; 2]>,
    width: Option<u32>,
) -> Option<(Vec<Term>, IBig)> {
    let range = |term: &Term| {
        let [low, high] = bounds.get(term)?.clone();
        let high = high.or_else(|| Some(words::ones(width?).into()))?;
        Some((high, low.or(width.map(|_| IBig::ZERO))?, *term))
    };
    let mut ranges: Vec<_> = group.iter().filter_map(range).collect();
    ranges.sort_unstable();
    ranges.dedup();
    let mut lows: Vec<&IBig> = ranges.iter().map(|range| &range.1).collect();
    lows.sort_unstable();
    lows.dedup();
    lows.into_iter().rev().find_map(|low| {
        let mut inside = Vec::new();
        for (high, _, term) in ranges.iter().filter(|range| range.1 >= *low) {
            inside.push(*term);
            // The rule is for ranges that leave out some word.
            let is_wide =
                width.is_none_or(|width| inside.len() < 3 || width > (inside.len() - 1).ilog2());
            if inside.len() >= 3 && is_wide && high - low + 1 < IBig::from(inside.len()) {
                return Some((inside, low.clone()));
            }
        }
        None
    })
}

fn first_hole(terms: &mut Terms, sort: Sort, origin: Origin, low: IBig) -> Term {
    if let Some(width) = terms.sorts.width(sort) {
        let origin = origin.and_then(|origin| words::constant(terms, origin)).unwrap_or_default();
        let low = words::wrap(low.into_parts().1, width);
        return terms.number(words::subtract(&low, &origin, width), sort);
    }
    let low = terms.number(low, INT);
    origin.map_or(low, |origin| terms.build(Op::Add, &[origin, low], INT))
}

/// Adds that two of the pigeons are equal, or one is outside the holes from `low` on. They may be
/// among the terms of a `distinct`. Returns whether that is new.
fn refute(lemmas: &mut Lemmas, mut pigeons: Vec<Term>, among: Option<Term>, low: Term) -> bool {
    pigeons.sort_unstable();
    let whole = among.filter(|&whole| lemmas.terms.args(whole).len() == pigeons.len());
    let distinct = whole.unwrap_or_else(|| lemmas.terms.build(Op::Distinct, &pigeons, BOOL));
    if !lemmas.is_first(("range", distinct, low)) {
        return false;
    }
    let (sort, terms) = (lemmas.terms.sort(low), &mut *lemmas.terms);
    let span = terms.number(pigeons.len() - 1 - usize::from(sort == INT), sort);
    let mut clause = Vec::new();
    for &pigeon in &pigeons {
        if sort == INT {
            let high = terms.build(Op::Add, &[low, span], INT);
            clause.extend([!terms.at_most(low, pigeon), !terms.at_most(pigeon, high)]);
        } else {
            let offset = terms.build(Op::BvSub, &[pigeon, low], sort);
            clause.push(!terms.build(Op::BvUlt, &[offset, span], BOOL));
        }
    }
    for &outside in &clause {
        lemmas.want(outside);
        lemmas.prefer(outside);
        lemmas.bump(outside);
    }
    let range =
        lemmas.proof.record(Rule::Range { distinct, low }, &[&clause[..], &[!distinct]].concat());
    if whole.is_some() {
        lemmas.add(range);
        return true;
    } else if !lemmas.prepare_pairs(&pigeons) {
        return false;
    }
    let (some_equal, mut hints) = (lemmas.steps().some_equal(distinct), vec![range]);
    match among {
        Some(among) => {
            let args = lemmas.terms.args(among).to_vec();
            let mut places: Vec<u32> = (0..)
                .zip(&args)
                .filter(|arg| pigeons.binary_search(arg.1).is_ok())
                .map(|arg| arg.0)
                .collect();
            while let Some(j) = places.pop() {
                for &i in &places {
                    let differ = !lemmas.terms.equal(args[i as usize], args[j as usize]);
                    hints.push(
                        lemmas.proof.record(Rule::DistinctPair(among, i, j), &[!among, differ]),
                    );
                }
            }
            clause.push(!among);
        }
        None => clause
            .extend(lemmas.proof.clause(some_equal).iter().filter(|&&literal| literal != distinct)),
    }
    hints.push(some_equal);
    let fact = lemmas.proof.chain(&clause, &hints);
    lemmas.add(fact);
    true
}
