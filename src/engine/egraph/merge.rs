//! Merging classes, and what follows from it: congruences, and literals for the SAT core.

use nocert_certs::Term;

use super::explain::{Edge, Why};
use super::table::wide_signature;
use super::{Class, EQUALITY, Egraph, Info, Merge, Node, Shape, label};
use crate::certify::{Fact, Proof};
use crate::sat::{Reason, Sat};

/// Two nodes that are equal and must not be: different values, or members of a true `distinct`.
type Clash = [Node; 2];

impl Egraph {
    /// Reads the new literals of the trail. The error is a clause that they falsify.
    pub fn propagate(&mut self, sat: &mut Sat, proof: &mut Proof) -> Result<(), Fact> {
        self.close(sat).map_err(|clash| self.explain_clash(proof, clash))
    }

    fn close(&mut self, sat: &mut Sat) -> Result<(), Clash> {
        while let Some(node) = self.detached.pop() {
            self.attach(sat, node)?;
            self.drain(sat)?;
        }
        // Literals that are implied on the way are left for unit propagation to see first.
        let end = sat.observed().len();
        while self.head < end {
            let literal = sat.observed()[self.head];
            self.head += 1;
            if let Some(node) = self.node(!literal) {
                self.merge(sat, node, Node::FALSE, Why::Literal(literal))?;
            }
            if let Some(node) = self.node(literal) {
                self.note_true(node, literal);
                self.merge(sat, node, Node::TRUE, Why::Literal(literal))?;
            }
            self.drain(sat)?;
        }
        Ok(())
    }

    #[inline]
    fn note_true(&mut self, node: Node, literal: Term) {
        if let Info { shape: Shape::Equation, args: [a, b], .. } = self.infos[node.index()] {
            self.pending.push((a, b, Why::Literal(literal)));
        }
    }

    #[inline]
    fn drain(&mut self, sat: &mut Sat) -> Result<(), Clash> {
        let mut next = 0;
        while let Some(&(a, b, why)) = self.pending.get(next) {
            self.merge(sat, a, b, why)?;
            next += 1;
        }
        self.pending.clear();
        Ok(())
    }

    /// Brings a new node up to date with the classes and with the trail that was read before it.
    fn attach(&mut self, sat: &mut Sat, node: Node) -> Result<(), Clash> {
        if !self.levels.is_empty() {
            self.attached.push(node);
        }
        let Info { term, head, shape, is_formula, shadowed, .. } = self.infos[node.index()];
        if self.moved.is_some() && matches!(shape, Shape::Narrow | Shape::Wide) {
            self.classes[self.roots[node.index()].index()].labels.members |= label(head);
            for at in 0..self.args(node).len() {
                let root = self.root(self.args(node)[at]);
                self.classes[root.index()].labels.parents |= label(head);
            }
        }
        match sat.value(term).filter(|_| is_formula) {
            Some(true) => {
                self.pending.push((node, Node::TRUE, Why::Literal(term)));
                self.note_true(node, term);
            }
            Some(false) => self.pending.push((node, Node::FALSE, Why::Literal(!term))),
            None => {}
        }
        if shape == Shape::Leaf || shadowed { Ok(()) } else { self.enter(sat, node) }
    }

    #[inline]
    fn merge(&mut self, sat: &mut Sat, a: Node, b: Node, why: Why) -> Result<(), Clash> {
        if self.root(a) == self.root(b) { Ok(()) } else { self.join(sat, a, b, why) }
    }

    fn join(&mut self, sat: &mut Sat, a: Node, b: Node, why: Why) -> Result<(), Clash> {
        // A class with a value or in a `distinct` keeps its root, so that the equations of the other
        // learn of it.
        let rank = |node: Node| {
            let class = &self.classes[self.root(node).index()];
            (class.value != Node::NONE, class.distincts != 0, class.weight)
        };
        let (a, b) = if rank(a) > rank(b) { (b, a) } else { (a, b) };
        let (light, heavy) = (self.root(a), self.root(b));
        self.link(a, Edge { target: b, why, time: self.merges.len() as u32 });
        let values = [self.classes[light.index()].value, self.classes[heavy.index()].value];
        let Class { distincts, labels, .. } = self.classes[heavy.index()];
        if self.are_different(values) {
            // The edge alone explains the clash.
            self.merges.push(Merge { light: Node::NONE, heavy, ends: [a, b], distincts, labels });
            return Err(values);
        }
        self.merges.push(Merge { light, heavy, ends: [a, b], distincts, labels });
        let (lighter, heavier) = (self.classes[light.index()], &mut self.classes[heavy.index()]);
        heavier.distincts |= lighter.distincts;
        heavier.labels.members |= lighter.labels.members;
        heavier.labels.parents |= lighter.labels.parents;
        if matches!(why, Why::Congruence) && self.infos[a.index()].is_number {
            self.equal_numbers.push((self.term(a), self.term(b)));
        }
        let is_decided = heavy <= Node::FALSE;
        let mut member = light;
        loop {
            self.roots[member.index()] = heavy;
            self.moved.iter_mut().for_each(|moved| moved.push(member));
            if is_decided {
                let literal = self.term(member).negated_if(heavy == Node::FALSE);
                if sat.value(literal).is_none() {
                    sat.assign(literal, Reason::Theory(EQUALITY, member.0 << 1));
                }
            }
            member = self.classes[member.index()].next;
            if member == light {
                break;
            }
        }
        let outcome = self.revisit_parents(sat, light);
        self.splice(light, heavy);
        self.classes[heavy.index()].weight += self.classes[light.index()].weight;
        outcome
    }

    #[inline]
    pub(super) fn are_different(&self, [a, b]: [Node; 2]) -> bool {
        a != Node::NONE
            && b != Node::NONE
            && self.infos[a.index()].head != self.infos[b.index()].head
    }

    /// Joins two rings of members, or parts them again.
    #[inline]
    fn splice(&mut self, a: Node, b: Node) {
        let next = self.classes[a.index()].next;
        self.classes[a.index()].next = std::mem::replace(&mut self.classes[b.index()].next, next);
    }

    #[inline]
    fn revisit_parents(&mut self, sat: &mut Sat, light: Node) -> Result<(), Clash> {
        let mut member = light;
        loop {
            self.visits += self.parents[member.index()].len() as u64;
            for at in 0..self.parents[member.index()].len() {
                let parent = self.parents[member.index()][at];
                if !self.infos[parent.index()].shadowed {
                    self.enter(sat, parent)?;
                }
            }
            member = self.classes[member.index()].next;
            if member == light {
                return Ok(());
            }
        }
    }

    /// Enters the node under its present signature, or acts on the node that is there.
    #[inline]
    fn enter(&mut self, sat: &mut Sat, node: Node) -> Result<(), Clash> {
        let Info { term, head, args: [a, b], shape, .. } = self.infos[node.index()];
        let signature = match shape {
            Shape::Equation => {
                let (a, b) = (self.root(a), self.root(b));
                let (left, right) = (self.classes[a.index()], self.classes[b.index()]);
                let values = [left.value, right.value];
                if a == b {
                    if self.root(node) != Node::TRUE {
                        self.pending.push((node, Node::TRUE, Why::Sides));
                    }
                } else if self.are_different(values) {
                    self.refute(sat, node, values);
                } else if left.distincts & right.distincts != 0
                    && let Some(members) = self.members_apart(sat, a, b)
                {
                    self.refute(sat, node, members);
                } else {
                    return self.look_up(node, [head, a.0.min(b.0), a.0.max(b.0)]);
                }
                self.shadow(node);
                return Ok(());
            }
            Shape::Narrow => return self.look_up(node, [head, self.root(a).0, self.root(b).0]),
            Shape::Wide => return self.look_up_wide(node),
            Shape::Member | Shape::Leaf => [head, self.root(a).0, 0],
        };
        match self.table.find_or_insert(signature, node, |_| true).filter(|&other| other != node) {
            Some(other) if sat.is_true(term) => return Err([node, other]),
            Some(other) => self.refute(sat, node, [node, other]),
            None => {}
        }
        Ok(())
    }

    /// The members of one true `distinct` that these two roots have.
    pub(super) fn members_apart(&self, sat: &Sat, a: Node, b: Node) -> Option<Clash> {
        let common = self.classes[a.index()].distincts & self.classes[b.index()].distincts;
        let mut all = self.distincts.iter().enumerate();
        let (_, &(_, head)) =
            all.find(|&(bit, &(distinct, _))| common >> bit & 1 == 1 && sat.is_true(distinct))?;
        let member = |root: Node| self.table.probe([head, root.0, 0], |_| true).ok();
        Some([member(a)?, member(b)?])
    }

    /// Makes the node's formula false, unless it has a value.
    #[inline]
    fn refute(&mut self, sat: &mut Sat, node: Node, clash: Clash) {
        if sat.value(self.term(node)).is_none() {
            self.clashes[node.index()] = clash;
            sat.assign(!self.term(node), Reason::Theory(EQUALITY, node.0 << 1 | 1));
        }
    }

    #[inline]
    fn look_up(&mut self, node: Node, signature: [u32; 3]) -> Result<(), Clash> {
        if let Some(other) = self.table.find_or_insert(signature, node, |_| true) {
            self.note_congruent(node, other);
        }
        Ok(())
    }

    fn look_up_wide(&mut self, node: Node) -> Result<(), Clash> {
        let Egraph { infos, roots, wide_args, table, .. } = self;
        let classes = |node: Node| {
            let [start, end] = infos[node.index()].args;
            wide_args[start.index()..end.index()].iter().map(|arg| roots[arg.index()].0)
        };
        let signature = wide_signature(infos[node.index()].head, classes(node));
        if let Some(other) = table.find_or_insert(signature, node, |n| classes(n).eq(classes(node)))
        {
            self.note_congruent(node, other);
        }
        Ok(())
    }

    #[inline]
    fn note_congruent(&mut self, node: Node, other: Node) {
        if node == other {
            return;
        }
        self.shadow(node);
        if self.root(node) != self.root(other) {
            let is_straight = self.root(self.args(node)[0]) == self.root(self.args(other)[0]);
            self.pending.push((
                node,
                other,
                if is_straight { Why::Congruence } else { Why::Swapped },
            ));
        }
    }

    #[inline]
    fn shadow(&mut self, node: Node) {
        self.infos[node.index()].shadowed = true;
        self.shadowed.push(node);
    }

    #[inline]
    pub(super) fn undo_merge(&mut self) {
        let Some(Merge { light, heavy, ends: [a, b], distincts, labels }) = self.merges.pop()
        else {
            return;
        };
        // Later merges may have turned the edge round.
        let holder = if self.edges[a.index()].target == b { a } else { b };
        self.edges[holder.index()].target = Node::NONE;
        if light == Node::NONE {
            return;
        }
        self.classes[heavy.index()].distincts = distincts;
        self.classes[heavy.index()].labels = labels;
        let weight = self.classes[heavy.index()].weight;
        self.classes[heavy.index()].weight =
            weight.saturating_sub(self.classes[light.index()].weight).max(1);
        self.splice(light, heavy);
        let mut member = light;
        loop {
            self.roots[member.index()] = light;
            member = self.classes[member.index()].next;
            if member == light {
                return;
            }
        }
    }
}
