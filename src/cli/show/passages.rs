//! The parts of a problem's text that a claim is about: some premises, and the definitions that
//! they lead to.

use nocert_checker::smtlib::{Query, Span};
use rustc_hash::FxHashSet;

use super::reading::Source;

/// How many premises stand beside a model, and how many definitions are followed.
const MOST_PREMISES: usize = 30;
const MOST_DEFINITIONS: usize = 30;

#[derive(Default)]
pub(super) struct Passages {
    pub premises: Vec<Span>,
    /// The commands that define the names in those, and in these in turn. The nearest come first.
    pub definitions: Vec<Span>,
    /// How many earlier premises are left out.
    pub omitted: usize,
}

impl Passages {
    pub fn new(source: &Source, premises: Vec<Span>) -> Passages {
        // The goal comes last, so its definitions are followed first.
        let mut pending = Vec::from_iter(premises.iter().rev().copied());
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        let most = premises.len() + MOST_DEFINITIONS;
        while let Some(&span) = pending.get(next).filter(|_| pending.len() < most) {
            let names = tokens(source.text, span).map(|token| name(token.of(source.text)));
            let defined = names.filter_map(|name| source.definitions.get(name));
            pending.extend(defined.filter(|definition| seen.insert(definition.start)));
            next += 1;
        }
        let definitions = pending[premises.len()..most.min(pending.len())].to_vec();
        Passages { premises, definitions, omitted: 0 }
    }

    /// The last premises of the query.
    pub fn last(source: &Source, query: &Query) -> Passages {
        let all = source.reader.assertions().iter().chain(&query.assumptions);
        let omitted = all.clone().count().saturating_sub(MOST_PREMISES);
        let premises = all.skip(omitted).map(|premise| premise.span).collect();
        Passages { omitted, ..Passages::new(source, premises) }
    }
}

/// A symbol without its bars.
pub(super) fn name(symbol: &str) -> &str {
    symbol.trim_matches('|')
}

/// The parentheses, symbols and literals in a span of a problem that the reader has accepted.
pub(super) fn tokens(text: &str, span: Span) -> impl Iterator<Item = Span> {
    let mut rest = span.of(text);
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let start = span.end - rest.len() as u32;
            let first = rest.chars().next()?;
            let length = match first {
                '(' | ')' => Some(1),
                '|' | '"' => rest[1..].find(first).map(|inside| inside + 2),
                ';' => rest.find(['\n', '\r']),
                _ => rest.find(|c: char| c.is_whitespace() || "()|\";".contains(c)),
            };
            rest = &rest[length.unwrap_or(rest.len())..];
            if first != ';' {
                return Some(Span { start, end: span.end - rest.len() as u32 });
            }
        }
    })
}

#[test]
fn tokens_keep_quoted_text_whole_and_skip_comments() {
    let text = "x (f |a ; b| ; g\n\"(é\" é)";
    let found = tokens(text, Span { start: 1, end: text.len() as u32 });
    let found: Vec<&str> = found.map(|token| token.of(text)).collect();
    assert_eq!(found, ["(", "f", "|a ; b|", "\"(é\"", "é", ")"]);
}
