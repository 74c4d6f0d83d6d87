//! The Nelson-Oppen method (Algorithm 1 of Casal's thesis): agree on an arrangement, and on no size.
//!
//! Every theory is stably infinite, so each can give a value of its own to any class that it is not
//! told to join. If the theories have models of one arrangement, they have a common model.
//!
//! The paper guesses a whole arrangement. Here it grows a pair at a time, where the models of two
//! theories disagree, so a conflict refutes all the arrangements that extend the present one.

use nocert_certs::Term;

use crate::engine::{Context, Separation, Statistics, Theory};
use crate::scoped::Scoped;

#[derive(Default)]
pub(super) struct NelsonOppen {
    arranged: u64,
}

impl Scoped for NelsonOppen {
    fn open_scope(&mut self) {}

    fn close_scope(&mut self) {}
}

impl Theory for NelsonOppen {
    /// One theory gives the terms one value, and another needs them apart. So the search guesses
    /// whether they are equal, and tells both.
    fn separate(&mut self, context: &mut Context, a: Term, b: Term) -> Separation {
        context.lemmas().split_on_equality(a, b);
        self.arranged += 1;
        Separation::Done
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("arranged pairs", self.arranged);
    }
}
