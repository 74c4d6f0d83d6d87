//! The rules. Each computes a clause from a few closed terms.
//!
//! Outside [`symmetry`], a rule's clause is true in every model, under every choice of witnesses
//! that fits their meaning. So the rules need no context and cannot interfere with each other.

mod arithmetic;
mod bitvectors;
mod containers;
mod datatypes;
mod definitions;
mod equality;
mod logic;
mod polynomial;
mod size;
mod symmetry;

use nocert_certs::{Op, Rule, Term};

pub use symmetry::Symmetries;

use crate::Checked;
use crate::terms::{BOOL, Terms};

/// A rule's clause, or which of its conditions fails.
pub type Derived = Result<Vec<Term>, String>;

/// Computes the clauses of records.
#[derive(Default)]
pub struct Rules {
    symmetries: Symmetries,
    classes: equality::Classes,
    forms: arithmetic::Forms,
}

impl Rules {
    /// Turns to steps that may use these symmetries, in a store that may have lost terms.
    pub fn begin(&mut self, symmetries: Symmetries) {
        (self.symmetries, self.forms) = (symmetries, Default::default());
    }

    /// The clause of the rule, whose terms must be closed and in this store.
    pub fn clause(&mut self, terms: &mut Terms, rule: &Rule) -> Derived {
        let clause = match *rule {
            Rule::Conjunct { conjunction, conjunct } => {
                logic::conjunct(terms, conjunction, conjunct)
            }
            Rule::Conjunction(conjunction) => logic::conjunction(terms, conjunction),
            Rule::Iff(a, b) => logic::iff(terms, a, b),
            Rule::Branch { ite, then } => logic::branch(terms, ite, then),
            Rule::DistinctPair(distinct, i, j) => logic::distinct_pair(terms, distinct, i, j),
            Rule::SomeEqual(distinct) => logic::some_equal(terms, distinct),
            Rule::Instance { forall, ref values } => logic::instance(terms, forall, values),
            Rule::Counterexample(forall) => logic::counterexample(terms, forall, 1),
            Rule::Counterexamples(forall) => logic::counterexample(terms, forall, usize::MAX),

            Rule::Merges { ref clause, ref merges, apart } => {
                equality::merges(terms, &mut self.classes, clause, merges, apart)
            }
            Rule::Congruence { term, ref replaced } => equality::congruence(terms, term, replaced),

            Rule::Pigeonhole(distinct) => size::pigeonhole(terms, distinct),
            Rule::Size { conclusion, ref bounds } => size::size(terms, conclusion, bounds),
            Rule::Listed { term, size } => size::listed(terms, term, size),
            Rule::ElementsDiffer(a, b) => size::elements_differ(terms, a, b),
            Rule::Outside { outside, position } => size::outside(terms, outside, position),

            Rule::FirstAppearance { listing, position } => {
                self.symmetries.first_appearance(terms, listing, position)
            }
            Rule::Precedence { listing, position, element } => {
                self.symmetries.precedence(terms, listing, position, element)
            }
            Rule::Ordered { ordering, position, other } => {
                self.symmetries.ordered(terms, ordering, position, other)
            }

            Rule::Cases(term) => datatypes::cases(terms, term),
            Rule::Field { construct, field } => datatypes::field(terms, construct, field),
            Rule::Cycle(ref links) => datatypes::cycle(terms, links),

            Rule::Read { container, index } => containers::read(terms, container, index),
            Rule::Extensionality(a, b) => containers::extensionality(terms, a, b),
            Rule::Count(count) => containers::count(terms, count),
            Rule::Partition(a, b) => containers::partition(terms, a, b),
            Rule::Universe { set, size } => containers::universe(terms, set, size),

            Rule::Farkas(ref sum) => arithmetic::farkas(terms, &mut self.forms, sum),
            Rule::EqualBounds(a, b) => arithmetic::equal_bounds(terms, a, b),
            Rule::Trichotomy(a, b) => arithmetic::trichotomy(terms, a, b),
            Rule::Floor(floor) => arithmetic::floor(terms, floor),
            Rule::Sign(a, b) => arithmetic::sign(terms, a, b),
            Rule::Range { distinct, low } => arithmetic::range(terms, distinct, low),
            Rule::Definition(term) => definitions::definition(terms, term),

            Rule::Circuit { term, ref replaced } => bitvectors::circuit(terms, term, replaced),
            Rule::Polynomial { left, right, ref given, ref opened }
            | Rule::Identity { left, right, ref given, ref opened } => {
                polynomial::polynomial(terms, (left, right), given, opened)
            }
            Rule::Division(a, b) => bitvectors::division(terms, a, b),
        }?;
        terms.work.spend(16 * clause.len())?;
        let are_formulas = clause.iter().all(|&literal| terms.sort(literal) == BOOL);
        ensure!(are_formulas, "a literal is no formula");
        Ok(clause)
    }
}

/// The arguments of a term that must have this operator, without negation.
fn args_of(terms: &Terms, op: Op, term: Term) -> Checked<&[Term]> {
    terms.args_of(op, term).ok_or_else(|| format!("the term is not an application of {op:?}"))
}

fn at(args: &[Term], position: u32) -> Checked<Term> {
    args.get(position as usize).copied().ok_or_else(|| format!("there is no position {position}"))
}

/// Builds a term from parts that the certificate chose.
fn apply(terms: &mut Terms, op: Op, args: &[Term]) -> Checked<Term> {
    terms.apply(op, args).map_err(|reason| format!("{op:?} {reason}"))
}
