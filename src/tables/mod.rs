//! A search over the cells of tables, at one vector of sizes after another (after SEM, Mace4 and
//! Paradox).
//!
//! Once the sizes are fixed, a function is a table, a container is a row of cells, and a
//! quantifier is a conjunction. So a SAT core with no theory but the tables decides the problem.
//!
//! | Step | Where |
//! |---|---|
//! | Which problems have such tables | [`problem`] |
//! | The order of the sizes, and what their refutations add up to | [`ladder`] |
//! | Variables and clauses, each with its origin | [`cnf`] |
//! | Formulas, cells and sums as clauses | [`formulas`], [`cells`], [`sums`] |
//! | Of the models that differ by a symmetry, only the first is sought | [`ranking`] |
//! | Parts of a sort whose elements are ordered on their own | [`finer`] |
//! | Nested applications wait on their arguments, and have no clauses | [`links`] |
//! | The search at one vector | [`attempt`] |
//! | Its model, or the steps that its refutation turns out to need | [`model`], [`proof`] |

mod attempt;
mod cells;
mod cnf;
mod domains;
mod encoder;
mod finer;
mod formulas;
mod ladder;
mod links;
mod model;
mod problem;
mod proof;
mod ranking;
mod sums;

pub(crate) use ladder::{Ladder, Progress};
pub(crate) use problem::Problem;
