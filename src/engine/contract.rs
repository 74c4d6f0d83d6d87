//! What a theory promises about the sizes of its models, for one sort.

use nocert_certs::{Sort, SortKind, Term};
use nocert_checker::terms::{Sorts, Terms, UNBOUNDED};

use crate::model::sort_size;

/// The properties of a theory that the combination methods rely on, with respect to one sort.
///
/// Start from a constant or from `Contract::default()`, which promises nothing, and set fields. A
/// contract only steers the choice of method: a false one cannot lead to a false certificate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contract {
    /// Whatever has a model has one in which the sort is infinite.
    pub stably_infinite: bool,
    /// Whatever has a model has one of each larger size.
    pub smooth: bool,
    /// Whatever has a model has one in which the sort is finite.
    pub stably_finite: bool,
    /// The theory has a strong witness of its own: an equivalent formula whose terms name every
    /// element that is needed, under any arrangement.
    pub strong_witness: bool,
    /// The minimal sizes of a formula's models can be computed.
    pub computes_minmods: bool,
    /// The sort is finite in every model.
    pub only_finite_models: bool,
}

impl Contract {
    /// Smooth and stably finite, with computable minmods.
    pub const SHINY: Contract = Contract {
        stably_infinite: true,
        smooth: true,
        stably_finite: true,
        strong_witness: false,
        computes_minmods: true,
        only_finite_models: false,
    };

    /// Smooth, with a strong witness. Such a theory is shiny too.
    pub const STRONGLY_POLITE: Contract = Contract { strong_witness: true, ..Contract::SHINY };

    /// The sort is finite in every model, and nothing says that it can grow.
    pub const FINITE: Contract = Contract {
        stably_infinite: false,
        smooth: false,
        only_finite_models: true,
        ..Contract::SHINY
    };

    /// The sort can be infinite, and its size is not free.
    pub(crate) const INFINITE: Contract = Contract {
        stably_infinite: true,
        smooth: false,
        stably_finite: false,
        computes_minmods: false,
        ..Contract::SHINY
    };

    /// Some formulas bound the sort from above, and others do not.
    pub(crate) const BOUNDABLE: Contract =
        Contract { only_finite_models: false, ..Contract::FINITE };

    /// That of the theory that builds the values of a compound sort.
    pub(crate) fn of_compound(sorts: &Sorts, sort: Sort) -> Contract {
        match sort_size(sorts, sort, &|_| UNBOUNDED) {
            UNBOUNDED => Contract::INFINITE,
            _ => Contract::FINITE,
        }
    }

    /// What is left for a formula that has parts with these two contracts.
    pub(crate) fn and(self, other: Contract) -> Contract {
        Contract {
            stably_infinite: self.stably_infinite && other.stably_infinite,
            smooth: self.smooth && other.smooth,
            stably_finite: self.stably_finite && other.stably_finite,
            strong_witness: self.strong_witness && other.strong_witness,
            computes_minmods: self.computes_minmods && other.computes_minmods,
            only_finite_models: self.only_finite_models || other.only_finite_models,
        }
    }

    /// The names of the properties that hold.
    pub(crate) fn properties(self) -> Vec<&'static str> {
        let all = [
            (self.stably_infinite, "stably infinite"),
            (self.smooth, "smooth"),
            (self.stably_finite, "stably finite"),
            (self.strong_witness, "strong witness"),
            (self.computes_minmods, "computes minmods"),
            (self.only_finite_models, "only finite models"),
        ];
        all.into_iter().filter_map(|(holds, name)| holds.then_some(name)).collect()
    }
}

/// A theory as the combination methods see it: its sorts, its operators and its contracts.
///
/// Nothing is promised for the sorts of an operator that no signature has.
pub(crate) struct Signature {
    pub name: &'static str,
    /// Whether it only adds operators to another signature of this name.
    pub is_extension: bool,
    /// Whether it gives such a sort its values. Equations of the sort are then its atoms.
    pub defines: fn(&SortKind) -> bool,
    /// Whether the operator of the term is one of its own.
    pub has: fn(&Terms, Term) -> bool,
    /// Its contract for a sort that it defines or uses.
    pub contract: fn(&Sorts, Sort) -> Contract,
    /// The sort for which it promises less in a problem with this term, and what it promises then.
    pub exception: fn(&Terms, Term, Stance) -> Option<(Sort, Contract)>,
}

impl Signature {
    /// It has nothing, and promises nothing.
    pub const EMPTY: Signature = Signature {
        name: "operators without a contract",
        is_extension: false,
        defines: |_| false,
        has: |_, _| false,
        contract: |_, _| Contract::default(),
        exception: |_, _, _| None,
    };
}

/// What a problem asks of one of its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stance {
    /// It is a formula that holds outright.
    Asserted,
    /// It is a formula that occurs only negatively, so no model needs it to be true.
    Denied,
    Open,
}
