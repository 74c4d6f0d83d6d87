//! The combiner: from a query to its answer and the claim that certifies it.

mod arrangements;
mod climb;
mod cone;
mod contenders;
mod decide;
mod engines;
pub mod equivalence;
mod evaluation;
mod finite;
mod inquiry;
pub(crate) mod method;
mod minimal;
mod minmods;
mod optimise;
pub(crate) mod polarity;
mod polite;
pub(crate) mod procedure;
mod promises;
pub(crate) mod purify;
mod session;
mod shiny;
mod symmetry;
mod task;
mod valuation;
pub(crate) mod witness;

use std::sync::Arc;

use nocert_certs::Term;
use nocert_checker::Optimum;
use nocert_checker::limits::Work;
use nocert_checker::smtlib::{Query, Span};
use nocert_checker::terms::Mark;

use crate::certify::{Evidence, Exporter, Fact, Found, Payload, Proof, Refuted, Smallness, Source};
pub(crate) use crate::engine::{Contract, Statistics};
use crate::input::{Input, Snapshot};
use crate::model::Model;
use crate::monitor::Monitor;
use crate::theory::Setup;
use crate::theory::quantifiers::Style;
use crate::theory::quantifiers::custom::Custom;
use crate::theory::quantifiers::define_by_ranks;
use crate::tuning::Tuning;
use decide::Decision;
use engines::Engines;
pub(crate) use inquiry::{Inquiry, Needs};
pub use method::Method;
use optimise::Optima;
use session::Session;
use task::Task;

/// How hard to try for a smallest model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Minimal {
    /// Spend a bounded effort that is the same on every run
    #[default]
    Auto,
    /// Go on until the model is proved smallest
    Always,
    /// Take the first model
    Never,
}

#[derive(Clone)]
pub(crate) struct Settings {
    pub method: Method,
    pub minimal: Minimal,
    /// Whether refutations are wanted. Without them, entries are of no use.
    pub certify: bool,
    /// Whether a running dialogue writes the entries.
    pub is_dialogue: bool,
    /// Whether a tool waits for the answers as for those of a peer.
    pub stands_in: bool,
    /// As [`Setup::runner`].
    pub runner: u32,
    pub monitor: Monitor,
    pub tuning: Arc<Tuning>,
}

pub(crate) struct Answer {
    /// Empty unless refutations are wanted.
    pub entry: Payload,
    pub outcome: Outcome,
}

pub(crate) enum Outcome {
    Sat {
        query: Snapshot,
        model: Model,
        quality: Quality,
    },
    /// The empty clause, and what an [`Inquiry`] has found.
    Unsat(Fact, Needs),
    Unknown {
        reason: String,
        /// A model of all but some quantifiers, which a peer's client takes for a counterexample.
        candidate: Option<(Snapshot, Model)>,
    },
}

/// How good a model is, as its verdict will say.
pub(crate) struct Quality {
    pub minimal: bool,
    pub mincard_at_least: Option<u32>,
    pub objectives: Vec<Optimum>,
    /// Why an objective is left open, if one is.
    pub doubt: Option<String>,
}

/// Why a query is not attempted.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
}

impl Refusal {
    pub fn of(query: &Query, message: String) -> Refusal {
        Refusal { message, span: Some(query.span), help: None }
    }
}

/// Answers the queries of one script, keeping what it has learned from one to the next.
pub(crate) struct Combiner {
    /// The user's theories, for the next query.
    pub customs: Vec<Custom>,
    /// Whether the next query is known to be the last.
    pub is_last: bool,
    /// As [`Setup::trusts_triggers`].
    pub trusts_triggers: bool,
    /// For the next query.
    pub inquiry: Inquiry,
    pub settings: Settings,
    session: Option<Session>,
    /// How many queries have had a session.
    queries: usize,
    /// Those of the engines that are gone.
    retired: Statistics,
}

impl Combiner {
    pub fn new(settings: Settings) -> Combiner {
        Combiner {
            customs: Vec::new(),
            is_last: false,
            trusts_triggers: false,
            inquiry: Inquiry::default(),
            settings,
            session: None,
            queries: 0,
            retired: Statistics::default(),
        }
    }

    /// One with the same settings and counters, for another store of terms.
    pub fn successor(&self) -> Combiner {
        Combiner {
            retired: self.statistics(),
            queries: self.queries,
            ..Combiner::new(self.settings.clone())
        }
    }

    pub fn solve(&mut self, input: &mut Input, query: &Query) -> Result<Answer, Refusal> {
        let objectives: Vec<Term> =
            query.objectives.iter().map(|objective| objective.term).collect();
        let task =
            self.prepare(input, query, Some(&objectives[..]).filter(|all| !all.is_empty()))?;
        let sorts = input.reader.sorts(&task.given);
        let effort = self.size_effort().filter(|_| objectives.is_empty());
        let (decision, smallness) = match self.refute_in_cone(input, &task) {
            Some(empty) => (Decision::Unsat(empty), Smallness::default()),
            None => self.search(input, |engines| task.solve(engines, &[], &sorts, effort)),
        };
        let stated = match decision {
            Decision::Sat(model) if objectives.is_empty() => {
                self.state_model(input, query, model, smallness, Optima::default())
            }
            Decision::Sat(model) => self.state_optimum(input, query, &task, model),
            Decision::Unsat(empty) => {
                Ok(self.state_refutation(input, query, Refuted { empty, further: task.given }))
            }
            Decision::Unknown(reason) => Err(reason),
        };
        let (evidence, outcome) = stated.unwrap_or_else(|reason| {
            let candidate = self.settings.stands_in.then(|| self.candidate(input, query)).flatten();
            (Evidence::Unknown(reason.clone()), Outcome::Unknown { reason, candidate })
        });
        Ok(Answer { entry: self.export(input, query, &evidence)?, outcome })
    }

    /// The effort for a smallest model, if one is wanted.
    fn size_effort(&self) -> Option<u64> {
        match self.settings.minimal {
            Minimal::Auto if self.settings.stands_in => {
                Some(self.settings.tuning.combine.peer_effort)
            }
            Minimal::Auto => Some(self.settings.tuning.combine.auto_effort),
            Minimal::Always => Some(u64::MAX),
            Minimal::Never => None,
        }
    }

    fn state_refutation(
        &mut self,
        input: &mut Input,
        query: &Query,
        refuted: Refuted,
    ) -> (Evidence, Outcome) {
        let is_spent = |session: &&mut Session| !session.is_reusable && session.proof.is_long();
        if let Some(session) = self.session.as_mut().filter(is_spent) {
            session.end_search(&mut self.retired);
        }
        let empty = refuted.empty;
        if self.inquiry == Inquiry::default() {
            return (Evidence::Unsat(refuted), Outcome::Unsat(empty, Needs::default()));
        }
        let query = input.snapshot(query.clone());
        let (explanation, needs) = self.inquire(input, &query, refuted);
        (Evidence::Explained(Box::new(explanation)), Outcome::Unsat(empty, needs))
    }

    /// The objectives come first, and then the sizes among the optimal models.
    fn state_optimum(
        &mut self,
        input: &mut Input,
        query: &Query,
        task: &Task,
        mut model: Model,
    ) -> Result<(Evidence, Outcome), String> {
        let optima = self.optimise(input, task, &query.objectives, &mut model)?;
        let (sorts, mut smallness) = (input.reader.sorts(&task.given), Smallness::default());
        if let Some(effort) = self.size_effort().filter(|_| optima.are_optimal()) {
            (model, smallness) = self.search(input, |engines| {
                task.shrink(engines, &optima.further, &sorts, model, effort)
            });
        }
        self.state_model(input, query, model, smallness, optima)
    }

    fn state_model(
        &mut self,
        input: &mut Input,
        query: &Query,
        mut model: Model,
        Smallness { minimality, floor }: Smallness,
        Optima { scores, claimed, shown, remark, .. }: Optima,
    ) -> Result<(Evidence, Outcome), String> {
        let query = input.snapshot(query.clone());
        let quality = Quality {
            minimal: minimality.is_some(),
            mincard_at_least: floor.as_ref().map(|floor| floor.0 + 1),
            objectives: claimed,
            doubt: remark,
        };
        let formulas = [query.terms(), shown].concat();
        let mut found =
            Found { minimality, ..self.found_of(input, &query, &formulas, &mut model)? };
        if self.settings.certify && !model.has_arrays_by_rule() {
            let arranged = purify::arranged_terms(&mut input.reader.terms, &query);
            found.classes = arrangements::classes(&input.reader.terms, &mut model, &arranged);
        }
        model.take_as_true(&input.reader.terms, &query.terms());
        let evidence = match scores.is_empty() && floor.is_none() {
            true => Evidence::Sat(found),
            false => Evidence::Bounded(found, scores, floor),
        };
        Ok((evidence, Outcome::Sat { query, model, quality }))
    }

    fn candidate(&mut self, input: &mut Input, query: &Query) -> Option<(Snapshot, Model)> {
        let session = self.session.as_mut()?;
        let mut model = session.take_candidate()?;
        model.take_quantifiers_as_supposed(&input.reader.terms);
        session.extend(&input.reader.terms, &mut model);
        Some((input.snapshot(query.clone()), model))
    }

    /// An answer that claims nothing.
    pub fn unknown(&self, query: &Query, reason: String) -> Answer {
        let entry = self
            .session
            .as_ref()
            .map_or(&self.exporter(), |session| &session.exporter)
            .unknown(query, &reason);
        Answer { entry, outcome: Outcome::Unknown { reason, candidate: None } }
    }

    /// The positions of the premises that the session's last refutation rests on, in order. Without a
    /// proof log, those are all.
    pub fn core(&self, input: &Input, query: &Query, empty: Fact) -> Vec<usize> {
        let (first, assumptions) = (input.reader.assertions().len(), &query.assumptions);
        let session = self.session.as_ref().filter(|_| self.settings.certify);
        let Some((mut core, supposed)) = session.and_then(|of| of.proof.premises_under(empty))
        else {
            return (0..first + assumptions.len()).collect();
        };
        let mut supposed = rustc_hash::FxHashSet::from_iter(supposed);
        let used = (first..).zip(assumptions).filter(|(_, given)| supposed.remove(&given.term));
        core.extend(used.map(|(position, _)| position));
        core
    }

    /// Follows a `pop`, or a reset if the input has kept none of its assertions.
    pub fn retract(&mut self, input: &mut Input, unused: Option<Mark>) {
        match (&mut self.session, input.intact_scopes) {
            (Some(session), Some(scopes)) if session.is_reusable => {
                session.retract(input, scopes, unused)
            }
            _ => {
                self.forget();
                unused.into_iter().for_each(|unused| input.reader.terms.truncate(unused));
            }
        }
    }

    /// Has the next query start afresh, and its entry keep no segment.
    pub fn forget(&mut self) {
        self.session.take().into_iter().for_each(|session| session.report(&mut self.retired));
    }

    pub fn statistics(&self) -> Statistics {
        let mut totals = self.retired.clone();
        self.session.iter().for_each(|session| session.report(&mut totals));
        totals
    }

    fn exporter(&self) -> Exporter {
        Exporter::spooling(self.settings.is_dialogue, self.settings.tuning.log.spool_bytes)
    }

    /// Runs the action on the session, which has been prepared.
    fn search<T>(&mut self, input: &mut Input, action: impl FnOnce(&mut Engines) -> T) -> T {
        let session = self.session.as_mut().expect("the query has been prepared");
        let result = action(&mut session.engines(input, &mut self.retired));
        session.note_effort();
        session.is_reusable &= self.settings.monitor.stopped().is_none();
        result
    }

    /// Runs the action on a session of its own, for work that gives no certificate.
    fn search_apart<T>(
        &mut self,
        input: &mut Input,
        premises: &[Term],
        action: impl FnOnce(&mut Engines) -> T,
    ) -> T {
        let mut session = self.session_apart(input, premises, false);
        let logged: Vec<_> =
            premises.iter().map(|&premise| (premise, session.proof.supposition(premise))).collect();
        session.add(input, &logged);
        action(&mut session.engines(input, &mut self.retired))
    }

    /// A session for searches among these formulas, which it has yet to be given. One that is `full`
    /// simplifies them and keeps its proofs.
    fn session_apart(&self, input: &mut Input, formulas: &[Term], is_full: bool) -> Session {
        lift_limit(input);
        let Settings { monitor, tuning, .. } = &self.settings;
        let has_axioms = procedure::has_axioms(&input.reader.terms, formulas.iter().copied());
        let setup = Setup { matching: has_axioms.then_some(Style::EAGER), ..Setup::new(tuning) };
        Session::new(
            monitor.clone(),
            setup,
            Proof::new(is_full, &tuning.log),
            self.exporter(),
            is_full,
        )
    }

    /// Extends a model of the engines to the query, and states it for the certificate. The error says
    /// why the checker could not be shown that it is one.
    fn found(
        &mut self,
        input: &mut Input,
        query: &Snapshot,
        model: &mut Model,
    ) -> Result<Found, String> {
        self.found_of(input, query, &query.terms(), model)
    }

    /// The same, where the model is to make these formulas true in place of the premises.
    fn found_of(
        &mut self,
        input: &mut Input,
        query: &Snapshot,
        formulas: &[Term],
        model: &mut Model,
    ) -> Result<Found, String> {
        let terms = &mut input.reader.terms;
        self.session.iter().for_each(|session| session.extend(terms, model));
        let mut found = Found {
            model: Default::default(),
            classes: Vec::new(),
            minimality: None,
            evaluation: None,
        };
        if self.settings.certify {
            let unclear = evaluation::unclear(terms, model, formulas);
            found.model = model.claim(terms, query);
            let ranked = define_by_ranks(terms, &self.settings.tuning, &mut found.model, formulas);
            let formulas = [unclear, ranked].concat();
            if !formulas.is_empty() {
                let refuted = self
                    .search(input, |engines| evaluation::prove(engines, &found.model, &formulas))?;
                found.evaluation = Some((formulas, refuted));
            }
        }
        Ok(found)
    }

    fn export(
        &mut self,
        input: &mut Input,
        query: &Query,
        evidence: &Evidence,
    ) -> Result<Payload, Refusal> {
        let session = self.session.as_mut().expect("the query has been prepared");
        let (assertions, terms) = (session.assertions(), &mut input.reader.terms);
        let is_shared = matches!(evidence, Evidence::Arrangements(..)) || session.is_reusable;
        let source = Source {
            terms,
            proof: &session.proof,
            hints: &input.hints,
            query,
            assertions,
            is_shared,
        };
        let entry = if self.settings.certify {
            session.exporter.entry(source, evidence)
        } else {
            Ok(Vec::new())
        };
        session.hold(terms);
        entry.map_err(|error| Refusal::of(query, crate::certify::unreadable(error)))
    }
}

/// Refuses a query that has objectives, for a claim or a method of this name.
fn refuse_objectives(query: &Query, name: &str) -> Result<(), Refusal> {
    let refusal =
        || Refusal::of(query, format!("{name} does not apply to a query with objectives"));
    query.objectives.is_empty().then_some(()).ok_or_else(refusal)
}

/// The limit on work guards the reader and the checker. The search has its own.
fn lift_limit(input: &mut Input) {
    input.reader.terms.work = Work::new(&input.reader.terms.limits, usize::MAX);
}
