//! Turns steps of the log into steps of a certificate, and remembers where each stands.

use std::io;

use nocert_certs::{Rule, Step, Term};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

use super::archive::{Justification, Logged};
use super::definitions::{DEFINITION, definition};
use super::tables::{List, Tables};
use super::{Fact, Proof, Prover, Steps};
use crate::tuning::Log;

/// Where the step of each fact stands: 0 if it has none, or else twice one more than its position,
/// plus one if its clause has one literal.
#[derive(Default)]
pub(super) struct Positions {
    logged: Vec<u32>,
    definitions: Vec<u32>,
    /// The facts that have one, each with its position, in order.
    placed: Vec<(Fact, u32)>,
    /// The number of steps.
    pub count: u32,
}

/// What a fact has for a position while it waits to be written.
const WAITING: u32 = 1;

impl Positions {
    #[inline]
    fn slot(&mut self, fact: Fact) -> &mut u32 {
        let table = if fact.is_definition() { &mut self.definitions } else { &mut self.logged };
        let at = (fact.0 & !DEFINITION) as usize;
        if table.len() <= at {
            table.resize(at + 1, 0);
        }
        &mut table[at]
    }

    /// Whether the fact has no step and is not waiting for one. From now on it waits.
    #[inline]
    pub fn enter(&mut self, fact: Fact) -> bool {
        let slot = self.slot(fact);
        *slot == 0 && std::mem::replace(slot, WAITING) == 0
    }

    pub fn is_waiting(&mut self, fact: Fact) -> bool {
        *self.slot(fact) == WAITING
    }

    pub fn dismiss(&mut self, fact: Fact) {
        *self.slot(fact) = 0;
    }

    /// The fact is that of the last step.
    fn place(&mut self, fact: Fact, is_unit: bool) {
        *self.slot(fact) = self.count << 1 | u32::from(is_unit);
        self.placed.push((fact, self.count));
    }

    pub fn truncate(&mut self, count: u32) {
        while let Some((fact, _)) = self.placed.pop_if(|last| last.1 > count) {
            self.dismiss(fact);
        }
        self.count = count;
    }

    /// Notes that the store has shrunk to this many terms.
    pub fn forget_terms(&mut self, count: usize) {
        self.definitions.truncate(4 * count);
    }
}

/// A list of steps that is being written.
pub(super) struct Writer<'a> {
    pub store: &'a mut Terms,
    pub tables: &'a mut Tables,
    pub positions: &'a mut Positions,
    pub provers: &'a [Prover],
    /// The number of assertions, and the premises that follow them.
    pub premises: (usize, &'a [Term]),
    pub steps: List,
    /// The listings that the steps use, each with the last position that they use of it.
    pub listings: Vec<(u32, u32)>,
    pub has_orderings: bool,
}

impl Writer<'_> {
    pub fn write(
        &mut self,
        Logged { fact, is_unit, cited, justification }: Logged,
    ) -> io::Result<()> {
        match justification {
            Justification::Assertion(position, term) => self.put(Step::Premise(position, term)),
            Justification::Supposition(term) => {
                let at = self.premises.1.iter().position(|&premise| premise == term);
                let position = self.premises.0 + at.expect("only premises are supposed");
                self.put(Step::Premise(position as u32, term));
            }
            Justification::Record(rule) => self.record(rule),
            Justification::Chain(clause) => self.chain(clause, &cited),
            Justification::Deferred(prover, terms) => {
                self.expand(self.provers[usize::from(prover)], &terms, &cited)?
            }
        }
        self.positions.place(fact, is_unit);
        Ok(())
    }

    /// A step that repeats the empty clause, which an earlier one has.
    pub fn conclude(&mut self, empty: Fact) {
        self.chain(Vec::new(), &[empty]);
    }

    fn record(&mut self, mut rule: Rule) {
        match &mut rule {
            Rule::FirstAppearance { listing, position }
            | Rule::Precedence { listing, position, .. }
            | Rule::LexLeader { listing, position, .. } => {
                let known = self.listings.iter().position(|used| used.0 == *listing);
                self.listings.extend(known.is_none().then_some((*listing, 0)));
                let at = known.unwrap_or(self.listings.len() - 1);
                (*listing, self.listings[at].1) = (at as u32, self.listings[at].1.max(*position));
            }
            Rule::Ordered { .. } => self.has_orderings = true,
            _ => {}
        }
        self.put(Step::Record(rule));
    }

    fn chain(&mut self, clause: Vec<Term>, cited: &[Fact]) {
        let slots = cited.iter().map(|&fact| self.slot_of(fact)).collect();
        self.hinted(clause, slots);
    }

    /// The clauses that define a connective are written when they are first cited.
    #[inline]
    fn slot_of(&mut self, fact: Fact) -> u32 {
        if fact.is_definition() && *self.positions.slot(fact) == 0 {
            self.put(Step::Record(definition(self.store, fact).0));
            self.positions.place(fact, false);
        }
        *self.positions.slot(fact)
    }

    /// The checker remembers units, so one is named only as the conflict.
    fn hinted(&mut self, clause: Vec<Term>, mut slots: Vec<u32>) {
        let last = slots.pop();
        slots.retain(|slot| slot & 1 == 0);
        slots.extend(last);
        debug_assert!(slots.iter().all(|&slot| slot > WAITING), "a hint comes before its chain");
        slots.iter_mut().for_each(|slot| *slot = self.positions.count + 1 - (*slot >> 1));
        self.put(Step::Chain { clause, hints: slots });
    }

    /// Has the prover prove its equation in a log of its own, and writes that out.
    fn expand(&mut self, prover: Prover, terms: &[Term], supposed: &[Fact]) -> io::Result<()> {
        let mut proof = Proof::new(true, &Log::default());
        let root = prover(&mut Steps { terms: self.store, proof: &mut proof }, terms);
        let mut slots = FxHashMap::default();
        let needed = proof.needed(&[root], |fact| slots.insert(fact, WAITING).is_none())?;
        proof.visit(&needed, |Logged { fact, is_unit, cited, justification }| {
            match justification {
                Justification::Record(rule) => self.record(rule),
                Justification::Chain(clause) => {
                    let slot = |hint: &Fact| slots.get(hint).copied();
                    let hints =
                        cited.iter().map(|hint| slot(hint).unwrap_or_else(|| self.slot_of(*hint)));
                    let hints = hints.collect();
                    self.hinted(clause, hints)
                }
                _ => unreachable!("a prover cites no premise and defers nothing"),
            }
            slots.insert(fact, self.positions.count << 1 | u32::from(is_unit));
            Ok(())
        })?;
        let equation = self.store.equal(terms[0], terms[1]);
        if !supposed.is_empty() || !proof.is_recent(root) || proof.clause(root) != [equation] {
            self.hinted(vec![equation], vec![slots[&root]]);
        }
        Ok(())
    }

    fn put(&mut self, mut step: Step) {
        match &mut step {
            Step::Premise(_, term) => self.tables.term(self.store, term),
            Step::Record(rule) => rule.for_each_term(|term| self.tables.term(self.store, term)),
            Step::Chain { clause, .. } => self.tables.all(self.store, clause),
        }
        self.steps.push(&step);
        self.positions.count += 1;
    }
}
