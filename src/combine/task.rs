//! How to decide one query: its procedure, and a session that is ready for it.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::smtlib::Query;

use super::decide::{self, Decision};
use super::engines::Engines;
use super::method::{Combination, Method};
use super::minimal::Shrinker;
use super::procedure::{Procedure, Step, has_axioms};
use super::session::Session;
use super::{Combiner, Minimal, Refusal, lift_limit, refuse_objectives, symmetry};
use crate::certify::{Fact, Proof, Refuted, Smallness};
use crate::formulas::{conjuncts, is_connective};
use crate::input::Input;
use crate::model::Model;
use crate::theory::Setup;
use crate::theory::quantifiers::Style;

pub(super) struct Task {
    /// The query's assumptions.
    pub given: Vec<Term>,
    pub assumptions: Vec<Term>,
    procedure: Procedure,
    /// The assertions and `given`, if no refutation will have further premises that name a symbol.
    stated: Option<Vec<Term>>,
}

impl Task {
    /// The stated premises, unless further assumptions join them.
    fn stated(&self, further: &[Term]) -> Option<Vec<Term>> {
        self.stated.as_ref().filter(|_| further.is_empty()).cloned()
    }

    /// Decides the query, with these further assumptions.
    pub fn decide(&self, engines: &mut Engines, further: &[Term]) -> Decision {
        engines.climb.stated = self.stated(further);
        self.procedure.decide(engines, &[&self.assumptions, further].concat())
    }

    /// As [`Task::decide`]. A model is shrunk, and proved smallest if the effort allows.
    pub fn solve(
        &self,
        engines: &mut Engines,
        further: &[Term],
        sorts: &[Sort],
        effort: Option<u64>,
    ) -> (Decision, Smallness) {
        match (self.decide(engines, further), effort) {
            (Decision::Sat(model), Some(effort)) => {
                let (model, smallness) = self.shrink(engines, further, sorts, model, effort);
                (Decision::Sat(model), smallness)
            }
            (decision, _) => (decision, Smallness::default()),
        }
    }

    /// From a model under the further assumptions to the smallest that this effort finds.
    pub fn shrink(
        &self,
        engines: &mut Engines,
        further: &[Term],
        sorts: &[Sort],
        model: Model,
        effort: u64,
    ) -> (Model, Smallness) {
        let assumptions = &[&self.assumptions, further].concat();
        engines.climb.stated = self.stated(further);
        if sorts.iter().any(|&sort| model.size(sort) > 1) {
            decide::prepare_for_sizes(engines);
        }
        let end = engines.engine().effort().saturating_add(effort);
        let mut shrinker = Shrinker::new(engines, assumptions, sorts, model, end);
        let proof = shrinker.shrink().then(|| shrinker.prove()).flatten();
        let refuted = |empty, last: &[Term]| Refuted {
            empty,
            further: [&self.given, further, last].concat(),
        };
        let floor =
            proof.is_none().then(|| shrinker.prove_floor()).flatten().map(|(size, empty)| {
                let bounds = sorts.iter().map(|&sort| shrinker.engines.terms().card(sort, size));
                (size, refuted(empty, &Vec::from_iter(bounds)))
            });
        let minimality = proof.map(|(smaller, empty)| refuted(empty, &[smaller]));
        (shrinker.model, Smallness { minimality, floor })
    }
}

impl Combiner {
    /// Brings a session up to date with the query. If further assumptions will be made, `further`
    /// has their terms.
    pub(super) fn prepare(
        &mut self,
        input: &mut Input,
        query: &Query,
        further: Option<&[Term]>,
    ) -> Result<Task, Refusal> {
        lift_limit(input);
        let given: Vec<Term> = query.assumptions.iter().map(|premise| premise.term).collect();
        let (mut assumptions, asked) = (given.clone(), self.asked_for(input, query)?);
        let step = asked.as_ref().map_or(Step::None, Procedure::step);
        let trusts_triggers = self.trusts_triggers;
        let has_axioms = |input: &Input, first: usize| {
            let new = input.reader.assertions()[first..].iter().chain(&query.assumptions);
            let objectives = query.objectives.iter().map(|objective| objective.term);
            let formulas = new.map(|premise| premise.term).chain(objectives);
            let (terms, mut formulas) = (&input.reader.terms, formulas);
            if trusts_triggers {
                formulas.any(|formula| terms.contents(formula).quantifier)
            } else {
                has_axioms(terms, formulas)
            }
        };
        let fits = |session: &Session| {
            session.is_reusable
                && session.step == step
                && session.setup.trusts_triggers == trusts_triggers
                && (session.setup.matching.is_some() || !has_axioms(input, session.assertions()))
        };
        if !self.session.as_ref().is_some_and(fits) {
            self.forget();
        }
        let mut orderings = Vec::new();
        if self.session.is_none() {
            // Later queries would have to start afresh after each ordering.
            if self.queries == 0 && further.is_none() {
                let premises = input.reader.assertions().iter().chain(&query.assumptions);
                orderings = symmetry::orderings(
                    &input.reader.terms,
                    &premises.map(|premise| premise.term).collect::<Vec<_>>(),
                );
                orderings.retain(|_| self.settings.tuning.combine.order_constants.allows());
            }
            let monitor = self.settings.monitor.clone();
            let is_plain = orderings.is_empty() && self.customs.is_empty();
            let setup = Setup {
                tuning: self.settings.tuning.clone(),
                matching: has_axioms(input, 0).then_some(Style::EAGER),
                trusts_triggers,
                is_patient: self.settings.minimal == Minimal::Always,
                customs: self.customs.clone(),
                are_elements_fixed: false,
                runner: self.settings.runner,
            };
            let mut session = Session::new(
                monitor,
                setup,
                Proof::new(self.settings.certify, &self.settings.tuning.log),
                self.exporter(),
                // A method works on the very terms that its contracts are about.
                is_plain && asked.is_none(),
            );
            session.is_reusable = is_plain;
            session.adopt(step);
            let is_alone = self.is_last && is_plain && asked.is_none() && further.is_none();
            if is_alone
                && session.setup.matching.is_none()
                && has_nested_inequalities(input)
                && self.settings.tuning.search.partial_opening.allows()
            {
                session.open_partially();
            }
            self.session = Some(session);
        }
        // Each query of a long script would pay for the whole list.
        let is_stated = further.is_none() && (self.queries == 0 || self.is_last);
        let premises = input.reader.assertions().iter().chain(&query.assumptions);
        let stated = is_stated.then(|| premises.map(|premise| premise.term).collect());
        self.queries += 1;
        let session = self.session.as_mut().expect("a session fits or has been made");
        // Assumptions are simplified like assertions if no other query will use the session.
        session.is_reusable &= !self.is_last;
        let supposed =
            if session.is_reusable { Vec::new() } else { std::mem::take(&mut assumptions) };
        session.catch_up(input, &supposed, &[&assumptions, further.unwrap_or_default()].concat());
        session.order(input, orderings);
        session.is_reusable &= self.settings.monitor.stopped().is_none();
        let procedure = asked.unwrap_or(Procedure::auto(session.setup.matching.is_some()));
        Ok(Task { given, assumptions, procedure, stated })
    }

    /// The empty clause, if the premises around the query's own give it. Only `auto` tries that.
    pub(super) fn refute_in_cone(&mut self, input: &mut Input, task: &Task) -> Option<Fact> {
        let is_tried = self.settings.method == Method::Auto && !self.settings.monitor.is_stopped();
        let session = self.session.as_mut().filter(|_| is_tried)?;
        session.refute_in_cone(input, &task.assumptions)
    }

    /// The procedure of the method that was asked for, if one was and it is sound here.
    fn asked_for(&self, input: &Input, query: &Query) -> Result<Option<Procedure>, Refusal> {
        if self.settings.method == Method::Auto {
            return Ok(None);
        }
        refuse_objectives(query, &format!("`{}`", self.settings.method.name()))?;
        let (query, terms) = (input.snapshot(query.clone()), &input.reader.terms);
        let combination = Combination::new(terms, &query, &self.customs);
        Procedure::new(self.settings.method, terms, &query, &combination).map(Some)
    }
}

/// Whether inequalities lie in the cases of a disjunction, so that most have no bearing on a model.
/// Words rule it out, since their circuits need every gate. So do quantifiers: one counts only while
/// it is relevant, and the end of an opening forgets what is.
fn has_nested_inequalities(input: &Input) -> bool {
    let terms = &input.reader.terms;
    let all = || (0..terms.count()).map(Term::at);
    let rules_out =
        |term| terms.op(term) == Op::Forall || terms.sorts.width(terms.sort(term)).is_some();
    let is_nested = || {
        let premises = input.reader.assertions().iter().map(|premise| premise.term);
        let denials = conjuncts(terms, &Vec::from_iter(premises)).into_iter().map(|part| !part);
        conjuncts(terms, &Vec::from_iter(denials))
            .into_iter()
            .any(|case| is_connective(terms, case))
    };
    all().any(|term| terms.op(term) == Op::AtMost) && !all().any(rules_out) && is_nested()
}
