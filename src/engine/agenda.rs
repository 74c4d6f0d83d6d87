//! The queues through which theories add terms, atoms and clauses. The search empties them as soon
//! as the theory returns.

use std::collections::VecDeque;

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms};
use smallvec::SmallVec;

use super::{Group, Owner, Relevancy};
use crate::certify::{Fact, Proof, Steps};
use crate::formulas::is_witness;
use crate::monitor::Monitor;
use crate::sat::Sat;
use crate::scoped::{PerTerm, Saved, ScopedMap, ScopedSet, ScopedVec};
use crate::tuning::Tuning;

/// What a lemma is about: its kind, and two terms.
pub(crate) type Topic = (&'static str, Term, Term);

#[derive(Clone, Copy, Default)]
struct Marks {
    is_wanted: bool,
    /// Whether it has a node in the congruence closure, or is about to.
    has_node: bool,
    /// Whether its arguments' uses count it.
    is_counted: bool,
    /// How many of the counted terms have it as an argument, up to 2.
    uses: u8,
    /// Whether one of them is no `ite`.
    is_operand: bool,
}

/// The next thing for the search to take in.
pub(crate) enum Task {
    /// Go back to the assumptions.
    Restart,
    /// Give the term a node in the congruence closure.
    Share(Term),
    /// Have the congruence closure take an equivalence of formulas for an equation.
    Equate(Term),
    /// Have the congruence closure watch the arguments of a `distinct`.
    Distinguish(Term),
    Register(Term),
    /// Have the theories add their witnesses that two terms differ.
    Witness(Term, Term),
    /// Add the clause that is now in the buffer.
    Clause(Fact, Owner),
    /// The group is relevant whenever the owner is.
    Link(Owner, Group),
    /// Make this relevant until the search backtracks.
    Demand(Owner),
}

#[derive(Default)]
pub(crate) struct Agenda {
    /// The position of the theory that is being called.
    pub caller: u8,
    /// That of the clauses that are being added.
    pub owner: Owner,
    marks: PerTerm<Marks>,
    topics: ScopedMap<Topic, Group>,
    groups: Saved<u32>,
    /// The formulas that have been added as clauses or taken apart, without a condition.
    pub(super) flattened: ScopedSet<Term>,
    /// The instances of quantifiers, also those at their witnesses. They add to the premises' terms.
    pub instances: ScopedVec<Term>,
    wants_restart: bool,
    for_terms: VecDeque<Task>,
    unregistered: VecDeque<Term>,
    clauses: VecDeque<(Fact, Owner, u32)>,
    literals: VecDeque<Term>,
    for_relevancy: VecDeque<Task>,
    has_pending_work: bool,
}

crate::scoped::by_fields!(Agenda: marks, topics, groups, flattened, instances);

impl Agenda {
    #[inline]
    pub fn has_pending_work(&self) -> bool {
        self.has_pending_work
    }

    /// Terms come before clauses, so that few atoms have a value by the time they are registered.
    /// They wait only while there are `max_waiting` clauses.
    #[inline]
    pub fn next_task(&mut self, buffer: &mut Vec<Term>, max_waiting: usize) -> Option<Task> {
        if std::mem::take(&mut self.wants_restart) {
            return Some(Task::Restart);
        } else if let Some(task) = self.for_terms.pop_front() {
            return Some(task);
        } else if self.clauses.len() < max_waiting
            && let Some(term) = self.unregistered.pop_front()
        {
            return Some(Task::Register(term));
        } else if let Some((fact, owner, length)) = self.clauses.pop_front() {
            buffer.clear();
            buffer.extend(self.literals.drain(..length as usize));
            return Some(Task::Clause(fact, owner));
        }
        self.has_pending_work = !self.for_relevancy.is_empty();
        self.for_relevancy.pop_front()
    }

    /// Drops the tasks, which are all of a scope that is being closed.
    pub fn clear(&mut self) {
        while self.next_task(&mut Vec::new(), usize::MAX).is_some() {}
    }

    /// Sends the search back to its assumptions, before it takes in anything else.
    pub fn restart(&mut self) {
        (self.wants_restart, self.has_pending_work) = (true, true);
    }

    #[inline]
    pub fn is_wanted(&self, term: Term) -> bool {
        self.marks.get(term).is_wanted || term.atom() == TRUE
    }

    /// Whether the term is in the congruence closure, or on its way there.
    #[inline]
    pub fn has_node(&self, term: Term) -> bool {
        term.atom() == TRUE || (!term.is_negated() && self.marks.get(term).has_node)
    }

    pub fn note_node(&mut self, term: Term) {
        if !term.is_negated() {
            self.marks.set(term, Marks { has_node: true, ..self.marks.get(term) });
        }
    }

    /// Whether the term applies the operator, and no second term needs it defined.
    #[inline]
    pub fn is_private(&self, terms: &Terms, op: Op, term: Term) -> bool {
        terms.args_of(op, term).is_some() && !self.is_wanted(term) && !self.is_shared(term)
    }

    /// Whether two terms have it as an argument.
    #[inline]
    pub fn is_shared(&self, term: Term) -> bool {
        self.marks.get(term).uses > 1
    }

    /// Whether a term other than an `ite` has it as an argument.
    pub fn is_operand(&self, term: Term) -> bool {
        self.marks.get(term).is_operand
    }

    /// Counts the uses of the term's subterms, each parent once.
    pub fn count_uses(&mut self, terms: &Terms, root: Term) {
        let mut pending = SmallVec::<[Term; 16]>::from_slice(&[root]);
        while let Some(term) = pending.pop() {
            let (marks, op) = (self.marks.get(term), terms.op(term));
            if marks.is_counted || op == Op::Forall || is_witness(op) {
                continue;
            }
            self.marks.set(term, Marks { is_counted: true, ..marks });
            for &arg in terms.args(term).iter().filter(|&&arg| !terms.args(arg).is_empty()) {
                let marks = self.marks.get(arg);
                let is_operand = marks.is_operand || op != Op::Ite;
                self.marks.set(arg, Marks { uses: (marks.uses + 1).min(2), is_operand, ..marks });
                pending.extend((!marks.is_counted).then_some(arg));
            }
        }
    }

    /// A new owner for some clauses.
    pub fn new_group(&mut self) -> Group {
        *self.groups += 1;
        Group(*self.groups)
    }

    fn queue(&mut self, task: Task) {
        match task {
            Task::Share(_) | Task::Equate(_) | Task::Distinguish(_) | Task::Witness(..) => {
                self.for_terms.push_back(task)
            }
            _ => self.for_relevancy.push_back(task),
        }
        self.has_pending_work = true;
    }
}

/// What it takes to add to the search.
pub(crate) struct Lemmas<'a> {
    pub terms: &'a mut Terms,
    pub proof: &'a mut Proof,
    pub(super) sat: &'a mut Sat,
    pub(super) agenda: &'a mut Agenda,
    pub(super) relevancy: &'a Relevancy,
    pub tuning: &'a Tuning,
    pub monitor: &'a Monitor,
}

impl Lemmas<'_> {
    #[inline]
    pub fn steps(&mut self) -> Steps<'_> {
        Steps { terms: self.terms, proof: self.proof }
    }

    /// What is known of the terms that have been wanted.
    #[inline]
    pub fn agenda(&self) -> &Agenda {
        self.agenda
    }

    /// A new owner for some clauses.
    pub fn new_group(&mut self) -> Group {
        self.agenda.new_group()
    }

    /// Lists a formula among the [instances](Agenda::instances).
    pub fn note_instance(&mut self, formula: Term) {
        self.agenda.instances.push(formula);
    }

    /// Has the term registered with every theory. A formula becomes an atom of the search.
    #[inline]
    pub fn want(&mut self, term: Term) {
        if !self.agenda.is_wanted(term) {
            self.admit(term.atom());
        }
    }

    fn admit(&mut self, term: Term) {
        let Lemmas { terms, agenda, .. } = self;
        agenda.count_uses(terms, term);
        agenda.marks.set(term, Marks { is_wanted: true, ..agenda.marks.get(term) });
        if terms.sort(term) == BOOL {
            let compares = matches!(terms.op(term), Op::AtMost | Op::Equal);
            let is_theory_sort = |sort| sort != BOOL && terms.sorts.width(sort).is_none();
            self.sat.activate(term, compares && is_theory_sort(terms.sort(terms.args(term)[0])));
        }
        agenda.unregistered.push_back(term);
        agenda.has_pending_work = true;
    }

    /// Gives the fact's clause to the SAT core, until the scope is closed.
    #[inline]
    pub fn add(&mut self, fact: Fact) {
        let clause = SmallVec::<[Term; 8]>::from_slice(self.proof.clause(fact));
        self.proof.keep(fact);
        self.add_clause(fact, &clause);
    }

    /// As [`Lemmas::add`], for a lasting fact whose clause the log need not have at hand.
    pub fn add_clause(&mut self, fact: Fact, clause: &[Term]) {
        debug_assert!(clause.iter().all(|&literal| self.terms.sort(literal) == BOOL));
        debug_assert!(clause.iter().all(|&literal| !self.terms.contents(literal).free_variable));
        if !clause.contains(&TRUE) {
            for &literal in clause {
                if self.monitor.is_stopped() {
                    return;
                }
                self.want(literal);
            }
            self.agenda.literals.extend(clause);
            self.agenda.clauses.push_back((fact, self.agenda.owner, clause.len() as u32));
            self.agenda.has_pending_work = true;
        }
    }

    /// Logs a rule with the clause that the checker will compute for it, and adds that clause.
    pub fn lemma(&mut self, rule: Rule, clause: &[Term]) {
        let fact = self.proof.record(rule, clause);
        self.add_clause(fact, clause);
    }

    /// Builds the equation of each two of the terms, which takes long if they are many. Returns false
    /// if the search is stopped first.
    pub fn prepare_pairs(&mut self, terms: &[Term]) -> bool {
        terms.iter().enumerate().all(|(at, &a)| {
            terms[..at].iter().for_each(|&b| _ = self.terms.equal(a, b));
            !self.monitor.is_stopped()
        })
    }

    /// Puts the term into the congruence closure, with the arguments that congruence looks at.
    pub fn share(&mut self, term: Term) {
        debug_assert!(!self.terms.contents(term).free_variable, "only a closed term has a class");
        if !self.agenda.has_node(term) {
            self.want(term);
            self.agenda.note_node(term);
            self.agenda.queue(Task::Share(term));
        }
    }

    /// The literal `a = b`, known both to the congruence closure and to the theory of its sort.
    pub fn shared_equality(&mut self, a: Term, b: Term) -> Term {
        debug_assert_eq!(self.terms.sort(a), self.terms.sort(b));
        let equality = self.terms.equal(a, b);
        if self.terms.sort(a) == BOOL {
            self.want(equality)
        } else {
            self.share(equality.atom())
        }
        equality
    }

    /// Has the congruence closure join two formulas once their equivalence holds, and so before they
    /// have truth values.
    pub fn share_equivalence(&mut self, equivalence: Term) {
        if !self.agenda.has_node(equivalence) {
            self.want(equivalence);
            self.agenda.note_node(equivalence);
            self.agenda.queue(Task::Equate(equivalence));
        }
    }

    /// Has the search decide whether two terms are equal, and try first that they are.
    pub fn split_on_equality(&mut self, a: Term, b: Term) {
        let equality = self.shared_equality(a, b);
        self.demand(equality);
        self.sat.prefer(equality);
    }

    /// Makes a wanted `distinct` false as soon as two of its arguments are equal.
    pub fn distinguish(&mut self, distinct: Term) {
        self.agenda.queue(Task::Distinguish(distinct));
    }

    /// Asks for the theories' [witnesses](super::Theory::witness).
    pub fn witness(&mut self, a: Term, b: Term) {
        self.agenda.queue(Task::Witness(a, b));
    }

    /// Makes the term relevant on this branch. A formula then gets a value.
    pub fn demand(&mut self, term: Term) {
        self.want(term);
        if !self.relevancy.counts(term) {
            self.agenda.queue(Task::Demand(Owner::Term(term.atom())));
        }
    }

    /// Runs the action with this owner for the clauses that it adds.
    pub fn owned_by<T>(&mut self, owner: Owner, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.agenda.owner, owner);
        let result = action(self);
        self.agenda.owner = outer;
        result
    }

    /// Makes the group relevant with the present owner; or if there is none, on this branch.
    pub fn require(&mut self, group: Group) {
        match self.agenda.owner {
            Owner::Nobody if self.relevancy.is_active(group) => {}
            Owner::Nobody => self.agenda.queue(Task::Demand(Owner::Group(group))),
            owner => self.agenda.queue(Task::Link(owner, group)),
        }
    }

    /// Whether this is the first call on the topic, whose lemmas are always relevant.
    pub fn is_first(&mut self, topic: Topic) -> bool {
        let is_first = !self.agenda.topics.contains_key(&topic);
        if is_first {
            self.agenda.topics.insert(topic, Group::ALWAYS);
        }
        is_first
    }

    /// Adds the lemmas on a topic, unless they are there, and [requires](Lemmas::require) them.
    pub fn once(&mut self, topic: Topic, add: impl FnOnce(&mut Self)) {
        let known = self.agenda.topics.get(&topic).copied();
        let group = match known {
            Some(group) => group,
            None if self.relevancy.is_partial() => self.agenda.new_group(),
            None => Group::ALWAYS,
        };
        if known.is_none() {
            self.agenda.topics.insert(topic, group);
            self.owned_by(Owner::Group(group), add);
        }
        if group != Group::ALWAYS && self.relevancy.is_partial() {
            self.require(group);
        }
    }
}

/// Advice on what to decide. None of it changes what the clauses say.
impl Lemmas<'_> {
    /// Makes the next decision on the literal's atom try the literal first.
    #[inline]
    pub fn prefer(&mut self, literal: Term) {
        self.sat.prefer(literal);
    }

    /// Has these wanted literals decided first, until one of them turns out false.
    pub fn suggest(&mut self, literals: &[Term]) {
        self.sat.suggest(literals);
    }

    /// Moves the literal's atom forward in the order of decisions, as a conflict would.
    pub fn bump(&mut self, literal: Term) {
        self.sat.bump(literal);
    }

    /// Has the atom decided before all that no conflict has touched.
    pub fn favour(&mut self, atom: Term) {
        self.sat.favour(atom);
    }

    /// Makes each conflict count for only this share of the usual in the atom's activity.
    pub fn discount(&mut self, atom: Term, share: f32) {
        self.sat.discount(atom, share);
    }
}
