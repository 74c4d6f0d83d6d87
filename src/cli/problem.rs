//! Reads the problem that the command line names, and certifies a claim about its one query.

use std::path::{Path, PathBuf};

use crate::input::{Input, Snapshot};
use nocert_certs::Certificate;
use nocert_checker::command::report::Status;
use nocert_checker::files::{self, shown};
use nocert_checker::{CheckError, Finding, Limits, Verdict};
use serde_json::json;

use super::save::Destination;
use super::watchdog::{Budget, Watchdog};
use super::{Ending, terminal};
use crate::certify::Payload;
use crate::combine::{Combiner, Method, Minimal, Refusal, Settings};
use crate::monitor::Monitor;
use crate::script::decode;

/// The message for a script without a query.
pub(super) fn no_query(path: &Path, text: &str) -> String {
    match text.trim().is_empty() {
        true => format!("{} is empty", shown(path)),
        false => format!("{} asks nothing: end it with `(check-sat)`", shown(path)),
    }
}

/// A script with one query, read up to that query.
pub(super) struct Problem {
    pub reader: Input,
    pub query: Snapshot,
    pub text: String,
    path: PathBuf,
}

impl Problem {
    pub fn read(path: &Path, limits: Limits) -> Result<Problem, String> {
        let (text, mut reader) = (files::read_problem(path, &limits)?, Input::new(limits));
        let next = |reader: &mut Input| {
            reader.next_query(&text).map_err(|error| error.render(&shown(path), &text))
        };
        let query = next(&mut reader)?.ok_or_else(|| no_query(path, &text))?;
        let query = reader.snapshot(query);
        let second = next(&mut reader.clone())?;
        let problem = Problem { reader, query, text, path: path.into() };
        match second {
            None => Ok(problem),
            Some(second) => Err(problem.refuse(Refusal {
                message: "this command takes a file with one query, and here is a second".into(),
                span: Some(second.span),
                help: None,
            })),
        }
    }

    /// The message for a refusal, with its place in this file.
    pub fn refuse(&self, refusal: Refusal) -> String {
        refusal.render(&shown(&self.path), &self.text)
    }
}

/// The flags of the commands that make one claim about one query.
#[derive(clap::Args)]
pub(super) struct ClaimArgs {
    /// A problem with one query
    file: PathBuf,
    /// Write the certificate here
    #[arg(long, value_name = "PATH")]
    cert: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// How to combine the theories
    #[arg(long, value_enum, default_value = "auto")]
    method: Method,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    limits: Limits,
}

impl ClaimArgs {
    /// Has the checker verify the entry that `claim` makes, saves it, and prints what `describe`
    /// makes of the verdict and of the claim's own details.
    pub fn run<Details>(
        &self,
        claim: impl FnOnce(&mut Combiner, &mut Problem) -> Result<(Payload, Details), String>,
        describe: impl FnOnce(&Verdict, Details) -> String,
    ) -> Ending {
        let (monitor, json) = (Monitor::default(), self.json);
        let watchdog = Watchdog::start(self.budget, &monitor, true, move |reason| {
            unknown(reason, json).ok();
        })?;
        let mut problem = Problem::read(&self.file, self.limits)?;
        let file = self.cert.clone().map(|path| Destination::certificate(path, Some(&self.file)));
        let file = file.transpose()?;
        let settings = Settings {
            runner: 0,
            method: self.method,
            minimal: Minimal::Always,
            certify: true,
            is_dialogue: false,
            stands_in: false,
            monitor,
            tuning: Default::default(),
        };
        let mut combiner = Combiner::new(settings);
        combiner.is_last = true;
        let (entry, details) = claim(&mut combiner, &mut problem)?;
        let certificate = Certificate::from(vec![decode(&entry)?]);
        let checked = nocert_checker::check(&problem.text, &certificate, self.limits);
        drop(watchdog);
        let verdict = match checked {
            Ok(mut verdicts) => verdicts.remove(0),
            Err(error @ CheckError::OverLimit { .. }) => return unknown(&error.to_string(), json),
            Err(error) => {
                let message = format!("the checker did not accept the answer to {error}");
                terminal::complain(Status::Failed, &message);
                return Ok(Status::Failed);
            }
        };
        if let Finding::Unknown { reason } = &verdict.finding {
            return unknown(reason, json);
        }
        file.iter().try_for_each(|file| file.write(&certificate.encode()))?;
        terminal::print(describe(&verdict, details).trim_end())?;
        file.iter().for_each(|file| terminal::note(&format!("certificate: {file}")));
        Ok(Status::Passed)
    }
}

fn unknown(reason: &str, json: bool) -> Ending {
    terminal::print(&match json {
        true => json!({"answer": "unknown", "reason": reason}).to_string(),
        false => format!("unknown ({reason})"),
    })?;
    Ok(Status::Unknown)
}
