//! The values of sets and multisets that an operator defines, and where other operators disagree.

use nocert_certs::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Value;
use super::classes::Classes;
use crate::theory::containers::operand_classes;
use crate::theory::equality::Node;

impl Classes<'_> {
    /// What the operator makes of the values of its operands.
    pub(super) fn computed(&mut self, operator: Term) -> Value {
        let (core, definitions) = (self.core, &self.graph.definitions);
        let mut pending = vec![operator];
        loop {
            let (term, height) = (pending[pending.len() - 1], pending.len());
            if height > 1 && self.is_known(core.egraph.class_of(term)) {
                pending.pop();
                continue;
            }
            let leaves = self.leaves(term);
            let unknown = leaves.iter().filter(|&&leaf| !self.is_known(leaf));
            pending.extend(unknown.filter_map(|&leaf| definitions.of(leaf)));
            if pending.len() > height {
                continue;
            }
            let (op, sort) = (core.terms.op(term), core.terms.sort(term));
            let mut parts: Vec<Value> = match op {
                Op::Singleton => core.terms.args(term).iter().map(|&a| self.of_term(a)).collect(),
                _ => leaves.into_iter().map(|leaf| self.of(leaf)).collect(),
            };
            let mut apply = |args: &[Value]| self.values.container(&core.terms, op, sort, args);
            while parts.len() > 2 {
                let joined = |pair: &[Value]| if let [odd] = *pair { odd } else { apply(pair) };
                parts = parts.chunks(2).map(joined).collect();
            }
            let value = apply(&parts);
            if height == 1 {
                return value;
            }
            self.set(core.egraph.class_of(term), value);
            pending.pop();
        }
    }

    /// The operands. Nested unions count as one, so that the values between them are never built.
    fn leaves(&self, operator: Term) -> Vec<Node> {
        let (core, op) = (self.core, self.core.terms.op(operator));
        let mut pending: Vec<Node> = operand_classes(core, operator).collect();
        if !matches!(op, Op::Union | Op::BagSum) {
            return pending;
        }
        let (mut leaves, mut opened) = (Vec::new(), FxHashSet::default());
        while let Some(root) = pending.pop() {
            match self.graph.definitions.of(root).filter(|&inner| core.terms.op(inner) == op) {
                Some(inner) if !self.is_known(root) && opened.insert(root) => {
                    pending.extend(operand_classes(core, inner))
                }
                _ => leaves.push(root),
            }
        }
        leaves
    }

    /// Each operator whose class has another value than it computes, with each index where so.
    pub(super) fn disagreements(&mut self) -> Vec<(Term, Term)> {
        let (core, graph, mut found) = (self.core, self.graph, Vec::new());
        for component in graph.components.iter().filter(|component| component.is_read_on_demand) {
            let indices = component.by_index().map(|reads| core.terms.args(reads[0].term)[1]);
            let indices: FxHashMap<Value, Term> = indices.map(|i| (self.of_term(i), i)).collect();
            for &operator in &component.operators {
                if graph.definitions.of(core.egraph.class_of(operator)) == Some(operator) {
                    continue;
                }
                let (a, b, values) =
                    (self.of_term(operator), self.computed(operator), &self.values);
                let keys = [a, b].into_iter().flat_map(|map| values.entries(map).1).map(|e| e.0);
                let differing = keys.filter(|&key| values.select(a, key) != values.select(b, key));
                found.extend(differing.map(|key| (operator, indices[&key])));
            }
        }
        found
    }
}
