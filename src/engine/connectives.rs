//! From formulas to clauses: Tseitin's definitions of the connectives.
//!
//! A conjunction that is an argument of just one other is flattened into it and gets no atom.

use nocert_certs::{Op, Term};
use smallvec::{SmallVec, smallvec};

use super::Lemmas;
use crate::certify::{Fact, defining_clauses};

impl Lemmas<'_> {
    /// Adds the fact `conditions ∨ formula`, taking the formula apart into clauses.
    pub fn add_flattened(&mut self, fact: Fact, conditions: &[Term], formula: Term) {
        self.agenda.count_uses(self.terms, formula);
        let is_outright = conditions.is_empty() && self.agenda.owner == super::Owner::Nobody;
        let (mut clause, mut pending, mut hints) =
            (conditions.to_vec(), vec![(formula, fact)], Vec::new());
        while let Some((formula, fact)) = pending.pop() {
            clause.truncate(conditions.len());
            let is_private = self.is_private(formula.atom());
            if is_outright && !is_private && !self.agenda.flattened.insert(formula) {
                continue;
            }
            if self.terms.args_of(Op::And, formula).is_some() && (is_private || is_outright) {
                for at in (0..self.terms.args(formula).len()).rev() {
                    let conjunct = self.terms.args(formula)[at];
                    clause.truncate(conditions.len());
                    clause.push(conjunct);
                    let step = self.proof.conjunct(formula, conjunct);
                    pending.push((conjunct, self.proof.chain(&clause, &[fact, step])));
                }
            } else if is_private {
                hints.clear();
                self.gather_conjuncts(!formula, &mut clause, &mut hints);
                hints.push(fact);
                let flat = self.proof.chain(&clause, &hints);
                self.add_clause(flat, &clause);
            } else {
                clause.push(formula);
                self.add_clause(fact, &clause);
            }
        }
    }

    fn is_private(&self, conjunction: Term) -> bool {
        self.agenda.is_private(self.terms, Op::And, conjunction)
    }

    /// Adds the negated leaves of a conjunction to the clause, and to the hints the steps that lead
    /// from those leaves to the conjunction.
    fn gather_conjuncts(&mut self, root: Term, clause: &mut Vec<Term>, hints: &mut Vec<Fact>) {
        let mut pending: SmallVec<[Term; 8]> = smallvec![root];
        while let Some(conjunction) = pending.pop() {
            hints.push(self.proof.conjunction(conjunction, self.terms.args(conjunction)));
            for &conjunct in self.terms.args(conjunction) {
                if self.is_private(conjunct) {
                    pending.push(conjunct)
                } else {
                    clause.push(!conjunct)
                }
            }
        }
        hints.reverse();
    }

    /// Adds the clauses that define a connective.
    pub fn define(&mut self, gate: Term) {
        let is_nested = self
            .terms
            .args_of(Op::And, gate)
            .is_some_and(|args| args.iter().any(|&arg| self.is_private(arg)));
        let clauses = if is_nested { SmallVec::new() } else { defining_clauses(self.terms, gate) };
        if clauses.is_empty() {
            return self.define_conjunction(gate, is_nested);
        }
        clauses.iter().for_each(|(fact, clause)| self.add_clause(*fact, clause));
    }

    fn define_conjunction(&mut self, root: Term, is_nested: bool) {
        let (mut clause, mut hints) = (vec![root], Vec::new());
        self.gather_conjuncts(root, &mut clause, &mut hints);
        let whole = if is_nested { self.proof.chain(&clause, &hints) } else { hints[0] };
        let mut pending: SmallVec<[(Term, Option<Fact>); 8]> = smallvec![(root, None)];
        while let Some((conjunction, implied)) = pending.pop() {
            for at in 0..self.terms.args(conjunction).len() {
                let conjunct = self.terms.args(conjunction)[at];
                let mut fact = self.proof.conjunct(conjunction, conjunct);
                if let Some(implied) = implied {
                    fact = self.proof.chain(&[!root, conjunct], &[implied, fact]);
                }
                if self.is_private(conjunct) {
                    pending.push((conjunct, Some(fact)));
                } else {
                    self.add_clause(fact, &[!root, conjunct]);
                }
            }
        }
        self.add_clause(whole, &clause);
    }
}
