//! The core and the theories together: the steps of the search, each passed on to all of them.

use nocert_certs::Term;
use nocert_checker::terms::FALSE;

use super::{Core, Search};
use crate::certify::{Fact, Proof};
use crate::model;
use crate::sat::{Host, Reason, Sat};
use crate::theory::equality::{EQUALITY, transitivity};
use crate::theory::{self, Theory};

pub(super) struct Solver {
    pub core: Core,
    pub theories: Vec<Box<dyn Theory>>,
    clause: Vec<Term>,
}

impl Host for Solver {
    #[inline]
    fn parts(&mut self) -> (&mut Sat, &mut Proof) {
        (&mut self.core.sat, &mut self.core.proof)
    }

    fn explain(&mut self, literal: Term, theory: u8, tag: u32) -> Fact {
        match theory {
            EQUALITY => self.core.egraph.explain(&mut self.core.proof, literal, tag),
            _ => self.theories[usize::from(theory)].explain(&mut self.core, literal, tag),
        }
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.core.sat.level() {
            self.core.sat.backtrack(level);
            let length = self.core.sat.trail().len();
            self.core.egraph.backtrack(level, length);
            self.theories.iter_mut().for_each(|theory| theory.backtrack(level, length));
        }
    }
}

impl Solver {
    pub fn new(core: Core) -> Solver {
        Solver { core, theories: theory::all(), clause: Vec::new() }
    }

    /// Calls the theories in turn, until one fails or gives the search something to do.
    #[inline]
    fn ask<E>(
        &mut self,
        mut call: impl FnMut(&mut dyn Theory, &mut Core) -> Result<(), E>,
    ) -> Result<bool, E> {
        for (position, theory) in (0..).zip(&mut self.theories) {
            if self.core.has_news() {
                break;
            }
            self.core.caller = position;
            call(theory.as_mut(), &mut self.core)?;
        }
        Ok(self.core.has_news())
    }

    pub fn assert(&mut self, premises: &[Term]) {
        let proof = &mut self.core.proof;
        let facts: Vec<(Term, Fact)> =
            premises.iter().map(|&term| (term, proof.premise(term))).collect();
        for (position, theory) in (0..).zip(&mut self.theories) {
            self.core.caller = position;
            theory.prepare(&mut self.core, &facts);
        }
        transitivity::learn_common_equalities(&mut self.core, premises);
        for (premise, fact) in facts {
            self.core.add_flattened(fact, premise);
        }
    }

    pub fn push_level(&mut self) {
        self.core.sat.push_level();
        self.core.egraph.push_level();
        self.theories.iter_mut().for_each(|theory| theory.push_level());
    }

    /// Propagates until nobody has anything to add, cheapest first. The error is a false clause.
    pub fn propagate(&mut self) -> Result<(), Reason> {
        loop {
            if self.core.has_news {
                self.take_in_news()?;
            }
            let core = &mut self.core;
            core.sat.propagate()?;
            core.egraph.propagate(&mut core.sat, &mut core.proof).map_err(Reason::Fact)?;
            while let Some((a, b)) = core.egraph.equal_numbers.pop() {
                core.shared_equality(a, b);
            }
            let has_news = self.ask(|theory, core| theory.propagate(core)).map_err(Reason::Fact)?;
            if !has_news || self.core.monitor.stopped().is_some() {
                return Ok(());
            }
        }
    }

    /// Registers the wanted terms, and only then adds the lemmas that mention them.
    fn take_in_news(&mut self) -> Result<(), Reason> {
        while let Some(term) = self.core.unregistered.pop_front() {
            self.core.effort += 20;
            self.core.define(term);
            for (position, theory) in (0..).zip(&mut self.theories) {
                self.core.caller = position;
                theory.register(&mut self.core, term);
            }
        }
        while let Some(fact) = self.core.lemmas.pop_front() {
            self.add_clause(fact)?;
        }
        self.core.has_news = false;
        Ok(())
    }

    fn add_clause(&mut self, fact: Fact) -> Result<(), Reason> {
        let clause = &mut self.clause;
        clause.clear();
        clause.extend(self.core.proof.clause(fact).iter().filter(|&&literal| literal != FALSE));
        let is_unit = clause.len() == 1;
        clause.sort_unstable();
        clause.dedup();
        match clause[..] {
            [] => Err(Reason::Fact(fact)),
            [unit] if self.core.sat.is_true(unit) && self.core.sat.level_of(unit) == 0 => Ok(()),
            [unit] => {
                self.backtrack(0);
                if self.core.sat.value(unit).is_some() {
                    return Err(Reason::Fact(fact));
                }
                self.core
                    .sat
                    .assign(unit, if is_unit { Reason::Unit(fact) } else { Reason::Fact(fact) });
                Ok(())
            }
            _ if clause.windows(2).any(|pair| pair[0] == !pair[1]) => Ok(()),
            _ => {
                // A clause that is unit at level 0 propagates there, or backtracking would lose it.
                let sat = &self.core.sat;
                let is_open =
                    |&&literal: &&Term| !sat.is_true(!literal) || sat.level_of(literal) > 0;
                let mut open = clause.iter().filter(is_open);
                if let (Some(&only), None) = (open.next(), open.next())
                    && !(sat.is_true(only) && sat.level_of(only) == 0)
                {
                    self.backtrack(0);
                }
                self.core.sat.add_clause(&mut self.clause, fact)
            }
        }
    }

    /// Whether a theory has something to add before the first decision.
    pub fn at_root(&mut self) -> bool {
        self.core.define_false_distincts();
        self.ask::<()>(|theory, core| {
            theory.at_root(core);
            Ok(())
        }) == Ok(true)
    }

    /// Decides an atom, unless all have a value.
    pub fn decide(&mut self) -> bool {
        let Some(saved) = self.core.sat.next_decision() else { return false };
        let atom = saved.atom();
        let advised = self.theories.iter_mut().find_map(|theory| theory.phase(&self.core, atom));
        self.push_level();
        self.core
            .sat
            .assign(advised.map_or(saved, |value| atom.negated_if(!value)), Reason::Decision);
        true
    }

    /// How the search ends with this complete assignment, unless there is more to do.
    pub fn final_check(&mut self) -> Result<Option<Search>, Fact> {
        self.core.effort += self.core.egraph.count() as u64;
        self.core.define_false_distincts();
        if self.ask(|theory, core| theory.final_check(core))? || self.core.is_over_budget() {
            return Ok(None);
        }
        let theories = &mut self.theories;
        let mut value =
            |core: &Core, term| theories.iter_mut().find_map(|theory| theory.value(core, term));
        let Some(mut model) = model::build(&mut self.core, &mut value) else {
            let stuck = || Search::Unknown("the theories do not agree on an arrangement".into());
            return Ok((!self.core.has_news()).then(stuck));
        };
        Ok(match self.ask(|theory, core| theory.check_model(core, &mut model)) {
            Ok(true) => None,
            Ok(false) => Some(Search::Sat(model)),
            Err(reason) => Some(Search::Unknown(reason)),
        })
    }

    pub fn statistics(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.theories.iter().flat_map(|theory| theory.statistics())
    }
}
