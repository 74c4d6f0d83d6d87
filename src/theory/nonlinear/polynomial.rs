//! Terms of sort `Int` or `Real`, multiplied out.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use smallvec::SmallVec;

use crate::numbers::{self, Rational};

/// A product with more summands or factors than this stays as it is, and counts as an unknown.
const MAX_SUMMANDS: usize = 64;
const MAX_DEGREE: usize = 16;

/// Its factors in order, with repeats.
type Monomial = SmallVec<[Term; 4]>;

#[derive(Clone, Default)]
pub(super) struct Polynomial {
    /// In order, and with no coefficient zero.
    summands: Vec<(Monomial, Rational)>,
    /// The products that were multiplied out.
    pub opened: Vec<Term>,
}

impl Polynomial {
    pub fn constant(value: Rational) -> Polynomial {
        Polynomial::new(vec![(Monomial::new(), value)], Vec::new())
    }

    fn new(mut summands: Vec<(Monomial, Rational)>, opened: Vec<Term>) -> Polynomial {
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|next, kept| {
            kept.1 = if next.0 == kept.0 { &kept.1 + &next.1 } else { kept.1.clone() };
            next.0 == kept.0
        });
        summands.retain(|summand| !summand.1.is_zero());
        Polynomial { summands, opened }
    }

    /// Only products of unknowns are opened: the others have lemmas that make them sums of those.
    pub fn of(terms: &Terms, term: Term) -> Polynomial {
        let linear = numbers::Polynomial::of(terms, term);
        let mut sum = Polynomial::constant(linear.constant);
        for (leaf, coefficient) in linear.leaves {
            let mut opened = Vec::new();
            let factors = factors(terms, leaf, &mut opened).unwrap_or_else(|| {
                opened.clear();
                Monomial::from_slice(&[leaf])
            });
            sum.summands.push((factors, coefficient));
            sum.opened.append(&mut opened);
        }
        Polynomial::new(sum.summands, sum.opened)
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        Polynomial::new(
            [&self.summands[..], &other.summands].concat(),
            [&self.opened[..], &other.opened].concat(),
        )
    }

    pub fn negated_if(&self, negate: bool) -> Polynomial {
        let summands = self
            .summands
            .iter()
            .map(|(monomial, coefficient)| (monomial.clone(), coefficient.negated_if(negate)));
        Polynomial { summands: summands.collect(), opened: self.opened.clone() }
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let degree = |polynomial: &Polynomial| {
            polynomial.summands.iter().map(|summand| summand.0.len()).max().unwrap_or(0)
        };
        if self.summands.len() * other.summands.len() > MAX_SUMMANDS
            || degree(self) + degree(other) > MAX_DEGREE
        {
            return None;
        }
        let product = |((x, a), (y, b)): (&(Monomial, Rational), &(Monomial, Rational))| {
            let mut monomial: Monomial = x.iter().chain(y).copied().collect();
            monomial.sort_unstable();
            (monomial, a * b)
        };
        let pairs = self
            .summands
            .iter()
            .flat_map(|one| other.summands.iter().map(move |other| (one, other)));
        Some(Polynomial::new(
            pairs.map(product).collect(),
            [&self.opened[..], &other.opened].concat(),
        ))
    }

    /// The term of this sort, in which each monomial is nested to the left. The products that it
    /// makes are added to `opened`.
    pub fn term(&self, terms: &mut Terms, sort: Sort, opened: &mut Vec<Term>) -> Term {
        let mut linear = numbers::Polynomial::default();
        for (monomial, coefficient) in &self.summands {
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
