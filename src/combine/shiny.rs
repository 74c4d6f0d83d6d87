//! The shiny method (Tinelli and Zarba; many-sorted after Casal and Rasga).
//!
//! The owner's premises are held back. The other theories find an arrangement δ of the shared terms
//! and work out minmods(Γ ∧ δ). Each size that they refute on the way stays as a lemma, "δ needs more
//! elements than this", and then the owner is asked for a model of δ.

use nocert_certs::{Sort, Term};

use super::arrangements;
use super::minimal::Shrinker;
use crate::engine::{Engine, Search};
use crate::model::Model;

/// The effort for all arrangements together. Past it, the lemmas so far serve one joint search.
const EFFORT: u64 = 6_000_000;

/// An arrangement has a literal for each pair, so further terms are left to the search.
const MAX_ARRANGED: usize = 64;

/// A model of everything, if one turns up. Otherwise the engine has learned why there is none.
pub(super) fn hand_over(
    engine: &mut Engine,
    others: &[Term],
    owners: &[Term],
    shared: &[Term],
    sorts: &[Sort],
) -> Option<Model> {
    let (end, shared) = (engine.effort() + EFFORT, &shared[..shared.len().min(MAX_ARRANGED)]);
    let left = |engine: &Engine| end.saturating_sub(engine.effort());
    let mut open = others.to_vec();
    loop {
        let Search::Sat(mut model) = engine.solve(&open, left(engine)) else { return None };
        let delta = arrangements::literals(&mut engine.core().terms, &mut model, shared);
        let assumptions = [others, &delta].concat();
        super::minmods::explore(&mut Shrinker {
            engine,
            assumptions: &assumptions,
            sorts,
            model,
            end,
        })?;
        match engine.solve(&[others, owners, &delta].concat(), left(engine)) {
            Search::Sat(model) => return Some(model),
            // The refutation uses part of δ, and so covers every arrangement that extends that part.
            Search::Unsat(_, mut used) => {
                used.retain(|literal| delta.contains(literal));
                open.push(!engine.core().terms.and(&used));
            }
            Search::Paused | Search::Unknown(_) => return None,
        }
    }
}
