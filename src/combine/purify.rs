//! Purification: which theory each literal belongs to, and which terms and sorts theories share.
//!
//! The papers replace each alien subterm by a fresh variable. Here the subterm itself plays that
//! variable: its parent's theory does not look inside it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashMap;

use crate::engine::Signature;
use crate::input::Snapshot;
use crate::theory::quantifiers::closure::upper_bound;
use crate::theory::quantifiers::{self, AxiomKind, AxiomTheory};

/// Those of the built-in theories, and last one for the operators that none of them has.
static SIGNATURES: LazyLock<Vec<&'static Signature>> = LazyLock::new(|| {
    crate::theory::SIGNATURES.iter().copied().flatten().chain([&Signature::EMPTY]).collect()
});
/// The theory that each signature is part of.
static THEORIES: LazyLock<Vec<Theory>> =
    LazyLock::new(|| SIGNATURES.iter().map(|signature| Theory::named(signature.name)).collect());
static EQUALITY: LazyLock<Theory> = LazyLock::new(|| Theory::named("equality"));
/// The theory of size literals, which also gets the closure axioms.
pub(super) static BOUNDS: LazyLock<Theory> = LazyLock::new(|| Theory::named("size bounds"));

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Theory {
    /// The position of its signature, extensions aside.
    BuiltIn(u32),
    /// The axioms at this position of [`Purified::axioms`].
    Axioms(u32),
}

impl Theory {
    fn named(name: &str) -> Theory {
        let position = SIGNATURES.iter().position(|main| main.name == name && !main.is_extension);
        Theory::BuiltIn(position.expect("a built-in theory has this name") as u32)
    }

    /// The signature that states its contracts for the term, or for a sort apart from any term.
    pub(super) fn signature(self, terms: &Terms, term: Option<Term>) -> Option<&'static Signature> {
        let Theory::BuiltIn(main) = self else { return None };
        let own = term.map(|term| signature_of(terms, term)).filter(|&at| THEORIES[at] == self);
        Some(SIGNATURES[own.unwrap_or(main as usize)])
    }
}

pub(crate) struct Purified {
    /// For each theory its atoms, and the terms of its own that other theories use.
    pub parts: BTreeMap<Theory, Vec<Term>>,
    pub axioms: Vec<AxiomTheory>,
    /// The terms that two theories use, formulas and numerals aside.
    pub shared: Vec<Term>,
    /// The numerals that two theories use. Any two of them differ, so they need no arrangement.
    pub numerals: Vec<Term>,
    /// Each term that belongs to a theory, parents first.
    pub(super) members: Vec<(Term, Theory)>,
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
pub(super) fn native(terms: &Terms, sort: Sort) -> Option<Theory> {
    let kind = terms.sorts.kind(sort);
    SIGNATURES.iter().position(|signature| (signature.defines)(kind)).map(|at| THEORIES[at])
}

/// The position of the signature that has the term's operator.
fn signature_of(terms: &Terms, term: Term) -> usize {
    let position = SIGNATURES.iter().position(|signature| (signature.has)(terms, term));
    position.unwrap_or(SIGNATURES.len() - 1)
}

/// The theory of the term's operator, if that is an interpreted one.
pub(super) fn interpreter(terms: &Terms, term: Term) -> Option<Theory> {
    match terms.op(term) {
        Op::Function(_) | Op::Equal | Op::Distinct => None,
        _ => owner(terms, &FxHashMap::default(), term),
    }
}

impl Purified {
    pub fn new(terms: &Terms, premises: &[Term]) -> Purified {
        let axioms = quantifiers::classify(terms, premises);
        let (parts, shared, numerals, members) = Default::default();
        let mut purified = Purified { parts, axioms, shared, numerals, members };
        let mut users = vec![Users::Nobody; terms.count()];
        premises.iter().for_each(|premise| users[premise.index()] = Users::Logic);
        let mut stated = FxHashMap::default();
        for (position, theory) in
            (0..).zip(&purified.axioms).filter(|(_, t)| t.kind != AxiomKind::Closure)
        {
            let functions = theory
                .functions
                .iter()
                .filter(|&&n| !terms.functions[n as usize].domain.is_empty());
            stated.extend(functions.map(|&n| (n, Theory::Axioms(position))));
        }
        let quantifier_owners = purified.quantifier_owners(terms, premises);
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
            if !is_open && sort != BOOL && above.and(own) == Users::Several {
                match terms.as_number(term) {
                    Some(_) => purified.numerals.push(term),
                    None => purified.shared.push(term),
                }
            }
            let Some(owner) = owner else { continue };
            if !is_open && (sort == BOOL || above != own) {
                purified.parts.entry(owner).or_default().push(term);
            }
            purified.members.push((term, owner));
        }
        purified.shared.reverse();
        purified.numerals.reverse();
        purified.parts.values_mut().for_each(|roots| roots.reverse());
        purified
    }

    /// The theory of each quantifier.
    fn quantifier_owners(&self, terms: &Terms, premises: &[Term]) -> FxHashMap<Term, Theory> {
        let mut owners = FxHashMap::default();
        for (position, theory) in (0..).zip(&self.axioms) {
            let roots: Vec<Term> = theory.axioms.iter().map(|&at| premises[at]).collect();
            for forall in
                terms.subterms(&roots).into_iter().filter(|&term| terms.op(term) == Op::Forall)
            {
                let is_closure =
                    theory.kind == AxiomKind::Closure || upper_bound(terms, forall).is_some();
                owners.insert(forall, if is_closure { *BOUNDS } else { Theory::Axioms(position) });
            }
        }
        owners
    }

    pub fn name(&self, terms: &Terms, theory: Theory) -> String {
        let axioms = match theory {
            Theory::BuiltIn(position) => return SIGNATURES[position as usize].name.into(),
            Theory::Axioms(position) => &self.axioms[position as usize],
        };
        let kind = match axioms.kind {
            AxiomKind::PartialOrder => "partial order",
            AxiomKind::TotalOrder => "total order",
            AxiomKind::Bsr => "BSR axioms",
            _ => "axioms",
        };
        let functions = axioms.functions.iter().map(|&n| &terms.functions[n as usize]);
        let applied = functions.filter(|function| !function.domain.is_empty());
        let names: Vec<&str> = applied.map(|function| &function.name[..]).take(4).collect();
        if names.is_empty() { kind.into() } else { format!("{kind} ({})", names.join(", ")) }
    }
}

/// The theory of a closed term's operator. Connectives, `ite` and constants have none.
fn owner(terms: &Terms, stated: &FxHashMap<u32, Theory>, term: Term) -> Option<Theory> {
    let args = terms.args(term);
    match terms.op(term) {
        Op::True | Op::And | Op::Ite | Op::Variable(_) | Op::Forall => None,
        Op::Function(_) if args.is_empty() => None,
        Op::Function(n) => Some(*stated.get(&n).unwrap_or(&EQUALITY)),
        Op::Equal | Op::Distinct if terms.sort(args[0]) == BOOL => None,
        Op::Equal | Op::Distinct => native(terms, terms.sort(args[0]))
            .or_else(|| args.iter().find_map(|&side| owner(terms, stated, side)))
            .or(Some(*EQUALITY)),
        _ => Some(THEORIES[signature_of(terms, term)]),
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
