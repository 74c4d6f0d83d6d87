//! What each kind of claim has to show. The checker states every premise itself.

mod bounds;
mod needs;

use nocert_certs::{Claim, Evaluation, Model, Refutation, Row, Solution, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Checked;
use crate::model::Evaluator;
use crate::replay::{Premises, Replay, Setting};
use crate::smtlib::{Query, Reader};
use crate::terms::{Loaded, Wording};
use crate::verdict::{Finding, Verdict};

/// How many subterms of an arranged term a verdict shows.
const SHOWN: u32 = 100;

/// A query, with the tables and the shared steps of its entry.
pub(crate) struct Case<'a> {
    pub reader: &'a mut Reader,
    pub loaded: &'a Loaded,
    pub replay: &'a mut Replay,
    pub query: &'a Query,
    /// The problem.
    pub text: &'a str,
    pub lists_cores: bool,
}

/// Checks the claim. The evaluations are for its models, in their order.
pub(crate) fn check(case: Case, claim: &Claim, evaluations: &[Evaluation]) -> Checked<Verdict> {
    let Case { reader, loaded, replay, query, text, lists_cores } = case;
    let assumptions: Vec<Term> = query.assumptions.iter().map(|given| given.term).collect();
    let sorts = match claim {
        Claim::Unknown(_) | Claim::Unsat(_) => reader.scope.declared_sorts.clone(),
        _ => reader.sorts(&assumptions),
    };
    let names = sorts.iter().map(|&sort| reader.terms.sorts.name(sort)).collect();
    let verdict = Verdict::claimed(query.line, Finding::Unsat, names);
    let (sorts, evaluations) = (&sorts[..], evaluations.iter());
    let mut claims =
        Claims { reader, loaded, replay, query, text, lists_cores, sorts, evaluations, verdict };
    let mut arranged = Vec::new();
    let finding = match claim {
        Claim::Unknown(reason) => Finding::Unknown { reason: reason.0.clone() },
        Claim::Unsat(refutation) => claims.refuted(refutation, &assumptions)?,
        Claim::Explained(explanation) => claims.explained(explanation, &assumptions)?,
        Claim::Bounded(bounded) => claims.bounded(bounded, &assumptions)?,
        _ if !query.objectives.is_empty() => return Err("the objectives have no values".into()),
        Claim::Sat(solution) => claims.sat(solution, &assumptions)?,
        Claim::Minmods { models, complete } => claims.minmods(models, complete, &assumptions)?,
        Claim::Arrangements { terms, rows } => {
            arranged = loaded.terms(terms)?;
            claims.arrangements(&arranged, rows, &assumptions)?
        }
    };
    ensure!(claims.evaluations.next().is_none(), "there is an evaluation that no model needs");
    let (verdict, terms) = (claims.verdict, &reader.terms);
    Ok(Verdict {
        finding,
        arranged: arranged
            .iter()
            .map(|&term| terms.show(term, Wording::Format, &mut { SHOWN }))
            .collect(),
        records: replay.records.iter().map(|(theory, &count)| (theory.name(), count)).collect(),
        theories: terms.sorts.used.folders(),
        status: query.status.map(|span| span.of(text).into()),
        ..verdict
    })
}

/// Every claim is some models and some refutations. Each method is given `further`, the premises
/// that follow the assertions: the assumptions, and then what the claim adds to them.
struct Claims<'a> {
    reader: &'a mut Reader,
    loaded: &'a Loaded,
    replay: &'a mut Replay,
    query: &'a Query,
    text: &'a str,
    lists_cores: bool,
    /// The sorts that have a size in a model.
    sorts: &'a [Sort],
    /// Those of the models that are still to come.
    evaluations: std::slice::Iter<'a, Evaluation>,
    /// What has been found beside the answer.
    verdict: Verdict,
}

impl Claims<'_> {
    fn unsat(&mut self, refutation: &Refutation, further: &[Term]) -> Checked<Finding> {
        let premises = Premises(&self.reader.scope.assertions, further);
        let mut setting = Setting { terms: &mut self.reader.terms, loaded: self.loaded, premises };
        self.replay.refute(&mut setting, refutation)?;
        Ok(Finding::Unsat)
    }

    /// Checks that the model makes the premises true at the positions that count, and has the
    /// arrangement. Returns its sizes.
    fn model(
        &mut self,
        model: &Model,
        classes: &[Vec<Term>],
        further: &[Term],
        counts: impl Fn(usize) -> bool,
    ) -> Checked<Vec<u32>> {
        let classes = self.loaded.lists(classes)?;
        let functions = self.reader.functions();
        self.reader.check_in_scope(&classes.concat())?;
        let terms = &mut self.reader.terms;
        let assertions = &self.reader.scope.assertions;
        let evaluator = Evaluator::new(terms, self.loaded, self.sorts, &functions, model);
        let mut evaluator = evaluator.map_err(|reason| format!("the model: {reason}"))?;
        let name = |position| match assertions.iter().chain(&self.query.assumptions).nth(position) {
            Some(given) => format!("the formula at line {}", given.line),
            None if self.query.objectives.is_empty() => "the arrangement".into(),
            None => "what is claimed of an objective".into(),
        };
        if let Some(evaluation) = self.evaluations.next().filter(|e| !e.formulas.is_empty()) {
            let proved = evaluator.prove(self.loaded, evaluation, &mut self.replay.records);
            proved.map_err(|reason| format!("the evaluation of the model: {reason}"))?;
        }
        let premises = Premises(assertions, further);
        for (position, premise) in premises.iter().enumerate().filter(|pair| counts(pair.0)) {
            match evaluator.holds(premise)? {
                Some(holds) => ensure!(holds, "{} is false in the model", name(position)),
                None => return Err(format!("{} cannot be evaluated in the model", name(position))),
            }
        }
        let checked = evaluator.check_arrangement(&classes);
        checked.map_err(|reason| format!("the arrangement: {reason}"))?;
        Ok(self.sorts.iter().map(|&sort| evaluator.size(sort)).collect())
    }

    fn sat(&mut self, solution: &Solution, further: &[Term]) -> Checked<Finding> {
        let sizes = self.model(&solution.model, &solution.arrangement, further, |_| true)?;
        self.minimality(solution, sizes, further)
    }

    /// The finding for a solution whose model has been checked, and has these sizes.
    fn minimality(
        &mut self,
        solution: &Solution,
        sizes: Vec<u32>,
        further: &[Term],
    ) -> Checked<Finding> {
        if let Some(refutation) = &solution.minimality {
            let with_smaller = [further, &[self.smaller(&sizes)]].concat();
            self.unsat(refutation, &with_smaller)
                .map_err(|reason| format!("minimality: {reason}"))?;
        }
        Ok(Finding::Sat { sizes, minimal: solution.minimality.is_some() })
    }

    /// For each sort, the literal that it has at most `bound(size)` elements.
    fn bounds(&mut self, sizes: &[u32], bound: impl Fn(u32) -> u32) -> Vec<Term> {
        let sorts = self.sorts.iter().zip(sizes);
        sorts.map(|(&sort, &size)| self.reader.terms.card(sort, bound(size))).collect()
    }

    /// "Some sort has fewer elements than this."
    fn some_fewer(&mut self, sizes: &[u32]) -> Term {
        let fewer = self.bounds(sizes, |size| size - 1);
        self.reader.terms.or(&fewer)
    }

    /// "Every sort is smaller than the largest here; or none is larger than here, and one is smaller."
    fn smaller(&mut self, sizes: &[u32]) -> Term {
        let Some(&largest) = sizes.iter().max() else { return crate::terms::FALSE };
        let below_largest = self.bounds(sizes, |_| largest - 1);
        let dominates = [self.bounds(sizes, |size| size), vec![self.some_fewer(sizes)]].concat();
        let cases = [self.reader.terms.and(&below_largest), self.reader.terms.and(&dominates)];
        self.reader.terms.or(&cases)
    }

    /// Every model is at or above a listed one, and no listed one is at or above another. So the
    /// listed vectors are exactly the minimal ones.
    fn minmods(
        &mut self,
        models: &[Model],
        complete: &Refutation,
        further: &[Term],
    ) -> Checked<Finding> {
        let mut vectors: Vec<Vec<u32>> = Vec::new();
        for (position, model) in models.iter().enumerate() {
            let sizes = self.model(model, &[], further, |_| true);
            let sizes = sizes.map_err(|reason| format!("model {position}: {reason}"))?;
            let covers = |a: &[u32], b: &[u32]| a.iter().zip(b).all(|(a, b)| a >= b);
            self.reader.terms.work.spend(vectors.len() * (1 + sizes.len()))?;
            let related =
                vectors.iter().any(|other| covers(other, &sizes) || covers(&sizes, other));
            ensure!(!related, "model {position}: its sizes are above or below those of another");
            vectors.push(sizes);
        }
        let escapes: Vec<Term> = vectors.iter().map(|sizes| self.some_fewer(sizes)).collect();
        let with_escapes = [further, &escapes].concat();
        self.unsat(complete, &with_escapes).map_err(|reason| format!("completeness: {reason}"))?;
        Ok(Finding::Minmods { vectors })
    }

    /// The rows are different arrangements and there are as many as exist, so none is missing.
    fn arrangements(
        &mut self,
        terms: &[Term],
        rows: &[(Vec<u32>, Row)],
        further: &[Term],
    ) -> Checked<Finding> {
        self.reader.check_in_scope(terms)?;
        let mut per_sort = FxHashMap::default();
        for &term in terms {
            *per_sort.entry(self.reader.terms.sort(term)).or_insert(0) += 1;
        }
        let expected = per_sort.into_values().map(bell).fold(1, u64::saturating_mul);
        let found = rows.len() as u64;
        ensure!(found == expected, "there are {expected} arrangements, not {found}");
        let mut seen = FxHashSet::default();
        let mut findings = Vec::new();
        for (position, (firsts, row)) in rows.iter().enumerate() {
            ensure!(seen.insert(firsts), "row {position} repeats an earlier arrangement");
            let finding = self.delta(terms, firsts).and_then(|delta| {
                let with_delta = [further, &[delta]].concat();
                match row {
                    Row::Sat(solution) => self.sat(solution, &with_delta),
                    Row::Unsat(refutation) => self.unsat(refutation, &with_delta),
                }
            });
            findings.push(finding.map_err(|reason| format!("row {position}: {reason}"))?);
        }
        Ok(Finding::Arrangements { terms: terms.len(), rows: findings })
    }

    /// The arrangement as a formula: each term equals the first of its class, and firsts differ.
    fn delta(&mut self, terms: &[Term], firsts: &[u32]) -> Checked<Term> {
        ensure!(firsts.len() == terms.len(), "it does not give each term a class");
        let mut literals = Vec::new();
        for (i, (&term, &first)) in terms.iter().zip(firsts).enumerate() {
            let first = first as usize;
            let sort = self.reader.terms.sort(term);
            let leads =
                |j: usize| firsts[j] as usize == j && self.reader.terms.sort(terms[j]) == sort;
            ensure!(first <= i && leads(first), "term {i} is not in the class of a first term");
            let others: Vec<usize> =
                if first < i { vec![first] } else { (0..i).filter(|&j| leads(j)).collect() };
            self.reader.terms.work.spend(i)?;
            let equations = others.iter().map(|&j| self.reader.terms.equal(term, terms[j]));
            literals.extend(equations.map(|equation| equation.negated_if(first == i)));
        }
        Ok(self.reader.terms.and(&literals))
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
