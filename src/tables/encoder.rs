//! The literals of formulas and of terms, and the work that each new one calls for.
//!
//! A formula is defined only in the direction in which it is used (Plaisted and Greenbaum), so a true
//! literal is true in the model, and a false one may be anything.

use std::collections::VecDeque;

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, INT, TRUE, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cnf::{Atom, Cnf, Literal, Origin};
use super::domains::{Domains, position};
use super::problem::Problem;
use super::ranking::Ranking;
use super::sums::Sum;
use crate::sat::Host;
use crate::tuning::Tables;

pub(super) enum Task {
    /// Make the formula hold if its literal is true.
    Define(Term),
    /// Give the term its value.
    Evaluate(Term),
    /// Give the cells of this `ite`, or of this operator on containers, their values.
    Fill(Term),
    /// Rank the cells, once all else is done.
    Rank,
}

/// The clauses so far, and what is still to do.
pub(super) struct Encoding {
    pub cnf: Cnf,
    pub domains: Domains,
    pub sums: Vec<Sum>,
    pub ranking: Ranking,
    pub tasks: VecDeque<Task>,
    /// The literal of each atom, and the first of the row of each other term.
    pub literals: FxHashMap<Term, Literal>,
    /// For each literal, whether its formula has been given a [`Task::Define`].
    is_defined: Vec<bool>,
    /// Where each table begins among the cells of the links, by its first cell.
    pub tables: FxHashMap<Term, u32>,
    pub filled: FxHashSet<Term>,
    /// Literals that lead to a conflict by propagation alone. The search tries them first.
    pub failing: Vec<Literal>,
    /// The literals that the integers are within their thresholds.
    pub extremes: Vec<Literal>,
    pub is_too_large: bool,
}

impl Encoding {
    pub fn new(mut cnf: Cnf, domains: Domains) -> Encoding {
        cnf.core.links.uniqueness = Some(cnf.inputs.state(&[], Origin::Unique));
        let (sums, ranking, tasks, literals, is_defined, tables, filled) = Default::default();
        let (failing, extremes, is_too_large) = Default::default();
        Encoding {
            cnf,
            domains,
            sums,
            ranking,
            tasks,
            literals,
            is_defined,
            tables,
            filled,
            failing,
            extremes,
            is_too_large,
        }
    }
}

pub(super) struct Encoder<'a> {
    pub terms: &'a mut Terms,
    pub problem: &'a Problem,
    pub tuning: &'a Tables,
    pub all: &'a mut Encoding,
}

impl Encoder<'_> {
    /// The cells of the symbols get the first variables, so the search begins with those.
    pub fn begin(&mut self) {
        self.list_cells();
        for &(premise, fact) in &self.problem.premises {
            self.imply(TRUE, &[premise], Origin::Premise(fact));
        }
        self.all.tasks.push_back(Task::Rank);
    }

    /// Does one task. Returns whether there was one.
    pub fn step(&mut self) -> bool {
        match self.all.tasks.pop_front() {
            Some(Task::Define(formula)) => self.define(formula),
            Some(Task::Evaluate(term)) => self.evaluate(term),
            Some(Task::Fill(term)) => self.fill(term),
            Some(Task::Rank) if self.all.tasks.is_empty() => self.rank(),
            Some(Task::Rank) => self.all.tasks.push_back(Task::Rank),
            None => return false,
        }
        let cnf = &mut self.all.cnf;
        cnf.conflict = cnf.conflict.or_else(|| cnf.core.sat.propagate().err());
        true
    }

    /// Whether there is room for so many more literals. If not, the attempt is given up.
    pub fn affords(&mut self, literals: usize) -> bool {
        let Encoding { cnf, is_too_large, .. } = self.all;
        *is_too_large |= cnf.inputs.weight().saturating_add(literals) > self.tuning.max_literals
            || cnf.core.monitor().is_stopped();
        !*is_too_large
    }

    /// The variable of a formula, with its sign. Nothing says yet what it means.
    pub fn atom(&mut self, formula: Term) -> Literal {
        let atom = formula.atom();
        let literal = match self.all.literals.get(&atom) {
            _ if atom == TRUE => TRUE,
            Some(&literal) => literal,
            None => {
                let literal = self.new_atom(atom);
                self.all.literals.insert(atom, literal);
                literal
            }
        };
        literal.negated_if(formula.is_negated())
    }

    fn new_atom(&mut self, atom: Term) -> Literal {
        if let Some((term, value)) = self.as_valuation(atom)
            && (self.all.literals.contains_key(&term) || !self.is_open(term))
        {
            let literal = self.is(term, value);
            self.all.cnf.is_decided[literal.index()] = true;
            return literal;
        }
        if matches!(self.terms.op(atom), Op::Function(_) | Op::Select) {
            self.all.tasks.push_back(Task::Evaluate(atom));
        }
        self.all.cnf.variable(Atom::Formula(atom), true)
    }

    /// The term and the position of the value, if the atom equates a value with a term that is none.
    pub fn as_valuation(&self, atom: Term) -> Option<(Term, usize)> {
        let &[a, b] = self.terms.args_of(Op::Equal, atom)? else { return None };
        let sort = self.terms.sort(a);
        match (position(self.terms, a), position(self.terms, b)) {
            _ if sort == BOOL || !self.problem.is_finite(sort) => None,
            (None, Some(value)) => Some((a, value)),
            (Some(value), None) => Some((b, value)),
            _ => None,
        }
    }

    /// A literal that implies the formula.
    pub fn literal(&mut self, formula: Term) -> Literal {
        let literal = self.atom(formula);
        let Encoding { is_defined, tasks, cnf, .. } = self.all;
        is_defined.resize(2 * cnf.inputs.atoms.len(), false);
        if !std::mem::replace(&mut is_defined[literal.0 as usize], true)
            && matches!(cnf.inputs.atoms[literal.index()], Atom::Formula(_))
        {
            tasks.push_back(Task::Define(formula));
        }
        literal
    }

    /// The literal that a term has the value at this position. The term is none of the values. For an
    /// integer it says that it is at most that threshold.
    pub fn is(&mut self, term: Term, value: usize) -> Literal {
        let first = self.row(term);
        nth(first, self.terms.sort(term) == BOOL, value)
    }

    /// The literal of a formula, or the first of any other term that has one cell.
    pub fn row(&mut self, term: Term) -> Literal {
        let sort = self.terms.sort(term);
        if sort == BOOL {
            self.literal(!term);
            return self.literal(term);
        } else if let Some(&first) = self.all.literals.get(&term) {
            return first;
        }
        debug_assert_eq!(position(self.terms, term), None);
        let (count, is_cell) = (self.all.domains.of(self.terms, sort).len(), !self.is_open(term));
        let cnf = &mut self.all.cnf;
        let first = Term::at(cnf.inputs.atoms.len());
        if sort == INT {
            (0..count as u32).for_each(|value| _ = cnf.variable(Atom::AtMost(term, value), true));
            self.all.extremes.extend([!first, nth(first, false, count - 1)]);
        } else {
            (0..count as u32).for_each(|value| _ = cnf.variable(Atom::Is(term, value), is_cell));
            cnf.core.links.add_row(first, count);
        }
        self.all.literals.insert(term, first);
        self.all.tasks.push_back(Task::Evaluate(term));
        first
    }

    /// Adds that one of the cases holds if the subject does.
    pub fn imply(&mut self, subject: Term, cases: &[Term], origin: Origin) {
        let mut clause = SmallVec::<[Literal; 8]>::from_slice(&[!self.atom(subject)]);
        clause.extend(cases.iter().map(|&case| self.literal(case)));
        self.all.cnf.add(&clause, origin);
    }

    /// The same, where that is the clause of a rule.
    pub fn lemma(&mut self, subject: Term, cases: &[Term], rule: Rule) {
        let origin = self.all.cnf.rule(rule);
        self.imply(subject, cases, origin);
    }
}

/// The literal of a row for the value at this position.
#[inline]
pub(super) fn nth(first: Literal, is_formula: bool, value: usize) -> Literal {
    if is_formula { first.negated_if(value == 0) } else { Term::at(first.index() + value) }
}
