//! What a theory writes the terms of its operators with: sort-checked applications, and the
//! conversions between `Int` and `Real` that a script may leave out.

use nocert_certs::{Op, Sort, Term};

use super::logic::Logic;
use crate::terms::{INT, REAL, Terms};

/// Why a name could not be applied.
pub(crate) enum Refusal {
    /// The name is not built in.
    Unknown,
    /// It does not take these arguments.
    Mismatch,
    Other(String),
}

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal::Other(message)
    }
}

pub(crate) type Applied<T = Term> = Result<T, Refusal>;

/// A formula about two terms of one sort.
pub(crate) type Relation = fn(&mut Terms, Term, Term) -> Term;

pub(crate) struct Builder<'a> {
    pub terms: &'a mut Terms,
    pub logic: &'a Logic,
    /// The sort that `as` gives the result.
    pub given: Option<Sort>,
}

/// Reads an operator that takes its arguments just as the format's does.
pub(crate) fn plain(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    builder.apply(op, args)
}

/// Reads a binary operator that takes two or more arguments, from the left.
pub(crate) fn left_associative(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let [first, rest @ ..] = args else { return Err(Refusal::Mismatch) };
    if rest.is_empty() {
        return Err(Refusal::Mismatch);
    }
    rest.iter().try_fold(*first, |left, &right| builder.apply(op, &[left, right]))
}

/// The arguments or indices, if there are `N` of them.
pub(crate) fn exactly<T, const N: usize>(items: &[T]) -> Applied<&[T; N]> {
    items.try_into().map_err(|_| Refusal::Mismatch)
}

impl Builder<'_> {
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Applied {
        let sort = self.terms.result_sort(op, args, None)?;
        Ok(self.terms.build(op, args, sort.ok_or(Refusal::Mismatch)?))
    }

    /// The conjunction of a relation over each two neighbours.
    pub fn chain(&mut self, args: &[Term], relation: Relation) -> Applied {
        match *args {
            [] | [_] => Err(Refusal::Mismatch),
            [a, b] => Ok(relation(self.terms, a, b)),
            _ => {
                let links = args.windows(2).map(|pair| relation(self.terms, pair[0], pair[1]));
                let links: Vec<Term> = links.collect();
                Ok(self.terms.and(&links))
            }
        }
    }

    /// The arguments at one sort: `Real`, if both `Int` and `Real` are among them.
    pub fn alike(&mut self, args: &[Term]) -> Applied<Vec<Term>> {
        let first = self.terms.sort(*args.first().ok_or(Refusal::Mismatch)?);
        let sort = if args.iter().any(|&arg| self.terms.sort(arg) == REAL) { REAL } else { first };
        self.all_as(args, sort)
    }

    /// The arguments, all at this sort.
    pub fn all_as(&mut self, args: &[Term], sort: Sort) -> Applied<Vec<Term>> {
        args.iter().map(|&arg| self.convert(arg, sort).ok_or(Refusal::Mismatch)).collect()
    }

    /// The arguments at these sorts, if they have them or, with `convert`, can be given them.
    pub fn fit(&mut self, args: &[Term], to: &[Sort], convert: bool) -> Option<Vec<Term>> {
        let fitted = args.iter().zip(to).map(|(&arg, &sort)| self.convert(arg, sort));
        let fitted: Vec<Term> = fitted.collect::<Option<_>>()?;
        (args.len() == to.len() && (convert || fitted == args)).then_some(fitted)
    }

    /// The term at that sort: itself, an `Int` as a `Real`, or a numeral that the logic made a
    /// `Real` as an `Int`.
    pub fn convert(&mut self, term: Term, sort: Sort) -> Option<Term> {
        match (self.terms.sort(term), sort, self.terms.as_number(term)) {
            (found, ..) if found == sort => Some(term),
            (INT, REAL, Some(value)) => Some(self.terms.number(value.clone(), REAL)),
            (INT, REAL, None) => Some(self.terms.build(Op::ToReal, &[term], REAL)),
            (REAL, INT, Some(value)) if value.is_int() && self.logic.numerals_are_real() => {
                Some(self.terms.number(value.clone(), INT))
            }
            _ => None,
        }
    }
}
