//! The log of every clause that the search derives, and of how.
//!
//! It is written during the search, so it is flat and only ever grows. The steps that a refutation
//! needs are picked out afterwards.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use nocert_certs::{Apart, Ordering, Rule, Term};
use rustc_hash::FxBuildHasher;

/// A step of the log, and so the clause that it derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fact(pub u32);

/// Where a clause comes from. The commonest rules are kept in a short form.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    Premise,
    Rule(u32),
    /// The clause is `¬conjunction ∨ conjunct`.
    Conjunct,
    Conjunction(Term),
    /// The merges, and last the two values that are apart.
    Merges(Range<u32>),
    /// The factors, one for each literal of the clause.
    Farkas(Range<u32>),
    Chain(Range<u32>),
}

pub(crate) struct Proof {
    /// The sequences that [`Rule::FirstAppearance`] and [`Rule::Precedence`] refer to.
    pub listings: Vec<Vec<Term>>,
    /// The orderings that [`Rule::Ordered`] refers to. They hold for one set of premises only.
    pub orderings: Vec<Ordering>,
    /// Whether the justifications are kept. The clauses always are.
    enabled: bool,
    /// Where each clause begins in `literals`, and where the last ends.
    starts: Vec<u32>,
    literals: Vec<Term>,
    pub(super) origins: Vec<Origin>,
    pub(super) rules: Vec<Rule>,
    pub(super) merges: Vec<(Term, Term)>,
    pub(super) factors: Vec<u32>,
    pub(super) hints: Vec<Fact>,
    /// The equality records by the hash of their clause: the same ones come up again and again.
    equalities: HashTable<(Fact, u32)>,
}

impl Proof {
    pub fn new(enabled: bool) -> Proof {
        Proof {
            listings: Vec::new(),
            orderings: Vec::new(),
            enabled,
            starts: vec![0],
            literals: Vec::new(),
            origins: Vec::new(),
            rules: Vec::new(),
            merges: Vec::new(),
            factors: Vec::new(),
            hints: Vec::new(),
            equalities: HashTable::new(),
        }
    }

    /// Whether justifications are kept. If not, nobody need work them out.
    pub fn is_enabled(&self) -> bool {
        self.enabled
    }

    /// Whether the positions in the log are about to run out.
    pub fn is_full(&self) -> bool {
        self.literals.len().max(self.hints.len()).max(self.merges.len()) > 7 << 29
    }

    #[inline]
    pub fn clause(&self, fact: Fact) -> &[Term] {
        let at = fact.0 as usize;
        &self.literals[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    /// The fact that the next step will be.
    pub fn next_fact(&self) -> Fact {
        Fact(self.starts.len() as u32 - 1)
    }

    /// A premise of the query. Its position is looked up when the certificate is written.
    pub fn premise(&mut self, premise: Term) -> Fact {
        self.push(Origin::Premise, &[premise])
    }

    /// A rule, with the clause that the checker will compute for it, in any order.
    pub fn record(&mut self, rule: Rule, clause: &[Term]) -> Fact {
        let origin = Origin::Rule(self.rules.len() as u32);
        if self.enabled {
            self.rules.push(rule);
        }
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

    /// A clause whose negation, with these congruences, joins two terms that are apart.
    pub fn merges(&mut self, clause: &[Term], merges: &[(Term, Term)], apart: Apart) -> Fact {
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = FxBuildHasher.hash_one(clause) as u32;
        let same = |&(fact, known): &(Fact, u32)| known == hash && self.clause(fact) == clause;
        if let Some(&(fact, _)) = self.equalities.find(spread(hash), same) {
            return fact;
        }
        let fact = match apart {
            Apart::Values(a, b) => {
                let start = self.merges.len() as u32;
                if self.enabled {
                    self.merges.extend_from_slice(merges);
                    self.merges.push((a, b));
                }
                self.push(Origin::Merges(start..self.merges.len() as u32), clause)
            }
            Apart::Distinct(..) => {
                let rule = Rule::Merges { clause: clause.to_vec(), merges: merges.to_vec(), apart };
                self.record(rule, clause)
            }
        };
        self.equalities.insert_unique(spread(hash), (fact, hash), |&(_, hash)| spread(hash));
        fact
    }

    /// A clause whose negated literals, times these factors, add up to a contradiction.
    pub fn farkas(&mut self, clause: &[Term], factors: &[u32]) -> Fact {
        let start = self.factors.len() as u32;
        if self.enabled {
            self.factors.extend_from_slice(factors);
        }
        self.push(Origin::Farkas(start..self.factors.len() as u32), clause)
    }

    /// A clause whose negation makes each hint unit in turn, and the last one false.
    pub fn chain(&mut self, clause: &[Term], hints: &[Fact]) -> Fact {
        let start = self.hints.len() as u32;
        if self.enabled {
            self.hints.extend_from_slice(hints);
        }
        self.push(Origin::Chain(start..self.hints.len() as u32), clause)
    }

    fn push(&mut self, origin: Origin, clause: &[Term]) -> Fact {
        self.literals.extend_from_slice(clause);
        self.starts.push(self.literals.len() as u32);
        if self.enabled {
            self.origins.push(origin);
        }
        Fact(self.starts.len() as u32 - 2)
    }
}
