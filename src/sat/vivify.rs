//! Vivification (Luo, Li, Xiao, Manyà and Lü): shortens good learned clauses by propagation.
//!
//! The literals of a clause are made false one by one. If that leads to a conflict, or makes another
//! of them true, the ones that took part are a clause already. The theories see none of this.

use super::clauses::ClauseId;
use super::{Analyzer, Host, Lit, Reason};
use crate::certify::Fact;

/// How far the last round got.
#[derive(Default)]
pub(super) struct Progress {
    newest: Option<Fact>,
    propagations: u64,
}

impl Analyzer {
    /// Works on the clauses learned since the last call, at level 0. Returns those that become units.
    pub(super) fn vivify(&mut self, host: &mut impl Host) -> Vec<Fact> {
        let (sat, proof) = host.parts();
        if !sat.tuning.sat.vivify.allows() {
            return Vec::new();
        }
        let end = sat.propagations
            + (sat.propagations - self.vivified.propagations) / sat.tuning.sat.vivify_share;
        let newest = self.vivified.newest.filter(|&newest| newest <= proof.next_fact());
        let is_good = |&id: &ClauseId| {
            (1..=sat.tuning.sat.good_glue).contains(&sat.clauses.glue(id))
                && Some(sat.clauses.fact(id)) > newest
        };
        let mut candidates: Vec<ClauseId> =
            sat.clauses.ids(sat.scopes.start().clauses).filter(is_good).collect();
        candidates.sort_by_key(|&id| (sat.clauses.glue(id), sat.clauses.literals(id).len()));
        let phases = sat.phases();
        let (mut units, mut replaced) = (Vec::new(), Vec::new());
        for id in candidates {
            if host.parts().0.propagations > end || host.monitor().is_stopped() {
                break;
            }
            let shorter = self.shorten(host, id);
            let sat = host.parts().0;
            if sat.level() > 0 {
                sat.backtrack(0);
            }
            let Some((literals, fact)) = shorter else { continue };
            replaced.push(id);
            match literals[..] {
                [] | [_] => units.push(fact),
                _ => {
                    _ = sat.attach(
                        &literals,
                        fact,
                        sat.clauses.glue(id).min(literals.len() as u32),
                        2,
                    )
                }
            }
        }
        let (sat, proof) = host.parts();
        replaced.into_iter().for_each(|id| sat.clauses.delete(id));
        sat.set_phases(phases);
        self.vivified =
            Progress { newest: Some(proof.next_fact()), propagations: sat.propagations };
        units
    }

    fn shorten(&mut self, host: &mut impl Host, id: ClauseId) -> Option<(Vec<Lit>, Fact)> {
        let sat = host.parts().0;
        let mut literals: Vec<Lit> = sat.clauses.literals(id).to_vec();
        if literals.iter().any(|&literal| sat.truth(literal) == Some(true)) {
            return None;
        }
        literals.retain(|&literal| sat.truth(literal).is_none());
        literals.sort_by_key(|literal| std::cmp::Reverse(sat.order.rank(literal.variable())));
        for &literal in &literals {
            let sat = host.parts().0;
            match sat.truth(literal) {
                Some(true) => return self.blame_within(host, literal, literals.len() - 1),
                Some(false) => continue,
                None => {}
            }
            sat.push_level();
            sat.enqueue(!literal, Reason::Decision);
            if let Err(conflict) = sat.propagate() {
                return self.trace(host, conflict, Vec::new(), literals.len() - 1);
            }
        }
        None
    }
}
