//! The independent checker for nocert certificates.
//!
//! It reads the problem itself, believes nothing in the certificate, and never searches. To audit
//! it, start at [`check`] and follow the calls: `verifier` pairs queries with entries, `claims` says
//! what each must show, `model` evaluates, and `replay` follows the steps. `run` looks for signs
//! that the solver was given a goal that is not on record. What an operator means and what a rule
//! derives is in its folder of `theory`, and a verdict lists the folders that it used.
//!
//! The items that are hidden from this documentation serve the `nocert` solver of the same version
//! and are not a stable API.

#![forbid(unsafe_code)]

/// Returns the message as an error unless the condition holds. The reader adds the place.
macro_rules! ensure {
    ($condition:expr, at: $place:expr, $($message:tt)+) => {
        if !$condition {
            return Err($place.error(format!($($message)+)));
        }
    };
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

/// A result whose error says, in words, which condition fails.
type Checked<T = ()> = Result<T, String>;

mod claims;
#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod limits;
mod model;
mod numbers;
#[doc(hidden)]
pub mod replay;
#[doc(hidden)]
pub mod rules;
#[doc(hidden)]
pub mod run;
#[doc(hidden)]
pub mod smtlib;
#[doc(hidden)]
pub mod terms;
#[doc(hidden)]
pub mod theory;
mod usage;
mod verdict;
mod verifier;

pub use limits::Limits;
pub use nocert_certs::{Certificate, DecodeError};
pub use smtlib::{ErrorKind, ReadError, decode};
pub use verdict::{CheckError, Core, Finding, Member, Optimality, Optimum, Valuation, Verdict};
#[doc(hidden)]
pub use verifier::{Details, Verifier, check_run};
pub use verifier::{audit, check};
