//! Bounds on a term that must equal one of several others.
//!
//! The simplex sees nothing of `x = 0 ∨ x = 5` until the search chooses, but `0 ≤ x ≤ 5` holds from
//! the start. Such clauses come from the premises, and from the leaves of `ite` terms.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::farkas::{half, record};
use super::linear::{Polynomial, common_divisor};
use super::rational::Rational;
use super::variable::Side;
use crate::certify::Fact;
use crate::engine::Core;

#[derive(Clone)]
struct Limit {
    value: Rational,
    literal: Term,
    fact: Fact,
}

#[derive(Default)]
pub(super) struct Ranges {
    /// Each is a term, and a clause of equations that all have it as one side.
    pub pending: Vec<(Term, Fact)>,
    known: FxHashMap<Term, [Option<Limit>; 2]>,
}

/// What the checker divides `a ≤ b` by, to make its coefficients coprime integers.
fn scale(terms: &Terms, a: Term, b: Term) -> Rational {
    let coefficients =
        Polynomial::difference(terms, a, b).leaves.into_iter().map(|leaf| leaf.1.abs());
    coefficients.reduce(|a, b| common_divisor(&a, &b)).unwrap_or(Rational::ONE)
}

/// The side of an equation with a number that is not the number.
fn subject(terms: &Terms, literal: Term) -> Option<Term> {
    let &[a, b] = terms.args_of(Op::Equal, literal)? else { return None };
    let subject = terms.as_number(a).map(|_| b).or(terms.as_number(b).map(|_| a));
    subject.filter(|&subject| matches!(terms.sort(subject), INT | REAL))
}

impl Ranges {
    /// Finds the conjuncts of the premises that list the values of a term.
    pub fn scan(&mut self, core: &mut Core, premises: &[(Term, Fact)]) {
        // Each conjunct with the position of the conjunction above it, or with its fact.
        let mut found: Vec<(Term, Result<Fact, usize>)> =
            premises.iter().map(|p| (p.0, Ok(p.1))).collect();
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(&(formula, _)) = found.get(next) {
            if core.terms.op(formula) == Op::And && seen.insert(formula) {
                if !formula.is_negated() {
                    found.extend(core.terms.args(formula).iter().map(|&arg| (arg, Err(next))));
                } else if let Some((term, clause, mut hints)) = listed_values(core, !formula) {
                    hints.push(derive_conjunct(core, &mut found, next));
                    self.pending.push((term, core.proof.chain(&clause, &hints)));
                }
            }
            next += 1;
        }
    }

    /// Adds the bounds that follow from the pending clauses, those of inner terms first.
    pub fn add_bounds(&mut self, core: &mut Core) {
        self.pending.sort_unstable();
        for (term, fact) in std::mem::take(&mut self.pending) {
            let limits = Side::BOTH.map(|side| self.bound(core, term, fact, side));
            self.known.insert(term, limits);
        }
    }

    fn bound(&self, core: &mut Core, term: Term, fact: Fact, side: Side) -> Option<Limit> {
        let mut cases = Vec::new();
        for &equation in core.proof.clause(fact) {
            let other = *core.terms.args(equation).iter().find(|&&other| other != term)?;
            let Polynomial { leaves, mut constant } = Polynomial::of(&core.terms, other);
            let mut limits = Vec::new();
            for (leaf, coefficient) in leaves {
                let end = side.flipped_if(coefficient.is_negative());
                let limit = self.known.get(&leaf)?[end as usize].as_ref()?;
                constant.add_product(&coefficient, &limit.value);
                limits.push((limit, coefficient.abs()));
            }
            cases.push((equation, other, constant, limits));
        }
        let values = cases.iter().map(|case| &case.2);
        let value = if side == Side::Upper { values.max() } else { values.min() }?.clone();
        let ordered = |other| if side == Side::Upper { (term, other) } else { (other, term) };
        let (a, b) = ordered(core.terms.number(value.to_big(), core.terms.sort(term)));
        let (literal, mut hints) = (core.terms.at_most(a, b), Vec::new());
        let denial = (!literal, scale(&core.terms, a, b));
        for (equation, other, _, limits) in cases {
            let (a, b) = ordered(other);
            let (half, implied) = half(core, equation, a, b);
            let mut sum = vec![denial.clone(), (half, scale(&core.terms, a, b))];
            for (limit, factor) in limits {
                sum.push((limit.literal, factor));
                hints.push(limit.fact);
            }
            hints.extend([record(core, &sum), implied]);
        }
        hints.push(fact);
        let fact = core.proof.chain(&[literal], &hints);
        core.add(fact);
        Some(Limit { value, literal, fact })
    }
}

/// If the conjunction denies some values of one term and says nothing else: the term, its equations
/// with the values, and the steps from their negations to the conjunction.
fn listed_values(core: &mut Core, root: Term) -> Option<(Term, Vec<Term>, Vec<Fact>)> {
    let (mut conjunctions, mut clause, mut term, mut next) = (vec![root], Vec::new(), None, 0);
    let mut seen = FxHashSet::default();
    while let Some(&conjunction) = conjunctions.get(next) {
        for &arg in core.terms.args(conjunction) {
            if core.terms.args_of(Op::And, arg).is_some() {
                // A shared conjunction could be spelled out exponentially often.
                conjunctions.push(seen.insert(arg).then_some(arg)?);
            } else {
                let own = subject(&core.terms, !arg)?;
                clause.push((*term.get_or_insert(own) == own).then_some(!arg)?);
            }
        }
        next += 1;
    }
    let step =
        |&conjunction: &Term| core.proof.conjunction(conjunction, core.terms.args(conjunction));
    Some((term?, clause, conjunctions.iter().rev().map(step).collect()))
}

/// The fact of a conjunct, after those of the conjunctions above it.
fn derive_conjunct(
    core: &mut Core,
    found: &mut [(Term, Result<Fact, usize>)],
    mut at: usize,
) -> Fact {
    let mut path = Vec::new();
    let mut fact = loop {
        match found[at].1 {
            Ok(fact) => break fact,
            Err(above) => path.push(std::mem::replace(&mut at, above)),
        }
    };
    for below in path.into_iter().rev() {
        let step = core.proof.conjunct(found[at].0, found[below].0);
        fact = core.proof.chain(&[found[below].0], &[fact, step]);
        (found[below].1, at) = (Ok(fact), below);
    }
    fact
}
