//! `nocert show`: a certificate as a worked proof, in the names of its problem.
//!
//! `account` turns an entry into plain data, which is the JSON form. `text` and `html` lay that out.
//! Only `html` has anything verified, by the checker.

mod account;
mod derivation;
mod html;
mod outline;
mod passages;
mod proof;
mod reading;
mod reasons;
mod shelf;
mod text;

use std::path::{Path, PathBuf};

use nocert_certs::Certificate;
use nocert_checker::Limits;
use nocert_checker::command::gate::Gate;
use nocert_checker::command::report::{Status, counted};
use nocert_checker::files::{self, shown};
use nocert_checker::smtlib::printable;
use serde_json::json;

use super::{Ending, terminal};
use account::Account;
use proof::Steps;
use reading::Reading;

pub(super) const HELP: &str = "Examples:
  nocert show queue.smt2.ncert                         a small proof whole, a large one in summary
  nocert show queue.smt2.ncert --query 2 --all         every step for one query
  nocert show queue.smt2.ncert --query 2 --record 17   one record, as a rejection numbers it
  nocert show queue.smt2.ncert --html queue.html       check it, and write a page for an auditor
  nocert show proofs/ --html p.html --expect unsat     one page for every file under proofs/";

/// With more queries than this, only a line for each is shown unless more is asked for.
const FEW_QUERIES: usize = 5;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A certificate, or a problem whose certificate lies beside it. With --html, also a folder
    #[arg(value_name = "CERT")]
    path: PathBuf,
    /// The problem, for line numbers [default: CERT without its .ncert]
    #[arg(long, value_name = "FILE")]
    problem: Option<PathBuf>,
    /// Only this query, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    query: Option<u32>,
    /// Only this record or step, counted from 0
    #[arg(long, value_name = "N")]
    record: Option<usize>,
    /// Leave out nothing, however long it is
    #[arg(long)]
    all: bool,
    /// Print all of it as JSON
    #[arg(long)]
    json: bool,
    /// Check the certificate, and write a report as one page of HTML
    #[arg(long, value_name = "FILE", conflicts_with_all = ["record", "all", "json"])]
    html: Option<PathBuf>,
    #[command(flatten, next_help_heading = "With --html")]
    gate: Gate,
    #[command(flatten, next_help_heading = None)]
    limits: Limits,
}

impl Args {
    /// Refuses a `--query` that the certificate does not have, or the lack of one that is needed.
    fn check_query(&self, certificate: &Certificate) -> Result<(), String> {
        let count = certificate.entries.len();
        match self.query {
            Some(number) if number as usize <= count => Ok(()),
            None if self.record.is_none() || count <= 1 => Ok(()),
            _ => {
                let queries = counted(count, "query", "queries");
                Err(format!("the certificate has {queries}; pick one with --query"))
            }
        }
    }
}

pub(super) fn run(args: &Args) -> Ending {
    if let Some(page) = &args.html {
        return html::run(args, page);
    } else if let [flag, ..] = &html::flags(&args.gate)[..] {
        return Err(format!("{flag} needs --html, since only then is the certificate checked"));
    } else if args.path.is_dir() {
        return Err(format!(
            "{} is a folder; add --html FILE for a report on it",
            shown(&args.path)
        ));
    }
    let (path, beside) = paths(&args.path);
    let certificate = match Certificate::decode(&files::read(&path, &args.limits)?) {
        Ok(certificate) => certificate,
        Err(error) => return reject(&path, &error.to_string()),
    };
    args.check_query(&certificate)?;
    let (count, picked) = (certificate.entries.len(), args.query.map(|number| number as usize));
    let problem = args.problem.clone().or(beside);
    let text = problem.as_ref().map(|path| files::read_problem(path, &args.limits)).transpose()?;
    let is_brief = picked.is_none() && count > FEW_QUERIES && !args.all && !args.json;
    let steps = match args.record {
        Some(position) => Steps::One(position),
        None if args.all || args.json => Steps::All,
        None if is_brief => Steps::None,
        None => Steps::IfFew,
    };
    let queries = Vec::from_iter(picked.unwrap_or(1)..=picked.unwrap_or(count));
    let Reading { accounts, is_stale, fault, .. } =
        Reading::new(&certificate, text.as_deref(), args.limits, &queries, steps);
    if let Some(problem) = problem.filter(|_| is_stale) {
        let message = format!("the certificate is not for {}", shown(&problem));
        terminal::complain(Status::Unknown, &format!("{message}, so no lines are shown"));
    }
    if let Some(reason) = fault {
        return reject(&path, &reason);
    }
    if let Some(position) = args.record.filter(|_| !accounts.iter().any(Account::has_steps)) {
        return Err(format!("there is no record {position}"));
    }
    terminal::print(&match args.json {
        true => json!({"queries": accounts}).to_string(),
        false => text::page(&accounts, steps),
    })?;
    Ok(Status::Passed)
}

/// The certificate that the argument means, and the problem beside it.
fn paths(argument: &Path) -> (PathBuf, Option<PathBuf>) {
    if files::has_extension(argument, "smt2") {
        return (files::certificate_path(argument), Some(argument.into()));
    }
    let beside = [argument.with_extension(""), argument.with_extension("smt2")];
    let is_problem = |path: &PathBuf| path != argument && path.is_file();
    (argument.into(), beside.into_iter().find(is_problem))
}

fn reject(path: &Path, reason: &str) -> Ending {
    terminal::complain(Status::Failed, &format!("{}: {}", shown(path), printable(reason)));
    Ok(Status::Failed)
}
