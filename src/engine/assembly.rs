//! Model-based combination: a value for each class of the congruence closure, from its theory.
//!
//! Classes that nothing constrains get values that no other class has, while the sort has any left.
//! Two classes may have one value unless a theory objects. Then the search splits on their equality.

use std::collections::hash_map::Entry;

use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, Term};
use rustc_hash::FxHashMap;

use super::{Node, Numbers, Theory, View};
use crate::formulas::{is_numeric, is_witness};
use crate::model::{Kind, Model, Symbol, Table, Value, Values};

/// What stands in the way of a model.
#[derive(Default)]
pub(crate) struct Objections {
    /// Terms that have one value and should not, or are equal and have two.
    pub clashes: Vec<(Term, Term)>,
    /// What the theory at each position wants to [amend](Theory::amend).
    pub amendments: Vec<(usize, (Term, Term))>,
}

pub(crate) struct Assembly<'a> {
    pub view: View<'a>,
    pub values: Values,
    /// The nodes that count.
    pub nodes: &'a [Node],
    /// A value that a theory keeps for some classes together, by one of their roots.
    pub notes: FxHashMap<Node, Value>,
    theories: &'a [Box<dyn Theory>],
    /// By root.
    known: Vec<Option<Value>>,
    /// The first class that got each value.
    owners: FxHashMap<Value, Node>,
    /// For each sort, how many values have been tried for its free classes.
    tried: FxHashMap<Sort, u64>,
    applications: FxHashMap<Symbol, FxHashMap<Box<[Value]>, Term>>,
    constants: Vec<(Op, Value)>,
    remembered: FxHashMap<Term, Value>,
    coincidences: Vec<(Term, Term)>,
    objections: Objections,
    auditor: usize,
}

impl<'a> Assembly<'a> {
    /// The model of an assignment that has passed all final checks.
    pub fn model(view: View, theories: &[Box<dyn Theory>]) -> Result<Model, Objections> {
        let nodes: Vec<Node> = view.nodes().collect();
        let mut known = vec![None; view.egraph.count()];
        (known[Node::TRUE.index()], known[Node::FALSE.index()]) =
            (Some(Value::TRUE), Some(Value::FALSE));
        let (notes, owners, tried, applications, constants, remembered, objections) =
            Default::default();
        let values = Values::new(view.candidate_sizes());
        let mut assembly = Assembly {
            view,
            values,
            nodes: &nodes,
            notes,
            theories,
            known,
            owners,
            tried,
            applications,
            constants,
            remembered,
            coincidences: Vec::new(),
            objections,
            auditor: 0,
        };
        assembly.take_numbers();
        if assembly.objections.clashes.is_empty() {
            for &node in &nodes {
                if view.terms.sorts.is_declared(view.terms.sort(view.egraph.term(node))) {
                    assembly.of(view.egraph.root(node));
                }
            }
            theories.iter().for_each(|theory| theory.fix_values(&mut assembly));
            for (position, theory) in theories.iter().enumerate() {
                assembly.auditor = position;
                theory.audit(&mut assembly);
            }
        }
        match assembly.objections.clashes.is_empty() && assembly.objections.amendments.is_empty() {
            true => Ok(assembly.finish()),
            false => Err(assembly.objections),
        }
    }

    /// The value that a theory has for a number or word.
    pub fn number(&self, term: Term) -> Option<RBig> {
        Numbers(self.theories).of(self.view, term)
    }

    /// Takes the values of numbers and words, and finds equal terms that a theory has not heard of.
    fn take_numbers(&mut self) {
        let (View { terms, egraph, .. }, mut own) = (self.view, FxHashMap::default());
        for &root in self.nodes.iter().filter(|&&node| egraph.root(node) == node) {
            let sort = terms.sort(egraph.term(root));
            if !is_numeric(terms, sort) {
                continue;
            }
            own.clear();
            own.shrink_to(16);
            for member in egraph.members(root) {
                if let Some(number) = self.number(egraph.term(member)) {
                    own.insert(member, self.values.intern(sort, Kind::Number(number)));
                }
            }
            let Some(&value) = own.values().next() else { continue };
            self.coincidences.extend(
                self.owners.get(&value).map(|&first| (egraph.term(first), egraph.term(root))),
            );
            self.set(root, value);
            if own.values().any(|&other| other != value) {
                let edges = egraph.members(root).filter_map(|a| Some((a, egraph.neighbour(a)?)));
                let broken = edges.filter(|(a, b)| own.get(a) != own.get(b));
                self.objections
                    .clashes
                    .extend(broken.map(|(a, b)| (egraph.term(a), egraph.term(b))));
            }
        }
    }

    pub fn set(&mut self, root: Node, value: Value) -> Value {
        self.known[root.index()] = Some(value);
        self.owners.entry(value).or_insert(root);
        value
    }

    pub fn is_known(&self, root: Node) -> bool {
        self.known[root.index()].is_some()
    }

    pub fn is_taken(&self, value: Value) -> bool {
        self.owners.contains_key(&value)
    }

    pub fn of_term(&mut self, term: Term) -> Value {
        self.of(self.view.egraph.class_of(term))
    }

    /// The value of the root's class. This recurses only on the nesting of sorts.
    pub fn of(&mut self, root: Node) -> Value {
        if let Some(value) = self.known[root.index()] {
            return value;
        }
        let given = self.theories.iter().find_map(|theory| theory.interpret(self, root));
        let value =
            given.unwrap_or_else(|| self.fresh(self.view.terms.sort(self.view.egraph.term(root))));
        self.set(root, value)
    }

    /// The next value of the sort in turn, going round if it has no more.
    pub fn next_value(&mut self, sort: Sort) -> Value {
        let (sorts, tried) = (&self.view.terms.sorts, self.tried.entry(sort).or_default());
        *tried += 1;
        let position = (*tried - 1) % self.values.size(sorts, sort);
        self.values.nth(sorts, sort, position)
    }

    /// A value that no class has; if the sort has none left, any.
    fn fresh(&mut self, sort: Sort) -> Value {
        let sorts = &self.view.terms.sorts;
        while self.tried.get(&sort).is_none_or(|&tried| tried < self.values.size(sorts, sort)) {
            let value = self.next_value(sort);
            if !self.is_taken(value) {
                return value;
            }
        }
        self.values.nth(sorts, sort, 0)
    }

    /// Enters an application in its symbol's table, or objects to arguments that it tells apart.
    pub fn tabulate(&mut self, symbol: Symbol, term: Term) {
        let View { terms, egraph, .. } = self.view;
        let key = terms.args(term).iter().map(|&arg| self.of_term(arg)).collect();
        let other = *self.applications.entry(symbol).or_default().entry(key).or_insert(term);
        if self.of_term(other) != self.of_term(term) {
            let pairs = terms.args(term).iter().copied().zip(terms.args(other).iter().copied());
            self.objections
                .clashes
                .extend(pairs.filter(|&(a, b)| egraph.class_of(a) != egraph.class_of(b)));
        }
    }

    /// Gives a value to a declared constant that has no class.
    pub fn assign(&mut self, constant: Op, value: Value) {
        self.constants.push((constant, value));
    }

    /// Has the model keep the value of the term's class, as [`Model::supposed`].
    pub fn remember(&mut self, term: Term) {
        let value = self.of_term(term);
        self.remembered.insert(term, value);
    }

    /// Objects if two of the terms have one value and not one class.
    pub fn keep_apart(&mut self, terms: impl IntoIterator<Item = Term>) {
        let (egraph, mut seen) = (self.view.egraph, FxHashMap::default());
        for term in terms {
            match seen.entry(self.of_term(term)) {
                Entry::Vacant(place) => _ = place.insert(term),
                Entry::Occupied(first)
                    if egraph.class_of(*first.get()) == egraph.class_of(term) => {}
                Entry::Occupied(first) => self.objections.clashes.push((*first.get(), term)),
            }
        }
    }

    pub fn has_clashes(&self) -> bool {
        !self.objections.clashes.is_empty()
    }

    /// Has the theory that is auditing called back, in place of a model.
    pub fn object(&mut self, objection: (Term, Term)) {
        self.objections.amendments.push((self.auditor, objection));
    }

    fn finish(mut self) -> Model {
        let View { terms, egraph, .. } = self.view;
        let mut tables = FxHashMap::default();
        for (symbol, rows) in std::mem::take(&mut self.applications) {
            tables.insert(
                symbol,
                Table::new(rows.into_iter().map(|(key, term)| (key, self.of_term(term))).collect()),
            );
        }
        for &(op, value) in &self.constants {
            tables.entry((op, None)).or_insert(Table { default: Some(value), ..Table::default() });
        }
        // A witness has no other value, and a read's would take its whole container to work out.
        let is_kept = |&term: &Term| match terms.op(term) {
            _ if term.is_negated() => false,
            Op::Select => terms.sorts.container(terms.sort(term)).is_none(),
            op => is_witness(op),
        };
        let kept = self.nodes.iter().map(|&node| egraph.term(node)).filter(is_kept);
        let known = kept.map(|term| (term, self.of_term(term))).collect();
        let oldest = |root| egraph.members(root).map(|member| egraph.term(member)).min();
        let names =
            self.owners.iter().filter_map(|(&value, &root)| Some((value, oldest(root)?))).collect();
        let mut model = Model::new(self.values, tables, names, known, self.remembered);
        model.coincidences = self.coincidences;
        model
    }
}
