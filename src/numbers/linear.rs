//! Terms of sort `Int` or `Real`, read as sparse sums.

use std::collections::BinaryHeap;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, Terms};
use smallvec::SmallVec;

use super::Rational;

/// `Σ coefficient·leaf + constant`. A leaf is any term but a constant, sum, multiple or `to_real`.
#[derive(Clone, Default)]
pub(crate) struct Linear {
    /// In the order of the terms, with no coefficient zero.
    pub leaves: Vec<(Term, Rational)>,
    pub constant: Rational,
}

impl Linear {
    pub fn of(terms: &Terms, term: Term) -> Linear {
        if !matches!(terms.op(term), Op::Number(_) | Op::Add | Op::Scale | Op::ToReal) {
            return Linear { leaves: vec![(term, Rational::ONE)], constant: Rational::ZERO };
        }
        Linear::read(terms, [(term, Rational::ONE)])
    }

    /// `a − b`.
    pub fn difference(terms: &Terms, a: Term, b: Term) -> Linear {
        Linear::read(terms, [(a, Rational::ONE), (b, -&Rational::ONE)])
    }

    /// Takes the newest term first, so that a shared subterm is opened once.
    fn read(terms: &Terms, sum: impl IntoIterator<Item = (Term, Rational)>) -> Linear {
        let (mut pending, mut result) = (BinaryHeap::with_capacity(8), Linear::default());
        pending.extend(sum);
        let number = |term| terms.as_number(term).map(Rational::from).unwrap_or_default();
        while let Some((term, mut factor)) = pending.pop() {
            while let Some((_, more)) = pending.peek().filter(|next| next.0 == term) {
                factor = &factor + more;
                pending.pop();
            }
            match (terms.op(term), terms.args(term)) {
                _ if factor.is_zero() => {}
                (Op::Number(_), _) => result.constant.add_product(&factor, &number(term)),
                (Op::Scale, args) => pending.push((args[1], &factor * &number(args[0]))),
                (Op::Add | Op::ToReal, args) => {
                    args.iter().for_each(|&arg| pending.push((arg, factor.clone())));
                }
                _ => result.leaves.push((term, factor)),
            }
        }
        result.leaves.reverse();
        result
    }

    /// The term of this sort. For `Int`, every leaf and number must be an integer.
    pub fn term(&self, terms: &mut Terms, sort: nocert_certs::Sort) -> Term {
        let mut summands = Vec::with_capacity(self.leaves.len() + 1);
        for (mut summand, coefficient) in self.leaves.iter().map(|(leaf, factor)| (*leaf, factor)) {
            if terms.sort(summand) != sort {
                debug_assert_eq!(terms.sort(summand), INT, "a real leaf in a sum of integers");
                summand = terms.build(Op::ToReal, &[summand], sort);
            }
            if *coefficient != Rational::ONE {
                let factor = terms.number(coefficient.to_big(), sort);
                summand = terms.build(Op::Scale, &[factor, summand], sort);
            }
            summands.push(summand);
        }
        if summands.is_empty() || !self.constant.is_zero() {
            summands.push(terms.number(self.constant.to_big(), sort));
        }
        if let [only] = summands[..] { only } else { terms.build(Op::Add, &summands, sort) }
    }

    /// `self += factor·other`.
    pub fn add_multiple(&mut self, factor: &Rational, other: &Linear) {
        self.leaves
            .extend(other.leaves.iter().map(|(leaf, coefficient)| (*leaf, factor * coefficient)));
        collect::<_, Rational>(&mut self.leaves);
        self.constant.add_product(factor, &other.constant);
    }

    /// What the checker divides an inequality by, to make its coefficients coprime integers.
    pub fn scale(&self) -> Rational {
        let coefficients = self.leaves.iter().map(|leaf| leaf.1.abs());
        coefficients.reduce(|a, b| common_divisor(&a, &b)).unwrap_or(Rational::ONE)
    }
}

/// A sum of more subterms is left alone, so that a long chain of sums costs linear time.
const MAX_SUBTERMS: usize = 48;

pub(crate) fn is_linear(op: Op) -> bool {
    matches!(op, Op::Add | Op::Scale | Op::ToReal)
}

pub(crate) fn is_short(terms: &Terms, sum: Term) -> bool {
    let (mut pending, mut count) = (SmallVec::<[Term; 8]>::from_slice(&[sum]), 0);
    while let Some(term) = pending.pop().filter(|_| count <= MAX_SUBTERMS) {
        if is_linear(terms.op(term)) {
            count += terms.args(term).len();
            pending.extend(terms.args(term).iter().take(MAX_SUBTERMS).copied());
        }
    }
    count <= MAX_SUBTERMS
}

/// Sorts a sum, adds up the coefficients of each key, and drops those that are zero.
pub(crate) fn collect<K: Copy + Ord, N: Default + PartialEq>(sum: &mut Vec<(K, N)>)
where
    for<'a> &'a N: std::ops::Add<Output = N>,
{
    sum.sort_by_key(|entry| entry.0);
    sum.dedup_by(|next, kept| {
        next.0 == kept.0 && {
            kept.1 = &kept.1 + &next.1;
            true
        }
    });
    sum.retain(|entry| entry.1 != N::default());
}

/// The largest number of which both are whole multiples.
pub(crate) fn common_divisor(a: &Rational, b: &Rational) -> Rational {
    Rational::ratio(&a.numerator().gcd(&b.numerator()), &a.denominator().lcm(&b.denominator()))
}
