//! The turns that `auto` gives to the methods of the papers.
//!
//! The joint search needs no contract, and settles most queries at once. Where it turns out long, the
//! contracts are read. If a shared sort has an owner that bounds it, each method that is sound then gets
//! a share of the effort, in engines of its own. So each refutation comes from one method, and has only
//! the symmetries of that one.

use nocert_certs::{Sort, Term};

use super::decide::{Decision, decision};
use super::engines::{Engines, Slot};
use super::finite::Trial;
use super::method::{Combination, Method};
use super::polite::holds_elements;
use super::procedure::Step;
use super::shiny::{Handover, Owners, Sides};
use crate::theory::Setup;

pub(super) struct Contenders {
    /// The effort of the other searches so far.
    others: u64,
    /// Those that have not quit. There is no list until the contracts have been read.
    running: Option<Vec<Contender>>,
}

struct Contender {
    method: Method,
    /// It gets the effort of the other searches, divided by this.
    divisor: u64,
    given: u64,
    /// The effort at which it quits.
    most: u64,
    run: Run,
}

enum Run {
    Apart(Sides),
    /// An engine with the method's step.
    Joint(Slot),
    Rising(Slot, Trial),
}

impl Contenders {
    /// There are none beside a method that was asked for, or beside trusted triggers.
    pub fn new(engines: &Engines) -> Contenders {
        let is_by_triggers = engines.setup.trusts_triggers && engines.setup.matching.is_some();
        let is_open = *engines.step == Step::None && !is_by_triggers;
        Contenders { others: 0, running: (!is_open).then(Vec::new) }
    }

    pub fn have_quit(&self) -> bool {
        self.running.as_ref().is_some_and(Vec::is_empty)
    }

    /// Lets each catch up, after the other searches have had this much more effort. The current
    /// engine may be any afterwards, but it is the one that decides if one does.
    pub fn follow(
        &mut self,
        engines: &mut Engines,
        assumptions: &[Term],
        effort: u64,
    ) -> Option<Decision> {
        let tuning = &engines.setup.tuning.combine;
        self.others = self.others.saturating_add(effort);
        let reading = tuning.reading_per_term * engines.terms().count() as u64;
        if self.running.is_none() && self.others < tuning.long_search + reading {
            return None;
        }
        let running = self.running.get_or_insert_with(|| sound_methods(engines, assumptions));
        for contender in running.iter_mut() {
            if let Some(decided) = contender.turn(engines, assumptions, self.others) {
                return Some(decided);
            }
        }
        for quitter in running.extract_if(.., |contender| contender.given >= contender.most) {
            match quitter.run {
                Run::Apart(sides) => sides.retire(engines),
                Run::Joint(slot) | Run::Rising(slot, _) => engines.retire(slot),
            }
        }
        None
    }
}

/// Reads the contracts, and starts the methods that are sound and have a step to take.
fn sound_methods(engines: &mut Engines, assumptions: &[Term]) -> Vec<Contender> {
    let (setup, tuning) = (engines.setup, &engines.setup.tuning.combine);
    let premises: Vec<Term> = engines.premises().chain(assumptions.iter().copied()).collect();
    let terms = &*engines.workspace.terms;
    let combination = Combination::of(terms, &premises, &setup.customs);
    let mut owners = Owners::new(terms, &combination);
    owners.drop_roomy_sorts(terms);
    if owners.is_empty() || !tuning.methods.allows() {
        return Vec::new();
    }
    let bounded: Vec<Sort> = owners.bounded_sorts().collect();
    let holds = |term: Term| holds_elements(terms, terms.sort(term), &bounded);
    let has_holders = terms.subterms(&premises).into_iter().any(holds);
    let raises_sizes = !owners.sorts.is_empty() && engines.climb.begun(assumptions).is_none();
    let mut contenders = Vec::new();
    for method in combination.applicable() {
        let (counting, mut most) = (Step::Count(owners.fixed.clone()), tuning.method_effort);
        let run = match method {
            Method::Shiny if owners.stand_apart() => {
                most = if owners.are_decidable { most } else { tuning.shiny_effort_if_undecidable };
                Run::Apart(Sides::new(engines, assumptions, &owners, (counting, Handover::Sizes)))
            }
            Method::Shiny => Run::Joint(engines.start_for(setup, &counting)),
            Method::Polite if has_holders => {
                Run::Joint(engines.start_for(setup, &Step::Witness(bounded.clone())))
            }
            // Tables, where there are such, raise the sizes already.
            Method::Finite if raises_sizes => Run::Rising(
                engines.start(&Setup { matching: None, ..setup.clone() }),
                Trial::new(owners.sorts.iter().copied()),
            ),
            // What these would run is the joint search.
            _ => continue,
        };
        // Its lemma saves most where values hold elements that no term names.
        let divisor = if method == Method::Shiny && has_holders { 1 } else { tuning.minor_share };
        contenders.push(Contender { method, divisor, given: 0, most: most / divisor, run });
    }
    contenders.sort_by_key(|contender| contender.divisor);
    contenders
}

impl Contender {
    fn turn(
        &mut self,
        engines: &mut Engines,
        assumptions: &[Term],
        others: u64,
    ) -> Option<Decision> {
        let due = self.most.min(others / self.divisor);
        let effort = due - std::mem::replace(&mut self.given, due);
        engines.retired.note_method(self.method.name());
        let search = match &mut self.run {
            Run::Apart(sides) => return sides.combine(engines, assumptions, due),
            Run::Joint(slot) => {
                engines.switch(*slot);
                engines.solve(assumptions, effort)
            }
            Run::Rising(slot, sizes) => {
                engines.switch(*slot);
                sizes.raise(engines, assumptions, effort)
            }
        };
        let decided = decision(search)?;
        if matches!(decided, Decision::Unknown(_)) {
            self.given = self.most;
            return None;
        }
        Some(decided)
    }
}
