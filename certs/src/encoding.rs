//! The file: a magic number, the format version, and a frame for each entry, which ends with the
//! SHA-256 of all the bytes before it. So a file grows without any byte being written again. Between
//! the frames, a solver that talks to a client marks whether it has input that is not on record.

use serde::de::DeserializeOwned;
use sha2::{Digest as _, Sha256};

use crate::{Certificate, Context, Digest, Ending, Entry};

/// As in PNG, the high byte and the line ends show when a transfer treated the file as text.
const MAGIC: &[u8] = b"\x89NCERT\r\n\x1a\n";

/// The version that this release writes.
pub const FORMAT_VERSION: u16 = 3;

/// The byte that a frame begins with, from version 3 on.
const FRAME: u8 = b'E';

/// A byte between frames, from version 3 on. No two of these four bytes differ in just one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Mark {
    /// From here on, the solver has input that is not on record.
    Working = b'W',
    /// All its input is on record again.
    Idle = b'I',
    /// Some of its input will never be.
    Lost = b'L',
}

/// Why some bytes are not a certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DecodeError {
    Empty,
    NotACertificate,
    ConvertedAsText,
    UnknownVersion(u16),
    Damaged,
    Malformed(String),
}

impl std::fmt::Display for DecodeError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            DecodeError::Empty => write!(out, "the certificate file is empty"),
            DecodeError::NotACertificate => write!(out, "this is not a nocert certificate"),
            DecodeError::ConvertedAsText => write!(
                out,
                "the certificate was damaged by a conversion of line ends or encoding; \
                 copy it as binary (for git, add `*.ncert binary` to .gitattributes)"
            ),
            DecodeError::UnknownVersion(version) => write!(
                out,
                "the certificate has format version {version}, and this checker reads versions \
                 up to {FORMAT_VERSION}; use a newer checker"
            ),
            DecodeError::Damaged => {
                write!(out, "the certificate is cut short or damaged: its checksum does not match")
            }
            DecodeError::Malformed(reason) => write!(out, "the certificate is malformed: {reason}"),
        }
    }
}

impl std::error::Error for DecodeError {}

impl Certificate {
    /// Whether the bytes begin like a certificate, even a damaged one.
    pub fn resembles(bytes: &[u8]) -> bool {
        let name = &MAGIC[1..6];
        let after_high_byte = |at: usize| bytes[at - 1] >= 0x80 && bytes[at..].starts_with(name);
        (1..bytes.len().min(8)).any(after_high_byte)
    }

    pub fn encode(&self) -> Vec<u8> {
        let (mut encoder, mut bytes) = Encoder::start();
        for entry in &self.entries {
            let payload = bincode::serde::encode_to_vec(entry, bincode::config::standard());
            let payload = payload.expect("writing plain data to memory cannot fail");
            bytes.extend(encoder.begin(payload.len()));
            encoder.note(&payload);
            bytes.extend(payload);
            bytes.extend(encoder.seal());
        }
        match self.ending {
            Ending::Complete => {}
            Ending::Interrupted => bytes.push(Mark::Working as u8),
            Ending::Lossy => bytes.push(Mark::Lost as u8),
        }
        bytes
    }

    /// Reads a certificate of any released format version.
    pub fn decode(bytes: &[u8]) -> Result<Certificate, DecodeError> {
        let decoder = Decoder::new(bytes)?;
        Ok(Certificate { ending: decoder.ending, entries: decoder.collect::<Result<_, _>>()? })
    }
}

/// The running checksum of a file.
#[derive(Clone)]
pub struct Encoder(Sha256);

impl Encoder {
    /// With the bytes that a file begins with.
    pub fn start() -> (Encoder, Vec<u8>) {
        let header = [MAGIC, &FORMAT_VERSION.to_le_bytes()].concat();
        (Encoder(Sha256::new_with_prefix(&header)), header)
    }

    /// The bytes that begin the frame of a payload of this length.
    pub fn begin(&mut self, length: usize) -> [u8; 9] {
        let mut start = [FRAME; 9];
        start[1..].copy_from_slice(&(length as u64).to_le_bytes());
        self.note(&start);
        start
    }

    /// Takes in the bytes of a payload, or a mark.
    pub fn note(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// The bytes that end the present frame.
    pub fn seal(&mut self) -> [u8; 32] {
        let checksum: [u8; 32] = self.0.clone().finalize().into();
        self.note(&checksum);
        checksum
    }
}

/// The entries of a file, decoded one at a time.
pub struct Decoder<'a> {
    pub ending: Ending,
    /// Those of a file of version 1, which has no frames.
    whole: std::vec::IntoIter<Entry>,
    payloads: std::iter::Peekable<std::vec::IntoIter<&'a [u8]>>,
}

impl<'a> Decoder<'a> {
    /// Checks every checksum.
    pub fn new(bytes: &'a [u8]) -> Result<Decoder<'a>, DecodeError> {
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            return Err(match bytes {
                [] => DecodeError::Empty,
                _ if MAGIC.starts_with(bytes) => DecodeError::Damaged,
                _ if Certificate::resembles(bytes) => DecodeError::ConvertedAsText,
                _ => DecodeError::NotACertificate,
            });
        };
        let (version, rest) = rest.split_first_chunk().ok_or(DecodeError::Damaged)?;
        let sealed = || {
            let (payload, checksum) = rest.split_last_chunk()?;
            (Digest::of(&bytes[..bytes.len() - 32]) == Digest(*checksum)).then_some(payload)
        };
        let (whole, (payloads, ending)) = match u16::from_le_bytes(*version) {
            1 => (parse(sealed().ok_or(DecodeError::Damaged)?)?, Default::default()),
            version @ 2..=FORMAT_VERSION => {
                let header = &bytes[..bytes.len() - rest.len()];
                (Vec::new(), frames(header, rest, version).ok_or(DecodeError::Damaged)?)
            }
            other if sealed().is_some() => return Err(DecodeError::UnknownVersion(other)),
            _ => return Err(DecodeError::Damaged),
        };
        let migrate = |(query, declarations, tables, claim)| {
            let context = Context::default();
            Entry { query, declarations, context, tables, claim }
        };
        let whole: Vec<Entry> = whole.into_iter().map(migrate).collect();
        Ok(Decoder { ending, whole: whole.into_iter(), payloads: payloads.into_iter().peekable() })
    }
}

impl Iterator for Decoder<'_> {
    type Item = Result<Entry, DecodeError>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(mut payload) = self.payloads.next() else { return self.whole.next().map(Ok) };
        // An open entry gives way to a later one for the same query, whose digest comes first.
        while let Some(later) =
            self.payloads.next_if(|later| later.get(..32) == payload.get(..32) && is_open(payload))
        {
            payload = later;
        }
        Some(parse(payload))
    }
}

/// The payloads after the header, and how the file ends. After an open entry, or while the solver
/// works, that may be in the middle of a frame.
fn frames<'a>(header: &[u8], mut rest: &'a [u8], version: u16) -> Option<(Vec<&'a [u8]>, Ending)> {
    let mut running = Encoder(Sha256::new_with_prefix(header));
    let mut payloads = Vec::new();
    let mut ending = Ending::Complete;
    while let Some((&kind, after)) = rest.split_first() {
        if version >= 3 {
            running.note(&[kind]);
            rest = after;
            if kind != FRAME {
                ending = after_mark(ending, kind)?;
                continue;
            }
        }
        let frame = rest.split_first_chunk().and_then(|(length, after)| {
            let (payload, after) =
                after.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
            Some((payload, after.split_first_chunk()?))
        });
        let Some((payload, (checksum, after))) = frame else {
            let may_be_torn =
                ending != Ending::Complete || payloads.last().copied().is_some_and(is_open);
            return may_be_torn.then_some((payloads, ending.max(Ending::Interrupted)));
        };
        running.note(&rest[..8 + payload.len()]);
        payloads.push((running.seal() == *checksum).then_some(payload)?);
        rest = after;
    }
    Some((payloads, ending))
}

/// How a file ends whose last byte is this mark, if it is one.
fn after_mark(before: Ending, byte: u8) -> Option<Ending> {
    let marks = [Mark::Working, Mark::Idle, Mark::Lost];
    Some(match (before, marks.into_iter().find(|&mark| mark as u8 == byte)?) {
        (Ending::Lossy, _) | (_, Mark::Lost) => Ending::Lossy,
        (_, Mark::Working) => Ending::Interrupted,
        (_, Mark::Idle) => Ending::Complete,
    })
}

fn is_open(payload: &[u8]) -> bool {
    parse::<Entry>(payload).is_ok_and(|entry| entry.context.is_open)
}

fn parse<T: DeserializeOwned>(payload: &[u8]) -> Result<T, DecodeError> {
    match bincode::serde::decode_from_slice(payload, bincode::config::standard()) {
        Ok((value, length)) if length == payload.len() => Ok(value),
        Ok(_) => Err(DecodeError::Malformed("bytes follow the last entry".into())),
        Err(error) => Err(DecodeError::Malformed(error.to_string())),
    }
}
