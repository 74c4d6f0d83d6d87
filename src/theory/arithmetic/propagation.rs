//! Literals assert bounds, definitions derive more, and bounds imply atoms.
//!
//! Bounds are derived from the definitions of the slacks and not from the tableau, whose rows are
//! longer and change all the time. Nothing is explained until the search asks.

use super::Arithmetic;
use super::atoms::AtomId;
use super::bounds::{BoundId, Source};
use super::integer::Integer;
use super::rational::{DeltaRational, Rational};
use super::simplex::Simplex;
use super::variable::{Side, Variable, VariableSet};
use crate::certify::Fact;
use crate::engine::Core;

/// Longer definitions derive no bounds.
const MAX_LENGTH: usize = 64;

#[derive(Default)]
pub(super) struct Propagator {
    /// Atoms that came when their variable had bounds already.
    pub late_atoms: Vec<AtomId>,
    /// The variables whose tightest bounds changed.
    changed: VariableSet,
    slacks: VariableSet,
    /// For each side, the unknowns that got a derived bound in this round.
    derived: [VariableSet; 2],
    found: Vec<(Variable, Side, DeltaRational)>,
}

impl Propagator {
    pub fn clear(&mut self) {
        self.changed.clear();
    }
}

/// The definition of a slack as a sum that is zero.
#[inline]
fn relation(simplex: &Simplex, slack: Variable) -> impl Iterator<Item = (Variable, &Integer)> {
    let unknowns = simplex.definitions[slack].iter().map(|(unknown, factor)| (*unknown, factor));
    unknowns.chain([(slack, const { &Integer::Small(-1) })])
}

impl Arithmetic {
    /// Asserts the bounds of the new literals.
    pub(super) fn read_trail(&mut self, core: &mut Core) -> Result<(), Fact> {
        while let Some(id) = self.propagator.late_atoms.pop() {
            self.imply_late(core, id);
        }
        while let Some(&literal) = core.sat.trail().get(self.head) {
            self.head += 1;
            let Some(id) = self.atoms.find(literal) else { continue };
            if literal.is_negated() && self.atoms[id].equation.is_some() {
                self.add_disequality(core, id);
                continue;
            }
            for side in Side::BOTH {
                let atom = &self.atoms[id];
                if atom.stating(side) == literal {
                    let source = Source::Literal(literal, id);
                    match self.simplex.assert(atom.variable, side, atom.limit(side), source) {
                        Ok(Some(bound)) => self.imply_atoms(core, bound),
                        Ok(None) => {}
                        Err(sum) => return Err(self.farkas(core, sum, &[])),
                    }
                }
            }
        }
        Ok(())
    }

    /// Gives the search the clause that one of the halves of a false equation is false.
    pub(super) fn split(&mut self, core: &mut Core, id: AtomId) {
        if !std::mem::replace(&mut self.equation(id).is_split, true) {
            let fact = self.trichotomy(core, id);
            core.add(fact);
        }
    }

    /// Notes a false equation, and splits it at once if that tightens a bound.
    fn add_disequality(&mut self, core: &mut Core, id: AtomId) {
        let (atom, bounds) = (&self.atoms[id], &self.simplex.bounds);
        if atom.equation.as_ref().is_some_and(|equation| equation.is_split) {
            return;
        }
        let mut is_touched = false;
        for side in Side::BOTH {
            match bounds.limit(atom.variable, side) {
                Some(limit) if atom.is_refuted_by(side, limit) => return,
                limit => is_touched |= limit == Some(atom.limit(side)),
            }
        }
        if is_touched && self.is_worth_splitting(atom.variable) {
            self.split(core, id);
        } else {
            self.disequalities.push((id, self.head - 1));
        }
    }

    fn is_worth_splitting(&self, variable: Variable) -> bool {
        self.simplex.is_integer[variable] || self.simplex.bounds.fixed(variable).is_some()
    }

    /// Implies the atoms that a new bound decides.
    fn imply_atoms(&mut self, core: &mut Core, id: BoundId) {
        let bounds = &self.simplex.bounds;
        let (variable, side, value) = (bounds[id].variable, bounds[id].side, &bounds[id].value);
        let older = bounds.predecessor(id);
        if older.is_none_or(|older| side.beyond(older, value)) {
            self.propagator.changed.insert(variable);
            for atom in self.atoms.refuted(variable, side, value, older) {
                if core.sat.value(atom.literal).is_none() {
                    core.imply(!atom.stating(!side), id.into());
                }
            }
        }
        let mut touched: smallvec::SmallVec<[AtomId; 2]> = smallvec::SmallVec::new();
        for &equation in self.atoms.equations_at(variable, value) {
            let literal = self.atoms[equation].literal;
            let is_met = |opposite| bounds[opposite].value == *value;
            match core.sat.value(literal) {
                None if bounds.tightest(variable, !side).is_some_and(is_met) => {
                    core.imply(literal, id.into());
                }
                Some(false) if self.is_worth_splitting(variable) => touched.push(equation),
                _ => {}
            }
        }
        touched.into_iter().for_each(|equation| self.split(core, equation));
    }

    fn imply_late(&mut self, core: &mut Core, id: AtomId) {
        let (atom, bounds) = (&self.atoms[id], &self.simplex.bounds);
        let tightest = Side::BOTH.map(|side| bounds.tightest(atom.variable, side));
        if core.sat.value(atom.literal).is_some() {
            return;
        }
        let refutes =
            |&&bound: &&BoundId| atom.is_refuted_by(bounds[bound].side, &bounds[bound].value);
        if let Some(&bound) = tightest.iter().flatten().find(refutes) {
            core.imply(!atom.stating(!bounds[bound].side), bound.into());
        } else if let [Some(lower), Some(upper)] = tightest
            && atom.equation.is_some()
            && bounds[lower].value == bounds[upper].value
        {
            core.imply(atom.literal, lower.max(upper).into());
        }
    }

    /// Derives bounds from the definitions that have a variable with a new bound.
    ///
    /// An unknown gets one new bound on each side at most, or this might go on for ever.
    pub(super) fn derive_bounds(&mut self, core: &mut Core) {
        while !self.propagator.changed.members().is_empty() {
            let Propagator { changed, slacks, .. } = &mut self.propagator;
            while let Some(variable) = changed.pop() {
                for &slack in self.simplex.occurrences[variable].iter().chain([&variable]) {
                    if (1..=MAX_LENGTH).contains(&self.simplex.definitions[slack].len()) {
                        slacks.insert(slack);
                    }
                }
            }
            core.effort += slacks.members().len() as u64;
            while let Some(slack) = self.propagator.slacks.pop() {
                for end in Side::BOTH {
                    self.find_bounds(core, slack, end);
                    while let Some((variable, side, value)) = self.propagator.found.pop() {
                        let source = Source::Definition(slack);
                        let bound = self.simplex.bounds.push(variable, side, value, source);
                        self.imply_atoms(core, bound);
                    }
                }
            }
        }
        self.propagator.derived.iter_mut().for_each(VariableSet::clear);
    }

    /// Finds the bounds that follow when all other summands of the relation are at this end.
    #[inline]
    fn find_bounds(&mut self, core: &Core, slack: Variable, end: Side) {
        let bounds = &self.simplex.bounds;
        let extreme = |variable, coefficient: &Integer| {
            let bound = bounds.tightest(variable, end.flipped_if(coefficient.is_negative()));
            bound.map(|bound| &bounds[bound].value)
        };
        let mut unbounded =
            relation(&self.simplex, slack).filter(|&(v, c)| extreme(v, c).is_none());
        let only = unbounded.next();
        if unbounded.next().is_some() {
            return;
        }
        let is_open = || self.atoms.of(slack).any(|atom| core.sat.value(atom.literal).is_none());
        if only.is_some_and(|only| only.0 == slack) && !is_open() {
            return;
        }
        let mut total = DeltaRational::default();
        for (variable, coefficient) in relation(&self.simplex, slack) {
            if let Some(value) = extreme(variable, coefficient) {
                total.add_product(&coefficient.into(), value);
            }
        }
        let Propagator { derived, found, .. } = &mut self.propagator;
        let mut consider = |(variable, coefficient): (Variable, &Integer)| {
            let side = end.flipped_if(!coefficient.is_negative());
            let mut value = extreme(variable, coefficient).cloned().unwrap_or_default();
            value.add_product(&Rational::ratio(&Integer::Small(-1), coefficient), &total);
            if !value.delta.is_zero() {
                value.delta = Rational::whole(if side == Side::Upper { -1 } else { 1 });
            }
            let older = bounds.tightest(variable, side).map(|bound| &bounds[bound].value);
            if older.is_some_and(|older| !side.beyond(older, &value)) {
                return;
            }
            let is_open = |atom: &super::atoms::Atom| core.sat.value(atom.literal).is_none();
            let is_first = variable != slack
                && value.real.is_small()
                && derived[side as usize].insert(variable);
            if is_first
                || self.atoms.refuted(variable, side, &value, older).any(is_open)
                || self
                    .atoms
                    .equations_at(variable, &value)
                    .iter()
                    .any(|&id| is_open(&self.atoms[id]))
            {
                found.push((variable, side, value));
            }
        };
        match only {
            Some(only) => consider(only),
            None => relation(&self.simplex, slack).for_each(consider),
        }
    }

    /// Visits the bounds that a derived bound is the sum of, with their factors.
    pub(super) fn premises(&self, id: BoundId, mut visit: impl FnMut(BoundId, Rational)) {
        let (bounds, bound) = (&self.simplex.bounds, &self.simplex.bounds[id]);
        let Source::Definition(slack) = bound.source else { return };
        let own = relation(&self.simplex, slack).find(|entry| entry.0 == bound.variable);
        let own = own.expect("the definition has the variable").1;
        for (variable, coefficient) in relation(&self.simplex, slack) {
            if variable != bound.variable {
                let side = bound.side.flipped_if(coefficient.is_negative() == own.is_negative());
                let premise = bounds.tightest_before(variable, side, id);
                visit(premise.expect("it was used"), Rational::ratio(coefficient, own).abs());
            }
        }
    }
}
