//! How to decide one query: the methods that it needs, and a session that is ready for it.

use nocert_certs::{Sort, Term};
use nocert_checker::smtlib::Query;
use nocert_checker::terms::Terms;

use super::decide::{self, Decision};
use super::engines::Engines;
use super::method::{self, Method};
use super::minimal::Shrinker;
use super::polite::Polite;
use super::purify::{Purified, upper_bound};
use super::session::Session;
use super::{Combiner, Refusal, lift_limit, symmetry};
use crate::certify::{Proof, Refuted};
use crate::formulas::conjuncts;
use crate::input::Input;
use crate::theory::Setup;
use crate::theory::quantifiers::Style;

pub(super) struct Task {
    /// The query's assumptions.
    pub given: Vec<Term>,
    pub assumptions: Vec<Term>,
    /// The sorts whose sizes the `finite` method raises, if it is asked for.
    raised: Option<Vec<Sort>>,
}

impl Task {
    /// Decides the query, with these further assumptions.
    pub fn decide(&self, engines: &mut Engines, further: &[Term]) -> Decision {
        let assumptions = [&self.assumptions, further].concat();
        match &self.raised {
            Some(sorts) => decide::raise_sizes(engines, &assumptions, sorts),
            None => decide::decide(engines, &assumptions),
        }
    }

    /// As [`Task::decide`]. A model is shrunk, and proved smallest if the effort allows.
    pub fn solve(
        &self,
        engines: &mut Engines,
        further: &[Term],
        sorts: &[Sort],
        effort: Option<u64>,
    ) -> (Decision, Option<Refuted>) {
        let (model, effort) = match (self.decide(engines, further), effort) {
            (Decision::Sat(model), Some(effort)) => (model, effort),
            (decision, _) => return (decision, None),
        };
        let assumptions = &[&self.assumptions, further].concat();
        if sorts.iter().any(|&sort| model.size(sort) > 1) {
            decide::prepare_for_sizes(engines);
        }
        let end = engines.engine().effort().saturating_add(effort);
        let mut shrinker = Shrinker { engines, assumptions, sorts, model, end };
        let proof = shrinker.shrink().then(|| shrinker.prove()).flatten();
        let refuted = |(smaller, empty)| Refuted {
            empty,
            further: [&self.given, further, &[smaller]].concat(),
        };
        (Decision::Sat(shrinker.model), proof.map(refuted))
    }
}

/// Whether any of the formulas has a quantifier that is more than a bound on a size.
fn has_axioms(terms: &Terms, formulas: impl Iterator<Item = Term>) -> bool {
    let quantified: Vec<Term> =
        formulas.filter(|&formula| terms.contents(formula).quantifier).collect();
    conjuncts(terms, &quantified)
        .into_iter()
        .any(|part| terms.contents(part).quantifier && upper_bound(terms, part).is_none())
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
        let mut task = Task { assumptions: given.clone(), given, raised: None };
        let has_axioms = |input: &Input, first: usize| {
            let new = input.reader.assertions()[first..].iter().chain(&query.assumptions);
            has_axioms(&input.reader.terms, new.map(|premise| premise.term))
        };
        let fits = |session: &Session| {
            session.is_reusable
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
            }
            let (method, monitor) = (self.settings.method, self.settings.monitor.clone());
            let is_plain =
                orderings.is_empty() && method == Method::Auto && self.customs.is_empty();
            let style = if self.trusts_triggers { Style::PATTERNS } else { Style::EAGER };
            let setup = Setup {
                matching: has_axioms(input, 0).then_some(style),
                customs: self.customs.clone(),
                are_elements_fixed: false,
            };
            let mut session = Session::new(
                monitor,
                setup,
                Proof::new(self.settings.certify),
                self.exporter(),
                is_plain,
            );
            session.is_reusable = is_plain;
            if method != Method::Auto {
                self.apply_method(input, query, &mut session, &mut task)?;
            }
            self.session = Some(session);
        }
        self.queries += 1;
        if let Some(session) = &mut self.session {
            // Assumptions are simplified like assertions if no other query will use the session.
            session.is_reusable &= !self.is_last;
            let supposed = if session.is_reusable {
                Vec::new()
            } else {
                std::mem::take(&mut task.assumptions)
            };
            session.catch_up(
                input,
                &supposed,
                &[&task.assumptions, further.unwrap_or_default()].concat(),
            );
            session.order(input, orderings);
        }
        Ok(task)
    }

    /// Checks that the method that was asked for is sound here, and sets its step up.
    fn apply_method(
        &self,
        input: &Input,
        query: &Query,
        session: &mut Session,
        task: &mut Task,
    ) -> Result<(), Refusal> {
        let (query, terms) = (input.snapshot(query.clone()), &input.reader.terms);
        let mut purified = Purified::new(terms, &query.terms());
        self.customs
            .iter()
            .for_each(|custom| purified.adopt_contracts(terms, &query.terms(), custom));
        let shared = method::plan(terms, &query, &purified, self.settings.method)?
            .into_iter()
            .map(|shared| shared.sort);
        match self.settings.method {
            Method::Polite => session.add_theory(Box::new(Polite::new(shared.collect()))),
            Method::Finite => task.raised = Some(query.sorts),
            _ => {}
        }
        Ok(())
    }
}
