//! The theories, and what the engine asks of each.

mod arithmetic;
mod bitvectors;
pub(crate) mod cardinality;
pub(crate) mod containers;
pub(crate) mod datatypes;
pub(crate) mod equality;
pub(crate) mod quantifiers;

use dashu_ratio::RBig;
use nocert_certs::Term;

use crate::certify::Fact;
use crate::engine::Core;
use crate::model::Model;

/// A decision procedure inside the engine.
///
/// A theory justifies all that it does by clauses in the proof log. It goes on from a final check
/// by adding a lemma or an atom that is new; if no theory does, the assignment stands.
#[allow(unused_variables)]
pub(crate) trait Theory {
    /// Sees the premises that hold for as long as this engine lives, each with its fact, at level 0
    /// and before they are registered. Other premises are assumed, and only registered.
    fn prepare(&mut self, core: &mut Core, permanent: &[(Term, Fact)]) {}

    /// Called once for each wanted term, without its negation, at any level. A theory calls
    /// [`Core::want`] for the subterms that it needs others to look after.
    fn register(&mut self, core: &mut Core, term: Term) {}

    fn push_level(&mut self) {}

    /// Undoes the levels above this one. The trail has shrunk to this length.
    fn backtrack(&mut self, level: u32, trail_length: usize) {}

    /// Reads the new part of the trail, once unit propagation and congruence have nothing to add.
    /// It may call [`Core::imply`] and [`Core::add`]. The error is a clause that is false.
    fn propagate(&mut self, core: &mut Core) -> Result<(), Fact> {
        Ok(())
    }

    /// A clause of a literal that this theory implied, and of literals that were false before it.
    fn explain(&mut self, core: &mut Core, literal: Term, tag: u32) -> Fact {
        unreachable!("this theory implies no literal")
    }

    /// Called when the assumptions are in place and propagated, before any other decision: at the
    /// start of a search, and whenever it gets back there.
    fn at_root(&mut self, core: &mut Core) {}

    /// The value to try for an atom that is about to be decided, if not the one it had last.
    fn phase(&mut self, core: &Core, atom: Term) -> Option<bool> {
        None
    }

    /// Called when every atom has a value, and the theories before this one have nothing to add.
    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        Ok(())
    }

    /// The value of a number or word of this theory's sorts, after a final check that all passed.
    ///
    /// It is asked for each term with a node in the congruence closure, and for each declared
    /// constant. `None` means that any value will do, or that the sort is another theory's.
    fn value(&mut self, core: &Core, term: Term) -> Option<RBig> {
        None
    }

    /// The last word on a model of the ground literals. The error says why it cannot be accepted
    /// although there is nothing to add.
    fn check_model(&mut self, core: &mut Core, model: &mut Model) -> Result<(), String> {
        Ok(())
    }

    /// Counters for `--stats`.
    fn statistics(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}

/// The built-in theories, in the order of their final checks.
pub(crate) fn all() -> Vec<Box<dyn Theory>> {
    vec![
        Box::<bitvectors::BitVectors>::default(),
        Box::<arithmetic::Offsets>::default(),
        Box::<arithmetic::Arithmetic>::default(),
        Box::<datatypes::Datatypes>::default(),
        Box::<quantifiers::Orders>::default(),
        Box::<cardinality::Cardinality>::default(),
        Box::<containers::Containers>::default(),
        Box::<quantifiers::Quantifiers>::default(),
    ]
}
