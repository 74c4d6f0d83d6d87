//! SHA-256 digests of files and of token sequences.

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

/// A SHA-256 digest. It prints in hexadecimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(pub [u8; 32]);

impl Digest {
    pub fn of(bytes: &[u8]) -> Digest {
        Digest(Sha256::digest(bytes).into())
    }
}

impl std::fmt::Display for Digest {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|byte| write!(out, "{byte:02x}"))
    }
}

/// The running digest of a script's tokens, which spacing and comments do not change.
#[derive(Clone, Default)]
pub struct TokenDigest {
    hasher: Sha256,
    pending: Vec<u8>,
}

impl TokenDigest {
    /// Adds the token's kind, its length in LEB128, and its text.
    #[inline]
    pub fn push(&mut self, kind: u8, text: &[u8]) {
        if let [only] = *text {
            // Half of all tokens are parentheses.
            return self.pending.extend_from_slice(&[kind, 1, only]);
        }
        self.pending.push(kind);
        let mut length = text.len();
        while length >= 0x80 {
            self.pending.push(length as u8 | 0x80);
            length >>= 7;
        }
        self.pending.push(length as u8);
        self.pending.extend_from_slice(text);
        if self.pending.len() >= 1 << 12 {
            self.hasher.update(&self.pending);
            self.pending.clear();
        }
    }

    /// The digest of the tokens so far.
    pub fn current(&self) -> Digest {
        Digest(self.hasher.clone().chain_update(&self.pending).finalize().into())
    }
}
