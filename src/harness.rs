//! Runs a script in this process as the command would, but with a limit on effort in place of one on
//! time. It serves the model-based tests, and is no stable API.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use nocert_checker::smtlib::Command;
use nocert_checker::{Finding, Limits};

use crate::combine::{Inquiry, Method, Minimal};
use crate::monitor::Monitor;
pub use crate::monitor::OUT_OF_EFFORT;
use crate::print::Dialect;
use crate::script::{Dialogue, Policy, Script};
use crate::tuning::Tuning;

/// Who sends the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Client {
    /// `nocert solve FILE`.
    File,
    /// `nocert solve -`.
    Pipe,
    /// A tool that takes nocert for z3.
    Z3,
    Cvc5,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flags {
    pub client: Client,
    pub method: Method,
    pub minimal: Minimal,
    pub nonvacuous: bool,
    pub minimal_core: bool,
    /// Whether answers are verified, and their certificate is kept.
    pub certifies: bool,
    /// Which of the searches of `--threads` runs.
    pub runner: u32,
    /// As for `--tune`.
    pub tuning: &'static str,
    /// The limit for each query.
    pub effort: u64,
}

impl Default for Flags {
    fn default() -> Flags {
        let (method, minimal) = Default::default();
        Flags {
            client: Client::File,
            method,
            minimal,
            nonvacuous: false,
            minimal_core: false,
            certifies: true,
            runner: 0,
            tuning: "default",
            effort: u64::MAX,
        }
    }
}

pub struct Run {
    /// One for each command, which may be empty. Those of a file end at a command that is refused.
    pub responses: Vec<String>,
    /// One for each query that was answered.
    pub findings: Vec<Finding>,
    /// Why the checker refused an answer, if it did.
    pub rejection: Option<String>,
    pub transcript: String,
    /// Empty if there is none.
    pub certificate: Vec<u8>,
}

/// A tuning lasts as long as the process, so each is made once.
fn tuning(settings: &'static str) -> &'static Tuning {
    static MADE: Mutex<BTreeMap<&str, &Tuning>> = Mutex::new(BTreeMap::new());
    let make = || settings.parse::<Tuning>().expect("the settings are right").leak();
    MADE.lock().unwrap_or_else(PoisonError::into_inner).entry(settings).or_insert_with(make)
}

/// Each line has one command, and ends in a line break.
pub fn run(flags: Flags, lines: &[String]) -> Run {
    let policy = Policy {
        method: flags.method,
        minimal: flags.minimal,
        inquiry: Inquiry { nonvacuous: flags.nonvacuous, minimal_core: flags.minimal_core },
        tuning: Some(tuning(flags.tuning)),
        limits: Limits::default(),
        verify: flags.certifies,
        keep_certificate: flags.certifies,
        is_dialogue: flags.client != Client::File,
        dialect: match flags.client {
            Client::File | Client::Pipe => Dialect::Own,
            Client::Z3 => Dialect::Z3,
            Client::Cvc5 => Dialect::Cvc5,
        },
    };
    let (mut script, responses) = match flags.client {
        Client::File => run_file(flags, policy, lines),
        _ => converse(flags, policy, lines),
    };
    let mut certificate = Vec::new();
    if flags.certifies && !script.verdicts.is_empty() {
        script.frames.append_to(&mut certificate).expect("the entries can be read");
    }
    let findings = script.verdicts.into_iter().map(|verdict| verdict.finding).collect();
    Run { responses, findings, rejection: script.rejection, transcript: script.text, certificate }
}

fn run_file(flags: Flags, policy: Policy, lines: &[String]) -> (Script, Vec<String>) {
    let monitor = Monitor::default();
    let (mut script, mut responses) =
        (Script::new(lines.concat(), policy, monitor.clone()), vec![]);
    script.set_runner(flags.runner);
    while let Some(read) = script.read().transpose() {
        monitor.allow(flags.effort);
        match read.and_then(|(command, _)| script.perform(command)) {
            Ok(response) => responses.push(response.unwrap_or_default()),
            Err(refusal) => {
                script.text = lines[..responses.len()].concat();
                responses.push(format!("(error \"{}\")", refusal.message.replace('"', "'")));
                break;
            }
        }
    }
    (script, responses)
}

fn converse(flags: Flags, policy: Policy, lines: &[String]) -> (Script, Vec<String>) {
    let (mut dialogue, mut responses) = (Dialogue::new(policy), Vec::new());
    for line in lines {
        let response = match dialogue.read(&format!("\n{}", line.trim_end())) {
            Ok(Some(query @ Command::Query(_))) => {
                dialogue.monitor().allow(flags.effort);
                dialogue.perform(query)
            }
            Ok(command) => command.and_then(|command| dialogue.perform(command)),
            Err(response) => Some(response),
        };
        responses.push(response.unwrap_or_default());
    }
    dialogue.end_line();
    (dialogue.script, responses)
}
