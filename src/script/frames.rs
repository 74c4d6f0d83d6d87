//! The bytes of a certificate, an entry at a time.

use nocert_certs::{Encoder, Entry};

use crate::certify::Payload;

/// Frames the entries, and keeps the bytes until they are taken.
#[derive(Clone)]
pub(crate) struct Frames {
    encoder: Encoder,
    pending: Vec<Vec<u8>>,
}

impl Frames {
    pub fn new() -> Frames {
        let (encoder, header) = Encoder::start();
        Frames { encoder, pending: vec![header] }
    }

    pub fn push(&mut self, payload: Payload) {
        let length = payload.iter().map(Vec::len).sum::<usize>() as u64;
        for part in [length.to_le_bytes().to_vec()].into_iter().chain(payload) {
            self.encoder.note(&part);
            self.pending.push(part);
        }
        self.pending.push(self.encoder.seal().to_vec());
    }

    /// The bytes since the last call, in pieces.
    pub fn take(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.pending)
    }
}

/// The entry, as the checker would read it from a file.
pub(crate) fn decode(payload: &Payload) -> Entry {
    let decoded = bincode::serde::decode_from_slice(&payload.concat(), bincode::config::standard());
    decoded.expect("the exporter writes the format").0
}
