//! The CDCL core: the assignment, the clauses, and learning with proof hints.
//!
//! A literal is a Boolean [`Term`], so the theories, the proof and this core need no translation.
//! The search loop that drives it is in [`crate::engine`].

mod analyze;
mod clauses;
mod order;
mod propagate;
mod reduce;
mod schedule;
mod vivify;

use nocert_certs::Term;
use nocert_checker::terms::TRUE;

pub(crate) use analyze::{Analyzer, Host};
pub(crate) use schedule::Schedule;

use crate::certify::{Fact, Proof};
use clauses::{ClauseId, Clauses};
use order::Order;
use propagate::Watch;

/// Why a literal is true, or which clause is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Decision,
    Clause(ClauseId),
    /// A clause that is only in the proof log.
    Fact(Fact),
    /// A clause of this literal alone.
    Unit(Fact),
    /// The theory at this position will explain it, given the tag.
    Theory(u8, u32),
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    position: u32,
    reason: Reason,
}

pub(crate) struct Sat {
    /// For each literal: 1 if true, -1 if false, 0 if neither.
    values: Vec<i8>,
    assignments: Vec<Assignment>,
    /// For each atom, the value that it had last.
    phases: Vec<bool>,
    /// The values of the longest assignment without a conflict, and its length. Decisions follow
    /// them while the search aims at a model (Biere and Fleury).
    targets: Vec<Option<bool>>,
    target_length: usize,
    aims: bool,
    watches: Vec<Vec<Watch>>,
    clauses: Clauses,
    order: Order,
    trail: Vec<Term>,
    /// Where each decision level begins in the trail.
    levels: Vec<u32>,
    /// How much of the trail has been propagated.
    head: usize,
    /// The number of atoms that need a value.
    pub atoms: usize,
    /// The number of literals assigned so far: a measure of effort that is the same on every run.
    pub propagations: u64,
}

impl Sat {
    pub fn new() -> Sat {
        let mut sat = Sat {
            values: Vec::new(),
            assignments: Vec::new(),
            phases: Vec::new(),
            targets: Vec::new(),
            target_length: 0,
            aims: false,
            watches: Vec::new(),
            clauses: Clauses::default(),
            order: Order::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            head: 0,
            atoms: 1,
            propagations: 0,
        };
        sat.grow(1);
        sat.assign(TRUE, Reason::Decision);
        sat
    }

    /// Makes room for the terms of a store of this size.
    pub fn grow(&mut self, terms: usize) {
        let unassigned = Assignment { level: 0, position: 0, reason: Reason::Decision };
        self.values.resize(2 * terms, 0);
        self.watches.resize_with(2 * terms, Vec::new);
        self.assignments.resize(terms, unassigned);
        self.phases.resize(terms, false);
        self.targets.resize(terms, None);
        self.order.grow(terms);
    }

    /// Makes the search give the atom a value. Call this once for each atom.
    pub fn activate(&mut self, atom: Term) {
        self.atoms += 1;
        self.order.insert(atom.index());
    }

    pub fn is_full(&self) -> bool {
        self.clauses.is_full()
    }

    #[inline]
    pub fn value(&self, literal: Term) -> Option<bool> {
        self.values.get(literal.0 as usize).filter(|&&value| value != 0).map(|&value| value > 0)
    }

    #[inline]
    pub fn is_true(&self, literal: Term) -> bool {
        self.values.get(literal.0 as usize).is_some_and(|&value| value > 0)
    }

    /// The decision level at which an assigned literal got its value.
    #[inline]
    pub fn level_of(&self, literal: Term) -> u32 {
        self.assignments[literal.index()].level
    }

    /// The place of an assigned literal in the trail.
    #[inline]
    pub fn position_of(&self, literal: Term) -> u32 {
        self.assignments[literal.index()].position
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The true literals, in the order in which they became so.
    #[inline]
    pub fn trail(&self) -> &[Term] {
        &self.trail
    }

    /// Whether unit propagation has seen the whole trail.
    #[inline]
    pub fn is_propagated(&self) -> bool {
        self.head == self.trail.len()
    }

    /// Makes an unassigned literal true at the current level.
    #[inline]
    pub fn assign(&mut self, literal: Term, reason: Reason) {
        debug_assert_eq!(self.value(literal), None);
        self.values[literal.0 as usize] = 1;
        self.values[(!literal).0 as usize] = -1;
        let (level, position) = (self.level(), self.trail.len() as u32);
        self.assignments[literal.index()] = Assignment { level, position, reason };
        self.trail.push(literal);
    }

    pub fn push_level(&mut self) {
        self.levels.push(self.trail.len() as u32);
    }

    /// Undoes the levels above this one, which must be below the current.
    pub fn backtrack(&mut self, level: u32) {
        let start = self.levels[level as usize] as usize;
        self.propagations += (self.trail.len() - start) as u64;
        for literal in self.trail.drain(start..) {
            self.values[literal.0 as usize] = 0;
            self.values[(!literal).0 as usize] = 0;
            self.phases[literal.index()] = !literal.is_negated();
            self.order.insert(literal.index());
        }
        self.levels.truncate(level as usize);
        self.head = self.head.min(start);
    }

    /// Notes that the levels below this one are free of conflicts.
    fn note_target(&mut self, level: u32) {
        let length = self.levels[level as usize - 1] as usize;
        if self.aims && length > self.target_length {
            self.target_length = length;
            for literal in &self.trail[self.levels[0] as usize..length] {
                self.targets[literal.index()] = Some(!literal.is_negated());
            }
        }
    }

    /// Makes the next decision on the literal's atom try the literal first.
    pub fn prefer(&mut self, literal: Term) {
        self.targets[literal.index()] = None;
        self.phases[literal.index()] = !literal.is_negated();
    }

    /// Moves the literal's atom forward in the order of decisions, as a conflict would.
    pub fn bump(&mut self, literal: Term) {
        self.order.bump(literal.index());
    }

    /// Makes each conflict count for only this share of the usual in the atom's activity.
    pub fn discount(&mut self, atom: Term, share: f32) {
        self.order.weights[atom.index()] = share;
    }

    /// The most active unassigned atom, with its saved phase; `None` if every atom has a value.
    pub fn next_decision(&mut self) -> Option<Term> {
        if self.trail.len() == self.atoms {
            return None;
        }
        loop {
            let atom = self.order.first()?;
            if self.values[2 * atom] == 0 {
                let target = if self.aims { self.targets[atom] } else { None };
                return Some(Term::at(atom).negated_if(!target.unwrap_or(self.phases[atom])));
            }
            self.order.remove_first();
        }
    }

    /// The level up to which a restart would only repeat the present decisions.
    pub fn reusable_level(&mut self, lowest: u32) -> u32 {
        let Some(next) = self.next_decision() else { return self.level() };
        let bar = self.order.activity(next.index());
        let stays = |start: &&u32| self.order.activity(self.trail[**start as usize].index()) > bar;
        lowest + self.levels[lowest as usize..].iter().take_while(stays).count() as u32
    }

    /// The clause behind a reason that has one.
    #[inline]
    fn clause<'a>(&'a self, proof: &'a Proof, reason: Reason) -> (Fact, &'a [Term]) {
        match reason {
            Reason::Clause(id) => (self.clauses.fact(id), self.clauses.literals(id)),
            Reason::Fact(fact) | Reason::Unit(fact) => (fact, proof.clause(fact)),
            Reason::Decision | Reason::Theory(..) => unreachable!("this reason has no clause"),
        }
    }
}
