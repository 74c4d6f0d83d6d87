//! Lemmas by counting: of more terms than their sort has elements, two are equal.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::BOOL;

use super::graph::Graph;
use crate::certify::distinct::Different;
use crate::cliques;
use crate::engine::{Context, Lemmas};

pub(super) fn largest_clique(context: &mut Context, graph: &Graph) -> Vec<u32> {
    let tuning = &context.tuning().cardinality;
    let steps = tuning.clique_steps.min(1000 * graph.edges() as u64);
    context.spend(steps / tuning.steps_per_effort);
    cliques::largest(&graph.neighbours, steps)
}

/// A clique with a term for each element takes them all, since any element would be one pigeon too
/// many. Resolution alone needs exponentially many steps to see that.
pub(super) fn exhaust_full_cliques(lemmas: &mut Lemmas, graph: &Graph, sort: Sort, bound: u32) {
    let tuning = &lemmas.tuning.cardinality;
    let most = (tuning.max_literals / (bound as usize).saturating_pow(3)).min(graph.terms.len());
    let cliques = cliques::of_size(&graph.neighbours, bound as usize, most, tuning.clique_steps);
    for clique in cliques.into_iter().filter(|_| tuning.full_cliques.allows()) {
        for position in 0..bound {
            let mut pigeons = graph.terms_of(&clique);
            pigeons.push(lemmas.terms.element(sort, position));
            add(lemmas, pigeons);
        }
    }
}

/// Each two of the items, once.
pub(super) fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(|(at, &a)| items[..at].iter().map(move |&b| (a, b)))
}

/// Adds that two of the terms are equal, or their sort has an element for each. Returns whether
/// that is new.
pub(crate) fn add(lemmas: &mut Lemmas, mut pigeons: Vec<Term>) -> bool {
    pigeons.sort_unstable();
    let distinct = lemmas.terms.build(Op::Distinct, &pigeons, BOOL);
    // A `distinct` of two terms is just a disequality, which the rule does not take.
    if pigeons.len() < 3
        || !lemmas.is_first(("pigeonhole", distinct, distinct))
        || !lemmas.prepare_pairs(&pigeons)
    {
        return false;
    }
    for (a, b) in pairs(&pigeons) {
        if lemmas.monitor.is_stopped() {
            return true;
        }
        let equal = lemmas.terms.equal(a, b);
        // Trying a new equality first is the quickest way to learn that it is false.
        if !lemmas.agenda().is_wanted(equal) {
            lemmas.shared_equality(a, b);
            lemmas.prefer(equal);
            lemmas.bump(equal);
        }
    }
    let fact = lemmas.steps().some_equal(distinct);
    let fact = Different { distinct, fact }.pigeonhole(&mut lemmas.steps());
    lemmas.add(fact);
    true
}
