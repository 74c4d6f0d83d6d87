//! What a theory promises about the sizes of its models, for one sort.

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
