//! Relevancy (de Moura and Bjørner): the terms that the truth of the premises rests on.
//!
//! Each clause has an owner. Once that is relevant, the clause is an *obligation*: one of its
//! literals has to become true, and that one is relevant in turn. So a true disjunction needs just
//! one disjunct. A relevant term makes its arguments relevant, and the rest of its class.
//!
//! A *partial* search decides only atoms of open obligations, and matches and models only relevant
//! terms. Any other search assigns every atom. Relevancy then only tells, at a final check, which
//! quantifiers matter, and ignores all that has none.

use std::borrow::Cow;
use std::ops::Range;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};
use smallvec::SmallVec;

use super::{Egraph, Node};
use crate::certify::{Fact, Proof};
use crate::formulas::is_witness;
use crate::sat::{Lit, Reason, Sat};
use crate::scoped::Scoped;

/// The position of relevancy among the theories that explain literals.
pub(crate) const RELEVANCY: u8 = u8::MAX - 1;

/// Clauses that are relevant together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Group(pub(super) u32);

impl Group {
    pub const ALWAYS: Group = Group(0);
}

/// What has to be relevant for a clause to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Owner {
    #[default]
    Nobody,
    /// A formula must have a value too.
    Term(Term),
    Group(Group),
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// One more than the number of its last duty.
    last: u32,
    is_relevant: bool,
    /// Whether its duties are in force.
    is_active: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Idle,
    Open,
    Met,
}

enum Content {
    Clause(Range<u32>, Fact),
    Link(Group),
}

/// What an owner brings with it.
struct Duty {
    content: Content,
    owner: Owner,
    /// As [`Slot::last`], for the one before.
    previous: u32,
    status: Status,
}

enum Change {
    Marked(Term),
    /// The formula was marked before it had a value.
    Demanded(Lit),
    Activated(Owner),
    Status(u32, Status),
}

#[derive(Clone, Copy, Default)]
struct Level {
    changes: usize,
    active: usize,
    head: usize,
    merges: usize,
}

#[derive(Default)]
pub(crate) struct Relevancy {
    is_partial: bool,
    terms: Vec<Slot>,
    groups: Vec<Slot>,
    duties: Vec<Duty>,
    literals: Vec<Lit>,
    /// By literal, the obligations that it would meet, and how many of those are open.
    waiting: Vec<SmallVec<[u32; 4]>>,
    demands: Vec<u32>,
    /// The relevant terms in order, each formula from when it has a value.
    active: Vec<Term>,
    to_mark: Vec<Owner>,
    to_open: Vec<u32>,
    /// Clauses that are unit at level 0, and were added at a higher one.
    late: Vec<u32>,
    changes: Vec<Change>,
    levels: Vec<Level>,
    /// How much of the trail has been read, and how many merges.
    head: usize,
    merges: usize,
    /// The number of duties and of their literals when each scope was opened.
    scopes: Vec<(usize, usize)>,
}

impl Relevancy {
    pub fn new(is_partial: bool) -> Relevancy {
        let always = Slot { last: 0, is_relevant: true, is_active: true };
        Relevancy { is_partial, groups: vec![always], ..Relevancy::default() }
    }

    #[inline]
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    #[inline]
    fn slot(&self, owner: Owner) -> Slot {
        let slot = match owner {
            Owner::Nobody => self.groups.first(),
            Owner::Term(term) => self.terms.get(term.index()),
            Owner::Group(group) => self.groups.get(group.0 as usize),
        };
        slot.copied().unwrap_or_default()
    }

    #[inline]
    fn slot_mut(&mut self, owner: Owner) -> &mut Slot {
        let (slots, at) = match owner {
            Owner::Nobody => (&mut self.groups, 0),
            Owner::Term(term) => (&mut self.terms, term.index()),
            Owner::Group(group) => (&mut self.groups, group.0 as usize),
        };
        if slots.len() <= at {
            slots.resize(at + 1, Slot::default());
        }
        &mut slots[at]
    }

    /// Whether a model has to account for the term.
    #[inline]
    pub fn counts(&self, term: Term) -> bool {
        !self.is_partial || self.slot(Owner::Term(term)).is_relevant
    }

    #[inline]
    pub fn is_active(&self, group: Group) -> bool {
        self.slot(Owner::Group(group)).is_active
    }

    /// The relevant terms, in the order in which they became so.
    #[inline]
    pub fn active(&self) -> &[Term] {
        &self.active
    }

    /// The nodes that [count](Relevancy::counts), in order.
    pub(super) fn nodes<'a>(&self, egraph: &'a Egraph) -> Cow<'a, [Node]> {
        if !self.is_partial {
            return egraph.nodes().into();
        }
        let both_signs = self.active.iter().flat_map(|&term| [term, !term]);
        let mut nodes: Vec<Node> = both_signs.filter_map(|term| egraph.node(term)).collect();
        nodes.extend([Node::TRUE, Node::FALSE]);
        nodes.sort_unstable();
        nodes.dedup();
        nodes.into()
    }

    /// Whether deciding the literal would meet an obligation.
    #[inline]
    pub fn wants(&self, literal: Lit) -> bool {
        self.demands.get(literal.index()).is_some_and(|&demands| demands > 0)
    }

    /// Notes a clause that the SAT core is given.
    #[inline]
    pub fn add_clause(
        &mut self,
        (terms, sat): (&Terms, &Sat),
        clause: &[Term],
        fact: Fact,
        owner: Owner,
    ) {
        let brings_quantifier = |&literal: &Term| {
            terms.contents(literal).quantifier && Owner::Term(literal.atom()) != owner
        };
        if self.is_partial || clause.iter().any(brings_quantifier) {
            let start = self.literals.len() as u32;
            self.literals.extend(clause.iter().map(|&literal| sat.literal(literal)));
            self.add_duty(Content::Clause(start..self.literals.len() as u32, fact), owner);
        }
    }

    /// Has the last clause propagate when the search is next at level 0.
    pub fn note_late(&mut self) {
        self.late.push(self.duties.len() as u32 - 1);
    }

    pub fn link(&mut self, owner: Owner, group: Group) {
        self.add_duty(Content::Link(group), owner);
    }

    fn add_duty(&mut self, content: Content, owner: Owner) {
        let id = self.duties.len() as u32;
        let previous = std::mem::replace(&mut self.slot_mut(owner).last, id + 1);
        self.duties.push(Duty { content, owner, previous, status: Status::Idle });
        if self.slot(owner).is_active {
            self.to_open.push(id);
        }
    }

    /// Makes this relevant until the search backtracks.
    pub fn demand(&mut self, owner: Owner) {
        self.to_mark.push(owner);
    }

    /// Follows the trail and the merges. The error is a false clause that the SAT core has missed.
    pub fn propagate(
        &mut self,
        terms: &Terms,
        egraph: &Egraph,
        sat: &mut Sat,
        proof: &mut Proof,
    ) -> Result<(), Fact> {
        let is_needed = self.is_partial || !self.duties.is_empty() || !self.to_mark.is_empty();
        if is_needed && self.demands.len() < 2 * sat.size() {
            self.demands.resize(2 * sat.size(), 0);
            self.waiting.resize(2 * sat.size(), SmallVec::new());
        }
        while let Some(id) = self.late.pop_if(|_| sat.level() == 0) {
            self.catch_up(sat, proof, id)?;
        }
        if !self.is_partial {
            self.head = sat.trail().len();
        }
        loop {
            if let Some(owner) = self.to_mark.pop() {
                self.mark(terms, egraph, sat, owner);
            } else if let Some(&literal) = sat.trail().get(self.head) {
                self.head += 1;
                self.note_true(sat, literal);
            } else if let Some(id) = self.to_open.pop() {
                self.open(terms, sat, proof, id)?;
            } else if let Some(roots) = egraph.merged(self.merges).filter(|_| self.is_partial) {
                self.merges += 1;
                roots.into_iter().for_each(|root| self.spread(egraph, root));
            } else {
                return Ok(());
            }
        }
    }

    fn mark(&mut self, terms: &Terms, egraph: &Egraph, sat: &mut Sat, owner: Owner) {
        let Owner::Term(term) = owner else { return self.activate(owner) };
        if self.slot(owner).is_relevant || !(self.is_partial || terms.contents(term).quantifier) {
            return;
        }
        self.slot_mut(owner).is_relevant = true;
        self.changes.push(Change::Marked(term));
        let (op, has_clauses) = (terms.op(term), self.slot(owner).last > 0);
        let chooses = (op == Op::And
            || (op == Op::Ite && terms.sorts.width(terms.sort(term)).is_none()))
            && has_clauses;
        if !chooses && op != Op::Forall && !is_witness(op) {
            self.to_mark.extend(terms.args(term).iter().rev().map(|arg| Owner::Term(arg.atom())));
        }
        if let Some(node) = egraph.node(term).filter(|_| self.is_partial) {
            self.spread(egraph, node);
        }
        match sat.find(term).filter(|_| terms.sort(term) == BOOL) {
            Some(literal) if sat.truth(literal).is_none() => {
                self.changes.push(Change::Demanded(literal));
                [literal, !literal].iter().for_each(|either| self.demands[either.index()] += 1);
                sat.reconsider(literal);
            }
            _ => self.activate(owner),
        }
    }

    /// Passes relevancy on round the ring of a class. Formulas that are just both true do not.
    #[inline]
    fn spread(&mut self, egraph: &Egraph, node: Node) {
        let next = egraph.term(egraph.next_member(node));
        if !egraph.is_formula(node) && self.counts(egraph.term(node)) && !self.counts(next) {
            self.to_mark.push(Owner::Term(next));
        }
    }

    fn activate(&mut self, owner: Owner) {
        let slot = self.slot_mut(owner);
        if std::mem::replace(&mut slot.is_active, true) {
            return;
        }
        let mut last = slot.last;
        while let Some(id) = last.checked_sub(1) {
            self.to_open.push(id);
            last = self.duties[id as usize].previous;
        }
        self.changes.push(Change::Activated(owner));
        if let Owner::Term(term) = owner {
            self.active.push(term);
        }
    }

    #[inline]
    fn note_true(&mut self, sat: &Sat, literal: Lit) {
        let atom = Owner::Term(sat.term(literal).atom());
        if self.slot(atom).is_relevant {
            self.activate(atom);
        }
        for at in 0..self.waiting[literal.index()].len() {
            let id = self.waiting[literal.index()][at];
            if self.duties[id as usize].status == Status::Open {
                self.set_status(id, Status::Met);
                self.clause(id).for_each(|at| self.demands[self.literals[at].index()] -= 1);
                self.to_mark.push(atom);
            }
        }
    }

    fn clause(&self, id: u32) -> Range<usize> {
        match &self.duties[id as usize].content {
            Content::Clause(range, _) => range.start as usize..range.end as usize,
            Content::Link(_) => 0..0,
        }
    }

    fn set_status(&mut self, id: u32, status: Status) {
        let old = std::mem::replace(&mut self.duties[id as usize].status, status);
        self.changes.push(Change::Status(id, old));
    }

    /// Of several true literals, the best is relevant anyway, or has no quantifier, or is early.
    fn open(
        &mut self,
        terms: &Terms,
        sat: &mut Sat,
        proof: &mut Proof,
        id: u32,
    ) -> Result<(), Fact> {
        let duty = &self.duties[id as usize];
        if duty.status != Status::Idle || !self.slot(duty.owner).is_active {
            return Ok(());
        } else if let Content::Link(group) = duty.content {
            self.to_mark.push(Owner::Group(group));
            self.set_status(id, Status::Met);
            return Ok(());
        }
        let burden = |&literal: &Lit| {
            let atom = sat.term(literal).atom();
            let has_quantifier = terms.contents(atom).quantifier;
            let is_quantified =
                has_quantifier && matches!(terms.op(atom), Op::Forall | Op::And | Op::Ite);
            (!self.slot(Owner::Term(atom)).is_relevant, is_quantified, sat.position(literal))
        };
        let literals = self.literals[self.clause(id)].iter().copied();
        if let Some(best) =
            literals.filter(|&literal| sat.truth(literal) == Some(true)).min_by_key(burden)
        {
            self.to_mark.push(Owner::Term(sat.term(best).atom()));
            self.set_status(id, Status::Met);
            return Ok(());
        }
        self.set_status(id, Status::Open);
        for literal in self.clause(id).map(|at| self.literals[at]) {
            self.waiting[literal.index()].push(id);
            self.demands[literal.index()] += 1;
            sat.reconsider(literal);
        }
        self.catch_up(sat, proof, id)
    }

    /// Propagates a clause that was unit already when it was added, and has been backtracked over.
    fn catch_up(&self, sat: &mut Sat, proof: &mut Proof, id: u32) -> Result<(), Fact> {
        let literals = self.literals[self.clause(id)].iter().copied();
        let mut open = literals.filter(|&literal| sat.truth(literal) != Some(false));
        match open.next() {
            None => return Err(self.explain(sat, proof, id)),
            Some(unit) if sat.truth(unit).is_none() && open.all(|other| other == unit) => {
                sat.assign(sat.term(unit), Reason::Theory(RELEVANCY, id));
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// A copy of an obligation's clause, since the log may no longer have it at hand.
    pub fn explain(&self, sat: &Sat, proof: &mut Proof, id: u32) -> Fact {
        let Content::Clause(_, fact) = self.duties[id as usize].content else {
            unreachable!("a link implies nothing")
        };
        let clause: SmallVec<[Term; 8]> =
            self.clause(id).map(|at| sat.term(self.literals[at])).collect();
        let copy = proof.chain(&clause, &[fact]);
        proof.release(copy)
    }

    pub fn push_level(&mut self) {
        let (changes, active) = (self.changes.len(), self.active.len());
        self.levels.push(Level { changes, active, head: self.head, merges: self.merges });
    }

    /// Undoes all but this many levels, scopes among them.
    #[inline]
    pub fn backtrack(&mut self, sat: &mut Sat, depth: usize) {
        let level = self.levels[depth];
        self.levels.truncate(depth);
        self.active.truncate(level.active);
        (self.head, self.merges) = (level.head, level.merges);
        self.to_mark.clear();
        while self.changes.len() > level.changes {
            self.undo(sat);
        }
    }

    fn undo(&mut self, sat: &mut Sat) {
        match self.changes.pop().expect("the level has changes") {
            Change::Marked(term) => self.terms[term.index()].is_relevant = false,
            Change::Demanded(literal) => {
                [literal, !literal].iter().for_each(|either| self.demands[either.index()] -= 1)
            }
            Change::Activated(owner) => self.slot_mut(owner).is_active = false,
            Change::Status(id, old) => {
                let was_open =
                    std::mem::replace(&mut self.duties[id as usize].status, old) == Status::Open;
                for literal in self.clause(id).map(|at| self.literals[at]) {
                    if was_open {
                        self.waiting[literal.index()].pop();
                        self.demands[literal.index()] -= 1;
                    } else if old == Status::Open {
                        self.demands[literal.index()] += 1;
                        sat.reconsider(literal);
                    }
                }
                // Its owner may have been active since an earlier level.
                self.to_open.extend((old == Status::Idle).then_some(id));
            }
        }
    }
}

impl Scoped for Relevancy {
    fn open_scope(&mut self) {
        debug_assert!(self.late.is_empty());
        self.scopes.push((self.duties.len(), self.literals.len()));
    }

    fn close_scope(&mut self) {
        let (duties, literals) = self.scopes.pop().expect("a scope is open");
        while self.duties.len() > duties {
            let Duty { owner, previous, .. } = self.duties.pop().expect("the scope has duties");
            self.slot_mut(owner).last = previous;
        }
        self.literals.truncate(literals);
        self.to_open.retain(|&id| (id as usize) < duties);
        self.late.clear();
    }
}
