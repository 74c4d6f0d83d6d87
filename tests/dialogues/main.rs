//! Model-based testing of whole dialogues, after Artho, Biere and Seidl, and Niemetz, Preiner and
//! Barrett's Murxla.
//!
//! The `generator` makes a dialogue from a seed and the `tables`, the `oracle` judges it, and
//! `shrink` cuts down one that fails. Those that once did are in `regressions`. `brute_force` has
//! fewer theories, and a semantics of its own to compare with.

mod brute_force;
mod campaign;
mod context;
mod expression;
mod generator;
mod grammar;
mod oracle;
mod regressions;
mod shrink;
