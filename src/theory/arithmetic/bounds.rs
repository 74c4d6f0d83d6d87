//! The bounds on the variables, as a trail.
//!
//! Each variable has, on each side, an *asserted* bound, which a literal states and the simplex
//! keeps, and a *tightest* bound, which may be derived from others and only serves to imply atoms.

use std::num::NonZeroU32;
use std::ops::Index;

use nocert_certs::Term;

use super::atoms::AtomId;
use super::variable::{PerVariable, Side, Variable};
use crate::numbers::{DeltaRational, Rational};

/// A position in the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BoundId(NonZeroU32);

impl From<u32> for BoundId {
    #[inline]
    fn from(position: u32) -> BoundId {
        BoundId(NonZeroU32::MIN.saturating_add(position))
    }
}

impl From<BoundId> for u32 {
    #[inline]
    fn from(id: BoundId) -> u32 {
        id.0.get() - 1
    }
}

/// Bounds with positive factors. `x ≤ u` counts as `x − u ≤ 0`, and `x ≥ l` as `l − x ≤ 0`.
pub(super) type Sum = Vec<(BoundId, Rational)>;

#[derive(Clone, Copy)]
pub(super) enum Source {
    Literal(Term, AtomId),
    /// The definition of this slack, with the tightest bounds that its other variables had then.
    Definition(Variable),
    /// Made up for a heuristic, and gone before anything is explained.
    Trial,
}

#[derive(Clone, Copy, Default)]
struct Current {
    asserted: Option<BoundId>,
    tightest: Option<BoundId>,
}

pub(super) struct Bound {
    pub variable: Variable,
    pub side: Side,
    pub value: DeltaRational,
    pub source: Source,
    before: Current,
    rough_before: f64,
}

#[derive(Default)]
pub(super) struct Bounds {
    trail: Vec<Bound>,
    current: PerVariable<[Current; 2]>,
    /// The tightest bounds in floating point, infinite if there is none.
    rough: PerVariable<[f64; 2]>,
    levels: Vec<usize>,
}

impl Bounds {
    pub fn add_variable(&mut self) {
        self.current.push(Default::default());
        self.rough.push([f64::NEG_INFINITY, f64::INFINITY]);
    }

    pub fn truncate(&mut self, count: usize) {
        self.current.truncate(count);
        self.rough.truncate(count);
    }

    #[inline]
    pub fn rough(&self, variable: Variable) -> [f64; 2] {
        self.rough[variable]
    }

    #[inline]
    pub fn asserted(&self, variable: Variable, side: Side) -> Option<BoundId> {
        self.current[variable][side as usize].asserted
    }

    #[inline]
    pub fn tightest(&self, variable: Variable, side: Side) -> Option<BoundId> {
        self.current[variable][side as usize].tightest
    }

    /// The tightest bound at the time when `later` was added.
    pub fn tightest_before(
        &self,
        variable: Variable,
        side: Side,
        later: BoundId,
    ) -> Option<BoundId> {
        let mut bound = self.tightest(variable, side)?;
        while bound >= later {
            bound = self[bound].before.tightest?;
        }
        Some(bound)
    }

    /// The value of the asserted bound.
    #[inline]
    pub fn limit(&self, variable: Variable, side: Side) -> Option<&DeltaRational> {
        self.asserted(variable, side).map(|bound| &self[bound].value)
    }

    #[inline]
    pub fn is_free(&self, variable: Variable) -> bool {
        self.current[variable].iter().all(|current| current.asserted.is_none())
    }

    /// The one value that the asserted bounds leave, if so.
    #[inline]
    pub fn fixed(&self, variable: Variable) -> Option<&Rational> {
        let (lower, upper) =
            (self.limit(variable, Side::Lower)?, self.limit(variable, Side::Upper)?);
        (lower == upper).then_some(&lower.real)
    }

    /// The side whose asserted bound the value breaks.
    #[inline]
    pub fn broken_by(&self, variable: Variable, value: &DeltaRational) -> Option<Side> {
        let breaks =
            |&side: &Side| self.limit(variable, side).is_some_and(|l| side.beyond(value, l));
        Side::BOTH.into_iter().find(breaks)
    }

    /// Adds a bound that is tighter than the asserted one.
    #[inline]
    pub fn push(
        &mut self,
        variable: Variable,
        side: Side,
        value: DeltaRational,
        source: Source,
    ) -> BoundId {
        let id = BoundId::from(self.trail.len() as u32);
        let before = self.current[variable][side as usize];
        let is_tightest = before.tightest.is_none_or(|old| !side.beyond(&value, &self[old].value));
        let current = &mut self.current[variable][side as usize];
        let rough_before = self.rough[variable][side as usize];
        if is_tightest {
            self.rough[variable][side as usize] =
                value.real.approximate() + 1e-7 * value.delta.approximate();
            current.tightest = Some(id);
        }
        if !matches!(source, Source::Definition(_)) {
            current.asserted = Some(id);
        }
        self.trail.push(Bound { variable, side, value, source, before, rough_before });
        id
    }

    /// The bound that was the tightest on its side until this one came.
    #[inline]
    pub fn predecessor(&self, bound: BoundId) -> Option<&DeltaRational> {
        self[bound].before.tightest.map(|old| &self[old].value)
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    pub fn push_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&length) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        for bound in self.trail.drain(length..).rev() {
            self.current[bound.variable][bound.side as usize] = bound.before;
            self.rough[bound.variable][bound.side as usize] = bound.rough_before;
        }
    }
}

impl Index<BoundId> for Bounds {
    type Output = Bound;

    #[inline]
    fn index(&self, id: BoundId) -> &Bound {
        &self.trail[u32::from(id) as usize]
    }
}
