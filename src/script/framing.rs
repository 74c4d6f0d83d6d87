//! Cuts text into pieces by its parentheses, without waiting for anything after one. A piece is a
//! command or some stray text, with the spaces and comments before it.

use super::Role;

/// How far a piece has come.
#[derive(Default)]
pub(crate) struct Frame {
    depth: usize,
    /// The byte that ends the string, quoted symbol or comment that is open.
    closer: Option<u8>,
    /// Whether there is text outside all parentheses.
    is_stray: bool,
    /// Whether its last parenthesis has come.
    is_closed: bool,
}

impl Frame {
    /// How many of these next bytes are the rest of the piece, if it ends among them.
    pub fn end(&mut self, bytes: &[u8]) -> Option<usize> {
        bytes.iter().enumerate().find_map(|(at, &byte)| Some(at + self.ends(byte)?))
    }

    /// Whether it has more than spaces and comments so far.
    pub fn is_begun(&self) -> bool {
        self.is_cut() || self.is_stray
    }

    /// Whether a command is open.
    pub fn is_cut(&self) -> bool {
        self.depth > 0
    }

    /// The role of the piece, which has these bytes and gets no more.
    pub fn role(&self, bytes: &[u8]) -> Role {
        if self.is_begun() {
            Role::Other
        } else if self.is_closed {
            Role::of(&String::from_utf8_lossy(bytes))
        } else {
            // The spaces and comments at the end of the text ask for nothing.
            Role::Request
        }
    }

    /// `Some(1)` if the piece ends with this byte, and `Some(0)` if it ends before it.
    fn ends(&mut self, byte: u8) -> Option<usize> {
        match (self.closer, byte) {
            (Some(b'\n'), b'\r') => self.closer = None,
            (Some(closer), _) => self.closer = self.closer.filter(|_| byte != closer),
            (_, b'(' | b';' | b'\n' | b'\r') if self.is_stray => return Some(0),
            (_, b';') => self.closer = Some(b'\n'),
            (_, b'(') => self.depth += 1,
            (_, b')') if self.depth <= 1 => {
                (self.depth, self.is_closed) = (0, true);
                return Some(1);
            }
            (_, b')') => self.depth -= 1,
            _ if self.depth == 0 => self.is_stray |= !byte.is_ascii_whitespace(),
            (_, b'"' | b'|') => self.closer = Some(byte),
            _ => {}
        }
        None
    }
}
