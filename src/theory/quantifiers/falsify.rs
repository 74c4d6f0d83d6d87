//! Model-based instantiation: the instances that the candidate model falsifies.
//!
//! The model satisfies every instance so far, so each of these is new. If there are none, it is a
//! model of the quantifiers too. Few tuples are [enumerated](super::enumeration). Otherwise the model
//! is [completed](super::completion), tried on the values that terms have, and then
//! [examined](super::counterexample).

use nocert_certs::Term;
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;

use super::completion::Completion;
use super::counterexample::{Examiner, Finding};
use super::enumeration::{self, Outcome, is_large};
use super::instances::{Instances, Tenure};
use super::names::Names;
use super::projection::Indices;
use super::selection::select;
use crate::engine::Context;
use crate::model::{Model, Value, symbol};

/// The check of one candidate model.
pub(super) struct Falsifier<'a> {
    pub context: Context<'a>,
    pub instances: &'a mut Instances,
    pub examiner: &'a mut Examiner,
}

impl Falsifier<'_> {
    /// Accepts the model, or gives the search more to do, or says why it can do neither. Of the
    /// quantifiers that hold, those inside instances are checked only if an outer one needs that.
    pub fn check(&mut self, model: &mut Model, holding: &[Term]) -> Result<(), String> {
        let outer = self.instances.outermost(&self.context);
        let (outermost, inner): (Vec<Term>, Vec<Term>) =
            holding.iter().partition(|forall| outer.contains(forall));
        self.choose_defaults(model, &outermost);
        let large: Vec<Term> = outermost
            .iter()
            .copied()
            .filter(|&forall| is_large(self.context.terms(), model, forall))
            .collect();
        let mut completion = Completion::default();
        if large.is_empty() {
            model.drop_default_rows();
        } else if self.complete(model, &mut completion, (&outermost, &large)) {
            return Ok(());
        }
        let mut outcome = self.check_all(model, &outermost, &completion.by_cases);
        if outcome.suspects_inner {
            self.check_all(model, &inner, &[]);
        }
        if outcome.holds && !self.context.has_pending_work() {
            return Ok(());
        } else if self.context.budget().is_used_up() || self.context.budget().is_stopped() {
            self.context.pause();
        }
        outcome.holds = self.context.has_pending_work();
        outcome.holds.then_some(()).ok_or_else(|| match completion.is_recursive {
            true => "no refutation, and a model cannot give a function by recursion".into(),
            false => {
                "no refutation, and no model that can be shown to satisfy the quantifiers".into()
            }
        })
    }

    /// Completes the model by rules. Returns whether a bolder guess, with step functions and
    /// rules for arrays, is a model already.
    fn complete(
        &mut self,
        model: &mut Model,
        completion: &mut Completion,
        (all, large): (&[Term], &[Term]),
    ) -> bool {
        let tuning = &self.context.tuning().quantifiers;
        let is_due = self.instances.has_had(large, tuning.instances_before_guessing);
        let bare = (is_due && tuning.step_functions.allows()).then(|| model.clone());
        large.iter().for_each(|&forall| completion.read(self.context.terms_mut(), forall));
        let suggested = completion.clone();
        large.iter().for_each(|&forall| {
            completion.read_cases(self.context.terms_mut(), tuning, model, forall)
        });
        completion.apply(self.context.terms_mut(), model, false);
        let Some(bare) = bare else { return false };
        let indices = Indices::new(self.context.view());
        // Step functions alone suffice for the array property fragment, where a suggestion may mislead.
        let plain = suggested.has_doubtful().then(Completion::default);
        for guess in [suggested].into_iter().chain(plain) {
            let mut bolder = bare.clone();
            if self.is_model(&mut bolder, guess, &indices, (all, large)) {
                *model = bolder;
                return true;
            }
        }
        indices.read_around_stores(&mut self.context.lemmas());
        false
    }

    /// Gives the model the guess's rules and step functions, and checks it if it has any of those.
    fn is_model(
        &mut self,
        model: &mut Model,
        mut guess: Completion,
        indices: &Indices,
        (all, large): (&[Term], &[Term]),
    ) -> bool {
        guess.read_equations(self.context.terms_mut(), indices);
        // The suggested rules read the step functions, so those come first.
        let has_steps = guess.project(self.context.terms_mut(), model, large, indices);
        guess.apply(self.context.terms_mut(), model, true);
        (has_steps || !guess.arrays.is_empty())
            && all.iter().all(|&forall| self.holds(model, forall))
            && (guess.arrays.is_empty() || self.satisfies_premises(model))
    }

    fn holds(&mut self, model: &mut Model, forall: Term) -> bool {
        let position = self.instances.quantifier(&self.context, forall);
        let quantifier = &self.instances.quantifiers[position];
        match is_large(self.context.terms(), model, forall) {
            _ if model.verified.contains(&forall) => true,
            true => matches!(
                self.examiner.examine(
                    &mut self.context,
                    model,
                    forall,
                    (&quantifier.variables, quantifier.body)
                ),
                Finding::Holds
            ),
            false => model.holds(self.context.terms(), forall),
        }
    }

    /// Whether the premises still hold, with the quantifiers as the search has them, now that arrays
    /// have changed where nothing reads them.
    fn satisfies_premises(&mut self, model: &mut Model) -> bool {
        self.context.premises().all().all(|premise| {
            model.holds(self.context.terms(), premise)
                || matches!(
                    self.examiner.examine(&mut self.context, model, premise, (&[], premise)),
                    Finding::Holds
                )
        })
    }

    fn check_all(
        &mut self,
        model: &mut Model,
        quantifiers: &[Term],
        unsampled: &[Term],
    ) -> Outcome {
        let mut names = Names::new(&self.context, self.instances, model);
        let is_open =
            |forall: &&Term| !model.verified.contains(forall) && !unsampled.contains(forall);
        let open: Vec<Term> = quantifiers.iter().filter(is_open).copied().collect();
        let (mut outcome, sampled) =
            enumeration::check(&mut self.context, self.instances, model, &mut names, &open);
        let max_failures = self.context.tuning().quantifiers.max_failures;
        let mut failures = if self.context.has_pending_work() { max_failures } else { 0 };
        for &forall in sampled.iter().chain(unsampled) {
            if failures == max_failures
                || self.context.budget().is_used_up()
                || !self.examine(model, &mut names, forall, &mut outcome)
            {
                (outcome.holds, failures) = (false, max_failures.min(failures + 1));
            }
        }
        outcome
    }

    /// Returns whether the quantifier holds, and if not, makes an instance.
    fn examine(
        &mut self,
        model: &mut Model,
        names: &mut Names,
        forall: Term,
        outcome: &mut Outcome,
    ) -> bool {
        let position = self.instances.quantifier(&self.context, forall);
        let (variables, body) = (
            &self.instances.quantifiers[position].variables,
            self.instances.quantifiers[position].body,
        );
        let (counterexample, mut formulas) =
            match self.examiner.examine(&mut self.context, model, forall, (variables, body)) {
                Finding::Fails(values, instances) => (values, instances),
                finding => return matches!(finding, Finding::Holds),
            };
        let name = |&(variable, value): &(Term, Value)| {
            let sort = self.context.terms().sort(variable);
            names.of(&mut self.context, self.instances, model, (value, sort))
        };
        let Some(named) = counterexample.iter().map(name).collect::<Option<Vec<Term>>>() else {
            return false;
        };
        formulas.push(!body);
        let selected = select(self.context.terms_mut(), model, &counterexample, &formulas, &named);
        let value = |(bound, &term): (&(Term, Value), &Term)| {
            Some((bound.0, model.value(self.context.terms(), term, &[])?))
        };
        let values: Option<Vec<(Term, Value)>> =
            counterexample.iter().zip(&selected).map(value).collect();
        let is_useful = values.is_some_and(|values| {
            model.value(self.context.terms(), body, &values) != Some(Value::TRUE)
        });
        let is_useful = is_useful && self.context.tuning().quantifiers.select_terms.allows();
        for terms in [is_useful.then_some(selected), Some(named)].into_iter().flatten() {
            let generation = terms
                .iter()
                .map(|&term| self.instances.generation(term))
                .max()
                .unwrap_or(0)
                .saturating_add(1);
            if !self.instances.add(&mut self.context, position, &terms, generation, Tenure::Lasting)
            {
                break;
            }
            outcome.suspects_inner = true;
        }
        false
    }

    /// Where no atom says otherwise, makes a predicate true if the quantifiers only ever ask for that,
    /// and else false, which leads to the least model of Horn axioms.
    fn choose_defaults(&mut self, model: &mut Model, all: &[Term]) {
        let mut defaults = FxHashMap::default();
        for &forall in all {
            let quantifier = self.instances.quantifier(&self.context, forall);
            let program = self.instances.program(&mut self.context, quantifier);
            for (step, [_, gains_if_false]) in program.steps.iter().zip(program.signs()) {
                if let Some(symbol) = symbol(self.context.terms(), step.term)
                    .filter(|_| step.sort == BOOL && !step.is_closed)
                {
                    *defaults.entry(symbol).or_insert(true) &= !gains_if_false;
                }
            }
        }
        for (symbol, default) in defaults {
            model.tables.entry(symbol).or_default().default = Some(default.into());
        }
    }
}
