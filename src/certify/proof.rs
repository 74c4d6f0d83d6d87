//! The log of every clause that the solver derives, and of how.
//!
//! The log is collected by generations. Recent steps lie in flat arrays, with their clauses. At a
//! collection, those that were [released](Proof::release) and that no live clause rests on are
//! dropped, and the others move to the [`Archive`]. Closing a scope drops all its steps.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use nocert_certs::{Apart, Integer, Number, Ordering, Rule, Term};
use nocert_checker::terms::FALSE;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Steps;
use super::archive::{Archive, Justification, Logged};
use super::definitions::DEFINITION;
use crate::scoped::{Saved, Scoped};
use crate::tuning::Log;

/// A step of the log, and so the clause that it derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fact(pub u32);

impl Fact {
    pub(super) fn is_definition(self) -> bool {
        self.0 & DEFINITION != 0
    }

    /// For a log that is never written out as it is: a clause that its owner knows by this number, and
    /// that has no step. Such a log has no [definitions](super::defining_clauses).
    pub fn unlogged(number: u32) -> Fact {
        Fact(DEFINITION | number)
    }

    pub fn number_if_unlogged(self) -> Option<u32> {
        self.is_definition().then_some(self.0 & !DEFINITION)
    }
}

/// Proves that two terms are equal, if a refutation turns out to need it. It gets those terms, and
/// then the sides of the equations that it may suppose, in pairs. Its clause has their negations.
pub(crate) type Prover = fn(&mut Steps, &[Term]) -> Fact;

/// Where a clause comes from. The commonest rules are kept in a short form.
#[derive(Clone, Debug)]
enum Origin {
    Assertion(u32),
    Supposition,
    Rule(u32),
    /// The clause is `¬conjunction ∨ conjunct`.
    Conjunct,
    Conjunction(Term),
    /// The merges, and last the two values that are apart.
    Merges(Range<u32>),
    /// The factors, one for each literal of the clause.
    Farkas(Range<u32>),
    Chain(Range<u32>),
    /// A prover and the facts that it supposes. Its terms stand in place of the clause.
    Deferred(u16, Range<u32>),
}

struct Recent {
    /// Where its clause ends in `literals`.
    end: u32,
    is_released: bool,
    origin: Origin,
}

/// The lengths of the arrays of recent steps.
#[derive(Clone, Copy, Default)]
struct Lengths {
    literals: usize,
    rules: usize,
    merges: usize,
    factors: usize,
    hints: usize,
}

/// The symmetries that a refutation declares. A listing only ever grows.
#[derive(Clone, Default)]
pub(crate) struct Symmetries {
    pub listings: Vec<Vec<Term>>,
    /// They hold for one set of premises only.
    pub orderings: Vec<Ordering>,
}

#[derive(Default)]
pub(crate) struct Proof {
    pub symmetries: Saved<Symmetries>,
    /// Whether the justifications are kept. The clauses of recent steps always are.
    enabled: bool,
    tuning: Log,
    first_recent: u32,
    recent: Vec<Recent>,
    literals: Vec<Term>,
    rules: Vec<Rule>,
    merges: Vec<(Term, Term)>,
    factors: Vec<u32>,
    hints: Vec<Fact>,
    pub(super) provers: Vec<Prover>,
    /// The recent equality records by the hash of their clause: the same ones come up often.
    equalities: HashTable<(Fact, u32)>,
    pub(super) archive: Archive,
    /// The literal of each archived step that has just one and was not released.
    units: FxHashMap<Fact, Term>,
    /// For each open scope, its first fact, and the arrays as they were if that is recent.
    scopes: Vec<(Fact, Lengths)>,
    epoch: u32,
}

fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

/// Appends the items, and returns where they are.
#[inline]
fn append<T: Copy>(all: &mut Vec<T>, items: &[T], enabled: bool) -> Range<u32> {
    let start = all.len() as u32;
    all.extend_from_slice(if enabled { items } else { &[] });
    start..all.len() as u32
}

impl Proof {
    pub fn new(enabled: bool, tuning: &Log) -> Proof {
        Proof { enabled, tuning: tuning.clone(), archive: Archive::new(tuning), ..Proof::default() }
    }

    /// Whether justifications are kept. If not, nobody need work them out.
    pub fn is_enabled(&self) -> bool {
        self.enabled
    }

    /// Whether the numbers of facts are about to run out.
    pub fn is_full(&self) -> bool {
        self.next_fact().0 > DEFINITION / 8 * 7
    }

    /// Changes whenever released facts may have been dropped. A cache of those must go by it.
    #[inline]
    pub fn epoch(&self) -> u32 {
        self.epoch
    }

    /// The clause of a fact of this epoch, or of one that has one literal and was not released.
    #[inline]
    pub fn clause(&self, fact: Fact) -> &[Term] {
        match fact.0.checked_sub(self.first_recent) {
            Some(0) => &self.literals[..self.recent[0].end as usize],
            Some(at) => {
                let [before, step] = [at - 1, at].map(|at| self.recent[at as usize].end);
                &self.literals[before as usize..step as usize]
            }
            None => std::slice::from_ref(&self.units[&fact]),
        }
    }

    /// Whether [`Proof::clause`] can give the clause of the fact, now and after a collection.
    pub fn is_lasting_unit(&self, fact: Fact) -> bool {
        let Some(at) = fact.0.checked_sub(self.first_recent) else {
            return self.units.contains_key(&fact);
        };
        let Recent { is_released, origin, .. } = &self.recent[at as usize];
        !is_released && !matches!(origin, Origin::Deferred(..)) && self.clause(fact).len() == 1
    }

    /// The fact that the next step will be.
    #[inline]
    pub fn next_fact(&self) -> Fact {
        Fact(self.first_recent + self.recent.len() as u32)
    }

    /// How many of the open scopes were opened before the fact was logged.
    pub(super) fn depth_of(&self, fact: Fact) -> usize {
        self.scopes.partition_point(|scope| scope.0 <= fact)
    }

    /// The assertion at this position.
    pub fn assertion(&mut self, formula: Term, position: usize) -> Fact {
        self.push(Origin::Assertion(position as u32), &[formula])
    }

    /// A premise that follows the assertions. Its position is looked up when the entry is written.
    pub fn supposition(&mut self, formula: Term) -> Fact {
        self.push(Origin::Supposition, &[formula])
    }

    /// A rule, with the clause that the checker will compute for it, in any order.
    pub fn record(&mut self, rule: Rule, clause: &[Term]) -> Fact {
        let origin = Origin::Rule(self.rules.len() as u32);
        self.rules.extend(self.enabled.then_some(rule));
        self.push(origin, clause)
    }

    /// `¬conjunction ∨ conjunct`.
    pub fn conjunct(&mut self, conjunction: Term, conjunct: Term) -> Fact {
        self.push(Origin::Conjunct, &[!conjunction, conjunct])
    }

    /// `conjunction ∨ ¬a₁ ∨ … ∨ ¬aₙ`, for all its conjuncts.
    pub fn conjunction(&mut self, conjunction: Term, conjuncts: &[Term]) -> Fact {
        self.literals.extend(conjuncts.iter().map(|&conjunct| !conjunct));
        self.push(Origin::Conjunction(conjunction), &[conjunction])
    }

    /// A clause whose negation, with these congruences, joins two terms that are apart. The fact is
    /// released.
    pub fn merges(&mut self, clause: &[Term], merges: &[(Term, Term)], apart: Apart) -> Fact {
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = FxBuildHasher.hash_one(clause) as u32;
        let same = |&(fact, known): &(Fact, u32)| known == hash && self.clause(fact) == clause;
        if let Some(&(fact, _)) = self.equalities.find(spread(hash), same) {
            return fact;
        }
        let fact = match apart {
            Apart::Values(a, b) => {
                let start = append(&mut self.merges, merges, self.enabled).start;
                let end = append(&mut self.merges, &[(a, b)], self.enabled).end;
                self.push(Origin::Merges(start..end), clause)
            }
            Apart::Distinct(..) => {
                let rule = Rule::Merges { clause: clause.to_vec(), merges: merges.to_vec(), apart };
                self.record(rule, clause)
            }
        };
        self.equalities.insert_unique(spread(hash), (fact, hash), |&(_, hash)| spread(hash));
        self.release(fact)
    }

    /// A clause whose negated literals, times these factors, add up to a contradiction.
    pub fn farkas(&mut self, clause: &[Term], factors: &[u32]) -> Fact {
        let factors = append(&mut self.factors, factors, self.enabled);
        self.push(Origin::Farkas(factors), clause)
    }

    /// A clause whose negation makes each hint unit in turn, and the last one false.
    pub fn chain(&mut self, clause: &[Term], hints: &[Fact]) -> Fact {
        let hints = append(&mut self.hints, hints, self.enabled);
        self.push(Origin::Chain(hints), clause)
    }

    /// The equation of the first two terms, which the prover can show from the `supposed` equations.
    /// The fact serves only as a hint: its clause is not at hand.
    pub fn defer(&mut self, prover: Prover, terms: &[Term], supposed: &[Fact]) -> Fact {
        let known = self.provers.iter().position(|&other| std::ptr::fn_addr_eq(other, prover));
        self.provers.extend(known.is_none().then_some(prover));
        let prover = known.unwrap_or(self.provers.len() - 1) as u16;
        let supposed = append(&mut self.hints, supposed, self.enabled);
        self.push(Origin::Deferred(prover, supposed), terms)
    }

    /// Lets a collection drop a fact that was just logged, unless the SAT core has its clause or a
    /// step that stays cites it.
    #[inline]
    pub fn release(&mut self, fact: Fact) -> Fact {
        self.recent[(fact.0 - self.first_recent) as usize].is_released = true;
        fact
    }

    /// Releases every fact from this one on.
    #[inline]
    pub fn release_since(&mut self, first: Fact) {
        self.recent[(first.0 - self.first_recent) as usize..]
            .iter_mut()
            .for_each(|step| step.is_released = true);
    }

    /// Undoes the release of a fact of this epoch.
    #[inline]
    pub fn keep(&mut self, fact: Fact) {
        if let Some(step) = self.recent.get_mut(fact.0.wrapping_sub(self.first_recent) as usize) {
            step.is_released = false;
        }
    }

    #[inline]
    fn push(&mut self, origin: Origin, clause: &[Term]) -> Fact {
        self.literals.extend_from_slice(clause);
        self.recent.push(Recent { end: self.literals.len() as u32, is_released: false, origin });
        Fact(self.next_fact().0 - 1)
    }

    /// Whether a recent fact has not been released.
    pub(super) fn is_lasting(&self, fact: Fact) -> bool {
        !self.recent[(fact.0 - self.first_recent) as usize].is_released
    }

    pub(super) fn is_recent(&self, fact: Fact) -> bool {
        fact.0 >= self.first_recent
    }

    /// The facts that a recent step cites.
    pub(super) fn cited(&self, fact: Fact) -> &[Fact] {
        match &self.recent[(fact.0 - self.first_recent) as usize].origin {
            Origin::Chain(hints) | Origin::Deferred(_, hints) => slice(&self.hints, hints),
            _ => &[],
        }
    }

    /// The clause that a recent chain ends in.
    pub fn last_hint(&self, chain: Fact) -> Option<Fact> {
        self.cited(chain).last().copied()
    }

    /// A recent step in full.
    pub(super) fn logged(&self, fact: Fact) -> Logged {
        let clause = self.clause(fact);
        let mut is_unit = clause.iter().filter(|&&literal| literal != FALSE).take(2).count() == 1;
        let record = Justification::Record;
        let justification = match &self.recent[(fact.0 - self.first_recent) as usize].origin {
            Origin::Assertion(position) => Justification::Assertion(*position, clause[0]),
            Origin::Supposition => Justification::Supposition(clause[0]),
            Origin::Chain(_) => Justification::Chain(clause.to_vec()),
            Origin::Deferred(prover, _) => {
                is_unit = true;
                Justification::Deferred(*prover, clause.to_vec())
            }
            Origin::Rule(at) => record(self.rules[*at as usize].clone()),
            Origin::Conjunct => {
                record(Rule::Conjunct { conjunction: !clause[0], conjunct: clause[1] })
            }
            Origin::Conjunction(conjunction) => record(Rule::Conjunction(*conjunction)),
            Origin::Merges(range) => {
                let all = slice(&self.merges, range);
                let (merges, (a, b)) = (all[..all.len() - 1].to_vec(), all[all.len() - 1]);
                record(Rule::Merges { clause: clause.to_vec(), merges, apart: Apart::Values(a, b) })
            }
            Origin::Farkas(range) => {
                let whole = |&factor: &u32| Number {
                    numerator: Integer::Small(factor.into()),
                    denominator: Integer::Small(1),
                };
                let factors = slice(&self.factors, range).iter().map(whole);
                record(Rule::Farkas(clause.iter().map(|&literal| !literal).zip(factors).collect()))
            }
        };
        Logged { fact, is_unit, cited: self.cited(fact).to_vec(), justification }
    }

    /// Whether the log has outgrown the memory that it allows itself.
    pub fn is_long(&self) -> bool {
        self.archive.has_spilled()
    }

    /// Whether a collection is worth a pass over this many live facts.
    pub fn wants_collection(&self, live: usize) -> bool {
        let words = self.literals.len() + self.hints.len() + 2 * self.merges.len();
        words + 5 * self.recent.len() + 20 * self.rules.len()
            > self.tuning.collection_words.max(live)
    }

    /// Empties the recent steps. `live` must be every released fact that is still in use, and no
    /// clause of a recent fact may be asked for afterwards, but as [`Proof::clause`] says.
    pub fn collect(&mut self, live: impl Iterator<Item = Fact>) {
        let first = self.first_recent;
        let mut stays: Vec<bool> = self.recent.iter().map(|step| !step.is_released).collect();
        let keep = |stays: &mut [bool], fact: Fact| {
            if let Some(stays) = stays.get_mut(fact.0.wrapping_sub(first) as usize) {
                *stays = true;
            }
        };
        live.for_each(|fact| keep(&mut stays, fact));
        for at in (0..stays.len()).rev() {
            if stays[at] {
                self.cited(Fact(first + at as u32)).iter().for_each(|&hint| keep(&mut stays, hint));
            }
        }
        for (at, fact) in
            (0..stays.len()).filter(|&at| stays[at]).map(|at| (at, Fact(first + at as u32)))
        {
            if let (&[unit], false) = (self.clause(fact), self.recent[at].is_released) {
                self.units.insert(fact, unit);
            }
            if self.enabled {
                let (step, depth) = (self.logged(fact), self.depth_of(fact));
                self.archive.push(&step, depth);
            }
        }
        self.archive.seal();
        self.first_recent = self.next_fact().0;
        self.recent.clear();
        self.truncate(Lengths::default());
        let words = self.tuning.collection_words;
        self.recent.shrink_to(words / 8);
        self.literals.shrink_to(words / 2);
        self.hints.shrink_to(words);
        self.rules.shrink_to(words / 64);
        self.merges.shrink_to(words / 4);
        self.scopes.iter_mut().for_each(|scope| scope.1 = Lengths::default());
    }

    fn truncate(&mut self, lengths: Lengths) {
        self.literals.truncate(lengths.literals);
        self.rules.truncate(lengths.rules);
        self.merges.truncate(lengths.merges);
        self.factors.truncate(lengths.factors);
        self.hints.truncate(lengths.hints);
        self.equalities = HashTable::new();
        self.epoch += 1;
    }
}

impl Scoped for Proof {
    fn open_scope(&mut self) {
        let Proof { literals, rules, merges, factors, hints, .. } = self;
        let (literals, rules, merges) = (literals.len(), rules.len(), merges.len());
        let lengths =
            Lengths { literals, rules, merges, factors: factors.len(), hints: hints.len() };
        self.scopes.push((self.next_fact(), lengths));
        self.symmetries.open_scope();
    }

    fn close_scope(&mut self) {
        let (first, lengths) = self.scopes.pop().expect("a scope is open");
        if first.0 < self.first_recent {
            self.archive.truncate(first);
            self.units.retain(|&fact, _| fact < first);
            self.first_recent = first.0;
        }
        self.recent.truncate((first.0 - self.first_recent) as usize);
        self.truncate(lengths);
        self.symmetries.close_scope();
    }
}
