//! Equalities between shared terms that follow from equations of the form `u = v + c`.
//!
//! Model-based combination would find them too, but only one final check at a time. Here a
//! union-find with offsets implies them at once, so that congruence can go on from there.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::FxHashMap;

use crate::certify::Fact;
use crate::engine::{Context, Theory};
use crate::formulas::is_application;
use crate::numbers::Linear;
use crate::numbers::Rational;
use crate::scoped::{Scoped, ScopedMap, ScopedSet, ScopedVec};

/// A leaf of the linear terms, or the zero of a sort. Its value is its root's plus its offset.
struct Vertex {
    root: usize,
    offset: Rational,
    /// At a root, the whole class.
    members: Vec<usize>,
    /// The equations that merged it with another vertex, with that vertex.
    edges: Vec<(usize, usize)>,
    arguments: Vec<usize>,
}

/// `ends[0] = ends[1] + gap`.
struct Equation {
    atom: Term,
    ends: [usize; 2],
    gap: Rational,
    /// The atom's sides, such that the first minus the second grows with `ends[0]`.
    sides: [Term; 2],
}

/// A term that some function is applied to, and that is a vertex plus a constant.
struct Argument {
    term: Term,
    vertex: usize,
    constant: Rational,
}

enum Change {
    Merged { light: usize, heavy: usize, shift: Rational, equation: usize },
    Placed((usize, Rational)),
    Attached(usize),
}

#[derive(Default)]
pub(crate) struct Offsets {
    vertices: ScopedVec<Vertex>,
    by_leaf: ScopedMap<Term, usize>,
    equations: ScopedVec<Equation>,
    by_atom: ScopedMap<Term, usize>,
    /// The equations that have not been looked at, since no argument has been met.
    unread: Vec<Term>,
    arguments: ScopedVec<Argument>,
    seen: ScopedSet<Term>,
    /// The arguments that have no place yet, or lost it by backtracking.
    detached: Vec<usize>,
    /// For a root and an offset from it, an argument with that value.
    places: FxHashMap<(usize, Rational), usize>,
    /// Pairs of arguments that have turned out equal.
    found: Vec<(usize, usize)>,
    /// For each equality that is implied, its two arguments.
    implied: ScopedMap<Term, (usize, usize)>,
    changes: Vec<Change>,
    /// For each level, the number of changes and the head when it began.
    levels: Vec<(usize, usize)>,
    head: usize,
}

impl Offsets {
    fn scoped(&mut self) -> [&mut dyn Scoped; 7] {
        let Offsets { vertices, by_leaf, equations, by_atom, arguments, seen, implied, .. } = self;
        [vertices, by_leaf, equations, by_atom, arguments, seen, implied]
    }
}

impl Scoped for Offsets {
    fn open_scope(&mut self) {
        self.scoped().into_iter().for_each(Scoped::open_scope);
    }

    fn close_scope(&mut self) {
        for argument in &self.arguments[self.arguments.outer_len()..] {
            self.vertices[argument.vertex].arguments.pop();
        }
        self.unread.clear();
        self.detached.clear();
        self.scoped().into_iter().for_each(Scoped::close_scope);
    }
}

impl Theory for Offsets {
    fn before_scope(&mut self, context: &mut Context) {
        self.read_equations(context);
    }

    fn register(&mut self, context: &mut Context, term: Term) {
        let is_number = |&arg: &Term| matches!(context.terms().sort(arg), INT | REAL);
        let (op, args) = (context.terms().op(term), context.terms().args(term));
        if op == Op::Equal && is_number(&args[0]) {
            self.unread.push(term);
        } else if is_application(op) {
            // What a store puts at its index is compared through the reads there.
            let args = if op == Op::Store { &args[..2] } else { args };
            for arg in args.iter().copied().filter(is_number).collect::<Vec<_>>() {
                self.add_argument(context.terms_mut(), arg);
            }
        }
    }

    fn push_level(&mut self) {
        self.levels.push((self.changes.len(), self.head));
    }

    fn backtrack(&mut self, depth: usize, _: usize) {
        let (kept, head) = self.levels[depth];
        self.levels.truncate(depth);
        self.head = head;
        self.found.clear();
        while self.changes.len() > kept {
            self.undo();
        }
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Fact> {
        if self.arguments.is_empty() {
            return Ok(());
        }
        self.read_equations(context);
        while let Some(pair) = self.found.pop() {
            let (a, b) = (self.arguments[pair.0].term, self.arguments[pair.1].term);
            if context.egraph().class_of(a) != context.egraph().class_of(b)
                && context.tuning().arithmetic.offsets.allows()
            {
                let equal = context.lemmas().shared_equality(a, b);
                match context.value(equal) {
                    Some(true) => {}
                    Some(false) => return Err(self.prove(context, pair)),
                    None => {
                        if self.implied.get(&equal) != Some(&pair) {
                            self.implied.insert(equal, pair);
                        }
                        context.imply(equal, 0);
                    }
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, context: &mut Context, literal: Term, _: u32) -> Fact {
        self.prove(context, self.implied[&literal])
    }
}

impl Offsets {
    fn read_equations(&mut self, context: &mut Context) {
        while let Some(atom) = self.unread.pop() {
            self.add_equation(context.terms_mut(), atom);
        }
        while let Some(argument) = self.detached.pop() {
            self.changes.push(Change::Attached(argument));
            self.place(argument);
        }
        for literal in &context.view().observed()[self.head..] {
            if let Some(&equation) = self.by_atom.get(literal) {
                self.merge(equation);
            }
        }
        self.head = context.view().observed().len();
    }

    fn vertex(&mut self, leaf: Term) -> usize {
        self.by_leaf.get(&leaf).copied().unwrap_or_else(|| {
            let (root, offset, (edges, arguments)) =
                (self.vertices.len(), Rational::ZERO, Default::default());
            self.vertices.push(Vertex { root, offset, members: vec![root], edges, arguments });
            self.by_leaf.insert(leaf, root);
            root
        })
    }

    fn add_argument(&mut self, terms: &mut Terms, term: Term) {
        if !self.seen.insert(term) {
            return;
        }
        let (Linear { leaves, constant }, sort) = (Linear::of(terms, term), terms.sort(term));
        let vertex = match &leaves[..] {
            [] => self.vertex(terms.number(0, sort)),
            [(leaf, factor)] if *factor == Rational::ONE && terms.sort(*leaf) == sort => {
                self.vertex(*leaf)
            }
            _ => return,
        };
        self.vertices[vertex].arguments.push(self.arguments.len());
        self.detached.push(self.arguments.len());
        self.arguments.push(Argument { term, vertex, constant });
    }

    fn add_equation(&mut self, terms: &mut Terms, atom: Term) {
        let &[a, b] = terms.args(atom) else { return };
        let (Linear { leaves, constant }, sort) = (Linear::difference(terms, a, b), terms.sort(a));
        let (first, second, factor) = match &leaves[..] {
            [(only, factor)] => (*only, terms.number(0, sort), factor),
            [(first, factor), (second, other)] if *factor == -other => (*first, *second, factor),
            _ => return,
        };
        let gap = -&(&constant / factor);
        if terms.sort(first) == sort
            && terms.sort(second) == sort
            && (sort == REAL || gap.is_integer())
        {
            let (ends, sides) = (
                [self.vertex(first), self.vertex(second)],
                if factor.is_negative() { [b, a] } else { [a, b] },
            );
            self.by_atom.insert(atom, self.equations.len());
            self.equations.push(Equation { atom, ends, gap, sides });
        }
    }

    /// Enters the argument under its value, or notes the one that has that value already.
    fn place(&mut self, argument: usize) {
        let Argument { vertex, constant, .. } = &self.arguments[argument];
        let key = (self.vertices[*vertex].root, &self.vertices[*vertex].offset + constant);
        match self.places.get(&key) {
            Some(&other) => self.found.push((argument, other)),
            None => {
                self.places.insert(key.clone(), argument);
                self.changes.push(Change::Placed(key));
            }
        }
    }

    /// An equation within one class is left to the simplex, be it true or false there.
    fn merge(&mut self, equation: usize) {
        let Equation { ends: [u, v], ref gap, .. } = self.equations[equation];
        let (left, right) = (&self.vertices[u], &self.vertices[v]);
        if left.root == right.root {
            return;
        }
        let shift = &(&right.offset + gap) - &left.offset;
        let is_lighter =
            self.vertices[left.root].members.len() <= self.vertices[right.root].members.len();
        let (light, heavy, shift) = if is_lighter {
            (left.root, right.root, shift)
        } else {
            (right.root, left.root, -&shift)
        };
        self.vertices[u].edges.push((v, equation));
        self.vertices[v].edges.push((u, equation));
        for at in 0..self.vertices[light].members.len() {
            let member = self.vertices[light].members[at];
            self.vertices[heavy].members.push(member);
            self.relocate(member, heavy, &shift);
            for at in 0..self.vertices[member].arguments.len() {
                self.place(self.vertices[member].arguments[at]);
            }
        }
        self.changes.push(Change::Merged { light, heavy, shift, equation });
    }

    fn relocate(&mut self, vertex: usize, root: usize, shift: &Rational) {
        let vertex = &mut self.vertices[vertex];
        (vertex.root, vertex.offset) = (root, &vertex.offset + shift);
    }

    fn undo(&mut self) {
        match self.changes.pop() {
            Some(Change::Placed(key)) => drop(self.places.remove(&key)),
            Some(Change::Attached(argument)) => self.detached.push(argument),
            Some(Change::Merged { light, heavy, shift, equation }) => {
                for end in self.equations[equation].ends {
                    self.vertices[end].edges.pop();
                }
                for at in 0..self.vertices[light].members.len() {
                    self.vertices[heavy].members.pop();
                    self.relocate(self.vertices[light].members[at], light, &-&shift);
                }
            }
            None => {}
        }
    }

    /// The equations on the way between two vertices of a class, each with the end that is nearer
    /// to the first.
    fn path(&self, from: usize, to: usize) -> Vec<(usize, usize)> {
        // The edges form a tree, so a walk that never turns back finds the one way.
        let mut walk: Vec<(usize, usize)> = vec![(from, 0)];
        while let Some(&(vertex, taken)) = walk.last().filter(|step| step.0 != to) {
            let depth = walk.len();
            walk[depth - 1].1 += 1;
            match self.vertices[vertex].edges.get(taken) {
                Some(&(next, _)) if depth > 1 && next == walk[depth - 2].0 => {}
                Some(&(next, _)) => walk.push((next, 0)),
                None => drop(walk.pop()),
            }
        }
        walk.pop();
        walk.into_iter()
            .map(|(vertex, taken)| (vertex, self.vertices[vertex].edges[taken - 1].1))
            .collect()
    }

    /// The clause that the path implies the equality: a sum for each direction, then trichotomy.
    fn prove(&self, context: &mut Context, (a, b): (usize, usize)) -> Fact {
        let path = self.path(self.arguments[a].vertex, self.arguments[b].vertex);
        let (a, b, mut hints) = (self.arguments[a].term, self.arguments[b].term, Vec::new());
        let bounds = [context.terms_mut().at_most(a, b), context.terms_mut().at_most(b, a)];
        for (is_reversed, bound) in [false, true].into_iter().zip(bounds) {
            let mut summands = vec![!bound];
            for &(nearer, equation) in &path {
                let Equation { ends, sides: [left, right], .. } = self.equations[equation];
                let (left, right) =
                    if (ends[0] == nearer) != is_reversed { (left, right) } else { (right, left) };
                let (at_most, implied) = context.steps().half(left, right);
                hints.push(implied);
                summands.push(at_most);
            }
            hints.push(context.steps().plain_sum(&summands));
        }
        let equal = context.terms_mut().equal(a, b);
        hints.push(context.steps().trichotomy(a, b));
        let clause: Vec<Term> =
            path.iter().map(|step| !self.equations[step.1].atom).chain([equal]).collect();
        context.proof().chain(&clause, &hints)
    }
}
