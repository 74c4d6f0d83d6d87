//! The commands that have arrived and are not yet carried out.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::Duration;

use nocert_checker::decode;
use nocert_checker::files::shown;

use super::system;
use crate::script::{Frame, Role};

/// At least the buffer of `Stdin`, which then holds nothing back.
const CHUNK_BYTES: usize = 1 << 16;

/// A command, or a piece of stray text, with the spaces and comments before it.
pub(super) struct Piece {
    pub bytes: Vec<u8>,
    pub role: Role,
    /// Whether the stream ends inside it.
    pub is_cut: bool,
}

pub(super) struct Inbox {
    /// None for standard input.
    file: Option<File>,
    pub name: String,
    /// The most bytes in one command.
    most: u64,
    chunk: Vec<u8>,
    /// The first bytes, for as long as they do not tell whether the text is plain.
    opening: Option<Vec<u8>>,
    /// The piece that is still arriving.
    unfinished: Vec<u8>,
    frame: Frame,
    pieces: VecDeque<Piece>,
    /// How many of those are [owed](Role::is_owed).
    owed: usize,
    pub has_ended: bool,
}

impl Inbox {
    /// That of a file, or else of standard input.
    pub fn open(path: Option<&Path>, most: u64) -> Result<Inbox, String> {
        let name = path.map_or("standard input".into(), shown);
        let file = path.map(File::open).transpose();
        Ok(Inbox {
            file: file.map_err(|error| format!("cannot read {name}: {error}"))?,
            name,
            most,
            chunk: Vec::new(),
            opening: Some(Vec::new()),
            unfinished: Vec::new(),
            frame: Frame::default(),
            pieces: VecDeque::new(),
            owed: 0,
            has_ended: false,
        })
    }

    pub fn pop(&mut self) -> Option<Piece> {
        let piece = self.pieces.pop_front()?;
        self.owed -= usize::from(piece.role.is_owed());
        Some(piece)
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Whether anything has arrived that a goal could be lost with.
    pub fn owes(&self) -> bool {
        self.owed > 0
            || self.frame.is_begun()
            || self.opening.as_ref().is_some_and(|b| !b.is_empty())
    }

    /// Whether there is more to receive within this time.
    pub fn is_ready(&self, patience: Duration) -> bool {
        !self.has_ended && system::is_readable(self.file.as_ref(), patience)
    }

    /// Receives what is waiting, as far as it takes to know whether anything is owed.
    pub fn look_ahead(&mut self) -> Result<(), String> {
        while !self.owes() && self.is_ready(Duration::ZERO) {
            self.receive()?;
        }
        Ok(())
    }

    /// Waits for more of the stream.
    pub fn receive(&mut self) -> Result<(), String> {
        let mut chunk = std::mem::take(&mut self.chunk);
        chunk.resize(CHUNK_BYTES, 0);
        let count = match &mut self.file {
            Some(file) => file.read(&mut chunk),
            None => io::stdin().read(&mut chunk),
        };
        let taken = match count {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(error.to_string()),
            Ok(count) => self.take_in(&chunk[..count]),
        };
        self.chunk = chunk;
        taken.map_err(|cause| format!("cannot read {}: {cause}", self.name))
    }

    /// No bytes stand for the end of the stream.
    fn take_in(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.has_ended = bytes.is_empty();
        match self.opening.take() {
            None => self.cut(bytes),
            Some(mut opening) => {
                opening.extend(bytes);
                match opening[..] {
                    // Text in UTF-16 is a file and no dialogue, so it is read whole.
                    [0xef] | [0xef, 0xbb] | [0xfe | 0xff, ..] if !self.has_ended => {
                        self.opening = Some(opening)
                    }
                    [0xfe | 0xff, ..] => self.cut(decode(opening)?.as_bytes()),
                    [0xef, 0xbb, 0xbf, ..] => self.cut(&opening[3..]),
                    _ => self.cut(&opening),
                }
            }
        }
        if self.opening.as_ref().unwrap_or(&self.unfinished).len() as u64 > self.most {
            return Err("a command is longer than --max-file-size".into());
        } else if self.has_ended && !self.unfinished.is_empty() {
            self.close_piece();
        }
        Ok(())
    }

    fn cut(&mut self, mut bytes: &[u8]) {
        while let Some(end) = self.frame.end(bytes) {
            self.unfinished.extend(&bytes[..end]);
            self.close_piece();
            bytes = &bytes[end..];
        }
        self.unfinished.extend(bytes);
    }

    fn close_piece(&mut self) {
        let (bytes, frame) =
            (std::mem::take(&mut self.unfinished), std::mem::take(&mut self.frame));
        let role = frame.role(&bytes);
        self.owed += usize::from(role.is_owed());
        self.pieces.push_back(Piece { bytes, role, is_cut: frame.is_cut() });
    }
}
