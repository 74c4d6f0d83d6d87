//! Checks one problem against one certificate, and has the gate judge what that shows.

use std::collections::BTreeMap;
use std::sync::mpsc;
use std::time::Instant;

use nocert_certs::{Decoder, Digest};
use serde_json::json;

use super::gate::Judgement;
use super::pairs::Pair;
use super::report::{Outcome, Status};
use super::{CheckArgs, batch, findings};
use crate::files::{self, shown};
use crate::run::Run;
use crate::{CheckError, Details, Limits, check_run};

struct Verified {
    run: Run,
    /// Of the problem and of the certificate.
    digests: [Digest; 2],
}

/// What checking a pair found.
pub(super) struct Audit {
    pub outcome: Outcome,
    /// What an auditor reads, if the certificate holds.
    pub account: Option<String>,
    /// The digests of the very bytes that it holds of, for the problem and for the certificate.
    pub digests: Option<[Digest; 2]>,
}

impl Pair {
    fn verify(&self, limits: Limits, details: Details) -> Result<Verified, Judgement> {
        let unusable = |message| (Status::Error, message);
        if let Some(message) = self.lost_problem(&limits) {
            return Err((Status::Failed, message));
        }
        let bytes = files::read(&self.problem, &limits).map_err(unusable)?;
        let problem_digest = Digest::of(&bytes);
        let text = files::problem_text(&self.problem, bytes).map_err(unusable)?;
        if let Some(message) = self.lost_certificate(&text) {
            return Err((Status::Failed, message));
        }
        let bytes = files::read(&self.certificate, &limits).map_err(unusable)?;
        let digests = [problem_digest, Digest::of(&bytes)];
        let damaged = |error| (Status::Failed, format!("{}: {error}", shown(&self.certificate)));
        let decoder = Decoder::new(&bytes).map_err(damaged)?;
        let ending = decoder.ending;
        let mut fault = None;
        let entries = decoder.map_while(|entry| entry.map_err(|error| fault = Some(error)).ok());
        let run = check_run(&text, entries, ending, limits, details);
        fault.map_or(Ok(()), |error| Err(damaged(error)))?;
        let run = run.map_err(|error| match error {
            CheckError::Problem(error) => unusable(error.render(&shown(&self.problem), &text)),
            CheckError::Rejected { .. } => (Status::Failed, error.to_string()),
            _ => unusable(error.to_string()),
        })?;
        Ok(Verified { run, digests })
    }

    /// Gives up waiting at the time limit, even for a file that cannot be read to its end. The
    /// deadline then ends the work too.
    fn verify_in_time(&self, args: &CheckArgs) -> Result<Verified, Judgement> {
        let details = Details { cores: args.json, models: args.model };
        let Some(timeout) = args.timeout else { return self.verify(args.limits, details) };
        let deadline = Instant::now() + timeout;
        let limits = Limits { deadline: Some(deadline), ..args.limits };
        let pair = self.clone();
        let (sender, receiver) = mpsc::channel();
        let builder = std::thread::Builder::new().stack_size(batch::STACK_SIZE);
        builder
            .spawn(move || sender.send(pair.verify(limits, details)).ok())
            .map_err(|error| (Status::Error, format!("cannot start a thread: {error}")))?;
        let found = receiver.recv_timeout(timeout).ok();
        found.filter(|found| found.is_ok() || Instant::now() < deadline).unwrap_or_else(|| {
            Err((Status::Unknown, "the check did not finish in time; raise --timeout".into()))
        })
    }

    pub(super) fn audit(&self, args: &CheckArgs) -> Audit {
        let start = Instant::now();
        let mut fields = json!({"valid": false, "queries": []});
        fields["certificate"] = json!(self.certificate.to_string_lossy());
        let verified = self.verify_in_time(args);
        let digests = verified.as_ref().ok().map(|verified| verified.digests);
        let ((status, message), account) = match verified {
            Err(fault) => (fault, None),
            Ok(Verified { run, digests }) => {
                let is_answered = run.verdicts.iter().all(|v| v.finding.answer() != "unknown");
                fields["valid"] = json!(is_answered && run.gaps.is_empty());
                fields["queries"] = run.verdicts.iter().map(findings::json).collect();
                let [problem, certificate] = digests.map(|digest| digest.to_string());
                fields["sha256"] = json!({"problem": problem, "certificate": certificate});
                fields["theories"] = json!(theories(&run));
                fields["gaps"] = json!(run.gaps);
                let notes = args.gate.notes(&run);
                fields["notes"] = json!(notes);
                fields["refused"] = json!(run.refused);
                let (status, mut message) = args.gate.judge(&run);
                message.extend(notes.iter().map(|note| format!("; {note}")));
                ((status, message), Some(self.account(&run, &notes, digests)))
            }
        };
        let fields = fields.as_object().cloned().unwrap_or_default();
        let outcome =
            Outcome { file: self.problem.clone(), status, message, time: start.elapsed(), fields };
        Audit { outcome, account, digests }
    }

    fn account(&self, run: &Run, notes: &[String], digests: [Digest; 2]) -> String {
        let mut lines = Vec::new();
        let mut records = BTreeMap::new();
        for (number, verdict) in (1..).zip(&run.verdicts) {
            let finding = findings::describe(verdict);
            lines.push(format!("query {number} (line {}): {finding}", verdict.line));
            lines.extend(findings::details(verdict).iter().map(|line| format!("  {line}")));
            for (theory, count) in &verdict.records {
                *records.entry(theory).or_insert(0) += count;
            }
        }
        let records: Vec<_> = records.iter().map(|(theory, n)| format!("{n} {theory}")).collect();
        let records = if records.is_empty() { "none".into() } else { records.join(", ") };
        lines.extend(run.gaps.iter().map(|gap| format!("gap: {gap}")));
        lines.extend(notes.iter().map(|note| format!("note: {note}")));
        lines.push(format!("records: {records}"));
        lines.push(format!("theories: {}", theories(run).join(", ")));
        lines.push(format!("sha256: {}  {}", digests[0], shown(&self.problem)));
        lines.push(format!("sha256: {}  {}", digests[1], shown(&self.certificate)));
        lines.join("\n  ")
    }
}

/// The folders of all the theories that were used. Each verdict has those of the ones before it.
fn theories(run: &Run) -> &[&'static str] {
    run.verdicts.last().map_or(&[], |verdict| &verdict.theories)
}
