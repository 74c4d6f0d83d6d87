//! Equalities that every case of a disjunction implies, as in `(a = b ∧ b = d) ∨ (a = c ∧ c = d)`.
//!
//! A search that only knows the problem's own atoms has to try every path through a chain of such
//! diamonds. With `a = d` as an atom, one path is enough.

use nocert_certs::{Apart, Op, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};
use rustc_hash::FxHashMap;

use crate::engine::{Lemmas, Owner};
use crate::formulas::conjuncts;

/// Adds the equalities that are common to the cases of each disjunction among the premises.
pub(crate) fn learn_common_equalities(lemmas: &mut Lemmas, premises: &[Term]) {
    let max_parts = lemmas.tuning.equality.max_parts;
    for disjunction in conjuncts(lemmas.terms, premises) {
        let Some(negated) = lemmas.terms.args_of(Op::And, !disjunction) else { continue };
        if negated.len() > max_parts
            || !negated.iter().any(|&case| lemmas.terms.args_of(Op::And, !case).is_some())
        {
            continue;
        }
        let cases: Option<Vec<_>> = negated
            .iter()
            .map(|&case| Some((!case, equations(lemmas.terms, !case, max_parts)?)))
            .collect();
        let Some(cases) = cases else { continue };
        let partitions: Vec<_> =
            cases.iter().map(|(_, equations)| partition(lemmas.terms, equations)).collect();
        let mut firsts: FxHashMap<Vec<Term>, Term> = FxHashMap::default();
        for &term in partitions[0].keys() {
            let classes =
                partitions.iter().map(|partition| partition.get(&term).copied()).collect();
            if let Some(classes) = classes
                && let first = *firsts.entry(classes).or_insert(term)
                && first != term
                && lemmas.tuning.equality.common_equalities.allows()
            {
                prove(lemmas, disjunction, &cases, first, term);
            }
        }
    }
}

/// The equations that a case is or has as conjuncts, if there are any.
fn equations(terms: &Terms, case: Term, max_parts: usize) -> Option<Vec<Term>> {
    let parts = terms.args_of(Op::And, case).unwrap_or(std::slice::from_ref(&case));
    let is_equation = |&part: &Term| {
        terms.args_of(Op::Equal, part).is_some_and(|sides| terms.sort(sides[0]) != BOOL)
    };
    let equations: Vec<Term> = parts.iter().take(max_parts).copied().filter(is_equation).collect();
    (!equations.is_empty()).then_some(equations)
}

/// For each side of the equations, one term of its class.
fn partition(terms: &Terms, equations: &[Term]) -> FxHashMap<Term, Term> {
    let mut classes = FxHashMap::default();
    for &equation in equations {
        let [from, to] = [0, 1]
            .map(|side| terms.args(equation)[side])
            .map(|term| *classes.entry(term).or_insert(term));
        classes.values_mut().filter(|class| **class == from).for_each(|class| *class = to);
    }
    classes
}

fn prove(lemmas: &mut Lemmas, disjunction: Term, cases: &[(Term, Vec<Term>)], a: Term, b: Term) {
    let common = lemmas.terms.equal(a, b);
    if common == FALSE {
        return;
    }
    let mut hints = Vec::new();
    for (case, equations) in cases {
        let conjuncts = equations.iter().filter(|&equation| equation != case);
        let mut steps: Vec<_> =
            conjuncts.map(|&equation| lemmas.proof.conjunct(*case, equation)).collect();
        let clause: Vec<Term> =
            equations.iter().map(|&equation| !equation).chain([common]).collect();
        steps.push(lemmas.proof.merges(&clause, &[(common, TRUE)], Apart::Values(TRUE, FALSE)));
        if *case != common {
            hints.push(lemmas.proof.chain(&[!*case, common], &steps));
        }
    }
    hints.push(lemmas.proof.conjunction(!disjunction, lemmas.terms.args(disjunction)));
    let fact = lemmas.proof.chain(&[!disjunction, common], &hints);
    lemmas.owned_by(Owner::Term(common.atom()), |lemmas| lemmas.add(fact));
}
