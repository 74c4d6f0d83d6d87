//! Whether there is a model at all.
//!
//! With quantifiers, three searches take turns, on budgets that grow: one raises the sizes of the
//! sorts from 1, one instantiates from models of any size, and one matches triggers. Each has an
//! engine of its own, because the terms of one are a burden to the others.

use nocert_certs::{Op, Sort, Term};
use rustc_hash::FxHashSet;

use crate::certify::Fact;
use crate::engine::{Engine, Search};
use crate::model::Model;
use crate::theory::quantifiers::{Shape, closure, knob};

/// The budget of the first turn, for each share.
const FIRST_TURN: u64 = 4_000;
/// Without a deadline, a search that may never end gets this much effort, and some for each term.
const PATIENCE: u64 = 20_000_000;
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
}

/// Decides the engine's premises under the assumptions. The error says why that is not possible.
///
/// A refutation is in the log of the engine, which may have been exchanged for another.
pub(super) fn decide(
    engine: &mut Engine,
    assumptions: &[Term],
    _sorts: &[Sort],
) -> Result<Decision, String> {
    use Strategy::{AnySize, Matching, RaiseSizes};
    let problem = Problem::new(engine, assumptions);
    let shares: &[(Strategy, u64)] = match problem {
        Problem { has_axioms: false, .. } => &[(AnySize, u64::MAX)],
        Problem { is_decidable: true, is_bounded: true, .. } => &[(AnySize, 8), (Matching, 1)],
        Problem { is_decidable: true, .. } => &[(AnySize, 6), (RaiseSizes, 1), (Matching, 1)],
        _ => &[
            (RaiseSizes, knob(20, 2).into()),
            (Matching, knob(21, 5).into()),
            (AnySize, knob(22, 1).into()),
        ],
    };
    problem.take_turns(engine, shares)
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
    problem.take_turns(engine, &[(Strategy::RaiseSizes, 8), (Strategy::Matching, 1)])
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
        let (terms, mut pending) = (&core.terms, [&core.premises, assumptions].concat());
        let (mut bounded, mut axioms, mut seen) =
            (FxHashSet::default(), Vec::new(), FxHashSet::default());
        if pending.iter().all(|&premise| terms.contents(premise).quantifiers == 0) {
            pending.clear();
        }
        while let Some(premise) = pending.pop() {
            if let Some(conjuncts) = terms.args_of(Op::And, premise) {
                pending.extend(conjuncts.iter().filter(|&&conjunct| seen.insert(conjunct)));
            } else if let (Op::Card(sort, _), false) = (terms.op(premise), premise.is_negated()) {
                bounded.insert(sort);
            } else if closure::listed(terms, premise).is_some() {
                bounded.insert(terms.sort(terms.args(premise)[0]));
            } else if terms.contents(premise).quantifiers > 0 {
                axioms.push(premise);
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
    fn take_turns(
        mut self,
        engine: &mut Engine,
        shares: &[(Strategy, u64)],
    ) -> Result<Decision, String> {
        if engine.core().instantiation.is_second {
            let fresh = engine.sibling();
            engine.replace(fresh);
        }
        let mut others: Vec<Option<Engine>> = shares.iter().map(|_| None).collect();
        let mut reasons: Vec<Option<String>> =
            shares.iter().map(|s| (s.1 == 0).then(String::new)).collect();
        let mut unit = FIRST_TURN;
        while self.patience > 0 && reasons.contains(&None) {
            for (position, &(strategy, share)) in shares.iter().enumerate() {
                // Where the first strategy is complete, the others wait until it looks slow.
                let is_early = self.is_decidable
                    && strategy != shares[0].0
                    && shares[0].0 == Strategy::AnySize
                    && reasons[0].is_none()
                    && (engine.core().instantiation.rounds == 0 || unit < 8 * FIRST_TURN);
                if reasons[position].is_some() || is_early {
                    continue;
                }
                let budget = unit.saturating_mul(share);
                let outcome = if position == 0 {
                    self.turn(engine, strategy, budget)
                } else {
                    let other = others[position].get_or_insert_with(|| {
                        let mut other = engine.sibling();
                        other.core().instantiation.is_second = true;
                        other.core().instantiation.matches = strategy == Strategy::Matching;
                        other
                    });
                    match engine.lend(other, |other| self.turn(other, strategy, budget)) {
                        Search::Paused if other.size() > MAX_SIZE => Search::Unknown(String::new()),
                        outcome => outcome,
                    }
                };
                if knob(19, 0) > 0 {
                    eprintln!(
                        "turn {position} budget {budget} refuted {} paused {}",
                        self.refuted,
                        matches!(outcome, Search::Paused)
                    );
                }
                match outcome {
                    Search::Sat(model) => return Ok(Ok(model)),
                    Search::Unsat(empty, _) => {
                        others[position].take().into_iter().for_each(|other| engine.replace(other));
                        return Ok(Err(empty));
                    }
                    Search::Paused => {}
                    Search::Unknown(reason) => {
                        (reasons[position], others[position]) = (Some(reason), None)
                    }
                }
                if let Some(reason) = engine.core().monitor.stopped() {
                    return Err(self.explain(Some(reason)));
                }
            }
            unit = unit.saturating_add(unit / 2);
        }
        Err(self.explain(
            reasons.iter().flatten().map(String::as_str).find(|reason| !reason.is_empty()),
        ))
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
            Strategy::RaiseSizes => self.raise(engine, budget),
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
