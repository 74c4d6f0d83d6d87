//! `push` and `pop`. A scope is opened and closed at level 0, so its assertions hold outright.
//!
//! Closing one drops every variable, clause and fixed value that came in it, learned clauses too.
//! Until then the clauses of outer scopes stay as they are, since what would simplify them may go.

use super::clauses::ClauseId;
use super::{Level, Lit, NO_LITERAL, Reason, Sat};
use crate::certify::Fact;
use crate::scoped::{Journal, Scoped};

/// How far all reached when a scope was opened.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub variables: usize,
    pub clauses: ClauseId,
    pub level: Level,
}

pub(super) enum Change {
    /// A binary clause came that an outer literal watches.
    Watched(Lit, Lit, Fact),
    /// An outer variable had this reason.
    Explained(usize, Reason),
}

#[derive(Default)]
pub(super) struct Scopes {
    starts: Vec<Start>,
    pub journal: Journal<Change>,
    /// How much of the trail [`prove_units`](super::prove_units) has seen.
    pub proved: usize,
}

impl Scopes {
    /// That of the innermost scope.
    #[inline]
    pub fn start(&self) -> Start {
        let level = Level { trail: 1, observed: 0 };
        self.starts.last().copied().unwrap_or(Start { variables: 1, clauses: ClauseId(0), level })
    }
}

impl Sat {
    /// Gives a true literal another reason, which may be of a deeper scope than its value.
    #[inline]
    pub(super) fn set_reason(&mut self, literal: Lit, reason: Reason) {
        let assignment = &mut self.assignments[literal.variable()];
        let old = std::mem::replace(&mut assignment.reason, reason);
        if assignment.position < self.scopes.start().level.trail {
            self.scopes.journal.note(Change::Explained(literal.variable(), old));
        }
    }
}

impl Scoped for Sat {
    fn open_scope(&mut self) {
        debug_assert!(self.level() == 0 && self.is_propagated() && !self.has_eliminated());
        let level = Level { trail: self.trail.len() as u32, observed: self.observed.len() as u32 };
        self.scopes.starts.push(Start {
            variables: self.variables.len(),
            clauses: self.clauses.end(),
            level,
        });
        self.scopes.journal.open();
    }

    fn close_scope(&mut self) {
        debug_assert_eq!(self.level(), 0);
        let Start { variables, clauses, level } =
            self.scopes.starts.pop().expect("a scope is open");
        self.unassign(level, |_| false);
        self.scopes.proved = self.trail.len();
        for change in self.scopes.journal.close() {
            match change {
                Change::Explained(variable, reason) => self.assignments[variable].reason = reason,
                Change::Watched(literal, other, fact) => {
                    let is_it = |watch: super::watches::Watch| {
                        watch.is_binary() && (watch.blocker(), watch.fact()) == (other, fact)
                    };
                    self.watches.remove(literal, is_it);
                }
            }
        }
        let mut outer: Vec<Lit> = self
            .clauses
            .ids(clauses)
            .flat_map(|id| &self.clauses.literals(id)[..2])
            .copied()
            .filter(|watched| watched.variable() < variables)
            .collect();
        outer.sort_unstable();
        for same in outer.chunk_by(|a, b| a == b) {
            let is_inner =
                |watch: super::watches::Watch| !watch.is_binary() && watch.clause() >= clauses;
            match same {
                [only] => self.watches.remove(*only, is_inner),
                _ => self.watches.retain(same[0], |watch| !is_inner(watch)),
            }
        }
        self.clauses.truncate(clauses);
        for variable in self.variables.drain(variables..) {
            self.literals[variable.atom.index()] = NO_LITERAL;
        }
        self.values.truncate(2 * variables);
        self.watches.truncate(2 * variables);
        self.assignments.truncate(variables);
        self.order.truncate(variables);
        self.suggested.clear();
        (self.target_length, self.removed, self.variables_eliminated) = Default::default();
    }
}
