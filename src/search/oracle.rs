//! Answers a theory's side questions, each with an engine of its own.

use nocert_certs::{Op, Term};
use rustc_hash::FxHashSet;

use super::{Engine, Search};
use crate::certify::{Fact, Proof, Steps};
use crate::engine::{Context, Lemmas, Reply, Workspace};
use crate::input::Hints;
use crate::theory::{self, Setup};

/// An [`Oracle`](crate::engine::Oracle). It spends from the asker's budget.
pub(super) fn consult(context: &mut Context, formulas: &[Term]) -> Reply {
    let mut proof = Proof::new(false, &context.tuning.log);
    let premises: Vec<_> =
        formulas.iter().map(|&formula| (formula, proof.supposition(formula))).collect();
    let setup = Setup::for_model(context.tuning, context.terms, formulas);
    let mut engine = Engine::new(context.budget.monitor.clone(), &setup);
    let workspace =
        &mut Workspace { terms: context.terms, hints: context.hints, proof: &mut proof };
    engine.assert(workspace, &premises);
    let search = engine.solve(workspace, &[], context.budget.left());
    context.budget.spend(engine.effort() + context.tuning.search.effort_per_engine);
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
