//! The bytes of a certificate, an entry at a time.

use std::io::{self, Write};

use nocert_certs::{Encoder, Entry, Mark};

use crate::certify::{Payload, unreadable};

/// Frames the entries, and keeps them until they are written.
pub(crate) struct Frames {
    encoder: Encoder,
    header: Vec<u8>,
    pending: Vec<Payload>,
    /// Why an entry was lost, if one was. Later ones may rest on it.
    broken: Option<String>,
}

impl Frames {
    pub fn new() -> Frames {
        let (encoder, header) = Encoder::start();
        Frames { encoder, header, pending: Vec::new(), broken: None }
    }

    /// For another way to go on from what has been written.
    pub fn branch(&self) -> Frames {
        Frames { encoder: self.encoder.clone(), header: Vec::new(), ..Frames::new() }
    }

    pub fn push(&mut self, payload: Payload) {
        self.pending.push(payload);
    }

    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Writes a mark, ahead of any entry that is still to be written.
    pub fn mark(&mut self, mark: Mark, out: &mut impl Write) -> io::Result<()> {
        self.encoder.note(&[mark as u8]);
        let mut bytes = std::mem::take(&mut self.header);
        bytes.push(mark as u8);
        out.write_all(&bytes)
    }

    /// Writes the bytes since the last call. After an error no more can be written.
    pub fn write(&mut self, out: &mut impl Write) -> Result<(), Unwritten> {
        if let Some(cause) = &self.broken {
            return Err(Unwritten::Unreadable(cause.clone()));
        }
        out.write_all(&std::mem::take(&mut self.header))?;
        for payload in std::mem::take(&mut self.pending) {
            out.write_all(&self.encoder.begin(size(&payload)))?;
            let mut written = Ok(());
            let mut write = |bytes: &[u8]| {
                if written.is_ok() {
                    self.encoder.note(bytes);
                    written = out.write_all(bytes);
                }
                Ok(())
            };
            if let Err(error) = payload.iter().try_for_each(|part| part.read(&mut write)) {
                return Err(Unwritten::Unreadable(self.broken.insert(unreadable(error)).clone()));
            }
            written?;
            out.write_all(&self.encoder.seal())?;
        }
        Ok(())
    }

    /// Appends the same bytes to a certificate in memory. After an error, that is as it was.
    pub fn append_to(&mut self, certificate: &mut Vec<u8>) -> Result<(), String> {
        let length = certificate.len();
        self.write(certificate).map_err(|fault| {
            certificate.truncate(length);
            match fault {
                Unwritten::Unreadable(cause) => cause,
                Unwritten::Output(error) => error.to_string(),
            }
        })
    }
}

/// Why entries were not written.
pub(crate) enum Unwritten {
    /// One could not be read back from its temporary file, for this cause.
    Unreadable(String),
    Output(io::Error),
}

impl From<io::Error> for Unwritten {
    fn from(error: io::Error) -> Unwritten {
        Unwritten::Output(error)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certify::Spool;

    #[test]
    fn an_entry_that_cannot_be_read_back_is_reported_so_and_spoils_no_certificate() {
        let (mut frames, mut certificate) = (Frames::new(), Vec::new());
        frames.push(vec![vec![1, 2, 3].into()]);
        frames.append_to(&mut certificate).unwrap();
        let whole = certificate.clone();
        for payload in [Spool::damaged(), vec![4].into()] {
            frames.push(vec![payload]);
            let error = frames.append_to(&mut certificate).unwrap_err();
            assert!(error.starts_with("cannot read the proof back"), "{error}");
            assert_eq!(certificate, whole);
        }
    }
}
