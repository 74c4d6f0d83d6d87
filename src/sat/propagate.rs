//! Unit propagation with two watched literals, each watch with a blocker.

use nocert_certs::Term;

use super::clauses::ClauseId;
use super::{Reason, Sat};
use crate::certify::Fact;

const BINARY: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Term,
    /// The clause, with [`BINARY`] set if the blocker is its only other literal.
    clause: u32,
}

/// An unwatched literal that is not false. Going round from where the last search ended keeps long
/// clauses from being read over and over (Gent).
#[inline(always)]
fn find_open(values: &[i8], literals: &[Term], start: usize) -> Option<usize> {
    let mut at = start;
    while at < literals.len() {
        if values[literals[at].0 as usize] >= 0 {
            return Some(at);
        }
        at += 1;
    }
    at = 2;
    while at < start {
        if values[literals[at].0 as usize] >= 0 {
            return Some(at);
        }
        at += 1;
    }
    None
}

impl Sat {
    /// Propagates the trail. The error is a clause whose literals are all false.
    pub fn propagate(&mut self) -> Result<(), Reason> {
        while let Some(&literal) = self.trail.get(self.head) {
            self.head += 1;
            let falsified = !literal;
            if self.watches[falsified.0 as usize].is_empty() {
                continue;
            }
            let mut watches = std::mem::take(&mut self.watches[falsified.0 as usize]);
            let outcome = self.visit(falsified, &mut watches);
            self.watches[falsified.0 as usize] = watches;
            outcome?;
        }
        Ok(())
    }

    #[inline]
    fn visit(&mut self, falsified: Term, watches: &mut Vec<Watch>) -> Result<(), Reason> {
        let (mut read, mut kept, mut outcome) = (0, 0, Ok(()));
        let all = &mut watches[..];
        while read < all.len() {
            let watch = all[read];
            all[kept] = watch;
            (read, kept) = (read + 1, kept + 1);
            let (mut other, mut value) = (watch.blocker, self.values[watch.blocker.0 as usize]);
            if value > 0 {
                continue;
            }
            let id = ClauseId(watch.clause & !BINARY);
            if watch.clause & BINARY == 0 {
                let (literals, search) = self.clauses.literals_mut(id);
                other = Term(literals[0].0 ^ literals[1].0 ^ falsified.0);
                value = self.values[other.0 as usize];
                all[kept - 1].blocker = other;
                if value > 0 {
                    continue;
                }
                if let Some(found) = find_open(&self.values, literals, *search as usize) {
                    *search = found as u32;
                    let replacement = literals[found];
                    if self.values[replacement.0 as usize] > 0 {
                        all[kept - 1].blocker = replacement;
                        continue;
                    }
                    (literals[0], literals[1], literals[found]) = (other, replacement, falsified);
                    self.watches[replacement.0 as usize].push(Watch { blocker: other, ..watch });
                    kept -= 1;
                    continue;
                }
            }
            if value < 0 {
                outcome = Err(Reason::Clause(id));
                break;
            }
            self.assign(other, Reason::Clause(id));
        }
        watches.drain(kept..read);
        outcome
    }

    /// Stores a clause of two or more literals and watches the first two.
    pub(super) fn attach(
        &mut self,
        literals: &[Term],
        fact: Fact,
        glue: u32,
        used: u32,
    ) -> ClauseId {
        let id = self.clauses.push(literals, fact, glue, used);
        let clause = id.0 | if literals.len() == 2 { BINARY } else { 0 };
        self.watches[literals[0].0 as usize].push(Watch { blocker: literals[1], clause });
        self.watches[literals[1].0 as usize].push(Watch { blocker: literals[0], clause });
        id
    }

    /// Adds a clause of two or more different literals for good, at any level.
    ///
    /// If it has been unit since an earlier level, it propagates at this one. After backtracking it
    /// may then fail to propagate, but it never fails to report a conflict.
    pub fn add_clause(&mut self, literals: &mut [Term], fact: Fact) -> Result<(), Reason> {
        for watched in 0..2 {
            let fitness = |&at: &usize| match self.value(literals[at]) {
                Some(false) => self.position_of(literals[at]),
                None => u32::MAX - 1,
                Some(true) => u32::MAX,
            };
            let best = (watched..literals.len()).rev().max_by_key(fitness).unwrap_or(watched);
            literals.swap(watched, best);
        }
        if self.is_true(literals[0]) && self.level_of(literals[0]) == 0 {
            return Ok(());
        }
        let id = self.attach(literals, fact, 0, 0);
        match (self.value(literals[0]), self.value(literals[1])) {
            (Some(false), _) => return Err(Reason::Clause(id)),
            (None, Some(false)) => self.assign(literals[0], Reason::Clause(id)),
            _ => {}
        }
        Ok(())
    }
}
