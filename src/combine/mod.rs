//! The combiner: from a query to its answer and the claim that certifies it.

mod arrangements;
mod contract;
mod decide;
mod minimal;
mod minmods;
mod purify;

use nocert_certs::{Claim, Entry, Solution, Sort, Step, Term, Text};
use nocert_checker::smtlib::{Query, Reader, Span};

use crate::certify;
use crate::engine::Engine;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::theory::equality::symmetry;
pub use contract::Contract;
use minimal::Shrinker;

/// The effort that [`Minimal::Auto`] spends on a smallest model: a few seconds at most.
const AUTO_EFFORT: u64 = 20_000_000;

/// How the theories are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Choose for each sort, from the contracts of the theories that share it
    #[default]
    Auto,
    /// Arrange the shared terms. Every theory must be stably infinite
    NelsonOppen,
    /// Arrange the shared terms, and hand over the smallest sizes as lemmas
    Shiny,
    /// Arrange the shared terms and the terms of a strong witness
    Polite,
    /// Raise the sizes until every theory has a model of them
    Finite,
}

/// How hard to try for a smallest model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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
    pub monitor: Monitor,
}

pub(crate) struct Answer {
    pub entry: Entry,
    pub outcome: Outcome,
}

pub(crate) enum Outcome {
    Sat {
        model: Model,
        minimal: bool,
    },
    /// With the positions of the premises that the refutation uses.
    Unsat {
        core: Vec<usize>,
    },
    Unknown(String),
}

/// Why a query is not attempted.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
}

/// Answers the queries of one script, keeping what it has learned from one to the next.
pub(crate) struct Combiner {
    settings: Settings,
    session: Option<Session>,
    /// Whether a query has lacked a premise of the one before. Until then, every premise is taken
    /// as permanent, which lets the theories simplify more.
    has_retracted: bool,
}

/// An engine, and what it has been told.
struct Session {
    engine: Engine,
    asserted: Vec<Term>,
    sorts: Vec<Sort>,
    /// The engine's size after its first query. Premises that are gone still weigh on
    /// it, so it is replaced once it has grown well past that.
    first_size: Option<usize>,
    is_reusable: bool,
}

fn premise_terms(query: &Query) -> Vec<Term> {
    query.premises.iter().map(|premise| premise.term).collect()
}

impl Combiner {
    pub fn new(settings: Settings) -> Combiner {
        Combiner { settings, session: None, has_retracted: false }
    }

    pub fn solve(&mut self, reader: &mut Reader, query: &Query) -> Result<Answer, Refusal> {
        let (premises, certify) = (premise_terms(query), self.settings.certify);
        let effort = match self.settings.minimal {
            Minimal::Auto => Some(AUTO_EFFORT),
            Minimal::Always => Some(u64::MAX),
            Minimal::Never => None,
        };
        let (engine, assumptions) = self.engine_for(reader, query, true)?;
        let (claim, outcome) = engine.with(reader, |engine| {
            match decide::decide(engine, &assumptions, &query.sorts) {
                Ok(Ok(model)) => {
                    let (mut solution, mut model) =
                        solution(engine, query, &premises, &assumptions, model, effort);
                    if certify {
                        let terms = &mut engine.core().terms;
                        let arranged = purify::arranged_terms(terms, query);
                        solution.arrangement = arrangements::classes(terms, &mut model, &arranged);
                    }
                    let minimal = solution.minimality.is_some();
                    (Claim::Sat(solution), Outcome::Sat { model, minimal })
                }
                Ok(Err(empty)) => {
                    let refutation = engine.core().proof.refutation(empty, &premises);
                    let cited = refutation.steps.iter().filter_map(|step| match step {
                        Step::Premise(position, _) => Some(*position as usize),
                        _ => None,
                    });
                    let mut core: Vec<usize> =
                        if certify { cited.collect() } else { (0..premises.len()).collect() };
                    core.sort_unstable();
                    core.dedup();
                    (Claim::Unsat(refutation), Outcome::Unsat { core })
                }
                Err(reason) => (Claim::Unknown(Text(reason.clone())), Outcome::Unknown(reason)),
            }
        });
        Ok(Answer { entry: certify::entry(&reader.terms, query, claim), outcome })
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.session.as_ref().map_or(Vec::new(), |session| session.engine.statistics())
    }

    /// An engine that holds the query's permanent premises, and the others, to be assumed.
    fn engine_for(
        &mut self,
        reader: &mut Reader,
        query: &Query,
        may_order: bool,
    ) -> Result<(&mut Engine, Vec<Term>), Refusal> {
        let premises = premise_terms(query);
        if let Some(session) = &mut self.session {
            let has_retracted = !premises.starts_with(&session.asserted);
            let size = session.engine.size();
            let is_cluttered =
                self.has_retracted && size > 2000 + 2 * *session.first_size.get_or_insert(size);
            self.has_retracted |= has_retracted;
            let has_lost_sort = !session.sorts.iter().all(|sort| query.sorts.contains(sort));
            if has_retracted
                || is_cluttered
                || has_lost_sort
                || !session.is_reusable
                || (self.has_retracted && session.engine.has_quantifiers())
            {
                self.session = None;
            }
        }
        let session = self.session.get_or_insert_with(|| Session {
            engine: Engine::new(self.settings.monitor.clone(), self.settings.certify),
            asserted: Vec::new(),
            sorts: Vec::new(),
            first_size: None,
            is_reusable: true,
        });
        let permanent = if self.has_retracted {
            query.permanent.max(session.asserted.len())
        } else {
            premises.len()
        };
        session
            .engine
            .with(reader, |engine| engine.assert(&premises[session.asserted.len()..permanent]));
        if may_order && session.asserted.is_empty() && permanent == premises.len() {
            let order = |engine: &mut Engine| symmetry::order_constants(engine.core(), &premises);
            session.is_reusable = !session.engine.with(reader, order);
        }
        session.asserted = premises[..permanent].to_vec();
        session.sorts.clone_from(&query.sorts);
        Ok((&mut session.engine, premises[permanent..].to_vec()))
    }
}

/// The evidence for a model of the premises, shrunk and proved smallest if the effort allows.
fn solution(
    engine: &mut Engine,
    query: &Query,
    premises: &[Term],
    assumptions: &[Term],
    model: Model,
    effort: Option<u64>,
) -> (Solution, Model) {
    let end = engine.effort().saturating_add(effort.unwrap_or(0));
    let mut shrinker = Shrinker { engine, assumptions, sorts: &query.sorts, model, end };
    let proof = (effort.is_some() && shrinker.shrink()).then(|| shrinker.prove()).flatten();
    let (mut model, core) = (shrinker.model, engine.core());
    let minimality = proof
        .map(|(smaller, empty)| core.proof.refutation(empty, &[premises, &[smaller]].concat()));
    (
        Solution {
            arrangement: Vec::new(),
            model: model.to_claim(&mut core.terms, query),
            minimality,
        },
        model,
    )
}
