//! The typed library, as a program uses it.

mod annotations;
mod misuse;
mod operators;
mod queries;
mod random;
mod scale;
mod text;

use nocert::typed::Solver;
use nocert::{Error, Finding};
use nocert_checker::{Certificate, Limits};

type Tried = Result<(), Error>;

/// What the checker finds in the solver's text and certificate, read as from files.
fn verified(solver: &Solver) -> Vec<Finding> {
    let text = nocert_checker::decode(solver.text().into()).unwrap();
    let certificate = Certificate::decode(solver.certificate()).unwrap();
    let verdicts = nocert_checker::check(&text, &certificate, Limits::default()).unwrap();
    verdicts.into_iter().map(|verdict| verdict.finding).collect()
}

fn answers(solver: &Solver) -> Vec<&'static str> {
    verified(solver).iter().map(Finding::answer).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
    assert!(matches!(&result, Err(Error::Input(message)) if message.contains(cause)), "{result:?}");
}
