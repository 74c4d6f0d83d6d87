//! What a problem and its certificate show of a whole run, beyond the answer to each query: whether
//! the solver was given a goal that is not among those queries.

use nocert_certs::Ending;

use crate::Verdict;
use crate::smtlib::{Span, is_unprintable, printable};

/// What a transcript has in place of a refused command that could bear on a goal.
pub const REFUSED: &str = "; nocert refused a command here:";
/// What it has in place of a refused option, or a refused request for information.
pub const DECLINED: &str = "; nocert refused a request here:";
/// What it has where the solver gave up on its input.
pub const STOPPED: &str = "; nocert stopped here:";

/// The verdicts of a problem's queries, and all else that a gate has to know.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub verdicts: Vec<Verdict>,
    /// Each reason to think that a goal is missing from the verdicts, or is not as it was given.
    pub gaps: Vec<String>,
    /// What an auditor should know of the problem's text.
    pub notes: Vec<String>,
    /// How many commands of a transcript were refused, of either kind.
    pub refused: usize,
    /// The line of the first query after `exit`.
    pub unread_query: Option<usize>,
}

/// What the problem has after its last query.
#[derive(Clone, Copy, Default)]
pub struct Tail {
    /// Where its first assertion begins.
    pub assertion: Option<usize>,
    /// Where the text that is not read begins, after an `exit`.
    pub exit: Option<usize>,
}

impl Run {
    pub fn new(text: &str, verdicts: Vec<Verdict>, tail: Tail, ending: Ending) -> Run {
        let mut notes = Vec::new();
        if let Some(at) = text.find(|c| is_unprintable(c) && !"\n\t".contains(c)) {
            let line = line(text, at);
            notes.push(format!("line {line} has a control character, which can hide text"));
        }
        notes.extend(remark(text, DECLINED, "refused an option or a request"));
        if let Some(at) = tail.assertion {
            notes.push(format!("no query follows the assertion at line {}", line(text, at)));
        }
        let unread_query = tail.exit.and_then(|exit| unread_query(text, exit));
        let refused = text.matches(REFUSED).count() + text.matches(DECLINED).count();
        Run { verdicts, gaps: gaps(text, ending), notes, refused, unread_query }
    }
}

/// What the comments of a transcript say of lost goals, or else what its certificate says.
pub fn gaps(text: &str, ending: Ending) -> Vec<String> {
    let mut gaps = Vec::from_iter(remark(text, REFUSED, "refused a command"));
    gaps.extend(remark(text, STOPPED, "stopped early"));
    if gaps.is_empty() {
        gaps.extend(shortfall(ending).map(String::from));
    }
    gaps
}

/// The first of the comments that begin so, in words, with how many more there are.
fn remark(text: &str, start: &str, what: &str) -> Option<String> {
    // Most texts have none, and `contains` is far quicker than `find`.
    let at = text.contains(start).then(|| text.find(start))??;
    let comment = text[at + start.len()..].lines().next().unwrap_or_default();
    let cause = printable(comment.split("; nocert ").next().unwrap_or_default().trim());
    let first = format!("the solver {what} at line {} ({cause})", line(text, at));
    Some(match text.matches(start).count() {
        1 => first,
        all => format!("{first}, and {} more", all - 1),
    })
}

fn line(text: &str, at: usize) -> usize {
    Span { start: at as u32, end: 0 }.position(text).0
}

/// What such an ending means for the run, unless it is complete.
pub fn shortfall(ending: Ending) -> Option<&'static str> {
    match ending {
        Ending::Complete => None,
        Ending::Interrupted => Some(
            "the solver stopped early, with input still to do: it was killed or could not write",
        ),
        Ending::Lossy => {
            Some("a solver of this run refused a command, stopped early or could not write")
        }
    }
}

/// The line of the first `check-sat` from this place on that is in no comment, string or quoted
/// symbol. The text need not be well formed.
pub fn unread_query(text: &str, from: usize) -> Option<usize> {
    let mut closer = None;
    for (at, &byte) in text.as_bytes().iter().enumerate().skip(from) {
        match (closer, byte) {
            (Some(b'\n'), b'\r') => closer = None,
            (Some(awaited), _) => closer = Some(awaited).filter(|_| byte != awaited),
            (None, b';') => closer = Some(b'\n'),
            (None, b'"' | b'|') => closer = Some(byte),
            (None, _) if text.as_bytes()[at..].starts_with(b"check-sat") => {
                return Some(line(text, at));
            }
            (None, _) => {}
        }
    }
    None
}
