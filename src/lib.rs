//! nocert decides SMT-LIB problems that mix theories, also where a sort is finite, and proves each
//! answer with a certificate. A `sat` certificate holds a smallest model.
//!
//! A program that builds its own formulas and asks many queries starts at [`typed`], which has sorts,
//! terms and an incremental [`Solver`](typed::Solver). For SMT-LIB text, read a [`Problem`],
//! [`solve`](Problem::solve) it, and [`check`](Problem::check) the certificate:
//!
//! ```
//! use nocert::{Answer, Options, Problem};
//!
//! let mut problem = Problem::parse(
//!     "(declare-sort Slot 0)
//!      (declare-const build Slot) (declare-const test Slot) (declare-const deploy Slot)
//!      (assert (distinct build test)) (assert (distinct test deploy))
//!      (check-sat)",
//! )?;
//!
//! let solved = problem.solve(Options::default())?;
//! let [Answer::Sat(model)] = &solved.answers[..] else { panic!("there is a schedule") };
//! assert_eq!(model.size("Slot"), Some(2));
//! assert!(model.is_minimal());
//! assert_eq!(model.value("build"), model.value("deploy"));
//!
//! let verdicts = problem.check(&solved.certificate)?;
//! assert_eq!(verdicts[0].finding.answer(), "sat");
//!
//! // The certificate is for this problem and no other.
//! problem.append("(assert (distinct build deploy)) (check-sat)")?;
//! assert!(problem.check(&solved.certificate).is_err());
//! # Ok::<(), nocert::Error>(())
//! ```

// Some of the layers below have parts that only the command line calls.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod certify;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cliques;
mod combine;
mod engine;
mod error;
mod formulas;
#[doc(hidden)]
pub mod harness;
mod input;
mod model;
mod monitor;
mod numbers;
mod paths;
mod print;
mod sat;
mod scoped;
mod script;
mod search;
mod simplify;
mod solve;
mod symmetry;
mod tables;
mod theory;
#[doc(hidden)]
pub mod tuning;
pub mod typed;

pub use api::{Answer, Model, Options, Problem, Solved};
pub use combine::{Method, Minimal, equivalence};
pub use engine::Contract;
pub use error::Error;
pub use nocert_checker::{Finding, Optimality, Optimum, Verdict};
pub use theory::quantifiers::custom::{Candidate, Theory, Value};
pub use theory::quantifiers::needs::Needs;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
