//! The polite method (Ranise, Ringeissen and Zarba): name every element that is needed.
//!
//! A theory's strong witness adds terms for the elements that make its containers differ and that
//! its constructors hold. Those terms are then arranged like any others, so the sort's owner counts
//! them. This policy adds the witnesses of the literals that hold outright. Those of other literals
//! follow when a candidate model needs them.

use nocert_certs::{Op, Sort, Term};

use crate::engine::Core;
use crate::theory::{Theory, containers, datatypes};

/// A `distinct` is refuted or satisfied by counting, so at most this many pairs get a witness ahead
/// of need.
const MAX_WITNESSES: usize = 64;

pub(super) struct Polite {
    /// The sorts that are combined by this method.
    sorts: Vec<Sort>,
    /// The equations between values that hold elements of those, until they have a witness.
    equations: Vec<Term>,
    /// Whether the witnesses have been added. That is done once.
    is_done: bool,
}

impl Polite {
    pub fn new(sorts: Vec<Sort>) -> Polite {
        Polite { sorts, equations: Vec::new(), is_done: false }
    }
}

impl Theory for Polite {
    fn register(&mut self, core: &mut Core, term: Term) {
        if let Some(&[side, _]) = core.terms.args_of(Op::Equal, term) {
            let (sorts, sort) = (&core.terms.sorts, core.terms.sort(side));
            let is_compound =
                sorts.container(sort).is_some() || !sorts.constructors(sort).is_empty();
            let is_given = !core.terms.contents(term).witness && core.sat.level() == 0;
            if is_compound
                && is_given
                && sorts.components(sort).iter().any(|part| self.sorts.contains(part))
            {
                self.equations.push(term);
            }
        }
    }

    fn at_root(&mut self, core: &mut Core) {
        if self.is_done {
            return self.equations.clear();
        }
        self.equations.retain(|&equation| core.sat.is_true(!equation));
        let count = self.equations.len();
        self.is_done = count > 0;
        for equation in self.equations.drain(..).filter(|_| count <= MAX_WITNESSES) {
            let &[a, b] = core.terms.args(equation) else { continue };
            if core.terms.sorts.container(core.terms.sort(a)).is_some() {
                containers::extensionality(core, a, b);
            } else {
                [a, b].into_iter().for_each(|side| datatypes::split(core, side));
            }
        }
    }
}
