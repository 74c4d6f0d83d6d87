//! What each operator says about counts. Regions would find the same for sets, but more slowly.

use nocert_certs::{Op, Term};

use super::{Counting, apply};
use crate::certify::containers::partition;
use crate::engine::Context;

impl Counting {
    pub(super) fn add_laws(&mut self, context: &mut Context, operator: Term) {
        if !context.lemmas().is_first(("laws of counting", operator, operator)) {
            return;
        }
        let (op, whole) = (context.terms().op(operator), self.shared_count(context, operator));
        if matches!(op, Op::Empty | Op::Singleton) {
            return;
        }
        let args = context.terms().args(operator);
        let (a, b) = (args[0], args[args.len() - 1]);
        let [left, right] = [a, b].map(|operand| self.shared_count(context, operand));
        match op {
            Op::BagSum => self.add_disjoint_sum(context, operator, [a, b], [left, right]),
            Op::BagRemove | Op::BagSetOf => {
                let law = context.terms_mut().at_most(whole, left);
                self.add(context, law, |recipe| {
                    let [inside, _] = recipe.partition(a, operator);
                    recipe.compare(inside, operator, 2);
                });
            }
            _ => {
                let [both, only] = [(Op::Intersect, a, b), (Op::Minus, b, a)]
                    .map(|(op, a, b)| apply(context, op, a, b));
                let counts = [both, only].map(|part| self.count(context, part));
                self.add_partition(context, a, b);
                let law = self.is_sum(context, b, &counts);
                self.add(context, law, |recipe| {
                    let [inside, _] = recipe.partition(b, a);
                    recipe.compare(inside, both, 1);
                });
                if op == Op::Union {
                    self.add_disjoint_sum(context, operator, [a, only], [left, counts[1]]);
                }
            }
        }
    }

    /// A count that congruence carries to equal containers.
    fn shared_count(&mut self, context: &mut Context, container: Term) -> Term {
        let count = self.count(context, container);
        context.lemmas().share(count);
        count
    }

    fn add_disjoint_sum(
        &mut self,
        context: &mut Context,
        whole: Term,
        parts: [Term; 2],
        counts: [Term; 2],
    ) {
        let law = self.is_sum(context, whole, &counts);
        self.add(context, law, |recipe| {
            let [inside, outside] = recipe.partition(whole, parts[0]);
            recipe.compare(inside, parts[0], 2);
            recipe.compare(outside, parts[1], 2);
        });
    }

    /// Adds `|a| = |a ∩ b| + |a ∖ b|`. Returns whether that is new.
    pub(super) fn add_partition(&mut self, context: &mut Context, a: Term, b: Term) -> bool {
        let is_new = context.lemmas().is_first(("partition", a, b));
        if is_new {
            let parts = [Op::Intersect, Op::Minus].map(|op| apply(context, op, a, b));
            parts.into_iter().chain([a]).for_each(|part| _ = self.count(context, part));
            let (rule, clause) = partition(context.terms_mut(), a, b);
            context.lemma(rule, &clause);
        }
        is_new
    }
}
