//! The segments that the entries of a certificate share.

use nocert_certs::{Entry, Step, Term};
use nocert_checker::limits::Work;
use nocert_checker::rules::Rules;
use nocert_checker::terms::{BOOL, FALSE, Loaded, Terms};
use rustc_hash::FxHashMap;

use crate::print::VariableNames;

/// The tables and the steps that are in force.
#[derive(Default)]
pub(super) struct Shelf {
    pub loaded: Loaded,
    pub steps: Vec<Step>,
    pub clauses: Clauses,
    /// Those of all entries so far.
    pub names: VariableNames,
    /// How far the tables and the steps reach with each segment.
    extents: Vec<((usize, usize), usize)>,
}

/// The clauses of a run of steps.
#[derive(Default)]
pub(super) struct Clauses {
    /// The number of the first step.
    pub first: usize,
    pub all: Vec<Vec<Term>>,
    /// The first step of each clause of one literal.
    pub units: FxHashMap<Term, usize>,
}

impl Clauses {
    /// Adds the clause of each step, as far as the first that has none.
    pub fn extend(
        &mut self,
        terms: &mut Terms,
        loaded: &Loaded,
        rules: &mut Rules,
        steps: &[Step],
    ) -> Result<(), String> {
        for step in steps {
            let number = self.first + self.all.len();
            let clause = match step {
                Step::Premise(_, term) => loaded.terms(&[*term]),
                Step::Chain { clause, .. } => loaded.terms(clause),
                Step::Record(rule) => {
                    loaded.rule(rule, &mut terms.work).and_then(|rule| rules.clause(terms, &rule))
                }
            };
            let mut clause = clause.map_err(|reason| format!("step {number}: {reason}"))?;
            if clause.iter().any(|&literal| terms.sort(literal) != BOOL) {
                return Err(format!("step {number}: a literal is no formula"));
            }
            clause.retain(|&literal| literal != FALSE);
            if let [unit] = clause[..] {
                self.units.entry(unit).or_insert(number);
            }
            self.all.push(clause);
        }
        Ok(())
    }

    pub fn get(&self, number: usize) -> Option<&[Term]> {
        Some(self.all.get(number.checked_sub(self.first)?)?)
    }

    fn truncate(&mut self, count: usize) {
        for clause in self.all.drain(count..) {
            if let [unit] = clause[..]
                && self.units.get(&unit) >= Some(&(self.first + count))
            {
                self.units.remove(&unit);
            }
        }
    }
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
        self.clauses.truncate(steps);
        for segment in &entry.context.segments {
            terms.work = Work::new(
                &terms.limits,
                terms.count() + segment.tables.terms.len() + segment.steps.len(),
            );
            self.loaded.extend(terms, &segment.tables)?;
            self.clauses.extend(terms, &self.loaded, &mut Rules::default(), &segment.steps)?;
            self.steps.extend_from_slice(&segment.steps);
            self.extents.push((self.loaded.extent(), self.steps.len()));
        }
        terms.work = Work::new(&terms.limits, entry.tables.terms.len());
        self.loaded.extend(terms, &entry.tables)?;
        for (forall, names) in &entry.context.names {
            // The checker does not read the names, so a fault in them spoils nothing else.
            if let Ok(forall) = self.loaded.open_term(terms, *forall) {
                self.names.add(terms, forall, names.iter().map(|name| &name.0[..]));
            }
        }
        Ok(())
    }
}
