//! Runs an SMT-LIB script: hands each query to the combiner, has the checker verify the entry, and
//! words the response to each command. It does no input or output.

mod audit;
mod dialogue;
mod options;
mod requests;

use std::sync::Arc;

use nocert_certs::{Certificate, Claim, Entry, Text};
use nocert_checker::smtlib::{Command, Span, printable};
use nocert_checker::{CheckError, Finding, Limits, ReadError, Verdict};

use crate::combine::{Answer, Combiner, Method, Minimal, Outcome, Refusal, Settings};
use crate::input::{Input, Snapshot};
use crate::monitor::Monitor;
use crate::theory::quantifiers::custom::{Custom, Theory};
use audit::Auditor;
pub(crate) use dialogue::{Dialogue, Framer};
use options::Options;

/// How to answer queries.
#[derive(Clone, Copy)]
pub(crate) struct Policy {
    pub method: Method,
    pub minimal: Minimal,
    pub limits: Limits,
    /// Whether the checker must accept an answer before it is given.
    pub verify: bool,
    pub keep_certificate: bool,
}

impl Policy {
    pub fn combiner(&self, monitor: &Monitor) -> Combiner {
        let (method, minimal, monitor) = (self.method, self.minimal, monitor.clone());
        let certify = self.verify || self.keep_certificate;
        Combiner::new(Settings { method, minimal, certify, monitor })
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
    pub certificate: Certificate,
    /// One for each query so far.
    pub verdicts: Vec<Verdict>,
    /// Why the checker refused an entry of the solver's own, if that has ever happened.
    pub rejection: Option<String>,
    /// The last query and its outcome, until the assertions change.
    pub standing: Option<(Snapshot, Outcome)>,
    /// The user's own.
    pub theories: Vec<Arc<dyn Theory>>,
    policy: Policy,
    monitor: Monitor,
    combiner: Combiner,
    auditor: Auditor,
    options: Options,
    survives_errors: bool,
    last: Span,
    /// The statistics of the combiners before this one.
    retired: Vec<(&'static str, u64)>,
    /// A place in the text and its line, so that lines are counted once.
    line: (usize, usize),
}

impl Script {
    pub fn new(text: String, policy: Policy, monitor: Monitor) -> Script {
        Script {
            text,
            input: Input::new(policy.limits),
            certificate: Certificate::default(),
            verdicts: Vec::new(),
            rejection: None,
            standing: None,
            theories: Vec::new(),
            combiner: policy.combiner(&monitor),
            auditor: Auditor::new(policy.limits),
            options: Options::default(),
            survives_errors: false,
            last: Span::default(),
            retired: Vec::new(),
            line: (0, 1),
            policy,
            monitor,
        }
    }

    pub fn read(&mut self) -> Result<Option<(Command, Span)>, Refusal> {
        let read = self.input.next_command(&self.text)?;
        self.last = read.as_ref().map_or(self.last, |read| read.1);
        Ok(read)
    }

    /// Carries out a command that was just read, and returns its response if it has one.
    pub fn perform(&mut self, command: Command) -> Result<Option<String>, Refusal> {
        let printed_success = self.options.print_success();
        let response = match command {
            Command::Query(query) => Some(self.answer(self.input.snapshot(query))?.into()),
            Command::Request(name, args) => self.request(name, &args)?,
            Command::Done => None,
            Command::Assertion | Command::Push => {
                self.standing = None;
                None
            }
            Command::Retraction(_) => {
                self.standing = None;
                let name = self.text[self.last.start as usize + 1..].trim_start();
                if name.starts_with("reset") {
                    let is_whole = !name.starts_with("reset-");
                    self.renew_combiner();
                    if is_whole {
                        self.options = Options::default();
                        return Ok(printed_success.then(|| "success".into()));
                    }
                }
                None
            }
        };
        Ok(response.or_else(|| self.options.print_success().then(|| "success".into())))
    }

    /// The combiner's counters, over the whole script.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let mut totals = self.retired.clone();
        for (name, count) in self.combiner.statistics() {
            match totals.iter_mut().find(|total| total.0 == name) {
                Some(total) => total.1 += count,
                None => totals.push((name, count)),
            }
        }
        totals
    }

    fn renew_combiner(&mut self) {
        self.retired = self.statistics();
        self.combiner = self.policy.combiner(&self.monitor);
    }

    fn answer(&mut self, query: Snapshot) -> Result<&'static str, Refusal> {
        let custom = |theory| {
            Custom::new(
                Arc::clone(theory),
                &self.input.reader.terms,
                &self.input.hints,
                &query,
                &self.text,
            )
        };
        let refusal = |message| Refusal { message, span: Some(query.query.span), help: None };
        self.combiner.customs =
            self.theories.iter().map(custom).collect::<Result<_, _>>().map_err(refusal)?;
        let mut answer = match self.monitor.stopped() {
            Some(reason) => unknown(&query, reason.into()),
            None => self.combiner.solve(&mut self.input, &query)?,
        };
        let verified = match answer.outcome {
            _ if !self.policy.verify => Ok(None),
            Outcome::Unknown(_) => {
                self.auditor.pass(answer.entry.clone());
                Ok(None)
            }
            _ => self.auditor.verify(&self.text, &answer.entry).map(Some),
        };
        let verdict = verified.unwrap_or_else(|error| {
            let reason = format!("the checker did not accept the answer to {error}");
            if !matches!(error, CheckError::OverLimit { .. }) {
                self.rejection.get_or_insert(reason.clone());
            }
            answer = unknown(&query, reason);
            None
        });
        let verdict = verdict.unwrap_or_else(|| self.claim(&query, &answer.outcome));
        let response = verdict.finding.answer();
        self.verdicts.push(verdict);
        if self.policy.keep_certificate {
            self.certificate.entries.push(answer.entry);
        }
        self.standing = Some((query, answer.outcome));
        Ok(response)
    }

    /// The outcome in the form of a verdict, though nothing has verified it.
    fn claim(&mut self, query: &Snapshot, outcome: &Outcome) -> Verdict {
        let finding = match outcome {
            Outcome::Sat { model, minimal } => {
                let sizes = query.sorts.iter().map(|&sort| model.size(sort)).collect();
                Finding::Sat { sizes, minimal: *minimal }
            }
            Outcome::Unsat { .. } => Finding::Unsat,
            Outcome::Unknown(reason) => Finding::Unknown { reason: reason.clone() },
        };
        let start = query.query.span.start as usize;
        let breaks = self.text.as_bytes()[self.line.0..start].iter().filter(|&&b| b == b'\n');
        self.line = (start, self.line.1 + breaks.count());
        let sorts =
            query.sorts.iter().map(|&sort| self.input.reader.terms.sorts.name(sort)).collect();
        let mut verdict = Verdict::claimed(self.line.1, finding, sorts);
        verdict.status = query.query.status.map(|span| span.of(&self.text).into());
        verdict
    }
}

fn unknown(query: &Snapshot, reason: String) -> Answer {
    let entry = Entry {
        query: query.query.digest,
        declarations: Text(query.query.declarations.clone()),
        context: Default::default(),
        tables: Default::default(),
        claim: Claim::Unknown(Text(reason.clone())),
    };
    Answer { entry, outcome: Outcome::Unknown(reason) }
}
