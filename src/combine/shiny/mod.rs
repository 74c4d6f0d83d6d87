//! The shiny method (Tinelli and Zarba; for many sorts, Proposition 4.2 of Casal and Rasga).
//!
//! Γ₁ belongs to the owners of the shared sorts, and Γ₂ to the shiny theories. Each has an engine
//! that knows nothing of the other. Γ₁ ∧ Γ₂ has a model exactly if, for some arrangement δ of the
//! terms that they share, Γ₂ ∧ δ has one and so does
//!
//! ```text
//! Γ₁ ∧ δ ∧ ⋁ { each sort σ has at least k[σ] elements  |  k ∈ minmods(Γ₂ ∧ δ) }.
//! ```
//!
//! An owner that is built in, as for `Bool`, has no premises to hold apart: see [`fixed`].

mod fixed;
mod owners;

use nocert_certs::Term;

use super::arrangements;
use super::decide::{self, Decision};
use super::engines::{Engines, Slot};
use super::minimal::Shrinker;
use super::minmods;
use super::procedure::Procedure;
use crate::certify::Fact;
use crate::model::Model;
use crate::search::Search;
use crate::theory::Setup;
pub(super) use fixed::FixedSizes;
pub(crate) use owners::Owners;

/// Decides the premises under the assumptions.
///
/// There can be exponentially many arrangements, and minmods can be far harder than the question
/// that it serves. So past a fixed effort the procedure of `auto` takes over, and the run says so.
pub(super) fn decide(engines: &mut Engines, assumptions: &[Term], owners: &Owners) -> Decision {
    if !owners.atoms.is_empty() {
        let mut sides = Sides::new(engines, assumptions, owners);
        let (decision, slots) = (sides.combine(assumptions), [sides.owners_slot, sides.shiny_slot]);
        if let Some(decision) = decision {
            return decision;
        }
        slots.into_iter().for_each(|slot| engines.retire(slot));
        engines.retired.note_method(Procedure::auto(engines.setup.matching.is_some()).name());
    }
    decide::decide(engines, assumptions)
}

/// The engines of Γ₁ and of Γ₂.
struct Sides<'a, 'b> {
    engines: &'a mut Engines<'b>,
    owners: &'a Owners,
    owners_slot: Slot,
    shiny_slot: Slot,
    /// The terms that both have.
    shared: Vec<Term>,
    /// The effort at which an engine gives up.
    end: u64,
}

/// What one side makes of some assumptions.
enum Reply {
    Sat(Model),
    /// The clause that some of them do not all hold.
    Lemma(Fact, Vec<Term>),
    /// They contradict each other as they stand, so that clause would say nothing.
    Tautology,
    /// Its premises have no model at all.
    Unsat(Fact),
}

impl<'a, 'b> Sides<'a, 'b> {
    fn new(engines: &'a mut Engines<'b>, assumptions: &[Term], owners: &'a Owners) -> Self {
        let [of_owners, of_others] = owners.divide(engines, assumptions);
        let shared = owners.shared_terms(engines.terms(), &of_others);
        let setup = Setup { matching: None, ..engines.setup.clone() };
        // A refutation may list the elements of a sort in one order only. That is left to Γ₂.
        let unlisted = Setup { are_elements_fixed: true, ..setup.clone() };
        let owners_slot = engines.start_with(&unlisted, &of_owners);
        let shiny_slot = engines.start_with(&setup, &of_others);
        let tuning = &engines.setup.tuning.combine;
        let end = if owners.are_decidable {
            tuning.shiny_effort
        } else {
            tuning.shiny_effort_if_undecidable
        };
        Sides { engines, owners, owners_slot, shiny_slot, shared, end }
    }

    /// Proposition 4.2, for one arrangement after another. `None` if the effort runs out.
    fn combine(&mut self, assumptions: &[Term]) -> Option<Decision> {
        loop {
            let mut model = match self.ask(self.shiny_slot, &[])? {
                Reply::Sat(model) => model,
                Reply::Unsat(empty) => return Some(Decision::Unsat(empty)),
                _ => unreachable!("nothing is assumed"),
            };
            let delta = self.arrangement(&mut model)?;
            self.hand_over_minmods(model, &delta)?;
            match self.ask(self.owners_slot, &delta)? {
                Reply::Sat(model) => {
                    return self.common_model(&model, &[assumptions, &delta].concat());
                }
                Reply::Unsat(empty) => return Some(Decision::Unsat(empty)),
                // It is about a part of δ, and so rules out every arrangement with that part.
                Reply::Lemma(fact, clause) => self.tell(self.shiny_slot, fact, &clause),
                Reply::Tautology => unreachable!("δ has a model"),
            }
        }
    }

    /// δ, as the model of Γ₂ has it.
    fn arrangement(&mut self, model: &mut Model) -> Option<Vec<Term>> {
        let (budget, count) = (self.engines.engine().budget(), self.shared.len() as u64);
        // It has up to a literal for each pair, and each search takes them one by one.
        budget.spend(count * count);
        if budget.spent() > self.end {
            return None;
        }
        self.engines.retired.add("arrangements", 1);
        arrangements::literals(self.engines.terms(), model, &self.shared)
    }

    /// Has Γ₂ prove "δ needs one of the size vectors of minmods(Γ₂ ∧ δ)", and tells the owners.
    fn hand_over_minmods(&mut self, model: Model, delta: &[Term]) -> Option<()> {
        let (engines, sorts, end) = (&mut *self.engines, &self.owners.sorts[..], self.end);
        let mut shrinker = Shrinker::new(engines, delta, sorts, model, end);
        shrinker.climbs = false;
        let found = minmods::explore(&mut shrinker)?;
        // Each says that some sort is smaller than one of the vectors has it.
        let escapes: Vec<Term> = found.vectors.iter().map(|vector| vector.escape).collect();
        match self.ask(self.shiny_slot, &[delta, &escapes].concat())? {
            Reply::Lemma(fact, clause) => {
                self.tell(self.owners_slot, fact, &clause);
                self.engines.retired.add("size lemmas", 1);
            }
            // One element of each sort will do, or δ itself states the need.
            Reply::Tautology => {}
            _ => unreachable!("Γ₂ ∧ δ has a model, and none below its minmods"),
        }
        Some(())
    }

    /// By smoothness, Γ₂ ∧ δ has a model of the owners' sizes too, and so there is one of everything.
    /// That can fail only if a contract is false, or the owners' axioms use operators of Γ₂.
    fn common_model(&mut self, of_owners: &Model, assumptions: &[Term]) -> Option<Decision> {
        let mut assumptions = assumptions.to_vec();
        for &sort in &self.owners.sorts {
            assumptions.push(self.engines.terms().card(sort, of_owners.size(sort)));
        }
        let slot = self.engines.start(&Setup { matching: None, ..self.engines.setup.clone() });
        if let Search::Sat(model) = self.engines.solve(&assumptions, self.end) {
            return Some(Decision::Sat(model));
        }
        self.engines.retire(slot);
        None
    }

    fn ask(&mut self, side: Slot, assumptions: &[Term]) -> Option<Reply> {
        self.engines.switch(side);
        let left = self.end.checked_sub(self.engines.engine().effort())?;
        match self.engines.solve(assumptions, left) {
            Search::Sat(model) => Some(Reply::Sat(model)),
            Search::Unsat(empty, used) if used.is_empty() => Some(Reply::Unsat(empty)),
            Search::Unsat(_, used) => {
                let clause: Vec<Term> = used.iter().map(|&assumption| !assumption).collect();
                let Some(fact) = self.engines.engine().refuting_clause() else {
                    return Some(Reply::Tautology);
                };
                Some(Reply::Lemma(self.engines.workspace.proof.chain(&clause, &[fact]), clause))
            }
            Search::Paused | Search::Unknown(_) => None,
        }
    }

    fn tell(&mut self, side: Slot, fact: Fact, clause: &[Term]) {
        self.engines.switch(side);
        self.engines.advise(fact, clause);
    }
}
