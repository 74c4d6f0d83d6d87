//! Closure axioms, `∀v. v = t₁ ∨ … ∨ v = tₙ`, which bound the size of their sort by n. So does
//! the axiom that some two of any n + 1 elements are equal.

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::Terms;

use super::instances::instance;
use crate::certify::{Fact, Steps};
use crate::engine::{Lemmas, outside_facts};
use crate::formulas::{conjuncts, prefix};

/// The sort that the formula bounds, and the bound, if it is one of these axioms or a literal `|S| ≤ k`.
pub(crate) fn upper_bound(terms: &Terms, formula: Term) -> Option<(Sort, u32)> {
    if let Op::Card(sort, size) = terms.op(formula) {
        return (!formula.is_negated()).then_some((sort, size));
    }
    let size = listed(terms, formula).map(|listed| listed.len());
    let size = size.or_else(|| Some(pigeons(terms, formula)?.len() - 1))?;
    Some((terms.sort(terms.args(formula)[0]), size as u32))
}

/// Adds the bound that a new quantifier implies, if it is one of these axioms.
pub(super) fn register(lemmas: &mut Lemmas, forall: Term) {
    if let Some(fact) = implied_bound(&mut lemmas.steps(), forall) {
        lemmas.add(fact);
        listed(lemmas.terms, forall).into_iter().flatten().for_each(|term| lemmas.share(term));
    }
}

/// The literal `|S| ≤ k`, from a premise that is an [`upper_bound`].
pub(crate) fn prove_bound(steps: &mut Steps, (premise, holds): (Term, Fact)) -> Fact {
    let Some(implied) = implied_bound(steps, premise) else { return holds };
    let is_small = steps.proof.clause(implied)[1];
    steps.proof.chain(&[is_small], &[holds, implied])
}

/// `¬axiom ∨ |S| ≤ k`.
fn implied_bound(steps: &mut Steps, forall: Term) -> Option<Fact> {
    Some(match listed(steps.terms, forall) {
        Some(listed) => closure_bound(steps, forall, &listed),
        None => pigeonhole_bound(steps, forall, &pigeons(steps.terms, forall)?),
    })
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

/// A closure axiom implies its bound: if the sort were larger, the axiom would fail at an
/// element outside the list. Neither that element nor the instance enters the search.
fn closure_bound(steps: &mut Steps, forall: Term, listed: &[Term]) -> Fact {
    let (outside, is_small, mut hints) = outside_facts(steps, listed);
    let (fact, instance, _) = instance(steps, forall, &[outside]);
    let mut conjunctions = steps.terms.subterms(&[instance]);
    conjunctions.retain(|&part| steps.terms.op(part) == Op::And && part > outside);
    for conjunction in conjunctions {
        hints.push(steps.proof.conjunction(conjunction, steps.terms.args(conjunction)));
    }
    hints.push(fact);
    steps.proof.chain(&[!forall, is_small], &hints)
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

/// Such an axiom implies its bound: if the sort were larger, the axiom would fail at the
/// first elements. Neither they nor the instance enter the search.
fn pigeonhole_bound(steps: &mut Steps, forall: Term, variables: &[Term]) -> Fact {
    let (sort, holes) = (steps.terms.sort(variables[0]), variables.len() as u32 - 1);
    let elements: Vec<Term> = (0..=holes).map(|at| steps.terms.element(sort, at)).collect();
    let (fact, formula, _) = instance(steps, forall, &elements);
    let (is_small, mut hints) = (steps.terms.card(sort, holes), Vec::new());
    for (position, &element) in (0..).zip(&elements).skip(1) {
        let no_room = steps.terms.card(sort, position);
        if no_room != is_small {
            let rule = Rule::Size { conclusion: is_small, bounds: vec![no_room] };
            hints.push(steps.proof.record(rule, &[!no_room, is_small]));
        }
        for &earlier in &elements[..position as usize] {
            let clause = [no_room, !steps.terms.equal(earlier, element)];
            hints.push(steps.proof.record(Rule::ElementsDiffer(earlier, element), &clause));
        }
    }
    for part in steps.terms.subterms(&[formula]) {
        let args = steps.terms.args(part).to_vec();
        match steps.terms.op(part) {
            Op::And => hints.push(steps.proof.conjunction(part, &args)),
            Op::Distinct => hints.push(steps.some_equal(part)),
            _ => {}
        }
    }
    hints.push(fact);
    steps.proof.chain(&[!forall, is_small], &hints)
}
