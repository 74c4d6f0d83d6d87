//! Destructive equality resolution: `∀x y. x ≠ t ∨ φ` becomes `∀y. φ[t/x]`, if `t` lacks `x`.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashSet;

use super::Premise;
use crate::certify::Steps;
use crate::formulas::{Substitution, conjuncts};
use crate::input::{Attributes, Hints};

/// The quantifiers in these terms that no other one has, leaving out the terms that are not new.
pub(super) fn outermost(terms: &Terms, roots: &[Term], is_new: impl Fn(Term) -> bool) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().map(Term::atom) {
        if terms.contents(term).quantifier && is_new(term) && seen.insert(term) {
            if terms.op(term) == Op::Forall {
                found.push(term)
            } else {
                pending.extend(terms.args(term))
            }
        }
    }
    found
}

/// The premise without the variables that its equations fix. Patterns would not fit the result, so a
/// quantifier that has some, or has others inside it, stays.
pub(super) fn resolve_equalities(
    steps: &mut Steps,
    hints: &mut Hints,
    (forall, fact): Premise,
) -> Premise {
    let terms = &mut *steps.terms;
    let Some([variables @ .., body]) = terms.args_of(Op::Forall, forall) else {
        return (forall, fact);
    };
    if terms.contents(*body).quantifier
        || hints.attributes(terms, forall).is_some_and(|given| !given.patterns.is_empty())
    {
        return (forall, fact);
    }
    let (mut left, mut values, mut body) = (variables.to_vec(), variables.to_vec(), *body);
    while let Some((variable, value)) =
        conjuncts(terms, &[!body]).into_iter().find_map(|part| definition(terms, part))
    {
        let mut substitution = Substitution::new(&[variable], &[value]);
        values
            .iter_mut()
            .chain([&mut body])
            .for_each(|term| *term = substitution.apply(terms, *term));
        left.retain(|&other| other != variable);
    }
    if left.len() == values.len() {
        return (forall, fact);
    }
    // If the result failed at its witnesses, so would the instance of the premise there.
    let result = if left.is_empty() {
        body
    } else {
        terms.build(Op::Forall, &[&left[..], &[body]].concat(), terms.sort(body))
    };
    if let Some(attributes) = hints.attributes(terms, forall).filter(|_| !left.is_empty()) {
        let kept = Attributes { names: Vec::new(), ..attributes.clone() };
        hints.quantifiers.insert(result, hints.quantifiers.get(&result).cloned().unwrap_or(kept));
    }
    let witnesses: Vec<Term> = (0..)
        .zip(&left)
        .map(|(n, &variable)| terms.build(Op::Counterexample(n), &[result], terms.sort(variable)))
        .collect();
    let mut substitution = Substitution::new(&left, &witnesses);
    values.iter_mut().chain([&mut body]).for_each(|term| *term = substitution.apply(terms, *term));
    let mut hints = vec![fact];
    hints.extend(
        (!left.is_empty())
            .then(|| steps.proof.record(Rule::Counterexample(result), &[result, !body])),
    );
    hints.push(steps.proof.record(Rule::Instance { forall, values }, &[!forall, body]));
    (result, steps.proof.chain(&[result], &hints))
}

fn definition(terms: &Terms, equation: Term) -> Option<(Term, Term)> {
    let &[a, b] = terms.args_of(Op::Equal, equation)? else { return None };
    let is_solved = |&(variable, value): &(Term, Term)| {
        matches!(terms.op(variable), Op::Variable(_))
            && !terms.free_variables(value).contains(&variable)
    };
    [(a, b), (b, a)].into_iter().find(is_solved)
}
