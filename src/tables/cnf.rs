//! The variables and the clauses of one attempt, with what each stands for.
//!
//! The SAT core takes a literal as a [`Term`]. Here those are just numbered variables: the store has
//! a term for one, and the certificate a step for a clause, only if a refutation turns out to use it.

use std::sync::Arc;

use nocert_certs::{Rule, Term};
use nocert_checker::terms::{FALSE, TRUE};

use super::links::Links;
use crate::certify::{Fact, Proof};
use crate::monitor::Monitor;
use crate::sat::{Conflict, Host, Sat};
use crate::tuning::Tuning;

/// A literal of the attempt's own SAT core. `TRUE` and `FALSE` mean what they say.
pub(super) type Literal = Term;

/// What a variable stands for.
#[derive(Clone, Copy)]
pub(super) enum Atom {
    Formula(Term),
    /// The term has the value at this position.
    Is(Term, u32),
    /// The integer is at most the threshold at this position.
    AtMost(Term, u32),
    /// The summands of a [sum](super::sums::Sum), from this position on, add up to at most so much.
    Rest {
        sum: u32,
        position: u32,
        most: i64,
    },
    /// The pairs of a [comparison](super::ranking::Comparison) are in order, from this position on.
    Ordered {
        comparison: u32,
        position: u32,
    },
}

/// Why a clause holds at the sizes of the attempt. A clause that defines a formula has its negation
/// first.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Premise(Fact),
    /// It is the clause of this entry of [`Inputs::rules`].
    Rule(u32),
    /// A literal `|S| ≤ k`, or its negation.
    Size,
    Conjunct,
    /// A conjunction holds if its leaves do.
    Conjunction,
    /// The instance at the tuple of this number.
    Instance(u32),
    /// A term has some value.
    Covered,
    /// A term does not have two values.
    Unique,
    /// Two values differ.
    Different,
    /// The other literals deny two equations, from which the last follows.
    Transitivity,
    /// This application equals its cell. The clause denies a value of each open argument and two
    /// equations or `TRUE`, from which the last literal follows.
    Cell(Term),
    /// A comparison bounds this sum.
    Bound(u32),
    /// The rest of a sum bounds what comes after its first summand.
    Summand,
    /// The denied inequalities add up to a false one.
    Farkas,
    /// An integer is within the thresholds. That is only tried, and proves nothing.
    Narrowed,
    /// The lex-leader rule for this comparison.
    LexLeader(u32),
    /// One of the three parts of an [`Atom::Ordered`].
    Pair,
}

/// All that is needed to justify the clauses.
#[derive(Default)]
pub(super) struct Inputs {
    pub atoms: Vec<Atom>,
    pub rules: Vec<Rule>,
    literals: Vec<Literal>,
    /// Where each clause ends in `literals`.
    clauses: Vec<(u32, Origin)>,
}

impl Inputs {
    /// The fact of a clause. One without literals stands for the explanations that cite it.
    pub fn state(&mut self, clause: &[Literal], origin: Origin) -> Fact {
        self.literals.extend_from_slice(clause);
        self.clauses.push((self.literals.len() as u32, origin));
        Fact::unlogged(self.clauses.len() as u32 - 1)
    }

    pub fn clause(&self, number: u32) -> (&[Literal], Origin) {
        let start = number.checked_sub(1).map_or(0, |before| self.clauses[before as usize].0);
        let (end, origin) = self.clauses[number as usize];
        (&self.literals[start as usize..end as usize], origin)
    }

    pub fn count_clauses(&self) -> usize {
        self.clauses.len()
    }

    /// A measure of the time that it took to make, and of its memory.
    pub fn weight(&self) -> usize {
        self.literals.len() + 2 * self.clauses.len() + 12 * self.atoms.len() + 16 * self.rules.len()
    }
}

/// The SAT core, its log, and its only theory.
pub(super) struct Core {
    pub sat: Sat,
    pub log: Proof,
    pub links: Links,
    monitor: Monitor,
}

impl Core {
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            self.sat.propagate()?;
            self.links.propagate(&mut self.sat, &mut self.log)?;
            if self.sat.is_propagated() {
                return Ok(());
            }
        }
    }
}

impl Host for Core {
    #[inline]
    fn parts(&mut self) -> (&mut Sat, &mut Proof) {
        (&mut self.sat, &mut self.log)
    }

    fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    fn explain(&mut self, literal: Literal, _: u8, tag: u32) -> Fact {
        self.links.explain(&mut self.log, literal, tag)
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.sat.level() {
            let observed = self.sat.backtrack(level);
            self.links.backtrack(observed);
        }
    }
}

pub(super) struct Cnf {
    pub core: Core,
    pub inputs: Inputs,
    /// For each variable, whether the search decides it. Any other one follows from those, and is
    /// false if nothing implies it.
    pub is_decided: Vec<bool>,
    /// The first clause that was false when it came. No other is added after that.
    pub conflict: Option<Conflict>,
}

impl Cnf {
    pub fn new(tuning: &Arc<Tuning>, monitor: Monitor, is_logged: bool) -> Cnf {
        let (sat, log) = (Sat::new(tuning.clone()), Proof::new(is_logged, &tuning.log));
        Cnf {
            core: Core { sat, log, links: Links::default(), monitor },
            inputs: Inputs { atoms: vec![Atom::Formula(TRUE)], ..Inputs::default() },
            is_decided: vec![false],
            conflict: None,
        }
    }

    pub fn variable(&mut self, atom: Atom, is_decided: bool) -> Literal {
        let literal = Term::at(self.inputs.atoms.len());
        self.core.sat.activate(literal, matches!(atom, Atom::Is(..)));
        self.inputs.atoms.push(atom);
        self.is_decided.push(is_decided);
        literal
    }

    #[inline]
    pub fn is_true(&self, literal: Literal) -> bool {
        self.core.sat.is_true(literal)
    }

    /// Call this at level 0.
    pub fn add(&mut self, clause: &[Literal], origin: Origin) {
        if self.conflict.is_some() || clause.iter().any(|&literal| self.is_true(literal)) {
            return;
        }
        let fact = self.inputs.state(clause, origin);
        let Core { sat, log, .. } = &mut self.core;
        // The core reads the log for a clause that it does not store, unless that is plainly a unit.
        let mut proper = clause.iter().filter(|&&literal| literal != FALSE);
        let (first, second) = (proper.next(), proper.next());
        let added = if first == second && proper.all(|other| Some(other) == first) {
            let short = first.map_or(&[][..], std::slice::from_ref);
            sat.add_clause(short, log.chain(short, &[fact]))
        } else {
            sat.add_clause(clause, fact)
        };
        self.conflict = added.err();
    }

    pub fn rule(&mut self, rule: Rule) -> Origin {
        self.inputs.rules.push(rule);
        Origin::Rule(self.inputs.rules.len() as u32 - 1)
    }
}
