//! What the theory of some axioms promises about sizes.

use nocert_certs::Sort;

use super::{AxiomKind, AxiomTheory};
use crate::engine::Contract;

impl AxiomTheory {
    /// Its contract for a sort that it uses. `universal` has the sorts whose values make up those of
    /// its universal variables.
    pub fn contract(&self, universal: &[Sort], sort: Sort) -> Contract {
        match self.kind {
            AxiomKind::Other => Contract::default(),
            // The witness is a Skolem constant for each variable.
            _ if universal.is_empty() => Contract::STRONGLY_POLITE,
            // A new element can go on top, and any part of an order is an order.
            AxiomKind::PartialOrder | AxiomKind::TotalOrder => Contract::STRONGLY_POLITE,
            _ if universal.contains(&sort) => Contract::BOUNDABLE,
            // No axiom speaks of a new element, but instances may need some that no term names.
            _ => Contract::SHINY,
        }
    }
}
