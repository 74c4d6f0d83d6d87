//! Interchangeable constants, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.
//!
//! Many problems bound a sort by listing constants: `t = c₁ ∨ … ∨ t = cₙ`. If permuting those leaves
//! the premises as they are, a term that equals one not mentioned so far may as well equal the
//! first such.

use nocert_certs::{Op, Ordering, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formulas::conjuncts;
use crate::symmetry::Fingerprint;

/// Terms in turn, each with the constants that are free after it: it chooses the first of them.
pub(super) type Choices = Vec<(Term, Vec<Term>)>;

/// Lists longer than this are not examined.
const MAX_CONSTANTS: usize = 200;

/// An ordering for each sort that has interchangeable constants.
///
/// They hold for exactly these premises, and for others that mention none of the constants.
pub(super) fn orderings(store: &Terms, premises: &[Term]) -> Vec<(Ordering, Choices)> {
    let ranges = ranges(store, premises);
    if ranges.is_empty() {
        return Vec::new();
    }
    let (mut fingerprint, uses) = (Fingerprint::new(store, premises), Uses::new(store, premises));
    let (mut ordered, mut mentioned, mut orderings) =
        (FxHashSet::default(), FxHashSet::default(), Vec::new());
    for (listed, terms) in ranges {
        let sort = store.sort(listed[0]);
        if ordered.contains(&sort) || listed.iter().any(|constant| mentioned.contains(constant)) {
            continue;
        }
        let constants = interchangeable(store, &mut fingerprint, &uses, &listed);
        let choices = choose(store, &uses, &constants, terms);
        if !choices.is_empty() {
            ordered.insert(sort);
            let terms: Vec<Term> = choices.iter().map(|choice| choice.0).collect();
            mentioned.extend(store.subterms(&terms));
            orderings.push((Ordering { constants, terms }, choices));
        }
    }
    orderings
}

/// Each list of constants, with the terms that the premises say are in it. Commonest first.
fn ranges(terms: &Terms, premises: &[Term]) -> Vec<(Vec<Term>, Vec<Term>)> {
    let mut found: FxHashMap<Vec<Term>, Vec<Term>> = FxHashMap::default();
    if !terms.sorts.declared.is_empty() {
        for clause in conjuncts(terms, premises) {
            if let Some((term, constants)) = range(terms, clause) {
                found.entry(constants).or_default().push(term);
            }
        }
    }
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_by_key(|(constants, terms)| std::cmp::Reverse(constants.len() * terms.len()));
    found.truncate(8);
    found
}

/// The term and the constants of a clause `t = c₁ ∨ … ∨ t = cₙ`.
fn range(terms: &Terms, clause: Term) -> Option<(Term, Vec<Term>)> {
    let is_equation = |&part: &Term| {
        matches!((terms.op(part), part.is_negated()), (Op::Equal, true) | (Op::And, false))
    };
    terms.args_of(Op::And, !clause).filter(|parts| parts.iter().all(is_equation))?;
    let sides = |part: Term| terms.args_of(Op::Equal, !part);
    let equations: Vec<&[Term]> =
        conjuncts(terms, &[!clause]).into_iter().map(sides).collect::<Option<_>>()?;
    let &term =
        equations[0].iter().find(|side| equations.iter().all(|sides| sides.contains(side)))?;
    let mut constants: Vec<Term> =
        equations.iter().map(|sides| sides[usize::from(sides[0] == term)]).collect();
    constants.sort_unstable();
    constants.dedup();
    let is_constant =
        |&other: &Term| matches!(terms.op(other), Op::Function(_)) && terms.args(other).is_empty();
    let is_list = terms.sorts.is_declared(terms.sort(term)) && constants.iter().all(is_constant);
    (is_list && (2..=MAX_CONSTANTS).contains(&constants.len())).then_some((term, constants))
}

/// Picks terms in turn, each mentioning as few free constants as possible. Among those, arguments of
/// functions come first: their values decide which other terms are equal.
fn choose(terms: &Terms, uses: &Uses, constants: &[Term], candidates: Vec<Term>) -> Choices {
    let mentioned = |term: Term| {
        let mut parts = terms.subterms(&[term]);
        parts.retain(|part| constants.contains(part));
        (term, parts)
    };
    let mut candidates: Vec<(Term, Vec<Term>)> =
        candidates.into_iter().take(5000).map(mentioned).collect();
    candidates.sort_by_key(|&(term, _)| {
        (std::cmp::Reverse((uses.selections[term.index()], uses.all[term.index()])), term)
    });
    let (mut free, mut choices) = (constants.to_vec(), Vec::new());
    loop {
        let cost = |&at: &usize| candidates[at].1.iter().filter(|part| free.contains(part)).count();
        let Some(best) = (0..candidates.len()).min_by_key(cost) else { return choices };
        let (term, parts) = candidates.remove(best);
        free.retain(|constant| !parts.contains(constant));
        if free.len() < 2 {
            return choices;
        }
        choices.push((term, free.clone()));
        free.remove(0);
    }
}

/// How much the premises make of each term.
struct Uses {
    /// How often it is an argument.
    all: Vec<u32>,
    /// How often it is that of a function into a declared sort, where it selects a cell of the table.
    selections: Vec<u32>,
}

impl Uses {
    fn new(terms: &Terms, premises: &[Term]) -> Uses {
        let (mut all, mut selections) = (vec![0; terms.count()], vec![0; terms.count()]);
        premises.iter().for_each(|premise| all[premise.index()] += 1);
        for term in (0..terms.count()).rev().map(Term::at) {
            for arg in
                terms.args(term).iter().take(if all[term.index()] > 0 { usize::MAX } else { 0 })
            {
                all[arg.index()] += 1;
                selections[arg.index()] += u32::from(terms.sorts.is_declared(terms.sort(term)));
            }
        }
        Uses { all, selections }
    }
}

/// The largest subset of the constants whose permutations leave the premises unchanged.
fn interchangeable(
    terms: &Terms,
    premises: &mut Fingerprint,
    uses: &Uses,
    all: &[Term],
) -> Vec<Term> {
    let symbol = |constant: Term| match terms.op(constant) {
        Op::Function(n) => n,
        _ => unreachable!("it is a declared constant"),
    };
    let mut are_kept_by = |cycle: &[Term]| {
        let pairs = cycle.iter().zip(cycle.iter().cycle().skip(1));
        premises.is_kept_by(&Vec::from_iter(pairs.map(|(&old, &new)| (symbol(old), symbol(new)))))
    };
    if are_kept_by(&all[..2]) && are_kept_by(all) {
        return all.to_vec();
    }
    let (mut classes, mut tries) = (Vec::<Vec<Term>>::new(), 0..3 * all.len());
    for &constant in all {
        let mut joins = |other: Term| {
            uses.all[other.index()] == uses.all[constant.index()]
                && tries.next().is_some()
                && are_kept_by(&[other, constant])
        };
        match classes.iter_mut().find(|class| joins(class[0])) {
            Some(class) => class.push(constant),
            None => classes.push(vec![constant]),
        }
    }
    classes.into_iter().max_by_key(Vec::len).unwrap_or_default()
}
