//! Forgets the learned clauses that are least likely to be of use, and tidies the rest.

use std::cmp::Reverse;

use super::clauses::ClauseId;
use super::{Analyzer, Host, Reason};
use crate::certify::Fact;

/// Learned clauses of at most this glue are never forgotten.
pub(super) const KEPT_GLUE: u32 = 2;
/// Those of at most this glue outlive one more reduction after each use.
pub(super) const GOOD_GLUE: u32 = 6;

/// The glue of a clause that a shorter one has replaced.
pub(super) const WORST_GLUE: u32 = u32::MAX >> 2;

impl Analyzer {
    /// Vivifies, and rebuilds the arena at level 0, after propagation. Drops true clauses, false literals, and
    /// the worse three quarters of the learned clauses that have not been used lately.
    ///
    /// Returns the clauses that turn out to be units: a clause added during search may have missed
    /// its moment to propagate.
    pub fn reduce(&mut self, host: &mut impl Host) -> Vec<Fact> {
        let mut units = self.vivify(host);
        let sat = host.parts().0;
        debug_assert!(sat.level() == 0 && sat.is_propagated());
        let old = std::mem::take(&mut sat.clauses);
        sat.watches.iter_mut().for_each(Vec::clear);
        for literal in &sat.trail {
            let reason = &mut sat.assignments[literal.index()].reason;
            if let Reason::Clause(id) = *reason {
                *reason = Reason::Fact(old.fact(id));
            }
        }

        let is_idle = |&id: &ClauseId| old.glue(id) > KEPT_GLUE && old.used(id) == 0;
        let mut idle: Vec<ClauseId> = old.ids().filter(is_idle).collect();
        idle.sort_by_key(|&id| Reverse((old.glue(id), old.literals(id).len())));
        idle.truncate(idle.len() * 3 / 4);
        idle.sort_unstable_by_key(|id| id.0);
        let mut forgotten = idle.into_iter().peekable();

        let (mut literals, mut hints) = (Vec::new(), Vec::new());
        for id in old.ids() {
            let (sat, all) = (host.parts().0, old.literals(id));
            if forgotten.next_if_eq(&id).is_some() || all.iter().any(|&l| sat.is_true(l)) {
                continue;
            }
            literals.clear();
            literals.extend(all.iter().filter(|&&literal| sat.value(literal).is_none()));
            let mut fact = old.fact(id);
            if literals.len() < all.len() {
                hints.clear();
                for &literal in all {
                    if host.parts().0.value(literal).is_some() {
                        hints.extend(self.unit(host, !literal));
                    }
                }
                hints.push(fact);
                fact = host.parts().1.chain(&literals, &hints);
            }
            match literals[..] {
                [] | [_] => units.push(fact),
                _ => {
                    let used = old.used(id).saturating_sub(1);
                    host.parts().0.attach(&literals, fact, old.glue(id), used);
                }
            }
        }
        units
    }
}
