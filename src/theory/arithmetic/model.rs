//! From an assignment within the bounds to a candidate model.
//!
//! The simplex leaves many terms equal for no reason, and each such pair would cost the search an
//! atom. So terms that should differ are first moved apart, as far as the bounds allow.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::FxHashMap;

use super::Arithmetic;
use super::tableau::Row;
use super::variable::{Side, Variable};
use crate::certify::Fact;
use crate::engine::Context;
use crate::numbers::Integer;
use crate::numbers::{DeltaRational, Rational};
use crate::numbers::{Linear, common_divisor};

#[derive(Default)]
pub(super) struct Candidate {
    /// A number that is small enough for `δ`.
    delta: Rational,
    /// The number of moves so far, from which each takes its length.
    moves: u32,
}

impl Arithmetic {
    /// Moves terms apart, splits the false equations that still hold, and chooses `δ`.
    pub(super) fn complete_model(&mut self, context: &mut Context) -> Result<(), Fact> {
        self.separate_shared(context);
        let mut disequalities: Vec<_> = self.disequalities.iter().map(|entry| entry.0).collect();
        disequalities.retain(|&id| context.relevancy().counts(self.atoms[id].literal));
        let is_broken = |this: &Self, id| {
            this.simplex.value(this.atoms[id].variable) == *this.atoms[id].limit(Side::Lower)
        };
        for &id in &disequalities {
            if is_broken(self, id) {
                self.nudge(context, self.atoms[id].variable);
            }
        }
        for &id in &disequalities {
            if is_broken(self, id) {
                self.split(context, id);
            }
        }
        if !context.has_pending_work() {
            self.model.delta = self.small_delta();
        }
        Ok(())
    }

    pub(super) fn concrete_value(&self, terms: &Terms, term: Term) -> Option<Rational> {
        let DeltaRational { mut real, delta } = self.term_value(terms, term)?;
        real.add_product(&delta, &self.model.delta);
        Some(real)
    }

    /// `None` if the term is no number, or arithmetic says nothing about it.
    pub(super) fn term_value(&self, terms: &Terms, term: Term) -> Option<DeltaRational> {
        if !matches!(terms.sort(term), INT | REAL) {
            return None;
        } else if let Some(number) = terms.as_number(term) {
            return Some(Rational::from(number).into());
        }
        let Linear { leaves, constant } = Linear::of(terms, term);
        let mut total = DeltaRational::from(constant);
        for (leaf, factor) in leaves {
            total.add_product(&factor, &self.simplex.value(self.dictionary.unknown(leaf)?));
        }
        Some(total)
    }

    /// Moves apart the arguments that have one value but are in different classes.
    fn separate_shared(&mut self, context: &Context) {
        let mut owners = FxHashMap::default();
        for node in context.view().nodes() {
            let (term, root) = (context.egraph().term(node), context.egraph().root(node));
            if context
                .egraph()
                .parents(node)
                .all(|parent| context.terms().op(context.egraph().term(parent)) == Op::Equal)
            {
                continue;
            }
            let Some(value) = self.term_value(context.terms(), term) else { continue };
            let owner = owners.entry((context.terms().sort(term), value)).or_insert((root, term));
            if owner.0 != root {
                let mut leaves = [term, owner.1]
                    .into_iter()
                    .flat_map(|term| Linear::of(context.terms(), term).leaves);
                leaves.any(|(leaf, _)| {
                    self.dictionary
                        .unknown(leaf)
                        .is_some_and(|unknown| self.nudge(context, unknown))
                });
            }
        }
    }

    /// Changes the variable's value within all bounds, if one nonbasic variable can do that.
    fn nudge(&mut self, context: &Context, variable: Variable) -> bool {
        if self.simplex.bounds.fixed(variable).is_some() {
            return false;
        }
        let mut row = Row::default();
        self.simplex.row(variable, &mut row);
        let levers = row.entries.iter().map(|entry| entry.0);
        let levers = levers.filter(|&lever| self.simplex.bounds.fixed(lever).is_none());
        self.model.moves += 1;
        let found = levers
            .take(context.tuning().arithmetic.max_levers)
            .find_map(|lever| Some((lever, self.free_move(lever)?)));
        found.is_some_and(|(lever, change)| {
            self.simplex.shift(lever, &change.into());
            self.simplex.check(&context.budget().monitor).is_ok()
        })
    }

    /// A change of a nonbasic variable that breaks no bound and leaves the integers integers.
    fn free_move(&self, lever: Variable) -> Option<Rational> {
        let simplex = &self.simplex;
        let rates = simplex.rates(lever);
        let is_own = |variable| variable == lever || !simplex.is_slack(variable);
        let integers = rates.iter().filter(|entry| simplex.is_integer[entry.0] && is_own(entry.0));
        let mut step = integers
            .map(|entry| entry.1.clone())
            .reduce(|a, b| common_divisor(&a, &b))
            .map(|rate| &Rational::ONE / &rate.abs());
        let mut room: [Option<Rational>; 2] = [None, None];
        for (variable, rate) in rates {
            let value = simplex.value(variable);
            for side in Side::BOTH {
                if let Some(limit) = simplex.bounds.limit(variable, side) {
                    let gap = limit - &value;
                    let mut distance = (&gap.real / &rate).abs();
                    if !gap.delta.is_zero() {
                        distance = &distance * &Rational::HALF;
                    }
                    let room = &mut room[side.flipped_if(rate.is_negative()) as usize];
                    *room = Some(room.take().map_or(distance.clone(), |old| old.min(distance)));
                }
            }
            if room.iter().all(|room| room.as_ref().is_some_and(Rational::is_zero)) {
                return None;
            }
        }
        let is_down = match &room {
            [_, None] => false,
            [None, _] => true,
            [Some(down), Some(up)] => down > up,
        };
        let room = room[usize::from(!is_down)].take();
        let mut steps = Rational::whole(self.model.moves.into());
        if let Some(room) = room {
            let step =
                step.get_or_insert_with(|| power_of_two_below(&(&room / &Rational::whole(256))));
            let most = Some((&room / &*step).floor()).filter(|most| !most.is_zero())?;
            steps = &(&steps - &(&(&steps / &most).floor() * &most)) + &Rational::ONE;
        }
        Some((&steps * &step.unwrap_or(Rational::ONE)).negated_if(is_down))
    }

    /// A number for `δ` that keeps each variable on its side of its bounds and false equations.
    fn small_delta(&self) -> Rational {
        let simplex = &self.simplex;
        let bounds = simplex.variables().flat_map(|variable| {
            Side::BOTH
                .into_iter()
                .filter_map(move |side| Some((variable, simplex.bounds.limit(variable, side)?)))
        });
        let excluded = self.disequalities.iter().map(|&(id, _)| &self.atoms[id]);
        let excluded = excluded.map(|atom| (atom.variable, atom.limit(Side::Lower)));
        let reals = bounds.chain(excluded).filter(|&(variable, _)| !simplex.is_integer[variable]);
        let gaps = reals.map(|(variable, limit)| limit - &simplex.value(variable));
        let closing = gaps.filter(|gap| !gap.delta.is_zero() && !gap.real.is_zero());
        let least = closing.map(|gap| (&gap.real / &gap.delta).abs()).min();
        power_of_two_below(&least.unwrap_or(Rational::ONE))
    }
}

/// A power of two that is at most one, and smaller than this positive number.
fn power_of_two_below(limit: &Rational) -> Rational {
    let mut denominator = Integer::ONE;
    while Rational::ratio(&Integer::ONE, &denominator) >= *limit {
        denominator = &denominator + &denominator;
    }
    Rational::ratio(&Integer::ONE, &denominator)
}
