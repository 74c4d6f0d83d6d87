//! From the search to a certificate: the proof log, its trimming, and an entry's own tables.

mod proof;
mod tables;
mod trim;

use crate::input::Snapshot;
use nocert_certs::{Claim, Entry, Text};
use nocert_checker::terms::Terms;

pub(crate) use proof::{Fact, Proof};

/// The entry for a claim whose terms and sorts are those of the store.
pub(crate) fn entry(terms: &Terms, query: &Snapshot, mut claim: Claim) -> Entry {
    let tables = tables::detach(terms, &mut claim);
    let declarations = Text(query.query.declarations.clone());
    Entry { query: query.query.digest, declarations, context: Default::default(), tables, claim }
}
