//! Trimming: the steps of the log that some facts rest on.

use std::collections::BinaryHeap;
use std::io;

use nocert_certs::Term;

use super::archive::{self, Justification, Logged, Packed};
use super::{Fact, Proof};

impl Proof {
    /// The steps that the roots rest on, oldest first. `enters` is asked about each step as it is
    /// reached, and must say yes at most once.
    pub(super) fn needed(
        &self,
        roots: &[Fact],
        mut enters: impl FnMut(Fact) -> bool,
    ) -> io::Result<Vec<Fact>> {
        let mut enters = |fact: &Fact| !fact.is_definition() && enters(*fact);
        let mut pending: BinaryHeap<Fact> = roots.iter().copied().filter(&mut enters).collect();
        let (mut needed, mut buffer) = (Vec::new(), Vec::new());
        while let Some(fact) = pop_from(&mut pending, |fact| self.is_recent(fact)) {
            needed.push(fact);
            pending.extend(self.cited(fact).iter().copied().filter(&mut enters));
        }
        while let Some(&latest) = pending.peek() {
            let block = self.archive.block_of(latest);
            let steps: Vec<Packed> =
                archive::steps(self.archive.read(block, &mut buffer)?).collect();
            while let Some(fact) =
                pop_from(&mut pending, |fact| fact >= self.archive.first_of(block))
            {
                let at = steps.binary_search_by_key(&fact, |step| step.fact);
                needed.push(fact);
                pending.extend(
                    steps[at.expect("a fact in use was not dropped")].cited().filter(&mut enters),
                );
            }
        }
        needed.reverse();
        Ok(needed)
    }

    /// Visits these steps, which are in order.
    pub(super) fn visit(
        &self,
        mut facts: &[Fact],
        mut visit: impl FnMut(Logged) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut buffer = Vec::new();
        while let Some(&first) = facts.first().filter(|&&first| !self.is_recent(first)) {
            for step in
                archive::steps(self.archive.read(self.archive.block_of(first), &mut buffer)?)
            {
                if facts.first() == Some(&step.fact) {
                    visit(step.unpack())?;
                    facts = &facts[1..];
                }
            }
        }
        facts.iter().try_for_each(|&fact| visit(self.logged(fact)))
    }

    /// The steps that the fact rests on, oldest first.
    pub fn steps_under(&self, root: Fact) -> io::Result<Vec<Fact>> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.needed(&[root], |fact| seen.insert(fact))
    }

    /// Visits the chains among these steps, which are in order: each with its clause and its hints.
    pub fn visit_chains(
        &self,
        facts: &[Fact],
        mut visit: impl FnMut(Fact, &[Term], &[Fact]),
    ) -> io::Result<()> {
        self.visit(facts, |step| {
            if let Justification::Chain(clause) = &step.justification {
                visit(step.fact, clause, &step.cited);
            }
            Ok(())
        })
    }

    /// The positions of the assertions that the fact rests on, in order, and the suppositions. There
    /// are none to tell if it rests on a symmetry of them all, or if the log cannot be read.
    pub fn premises_under(&self, root: Fact) -> Option<(Vec<usize>, Vec<nocert_certs::Term>)> {
        let mut needs_all = false;
        let (mut seen, mut positions, mut supposed) =
            (rustc_hash::FxHashSet::default(), Vec::new(), Vec::new());
        self.visit(&self.needed(&[root], |fact| seen.insert(fact)).ok()?, |step| {
            match step.justification {
                Justification::Assertion(position, _) => positions.push(position as usize),
                Justification::Supposition(term) => supposed.push(term),
                Justification::Record(rule) => needs_all |= rule.needs_all_premises(),
                _ => {}
            }
            Ok(())
        })
        .ok()?;
        positions.sort_unstable();
        positions.dedup();
        (!needs_all).then_some((positions, supposed))
    }
}

fn pop_from(pending: &mut BinaryHeap<Fact>, is_due: impl Fn(Fact) -> bool) -> Option<Fact> {
    pending.peek().copied().filter(|&fact| is_due(fact)).and_then(|_| pending.pop())
}
