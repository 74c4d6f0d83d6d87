//! The clauses of eliminated variables. They come back before an assignment passes for a model, and
//! before a scope is opened.

use super::{Conflict, Lit, Sat};
use crate::certify::Fact;

/// In the order of their removal.
#[derive(Default)]
pub(super) struct Removed {
    /// The literal of the eliminated variable comes first in each clause.
    literals: Vec<Lit>,
    /// The length and the fact of each.
    clauses: Vec<(u32, Fact)>,
}

impl Removed {
    pub fn push(&mut self, pivot: Lit, literals: &[Lit], fact: Fact) {
        self.literals.push(pivot);
        self.literals.extend(literals.iter().filter(|&&literal| literal != pivot));
        self.clauses.push((literals.len() as u32, fact));
    }

    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        self.clauses.iter().map(|clause| clause.1)
    }
}

impl Sat {
    /// Whether some clauses are waiting to be restored.
    pub fn has_eliminated(&self) -> bool {
        self.variables_eliminated > 0
    }

    /// Sets the phases to the present assignment, extended so that it satisfies the removed clauses.
    pub fn extend_phases(&mut self) {
        for literal in &self.trail {
            self.variables[literal.variable()].phase = !literal.is_negated();
        }
        let mut rest = &self.removed.literals[..];
        for &(length, _) in self.removed.clauses.iter().rev() {
            let clause;
            (rest, clause) = rest.split_at(rest.len() - length as usize);
            if clause
                .iter()
                .all(|literal| self.variables[literal.variable()].phase == literal.is_negated())
            {
                self.variables[clause[0].variable()].phase ^= true;
            }
        }
        self.variables.iter_mut().for_each(|variable| variable.target = None);
        self.target_length = 0;
    }

    /// Adds the removed clauses again, at level 0.
    pub fn restore(&mut self) -> Result<(), Conflict> {
        debug_assert_eq!(self.level(), 0);
        for variable in self.scopes.start().variables..self.variables.len() {
            if std::mem::take(&mut self.variables[variable].is_eliminated) {
                self.order.insert(variable);
            }
        }
        self.variables_eliminated = 0;
        let Removed { mut literals, clauses } = std::mem::take(&mut self.removed);
        let mut rest = &mut literals[..];
        for (length, fact) in clauses {
            let clause;
            (clause, rest) = rest.split_at_mut(length as usize);
            self.add_literals(clause, fact, false)?;
        }
        Ok(())
    }
}
