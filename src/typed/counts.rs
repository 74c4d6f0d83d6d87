//! Pseudo-Boolean constraints: bounds on how many formulas hold, or on the sum of their weights.

use super::node::{Node, Shape};
use super::{Bool, Operand, Term};

impl Term<Bool> {
    /// The formula that no more than so many of these hold.
    pub fn at_most(count: u64, formulas: impl IntoIterator<Item = impl Operand<Bool>>) -> Self {
        Term::weigh_at_most(count, formulas.into_iter().map(|formula| (1, formula)))
    }

    /// The formula that no fewer than so many of these hold.
    pub fn at_least(count: u64, formulas: impl IntoIterator<Item = impl Operand<Bool>>) -> Self {
        Term::weigh_at_least(count, formulas.into_iter().map(|formula| (1, formula)))
    }

    /// The formula that just so many of these hold.
    pub fn exactly(count: u64, formulas: impl IntoIterator<Item = impl Operand<Bool>>) -> Self {
        Term::weigh_exactly(count, formulas.into_iter().map(|formula| (1, formula)))
    }

    /// The formula that the weights of those that hold add up to no more than the bound.
    pub fn weigh_at_most(
        bound: u64,
        weighted: impl IntoIterator<Item = (u64, impl Operand<Bool>)>,
    ) -> Self {
        constraint("pble", bound, weighted)
    }

    /// The formula that they add up to no less than the bound.
    pub fn weigh_at_least(
        bound: u64,
        weighted: impl IntoIterator<Item = (u64, impl Operand<Bool>)>,
    ) -> Self {
        constraint("pbge", bound, weighted)
    }

    /// The formula that they add up to just this total.
    pub fn weigh_exactly(
        total: u64,
        weighted: impl IntoIterator<Item = (u64, impl Operand<Bool>)>,
    ) -> Self {
        constraint("pbeq", total, weighted)
    }
}

fn constraint(
    name: &str,
    bound: u64,
    weighted: impl IntoIterator<Item = (u64, impl Operand<Bool>)>,
) -> Term<Bool> {
    let each = weighted.into_iter().map(|(weight, formula)| (weight, formula.node(&Shape::Bool)));
    let mut weighted: Vec<_> = each.collect();
    // SMT-LIB has no application to no arguments.
    if weighted.is_empty() {
        weighted.push((1, Node::truth(false)));
    }
    let weights: String = weighted.iter().map(|(weight, _)| format!(" {weight}")).collect();
    let formulas = weighted.into_iter().map(|(_, formula)| formula).collect();
    Term::new(Node::built_in(format!("(_ {name} {bound}{weights})"), formulas, Shape::Bool))
}
