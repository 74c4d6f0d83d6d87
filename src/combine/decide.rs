//! Whether there is a model at all.
//!
//! With quantifiers, the session's engine first matches triggers for a while. Then several searches
//! take turns, on budgets that grow: one raises the sizes of the sorts from 1, one instantiates from
//! models of any size, and others match in other styles. Each has an engine of its own, because the
//! terms of one are a burden to the others. Where the triggers are trusted, there is only the first.

use nocert_certs::{Sort, Term};
use rustc_hash::FxHashSet;

use super::engines::{Engines, Slot};
use super::finite::Trial;
use super::procedure::INSTANTIATION;
use super::purify::upper_bound;
use crate::certify::Fact;
use crate::formulas::conjuncts;
use crate::model::Model;
use crate::search::Search;
use crate::theory::Setup;
use crate::theory::quantifiers::{BY_RECURSION, Shape, Style, has_recursive_definition};
use crate::tuning::Combine;
use Strategy::{AnySize, Eager, Fair, RaiseSizes, Restarting};

/// Turns stop growing here, so that no sum of them overflows.
const MAX_TURN: u64 = 1 << 40;

pub(super) enum Decision {
    Sat(Model),
    /// The empty clause.
    Unsat(Fact),
    Unknown(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    /// Complete for finite models.
    RaiseSizes,
    /// Complete where there are finitely many instances.
    AnySize,
    /// That of the session's engine: the best triggers during the search, and then models.
    Eager,
    /// All triggers, in rounds.
    Fair,
    /// Matching that begins afresh at each turn, in another style.
    Restarting,
}

impl Strategy {
    fn is_allowed(self, tuning: &Combine) -> bool {
        match self {
            Fair => tuning.fair_matching.allows(),
            Restarting => tuning.restarted_matching.allows(),
            RaiseSizes | AnySize | Eager => true,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Turn {
    strategy: Strategy,
    /// Its part of the effort.
    share: u64,
    first_round: usize,
}

const BOUNDED: &[Turn] = &[
    Turn { strategy: AnySize, share: 8, first_round: 0 },
    Turn { strategy: Eager, share: 1, first_round: 6 },
];
const STRATIFIED: &[Turn] = &[
    Turn { strategy: AnySize, share: 4, first_round: 0 },
    Turn { strategy: Eager, share: 3, first_round: 0 },
    Turn { strategy: RaiseSizes, share: 1, first_round: 6 },
    Turn { strategy: Fair, share: 2, first_round: 5 },
];
const GENERAL: &[Turn] = &[
    Turn { strategy: Fair, share: 4, first_round: 0 },
    Turn { strategy: Eager, share: 4, first_round: 0 },
    Turn { strategy: RaiseSizes, share: 2, first_round: 2 },
    Turn { strategy: AnySize, share: 1, first_round: 5 },
    Turn { strategy: Restarting, share: 3, first_round: 9 },
];
const TRIGGERS_ALONE: &[Turn] = &[Turn { strategy: Eager, share: 16, first_round: 0 }];
const FINITE_METHOD: &[Turn] = &[
    Turn { strategy: RaiseSizes, share: 8, first_round: 0 },
    Turn { strategy: Fair, share: 1, first_round: 6 },
];

fn decision(search: Search) -> Option<Decision> {
    match search {
        Search::Sat(model) => Some(Decision::Sat(model)),
        Search::Unsat(empty, _) => Some(Decision::Unsat(empty)),
        Search::Unknown(reason) => Some(Decision::Unknown(reason)),
        Search::Paused => None,
    }
}

/// Decides the premises under the assumptions. The engine that does is left as the current one.
pub(super) fn decide(engines: &mut Engines, assumptions: &[Term]) -> Decision {
    engines.switch(0);
    if engines.setup.matching.is_none() {
        let never = || Decision::Unknown("the problem is too large".into());
        return decision(engines.solve(assumptions, u64::MAX)).unwrap_or_else(never);
    }
    let tuning = &engines.setup.tuning.combine;
    // A user's theory sees only candidate models, so it would come last in that engine.
    if engines.setup.customs.is_empty() {
        let mut search = engines.solve(assumptions, tuning.first_turn);
        if matches!(search, Search::Paused) {
            let effort = tuning.head_start * engines.engine().size() as u64;
            search = engines.solve(assumptions, effort);
        }
        match decision(search) {
            Some(Decision::Unknown(_)) if !engines.setup.trusts_triggers => {}
            Some(decided) => return decided,
            None => {}
        }
    }
    let problem = Problem::new(engines, assumptions);
    let turns = match problem {
        _ if engines.setup.trusts_triggers => TRIGGERS_ALONE,
        Problem { is_decidable: true, is_bounded: true, .. } => BOUNDED,
        Problem { is_decidable: true, .. } => STRATIFIED,
        _ => GENERAL,
    };
    problem.take_turns(engines, turns)
}

/// The `finite` method: raises the sizes of the sorts until every theory has a model of them, or a
/// refutation needs no bound.
pub(super) fn raise_sizes(engines: &mut Engines, assumptions: &[Term], sorts: &[Sort]) -> Decision {
    if engines.setup.trusts_triggers && engines.setup.matching.is_some() {
        return decide(engines, assumptions);
    }
    let mut problem = Problem::new(engines, assumptions);
    problem.sizes = Trial::new(sorts.iter().copied());
    let count = if engines.setup.matching.is_some() { FINITE_METHOD.len() } else { 1 };
    problem.take_turns(engines, &FINITE_METHOD[..count])
}

/// Makes the current engine one that matches no triggers, since their terms hinder a small model.
/// The query is known to have a model, so no instance can change its answer.
pub(super) fn prepare_for_sizes(engines: &mut Engines) {
    engines.end_opening();
    if engines.matches() {
        engines.start(&Setup { matching: None, trusts_triggers: false, ..engines.setup.clone() });
    }
}

struct Problem<'a> {
    assumptions: &'a [Term],
    is_decidable: bool,
    /// Whether each sort that is quantified over has a bound.
    is_bounded: bool,
    /// Whether a recursive definition rules out a model, and no deadline says how long to unfold it.
    is_recursive: bool,
    patience: u64,
    sizes: Trial,
}

impl<'a> Problem<'a> {
    fn new(engines: &mut Engines, assumptions: &'a [Term]) -> Problem<'a> {
        let premises: Vec<Term> = engines.premises().chain(assumptions.iter().copied()).collect();
        let tuning = &engines.setup.tuning.combine;
        let has_deadline = engines.engine().budget().monitor.has_deadline();
        let (terms, mut bounded, mut axioms) =
            (&*engines.terms(), FxHashSet::default(), Vec::new());
        for premise in conjuncts(terms, &premises) {
            match upper_bound(terms, premise) {
                Some(sort) => _ = bounded.insert(sort),
                None => axioms.extend((terms.contents(premise).quantifier).then_some(premise)),
            }
        }
        let shape = Shape::new(terms, &axioms);
        let is_decidable = shape.is_stratified(&bounded);
        let patience = match is_decidable || has_deadline {
            true => u64::MAX,
            false => {
                tuning.patience + tuning.patience_per_term * terms.subterms(&premises).len() as u64
            }
        };
        let is_bounded = shape.sorts.iter().all(|sort| bounded.contains(sort));
        let is_recursive =
            patience < u64::MAX && has_recursive_definition(engines.terms(), &axioms);
        let patience = if is_recursive { patience / tuning.recursion_discount } else { patience };
        Problem {
            assumptions,
            is_decidable,
            is_bounded,
            is_recursive,
            patience,
            sizes: Trial::new(shape.sorts),
        }
    }

    fn take_turns(mut self, engines: &mut Engines, turns: &[Turn]) -> Decision {
        let mut slots: Vec<Option<Slot>> = vec![None; turns.len()];
        let (mut has_quit, mut reason) = (vec![false; turns.len()], None);
        // The effort that each has still to get. One step of a search can take more than a turn.
        let mut credits = vec![0i64; turns.len()];
        let tuning = &engines.setup.tuning.combine;
        let (mut round, mut unit) = (0, tuning.first_turn);
        while self.patience > 0 && has_quit.contains(&false) {
            for (position, &Turn { strategy, share, first_round }) in turns.iter().enumerate() {
                if has_quit[position] || (round < first_round && !has_quit[0]) {
                    continue;
                } else if !strategy.is_allowed(tuning) {
                    has_quit[position] = true;
                    continue;
                }
                credits[position] += (unit * share) as i64;
                let Ok(effort) = u64::try_from(credits[position]) else { continue };
                let slot =
                    *slots[position].get_or_insert_with(|| engine_for(engines, strategy, round));
                engines.switch(slot);
                if turns == FINITE_METHOD && strategy != RaiseSizes {
                    engines.retired.note_method(INSTANTIATION);
                }
                let start = engines.engine().effort();
                let search = self.turn(engines, strategy, effort);
                let spent = engines.engine().effort() - start;
                self.patience = self.patience.saturating_sub(spent);
                credits[position] -= spent.max(effort) as i64;
                match decision(search) {
                    Some(Decision::Unknown(why)) => {
                        (has_quit[position], reason) = (true, reason.or(Some(why)));
                    }
                    Some(decided) => return decided,
                    None => {
                        has_quit[position] = engines.engine().size() > tuning.max_size
                            && (position > 0 || !self.is_decidable)
                    }
                }
                if let Some(reason) = engines.engine().budget().monitor.stopped() {
                    return self.give_up(Some(reason));
                } else if has_quit[position] || strategy == Restarting {
                    slots[position].take().into_iter().for_each(|slot| engines.retire(slot));
                }
            }
            (round, unit) = (round + 1, MAX_TURN.min(unit + unit / 2));
        }
        self.give_up(reason.as_deref().or(self.is_recursive.then_some(BY_RECURSION)))
    }

    fn give_up(&self, reason: Option<&str>) -> Decision {
        let sizes = match self.sizes.refuted {
            0 => None,
            1 => Some("no model of 1 element".into()),
            size => Some(format!("no model up to {size} elements")),
        };
        Decision::Unknown(match (reason, sizes) {
            (Some(reason), Some(sizes)) => format!("{reason}; {sizes}"),
            (Some(reason), None) => reason.into(),
            (None, Some(sizes)) => format!("{sizes}, and no refutation"),
            (None, None) => "neither a model nor a refutation was found".into(),
        })
    }

    fn turn(&mut self, engines: &mut Engines, strategy: Strategy, effort: u64) -> Search {
        match strategy {
            RaiseSizes => self.sizes.raise(engines, self.assumptions, effort),
            _ => engines.solve(self.assumptions, effort),
        }
    }
}

fn engine_for(engines: &mut Engines, strategy: Strategy, round: usize) -> Slot {
    let matching = match strategy {
        Restarting => Some(Style::OTHERS[round % Style::OTHERS.len()]),
        Fair => Some(Style::FAIR),
        RaiseSizes | AnySize if engines.setup.matching.is_some() => None,
        _ => return 0,
    };
    engines.start(&Setup { matching, ..engines.setup.clone() })
}
