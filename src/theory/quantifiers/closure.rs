//! Closure axioms, `∀v. v = t₁ ∨ … ∨ v = tₙ`, which bound the size of their sort by n. So does
//! the axiom that some two of any n + 1 elements are equal.

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::Terms;

use super::instances::instance;
use crate::engine::{Lemmas, outside_facts};
use crate::formulas::{conjuncts, prefix};

/// The sort that the formula bounds, if it is one of these axioms.
pub(crate) fn bounded_sort(terms: &Terms, formula: Term) -> Option<Sort> {
    let is_axiom = listed(terms, formula).is_some() || pigeons(terms, formula).is_some();
    is_axiom.then(|| terms.sort(terms.args(formula)[0]))
}

/// Adds the bound that a new quantifier implies, if it is one of these axioms.
pub(super) fn register(lemmas: &mut Lemmas, forall: Term) {
    if let Some(listed) = listed(lemmas.terms, forall) {
        add_bound(lemmas, forall, &listed);
        listed.into_iter().for_each(|term| lemmas.share(term));
    } else if let Some(variables) = pigeons(lemmas.terms, forall) {
        add_pigeonhole_bound(lemmas, forall, &variables);
    }
}

/// The closed terms that the quantifier lists, if it is a closure axiom.
fn listed(terms: &Terms, forall: Term) -> Option<Vec<Term>> {
    let &[variable, body] = terms.args_of(Op::Forall, forall)? else { return None };
    let (mut pending, mut listed) = (vec![!body], Vec::new());
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(part) = pending.pop() {
        if let Some(conjuncts) = terms.args_of(Op::And, part) {
            pending.extend(conjuncts.iter().filter(|&&conjunct| seen.insert(conjunct)));
            continue;
        }
        let &[a, b] = terms.args_of(Op::Equal, !part)? else { return None };
        let other = if a == variable { b } else { Some(a).filter(|_| b == variable)? };
        listed.push(Some(other).filter(|&other| !terms.contents(other).free_variable)?);
    }
    listed.sort_unstable();
    Some(listed)
}

/// Adds that a closure axiom implies its bound: if the sort were larger, the axiom would fail at an
/// element outside the list. Neither that element nor the instance enters the search.
fn add_bound(lemmas: &mut Lemmas, forall: Term, listed: &[Term]) {
    let (outside, is_small, mut hints) = outside_facts(&mut lemmas.steps(), listed);
    let (fact, instance, _) = instance(&mut lemmas.steps(), forall, &[outside]);
    let mut conjunctions = lemmas.terms.subterms(&[instance]);
    conjunctions.retain(|&part| lemmas.terms.op(part) == Op::And && part > outside);
    for conjunction in conjunctions {
        hints.push(lemmas.proof.conjunction(conjunction, lemmas.terms.args(conjunction)));
    }
    hints.push(fact);
    let bound = lemmas.proof.chain(&[!forall, is_small], &hints);
    lemmas.add(bound);
}

/// Each quantifier of a nest is looked at, so the look must not go on to the end of a deep one.
const MAX_NESTED_PIGEONS: usize = 256;

/// The variables, if the quantifier says of all those of one declared sort that two are equal.
fn pigeons(terms: &Terms, forall: Term) -> Option<Vec<Term>> {
    let (variables, body) = prefix(terms, forall, MAX_NESTED_PIGEONS);
    let sort = terms.sort(*variables.get(1)?);
    if !terms.sorts.is_declared(sort) || variables.iter().any(|&v| terms.sort(v) != sort) {
        return None;
    }
    let mut pairs = rustc_hash::FxHashSet::default();
    for part in conjuncts(terms, &[!body]) {
        let sides = terms.args_of(Op::Distinct, part).or(terms.args_of(Op::Equal, !part))?;
        for (at, &a) in sides.iter().enumerate() {
            if !variables.contains(&a) || sides[..at].contains(&a) {
                return None;
            }
            pairs.extend(sides[..at].iter().map(|&b| (a.min(b), a.max(b))));
        }
    }
    (2 * pairs.len() == variables.len() * (variables.len() - 1)).then_some(variables)
}

/// Adds that such an axiom implies its bound: if the sort were larger, the axiom would fail at the
/// first elements. Neither they nor the instance enter the search.
fn add_pigeonhole_bound(lemmas: &mut Lemmas, forall: Term, variables: &[Term]) {
    let (sort, holes) = (lemmas.terms.sort(variables[0]), variables.len() as u32 - 1);
    let elements: Vec<Term> = (0..=holes).map(|at| lemmas.terms.element(sort, at)).collect();
    let (fact, formula, _) = instance(&mut lemmas.steps(), forall, &elements);
    let (is_small, mut hints) = (lemmas.terms.card(sort, holes), Vec::new());
    for (position, &element) in (0..).zip(&elements).skip(1) {
        let no_room = lemmas.terms.card(sort, position);
        if no_room != is_small {
            let rule = Rule::Size { conclusion: is_small, bounds: vec![no_room] };
            hints.push(lemmas.proof.record(rule, &[!no_room, is_small]));
        }
        for &earlier in &elements[..position as usize] {
            let clause = [no_room, !lemmas.terms.equal(earlier, element)];
            hints.push(lemmas.proof.record(Rule::ElementsDiffer(earlier, element), &clause));
        }
    }
    for part in lemmas.terms.subterms(&[formula]) {
        let args = lemmas.terms.args(part).to_vec();
        match lemmas.terms.op(part) {
            Op::And => hints.push(lemmas.proof.conjunction(part, &args)),
            Op::Distinct => hints.push(lemmas.steps().some_equal(part)),
            _ => {}
        }
    }
    hints.push(fact);
    let bound = lemmas.proof.chain(&[!forall, is_small], &hints);
    lemmas.add(bound);
}
