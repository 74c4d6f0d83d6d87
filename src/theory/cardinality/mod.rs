//! The sizes of sorts.
//!
//! When a sort has more classes than its bound allows, a clique of classes that must differ refutes
//! the bound in one pigeonhole step. Failing that, each term is given one of the sort's elements,
//! with a graph colouring as the guide.

mod clique;
mod colouring;
mod graph;
mod listing;
mod pigeonhole;
mod sizes;

use std::collections::BTreeMap;

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;

use colouring::Colouring;
use graph::Graph;
use listing::Listing;
use pigeonhole::largest_clique;
pub(crate) use sizes::{Sizes, candidate_sizes, outside, outside_facts, size_under};

use super::Theory;
use crate::certify::Fact;
use crate::engine::Core;

/// The steps of the first local search for a colouring.
const COLOURING_STEPS: u64 = 2_000_000;
/// How many steps on a graph count as one unit of effort.
const STEPS_PER_EFFORT: u64 = 100;
/// How many steps the local search gets for each propagation of the search proper.
const STEPS_PER_PROPAGATION: u64 = 200;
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
                let is_first = guide.due == 0;
                guide.due = core.sat.propagations + 1 + taken / STEPS_PER_PROPAGATION;
                guide.steps = (guide.steps * 3 / 2).min(50 * COLOURING_STEPS);
                if guide.colouring.is_complete() {
                    listing.steer(core, &guide.graph, &guide.colouring.colours, bound);
                    state.guide = None;
                } else if is_first {
                    pigeonhole::exhaust_full_cliques(core, &guide.graph, sort, bound);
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
            let size = size_under(core, &sizes, sort);
            if sort != BOOL && count > size && !core.has_news() {
                let graph = Graph::new(core, sort);
                let clique = largest_clique(core, &graph);
                if clique.len() as u64 > size {
                    pigeonhole::add(core, graph.terms_of(&clique));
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
    if clique.len() > bound as usize && pigeonhole::add(core, graph.terms_of(&clique)) {
        return None;
    }
    if !core.afford(EFFORT_PER_ATOM * graph.terms.len() as u64 * u64::from(bound)) {
        return None;
    }
    clique.truncate(bound as usize);
    let order = graph.order_from(&clique);
    let terms = graph.terms_of(&order);
    let is_bare = |term: &Term| !listing.covers(core, *term, bound);
    let bare: Vec<Term> = terms.iter().chain(&graph.unlisted).copied().filter(is_bare).collect();
    listing.break_symmetry(core, &terms, clique.len(), bound);
    bare.into_iter().for_each(|term| listing.list(core, term, bound));
    let colouring = Colouring::greedy(&graph.neighbours, &order, bound as usize);
    Some(Guide { graph, colouring, steps: COLOURING_STEPS, due: 0 })
}
