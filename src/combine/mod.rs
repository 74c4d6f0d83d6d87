//! The combiner: from a query to its answer and the claim that certifies it.

mod arrangements;
mod contract;
mod decide;
pub mod equivalence;
pub(crate) mod method;
mod minimal;
mod minmods;
mod polite;
mod promises;
pub(crate) mod purify;
mod session;
mod shiny;
pub(crate) mod witness;

use crate::input::{Input, Snapshot};
use nocert_certs::{Claim, Entry, Solution, Step, Term, Text};
use nocert_checker::smtlib::Span;

use crate::certify;
use crate::engine::Engine;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::theory::quantifiers::custom::Custom;

pub use contract::Contract;
pub use method::Method;
use minimal::Shrinker;
use session::{Session, Task};

/// The effort that [`Minimal::Auto`] spends on a smallest model: a few seconds at most.
const AUTO_EFFORT: u64 = 20_000_000;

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
    /// The user's theories, for the next query.
    pub customs: Vec<Custom>,
    settings: Settings,
    session: Option<Session>,
    /// Whether a query has lacked a premise of the one before.
    has_retracted: bool,
}

pub(crate) fn premise_terms(query: &Snapshot) -> Vec<Term> {
    query.premises.iter().map(|premise| premise.term).collect()
}

impl Combiner {
    pub fn new(settings: Settings) -> Combiner {
        Combiner { customs: Vec::new(), settings, session: None, has_retracted: false }
    }

    pub fn solve(&mut self, reader: &mut Input, query: &Snapshot) -> Result<Answer, Refusal> {
        let (premises, certify) = (premise_terms(query), self.settings.certify);
        let effort = match self.settings.minimal {
            Minimal::Auto => Some(AUTO_EFFORT),
            Minimal::Always => Some(u64::MAX),
            Minimal::Never => None,
        };
        let (engine, task) = self.prepare(reader, query, true)?;
        let (claim, outcome) =
            engine.with(reader, |engine| match task.decide(engine, &[], &query.sorts) {
                Ok(Ok(model)) => {
                    let (mut solution, mut model) =
                        solution(engine, query, &premises, &task.assumptions, model, effort);
                    if certify {
                        let terms = &engine.core().terms;

                        solution.arrangement =
                            arrangements::classes(terms, &mut model, &task.arranged);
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
            });
        Ok(Answer { entry: certify::entry(&reader.reader.terms, query, claim), outcome })
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.session.as_ref().map_or(Vec::new(), |session| session.engine.statistics())
    }
}

/// The evidence for a model of the premises, shrunk and proved smallest if the effort allows.
fn solution(
    engine: &mut Engine,
    query: &Snapshot,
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
            model: model.claim(&mut core.terms, query),
            minimality,
        },
        model,
    )
}
