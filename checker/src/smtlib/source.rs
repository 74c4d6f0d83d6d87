//! From the bytes of a file to text, and from a place in the text to a message.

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

    /// The line and column of the start, from 1.
    pub fn position(self, text: &str) -> (usize, usize) {
        let before = &text[..self.start as usize];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// Input that is ill-formed or unsupported.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    pub message: String,
    pub span: Span,
    /// The text ended inside a command, so more text may cure it.
    pub incomplete: bool,
}

impl ReadError {
    pub fn new(span: Span, message: impl Into<String>) -> ReadError {
        ReadError { message: message.into(), span, incomplete: false }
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
        let (indent, marks) = (" ".repeat(before.chars().count()), "^".repeat(width));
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
    let mut shown = String::new();
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with a line feed.
///
/// A byte that is not part of valid UTF-8 is read as Latin-1.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks::<2>();
        let text = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)));
        let text = text.collect::<Result<String, _>>().ok().filter(|_| rest.is_empty());
        text.ok_or("the file looks like UTF-16, but is not valid UTF-16")
    };
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("the file is in UTF-32; save it as UTF-8".into());
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            let chunks = error.as_bytes().utf8_chunks();
            let latin1 = |&byte: &u8| char::from(byte);
            chunks.flat_map(|c| c.valid().chars().chain(c.invalid().iter().map(latin1))).collect()
        }),
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}
