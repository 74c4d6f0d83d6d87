//! What runs for a query. The solver acts on a [`Procedure`], and `explain` prints one.

use nocert_certs::{Sort, Term};
use nocert_checker::terms::Terms;

use super::Refusal;
use super::decide::{self, Decision};
use super::engines::Engines;
use super::method::{Combination, Method};
use super::polite::Polite;
use super::shiny::{self, FixedSizes, Handover, Owners};
use crate::formulas::conjuncts;
use crate::input::Snapshot;
use crate::search::Engine;
use crate::theory::quantifiers::closure::upper_bound;

/// The names of the two procedures of `auto`, which other methods may also turn to.
pub(super) const JOINT_SEARCH: &str = "joint-search";
pub(super) const INSTANTIATION: &str = "instantiation";

pub(crate) enum Procedure {
    JointSearch,
    /// The joint search, for a problem with axioms.
    Instantiation,
    /// The joint search alone (Algorithm 1 of Casal's thesis). It splits on the equality of two shared
    /// terms where the models of two theories disagree, and that is all that this method asks for. Where
    /// it applies, no sort has a bound to count against.
    NelsonOppen,
    /// With the shared sorts, and their owners if a witness has to be built from minmods.
    Polite(Vec<Sort>, Option<Owners>),
    Shiny(Owners),
    /// With the sorts whose sizes it raises.
    Finite(Vec<Sort>),
}

/// The part of a procedure that works inside each engine.
#[derive(Clone, Default, PartialEq)]
pub(super) enum Step {
    /// Nothing, and tables and the other methods may have turns.
    #[default]
    None,
    /// Nothing, and they have none.
    Alone,
    /// For the elements of these sorts.
    Witness(Vec<Sort>),
    /// For these sorts, each with its size.
    Count(Vec<(Sort, usize)>),
}

impl Step {
    pub fn install(&self, engine: &mut Engine) {
        match self {
            Step::None | Step::Alone => {}
            Step::Witness(sorts) => engine.add_theory(Box::new(Polite::new(sorts.clone()))),
            Step::Count(sizes) => {
                let allowance = engine.tuning().combine.size_lemma_work;
                engine.add_theory(Box::new(FixedSizes::new(sizes, allowance)))
            }
        }
    }
}

/// Whether any of the formulas has a quantifier that is more than a bound on a size.
pub(super) fn has_axioms(terms: &Terms, formulas: impl Iterator<Item = Term>) -> bool {
    let quantified: Vec<Term> =
        formulas.filter(|&formula| terms.contents(formula).quantifier).collect();
    conjuncts(terms, &quantified)
        .into_iter()
        .any(|part| terms.contents(part).quantifier && upper_bound(terms, part).is_none())
}

impl Procedure {
    /// That of a method, unless its conditions fail.
    pub fn new(
        method: Method,
        terms: &Terms,
        query: &Snapshot,
        combination: &Combination,
    ) -> Result<Procedure, Refusal> {
        combination.require(terms, query, method)?;
        Ok(match method {
            Method::Auto => Procedure::auto(has_axioms(terms, query.terms().into_iter())),
            Method::NelsonOppen => Procedure::NelsonOppen,
            Method::Polite => Procedure::Polite(
                combination.sorts.iter().map(|shared| shared.sort).collect(),
                combination.lacks_witness().then(|| Owners::new(terms, combination)),
            ),
            Method::Shiny => Procedure::Shiny(Owners::new(terms, combination)),
            Method::Finite => Procedure::Finite(query.sorts.clone()),
        })
    }

    /// That of `auto`. It reads contracts only in a long search, so an easy query costs what is new in it.
    pub(super) fn auto(has_axioms: bool) -> Procedure {
        if has_axioms { Procedure::Instantiation } else { Procedure::JointSearch }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Procedure::JointSearch => JOINT_SEARCH,
            Procedure::Instantiation => INSTANTIATION,
            Procedure::NelsonOppen => Method::NelsonOppen.name(),
            Procedure::Polite(..) => Method::Polite.name(),
            Procedure::Shiny(_) => Method::Shiny.name(),
            Procedure::Finite(_) => Method::Finite.name(),
        }
    }

    /// What it does, in a sentence.
    pub fn summary(&self) -> &'static str {
        match self {
            Procedure::JointSearch => {
                "one search over all the theories, which counts elements where a sort is finite"
            }
            Procedure::Instantiation => {
                "joint searches take turns: by triggers, by candidate models and by raising sizes"
            }
            Procedure::NelsonOppen => {
                "the joint search alone, which arranges the shared terms and has no size to settle"
            }
            Procedure::Polite(_, Some(owners)) if owners.stand_apart() => {
                "builds a witness from the minmods of each arrangement, for the owners to count"
            }
            Procedure::Polite(..) => "adds a witness for each disequality, and arranges those too",
            Procedure::Shiny(owners) if owners.is_empty() => {
                "arranges the shared terms; no owner stands apart to be told any sizes"
            }
            Procedure::Shiny(_) => "tells the owners the sizes that each arrangement needs",
            Procedure::Finite(_) => {
                "raises the sizes from 1 until every theory has a model of them"
            }
        }
    }

    pub(super) fn step(&self) -> Step {
        match self {
            Procedure::NelsonOppen => Step::Alone,
            Procedure::Polite(sorts, _) => Step::Witness(sorts.clone()),
            Procedure::Shiny(owners) => Step::Count(owners.fixed.clone()),
            _ => Step::None,
        }
    }

    /// Decides the premises under the assumptions. The engines have its [step](Procedure::step).
    pub(super) fn decide(&self, engines: &mut Engines, assumptions: &[Term]) -> Decision {
        engines.retired.note_method(self.name());
        match self {
            Procedure::Shiny(owners) => {
                shiny::decide(engines, assumptions, owners, Handover::Sizes)
            }
            Procedure::Polite(_, Some(owners)) => {
                shiny::decide(engines, assumptions, owners, Handover::Witness)
            }
            Procedure::Finite(sorts) => decide::raise_sizes(engines, assumptions, sorts),
            _ => decide::decide(engines, assumptions),
        }
    }
}
