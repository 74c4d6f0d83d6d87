//! Arrays, sets and multisets, all seen as maps that are read at one index at a time.
//!
//! Lemmas come on demand. For arrays, only the stores between two reads that disagree are read at
//! that index. Sets and multisets are read at every index that connected ones are, unless they are
//! many: then see `definitions`. Extensionality waits until a candidate model gives one value to
//! containers that must differ.

mod definitions;
mod graph;
mod lemmas;

use nocert_certs::{Op, Rule, SortKind, Term};
use nocert_checker::terms::INT;
use rustc_hash::FxHashSet;

pub(crate) use definitions::operand_classes;
pub(crate) use graph::Graph;
use graph::{Component, Flood, Read};
pub(crate) use lemmas::{extensionality, read};

use super::equality::Node;
use super::{Theory, cardinality};
use crate::certify::Fact;
use crate::engine::Core;

#[derive(Default)]
pub(super) struct Containers {
    is_used: bool,
    /// The operators other than `store`, with the indices at which each has been read.
    spelled: Vec<(Term, Term)>,
}

/// The containers that an operator on containers takes; `None` for any other operator.
fn operands(op: Op, args: &[Term]) -> Option<&[Term]> {
    match op {
        Op::Fill | Op::Empty | Op::Singleton => Some(&[]),
        Op::Store => Some(&args[..1]),
        Op::Union | Op::Intersect | Op::Minus | Op::BagSum | Op::BagRemove | Op::BagSetOf => {
            Some(args)
        }
        _ => None,
    }
}

impl Theory for Containers {
    fn register(&mut self, core: &mut Core, term: Term) {
        match (core.terms.op(term), core.terms.args(term)) {
            (Op::Store, &[_, index, _]) => lemmas::read(core, term, index),
            (Op::Singleton, &[element, ..]) => self.spell(core, term, element),
            (Op::Select, &[container, _]) => {
                self.is_used = true;
                if matches!(core.terms.sorts.kind(core.terms.sort(container)), SortKind::Bag(_)) {
                    let zero = core.terms.number(0, INT);
                    let is_natural = core.terms.at_most(zero, term);
                    core.lemma(Rule::Count(term), &[is_natural]);
                }
            }
            (Op::Fill, _) => self.is_used = true,
            _ => {}
        }
    }

    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        if !self.is_used {
            return Ok(());
        }
        let graph = Graph::new(core);
        let classes = |&(operator, index): &(Term, Term)| (operator, core.egraph.class_of(index));
        let spelled: FxHashSet<(Term, Node)> = self.spelled.iter().map(classes).collect();
        let mut flood = Flood::new(&graph);
        for component in &graph.components {
            for reads in component.by_index() {
                if core.monitor.stopped().is_some() {
                    return Ok(());
                } else if component.is_read_on_demand {
                    self.read_downwards(core, &graph, &spelled, reads);
                    continue;
                }
                let index = core.terms.args(reads[0].term)[1];
                core.effort += component.operators.len() as u64;
                for &operator in &component.operators {
                    if !spelled.contains(&(operator, reads[0].index)) {
                        self.spell(core, operator, index);
                    }
                }
                reconcile(core, &graph, &mut flood, reads);
            }
        }
        if !core.has_news() {
            graph
                .components
                .iter()
                .for_each(|component| reconcile_defaults(core, &graph, component));
        }
        Ok(())
    }
}

impl Containers {
    /// Takes the reads at one index down through the operators of their classes.
    fn read_downwards(
        &mut self,
        core: &mut Core,
        graph: &Graph,
        spelled: &FxHashSet<(Term, Node)>,
        reads: &[Read],
    ) {
        let index = core.terms.args(reads[0].term)[1];
        let container = |read: &Read| core.egraph.class_of(core.terms.args(read.term)[0]);
        let (mut pending, mut seen) =
            (Vec::from_iter(reads.iter().map(container)), FxHashSet::default());
        while let Some(root) = pending.pop() {
            if !seen.insert(root) {
                continue;
            }
            for &operator in graph.definitions.operators(root) {
                core.effort += 1;
                pending.extend(operand_classes(core, operator));
                if !spelled.contains(&(operator, reads[0].index)) {
                    self.spell(core, operator, index);
                }
            }
        }
    }

    fn spell(&mut self, core: &mut Core, operator: Term, index: Term) {
        lemmas::read(core, operator, index);
        self.spelled.push((operator, index));
    }
}

/// Where two reads at one index disagree although no store between them is at that index, reads
/// each of those stores there.
fn reconcile(core: &mut Core, graph: &Graph, flood: &mut Flood, reads: &[Read]) {
    let held = |core: &Core, read: &Read| core.egraph.class_of(read.term);
    if reads.iter().all(|read| held(core, read) == held(core, &reads[0])) {
        return;
    }
    flood.begin();
    let mut sources: Vec<&Read> = Vec::new();
    for read in reads {
        if !flood.has_reached(read.place) {
            core.effort += flood.spread(graph, read.place, read.index) as u64;
            sources.push(read);
            continue;
        }
        let origin = flood.way_back(read.place).last().map_or(read.place, |link| link.to);
        let Some(source) = sources.iter().find(|source| source.place == origin) else { continue };
        if held(core, source) != held(core, read) {
            let index = core.terms.args(source.term)[1];
            flood.way_back(read.place).for_each(|link| lemmas::read(core, link.store, index));
        }
    }
}

/// Connected constant arrays must agree, unless the indices that are read fill their sort. So if
/// two do not, this asks for an index outside those.
fn reconcile_defaults(core: &mut Core, graph: &Graph, component: &Component) {
    let Some(&fill) =
        component.operators.first().filter(|&&first| core.terms.op(first) == Op::Fill)
    else {
        return;
    };
    let default = |fill: Term| core.egraph.class_of(core.terms.args(fill)[0]);
    let Some(&other) = component.operators.iter().find(|&&other| default(other) != default(fill))
    else {
        return;
    };
    let Some((index_sort, _)) = core.terms.sorts.container(core.terms.sort(fill)) else { return };
    let sizes = cardinality::candidate_sizes(core);
    let size = cardinality::size_under(core, &sizes, index_sort);
    if size <= component.by_index().count() as u64 {
        return;
    }
    // First just outside the stores between the two. If the sort is known to be no larger than
    // those are many, outside all that is read.
    let mut flood = Flood::new(graph);
    let place = |array: Term| graph.places[&core.egraph.class_of(array)];
    flood.begin();
    flood.spread(graph, place(fill), Node::NONE);
    let between: Vec<Term> =
        flood.way_back(place(other)).map(|link| core.terms.args(link.store)[1]).collect();
    let oldest = |reads: &[Read]| reads.iter().map(|read| core.terms.args(read.term)[1]).min();
    let everywhere: Vec<Term> = component.by_index().filter_map(oldest).collect();
    for mut avoided in [between, everywhere] {
        avoided.sort_unstable();
        avoided.dedup();
        let index = match avoided[..] {
            [] => core.terms.build(Op::Diff, &[fill, other], index_sort),
            _ => cardinality::outside(core, &avoided),
        };
        lemmas::read(core, fill, index);
        lemmas::read(core, other, index);
        if core.has_news() {
            return;
        }
    }
}
