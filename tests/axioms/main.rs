//! Theories given by axioms, through the public API, which verifies each certificate before it
//! answers.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod custom;
mod logic;
mod oracles;
mod orders;
mod papers;
mod random;
mod triggers;

use nocert::{Answer, Method, Minimal, Options, Problem};

/// The answer for the declarations and assertions.
fn solve_with(script: &str, method: Method, minimal: Minimal) -> Answer {
    let mut options = Options::default();
    (options.method, options.minimal) = (method, minimal);
    let solved =
        Problem::parse(&format!("{script}(check-sat)")).and_then(|p| common::solve(&p, options));
    solved.unwrap_or_else(|error| panic!("{error} for\n{script}")).answers.remove(0)
}

fn solve(script: &str) -> Answer {
    solve_with(script, Method::Auto, Minimal::Always)
}

/// The sizes of these sorts in a model that is proved smallest, or `None` if there is no model.
fn sizes(answer: Answer, sorts: &[&str]) -> Option<Vec<u32>> {
    match answer {
        Answer::Sat(model) if model.is_minimal() => {
            Some(sorts.iter().map(|sort| model.size(sort).unwrap()).collect())
        }
        Answer::Unsat => None,
        other => panic!("{other:?}"),
    }
}

/// mincard, for a script about the sort `U`, which this declares.
fn mincard_by(method: Method, script: &str) -> Option<u32> {
    let answer = solve_with(&format!("(declare-sort U 0){script}"), method, Minimal::Always);
    sizes(answer, &["U"]).map(|sizes| sizes[0])
}

fn mincard(script: &str) -> Option<u32> {
    mincard_by(Method::Auto, script)
}

fn constants(names: &str) -> String {
    names.split(' ').map(|name| format!("(declare-const {name} U)")).collect()
}

/// A closure axiom for `U`, over constants of its own.
fn at_most(size: usize) -> String {
    let names: Vec<String> = (0..size).map(|i| format!("u{i}")).collect();
    let cases: String = names.iter().map(|name| format!(" (= v {name})")).collect();
    format!("{}(assert (forall ((v U)) (or false{cases})))", constants(&names.join(" ")))
}
