//! A value for each class of the congruence closure.
//!
//! Classes that nothing constrains get values that no other class has, while the sort has any left.
//! Where two classes do get one value and it matters, [`super::build`] has the search decide.

use nocert_certs::{Op, Sort, SortKind, Term};
use rustc_hash::FxHashMap;

use super::{Kind, Value, Values};
use crate::engine::Core;
use crate::theory::containers::Graph;
use crate::theory::equality::Node;

/// How many values a free container tries before it settles for one that is taken.
const MAX_TRIES: u64 = 64;

pub(super) struct Classes<'a> {
    pub core: &'a Core,
    pub graph: &'a Graph,
    pub values: Values,
    /// By root.
    known: Vec<Option<Value>>,
    /// The first class that got each value.
    pub owners: FxHashMap<Value, Node>,
    /// For each sort, how many values have been tried for its free classes.
    tried: FxHashMap<Sort, u64>,
    /// For each component of the graph, the container that its classes hold where nothing is read.
    backgrounds: FxHashMap<usize, Value>,
}

impl<'a> Classes<'a> {
    pub fn new(core: &'a Core, graph: &'a Graph, values: Values) -> Classes<'a> {
        let mut known = vec![None; core.egraph.count()];
        (known[Node::TRUE.index()], known[Node::FALSE.index()]) =
            (Some(Value::TRUE), Some(Value::FALSE));
        let (owners, tried, backgrounds) = Default::default();
        Classes { core, graph, values, known, owners, tried, backgrounds }
    }

    pub fn set(&mut self, root: Node, value: Value) -> Value {
        self.known[root.index()] = Some(value);
        self.owners.entry(value).or_insert(root);
        value
    }

    pub fn is_known(&self, root: Node) -> bool {
        self.known[root.index()].is_some()
    }

    pub fn of_term(&mut self, term: Term) -> Value {
        self.of(self.core.egraph.class_of(term))
    }

    /// The value of the root's class. This recurses only on the nesting of sorts.
    pub fn of(&mut self, root: Node) -> Value {
        if let Some(value) = self.known[root.index()] {
            return value;
        }
        let sort = self.core.terms.sort(self.core.egraph.term(root));
        let value = if self.core.terms.sorts.container(sort).is_some() {
            match self.graph.definitions.of(root) {
                Some(operator) => self.computed(operator),
                None => self.container(root, sort),
            }
        } else if let Some(construct) = self.core.egraph.value(root) {
            self.constructed(construct)
        } else {
            self.fresh(sort)
        };
        self.set(root, value)
    }

    /// Gives values to the datatype classes that contain no free one, so that those can avoid them.
    pub fn fix_determined(&mut self) {
        let (egraph, terms) = (&self.core.egraph, &self.core.terms);
        for node in egraph.nodes_from(0) {
            let (term, root) = (egraph.term(node), egraph.root(node));
            let is_known = |&arg: &Term| self.is_known(egraph.class_of(arg));
            if matches!(terms.op(term), Op::Construct(_)) && terms.args(term).iter().all(is_known) {
                self.of(root);
            }
        }
    }

    fn constructed(&mut self, construct: Term) -> Value {
        let (egraph, terms) = (&self.core.egraph, &self.core.terms);
        let mut pending = vec![construct];
        loop {
            let (term, height) = (pending[pending.len() - 1], pending.len());
            for root in terms.args(term).iter().map(|&arg| egraph.class_of(arg)) {
                pending.extend(egraph.value(root).filter(|_| !self.is_known(root)));
            }
            if pending.len() > height {
                continue;
            }
            let Op::Construct(constructor) = terms.op(term) else {
                unreachable!("numbers have their values")
            };
            let fields = terms.args(term).iter().map(|&arg| self.of_term(arg)).collect();
            let value =
                self.values.intern(terms.sort(term), Kind::Constructed(constructor, fields));
            self.set(egraph.class_of(term), value);
            pending.pop();
            if pending.is_empty() {
                return value;
            }
        }
    }

    /// A value that no class has; if the sort has none left, any.
    fn fresh(&mut self, sort: Sort) -> Value {
        let sorts = &self.core.terms.sorts;
        let (size, tried) = (self.values.size(sorts, sort), self.tried.entry(sort).or_default());
        while *tried < size {
            let value = self.values.nth(sorts, sort, *tried);
            *tried += 1;
            if !self.owners.contains_key(&value) {
                return value;
            }
        }
        self.values.nth(sorts, sort, 0)
    }

    fn container(&mut self, root: Node, sort: Sort) -> Value {
        let (core, graph) = (self.core, self.graph);
        let (sorts, position) = (&core.terms.sorts, graph.component_of(root));
        let component = &graph.components[position];
        let reads = graph.contents(root).into_iter();
        let entries: Vec<_> =
            reads.map(|read| (self.of(read.index), self.of_term(read.term))).collect();
        let over = |values: &mut Values, background: Value| {
            let (default, more) = values.entries(background);
            values.map(sorts, sort, default, [&entries[..], more].concat())
        };
        if let Some(&background) = self.backgrounds.get(&position) {
            return over(&mut self.values, background);
        }
        let mut background = match component.operators.first() {
            Some(&fill) if core.terms.op(fill) == Op::Fill => {
                let element = self.of_term(core.terms.args(fill)[0]);
                self.values.map(sorts, sort, element, Vec::new())
            }
            _ => self.values.nth(sorts, sort, 0),
        };
        let mut value = over(&mut self.values, background);
        let is_array = matches!(sorts.kind(sort), SortKind::Array(..));
        if component.operators.is_empty() && (is_array || component.classes == 1) {
            let size = self.values.size(sorts, sort);
            for _ in 0..size.min(MAX_TRIES) {
                if !self.owners.contains_key(&value) {
                    break;
                }
                let tried = self.tried.entry(sort).or_default();
                *tried = (*tried + 1) % size;
                background = self.values.nth(sorts, sort, *tried);
                value = over(&mut self.values, background);
            }
        }
        self.backgrounds.insert(position, background);
        value
    }
}
