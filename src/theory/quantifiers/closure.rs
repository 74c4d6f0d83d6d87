//! Closure axioms, `∀v. v = t₁ ∨ … ∨ v = tₙ`, which bound the size of their sort by n.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::Terms;

use crate::engine::Core;
use crate::theory::cardinality;

/// The closed terms that the quantifier lists, if it is a closure axiom.
pub(crate) fn listed(terms: &Terms, forall: Term) -> Option<Vec<Term>> {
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
pub(super) fn add_bound(core: &mut Core, forall: Term, listed: &[Term]) {
    let &[variable, body] = core.terms.args(forall) else { return };
    let (outside, is_small, mut hints) = cardinality::outside_facts(core, listed);
    let Ok(instance) = core.terms.substitute(body, &[variable], &[outside]) else { return };
    let mut conjunctions = core.terms.subterms(&[instance]);
    conjunctions.retain(|&part| core.terms.op(part) == Op::And && part > outside);
    for conjunction in conjunctions {
        hints.push(core.proof.conjunction(conjunction, core.terms.args(conjunction)));
    }
    hints.push(
        core.proof.record(Rule::Instance { forall, values: vec![outside] }, &[!forall, instance]),
    );
    let bound = core.proof.chain(&[!forall, is_small], &hints);
    core.add(bound);
}
