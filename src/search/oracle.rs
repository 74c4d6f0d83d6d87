//! Answers a theory's side question with an engine of its own, and without a proof.

use nocert_certs::Term;

use super::{Engine, Search};
use crate::certify::Proof;
use crate::engine::{Context, Reply, Workspace};
use crate::theory::Setup;

/// An [`Oracle`](crate::engine::Oracle). It spends from the asker's budget.
pub(super) fn consult(context: &mut Context, formulas: &[Term]) -> Reply {
    let mut proof = Proof::new(false);
    let premises: Vec<_> =
        formulas.iter().map(|&formula| (formula, proof.supposition(formula))).collect();
    let mut engine =
        Engine::new(context.budget.monitor.clone(), &Setup::for_model(context.terms, formulas));
    let workspace =
        &mut Workspace { terms: context.terms, hints: context.hints, proof: &mut proof };
    engine.assert(workspace, &premises);
    let search = engine.solve(workspace, &[], context.budget.left());
    context.budget.spend(engine.effort() + super::EFFORT_PER_ENGINE);
    match search {
        Search::Sat(model) => Reply::Sat(Box::new(model)),
        Search::Unsat(..) => Reply::Unsat,
        Search::Paused | Search::Unknown(_) => Reply::Unknown,
    }
}
