//! Failed-literal probing: a literal that leads to a conflict by propagation alone is false. So is
//! the unique implication point of that conflict, which is what is learned.

use super::{Analyzer, Conflict, Host, Lit, Reason};

/// How far the last round got.
#[derive(Default)]
pub(super) struct Progress {
    next: usize,
    propagations: u64,
}

impl Analyzer {
    /// Tries the literals that imply others by binary clauses, at level 0, after propagation. The
    /// theories see only the units that come of it.
    pub fn probe(&mut self, host: &mut impl Host) -> Result<(), Conflict> {
        let sat = host.parts().0;
        if !sat.tuning.sat.probe.allows() {
            return Ok(());
        }
        let end = sat.propagations
            + (sat.propagations - self.probed.propagations) / sat.tuning.sat.probe_share;
        let mut probes = sat.implication_order();
        probes.retain(|&literal| sat.watches.of(!literal).iter().any(|watch| watch.is_binary()));
        probes.reverse();
        let start = self.probed.next % probes.len().max(1);
        probes.rotate_left(start);
        let phases = sat.phases();
        // A literal that a harmless one implies is harmless too.
        let mut is_harmless = vec![false; sat.values.len()];
        let outcome = probes.into_iter().try_for_each(|literal| {
            if host.parts().0.propagations > end || host.monitor().is_stopped() {
                return Ok(());
            }
            self.probed.next += 1;
            while !is_harmless[literal.index()] && host.parts().0.truth(literal).is_none() {
                self.try_literal(host, literal, &mut is_harmless)?;
            }
            Ok(())
        });
        let sat = host.parts().0;
        sat.set_phases(phases);
        self.probed.propagations = sat.propagations;
        outcome
    }

    fn try_literal(
        &mut self,
        host: &mut impl Host,
        literal: Lit,
        is_harmless: &mut [bool],
    ) -> Result<(), Conflict> {
        let sat = host.parts().0;
        let start = sat.trail.len();
        sat.push_level();
        sat.enqueue(literal, Reason::Decision);
        let Err(conflict) = sat.propagate() else {
            sat.trail[start..].iter().for_each(|implied| is_harmless[implied.index()] = true);
            sat.backtrack(0);
            return Ok(());
        };
        let (unit, fact) = self.learn_unit(host, conflict);
        let sat = host.parts().0;
        sat.backtrack(0);
        sat.enqueue(unit, Reason::Unit(fact));
        sat.propagate()
    }
}
