//! Pigeonholes in bulk: a function that takes n different values needs n different arguments.
//!
//! The values are those of a true `distinct`, or of a chain of strict comparisons. The lemma goes
//! from there to the size of the sort, so the search gets no atom for a pair of terms.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashMap;

use crate::certify::distinct::{self, Different, StrictOrder};
use crate::certify::{Fact, Steps};
use crate::engine::{Context, Lemmas, View};
use crate::formulas::is_application;
use crate::paths;

/// Adds a lemma by which the sort has more elements than this, if there is one. Returns whether it has.
pub(super) fn exceed(context: &mut Context, sort: Sort, size: u64) -> bool {
    let view = context.view();
    let chain = longest_chain(view, sort);
    let way_down = |images: &[Term]| {
        (images.len() as u64 > size.max(2)).then(|| positions(view.terms, images, sort))?
    };
    let wide = view.wide_distincts().find_map(|d| Some((Some(d), way_down(view.terms.args(d))?)));
    let Some((asserted, positions)) = wide.or_else(|| Some((None, way_down(&chain)?))) else {
        return false;
    };
    let lemmas = &mut context.lemmas();
    let images = asserted.unwrap_or_else(|| lemmas.terms.build(Op::Distinct, &chain, BOOL));
    let is_small = lemmas.terms.card(sort, lemmas.terms.args(images).len() as u32 - 1);
    if lemmas.tuning.cardinality.injections.allows()
        && lemmas.is_first(("injection", images, is_small))
        && let Some(fact) = prove(lemmas, images, asserted.is_none(), &positions)
    {
        lemmas.add(fact);
        return true;
    }
    false
}

/// The lemma for the terms of a `distinct`, which is asserted unless they are a chain.
fn prove(lemmas: &mut Lemmas, images: Term, is_chain: bool, positions: &[usize]) -> Option<Fact> {
    let (monitor, chain) = (lemmas.monitor, lemmas.terms.args(images).to_vec());
    let steps = &mut lemmas.steps();
    let mut known = None;
    if is_chain {
        known = Some(distinct::of_chain(steps, monitor, &Numbers, &chain)?);
    }
    for &position in positions {
        let outer = known.map_or(images, |known| known.distinct);
        let Different { distinct, fact } = distinct::of_arguments(steps, monitor, outer, position)?;
        let fact = known.map_or(fact, |known| steps.resolve(known.fact, outer, fact));
        known = Some(Different { distinct, fact });
    }
    Some(known?.pigeonhole(steps))
}

/// If the terms are alike but for one subterm of the sort, the positions that lead down to it.
fn positions(terms: &Terms, images: &[Term], sort: Sort) -> Option<Vec<usize>> {
    let (mut level, mut positions) = (images.to_vec(), Vec::new());
    while positions.is_empty() || terms.sort(level[0]) != sort {
        let position = varying(terms, &level)?;
        level.iter_mut().for_each(|term| *term = terms.args(*term)[position]);
        positions.push(position);
    }
    Some(positions)
}

/// The one position at which the applications have different arguments. Formulas do not count.
fn varying(terms: &Terms, applications: &[Term]) -> Option<usize> {
    let (op, first) = (terms.op(applications[0]), terms.args(applications[0]));
    let position = first.iter().zip(terms.args(applications[1])).position(|(a, b)| a != b)?;
    let sort = terms.sort(first[position]);
    let fits = |(at, &arg): (usize, &Term)| match at == position {
        true => terms.sort(arg) == sort,
        false => arg == first[at],
    };
    let is_alike = |&term: &Term| {
        let args = terms.args(term);
        terms.op(term) == op && args.len() == first.len() && args.iter().enumerate().all(fits)
    };
    let has_formulas = sort == BOOL || terms.sort(applications[0]) == BOOL;
    (is_application(op) && !has_formulas && applications.iter().all(is_alike)).then_some(position)
}

/// Numbers, each of which is known to be less than the next, and differs from it in one subterm of
/// the sort.
fn longest_chain(view: View, sort: Sort) -> Vec<Term> {
    let (mut names, mut vertices, mut edges) = (Vec::new(), FxHashMap::default(), Vec::new());
    for literal in view.trail().take_while(|_| !view.monitor.is_stopped()) {
        if let Some(&[high, low]) = view.terms.args_of(Op::AtMost, !literal)
            && positions(view.terms, &[low, high], sort).is_some()
        {
            let [from, to] = [low, high].map(|term| {
                *vertices.entry(term).or_insert_with(|| {
                    names.push(term);
                    names.len() - 1
                })
            });
            edges.push((from, to, true));
        }
    }
    paths::longest(names.len(), &edges).into_iter().map(|vertex| names[vertex]).collect()
}

/// The order of numbers that arithmetic takes for variables.
struct Numbers;

impl StrictOrder for Numbers {
    fn axioms(&self) -> Vec<Term> {
        Vec::new()
    }

    fn less(&self, terms: &mut Terms, a: Term, b: Term) -> Term {
        !terms.at_most(b, a)
    }

    fn transitive(&self, steps: &mut Steps, [a, b, c]: [Term; 3]) -> Option<Fact> {
        let [ab, bc, ac] = [(a, b), (b, c), (a, c)].map(|(a, b)| self.less(steps.terms, a, b));
        Some(steps.plain_sum(&[ab, bc, !ac]))
    }

    fn irreflexive(&self, steps: &mut Steps, a: Term) -> Option<Fact> {
        let is_loop = self.less(steps.terms, a, a);
        Some(steps.plain_sum(&[is_loop]))
    }
}
