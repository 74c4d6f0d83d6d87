//! The elements that terms name. They are taken out of a container one by one, and each adds to its
//! count unless an earlier name denotes the same element.
//!
//! A multiset has no other elements: while something is left of one, that gets a name.

use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, TRUE, Terms};

use super::family::Family;
use super::recipe::diff;
use super::regions::sample_sides;
use super::{Counting, apply, try_first};
use crate::certify::containers::{is_bag, select};
use crate::engine::{Context, Numbers};

/// `{element}`, or for a multiset all that it has of the element.
pub(super) fn singleton(terms: &mut Terms, container: Term, element: Term) -> Term {
    let count = is_bag(terms, container).then(|| select(terms, container, element));
    let args: Vec<Term> = [element].into_iter().chain(count).collect();
    terms.build(Op::Singleton, &args, terms.sort(container))
}

/// The formulas that the element is none of the others.
pub(super) fn differs(context: &mut Context, element: Term, others: &[Term]) -> Vec<Term> {
    others.iter().map(|&other| !context.lemmas().shared_equality(element, other)).collect()
}

impl Counting {
    /// Relates the count of the container to that of what is left without the named elements, and
    /// returns that rest. If `depth` is given, that many operators show it to have them all.
    pub(super) fn take_out(
        &mut self,
        context: &mut Context,
        container: Term,
        named: &[Term],
        depth: Option<usize>,
    ) -> Term {
        let mut rest = container;
        for (at, &element) in named.iter().enumerate() {
            if context.budget().is_stopped() {
                break;
            }
            let single = singleton(context.terms_mut(), container, element);
            let (whole, smaller) = (rest, apply(context, Op::Minus, rest, single));
            rest = smaller;
            if !context.lemmas().is_first((
                "named element",
                smaller,
                TRUE.negated_if(depth.is_some()),
            )) {
                continue;
            }
            let mut conditions = differs(context, element, &named[..at]);
            let held = if depth.is_some() {
                TRUE
            } else {
                select(context.terms_mut(), container, element)
            };
            let [zero, mut amount] = [0, 1].map(|number| context.terms_mut().number(number, INT));
            if is_bag(context.terms(), container) {
                amount = held
            } else {
                conditions.push(held)
            }
            let is_added = context.terms_mut().and(&conditions);
            let summands =
                [context.terms_mut().ite(is_added, amount, zero), self.count(context, smaller)];
            let law = self.is_sum(context, whole, &summands);
            self.add(context, law, |recipe| {
                recipe.take_out(whole, single);
                recipe.read(whole, element, at + 1 + depth.unwrap_or(0));
            });
        }
        rest
    }

    /// Gives a name to an element of what the `named` ones leave of a container, unless that rest is
    /// empty. Returns whether the name is new.
    ///
    /// A rest is empty if the one before it is. So the names that count differ from each other, and
    /// a sort of bounded size has room for only so many.
    pub(super) fn name_one(
        &mut self,
        context: &mut Context,
        container: Term,
        rest: Term,
        named: &[Term],
    ) -> bool {
        let [b, a] = sample_sides(context, rest);
        let element = diff(context.terms_mut(), a, b);
        let (held, zero) =
            (select(context.terms_mut(), container, element), context.terms_mut().number(0, INT));
        let mut facts = differs(context, element, named);
        facts.push(match is_bag(context.terms(), container) {
            true => !context.terms_mut().at_most(held, zero),
            false => held,
        });
        let cases = [self.has_at_most(context, rest, 0), context.terms_mut().and(&facts)];
        let law = context.terms_mut().or(&cases);
        self.add(context, law, |recipe| recipe.compare(a, b, named.len() + 1));
        context.lemmas().share(held);
        context.lemmas().demand(held);
        context.has_pending_work()
    }

    /// Names an element of each counted multiset that has some without a name.
    pub(super) fn check_bags(
        &mut self,
        context: &mut Context,
        numbers: Numbers,
        family: &Family,
    ) -> Result<(), String> {
        let max_new_names = context.tuning().counting.max_new_names;
        let rests = family
            .counted
            .iter()
            .map(|&bag| (bag, self.take_out(context, bag, &family.named, None)));
        for (bag, rest) in rests.collect::<Vec<_>>() {
            let (count, is_empty) = (self.count(context, rest), self.has_at_most(context, rest, 0));
            if context.has_pending_work()
                || context.budget().is_stopped()
                || numbers.of(context.view(), count) == Some(RBig::ZERO)
                || try_first(context, is_empty)
            {
                continue;
            } else if *self.new_names >= max_new_names && !context.budget().monitor.has_deadline() {
                return Err(format!(
                    "no refutation, and no model in which multisets have up to {max_new_names} \
                     elements that no term names"
                ));
            }
            *self.new_names += 1;
            self.name_one(context, bag, rest, &family.named);
        }
        Ok(())
    }
}
