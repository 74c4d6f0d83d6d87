//! Whether there is a model at all.
//!
//! With quantifiers, the session's engine first matches triggers for a while. Then several searches
//! take turns, on budgets that grow: one raises the sizes of the sorts from 1, over tables where there
//! are such, one instantiates from models of any size, and one matches all triggers in rounds. Each has an
//! engine of its own, because the terms of one are a burden to the others. Where the triggers are
//! trusted, the session's engine is the only one.
//!
//! With quantifiers or without, the [methods](super::contenders) join in once that has taken long.

use nocert_certs::{Sort, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashSet;

use super::contenders::Contenders;
use super::engines::{Engines, Slot};
use super::finite::Trial;
use super::procedure::{INSTANTIATION, Step};
use crate::certify::Fact;
use crate::formulas::conjuncts;
use crate::model::Model;
use crate::search::Search;
use crate::tables::{Ladder, Progress};
use crate::theory::Setup;
use crate::theory::quantifiers::closure::upper_bound;
use crate::theory::quantifiers::{BY_RECURSION, Shape, Style, has_recursive_definition};
use crate::tuning::Combine;
use Strategy::{AnySize, Eager, Fair, RaiseSizes, Tables};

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
    /// Complete for finite models, where the problem has [tables](crate::tables).
    Tables,
    /// Complete for finite models.
    RaiseSizes,
    /// Complete where there are finitely many instances.
    AnySize,
    /// That of the session's engine: the best triggers during the search, and then models.
    Eager,
    /// All triggers, in rounds.
    Fair,
}

impl Strategy {
    fn is_allowed(self, tuning: &Combine) -> bool {
        match self {
            Fair => tuning.fair_matching.allows(),
            Tables | RaiseSizes | AnySize | Eager => true,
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
    Turn { strategy: Tables, share: 4, first_round: 2 },
    Turn { strategy: Eager, share: 1, first_round: 6 },
];
const STRATIFIED: &[Turn] = &[
    Turn { strategy: AnySize, share: 4, first_round: 0 },
    Turn { strategy: Eager, share: 3, first_round: 0 },
    Turn { strategy: Tables, share: 1, first_round: 4 },
    Turn { strategy: RaiseSizes, share: 1, first_round: 6 },
    Turn { strategy: Fair, share: 2, first_round: 5 },
];
const GENERAL: &[Turn] = &[
    Turn { strategy: Tables, share: 2, first_round: 0 },
    Turn { strategy: Fair, share: 4, first_round: 0 },
    Turn { strategy: Eager, share: 4, first_round: 0 },
    Turn { strategy: RaiseSizes, share: 2, first_round: 2 },
    Turn { strategy: AnySize, share: 1, first_round: 5 },
];
const TRIGGERS_ALONE: &[Turn] = &[Turn { strategy: Eager, share: 16, first_round: 0 }];
const FINITE_METHOD: &[Turn] = &[
    Turn { strategy: RaiseSizes, share: 8, first_round: 0 },
    Turn { strategy: Fair, share: 1, first_round: 6 },
];

pub(super) fn decision(search: Search) -> Option<Decision> {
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
        return decide_ground(engines, assumptions);
    }
    let tuning = &engines.setup.tuning.combine;
    let is_small = is_small_algebra(engines);
    // A user's theory sees only candidate models, so it would come last in that engine.
    if engines.setup.customs.is_empty() {
        let mut search = engines.solve(assumptions, tuning.first_turn);
        if matches!(search, Search::Paused) && !is_small {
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
    Problem { is_boosted: is_small && turns == GENERAL, ..problem }.take_turns(engines, turns)
}

/// Whether the store has few terms and sorts, and only symbols over declared sorts. If such a problem has a
/// model, tables are by far the likeliest to find it.
fn is_small_algebra(engines: &mut Engines) -> bool {
    let (tuning, terms) = (&engines.setup.tuning.tables, engines.terms());
    let is_plain = |sort: Sort| sort == BOOL || terms.sorts.is_declared(sort);
    terms.count() <= tuning.small_problem
        && terms.sorts.declared.len() <= tuning.max_sorts
        && terms.functions.iter().all(|function| function.sorts().all(is_plain))
}

/// Without axioms the session's engine is complete. Tables take turns with it where sets are counted or
/// the sorts are bounded, since it may then have to tell many elements apart.
fn decide_ground(engines: &mut Engines, assumptions: &[Term]) -> Decision {
    let tuning = &engines.setup.tuning.tables;
    let mut effort = tuning.head_start * tuning.ground_head_starts;
    let mut has_tables = *engines.step == Step::None && !engines.terms().sorts.declared.is_empty();
    let mut methods = Contenders::new(engines);
    while has_tables || !methods.have_quit() {
        if let Some(decided) = decision(engines.solve(assumptions, effort)) {
            return decided;
        }
        let suits = |ladder: &mut Ladder| ladder.problem.has_counts || ladder.problem.is_bounded();
        has_tables = has_tables && engines.ladder(assumptions).is_some_and(suits);
        match has_tables.then(|| climb(engines, assumptions, effort).0) {
            Some(Search::Unknown(_)) => has_tables = false,
            Some(Search::Paused) | None => {}
            Some(search) => return decision(search).expect("it has ended"),
        }
        if let Some(decided) = methods.follow(engines, assumptions, effort) {
            return decided;
        }
        engines.switch(0);
        effort = MAX_TURN.min(effort + effort.div_ceil(2));
    }
    let never = || Decision::Unknown("the problem is too large".into());
    decision(engines.solve(assumptions, u64::MAX)).unwrap_or_else(never)
}

/// A turn of the ladder, and its effort. A method that has a step of its own in the engines gets none.
fn climb(engines: &mut Engines, assumptions: &[Term], effort: u64) -> (Search, u64) {
    let has_ladder = *engines.step == Step::None && engines.ladder(assumptions).is_some();
    let (progress, spent) = if has_ladder { engines.climb(effort) } else { (Progress::GaveUp, 0) };
    let search = match progress {
        Progress::Found(model) => Some(Search::Sat(*model)),
        Progress::Exhausted => engines
            .refute_by_ladder(&[], u32::MAX, false)
            .map(|empty| Search::Unsat(empty, Vec::new())),
        Progress::Paused => Some(Search::Paused),
        Progress::GaveUp => None,
    };
    (search.unwrap_or_else(|| Search::Unknown("there are no tables".into())), spent)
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
    /// Whether so many sorts have no bound that raising only those that a refutation blames is quicker.
    has_many_sorts: bool,
    /// Whether the tables begin with a larger share.
    is_boosted: bool,
    patience: u64,
    sizes: Trial,
}

impl<'a> Problem<'a> {
    fn new(engines: &mut Engines, assumptions: &'a [Term]) -> Problem<'a> {
        let premises: Vec<Term> = engines.premises().chain(assumptions.iter().copied()).collect();
        let tuning = &engines.setup.tuning.combine;
        let max_sorts = engines.setup.tuning.tables.max_sorts;
        let has_deadline = engines.engine().budget().monitor.has_deadline();
        let (terms, mut bounded, mut axioms) =
            (&mut *engines.workspace.terms, FxHashSet::default(), Vec::new());
        for premise in conjuncts(terms, &premises) {
            match upper_bound(terms, premise) {
                Some((sort, _)) => _ = bounded.insert(sort),
                None => axioms.extend((terms.contents(premise).quantifier).then_some(premise)),
            }
        }
        let shape = Shape::new(terms, &axioms);
        let is_decidable = shape.is_stratified(&bounded);
        let is_recursive = has_recursive_definition(terms, &axioms);
        let seeks_model = engines.setup.is_patient && !shape.sorts.is_empty() && !is_recursive;
        let patience = match is_decidable || has_deadline || seeks_model {
            true => u64::MAX,
            false => {
                tuning.patience + tuning.patience_per_term * terms.subterms(&premises).len() as u64
            }
        };
        let is_bounded = shape.sorts.iter().all(|sort| bounded.contains(sort));
        let is_recursive = is_recursive && patience < u64::MAX;
        let patience = if is_recursive { patience / tuning.recursion_discount } else { patience };
        Problem {
            assumptions,
            is_decidable,
            is_bounded,
            is_recursive,
            has_many_sorts: shape.sorts.iter().filter(|sort| !bounded.contains(sort)).count()
                > max_sorts,
            is_boosted: false,
            patience,
            sizes: Trial::new(shape.sorts),
        }
    }

    fn take_turns(mut self, engines: &mut Engines, turns: &[Turn]) -> Decision {
        let mut slots: Vec<Option<Slot>> = vec![None; turns.len()];
        let (mut has_quit, mut reason) = (vec![false; turns.len()], None);
        // The effort that each has still to get. One step of a search can take more than a turn.
        let mut credits = vec![0i64; turns.len()];
        let (tuning, delay) =
            (&engines.setup.tuning.combine, engines.setup.tuning.tables.engine_delay);
        let tables = turns.iter().position(|turn| turn.strategy == Tables);
        // Once the first engine has quit, no other waits for its round.
        let leader = usize::from(tables == Some(0));
        let (mut round, mut unit) = (0, tuning.first_turn);
        let mut methods = (turns != FINITE_METHOD).then(|| Contenders::new(engines));
        while self.patience > 0 && has_quit.contains(&false) {
            let mut in_round = 0;
            for (position, &Turn { strategy, share, first_round }) in turns.iter().enumerate() {
                let is_early = match strategy {
                    RaiseSizes if tables.is_some_and(|at| !has_quit[at]) => {
                        round < first_round + delay
                    }
                    _ => round < first_round && !has_quit[leader],
                };
                if has_quit[position] || is_early {
                    continue;
                } else if !strategy.is_allowed(tuning) {
                    has_quit[position] = true;
                    continue;
                }
                credits[position] += (unit * share * self.boost(engines, strategy)) as i64;
                let Ok(effort) = u64::try_from(credits[position]) else { continue };
                if strategy != Tables {
                    let slot =
                        *slots[position].get_or_insert_with(|| engine_for(engines, strategy));
                    engines.switch(slot);
                }
                if turns == FINITE_METHOD && strategy != RaiseSizes {
                    engines.retired.note_method(INSTANTIATION);
                }
                let (search, spent) = self.turn(engines, strategy, effort);
                self.patience = self.patience.saturating_sub(spent);
                in_round += spent;
                credits[position] -= spent.max(effort) as i64;
                match decision(search) {
                    Some(Decision::Unknown(_)) if strategy == Tables => has_quit[position] = true,
                    Some(Decision::Unknown(why)) => {
                        (has_quit[position], reason) = (true, reason.or(Some(why)));
                    }
                    Some(decided) => return decided,
                    None if strategy == Tables => {}
                    None => {
                        has_quit[position] = engines.engine().size() > tuning.max_size
                            && (position != leader || !self.is_decidable)
                    }
                }
                if let Some(reason) = engines.engine().budget().monitor.stopped() {
                    return self.give_up(Some(reason));
                } else if has_quit[position] {
                    slots[position].take().into_iter().for_each(|slot| engines.retire(slot));
                }
            }
            let follow =
                |methods: &mut Contenders| methods.follow(engines, self.assumptions, in_round);
            if let Some(decided) = methods.as_mut().and_then(follow) {
                return decided;
            }
            (round, unit) = (round + 1, MAX_TURN.min(unit + unit.div_ceil(2)));
        }
        self.give_up(reason.as_deref().or(self.is_recursive.then_some(BY_RECURSION)))
    }

    /// By how much a share is multiplied. Most small models are found early, if at all.
    fn boost(&self, engines: &mut Engines, strategy: Strategy) -> u64 {
        let tuning = &engines.setup.tuning.tables;
        let spent = engines.climb.begun(self.assumptions).map_or(0, |ladder| ladder.effort());
        let halvings = (spent / tuning.effort_per_halving).min(63);
        if strategy == Tables && self.is_boosted { (tuning.boost >> halvings).max(1) } else { 1 }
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

    /// Returns the effort that it took too.
    fn turn(&mut self, engines: &mut Engines, strategy: Strategy, effort: u64) -> (Search, u64) {
        let start = engines.engine().effort();
        let search = match strategy {
            Tables if self.has_many_sorts => {
                Search::Unknown("the vectors of sizes are too many".into())
            }
            Tables => {
                let outcome = climb(engines, self.assumptions, effort);
                let floor =
                    engines.climb.begun(self.assumptions).map_or(0, |ladder| ladder.floor());
                self.sizes.refuted = self.sizes.refuted.max(floor);
                return outcome;
            }
            RaiseSizes => self.sizes.raise(engines, self.assumptions, effort),
            _ => engines.solve(self.assumptions, effort),
        };
        (search, engines.engine().effort() - start)
    }
}

fn engine_for(engines: &mut Engines, strategy: Strategy) -> Slot {
    let matching = match strategy {
        Fair => Some(Style::FAIR),
        RaiseSizes | AnySize if engines.setup.matching.is_some() => None,
        _ => return 0,
    };
    engines.start(&Setup { matching, ..engines.setup.clone() })
}
