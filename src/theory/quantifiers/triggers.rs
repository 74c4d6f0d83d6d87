//! Triggers: sets of terms that mention all the variables of a quantifier.
//!
//! A trigger is matched as a join of the tables in [`super::index`], one for each application in
//! it. An argument that is neither an application nor closed matches anything.

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;

use super::index::{Head, head};
use super::program::{Place, Program};
use super::style::Style;
use crate::theory::equality::is_application;

/// The most applications in one term of a trigger.
const MAX_APPLICATIONS: usize = 24;
/// The most triggers of one term, and of several, that are chosen for a quantifier.
const MAX_SINGLE: usize = 8;
const MAX_MULTIPLE: usize = 6;

/// What a column of a row does with the class in its place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    /// It must have the class that was there before this row was sought.
    Given(Place),
    Sets(Place),
    /// It must have the class that an earlier column of this row set.
    Repeats(Place),
}

/// One table of a join.
pub(super) struct Lookup {
    pub head: Head,
    pub columns: Vec<Column>,
    /// The quantified variables that it sets.
    pub variables: Vec<Place>,
}

pub(super) struct Trigger {
    /// The closed terms, whose classes are given.
    pub constants: Vec<Place>,
    pub lookups: Vec<Lookup>,
    /// What its matches cost more than those of a good trigger.
    pub penalty: u32,
}

struct Chooser<'a> {
    terms: &'a Terms,
    program: &'a Program,
}

/// The triggers of a quantifier: its patterns, the smallest terms that mention all its variables,
/// sets of terms that do so together, and as a last resort all classes for each variable.
pub(super) fn choose(
    terms: &Terms,
    program: &Program,
    patterns: &[Vec<Term>],
    style: Style,
) -> Vec<Trigger> {
    let chooser = Chooser { terms, program };
    let mut chosen: Vec<(Vec<Place>, u32)> = Vec::new();
    for pattern in patterns {
        let parts = pattern.iter().map(|&term| program.place(term.atom()));
        let parts: Vec<Place> = parts.filter(|&part| chooser.is_matchable(part)).collect();
        chosen.extend(chooser.missing(&parts).is_empty().then_some((parts, 0)));
    }
    let candidates = chooser.candidates();
    let is_single = |part: &&Place| chooser.missing(&[**part]).is_empty();
    let penalty = if chosen.is_empty() { 0 } else { style.fallback };
    let singles = candidates.iter().filter(is_single).take(MAX_SINGLE);
    chosen.extend(singles.map(|&part| (vec![part], penalty)));
    let penalty = if chosen.is_empty() { 1 } else { style.fallback + 1 };
    let partial: Vec<Place> = candidates.iter().filter(|part| !is_single(part)).copied().collect();
    let mut covers: Vec<Vec<Place>> = Vec::new();
    for cover in partial.iter().take(4 * MAX_MULTIPLE).map(|&first| chooser.cover(first, &partial))
    {
        covers.extend(Some(cover).filter(|cover| !covers.contains(cover)));
    }
    covers.sort_by_key(|cover| (chooser.missing(cover).len(), cover.len()));
    let fewest = covers.first().map_or(0, |cover| chooser.missing(cover).len());
    covers.retain(|cover| chooser.missing(cover).len() == fewest);
    for cover in covers.into_iter().take(MAX_MULTIPLE) {
        chosen.push((cover, penalty + style.guess * fewest as u32));
    }
    let penalty = if chosen.is_empty() { 2 } else { 2 * style.fallback + 2 };
    chosen.push((Vec::new(), penalty + style.guess * program.order.len() as u32));
    let mut triggers = Vec::new();
    for (position, (parts, penalty)) in chosen.iter().enumerate() {
        if chosen[..position].iter().all(|earlier| earlier.0 != *parts) {
            triggers.extend(chooser.compile(parts, *penalty));
        }
    }
    triggers.sort_by_key(|trigger| trigger.penalty);
    triggers
}

impl Chooser<'_> {
    fn is_matchable(&self, place: Place) -> bool {
        let step = self.program.step(place);
        place & 1 == 0 && !step.is_closed && is_application(step.op)
    }

    /// The variables that matching these terms leaves without a value.
    fn missing(&self, parts: &[Place]) -> Vec<Place> {
        let applications: Vec<Place> = parts.iter().flat_map(|&p| self.applications(p)).collect();
        let is_set = |v: &Place| applications.iter().any(|&a| self.program.args(a).contains(v));
        self.program.order.iter().copied().filter(|variable| !is_set(variable)).collect()
    }

    /// The applications to join for a term, or the outermost of them if they are too many.
    fn applications(&self, part: Place) -> Vec<Place> {
        let (mut found, mut next) = (vec![part], 0);
        while let Some(&place) = found.get(next) {
            for &arg in self.program.args(place) {
                if self.is_matchable(arg) && found.len() < MAX_APPLICATIONS && !found.contains(&arg)
                {
                    found.push(arg);
                }
            }
            next += 1;
        }
        found
    }

    /// The applications that set more variables than any of their arguments does.
    fn candidates(&self) -> Vec<Place> {
        let all = self.program.order.len();
        let (mut sets, mut candidates) = (vec![0; self.program.steps.len()], Vec::new());
        for place in self.program.body_places().filter(|&place| self.is_matchable(place)) {
            let count = all - self.missing(&[place]).len();
            let args = self.program.args(place).iter();
            let inner = args.map(|&arg| sets[arg as usize >> 1]).max().unwrap_or(0);
            sets[place as usize >> 1] = count;
            candidates.extend((count > inner).then_some(place));
        }
        candidates.sort_by_key(|&place| std::cmp::Reverse(sets[place as usize >> 1]));
        candidates.truncate(64);
        candidates
    }

    /// This term, and again and again the one that sets most of the missing variables.
    fn cover(&self, first: Place, candidates: &[Place]) -> Vec<Place> {
        let mut cover = vec![first];
        loop {
            let missing = self.missing(&cover);
            let gain = |&part: &Place| {
                let left = self.missing(&[part]);
                (missing.iter().filter(|variable| !left.contains(variable)).count(), part)
            };
            match candidates.iter().rev().map(gain).max_by_key(|entry| entry.0) {
                Some((1.., part)) => cover.push(part),
                _ => break,
            }
        }
        cover.sort_unstable();
        cover
    }

    /// Orders the join so that each table is entered by as many known classes as can be.
    fn compile(&self, parts: &[Place], penalty: u32) -> Option<Trigger> {
        let program = self.program;
        let mut open: Vec<Place> = parts.iter().flat_map(|&p| self.applications(p)).collect();
        open.extend(self.missing(parts));
        open.sort_unstable();
        open.dedup();
        if open.len() > 4 * MAX_APPLICATIONS {
            return None;
        }
        let args = open.iter().flat_map(|&place| program.args(place)).copied();
        let constants: Vec<Place> = args.filter(|&arg| program.step(arg).is_closed).collect();
        let (mut known, mut lookups) = (constants.clone(), Vec::new());
        let cells = |place: Place| [place].into_iter().chain(program.args(place).iter().copied());
        while !open.is_empty() {
            let promise = |&at: &usize| {
                let given = cells(open[at]).filter(|cell| known.contains(cell));
                let joined = given.clone().filter(|&cell| !program.step(cell).is_closed).count();
                (!matches!(program.step(open[at]).op, Op::Variable(_)), joined, given.count())
            };
            let (place, before) =
                (open.remove((0..open.len()).rev().max_by_key(promise)?), known.len());
            let mut column = |cell: Place| match known.iter().position(|&other| other == cell) {
                Some(at) if at < before => Column::Given(cell),
                Some(_) => Column::Repeats(cell),
                None => {
                    known.push(cell);
                    Column::Sets(cell)
                }
            };
            let columns = cells(place).map(&mut column).collect();
            let variables = known[before..].iter().copied().filter(|v| program.order.contains(v));
            let head = head(self.terms, program.step(place).term);
            lookups.push(Lookup { head, columns, variables: variables.collect() });
        }
        Some(Trigger { constants, lookups, penalty })
    }
}
