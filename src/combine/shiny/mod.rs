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
//! With "k[σ] fresh variables of each sort σ differ" in the braces, that disjunction is δ's part of
//! the strong witness of Proposition 3.1. So the same two engines run the polite method for a shiny
//! theory, and build only as much of the witness as they need.
//!
//! An owner that is built in, as for `Bool`, has no premises to hold apart: see [`fixed`].

mod fixed;
mod owners;

use nocert_certs::{Sort, Term};

use super::arrangements;
use super::decide::{self, Decision};
use super::engines::{Engines, Slot};
use super::minimal::Shrinker;
use super::minmods::{self, Vector};
use super::procedure::{Procedure, Step};
use super::witness::enough_differ;
use crate::certify::Fact;
use crate::model::Model;
use crate::search::Search;
use crate::theory::Setup;
pub(super) use fixed::FixedSizes;
pub(crate) use owners::Owners;

/// How the owners are told what an arrangement needs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handover {
    /// By lower bounds on the sorts.
    Sizes,
    /// By terms that differ, which they count like any others.
    Witness,
}

/// Decides the premises under the assumptions.
///
/// There can be exponentially many arrangements, and minmods can be far harder than the question
/// that it serves. So past a fixed effort the procedure of `auto` takes over, and the run says so.
pub(super) fn decide(
    engines: &mut Engines,
    assumptions: &[Term],
    owners: &Owners,
    handover: Handover,
) -> Decision {
    let tuning = &engines.setup.tuning.combine;
    if owners.stand_apart() {
        let end = match owners.are_decidable {
            true => tuning.shiny_effort,
            false => tuning.shiny_effort_if_undecidable,
        };
        let mut sides = Sides::new(engines, assumptions, owners, (engines.step.clone(), handover));
        if let Some(decision) = sides.combine(engines, assumptions, end) {
            return decision;
        }
        sides.retire(engines);
    }
    if owners.stand_apart() || handover == Handover::Witness {
        engines.retired.note_method(Procedure::auto(engines.setup.matching.is_some()).name());
    }
    decide::decide(engines, assumptions)
}

/// The engines of Γ₁ and of Γ₂.
pub(super) struct Sides {
    owners_slot: Slot,
    shiny_slot: Slot,
    /// An engine without premises, which restates sizes as a witness if the owners are to get one.
    witness_slot: Option<Slot>,
    step: Step,
    /// The declared sorts that the owners use.
    sorts: Vec<Sort>,
    /// The terms that both have.
    shared: Vec<Term>,
    /// The effort at which an engine gives up.
    end: u64,
}

/// A clause, and its fact.
struct Lemma(Fact, Vec<Term>);

/// What one side makes of some assumptions.
enum Reply {
    Sat(Model),
    /// The clause that some of them do not all hold.
    Lemma(Lemma),
    /// They contradict each other as they stand, so that clause would say nothing.
    Tautology,
    /// Its premises have no model at all.
    Unsat(Fact),
}

impl Sides {
    pub fn new(
        engines: &mut Engines,
        assumptions: &[Term],
        owners: &Owners,
        (step, handover): (Step, Handover),
    ) -> Sides {
        let [of_owners, of_others] = owners.divide(engines, assumptions);
        let shared = owners.shared_terms(engines.terms(), &of_others);
        let setup = Setup { matching: None, ..engines.setup.clone() };
        // A refutation may list the elements of a sort in one order only. That is left to Γ₂.
        let unlisted = Setup { are_elements_fixed: true, ..setup.clone() };
        let witness_slot =
            (handover == Handover::Witness).then(|| engines.start_with(&unlisted, &step, &[]));
        let owners_slot = engines.start_with(&unlisted, &step, &of_owners);
        let shiny_slot = engines.start_with(&setup, &step, &of_others);
        let sorts = owners.sorts.clone();
        Sides { owners_slot, shiny_slot, witness_slot, step, sorts, shared, end: 0 }
    }

    pub fn retire(self, engines: &mut Engines) {
        let slots = [self.owners_slot, self.shiny_slot].into_iter().chain(self.witness_slot);
        slots.for_each(|slot| engines.retire(slot));
    }

    /// Proposition 4.2, for one arrangement after another. `None` if an engine's effort reaches
    /// `end`. A later call has all that this one has learned.
    pub fn combine(
        &mut self,
        engines: &mut Engines,
        assumptions: &[Term],
        end: u64,
    ) -> Option<Decision> {
        self.end = end;
        loop {
            let mut model = match self.ask(engines, self.shiny_slot, &[])? {
                Reply::Sat(model) => model,
                Reply::Unsat(empty) => return Some(Decision::Unsat(empty)),
                _ => unreachable!("nothing is assumed"),
            };
            let delta = self.arrangement(engines, &mut model)?;
            self.hand_over_minmods(engines, model, &delta)?;
            match self.ask(engines, self.owners_slot, &delta)? {
                Reply::Sat(model) => {
                    return self.common_model(engines, &model, &[assumptions, &delta].concat());
                }
                Reply::Unsat(empty) => return Some(Decision::Unsat(empty)),
                // It is about a part of δ, and so rules out every arrangement with that part.
                Reply::Lemma(lemma) => tell(engines, self.shiny_slot, &lemma),
                Reply::Tautology => unreachable!("δ has a model"),
            }
        }
    }

    /// δ, as the model of Γ₂ has it.
    fn arrangement(&self, engines: &mut Engines, model: &mut Model) -> Option<Vec<Term>> {
        let (budget, count) = (engines.engine().budget(), self.shared.len() as u64);
        // It has up to a literal for each pair, and each search takes them one by one.
        budget.spend(count * count);
        if budget.spent() > self.end {
            return None;
        }
        engines.retired.add("arrangements", 1);
        arrangements::literals(engines.terms(), model, &self.shared)
    }

    /// Has Γ₂ prove "δ needs one of the size vectors of minmods(Γ₂ ∧ δ)", and tells the owners.
    fn hand_over_minmods(&self, engines: &mut Engines, model: Model, delta: &[Term]) -> Option<()> {
        let mut shrinker = Shrinker::new(engines, delta, &self.sorts, model, self.end);
        shrinker.climbs = false;
        let vectors = minmods::explore(&mut shrinker)?.vectors;
        // Each says that some sort is smaller than one of the vectors has it.
        let escapes: Vec<Term> = vectors.iter().map(|vector| vector.escape).collect();
        let mut reply = self.ask(engines, self.shiny_slot, &[delta, &escapes].concat())?;
        if let (Reply::Lemma(lemma), Some(slot)) = (&reply, self.witness_slot) {
            tell(engines, slot, lemma);
            let denials = self.deny_witness(engines, &vectors)?;
            let mut assumed: Vec<Term> = lemma.1.iter().map(|&literal| !literal).collect();
            assumed.retain(|literal| !escapes.contains(literal));
            reply = self.ask(engines, slot, &[assumed, denials].concat())?;
        }
        match reply {
            Reply::Lemma(lemma) => {
                tell(engines, self.owners_slot, &lemma);
                engines.retired.add("size lemmas", 1);
            }
            // One element of each sort will do, or δ itself states the need.
            Reply::Tautology => {}
            _ => unreachable!("Γ₂ ∧ δ has a model, and none below its minmods"),
        }
        Some(())
    }

    /// For each vector, that not so many fresh variables differ. Those are the first `@element`s,
    /// which the problem cannot name. `None` if their pairs are more than the effort allows.
    fn deny_witness(&self, engines: &mut Engines, vectors: &[Vector]) -> Option<Vec<Term>> {
        let most = |at: usize| vectors.iter().map(|vector| vector.sizes[at]).max().unwrap_or(1);
        let pairs: u64 = (0..self.sorts.len()).map(|at| u64::from(most(at)).pow(2) / 2).sum();
        if pairs.saturating_mul(engines.setup.tuning.search.effort_per_term) > self.end {
            return None;
        }
        let terms = engines.terms();
        let elements = |(at, &sort)| (0..most(at)).map(|n| terms.element(sort, n)).collect();
        let fresh: Vec<Vec<Term>> = self.sorts.iter().enumerate().map(elements).collect();
        Some(vectors.iter().map(|vector| !enough_differ(terms, &fresh, &vector.sizes)).collect())
    }

    /// By smoothness, Γ₂ ∧ δ has a model of the owners' sizes too, and so there is one of everything.
    /// That can fail only if a contract is false, or the owners' axioms use operators of Γ₂.
    fn common_model(
        &self,
        engines: &mut Engines,
        of_owners: &Model,
        assumptions: &[Term],
    ) -> Option<Decision> {
        let mut assumptions = assumptions.to_vec();
        for &sort in &self.sorts {
            assumptions.push(engines.terms().card(sort, of_owners.size(sort)));
        }
        let setup = Setup { matching: None, ..engines.setup.clone() };
        let slot = engines.start_for(&setup, &self.step);
        if let Search::Sat(model) = engines.solve(&assumptions, self.end) {
            return Some(Decision::Sat(model));
        }
        engines.retire(slot);
        None
    }

    fn ask(&self, engines: &mut Engines, side: Slot, assumptions: &[Term]) -> Option<Reply> {
        engines.switch(side);
        let left = self.end.checked_sub(engines.engine().effort())?;
        match engines.solve(assumptions, left) {
            Search::Sat(model) => Some(Reply::Sat(model)),
            Search::Unsat(empty, used) if used.is_empty() => Some(Reply::Unsat(empty)),
            Search::Unsat(_, used) => {
                let clause: Vec<Term> = used.iter().map(|&assumption| !assumption).collect();
                let Some(fact) = engines.engine().refuting_clause() else {
                    return Some(Reply::Tautology);
                };
                Some(Reply::Lemma(Lemma(engines.workspace.proof.chain(&clause, &[fact]), clause)))
            }
            Search::Paused | Search::Unknown(_) => None,
        }
    }
}

fn tell(engines: &mut Engines, side: Slot, Lemma(fact, clause): &Lemma) {
    engines.switch(side);
    engines.advise(*fact, clause);
}
