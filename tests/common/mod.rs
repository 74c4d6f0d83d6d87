//! What the tests of the solver share.

use nocert::tuning::Tuning;
use nocert::{Answer, Error, Options, Problem, Solved};

/// Solves as nocert ships, and again with the early tuning, under which a small problem gets to
/// inprocessing and the like. The checker verifies both, and the answers must be of one kind.
pub fn solve(problem: &Problem, mut options: Options) -> Result<Solved, Error> {
    let kinds = |solved: &Solved| -> Vec<std::mem::Discriminant<Answer>> {
        solved.answers.iter().map(std::mem::discriminant).collect()
    };
    let solved = problem.solve(options)?;
    options.tuning = Some(Tuning::early());
    let early =
        problem.solve(options).unwrap_or_else(|error| panic!("{error}\n{}", problem.text()));
    assert_eq!(kinds(&early), kinds(&solved), "{:?}\n{}", early.answers, problem.text());
    Ok(solved)
}
