//! The method for theories with only finite models (Algorithm 2 of Casal's thesis).
//!
//! No theory need be smooth, so they must meet at the very same sizes. Those start at 1. While the
//! theories have no model within them, the sizes that the refutation blames go up, to the least that
//! the theories are known to need. It ends, because a theory with only finite models refutes every
//! size from some size on, and so without any bound.

use nocert_certs::{Sort, Term};

use super::engines::Engines;
use crate::search::Search;

/// The sizes that are to be tried next.
pub(super) struct Trial {
    sizes: Vec<(Sort, u32)>,
    /// There is no model whose sorts all have at most this many elements.
    pub refuted: u32,
}

impl Trial {
    pub fn new(sorts: impl IntoIterator<Item = Sort>) -> Trial {
        Trial { sizes: sorts.into_iter().map(|sort| (sort, 1)).collect(), refuted: 0 }
    }

    /// Goes on raising the sizes, for about this much effort.
    pub fn raise(&mut self, engines: &mut Engines, assumptions: &[Term], effort: u64) -> Search {
        let end = engines.engine().effort().saturating_add(effort);
        while let Some(left) = end.checked_sub(engines.engine().effort()) {
            let bounds: Vec<Term> =
                self.sizes.iter().map(|&(sort, size)| engines.terms().card(sort, size)).collect();
            let is_bound = |term: &Term| bounds.contains(term) && !assumptions.contains(term);
            let used = match engines.solve(&[assumptions, &bounds].concat(), left) {
                Search::Unsat(_, used) if used.iter().any(is_bound) => used,
                outcome => return outcome,
            };
            engines.retired.add("sizes refuted", 1);
            let effort_per_raise = engines.setup.tuning.combine.effort_per_raise;
            engines.engine().budget().spend(effort_per_raise);
            // This propagates what the refutation has taught, for the lower bounds.
            engines.solve(assumptions, 0);
            // One of the sorts whose bounds were used has to grow, so all of them may.
            let mut smallest = u32::MAX;
            for ((sort, size), bound) in self.sizes.iter_mut().zip(&bounds) {
                if used.contains(bound) {
                    smallest = smallest.min(*size);
                    *size = engines.engine().lower_bound(*sort).max(size.saturating_add(1));
                }
            }
            self.refuted = self.refuted.max(smallest);
        }
        Search::Paused
    }
}
