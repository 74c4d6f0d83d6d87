//! Purification: which theory each literal belongs to, and which terms and sorts theories share.
//!
//! The papers replace each alien subterm by a fresh variable. Here the subterm itself plays that
//! variable: its parent's theory does not look inside it.

use std::collections::BTreeMap;

use crate::input::Snapshot;
use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashMap;

use super::Contract;
use crate::theory::quantifiers::{self, AxiomKind, AxiomTheory};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Theory {
    /// The two truth values, where they are arguments or elements.
    Booleans,
    Equality,
    Datatypes,
    Arrays,
    Sets,
    Multisets,
    Arithmetic,
    BitVectors,
    /// Closure axioms and size literals.
    Bounds,
    /// The axioms at this position of [`Purified::axioms`].
    Axioms(usize),
}

/// What one theory has to decide.
#[derive(Default)]
pub(crate) struct Part {
    /// Its atoms, and the terms of its own that other theories use.
    pub roots: Vec<Term>,
    /// What the theory promises for each sort that it uses.
    pub contracts: BTreeMap<Sort, Contract>,
}

pub(crate) struct Purified {
    pub parts: BTreeMap<Theory, Part>,
    pub axioms: Vec<AxiomTheory>,
    /// The terms that two theories use, formulas aside.
    pub shared: Vec<Term>,
}

/// Which theories use a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Users {
    Nobody,
    /// It occurs only under connectives.
    Logic,
    One(Theory),
    Several,
}

impl Users {
    fn and(self, other: Users) -> Users {
        match (self, other) {
            (Users::Nobody, known)
            | (known, Users::Nobody | Users::Logic)
            | (Users::Logic, known) => known,
            _ if self == other => self,
            _ => Users::Several,
        }
    }
}

/// The theory that gives the sort its values. A declared sort has none.
pub(crate) fn native(terms: &Terms, sort: Sort) -> Option<Theory> {
    Some(match terms.sorts.kind(sort) {
        SortKind::Bool => Theory::Booleans,
        SortKind::Int | SortKind::Real => Theory::Arithmetic,
        SortKind::BitVec(_) => Theory::BitVectors,
        SortKind::Array(..) => Theory::Arrays,
        SortKind::Set(_) => Theory::Sets,
        SortKind::Bag(_) => Theory::Multisets,
        SortKind::Datatype(..) => Theory::Datatypes,
        SortKind::Declared(..) | SortKind::Parameter(_) | SortKind::Unsupported(_) => return None,
    })
}

impl Purified {
    pub fn new(terms: &Terms, premises: &[Term]) -> Purified {
        let axioms = quantifiers::classify(terms, premises);
        let mut purified = Purified { parts: BTreeMap::new(), axioms, shared: Vec::new() };
        let mut users = vec![Users::Nobody; terms.count()];
        premises.iter().for_each(|premise| users[premise.index()] = Users::Logic);
        let mut stated = FxHashMap::default();
        for (position, theory) in
            purified.axioms.iter().enumerate().filter(|(_, t)| t.kind != AxiomKind::Closure)
        {
            let functions = theory
                .functions
                .iter()
                .filter(|&&n| !terms.functions[n as usize].domain.is_empty());
            stated.extend(functions.map(|&n| (n, Theory::Axioms(position))));
        }
        let quantifier_owners = purified.quantifier_owners(terms, premises);
        let mut last = None;
        // Parents are younger than their arguments, so this meets each term after all its users.
        for term in (0..terms.count()).rev().map(Term::at) {
            let (above, sort) = (users[term.index()], terms.sort(term));
            if above == Users::Nobody {
                continue;
            }
            let is_open = terms.contents(term).free_variable;
            let owner = match above {
                Users::One(theory) if is_open => Some(theory),
                _ if terms.op(term) == Op::Forall => quantifier_owners.get(&term).copied(),
                _ => owner(terms, &stated, term),
            };
            let own = owner.map_or(Users::Logic, Users::One);
            // The branches of an `ite` are used by whoever uses it.
            let below = if terms.op(term) == Op::Ite && sort != BOOL { above } else { own };
            for &arg in terms.args(term) {
                let is_condition = terms.sort(arg) == BOOL && terms.op(term) == Op::Ite && !is_open;
                users[arg.index()] =
                    users[arg.index()].and(if is_condition { Users::Logic } else { below });
            }
            if !is_open
                && sort != BOOL
                && above.and(own) == Users::Several
                && terms.as_number(term).is_none()
            {
                purified.shared.push(term);
            }
            let Some(owner) = owner else { continue };
            if !is_open && (sort == BOOL || above != own) {
                purified.parts.entry(owner).or_default().roots.push(term);
            }
            let signature =
                (owner, terms.op(term), sort, terms.args(term).first().map(|&arg| terms.sort(arg)));
            if last.replace(signature) != Some(signature) {
                purified.note_sorts(terms, owner, term);
            }
        }
        purified.shared.reverse();
        purified.parts.values_mut().for_each(|part| part.roots.reverse());
        purified.note_bounds(terms, premises);
        purified
    }

    /// The theory of each quantifier.
    fn quantifier_owners(&self, terms: &Terms, premises: &[Term]) -> FxHashMap<Term, Theory> {
        let mut owners = FxHashMap::default();
        for (position, theory) in self.axioms.iter().enumerate() {
            let roots: Vec<Term> = theory.axioms.iter().map(|&at| premises[at]).collect();
            for forall in
                terms.subterms(&roots).into_iter().filter(|&term| terms.op(term) == Op::Forall)
            {
                let is_closure = theory.kind == AxiomKind::Closure
                    || quantifiers::closure::bounded_sort(terms, forall).is_some();
                owners.insert(
                    forall,
                    if is_closure { Theory::Bounds } else { Theory::Axioms(position) },
                );
            }
        }
        owners
    }

    pub fn name(&self, terms: &Terms, theory: Theory) -> String {
        let name = match theory {
            Theory::Booleans => "Booleans",
            Theory::Equality => "equality",
            Theory::Datatypes => "datatypes",
            Theory::Arrays => "arrays",
            Theory::Sets => "sets",
            Theory::Multisets => "multisets",
            Theory::Arithmetic => "arithmetic",
            Theory::BitVectors => "bit-vectors",
            Theory::Bounds => "size bounds",
            Theory::Axioms(position) => {
                let axioms = &self.axioms[position];
                let kind = match axioms.kind {
                    AxiomKind::PartialOrder => "partial order",
                    AxiomKind::TotalOrder => "total order",
                    AxiomKind::Bsr => "BSR axioms",
                    _ => "axioms",
                };
                let names = axioms
                    .functions
                    .iter()
                    .map(|&n| &terms.functions[n as usize])
                    .filter(|f| !f.domain.is_empty());
                let names: Vec<&str> = names.map(|function| &function.name[..]).take(4).collect();
                return if names.is_empty() {
                    kind.into()
                } else {
                    format!("{kind} ({})", names.join(", "))
                };
            }
        };
        name.into()
    }
}

/// The sort that the formula bounds from above, if it is a size literal or a closure axiom.
pub(super) fn upper_bound(terms: &Terms, formula: Term) -> Option<Sort> {
    match terms.op(formula) {
        Op::Card(sort, _) if !formula.is_negated() => Some(sort),
        _ => quantifiers::closure::bounded_sort(terms, formula),
    }
}

/// The theory of a closed term's operator. Connectives, `ite` and constants have none.
fn owner(terms: &Terms, stated: &FxHashMap<u32, Theory>, term: Term) -> Option<Theory> {
    let args = terms.args(term);
    match terms.op(term) {
        Op::True | Op::And | Op::Ite | Op::Variable(_) | Op::Forall => None,
        Op::Function(_) if args.is_empty() => None,
        Op::Function(n) => Some(*stated.get(&n).unwrap_or(&Theory::Equality)),
        Op::Card(..) => Some(Theory::Bounds),
        Op::Equal | Op::Distinct => match native(terms, terms.sort(args[0])) {
            Some(Theory::Booleans) => None,
            Some(native) => Some(native),
            None => {
                args.iter().find_map(|&side| owner(terms, stated, side)).or(Some(Theory::Equality))
            }
        },
        Op::Select | Op::Field(..) | Op::AtMost | Op::Bit(_) | Op::BvUlt => {
            native(terms, terms.sort(args[0]))
        }
        _ => native(terms, terms.sort(term)),
    }
}

/// The terms that an arrangement is over: the shared ones, or else the constants of declared sorts.
pub(crate) fn arranged_terms(terms: &mut Terms, query: &Snapshot) -> Vec<Term> {
    let purified = Purified::new(terms, &query.terms());
    let is_ground = |&term: &Term| !terms.contents(term).quantifier;
    let mut arranged: Vec<Term> = purified.shared.iter().copied().filter(is_ground).collect();
    if arranged.is_empty() {
        for &n in &query.functions {
            let function = &terms.functions[n as usize];
            if function.domain.is_empty() && terms.sorts.is_declared(function.range) {
                arranged.push(terms.build(Op::Function(n), &[], function.range));
            }
        }
    }
    arranged
}
