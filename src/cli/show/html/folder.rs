//! The page for a folder: every file is checked, and those that do not pass come first.

use std::cmp::Reverse;
use std::path::Path;

use maud::{Markup, html};
use nocert_checker::Limits;
use nocert_checker::command::batch::BatchArgs;
use nocert_checker::command::gate::Gate;
use nocert_checker::command::pairs::Pair;
use nocert_checker::command::report::Status;
use nocert_checker::files::shown;

use super::audit::{Audit, Files};
use super::page::{self, LONG, Page, clip, code, counted, grouped, omission};
use super::{Report, query, verdict};

/// How many files the table lists, and for how many there is a section.
const MOST_LISTED: usize = 1000;
const MOST_DETAILED: usize = 100;

pub(super) fn report(folder: &Path, gate: &Gate, limits: Limits) -> Result<Report, String> {
    let (pairs, mut audits) = (Pair::all_in(folder)?, Vec::new());
    let check =
        |&at: &usize| Audit::new(&pairs[at], &Files::read(&pairs[at], &limits), gate, limits);
    let batch = BatchArgs { jobs: None, shard: None, junit: None };
    batch.run(&Vec::from_iter(0..pairs.len()), check, |audit| audits.push(audit));
    // Among the files that pass, a verifier's user looks for the open goals and the counterexamples.
    audits.sort_by_cached_key(|audit| {
        let [is_open, has_model] = ["unknown", "sat"].map(|answer| audit.count(answer) > 0);
        Reverse((audit.standing.status(), is_open, has_model, !audit.notes.is_empty()))
    });

    let status = audits[0].standing.status();
    let passed = audits.iter().filter(|audit| audit.standing.status() == Status::Passed).count();
    let files = counted(audits.len(), "file", "files");
    let open = format!("{} of {files} not verified", grouped(audits.len() - passed));
    let (label, meaning) = match status {
        Status::Passed if audits[0].count("unknown") > 0 => (
            "Passed",
            format!("every answer in {files} is proved, and queries are left open as allowed"),
        ),
        Status::Passed => ("Verified", format!("every answer in {files} is proved")),
        Status::Unknown => ("Incomplete", open),
        Status::Error | Status::Failed => ("Failed", open),
    };
    let opening = html! {
        (verdict::banner(status, label, &meaning, totals(&audits)))
        dl.facts {
            dt { "Folder" }
            dd { code { (shown(folder)) } }
            (verdict::command(&[folder], gate, &limits))
        }
    };
    let title = format!("{label}: {}", shown(folder));
    let body = body(&Page::for_folder(limits, audits.len()), folder, &audits);
    let page = page::document(&title, opening, body);
    Ok(Report { page, status, message: meaning })
}

fn totals(audits: &[Audit]) -> Markup {
    let mut faults: Vec<(&str, usize)> = Vec::new();
    for audit in audits.iter().filter(|audit| audit.standing.status() != Status::Passed) {
        match faults.iter_mut().find(|fault| fault.0 == audit.standing.meaning()) {
            Some((_, count)) => *count += 1,
            None => faults.push((audit.standing.meaning(), 1)),
        }
    }
    let [sat, unsat, unknown] = ["sat", "unsat", "unknown"]
        .map(|answer| grouped(audits.iter().map(|audit| audit.count(answer)).sum()));
    let noted = audits.iter().filter(|audit| !audit.notes.is_empty()).count();
    html! {
        @for (meaning, count) in faults {
            p { "In " (counted(count, "file", "files")) ", " (meaning) "." }
        }
        p { "Queries: " (sat) " verified sat, " (unsat) " verified unsat, " (unknown) " unknown." }
        @if noted > 0 {
            p.warning {
                strong { "Note: " } "the checker has a warning for "
                (counted(noted, "problem", "problems")) "."
            }
        }
    }
}

fn body(page: &Page, folder: &Path, audits: &[Audit]) -> Markup {
    let name = |audit: &Audit| {
        let problem = &audit.pair.problem;
        code(&shown(problem.strip_prefix(folder).unwrap_or(problem)), LONG)
    };
    let sections = page.part(audits.iter().enumerate(), MOST_DETAILED, |(at, audit)| {
        html! {
            details.file {
                summary id={ "file" (at) } { h2 { (name(audit)) " " (badge(audit)) } }
                (details(page, audit))
            }
        }
    });
    html! {
        table.files {
            thead { tr { th { "Verdict" } th { "File" } th { "Answers" } } }
            @for (at, audit) in audits.iter().enumerate().take(MOST_LISTED) {
                tbody {
                    tr {
                        td rowspan="2" { (badge(audit)) }
                        th scope="row" {
                            @if at + sections.omitted < audits.len() {
                                a href={ "#file" (at) } { (name(audit)) }
                            } @else {
                                (name(audit))
                            }
                        }
                        td {
                            (clip(audit.message.lines().next().unwrap_or_default(), LONG))
                            @for note in &audit.notes { "; " strong { (note) } }
                        }
                    }
                    tr {
                        td colspan="2" {
                            (verdict::digest("problem", audit.digests[0]))
                            (verdict::digest("certificate", audit.digests[1]))
                        }
                    }
                }
            }
        }
        (omission(audits.len().saturating_sub(MOST_LISTED), "row", "rows"))
        p.hint { "Digests are SHA-256. Open a file below to see its models and proofs." }
        (sections.html)
        (omission(sections.omitted, "file", "files"))
    }
}

fn badge(audit: &Audit) -> Markup {
    html! { span class={ "badge " (audit.standing.status().name()) } { (audit.standing.label()) } }
}

/// The files are read again, so that only a few are in memory at a time.
fn details(page: &Page, audit: &Audit) -> Markup {
    let files = Files::read(audit.pair, &page.limits);
    html! {
        (verdict::message(audit))
        (verdict::facts(page, audit))
        @if files.digests == audit.digests {
            (query::all(page, audit, &files, None))
        } @else {
            p.warning { "These files changed after they were checked, so no more is shown." }
        }
    }
}
