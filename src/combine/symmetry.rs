//! Interchangeable constants, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.
//!
//! Many problems bound a sort by listing constants: `t = c₁ ∨ … ∨ t = cₙ`. If permuting those leaves
//! the premises as they are, a term that equals one not mentioned so far may as well equal the
//! first such. The checker tests the premises again, exactly; here a hash will do.

use nocert_certs::{Op, Ordering, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formulas::conjuncts;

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
    let mut hasher = Hasher::new(store, premises);
    let (mut ordered, mut mentioned, mut orderings) =
        (FxHashSet::default(), FxHashSet::default(), Vec::new());
    for (listed, terms) in ranges {
        let sort = store.sort(listed[0]);
        if ordered.contains(&sort) || listed.iter().any(|constant| mentioned.contains(constant)) {
            continue;
        }
        let constants = hasher.interchangeable(&listed);
        let choices = choose(store, &hasher, &constants, terms);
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
fn choose(terms: &Terms, hasher: &Hasher, constants: &[Term], candidates: Vec<Term>) -> Choices {
    let mentioned = |term: Term| {
        let mut parts = terms.subterms(&[term]);
        parts.retain(|part| constants.contains(part));
        (term, parts)
    };
    let mut candidates: Vec<(Term, Vec<Term>)> =
        candidates.into_iter().take(5000).map(mentioned).collect();
    candidates.sort_by_key(|&(term, _)| {
        (std::cmp::Reverse((hasher.selections[term.index()], hasher.uses(term))), term)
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

/// Hashes the premises under a renaming of constants, up to the order of commutative arguments and
/// the nesting of conjunctions.
struct Hasher<'a> {
    terms: &'a Terms,
    premises: &'a [Term],
    /// How often each term is an argument in the premises.
    uses: Vec<u32>,
    /// How often it is that of a function into a declared sort, where it selects a cell of the table.
    selections: Vec<u32>,
    /// For a conjunction, the sum over its leaves; for any other term, its hash.
    hashes: Vec<u64>,
}

fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (value ^ value >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(32)
}

impl<'a> Hasher<'a> {
    fn new(terms: &'a Terms, premises: &'a [Term]) -> Hasher<'a> {
        let mut uses = vec![0u32; terms.count()];
        premises.iter().for_each(|premise| uses[premise.index()] += 1);
        for at in (0..terms.count()).rev() {
            if uses[at] > 0 {
                terms.args(Term::at(at)).iter().for_each(|arg| uses[arg.index()] += 1);
            }
        }
        let mut selections = vec![0; terms.count()];
        for term in (0..terms.count()).filter(|&at| uses[at] > 0).map(Term::at) {
            if terms.sorts.is_declared(terms.sort(term)) {
                terms.args(term).iter().for_each(|arg| selections[arg.index()] += 1);
            }
        }
        Hasher { terms, premises, uses, selections, hashes: vec![0; terms.count()] }
    }

    fn uses(&self, term: Term) -> u32 {
        self.uses[term.index()]
    }

    fn of(&self, term: Term) -> u64 {
        mix(self.hashes[term.index()].wrapping_add(1 + u64::from(term.is_negated())))
    }

    fn sum_of_leaves(&self, conjuncts: &[Term]) -> u64 {
        let share = |&part: &Term| match self.terms.args_of(Op::And, part) {
            Some(_) => self.hashes[part.index()],
            None => self.of(part),
        };
        conjuncts.iter().map(share).fold(0, u64::wrapping_add)
    }

    fn under(&mut self, renaming: &[(Term, Term)]) -> u64 {
        use std::hash::BuildHasher;
        for term in (0..self.uses.len()).map(Term::at) {
            if self.uses(term) == 0 {
                continue;
            }
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            let head = rustc_hash::FxBuildHasher.hash_one((op, self.terms.sort(term)));
            let hashes = args.iter().map(|&arg| self.of(arg));
            self.hashes[term.index()] = match op {
                _ if args.is_empty() => {
                    renaming.iter().find(|pair| pair.0 == term).map_or(term, |pair| pair.1).0.into()
                }
                Op::And => self.sum_of_leaves(args),
                Op::Equal | Op::Distinct | Op::Add => hashes.fold(head, u64::wrapping_add),
                _ => hashes.fold(head, |hash, arg| mix(hash).wrapping_add(arg)),
            };
        }
        self.sum_of_leaves(self.premises)
    }

    /// The largest subset of the constants whose permutations leave the premises unchanged.
    fn interchangeable(&mut self, all: &[Term]) -> Vec<Term> {
        let original = self.under(&[]);
        let rotation: Vec<_> =
            all.iter().copied().zip(all.iter().copied().cycle().skip(1)).collect();
        let mut swaps = |a: Term, b: Term| self.under(&[(a, b), (b, a)]) == original;
        if swaps(all[0], all[1]) && self.under(&rotation) == original {
            return all.to_vec();
        }
        let (mut classes, mut tries) = (Vec::<Vec<Term>>::new(), 0..3 * all.len());
        for &constant in all {
            let mut joins = |other: Term| {
                self.uses(other) == self.uses(constant)
                    && tries.next().is_some()
                    && self.under(&[(other, constant), (constant, other)]) == original
            };
            match classes.iter_mut().find(|class| joins(class[0])) {
                Some(class) => class.push(constant),
                None => classes.push(vec![constant]),
            }
        }
        classes.into_iter().max_by_key(Vec::len).unwrap_or_default()
    }
}
