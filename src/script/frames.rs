//! The bytes of a certificate, an entry at a time.

use std::io::{self, Write};

use nocert_certs::{Encoder, Entry};

use crate::certify::{Payload, unreadable};

/// Frames the entries, and keeps them until they are written.
pub(crate) struct Frames {
    encoder: Encoder,
    header: Vec<u8>,
    pending: Vec<Payload>,
}

impl Frames {
    pub fn new() -> Frames {
        let (encoder, header) = Encoder::start();
        Frames { encoder, header, pending: Vec::new() }
    }

    /// For another way to go on from what has been written.
    pub fn branch(&self) -> Frames {
        Frames { encoder: self.encoder.clone(), header: self.header.clone(), pending: Vec::new() }
    }

    pub fn push(&mut self, payload: Payload) {
        self.pending.push(payload);
    }

    /// Writes the bytes since the last call.
    pub fn write(&mut self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&std::mem::take(&mut self.header))?;
        for payload in self.pending.drain(..) {
            let mut write = |bytes: &[u8]| {
                self.encoder.note(bytes);
                out.write_all(bytes)
            };
            write(&(size(&payload) as u64).to_le_bytes())?;
            payload.iter().try_for_each(|part| part.read(&mut write))?;
            out.write_all(&self.encoder.seal())?;
        }
        Ok(())
    }

    /// The same bytes, in memory.
    pub fn take(&mut self) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.write(&mut bytes).map(|()| bytes).map_err(unreadable)
    }
}

fn size(payload: &Payload) -> usize {
    payload.iter().map(|part| part.size()).sum()
}

/// The entry, as the checker would read it from a file.
pub(crate) fn decode(payload: &Payload) -> Result<Entry, String> {
    let mut bytes = Vec::with_capacity(size(payload));
    let read = payload.iter().try_for_each(|part| part.read(|piece| bytes.write_all(piece)));
    read.map_err(unreadable)?;
    let decoded = bincode::serde::decode_from_slice(&bytes, bincode::config::standard());
    Ok(decoded.expect("the exporter writes the format").0)
}
