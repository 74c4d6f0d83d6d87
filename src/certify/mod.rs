//! From the search to a certificate.
//!
//! | Step | Where |
//! |---|---|
//! | Every clause is logged with its origin, and what dies young is dropped | [`proof`], [`archive`] |
//! | The clauses that define a connective need no entry in the log | [`definitions`] |
//! | Small proofs are put together from the checker's rules | [`steps`], [`circuits`], [`containers`], [`distinct`] |
//! | The steps that an answer rests on become an entry | [`evidence`], [`trim`], [`writer`], [`entry`], [`tables`], [`spool`] |

mod archive;
mod circuits;
pub(crate) mod containers;
mod definitions;
pub(crate) mod distinct;
mod entry;
pub(crate) mod equations;
mod evidence;
mod proof;
mod spool;
mod steps;
mod tables;
mod trim;
mod writer;

pub(crate) use circuits::Gates;
pub(crate) use definitions::defining_clauses;
pub(crate) use entry::{Exporter, Payload, Source};
pub(crate) use evidence::{Bound, Evidence, Explanation, Found, Refuted, Score, Smallness};
pub(crate) use proof::{Fact, Proof, Prover};
#[cfg(test)]
pub(crate) use spool::Spool;
pub(crate) use steps::{Equation, Steps};

/// What to say of an error in reading a part of the proof that had left memory.
pub(crate) fn unreadable(error: std::io::Error) -> String {
    format!("cannot read the proof back from its temporary file: {error}")
}
