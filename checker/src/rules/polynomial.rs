//! Polynomial identities, in a ring whose operators a theory gives.

use std::collections::BTreeMap;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use nocert_certs::{Multiple, Op, Term};
use rustc_hash::FxHashMap;

use super::{Derived, apply};
use crate::Checked;
use crate::limits::Work;
use crate::numbers::cost;
use crate::terms::{INT, REAL, Terms};

/// The coefficient of each monomial: a sorted list of terms, with repeats.
pub(crate) type Polynomial = BTreeMap<Vec<Term>, RBig>;

#[derive(Clone, Copy)]
pub(crate) enum Coefficients {
    Rational,
    /// The integers modulo 2 to this power.
    Modular(u32),
}

/// Gives the polynomial of a term from those of its arguments, if its operator is one of the ring.
type Open = fn(&mut Ring, Term) -> Checked<Polynomial>;

pub(crate) struct Ring<'a> {
    pub terms: &'a mut Terms,
    coefficients: Coefficients,
    open: Open,
    opened: FxHashMap<Term, Polynomial>,
}

/// `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ left = right`, if `left − right` and `Σ factorᵢ·(aᵢ − bᵢ)` are the same
/// polynomial. A term is a variable unless it is a constant or has been `opened`.
///
/// Sound because each term has the value of its polynomial, and the sum is zero if each `aᵢ = bᵢ`.
pub(crate) fn identity(
    mut ring: Ring,
    left: Term,
    right: Term,
    given: &[Multiple],
    opened: &[Term],
) -> Derived {
    // The integers are part of the reals.
    let carrier = |term| if ring.terms.sort(term) == INT { REAL } else { ring.terms.sort(term) };
    let mut all = opened.iter().copied().chain(given.iter().flat_map(|m| [m.factor, m.left]));
    ensure!(all.all(|term| carrier(term) == carrier(left)), "the terms differ in sort");
    let mut clause = vec![apply(ring.terms, Op::Equal, &[left, right])?];
    for &term in opened {
        let polynomial = (ring.open)(&mut ring, term)?;
        ring.opened.insert(term, polynomial);
    }
    let mut rest = ring.difference(right, left)?;
    for &Multiple { factor, left, right } in given {
        clause.push(!apply(ring.terms, Op::Equal, &[left, right])?);
        let factor = ring.of(factor)?;
        let difference = ring.difference(left, right)?;
        rest = ring.add_product(rest, &factor, &difference)?;
    }
    ensure!(rest.is_empty(), "the polynomials differ");
    Ok(clause)
}

pub(crate) fn constant(value: impl Into<RBig>) -> Polynomial {
    Polynomial::from([(Vec::new(), value.into())])
}

pub(crate) fn variable(term: Term) -> Polynomial {
    Polynomial::from([(vec![term], RBig::ONE)])
}

impl<'a> Ring<'a> {
    pub fn new(terms: &'a mut Terms, coefficients: Coefficients, open: Open) -> Ring<'a> {
        Ring { terms, coefficients, open, opened: FxHashMap::default() }
    }

    pub fn sum(&mut self, summands: &[Term]) -> Checked<Polynomial> {
        let mut sum = Polynomial::new();
        for &summand in summands {
            let summand = self.of(summand)?;
            sum = self.add_product(sum, &summand, &constant(1))?;
        }
        Ok(sum)
    }

    pub fn product(&mut self, a: Term, b: Term) -> Checked<Polynomial> {
        let a = self.of(a)?;
        let b = self.of(b)?;
        self.add_product(Polynomial::new(), &a, &b)
    }

    pub fn of(&mut self, term: Term) -> Checked<Polynomial> {
        let polynomial = match (self.opened.get(&term), self.terms.as_number(term)) {
            (Some(known), _) => known.clone(),
            (_, Some(value)) => constant(value.clone()),
            _ => variable(term),
        };
        // The product reduces the coefficients, and charges for the copy.
        self.add_product(Polynomial::new(), &polynomial, &constant(1))
    }

    pub fn difference(&mut self, a: Term, b: Term) -> Checked<Polynomial> {
        let a = self.of(a)?;
        let b = self.of(b)?;
        self.add_product(a, &b, &constant(-1))
    }

    /// `sum + a·b`. Modular coefficients that change are reduced.
    pub fn add_product(
        &mut self,
        mut sum: Polynomial,
        a: &Polynomial,
        b: &Polynomial,
    ) -> Checked<Polynomial> {
        let (mask, limbs) = match self.coefficients {
            Coefficients::Rational => (None, 1),
            Coefficients::Modular(width) => {
                (Some(IBig::from(UBig::ones(width as usize))), width as usize / 64 + 1)
            }
        };
        self.terms.work.spend(limbs)?;
        for ((x, c), (y, d)) in a.iter().flat_map(|x| b.iter().map(move |y| (x, y))) {
            let size = Work::ALLOCATION + 4 * (x.len() + y.len());
            self.terms.work.spend(size + 8 * limbs + cost(c, d) / 16)?;
            let mut monomial = [&x[..], y].concat();
            monomial.sort_unstable();
            let before = sum.remove(&monomial).unwrap_or_default();
            let product = c * d;
            let coefficient = match &mask {
                Some(mask) => ((before.numerator() + product.numerator()) & mask).into(),
                None => {
                    self.terms.work.spend(cost(&before, &product))?;
                    before + product
                }
            };
            if !coefficient.is_zero() {
                sum.insert(monomial, coefficient);
            }
        }
        Ok(sum)
    }
}
