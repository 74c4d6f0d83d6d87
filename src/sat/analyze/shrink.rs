//! Shrinking (Fleury and Biere): the literals that a learned clause has on one level give way to
//! the unique implication point of that level, if that brings in no literal of another.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Analyzer, Host, Lit, Mark, Reason};

impl Analyzer {
    /// Works on the minimised clause.
    pub(super) fn shrink(&mut self, host: &mut impl Host) {
        let sat = host.parts().0;
        self.learned[1..].sort_unstable_by_key(|&literal| {
            u64::from(sat.level_at(literal)) << 32 | u64::from(sat.position(literal))
        });
        let (mut kept, mut start) = (1, 1);
        while start < self.learned.len() {
            let sat = host.parts().0;
            let level = sat.level_at(self.learned[start]);
            let rest = self.learned[start..].iter();
            let length = rest.take_while(|&&literal| sat.level_at(literal) == level).count();
            let block = start..start + length;
            start += length;
            if length > 1
                && let Some(dominator) = self.dominator(host, block.clone())
            {
                self.learned[kept] = !dominator;
                kept += 1;
            } else {
                self.learned.copy_within(block, kept);
                kept += length;
            }
        }
        self.learned.truncate(kept);
    }

    /// The true literal that implies the negations of a block, given the rest of the clause. If
    /// there is one, the literals on the way from it count as removed.
    fn dominator(&mut self, host: &mut impl Host, block: Range<usize>) -> Option<Lit> {
        let sat = host.parts().0;
        let earliest = !self.learned[block.start];
        let level = sat.level_at(earliest);
        let mut open: SmallVec<[u32; 32]> =
            self.learned[block].iter().map(|&literal| sat.position(literal)).collect();
        let (mut passed, mut lower) = (SmallVec::<[Lit; 32]>::new(), SmallVec::<[Lit; 8]>::new());
        let dominator = loop {
            let (sat, proof) = host.parts();
            let literal = sat.trail[open.pop()? as usize];
            let reason = sat.assignments[literal.variable()].reason;
            if open.is_empty() {
                break literal;
            } else if matches!(reason, Reason::Theory(..)) {
                return None;
            }
            sat.visit(proof, reason, |other| match sat.level_at(other) {
                0 => {}
                at if at < level => lower.push(!other),
                _ if other == literal => {}
                _ => {
                    if let Err(place) = open.binary_search(&sat.position(other)) {
                        open.insert(place, sat.position(other));
                    }
                }
            });
            if !lower.drain(..).all(|other| self.is_implied(host, other, 0)) {
                return None;
            }
            passed.push(literal);
        };
        // Minimisation has removed it already, and its reason is among the hints.
        if dominator != earliest && self.marks[dominator.variable()] == Mark::Seen {
            return None;
        }
        self.removed.extend(passed.iter().copied());
        passed.into_iter().chain([dominator]).for_each(|literal| self.mark(literal, Mark::Seen));
        Some(dominator)
    }
}
