//! Linear arithmetic over `Int` and `Real`.
//!
//! Every atom is a bound on one variable of a [`simplex`]: an unknown, or a slack that all atoms
//! with the same primitive form share. The checker scales literals to that form too, so the
//! coefficients of a conflict's row are the factors of its Farkas sum.
//!
//! | Step | Where |
//! |---|---|
//! | Terms and atoms become variables and bounds, and back | [`translation`], [`origin`] |
//! | `ite` terms become clauses, and lists of values bounds | [`choices`], [`ranges`] |
//! | True literals assert bounds, which imply other atoms | [`propagation`], [`derivation`] |
//! | Conflicts and implications become records | [`farkas`] |
//! | Integers get integer values | [`integers`] |
//! | Terms that should differ get different values | [`model`] |
//! | Arguments that equations make equal go to congruence | [`offsets`] |

mod atoms;
mod bounds;
mod choices;
mod derivation;
mod farkas;
mod integer;
mod integers;
mod linear;
mod model;
mod offsets;
mod origin;
mod propagation;
mod ranges;
mod rational;
mod simplex;
mod tableau;
mod translation;
mod variable;

use std::collections::VecDeque;
use std::ops::Range;

use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL};
use rustc_hash::FxHashMap;

use super::Theory;
use crate::certify::Fact;
use crate::engine::Core;
use atoms::{AtomId, Atoms};
pub(super) use offsets::Offsets;
use simplex::{Failure, Simplex};
use variable::Side;

#[derive(Default)]
pub(crate) struct Arithmetic {
    simplex: Simplex,
    atoms: Atoms,
    dictionary: translation::Dictionary,
    choices: choices::Choices,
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
    /// The fact that the first literal implies the second, for two atoms of one variable.
    implications: FxHashMap<(Term, Term), Fact>,
    /// The unread stretches of the trail that an asserted bound implied. They say nothing new.
    echoes: VecDeque<Range<usize>>,
    /// How much of the trail has been read.
    head: usize,
}

impl Arithmetic {
    /// Brings the assignment within the bounds, unless the search is being stopped.
    fn check(&mut self, core: &mut Core) -> Result<(), Fact> {
        let before = self.simplex.work;
        let outcome = self.simplex.check(&core.monitor);
        core.effort += (self.simplex.work - before) as u64 / 4;
        match outcome {
            Err(Failure::Conflict(sum)) => Err(self.farkas(core, sum, &[])),
            Ok(()) | Err(Failure::Stopped) => Ok(()),
        }
    }
}

impl Theory for Arithmetic {
    fn prepare(&mut self, core: &mut Core, permanent: &[(Term, Fact)]) {
        self.dictionary.choose_origin(&core.terms);
        self.ranges.scan(core, permanent);
    }

    fn register(&mut self, core: &mut Core, term: Term) {
        let is_number = |term| matches!(core.terms.sort(term), INT | REAL);
        match (core.terms.op(term), core.terms.args(term)) {
            (Op::AtMost | Op::Equal, &[a, b]) if is_number(a) => self.add_atom(core, term, a, b),
            (Op::Add | Op::Scale | Op::ToReal, _) => _ = self.read(core, term),
            (Op::Ite, _) if is_number(term) => {
                let cases = self.choices.define(core, term);
                self.ranges.pending.push((term, cases));
            }
            (Op::Floor, _) => translation::define_floor(core, term),
            _ => {}
        }
    }

    fn push_level(&mut self) {
        self.simplex.bounds.push_level();
    }

    fn backtrack(&mut self, level: u32, trail_length: usize) {
        self.simplex.backtrack(level as usize);
        self.deriver.backtrack();
        self.echoes.clear();
        self.head = self.head.min(trail_length);
        while self.disequalities.pop_if(|last| last.1 >= trail_length).is_some() {}
    }

    fn propagate(&mut self, core: &mut Core) -> Result<(), Fact> {
        if !self.ranges.pending.is_empty() {
            self.ranges.add_bounds(core);
        }
        self.read_trail(core)?;
        if core.has_news() {
            return Ok(());
        }
        self.derive_bounds(core);
        if !core.has_news() {
            self.check(core)?;
            self.tighten_if_due(core);
        }
        Ok(())
    }

    fn explain(&mut self, core: &mut Core, literal: Term, tag: u32) -> Fact {
        self.justify(core, literal, tag.into())
    }

    /// The value that the atom has under the present assignment, which costs no pivot. Nor does a
    /// false equation, and it leaves the simplex more room than a true one.
    fn phase(&mut self, _: &Core, atom: Term) -> Option<bool> {
        let known = &self.atoms[self.atoms.find(atom)?];
        if known.equation.as_ref().is_some_and(|equation| equation.is_shunned) {
            return Some(false);
        }
        let value = self.simplex.value(known.variable);
        let holds = |side: Side| !side.beyond(&value, known.limit(side));
        match (&known.equation, holds(Side::Lower), holds(Side::Upper)) {
            (Some(_), lower, upper) => Some(lower && upper),
            (None, false, false) => None,
            (None, _, upper) => Some(upper == (known.literal == atom)),
        }
    }

    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        for step in [Arithmetic::make_integral, Arithmetic::complete_model] {
            if !core.has_news() && core.monitor.stopped().is_none() {
                step(self, core)?;
            }
        }
        if core.monitor.stopped().is_some() {
            // The assignment may break bounds, so it must not pass for a model.
            core.restart();
        }
        Ok(())
    }

    fn value(&mut self, core: &Core, term: Term) -> Option<RBig> {
        self.concrete_value(core, term).map(|value| value.to_big())
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("pivots", self.simplex.pivots),
            ("branches", self.integers.branches),
            ("cuts", self.integers.cuts),
        ]
    }
}
