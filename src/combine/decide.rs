//! Whether there is a model at all.

use nocert_certs::{Sort, Term};

use crate::certify::Fact;
use crate::engine::{Engine, Search};
use crate::model::Model;

/// A model, or the empty clause.
pub(super) type Decision = Result<Model, Fact>;

/// Decides the engine's premises under the assumptions. The error says why that is not possible.
pub(super) fn decide(
    engine: &mut Engine,
    assumptions: &[Term],
    _sorts: &[Sort],
) -> Result<Decision, String> {
    match engine.solve(assumptions, u64::MAX) {
        Search::Sat(model) => Ok(Ok(model)),
        Search::Unsat(empty, _) => Ok(Err(empty)),
        Search::Paused => Err("the problem is too large".into()),
        Search::Unknown(reason) => Err(reason),
    }
}
