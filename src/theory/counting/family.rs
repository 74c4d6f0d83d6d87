//! The sets or multisets that operators and equations connect to a counted one.

use std::collections::BTreeMap;

use nocert_certs::{Op, SortKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::certify::containers::{operands, select};
use crate::engine::{Lemmas, Node, View};
use crate::scoped::ScopedSet;

#[derive(Default)]
pub(super) struct Family {
    /// The containers whose counts matter, oldest first.
    pub counted: Vec<Term>,
    /// The terms that apply an operator.
    pub operators: Vec<Term>,
    /// The terms at which a member is read, oldest first, but for the samples of regions.
    pub named: Vec<Term>,
    /// The classes by their roots, each with one of its terms.
    pub classes: BTreeMap<Node, Term>,
    /// A read for the roots of a container and an index.
    pub reads: FxHashMap<(Node, Node), Term>,
    /// The sample of each region that the model fills, and how many elements it has.
    pub regions: Vec<(Term, u64)>,
    /// The root of each index that has a read.
    pub roots: FxHashMap<Term, Node>,
}

impl Family {
    pub fn all(view: View, counts: &[Term], samples: &ScopedSet<Term>) -> Vec<Family> {
        let View { terms, egraph, .. } = view;
        let is_member = |term: Term| {
            matches!(terms.sorts.kind(terms.sort(term)), SortKind::Set(_) | SortKind::Bag(_))
        };
        let mut neighbours: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
        // The containers of each class, its reads, and its counts.
        let mut about: FxHashMap<Node, Vec<Term>> = FxHashMap::default();
        let (counts, mut starts) = (FxHashSet::from_iter(counts), Vec::new());
        for term in view.unnegated_terms() {
            let (op, args) = (terms.op(term), terms.args(term));
            if is_member(term) {
                let here = egraph.class_of(term);
                about.entry(here).or_default().push(term);
                for &operand in operands(op, args).unwrap_or_default() {
                    neighbours.entry(here).or_default().push(egraph.class_of(operand));
                    neighbours.entry(egraph.class_of(operand)).or_default().push(here);
                }
            } else if counts.contains(&term) || (op == Op::Select && is_member(args[0])) {
                about.entry(egraph.class_of(args[0])).or_default().push(term);
                starts.extend((op == Op::Cardinality).then(|| egraph.class_of(args[0])));
            }
        }
        let mut families = Vec::new();
        for start in starts {
            let (mut family, mut pending) = (Family::default(), vec![start]);
            while let Some(root) = pending.pop() {
                for term in about.remove(&root).unwrap_or_default() {
                    family.enter(view, samples, root, term);
                }
                pending.extend(neighbours.remove(&root).unwrap_or_default());
            }
            for list in [&mut family.counted, &mut family.named, &mut family.operators] {
                list.sort_unstable();
                list.dedup();
            }
            families.extend((!family.counted.is_empty()).then_some(family));
        }
        families
    }

    fn enter(&mut self, view: View, samples: &ScopedSet<Term>, root: Node, term: Term) {
        match (view.terms.op(term), view.terms.args(term)) {
            (Op::Cardinality, &[container]) => self.counted.push(container),
            (Op::Select, &[_, index]) if view.egraph.class_of(term) != root => {
                self.named.extend((!samples.contains(&index.atom())).then_some(index));
                self.roots.insert(index, view.egraph.class_of(index));
                self.reads.insert((root, view.egraph.class_of(index)), term);
            }
            (op, args) => {
                self.classes.entry(root).or_insert(term);
                self.operators.extend(operands(op, args).map(|_| term));
                self.named.extend(args.first().filter(|_| op == Op::Singleton));
            }
        }
    }

    /// The elements of its singletons.
    pub fn singled(&self, view: View) -> Vec<Term> {
        let element = |&operator: &Term| Some(view.terms.args_of(Op::Singleton, operator)?[0]);
        self.operators.iter().filter_map(element).collect()
    }

    /// Has the search decide what each class holds at each index that a model needs. Without an
    /// operator there is one class, and any answer will do.
    pub fn complete_reads(&self, lemmas: &mut Lemmas) {
        let samples = self.regions.iter().map(|region| &region.0);
        for &index in self.named.iter().chain(samples).filter(|_| !self.operators.is_empty()) {
            if lemmas.monitor.is_stopped() {
                return;
            }
            let place = self.roots.get(&index);
            for (&root, &container) in &self.classes {
                if place.is_none_or(|&place| !self.reads.contains_key(&(root, place))) {
                    let read = select(lemmas.terms, container, index);
                    lemmas.share(read);
                    lemmas.demand(read);
                }
            }
        }
    }
}
