//! The classes of containers, joined by the operators between them, and where each is read.
//!
//! For arrays this is the weak equivalence graph of Christ and Hoenicke: a `store` joins two arrays
//! that agree everywhere but at its index.

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Definitions;
use crate::engine::{Node, View};
use crate::scoped::ScopedSet;

/// A class of containers, by its position in the graph.
pub(super) type Place = usize;

#[derive(Clone, Copy)]
pub(super) struct Read {
    /// A `select`, or a `store` that stands for the read at its own index.
    pub term: Term,
    /// The class of the index.
    pub index: Node,
    pub(super) place: Place,
}

impl Read {
    /// The term for what the container holds there.
    pub fn held(self, terms: &Terms) -> Term {
        terms.args_of(Op::Store, self.term).map_or(self.term, |args| args[2])
    }
}

/// One direction of a `store`.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub to: Place,
    pub store: Term,
    /// The class of its index.
    pub index: Node,
}

/// Classes that operators connect.
#[derive(Default)]
pub(super) struct Component {
    pub classes: usize,
    /// The root of one of them.
    pub root: Option<Node>,
    /// Its terms that apply an operator other than `store`.
    pub operators: Vec<Term>,
    /// Whether those are among the graph's [`Definitions`].
    pub is_read_on_demand: bool,
    stores: usize,
    /// In the order of their indices.
    reads: Vec<Read>,
}

impl Component {
    /// The reads, in groups with one class of indices.
    pub fn by_index(&self) -> impl Iterator<Item = &[Read]> {
        self.reads.chunk_by(|a, b| a.index == b.index)
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub components: Vec<Component>,
    pub definitions: Definitions,
    pub(super) places: FxHashMap<Node, Place>,
    pub(super) links: Vec<Vec<Link>>,
    reads: Vec<Vec<Read>>,
    component_at: Vec<usize>,
}

impl Graph {
    /// The `unread` stores have no read at their own index.
    pub fn new(view: View, unread: &ScopedSet<Term>) -> Graph {
        let (egraph, terms, mut graph) = (view.egraph, view.terms, Graph::default());
        let (mut neighbours, mut operators) = (Vec::<Vec<Place>>::new(), Vec::new());
        for node in view.nodes() {
            let term = egraph.term(node);
            let (op, args) = (terms.op(term), terms.args(term));
            let place = |graph: &mut Graph, term: Term| {
                *graph.places.entry(egraph.class_of(term)).or_insert_with(|| {
                    graph.links.push(Vec::new());
                    graph.reads.push(Vec::new());
                    graph.links.len() - 1
                })
            };
            if op == Op::Select && !term.is_negated() {
                let place = place(&mut graph, args[0]);
                graph.reads[place].push(Read { term, index: egraph.class_of(args[1]), place });
            }
            if terms.sorts.container(terms.sort(term)).is_none() {
                continue;
            }
            let here = place(&mut graph, term);
            neighbours.resize(graph.links.len(), Vec::new());
            let Some(operands) = super::operands(op, args) else { continue };
            for &operand in operands {
                let there = graph.places[&egraph.class_of(operand)];
                neighbours[here].push(there);
                neighbours[there].push(here);
                if op == Op::Store {
                    let index = egraph.class_of(args[1]);
                    graph.links[here].push(Link { to: there, store: term, index });
                    graph.links[there].push(Link { to: here, store: term, index });
                    graph.reads[here].extend(unread.contains(&term).then_some(Read {
                        term,
                        index,
                        place: here,
                    }));
                }
            }
            operators.push((here, term, op));
        }
        graph.find_components(&neighbours);
        for (&root, &place) in &graph.places {
            graph.components[graph.component_at[place]].root = Some(root);
        }
        for (place, term, op) in operators {
            let component = &mut graph.components[graph.component_at[place]];
            if op == Op::Store { component.stores += 1 } else { component.operators.push(term) }
        }
        for component in &mut graph.components {
            let operators = &component.operators;
            if operators.len() >= view.tuning.containers.many_operators
                && terms.op(operators[0]) != Op::Fill
                && view.tuning.containers.on_demand.allows()
            {
                component.is_read_on_demand = true;
                graph.definitions.add(view, operators);
            }
        }
        graph
    }

    fn find_components(&mut self, neighbours: &[Vec<Place>]) {
        self.component_at = vec![usize::MAX; neighbours.len()];
        for start in 0..neighbours.len() {
            let (mut component, mut pending) = (Component::default(), vec![start]);
            while let Some(place) = pending.pop() {
                if self.component_at[place] == usize::MAX {
                    self.component_at[place] = self.components.len();
                    component.classes += 1;
                    component.reads.extend(&self.reads[place]);
                    pending.extend(&neighbours[place]);
                }
            }
            if component.classes > 0 {
                component.reads.sort_unstable_by_key(|read| (read.index, read.term));
                self.components.push(component);
            }
        }
    }

    pub fn component_of(&self, root: Node) -> usize {
        self.component_at[self.places[&root]]
    }

    /// For each index, a read that says what the class holds there, if there is one.
    pub fn contents(&self, root: Node) -> Vec<Read> {
        let start = self.places[&root];
        let mut found: FxHashMap<Node, Read> = FxHashMap::default();
        // How many stores at each index lie between the start and the class that the walk is at.
        let mut hidden: FxHashMap<Node, u32> = FxHashMap::default();
        let (mut seen, mut path) = (FxHashSet::from_iter([start]), vec![(start, 0)]);
        found.extend(self.reads[start].iter().map(|&read| (read.index, read)));
        while let Some((place, taken)) = path.last_mut() {
            if let Some(link) = self.links[*place].get(*taken) {
                *taken += 1;
                if seen.insert(link.to) {
                    *hidden.entry(link.index).or_default() += 1;
                    let is_visible =
                        |read: &&Read| hidden.get(&read.index).is_none_or(|&count| count == 0);
                    found.extend(
                        self.reads[link.to]
                            .iter()
                            .filter(is_visible)
                            .map(|&read| (read.index, read)),
                    );
                    path.push((link.to, 0));
                }
            } else {
                path.pop();
                if let Some(&(place, taken)) = path.last() {
                    *hidden.entry(self.links[place][taken - 1].index).or_default() -= 1;
                }
            }
        }
        // Where stores form cycles, a read that this walk found hidden may show by another way.
        let component = &self.components[self.component_at[start]];
        if component.stores >= component.classes {
            let mut flood = Flood::new(self);
            for reads in component.by_index() {
                if !found.contains_key(&reads[0].index) {
                    flood.begin();
                    flood.spread(self, start, reads[0].index);
                    let reached = reads.iter().find(|read| flood.has_reached(read.place));
                    found.extend(reached.map(|&read| (read.index, read)));
                }
            }
        }
        found.into_values().collect()
    }
}

/// A breadth-first search along the stores that leave one index alone.
pub(super) struct Flood {
    /// For each place, the last search that reached it, and the link that leads back from it.
    reached: Vec<(u32, Option<Link>)>,
    /// For each place that was reached, where its flood began.
    origins: Vec<Place>,
    search: u32,
    queue: Vec<Place>,
}

impl Flood {
    pub fn new(graph: &Graph) -> Flood {
        Flood {
            reached: vec![(0, None); graph.links.len()],
            origins: vec![0; graph.links.len()],
            search: 0,
            queue: Vec::new(),
        }
    }

    pub fn begin(&mut self) {
        self.search += 1;
    }

    pub fn has_reached(&self, place: Place) -> bool {
        self.reached[place].0 == self.search
    }

    /// Reaches all that agrees with the start at the index. Returns how many places that is.
    pub fn spread(&mut self, graph: &Graph, start: Place, index: Node) -> usize {
        self.reached[start] = (self.search, None);
        self.queue.clear();
        self.queue.push(start);
        let mut next = 0;
        while let Some(&place) = self.queue.get(next) {
            self.origins[place] = start;
            for link in &graph.links[place] {
                if link.index != index && !self.has_reached(link.to) {
                    self.reached[link.to] = (self.search, Some(Link { to: place, ..*link }));
                    self.queue.push(link.to);
                }
            }
            next += 1;
        }
        next
    }

    pub fn origin(&self, place: Place) -> Place {
        self.origins[place]
    }

    /// The links from a place that was reached back to where its flood began.
    pub fn way_back(&self, place: Place) -> impl Iterator<Item = Link> {
        std::iter::successors(self.reached[place].1, |link| self.reached[link.to].1)
    }
}
