//! Bounds on a term that must equal one of several others.
//!
//! The simplex sees nothing of `x = 0 ∨ x = 5` until the search chooses, but `0 ≤ x ≤ 5` holds from
//! the start. Such clauses come from the premises, and from the leaves of `ite` terms.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::FxHashSet;

use super::variable::Side;
use crate::certify::{Fact, Steps};
use crate::engine::{Lemmas, Owner};
use crate::numbers::Linear;
use crate::numbers::Rational;
use crate::scoped::{Scoped, ScopedMap};

#[derive(Clone)]
struct Limit {
    value: Rational,
    literal: Term,
    fact: Fact,
}

#[derive(Default)]
pub(super) struct Ranges {
    /// Each is a term, and a clause of equations that all have it as one side.
    pub pending: Vec<(Term, Fact, Vec<Term>)>,
    known: ScopedMap<Term, [Option<Limit>; 2]>,
}

impl Scoped for Ranges {
    fn open_scope(&mut self) {
        self.known.open_scope();
    }

    fn close_scope(&mut self) {
        self.pending.clear();
        self.known.close_scope();
    }
}

/// The side of an equation with a number that is not the number.
fn subject(terms: &Terms, literal: Term) -> Option<Term> {
    let &[a, b] = terms.args_of(Op::Equal, literal)? else { return None };
    let subject = terms.as_number(a).map(|_| b).or(terms.as_number(b).map(|_| a));
    subject.filter(|&subject| matches!(terms.sort(subject), INT | REAL))
}

impl Ranges {
    /// Finds the conjuncts of the premises that list the values of a term.
    pub fn scan(&mut self, steps: &mut Steps, premises: &[(Term, Fact)]) {
        // Each conjunct with the position of the conjunction above it, or with its fact.
        let mut found: Vec<(Term, Result<Fact, usize>)> =
            premises.iter().map(|p| (p.0, Ok(p.1))).collect();
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(&(formula, _)) = found.get(next) {
            if steps.terms.op(formula) == Op::And && seen.insert(formula) {
                if !formula.is_negated() {
                    found.extend(steps.terms.args(formula).iter().map(|&arg| (arg, Err(next))));
                } else if let Some((term, clause, mut hints)) = listed_values(steps, !formula) {
                    hints.push(derive_conjunct(steps, &mut found, next));
                    self.pending.push((term, steps.proof.chain(&clause, &hints), clause));
                }
            }
            next += 1;
        }
    }

    /// Adds the bounds that follow from the pending clauses, those of inner terms first.
    pub fn add_bounds(&mut self, lemmas: &mut Lemmas) {
        self.pending.sort_unstable();
        for (term, fact, clause) in std::mem::take(&mut self.pending) {
            let limits = Side::BOTH.map(|side| self.bound(lemmas, term, (fact, &clause), side));
            self.known.insert(term, limits);
        }
    }

    fn bound(
        &self,
        lemmas: &mut Lemmas,
        term: Term,
        (fact, clause): (Fact, &[Term]),
        side: Side,
    ) -> Option<Limit> {
        let mut cases = Vec::new();
        for &equation in clause {
            let other = *lemmas.terms.args(equation).iter().find(|&&other| other != term)?;
            let Linear { leaves, mut constant } = Linear::of(lemmas.terms, other);
            let mut limits = Vec::new();
            for (leaf, coefficient) in leaves {
                let end = side.flipped_if(coefficient.is_negative());
                let limit = self.known.get(&leaf)?[end as usize].as_ref()?;
                constant.add_product(&coefficient, &limit.value);
                limits.push((limit, coefficient.abs()));
            }
            cases.push((other, constant, limits));
        }
        let values = cases.iter().map(|case| &case.1);
        let value = if side == Side::Upper { values.max() } else { values.min() }?.clone();
        if !lemmas.tuning.arithmetic.ranges.allows() {
            return None;
        }
        let ordered = |other| if side == Side::Upper { (term, other) } else { (other, term) };
        let (a, b) = ordered(lemmas.terms.number(value.to_big(), lemmas.terms.sort(term)));
        let (literal, mut hints) = (lemmas.terms.at_most(a, b), Vec::new());
        for (other, _, limits) in cases {
            let (a, b) = ordered(other);
            let (half, implied) = lemmas.steps().half(a, b);
            let mut sum = vec![(!literal, Rational::ONE), (half, Rational::ONE)];
            for (limit, factor) in limits {
                sum.push((limit.literal, factor));
                hints.push(limit.fact);
            }
            hints.extend([lemmas.steps().written_sum(sum), implied]);
        }
        hints.push(fact);
        let fact = lemmas.proof.chain(&[literal], &hints);
        lemmas.owned_by(Owner::Term(term), |lemmas| lemmas.add(fact));
        Some(Limit { value, literal, fact })
    }
}

/// If the conjunction denies some values of one term and says nothing else: the term, its equations
/// with the values, and the steps from their negations to the conjunction.
fn listed_values(steps: &mut Steps, root: Term) -> Option<(Term, Vec<Term>, Vec<Fact>)> {
    let (mut conjunctions, mut clause, mut term, mut next) = (vec![root], Vec::new(), None, 0);
    let mut seen = FxHashSet::default();
    while let Some(&conjunction) = conjunctions.get(next) {
        for &arg in steps.terms.args(conjunction) {
            if steps.terms.args_of(Op::And, arg).is_some() {
                // A shared conjunction could be spelled out exponentially often.
                conjunctions.push(seen.insert(arg).then_some(arg)?);
            } else {
                let own = subject(steps.terms, !arg)?;
                clause.push((*term.get_or_insert(own) == own).then_some(!arg)?);
            }
        }
        next += 1;
    }
    let step =
        |&conjunction: &Term| steps.proof.conjunction(conjunction, steps.terms.args(conjunction));
    Some((term?, clause, conjunctions.iter().rev().map(step).collect()))
}

/// The fact of a conjunct, after those of the conjunctions above it.
fn derive_conjunct(
    steps: &mut Steps,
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
        let step = steps.proof.conjunct(found[at].0, found[below].0);
        fact = steps.proof.chain(&[found[below].0], &[fact, step]);
        (found[below].1, at) = (Ok(fact), below);
    }
    fact
}
