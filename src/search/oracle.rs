//! Answers a theory's side questions, each with an engine of its own.

use std::sync::Arc;

use nocert_certs::Term;
use nocert_checker::terms::Terms;

use super::{Engine, Search};
use crate::certify::{Fact, Proof, Steps};
use crate::engine::{Context, Lemmas, Reply, SideSearch, Workspace};
use crate::input::Hints;
use crate::monitor::Monitor;
use crate::theory::{self, Setup};
use crate::tuning::Tuning;

/// Decides formulas about one model, with no proof. Returns the effort too.
pub(crate) fn decide_in_model(
    (terms, hints): (&mut Terms, &Hints),
    (tuning, monitor): (&Arc<Tuning>, &Monitor),
    formulas: &[Term],
    effort: u64,
) -> (Search, u64) {
    let mut proof = Proof::new(false, &tuning.log);
    let premises: Vec<_> =
        formulas.iter().map(|&formula| (formula, proof.supposition(formula))).collect();
    let mut engine = Engine::new(monitor.clone(), &Setup::for_model(tuning, terms, formulas));
    let workspace = &mut Workspace { terms, hints, proof: &mut proof };
    engine.assert(workspace, &premises);
    (engine.solve(workspace, &[], effort), engine.effort())
}

pub(crate) struct SideEngines;

impl SideSearch for SideEngines {
    fn consult(context: &mut Context, formulas: &[Term]) -> Reply {
        let (hints, tuning) = (context.hints(), context.tuning());
        let (monitor, left) = (context.budget().monitor.clone(), context.budget().left());
        let (search, effort) =
            decide_in_model((context.terms_mut(), hints), (tuning, &monitor), formulas, left);
        context.spend(effort + tuning.search.effort_per_engine);
        match search {
            Search::Sat(model) => Reply::Sat(Box::new(model)),
            Search::Unsat(..) => Reply::Unsat,
            Search::Paused | Search::Unknown(_) => Reply::Unknown,
        }
    }

    /// It runs while a proof is written out, with the default tuning.
    fn derive(steps: &mut Steps, goal: Term, state: impl FnOnce(&mut Lemmas)) -> Fact {
        let (tuning, monitor) = Default::default();
        let mut engine = Engine::with_theories(tuning, monitor, theory::elementary(), false);
        let hints = &Hints::default();
        let workspace = &mut Workspace { terms: steps.terms, hints, proof: steps.proof };
        state(&mut engine.parts(workspace).0.context().lemmas());
        let Search::Unsat(empty, _) = engine.solve(workspace, &[!goal], u64::MAX) else {
            unreachable!("the goal follows from the lemmas")
        };
        workspace.proof.last_hint(empty).expect("a refutation has hints")
    }
}
