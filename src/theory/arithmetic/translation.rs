//! From terms to variables and atoms, and back for the atoms that branches and cuts need.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Arithmetic;
use super::atoms::{Atom, Equation, limits};
use super::linear::primitive;
use super::simplex::Simplex;
use super::variable::{PerVariable, Side, Variable};
use crate::engine::{Context, Lemmas};
use crate::numbers::Integer;
use crate::numbers::Linear;
use crate::numbers::{DeltaRational, Rational};

#[derive(Default)]
pub(super) struct Dictionary {
    unknowns: FxHashMap<Term, Variable>,
    /// The slacks, by the hash of their definition.
    slacks: HashTable<Variable>,
    /// The term of each unknown.
    terms: PerVariable<Option<Term>>,
    /// The number of variables when each scope was opened.
    scopes: Vec<usize>,
}

impl Dictionary {
    pub fn unknown(&self, leaf: Term) -> Option<Variable> {
        self.unknowns.get(&leaf).copied()
    }

    /// The terms of the unknowns.
    pub fn leaves(&self) -> impl Iterator<Item = Term> {
        self.terms.variables().filter_map(|variable| self.terms[variable])
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(self.terms.len());
    }

    /// Returns the number of variables that are left.
    pub fn close_scope(&mut self, simplex: &Simplex) -> usize {
        let count = self.scopes.pop().expect("a scope is open");
        for variable in self.terms.variables().skip(count) {
            let hash = FxBuildHasher.hash_one(&*simplex.definitions[variable]);
            match self.terms[variable] {
                Some(leaf) => _ = self.unknowns.remove(&leaf),
                None => {
                    _ = self
                        .slacks
                        .find_entry(hash, |&slack| slack == variable)
                        .map(|entry| entry.remove())
                }
            }
        }
        self.terms.truncate(count);
        count
    }

    /// The literal `form ≤ bound`, or `form < bound`. It need not become an atom of the search.
    pub fn at_most(
        &self,
        terms: &mut Terms,
        form: &[(Variable, Integer)],
        bound: &DeltaRational,
    ) -> Term {
        let leaf = |unknown| self.terms[unknown].expect("a form has only unknowns");
        let leaves: Vec<_> = form.iter().map(|(unknown, a)| (leaf(*unknown), a.into())).collect();
        let is_integer = bound.is_integer() && leaves.iter().all(|leaf| terms.sort(leaf.0) == INT);
        let sort = if is_integer { INT } else { REAL };
        let sum = Linear { leaves, constant: Rational::ZERO }.term(terms, sort);
        let constant = terms.number(bound.real.to_big(), sort);
        if bound.delta.is_zero() {
            terms.at_most(sum, constant)
        } else {
            !terms.at_most(constant, sum)
        }
    }
}

/// `⌊x⌋ ≤ x` and `x < ⌊x⌋ + 1`.
pub(super) fn floor_bounds(terms: &mut Terms, floor: Term) -> [Term; 2] {
    let (real, one) = (terms.args(floor)[0], terms.number(1, REAL));
    let below = terms.build(Op::ToReal, &[floor], REAL);
    let above = terms.build(Op::Add, &[below, one], REAL);
    [terms.at_most(below, real), !terms.at_most(above, real)]
}

pub(super) fn define_floor(lemmas: &mut Lemmas, floor: Term) {
    let bounds = floor_bounds(lemmas.terms, floor);
    let both = lemmas.terms.and(&bounds);
    let fact = lemmas.proof.record(Rule::Floor(floor), &[both]);
    lemmas.add_flattened(fact, &[], both);
}

impl Arithmetic {
    /// Gives each leaf of the term an unknown.
    pub(super) fn read(&mut self, context: &mut Context, term: Term) -> Vec<(Variable, Rational)> {
        let leaves = Linear::of(context.terms(), term).leaves;
        self.unknowns(context, leaves)
    }

    /// Registers `a ≤ b` or `a = b`.
    pub(super) fn add_atom(&mut self, context: &mut Context, atom: Term, a: Term, b: Term) {
        if self.atoms.find(atom).is_some() {
            return;
        }
        let Linear { leaves, constant } = Linear::difference(context.terms(), a, b);
        if leaves.is_empty() {
            return settle_constant(context, atom, [a, b], &constant);
        }
        let (form, factor) = primitive(&self.unknowns(context, leaves));
        let variable = self.variable(&form);
        let (value, is_reversed) = (-&(&constant / &factor), factor.is_negative());
        let is_integer = self.simplex.is_integer[variable];
        let id = self.atoms.insert(if context.terms().op(atom) == Op::AtMost {
            let limits = limits(&value, is_reversed, is_integer);
            Atom { variable, literal: atom.negated_if(is_reversed), limits, equation: None }
        } else if is_integer && !value.is_integer() {
            return refute_equation(context, atom, &[[a, b], [b, a]]);
        } else {
            self.integers.has_strides |= is_integer && form.iter().any(|entry| !entry.1.is_unit());
            let terms = if is_reversed { [b, a] } else { [a, b] };
            let is_shunned = self.simplex.is_slack(variable) && context.view().level() == 0;
            let equation = Equation {
                terms,
                proofs: Default::default(),
                is_split: false,
                is_shunned,
                uses: 0,
            };
            let limits = [value.clone().into(), value.into()];
            Atom { variable, literal: atom, limits, equation: Some(equation) }
        });
        if Side::BOTH.iter().any(|&side| self.simplex.bounds.tightest(variable, side).is_some()) {
            self.late_atoms.push(id);
        }
    }

    /// The literal `form ≤ bound` as an atom of the search, for a primitive form.
    pub(super) fn literal(
        &mut self,
        context: &mut Context,
        form: &[(Variable, Integer)],
        bound: &DeltaRational,
    ) -> Term {
        let variable = self.variable(form);
        self.atoms.at_most(variable, bound).unwrap_or_else(|| {
            let literal = self.dictionary.at_most(context.terms_mut(), form, bound);
            context.want(literal);
            literal
        })
    }

    /// The variable of a primitive form.
    pub(super) fn variable(&mut self, form: &[(Variable, Integer)]) -> Variable {
        if let [(unknown, _)] = *form {
            return unknown;
        }
        let hash = FxBuildHasher.hash_one(form);
        let is_same = |&slack: &Variable| *self.simplex.definitions[slack] == *form;
        if let Some(&slack) = self.dictionary.slacks.find(hash, is_same) {
            return slack;
        }
        let is_integer = form.iter().all(|&(unknown, _)| self.simplex.is_integer[unknown]);
        let slack = self.add_variable(form, is_integer, None);
        let rehash = |&slack: &Variable| FxBuildHasher.hash_one(&*self.simplex.definitions[slack]);
        self.dictionary.slacks.insert_unique(hash, slack, rehash);
        slack
    }

    fn unknowns(
        &mut self,
        context: &mut Context,
        leaves: Vec<(Term, Rational)>,
    ) -> Vec<(Variable, Rational)> {
        let unknown = |(leaf, coefficient)| (self.unknown(context, leaf), coefficient);
        let mut sum: Vec<(Variable, Rational)> = leaves.into_iter().map(unknown).collect();
        sum.sort_unstable_by_key(|entry| entry.0);
        sum
    }

    fn unknown(&mut self, context: &mut Context, leaf: Term) -> Variable {
        self.dictionary.unknown(leaf).unwrap_or_else(|| {
            context.want(leaf);
            let unknown = self.add_variable(&[], context.terms().sort(leaf) == INT, Some(leaf));
            self.dictionary.unknowns.insert(leaf, unknown);
            unknown
        })
    }

    fn add_variable(
        &mut self,
        form: &[(Variable, Integer)],
        is_integer: bool,
        leaf: Option<Term>,
    ) -> Variable {
        self.dictionary.terms.push(leaf);
        self.atoms.add_variable();
        let variable = self.simplex.add_variable(form, is_integer);
        self.deriver.add_variable(&self.simplex, variable);
        variable
    }
}

/// Adds the value of an atom whose two terms differ by a constant.
fn settle_constant(context: &mut Context, atom: Term, [a, b]: [Term; 2], difference: &Rational) {
    let is_above = *difference > Rational::ZERO;
    if context.terms().op(atom) == Op::AtMost {
        let fact = context.steps().plain_sum(&[atom.negated_if(!is_above)]);
        context.add(fact);
    } else if difference.is_zero() {
        let halves = [context.terms_mut().at_most(a, b), context.terms_mut().at_most(b, a)];
        let [first, second] = halves.map(|half| context.steps().plain_sum(&[!half]));
        let both = context.proof().record(Rule::Trichotomy(a, b), &[!halves[0], !halves[1], atom]);
        let fact = context.proof().chain(&[atom], &[first, second, both]);
        context.add(fact);
    } else {
        refute_equation(context, atom, &[if is_above { [a, b] } else { [b, a] }]);
    }
}

/// Adds that the equation is false, because these of its halves `a ≤ b` add up to a contradiction.
fn refute_equation(context: &mut Context, equation: Term, pairs: &[[Term; 2]]) {
    let half = |&[a, b]: &[Term; 2]| context.steps().half(a, b);
    let (halves, mut hints): (Vec<Term>, Vec<_>) = pairs.iter().map(half).unzip();
    hints.push(context.steps().plain_sum(&halves));
    let fact = context.proof().chain(&[!equation], &hints);
    context.add(fact);
}
