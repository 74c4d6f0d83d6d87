//! The count of a set or multiset whose elements are all in a list, as a sum with a term for each.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, Terms};
use rustc_hash::FxHashMap;

use super::named::singleton;
use super::recipe::{self, Recipe, diff};
use crate::certify::containers::{cardinality, define_cardinality, is_bag, select};
use crate::certify::{Fact, Steps};
use crate::engine::SideSearch;
use crate::numbers::Rational;

fn differs(terms: &mut Terms, element: Term, others: &[Term]) -> Vec<Term> {
    others.iter().map(|&other| !terms.equal(element, other)).collect()
}

/// For each element, how often the container has it, or 0 if an earlier one is the same.
pub(crate) fn summands(terms: &mut Terms, set: Term, elements: &[Term]) -> Vec<Term> {
    let [zero, one] = [0, 1].map(|number| terms.number(number, INT));
    let summand = |(at, &element): (usize, &Term)| {
        let mut conditions = differs(terms, element, &elements[..at]);
        let (held, is_bag) = (select(terms, set, element), is_bag(terms, set));
        conditions.extend((!is_bag).then_some(held));
        let is_added = terms.and(&conditions);
        terms.ite(is_added, if is_bag { held } else { one }, zero)
    };
    elements.iter().enumerate().map(summand).collect()
}

/// That the count is at most the sum of the [`summands`], or else at least that.
pub(crate) fn inequality(terms: &mut Terms, set: Term, elements: &[Term], is_upper: bool) -> Term {
    let mut parts = summands(terms, set, elements);
    parts.push(terms.number(0, INT));
    let (count, sum) = (cardinality(terms, set), terms.build(Op::Add, &parts, INT));
    if is_upper { terms.at_most(count, sum) } else { terms.at_most(sum, count) }
}

/// The laws that have been logged. Those for one list serve every longer one.
#[derive(Default)]
pub(crate) struct Laws(FxHashMap<Term, Fact>);

impl Laws {
    /// Hints that lead to a conflict if the [`inequality`] is false. For an upper bound they lead instead
    /// to an element that is none of those listed, which is returned. The elements are no formulas.
    pub fn prove<S: SideSearch>(
        &mut self,
        steps: &mut Steps,
        set: Term,
        elements: &[Term],
        is_upper: bool,
    ) -> (Vec<Fact>, Option<Term>) {
        let (sort, mut rest, mut hints) = (steps.terms.sort(set), set, Vec::new());
        let mut sum = vec![(!inequality(steps.terms, set, elements, is_upper), Rational::ONE)];
        for (at, summand) in summands(steps.terms, set, elements).into_iter().enumerate() {
            let single = singleton(steps.terms, set, elements[at]);
            let (whole, smaller) = (rest, steps.terms.build(Op::Minus, &[rest, single], sort));
            let [before, after] = [whole, smaller].map(|set| cardinality(steps.terms, set));
            let total = steps.terms.build(Op::Add, &[summand, after], INT);
            let law = steps.terms.equal(before, total);
            hints.push(self.law::<S>(steps, law, |recipe| {
                recipe.take_out(whole, single);
                recipe.read(whole, elements[at], at + 1);
            }));
            let (half, fact) =
                if is_upper { steps.half(before, total) } else { steps.half(total, before) };
            hints.push(fact);
            sum.push((half, Rational::ONE));
            rest = smaller;
        }
        let (left, zero) = (cardinality(steps.terms, rest), steps.terms.number(0, INT));
        let last = if is_upper {
            steps.terms.at_most(left, zero)
        } else {
            steps.terms.at_most(zero, left)
        };
        sum.push((last, Rational::ONE));
        hints.push(steps.written_sum(sum));
        if !is_upper {
            let (rule, clause) = define_cardinality(steps.terms, left);
            hints.push(steps.proof.record(rule, &clause));
            return (hints, None);
        }
        let empty = steps.terms.build(Op::Empty, &[], sort);
        let element = diff(steps.terms, rest, empty);
        let parts = differs(steps.terms, element, elements);
        let is_unlisted = steps.terms.and(&parts);
        let law = steps.terms.or(&[last, is_unlisted]);
        hints.push(
            self.law::<S>(steps, law, |recipe| recipe.compare(rest, empty, elements.len() + 1)),
        );
        hints.push(steps.proof.conjunction(!law, &[!last, !is_unlisted]));
        let nested = parts.iter().filter(|&&part| part != is_unlisted);
        hints.extend(nested.map(|&part| steps.proof.conjunct(is_unlisted, part)));
        (hints, Some(element))
    }

    fn law<S: SideSearch>(
        &mut self,
        steps: &mut Steps,
        law: Term,
        write: impl FnOnce(&mut Recipe),
    ) -> Fact {
        *self.0.entry(law).or_insert_with(|| {
            let mut recipe = Recipe::new(steps.terms, law);
            write(&mut recipe);
            steps.proof.defer(recipe::prove::<S>, &recipe.finish(), &[])
        })
    }
}
