//! Reads a problem and its certificate once, and has the checker judge those bytes.

use std::path::Path;

use nocert_certs::{Certificate, Digest};
use nocert_checker::command::gate::Gate;
use nocert_checker::command::pairs::Pair;
use nocert_checker::command::report::Status;
use nocert_checker::files::{self, is_missing, shown};
use nocert_checker::run::Run;
use nocert_checker::{CheckError, Details, Limits, Verdict, check_run};

/// The pair that the command line means. It is an error if neither file is there.
pub(super) fn named(argument: &Path, problem: Option<&Path>) -> Result<Pair, String> {
    let (certificate, beside) = super::super::paths(argument);
    let inferred = Pair::of_certificate(&certificate).problem;
    let pair = Pair::new(problem.or(beside.as_deref()).unwrap_or(&inferred), &certificate);
    match is_missing(&pair.problem) && is_missing(&certificate) {
        true => Err(format!("cannot read {}: there is no such file", shown(argument))),
        false => Ok(pair),
    }
}

/// How the check of a pair came out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Verified,
    /// Some query is `unknown`, and the other answers are verified.
    Incomplete,
    /// The same, and that is allowed.
    Allowed,
    /// The answers are verified, but one is not what was expected.
    Unexpected,
    /// The answers are verified, but the solver may have been given more goals.
    Gapped,
    Rejected,
    NoCertificate,
    /// The certificate was named, and its problem was not.
    NoProblem,
    /// The certificate lies in a folder without its problem.
    Orphaned,
    Unusable,
}

impl Standing {
    pub fn status(self) -> Status {
        match self {
            Standing::Verified | Standing::Allowed => Status::Passed,
            Standing::Incomplete | Standing::NoProblem => Status::Unknown,
            Standing::Unusable => Status::Error,
            Standing::Unexpected
            | Standing::Gapped
            | Standing::Rejected
            | Standing::NoCertificate
            | Standing::Orphaned => Status::Failed,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Standing::Verified => "Verified",
            Standing::Incomplete => "Incomplete",
            Standing::Allowed => "Passed",
            Standing::Unexpected | Standing::Gapped | Standing::Orphaned => "Failed",
            Standing::Rejected => "Rejected",
            Standing::NoCertificate | Standing::NoProblem | Standing::Unusable => "Not checked",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Standing::Verified => "the certificate proves every answer",
            Standing::Incomplete => "the certificate leaves a query open",
            Standing::Allowed => "each answer is proved, and a query is left open as allowed",
            Standing::Unexpected => "an answer is not the one that is expected",
            Standing::Gapped => "the solver may have been given a goal that has no answer",
            Standing::Rejected => "the certificate does not prove what it claims",
            Standing::NoCertificate => "the certificate is missing",
            Standing::NoProblem | Standing::Orphaned => "the problem is missing",
            Standing::Unusable => "the input is unreadable, ill-formed or past a limit",
        }
    }
}

type Fault = (Standing, String);

/// The contents of a pair.
pub(super) struct Files {
    pub problem: Result<String, Fault>,
    pub certificate: Result<Certificate, Fault>,
    /// Of the problem and of the certificate, if they can be read.
    pub digests: [Option<Digest>; 2],
}

impl Files {
    pub fn read(pair: &Pair, limits: &Limits) -> Files {
        let read = |path: &Path, if_missing, advice| match path.symlink_metadata().is_err()
            && is_missing(path)
        {
            true => Err((if_missing, format!("{} is missing; {advice}", shown(path)))),
            false => files::read(path, limits).map_err(|message| (Standing::Unusable, message)),
        };
        let problem = match pair.lost_problem(limits) {
            Some(message) => Err((Standing::Orphaned, message)),
            None => read(&pair.problem, Standing::NoProblem, "name the problem with --problem"),
        };
        let certificate =
            read(&pair.certificate, Standing::NoCertificate, "`nocert solve` writes it");
        let text = |bytes| {
            files::problem_text(&pair.problem, bytes).map_err(|error| (Standing::Unusable, error))
        };
        let damaged =
            |error| (Standing::Rejected, format!("{}: {error}", shown(&pair.certificate)));
        Files {
            digests: [&problem, &certificate].map(|bytes| bytes.as_deref().ok().map(Digest::of)),
            problem: problem.and_then(text),
            certificate: certificate.and_then(|bytes| Certificate::decode(&bytes).map_err(damaged)),
        }
    }
}

pub(super) struct Audit<'a> {
    pub pair: &'a Pair,
    pub gate: &'a Gate,
    pub digests: [Option<Digest>; 2],
    pub standing: Standing,
    /// The answers, or what is wrong.
    pub message: String,
    /// One for each query, or none unless the whole certificate holds.
    pub verdicts: Vec<Verdict>,
    /// The query at which the check stopped.
    pub stopped_at: Option<usize>,
    /// What an auditor should know of the problem's text.
    pub notes: Vec<String>,
}

impl<'a> Audit<'a> {
    pub fn new(pair: &'a Pair, files: &Files, gate: &'a Gate, limits: Limits) -> Audit<'a> {
        let (mut run, mut stopped_at) = (Run::default(), None);
        let (standing, message) = match (&files.problem, &files.certificate) {
            (Err(fault), _) => fault.clone(),
            (Ok(text), Err((standing, message))) => {
                (*standing, pair.lost_certificate(text).unwrap_or_else(|| message.clone()))
            }
            (Ok(text), Ok(Certificate { entries, ending })) => {
                match check_run(text, entries.iter(), *ending, limits, Details::default()) {
                    Ok(found) => {
                        run = found;
                        judge(gate, &run)
                    }
                    Err(CheckError::Problem(error)) => {
                        (Standing::Unusable, error.render(&shown(&pair.problem), text))
                    }
                    Err(error @ CheckError::Rejected { query, .. }) => {
                        stopped_at = Some(query);
                        (Standing::Rejected, error.to_string())
                    }
                    Err(error) => (Standing::Unusable, error.to_string()),
                }
            }
        };
        let (digests, notes, verdicts) = (files.digests, gate.notes(&run), run.verdicts);
        Audit { pair, gate, digests, standing, message, verdicts, stopped_at, notes }
    }

    /// How many queries have this verified answer, or are `unknown`.
    pub fn count(&self, answer: &str) -> usize {
        self.verdicts.iter().filter(|verdict| verdict.finding.answer() == answer).count()
    }
}

fn judge(gate: &Gate, run: &Run) -> (Standing, String) {
    let (status, message) = gate.judge(run);
    let is_open = run.verdicts.iter().any(|verdict| verdict.finding.answer() == "unknown");
    let standing = match status {
        Status::Passed if is_open => Standing::Allowed,
        Status::Passed => Standing::Verified,
        Status::Unknown => Standing::Incomplete,
        Status::Error => Standing::Unusable,
        Status::Failed if !run.gaps.is_empty() => Standing::Gapped,
        Status::Failed if run.unread_query.is_some() && gate.expect.is_some() => Standing::Gapped,
        Status::Failed => Standing::Unexpected,
    };
    (standing, message)
}
