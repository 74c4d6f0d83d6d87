//! Arrangements: which terms are equal. The table of all of them, and the one that a model has.

use std::collections::BTreeMap;

use dashu_int::UBig;
use nocert_certs::{Sort, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms};
use rustc_hash::FxHashMap;

use super::decide::Decision;
use super::{Combiner, Refusal, Task, refuse_objectives};
use crate::certify::{Evidence, Payload, Refuted, Smallness};
use crate::input::{Input, Snapshot};
use crate::model::{Model, Value};

/// For each term, the position of the first term of its class.
pub(crate) type Arrangement = Vec<u32>;

/// Each arrangement, with the sizes of its smallest model if it has one.
pub(crate) type Rows = Vec<(Arrangement, Option<Vec<u32>>)>;

pub(crate) struct Arrangements {
    pub entry: Payload,
    pub terms: Vec<Term>,
    /// The rows, or why they are unknown.
    pub rows: Result<Rows, String>,
}

impl Combiner {
    /// The table over these terms, or else over the shared ones.
    pub fn arrangements(
        &mut self,
        input: &mut Input,
        query: &Snapshot,
        terms: Option<Vec<Term>>,
        max_rows: u64,
    ) -> Result<Arrangements, Refusal> {
        let mut terms =
            terms.unwrap_or_else(|| super::purify::arranged_terms(&mut input.reader.terms, query));
        let mut seen = rustc_hash::FxHashSet::default();
        terms.retain(|&term| seen.insert(term));
        refuse_objectives(&query.query, "a table of arrangements")?;
        let task = self.prepare(input, &query.query, Some(&terms))?;
        let sorts: Vec<Sort> = terms.iter().map(|&term| input.reader.terms.sort(term)).collect();
        refuse_long_table(&sorts, max_rows)?;
        let row = |arrangement: Arrangement| {
            let delta = formula(&mut input.reader.terms, &terms, &arrangement);
            let (evidence, sizes) = self.row(input, query, &task, delta)?;
            Ok(((arrangement.clone(), evidence), (arrangement, sizes)))
        };
        let (evidence, rows) =
            match all(&sorts).into_iter().map(row).collect::<Result<(Vec<_>, Rows), String>>() {
                Ok((answers, rows)) => (Evidence::Arrangements(terms.clone(), answers), Ok(rows)),
                Err(reason) => (Evidence::Unknown(reason.clone()), Err(reason)),
            };
        Ok(Arrangements { entry: self.export(input, &query.query, &evidence)?, terms, rows })
    }

    /// The answer under one arrangement, with the sizes of its smallest model if it has one.
    fn row(
        &mut self,
        input: &mut Input,
        query: &Snapshot,
        task: &Task,
        delta: Term,
    ) -> Result<(Evidence, Option<Vec<u32>>), String> {
        let (decision, Smallness { minimality, .. }) = self
            .search(input, |engines| task.solve(engines, &[delta], &query.sorts, Some(u64::MAX)));
        match decision {
            Decision::Unsat(empty) => Ok((
                Evidence::Unsat(Refuted { empty, further: [&task.given[..], &[delta]].concat() }),
                None,
            )),
            Decision::Sat(mut model) if minimality.is_some() => {
                let found =
                    crate::certify::Found { minimality, ..self.found(input, query, &mut model)? };
                Ok((
                    Evidence::Sat(found),
                    Some(query.sorts.iter().map(|&sort| model.size(sort)).collect()),
                ))
            }
            Decision::Sat(_) => Err(self.search(input, |engines| engines.engine().why_undecided())),
            Decision::Unknown(reason) => Err(reason),
        }
    }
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

/// The literals of the arrangement that the model gives the terms. For a formula, that is its truth
/// value. There are none if the model cannot evaluate a term.
pub(super) fn literals(store: &mut Terms, model: &mut Model, terms: &[Term]) -> Option<Vec<Term>> {
    let (mut firsts, mut pairs, mut literals) = (FxHashMap::default(), Vec::new(), Vec::new());
    for &term in terms {
        match model.value(store, term, &[])? {
            value if store.sort(term) == BOOL => {
                literals.push(term.negated_if(value != Value::TRUE))
            }
            value => pairs.push((term, *firsts.entry((store.sort(term), value)).or_insert(term))),
        }
    }
    literals.extend(spell(store, pairs.into_iter()));
    literals.retain(|&literal| literal != TRUE);
    Some(literals)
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
    let (mut positions, mut classes) = (FxHashMap::default(), Vec::<Vec<Term>>::new());
    for &term in terms {
        if let Some(value) = model.value(store, term, &[]) {
            let position = *positions.entry(value).or_insert(classes.len());
            classes.resize(classes.len().max(position + 1), Vec::new());
            classes[position].push(term);
        }
    }
    classes
}
