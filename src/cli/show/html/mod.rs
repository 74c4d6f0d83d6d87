//! `nocert show --html`: one page for an auditor, about a certificate or a folder of them.
//!
//! The page opens with the checker's verdict on the very bytes that it shows. It has no script and
//! loads nothing. All markup is built with `maud`, which escapes whatever is not a literal of a
//! template, so a name from a problem stays text.

mod audit;
mod findings;
mod folder;
mod minimality;
mod model;
mod page;
mod proof;
mod query;
mod source;
mod svg;
mod values;
mod verdict;

use std::path::Path;

use maud::Markup;
use nocert_checker::command::pairs::Pair;
use nocert_checker::command::report::Status;
use nocert_checker::files::{has_extension, shown};

use super::Args;
use crate::cli::save::Destination;
use crate::cli::{Ending, terminal};
use audit::{Audit, Files};
use page::Page;
pub(super) use verdict::flags;

/// A finished page, and what the terminal is told of it.
struct Report {
    page: Markup,
    status: Status,
    message: String,
}

pub(super) fn run(args: &Args, path: &Path) -> Ending {
    if has_extension(path, "smt2") || has_extension(path, "ncert") {
        return Err(format!("--html would overwrite {}; give it a name for the page", shown(path)));
    }
    let destination = Destination::new(path.into(), None)?;
    let report = match args.path.is_dir() {
        true if args.problem.is_some() || args.query.is_some() => {
            return Err("--problem and --query take one certificate, not a folder".into());
        }
        true => folder::report(&args.path, &args.gate, args.limits)?,
        false => {
            let pair = audit::named(&args.path, args.problem.as_deref())?;
            for input in [&pair.problem, &pair.certificate] {
                Destination::new(path.into(), Some(input))?;
            }
            single(&pair, args)?
        }
    };
    destination.write(report.page.into_string().as_bytes())?;
    match report.status {
        Status::Passed => terminal::note(&format!("verified: {}", report.message)),
        status => terminal::complain(status, &report.message),
    }
    terminal::note(&format!("report: {destination}"));
    Ok(report.status)
}

fn single(pair: &Pair, args: &Args) -> Result<Report, String> {
    let files = Files::read(pair, &args.limits);
    if let Ok(certificate) = &files.certificate {
        args.check_query(certificate)?;
    }
    let audit = Audit::new(pair, &files, &args.gate, args.limits);
    let page = Page::for_file(args.limits);
    let picked = args.query.map(|number| number as usize);
    let body = query::all(&page, &audit, &files, picked);
    let title = format!("{}: {}", audit.standing.label(), shown(&pair.problem));
    Ok(Report {
        page: page::document(&title, verdict::opening(&page, &audit), body),
        status: audit.standing.status(),
        message: audit.message,
    })
}
