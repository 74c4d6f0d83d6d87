//! Counting through the public API, which verifies each certificate before it answers.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod pigeons;
mod random;

use nocert::{Answer, Options, Problem};

fn solve(script: &str) -> Vec<Answer> {
    let solved =
        Problem::parse(script).and_then(|problem| common::solve(&problem, Options::default()));
    solved.unwrap_or_else(|error| panic!("{error} for\n{script}")).answers
}

/// For each query, nothing if it is unsatisfiable, and else the least size of `U`, or 0 without one.
fn sizes(script: &str) -> Vec<Option<u32>> {
    let size = |answer| match answer {
        Answer::Sat(model) if model.is_minimal() => Some(model.size("U").unwrap_or(0)),
        Answer::Unsat => None,
        other => panic!("{other:?} for\n{script}"),
    };
    solve(script).into_iter().map(size).collect()
}

fn is_sat(script: &str) -> bool {
    sizes(&format!("{script} (check-sat)"))[0].is_some()
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(" ")
}
