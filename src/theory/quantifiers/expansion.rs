//! Finite expansion: a quantifier whose guards leave its integer variables a few values gets all its
//! instances at once. It seldom has a trigger, and models would yield them a round at a time.

use std::ops::RangeInclusive;

use nocert_certs::{Op, Term};
use nocert_checker::terms::INT;

use super::instances::{Instances, Tenure};
use crate::engine::{Context, View};
use crate::formulas::{conjuncts, prefix};
use crate::scoped::{ScopedSet, ScopedVec};

#[derive(Default)]
pub(super) struct Expansion {
    candidates: ScopedVec<Term>,
    expanded: ScopedSet<Term>,
}

crate::scoped::by_fields!(Expansion: candidates, expanded);

impl Expansion {
    pub fn register(&mut self, view: View, forall: Term) {
        let (variables, body) = prefix(view.terms, forall, usize::MAX);
        self.candidates.extend(ranges(view, &variables, body).map(|_| forall));
    }

    /// Expands the candidates that are true and relevant.
    pub fn expand(&mut self, context: &mut Context, instances: &mut Instances) {
        for &forall in self.candidates.iter() {
            if context.budget().is_stopped()
                || !context.is_true(forall)
                || !context.relevancy().counts(forall)
                || !context.tuning().quantifiers.expansion.allows()
                || !self.expanded.insert(forall)
            {
                continue;
            }
            let position = instances.quantifier(context, forall);
            let quantifier = &instances.quantifiers[position];
            let Some(ranges) = ranges(context.view(), &quantifier.variables, quantifier.body)
            else {
                continue;
            };
            let mut tuples = vec![Vec::new()];
            for range in ranges {
                let values: Vec<Term> =
                    range.map(|value| context.terms_mut().number(value, INT)).collect();
                let longer = |tuple: &Vec<Term>| {
                    Vec::from_iter(values.iter().map(|&last| [&tuple[..], &[last]].concat()))
                };
                tuples = tuples.iter().flat_map(longer).collect();
            }
            for tuple in tuples {
                instances.add(context, position, &tuple, 0, Tenure::Lasting);
            }
        }
    }
}

/// For each variable, the values outside which the body is plainly true, if those are few.
fn ranges(view: View, variables: &[Term], body: Term) -> Option<Vec<RangeInclusive<i32>>> {
    let terms = view.terms;
    variables.iter().all(|&variable| terms.sort(variable) == INT).then_some(())?;
    let mut bounds = vec![[i32::MIN, i32::MAX]; variables.len()];
    for guard in conjuncts(terms, &[!body]) {
        let (Op::AtMost, &[a, b]) = (terms.op(guard), terms.args(guard)) else { continue };
        let (smaller, larger) = if guard.is_negated() { (b, a) } else { (a, b) };
        let position = |term: Term| variables.iter().position(|&variable| variable == term);
        let number = |term: Term| i32::try_from(terms.as_number(term)?.numerator()).ok();
        let gap = i32::from(guard.is_negated());
        if let (Some(at), Some(limit)) = (position(larger), number(smaller)) {
            bounds[at][0] = bounds[at][0].max(limit.saturating_add(gap));
        } else if let (Some(at), Some(limit)) = (position(smaller), number(larger)) {
            bounds[at][1] = bounds[at][1].min(limit.saturating_sub(gap));
        }
    }
    let length = |&[low, high]: &[i32; 2]| u64::from(high.abs_diff(low)) + 1;
    let count = bounds.iter().map(length).fold(1, u64::saturating_mul);
    (count <= view.tuning.quantifiers.max_expanded)
        .then(|| bounds.into_iter().map(|[low, high]| low..=high).collect())
}
