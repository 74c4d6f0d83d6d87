//! Arrangements: which terms are equal. The table of all of them, and the one that a model has.

use std::collections::BTreeMap;

use crate::input::{Input, Snapshot};
use dashu_int::UBig;
use nocert_certs::{Claim, Entry, Row, Sort, Term, Text};
use nocert_checker::terms::Terms;

use super::{Combiner, Refusal, Task, premise_terms, solution};
use crate::certify;
use crate::engine::Engine;
use crate::model::Model;

/// For each term, the position of the first term of its class.
pub(crate) type Arrangement = Vec<u32>;

/// Each arrangement, with the sizes of its smallest model if it has one.
pub(crate) type Rows = Vec<(Arrangement, Option<Vec<u32>>)>;

pub(crate) struct Arrangements {
    pub entry: Entry,
    pub terms: Vec<Term>,
    /// The rows, or why they are unknown.
    pub rows: Result<Rows, String>,
}

impl Combiner {
    /// The table over these terms, or else over the shared ones.
    pub fn arrangements(
        &mut self,
        reader: &mut Input,
        query: &Snapshot,
        terms: Option<Vec<Term>>,
        max_rows: u64,
    ) -> Result<Arrangements, Refusal> {
        let (engine, task) = self.prepare(reader, query, false)?;
        let mut terms = terms.unwrap_or_else(|| task.arranged.clone());
        let mut seen = rustc_hash::FxHashSet::default();
        terms.retain(|&term| seen.insert(term));
        let sorts: Vec<Sort> = terms.iter().map(|&term| reader.reader.terms.sort(term)).collect();
        refuse_long_table(&sorts, max_rows)?;

        let (claim, rows) =
            match engine.with(reader, |engine| table(engine, query, &task, &terms, &sorts)) {
                Ok((claim, rows)) => (claim, Ok(rows)),
                Err(reason) => (Claim::Unknown(Text(reason.clone())), Err(reason)),
            };
        Ok(Arrangements { entry: certify::entry(&reader.reader.terms, query, claim), terms, rows })
    }
}

fn table(
    engine: &mut Engine,
    query: &Snapshot,
    task: &Task,
    terms: &[Term],
    sorts: &[Sort],
) -> Result<(Claim, Rows), String> {
    let (mut rows, mut summary) = (Vec::new(), Vec::new());
    for arrangement in all(sorts) {
        let delta = [formula(&mut engine.core().terms, terms, &arrangement)];
        let premises = [&premise_terms(query)[..], &delta].concat();
        let (row, sizes) = match task.decide(engine, &delta, &query.sorts)? {
            Err(empty) => (Row::Unsat(engine.core().proof.refutation(empty, &premises)), None),
            Ok(model) => {
                let assumptions = [&task.assumptions[..], &delta].concat();
                let (solution, model) =
                    solution(engine, query, &premises, &assumptions, model, Some(u64::MAX));
                if solution.minimality.is_none() {
                    return Err(engine.why_undecided());
                }
                (
                    Row::Sat(solution),
                    Some(query.sorts.iter().map(|&sort| model.size(sort)).collect()),
                )
            }
        };
        summary.push((arrangement.clone(), sizes));
        rows.push((arrangement, row));
    }
    Ok((Claim::Arrangements { terms: terms.to_vec(), rows }, summary))
}

/// Refuses terms of these sorts if they have more arrangements than this.
pub(super) fn refuse_long_table(sorts: &[Sort], max_rows: u64) -> Result<(), Refusal> {
    /// The count is worked out for at most this many terms of a sort.
    const MAX_COUNTED: usize = 100;
    let mut per_sort = BTreeMap::<Sort, usize>::new();
    sorts.iter().for_each(|&sort| *per_sort.entry(sort).or_default() += 1);
    let count: UBig = per_sort.values().map(|&terms| bell(terms.min(MAX_COUNTED))).product();
    if count <= UBig::from(max_rows) {
        return Ok(());
    }
    let digits = count.to_string();
    let count =
        if digits.len() > 30 { format!("at least 10^{}", digits.len() - 1) } else { digits };
    Err(Refusal {
        message: format!(
            "these {} terms have {count} arrangements, and the limit is {max_rows}",
            sorts.len()
        ),
        span: None,
        help: Some("choose fewer with --terms, or raise the limit with --max-rows".into()),
    })
}

/// The number of partitions of n things.
fn bell(n: usize) -> UBig {
    // By the number of classes, as in Stirling's recurrence.
    let mut by_classes = vec![UBig::ONE];
    for _ in 0..n {
        by_classes.push(UBig::ZERO);
        for classes in (0..by_classes.len()).rev() {
            let opened =
                classes.checked_sub(1).map_or(UBig::ZERO, |fewer| by_classes[fewer].clone());
            by_classes[classes] = &by_classes[classes] * classes + opened;
        }
    }
    by_classes.into_iter().sum()
}

/// Every arrangement of terms of these sorts, from the coarsest to the finest.
pub(super) fn all<S: PartialEq>(sorts: &[S]) -> Vec<Arrangement> {
    let extend = |shorter: Vec<Arrangement>, _| {
        shorter.iter().flat_map(|earlier| extensions(sorts, earlier)).collect()
    };
    sorts.iter().fold(vec![Vec::new()], extend)
}

/// The arrangements that have one more term than this one.
pub(super) fn extensions<S: PartialEq>(sorts: &[S], earlier: &[u32]) -> Vec<Arrangement> {
    let next = earlier.len();
    let leads = |&first: &usize| earlier[first] as usize == first && sorts[first] == sorts[next];
    (0..next).filter(leads).chain([next]).map(|first| [earlier, &[first as u32]].concat()).collect()
}

/// δ: each term equals the first of its class, and the firsts differ.
pub(super) fn formula(store: &mut Terms, terms: &[Term], arrangement: &[u32]) -> Term {
    let pairs = terms.iter().zip(arrangement).map(|(&term, &first)| (term, terms[first as usize]));
    let literals = spell(store, pairs);
    store.and(&literals)
}

/// The literals of the arrangement that the model gives the terms.
pub(super) fn literals(store: &mut Terms, model: &mut Model, terms: &[Term]) -> Vec<Term> {
    let classes = classes(store, model, terms);
    spell(store, classes.iter().flat_map(|class| class.iter().map(|&term| (term, class[0]))))
}

/// The literals for these terms, each given with the first of its class.
fn spell(store: &mut Terms, pairs: impl Iterator<Item = (Term, Term)>) -> Vec<Term> {
    let (mut literals, mut firsts) = (Vec::new(), Vec::new());
    for (term, first) in pairs {
        if term != first {
            literals.push(store.equal(term, first));
            continue;
        }
        for &other in &firsts {
            if store.sort(other) == store.sort(term) {
                literals.push(!store.equal(term, other));
            }
        }
        firsts.push(term);
    }
    literals
}

/// The classes into which the model puts the terms.
pub(super) fn classes(store: &Terms, model: &mut Model, terms: &[Term]) -> Vec<Vec<Term>> {
    let (mut positions, mut classes) = (rustc_hash::FxHashMap::default(), Vec::<Vec<Term>>::new());
    for &term in terms {
        if let Some(value) = model.value(store, term, &[]) {
            let position = *positions.entry(value).or_insert(classes.len());
            classes.resize(classes.len().max(position + 1), Vec::new());
            classes[position].push(term);
        }
    }
    classes
}
