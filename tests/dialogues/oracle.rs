//! Judges a dialogue, with no peer.
//!
//! - Nothing panics, and the checker accepts each answer.
//! - A command gets an error only if it is ill-formed, or asks for what the last answer has not.
//! - A query of a decidable theory is `unknown` only for want of effort.
//! - The whole certificate verifies against the transcript, with the answers that were given. It
//!   is incomplete just if a command other than a request was refused.
//! - A fresh solver agrees on each query alone: on a `sat` one with the values that were given, and on
//!   mincard; on an `unsat` one with only its core.

use std::cell::RefCell;
use std::panic;
use std::path::Path;
use std::sync::Once;

use nocert::harness::{self, Client, Flags, OUT_OF_EFFORT, Run};
use nocert::{Finding, Method};
use nocert_certs::{Certificate, Digest};
use nocert_checker::{CheckError, Limits};

use crate::context::Context;
use crate::expression::{Expression, parse};

/// A command with this symbol is ill-formed on purpose.
const MISTAKE: &str = "undeclared";
/// The most that a fresh solver spends.
const FRESH_EFFORT: u64 = 100_000;
/// Not every quantifier has a value that can be found, even in one model.
const UNDECIDED: &str = "a quantifier in it could not be decided";

#[derive(Clone)]
pub struct Case {
    pub flags: Flags,
    pub is_decidable: bool,
    pub commands: Vec<Expression>,
}

impl std::fmt::Display for Case {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(out, "; {:?}", self.flags)?;
        self.commands.iter().try_for_each(|command| writeln!(out, "{command}"))
    }
}

#[derive(Debug)]
pub struct Fault {
    /// What has gone wrong, in words that stay the same while the dialogue shrinks.
    pub kind: String,
    pub details: String,
}

fn fault<T>(kind: &str, details: impl ToString) -> Result<T, Fault> {
    Err(Fault { kind: kind.into(), details: details.to_string() })
}

/// The words of a message, up to the first term that it quotes.
fn gist(message: &str) -> String {
    let words = message.split(['`', '#']).next().unwrap().split_whitespace();
    let is_word = |word: &&str| word.chars().all(|c| c.is_ascii_alphabetic() || ":,-".contains(c));
    Vec::from_iter(words.filter(is_word).take(18)).join(" ")
}

thread_local! {
    /// While a panic would be caught: its place and its message, once there has been one.
    static CAUGHT: RefCell<Option<Option<Fault>>> = const { RefCell::new(None) };
}

fn catching<T>(action: impl FnOnce() -> T) -> Result<T, Fault> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            CAUGHT.with_borrow_mut(|caught| match caught {
                Some(caught) => {
                    let kind = format!("a panic at {}", panic.location().unwrap());
                    caught.get_or_insert(Fault { kind, details: panic.to_string() });
                }
                None => usual(panic),
            })
        }));
    });
    CAUGHT.set(Some(None));
    let result = panic::catch_unwind(panic::AssertUnwindSafe(action));
    let caught = CAUGHT.take().flatten();
    result.map_err(|_| caught.expect("the hook has seen the panic"))
}

fn run(flags: Flags, commands: &[Expression]) -> Result<Run, Fault> {
    let lines = Vec::from_iter(commands.iter().map(|command| format!("{command}\n")));
    let run = catching(|| harness::run(flags, &lines))?;
    match &run.rejection {
        Some(reason) => fault(&gist(reason), reason),
        None => Ok(run),
    }
}

/// A query that was answered, and what the requests after it have brought to light.
struct Answered<'a> {
    finding: &'a Finding,
    assumptions: Vec<Expression>,
    core: Option<Vec<Expression>>,
    /// Equations of terms and their values.
    values: Vec<Expression>,
}

impl Case {
    /// Returns the run if nothing is wrong with it.
    pub fn judge(&self) -> Result<Run, Fault> {
        let run = run(self.flags, &self.commands)?;
        let (mut context, mut findings) = (Context::default(), run.findings.iter());
        let (mut standing, mut is_lossy): (Option<Answered>, _) = (None, false);
        for (command, response) in self.commands.iter().zip(&run.responses) {
            let Some(parsed) = parse(response) else {
                return fault("a response is ill-formed", format!("{command}: {response}"));
            };
            let parsed = parsed.into_iter().next().unwrap_or(Expression::list([]));
            if parsed.head() == "error" {
                if !self.excuses(command, response, standing.as_ref()) {
                    let kind = format!("{} gets the error: {}", command.head(), gist(response));
                    return fault(&kind, format!("{command}: {response}"));
                }
                is_lossy |= !is_request(command) && self.flags.client != Client::File;
                continue;
            } else if command.mentions(MISTAKE) {
                return fault("a mistake is accepted", command);
            }
            if !is_request(command) {
                standing.take().map(|query| self.compare(&context, query)).transpose()?;
            }
            context.follow(command);
            if command.head().starts_with("check-sat") {
                standing = Some(self.answered(command, &parsed, findings.next().unwrap())?);
            } else if let Some(query) = &mut standing {
                query.learn(command, &parsed);
            }
        }
        standing.map(|query| self.compare(&context, query)).transpose()?;
        if self.flags.certifies && !run.findings.is_empty() {
            verify(&run, is_lossy)?;
        }
        Ok(run)
    }

    /// Whether the command is right to get this error.
    fn excuses(&self, command: &Expression, error: &str, standing: Option<&Answered>) -> bool {
        let answer = standing.map_or("none", |query| query.finding.answer());
        match command.head() {
            _ if command.mentions(MISTAKE) => true,
            "check-sat" | "check-sat-assuming" => {
                self.flags.method != Method::Auto && error.contains("does not apply")
            }
            "get-value" | "get-model" | "get-assignment" | "labels" => match answer {
                "sat" => [OUT_OF_EFFORT, UNDECIDED].iter().any(|cause| error.contains(cause)),
                _ => answer == "unknown" || error.contains("there is no model"),
            },
            "get-objectives" => answer != "sat",
            "get-unsat-core" | "get-unsat-assumptions" => answer != "unsat",
            "get-info" => command.mentions(":reason-unknown") && answer != "unknown",
            _ => false,
        }
    }

    fn answered<'a>(
        &self,
        query: &Expression,
        response: &Expression,
        finding: &'a Finding,
    ) -> Result<Answered<'a>, Fault> {
        if response.name() != finding.answer() {
            return fault("the response is not the verdict", response);
        } else if let Finding::Unknown { reason } = finding
            && self.is_decidable
            && !reason.starts_with(OUT_OF_EFFORT)
            // The docs state this limit.
            && !reason.ends_with("too many to list in a model")
        {
            return fault(&format!("a decidable query is unknown: {}", gist(reason)), reason);
        }
        let assumptions = query.args().first().map_or(Vec::new(), |list| list.items().to_vec());
        Ok(Answered { finding, assumptions, core: None, values: Vec::new() })
    }

    /// Gives the query alone to a fresh solver.
    fn compare(&self, context: &Context, query: Answered) -> Result<(), Fault> {
        if matches!(query.finding, Finding::Unknown { .. }) {
            return Ok(());
        }
        let further = [query.assumptions, query.values].concat();
        let commands = context.alone(&further, query.core.as_deref());
        let (minimal, effort) = (self.flags.minimal, self.flags.effort.min(FRESH_EFFORT));
        let flags = Flags { client: Client::File, minimal, effort, ..Flags::default() };
        let shown = |details: &str| {
            format!("{details}\n{}", Case { flags, commands: commands.clone(), ..*self })
        };
        let fresh = run(flags, &commands).map_err(|fault| Fault {
            kind: format!("in a fresh solver, {}", fault.kind),
            details: shown(&fault.details),
        })?;
        let mincard = |sizes: &[u32]| sizes.iter().copied().max().unwrap_or(1);
        match (query.finding, &fresh.findings[..]) {
            (_, []) => fault("a fresh solver refuses a query", shown(&fresh.responses.concat())),
            (
                Finding::Sat { sizes, minimal: true },
                [Finding::Sat { sizes: others, minimal: true }],
            ) if mincard(sizes) != mincard(others) => fault("mincard differs", shown("")),
            (Finding::Sat { .. }, [Finding::Unsat]) => fault("a model is refuted", shown("")),
            (Finding::Unsat, [Finding::Sat { .. }]) => fault("a core has a model", shown("")),
            _ => Ok(()),
        }
    }
}

fn is_request(command: &Expression) -> bool {
    let changes = [
        "assert",
        "check-sat",
        "declare",
        "define",
        "maximize",
        "minimize",
        "pop",
        "push",
        "reset",
    ];
    !changes.iter().any(|start| command.head().starts_with(start))
}

impl Answered<'_> {
    fn learn(&mut self, request: &Expression, response: &Expression) {
        match request.head() {
            "get-unsat-core" => self.core = Some(response.items().to_vec()),
            "get-unsat-assumptions" => self.assumptions = response.items().to_vec(),
            "get-value" => {
                let pairs = response.items().iter().filter(|pair| is_term(&pair.items()[1]));
                self.values.extend(pairs.map(|pair| Expression::apply("=", pair.items().to_vec())));
            }
            _ => {}
        }
    }
}

/// Whether a script can state the value. It has no names for elements, and no lambdas.
fn is_term(value: &Expression) -> bool {
    let is_foreign = |name: &str| name == "lambda" || name.contains(['@', '!']);
    !value.parts().iter().any(|part| is_foreign(part.name()))
}

/// The check must find the run incomplete if, and only if, it `is_lossy`.
fn verify(run: &Run, is_lossy: bool) -> Result<(), Fault> {
    let certificate = Certificate::decode(&run.certificate);
    let certificate = certificate.or_else(|error| fault("the certificate is unreadable", error))?;
    let check = || nocert_checker::check(&run.transcript, &certificate, Limits::default());
    let verdicts = match (catching(check)?, is_lossy) {
        (Ok(verdicts), false) | (Err(CheckError::Incomplete { verdicts, .. }), true) => verdicts,
        (Ok(_), true) => return fault("a run that has lost a command passes", ""),
        (Err(error), _) => {
            return fault(&format!("the certificate fails: {}", gist(&error.to_string())), error);
        }
    };
    match verdicts.iter().map(|verdict| &verdict.finding).eq(&run.findings) {
        true => Ok(()),
        false => fault("the certificate shows other answers", format!("{verdicts:?}")),
    }
}

/// If `NOCERT_KEEP_CASES` names a folder, writes the transcript and its certificate there, so that
/// another checker can be tried on them.
pub fn keep(run: &Run) {
    let folder = std::env::var_os("NOCERT_KEEP_CASES").filter(|_| !run.certificate.is_empty());
    let Some(folder) = folder else { return };
    let digest = Digest::of(&[run.transcript.as_bytes(), &run.certificate].concat()).to_string();
    let path = Path::new(&folder).join(format!("dialogue-{digest:.12}.smt2"));
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(&path, &run.transcript).unwrap();
    std::fs::write(path.with_extension("smt2.ncert"), &run.certificate).unwrap();
}
