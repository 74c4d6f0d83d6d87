//! A claim as the solver has it: over the terms of the store, with its refutations still in the log.

use nocert_certs::{Model, Term};

use super::{Fact, Proof};

/// The empty clause, and the premises beyond the assertions that it may rest on.
#[derive(Clone)]
pub(crate) struct Refuted {
    pub empty: Fact,
    pub further: Vec<Term>,
}

/// What is proved of the sizes of a model.
#[derive(Default)]
pub(crate) struct Smallness {
    /// The refutation of "a smaller model exists".
    pub minimality: Option<Refuted>,
    /// Failing that, a size and the refutation of "no sort has more elements than this".
    pub floor: Option<(u32, Refuted)>,
}

/// A model, as a certificate states it, over the terms of the store.
pub(crate) struct Found {
    pub model: Model,
    pub classes: Vec<Vec<Term>>,
    pub minimality: Option<Refuted>,
    /// Formulas that evaluation does not settle, and the refutation of their opposite. All its
    /// premises are suppositions.
    pub evaluation: Option<(Vec<Term>, Refuted)>,
}

/// As [`nocert_certs::Score`].
pub(crate) struct Score {
    pub value: Term,
    pub bound: Option<Bound>,
    pub approach: Option<Vec<(Term, Term)>>,
}

/// As [`nocert_certs::Bound`].
pub(crate) struct Bound {
    pub limit: Term,
    pub is_strict: bool,
    pub refuted: Refuted,
}

/// As [`nocert_certs::Explanation`].
pub(crate) struct Explanation {
    /// That of the searches among some of the premises. It has the evaluations of the models, and the
    /// refutation if there is a core.
    pub log: Proof,
    pub core: Option<Vec<u32>>,
    pub refuted: Refuted,
    pub necessary: Vec<(u32, Found)>,
    pub nonvacuous: Option<Found>,
}

pub(crate) enum Evidence {
    Unknown(String),
    Sat(Found),
    Unsat(Refuted),
    Minmods(Vec<Found>, Refuted),
    /// The terms, and each arrangement with its `Sat` or `Unsat`.
    Arrangements(Vec<Term>, Vec<(Vec<u32>, Evidence)>),
    /// A model, its score on each objective, and the floor of its [`Smallness`].
    Bounded(Found, Vec<Score>, Option<(u32, Refuted)>),
    Explained(Box<Explanation>),
}

impl Evidence {
    /// Visits the models and the refutations that may use segments, in the order of the format.
    pub(super) fn walk<'a>(&'a self, models: &mut Vec<&'a Found>, roots: &mut Vec<Fact>) {
        match self {
            Evidence::Unknown(_) => {}
            Evidence::Sat(found) => {
                models.push(found);
                roots.extend(found.minimality.as_ref().map(|refuted| refuted.empty));
            }
            Evidence::Bounded(found, scores, floor) => {
                models.push(found);
                let bounds =
                    scores.iter().flat_map(|score| &score.bound).map(|bound| &bound.refuted);
                let all = found.minimality.iter().chain(bounds).chain(floor.iter().map(|of| &of.1));
                roots.extend(all.map(|refuted| refuted.empty));
            }
            Evidence::Explained(explanation) => {
                let Explanation { core, refuted, necessary, nonvacuous, .. } = &**explanation;
                models.extend(necessary.iter().map(|member| &member.1).chain(nonvacuous));
                roots.extend(core.is_none().then_some(refuted.empty));
            }
            Evidence::Unsat(refuted) => roots.push(refuted.empty),
            Evidence::Minmods(all, refuted) => {
                models.extend(all);
                roots.push(refuted.empty);
            }
            Evidence::Arrangements(_, rows) => {
                rows.iter().for_each(|row| row.1.walk(models, roots))
            }
        }
    }
}
