//! The relevant classes as a partial structure, in which an instance can be seen to be true or false
//! before it is made.

use nocert_certs::{Op, Sort, Term};

use crate::engine::{Node, View};
use crate::theory::quantifiers::program::{Domain, Step, Structure};

pub(super) struct Known<'a> {
    pub view: View<'a>,
    /// The work done, and how much there is time for.
    pub steps: u64,
    pub end: u64,
}

impl Known<'_> {
    #[inline]
    pub fn class(&self, node: Node) -> Option<Node> {
        let (egraph, root) = (self.view.egraph, self.view.egraph.root(node));
        let is_open = egraph.is_formula(node) && root > Node::FALSE;
        (!is_open && (node <= Node::FALSE || self.view.relevancy.counts(egraph.term(node))))
            .then_some(root)
    }
}

impl Structure for Known<'_> {
    type Value = Node;
    const TRUE: Node = Node::TRUE;
    const FALSE: Node = Node::FALSE;

    fn ground(&mut self, term: Term) -> Option<Node> {
        match self.view.value(term) {
            Some(holds) => self.view.relevancy.counts(term).then_some(Self::truth(holds)),
            None => self.class(self.view.egraph.node(term)?),
        }
    }

    #[inline]
    fn apply(&mut self, step: &Step, args: &[Node]) -> Option<Node> {
        let View { terms, egraph, .. } = self.view;
        match (step.op, args) {
            (Op::Equal, &[a, b]) => self.view.are_apart(a, b).then_some(Node::FALSE),
            (_, []) => None,
            _ => self.class(
                egraph
                    .application(egraph.find_head(crate::engine::head(terms, step.term))?, args)?,
            ),
        }
    }

    fn domain(&mut self, _: Sort) -> Domain<Node> {
        [None].into()
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> bool {
        self.steps += steps;
        self.steps < self.end
    }
}
