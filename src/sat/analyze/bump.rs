//! Moves the atoms of a conflict forward in the order of decisions.

use super::{Analyzer, Host, Mark, Reason};

/// The reason side counts only if it has at most this many atoms for each one of the conflict.
const MAX_REASON_SIDE: usize = 10;

impl Analyzer {
    /// Bumps the marked atoms. In a queue they keep their order among themselves.
    pub(super) fn bump(&mut self, host: &mut impl Host) {
        let (sat, own) = (host.parts().0, self.marked.len());
        if sat.order.has_queue() {
            self.marked.sort_unstable_by_key(|literal| sat.order.rank(literal.variable()));
        } else if sat.aims {
            self.mark_reason_side(host);
        }
        let (sat, is_small) = (host.parts().0, self.marked.len() - own <= MAX_REASON_SIDE * own);
        let bumped = if is_small { &self.marked } else { &self.marked[..own] };
        bumped.iter().for_each(|literal| sat.order.bump(literal.variable()));
        self.marked.drain(own..).for_each(|literal| self.marks[literal.variable()] = Mark::Clear);
    }

    /// Marks the atoms of the clauses that implied the learned literals. Bumping those too helps to
    /// find models (Liang, Ganesh, Poupart and Czarnecki).
    fn mark_reason_side(&mut self, host: &mut impl Host) {
        let (sat, proof) = host.parts();
        for at in 1..self.learned.len() {
            let reason = sat.assignments[self.learned[at].variable()].reason;
            if matches!(reason, Reason::Clause(_) | Reason::Binary(..)) {
                sat.visit(proof, reason, |other| {
                    if self.marks[other.variable()] == Mark::Clear && sat.level_at(other) > 0 {
                        self.mark(other, Mark::Seen);
                    }
                });
            }
        }
    }
}
