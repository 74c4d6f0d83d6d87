//! The text of a problem, with the assertions that a claim is about marked, and their definitions.
//!
//! A short problem is shown whole, up to its query. Of a long one there are only those assertions.

use maud::{Markup, html};
use nocert_checker::smtlib::{Span, printable};
use rustc_hash::FxHashSet;

use super::super::passages::Passages;
use super::super::reading::Source;
use super::page::{LONG, clip};

/// A problem is short if it has no more lines and bytes than this.
const FEW_LINES: usize = 120;
const FEW_BYTES: u32 = 12_000;
const MOST_EXCERPTS: usize = 60;
/// How many bytes and lines of an assertion an excerpt has, and how many bytes on each side of it.
const EXCERPT_BYTES: u32 = 600;
const EXCERPT_LINES: usize = 8;
const CONTEXT: u32 = 40;

pub(super) struct Listing {
    pub html: Markup,
    /// The lines that a step can link to.
    pub lines: FxHashSet<usize>,
}

impl Listing {
    /// Each of `values` stands at its offset, and they are in order.
    pub fn new(
        source: &Source,
        passages: &Passages,
        values: &[(u32, String)],
        query: Span,
        anchor: &str,
    ) -> Listing {
        let definitions =
            passages.definitions.iter().take(MOST_EXCERPTS.saturating_sub(passages.premises.len()));
        let mut marks: Vec<Span> = passages.premises.iter().chain(definitions).copied().collect();
        marks.sort_unstable_by_key(|mark| mark.start);
        let is_short = query.end <= FEW_BYTES && source.line(query) <= FEW_LINES;
        let (excerpts, omitted) = match is_short {
            true => (vec![Span { start: 0, end: query.end }], &[][..]),
            false => (excerpts(source, &marks), &marks[MOST_EXCERPTS.min(marks.len())..]),
        };
        let mut lines = FxHashSet::default();
        let html = html! {
            div.source {
                @for (at, &excerpt) in excerpts.iter().enumerate() {
                    @if at > 0 && source.line(excerpt) > last_line(source, excerpts[at - 1]) + 1 { div.gap {} }
                    @for piece in pieces(source, excerpt) {
                        @let number = source.line(piece);
                        @let inside = overlapping(&marks, piece);
                        @let is_target = !inside.is_empty() && lines.insert(number);
                        div.used[!inside.is_empty()] id=[is_target.then(|| format!("{anchor}line{number}"))] {
                            span { (number) }
                            code { (line(source, piece, inside, values, piece.end == excerpt.end)) }
                        }
                    }
                }
            }
            @if !omitted.is_empty() {
                p.omitted {
                    "These are the first " (MOST_EXCERPTS) ". The others begin at lines "
                    (clip(&ranges(source, omitted), 4 * LONG)) "."
                }
            }
        };
        Listing { html, lines }
    }
}

/// The lines on which the marks begin, as `3, 7–9`.
fn ranges(source: &Source, marks: &[Span]) -> String {
    let lines: Vec<usize> = marks.iter().map(|&mark| source.line(mark)).collect();
    let range = |run: &[usize]| match (run[0], run[run.len() - 1]) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}–{last}"),
    };
    lines.chunk_by(|a, b| *b <= a + 1).map(range).collect::<Vec<_>>().join(", ")
}

fn last_line(source: &Source, span: Span) -> usize {
    source.line(Span { start: span.end, ..span })
}

/// The beginning of each mark with a little of the text around it. They do not overlap.
fn excerpts(source: &Source, marks: &[Span]) -> Vec<Span> {
    let boundary = |at: u32| (0..=at).rfind(|&at| source.text.is_char_boundary(at as usize));
    let mut excerpts: Vec<Span> = Vec::new();
    for mark in marks.iter().take(MOST_EXCERPTS) {
        let start = source.line_around(mark.start).start.max(mark.start.saturating_sub(CONTEXT));
        let last = pieces(source, *mark).take(EXCERPT_LINES).last().unwrap_or(*mark);
        let end = source.line_around(last.end).end.min(last.end + CONTEXT);
        let [start, end] =
            [start, end.min(mark.start + EXCERPT_BYTES)].map(|at| boundary(at).unwrap_or(0));
        match excerpts.last_mut() {
            Some(before) if start <= before.end => before.end = end.max(before.end),
            _ => excerpts.push(Span { start, end }),
        }
    }
    excerpts
}

/// The part of the span on each of its lines.
fn pieces(source: &Source, span: Span) -> impl Iterator<Item = Span> {
    let piece = move |start| Span { start, end: source.line_around(start).end.min(span.end) };
    let next = move |before: &Span| (before.end < span.end).then(|| piece(before.end + 1));
    std::iter::successors(Some(piece(span.start)), next)
}

fn overlapping(marks: &[Span], piece: Span) -> &[Span] {
    let rest = &marks[marks.partition_point(|mark| mark.end <= piece.start)..];
    &rest[..rest.partition_point(|mark| mark.start < piece.end)]
}

/// A piece of one line, with `…` where the line has more, or where it is the last of a longer mark.
fn line(
    source: &Source,
    piece: Span,
    marks: &[Span],
    values: &[(u32, String)],
    is_last: bool,
) -> Markup {
    let text = |start: u32, end: u32| {
        let text = Span { start, end }.of(source.text);
        let is_line_end = source.text[end as usize..].starts_with('\n');
        let text = text.strip_suffix('\r').filter(|_| is_line_end).unwrap_or(text);
        printable(&text.replace('\t', "    "))
    };
    let with_values = |start: u32, end: u32| {
        let values = &values[values.partition_point(|value| value.0 <= start)..];
        let values = &values[..values.partition_point(|value| value.0 <= end)];
        let starts = [start].into_iter().chain(values.iter().map(|value| value.0));
        html! {
            @for (start, (end, value)) in starts.zip(values) { (text(start, *end)) small.value { (value) } }
            (text(values.last().map_or(start, |last| last.0), end))
        }
    };
    let (mut parts, mut at) = (Vec::new(), piece.start);
    for mark in marks {
        let start = mark.start.max(at);
        let end = mark.end.clamp(start, piece.end);
        parts.push((text(at, start), with_values(start, end)));
        at = end;
    }
    let whole = source.line_around(piece.start);
    let rest = Span { start: piece.end, ..whole }.of(source.text);
    let cuts_mark = is_last && marks.last().is_some_and(|mark| mark.end > piece.end);
    html! {
        @if whole.start < piece.start { "… " }
        @for (plain, marked) in parts { (plain) mark { (marked) } }
        (text(at, piece.end))
        @if cuts_mark || !rest.trim_start().is_empty() { " …" }
    }
}
