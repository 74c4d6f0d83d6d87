//! Bytes that move to a temporary file as they grow, so that a long proof is never whole in memory.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

/// The size of the buffer through which the file is read back.
const READ_BYTES: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct Spool {
    file: Option<File>,
    /// How many of the bytes are in the file.
    spilled: usize,
    /// Those that follow.
    pub(super) tail: Vec<u8>,
    /// Whether there was no room for a file, so that the rest stays in memory.
    is_resident: bool,
}

impl From<Vec<u8>> for Spool {
    fn from(tail: Vec<u8>) -> Spool {
        Spool { tail, ..Spool::default() }
    }
}

impl Spool {
    pub fn size(&self) -> usize {
        self.spilled + self.tail.len()
    }

    /// Moves the tail to the file, if it has this many bytes.
    #[inline]
    pub(super) fn spill_if_due(&mut self, chunk_bytes: usize) {
        if self.tail.len() >= chunk_bytes && !self.is_resident {
            self.is_resident = self.spill().is_err();
        }
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        self.file.insert(file).write_all(&self.tail)?;
        self.spilled += self.tail.len();
        self.tail.clear();
        Ok(())
    }

    /// Visits all the bytes, in pieces.
    pub fn read(&self, mut visit: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        if let Some(mut file) = self.file.as_ref() {
            let mut buffer = vec![0; READ_BYTES];
            file.rewind()?;
            for start in (0..self.spilled).step_by(READ_BYTES) {
                let chunk = &mut buffer[..READ_BYTES.min(self.spilled - start)];
                file.read_exact(chunk)?;
                visit(chunk)?;
            }
        }
        visit(&self.tail)
    }
}
