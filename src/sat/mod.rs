//! The CDCL core: the assignment, the clauses, and learning with proof hints.
//!
//! Inside, atoms are dense variables. Outside, a literal is a Boolean [`Term`], as in the proof. The
//! loops that drive the core are in `search` and `tables`.
//!
//! | Technique | Where |
//! |---|---|
//! | Focused and stable modes, with target phases in the stable one | [`schedule`] |
//! | Decisions by scores that decay (VSIDS), or from a move-to-front queue (VMTF) | [`order`], [`queue`] |
//! | Minimisation and shrinking of learned clauses, and chronological backtracking | [`analyze`] |
//! | Forgetting and vivifying learned clauses | [`reduce`], [`vivify`] |
//! | Once a search is long: failed literals, equivalent literals, subsumption and bounded variable elimination | [`probe`], [`equivalences`], [`eliminate`] |
//! | Eliminated clauses come back before an assignment passes for a model | [`restore`] |

mod analyze;
mod clauses;
mod eliminate;
mod equivalences;
mod literal;
mod occurrences;
mod order;
mod prefetch;
mod probe;
mod propagate;
mod queue;
mod reduce;
mod restore;
mod schedule;
mod scopes;
mod vivify;
mod waiting;
mod watches;

use std::sync::Arc;

use nocert_certs::Term;
use nocert_checker::terms::TRUE;

pub(crate) use analyze::{Analyzer, Host, prove_implied, prove_units};
pub(crate) use literal::Lit;
pub(crate) use schedule::Schedule;

use crate::certify::{Fact, Proof};
use crate::tuning::Tuning;
use clauses::{ClauseId, Clauses};
use order::Order;
use scopes::Scopes;
use watches::Watches;

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Decision,
    Clause(ClauseId),
    /// The clause of it and of this other literal.
    Binary(Lit, Fact),
    /// A clause that is only among the recent steps of the proof log.
    Fact(Fact),
    /// A clause of this literal alone.
    Unit(Fact),
    /// The theory at this position will explain it, given the tag.
    Theory(u8, u32),
}

/// A clause whose literals are all false: a reason, and the literal that it would have implied if
/// the reason does not hold that itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict(Reason, Lit);

impl From<Fact> for Conflict {
    fn from(fact: Fact) -> Conflict {
        Conflict(Reason::Fact(fact), !Lit::TRUE)
    }
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    position: u32,
    reason: Reason,
}

#[derive(Clone, Copy)]
struct Variable {
    atom: Term,
    /// The value that it had last.
    phase: bool,
    /// Its value in the longest assignment without a conflict. Decisions follow those while the
    /// search aims at a model (Biere and Fleury).
    target: Option<bool>,
    /// Whether the theories are told of its value.
    is_observed: bool,
    /// Whether its clauses have been removed. It is then not decided.
    is_eliminated: bool,
}

/// Where a decision level begins in the trail, and among the observed literals.
#[derive(Clone, Copy)]
struct Level {
    trail: u32,
    observed: u32,
}

pub(crate) struct Sat {
    tuning: Arc<Tuning>,
    /// By term, the positive literal of each atom. That of `false` stands for none.
    literals: Vec<Lit>,
    variables: Vec<Variable>,
    /// For each literal: 1 if true, -1 if false, 0 if neither.
    values: Vec<i8>,
    assignments: Vec<Assignment>,
    target_length: usize,
    aims: bool,
    watches: Watches,
    clauses: Clauses,
    order: Order,
    /// The decisions that come before all others, and how many of them are known to be made.
    suggested: Vec<Lit>,
    followed: usize,
    trail: Vec<Lit>,
    observed: Vec<Term>,
    levels: Vec<Level>,
    /// Whether the trail is known to be in the order of the levels.
    is_ordered: bool,
    /// How much of the trail has been propagated.
    head: usize,
    scopes: Scopes,
    removed: restore::Removed,
    variables_eliminated: usize,
    eliminated: eliminate::Progress,
    /// Room for a clause that is being added.
    scratch: Vec<Lit>,
    /// The number of literals assigned so far: a measure of effort that is the same on every run.
    pub propagations: u64,
}

const NO_LITERAL: Lit = Lit(1);

impl Sat {
    pub fn new(tuning: Arc<Tuning>) -> Sat {
        let mut sat = Sat {
            tuning,
            literals: Vec::new(),
            variables: Vec::new(),
            values: Vec::new(),
            assignments: Vec::new(),
            target_length: 0,
            aims: false,
            watches: Watches::default(),
            clauses: Clauses::default(),
            order: Order::new(),
            suggested: Vec::new(),
            followed: 0,
            trail: Vec::new(),
            observed: Vec::new(),
            levels: Vec::new(),
            is_ordered: true,
            head: 0,
            scopes: Scopes::default(),
            removed: Default::default(),
            variables_eliminated: 0,
            eliminated: Default::default(),
            scratch: Vec::new(),
            propagations: 0,
        };
        sat.activate(TRUE, false);
        sat.enqueue(Lit::TRUE, Reason::Decision);
        sat
    }

    /// Makes the search give the atom a value. Call this once for each atom.
    pub fn activate(&mut self, atom: Term, is_observed: bool) {
        let (variable, atom) = (self.variables.len(), atom.atom());
        self.literals.resize(self.literals.len().max(atom.index() + 1), NO_LITERAL);
        debug_assert_eq!(self.literals[atom.index()], NO_LITERAL, "the atom is new");
        self.literals[atom.index()] = Lit::new(variable, true);
        self.variables.push(Variable {
            atom,
            phase: false,
            target: None,
            is_observed,
            is_eliminated: false,
        });
        self.values.extend([0, 0]);
        self.watches.lists.extend([watches::List::default(); 2]);
        self.assignments.push(Assignment { level: 0, position: 0, reason: Reason::Decision });
        self.order.add_variable();
        self.order.insert(variable);
    }

    /// Has the atom's later values show in [`Sat::observed`].
    pub fn observe(&mut self, atom: Term) {
        let variable = self.literal(atom).variable();
        self.variables[variable].is_observed = true;
    }

    /// The number of atoms.
    pub fn size(&self) -> usize {
        self.variables.len()
    }

    pub fn is_full(&self) -> bool {
        self.clauses.is_full() || self.values.len() > watches::MAX_LITERALS / 8 * 7
    }

    #[inline]
    pub fn find(&self, term: Term) -> Option<Lit> {
        let positive = self.literals.get(term.index()).filter(|&&literal| literal != NO_LITERAL)?;
        Some(Lit(positive.0 | u32::from(term.is_negated())))
    }

    /// The literal of a term whose atom is active.
    #[inline]
    pub fn literal(&self, term: Term) -> Lit {
        debug_assert!(self.find(term).is_some(), "the atom is active");
        Lit(self.literals[term.index()].0 | u32::from(term.is_negated()))
    }

    #[inline]
    pub fn term(&self, literal: Lit) -> Term {
        self.variables[literal.variable()].atom.negated_if(literal.is_negated())
    }

    #[inline]
    pub fn truth(&self, literal: Lit) -> Option<bool> {
        Some(self.values[literal.index()]).filter(|&value| value != 0).map(|value| value > 0)
    }

    #[inline]
    pub fn value(&self, literal: Term) -> Option<bool> {
        self.truth(self.find(literal)?)
    }

    #[inline]
    pub fn is_true(&self, literal: Term) -> bool {
        self.value(literal) == Some(true)
    }

    /// Whether the literal is true at level 0.
    #[inline]
    pub fn is_fixed(&self, literal: Term) -> bool {
        self.is_true(literal) && self.level_of(literal) == 0
    }

    /// The decision level at which an assigned literal got its value.
    #[inline]
    pub fn level_of(&self, literal: Term) -> u32 {
        self.level_at(self.literal(literal))
    }

    #[inline]
    fn level_at(&self, literal: Lit) -> u32 {
        self.assignments[literal.variable()].level
    }

    /// The place of an assigned literal in the trail.
    #[inline]
    pub fn position(&self, literal: Lit) -> u32 {
        self.assignments[literal.variable()].position
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The true literals, in the order in which they became so.
    #[inline]
    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// Those of them that theories look at.
    #[inline]
    pub fn observed(&self) -> &[Term] {
        &self.observed
    }

    /// Whether unit propagation has seen the whole trail.
    #[inline]
    pub fn is_propagated(&self) -> bool {
        self.head == self.trail.len()
    }

    /// Makes an unassigned literal true at the current level.
    #[inline]
    pub fn assign(&mut self, literal: Term, reason: Reason) {
        self.enqueue(self.literal(literal), reason);
    }

    #[inline(always)]
    fn enqueue(&mut self, literal: Lit, reason: Reason) {
        self.enqueue_at(literal, reason, self.level());
    }

    /// The level may be below the current one, if the reason is a clause that has none above it.
    #[inline(always)]
    fn enqueue_at(&mut self, literal: Lit, reason: Reason, level: u32) {
        debug_assert_eq!(self.truth(literal), None);
        self.values[literal.index()] = 1;
        self.values[(!literal).index()] = -1;
        let position = self.trail.len() as u32;
        self.assignments[literal.variable()] = Assignment { level, position, reason };
        self.trail.push(literal);
        self.watches.prefetch(!literal);
        let variable = &mut self.variables[literal.variable()];
        variable.phase = !literal.is_negated();
        if variable.is_observed {
            self.observed.push(variable.atom.negated_if(literal.is_negated()));
        }
    }

    pub fn push_level(&mut self) {
        self.levels
            .push(Level { trail: self.trail.len() as u32, observed: self.observed.len() as u32 });
    }

    /// Undoes the levels above this one, which must be below the current. Returns how many of the
    /// observed literals are where they were.
    ///
    /// A literal of a lower level that came among theirs stays true, and is propagated again.
    pub fn backtrack(&mut self, level: u32) -> usize {
        let start = self.levels[level as usize];
        self.levels.truncate(level as usize);
        let is_kept = |assignment: &Assignment| assignment.level <= level;
        if std::mem::replace(&mut self.is_ordered, true) {
            self.unassign(start, |_| false);
        } else {
            self.unassign(start, is_kept);
            self.is_ordered = level == 0;
        }
        start.observed as usize
    }

    #[inline]
    fn unassign(&mut self, Level { trail, observed }: Level, stays: impl Fn(&Assignment) -> bool) {
        self.propagations += self.trail.len() as u64 - u64::from(trail);
        self.observed.truncate(observed as usize);
        let mut kept = trail as usize;
        for at in trail as usize..self.trail.len() {
            let literal = self.trail[at];
            if stays(&self.assignments[literal.variable()]) {
                (self.trail[kept], self.assignments[literal.variable()].position) =
                    (literal, kept as u32);
                let term = self.term(literal);
                self.observed
                    .extend(self.variables[literal.variable()].is_observed.then_some(term));
                kept += 1;
            } else {
                self.values[literal.index()] = 0;
                self.values[(!literal).index()] = 0;
                self.order.insert(literal.variable());
            }
        }
        self.trail.truncate(kept);
        (self.head, self.followed) = (self.head.min(trail as usize), 0);
    }

    /// Notes that the levels below this one are free of conflicts.
    fn note_target(&mut self, level: u32) {
        let length = self.levels[level as usize - 1].trail as usize;
        if self.aims && length > self.target_length && self.tuning.sat.target_phases.allows() {
            self.target_length = length;
            for literal in &self.trail[self.levels[0].trail as usize..length] {
                self.variables[literal.variable()].target = Some(!literal.is_negated());
            }
        }
    }

    /// The saved phases, for work that assigns literals only to see what follows.
    fn phases(&self) -> Vec<bool> {
        self.variables.iter().map(|variable| variable.phase).collect()
    }

    fn set_phases(&mut self, phases: Vec<bool>) {
        self.variables.iter_mut().zip(phases).for_each(|(variable, phase)| variable.phase = phase);
    }

    /// Makes the next decision on the literal's atom try the literal first, if the atom is active.
    pub fn prefer(&mut self, literal: Term) {
        if let Some(variable) = self.find(literal).map(Lit::variable) {
            let variable = &mut self.variables[variable];
            (variable.target, variable.phase) = (None, !literal.is_negated());
        }
    }

    /// Has these literals of active atoms decided first, until one of them turns out false.
    pub fn suggest(&mut self, literals: &[Term]) {
        self.suggested = literals.iter().map(|&literal| self.literal(literal)).collect();
        self.followed = 0;
    }

    #[inline]
    pub fn next_suggestion(&mut self) -> Option<Term> {
        while let Some(&literal) = self.suggested.get(self.followed) {
            self.followed += 1;
            match self.truth(literal) {
                Some(false) => self.suggested.clear(),
                None if !self.variables[literal.variable()].is_eliminated => {
                    return Some(self.term(literal));
                }
                _ => {}
            }
        }
        None
    }

    /// Moves the literal's atom forward in the order of decisions, as a conflict would, if the atom
    /// is active. That of a lemma is not if the search was stopped before the lemma came.
    pub fn bump(&mut self, literal: Term) {
        self.find(literal).into_iter().for_each(|literal| self.order.bump(literal.variable()));
    }

    /// Has the atom decided before all that no conflict has touched.
    pub fn favour(&mut self, atom: Term) {
        self.order.favour(self.literal(atom).variable());
    }

    /// Makes each conflict count for only this share of the usual in the atom's activity.
    pub fn discount(&mut self, atom: Term, share: f32) {
        let variable = self.literal(atom).variable();
        self.order.weights[variable] = share;
    }

    /// The most active unassigned variable that `is_wanted`, with its saved phase. Those that are
    /// passed over are not offered again until they are [reconsidered](Sat::reconsider).
    #[inline]
    pub fn next_decision(&mut self, mut is_wanted: impl FnMut(Lit) -> bool) -> Option<Lit> {
        if self.trail.len() == self.variables.len() {
            return None;
        }
        let Sat { variables, values, order, aims, .. } = self;
        let literal = |variable: usize| {
            let Variable { phase, target, .. } = variables[variable];
            Lit::new(variable, target.filter(|_| *aims).unwrap_or(phase))
        };
        let is_open = |variable: usize| {
            values[2 * variable] == 0
                && !variables[variable].is_eliminated
                && is_wanted(literal(variable))
        };
        order.first(is_open).map(literal)
    }

    #[inline]
    pub fn reconsider(&mut self, literal: Lit) {
        self.order.insert(literal.variable());
    }

    pub fn reconsider_all(&mut self) {
        (0..self.variables.len()).for_each(|variable| self.order.insert(variable));
    }

    /// The level up to which a restart would only repeat the present decisions.
    pub fn reusable_level(&mut self, lowest: u32) -> u32 {
        let Some(next) = self.next_decision(|_| true) else { return self.level() };
        let bar = self.order.rank(next.variable());
        let stays =
            |level: &&Level| self.order.rank(self.trail[level.trail as usize].variable()) > bar;
        let kept = self.levels[lowest as usize..].iter().take_while(stays).count() as u32;
        if kept > 0 && self.tuning.sat.reuse_trail.allows() { lowest + kept } else { lowest }
    }

    /// Visits the literals of a reason that has a clause, and returns its fact. The literal that it
    /// implied may be left out.
    #[inline(always)]
    fn visit(&self, proof: &Proof, reason: Reason, mut visit: impl FnMut(Lit)) -> Fact {
        match reason {
            Reason::Clause(id) => {
                self.clauses.literals(id).iter().for_each(|&literal| visit(literal))
            }
            Reason::Binary(other, _) => visit(other),
            Reason::Fact(fact) => {
                proof.clause(fact).iter().for_each(|&term| visit(self.literal(term)))
            }
            _ => {}
        }
        self.fact(reason)
    }

    #[inline]
    fn fact(&self, reason: Reason) -> Fact {
        match reason {
            Reason::Clause(id) => self.clauses.fact(id),
            Reason::Binary(_, fact) | Reason::Fact(fact) | Reason::Unit(fact) => fact,
            Reason::Decision | Reason::Theory(..) => unreachable!("this reason has no clause"),
        }
    }

    /// Logs a clause that the core has derived. It lives as long as the core has a use for it.
    fn log(&self, proof: &mut Proof, clause: &[Lit], hints: &[Fact]) -> Fact {
        let terms: smallvec::SmallVec<[Term; 64]> =
            clause.iter().map(|&literal| self.term(literal)).collect();
        let fact = proof.chain(&terms, hints);
        proof.release(fact)
    }
}
