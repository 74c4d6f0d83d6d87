//! From a place in the text to a message.

/// A range of bytes in the decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    #[inline]
    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    pub(super) fn error(self, message: impl Into<String>) -> ReadError {
        ReadError::new(self, message)
    }

    /// The line and column of the start, from 1.
    pub fn position(self, text: &str) -> (usize, usize) {
        let before = &text[..self.start as usize];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// Why input is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// It is ill-formed, ambiguous or past a limit.
    Invalid,
    /// It names something of a theory that nocert does not decide.
    Unsupported,
}

/// Input that is ill-formed or unsupported.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    pub message: String,
    pub span: Span,
    pub kind: ErrorKind,
    /// The text ended inside a command, so more text may cure it.
    pub incomplete: bool,
}

impl ReadError {
    pub fn new(span: Span, message: impl Into<String>) -> ReadError {
        ReadError { message: message.into(), span, kind: ErrorKind::Invalid, incomplete: false }
    }

    /// The message, with the file, line, column and source line.
    pub fn render(&self, file: &str, text: &str) -> String {
        const CONTEXT: usize = 60;
        let (line, column) = self.span.position(text);
        let start = text[..self.span.start as usize].rfind('\n').map_or(0, |at| at + 1);
        let source = text[start..].lines().next().unwrap_or("").replace('\t', " ");
        let skipped = (column - 1).saturating_sub(CONTEXT);
        let before = printable(&source.chars().take(column - 1).skip(skipped).collect::<String>());
        let after = printable(&source.chars().skip(column - 1).take(CONTEXT).collect::<String>());
        let width = self.span.of(text).chars().take(after.chars().count()).count().max(1);
        let indent = " ".repeat(before.chars().count());
        let marks = "^".repeat(width);
        let gutter = " ".repeat(line.to_string().len());
        format!(
            "{}\n{gutter}--> {}:{line}:{column}\n{gutter} |\n{line} | {before}{after}\n\
             {gutter} | {indent}{marks}",
            printable(&self.message),
            printable(file),
        )
    }
}

/// The text with control and direction characters escaped, so that a terminal only shows it.
pub fn printable(text: &str) -> String {
    let shown =
        |c: char| if is_unprintable(c) { c.escape_default().collect() } else { String::from(c) };
    text.chars().map(shown).collect()
}

pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
