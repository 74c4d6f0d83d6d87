//! Vivification (Luo, Li, Xiao, Manyà and Lü): shortens good learned clauses by propagation.
//!
//! The literals of a clause are made false one by one. If that leads to a conflict, or makes another
//! of them true, the ones that took part are a clause already. The theories see none of this.

use nocert_certs::Term;

use super::clauses::ClauseId;
use super::reduce::{GOOD_GLUE, WORST_GLUE};
use super::{Analyzer, Host, Reason};
use crate::certify::Fact;

/// The search proper makes this many propagations for each one here.
const SHARE: u64 = 5;

/// How far the last round got.
#[derive(Default)]
pub(super) struct Progress {
    newest: Option<Fact>,
    propagations: u64,
}

impl Analyzer {
    /// Works on the clauses learned since the last call, at level 0. Returns those that become units.
    pub(super) fn vivify(&mut self, host: &mut impl Host) -> Vec<Fact> {
        let sat = host.parts().0;
        let end = sat.propagations + (sat.propagations - self.vivified.propagations) / SHARE;
        let is_new = |&id: &ClauseId| Some(sat.clauses.fact(id)) > self.vivified.newest;
        let is_good = |&id: &ClauseId| {
            (1..=GOOD_GLUE).contains(&sat.clauses.glue(id)) && sat.clauses.literals(id).len() > 2
        };
        let mut candidates: Vec<ClauseId> =
            sat.clauses.ids().filter(is_good).filter(is_new).collect();
        candidates.sort_by_key(|&id| (sat.clauses.glue(id), sat.clauses.literals(id).len()));
        let (phases, mut units) = (sat.phases.clone(), Vec::new());
        for id in candidates {
            if host.parts().0.propagations > end {
                break;
            }
            let shorter = self.shorten(host, id);
            let (sat, proof) = host.parts();
            if sat.level() > 0 {
                sat.backtrack(0);
            }
            let Some(fact) = shorter else { continue };
            let (literals, glue) = (proof.clause(fact), sat.clauses.glue(id));
            sat.clauses.set_quality(id, WORST_GLUE, 0);
            match literals {
                [] | [_] => units.push(fact),
                _ => drop(sat.attach(literals, fact, glue.min(literals.len() as u32), 2)),
            }
        }
        let (sat, proof) = host.parts();
        sat.phases = phases;
        self.vivified =
            Progress { newest: Some(proof.next_fact()), propagations: sat.propagations };
        units
    }

    fn shorten(&mut self, host: &mut impl Host, id: ClauseId) -> Option<Fact> {
        let sat = host.parts().0;
        let mut literals: Vec<Term> = sat.clauses.literals(id).to_vec();
        if literals.iter().any(|&literal| sat.is_true(literal)) {
            return None;
        }
        literals.retain(|&literal| sat.value(literal).is_none());
        literals.sort_by(|a, b| {
            sat.order.activity(b.index()).total_cmp(&sat.order.activity(a.index()))
        });
        for &literal in &literals {
            let sat = host.parts().0;
            match sat.value(literal) {
                Some(true) => return self.blame_within(host, literal, literals.len() - 1),
                Some(false) => continue,
                None => {}
            }
            sat.push_level();
            sat.assign(!literal, Reason::Decision);
            if let Err(conflict) = sat.propagate() {
                return self.trace(host, conflict, Vec::new(), literals.len() - 1);
            }
        }
        None
    }
}
