//! `nocert show`: a certificate as a worked proof, in the names of its problem.
//!
//! `account` turns an entry into plain data, which is the JSON form, and `text` lays that out.
//! Nothing here verifies anything.

mod account;
mod derivation;
mod proof;
mod reasons;
mod shelf;
mod text;

use std::path::{Path, PathBuf};

use nocert_certs::{Certificate, Entry};
use nocert_checker::Limits;
use nocert_checker::command::files::{self, shown};
use nocert_checker::command::report::{Status, counted};
use nocert_checker::smtlib::{Command, Note, Query, Reader, Span, printable};
use serde_json::json;

use super::{Ending, terminal};
use crate::print::VariableNames;
use account::Account;
use proof::Steps;

pub(super) const HELP: &str = "Examples:
  nocert show queue.smt2.ncert                         a small proof whole, a large one in summary
  nocert show queue.smt2.ncert --query 2 --all         every step for one query
  nocert show queue.smt2.ncert --query 2 --record 17   one record, as a rejection numbers it";

/// With more queries than this, only a line for each is shown unless more is asked for.
const FEW_QUERIES: usize = 5;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A certificate, or a problem whose certificate lies beside it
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
    #[command(flatten)]
    limits: Limits,
}

/// The problem of the certificate, which knows the lines of its assertions.
struct Source {
    path: PathBuf,
    text: String,
    reader: Reader,
    line_ends: Vec<u32>,
}

impl Source {
    fn read(path: PathBuf, limits: Limits) -> Result<Source, String> {
        let text = files::read_problem(&path, &limits)?;
        let line_ends = text.match_indices('\n').map(|(at, _)| at as u32).collect();
        Ok(Source { path, text, reader: Reader::new(limits), line_ends })
    }

    /// The next query, if it is the one that the entry answers. On the way it notes the names of
    /// variables, which a certificate of version 1 does not have.
    fn query(&mut self, entry: &Entry, names: &mut VariableNames) -> Option<Query> {
        loop {
            if let (Command::Query(query), _) = self.reader.next_command(&self.text).ok()?? {
                return Some(query).filter(|query| query.digest == entry.query);
            }
            for note in &self.reader.notes {
                if let Note::Quantifier(forall, spans) = note {
                    let written = spans.iter().map(|span| span.of(&self.text));
                    names.add_lookalike(&self.reader.terms, *forall, written);
                }
            }
        }
    }

    fn line(&self, span: Span) -> usize {
        self.line_ends.partition_point(|&end| end < span.start) + 1
    }
}

pub(super) fn run(args: &Args) -> Ending {
    let (path, beside) = paths(&args.path);
    let certificate = match Certificate::decode(&files::read(&path, &args.limits)?) {
        Ok(certificate) => certificate,
        Err(error) => return reject(&path, &error.to_string()),
    };
    let count = certificate.entries.len();
    let picked = args.query.map(|number| number as usize);
    if picked > Some(count) || (args.record.is_some() && picked.is_none() && count > 1) {
        let queries = counted(count, "query", "queries");
        return Err(format!("the certificate has {queries}; pick one with --query"));
    }
    let source = args.problem.clone().or(beside).map(|path| Source::read(path, args.limits));
    let is_brief = picked.is_none() && count > FEW_QUERIES && !args.all && !args.json;
    let steps = match args.record {
        Some(position) => Steps::One(position),
        None if args.all || args.json => Steps::All,
        None if is_brief => Steps::None,
        None => Steps::IfFew,
    };
    let accounts = match accounts(&certificate, source.transpose()?, args, steps) {
        Ok(accounts) => accounts,
        Err(reason) => return reject(&path, &reason),
    };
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

fn accounts(
    certificate: &Certificate,
    mut source: Option<Source>,
    args: &Args,
    steps: Steps,
) -> Result<Vec<Account>, String> {
    let (mut reader, mut declarations) = (Reader::new(args.limits), String::new());
    let (mut accounts, mut shelf) = (Vec::new(), shelf::Shelf::default());
    for (number, entry) in (1..=args.query.unwrap_or(u32::MAX)).zip(&certificate.entries) {
        let failed = |reason: String| format!("query {number}: {reason}");
        declarations += &entry.declarations.0;
        while reader.next_command(&declarations).map_err(|e| failed(e.message))?.is_some() {}
        let query = source.as_mut().and_then(|source| source.query(entry, &mut shelf.names));
        if let Some(stale) = source.take_if(|_| query.is_none()) {
            let message = format!("the certificate is not for {}", shown(&stale.path));
            terminal::complain(Status::Unknown, &format!("{message}, so no lines are shown"));
        }
        shelf.open(&mut reader.terms, entry).map_err(failed)?;
        if args.query.is_none_or(|picked| picked == number) {
            let place = source.as_ref().zip(query.as_ref());
            accounts.push(
                Account::new(number, entry, (&mut reader.terms, &shelf), place, steps)
                    .map_err(failed)?,
            );
        }
    }
    Ok(accounts)
}
