//! Holds a verified run against what is expected of it. Only this decides that a file passes.

use std::cmp::Reverse;

use super::findings;
use super::report::{Status, counted};
use crate::run::Run;
use crate::smtlib::printable;
use crate::{Optimality, Verdict};

/// How a file fares, and its answers or its fault in words.
pub type Judgement = (Status, String);

/// What is asked beyond a verified answer to every goal.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Gate {
    /// Fail unless every query has this answer [default: each query's :status]
    #[arg(long, value_name = "ANSWER", value_parser = ["sat", "unsat"])]
    pub expect: Option<String>,
    /// Fail unless every model is proved optimal and minimal
    #[arg(long)]
    pub require_minimal: bool,
    /// Fail unless every `unsat` comes with a model of all but its goal
    #[arg(long)]
    pub require_nonvacuous: bool,
    /// Pass queries that are `unknown`, for a tool that judges its answers itself
    #[arg(long)]
    pub allow_unknown: bool,
}

impl Gate {
    /// The gaps of the run and the first of the worst faults among its queries, or else their answers.
    pub fn judge(&self, run: &Run) -> Judgement {
        let mut faults: Vec<Judgement> =
            run.gaps.iter().map(|gap| (Status::Failed, gap.clone())).collect();
        let unread = unread(run).filter(|_| self.expect.is_some());
        faults.extend(unread.map(|fault| (Status::Failed, fault)));
        let unmet = (1..).zip(&run.verdicts).filter_map(|(number, verdict)| {
            let (status, fault) = self.unmet(verdict)?;
            Some((status, format!("query {number} (line {}): {fault}", verdict.line)))
        });
        faults.extend(unmet.min_by_key(|fault| Reverse(fault.0)));
        let (statuses, messages): (Vec<Status>, Vec<String>) = faults.into_iter().unzip();
        match statuses.into_iter().max() {
            Some(worst) => (worst, messages.join("; ")),
            None => (Status::Passed, answers(&run.verdicts)),
        }
    }

    /// What an auditor should know of the run, though it does not fail for that.
    pub fn notes(&self, run: &Run) -> Vec<String> {
        let unread = unread(run).filter(|_| self.expect.is_none());
        run.notes.iter().cloned().chain(unread).chain(vacuity(&run.verdicts)).collect()
    }

    /// How a verdict falls short, if it does.
    pub fn unmet(&self, verdict: &Verdict) -> Option<Judgement> {
        let (source, expected) = match (&self.expect, &verdict.status) {
            (Some(expected), _) => ("--expect", expected.clone()),
            (None, Some(status)) => {
                ("its :status", status.trim_matches(['"', '|']).to_ascii_lowercase())
            }
            (None, None) => ("", "unknown".into()),
        };
        let answer = verdict.finding.answer();
        if !["sat", "unsat", "unknown"].contains(&expected.as_str()) {
            let fault = format!("its :status is `{expected}`; write sat, unsat or unknown");
            Some((Status::Error, printable(&fault)))
        } else if answer == "unknown" {
            (!self.allow_unknown).then(|| (Status::Unknown, findings::describe(verdict)))
        } else if expected != "unknown" && expected != answer {
            Some((Status::Failed, format!("the answer is {answer}, but {source} is {expected}")))
        } else if self.require_minimal && !findings::is_minimal(&verdict.finding) {
            let is_optimal = verdict.objectives.iter().all(|o| o.optimality == Optimality::Optimal);
            let lack = if is_optimal { "minimal" } else { "optimal" };
            Some((Status::Failed, format!("the model is not proved {lack}")))
        } else if self.require_nonvacuous && answer == "unsat" && verdict.vacuous != Some(false) {
            let fault = match verdict.vacuous {
                Some(_) => "the proof is vacuous",
                None => "there is no model of all but the goal; `solve --nonvacuous` gives one",
            };
            Some((Status::Failed, fault.into()))
        } else {
            None
        }
    }
}

/// The first query whose proof is vacuous, with how many more there are.
pub fn vacuity(verdicts: &[Verdict]) -> Option<String> {
    let mut vacuous = (1..).zip(verdicts).filter(|(_, verdict)| verdict.vacuous == Some(true));
    let (number, Verdict { line, .. }) = vacuous.next()?;
    let first =
        format!("query {number} (line {line}) is vacuous: its proof uses nothing of the goal");
    Some(match vacuous.count() {
        0 => first,
        more => format!("{first}, and so with {more} more"),
    })
}

fn unread(run: &Run) -> Option<String> {
    Some(format!("the query at line {} comes after `exit`, and has no answer", run.unread_query?))
}

fn answers(verdicts: &[Verdict]) -> String {
    if let [only] = verdicts {
        return findings::describe(only);
    }
    let queries = counted(verdicts.len(), "query", "queries");
    let count =
        |answer| verdicts.iter().filter(|verdict| verdict.finding.answer() == answer).count();
    match ["sat", "unsat", "unknown"].map(count) {
        [sat, unsat, 0] => format!("{queries}, {sat} sat and {unsat} unsat"),
        [sat, unsat, unknown] => {
            format!("{queries}, {sat} sat, {unsat} unsat and {unknown} unknown")
        }
    }
}
