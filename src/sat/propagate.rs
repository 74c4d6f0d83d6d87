//! Unit propagation with two watched literals, each watch with a blocker.

use nocert_certs::Term;

use super::clauses::ClauseId;
use super::scopes::Change;
use super::watches::Watch;
use super::{Conflict, Lit, Reason, Sat};
use crate::certify::Fact;

/// A clause is asked for this many watches before its own is read.
const LOOKAHEAD: usize = 2;

/// An unwatched literal that is not false. Going round from where the last search ended keeps long
/// clauses from being read over and over (Gent).
#[inline(always)]
fn find_open(values: &[i8], literals: &[Lit], start: usize) -> Option<usize> {
    let mut at = start;
    while at < literals.len() {
        if values[literals[at].index()] >= 0 {
            return Some(at);
        }
        at += 1;
    }
    at = 2;
    while at < start {
        if values[literals[at].index()] >= 0 {
            return Some(at);
        }
        at += 1;
    }
    None
}

impl Sat {
    /// Propagates the trail.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&literal) = self.trail.get(self.head) {
            self.head += 1;
            self.visit_watches(!literal)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn visit_watches(&mut self, falsified: Lit) -> Result<(), Conflict> {
        let list = self.watches.lists[falsified.index()];
        let level = self.level_at(falsified);
        let (start, end) = (list.start as usize, (list.start + list.length) as usize);
        let (mut read, mut kept, mut outcome) = (start, start, Ok(()));
        while read < end {
            if let Some(later) = self.watches.pool.get(read + LOOKAHEAD) {
                self.clauses.prefetch(later.clause());
            }
            let watch = self.watches.pool[read];
            self.watches.pool[kept] = watch;
            (read, kept) = (read + 1, kept + 1);
            let (mut other, mut value) = (watch.blocker(), self.values[watch.blocker().index()]);
            if value > 0 {
                continue;
            }
            let mut reason = Reason::Binary(falsified, watch.fact());
            if !watch.is_binary() {
                let (literals, search) = self.clauses.literals_mut(watch.clause());
                other = Lit(literals[0].0 ^ literals[1].0 ^ falsified.0);
                value = self.values[other.index()];
                if value > 0 {
                    self.watches.pool[kept - 1] = Watch::long(other, watch.clause());
                    continue;
                }
                if let Some(found) = find_open(&self.values, literals, *search as usize) {
                    *search = found as u32;
                    let replacement = literals[found];
                    if self.values[replacement.index()] > 0 {
                        self.watches.pool[kept - 1] = Watch::long(replacement, watch.clause());
                        continue;
                    }
                    (literals[0], literals[1], literals[found]) = (other, replacement, falsified);
                    self.watches.push(replacement, Watch::long(other, watch.clause()));
                    kept -= 1;
                    continue;
                }
                reason = Reason::Clause(watch.clause());
            }
            if value < 0 {
                outcome = Err(Conflict(reason, other));
                self.watches.pool.copy_within(read..end, kept);
                kept += end - read;
                break;
            }
            let level = match reason {
                Reason::Clause(id) if level < self.level() => self.highest_level(id, other),
                _ => level,
            };
            self.enqueue_at(other, reason, level);
        }
        self.watches.lists[falsified.index()].length = (kept - start) as u32;
        outcome
    }

    /// The highest level among the literals of a clause, apart from the one that it implies.
    fn highest_level(&self, id: ClauseId, implied: Lit) -> u32 {
        let others = self.clauses.literals(id).iter().filter(|&&literal| literal != implied);
        others.map(|&literal| self.level_at(literal)).max().unwrap_or(0)
    }

    /// Stores a clause of two or more literals and watches the first two. Glue 0 marks one that is
    /// not learned. Returns the reason by which it implies its first literal.
    pub(super) fn attach(&mut self, literals: &[Lit], fact: Fact, glue: u32, used: u32) -> Reason {
        if let [a, b] = *literals {
            for (literal, other) in [(a, b), (b, a)] {
                self.watches.push(literal, Watch::binary(other, fact, glue > 0));
                if literal.variable() < self.scopes.start().variables {
                    self.scopes.journal.note(Change::Watched(literal, other, fact));
                }
            }
            return Reason::Binary(b, fact);
        }
        let id = self.clauses.push(literals, fact, glue, used);
        self.watches.push(literals[0], Watch::long(literals[1], id));
        self.watches.push(literals[1], Watch::long(literals[0], id));
        Reason::Clause(id)
    }

    /// Whether the search is above level 0, where the clause would fix its one other literal.
    #[inline]
    pub fn is_late_for(&self, clause: &[Term]) -> bool {
        let mut open = clause.iter().filter(|&&literal| !self.is_fixed(!literal));
        self.level() > 0
            && open
                .next()
                .is_some_and(|&only| !self.is_fixed(only) && open.all(|&other| other == only))
    }

    /// Adds a clause of active atoms for as long as the scope is open, at any level.
    ///
    /// If it has been unit since an earlier level, it propagates at this one. After backtracking it
    /// may then fail to propagate, but it never fails to report a conflict.
    pub fn add_clause(&mut self, clause: &[Term], fact: Fact) -> Result<(), Conflict> {
        let mut literals = std::mem::take(&mut self.scratch);
        literals.clear();
        literals.extend(
            clause.iter().map(|&term| self.literal(term)).filter(|&literal| literal != !Lit::TRUE),
        );
        let is_unit = literals.len() == 1;
        literals.sort_unstable();
        literals.dedup();
        let addition = self.add_literals(&mut literals, fact, is_unit);
        self.scratch = literals;
        addition
    }

    pub(super) fn add_literals(
        &mut self,
        literals: &mut [Lit],
        fact: Fact,
        is_unit: bool,
    ) -> Result<(), Conflict> {
        let is_fixed =
            |literal: Lit| self.values[literal.index()] > 0 && self.level_at(literal) == 0;
        if literals.windows(2).any(|pair| pair[0] == !pair[1])
            || literals.iter().any(|&l| is_fixed(l))
        {
            return Ok(());
        }
        for watched in 0..literals.len().min(2) {
            let fitness = |&at: &usize| match self.truth(literals[at]) {
                Some(false) => self.position(literals[at]),
                None => u32::MAX - 1,
                Some(true) => u32::MAX,
            };
            let best = (watched..literals.len()).rev().max_by_key(fitness).unwrap_or(watched);
            literals.swap(watched, best);
        }
        let reason = match literals {
            [] => return Err(fact.into()),
            [_] if is_unit => Reason::Unit(fact),
            [_] => Reason::Fact(fact),
            _ => self.attach(literals, fact, 0, 0),
        };
        match (self.truth(literals[0]), literals.get(1).map_or(Some(false), |&l| self.truth(l))) {
            (Some(false), _) => return Err(Conflict(reason, literals[0])),
            (None, Some(false)) => self.enqueue(literals[0], reason),
            _ => {}
        }
        Ok(())
    }
}
