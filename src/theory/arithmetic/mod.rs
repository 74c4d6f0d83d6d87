//! Linear arithmetic over `Int` and `Real`.
//!
//! Every atom is a bound on one variable of a [`simplex`]: an unknown, or a slack that all atoms
//! with the same primitive form share. The checker scales literals to that form too, so the
//! coefficients of a conflict's row are the factors of its Farkas sum.
//!
//! | Step | Where |
//! |---|---|
//! | Terms and atoms become variables and bounds, and back | [`translation`] |
//! | `ite` terms become clauses, and lists of values bounds | [`choices`], [`ranges`], [`residues`] |
//! | True literals assert bounds, which imply other atoms | [`propagation`], [`derivation`] |
//! | Differences are decided on a graph | [`differences`] |
//! | Conflicts and implications become records | [`farkas`] |
//! | Integers get integer values | [`integers`] |
//! | Terms that should differ get different values | [`model`] |
//! | Arguments that equations make equal go to congruence | [`offsets`] |
//! | A sum is made as small as the bounds allow | [`optimum`] |

mod atoms;
mod bounds;
mod choices;
pub(super) mod contract;
mod derivation;
mod differences;
mod farkas;
mod integers;
mod linear;
mod model;
mod offsets;
mod optimum;
mod propagation;
mod ranges;
mod residues;
mod simplex;
mod tableau;
mod translation;
mod variable;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL};
use rustc_hash::FxHashMap;

use crate::certify::Fact;
use crate::engine::{Context, Reach, Statistics, Theory, View};
use crate::numbers::Linear;
use crate::scoped::{Journal, Scoped};
use crate::tuning::Tuning;
use atoms::{AtomId, Atoms};
pub(super) use offsets::Offsets;
use simplex::{Failure, Simplex};
use variable::Side;

#[derive(Default)]
pub(crate) struct Arithmetic {
    simplex: Simplex,
    atoms: Atoms,
    dictionary: translation::Dictionary,
    ranges: ranges::Ranges,
    deriver: derivation::Deriver,
    integers: integers::Strategy,
    model: model::Candidate,
    /// Atoms that came when their variable had bounds already.
    late_atoms: Vec<AtomId>,
    /// Equations that have been in so many conflicts that they are better split.
    due_splits: Vec<AtomId>,
    /// The false equations, each with its place in the trail.
    disequalities: Vec<(AtomId, usize)>,
    /// The fact that the first literal implies the second, for two atoms of one variable; and the
    /// epoch of those facts.
    implications: (FxHashMap<(Term, Term), Fact>, u32),
    splits: Journal<AtomId>,
    /// The unread stretches of the observed literals that an asserted bound implied. They say nothing new.
    echoes: VecDeque<Range<usize>>,
    /// How much of the observed literals has been read.
    head: usize,
}

impl Arithmetic {
    pub fn new(tuning: &Arc<Tuning>) -> Arithmetic {
        let (simplex, deriver) = (Simplex::new(tuning), derivation::Deriver::new(tuning));
        Arithmetic { simplex, deriver, ..Arithmetic::default() }
    }

    /// Brings the assignment within the bounds, unless the search is being stopped.
    fn check(&mut self, context: &mut Context) -> Result<(), Fact> {
        let before = self.simplex.work;
        let outcome = self.simplex.check(&context.budget().monitor);
        context.spend((self.simplex.work - before) as u64 / 4);
        match outcome {
            Err(Failure::Conflict(sum)) => Err(self.conflict(context, sum)),
            Ok(()) | Err(Failure::Stopped) => Ok(()),
        }
    }
}

impl Scoped for Arithmetic {
    fn open_scope(&mut self) {
        self.splits.open();
        self.ranges.open_scope();
        self.atoms.open_scope();
        self.dictionary.open_scope();
    }

    fn close_scope(&mut self) {
        for id in self.splits.close() {
            self.atoms[id].equation.iter_mut().for_each(|equation| equation.is_split = false);
        }
        self.late_atoms.clear();
        self.due_splits.clear();
        self.integers.forget_directions();
        self.ranges.close_scope();
        self.atoms.close_scope();
        let count = self.dictionary.close_scope(&self.simplex);
        self.atoms.truncate_variables(count);
        self.deriver.truncate(count);
        self.simplex.truncate(count);
    }
}

impl Theory for Arithmetic {
    fn assert(&mut self, context: &mut Context, premises: &[(Term, Fact)]) {
        self.ranges.scan(&mut context.steps(), premises);
    }

    fn register(&mut self, context: &mut Context, term: Term) {
        let is_number = |term| matches!(context.terms().sort(term), INT | REAL);
        match (context.terms().op(term), context.terms().args(term)) {
            (Op::AtMost | Op::Equal, &[a, b]) if is_number(a) => self.add_atom(context, term, a, b),
            (Op::Add | Op::Scale | Op::ToReal, _) => _ = self.read(context, term),
            (Op::Ite, _) if is_number(term) => {
                let cases = choices::define(&mut context.lemmas(), term);
                let clause = context.proof().clause(cases).to_vec();
                self.integers.has_strides |=
                    residues::add(&mut context.lemmas(), term, (cases, &clause));
                self.ranges.pending.push((term, cases, clause));
            }
            (Op::Floor, _) => translation::define_floor(&mut context.lemmas(), term),
            _ => {}
        }
    }

    fn push_level(&mut self) {
        self.simplex.bounds.push_level();
    }

    fn backtrack(&mut self, depth: usize, observed: usize) {
        self.simplex.backtrack(depth);
        self.deriver.backtrack();
        self.echoes.clear();
        self.head = self.head.min(observed);
        while self.disequalities.pop_if(|last| last.1 >= observed).is_some() {}
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Fact> {
        if !self.ranges.pending.is_empty() {
            self.ranges.add_bounds(&mut context.lemmas());
        }
        self.read_trail(context)?;
        if context.has_pending_work() {
            return Ok(());
        }
        self.derive_bounds(context);
        if !context.has_pending_work() {
            self.check(context)?;
            self.tighten_if_due(context);
        }
        Ok(())
    }

    fn explain(&mut self, context: &mut Context, literal: Term, tag: u32) -> Fact {
        self.justify(context, literal, tag.into())
    }

    /// The value that the atom has under the present assignment, which costs no pivot. An equation
    /// of a sum is mostly true by accident: one of integers is tried false, and one of reals as it was.
    fn phase(&self, atom: Term) -> Option<bool> {
        let known = &self.atoms[self.atoms.find(atom)?];
        if known.equation.as_ref().is_some_and(|equation| equation.is_shunned) {
            return self.simplex.is_integer[known.variable].then_some(false);
        }
        let value = self.simplex.value(known.variable);
        let holds = |side: Side| !side.beyond(&value, known.limit(side));
        match (&known.equation, holds(Side::Lower), holds(Side::Upper)) {
            (Some(_), lower, upper) => Some(lower && upper),
            (None, false, false) => None,
            (None, _, upper) => Some(upper == (known.literal == atom)),
        }
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        for step in [Arithmetic::make_integral, Arithmetic::complete_model] {
            if !context.has_pending_work() && !context.budget().is_stopped() {
                step(self, context)?;
            }
        }
        if context.budget().is_stopped() {
            // The assignment may break bounds, so it must not pass for a model.
            context.restart();
        }
        Ok(())
    }

    fn value(&self, view: View, term: Term) -> Option<RBig> {
        self.concrete_value(view.terms, term).map(|value| value.to_big())
    }

    fn reach(&mut self, context: &mut Context, sum: &Linear) -> Option<Reach> {
        self.minimise(context, sum)
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("pivots", self.simplex.pivots);
        statistics.add("branches", self.integers.branches);
        statistics.add("cuts", self.integers.cuts);
    }
}
