//! Literals as a paper writes them: `a = b`, `a ≠ b`, `|U| ≤ 2`, `¬φ`.
//!
//! A formula is always written with one sign, and its negation with `¬` before that, so that a
//! reader sees which literals of two clauses cancel.

use nocert_certs::{Op, Term};

use super::Printer;

impl Printer<'_> {
    /// Keeps to the signs that the parts of these formulas are written with.
    pub fn follow_signs_of(&mut self, formulas: &[Term]) {
        let parts = self.walk(formulas, true);
        self.familiar.extend(parts.into_iter().map(|(term, _)| term));
    }

    /// The terms that [`Printer::literal`] writes: the sides of an equation, or else one formula.
    pub fn parts(&self, literal: Term) -> Vec<Term> {
        let atom = literal.atom();
        let is_negated = match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::Equal, sides @ &[a, b]) if self.tester(a, b).is_none() => return sides.to_vec(),
            (Op::AtMost | Op::True, _) => literal.is_negated(),
            _ if self.familiar.contains(&atom) => false,
            (Op::And | Op::Forall, _) if self.familiar.contains(&!atom) => true,
            (op, args) => op == Op::And && args.iter().all(|arg| arg.is_negated()),
        };
        vec![atom.negated_if(is_negated)]
    }

    pub fn literal(&mut self, literal: Term) -> String {
        let sign = |holds, fails| if literal.is_negated() { fails } else { holds };
        match (self.terms.op(literal), &self.parts(literal)[..]) {
            (Op::Card(sort, size), _) => format!("|{}| {} {size}", self.sort(sort), sign("≤", ">")),
            (_, &[a, b]) => format!("{} {} {}", self.line(a), sign("=", "≠"), self.line(b)),
            (_, parts) if parts[0] == literal => self.line(literal),
            _ => format!("¬{}", self.line(!literal)),
        }
    }
}
