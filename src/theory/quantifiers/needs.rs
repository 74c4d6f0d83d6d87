//! The sizes that a user's theory asks for, and how a candidate model gets them.
//!
//! They steer the search, and prove nothing. That no smaller model exists still follows from instances.

use nocert_certs::Sort;

use crate::engine::Context;
use crate::model::Model;

/// How many elements a [`Theory`](crate::Theory) needs to fill in a candidate.
///
/// It is made [from minmods](Needs::from_minmods) or [from a strong witness](Needs::from_witness),
/// and then has both. The default asks for nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub(super) sorts: Vec<String>,
    minmods: Vec<Vec<u32>>,
}

impl Needs {
    /// Any one of the vectors will do. Each has a size for each of these declared sorts, which are
    /// written as in SMT-LIB.
    pub fn from_minmods(sorts: &[&str], minmods: Vec<Vec<u32>>) -> Needs {
        Needs { sorts: sorts.iter().map(|&sort| sort.into()).collect(), minmods }
    }

    /// The vectors of sizes.
    pub fn minmods(&self) -> &[Vec<u32>] {
        &self.minmods
    }
}

/// Unless the model has the sizes of some vector, has the search try the first that its bounds allow.
pub(super) fn make_room(context: &mut Context, model: &Model, sorts: &[Sort], all: &[Vec<u32>]) {
    let first_within = |limit: &dyn Fn(Sort) -> u32| {
        all.iter().find(|sizes| sorts.iter().zip(*sizes).all(|(&sort, &size)| size <= limit(sort)))
    };
    let most = context.tuning().quantifiers.max_needed;
    let room = |sort| context.view().most_elements(sort).map_or(most, |bound| bound.min(most));
    let (None, Some(sizes)) = (first_within(&|sort| model.size(sort)), first_within(&room)) else {
        return;
    };
    for (&sort, &size) in sorts.iter().zip(sizes).filter(|(sort, size)| model.size(**sort) < **size)
    {
        let has_enough = !context.terms_mut().card(sort, size - 1);
        context.lemmas().demand(has_enough);
        context.lemmas().prefer(has_enough);
    }
}
