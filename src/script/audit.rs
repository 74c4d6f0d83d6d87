//! Verifies each answer with a checker that reads the script for itself.

use nocert_certs::Entry;
use nocert_checker::{CheckError, Limits, Verdict, Verifier};

pub(super) struct Auditor {
    verifier: Verifier,
    /// Entries that claim nothing. The checker reads their queries only if a later one needs it,
    /// so a time-out is not followed by a second reading of the script.
    passed: Vec<Entry>,
}

impl Auditor {
    pub fn new(limits: Limits) -> Auditor {
        Auditor { verifier: Verifier::new(limits), passed: Vec::new() }
    }

    pub fn pass(&mut self, entry: Entry) {
        self.passed.push(entry);
    }

    pub fn verify(&mut self, text: &str, entry: &Entry) -> Result<Verdict, CheckError> {
        for earlier in self.passed.drain(..) {
            self.verifier.verify_next(text, &earlier)?;
        }
        self.verifier.verify_next(text, entry)?.ok_or(CheckError::NoQuery)
    }
}
