//! What a refutation needs: whether all but its goal has a model, and a core from which no member can go.
//!
//! Both are questions about some of the premises, so they get a session of their own. The premises that
//! every question has are simplified there, and the others are assumed. A core is found by deletion: a
//! member goes if the others are refuted without it, and so does every other that this refutation lacks.

use std::collections::BTreeMap;

use nocert_certs::Term;
use rustc_hash::FxHashSet;

use super::Combiner;
use super::decide::{Decision, decide};
use crate::certify::{Explanation, Fact, Found, Refuted};
use crate::input::{Input, Snapshot};
use crate::model::Model;

/// What to find out about each `unsat`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Inquiry {
    pub nonvacuous: bool,
    pub minimal_core: bool,
}

/// What has been found out.
#[derive(Default)]
pub(crate) struct Needs {
    /// The positions of the premises that the refutation uses, if it is a new one.
    pub core: Option<Vec<usize>>,
    pub vacuous: Option<bool>,
    /// Why a question is still open, if one is.
    pub doubt: Option<String>,
}

struct Inquest<'a> {
    combiner: &'a mut Combiner,
    input: &'a mut Input,
    query: &'a Snapshot,
    /// The positions of the premises that the session has, and of those that are assumed.
    fixed: Vec<usize>,
    assumed: Vec<usize>,
    /// The empty clause from those, once the session has derived it.
    empty: Option<Fact>,
    doubt: Option<String>,
}

impl Combiner {
    /// Follows the session's refutation of the query.
    pub(super) fn inquire(
        &mut self,
        input: &mut Input,
        query: &Snapshot,
        refuted: Refuted,
    ) -> (Explanation, Needs) {
        let (Inquiry { nonvacuous, minimal_core }, assertions) =
            (self.inquiry, input.reader.assertions());
        let (goal, optional) = (query.query.goal(assertions), query.query.optional(assertions));
        let is_member = |at: usize| minimal_core && optional[at];
        let first_core = self.core(input, &query.query, refuted.empty);
        let (assumed, fixed): (Vec<usize>, Vec<usize>) =
            (0..optional.len()).partition(|&at| is_member(at) || (nonvacuous && at >= goal));
        let mut session = self.session_apart(input, &query.terms(), true);
        session.suppose(input, &formulas(query, &fixed), &formulas(query, &assumed));
        let main = self.session.replace(session);

        let (empty, doubt) = (None, None);
        let mut inquest = Inquest { combiner: self, input, query, fixed, assumed, empty, doubt };
        let without_goal = if nonvacuous { inquest.without(|at| at >= goal) } else { None };
        let without_goal =
            without_goal.and_then(|model| inquest.state(model, &Vec::from_iter(0..goal)));
        let vacuous =
            if without_goal.is_some() { Some(false) } else { inquest.empty.map(|_| true) };
        if minimal_core && inquest.empty.is_none() {
            inquest.without(|at| is_member(at) && first_core.binary_search(&at).is_err());
        }
        let models = inquest.shrink(is_member);
        let mut core = [&inquest.fixed[..], &inquest.assumed].concat();
        core.sort_unstable();
        let mut necessary = Vec::new();
        for (member, model) in models {
            let others = Vec::from_iter(core.iter().copied().filter(|&at| at != member));
            necessary.extend(inquest.state(model, &others).map(|found| (member as u32, found)));
        }
        let used = inquest.empty.map(|empty| inquest.used(empty, &core));

        let Inquest { empty, doubt, .. } = inquest;
        let session = std::mem::replace(&mut self.session, main).expect("it has been put there");
        session.report(&mut self.retired);
        let explanation = Explanation {
            log: session.proof,
            core: empty.map(|_| core.iter().map(|&at| at as u32).collect()),
            refuted: empty
                .map_or(refuted, |empty| Refuted { empty, further: formulas(query, &core) }),
            necessary,
            nonvacuous: without_goal,
        };
        (explanation, Needs { core: used, vacuous, doubt })
    }
}

fn formulas(query: &Snapshot, positions: &[usize]) -> Vec<Term> {
    positions.iter().map(|&at| query.premises[at].term).collect()
}

impl Inquest<'_> {
    /// A model of all but some of the assumed premises. If the rest is refuted, those go for good.
    fn without(&mut self, is_left_out: impl Fn(usize) -> bool) -> Option<Model> {
        let rest: Vec<usize> =
            self.assumed.iter().copied().filter(|&at| !is_left_out(at)).collect();
        let assumptions = formulas(self.query, &rest);
        match self.combiner.search(self.input, |engines| decide(engines, &assumptions)) {
            Decision::Sat(model) => return Some(model),
            Decision::Unsat(empty) => (self.assumed, self.empty) = (rest, Some(empty)),
            Decision::Unknown(reason) => _ = self.doubt.get_or_insert(reason),
        }
        None
    }

    /// Drops each member that the refutation can do without. Returns a model without each other one.
    fn shrink(&mut self, is_member: impl Fn(usize) -> bool) -> BTreeMap<usize, Model> {
        let (mut models, mut trimmed, mut below) = (BTreeMap::new(), None, usize::MAX);
        while let Some(empty) = self.empty {
            if trimmed.replace(empty) != Some(empty) {
                let used = self.used(empty, &[&self.fixed[..], &self.assumed].concat());
                self.assumed.retain(|at| !is_member(*at) || used.binary_search(at).is_ok());
            }
            let next = self.assumed.iter().rfind(|&&at| at < below && is_member(at));
            let Some(&member) = next else { break };
            models.extend(self.without(|at| at == member).map(|model| (member, model)));
            below = member;
        }
        models
    }

    /// Those of the premises that the refutation uses, in order. Of two that are alike it uses the
    /// one that is listed first.
    fn used(&self, empty: Fact, premises: &[usize]) -> Vec<usize> {
        let mut used = premises.to_vec();
        let session = self.combiner.session.as_ref();
        if let Some((_, supposed)) = session.and_then(|session| session.proof.premises_under(empty))
        {
            let mut supposed = FxHashSet::from_iter(supposed);
            used.retain(|&at| supposed.remove(&self.query.premises[at].term));
        }
        used.sort_unstable();
        used
    }

    /// The model as one of these premises, unless the checker could not be shown that it is.
    fn state(&mut self, mut model: Model, premises: &[usize]) -> Option<Found> {
        let formulas = formulas(self.query, premises);
        let found = self.combiner.found_of(self.input, self.query, &formulas, &mut model);
        found.map_err(|reason| self.doubt.get_or_insert(reason)).ok()
    }
}
