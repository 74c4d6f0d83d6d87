//! From bytes to text. A file may be saved in many ways, but in none that hides a meaning.

use encoding_rs::UTF_8;
use rustc_hash::FxHashMap;

use super::source::{ReadError, Span};
use super::syntax::{Names, tokenize};
use crate::limits::Limits;

/// Decodes UTF-8, or the encoding that a byte-order mark names, and ends every line with a line feed.
///
/// It is an error if a byte that cannot be decoded, or a mixture of line ends, could change what the
/// text means.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let (text, encoding, is_lossy) = UTF_8.decode(&bytes);
    let mut text = text.into_owned();
    if is_lossy {
        ensure!(encoding == UTF_8, "the file has the mark of UTF-16, but is not valid UTF-16");
        let unmarked = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        text = settle_lost_bytes(&text, unmarked).map_err(|error| located(&error, "", &text))?;
    }
    if text.contains('\r') { Decoder::default().end_lines(&text, "") } else { Ok(text) }
}

/// Refuses in text that was not decoded here the line ends that [`decode`] would refuse.
pub(crate) fn refuse_mixtures(text: &str) -> Result<(), ReadError> {
    if text.contains('\r') { Decoder::default().refuse_mixtures(text) } else { Ok(()) }
}

/// Decodes a script in UTF-8 that comes in pieces, each of which holds whole commands.
#[derive(Clone, Default)]
pub struct Decoder {
    /// How each quoted symbol with a line end in it was first written.
    spellings: FxHashMap<String, String>,
    /// Whether a line feed has ended a line that more text follows.
    has_line_feeds: bool,
}

impl Decoder {
    /// As [`decode`], for the piece after this text. A byte-order mark has no place here.
    pub fn decode(&mut self, bytes: &[u8], before: &str) -> Result<String, String> {
        let (mut text, is_lossy) = UTF_8.decode_without_bom_handling(bytes);
        if is_lossy {
            let settled = settle_lost_bytes(&text, bytes);
            text = settled.map_err(|error| located(&error, before, &text))?.into();
        }
        self.end_lines(&text, before)
    }

    fn end_lines(&mut self, text: &str, before: &str) -> Result<String, String> {
        self.refuse_mixtures(text).map_err(|error| located(&error, before, text))?;
        Ok(with_line_feeds(text))
    }

    fn refuse_mixtures(&mut self, text: &str) -> Result<(), ReadError> {
        let bytes = text.as_bytes();
        self.has_line_feeds |= bytes.trim_ascii_end().contains(&b'\n');
        let until = |from: usize, ends: &[u8]| {
            from + bytes[from..].iter().take_while(|b| !ends.contains(b)).count()
        };
        let mut start = until(0, b"|\";");
        while let Some(&opener) = bytes.get(start) {
            let end =
                until(start + 1, if opener == b';' { b"\r\n" } else { &bytes[start..=start] });
            let inside = &text[start + 1..end];
            if opener == b';' && self.has_line_feeds && bytes.get(end) == Some(&b'\r') {
                let next = bytes[end..].iter().find(|byte| !b" \t\r".contains(byte));
                let hides_nothing = next.is_none_or(|byte| b"\n;".contains(byte));
                ensure!(hides_nothing, at: byte_at(end), "{HIDDEN}");
            } else if opener == b'|' && inside.contains(['\r', '\n']) {
                let first = self.spellings.entry(with_line_feeds(inside)).or_insert(inside.into());
                ensure!(first == inside, at: byte_at(start), "{TWO_SPELLINGS}");
            }
            start = until((end + 1).min(bytes.len()), b"|\";");
        }
        Ok(())
    }
}

const HIDDEN: &str = "a lone carriage return ends this comment, but other solvers read on to the \
    line feed; save the file with one kind of line end";
const TWO_SPELLINGS: &str = "this name differs from an earlier one only in its line ends; save \
    the file with one kind of line end";
pub(super) const NOT_UTF_8: &str =
    "convert the file to UTF-8, as `iconv -f latin1 -t utf-8` does for one in Latin-1";

/// Looks at each U+FFFD that the text has in place of bytes that are not UTF-8.
///
/// In a comment it does no harm, and in a name or a literal it is refused. A `set-info` means
/// nothing either, but its tokens are in the digest of a query, where the format has each such byte
/// as the character of that number.
fn settle_lost_bytes(text: &str, bytes: &[u8]) -> Result<String, ReadError> {
    const WIDTH: usize = char::REPLACEMENT_CHARACTER.len_utf8();
    ensure!(text.len() < 1 << 31, at: Span::default(), "a script must be shorter than 2 GiB");
    let places = bytes.utf8_chunks().scan(0, |end, chunk| {
        *end += chunk.valid().len() + WIDTH;
        Some((*end - WIDTH, chunk.invalid()))
    });
    let mut losses = places.filter(|(_, lost)| !lost.is_empty()).peekable();
    let limits = Limits { max_nesting: u32::MAX, max_digits: u32::MAX, ..Limits::default() };
    let mut settled = String::new();
    let mut copied = 0;
    let mut next = 0;
    // The reader does not get past a command that has no tokens, or past `exit`.
    while losses.peek().is_some()
        && let Ok(tokens) = tokenize(text, next, &mut Names::default(), &limits)
        && let [_, head, ..] = tokens[..]
        && head.span.of(text) != "exit"
    {
        for Span { start, end } in tokens.iter().map(|token| token.span) {
            next = end as usize;
            while let Some((at, lost)) = losses.next_if(|&(at, _)| at < next) {
                if at >= start as usize {
                    ensure!(
                        head.span.of(text) == "set-info",
                        at: byte_at(at),
                        "the byte {:#04X} in this name or literal is not UTF-8; {NOT_UTF_8}",
                        lost[0]
                    );
                    settled += &text[copied..at];
                    settled.extend(lost.iter().map(|&byte| char::from(byte)));
                    copied = at + WIDTH;
                }
            }
        }
    }
    Ok(settled + &text[copied..])
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn byte_at(at: usize) -> Span {
    Span { start: at as u32, end: at as u32 + 1 }
}

/// The error in a text that follows another, with its line and column.
fn located(error: &ReadError, before: &str, text: &str) -> String {
    let all = [before, &with_line_feeds(&text[..error.span.start as usize])].concat();
    let (line, column) = byte_at(all.len()).position(&all);
    format!("line {line} column {column}: {}", error.message)
}
