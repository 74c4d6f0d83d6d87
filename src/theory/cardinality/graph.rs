//! The classes of one sort as a graph, with an edge between two that are known to differ.

use nocert_certs::{Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::engine::{Node, View};
use crate::formulas::is_application;

pub(super) struct Graph {
    /// The oldest term of each class that has one without `@element`.
    pub terms: Vec<Term>,
    pub neighbours: Vec<Vec<u32>>,
    /// How many applications have each class as an argument. Those may hide further edges.
    uses: Vec<usize>,
    pub vertices: FxHashMap<Node, u32>,
    /// A term of each other class.
    pub unlisted: Vec<Term>,
}

impl Graph {
    pub fn new(view: View, sort: Sort) -> Graph {
        let (egraph, terms) = (view.egraph, view.terms);
        let (neighbours, vertices, unlisted) = Default::default();
        let mut graph =
            Graph { terms: Vec::new(), uses: Vec::new(), neighbours, vertices, unlisted };
        for root in
            view.nodes().filter(|&n| egraph.root(n) == n && terms.sort(egraph.term(n)) == sort)
        {
            let members = egraph.members(root).map(|member| egraph.term(member));
            match members.map(|term| (terms.contents(term).element, term)).min() {
                Some((false, term)) => {
                    let vertex = graph.terms.len() as u32;
                    graph.vertices.extend(egraph.members(root).map(|member| (member, vertex)));
                    graph.terms.push(term);
                    let parents = egraph.members(root).flat_map(|member| egraph.parents(member));
                    graph.uses.push(
                        parents
                            .filter(|&parent| terms.op(egraph.term(parent)) != Op::Equal)
                            .count(),
                    );
                }
                other => graph.unlisted.extend(other.map(|(_, term)| term)),
            }
        }
        graph.neighbours.resize(graph.terms.len(), Vec::new());
        let mut apart: Vec<(Node, Node)> = vec![(Node::TRUE, Node::FALSE)];
        for formula in egraph.members(Node::FALSE).map(|node| egraph.term(node)) {
            if let Some(&[a, b]) = terms.args_of(Op::Equal, formula)
                && let (Some(a), Some(b)) = (egraph.node(a), egraph.node(b))
            {
                apart.push((egraph.root(a), egraph.root(b)));
            }
        }
        for args in view
            .wide_distincts()
            .map(|d| terms.args(d))
            .filter(|args| args.len() <= view.tuning.cardinality.max_distinct)
        {
            for (at, &a) in args.iter().enumerate() {
                apart.extend(args[..at].iter().map(|&b| (egraph.class_of(a), egraph.class_of(b))));
            }
        }
        for (a, b) in close_under_arguments(view, apart) {
            if let (Some(&a), Some(&b)) = (graph.vertices.get(&a), graph.vertices.get(&b)) {
                graph.neighbours[a as usize].push(b);
                graph.neighbours[b as usize].push(a);
            }
        }
        graph
    }

    pub fn terms_of(&self, vertices: &[u32]) -> Vec<Term> {
        vertices.iter().map(|&vertex| self.terms[vertex as usize]).collect()
    }

    pub fn edges(&self) -> usize {
        self.neighbours.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// The vertices, beginning with these, each then having as many neighbours before it as can be.
    pub fn order_from(&self, first: &[u32]) -> Vec<u32> {
        let count = self.terms.len();
        let (mut before, mut placed, mut order) =
            (vec![0u32; count], vec![false; count], Vec::new());
        let key = |before: u32, v: u32| {
            (before, self.neighbours[v as usize].len(), self.uses[v as usize], std::cmp::Reverse(v))
        };
        let mut heap: std::collections::BinaryHeap<_> =
            (0..count as u32).map(|v| key(0, v)).collect();
        while let Some(vertex) =
            first.get(order.len()).copied().or_else(|| heap.pop().map(|key| key.3.0))
        {
            if !std::mem::replace(&mut placed[vertex as usize], true) {
                order.push(vertex);
                for &other in self.neighbours[vertex as usize]
                    .iter()
                    .filter(|&&other| !placed[other as usize])
                {
                    before[other as usize] += 1;
                    heap.push(key(before[other as usize], other));
                }
            }
        }
        order
    }
}

/// The pairs, each once, and those that follow: if `f(a, c)` and `f(b, c)` differ, so do `a` and `b`.
fn close_under_arguments(view: View, mut pending: Vec<(Node, Node)>) -> Vec<(Node, Node)> {
    let (egraph, terms, tuning) = (view.egraph, view.terms, &view.tuning.cardinality);
    let mut applications: FxHashMap<Node, Vec<Term>> = FxHashMap::default();
    for node in view.nodes() {
        let term = egraph.term(node);
        if is_application(terms.op(term)) && !term.is_negated() && !terms.args(term).is_empty() {
            applications.entry(egraph.root(node)).or_default().push(term);
        }
    }
    let (mut seen, mut pairs) = (FxHashSet::default(), Vec::new());
    while let Some((a, b)) = pending.pop() {
        if a == b || !seen.insert((a.min(b), a.max(b))) {
            continue;
        }
        pairs.push((a, b));
        let (Some(left), Some(right)) = (applications.get(&a), applications.get(&b)) else {
            continue;
        };
        let most = if a.min(b) == Node::TRUE { tuning.max_formula_pairs } else { tuning.max_pairs };
        let mut others: FxHashMap<_, Vec<Node>> = FxHashMap::default();
        for (context, argument) in right.iter().take(most).flat_map(|&term| contexts(view, term)) {
            others.entry(context).or_default().push(argument);
        }
        let opposed = left.iter().take(most).flat_map(|&term| contexts(view, term)).flat_map(
            |(context, a)| others.get(&context).into_iter().flatten().map(move |&b| (a, b)),
        );
        pending.extend(opposed.take(most));
    }
    pairs
}

/// The class of each argument, and the application with a hole in its place.
fn contexts(view: View, term: Term) -> impl Iterator<Item = ((Op, SmallVec<[Node; 4]>), Node)> {
    let args = view.terms.args(term);
    (0..args.len()).map(move |hole| {
        let mut classes: SmallVec<_> = args.iter().map(|&arg| view.egraph.class_of(arg)).collect();
        let argument = std::mem::replace(&mut classes[hole], Node::NONE);
        ((view.terms.op(term), classes), argument)
    })
}
