//! The sizes of sorts.
//!
//! When a sort has more classes than its bound allows, a clique of classes that must differ refutes
//! the bound in one pigeonhole step. Failing that, each term is given one of the sort's elements,
//! with a graph colouring as the guide.

mod clique;
mod colouring;
mod graph;
mod listing;
mod sizes;

use std::collections::BTreeMap;

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;

use colouring::Colouring;
use graph::Graph;
use listing::Listing;
pub(crate) use sizes::{Sizes, candidate_sizes, outside, outside_facts};

use super::Theory;
use crate::certify::Fact;
use crate::engine::{Core, Once};

/// The steps of one search for a clique, and of the first local search for a colouring.
const CLIQUE_STEPS: u64 = 3_000_000;
const COLOURING_STEPS: u64 = 2_000_000;
/// How many steps of those take as long as one propagation.
const STEPS_PER_EFFORT: u64 = 40;
const EFFORT_PER_ATOM: u64 = 30;
/// How many pigeonhole lemmas a complete assignment may call for, for each bound of a declared sort.
const LATE_CLIQUES: u32 = 2;

#[derive(Default)]
pub(super) struct Cardinality {
    listings: FxHashMap<Sort, Listing>,
    bounds: FxHashMap<(Sort, u32), Bound>,
}

/// What has been done about one upper bound of a declared sort.
#[derive(Default)]
struct Bound {
    is_open: bool,
    late_cliques: u32,
    /// The local search, until its colouring has been used.
    guide: Option<Guide>,
}

struct Guide {
    graph: Graph,
    colouring: Colouring,
    steps: u64,
    /// The number of propagations after which the local search goes on.
    due: u64,
}

impl Theory for Cardinality {
    fn register(&mut self, core: &mut Core, term: Term) {
        match (core.terms.op(term), core.terms.args(term)) {
            (Op::Card(sort, bound), _) => sizes::register(core, term, sort, bound),
            (Op::Distinct, args) => {
                let (sort, holes) = (core.terms.sort(args[0]), args.len() as u32 - 1);
                if core.terms.sorts.size(sort, &|_| 1) <= holes.into() {
                    let is_small = core.terms.card(sort, holes);
                    core.lemma(Rule::Pigeonhole(term), &[!is_small, !term]);
                }
            }
            _ => {}
        }
    }

    fn at_root(&mut self, core: &mut Core) {
        let declared = core.sizes.sorts().filter(|&sort| core.terms.sorts.is_declared(sort));
        let bounded: Vec<(Sort, u32)> =
            declared.filter_map(|sort| Some((sort, core.sizes.upper(&core.sat, sort)?))).collect();
        for (sort, bound) in bounded {
            let (state, listing) = (
                self.bounds.entry((sort, bound)).or_default(),
                self.listings.entry(sort).or_default(),
            );
            if !std::mem::replace(&mut state.is_open, true) {
                state.guide = open(core, listing, sort, bound, true);
                state.is_open = state.guide.is_some() || !core.is_over_budget();
            }
            if core.has_news() {
                return;
            }
            if let Some(guide) =
                state.guide.as_mut().filter(|guide| guide.due <= core.sat.propagations)
            {
                let taken = guide.colouring.improve(&guide.graph.neighbours, guide.steps);
                core.effort += taken / STEPS_PER_EFFORT;
                guide.due = core.sat.propagations + taken / STEPS_PER_EFFORT;
                guide.steps = (guide.steps * 3 / 2).min(50 * COLOURING_STEPS);
                if guide.colouring.is_proper() {
                    listing.steer(core, &guide.graph, &guide.colouring.colours, bound);
                    state.guide = None;
                }
            }
        }
    }

    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        let mut classes: BTreeMap<Sort, u64> = BTreeMap::new();
        for root in core.egraph.nodes_from(0).filter(|&node| core.egraph.root(node) == node) {
            *classes.entry(core.terms.sort(core.egraph.term(root))).or_default() += 1;
        }
        for (&sort, &count) in &classes {
            if core.terms.sorts.is_declared(sort)
                && let Some(bound) =
                    core.sizes.upper(&core.sat, sort).filter(|&bound| count > bound.into())
            {
                let state = self.bounds.entry((sort, bound)).or_default();
                state.late_cliques += 1;
                open(
                    core,
                    self.listings.entry(sort).or_default(),
                    sort,
                    bound,
                    state.late_cliques <= LATE_CLIQUES,
                );
            }
        }
        if core.has_news() {
            return Ok(());
        }
        let sizes = candidate_sizes(core);
        sizes::check_compound(core, &sizes);
        for (sort, count) in classes {
            let size = core
                .terms
                .sorts
                .size(sort, &|part| sizes.get(&part).map_or(1, |&size| size.into()));
            if sort != BOOL && count > size && !core.has_news() {
                let graph = Graph::new(core, sort);
                let clique = largest_clique(core, &graph);
                if clique.len() as u64 > size {
                    pigeonhole(core, &graph, &clique);
                }
            }
        }
        Ok(())
    }
}

/// Refutes a bound that the classes exceed by a clique, or else lists the sort's terms.
fn open(
    core: &mut Core,
    listing: &mut Listing,
    sort: Sort,
    bound: u32,
    tries_clique: bool,
) -> Option<Guide> {
    let graph = Graph::new(core, sort);
    core.effort += (core.egraph.count() + graph.edges()) as u64;
    if graph.terms.len() + graph.unlisted.len() <= bound as usize {
        return None;
    }
    let mut clique = if tries_clique { largest_clique(core, &graph) } else { Vec::new() };
    if clique.len() > bound as usize && pigeonhole(core, &graph, &clique) {
        return None;
    }
    if !core.afford(EFFORT_PER_ATOM * graph.terms.len() as u64 * u64::from(bound)) {
        return None;
    }
    clique.truncate(bound as usize);
    let order = graph.order_from(&clique);
    let terms: Vec<Term> = order.iter().map(|&vertex| graph.terms[vertex as usize]).collect();
    let is_bare = |term: &Term| !listing.covers(core, *term, bound);
    let bare: Vec<Term> = terms.iter().chain(&graph.unlisted).copied().filter(is_bare).collect();
    listing.break_symmetry(core, &terms, clique.len(), bound);
    bare.into_iter().for_each(|term| listing.list(core, term, bound));
    let colouring = Colouring::greedy(&graph.neighbours, &order, bound as usize);
    Some(Guide { graph, colouring, steps: COLOURING_STEPS, due: 0 })
}

fn largest_clique(core: &mut Core, graph: &Graph) -> Vec<u32> {
    let steps = CLIQUE_STEPS.min(1000 * graph.edges() as u64);
    core.effort += steps / STEPS_PER_EFFORT;
    clique::find(&graph.neighbours, steps)
}

/// Adds that two of the vertices are equal, or their sort has an element for each. Returns whether
/// that is new.
fn pigeonhole(core: &mut Core, graph: &Graph, clique: &[u32]) -> bool {
    let mut pigeons: Vec<Term> =
        clique.iter().map(|&vertex| graph.terms[vertex as usize]).collect();
    pigeons.sort_unstable();
    let (sort, distinct) =
        (core.terms.sort(pigeons[0]), core.terms.build(Op::Distinct, &pigeons, BOOL));
    // A `distinct` of two terms is just a disequality, which the rule does not take.
    if pigeons.len() < 3 || !core.is_first(Once::Pigeonhole(distinct)) {
        return false;
    }
    let is_small = core.terms.card(sort, pigeons.len() as u32 - 1);
    let mut clause = Vec::new();
    for (at, &a) in pigeons.iter().enumerate() {
        for &b in &pigeons[..at] {
            let equal = core.shared_equality(a, b);
            // If it is not known false yet, trying it first is the quickest way to learn so.
            if equal.index() > 0 && core.sat.value(equal).is_none() {
                core.sat.prefer(equal);
                core.sat.bump(equal);
            }
            clause.push(equal);
        }
    }
    let some_equal =
        core.proof.record(Rule::SomeEqual(distinct), &[&clause[..], &[distinct]].concat());
    let pigeonhole = core.proof.record(Rule::Pigeonhole(distinct), &[!is_small, !distinct]);
    clause.push(!is_small);
    let fact = core.proof.chain(&clause, &[some_equal, pigeonhole]);
    core.add(fact);
    true
}
