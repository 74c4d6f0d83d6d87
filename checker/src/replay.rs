//! Replays a refutation: computes the clause of each record, and follows each chain of hints.

use std::collections::BTreeMap;

use nocert_certs::{Refutation, Step, Term, Theory};

use crate::Checked;
use crate::limits::Work;
use crate::rules::{Rules, Symmetries};
use crate::smtlib::Premise;
use crate::terms::{BOOL, FALSE, Loaded, Terms};
use crate::theory;
use crate::usage::Usage;

/// How many records each theory gave.
pub(crate) type Records = BTreeMap<Theory, u64>;

/// The assertions in force, and then the formulas that the checker adds to them.
#[derive(Clone, Copy)]
pub struct Premises<'a>(pub &'a [Premise], pub &'a [Term]);

impl Premises<'_> {
    pub fn iter(&self) -> impl Iterator<Item = Term> {
        self.0.iter().map(|assertion| assertion.term).chain(self.1.iter().copied())
    }

    pub(crate) fn get(&self, position: usize) -> Option<Term> {
        let assertion = self.0.get(position).map(|assertion| assertion.term);
        assertion.or_else(|| self.1.get(position - self.0.len()).copied())
    }
}

/// What the steps of a refutation or a segment are checked against.
pub struct Setting<'a> {
    pub terms: &'a mut Terms,
    pub loaded: &'a Loaded,
    pub premises: Premises<'a>,
}

/// With the number of a step added, what stands for a literal that it makes false in every chain.
const ALWAYS: u64 = 1 << 63;

/// The clauses of the steps so far.
#[derive(Default)]
pub struct Replay {
    pub(crate) records: Records,
    /// Of the last refutation.
    pub(crate) usage: Usage,
    rules: Rules,
    literals: Vec<Term>,
    /// Where each clause ends in `literals`.
    ends: Vec<usize>,
    /// The number of chains so far, and for each literal the last chain in which it is false. Once
    /// a step has derived its negation alone, that is at least [`ALWAYS`].
    chains: u64,
    false_in: Vec<u64>,
}

impl Replay {
    /// The number of steps.
    pub fn extent(&self) -> usize {
        self.ends.len()
    }

    /// For a refutation that was replayed apart from the segments.
    pub(crate) fn add_records_to(&self, records: &mut Records) {
        self.records
            .iter()
            .for_each(|(&theory, count)| *records.entry(theory).or_default() += count);
    }

    /// Forgets all but the first steps.
    pub fn truncate(&mut self, steps: usize) {
        for step in steps..self.ends.len() {
            if let [unit] = self.literals[self.range(step)] {
                self.false_in[(!unit).0 as usize] = 0;
            }
        }
        self.ends.truncate(steps);
        self.literals.truncate(self.ends.last().map_or(0, |&end| end));
    }

    fn range(&self, step: usize) -> std::ops::Range<usize> {
        step.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[step]
    }

    /// Checks that the refutation derives the empty clause from the steps so far and the premises.
    /// Nothing of it stays.
    pub(crate) fn refute(&mut self, setting: &mut Setting, refutation: &Refutation) -> Checked {
        let before = self.extent();
        self.begin(setting, refutation)?;
        refutation.steps.iter().try_for_each(|step| self.run(setting, step))?;
        let ends_empty = self.extent() > before && self.range(self.extent() - 1).is_empty();
        ensure!(ends_empty, "the last step is not the empty clause");
        self.truncate(before);
        Ok(())
    }

    /// Checks the steps of a segment, which stay for later refutations.
    pub(crate) fn share(&mut self, setting: &mut Setting, steps: &[Step]) -> Checked {
        self.begin(setting, &Refutation::default())?;
        steps.iter().try_for_each(|step| self.run(setting, step).map(|()| self.usage.share()))
    }

    /// Checks the symmetries of a refutation, which alone the next steps may use.
    pub fn begin(&mut self, setting: &mut Setting, refutation: &Refutation) -> Checked {
        let Setting { terms, loaded, premises } = setting;
        self.usage.begin(self.extent());
        if refutation.listings.is_empty() && refutation.orderings.is_empty() {
            self.rules.begin(Symmetries::default());
            return Ok(());
        }
        terms.enter(Theory::Symmetry);
        let listings = loaded.lists(&refutation.listings)?;
        let symmetries =
            Symmetries::new(terms, *premises, listings, &loaded.orderings(refutation)?);
        self.rules.begin(symmetries.map_err(|reason| format!("symmetry: {reason}"))?);
        Ok(())
    }

    fn run(&mut self, setting: &mut Setting, step: &Step) -> Checked {
        let position = self.extent();
        self.step(setting, step).map(drop).map_err(|reason| match step {
            Step::Premise(..) => format!("step {position} (premise): {reason}"),
            Step::Chain { .. } => format!("step {position} (cover): {reason}"),
            Step::Record(rule) => {
                let (theory, name) = setting.loaded.label(setting.terms, rule);
                format!("record {position} ({}, {name}): {reason}", theory.name())
            }
        })
    }

    /// Checks the next step and returns its clause.
    pub fn step(&mut self, setting: &mut Setting, step: &Step) -> Checked<&[Term]> {
        let Setting { terms, loaded, premises } = setting;
        let start = self.literals.len();
        terms.work.grant(2 * Work::ALLOCATION);
        match step {
            Step::Premise(position, term) => {
                let term = loaded.term(*term)?;
                let is_premise = premises.get(*position as usize) == Some(term);
                ensure!(is_premise, "premise {position} of this query is not that term");
                self.usage.cite_premise(*position);
                self.push(term);
            }
            Step::Record(rule) => {
                let rule = loaded.rule(rule, &mut terms.work)?;
                self.rules.clause(terms, &rule)?.into_iter().for_each(|literal| self.push(literal));
                *self.records.entry(theory::of_rule(terms, &rule)).or_default() += 1;
                self.usage.is_total |= rule.needs_all_premises();
            }
            Step::Chain { clause, hints } => {
                for &literal in clause {
                    let literal = loaded.term(literal)?;
                    ensure!(terms.sort(literal) == BOOL, "a literal is no formula");
                    self.push(literal);
                }
                terms.work.grant(hints.len() * Work::ALLOCATION / 4);
                self.follow(terms, start, hints)?;
            }
        }
        if let [unit] = self.literals[start..] {
            // A repeated unit is stored twice over, so that forgetting it leaves the first in force.
            match &mut self.false_in[(!unit).0 as usize] {
                ALWAYS.. => self.literals.push(unit),
                false_in => *false_in = ALWAYS + self.ends.len() as u64,
            }
        }
        self.ends.push(self.literals.len());
        Ok(&self.literals[start..])
    }

    /// Adds a literal to the clause of the present step.
    fn push(&mut self, literal: Term) {
        if self.false_in.len() <= literal.0 as usize {
            self.false_in.resize(2 * literal.index() + 2, 0);
        }
        if literal != FALSE {
            self.literals.push(literal);
        }
    }

    /// Supposes the literals from `start` on false. Each hint must then have at most one literal
    /// that is not false, which is therefore true, until a hint has none.
    fn follow(&mut self, terms: &mut Terms, start: usize, hints: &[u32]) -> Checked {
        self.chains += 1;
        let now = self.chains;
        for literal in &self.literals[start..] {
            self.false_in[literal.0 as usize] = now.max(self.false_in[literal.0 as usize]);
        }
        for (position, &back) in hints.iter().enumerate() {
            let step = self.extent().checked_sub(back as usize).filter(|_| back > 0);
            let step = step.ok_or_else(|| format!("hint {position} is not an earlier step"))?;
            let range = self.range(step);
            let false_in = &mut self.false_in[..];
            terms.work.spend(range.len() / 8)?;
            if self.usage.has_shared_steps() {
                let literals = self.literals[range.clone()].iter();
                let units = literals.filter_map(|l| false_in[l.0 as usize].checked_sub(ALWAYS));
                units.for_each(|unit| self.usage.cite_step(unit as usize));
                self.usage.cite_step(step);
            }
            let mut open = self.literals[range].iter().filter(|l| false_in[l.0 as usize] < now);
            let Some(&unit) = open.next() else { return Ok(()) };
            ensure!(open.all(|&other| other == unit), "hint {position} (step {step}) is not unit");
            false_in[(!unit).0 as usize] = now.max(false_in[(!unit).0 as usize]);
        }
        Err("the hints end without a conflict".into())
    }
}
