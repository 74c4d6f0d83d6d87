//! Terms of sort `Int` or `Real`, multiplied out.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;

use crate::numbers::{self, Monomial, Polynomial, Rational, Rationals};

/// A product with more summands or factors than this stays as it is, and counts as an unknown.
const MAX_SUMMANDS: usize = 64;
const MAX_DEGREE: usize = 16;

#[derive(Clone)]
pub(super) struct Expanded {
    polynomial: Polynomial<Rationals>,
    /// The products that were multiplied out.
    pub opened: Vec<Term>,
}

impl Expanded {
    pub fn constant(value: Rational) -> Expanded {
        Expanded { polynomial: Polynomial::constant(Rationals, value), opened: Vec::new() }
    }

    /// Only products of unknowns are opened: the others have lemmas that make them sums of those.
    pub fn of(terms: &Terms, term: Term) -> Expanded {
        let linear = numbers::Linear::of(terms, term);
        let (mut summands, mut opened) = (vec![(Monomial::new(), linear.constant)], Vec::new());
        for (leaf, coefficient) in linear.leaves {
            let before = opened.len();
            let factors = factors(terms, leaf, &mut opened).unwrap_or_else(|| {
                opened.truncate(before);
                Monomial::from_slice(&[leaf])
            });
            summands.push((factors, coefficient));
        }
        Expanded { polynomial: Polynomial::new(Rationals, summands), opened }
    }

    pub fn plus(&self, other: &Expanded) -> Expanded {
        let opened = [&self.opened[..], &other.opened].concat();
        Expanded { polynomial: self.polynomial.plus(&other.polynomial), opened }
    }

    pub fn negated_if(&self, negate: bool) -> Expanded {
        let polynomial = if negate { self.polynomial.negated() } else { self.polynomial.clone() };
        Expanded { polynomial, opened: self.opened.clone() }
    }

    pub fn times(&self, other: &Expanded) -> Option<Expanded> {
        let (a, b) = (&self.polynomial, &other.polynomial);
        let is_small = a.summands.len() * b.summands.len() <= MAX_SUMMANDS
            && a.degree() + b.degree() <= MAX_DEGREE;
        let opened = || [&self.opened[..], &other.opened].concat();
        is_small.then(|| Expanded { polynomial: a.times(b), opened: opened() })
    }

    /// The term of this sort, in which each monomial is nested to the left. The products that it
    /// makes are added to `opened`.
    pub fn term(&self, terms: &mut Terms, sort: Sort, opened: &mut Vec<Term>) -> Term {
        let mut linear = numbers::Linear::default();
        for (monomial, coefficient) in &self.polynomial.summands {
            let factors: Monomial = monomial
                .iter()
                .map(|&factor| {
                    if terms.sort(factor) == sort {
                        factor
                    } else {
                        terms.build(Op::ToReal, &[factor], sort)
                    }
                })
                .collect();
            let multiply = |a: Term, b: Term| {
                opened.push(terms.build(Op::Mul, &[a, b], sort));
                opened[opened.len() - 1]
            };
            match factors.into_iter().reduce(multiply) {
                Some(product) => linear.leaves.push((product, coefficient.clone())),
                None => linear.constant = coefficient.clone(),
            }
        }
        linear.leaves.sort_by_key(|leaf| leaf.0);
        linear.term(terms, sort)
    }
}

/// The factors of nested products, unless one of them is a sum or they are too many.
fn factors(terms: &Terms, root: Term, opened: &mut Vec<Term>) -> Option<Monomial> {
    let (mut pending, mut factors) = (vec![root], Monomial::new());
    while let Some(term) = pending.pop() {
        match terms.op(term) {
            Op::Number(_) | Op::Add | Op::Scale => return None,
            _ if factors.len() + pending.len() >= MAX_DEGREE => return None,
            Op::Mul | Op::ToReal => {
                opened.push(term);
                pending.extend(terms.args(term));
            }
            _ => factors.push(term),
        }
    }
    factors.sort_unstable();
    Some(factors)
}
