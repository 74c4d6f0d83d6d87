//! What a refutation needs: its core, the members that it cannot do without, and whether its goal.

use nocert_certs::{Explanation, Refutation, Term};

use super::Claims;
use crate::Checked;
use crate::replay::{Premises, Replay, Setting};
use crate::smtlib::{Premise, Query};
use crate::usage::Usage;
use crate::verdict::{Core, Finding, Member};

impl Query {
    /// The position of the first premise of the goal, which is the assumptions or else the last assertion.
    pub fn goal(&self, assertions: &[Premise]) -> usize {
        assertions.len().saturating_sub(self.assumptions.is_empty().into())
    }

    /// For each premise, whether a minimal core is chosen among it and its like: the named assertions
    /// and the assumptions, or all if there are none such. The others are taken for granted.
    pub fn optional(&self, assertions: &[Premise]) -> Vec<bool> {
        let are_all = self.assumptions.is_empty() && assertions.iter().all(|a| a.name.is_none());
        let of_assertions = assertions.iter().map(|assertion| are_all || assertion.name.is_some());
        of_assertions.chain(self.assumptions.iter().map(|_| true)).collect()
    }
}

impl Claims<'_> {
    /// Checks a refutation from all the premises, and notes what it uses.
    pub(super) fn refuted(
        &mut self,
        refutation: &Refutation,
        further: &[Term],
    ) -> Checked<Finding> {
        self.unsat(refutation, further)?;
        let Usage { reach, is_total, .. } = self.replay.usage;
        let assertions = &self.reader.scope.assertions;
        self.verdict.vacuous = (!is_total && reach <= self.query.goal(assertions)).then_some(true);
        if self.lists_cores {
            let used = used(&self.replay.usage, assertions.len() + further.len());
            self.verdict.core = Some(self.core(&used, &[], false));
        }
        Ok(Finding::Unsat)
    }

    pub(super) fn explained(&mut self, claim: &Explanation, further: &[Term]) -> Checked<Finding> {
        match &claim.core {
            Some(core) => self.refuted_from(claim, core, further)?,
            None => {
                ensure!(
                    claim.necessary.is_empty(),
                    "there is no core for a premise to be needed in"
                );
                self.refuted(&claim.refutation, further)?;
            }
        }
        if let Some(model) = &claim.nonvacuous {
            let goal = self.query.goal(&self.reader.scope.assertions);
            self.model(model, &[], further, |position| position < goal)
                .map_err(|reason| format!("without the goal: {reason}"))?;
            self.verdict.vacuous = Some(false);
        }
        Ok(Finding::Unsat)
    }

    /// The core has no model, and without any one of its necessary members it has one.
    fn refuted_from(&mut self, claim: &Explanation, core: &[u32], further: &[Term]) -> Checked {
        let assertions = &self.reader.scope.assertions;
        let (goal, optional) = (self.query.goal(assertions), self.query.optional(assertions));
        let core: Vec<usize> = core.iter().map(|&position| position as usize).collect();
        let formulas = core.iter().map(|&position| Premises(assertions, further).get(position));
        let formulas = formulas.collect::<Option<Vec<_>>>().filter(|_| is_ascending(&core));
        let formulas = formulas.ok_or("the core is not some of the premises, in their order")?;
        // No step of a segment is at hand: those may rest on any of the assertions.
        let mut replay = Replay::default();
        let (terms, premises) = (&mut self.reader.terms, Premises(&[], &formulas));
        replay.refute(&mut Setting { terms, loaded: self.loaded, premises }, &claim.refutation)?;
        replay.add_records_to(&mut self.replay.records);

        let has = |position: usize| core.binary_search(&position).is_ok();
        let necessary: Vec<usize> = claim.necessary.iter().map(|pair| pair.0 as usize).collect();
        let are_members = is_ascending(&necessary) && necessary.iter().all(|&member| has(member));
        ensure!(are_members, "the necessary premises are not some of the core, in their order");
        for (&member, (_, model)) in necessary.iter().zip(&claim.necessary) {
            self.model(model, &[], further, |position| position != member && has(position))
                .map_err(|reason| format!("without premise {member}: {reason}"))?;
        }
        let used: Vec<usize> = used(&replay.usage, core.len()).iter().map(|&at| core[at]).collect();
        let is_vacuous = used.iter().all(|&position| position < goal);
        self.verdict.vacuous = is_vacuous.then_some(true);
        // What is taken for granted must hold in those models too, but for a goal that plays no part.
        let is_minimal =
            optional.iter().enumerate().all(|(position, &is_optional)| match is_optional {
                true => !has(position) || necessary.binary_search(&position).is_ok(),
                false => has(position) || position >= goal,
            });
        self.verdict.core = Some(self.core(&used, &necessary, is_minimal));
        Ok(())
    }

    fn core(&self, used: &[usize], necessary: &[usize], minimal: bool) -> Core {
        let assertions = &self.reader.scope.assertions;
        let member = |&position: &usize| {
            let assumption = || &self.query.assumptions[position - assertions.len()];
            let Premise { line, name, .. } = *assertions.get(position).unwrap_or_else(assumption);
            let name = name.map(|name| name.of(self.text).trim_matches('|').into());
            Member { position, line, name, necessary: necessary.binary_search(&position).is_ok() }
        };
        Core { members: used.iter().map(member).collect(), minimal }
    }
}

/// The positions of those that a refutation rests on, among so many premises.
fn used(usage: &Usage, premises: usize) -> Vec<usize> {
    if usage.is_total { (0..premises).collect() } else { usage.premises().collect() }
}

fn is_ascending(positions: &[usize]) -> bool {
    positions.is_sorted_by(|a, b| a < b)
}
