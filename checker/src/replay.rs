//! Replays a refutation: computes the clause of each record, and follows each chain of hints.

use std::collections::BTreeMap;

use nocert_certs::{Refutation, Step, Term, Theory};

use crate::limits::Work;
use crate::rules::{Rules, Symmetries};
use crate::terms::{BOOL, FALSE, Loaded, Terms};

/// How many records each theory gave.
pub(crate) type Records = BTreeMap<Theory, u64>;

/// The clauses of the steps so far.
pub struct Replay<'a> {
    premises: &'a [Term],
    loaded: &'a Loaded,
    rules: Rules,
    literals: Vec<Term>,
    /// Where each clause begins in `literals`, and where the last ends.
    starts: Vec<usize>,
    /// For each literal, the last step, from 1, in whose chain it is false. Once a step has derived its
    /// negation alone, it is false in every later chain.
    false_in: Vec<u32>,
}

/// Checks that the refutation derives the empty clause from these premises alone.
pub(crate) fn refute(
    terms: &mut Terms,
    loaded: &Loaded,
    premises: &[Term],
    refutation: &Refutation,
    records: &mut Records,
) -> Result<(), String> {
    terms.work.spend(premises.len() + terms.count() / 8)?;
    let mut replay = Replay::new(terms, loaded, premises, refutation)?;
    let mut ends_empty = false;
    for (position, step) in refutation.steps.iter().enumerate() {
        let clause = replay.step(terms, step).map_err(|reason| match step {
            Step::Premise(..) => format!("step {position} (premise): {reason}"),
            Step::Chain { .. } => format!("step {position} (cover): {reason}"),
            Step::Record(rule) => {
                let (theory, name) = rule.label();
                format!("record {position} ({}, {name}): {reason}", theory.name())
            }
        })?;
        ends_empty = clause.is_empty();
        if let Step::Record(rule) = step {
            *records.entry(rule.label().0).or_default() += 1;
        }
    }
    ensure!(ends_empty, "the last step is not the empty clause");
    Ok(())
}

impl<'a> Replay<'a> {
    pub fn new(
        terms: &mut Terms,
        loaded: &'a Loaded,
        premises: &'a [Term],
        refutation: &Refutation,
    ) -> Result<Replay<'a>, String> {
        let listings = loaded.lists(&refutation.listings)?;
        let symmetries = Symmetries::new(terms, premises, listings, &loaded.orderings(refutation)?);
        let rules = Rules::new(symmetries.map_err(|reason| format!("symmetry: {reason}"))?);
        let (literals, false_in) = Default::default();
        Ok(Replay { premises, loaded, rules, literals, starts: vec![0], false_in })
    }

    /// Checks the next step and returns its clause.
    pub fn step(&mut self, terms: &mut Terms, step: &Step) -> Result<&[Term], String> {
        let start = self.literals.len();
        terms.work.grant(2 * Work::ALLOCATION);
        match step {
            Step::Premise(position, term) => {
                let term = self.loaded.term(*term)?;
                let is_premise = self.premises.get(*position as usize) == Some(&term);
                ensure!(is_premise, "premise {position} of this query is not that term");
                self.push(term);
            }
            Step::Record(rule) => {
                let rule = self.loaded.rule(rule, &mut terms.work)?;
                self.rules.clause(terms, &rule)?.into_iter().for_each(|literal| self.push(literal));
            }
            Step::Chain { clause, hints } => {
                for &literal in clause {
                    let literal = self.loaded.term(literal)?;
                    ensure!(terms.sort(literal) == BOOL, "a literal is no formula");
                    self.push(literal);
                }
                terms.work.grant(hints.len() * Work::ALLOCATION / 4);
                self.follow(terms, hints)?;
            }
        }
        self.starts.push(self.literals.len());
        if let [unit] = self.literals[start..] {
            self.false_in[(!unit).0 as usize] = u32::MAX;
        }
        ensure!(self.starts.len() < u32::MAX as usize, "there are too many steps");
        Ok(&self.literals[start..])
    }

    /// Adds a literal to the clause of the present step.
    #[inline]
    fn push(&mut self, literal: Term) {
        if self.false_in.len() <= literal.0 as usize {
            self.false_in.resize(2 * literal.index() + 2, 0);
        }
        if literal != FALSE {
            self.literals.push(literal);
        }
    }

    /// Supposes the clause of the present step false. Each hint must then have at most one literal
    /// that is not false, which is therefore true, until a hint has none.
    fn follow(&mut self, terms: &mut Terms, hints: &[u32]) -> Result<(), String> {
        let (present, now) = (self.starts.len() - 1, self.starts.len() as u32);
        let false_in = &mut self.false_in[..];
        for literal in &self.literals[self.starts[present]..] {
            false_in[literal.0 as usize] = now.max(false_in[literal.0 as usize]);
        }
        for (position, &back) in hints.iter().enumerate() {
            let step = present.checked_sub(back as usize).filter(|_| back > 0);
            let step = step.ok_or_else(|| format!("hint {position} is not an earlier step"))?;
            let hint = &self.literals[self.starts[step]..self.starts[step + 1]];
            terms.work.spend(hint.len() / 8)?;
            let mut open = hint.iter().filter(|literal| false_in[literal.0 as usize] < now);
            let Some(&unit) = open.next() else { return Ok(()) };
            ensure!(open.all(|&other| other == unit), "hint {position} (step {step}) is not unit");
            false_in[(!unit).0 as usize] = now.max(false_in[(!unit).0 as usize]);
        }
        Err("the hints end without a conflict".into())
    }
}
