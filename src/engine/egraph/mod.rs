//! A backtrackable congruence closure with explanations, after Nieuwenhuis and Oliveras.
//!
//! Equations are nodes too, and formulas join the class of `true` or of `false`. So congruence also
//! propagates disequalities. Each node lists its own parents, and a merge walks the members of the
//! lighter class, which lets nodes be added at any decision level.

mod explain;
mod lookup;
mod merge;
mod table;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, REAL, TRUE, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use explain::{Edge, Explainer, Why};
use table::Table;

use crate::formulas::is_application;
use crate::scoped::Scoped;

/// The position of the congruence closure among the theories that explain literals.
pub(crate) const EQUALITY: u8 = u8::MAX;

/// A term in the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(u32);

impl Node {
    pub const NONE: Node = Node(u32::MAX);
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// A term whose arguments, if it has any, are not the business of congruence.
    Leaf,
    /// An application to one argument, which is held twice, or to two.
    Narrow,
    /// An application to more. In place of the arguments stand their bounds in `wide_args`.
    Wide,
    Equation,
    /// One argument of a `distinct`, and its position. Two of them must never be congruent.
    Member,
}

#[derive(Clone, Copy)]
struct Info {
    term: Term,
    /// The number of its [`Head`].
    head: u32,
    args: [Node; 2],
    shape: Shape,
    is_formula: bool,
    /// Whether it is a number, so that arithmetic should hear of its congruences at once.
    is_number: bool,
    /// Whether it needs no entry in the table, because a congruent node has one or it is decided.
    shadowed: bool,
}

/// What is known of a class. All but `next` counts only at the root.
#[derive(Clone, Copy)]
struct Class {
    /// The next member, in a ring.
    next: Node,
    /// The number of members and of their parents: the cost of merging the class into another.
    weight: u32,
    /// A member that is a constant or applies a constructor.
    value: Node,
    /// A bit for each of the first few wide `distinct`s that has an argument in the class.
    distincts: u32,
    labels: Labels,
}

/// Approximate sets of heads: those of the members of a class, and those of their parents.
#[derive(Clone, Copy, Default)]
struct Labels {
    members: u32,
    parents: u32,
}

fn label(head: u32) -> u32 {
    1 << (head % u32::BITS)
}

/// A merge of the class of `light` into that of `heavy`, by an edge between `ends`.
struct Merge {
    light: Node,
    heavy: Node,
    ends: [Node; 2],
    /// The bits that the heavy class had.
    distincts: u32,
    labels: Labels,
}

/// The lengths of the undo stacks when a level began.
#[derive(Clone, Copy)]
struct Level {
    merges: usize,
    shadowed: usize,
    attached: usize,
    entries: usize,
    moved: usize,
}

pub(crate) struct Egraph {
    /// By term, negations included.
    by_term: Vec<Node>,
    /// Those that stand for terms.
    nodes: Vec<Node>,
    infos: Vec<Info>,
    roots: Vec<Node>,
    classes: Vec<Class>,
    parents: Vec<SmallVec<[Node; 4]>>,
    wide_args: Vec<Node>,
    heads: FxHashMap<Head, u32>,
    head_count: u32,
    /// For each bit of [`Class::distincts`], the formula and the head of its members.
    distincts: Vec<(Term, u32)>,
    wide_distincts: Vec<Term>,
    table: Table,
    /// The proof forest: an edge for each merge, between the nodes that were found equal.
    edges: Vec<Edge>,
    /// For an equation that is implied false, the values or the members of a `distinct` that its
    /// sides are. For a member of a `distinct` that is implied false, itself and the one it met.
    clashes: Vec<[Node; 2]>,
    pending: Vec<(Node, Node, Why)>,
    /// Numbers that congruence has made equal since the engine last took them.
    pub equal_numbers: Vec<(Term, Term)>,
    /// Nodes that are not in the table yet, or lost their entry by backtracking.
    detached: Vec<Node>,
    merges: Vec<Merge>,
    shadowed: Vec<Node>,
    attached: Vec<Node>,
    moved: Option<Vec<Node>>,
    levels: Vec<Level>,
    /// The numbers of nodes, wide arguments and wide `distinct`s when each scope was opened.
    scopes: Vec<[usize; 3]>,
    /// How many of the observed literals have been read.
    head: usize,
    explainer: Explainer,
    /// How many parents merges have visited.
    pub visits: u64,
}

/// The name of a function: its operator, its sort, and the sort of its first argument.
pub(crate) type Head = (Op, Sort, Sort);

pub(crate) fn head(terms: &Terms, term: Term) -> Head {
    (terms.op(term), terms.sort(term), terms.sort(*terms.args(term).first().unwrap_or(&term)))
}

fn shape(terms: &Terms, term: Term) -> Shape {
    match (terms.op(term), terms.args(term)) {
        _ if term.is_negated() => Shape::Leaf,
        (Op::Equal, &[side, _]) if terms.sort(side) != BOOL => Shape::Equation,
        (op, [_] | [_, _]) if is_application(op) => Shape::Narrow,
        (op, [_, _, _, ..]) if is_application(op) => Shape::Wide,
        _ => Shape::Leaf,
    }
}

impl Egraph {
    /// If it `is_matched`, it keeps a list of the nodes that change class.
    pub fn new(is_matched: bool) -> Egraph {
        let mut egraph = Egraph {
            by_term: vec![Node::TRUE, Node::FALSE],
            nodes: vec![Node::TRUE, Node::FALSE],
            wide_distincts: Vec::new(),
            moved: is_matched.then(Vec::new),
            scopes: Vec::new(),
            infos: Vec::new(),
            roots: Vec::new(),
            classes: Vec::new(),
            parents: Vec::new(),
            wide_args: Vec::new(),
            heads: FxHashMap::default(),
            head_count: 3,
            distincts: Vec::new(),
            table: Table::new(),
            edges: Vec::new(),
            clashes: Vec::new(),
            pending: Vec::new(),
            equal_numbers: Vec::new(),
            detached: Vec::new(),
            merges: Vec::new(),
            shadowed: Vec::new(),
            attached: Vec::new(),
            levels: Vec::new(),
            head: 0,
            explainer: Explainer::default(),
            visits: 0,
        };
        for (head, term) in [(1, TRUE), (2, FALSE)] {
            let (args, shape) = ([Node::NONE; 2], Shape::Leaf);
            egraph.push(
                Info {
                    term,
                    head,
                    args,
                    shape,
                    is_formula: true,
                    is_number: false,
                    shadowed: false,
                },
                true,
            );
        }
        egraph
    }

    pub fn count(&self) -> usize {
        self.infos.len()
    }

    /// The nodes of terms, each after its arguments.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn wide_distincts(&self) -> &[Term] {
        &self.wide_distincts
    }

    #[inline]
    pub fn node(&self, term: Term) -> Option<Node> {
        self.by_term.get(term.0 as usize).copied().filter(|&node| node != Node::NONE)
    }

    #[inline]
    pub fn term(&self, node: Node) -> Term {
        self.infos[node.index()].term
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    /// The root of the class of a term that has a node.
    #[inline]
    pub fn class_of(&self, term: Term) -> Node {
        debug_assert!(self.node(term).is_some(), "only a term with a node has a class");
        self.root(self.by_term[term.0 as usize])
    }

    /// The nodes in the class of this one, beginning with it.
    pub fn members(&self, node: Node) -> impl Iterator<Item = Node> {
        let next = move |at: &Node| Some(self.classes[at.index()].next).filter(|&n| n != node);
        std::iter::successors(Some(node), next)
    }

    /// The applications and equations that have this very node as an argument.
    pub fn parents(&self, node: Node) -> impl Iterator<Item = Node> {
        let all = self.parents[node.index()].iter().copied();
        all.filter(|parent| self.infos[parent.index()].shape != Shape::Member)
    }

    /// A member of the root's class that is a constant or applies a constructor.
    pub fn value(&self, root: Node) -> Option<Term> {
        let value = self.classes[root.index()].value;
        (value != Node::NONE).then(|| self.term(value))
    }

    /// The node that this one was merged with directly. These pairs span each class.
    pub fn neighbour(&self, node: Node) -> Option<Node> {
        Some(self.edges[node.index()].target).filter(|&target| target != Node::NONE)
    }

    /// Gives the term a node, and its arguments first if congruence looks at them.
    pub fn add(&mut self, terms: &Terms, root: Term) {
        self.by_term.resize(self.by_term.len().max(2 * root.index() + 2), Node::NONE);
        let mut pending: SmallVec<[Term; 8]> = SmallVec::from_slice(&[root]);
        while let Some(&term) = pending.last() {
            let (height, shape) = (pending.len(), shape(terms, term));
            if self.node(term).is_none() {
                if shape != Shape::Leaf {
                    let args = terms.args(term).iter().rev().copied();
                    pending.extend(args.filter(|&arg| self.node(arg).is_none()));
                }
                if pending.len() > height {
                    continue;
                }
                self.create(terms, term, shape);
            }
            pending.pop();
        }
    }

    /// Gives an equivalence of formulas the node of an equation, unless it has one of a leaf.
    pub fn add_equivalence(&mut self, terms: &Terms, equivalence: Term) {
        debug_assert!(terms.args_of(Op::Equal, equivalence).is_some());
        terms.args(equivalence).iter().for_each(|&side| self.add(terms, side));
        self.by_term.resize(self.by_term.len().max(2 * equivalence.index() + 2), Node::NONE);
        if self.node(equivalence).is_none() {
            self.create(terms, equivalence, Shape::Equation);
        }
    }

    /// Makes a `distinct` false as soon as two of its arguments are equal.
    pub fn add_distinct(&mut self, terms: &Terms, distinct: Term) {
        self.wide_distincts.push(distinct);
        let head = self.head_count;
        self.head_count += 1;
        // Bits are set only on classes that backtracking cannot part.
        let mut bit = 0;
        if self.levels.is_empty() && self.distincts.len() < u32::BITS as usize {
            bit = 1 << self.distincts.len();
            self.distincts.push((distinct, head));
        }
        for (position, &arg) in (0..).zip(terms.args(distinct)) {
            self.add(terms, arg);
            let (args, shape) = ([self.by_term[arg.0 as usize], Node(position)], Shape::Member);
            let info = Info {
                term: distinct,
                head,
                args,
                shape,
                is_formula: false,
                is_number: false,
                shadowed: false,
            };
            let member = self.push(info, false);
            self.adopt(args[0], member);
            self.classes[self.roots[args[0].index()].index()].distincts |= bit;
            self.detached.push(member);
        }
    }

    fn create(&mut self, terms: &Terms, term: Term, shape: Shape) {
        let (op, sort) = (terms.op(term), terms.sort(term));
        let is_value = matches!(op, Op::Number(_) | Op::Construct(_));
        let mut head = 0;
        if is_value || matches!(shape, Shape::Narrow | Shape::Wide) {
            head = *self.heads.entry(self::head(terms, term)).or_insert(self.head_count);
            self.head_count += u32::from(head == self.head_count);
        }
        let arg_terms = if shape == Shape::Leaf { &[] } else { terms.args(term) };
        let args = match *arg_terms {
            [] => [Node::NONE; 2],
            [first @ last] | [first, last] => [first, last].map(|arg| self.by_term[arg.0 as usize]),
            _ => {
                let start = self.wide_args.len();
                self.wide_args.extend(arg_terms.iter().map(|arg| self.by_term[arg.0 as usize]));
                [start, self.wide_args.len()].map(|bound| Node(bound as u32))
            }
        };
        let (is_formula, is_number) = (sort == BOOL, sort == INT || sort == REAL);
        let node = self.push(
            Info { term, head, args, shape, is_formula, is_number, shadowed: false },
            is_value,
        );
        self.by_term[term.0 as usize] = node;
        self.nodes.push(node);
        for arg in arg_terms {
            self.adopt(self.by_term[arg.0 as usize], node);
        }
        if shape != Shape::Leaf || is_formula {
            self.detached.push(node);
        }
    }

    fn push(&mut self, info: Info, is_value: bool) -> Node {
        let node = Node(self.infos.len() as u32);
        self.infos.push(info);
        self.roots.push(node);
        let value = if is_value { node } else { Node::NONE };
        self.classes.push(Class {
            next: node,
            weight: 1,
            value,
            distincts: 0,
            labels: Labels::default(),
        });
        self.parents.push(SmallVec::new());
        self.edges.push(Edge::NONE);
        self.clashes.push([Node::NONE; 2]);
        node
    }

    fn adopt(&mut self, arg: Node, parent: Node) {
        if self.parents[arg.index()].last() != Some(&parent) {
            self.parents[arg.index()].push(parent);
            self.classes[arg.index()].weight += 1;
        }
    }

    /// The arguments of an application or equation. A single one comes twice.
    #[inline]
    pub fn args(&self, node: Node) -> &[Node] {
        let info = &self.infos[node.index()];
        match info.shape {
            Shape::Wide => &self.wide_args[info.args[0].index()..info.args[1].index()],
            _ => &info.args,
        }
    }

    pub fn push_level(&mut self) {
        self.levels.push(Level {
            merges: self.merges.len(),
            shadowed: self.shadowed.len(),
            attached: self.attached.len(),
            entries: self.table.len(),
            moved: self.moved().len(),
        });
    }

    /// Undoes all but this many levels, scopes among them.
    pub fn backtrack(&mut self, depth: usize, observed: usize) {
        let marks = self.levels[depth];
        self.levels.truncate(depth);
        self.head = self.head.min(observed);
        self.moved.iter_mut().for_each(|moved| moved.truncate(marks.moved));
        self.pending.clear();
        self.equal_numbers.clear();
        self.table.truncate(marks.entries);
        self.detached.extend(self.attached.drain(marks.attached..));
        for node in self.shadowed.drain(marks.shadowed..) {
            self.infos[node.index()].shadowed = false;
        }
        while self.merges.len() > marks.merges {
            self.undo_merge();
        }
    }
}

impl Scoped for Egraph {
    fn open_scope(&mut self) {
        debug_assert!(self.detached.is_empty());
        self.scopes.push([self.infos.len(), self.wide_args.len(), self.wide_distincts.len()]);
    }

    /// The merges of the scope have been undone, so each of its nodes is alone in its class.
    fn close_scope(&mut self) {
        let [count, wide_args, wide_distincts] = self.scopes.pop().expect("a scope is open");
        for node in (count as u32..self.infos.len() as u32).rev().map(Node) {
            let Info { term, shape, .. } = self.infos[node.index()];
            let arity = match shape {
                Shape::Leaf => 0,
                Shape::Member => 1,
                _ => self.args(node).len(),
            };
            for at in 0..arity {
                let arg = self.args(node)[at].index();
                if self.parents[arg].last() == Some(&node) {
                    self.parents[arg].pop();
                    self.classes[arg].weight = self.classes[arg].weight.max(2) - 1;
                }
            }
            if shape != Shape::Member {
                self.by_term[term.0 as usize] = Node::NONE;
                self.nodes.pop();
            }
        }
        self.infos.truncate(count);
        self.roots.truncate(count);
        self.classes.truncate(count);
        self.parents.truncate(count);
        self.edges.truncate(count);
        self.clashes.truncate(count);
        self.wide_args.truncate(wide_args);
        self.wide_distincts.truncate(wide_distincts);
        self.detached.clear();
    }
}
