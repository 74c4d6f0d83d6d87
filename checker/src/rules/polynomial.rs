//! Polynomial identities: of numbers, and of words, which are the integers modulo 2^width.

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
type Polynomial = BTreeMap<Vec<Term>, RBig>;

struct Ring<'a> {
    terms: &'a mut Terms,
    /// `None` for numbers.
    width: Option<u32>,
    opened: FxHashMap<Term, Polynomial>,
}

/// `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ left = right`, if `left − right` and `Σ factorᵢ·(aᵢ − bᵢ)` are the same
/// polynomial, for words modulo `2^w`. A term is a variable unless it is a constant or has been `opened`.
///
/// Sound because each term has the value of its polynomial, and the sum is zero if each `aᵢ = bᵢ`.
pub(super) fn polynomial(
    terms: &mut Terms,
    (left, right): (Term, Term),
    given: &[Multiple],
    opened: &[Term],
) -> Derived {
    let ring_of = |term| if terms.sort(term) == INT { REAL } else { terms.sort(term) };
    let (width, ring) = (terms.sorts.width(terms.sort(left)), ring_of(left));
    ensure!(width.is_some() || ring == REAL, "a term is not a bit-vector or a number");
    let mut all = opened.iter().copied().chain(given.iter().flat_map(|m| [m.factor, m.left]));
    ensure!(all.all(|term| ring_of(term) == ring), "the terms differ in sort");
    let mut clause = vec![apply(terms, Op::Equal, &[left, right])?];
    let mut ring = Ring { terms, width, opened: FxHashMap::default() };
    for &term in opened {
        let polynomial = ring.open(term)?;
        ring.opened.insert(term, polynomial);
    }
    let mut rest = ring.difference(right, left)?;
    for &Multiple { factor, left, right } in given {
        clause.push(!apply(ring.terms, Op::Equal, &[left, right])?);
        let (factor, difference) = (ring.of(factor)?, ring.difference(left, right)?);
        rest = ring.add_product(rest, &factor, &difference)?;
    }
    ensure!(rest.is_empty(), "the polynomials differ");
    Ok(clause)
}

fn constant(value: impl Into<RBig>) -> Polynomial {
    Polynomial::from([(Vec::new(), value.into())])
}

impl Ring<'_> {
    /// The polynomial of a term, from those of its arguments.
    fn open(&mut self, term: Term) -> Checked<Polynomial> {
        let (start, a, b) = match (self.terms.op(term), self.terms.args(term)) {
            (Op::BvSub, &[a, b]) => return self.difference(a, b),
            (Op::Add | Op::BvAdd | Op::ToReal, summands) => {
                let (summands, mut sum) = (summands.to_vec(), Polynomial::new());
                for summand in summands {
                    let summand = self.of(summand)?;
                    sum = self.add_product(sum, &summand, &constant(1))?;
                }
                return Ok(sum);
            }
            (Op::BvNot, &[a]) => (constant(-1), a, constant(-1)),
            (Op::BvMul | Op::Mul | Op::Scale, &[a, b]) => (Polynomial::new(), a, self.of(b)?),
            (Op::BvShl, &[a, distance]) => (Polynomial::new(), a, self.power_of_two(distance)),
            (op, _) => return Err(format!("{op:?} is no polynomial")),
        };
        let a = self.of(a)?;
        self.add_product(start, &a, &b)
    }

    /// `1 << distance`: a constant if the distance is one, and otherwise that term as a variable.
    fn power_of_two(&mut self, distance: Term) -> Polynomial {
        if let Some(distance) = self.terms.as_number(distance) {
            let distance = usize::try_from(distance.numerator()).unwrap_or(usize::MAX);
            return constant(UBig::ONE << distance.min(self.width.unwrap_or(0) as usize));
        }
        let sort = self.terms.sort(distance);
        let one = self.terms.number(1, sort);
        Polynomial::from([(vec![self.terms.build(Op::BvShl, &[one, distance], sort)], RBig::ONE)])
    }

    fn of(&mut self, term: Term) -> Checked<Polynomial> {
        let polynomial = match (self.opened.get(&term), self.terms.as_number(term)) {
            (Some(known), _) => known.clone(),
            (_, Some(value)) => constant(value.clone()),
            _ => Polynomial::from([(vec![term], RBig::ONE)]),
        };
        // The product reduces the coefficients, and charges for the copy.
        self.add_product(Polynomial::new(), &polynomial, &constant(1))
    }

    fn difference(&mut self, a: Term, b: Term) -> Checked<Polynomial> {
        let (a, b) = (self.of(a)?, self.of(b)?);
        self.add_product(a, &b, &constant(-1))
    }

    /// `sum + a·b`. For words, the coefficients that change are reduced modulo `2^w`.
    fn add_product(
        &mut self,
        mut sum: Polynomial,
        a: &Polynomial,
        b: &Polynomial,
    ) -> Checked<Polynomial> {
        let mask = self.width.map(|width| IBig::from(UBig::ones(width as usize)));
        let limbs = self.width.unwrap_or(0) as usize / 64 + 1;
        self.terms.work.spend(limbs)?;
        for ((x, c), (y, d)) in a.iter().flat_map(|x| b.iter().map(move |y| (x, y))) {
            let size = Work::ALLOCATION + 4 * (x.len() + y.len());
            self.terms.work.spend(size + 8 * limbs + cost(c, d) / 16)?;
            let mut monomial = [&x[..], y].concat();
            monomial.sort_unstable();
            let (before, product) = (sum.remove(&monomial).unwrap_or_default(), c * d);
            let coefficient = match &mask {
                Some(mask) => ((before.numerator() + product.numerator()) & mask).into(),
                None => {
                    self.terms.work.spend(cost(&before, &product)).map(|()| before + product)?
                }
            };
            if !coefficient.is_zero() {
                sum.insert(monomial, coefficient);
            }
        }
        Ok(sum)
    }
}
