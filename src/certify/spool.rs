//! Bytes that move to a temporary file as they grow, so that a long proof is never whole in memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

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
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(self.spilled as u64))?;
        file.write_all(&self.tail)?;
        self.spilled += self.tail.len();
        self.tail.clear();
        Ok(())
    }

    /// Drops the bytes from this one on.
    pub(super) fn truncate(&mut self, size: usize) {
        self.spilled = self.spilled.min(size);
        self.tail.truncate(size - self.spilled);
    }

    /// Some bytes that are all in the file, or all in memory. Those of the file go into the buffer.
    pub(super) fn slice<'a>(
        &'a self,
        range: Range<usize>,
        buffer: &'a mut Vec<u8>,
    ) -> io::Result<&'a [u8]> {
        let Some(mut file) = self.file.as_ref().filter(|_| range.start < self.spilled) else {
            return Ok(&self.tail[range.start - self.spilled..range.end - self.spilled]);
        };
        debug_assert!(range.end <= self.spilled);
        buffer.resize(range.len(), 0);
        file.seek(SeekFrom::Start(range.start as u64))?;
        file.read_exact(buffer).map(|()| &buffer[..])
    }

    /// Visits all the bytes, in pieces.
    pub fn read(&self, mut visit: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let mut buffer = Vec::new();
        for start in (0..self.spilled).step_by(READ_BYTES) {
            visit(self.slice(start..self.spilled.min(start + READ_BYTES), &mut buffer)?)?;
        }
        visit(&self.tail)
    }
}

#[cfg(test)]
impl Spool {
    /// One whose file has lost its bytes.
    pub fn damaged() -> Spool {
        Spool { file: tempfile::tempfile().ok(), spilled: 8, ..Spool::default() }
    }
}
