//! What each kind of claim has to show. The checker states every premise itself.

use nocert_certs::{Claim, Model, Refutation, Row, Solution, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Evaluator;
use crate::replay::{Records, refute};
use crate::smtlib::Query;
use crate::terms::{Loaded, Terms};
use crate::verdict::Finding;

pub(crate) struct Claims<'a> {
    pub terms: &'a mut Terms,
    pub loaded: &'a Loaded,
    pub query: &'a Query,
    pub text: &'a str,
    pub records: Records,
}

impl Claims<'_> {
    pub fn check(&mut self, claim: &Claim) -> Result<Finding, String> {
        let premises: Vec<Term> = self.query.premises.iter().map(|premise| premise.term).collect();
        match claim {
            Claim::Unknown(reason) => Ok(Finding::Unknown { reason: reason.0.clone() }),
            Claim::Sat(solution) => self.sat(&premises, solution),
            Claim::Unsat(refutation) => self.unsat(&premises, refutation),
            Claim::Minmods { models, complete } => self.minmods(premises, models, complete),
            Claim::Arrangements { terms, rows } => self.arrangements(premises, terms, rows),
        }
    }

    fn unsat(&mut self, premises: &[Term], refutation: &Refutation) -> Result<Finding, String> {
        refute(self.terms, self.loaded, premises, refutation, &mut self.records)?;
        Ok(Finding::Unsat)
    }

    /// Checks that the model makes the premises true and has the arrangement. Returns its sizes.
    fn model(
        &mut self,
        premises: &[Term],
        model: &Model,
        classes: &[Vec<Term>],
    ) -> Result<Vec<u32>, String> {
        let evaluator = Evaluator::new(self.terms, self.loaded, self.query, model);
        let mut evaluator = evaluator.map_err(|reason| format!("the model: {reason}"))?;
        for (position, &premise) in premises.iter().enumerate() {
            let fault = match evaluator.holds(premise)? {
                Some(true) => continue,
                Some(false) => "is false in the model",
                None => "cannot be evaluated in the model",
            };
            return Err(match self.query.premises.get(position) {
                Some(premise) => {
                    format!("the formula at line {} {fault}", premise.span.position(self.text).0)
                }
                None => format!("the arrangement {fault}"),
            });
        }
        let checked = evaluator.check_arrangement(&self.loaded.lists(classes)?);
        checked.map_err(|reason| format!("the arrangement: {reason}"))?;
        Ok(self.query.sorts.iter().map(|&sort| evaluator.size(sort)).collect())
    }

    fn sat(&mut self, premises: &[Term], solution: &Solution) -> Result<Finding, String> {
        let sizes = self.model(premises, &solution.model, &solution.arrangement)?;
        if let Some(refutation) = &solution.minimality {
            let premises = [premises, &[self.smaller(&sizes)]].concat();
            self.unsat(&premises, refutation).map_err(|reason| format!("minimality: {reason}"))?;
        }
        Ok(Finding::Sat { sizes, minimal: solution.minimality.is_some() })
    }

    /// For each sort, the literal that it has at most `bound(size)` elements.
    fn bounds(&mut self, sizes: &[u32], bound: impl Fn(u32) -> u32) -> Vec<Term> {
        let sorts = self.query.sorts.iter().zip(sizes);
        sorts.map(|(&sort, &size)| self.terms.card(sort, bound(size))).collect()
    }

    /// "Some sort has fewer elements than this."
    fn some_fewer(&mut self, sizes: &[u32]) -> Term {
        let fewer = self.bounds(sizes, |size| size - 1);
        self.terms.or(&fewer)
    }

    /// "Every sort is smaller than the largest here; or none is larger than here, and one is smaller."
    fn smaller(&mut self, sizes: &[u32]) -> Term {
        let Some(&largest) = sizes.iter().max() else { return crate::terms::FALSE };
        let below_largest = self.bounds(sizes, |_| largest - 1);
        let dominates = [self.bounds(sizes, |size| size), vec![self.some_fewer(sizes)]].concat();
        let cases = [self.terms.and(&below_largest), self.terms.and(&dominates)];
        self.terms.or(&cases)
    }

    /// Every model is at or above a listed one, and no listed one is at or above another. So the
    /// listed vectors are exactly the minimal ones.
    fn minmods(
        &mut self,
        mut premises: Vec<Term>,
        models: &[Model],
        complete: &Refutation,
    ) -> Result<Finding, String> {
        let mut vectors: Vec<Vec<u32>> = Vec::new();
        for (position, model) in models.iter().enumerate() {
            let sizes = self.model(&premises, model, &[]);
            let sizes = sizes.map_err(|reason| format!("model {position}: {reason}"))?;
            let covers = |a: &[u32], b: &[u32]| a.iter().zip(b).all(|(a, b)| a >= b);
            self.terms.work.spend(vectors.len() * (1 + sizes.len()))?;
            let related =
                vectors.iter().any(|other| covers(other, &sizes) || covers(&sizes, other));
            ensure!(!related, "model {position}: its sizes are above or below those of another");
            vectors.push(sizes);
        }
        let escapes: Vec<Term> = vectors.iter().map(|sizes| self.some_fewer(sizes)).collect();
        premises.extend(escapes);
        self.unsat(&premises, complete).map_err(|reason| format!("completeness: {reason}"))?;
        Ok(Finding::Minmods { vectors })
    }

    /// The rows are different arrangements and there are as many as exist, so none is missing.
    fn arrangements(
        &mut self,
        premises: Vec<Term>,
        terms: &[Term],
        rows: &[(Vec<u32>, Row)],
    ) -> Result<Finding, String> {
        let terms = self.loaded.terms(terms)?;
        ensure!(terms.iter().all(|&t| !self.terms.contents(t).witness), "a witness is arranged");
        let mut per_sort = FxHashMap::default();
        terms.iter().for_each(|&term| *per_sort.entry(self.terms.sort(term)).or_insert(0) += 1);
        let expected = per_sort.into_values().map(bell).fold(1, u64::saturating_mul);
        ensure!(
            rows.len() as u64 == expected,
            "there are {expected} arrangements, not {}",
            rows.len()
        );
        let (mut seen, mut findings) = (FxHashSet::default(), Vec::new());
        for (position, (firsts, row)) in rows.iter().enumerate() {
            ensure!(seen.insert(firsts), "row {position} repeats an earlier arrangement");
            let finding = self.delta(&terms, firsts).and_then(|delta| {
                let premises = [&premises[..], &[delta]].concat();
                match row {
                    Row::Sat(solution) => self.sat(&premises, solution),
                    Row::Unsat(refutation) => self.unsat(&premises, refutation),
                }
            });
            findings.push(finding.map_err(|reason| format!("row {position}: {reason}"))?);
        }
        Ok(Finding::Arrangements { terms: terms.len(), rows: findings })
    }

    /// The arrangement as a formula: each term equals the first of its class, and firsts differ.
    fn delta(&mut self, terms: &[Term], firsts: &[u32]) -> Result<Term, String> {
        ensure!(firsts.len() == terms.len(), "it does not give each term a class");
        let mut literals = Vec::new();
        for (i, (&term, &first)) in terms.iter().zip(firsts).enumerate() {
            let (first, sort) = (first as usize, self.terms.sort(term));
            let leads = |j: usize| firsts[j] as usize == j && self.terms.sort(terms[j]) == sort;
            ensure!(first <= i && leads(first), "term {i} is not in the class of a first term");
            let others: Vec<usize> =
                if first < i { vec![first] } else { (0..i).filter(|&j| leads(j)).collect() };
            self.terms.work.spend(i)?;
            literals.extend(
                others.iter().map(|&j| self.terms.equal(term, terms[j]).negated_if(first == i)),
            );
        }
        Ok(self.terms.and(&literals))
    }
}

/// The number of partitions of n things, by Bell's triangle. It saturates from n = 26 on.
fn bell(n: usize) -> u64 {
    let mut row = vec![1u64];
    for _ in 0..n.min(26) {
        let mut next = vec![row[row.len() - 1]];
        row.iter().for_each(|above| next.push(above.saturating_add(next[next.len() - 1])));
        row = next;
    }
    row[0]
}
