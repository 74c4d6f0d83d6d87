//! The segments that the entries of a certificate share, and a refutation with its part of them.

use std::borrow::Cow;

use nocert_certs::{Entry, Refutation, Step, Term};
use nocert_checker::limits::Work;
use nocert_checker::rules::Rules;
use nocert_checker::terms::{FALSE, Loaded, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// The tables and the steps that are in force.
#[derive(Default)]
pub(super) struct Shelf {
    pub loaded: Loaded,
    steps: Vec<Step>,
    clauses: Vec<Vec<Term>>,
    /// The first step of each clause of one literal.
    units: FxHashMap<Term, usize>,
    /// How far the tables and the steps reach with each segment.
    extents: Vec<((usize, usize), usize)>,
}

/// The clause of each step.
pub(super) fn clauses(
    terms: &mut Terms,
    loaded: &Loaded,
    rules: &mut Rules,
    steps: &[Step],
) -> Result<Vec<Vec<Term>>, String> {
    let mut clause_of = |step: &Step| match step {
        Step::Premise(_, term) => loaded.terms(&[*term]),
        Step::Chain { clause, .. } => loaded.terms(clause),
        Step::Record(rule) => {
            let rule = loaded.rule(rule, &mut terms.work)?;
            rules.clause(terms, &rule)
        }
    };
    let tidy = |(position, step)| {
        let clause = clause_of(step).map_err(|reason| format!("step {position}: {reason}"))?;
        Ok(clause.into_iter().filter(|&literal| literal != FALSE).collect())
    };
    steps.iter().enumerate().map(tidy).collect()
}

impl Shelf {
    /// Drops what the entry does not keep, and loads its segments and tables.
    pub fn open(&mut self, terms: &mut Terms, entry: &Entry) -> Result<(), String> {
        if entry.context.kept as usize > self.extents.len() {
            return Err("it keeps a segment that is not there".into());
        }
        self.extents.truncate(entry.context.kept as usize);
        let (tables, steps) = self.extents.last().copied().unwrap_or_default();
        self.loaded.truncate(tables);
        self.steps.truncate(steps);
        for clause in self.clauses.drain(steps..) {
            clause
                .first()
                .filter(|unit| self.units.get(unit) >= Some(&steps))
                .map(|unit| self.units.remove(unit));
        }
        for segment in &entry.context.segments {
            terms.work = Work::new(
                &terms.limits,
                terms.count() + segment.tables.terms.len() + segment.steps.len(),
            );
            self.loaded.extend(terms, &segment.tables)?;
            for clause in clauses(terms, &self.loaded, &mut Rules::default(), &segment.steps)? {
                if let [unit] = clause[..] {
                    self.units.entry(unit).or_insert(self.clauses.len());
                }
                self.clauses.push(clause);
            }
            self.steps.extend_from_slice(&segment.steps);
            self.extents.push((self.loaded.extent(), self.steps.len()));
        }
        terms.work = Work::new(&terms.limits, entry.tables.terms.len());
        self.loaded.extend(terms, &entry.tables)
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The refutation's steps, after the shared ones that they rest on. `own` are their clauses.
    pub fn inline<'a>(&self, refutation: &'a Refutation, own: &[Vec<Term>]) -> Cow<'a, [Step]> {
        let shared = self.steps.len();
        let step = |at: usize| self.steps.get(at).unwrap_or_else(|| &refutation.steps[at - shared]);
        let hints = |at: usize| {
            let Step::Chain { hints, .. } = step(at) else { return Vec::new() };
            hints.iter().filter_map(|&back| at.checked_sub(back as usize)).collect()
        };
        let (mut used, mut seen, mut next): (Vec<usize>, _, _) =
            ((shared..shared + own.len()).collect(), FxHashSet::default(), 0);
        while let Some(&at) = used.get(next) {
            for hint in hints(at) {
                let clause = self.clauses.get(hint).unwrap_or_else(|| &own[hint - shared]);
                let units = clause.iter().filter_map(|&literal| self.units.get(&!literal).copied());
                used.extend(
                    units
                        .chain([hint])
                        .filter(|&earlier| earlier < at.min(shared) && seen.insert(earlier)),
                );
            }
            next += 1;
        }
        used.sort_unstable();
        let renumbered = |(position, &at): (usize, &usize)| match step(at) {
            Step::Chain { clause, .. } => {
                let back =
                    |hint: usize| (position - used.partition_point(|&other| other < hint)) as u32;
                Step::Chain {
                    clause: clause.clone(),
                    hints: hints(at).into_iter().map(back).collect(),
                }
            }
            other => other.clone(),
        };
        used.iter().enumerate().map(renumbered).collect()
    }
}
