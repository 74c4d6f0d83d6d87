//! The value of each class of containers: what is read of it, over a background that connected
//! classes share; or what its defining operator makes of its operands.

use nocert_certs::{Op, Sort, SortKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::operand_classes;
use super::graph::Graph;
use crate::engine::{Assembly, Node, View};
use crate::model::{Value, Values};

impl Graph {
    pub(super) fn value(&self, assembly: &mut Assembly, root: Node) -> Value {
        match self.definitions.of(root) {
            Some(operator) => self.computed(assembly, operator),
            None => self.as_read(
                assembly,
                root,
                assembly.view.terms.sort(assembly.view.egraph.term(root)),
            ),
        }
    }

    fn as_read(&self, assembly: &mut Assembly, root: Node, sort: Sort) -> Value {
        let (terms, component) = (assembly.view.terms, &self.components[self.component_of(root)]);
        let (sorts, key) = (&terms.sorts, component.root.unwrap_or(root));
        let reads = self.contents(root).into_iter();
        let entries: Vec<_> = reads
            .map(|read| (assembly.of(read.index), assembly.of_term(read.held(terms))))
            .collect();
        let over = |values: &mut Values, background: Value| {
            let (default, more) = values.entries(background);
            values.map(sorts, sort, default, [&entries[..], more].concat())
        };
        if let Some(&background) = assembly.notes.get(&key) {
            return over(&mut assembly.values, background);
        }
        let mut background = match component.operators.first() {
            Some(&fill) if terms.op(fill) == Op::Fill => {
                let element = assembly.of_term(terms.args(fill)[0]);
                assembly.values.map(sorts, sort, element, Vec::new())
            }
            _ => assembly.values.nth(sorts, sort, 0),
        };
        let mut value = over(&mut assembly.values, background);
        let is_array = matches!(sorts.kind(sort), SortKind::Array(..));
        if component.operators.is_empty() && (is_array || component.classes == 1) {
            for _ in
                0..assembly.values.size(sorts, sort).min(assembly.view.tuning.containers.max_tries)
            {
                if !assembly.is_taken(value) {
                    break;
                }
                background = assembly.next_value(sort);
                value = over(&mut assembly.values, background);
            }
        }
        assembly.notes.insert(key, background);
        value
    }

    /// What the operator makes of the values of its operands.
    fn computed(&self, assembly: &mut Assembly, operator: Term) -> Value {
        let (View { terms, egraph, .. }, mut pending) = (assembly.view, vec![operator]);
        loop {
            let (term, height) = (pending[pending.len() - 1], pending.len());
            if height > 1 && assembly.is_known(egraph.class_of(term)) {
                pending.pop();
                continue;
            }
            let leaves = self.leaves(assembly, term);
            let unknown = leaves.iter().filter(|&&leaf| !assembly.is_known(leaf));
            pending.extend(unknown.filter_map(|&leaf| self.definitions.of(leaf)));
            if pending.len() > height {
                continue;
            }
            let (op, sort) = (terms.op(term), terms.sort(term));
            let mut parts: Vec<Value> = match op {
                Op::Singleton => {
                    terms.args(term).iter().map(|&arg| assembly.of_term(arg)).collect()
                }
                _ => leaves.into_iter().map(|leaf| assembly.of(leaf)).collect(),
            };
            let mut apply = |args: &[Value]| assembly.values.container(terms, op, sort, args);
            while parts.len() > 2 {
                let joined = |pair: &[Value]| if let [odd] = *pair { odd } else { apply(pair) };
                parts = parts.chunks(2).map(joined).collect();
            }
            let value = apply(&parts);
            if height == 1 {
                return value;
            }
            assembly.set(egraph.class_of(term), value);
            pending.pop();
        }
    }

    /// The operands. Nested unions count as one, so that the values between them are never built.
    fn leaves(&self, assembly: &Assembly, operator: Term) -> Vec<Node> {
        let (view, op) = (assembly.view, assembly.view.terms.op(operator));
        let mut pending: Vec<Node> = operand_classes(view, operator).collect();
        if !matches!(op, Op::Union | Op::BagSum) {
            return pending;
        }
        let (mut leaves, mut opened) = (Vec::new(), FxHashSet::default());
        while let Some(root) = pending.pop() {
            match self.definitions.of(root).filter(|&inner| view.terms.op(inner) == op) {
                Some(inner) if !assembly.is_known(root) && opened.insert(root) => {
                    pending.extend(operand_classes(view, inner))
                }
                _ => leaves.push(root),
            }
        }
        leaves
    }

    /// Objects to each operator whose class has another value than it computes, at each such index.
    pub(super) fn find_disagreements(&self, assembly: &mut Assembly) {
        let View { terms, egraph, .. } = assembly.view;
        for component in self.components.iter().filter(|component| component.is_read_on_demand) {
            let indices = component.by_index().map(|reads| terms.args(reads[0].term)[1]);
            let indices: FxHashMap<Value, Term> =
                indices.map(|index| (assembly.of_term(index), index)).collect();
            for &operator in &component.operators {
                if self.definitions.of(egraph.class_of(operator)) == Some(operator) {
                    continue;
                }
                let (a, b) = (assembly.of_term(operator), self.computed(assembly, operator));
                if assembly.view.monitor.is_stopped() {
                    return;
                }
                let values = &assembly.values;
                let keys =
                    [a, b].into_iter().flat_map(|map| values.entries(map).1).map(|entry| entry.0);
                let differing: Vec<Value> =
                    keys.filter(|&key| values.select(a, key) != values.select(b, key)).collect();
                differing.iter().for_each(|key| assembly.object((operator, indices[key])));
            }
        }
    }
}
