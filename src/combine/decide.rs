//! Whether there is a model at all.
//!
//! With quantifiers, several searches take turns, on budgets that grow: one raises the sizes of the
//! sorts from 1, one instantiates from models of any size, and others match triggers. Each has an
//! engine of its own, because the terms of one are a burden to the others.

use nocert_certs::{Sort, Term};
use rustc_hash::FxHashSet;

use super::purify::upper_bound;
use crate::certify::Fact;
use crate::engine::{Engine, Search, conjuncts};
use crate::model::Model;
use crate::theory::quantifiers::{Shape, Style};
use Strategy::{AnySize, Matching, RaiseSizes, Restarting};

/// The budget of the first turn, for each share.
const FIRST_TURN: u64 = 4_000;
/// Without a deadline, a search that may never end gets this much effort, and some for each term.
const PATIENCE: u64 = 30_000_000;
const PATIENCE_PER_TERM: u64 = 20_000;
/// A second engine with more atoms and terms than this has lost its way.
const MAX_SIZE: usize = 3_000_000;

/// A model, or the empty clause.
pub(super) type Decision = Result<Model, Fact>;

#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    /// Complete for finite models.
    RaiseSizes,
    /// Complete where there are finitely many instances.
    AnySize,
    Matching,
    /// Matching that begins afresh at each turn, in another style.
    Restarting,
}

/// A strategy, its share of the effort, and the round in which it joins.
type Part = (Strategy, u64, usize);

const GROUND: &[Part] = &[(AnySize, u64::MAX, 0)];
const BOUNDED: &[Part] = &[(AnySize, 8, 0), (Matching, 1, 6)];
const STRATIFIED: &[Part] = &[(AnySize, 6, 0), (RaiseSizes, 1, 6), (Matching, 1, 6)];
const GENERAL: &[Part] =
    &[(RaiseSizes, 3, 0), (Matching, 5, 0), (AnySize, 1, 5), (Restarting, 4, 9)];
const FINITE_METHOD: &[Part] = &[(RaiseSizes, 8, 0), (Matching, 1, 6)];

/// Decides the engine's premises under the assumptions. The error says why that is not possible.
///
/// A refutation is in the log of the engine, which may have been exchanged for another.
pub(super) fn decide(engine: &mut Engine, assumptions: &[Term]) -> Result<Decision, String> {
    let problem = Problem::new(engine, assumptions);
    let parts = match problem {
        Problem { has_axioms: false, .. } => GROUND,
        Problem { is_decidable: true, is_bounded: true, .. } => BOUNDED,
        Problem { is_decidable: true, .. } => STRATIFIED,
        _ => GENERAL,
    };
    problem.take_turns(engine, parts)
}

/// The `finite` method: raises the sizes of the sorts until every theory has a model of them, or a
/// refutation needs no bound.
pub(super) fn raise_sizes(
    engine: &mut Engine,
    assumptions: &[Term],
    sorts: &[Sort],
) -> Result<Decision, String> {
    let mut problem = Problem::new(engine, assumptions);
    problem.bounds = sorts.iter().map(|&sort| (sort, 1)).collect();
    let count = if problem.has_axioms { FINITE_METHOD.len() } else { 1 };
    problem.take_turns(engine, &FINITE_METHOD[..count])
}

struct Problem<'a> {
    assumptions: &'a [Term],
    /// Whether it has quantifiers other than closure axioms.
    has_axioms: bool,
    is_decidable: bool,
    /// Whether each sort that is quantified over has a bound.
    is_bounded: bool,
    patience: u64,
    /// The sizes that are to be tried next.
    bounds: Vec<(Sort, u32)>,
    /// There is no model whose sorts all have at most this many elements.
    refuted: u32,
}

impl<'a> Problem<'a> {
    fn new(engine: &mut Engine, assumptions: &'a [Term]) -> Problem<'a> {
        let core = engine.core();
        let (terms, mut premises) = (&core.terms, [&core.premises, assumptions].concat());
        if premises.iter().all(|&premise| !terms.contents(premise).quantifier) {
            premises.clear();
        }
        let (mut bounded, mut axioms) = (FxHashSet::default(), Vec::new());
        for premise in conjuncts(terms, &premises) {
            match upper_bound(terms, premise) {
                Some(sort) => drop(bounded.insert(sort)),
                None => axioms.extend((terms.contents(premise).quantifier).then_some(premise)),
            }
        }
        let shape = Shape::new(terms, &axioms);
        let is_decidable = shape.is_stratified(&bounded);
        let patience = match is_decidable || core.monitor.has_deadline() {
            true => u64::MAX,
            false => PATIENCE + PATIENCE_PER_TERM * terms.subterms(&core.premises).len() as u64,
        };
        Problem {
            assumptions,
            has_axioms: !axioms.is_empty(),
            is_decidable,
            is_bounded: shape.sorts.iter().all(|sort| bounded.contains(sort)),
            patience,
            bounds: shape.sorts.iter().map(|&sort| (sort, 1)).collect(),
            refuted: 0,
        }
    }

    /// The first strategy runs on the engine itself, which later has to find the smallest model.
    fn take_turns(mut self, engine: &mut Engine, parts: &[Part]) -> Result<Decision, String> {
        if engine.core().instantiation.is_second {
            let fresh = engine.sibling();
            engine.replace(fresh);
        }
        let mut others: Vec<Option<Engine>> = parts.iter().map(|_| None).collect();
        let (mut has_quit, mut reason) = (vec![false; parts.len()], None);
        let (mut round, mut unit) = (0, FIRST_TURN);
        while self.patience > 0 && has_quit.contains(&false) {
            // While the ground part alone is the trouble, more engines would only repeat the work.
            let is_ground = self.is_decidable && engine.core().instantiation.rounds == 0;
            for (position, &(strategy, share, first_round)) in parts.iter().enumerate() {
                let is_early = round < first_round || (position > 0 && is_ground);
                if has_quit[position] || (is_early && !has_quit[0]) {
                    continue;
                }
                let budget = unit.saturating_mul(share);
                let outcome = if position == 0 {
                    self.turn(engine, strategy, budget)
                } else {
                    let other =
                        others[position].get_or_insert_with(|| second(engine, strategy, round));
                    engine.lend(other, |other| self.turn(other, strategy, budget))
                };
                match outcome {
                    Search::Sat(model) => return Ok(Ok(model)),
                    Search::Unsat(empty, _) => {
                        others[position].take().into_iter().for_each(|other| engine.replace(other));
                        return Ok(Err(empty));
                    }
                    Search::Paused => {}
                    Search::Unknown(why) => {
                        (has_quit[position], reason) = (true, reason.or(Some(why)))
                    }
                }
                has_quit[position] |=
                    others[position].as_ref().is_some_and(|e| e.size() > MAX_SIZE);
                others[position].take_if(|_| has_quit[position] || strategy == Restarting);
                if let Some(reason) = engine.core().monitor.stopped() {
                    return Err(self.explain(Some(reason)));
                }
            }
            (round, unit) = (round + 1, unit.saturating_add(unit / 2));
        }
        Err(self.explain(reason.as_deref()))
    }

    fn explain(&self, reason: Option<&str>) -> String {
        let sizes = match self.refuted {
            0 => None,
            1 => Some("no model of 1 element".into()),
            size => Some(format!("no model up to {size} elements")),
        };
        match (reason, sizes) {
            (Some(reason), Some(sizes)) => format!("{reason}; {sizes}"),
            (Some(reason), None) => reason.into(),
            (None, Some(sizes)) => format!("{sizes}, and no refutation"),
            (None, None) => "neither a model nor a refutation was found".into(),
        }
    }

    fn turn(&mut self, engine: &mut Engine, strategy: Strategy, budget: u64) -> Search {
        let start = engine.effort();
        let outcome = match strategy {
            RaiseSizes => self.raise(engine, budget),
            _ => engine.solve(self.assumptions, budget),
        };
        self.patience = self.patience.saturating_sub(engine.effort() - start);
        outcome
    }

    fn raise(&mut self, engine: &mut Engine, budget: u64) -> Search {
        let end = engine.effort().saturating_add(budget);
        while let Some(left) = end.checked_sub(engine.effort()) {
            let terms = &mut engine.core().terms;
            let bounds: Vec<Term> =
                self.bounds.iter().map(|&(sort, size)| terms.card(sort, size)).collect();
            let is_bound = |term: &Term| bounds.contains(term) && !self.assumptions.contains(term);
            let used = match engine.solve(&[self.assumptions, &bounds].concat(), left) {
                Search::Unsat(_, used) if used.iter().any(is_bound) => used,
                outcome => return outcome,
            };
            // One of the sorts whose bounds were used has to grow, so all of them may.
            engine.core().effort += 100;
            let mut smallest = u32::MAX;
            engine.solve(self.assumptions, 0);
            for ((sort, size), bound) in self.bounds.iter_mut().zip(&bounds) {
                if used.contains(bound) {
                    let core = engine.core();
                    smallest = smallest.min(*size);
                    *size = core.sizes.lower(&core.sat, *sort).max(size.saturating_add(1));
                }
            }
            self.refuted = self.refuted.max(smallest);
        }
        Search::Paused
    }
}

/// Another engine for the same premises.
fn second(engine: &mut Engine, strategy: Strategy, round: usize) -> Engine {
    let mut second = engine.sibling();
    let instantiation = &mut second.core().instantiation;
    instantiation.is_second = true;
    instantiation.matching = match strategy {
        Matching => Some(Style::USUAL),
        Restarting => Some(Style::OTHERS[round % Style::OTHERS.len()]),
        RaiseSizes | AnySize => None,
    };
    second
}
