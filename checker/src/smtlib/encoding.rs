//! From bytes to text. A file may be saved in many ways, but not in a mixture that hides a meaning.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::source::{ReadError, Span};

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with a line feed.
///
/// A byte that is not part of valid UTF-8 is read as Latin-1. It is an error if that, or a mixture
/// of line ends, could change what the text means.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks::<2>();
        let text = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)));
        let text = text.collect::<Result<String, _>>().ok().filter(|_| rest.is_empty());
        text.map(String::into_bytes).ok_or("the file looks like UTF-16, but is not valid UTF-16")
    };
    let mut bytes = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("the file is in UTF-32; save it as UTF-8".into());
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes)?,
        _ => bytes,
    };
    bytes.drain(..if bytes.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 });
    if !bytes.contains(&b'\r') && str::from_utf8(&bytes).is_ok() {
        return String::from_utf8(bytes).map_err(|error| error.to_string());
    }
    Decoder::default().decode(&bytes).map_err(|(before, cause)| {
        let (line, column) = Span { start: before.len() as u32, end: 0 }.position(&before);
        format!("line {line} column {column}: {cause}")
    })
}

/// Refuses in text that was not decoded here what [`decode`] would refuse.
pub(crate) fn refuse_mixtures(text: &str) -> Result<(), ReadError> {
    let found = text.contains('\r').then(|| Decoder::default().find_mixture(text.as_bytes()));
    let error = |(at, cause)| ReadError::new(Span { start: at as u32, end: at as u32 + 1 }, cause);
    found.flatten().map(error).map_or(Ok(()), Err)
}

/// Decodes one script, whole or in pieces that each hold whole commands.
#[derive(Clone, Default)]
pub struct Decoder {
    /// The bytes of each quoted symbol that could be written with others.
    spellings: FxHashMap<String, Vec<u8>>,
    /// Whether a line feed has ended a line that more text follows.
    has_line_feeds: bool,
}

impl Decoder {
    /// The error is the text up to a mixture, and the cause.
    pub fn decode(&mut self, bytes: &[u8]) -> Result<String, (String, &'static str)> {
        match self.find_mixture(bytes) {
            Some((at, cause)) => Err((text(&bytes[..at]).into(), cause)),
            None => Ok(text(bytes).into()),
        }
    }

    fn find_mixture(&mut self, bytes: &[u8]) -> Option<(usize, &'static str)> {
        self.has_line_feeds |= bytes.trim_ascii_end().contains(&b'\n');
        let until = |from: usize, ends: &[u8]| {
            from + bytes[from..].iter().take_while(|b| !ends.contains(b)).count()
        };
        let mut start = until(0, b"|\";");
        while let Some(&opener) = bytes.get(start) {
            let end =
                until(start + 1, if opener == b';' { b"\r\n" } else { &bytes[start..=start] });
            let inside = &bytes[start + 1..end];
            if opener == b';' && self.has_line_feeds && bytes.get(end) == Some(&b'\r') {
                let rest = bytes[end..].iter().find(|byte| !b" \t\r".contains(byte));
                if rest.is_some_and(|byte| !b"\n;".contains(byte)) {
                    return Some((end, HIDDEN));
                }
            } else if opener == b'|' && inside.iter().any(|byte| !(b' '..=b'~').contains(byte)) {
                let first = self.spellings.entry(text(inside).into()).or_insert(inside.into());
                if first != inside {
                    return Some((start, TWO_SPELLINGS));
                }
            }
            start = until((end + 1).min(bytes.len()), b"|\";");
        }
        None
    }
}

const HIDDEN: &str = "a lone carriage return ends this comment, but other solvers read on to the \
    line feed; save the file with one kind of line end";
const TWO_SPELLINGS: &str = "this name differs from an earlier one only in its line ends or its \
    encoding; save the file with one kind of each";

fn text(bytes: &[u8]) -> Cow<'_, str> {
    let text = str::from_utf8(bytes).map(Cow::from).unwrap_or_else(|_| {
        let latin1 = |&byte: &u8| char::from(byte);
        let chunks = bytes.utf8_chunks();
        chunks.flat_map(|c| c.valid().chars().chain(c.invalid().iter().map(latin1))).collect()
    });
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}
