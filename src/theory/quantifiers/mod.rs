//! Quantifiers: a witness for each that is false, and for each that is true the instances that the
//! candidate model falsifies.

pub(crate) mod closure;

use nocert_certs::{Op, Rule, Term};
use rustc_hash::FxHashSet;

use super::Theory;
use crate::certify::Fact;
use crate::engine::Core;
use crate::model::{Model, Value};

#[derive(Default)]
pub(super) struct Quantifiers {
    all: Vec<Term>,
    witnessed: FxHashSet<Term>,
}

impl Theory for Quantifiers {
    fn register(&mut self, core: &mut Core, term: Term) {
        if core.terms.op(term) == Op::Forall {
            self.all.push(term);
            if let Some(listed) = closure::listed(&core.terms, term) {
                closure::add_bound(core, term, &listed);
                listed.into_iter().for_each(|term| core.share(term));
            }
        }
    }

    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        for &forall in &self.all {
            if core.sat.is_true(!forall) && self.witnessed.insert(forall) {
                let mut variables = core.terms.args(forall).to_vec();
                let Some(body) = variables.pop() else { continue };
                let witness = |(n, &v)| {
                    core.terms.build(Op::Counterexample(n), &[forall], core.terms.sort(v))
                };
                let witnesses: Vec<Term> = (0..).zip(&variables).map(witness).collect();
                let Ok(instance) = core.terms.substitute(body, &variables, &witnesses) else {
                    continue;
                };
                witnesses.into_iter().for_each(|witness| core.share(witness));
                let fact = core.proof.record(Rule::Counterexample(forall), &[forall, !instance]);
                core.add_flattened(fact, !instance);
            }
        }
        Ok(())
    }

    fn check_model(&mut self, core: &mut Core, model: &mut Model) -> Result<(), String> {
        let mut is_complete = true;
        for &forall in &self.all {
            if !core.sat.is_true(forall) {
                continue;
            }
            let mut variables = core.terms.args(forall).to_vec();
            let Some(body) = variables.pop() else { continue };
            let sizes: Vec<u64> = variables
                .iter()
                .map(|&v| model.values.size(&core.terms.sorts, core.terms.sort(v)))
                .collect();
            let tuples = sizes.iter().copied().fold(1, u64::saturating_mul);
            is_complete &= tuples <= 1 << 16;
            for mut tuple in (0..tuples).take_while(|_| tuples <= 1 << 16) {
                let mut bound = Vec::new();
                for (&variable, &size) in variables.iter().zip(&sizes) {
                    bound.push((
                        variable,
                        model.values.nth(
                            &core.terms.sorts,
                            core.terms.sort(variable),
                            tuple % size,
                        ),
                    ));
                    tuple /= size;
                }
                if model.value(&core.terms, body, &bound) != Some(Value::TRUE) {
                    is_complete = false;
                    let name = |&(_, value): &(Term, Value)| {
                        model
                            .names
                            .get(&value)
                            .copied()
                            .unwrap_or_else(|| model.values.term(&mut core.terms, value))
                    };
                    let values: Vec<Term> = bound.iter().map(name).collect();
                    let instance = core.terms.substitute(body, &variables, &values)?;
                    if self.witnessed.insert(instance) {
                        let fact = core
                            .proof
                            .record(Rule::Instance { forall, values }, &[!forall, instance]);
                        core.add_flattened(fact, instance);
                    }
                }
            }
        }
        if is_complete || core.has_news() {
            Ok(())
        } else {
            Err("a quantifier cannot be decided".into())
        }
    }
}
