//! Checks one problem against one certificate, and holds the verdicts against what was expected.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Instant;

use nocert_certs::{Decoder, Digest};
use serde_json::json;

use super::files::{self, shown};
use super::report::{Outcome, Status, counted};
use super::{CheckArgs, batch, findings};
use crate::smtlib::{Span, is_unprintable};
use crate::{CheckError, Limits, Verdict};

/// A problem, and its certificate if the command line names one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub problem: PathBuf,
    pub certificate: Option<PathBuf>,
}

/// Why a file does not pass.
type Fault = (Status, String);

struct Verified {
    verdicts: Vec<Verdict>,
    /// Of the problem and of the certificate.
    digests: [Digest; 2],
    /// What an auditor should know of the problem's text.
    notes: Vec<String>,
    refused: usize,
}

/// What a transcript has in place of a command that the solver refused.
pub const REFUSED: &str = "; nocert refused a command here:";

/// What an auditor should know of the problem's text.
pub fn notes(text: &str) -> Vec<String> {
    let line = |at: usize| Span { start: at as u32, end: 0 }.position(text).0;
    let hidden = text.find(|c| is_unprintable(c) && !"\n\t".contains(c));
    let hidden =
        hidden.map(|at| format!("line {} has a control character, which can hide text", line(at)));
    let refused = text.find(REFUSED).map(|at| {
        let commands = counted(text.matches(REFUSED).count(), "command was", "commands were");
        format!("{commands} refused by the solver, the first at line {}", line(at))
    });
    hidden.into_iter().chain(refused).collect()
}

/// What checking a pair found.
pub(super) struct Audit {
    pub outcome: Outcome,
    /// What an auditor reads, if the certificate holds.
    pub account: Option<String>,
}

impl Pair {
    fn certificate(&self) -> PathBuf {
        self.certificate.clone().unwrap_or_else(|| files::certificate_path(&self.problem))
    }

    fn verify(&self, limits: Limits) -> Result<Verified, Fault> {
        let unusable = |message| (Status::Error, message);
        let bytes = files::read(&self.problem, &limits).map_err(unusable)?;
        let problem_digest = Digest::of(&bytes);
        let text = files::problem_text(&self.problem, bytes).map_err(unusable)?;
        let path = self.certificate();
        if self.certificate.is_none() && path.try_exists().is_ok_and(|exists| !exists) {
            let cause = match text.contains(REFUSED) {
                true => "the solver refused a command, and the transcript may have no query",
                false => "`nocert solve` writes it",
            };
            let message = format!("{} is missing; {cause}", shown(&path));
            return Err((Status::Failed, message));
        }
        let bytes = files::read(&path, &limits).map_err(unusable)?;
        let digests = [problem_digest, Digest::of(&bytes)];
        let damaged = |error| (Status::Failed, format!("{}: {error}", shown(&path)));
        let (entries, mut fault) = (Decoder::new(&bytes).map_err(damaged)?, None);
        let entries = entries.map_while(|entry| entry.map_err(|error| fault = Some(error)).ok());
        let verdicts = crate::verifier::check_entries(&text, entries, limits);
        fault.map_or(Ok(()), |error| Err(damaged(error)))?;
        let verdicts = verdicts.map_err(|error| match error {
            CheckError::Problem(error) => unusable(error.render(&shown(&self.problem), &text)),
            CheckError::Rejected { .. } => (Status::Failed, error.to_string()),
            _ => unusable(error.to_string()),
        })?;
        let (notes, refused) = (notes(&text), text.matches(REFUSED).count());
        Ok(Verified { verdicts, digests, notes, refused })
    }

    /// Gives up waiting at the time limit, even for a file that cannot be read to its end. The
    /// deadline then ends the work too.
    fn verify_in_time(&self, args: &CheckArgs) -> Result<Verified, Fault> {
        let Some(timeout) = args.timeout else { return self.verify(args.limits) };
        let deadline = Instant::now() + timeout;
        let limits = Limits { deadline: Some(deadline), ..args.limits };
        let (pair, (sender, receiver)) = (self.clone(), mpsc::channel());
        let builder = std::thread::Builder::new().stack_size(batch::STACK_SIZE);
        builder
            .spawn(move || sender.send(pair.verify(limits)).ok())
            .map_err(|error| (Status::Error, format!("cannot start a thread: {error}")))?;
        let found = receiver.recv_timeout(timeout).ok();
        found.filter(|found| found.is_ok() || Instant::now() < deadline).unwrap_or_else(|| {
            Err((Status::Unknown, "the check did not finish in time; raise --timeout".into()))
        })
    }

    pub fn audit(&self, args: &CheckArgs) -> Audit {
        let start = Instant::now();
        let mut fields = json!({"valid": false, "queries": []});
        fields["certificate"] = json!(self.certificate().to_string_lossy());
        let ((status, message), account) = match self.verify_in_time(args) {
            Err(fault) => (fault, None),
            Ok(Verified { verdicts, digests, notes, refused }) => {
                fields["valid"] = json!(verdicts.iter().all(|v| v.finding.answer() != "unknown"));
                fields["queries"] = verdicts.iter().map(findings::json).collect();
                let [problem, certificate] = digests.map(|digest| digest.to_string());
                fields["sha256"] = json!({"problem": problem, "certificate": certificate});
                let mut judged = judge(&verdicts, args.expect.as_deref(), args.require_minimal);
                judged.1.extend(notes.iter().map(|note| format!("; {note}")));
                (fields["notes"], fields["refused"]) = (json!(notes), json!(refused));
                (judged, Some(self.account(&verdicts, digests, &notes)))
            }
        };
        let fields = fields.as_object().cloned().unwrap_or_default();
        let outcome =
            Outcome { file: self.problem.clone(), status, message, time: start.elapsed(), fields };
        Audit { outcome, account }
    }

    fn account(&self, verdicts: &[Verdict], digests: [Digest; 2], notes: &[String]) -> String {
        let (mut lines, mut records) = (Vec::new(), BTreeMap::new());
        for (number, verdict) in (1..).zip(verdicts) {
            let finding = findings::describe(verdict);
            lines.push(format!("query {number} (line {}): {finding}", verdict.line));
            for (theory, count) in &verdict.records {
                *records.entry(theory).or_insert(0) += count;
            }
        }
        let records: Vec<_> = records.iter().map(|(theory, n)| format!("{n} {theory}")).collect();
        let records = if records.is_empty() { "none".into() } else { records.join(", ") };
        lines.extend(notes.iter().map(|note| format!("note: {note}")));
        lines.push(format!("records: {records}"));
        lines.push(format!("sha256: {}  {}", digests[0], shown(&self.problem)));
        lines.push(format!("sha256: {}  {}", digests[1], shown(&self.certificate())));
        lines.join("\n  ")
    }
}

/// The first of the worst faults among the queries, or else their answers.
pub fn judge(verdicts: &[Verdict], expect: Option<&str>, require_minimal: bool) -> Fault {
    let faults = (1..).zip(verdicts).filter_map(|(number, verdict)| {
        let (status, fault) = unmet(verdict, expect, require_minimal)?;
        Some((status, format!("query {number} (line {}): {fault}", verdict.line)))
    });
    faults.min_by_key(|fault| std::cmp::Reverse(fault.0)).unwrap_or_else(|| {
        let sat = verdicts.iter().filter(|verdict| verdict.finding.answer() == "sat").count();
        let answers = match verdicts {
            [only] => findings::describe(only),
            all => {
                let queries = counted(all.len(), "query", "queries");
                format!("{queries}, {sat} sat and {} unsat", all.len() - sat)
            }
        };
        (Status::Passed, answers)
    })
}

/// How a verdict falls short. The expected answer is `expect`, or else the query's `:status`.
fn unmet(verdict: &Verdict, expect: Option<&str>, require_minimal: bool) -> Option<Fault> {
    let answer = verdict.finding.answer();
    let (source, expected) = match expect {
        Some(_) => ("--expect", expect),
        None => ("its :status", verdict.status.as_deref()),
    };
    match expected {
        _ if answer == "unknown" => Some((Status::Unknown, findings::describe(verdict))),
        Some(expected @ ("sat" | "unsat")) if expected != answer => {
            Some((Status::Failed, format!("the answer is {answer}, but {source} is {expected}")))
        }
        _ if require_minimal && !findings::is_minimal(&verdict.finding) => {
            Some((Status::Failed, "the model is not proved minimal".into()))
        }
        _ => None,
    }
}
