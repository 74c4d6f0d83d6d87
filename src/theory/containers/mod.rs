//! Arrays, sets and multisets, all seen as maps that are read at one index at a time.
//!
//! Lemmas come on demand. For arrays, only the stores between two reads that disagree are read at
//! that index. Sets and multisets are read at every index that connected ones are, unless they are
//! many: then see `definitions`. Extensionality waits until a candidate model gives one value to
//! containers that must differ.

pub(super) mod contract;
mod definitions;
mod graph;
mod lemmas;
mod model;
mod runs;

use nocert_certs::{Op, Rule, SortKind, Term};
use nocert_checker::terms::INT;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::certify::Fact;
use crate::certify::containers::operands;
use crate::engine::{Assembly, Context, Lemmas, Node, Separation, Theory, outside};
use crate::model::{Value, size_under};
use crate::scoped::{Saved, ScopedSet, ScopedVec};
use definitions::operand_classes;
use graph::{Component, Flood, Graph, Read};

#[derive(Default)]
pub(super) struct Containers {
    eager_stores: Saved<usize>,
    unread_stores: ScopedSet<Term>,
    is_used: Saved<bool>,
    /// The operators other than `store`, with the indices at which each has been read.
    reads: ScopedVec<(Term, Term)>,
    /// That of the last final check.
    graph: Graph,
}

crate::scoped::by_fields!(Containers: eager_stores, unread_stores, is_used, reads);

/// For an operator and a class, a term of the class at which the operator has been read.
type Indices = FxHashMap<(Term, Node), Term>;

impl Theory for Containers {
    fn register(&mut self, context: &mut Context, term: Term) {
        let lemmas = &mut context.lemmas();
        *self.is_used |= lemmas.terms.sorts.container(lemmas.terms.sort(term)).is_some();
        match (lemmas.terms.op(term), lemmas.terms.args(term)) {
            (Op::Store, _) if *self.eager_stores == lemmas.tuning.containers.max_eager_stores => {
                _ = self.unread_stores.insert(term)
            }
            (Op::Store, &[_, index, _]) => {
                *self.eager_stores += 1;
                lemmas::read(lemmas, term, index);
            }
            (Op::Singleton, &[element, ..]) => {
                lemmas::read(lemmas, term, element);
                self.reads.push((term, element));
            }
            (Op::Select, &[container, _]) => {
                if matches!(lemmas.terms.sorts.kind(lemmas.terms.sort(container)), SortKind::Bag(_))
                {
                    let zero = lemmas.terms.number(0, INT);
                    let is_natural = lemmas.terms.at_most(zero, term);
                    lemmas.lemma(Rule::Count(term), &[is_natural]);
                }
            }
            _ => {}
        }
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        self.graph = Graph::default();
        if !*self.is_used {
            return Ok(());
        }
        let graph = Graph::new(context.view(), &self.unread_stores);
        let by_class = |&(operator, index): &(Term, Term)| {
            ((operator, context.egraph().class_of(index)), index)
        };
        let (indices, mut flood): (Indices, _) =
            (self.reads.iter().map(by_class).collect(), Flood::new(&graph));
        for component in &graph.components {
            for reads in component.by_index() {
                if context.budget().is_stopped() {
                    return Ok(());
                } else if component.is_read_on_demand {
                    self.read_downwards(context, &graph, &indices, reads);
                } else {
                    component
                        .operators
                        .iter()
                        .for_each(|&operator| self.read(context, &indices, operator, reads[0]));
                    reconcile(context, &graph, &mut flood, reads);
                }
            }
        }
        if !context.has_pending_work() {
            graph
                .components
                .iter()
                .for_each(|component| reconcile_defaults(context, &graph, component));
        }
        self.graph = graph;
        Ok(())
    }

    fn interpret(&self, assembly: &mut Assembly, root: Node) -> Option<Value> {
        self.graph.places.contains_key(&root).then(|| self.graph.value(assembly, root))
    }

    fn audit(&self, assembly: &mut Assembly) {
        let terms = assembly.view.terms;
        for component in &self.graph.components {
            assembly.keep_apart(component.by_index().map(|reads| terms.args(reads[0].term)[1]));
        }
        if !assembly.has_clashes() {
            self.graph.find_disagreements(assembly);
        }
    }

    fn amend(&mut self, context: &mut Context, (operator, index): (Term, Term)) {
        lemmas::read(&mut context.lemmas(), operator, index);
    }

    fn separate(&mut self, context: &mut Context, a: Term, b: Term) -> Separation {
        if let Some(index) = lemmas::extensionality(&mut context.lemmas(), a, b) {
            runs::read(context, a, index);
            runs::read(context, b, index);
        }
        Separation::Split
    }

    fn witness(&mut self, lemmas: &mut Lemmas, a: Term, b: Term) {
        lemmas::extensionality(lemmas, a, b);
    }
}

impl Containers {
    /// Takes the reads at one index down through the operators of their classes.
    fn read_downwards(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        indices: &Indices,
        reads: &[Read],
    ) {
        let container = |read: &Read| context.egraph().class_of(context.terms().args(read.term)[0]);
        let (mut pending, mut seen) =
            (Vec::from_iter(reads.iter().map(container)), FxHashSet::default());
        while let Some(root) = pending.pop() {
            if seen.insert(root) {
                for &operator in graph.definitions.operators(root) {
                    pending.extend(operand_classes(context.view(), operator));
                    self.read(context, indices, operator, reads[0]);
                }
            }
        }
    }

    /// Reads the operator where another container is read.
    fn read(&mut self, context: &mut Context, indices: &Indices, operator: Term, at: Read) {
        let index = indices.get(&(operator, at.index)).copied().unwrap_or_else(|| {
            self.reads.push((operator, context.terms().args(at.term)[1]));
            context.terms().args(at.term)[1]
        });
        context.spend(1);
        lemmas::read(&mut context.lemmas(), operator, index);
    }
}

/// Where two reads at one index disagree although no store between them is at that index, reads
/// each of those stores there.
fn reconcile(context: &mut Context, graph: &Graph, flood: &mut Flood, reads: &[Read]) {
    let held =
        |context: &Context, read: &Read| context.egraph().class_of(read.held(context.terms()));
    if reads.iter().all(|read| held(context, read) == held(context, &reads[0])) {
        return;
    }
    flood.begin();
    let (mut sources, mut passed) = (FxHashMap::default(), FxHashSet::default());
    for read in reads {
        if !flood.has_reached(read.place) {
            context.spend(flood.spread(graph, read.place, read.index) as u64);
            sources.insert(read.place, read);
            continue;
        }
        let source = sources[&flood.origin(read.place)];
        if held(context, source) != held(context, read) {
            let index = context.terms().args(source.term)[1];
            for link in flood.way_back(read.place).take_while(|link| passed.insert(link.store)) {
                lemmas::read(&mut context.lemmas(), link.store, index);
            }
            for end in [source.term, read.term] {
                if let Some(&[_, own_index, _]) = context.terms().args_of(Op::Store, end) {
                    lemmas::read(&mut context.lemmas(), end, own_index);
                }
            }
        }
    }
}

/// Connected constant arrays must agree, unless the indices that are read fill their sort. So if
/// two do not, this asks for an index outside those.
fn reconcile_defaults(context: &mut Context, graph: &Graph, component: &Component) {
    let Some(&fill) =
        component.operators.first().filter(|&&first| context.terms().op(first) == Op::Fill)
    else {
        return;
    };
    let default = |fill: Term| context.egraph().class_of(context.terms().args(fill)[0]);
    let Some(&other) = component.operators.iter().find(|&&other| default(other) != default(fill))
    else {
        return;
    };
    let Some((index_sort, _)) = context.terms().sorts.container(context.terms().sort(fill)) else {
        return;
    };
    let sizes = context.view().candidate_sizes();
    let size = size_under(&context.terms().sorts, &sizes, index_sort);
    if size <= component.by_index().count() as u64 {
        return;
    }
    // First just outside the stores between the two. If the sort is known to be no larger than
    // those are many, outside all that is read.
    let mut flood = Flood::new(graph);
    let place = |array: Term| graph.places[&context.egraph().class_of(array)];
    flood.begin();
    flood.spread(graph, place(fill), Node::NONE);
    let between: Vec<Term> =
        flood.way_back(place(other)).map(|link| context.terms().args(link.store)[1]).collect();
    let oldest = |reads: &[Read]| reads.iter().map(|read| context.terms().args(read.term)[1]).min();
    let everywhere: Vec<Term> = component.by_index().filter_map(oldest).collect();
    for mut avoided in [between, everywhere] {
        avoided.sort_unstable();
        avoided.dedup();
        let index = match avoided[..] {
            [] => context.terms_mut().build(Op::Diff, &[fill, other], index_sort),
            _ => outside(&mut context.lemmas(), &avoided),
        };
        lemmas::read(&mut context.lemmas(), fill, index);
        lemmas::read(&mut context.lemmas(), other, index);
        if context.has_pending_work() {
            return;
        }
    }
}
