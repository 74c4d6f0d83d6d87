//! Bit-vector problems from end to end: each answer is compared and its certificate checked.

mod combination;
#[path = "../common/mod.rs"]
mod common;
mod meaning;
mod random;
mod rewrites;
mod wide;

use nocert::{Answer, Options, Problem};

/// Whether each query of the script is satisfiable.
#[track_caller]
fn answers(script: &str) -> Vec<bool> {
    let problem = Problem::parse(script).unwrap_or_else(|error| panic!("{error}\n{script}"));
    let solved = common::solve(&problem, Options::default())
        .unwrap_or_else(|error| panic!("{error}\n{script}"));
    let is_sat = |answer: &Answer| match answer {
        Answer::Sat(_) => true,
        Answer::Unsat => false,
        other => panic!("{other:?}\n{script}"),
    };
    let answers: Vec<bool> = solved.answers.iter().map(is_sat).collect();
    assert_eq!(problem.check(&solved.certificate).unwrap().len(), answers.len());
    answers
}

/// Whether the commands are satisfiable, where `W` is the sort of the words `x`, `y` and `z`, and
/// `zero`, `one` and `two` are its constants.
#[track_caller]
fn is_sat(width: u32, commands: &str) -> bool {
    let mut script = format!("(define-sort W () (_ BitVec {width}))");
    for (value, (name, constant)) in
        [("x", "zero"), ("y", "one"), ("z", "two")].into_iter().enumerate()
    {
        script +=
            &format!("(declare-const {name} W) (define-fun {constant} () W (_ bv{value} {width}))");
    }
    answers(&format!("{script}\n{commands} (check-sat)"))[0]
}
