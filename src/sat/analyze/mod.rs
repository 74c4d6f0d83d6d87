//! Conflict analysis: the first unique implication point, minimised, with the hints that prove it.

mod shrink;

use nocert_certs::Term;

use super::{Conflict, Lit, Reason, Sat};
use crate::certify::{Fact, Proof};
use crate::monitor::Monitor;

/// What surrounds the core: the proof log, and the theories that implied literals.
pub(crate) trait Host {
    fn parts(&mut self) -> (&mut Sat, &mut Proof);
    fn monitor(&self) -> &Monitor;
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

/// Minimisation follows reasons this far, which bounds its recursion.
const MAX_DEPTH: u32 = 200;

#[derive(Default)]
pub(crate) struct Analyzer {
    marks: Vec<Mark>,
    marked: Vec<Lit>,
    learned: Vec<Lit>,
    /// The reasons resolved on, from the conflict backwards.
    resolved: Vec<Fact>,
    /// The true literals of level 0 that those reasons need.
    fixed: Vec<Lit>,
    /// The true literals whose reasons justify the minimisation.
    removed: Vec<Lit>,
    hints: Vec<Fact>,
    pending: Vec<Lit>,
    /// For each level, the last stamp at which a literal of it was counted.
    stamps: Vec<u64>,
    stamp: u64,
    pub(super) probed: super::probe::Progress,
    pub(super) vivified: super::vivify::Progress,
}

/// The true literal's reason, with a clause behind it unless it is a decision.
#[inline]
fn reason_of(host: &mut impl Host, literal: Lit) -> Reason {
    let sat = host.parts().0;
    let mut reason = sat.assignments[literal.variable()].reason;
    if let Reason::Theory(theory, tag) = reason {
        let term = sat.term(literal);
        reason = Reason::Fact(host.explain(term, theory, tag));
        host.parts().0.set_reason(literal, reason);
    }
    reason
}

impl Analyzer {
    /// Learns a clause from the conflict, backjumps, and returns the clause's glue. If the conflict
    /// depends on no decision, the error is the empty clause.
    pub fn learn(&mut self, host: &mut impl Host, conflict: Conflict) -> Result<u32, Fact> {
        let (sat, proof) = host.parts();
        self.marks.resize(sat.assignments.len(), Mark::Clear);
        let mut level = sat.level_at(conflict.1);
        sat.visit(proof, conflict.0, |literal| level = level.max(sat.level_at(literal)));
        if level == 0 {
            let empty =
                self.trace(host, conflict, Vec::new(), 0).expect("level 0 has no decisions").1;
            return Err(host.parts().1.chain(&[], &[empty]));
        }
        sat.note_target(level);
        self.resolve(host, conflict, level);
        self.bump(host.parts().0);
        self.minimise(host);
        if host.parts().0.tuning.sat.shrink.allows() {
            self.shrink(host);
        }
        let fact = self.conclude(host);

        let sat = host.parts().0;
        debug_assert!(self.learned.iter().all(|&literal| sat.truth(literal) == Some(false)));
        let latest = (1..self.learned.len()).max_by_key(|&at| sat.level_at(self.learned[at]));
        latest.into_iter().for_each(|latest| self.learned.swap(1, latest));
        let glue = glue(&mut self.stamps, &mut self.stamp, sat, &self.learned);
        let target = self.learned.get(1).map_or(0, |&latest| sat.level_at(latest));
        debug_assert!(target < level, "the clause is asserting");
        let tuning = &sat.tuning.sat;
        let is_chronological = level - target > tuning.max_jump && tuning.chronological.allows();
        host.backtrack(if is_chronological { level - 1 } else { target });
        let sat = host.parts().0;
        sat.is_ordered &= sat.level() == target;
        let reason = match latest {
            Some(_) => sat.attach(&self.learned, fact, glue, 1),
            None => Reason::Unit(fact),
        };
        sat.enqueue_at(self.learned[0], reason, target);
        Ok(glue)
    }

    /// The unit that a conflict on level 1 gives.
    pub(super) fn learn_unit(&mut self, host: &mut impl Host, conflict: Conflict) -> (Lit, Fact) {
        self.marks.resize(host.parts().0.assignments.len(), Mark::Clear);
        self.resolve(host, conflict, 1);
        (self.learned[0], self.conclude(host))
    }

    /// Resolves until one literal of the level is left, which comes first in `learned`.
    fn resolve(
        &mut self,
        host: &mut impl Host,
        Conflict(mut reason, mut pivot): Conflict,
        level: u32,
    ) {
        self.learned.clear();
        self.learned.push(!Lit::TRUE);
        let sat = host.parts().0;
        let mut position = sat.trail.len();
        let mut open = 0;
        loop {
            let (sat, proof) = host.parts();
            self.note_use(sat, reason);
            let mut see = |literal: Lit| {
                if self.marks[literal.variable()] == Mark::Clear {
                    self.mark(literal, Mark::Seen);
                    match sat.level_at(literal) {
                        0 => self.fixed.push(!literal),
                        at if at == level => open += 1,
                        _ => self.learned.push(literal),
                    }
                }
            };
            see(pivot);
            let fact = sat.visit(proof, reason, see);
            self.resolved.push(fact);
            position -= 1;
            while self.marks[sat.trail[position].variable()] == Mark::Clear
                || sat.level_at(sat.trail[position]) != level
            {
                position -= 1;
            }
            pivot = sat.trail[position];
            open -= 1;
            if open == 0 {
                self.learned[0] = !pivot;
                break;
            }
            reason = reason_of(host, pivot);
        }
    }

    /// Moves the atoms of the conflict forward. In a queue they keep their order among themselves.
    fn bump(&mut self, sat: &mut Sat) {
        if sat.order.has_queue() {
            self.marked.sort_unstable_by_key(|literal| sat.order.rank(literal.variable()));
        }
        self.marked.iter().for_each(|literal| sat.order.bump(literal.variable()));
    }

    /// Keeps a learned clause that takes part in a conflict from being forgotten soon.
    #[inline]
    fn note_use(&mut self, sat: &mut Sat, reason: Reason) {
        if let Reason::Clause(id) = reason
            && sat.clauses.glue(id) > sat.tuning.sat.kept_glue
        {
            let now = glue(&mut self.stamps, &mut self.stamp, sat, sat.clauses.literals(id));
            let best = now.min(sat.clauses.glue(id));
            sat.clauses.set_quality(id, best, 1 + u32::from(best <= sat.tuning.sat.good_glue));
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
    fn follows(&mut self, host: &mut impl Host, literal: Lit, depth: u32) -> bool {
        let reason = reason_of(host, literal);
        if reason == Reason::Decision || depth > MAX_DEPTH {
            return false;
        }
        let (sat, proof) = host.parts();
        let (base, mut follows) = (self.pending.len(), true);
        sat.visit(proof, reason, |other| {
            let level = sat.level_at(other);
            match self.marks[other.variable()] {
                Mark::Seen | Mark::Redundant => {}
                _ if level == 0 || other == literal => {}
                Mark::Clear if self.stamps[level as usize] == self.stamp => {
                    self.pending.push(!other)
                }
                _ => follows = false,
            }
        });
        while follows && self.pending.len() > base {
            let other = self.pending[self.pending.len() - 1];
            self.pending.pop();
            follows = self.is_implied(host, other, depth + 1);
        }
        self.pending.truncate(base);
        follows
    }

    /// Whether the clause accounts for a true literal above level 0. The mark keeps the answer.
    #[inline]
    fn is_implied(&mut self, host: &mut impl Host, literal: Lit, depth: u32) -> bool {
        if self.marks[literal.variable()] == Mark::Clear {
            let level = host.parts().0.level_at(literal);
            let follows =
                self.stamps[level as usize] == self.stamp && self.follows(host, literal, depth);
            self.mark(literal, if follows { Mark::Redundant } else { Mark::Needed });
        }
        self.marks[literal.variable()] != Mark::Needed
    }

    /// Logs the learned clause with its hints, and clears the marks.
    fn conclude(&mut self, host: &mut impl Host) -> Fact {
        let (sat, proof) = host.parts();
        self.hints.clear();
        if proof.is_enabled() {
            // The removed literals need the reasons of the redundant ones that they reach.
            let mut next = 0;
            while let Some(&literal) = self.removed.get(next) {
                sat.visit(proof, sat.assignments[literal.variable()].reason, |other| {
                    match self.marks[other.variable()] {
                        Mark::Redundant => self.removed.push(!other),
                        Mark::Clear => self.fixed.push(!other),
                        _ => return,
                    }
                    self.mark(other, Mark::Seen);
                });
                next += 1;
            }
            self.removed.sort_unstable_by_key(|&literal| sat.position(literal));
            self.removed.dedup();
            self.hints.extend(self.fixed.iter().filter_map(|&literal| unit(host, literal)));
            let sat = host.parts().0;
            self.hints.extend(
                self.removed.iter().map(|l| sat.fact(sat.assignments[l.variable()].reason)),
            );
            self.hints.extend(self.resolved.iter().rev());
        }
        self.clear();
        let (sat, proof) = host.parts();
        sat.log(proof, &self.learned, &self.hints)
    }

    /// The clause of a true literal and of the negated decisions that imply it. There is none if it
    /// is a decision itself, or `true`.
    pub fn blame(&mut self, host: &mut impl Host, literal: Term) -> Option<Fact> {
        let literal = host.parts().0.literal(literal);
        if host.parts().0.level_at(literal) == 0 {
            let fixed = unit(host, literal)?;
            let (sat, proof) = host.parts();
            return Some(sat.log(proof, &[literal], &[fixed]));
        }
        self.blame_within(host, literal, usize::MAX).map(|blamed| blamed.1)
    }

    pub(super) fn blame_within(
        &mut self,
        host: &mut impl Host,
        literal: Lit,
        most: usize,
    ) -> Option<(Vec<Lit>, Fact)> {
        let reason = Some(reason_of(host, literal)).filter(|&reason| reason != Reason::Decision)?;
        self.marks.resize(host.parts().0.assignments.len(), Mark::Clear);
        self.mark(literal, Mark::Seen);
        self.trace(host, Conflict(reason, literal), vec![literal], most)
    }

    /// Follows the false literals of a conflict back to decisions, whose negations join the clause.
    /// Gives up if that makes it longer than `most`.
    pub(super) fn trace(
        &mut self,
        host: &mut impl Host,
        Conflict(reason, own): Conflict,
        mut clause: Vec<Lit>,
        most: usize,
    ) -> Option<(Vec<Lit>, Fact)> {
        let (sat, proof) = host.parts();
        self.marks.resize(sat.assignments.len(), Mark::Clear);
        let (mut pending, mut steps) = (vec![!own], Vec::<(u32, Fact)>::new());
        let last = sat.visit(proof, reason, |literal| pending.push(!literal));
        while let Some(literal) = pending.pop() {
            if self.marks[literal.variable()] != Mark::Clear {
                continue;
            }
            self.mark(literal, Mark::Seen);
            let position = host.parts().0.position(literal);
            if host.parts().0.level_at(literal) == 0 {
                steps.extend(unit(host, literal).map(|fact| (position, fact)));
                continue;
            }
            let reason = reason_of(host, literal);
            let (sat, proof) = host.parts();
            match reason {
                Reason::Decision => clause.push(!literal),
                _ => steps.push((position, sat.visit(proof, reason, |other| pending.push(!other)))),
            }
        }
        self.clear();
        if clause.len() > most {
            return None;
        }
        steps.sort_unstable();
        let hints: Vec<Fact> = steps.into_iter().map(|step| step.1).chain([last]).collect();
        let (sat, proof) = host.parts();
        let fact = sat.log(proof, &clause, &hints);
        Some((clause, fact))
    }

    #[inline]
    fn mark(&mut self, literal: Lit, mark: Mark) {
        self.marks[literal.variable()] = mark;
        self.marked.push(literal);
    }

    fn clear(&mut self) {
        self.marked.drain(..).for_each(|literal| self.marks[literal.variable()] = Mark::Clear);
        self.resolved.clear();
        self.fixed.clear();
        self.removed.clear();
    }
}

/// Counts the levels of the literals, and stamps them.
#[inline]
fn glue(stamps: &mut Vec<u64>, stamp: &mut u64, sat: &Sat, literals: &[Lit]) -> u32 {
    *stamp += 1;
    if stamps.len() <= sat.levels.len() {
        stamps.resize(sat.levels.len() + 1, 0);
    }
    let mut is_new = |level: u32| std::mem::replace(&mut stamps[level as usize], *stamp) != *stamp;
    literals.iter().filter(|&&literal| is_new(sat.level_at(literal))).count() as u32
}

/// The clause of just this literal, which is true at level 0. `true` itself needs none.
#[inline]
pub(super) fn unit(host: &mut impl Host, literal: Lit) -> Option<Fact> {
    match host.parts().0.assignments[literal.variable()].reason {
        Reason::Unit(fact) => Some(fact),
        _ if literal == Lit::TRUE => None,
        _ => Some(derive_unit(host, literal)),
    }
}

/// Proves a literal of level 0 as a unit, after those that its reason needs.
fn derive_unit(host: &mut impl Host, root: Lit) -> Fact {
    let (mut pending, mut hints) = (
        smallvec::SmallVec::<[Lit; 8]>::from_slice(&[root]),
        smallvec::SmallVec::<[Fact; 8]>::new(),
    );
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
        let ((sat, proof), height) = (host.parts(), pending.len());
        hints.clear();
        let fact =
            sat.visit(proof, reason, |other| match sat.assignments[other.variable()].reason {
                _ if other == literal || other == !Lit::TRUE => {}
                Reason::Unit(unit) => hints.push(unit),
                _ => pending.push(!other),
            });
        if pending.len() == height {
            hints.push(fact);
            let unit = sat.log(proof, &[literal], &hints);
            sat.set_reason(literal, Reason::Unit(unit));
        }
    }
}

/// Proves each literal that a clause has fixed as a unit, so that the clause may go.
/// What only a theory has implied can be explained at any time.
pub(crate) fn prove_units(host: &mut impl Host) {
    let sat = host.parts().0;
    debug_assert_eq!(sat.level(), 0);
    for position in std::mem::replace(&mut sat.scopes.proved, sat.trail.len())..sat.trail.len() {
        let sat = host.parts().0;
        let literal = sat.trail[position];
        if !matches!(sat.assignments[literal.variable()].reason, Reason::Theory(..)) {
            unit(host, literal);
        }
    }
}

/// Proves the literals of level 0 that this theory has implied, so that it may forget why.
pub(crate) fn prove_implied(host: &mut impl Host, theory: u8) {
    for position in 0..host.parts().0.trail.len() {
        let sat = host.parts().0;
        let literal = sat.trail[position];
        if matches!(sat.assignments[literal.variable()].reason, Reason::Theory(by, _) if by == theory)
        {
            unit(host, literal);
        }
    }
}
