//! Reads a problem and its certificate once, and has the checker judge those bytes.

use std::path::{Path, PathBuf};

use nocert_certs::{Certificate, Digest};
use nocert_checker::command::files::{self, has_extension, shown};
use nocert_checker::command::report::Status;
use nocert_checker::command::{judge, notes};
use nocert_checker::{CheckError, Limits, Verdict};

/// Where a problem and its certificate are, or should be.
pub(super) struct Pair {
    pub problem: PathBuf,
    pub certificate: PathBuf,
}

impl Pair {
    /// The pair that the command line means. It is an error if neither file is there.
    pub fn named(argument: &Path, problem: Option<&Path>) -> Result<Pair, String> {
        let (certificate, beside) = super::super::paths(argument);
        let problem = problem.map(PathBuf::from).or(beside).unwrap_or_else(|| {
            let stem = certificate.with_extension("");
            if has_extension(&stem, "smt2") { stem } else { certificate.with_extension("smt2") }
        });
        match is_missing(&problem) && is_missing(&certificate) {
            true => Err(format!("cannot read {}: there is no such file", shown(argument))),
            false => Ok(Pair { problem, certificate }),
        }
    }
}

fn is_missing(path: &Path) -> bool {
    path.try_exists().is_ok_and(|exists| !exists)
}

/// How the check of a pair came out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Verified,
    /// Some query is `unknown`, and the other answers are verified.
    Incomplete,
    /// The answers are verified, but one is not what the problem's `:status` says.
    Unexpected,
    Rejected,
    NoCertificate,
    NoProblem,
    Unusable,
}

impl Standing {
    pub fn status(self) -> Status {
        match self {
            Standing::Verified => Status::Passed,
            Standing::Incomplete | Standing::NoProblem => Status::Unknown,
            Standing::Unusable => Status::Error,
            Standing::Unexpected | Standing::Rejected | Standing::NoCertificate => Status::Failed,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Standing::Verified => "Verified",
            Standing::Incomplete => "Incomplete",
            Standing::Unexpected => "Failed",
            Standing::Rejected => "Rejected",
            Standing::NoCertificate | Standing::NoProblem | Standing::Unusable => "Not checked",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Standing::Verified => "the certificate proves every answer",
            Standing::Incomplete => "the certificate leaves a query open",
            Standing::Unexpected => "an answer is not the one that the problem expects",
            Standing::Rejected => "the certificate does not prove what it claims",
            Standing::NoCertificate => "the certificate is missing",
            Standing::NoProblem => "the problem is missing",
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
        let read = |path: &Path, if_missing, advice| match is_missing(path) {
            true => Err((if_missing, format!("{} is missing; {advice}", shown(path)))),
            false => files::read(path, limits).map_err(|message| (Standing::Unusable, message)),
        };
        let problem = read(&pair.problem, Standing::NoProblem, "name the problem with --problem");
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
    pub fn new(pair: &'a Pair, files: &Files, limits: Limits) -> Audit<'a> {
        let (mut verdicts, mut stopped_at) = (Vec::new(), None);
        let (standing, message) = match (&files.problem, &files.certificate) {
            (Err(fault), _) | (_, Err(fault)) => fault.clone(),
            (Ok(text), Ok(certificate)) => match nocert_checker::check(text, certificate, limits) {
                Ok(found) => {
                    verdicts = found;
                    match judge(&verdicts, None, false) {
                        (Status::Passed, message) => (Standing::Verified, message),
                        (Status::Unknown, message) => (Standing::Incomplete, message),
                        (_, message) => (Standing::Unexpected, message),
                    }
                }
                Err(CheckError::Problem(error)) => {
                    (Standing::Unusable, error.render(&shown(&pair.problem), text))
                }
                Err(error @ CheckError::Rejected { query, .. }) => {
                    stopped_at = Some(query);
                    (Standing::Rejected, error.to_string())
                }
                Err(error) => (Standing::Unusable, error.to_string()),
            },
        };
        let notes = files.problem.as_deref().map(notes).unwrap_or_default();
        Audit { pair, digests: files.digests, standing, message, verdicts, stopped_at, notes }
    }
}
