//! Random problems, against all interpretations up to a size.

use nocert::{Method, Minimal};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::logic::{
    Expr, Interpretation, Symbol, assertions, clause, declarations, formula, literal, tuples,
};
use crate::{at_most, mincard, mincard_by, sizes, solve, solve_with};

const RELATIONS: &[Symbol] = &[
    Symbol("a", &[], Some(0)),
    Symbol("b", &[], Some(0)),
    Symbol("c", &[], Some(0)),
    Symbol("r", &[0, 0], None),
];
const FUNCTIONS: &[Symbol] = &[
    Symbol("a", &[], Some(0)),
    Symbol("b", &[], Some(0)),
    Symbol("f", &[0], Some(0)),
    Symbol("p", &[0], None),
];
const STRATIFIED: &[Symbol] = &[
    Symbol("a", &[], Some(0)),
    Symbol("b", &[], Some(0)),
    Symbol("c", &[], Some(1)),
    Symbol("g", &[0], Some(1)),
    Symbol("r", &[0, 1], None),
];

fn has_model(signature: &[Symbol], formulas: &[Expr], sizes: &[usize]) -> bool {
    Interpretation::all(signature, sizes).any(|candidate| candidate.satisfies(signature, formulas))
}

fn smallest(signature: &[Symbol], formulas: &[Expr], most: usize) -> Option<u32> {
    (1..=most).find(|&size| has_model(signature, formulas, &[size])).map(|size| size as u32)
}

fn script(signature: &[Symbol], formulas: &[Expr]) -> String {
    declarations(signature) + &assertions(signature, formulas)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(150))]

    /// The three constants name all the elements that a model needs.
    #[test]
    fn bsr_theories_have_their_mincard(
        axioms in vec(clause(RELATIONS, 3), 1..4),
        facts in vec(literal(RELATIONS, &[]), 1..4),
    ) {
        let formulas = [facts, axioms].concat();
        prop_assert_eq!(mincard(&script(RELATIONS, &formulas)), smallest(RELATIONS, &formulas, 3));
    }

    #[test]
    fn any_axioms_are_decided_in_a_bounded_sort(
        formulas in vec(formula(FUNCTIONS, Vec::new(), 4), 2..6),
        bound in 2..5usize,
        method in prop_oneof![Just(Method::Auto), Just(Method::Finite)],
    ) {
        let script = script(FUNCTIONS, &formulas) + &at_most(bound);
        prop_assert_eq!(mincard_by(method, &script), smallest(FUNCTIONS, &formulas, bound));
    }

    /// Elements that no term names must obey the axioms too.
    #[test]
    fn a_lower_bound_brings_elements_without_a_name(
        formulas in vec(formula(FUNCTIONS, Vec::new(), 3), 1..4),
    ) {
        let exactly = "(assert (_ fmf.card U 4)) (assert (not (_ fmf.card U 3)))";
        let expected = has_model(FUNCTIONS, &formulas, &[4]).then_some(4);
        prop_assert_eq!(mincard(&(script(FUNCTIONS, &formulas) + exactly)), expected);
    }

    /// `U` needs at most two elements, and `V` at most three.
    #[test]
    fn stratified_theories_get_a_member_of_minmods(
        axioms in vec(clause(STRATIFIED, 2), 1..4),
        facts in vec(literal(STRATIFIED, &[]), 1..5),
    ) {
        let formulas = [facts, axioms].concat();
        let script = format!("(declare-sort U 0)(declare-sort V 0){}", script(STRATIFIED, &formulas));
        let vectors = tuples(vec![2, 3]).map(|vector| vec![vector[0] + 1, vector[1] + 1]);
        let vectors: Vec<_> = vectors.filter(|sizes| has_model(STRATIFIED, &formulas, sizes)).collect();
        let found = sizes(solve(&script), &["U", "V"]);
        prop_assert_eq!(found.is_some(), !vectors.is_empty());
        if let Some(&[u, v]) = found.as_deref() {
            let (u, v) = (u as usize, v as usize);
            let at_or_below = vectors.iter().filter(|other| other[0] <= u && other[1] <= v);
            prop_assert_eq!(at_or_below.count(), 1);
            prop_assert!(vectors.iter().all(|other| other[0].max(other[1]) >= u.max(v)));
        }
    }

    /// A small model is always found. The API refuses an answer that the checker does not accept.
    #[test]
    fn a_finite_model_is_found_without_a_bound(
        formulas in vec(formula(FUNCTIONS, Vec::new(), 4), 1..5),
    ) {
        if let Some(size) = smallest(FUNCTIONS, &formulas, 3) {
            let script = format!("(declare-sort U 0){}", script(FUNCTIONS, &formulas));
            let answer = solve_with(&script, Method::Auto, Minimal::Auto);
            prop_assert_eq!(sizes(answer, &["U"]), Some(vec![size]));
        }
    }
}
