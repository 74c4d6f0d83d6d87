//! Runs an SMT-LIB script: hands each query to the combiner, has the checker verify the entry, and
//! words the response to each command. It does no input or output.

mod audit;
mod calls;
mod dialogue;
mod doubts;
mod frames;
mod framing;
mod labels;
mod objectives;
mod options;
mod requests;
mod role;

use std::sync::Arc;

use nocert_certs::Ending;
use nocert_checker::run::{self, Run};
use nocert_checker::smtlib::{Command, Query, Span, printable};
use nocert_checker::{CheckError, Finding, Limits, ReadError, Verdict};

use crate::combine::{
    Answer, Combiner, Inquiry, Method, Minimal, Outcome, Refusal, Settings, Statistics,
};
use crate::input::{Input, command_name};
use crate::monitor::Monitor;
use crate::print::Dialect;
use crate::theory::quantifiers::custom::{Custom, Theory};
use crate::tuning::Tuning;
use audit::Auditor;
pub(crate) use dialogue::Dialogue;
use doubts::Doubts;
pub(crate) use frames::{Frames, Unwritten, decode};
pub(crate) use framing::Frame;
use options::{MINIMAL_CORES, Options};
pub(crate) use role::Role;

/// How to answer queries.
#[derive(Clone, Copy)]
pub(crate) struct Policy {
    pub method: Method,
    pub minimal: Minimal,
    pub inquiry: Inquiry,
    pub limits: Limits,
    /// Whether the checker must accept an answer before it is given.
    pub verify: bool,
    pub keep_certificate: bool,
    /// Whether the script arrives a command at a time, and goes on after a bad one.
    pub is_dialogue: bool,
    pub dialect: Dialect,
    /// Other values than the default ones.
    pub tuning: Option<&'static Tuning>,
}

impl Policy {
    pub fn combiner(&self, monitor: Monitor) -> Combiner {
        let (method, minimal) = (self.method, self.minimal);
        let certify = self.verify || self.keep_certificate;
        Combiner::new(Settings {
            method,
            minimal,
            certify,
            is_dialogue: self.is_dialogue,
            stands_in: self.dialect != Dialect::Own,
            runner: 0,
            monitor,
            tuning: Arc::new(self.tuning.cloned().unwrap_or_default()),
        })
    }
}

impl From<ReadError> for Refusal {
    fn from(error: ReadError) -> Refusal {
        Refusal { message: error.message, span: Some(error.span), help: None }
    }
}

impl Refusal {
    /// The message with its place, the source line and the help.
    pub fn render(&self, file: &str, text: &str) -> String {
        let (mut rendered, gutter) = match self.span {
            Some(span) => (
                ReadError::new(span, &self.message).render(file, text),
                span.position(text).0.to_string().len(),
            ),
            None => (printable(&format!("{file}: {}", self.message)), 1),
        };
        if let Some(help) = &self.help {
            rendered += &format!("\n{:gutter$} = help: {}", "", printable(help));
        }
        rendered
    }
}

pub(crate) struct Script {
    pub text: String,
    pub input: Input,
    /// The certificate, if one is kept.
    pub frames: Frames,
    /// One for each query so far.
    pub verdicts: Vec<Verdict>,
    /// Why the checker refused an entry of the solver's own, if that has ever happened.
    pub rejection: Option<String>,
    /// For each query that has an answer but leaves a further question open, its position and why.
    pub open_questions: Vec<(usize, String)>,
    /// The last query and its outcome, until the assertions change.
    pub standing: Option<(Query, Outcome)>,
    /// The user's own.
    pub theories: Vec<Arc<dyn Theory>>,
    /// The input and the combiner that the standing outcome is of, if they have been replaced since.
    origin: Option<(Input, Combiner)>,
    policy: Policy,
    combiner: Combiner,
    auditor: Auditor,
    options: Options,
    doubts: Doubts,
    last: Span,
}

impl Script {
    pub fn new(text: String, policy: Policy, monitor: Monitor) -> Script {
        Script {
            text,
            input: Input::new(policy.limits),
            frames: Frames::new(),
            verdicts: Vec::new(),
            rejection: None,
            open_questions: Vec::new(),
            standing: None,
            origin: None,
            theories: Vec::new(),
            combiner: policy.combiner(monitor),
            auditor: Auditor::new(policy.limits),
            options: Options::new(policy.dialect != Dialect::Own),
            doubts: Doubts::default(),
            last: Span::default(),
            policy,
        }
    }

    pub fn read(&mut self) -> Result<Option<(Command, Span)>, Refusal> {
        let read = self.input.next_command(&self.text)?;
        self.last = read.as_ref().map_or(self.last, |read| read.1);
        Ok(read)
    }

    /// Carries out a command that was just read, and returns its response if it has one.
    pub fn perform(&mut self, command: Command) -> Result<Option<String>, Refusal> {
        let printed_success = self.options.is(":print-success", "true");
        let response = match command {
            Command::Query(query) => Some(self.respond(query)?),
            Command::Request(name, args) => self.request(name, &args)?,
            Command::Done => None,
            Command::Assertion | Command::Push => {
                (self.standing, self.origin) = (None, None);
                None
            }
            Command::Retraction(unused) => {
                (self.standing, self.origin) = (None, None);
                self.combiner.retract(&mut self.input, unused);
                let name = command_name(self.last, &self.text);
                self.doubts.retract(name, self.input.reader.depth());
                if name == "reset" {
                    self.options.reset();
                    return Ok(printed_success.then(|| "success".into()));
                }
                None
            }
        };
        Ok(response.or_else(|| self.options.is(":print-success", "true").then(|| "success".into())))
    }

    pub fn tuning(&self) -> &Tuning {
        &self.combiner.settings.tuning
    }

    /// The combiner's counters, over the whole script.
    pub fn statistics(&self) -> Statistics {
        self.combiner.statistics()
    }

    /// Varies the search, for a race with others on the same script.
    pub fn set_runner(&mut self, runner: u32) {
        self.combiner.settings.runner = runner;
    }

    /// The answers so far as the gate sees them. Only the checker makes notes.
    pub fn run(&self) -> Run {
        let (text, reader) = (&self.text, &self.input.reader);
        Run {
            verdicts: self.verdicts.clone(),
            gaps: run::gaps(text, Ending::Complete),
            unread_query: reader
                .has_exited()
                .then(|| run::unread_query(text, reader.offset()))
                .flatten(),
            ..Run::default()
        }
    }

    /// An engine takes its theories when it is made, so the next query gets a new one.
    pub fn add_theory(&mut self, theory: Arc<dyn Theory>) {
        self.theories.push(theory);
        (self.standing, self.origin) = (None, None);
        self.combiner.forget();
    }

    pub fn set_option(&mut self, key: &str, value: &str) -> Result<(), String> {
        self.options.set(key, value).map(drop)
    }

    /// The limit that the script sets for each query.
    pub fn timeout(&self) -> Option<std::time::Duration> {
        self.options.timeout()
    }

    /// Gives the query an entry that stands until its answer takes that place, and returns whether
    /// it has done so. A method that is named may refuse the query, which then has no entry.
    pub fn announce(&mut self, query: &Query) -> bool {
        let is_answered = self.policy.keep_certificate && self.policy.method == Method::Auto;
        if is_answered {
            let reason = "the process was ended before it answered";
            self.frames.push(crate::certify::Exporter::new(true).unknown(query, reason));
        }
        is_answered
    }

    fn respond(&mut self, query: Query) -> Result<String, Refusal> {
        let answer = self.answer(query)?;
        let dumps = answer == "sat"
            && self.policy.dialect != Dialect::Own
            && self.options.is(":dump-models", "true");
        Ok(if dumps {
            format!("sat\n{}", requests::response(self.model_text()))
        } else {
            answer.into()
        })
    }

    /// Binds the user's theories to the names of the query.
    fn bind_theories(&mut self, query: &Query) -> Result<(), Refusal> {
        let reader = &self.input.reader;
        let bind = |theory| {
            Custom::new(
                Arc::clone(theory),
                &reader.terms,
                &self.input.snapshot(query.clone()),
                &self.text,
            )
        };
        let refusal = |message| Refusal::of(query, message);
        self.combiner.customs =
            self.theories.iter().map(bind).collect::<Result<_, _>>().map_err(refusal)?;
        Ok(())
    }

    fn answer(&mut self, query: Query) -> Result<&'static str, Refusal> {
        self.bind_theories(&query)?;
        self.combiner.trusts_triggers = self.options.is(":smt.mbqi", "false");
        self.combiner.inquiry = self.inquiry(&query);
        self.combiner.is_last =
            !self.policy.is_dialogue && !self.text[query.span.end as usize..].contains("check-sat");
        let obstacle = self.combiner.settings.monitor.stopped().or(self.doubts.of_unsat());
        let mut answer = match obstacle.map(String::from) {
            Some(reason) => self.withhold(&query, reason),
            None => self.combiner.solve(&mut self.input, &query)?,
        };
        if let (Outcome::Sat { .. }, Some(reason)) = (&answer.outcome, self.doubts.of_sat()) {
            let found = std::mem::replace(&mut answer, self.withhold(&query, reason.into()));
            // Without a counterexample, Boogie reports no error for the goal.
            if let (Outcome::Sat { query, model, .. }, Outcome::Unknown { candidate, .. }) =
                (found.outcome, &mut answer.outcome)
            {
                *candidate = Some((query, model)).filter(|_| self.policy.dialect != Dialect::Own);
            }
        }
        let entry = || decode(&answer.entry).map_err(|message| Refusal::of(&query, message));
        let verified = match answer.outcome {
            _ if !self.policy.verify => Ok(None),
            Outcome::Unknown { .. } => {
                self.auditor.pass(entry()?);
                Ok(None)
            }
            _ => self.auditor.verify(&self.text, &entry()?).map(Some),
        };
        let verdict = verified.unwrap_or_else(|error| {
            answer = self.withdraw(&query, &error);
            None
        });
        let verdict = verdict.unwrap_or_else(|| self.claim(&query, &answer.outcome));
        let response = verdict.finding.answer();
        let doubt = match &answer.outcome {
            Outcome::Sat { quality, .. } => quality.doubt.clone(),
            Outcome::Unsat(_, needs) => needs.doubt.clone(),
            Outcome::Unknown { .. } => None,
        };
        self.open_questions.extend(doubt.map(|doubt| (self.verdicts.len(), doubt)));
        self.verdicts.push(verdict);
        if self.policy.keep_certificate {
            self.frames.push(answer.entry);
        }
        (self.standing, self.origin) = (Some((query, answer.outcome)), None);
        Ok(response)
    }

    /// A peer's option asks only about the formulas that a response can name.
    fn inquiry(&self, query: &Query) -> Inquiry {
        let mut assertions = self.input.reader.assertions().iter();
        let is_asked = self.options.is(MINIMAL_CORES, "true")
            && (!query.assumptions.is_empty() || assertions.any(|given| given.name.is_some()));
        Inquiry {
            minimal_core: self.policy.inquiry.minimal_core || is_asked,
            ..self.policy.inquiry
        }
    }

    /// The answer that takes the place of one that the checker has not accepted.
    fn withdraw(&mut self, query: &Query, error: &CheckError) -> Answer {
        let reason = format!("the checker did not accept the answer to {error}");
        if !matches!(error, CheckError::OverLimit { .. }) {
            self.rejection.get_or_insert(reason.clone());
        }
        self.withhold(query, reason)
    }

    /// The answer `unknown`, in place of any that the combiner has given.
    fn withhold(&mut self, query: &Query, reason: String) -> Answer {
        self.combiner.forget();
        self.combiner.unknown(query, reason)
    }

    /// The outcome in the form of a verdict, though nothing has verified it.
    fn claim(&self, query: &Query, outcome: &Outcome) -> Verdict {
        let sorts = self
            .input
            .reader
            .sorts(&query.assumptions.iter().map(|given| given.term).collect::<Vec<_>>());
        let finding = match outcome {
            Outcome::Sat { model, quality, .. } => Finding::Sat {
                sizes: sorts.iter().map(|&sort| model.size(sort)).collect(),
                minimal: quality.minimal,
            },
            Outcome::Unsat(..) => Finding::Unsat,
            Outcome::Unknown { reason, .. } => Finding::Unknown { reason: reason.clone() },
        };
        let names = sorts.iter().map(|&sort| self.input.reader.terms.sorts.name(sort)).collect();
        let mut verdict = Verdict::claimed(query.line, finding, names);
        match outcome {
            Outcome::Sat { quality, .. } => {
                verdict.objectives.clone_from(&quality.objectives);
                verdict.mincard_at_least = quality.mincard_at_least;
            }
            Outcome::Unsat(_, needs) => verdict.vacuous = needs.vacuous,
            Outcome::Unknown { .. } => {}
        }
        verdict.status = query.status.map(|span| span.of(&self.text).into());
        verdict
    }
}

/// The frames that follow these and leave unknown the queries after the first few.
pub(crate) fn leave_unknown(
    mut frames: Frames,
    (text, limits): (&str, Limits),
    answered: usize,
    reason: &str,
) -> Option<Frames> {
    let mut reader = nocert_checker::smtlib::Reader::new(limits);
    for position in 0.. {
        let Some(query) = reader.next_query(text).ok()? else { break };
        if position >= answered {
            frames.push(crate::certify::Exporter::new(false).unknown(&query, reason));
        }
    }
    Some(frames)
}
