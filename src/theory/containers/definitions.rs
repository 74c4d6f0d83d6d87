//! Sets and multisets that are too many to read each at every index of the others.
//!
//! One operator of each class defines it, and a model computes the class from that operator's
//! operands. So a read only has to go down, to the classes that no operator defines. The other
//! operators of a class are read where a candidate model shows them to disagree with it.

use nocert_certs::Term;
use rustc_hash::FxHashMap;

use super::operands;
use crate::engine::{Node, View};

#[derive(Default)]
pub(super) struct Definitions {
    /// By root, as is the next.
    operators: FxHashMap<Node, Vec<Term>>,
    /// No class is defined through itself. One that would have to be has no definition.
    defining: FxHashMap<Node, Option<Term>>,
}

impl Definitions {
    /// Adds the operators of one component.
    pub(super) fn add(&mut self, view: View, operators: &[Term]) {
        let class = |term: Term| view.egraph.class_of(term);
        for &operator in operators {
            self.operators.entry(class(operator)).or_default().push(operator);
        }
        let mut waiting: FxHashMap<Node, Vec<Term>> = FxHashMap::default();
        let (mut pending, mut all) =
            (Vec::from_iter(operators.iter().rev().copied()), operators.iter());
        loop {
            let (root, definition) = match pending.pop() {
                Some(operator) => {
                    let is_open = |root: &Node| {
                        self.operators.contains_key(root) && !self.defining.contains_key(root)
                    };
                    if let Some(open) = operand_classes(view, operator).find(is_open) {
                        waiting.entry(open).or_default().push(operator);
                        continue;
                    }
                    (class(operator), Some(operator))
                }
                None => match all.find(|&&term| !self.defining.contains_key(&class(term))) {
                    Some(&in_cycle) => (class(in_cycle), None),
                    None => return,
                },
            };
            self.defining.entry(root).or_insert(definition);
            pending.extend(waiting.remove(&root).unwrap_or_default());
        }
    }

    pub(super) fn operators(&self, root: Node) -> &[Term] {
        self.operators.get(&root).map_or(&[], Vec::as_slice)
    }

    pub fn of(&self, root: Node) -> Option<Term> {
        self.defining.get(&root).copied().flatten()
    }
}

pub(super) fn operand_classes(view: View, operator: Term) -> impl Iterator<Item = Node> {
    let all = operands(view.terms.op(operator), view.terms.args(operator)).unwrap_or_default();
    all.iter().map(|&operand| view.egraph.class_of(operand))
}
