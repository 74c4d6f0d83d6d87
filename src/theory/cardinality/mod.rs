//! The sizes of sorts.
//!
//! When a sort has more classes than its bound allows, terms that must differ refute the bound in one
//! pigeonhole step: the arguments at which a function takes different values, or a clique of classes.
//! Failing that, each term is given one of the sort's elements, with a graph colouring as the guide.

mod bounds;
mod colouring;
pub(super) mod contract;
mod graph;
mod injections;
mod listing;
pub(crate) mod pigeonhole;

use std::collections::BTreeMap;

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;

use colouring::Colouring;
use graph::Graph;
use listing::Listing;
use pigeonhole::largest_clique;

use crate::certify::Fact;
use crate::engine::{Context, Owner, Theory, Turns, View};
use crate::model::{size_under, sort_size};
use crate::scoped::Scoped;

#[derive(Default)]
pub(super) struct Cardinality {
    are_elements_fixed: bool,
    listings: FxHashMap<Sort, Listing>,
    bounds: FxHashMap<(Sort, u32), Bound>,
    /// The effort at which sorts of a fixed size are next searched for cliques.
    next_cliques: Option<u64>,
    /// The equations between the terms of a clique, which are decided true one at a time until
    /// they are all refuted (failed-literal probing).
    probes: Vec<Term>,
    /// The listings as they were when each scope was opened.
    outer: Vec<FxHashMap<Sort, Listing>>,
}

impl Cardinality {
    /// With `are_elements_fixed`, it breaks no symmetry.
    pub fn new(are_elements_fixed: bool) -> Cardinality {
        Cardinality { are_elements_fixed, ..Cardinality::default() }
    }
}

impl Scoped for Cardinality {
    fn open_scope(&mut self) {
        self.outer.push(self.listings.clone());
    }

    fn close_scope(&mut self) {
        self.listings = self.outer.pop().expect("a scope is open");
        (self.bounds, self.next_cliques, self.probes) = Default::default();
    }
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
    turns: Turns,
    /// The propagations that make up for the last turn. The first turn need not wait.
    stretch: Option<u64>,
}

impl Theory for Cardinality {
    fn register(&mut self, context: &mut Context, term: Term) {
        match (context.terms().op(term), context.terms().args(term)) {
            (Op::Card(sort, bound), _) => bounds::register(context, term, sort, bound),
            (Op::Element(position), _) if self.are_elements_fixed => {
                let (sort, listing) = (
                    context.terms().sort(term),
                    self.listings.entry(context.terms().sort(term)).or_default(),
                );
                context.lemmas().owned_by(Owner::Nobody, |lemmas| {
                    listing.name_elements(lemmas, sort, position + 1)
                });
            }
            (Op::Distinct, args) => {
                let (sort, holes) = (context.terms().sort(args[0]), args.len() as u32 - 1);
                if sort_size(&context.terms().sorts, sort, &|_| 1) <= holes.into() {
                    let is_small = context.terms_mut().card(sort, holes);
                    context.lemma(Rule::Pigeonhole(term), &[!is_small, !term]);
                }
            }
            _ => {}
        }
    }

    fn at_root(&mut self, context: &mut Context) {
        while self.probes.pop_if(|probe| context.is_true(!*probe)).is_some() {}
        if let Some(&probe) = self.probes.last() {
            context.lemmas().suggest(&[probe]);
        }
        let (tuning, now) = (&context.tuning().cardinality, context.budget().spent());
        if now
            >= *self
                .next_cliques
                .get_or_insert(now + tuning.long_search + context.egraph().count() as u64)
        {
            // Without a pigeonhole lemma, the search might never get to a final check.
            let (sorts, mut classes) = (&context.terms().sorts, count_classes(context.view()));
            classes.retain(|&sort, _| {
                sorts.reachable([sort]).iter().all(|&part| !sorts.is_declared(part))
            });
            refute_by_cliques(context, &classes, &FxHashMap::default());
            self.next_cliques = Some(tuning.long_search_growth * context.budget().spent());
        }
        let declared =
            context.sizes().sorts().filter(|&sort| context.terms().sorts.is_declared(sort));
        let bounded: Vec<(Sort, u32)> =
            declared.filter_map(|sort| Some((sort, context.view().most_elements(sort)?))).collect();
        for (sort, bound) in bounded {
            let (state, listing) = (
                self.bounds.entry((sort, bound)).or_default(),
                self.listings.entry(sort).or_default(),
            );
            if !std::mem::replace(&mut state.is_open, true) {
                match open(context, listing, (sort, bound), true, !self.are_elements_fixed) {
                    Opening::Listed(guide) => state.guide = Some(*guide),
                    Opening::Crowded(pigeons) => {
                        self.probes = pigeonhole::pairs(&pigeons)
                            .map(|(a, b)| context.terms_mut().equal(a, b))
                            .collect()
                    }
                    Opening::Needless => {}
                }
                state.is_open = state.guide.is_some() || !context.budget().is_used_up();
            }
            if context.has_pending_work() {
                return;
            }
            let now = context.view().propagations();
            if let Some(guide) = &mut state.guide
                && guide.stretch.is_none_or(|stretch| guide.turns.take(now, stretch).is_some())
            {
                let taken = guide.colouring.improve(
                    &guide.graph.neighbours,
                    guide.steps,
                    &context.budget().monitor,
                );
                context.spend(taken / tuning.steps_per_effort);
                let is_first = guide.stretch.is_none();
                guide.stretch = Some(taken / tuning.steps_per_propagation);
                guide.steps = (guide.steps * 3 / 2).min(50 * tuning.colouring_steps);
                if guide.colouring.is_complete() {
                    if tuning.colouring.allows() {
                        listing.steer(context, &guide.graph, &guide.colouring.colours, bound);
                    }
                    state.guide = None;
                } else if is_first {
                    let lemmas = &mut context.lemmas();
                    pigeonhole::exhaust_full_cliques(lemmas, &guide.graph, sort, bound);
                }
            }
        }
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        let classes = count_classes(context.view());
        for (&sort, &count) in &classes {
            if context.terms().sorts.is_declared(sort)
                && let Some(bound) =
                    context.view().most_elements(sort).filter(|&bound| count > bound.into())
            {
                let state = self.bounds.entry((sort, bound)).or_default();
                state.late_cliques += 1;
                open(
                    context,
                    self.listings.entry(sort).or_default(),
                    (sort, bound),
                    state.late_cliques <= context.tuning().cardinality.late_cliques,
                    !self.are_elements_fixed,
                );
            }
        }
        if context.has_pending_work() {
            return Ok(());
        }
        let sizes = context.view().candidate_sizes();
        bounds::check_compound(context, &sizes);
        refute_by_cliques(context, &classes, &sizes);
        Ok(())
    }
}

fn count_classes(view: View) -> BTreeMap<Sort, u64> {
    let mut classes = BTreeMap::new();
    for root in view.roots() {
        *classes.entry(view.terms.sort(view.egraph.term(root))).or_default() += 1;
    }
    classes
}

/// Looks for more terms that differ than their sort has values, if the declared sorts have these sizes.
fn refute_by_cliques(
    context: &mut Context,
    classes: &BTreeMap<Sort, u64>,
    sizes: &FxHashMap<Sort, u32>,
) {
    for (&sort, &count) in classes {
        let size = size_under(&context.terms().sorts, sizes, sort);
        if sort != BOOL
            && count > size
            && !context.has_pending_work()
            && !injections::exceed(context, sort, size)
        {
            let graph = Graph::new(context.view(), sort);
            let clique = largest_clique(context, &graph);
            if clique.len() as u64 > size {
                pigeonhole::add(&mut context.lemmas(), graph.terms_of(&clique));
            }
        }
    }
}

enum Opening {
    /// The bound is refuted or has room for all classes, or the budget has none for listing them.
    Needless,
    /// These terms are too many, and there is a lemma that two of them are equal.
    Crowded(Vec<Term>),
    Listed(Box<Guide>),
}

/// Refutes a bound that the classes exceed by counting, or else lists the sort's terms.
fn open(
    context: &mut Context,
    listing: &mut Listing,
    (sort, bound): (Sort, u32),
    tries_clique: bool,
    breaks_symmetry: bool,
) -> Opening {
    let tuning = &context.tuning().cardinality;
    if injections::exceed(context, sort, bound.into()) {
        return Opening::Needless;
    }
    let graph = Graph::new(context.view(), sort);
    context.spend((context.egraph().count() + graph.edges()) as u64);
    if graph.terms.len() + graph.unlisted.len() <= bound as usize {
        return Opening::Needless;
    }
    let mut clique = if tries_clique { largest_clique(context, &graph) } else { Vec::new() };
    if clique.len() > bound as usize
        && tuning.cliques.allows()
        && pigeonhole::add(&mut context.lemmas(), graph.terms_of(&clique))
    {
        return Opening::Crowded(graph.terms_of(&clique));
    }
    if !context.afford(tuning.effort_per_atom * graph.terms.len() as u64 * u64::from(bound)) {
        return Opening::Needless;
    }
    clique.truncate(bound as usize);
    let order = graph.order_from(&clique);
    let terms = graph.terms_of(&order);
    let is_bare = |term: &Term| !listing.covers(context.view(), *term, bound);
    let bare: Vec<Term> = terms.iter().chain(&graph.unlisted).copied().filter(is_bare).collect();
    listing.name_elements(&mut context.lemmas(), sort, bound);
    if breaks_symmetry && tuning.break_symmetry.allows() {
        listing.break_symmetry(&mut context.lemmas(), &terms, clique.len(), bound);
    }
    bare.into_iter().for_each(|term| listing.list(&mut context.lemmas(), term, bound));
    let colouring = Colouring::greedy(&graph.neighbours, &order, bound as usize);
    let (steps, turns) = (tuning.colouring_steps, Turns::since(context.view().propagations()));
    Opening::Listed(Box::new(Guide { graph, colouring, steps, turns, stretch: None }))
}
