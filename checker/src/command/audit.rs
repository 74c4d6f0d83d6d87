//! Checks one problem against one certificate, and holds the verdicts against what was expected.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Instant;

use nocert_certs::Digest;
use serde_json::{Value, json};

use super::files::{self, shown};
use super::report::{Outcome, Status, counted};
use super::{CheckArgs, batch, findings};
use crate::{Certificate, CheckError, Limits, Verdict};

/// A problem, and its certificate if the command line names one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub problem: PathBuf,
    pub certificate: Option<PathBuf>,
}

/// Why a file does not pass.
type Fault = (Status, String);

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

    /// The verdicts, and the digests of the two files.
    fn verify(&self, limits: Limits) -> Result<(Vec<Verdict>, [Digest; 2]), Fault> {
        let unusable = |message| (Status::Error, message);
        let bytes = files::read(&self.problem, &limits).map_err(unusable)?;
        let problem_digest = Digest::of(&bytes);
        let text = files::problem_text(&self.problem, bytes).map_err(unusable)?;
        let path = self.certificate();
        if self.certificate.is_none() && path.try_exists().is_ok_and(|exists| !exists) {
            let message = format!("{} is missing; `nocert solve` writes it", shown(&path));
            return Err((Status::Failed, message));
        }
        let bytes = files::read(&path, &limits).map_err(unusable)?;
        let digests = [problem_digest, Digest::of(&bytes)];
        let certificate = Certificate::decode(&bytes)
            .map_err(|error| (Status::Failed, format!("{}: {error}", shown(&path))))?;
        drop(bytes);
        let verdicts = crate::check(&text, &certificate, limits).map_err(|error| match error {
            CheckError::Problem(error) => unusable(error.render(&shown(&self.problem), &text)),
            CheckError::Rejected { .. } => (Status::Failed, error.to_string()),
            _ => unusable(error.to_string()),
        })?;
        Ok((verdicts, digests))
    }

    /// Gives up waiting at the time limit, even for a file that cannot be read to its end. The
    /// deadline then ends the work too.
    fn verify_in_time(&self, args: &CheckArgs) -> Result<(Vec<Verdict>, [Digest; 2]), Fault> {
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
            Ok((verdicts, digests)) => {
                fields["valid"] = json!(verdicts.iter().all(|v| v.finding.answer() != "unknown"));
                fields["queries"] = verdicts.iter().map(findings::json).collect();
                let [problem, certificate] = digests.map(|digest| digest.to_string());
                fields["sha256"] = json!({"problem": problem, "certificate": certificate});
                let judged = judge(&verdicts, args.expect.as_deref(), args.require_minimal);
                (judged, Some(self.account(&verdicts, digests)))
            }
        };
        let mut outcome = Outcome::new(&self.problem, status, message);
        outcome.time = start.elapsed();
        if let Value::Object(fields) = fields {
            outcome.fields = fields;
        }
        Audit { outcome, account }
    }

    fn account(&self, verdicts: &[Verdict], digests: [Digest; 2]) -> String {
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
