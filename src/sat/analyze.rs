//! Conflict analysis: the first unique implication point, minimised, with the hints that prove it.

use nocert_certs::Term;
use nocert_checker::terms::{FALSE, TRUE};

use super::{Reason, Sat};
use crate::certify::{Fact, Proof};

/// What surrounds the core: the proof log, and the theories that implied literals.
pub(crate) trait Host {
    fn parts(&mut self) -> (&mut Sat, &mut Proof);
    /// A clause of the literal and of literals that were false before it was implied.
    fn explain(&mut self, literal: Term, theory: u8, tag: u32) -> Fact;
    fn backtrack(&mut self, level: u32);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Clear,
    /// In the clause, resolved away, or false at level 0.
    Seen,
    /// Implied by the literals of the clause.
    Redundant,
    Needed,
}

/// Minimisation follows reasons this far.
const MAX_DEPTH: u32 = 200;

#[derive(Default)]
pub(crate) struct Analyzer {
    marks: Vec<Mark>,
    marked: Vec<Term>,
    learned: Vec<Term>,
    /// The reasons resolved on, from the conflict backwards.
    resolved: Vec<Fact>,
    /// The true literals of level 0 that those reasons need.
    fixed: Vec<Term>,
    /// The true literals whose reasons justify the minimisation.
    removed: Vec<Term>,
    hints: Vec<Fact>,
    pending: Vec<Term>,
    /// For each level, the last stamp at which a literal of it was counted.
    stamps: Vec<u64>,
    stamp: u64,
    pub(super) vivified: super::vivify::Progress,
}

/// The literal's reason, with a clause behind it unless it is a decision.
#[inline]
fn reason_of(host: &mut impl Host, literal: Term) -> Reason {
    let mut reason = host.parts().0.assignments[literal.index()].reason;
    if let Reason::Theory(theory, tag) = reason {
        reason = Reason::Fact(host.explain(literal, theory, tag));
        host.parts().0.assignments[literal.index()].reason = reason;
    }
    reason
}

impl Analyzer {
    /// Learns a clause from the conflict, backjumps, and returns the clause's glue. If the conflict
    /// depends on no decision, the error is the empty clause.
    pub fn learn(&mut self, host: &mut impl Host, conflict: Reason) -> Result<u32, Fact> {
        let (sat, proof) = host.parts();
        self.marks.resize(sat.assignments.len(), Mark::Clear);
        let levels = sat.clause(proof, conflict).1.iter().map(|&literal| sat.level_of(literal));
        let level = levels.max().unwrap_or(0);
        if level == 0 {
            return Err(self
                .trace(host, conflict, Vec::new(), 0)
                .expect("level 0 has no decisions"));
        }
        sat.note_target(level);
        self.resolve(host, conflict, level);
        self.minimise(host);
        let fact = self.conclude(host);

        let sat = host.parts().0;
        let latest = (1..self.learned.len()).max_by_key(|&at| sat.level_of(self.learned[at]));
        let Some(latest) = latest else {
            host.backtrack(0);
            host.parts().0.assign(self.learned[0], Reason::Unit(fact));
            return Ok(1);
        };
        self.learned.swap(1, latest);
        let (glue, level) = (
            glue(&mut self.stamps, &mut self.stamp, sat, &self.learned),
            sat.level_of(self.learned[1]),
        );
        host.backtrack(level);
        let sat = host.parts().0;
        let id = sat.attach(&self.learned, fact, glue, 1);
        sat.assign(self.learned[0], Reason::Clause(id));
        Ok(glue)
    }

    /// Resolves until one literal of the level is left, which comes first in `learned`.
    fn resolve(&mut self, host: &mut impl Host, conflict: Reason, level: u32) {
        self.learned.clear();
        self.learned.push(FALSE);
        let sat = host.parts().0;
        let mut position =
            sat.levels.get(level as usize).map_or(sat.trail.len(), |&end| end as usize);
        let (mut reason, mut open) = (conflict, 0);
        loop {
            let (sat, proof) = host.parts();
            self.note_use(sat, reason);
            let (fact, literals) = sat.clause(proof, reason);
            self.resolved.push(fact);
            for &literal in literals {
                if self.marks[literal.index()] == Mark::Clear {
                    self.mark(literal, Mark::Seen);
                    match sat.level_of(literal) {
                        0 => self.fixed.push(!literal),
                        at if at == level => open += 1,
                        _ => self.learned.push(literal),
                    }
                }
            }
            position -= 1;
            while self.marks[sat.trail[position].index()] == Mark::Clear {
                position -= 1;
            }
            let pivot = sat.trail[position];
            open -= 1;
            if open == 0 {
                self.learned[0] = !pivot;
                break;
            }
            reason = reason_of(host, pivot);
        }
        let sat = host.parts().0;
        for &literal in &self.marked {
            sat.order.bump(literal.index());
        }
    }

    /// Keeps a learned clause that takes part in a conflict from being forgotten soon.
    #[inline]
    fn note_use(&mut self, sat: &mut Sat, reason: Reason) {
        if let Reason::Clause(id) = reason
            && sat.clauses.glue(id) > super::reduce::KEPT_GLUE
        {
            let now = glue(&mut self.stamps, &mut self.stamp, sat, sat.clauses.literals(id));
            let best = now.min(sat.clauses.glue(id));
            sat.clauses.set_quality(id, best, 1 + u32::from(best <= super::reduce::GOOD_GLUE));
        }
    }

    /// Drops the literals that the others imply.
    fn minimise(&mut self, host: &mut impl Host) {
        glue(&mut self.stamps, &mut self.stamp, host.parts().0, &self.learned);
        let mut kept = 1;
        for at in 1..self.learned.len() {
            let literal = self.learned[at];
            if self.follows(host, !literal, 0) {
                self.removed.push(!literal);
            } else {
                self.learned[kept] = literal;
                kept += 1;
            }
        }
        self.learned.truncate(kept);
    }

    /// Whether the reason of a true literal holds only literals that the clause accounts for.
    fn follows(&mut self, host: &mut impl Host, literal: Term, depth: u32) -> bool {
        let reason = reason_of(host, literal);
        if reason == Reason::Decision || depth > MAX_DEPTH {
            return false;
        }
        let (sat, proof) = host.parts();
        let base = self.pending.len();
        for &other in sat.clause(proof, reason).1 {
            let level = sat.level_of(other);
            match self.marks[other.index()] {
                Mark::Seen | Mark::Redundant => {}
                _ if level == 0 || other == literal => {}
                Mark::Clear if self.stamps[level as usize] == self.stamp => {
                    self.pending.push(!other)
                }
                _ => {
                    self.pending.truncate(base);
                    return false;
                }
            }
        }
        while self.pending.len() > base {
            let other = self.pending[self.pending.len() - 1];
            self.pending.pop();
            if self.marks[other.index()] == Mark::Clear {
                let follows = self.follows(host, other, depth + 1);
                self.mark(other, if follows { Mark::Redundant } else { Mark::Needed });
            }
            if self.marks[other.index()] == Mark::Needed {
                self.pending.truncate(base);
                return false;
            }
        }
        true
    }

    /// Logs the learned clause with its hints, and clears the marks.
    fn conclude(&mut self, host: &mut impl Host) -> Fact {
        let (sat, proof) = host.parts();
        self.hints.clear();
        if proof.is_enabled() {
            // The removed literals need the reasons of the redundant ones that they reach.
            let mut next = 0;
            while let Some(&literal) = self.removed.get(next) {
                for &other in sat.clause(proof, sat.assignments[literal.index()].reason).1 {
                    match self.marks[other.index()] {
                        Mark::Redundant => self.removed.push(!other),
                        Mark::Clear => self.fixed.push(!other),
                        _ => continue,
                    }
                    self.mark(other, Mark::Seen);
                }
                next += 1;
            }
            self.removed.sort_unstable_by_key(|&literal| sat.position_of(literal));
            for at in 0..self.fixed.len() {
                let unit = self.unit(host, self.fixed[at]);
                self.hints.extend(unit);
            }
            let (sat, proof) = host.parts();
            let reasons =
                self.removed.iter().map(|literal| sat.assignments[literal.index()].reason);
            self.hints.extend(reasons.map(|reason| sat.clause(proof, reason).0));
            self.hints.extend(self.resolved.iter().rev());
        }
        self.clear();
        host.parts().1.chain(&self.learned, &self.hints)
    }

    /// The clause of a true literal and of the negated decisions that imply it. There is none if it
    /// is a decision itself, or `true`.
    pub fn blame(&mut self, host: &mut impl Host, literal: Term) -> Option<Fact> {
        self.blame_within(host, literal, usize::MAX)
    }

    pub(super) fn blame_within(
        &mut self,
        host: &mut impl Host,
        literal: Term,
        most: usize,
    ) -> Option<Fact> {
        let reason = Some(reason_of(host, literal)).filter(|&reason| reason != Reason::Decision)?;
        self.marks.resize(host.parts().0.assignments.len(), Mark::Clear);
        self.mark(literal, Mark::Seen);
        self.trace(host, reason, vec![literal], most)
    }

    /// Follows the false literals of a reason back to decisions, whose negations join the clause.
    /// Gives up if that makes it longer than `most`.
    pub(super) fn trace(
        &mut self,
        host: &mut impl Host,
        reason: Reason,
        mut clause: Vec<Term>,
        most: usize,
    ) -> Option<Fact> {
        let (sat, proof) = host.parts();
        let (last, literals) = sat.clause(proof, reason);
        let mut pending: Vec<Term> = literals.iter().map(|&literal| !literal).collect();
        let mut steps: Vec<(u32, Fact)> = Vec::new();
        while let Some(literal) = pending.pop() {
            if self.marks[literal.index()] != Mark::Clear {
                continue;
            }
            self.mark(literal, Mark::Seen);
            let position = host.parts().0.position_of(literal);
            if host.parts().0.level_of(literal) == 0 {
                steps.extend(self.unit(host, literal).map(|fact| (position, fact)));
                continue;
            }
            let reason = reason_of(host, literal);
            let (sat, proof) = host.parts();
            if reason == Reason::Decision {
                clause.push(!literal);
            } else {
                let (fact, literals) = sat.clause(proof, reason);
                pending.extend(literals.iter().map(|&other| !other));
                steps.push((position, fact));
            }
        }
        self.clear();
        if clause.len() > most {
            return None;
        }
        steps.sort_unstable();
        let hints: Vec<Fact> = steps.into_iter().map(|step| step.1).chain([last]).collect();
        Some(host.parts().1.chain(&clause, &hints))
    }

    /// The clause of just this literal, which is true at level 0. `true` itself needs none.
    #[inline]
    pub fn unit(&mut self, host: &mut impl Host, literal: Term) -> Option<Fact> {
        match host.parts().0.assignments[literal.index()].reason {
            Reason::Unit(fact) => Some(fact),
            _ if literal == TRUE => None,
            _ => Some(derive_unit(host, literal)),
        }
    }

    #[inline]
    fn mark(&mut self, literal: Term, mark: Mark) {
        self.marks[literal.index()] = mark;
        self.marked.push(literal);
    }

    fn clear(&mut self) {
        self.marked.drain(..).for_each(|literal| self.marks[literal.index()] = Mark::Clear);
        self.resolved.clear();
        self.fixed.clear();
        self.removed.clear();
    }
}

/// Counts the levels of the literals, and stamps them.
#[inline]
fn glue(stamps: &mut Vec<u64>, stamp: &mut u64, sat: &Sat, literals: &[Term]) -> u32 {
    *stamp += 1;
    if stamps.len() <= sat.levels.len() {
        stamps.resize(sat.levels.len() + 1, 0);
    }
    let mut is_new = |level: u32| std::mem::replace(&mut stamps[level as usize], *stamp) != *stamp;
    literals.iter().filter(|&&literal| is_new(sat.level_of(literal))).count() as u32
}

/// Proves a literal of level 0 as a unit, after those that its reason needs.
fn derive_unit(host: &mut impl Host, root: Term) -> Fact {
    let (mut pending, mut hints) = (vec![root], Vec::new());
    loop {
        let literal = pending[pending.len() - 1];
        let reason = reason_of(host, literal);
        if let Reason::Unit(fact) = reason {
            pending.pop();
            if pending.is_empty() {
                return fact;
            }
            continue;
        }
        let (sat, proof) = host.parts();
        let ((fact, literals), height) = (sat.clause(proof, reason), pending.len());
        hints.clear();
        for &other in literals.iter().filter(|&&other| other != literal && other != FALSE) {
            match sat.assignments[other.index()].reason {
                Reason::Unit(unit) => hints.push(unit),
                _ => pending.push(!other),
            }
        }
        if pending.len() == height {
            hints.push(fact);
            sat.assignments[literal.index()].reason = Reason::Unit(proof.chain(&[literal], &hints));
        }
    }
}
