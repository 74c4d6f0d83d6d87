//! Answers a theory's side questions, each with an engine of its own.

use std::sync::Arc;

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashSet;

use super::{Engine, Search};
use crate::certify::{Fact, Proof, Steps};
use crate::engine::{Context, Lemmas, Reply, Workspace};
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

/// An [`Oracle`](crate::engine::Oracle). It spends from the asker's budget.
pub(super) fn consult(context: &mut Context, formulas: &[Term]) -> Reply {
    let Context { terms, hints, tuning, budget, .. } = context;
    let (search, effort) =
        decide_in_model((terms, hints), (tuning, &budget.monitor), formulas, budget.left());
    budget.spend(effort + tuning.search.effort_per_engine);
    match search {
        Search::Sat(model) => Reply::Sat(Box::new(model)),
        Search::Unsat(..) => Reply::Unsat,
        Search::Paused | Search::Unknown(_) => Reply::Unknown,
    }
}

/// A [`Prover`](crate::certify::Prover) for a lemma about counting. It follows from a few instances
/// of the rules by equality and linear arithmetic alone, with the default tuning.
pub(super) fn derive(steps: &mut Steps, lemma: &[Term]) -> Fact {
    let (goal, instances) = (lemma[0], theory::counting::instances(steps.terms, &lemma[2..]));
    let (tuning, monitor) = Default::default();
    let mut engine = Engine::with_theories(tuning, monitor, theory::elementary(), false);
    let hints = &Hints::default();
    let workspace = &mut Workspace { terms: steps.terms, hints, proof: steps.proof };
    let mut solver = engine.parts(workspace).0;
    let mut context = solver.context();
    let lemmas = &mut context.lemmas();
    for (rule, clause) in instances {
        lemmas.lemma(rule, &clause);
        for &literal in &clause {
            share_operands(lemmas, literal);
        }
    }
    share_operands(lemmas, goal);
    let Search::Unsat(empty, _) = engine.solve(workspace, &[!goal], u64::MAX) else {
        unreachable!("the lemma follows from its instances")
    };
    workspace.proof.last_hint(empty).expect("a refutation has hints")
}

/// Shows the congruence closure each count and each equation of elements in the formula.
fn share_operands(lemmas: &mut Lemmas, formula: Term) {
    let (mut pending, mut seen) = (vec![formula.atom()], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match (lemmas.terms.op(term), lemmas.terms.args(term)) {
            _ if !seen.insert(term) => {}
            (Op::Cardinality, _) => lemmas.share(term),
            (Op::Equal, &[a, b]) => {
                lemmas.shared_equality(a, b);
                pending.extend([a, b]);
            }
            (Op::And | Op::Ite | Op::Add | Op::AtMost, args) => {
                pending.extend(args.iter().map(|arg| arg.atom()))
            }
            _ => {}
        }
    }
}
