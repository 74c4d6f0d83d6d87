//! The classes as a database of applications, for E-matching and for relevancy.

use super::table::wide_signature;
use super::{Egraph, Head, Node, Shape, label};
use crate::sat::Sat;

impl Egraph {
    /// The number of a head, if a node has had it.
    #[inline]
    pub fn find_head(&self, head: Head) -> Option<u32> {
        self.heads.get(&head).copied()
    }

    /// The number of the node's head, if it is an application to some arguments.
    #[inline]
    pub fn head_of(&self, node: Node) -> Option<u32> {
        let info = &self.infos[node.index()];
        matches!(info.shape, Shape::Narrow | Shape::Wide).then_some(info.head)
    }

    #[inline]
    pub fn is_formula(&self, node: Node) -> bool {
        self.infos[node.index()].is_formula
    }

    /// Whether an application is congruent to another, which stands for both.
    #[inline]
    pub fn is_shadowed(&self, node: Node) -> bool {
        self.infos[node.index()].shadowed
    }

    #[inline]
    pub fn next_member(&self, node: Node) -> Node {
        self.classes[node.index()].next
    }

    /// About the number of members of the root's class and of their parents.
    #[inline]
    pub fn weight(&self, root: Node) -> u32 {
        self.classes[root.index()].weight
    }

    /// False if no member of the root's class has this head.
    #[inline]
    pub fn may_have_member(&self, root: Node, head: u32) -> bool {
        self.classes[root.index()].labels.members & label(head) != 0
    }

    /// False if no parent of a member of the root's class has this head.
    #[inline]
    pub fn may_have_parent(&self, root: Node, head: u32) -> bool {
        self.classes[root.index()].labels.parents & label(head) != 0
    }

    /// The nodes that have changed class on this branch, in order.
    #[inline]
    pub fn moved(&self) -> &[Node] {
        self.moved.as_deref().unwrap_or_default()
    }

    /// The two roots of the merge at this position.
    #[inline]
    pub fn merged(&self, position: usize) -> Option<[Node; 2]> {
        self.merges.get(position).map(|merge| [merge.light, merge.heavy])
    }

    /// The application of the head to members of these roots' classes, if there is one.
    #[inline]
    pub fn application(&self, head: u32, roots: &[Node]) -> Option<Node> {
        let found = match *roots {
            [first @ last] | [first, last] => self.table.probe([head, first.0, last.0], |_| true),
            _ => {
                let is_it = |node: Node| {
                    self.args(node).iter().map(|&arg| self.root(arg)).eq(roots.iter().copied())
                };
                self.table.probe(wide_signature(head, roots.iter().map(|root| root.0)), is_it)
            }
        };
        found.ok()
    }

    /// Whether the classes of two roots are known to differ.
    pub fn are_apart(&self, sat: &Sat, a: Node, b: Node) -> bool {
        let equation = self.table.probe([0, a.0.min(b.0), a.0.max(b.0)], |_| true);
        equation.is_ok_and(|equation| self.root(equation) == Node::FALSE)
            || self.are_different([a, b].map(|root| self.classes[root.index()].value))
            || self.members_apart(sat, a, b).is_some()
    }
}
