//! Pairs each query of a problem with its entry in the certificate, and keeps the segments that
//! entries share.

use std::borrow::Borrow;

use nocert_certs::{Bounded, Certificate, Claim, Ending, Entry, Step};

use crate::Checked;
use crate::claims::{self, Case};
use crate::limits::{Limits, Work};
use crate::model;
use crate::replay::{Premises, Replay, Setting};
use crate::run::{Run, Tail};
use crate::smtlib::{Command, Query, Reader, refuse_mixtures};
use crate::terms::{Loaded, Mark};
use crate::verdict::{CheckError, Verdict};

/// Verifies a certificate against the text of its problem, and returns a verdict for each query.
///
/// It is an error if the two are the record of a run that lost a goal: see [`CheckError::Incomplete`].
pub fn check(
    text: &str,
    certificate: &Certificate,
    limits: Limits,
) -> Result<Vec<Verdict>, CheckError> {
    check_with(text, certificate, limits, Details::default())
}

/// As [`check`], with the core of each `unsat` verdict and the model of each `sat` one. Those can
/// be as long as the problem, for each query.
pub fn audit(
    text: &str,
    certificate: &Certificate,
    limits: Limits,
) -> Result<Vec<Verdict>, CheckError> {
    check_with(text, certificate, limits, Details { cores: true, models: true })
}

/// What verdicts list only if they are asked to.
#[derive(Clone, Copy, Default)]
pub struct Details {
    pub cores: bool,
    pub models: bool,
}

fn check_with(
    text: &str,
    certificate: &Certificate,
    limits: Limits,
    details: Details,
) -> Result<Vec<Verdict>, CheckError> {
    refuse_mixtures(text).map_err(CheckError::Problem)?;
    let run = check_run(text, certificate.entries.iter(), certificate.ending, limits, details)?;
    match run.gaps.is_empty() {
        true => Ok(run.verdicts),
        false => Err(CheckError::Incomplete { cause: run.gaps.join("; "), verdicts: run.verdicts }),
    }
}

/// As [`check`], for entries that are decoded one at a time and text that [`crate::decode`] gave.
/// A run with gaps is returned like any other.
pub fn check_run(
    text: &str,
    entries: impl Iterator<Item = impl Borrow<Entry>>,
    ending: Ending,
    limits: Limits,
    details: Details,
) -> Result<Run, CheckError> {
    let may_be_torn = ending != Ending::Complete;
    let mut verifier = Verifier { details, may_be_torn, ..Verifier::new(limits) };
    let mut verdicts = Vec::new();
    let mut spare = None;
    for entry in entries {
        let Some(verdict) = verifier.verify_next(text, entry.borrow())? else {
            spare = Some(entry);
            break;
        };
        verdicts.push(verdict);
    }
    let next = verdicts.len() + 1;
    // A dialogue writes each entry before its query, and may be killed between the two.
    let is_cut = spare.as_ref().is_some_and(|entry| entry.borrow().context.is_open);
    if spare.is_none() && verifier.next_query(text)?.is_some() {
        return Err(rejected(next, "the certificate has no entry for it"));
    } else if spare.is_some() && !is_cut && !verdicts.is_empty() {
        return Err(rejected(
            next,
            "the certificate has an entry, but the problem has no such query",
        ));
    }
    let mut run = Run::new(text, verdicts, verifier.tail, ending);
    if is_cut {
        run.gaps.push(format!(
            "the transcript is cut short: it lacks query {next}, which has an entry"
        ));
    }
    if run.verdicts.is_empty() && run.gaps.is_empty() {
        return Err(CheckError::NoQuery);
    }
    Ok(run)
}

/// How far the tables, the steps and the store reach with some segments loaded, and how many of the
/// first assertions those steps follow from.
#[derive(Clone, Copy)]
struct Extent {
    tables: (usize, usize),
    steps: usize,
    store: Mark,
    assertions: usize,
}

/// Verifies entries one at a time, reading the problem as far as each needs.
pub struct Verifier {
    reader: Reader,
    queries: usize,
    details: Details,
    /// The store as the reader left it.
    read: Mark,
    loaded: Loaded,
    replay: Replay,
    /// With no segment, and then with each of the stack in turn.
    extents: Vec<Extent>,
    /// Whether the text counts only up to its first fault, since the run is known to have a gap.
    may_be_torn: bool,
    /// What has been read since the last query.
    tail: Tail,
}

impl Verifier {
    pub fn new(limits: Limits) -> Verifier {
        let none = Extent { tables: (0, 0), steps: 0, store: Mark::START, assertions: 0 };
        Verifier {
            reader: Reader::new(limits),
            queries: 0,
            details: Details::default(),
            read: Mark::START,
            loaded: Loaded::default(),
            replay: Replay::default(),
            extents: vec![none],
            may_be_torn: false,
            tail: Tail::default(),
        }
    }

    /// Verifies the entry for the next query, if there is one. Each call takes the same text, which
    /// may have grown.
    pub fn verify_next(
        &mut self,
        text: &str,
        entry: &Entry,
    ) -> Result<Option<Verdict>, CheckError> {
        let is_there = (entry.context.kept as usize) < self.extents.len();
        self.extents.truncate(entry.context.kept as usize + 1);
        let kept = self.top();
        self.loaded.truncate(kept.tables);
        self.replay.truncate(kept.steps);
        self.reader.terms.truncate(kept.store.max(self.read));
        let Some(query) = self.next_query(text)? else { return Ok(None) };
        self.queries += 1;
        let is_in_force = is_there && kept.assertions <= query.kept;
        if !is_in_force {
            // A caller that goes on after this rejection must not find the segments there.
            self.extents.truncate(1);
        }
        let fault = if entry.query != query.digest {
            "the certificate is stale: it is for another problem, or an earlier version of this one"
        } else if entry.declarations.0 != query.declarations {
            "the certificate misquotes the declarations"
        } else if !is_in_force {
            "it keeps a segment that is not there, or that cites an assertion that was popped"
        } else {
            return match self.verify(text, &query, entry) {
                Err(_) if self.reader.terms.work.is_exhausted() => {
                    Err(CheckError::OverLimit { query: self.queries })
                }
                verdict => verdict.map(Some).map_err(|reason| rejected(self.queries, &reason)),
            };
        };
        Err(rejected(self.queries, fault))
    }

    fn top(&self) -> Extent {
        self.extents[self.extents.len() - 1]
    }

    /// Reads on, and drops the terms of what is popped unless a segment lies above them.
    fn next_query(&mut self, text: &str) -> Result<Option<Query>, CheckError> {
        loop {
            let command = match self.reader.next_command(text) {
                Err(_) if self.may_be_torn => None,
                read => read.map_err(CheckError::Problem)?,
            };
            self.read = self.reader.terms.mark();
            match command {
                Some((Command::Query(query), _)) => {
                    self.tail = Tail::default();
                    return Ok(Some(query));
                }
                Some((Command::Assertion, span)) => {
                    self.tail.assertion.get_or_insert(span.start as usize);
                }
                Some((Command::Retraction(Some(mark)), _)) => {
                    self.reader.terms.truncate(mark.max(self.top().store))
                }
                Some(_) => {}
                None => {
                    self.tail.exit = self.reader.has_exited().then(|| self.reader.offset());
                    return Ok(None);
                }
            }
        }
    }

    fn verify(&mut self, text: &str, query: &Query, entry: &Entry) -> Checked<Verdict> {
        let terms = &mut self.reader.terms;
        terms.work = Work::new(&terms.limits, terms.count());
        self.replay.records.clear();
        for segment in &entry.context.segments {
            let cited = segment.steps.iter().filter_map(|step| match step {
                Step::Premise(position, _) => Some(*position as usize + 1),
                _ => None,
            });
            let assertions = cited.fold(self.top().assertions, usize::max);
            // No assumption and no symmetry, so each clause follows from those assertions alone.
            let premises = Premises(&self.reader.scope.assertions, &[]);
            let terms = &mut self.reader.terms;
            self.loaded.extend(terms, &segment.tables)?;
            let mut setting = Setting { terms, loaded: &self.loaded, premises };
            self.replay.share(&mut setting, &segment.steps)?;
            let tables = self.loaded.extent();
            let steps = self.replay.extent();
            self.extents.push(Extent { tables, steps, store: terms.mark(), assertions });
        }
        self.loaded.extend(&mut self.reader.terms, &entry.tables)?;
        let Verifier { reader, loaded, replay, details, .. } = self;
        let case = Case { reader, loaded, replay, query, text, lists_cores: details.cores };
        let mut verdict = claims::check(case, &entry.claim, &entry.context.evaluations)?;
        if let Claim::Sat(solution) | Claim::Bounded(Bounded { solution, .. }) = &entry.claim
            && details.models
        {
            let (model, proved) = (&solution.model, entry.context.evaluations.first());
            verdict.model =
                Some(model::valuation(reader.clone(), loaded, query, text, model, proved)?);
        }
        Ok(verdict)
    }
}

fn rejected(query: usize, reason: &str) -> CheckError {
    CheckError::Rejected { query, reason: reason.into() }
}
