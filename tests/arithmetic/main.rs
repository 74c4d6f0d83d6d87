//! Linear arithmetic through the public API, which verifies each certificate before it answers.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod integers;
mod optima;
mod products;
mod reals;
mod schedules;

use std::fmt::Display;

use nocert::{Answer, Options, Problem, Verdict};

/// For each query of the script, whether it is satisfiable.
fn answers(script: &str) -> Vec<bool> {
    let solved =
        Problem::parse(script).and_then(|problem| common::solve(&problem, Options::default()));
    let is_sat = |answer| match answer {
        Answer::Sat(_) => true,
        Answer::Unsat => false,
        other => panic!("{other:?} for\n{script}"),
    };
    let solved = solved.unwrap_or_else(|error| panic!("{error} for\n{script}"));
    solved.answers.into_iter().map(is_sat).collect()
}

/// What the checker finds of each query, as nocert ships.
fn verdicts(script: &str, options: Options) -> Vec<Verdict> {
    let solved = Problem::parse(script).and_then(|problem| common::solve(&problem, options));
    solved.unwrap_or_else(|error| panic!("{error} for\n{script}")).verdicts
}

fn declare(sort: &str, names: impl IntoIterator<Item = impl Display>) -> String {
    names.into_iter().map(|name| format!("(declare-const {name} {sort})\n")).collect()
}

fn numeral(value: impl Display) -> String {
    let text = value.to_string();
    text.strip_prefix('-').map_or(text.clone(), |digits| format!("(- {digits})"))
}

/// `Σ coefficient·xᵢ`.
fn sum(coefficients: &[impl Display]) -> String {
    let summand = |(i, coefficient)| format!(" (* {} x{i})", numeral(coefficient));
    format!("(+ 0{})", coefficients.iter().enumerate().map(summand).collect::<String>())
}

fn unknowns(count: usize) -> impl Iterator<Item = String> {
    (0..count).map(|i| format!("x{i}"))
}
