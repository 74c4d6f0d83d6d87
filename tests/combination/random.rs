//! Answers, mincard and minmods of random problems.

use nocert::{Answer, Method};
use proptest::prelude::*;

use crate::formulas::{
    ALL, EQUALITY, FINITE, Sort, Term, asserted, declarations, formulas, script,
};
use crate::{answers, constants, mincard, minmods, numbered, oracle, sizes};

/// The model must be in minmods, and its largest sort must have size mincard.
pub fn assert_smallest(answer: &Answer, minmods: &[Vec<u32>]) {
    let largest = |vector: &Vec<u32>| vector[0].max(vector[1]);
    let found = sizes(answer, &["U", "V"]);
    assert_eq!(found.as_ref().map(largest), minmods.iter().map(largest).min());
    assert!(found.is_none_or(|found| minmods.contains(&found)));
}

fn compare(sorts: &[Sort], formulas: &[Term], bound: u32) -> Result<(), TestCaseError> {
    let expected = oracle::minmods(formulas, bound).ok_or(TestCaseError::reject("too slow"))?;
    assert_smallest(
        &answers(&script(sorts, formulas, Some(bound)), Method::Auto).unwrap()[0],
        &expected,
    );
    Ok(())
}

const SETS: &[Sort] = &[Sort::Bool, Sort::U, Sort::V, Sort::Set, Sort::Set, Sort::Set];
const COLLECTIONS: &[Sort] =
    &[Sort::Bool, Sort::U, Sort::V, Sort::Set, Sort::Sets, Sort::Bag, Sort::Bag, Sort::Int];

/// The script with one set, multiset and set of sets behind so many operators that change nothing
/// that all around them is read on demand.
fn padded(mut script: String) -> String {
    for (name, sort, union, empty) in [
        ("s", "(Set U)", "set.union", "set.empty"),
        ("bag1", "(Bag V)", "bag.union_disjoint", "bag.empty"),
        ("family", "(Set (Set U))", "set.union", "set.empty"),
    ] {
        let nested = format!("({union} (as {empty} {sort}) ").repeat(130);
        let definition = format!(
            "(declare-fun {name}! () {sort}) (define-fun {name} () {sort} {nested}{name}!{})",
            ")".repeat(130)
        );
        script = script.replace(&format!("(declare-fun {name} () {sort})"), &definition);
    }
    script
}

fn chromatic_number(vertices: usize, edges: &[(usize, usize)]) -> u32 {
    let is_proper = |colours: u32, code: u32| {
        let colour = |vertex: usize| code / colours.pow(vertex as u32) % colours;
        edges.iter().all(|&(a, b)| colour(a) != colour(b))
    };
    (1..)
        .find(|&colours: &u32| {
            (0..colours.pow(vertices as u32 - 1)).any(|code| is_proper(colours, code))
        })
        .unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(150))]

    #[test]
    fn equality_agrees_with_brute_force(formulas in formulas(EQUALITY, 7), bound in 1..=4u32) {
        compare(EQUALITY, &formulas, bound)?;
    }

    #[test]
    fn structures_agree_with_brute_force(formulas in formulas(FINITE, 5), bound in 1..=3u32) {
        compare(FINITE, &formulas, bound)?;
    }

    #[test]
    fn minmods_agrees_with_brute_force(formulas in formulas(FINITE, 5)) {
        let expected = oracle::minmods(&formulas, 3).ok_or(TestCaseError::reject("too slow"))?;
        prop_assert_eq!(minmods(&script(FINITE, &formulas, Some(3))), expected);
    }

    #[test]
    fn mincard_of_disequalities_is_the_chromatic_number(edges in prop::collection::vec((0..8usize, 0..8usize), 0..40)) {
        let edges: Vec<_> = edges.into_iter().filter(|(a, b)| a != b).collect();
        let apart: String = edges.iter().map(|(a, b)| format!("(assert (distinct x{a} x{b}))")).collect();
        prop_assert_eq!(mincard(&(constants("U", &numbered("x", 8)) + &apart)), Some(chromatic_number(8, &edges)));
    }

    /// Brute force is out of reach here, but the checker has verified each answer and each size.
    #[test]
    fn every_mix_of_theories_is_decided(formulas in formulas(ALL, 12), bound in prop::option::of(1..=3u32)) {
        let answer = &answers(&script(ALL, &formulas, bound), Method::Auto).unwrap()[0];
        let within = |sizes: Vec<u32>| sizes.iter().all(|&size| bound.is_none_or(|bound| size <= bound));
        prop_assert!(sizes(answer, &["U", "V"]).is_none_or(within));
    }

    #[test]
    fn incremental_answers_are_those_of_separate_scripts(
        base in formulas(ALL, 3),
        scopes in prop::collection::vec(formulas(ALL, 4), 3),
    ) {
        let scoped = |scope: &Vec<Term>| format!("(push) {} (check-sat) (pop)", asserted(scope));
        let whole = declarations(ALL) + &asserted(&base) + &scopes.iter().map(scoped).collect::<String>();
        let largest = |answer: &Answer| sizes(answer, &["U", "V"]).map(|sizes| sizes[0].max(sizes[1]));
        for (scope, answer) in scopes.iter().zip(answers(&whole, Method::Auto).unwrap()) {
            let alone = answers(&script(ALL, &[&base[..], scope].concat(), None), Method::Auto).unwrap();
            prop_assert_eq!(largest(&answer), largest(&alone[0]));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(60))]

    #[test]
    fn sets_that_are_read_on_demand_agree_with_brute_force(formulas in formulas(SETS, 6), bound in 1..=3u32) {
        let expected = oracle::minmods(&formulas, bound).ok_or(TestCaseError::reject("too slow"))?;
        let script = padded(script(SETS, &formulas, Some(bound)));
        assert_smallest(&answers(&script, Method::Auto).unwrap()[0], &expected);
    }

    #[test]
    fn reading_on_demand_changes_no_answer(formulas in formulas(COLLECTIONS, 8)) {
        let mincard = |script: String| {
            let found = sizes(&answers(&script, Method::Auto).unwrap()[0], &["U", "V"]);
            found.map(|sizes| sizes[0].max(sizes[1]))
        };
        let plain = script(COLLECTIONS, &formulas, None);
        prop_assert_eq!(mincard(padded(plain.clone())), mincard(plain));
    }
}
