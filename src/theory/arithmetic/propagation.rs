//! Literals assert bounds, and bounds imply atoms. Nothing is explained until the search asks.

use super::Arithmetic;
use super::atoms::AtomId;
use super::bounds::{BoundId, Source};
use super::variable::{Side, Variable};
use crate::certify::Fact;
use crate::engine::{Context, Owner};

impl Arithmetic {
    /// Asserts the bounds of the new literals.
    pub(super) fn read_trail(&mut self, context: &mut Context) -> Result<(), Fact> {
        while let Some(id) = self.due_splits.pop() {
            self.split(context, id);
        }
        while let Some(id) = self.late_atoms.pop() {
            self.imply_late(context, id);
        }
        while let Some(&literal) = context.view().observed().get(self.head) {
            if let Some(echo) = self.echoes.front().filter(|echo| echo.start == self.head) {
                self.head = echo.end;
                self.echoes.pop_front();
                continue;
            }
            self.head += 1;
            let Some(id) = self.atoms.find(literal) else { continue };
            match &self.atoms[id].equation {
                Some(equation) if equation.is_split => continue,
                Some(_) if literal.is_negated() => {
                    self.add_disequality(context, id);
                    continue;
                }
                _ => {}
            }
            for side in Side::BOTH {
                let atom = &self.atoms[id];
                if atom.stating(side) == literal {
                    let source = Source::Literal(literal, id);
                    match self.simplex.assert(atom.variable, side, atom.limit(side), source) {
                        Ok(Some(bound)) => self.imply_atoms(context, bound),
                        Ok(None) => {}
                        Err(sum) => return Err(self.conflict(context, sum)),
                    }
                }
            }
        }
        Ok(())
    }

    /// Defines an equation by its halves, which from then on assert its bounds.
    pub(super) fn split(&mut self, context: &mut Context, id: AtomId) {
        if !std::mem::replace(&mut self.equation(id).is_split, true) {
            self.splits.note(id);
            let [lower, upper] = Side::BOTH.map(|side| self.half(context, id, side).1);
            let facts = [self.trichotomy(context, id), lower, upper];
            let owner = Owner::Term(self.atoms[id].literal);
            context
                .lemmas()
                .owned_by(owner, |lemmas| facts.into_iter().for_each(|fact| lemmas.add(fact)));
        }
    }

    /// Notes a false equation, and splits it at once if that tightens a bound.
    fn add_disequality(&mut self, context: &mut Context, id: AtomId) {
        let (atom, bounds) = (&self.atoms[id], &self.simplex.bounds);
        let mut is_touched = false;
        for side in Side::BOTH {
            match bounds.limit(atom.variable, side) {
                Some(limit) if atom.is_refuted_by(side, limit) => return,
                limit => is_touched |= limit == Some(atom.limit(side)),
            }
        }
        if is_touched && self.is_worth_splitting(atom.variable) {
            self.split(context, id);
        } else {
            self.disequalities.push((id, self.head - 1));
        }
    }

    fn is_worth_splitting(&self, variable: Variable) -> bool {
        self.simplex.is_integer[variable] || self.simplex.bounds.fixed(variable).is_some()
    }

    /// Implies the atoms that a new bound decides.
    pub(super) fn imply_atoms(&mut self, context: &mut Context, id: BoundId) {
        let bounds = &self.simplex.bounds;
        let (variable, side, value) = (bounds[id].variable, bounds[id].side, &bounds[id].value);
        let older = bounds.predecessor(id);
        if older.is_none_or(|older| side.beyond(older, value)) {
            self.deriver.note(variable, side);
            let start = context.view().observed().len();
            for atom in self.atoms.refuted(variable, side, value, older) {
                if context.value(atom.literal).is_none() {
                    context.imply(!atom.stating(!side), id.into());
                }
            }
            let echo = start..context.view().observed().len();
            if !echo.is_empty() && matches!(bounds[id].source, Source::Literal(..)) {
                self.echoes.push_back(echo);
            }
        }
        let mut touched: smallvec::SmallVec<[AtomId; 2]> = smallvec::SmallVec::new();
        for &equation in self.atoms.equations_at(variable, value) {
            let literal = self.atoms[equation].literal;
            let is_met = |opposite| bounds[opposite].value == *value;
            match context.value(literal) {
                None if bounds.tightest(variable, !side).is_some_and(is_met) => {
                    context.imply(literal, id.into());
                }
                Some(false) if self.is_worth_splitting(variable) => touched.push(equation),
                _ => {}
            }
        }
        touched.into_iter().for_each(|equation| self.split(context, equation));
    }

    fn imply_late(&mut self, context: &mut Context, id: AtomId) {
        let (atom, bounds) = (&self.atoms[id], &self.simplex.bounds);
        let tightest = Side::BOTH.map(|side| bounds.tightest(atom.variable, side));
        if context.value(atom.literal).is_some() {
            return;
        }
        let refutes =
            |&&bound: &&BoundId| atom.is_refuted_by(bounds[bound].side, &bounds[bound].value);
        if let Some(&bound) = tightest.iter().flatten().find(refutes) {
            context.imply(!atom.stating(!bounds[bound].side), bound.into());
        } else if let [Some(lower), Some(upper)] = tightest
            && atom.equation.is_some()
            && bounds[lower].value == bounds[upper].value
        {
            context.imply(atom.literal, lower.max(upper).into());
        }
    }
}
