//! The services and the theories together: the steps of the search, each passed on to all of them.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};

use super::Search;
use crate::certify::{Fact, Proof};
use crate::engine::{
    Assembly, Context, EQUALITY, Numbers, Objections, Owner, RELEVANCY, Relevancy, Separation,
    Services, Task, Theory,
};
use crate::formulas::{is_connective, is_constant};
use crate::input::Hints;
use crate::monitor::Monitor;
use crate::sat::{Conflict, Host, Lit, Reason, Sat, prove_implied, prove_units};
use crate::scoped::Scoped;

/// How many steps of the congruence closure take as long as one propagation.
const VISITS_PER_EFFORT: u64 = 8;

pub(super) struct Solver<'a> {
    pub terms: &'a mut Terms,
    pub hints: &'a Hints,
    pub proof: &'a mut Proof,
    pub services: &'a mut Services,
    pub theories: &'a mut [Box<dyn Theory>],
}

impl Host for Solver<'_> {
    #[inline]
    fn parts(&mut self) -> (&mut Sat, &mut Proof) {
        (&mut self.services.sat, self.proof)
    }

    fn monitor(&self) -> &Monitor {
        &self.services.budget.monitor
    }

    fn explain(&mut self, literal: Term, theory: u8, tag: u32) -> Fact {
        match theory {
            EQUALITY => self.services.egraph.explain(self.proof, literal, tag),
            RELEVANCY => self.services.relevancy.explain(&self.services.sat, self.proof, tag),
            _ => {
                let first = self.proof.next_fact();
                let context = &mut self.services.context(self.terms, self.hints, self.proof);
                let fact = self.theories[usize::from(theory)].explain(context, literal, tag);
                self.proof.release_since(first);
                fact
            }
        }
    }

    fn backtrack(&mut self, level: u32) {
        let Services { sat, egraph, relevancy, scopes, .. } = self.services;
        if level < sat.level() {
            let (depth, observed) = (*scopes + level as usize, sat.backtrack(level));
            egraph.backtrack(depth, observed);
            relevancy.backtrack(sat, depth);
            self.theories.iter_mut().for_each(|theory| theory.backtrack(depth, observed));
        }
    }
}

impl Solver<'_> {
    #[inline]
    pub fn context(&mut self) -> Context<'_> {
        self.services.context(self.terms, self.hints, self.proof)
    }

    pub fn each_theory(&mut self, mut call: impl FnMut(&mut dyn Theory, &mut Context)) {
        let context = &mut self.services.context(self.terms, self.hints, self.proof);
        for (position, theory) in (0..).zip(&mut *self.theories) {
            context.set_caller(position);
            call(theory.as_mut(), context);
        }
    }

    /// Calls the theories in turn, until one fails or gives the search something to do.
    #[inline]
    fn ask<E>(
        &mut self,
        mut call: impl FnMut(&mut dyn Theory, &mut Context) -> Result<(), E>,
    ) -> Result<bool, E> {
        let context = &mut self.services.context(self.terms, self.hints, self.proof);
        for (position, theory) in (0..).zip(&mut *self.theories) {
            if context.has_pending_work() || context.budget().is_stopped() {
                break;
            }
            context.set_caller(position);
            call(theory.as_mut(), context)?;
        }
        Ok(context.has_pending_work())
    }

    pub fn assert(&mut self, premises: &[(Term, Fact)]) {
        debug_assert!(
            premises.iter().all(|premise| self.proof.is_lasting_unit(premise.1)),
            "a theory may read the clause of a premise at any later time"
        );
        self.backtrack(0);
        self.services.premises.asserted.extend(premises.iter().copied());
        if self.services.budget.is_stopped() {
            return;
        }
        premises.iter().for_each(|premise| self.services.agenda.count_uses(self.terms, premise.0));
        self.each_theory(|theory, context| theory.assert(context, premises));
        for &(premise, fact) in premises {
            if !self.services.budget.is_stopped() {
                self.context().lemmas().add_flattened(fact, &[], premise);
            }
        }
    }

    /// Gets ready for a search.
    pub fn begin(&mut self, assumptions: &[Term], effort: u64) {
        self.backtrack(0);
        self.charge();
        self.services.budget.grant(effort);
        self.services.premises.assumed = assumptions.to_vec();
        assumptions.iter().for_each(|&assumption| self.context().want(assumption));
    }

    /// Adds a clause that follows from the others, and so is no obligation.
    pub fn add_learned(&mut self, fact: Fact) {
        let idle = Owner::Group(self.services.agenda.new_group());
        self.context().lemmas().owned_by(idle, |lemmas| lemmas.add(fact));
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        !self.services.is_guest && self.proof.wants_collection(2 * self.services.sat.size())
    }

    /// Has the proof log drop what the SAT core no longer rests on. The level must be 0.
    pub fn collect(&mut self) {
        prove_units(self);
        self.proof.collect(self.services.sat.facts());
    }

    /// For each atom of the innermost scope, whether only clauses speak of it during the search.
    pub fn eliminable(&self) -> Vec<bool> {
        let Services { sat, premises, .. } = &*self.services;
        let assumed: rustc_hash::FxHashSet<Term> =
            premises.assumed.iter().map(|assumption| assumption.atom()).collect();
        let is_propositional = |atom: Term| {
            is_connective(self.terms, atom)
                || is_constant(self.terms, atom)
                || self.theories.iter().any(|theory| theory.reads_by_clauses(self.terms, atom))
        };
        sat.inner_atoms().map(|atom| is_propositional(atom) && !assumed.contains(&atom)).collect()
    }

    pub fn push_level(&mut self) {
        self.services.sat.push_level();
        self.services.egraph.push_level();
        self.services.relevancy.push_level();
        self.theories.iter_mut().for_each(|theory| theory.push_level());
    }

    /// From now on every atom gets a value. All must be propagated, at level 0.
    pub fn make_total(&mut self) {
        prove_implied(self, RELEVANCY);
        let Services { sat, relevancy, scopes, .. } = self.services;
        *relevancy = Relevancy::new(false);
        for _ in 0..*scopes {
            relevancy.push_level();
            relevancy.open_scope();
        }
        sat.reconsider_all();
    }

    /// Keeps the decisions that would only be made again.
    pub fn restart(&mut self, root: u32) {
        if self.wants_collection() {
            return self.backtrack(0);
        }
        let Services { sat, relevancy, .. } = self.services;
        let kept = if relevancy.is_partial() { root } else { sat.reusable_level(root) };
        self.backtrack(kept);
    }

    #[inline]
    fn charge(&mut self) {
        let Services { sat, egraph, budget, charged, .. } = self.services;
        let total = sat.propagations + egraph.visits / VISITS_PER_EFFORT;
        budget.spend(total - std::mem::replace(charged, total));
    }

    /// Propagates until nobody has anything to add, cheapest first.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            if self.services.agenda.has_pending_work() {
                self.work_off_agenda()?;
                if self.services.budget.is_stopped() {
                    return Ok(());
                }
            }
            let Services { sat, egraph, relevancy, .. } = self.services;
            sat.propagate()?;
            egraph.propagate(sat, self.proof)?;
            if relevancy.is_partial() && sat.is_propagated() {
                relevancy.propagate(self.terms, egraph, sat, self.proof)?;
            }
            while let Some((a, b)) = self.services.egraph.equal_numbers.pop() {
                self.context().lemmas().shared_equality(a, b);
            }
            self.charge();
            if !self.ask(|theory, context| theory.propagate(context))?
                || self.services.budget.is_stopped()
            {
                return Ok(());
            }
        }
    }

    fn work_off_agenda(&mut self) -> Result<(), Conflict> {
        let max_waiting = self.services.tuning.search.max_waiting_clauses;
        while !self.services.budget.is_stopped()
            && let Some(task) =
                self.services.agenda.next_task(&mut self.services.clause, max_waiting)
        {
            let known = self.services.egraph.nodes().len();
            match task {
                Task::Restart => self.backtrack(self.services.premises.assumed.len() as u32),
                Task::Share(term) => self.services.egraph.add(self.terms, term),
                Task::Equate(iff) => self.services.egraph.add_equivalence(self.terms, iff),
                Task::Distinguish(distinct) => {
                    self.services.egraph.add_distinct(self.terms, distinct)
                }
                Task::Register(term) => {
                    if self.services.sat.level() == 0 && self.wants_collection() {
                        self.collect();
                    }
                    self.register(term)
                }
                Task::Witness(a, b) => {
                    self.each_theory(|theory, context| theory.witness(&mut context.lemmas(), a, b))
                }
                Task::Clause(fact, owner) => self.add_clause(fact, owner)?,
                Task::Link(owner, group) => self.services.relevancy.link(owner, group),
                Task::Demand(owner) => self.services.relevancy.demand(owner),
            }
            for at in known..self.services.egraph.nodes().len() {
                let term = self.services.egraph.term(self.services.egraph.nodes()[at]);
                self.context().want(term);
                self.services.agenda.note_node(term);
                if self.terms.sort(term) == BOOL {
                    self.services.sat.observe(term);
                }
            }
        }
        Ok(())
    }

    fn register(&mut self, term: Term) {
        self.services.budget.spend(self.services.tuning.search.effort_per_term);
        self.services.agenda.owner = Owner::Term(term);
        if let Op::Card(sort, bound) = self.terms.op(term) {
            self.services.sizes.insert(sort, bound, term);
        }
        if is_connective(self.terms, term) {
            self.context().lemmas().define(term);
        } else {
            self.each_theory(|theory, context| theory.register(context, term));
        }
        self.services.agenda.owner = Owner::Nobody;
    }

    /// A clause that is unit at level 0 has to propagate there, or backtracking would lose that. A
    /// partial search does not go back for it: relevancy makes up for the loss.
    fn add_clause(&mut self, fact: Fact, owner: Owner) -> Result<(), Conflict> {
        let Services { sat, relevancy, clause, .. } = self.services;
        relevancy.add_clause((self.terms, sat), clause, fact, owner);
        match sat.is_late_for(clause) {
            true if relevancy.is_partial() => relevancy.note_late(),
            true => self.backtrack(0),
            false => {}
        }
        let Services { sat, clause, .. } = self.services;
        // The core reads the log for a clause with fewer than two literals that it does not store.
        let mut proper = clause.iter().filter(|&&literal| literal != nocert_checker::terms::FALSE);
        let first = proper.next();
        let is_odd =
            first.is_none() || (clause.len() > 1 && proper.all(|other| Some(other) == first));
        sat.add_clause(
            clause,
            if is_odd {
                self.proof.chain(first.map_or(&[], std::slice::from_ref), &[fact])
            } else {
                fact
            },
        )
    }

    /// Whether a theory has something to add before the first decision.
    pub fn at_root(&mut self) -> bool {
        let visit = |theory: &mut dyn Theory, context: &mut Context| {
            theory.at_root(context);
            Ok::<(), ()>(())
        };
        self.ask(visit) == Ok(true)
    }

    /// Decides an atom, unless all that need a value have one.
    pub fn decide(&mut self) -> bool {
        let Some(decision) = self.services.sat.next_suggestion().or_else(|| self.choose()) else {
            return false;
        };
        self.push_level();
        self.services.sat.assign(decision, Reason::Decision);
        true
    }

    #[inline]
    fn choose(&mut self) -> Option<Term> {
        let Services { sat, relevancy, .. } = self.services;
        let is_wanted = |literal: Lit| !relevancy.is_partial() || relevancy.wants(literal);
        let saved = sat.next_decision(|literal| is_wanted(literal) || is_wanted(!literal))?;
        let (decision, atom) = (sat.term(saved), sat.term(saved).atom());
        if !(is_wanted(saved) && is_wanted(!saved)) {
            return Some(decision.negated_if(!is_wanted(saved)));
        }
        let phase = self.theories.iter().find_map(|theory| theory.phase(atom));
        Some(phase.map_or(decision, |value| atom.negated_if(!value)))
    }

    /// How the search ends with this assignment, unless there is more to do.
    pub fn final_check(&mut self) -> Result<Option<Search>, Fact> {
        let Services { sat, egraph, relevancy, budget, premises, .. } = self.services;
        premises
            .assumed
            .iter()
            .for_each(|assumption| relevancy.demand(Owner::Term(assumption.atom())));
        budget
            .spend(if relevancy.is_partial() { relevancy.active().len() } else { egraph.count() }
                as u64);
        relevancy.propagate(self.terms, egraph, sat, self.proof)?;
        if self.ask(|theory, context| theory.final_check(context))?
            || self.services.budget.is_used_up()
            || self.services.budget.is_stopped()
        {
            return Ok(None);
        }
        match self.check_numbers() {
            Ok(()) if self.context().has_pending_work() || self.services.budget.is_stopped() => {
                return Ok(None);
            }
            Ok(()) => {}
            Err(reason) => return Ok(Some(Search::Unknown(reason))),
        }
        let mut model = match Assembly::model(self.services.view(self.terms), self.theories) {
            Ok(model) => model,
            Err(objections) => {
                self.meet(objections);
                let stuck =
                    || Search::Unknown("the theories do not agree on an arrangement".into());
                return Ok((!self.context().has_pending_work()).then(stuck));
            }
        };
        let verdict = self.ask(|theory, context| theory.check_model(context, &mut model));
        if verdict == Ok(false) {
            return Ok(Some(Search::Sat(model)));
        }
        self.services.candidate = Some(model);
        Ok(verdict.err().map(Search::Unknown))
    }

    fn check_numbers(&mut self) -> Result<(), String> {
        let context = &mut self.services.context(self.terms, self.hints, self.proof);
        for position in 0..self.theories.len() {
            let (earlier, rest) = self.theories.split_at_mut(position);
            if !context.has_pending_work() && !context.budget().is_stopped() {
                rest[0].check_numbers(context, Numbers(earlier))?;
            }
        }
        Ok(())
    }

    /// Makes the search decide whether clashing terms are equal, and if not, tell them apart.
    fn meet(&mut self, Objections { mut clashes, amendments }: Objections) {
        let context = &mut self.services.context(self.terms, self.hints, self.proof);
        clashes.reverse();
        while let Some((a, b)) = clashes.pop().filter(|_| !context.budget().is_stopped()) {
            let mut advice = self.theories.iter_mut().map(|theory| theory.separate(context, a, b));
            match advice.find(|advice| !matches!(advice, Separation::Split)) {
                Some(Separation::Instead(a, b)) => clashes.push((a, b)),
                Some(_) => {}
                None => context.lemmas().split_on_equality(a, b),
            }
        }
        amendments
            .into_iter()
            .for_each(|(theory, objection)| self.theories[theory].amend(context, objection));
    }
}
