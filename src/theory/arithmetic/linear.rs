//! Linear forms: sparse sums, and the reading of terms as such.

use std::collections::BinaryHeap;

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;

use super::integer::{Integer, content};
use super::rational::Rational;
use super::variable::Variable;

/// A sum of unknowns, in their order, with no coefficient zero.
pub(super) type Form = Vec<(Variable, Integer)>;

/// `Σ coefficient·leaf + constant`. A leaf is any term but a constant, sum, multiple or `to_real`.
#[derive(Clone, Default)]
pub(super) struct Polynomial {
    /// In the order of the terms, with no coefficient zero.
    pub leaves: Vec<(Term, Rational)>,
    pub constant: Rational,
}

impl Polynomial {
    pub fn of(terms: &Terms, term: Term) -> Polynomial {
        if !matches!(terms.op(term), Op::Number(_) | Op::Add | Op::Scale | Op::ToReal) {
            return Polynomial { leaves: vec![(term, Rational::ONE)], constant: Rational::ZERO };
        }
        Polynomial::read(terms, [(term, Rational::ONE)])
    }

    /// `a − b`.
    pub fn difference(terms: &Terms, a: Term, b: Term) -> Polynomial {
        Polynomial::read(terms, [(a, Rational::ONE), (b, -&Rational::ONE)])
    }

    /// Takes the newest term first, so that a shared subterm is opened once.
    fn read(terms: &Terms, sum: impl IntoIterator<Item = (Term, Rational)>) -> Polynomial {
        let (mut pending, mut result) = (BinaryHeap::with_capacity(8), Polynomial::default());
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
}

/// The form with coprime coefficients, the first positive, and the factor that makes it the sum.
/// The sum must be in order and not empty, and have no coefficient zero.
pub(super) fn primitive(sum: &[(Variable, Rational)]) -> (Form, Rational) {
    let multiple = sum.iter().fold(Integer::ONE, |all, entry| all.lcm(&entry.1.denominator()));
    let whole = |(variable, value): &(Variable, Rational)| {
        (*variable, &value.numerator() * &(&multiple / &value.denominator()))
    };
    let mut form: Form = sum.iter().map(whole).collect();
    let divisor = make_primitive(&mut form);
    (form, Rational::ratio(&divisor, &multiple))
}

/// Makes the coefficients coprime and the first positive, and returns what it divided them by.
pub(super) fn make_primitive(form: &mut Form) -> Integer {
    let divisor = content(form.iter().map(|entry| &entry.1)).negated_if(form[0].1.is_negative());
    if !divisor.is_one() {
        form.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient / &divisor);
    }
    divisor
}

/// Sorts a sum, adds up the coefficients of each key, and drops those that are zero.
pub(super) fn collect<K: Copy + Ord, N: Default + PartialEq>(sum: &mut Vec<(K, N)>)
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

/// `sum += factor·other`.
pub(super) fn add_multiple(sum: &mut Form, factor: &Integer, other: &[(Variable, Integer)]) {
    sum.extend(other.iter().map(|(variable, coefficient)| (*variable, factor * coefficient)));
    collect::<_, Integer>(sum);
}

/// The largest number of which both are whole multiples.
pub(super) fn common_divisor(a: &Rational, b: &Rational) -> Rational {
    Rational::ratio(&a.numerator().gcd(&b.numerator()), &a.denominator().lcm(&b.denominator()))
}
