//! Quantifiers: a witness for each that is false, and instances of each that is true.
//!
//! Only relevant quantifiers count. An engine that looks for a refutation takes instances from
//! [`matching`] during its search. Any engine then takes those that its candidate model
//! [falsifies](falsify). If it [trusts the triggers](Setup::trusts_triggers), matching is all it does.

mod classify;
pub(crate) mod closure;
mod completion;
mod contract;
mod counterexample;
pub(crate) mod custom;
mod dense;
mod enumeration;
mod expansion;
mod falsify;
mod instances;
mod invocation;
mod laws;
mod matching;
mod names;
pub(crate) mod needs;
mod orders;
mod program;
mod projection;
mod ranks;
mod reach;
mod reads;
mod selection;

use std::sync::Arc;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};

pub(crate) use classify::{AxiomKind, AxiomTheory, Shape, classify};
pub(crate) use completion::{BY_RECURSION, has_recursive_definition};
pub(crate) use enumeration::is_large;
pub(crate) use matching::Style;
pub(super) use orders::Orders;
pub(crate) use ranks::define_by_ranks;

use crate::certify::Fact;
use crate::engine::{Context, Oracle, Statistics, Theory};
use crate::formulas::has_quantifier;
use crate::model::Model;
use crate::scoped::{Saved, Scoped};
use crate::tuning::Tuning;
use counterexample::Examiner;
use custom::Custom;
use expansion::Expansion;
use falsify::Falsifier;
use instances::Instances;
use matching::Matcher;

/// The model's own evaluator has no budget, so the search leaves it only small quantifiers.
const MAX_TUPLES: u64 = 1 << 10;

/// How an engine instantiates and searches.
#[derive(Clone)]
pub(crate) struct Setup {
    pub tuning: Arc<Tuning>,
    /// How it matches triggers, if it does. Its search is then partial.
    pub matching: Option<Style>,
    /// Whether instances come from triggers alone, as in z3 with `smt.mbqi` off. A verifier's axioms
    /// may be consistent only so, and any other instance could prove a goal that is false.
    pub trusts_triggers: bool,
    /// Whether a search for a finite model goes on until it has one.
    pub is_patient: bool,
    /// The user's theories.
    pub customs: Vec<Custom>,
    /// Whether each `@element` is the element of its number, so that there is no symmetry.
    pub are_elements_fixed: bool,
    /// Its number among those that race on the problem, by which its schedule is varied.
    pub runner: u32,
}

impl Setup {
    /// Whether the search decides only the relevant atoms, so that triggers see few terms.
    pub fn is_partial(&self) -> bool {
        self.matching.is_some()
    }

    /// That of an engine which matches no triggers.
    pub fn new(tuning: &Arc<Tuning>) -> Setup {
        let (tuning, customs) = (tuning.clone(), Vec::new());
        Setup {
            tuning,
            matching: None,
            trusts_triggers: false,
            is_patient: false,
            customs,
            are_elements_fixed: false,
            runner: 0,
        }
    }

    /// For formulas about one model, among them the definitions of its functions.
    pub fn for_model(tuning: &Arc<Tuning>, terms: &Terms, formulas: &[Term]) -> Setup {
        let matching = has_quantifier(terms, formulas).then_some(Style::DEFINITIONS);
        Setup { matching, are_elements_fixed: true, ..Setup::new(tuning) }
    }
}

pub(super) struct Quantifiers {
    has_any: Saved<bool>,
    instances: Instances,
    matcher: Option<Matcher>,
    /// Whether the last final check has left its round of matching for later.
    is_round_due: bool,
    examiner: Examiner,
    expansion: Expansion,
    customs: Vec<Custom>,
}

impl Quantifiers {
    pub fn new(setup: &Setup, oracle: Oracle) -> Quantifiers {
        let (has_any, expansion) = Default::default();
        let mut instances = Instances::default();
        instances.trusts_triggers = setup.trusts_triggers;
        Quantifiers {
            has_any,
            instances,
            matcher: setup.matching.map(Matcher::new),
            customs: setup.customs.clone(),
            is_round_due: false,
            examiner: Examiner::new(oracle),
            expansion,
        }
    }

    fn scoped(&mut self) -> impl Iterator<Item = &mut dyn Scoped> {
        let matcher = self.matcher.as_mut().map(|matcher| matcher as &mut dyn Scoped);
        matcher.into_iter().chain([
            &mut self.has_any as &mut dyn Scoped,
            &mut self.instances,
            &mut self.examiner,
            &mut self.expansion,
        ])
    }
}

impl Scoped for Quantifiers {
    fn open_scope(&mut self) {
        self.scoped().for_each(Scoped::open_scope);
    }

    fn close_scope(&mut self) {
        self.scoped().for_each(Scoped::close_scope);
    }
}

/// The relevant quantifiers, each with the sign that it has.
fn relevant(context: &Context) -> Vec<Term> {
    let quantifiers =
        context.relevancy().active().iter().filter(|&&term| context.terms().op(term) == Op::Forall);
    quantifiers.filter_map(|&forall| Some(forall.negated_if(!context.value(forall)?))).collect()
}

impl Theory for Quantifiers {
    fn assert(&mut self, context: &mut Context, premises: &[(Term, Fact)]) {
        let Some(matcher) = self.matcher.as_mut().filter(|_| self.instances.trusts_triggers) else {
            return;
        };
        let formulas = premises.iter().map(|premise| premise.0);
        let quantified: Vec<Term> =
            formulas.filter(|&formula| context.terms().contents(formula).quantifier).collect();
        let subterms = context.terms().subterms(&quantified);
        for known in subterms.into_iter().filter_map(|term| self.instances.position(term)) {
            matcher.reconsider(context, &self.instances, known);
        }
    }

    fn register(&mut self, context: &mut Context, term: Term) {
        self.instances.inherit(context.terms(), term);
        // The model was wrong about the atoms of new instances, so that is where conflicts are.
        if self.matcher.is_none()
            && self.instances.generation(term) > 0
            && context.terms().sort(term) == BOOL
        {
            context.lemmas().bump(term);
        }
        if context.terms().op(term) == Op::Forall {
            *self.has_any = true;
            if !self.instances.trusts_triggers {
                self.expansion.register(context.view(), term);
                closure::register(&mut context.lemmas(), term);
            }
        }
    }

    fn push_level(&mut self) {
        self.matcher.iter_mut().for_each(Matcher::push_level);
    }

    fn backtrack(&mut self, depth: usize, _: usize) {
        self.matcher.iter_mut().for_each(|matcher| matcher.backtrack(depth));
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Fact> {
        self.matcher.iter_mut().for_each(|matcher| matcher.propagate(context, &mut self.instances));
        Ok(())
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        if !*self.has_any {
            return Ok(());
        }
        self.expansion.expand(context, &mut self.instances);
        if context.has_pending_work() {
            return Ok(());
        } else if let Some(matcher) = &mut self.matcher {
            self.is_round_due = matcher.defers_round(context.tuning().matching.checks_per_model);
            if !self.is_round_due {
                matcher.round(context, &mut self.instances);
            }
            return Ok(());
        }
        let failing = relevant(context).into_iter().filter(|literal| literal.is_negated());
        failing.for_each(|literal| self.instances.skolemize(context, !literal));
        Ok(())
    }

    fn check_model(&mut self, context: &mut Context, model: &mut Model) -> Result<(), String> {
        for custom in &self.customs {
            custom.check(context, &mut self.instances, model)?;
        }
        if let Some(matcher) = &mut self.matcher {
            if self.is_round_due {
                matcher.round(context, &mut self.instances);
            }
            // Triggers match modulo the equalities that the congruence closure knows of.
            if matcher.has_quantifiers() {
                model
                    .coincidences
                    .iter()
                    .for_each(|&(a, b)| context.lemmas().split_on_equality(a, b));
            }
        }
        if !*self.has_any || context.has_pending_work() {
            return Ok(());
        }
        let quantifiers = relevant(context);
        quantifiers.iter().for_each(|&literal| model.suppose(literal));
        let holding: Vec<Term> =
            quantifiers.into_iter().filter(|literal| !literal.is_negated()).collect();
        if self.matcher.is_some() && !holding.is_empty() {
            reads::add(context, &holding);
            if context.has_pending_work() {
                return Ok(());
            }
        }
        if !holding.is_empty() && self.instances.trusts_triggers {
            return Err("no refutation, and the triggers have no more matches".into());
        }
        let max_tuples = std::mem::replace(&mut model.max_tuples, MAX_TUPLES);
        Falsifier {
            context: context.reborrow(),
            instances: &mut self.instances,
            examiner: &mut self.examiner,
        }
        .check(model, &holding)?;
        model.max_tuples = max_tuples;
        if !context.has_pending_work() {
            model.instances = self.instances.formulas_of(&holding);
        }
        Ok(())
    }

    fn report(&self, statistics: &mut Statistics) {
        if *self.has_any || self.instances.total > 0 {
            self.instances.report(statistics);
        }
    }
}
