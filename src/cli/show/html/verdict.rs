//! What a page opens with: the verdict, the digests, and the command that repeats the check.

use std::path::Path;

use maud::{Markup, html};
use nocert_certs::Digest;
use nocert_checker::Limits;
use nocert_checker::command::gate::Gate;
use nocert_checker::command::report::Status;
use nocert_checker::files::shown;

use super::audit::Audit;
use super::page::{LONG, Page, clip};

/// An error in a problem has five lines: the message, its place, and the source.
const MESSAGE_LINES: usize = 8;

pub(super) fn opening(page: &Page, audit: &Audit) -> Markup {
    let standing = audit.standing;
    html! {
        (banner(standing.status(), standing.label(), standing.meaning(), message(audit)))
        (facts(page, audit))
    }
}

pub(super) fn banner(status: Status, label: &str, meaning: &str, details: Markup) -> Markup {
    html! {
        header class={ "verdict " (status.name()) } {
            h1 { (label) ": " span { (meaning) } }
            (details)
        }
    }
}

/// What the checker says, and its warnings.
pub(super) fn message(audit: &Audit) -> Markup {
    let lines = audit.message.lines().take(MESSAGE_LINES).map(|line| clip(line, LONG));
    let lines: Vec<String> = lines.collect();
    html! {
        @if let [line] = &lines[..] { p { (line) } } @else { pre { (lines.join("\n")) } }
        @for note in &audit.notes { p.warning { strong { "Note: " } (note) "." } }
    }
}

pub(super) fn facts(page: &Page, audit: &Audit) -> Markup {
    let paths = [&audit.pair.problem, &audit.pair.certificate].map(|path| path.as_path());
    html! {
        dl.facts {
            @for (at, name) in ["Problem", "Certificate"].into_iter().enumerate() {
                dt { (name) }
                dd { code { (shown(paths[at])) } (digest("SHA-256", audit.digests[at])) }
            }
            (command(&paths, audit.gate, &page.limits))
        }
    }
}

pub(super) fn digest(label: &str, digest: Option<Digest>) -> Markup {
    html! {
        span.digest {
            span { (label) " " }
            @if let Some(digest) = digest { code { (digest) } } @else { "(no file was read)" }
        }
    }
}

/// The flags that ask for this gate.
pub(in crate::cli::show) fn flags(gate: &Gate) -> Vec<String> {
    let Gate { expect, require_minimal, require_nonvacuous, allow_unknown } = gate;
    let switches = [
        ("--require-minimal", *require_minimal),
        ("--require-nonvacuous", *require_nonvacuous),
        ("--allow-unknown", *allow_unknown),
    ];
    let switches = switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0.into());
    expect.iter().map(|answer| format!("--expect {answer}")).chain(switches).collect()
}

/// The row with the command that checks these paths with the same gate and limits.
pub(super) fn command(paths: &[&Path], gate: &Gate, limits: &Limits) -> Markup {
    let numbers = |limits: &Limits| {
        [
            ("--max-file-size", limits.max_file_size),
            ("--max-nesting", limits.max_nesting),
            ("--max-digits", limits.max_digits),
            ("--max-width", limits.max_width),
            ("--max-work", limits.max_work),
        ]
    };
    let usual = numbers(&Limits::default());
    html! {
        dt { "Repeat the check" }
        dd {
            code.command {
                "nocert-check"
                @for path in paths { " " (argument(path)) }
                @for flag in flags(gate) { " " (flag) }
                @for (flag, number) in numbers(limits) {
                    @if !usual.contains(&(flag, number)) { " " (flag) " " (number) }
                }
            }
        }
    }
}

/// The path as one word of a POSIX shell, so that the command is safe to paste.
fn argument(path: &Path) -> String {
    let text = shown(path);
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    match text.chars().all(|c| c.is_ascii_alphanumeric() || "+,-./:@_".contains(c)) {
        true => text,
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
