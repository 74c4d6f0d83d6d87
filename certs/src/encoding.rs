//! The file: a magic number, the format version, the payload, and the SHA-256 of all that.

use crate::{Certificate, Digest};

/// As in PNG, the high byte and the line ends show when a transfer treated the file as text.
const MAGIC: &[u8] = b"\x89NCERT\r\n\x1a\n";

/// The version that this release writes.
pub const FORMAT_VERSION: u16 = 1;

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
                "the certificate has format version {version}, and this checker reads version \
                 {FORMAT_VERSION}; use a newer checker"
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
        let mut bytes = [MAGIC, &FORMAT_VERSION.to_le_bytes()].concat();
        bincode::serde::encode_into_std_write(self, &mut bytes, bincode::config::standard())
            .expect("writing plain data to memory cannot fail");
        let checksum = Digest::of(&bytes);
        bytes.extend(checksum.0);
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Result<Certificate, DecodeError> {
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            return Err(match bytes {
                [] => DecodeError::Empty,
                _ if MAGIC.starts_with(bytes) => DecodeError::Damaged,
                _ if Certificate::resembles(bytes) => DecodeError::ConvertedAsText,
                _ => DecodeError::NotACertificate,
            });
        };
        let (version, rest) = rest.split_first_chunk().ok_or(DecodeError::Damaged)?;
        let (payload, checksum) = rest.split_last_chunk().ok_or(DecodeError::Damaged)?;
        if Digest::of(&bytes[..bytes.len() - checksum.len()]) != Digest(*checksum) {
            return Err(DecodeError::Damaged);
        }
        let version = u16::from_le_bytes(*version);
        if version != FORMAT_VERSION {
            return Err(DecodeError::UnknownVersion(version));
        }
        match bincode::serde::decode_from_slice(payload, bincode::config::standard()) {
            Ok((certificate, length)) if length == payload.len() => Ok(certificate),
            Ok(_) => Err(DecodeError::Malformed("bytes follow the last entry".into())),
            Err(error) => Err(DecodeError::Malformed(error.to_string())),
        }
    }
}
