//! The words and formulas of the problem as a graph, with a value for each.
//!
//! A leaf is whatever this theory does not interpret: a declared constant, an application, an atom
//! of another theory. A leaf that the premises define has its definition as its one argument, so
//! everything that walks the graph substitutes it.

use std::ops::Index;

use dashu_int::UBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::certify::Equation;
use crate::numbers::words;
use crate::scoped::{Scoped, ScopedMap, ScopedVec};

/// A position in the graph. Arguments come before the nodes that have them.
pub(super) type NodeId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Leaf,
    Constant,
    Defined,
    /// A negated formula.
    Not,
    Operator(Op),
}

pub(super) struct Node {
    pub term: Term,
    pub kind: Kind,
    pub args: SmallVec<[NodeId; 3]>,
    /// 1 for a formula.
    pub width: u32,
    /// Whether an operator looks at its bits, and not only at its value as a polynomial.
    pub is_taken_apart: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: ScopedVec<Node>,
    /// The value of each node. A formula is 0 or 1.
    pub values: Vec<UBig>,
    pub leaves: ScopedVec<NodeId>,
    /// By left side. One that would close a cycle is dropped when its leaf joins the graph.
    pub definitions: ScopedMap<Term, Equation>,
    ids: FxHashMap<Term, NodeId>,
}

impl Scoped for Graph {
    fn open_scope(&mut self) {
        let Graph { nodes, leaves, definitions, .. } = self;
        [nodes as &mut dyn Scoped, leaves, definitions].into_iter().for_each(Scoped::open_scope);
    }

    fn close_scope(&mut self) {
        let Graph { nodes, leaves, definitions, ids, values } = self;
        nodes[nodes.outer_len()..].iter().for_each(|node| _ = ids.remove(&node.term));
        values.truncate(nodes.outer_len());
        [nodes as &mut dyn Scoped, leaves, definitions].into_iter().for_each(Scoped::close_scope);
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}

/// How the term counts, if it has no definition.
pub(super) fn kind(terms: &Terms, term: Term) -> Kind {
    let is_ours = |term| terms.sort(term) == BOOL || terms.sorts.width(terms.sort(term)).is_some();
    match terms.op(term) {
        _ if term.is_negated() => Kind::Not,
        Op::True | Op::Number(_) => Kind::Constant,
        Op::Equal if !is_ours(terms.args(term)[0]) => Kind::Leaf,
        op @ (Op::And | Op::Equal | Op::Ite | Op::Bit(_) | Op::BvUlt)
        | op @ (Op::Concat | Op::Extract(..) | Op::BvNot | Op::BvAnd | Op::BvOr | Op::BvXor)
        | op @ (Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvUdiv | Op::BvUrem)
        | op @ (Op::BvShl | Op::BvLshr | Op::BvAshr) => Kind::Operator(op),
        _ => Kind::Leaf,
    }
}

impl Graph {
    pub fn find(&self, term: Term) -> Option<NodeId> {
        self.ids.get(&term).copied()
    }

    /// Adds a word or formula with all that it depends on. New leaves are zero.
    pub fn add(&mut self, terms: &Terms, root: Term) -> NodeId {
        let mut pending = SmallVec::<[(Term, bool); 16]>::from_slice(&[(root, false)]);
        let mut expanding = FxHashSet::default();
        while let Some((term, has_arguments)) = pending.pop() {
            if self.ids.contains_key(&term) {
                continue;
            }
            let mut kind = kind(terms, term);
            let mut args = SmallVec::<[Term; 3]>::new();
            match kind {
                Kind::Not => args.push(!term),
                Kind::Operator(_) => args.extend_from_slice(terms.args(term)),
                Kind::Leaf => match self.definitions.get(&term) {
                    Some(definition) if has_arguments || expanding.insert(term) => {
                        kind = Kind::Defined;
                        args.push(definition.right);
                    }
                    _ => self.definitions.remove(&term),
                },
                Kind::Constant | Kind::Defined => {}
            }
            if has_arguments || args.is_empty() {
                self.push(terms, term, kind, &args);
            } else {
                pending.push((term, true));
                pending.extend(args.into_iter().rev().map(|arg| (arg, false)));
            }
        }
        self.ids[&root]
    }

    fn push(&mut self, terms: &Terms, term: Term, kind: Kind, args: &[Term]) {
        let args: SmallVec<[NodeId; 3]> = args.iter().map(|arg| self.ids[arg]).collect();
        let id = self.nodes.len();
        let width = terms.sorts.width(terms.sort(term)).unwrap_or(1);
        if matches!(kind, Kind::Operator(op) if op != Op::Equal && !super::ring::is_polynomial(op))
        {
            args.iter().for_each(|&arg| self.nodes[arg].is_taken_apart = true);
        }
        self.nodes.push(Node { term, kind, args, width, is_taken_apart: false });
        self.ids.insert(term, id);
        self.values.push(words::constant(terms, term).unwrap_or_else(|| (term == TRUE).into()));
        self.values[id] = self.evaluate(id);
        debug_assert!(self.values[id] <= words::ones(width), "a value fits its word");
        if kind == Kind::Leaf {
            self.leaves.push(id);
        }
    }

    /// The node that a defined leaf stands for; any other node stands for itself.
    pub fn resolve(&self, mut id: NodeId) -> NodeId {
        while self[id].kind == Kind::Defined {
            id = self[id].args[0];
        }
        id
    }

    pub fn holds(&self, formula: NodeId) -> bool {
        !self.values[formula].is_zero()
    }

    /// What the node's value should be, given those of its arguments.
    pub fn evaluate(&self, id: NodeId) -> UBig {
        let Node { kind, ref args, .. } = self[id];
        let arg = |position: usize| &self.values[args[position]];
        match kind {
            Kind::Leaf | Kind::Constant => self.values[id].clone(),
            Kind::Defined => arg(0).clone(),
            Kind::Not => arg(0).is_zero().into(),
            Kind::Operator(Op::And) => args.iter().all(|&arg| self.holds(arg)).into(),
            Kind::Operator(Op::Ite) => arg(if self.holds(args[0]) { 1 } else { 2 }).clone(),
            Kind::Operator(op) => {
                let last = args.len() - 1;
                words::evaluate(op, arg(0), arg(last), self[args[last]].width)
            }
        }
    }

    /// Brings the values in line with those of the leaves.
    pub fn evaluate_all(&mut self) {
        for id in 0..self.nodes.len() {
            self.values[id] = self.evaluate(id);
        }
    }
}
