//! Forgets the learned clauses that are least likely to be of use, and tidies the rest. Only those
//! of the innermost scope are touched.

use std::cmp::Reverse;

use super::analyze::{prove_units, unit};
use super::clauses::ClauseId;
use super::watches::Watch;
use super::{Analyzer, Host, Lit, Reason, Sat};
use crate::certify::Fact;

impl Analyzer {
    /// Vivifies, and rebuilds the arena at level 0, after propagation. Drops true clauses, false
    /// literals, and the worse three quarters of the learned clauses that have not been used lately.
    ///
    /// Returns the clauses that turn out to be units: a clause added during search may have missed
    /// its moment to propagate. If it is told which variables are `eliminable`, it eliminates some.
    pub fn reduce(&mut self, host: &mut impl Host, eliminable: Option<&[bool]>) -> Vec<Fact> {
        prove_units(host);
        let mut units = self.vivify(host);
        let sat = host.parts().0;
        debug_assert!(sat.level() == 0 && sat.is_propagated());
        let kept_glue = sat.tuning.sat.kept_glue;
        let (first, clauses) = (sat.scopes.start().clauses, &mut sat.clauses);
        let is_idle = |&id: &ClauseId| {
            !clauses.is_deleted(id) && clauses.glue(id) > kept_glue && clauses.used(id) == 0
        };
        let mut idle: Vec<ClauseId> = clauses.ids(first).filter(is_idle).collect();
        idle.sort_by_key(|&id| Reverse((clauses.glue(id), clauses.literals(id).len())));
        idle[..idle.len() * 3 / 4].iter().for_each(|&id| clauses.delete(id));

        for id in clauses.ids(first).collect::<Vec<_>>() {
            let Sat { clauses, values, .. } = host.parts().0;
            if clauses.is_deleted(id) {
                continue;
            }
            clauses.set_quality(id, clauses.glue(id), clauses.used(id).saturating_sub(1));
            if clauses.literals(id).iter().any(|literal| values[literal.index()] != 0) {
                units.extend(strip(host, id));
            }
        }
        let monitor = host.monitor().clone();
        let (sat, proof) = host.parts();
        let is_refuted = units.iter().any(|&unit| proof.clause(unit).is_empty());
        if let Some(eliminable) = eliminable.filter(|_| !is_refuted && !monitor.is_stopped()) {
            if sat.tuning.sat.substitute.allows() {
                units.extend(sat.substitute(proof));
            }
            units.extend(sat.eliminate(proof, eliminable, &units, &monitor));
        }
        sat.rebuild_watches();
        units
    }
}

/// Deletes a clause that has a fixed literal. Unless that is true, the rest takes its place, or is
/// returned if it is too short for that.
fn strip(host: &mut impl Host, id: ClauseId) -> Option<Fact> {
    let sat = host.parts().0;
    let (glue, used, fact) = (sat.clauses.glue(id), sat.clauses.used(id), sat.clauses.fact(id));
    sat.clauses.delete(id);
    if sat.clauses.literals(id).iter().any(|&literal| sat.truth(literal) == Some(true)) {
        return None;
    }
    let (open, fixed): (Vec<Lit>, Vec<Lit>) =
        sat.clauses.literals(id).iter().partition(|&&literal| sat.truth(literal).is_none());
    let hints: Vec<Fact> =
        fixed.into_iter().filter_map(|literal| unit(host, !literal)).chain([fact]).collect();
    let (sat, proof) = host.parts();
    let fact = sat.log(proof, &open, &hints);
    if open.len() < 2 {
        return Some(fact);
    }
    sat.attach(&open, fact, glue, used);
    None
}

impl Sat {
    /// Drops the watches of the innermost scope's long clauses, and of its true binary ones.
    pub(super) fn drop_watches(&mut self) {
        let start = self.scopes.start();
        for literal in (0..self.values.len() as u32).map(Lit) {
            let is_true = |literal: Lit| self.values[literal.index()] > 0;
            let stays = |watch: Watch| match watch.is_binary() {
                true => {
                    literal.max(watch.blocker()).variable() < start.variables
                        || !(is_true(literal) || is_true(watch.blocker()))
                }
                false => watch.clause() < start.clauses,
            };
            self.watches.retain(literal, stays);
        }
    }

    /// Closes the gaps that the deleted clauses of the innermost scope leave.
    fn rebuild_watches(&mut self) {
        let start = self.scopes.start();
        self.drop_watches();
        self.clauses.compact(start.clauses);
        for id in self.clauses.ids(start.clauses) {
            let literals = self.clauses.literals(id);
            self.watches.push(literals[0], Watch::long(literals[1], id));
            self.watches.push(literals[1], Watch::long(literals[0], id));
        }
        self.watches.compact_if_due();
    }

    /// The facts of all clauses, and of the fixed literals. No reason may be a [`Reason::Fact`].
    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        let long = self.clauses.ids(ClauseId(0)).filter(|&id| !self.clauses.is_deleted(id));
        let long = long.map(|id| self.clauses.fact(id));
        let watches =
            (0..self.values.len() as u32).flat_map(|literal| self.watches.of(Lit(literal)));
        let units = self.trail.iter().filter_map(|literal| {
            match self.assignments[literal.variable()].reason {
                Reason::Unit(fact) => Some(fact),
                reason => {
                    debug_assert!(!matches!(reason, Reason::Fact(_)), "the clause would be lost");
                    None
                }
            }
        });
        long.chain(watches.filter(|watch| watch.is_binary()).map(|watch| watch.fact()))
            .chain(units)
            .chain(self.removed.facts())
    }
}
