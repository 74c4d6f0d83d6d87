//! The papers' worked examples, and the cases in which their procedures or Nelson-Oppen go wrong.

use nocert::Method;

use crate::{LIST, METHODS, answers, constants, minmods, numbered, sizes};

const TWO: &str = "(declare-const one U) (declare-const two U)
    (assert (forall ((u U)) (or (= u one) (= u two))))";
const ONE: &str = "(assert (_ fmf.card U 1))";

/// mincard of `U`, or `None` for `unsat`. Every method that applies must find the same.
fn mincard(assertions: &str) -> Option<u32> {
    let script = format!("(declare-sort U 0) {assertions} (check-sat)");
    let expected = crate::mincard(assertions);
    for method in METHODS {
        match answers(&script, method) {
            Ok(found) => assert_eq!(sizes(&found[0], &["U"]), expected.map(|size| vec![size])),
            // Only constant arrays are not smooth.
            Err(error) => assert!(
                error.to_string().contains("does not apply")
                    && (matches!(method, Method::NelsonOppen | Method::Finite)
                        || script.contains("as const")),
                "{error}"
            ),
        }
    }
    expected
}

/// Tinelli and Zarba, Example 9, and Casal, Example 3.2.
#[test]
fn functions_force_three_elements_apart() {
    let literals = constants("U", "x y z")
        + "(declare-fun f (U) U) (declare-fun g (U) U)
        (assert (not (or (= (f x) (f y)) (= (f x) (f z)) (= (g y) (g z)))))";
    assert_eq!(mincard(&literals), Some(3));
    assert_eq!(mincard(&(literals + TWO)), None);
}

/// Merging greedily in the order `a0 b0 a1 b1 …` ends with a class for each pair.
#[test]
fn mincard_is_not_greedy() {
    let pairs = (0..6).flat_map(|a| (0..6).map(move |b| (a, b))).filter(|(a, b)| a != b);
    let edges: String = pairs.map(|(a, b)| format!("(assert (distinct a{a} b{b}))")).collect();
    let names: String = (0..6).map(|n| format!("a{n} b{n} ")).collect();
    assert_eq!(mincard(&(constants("U", &names) + &edges)), Some(2));
}

#[test]
fn mincard_can_exceed_every_clique() {
    let ring: String =
        (0..7).map(|n| format!("(assert (distinct x{n} x{} hub))", (n + 1) % 7)).collect();
    assert_eq!(mincard(&(constants("U", &(numbered("x", 7) + "hub")) + &ring)), Some(4));
}

/// The guard of the witness for `x = cdr(y)` is `y ≠ nil`.
#[test]
fn the_tail_of_nil_is_free() {
    let lists = LIST.to_string() + &constants("(List U)", "x y") + "(assert (= x (cdr y)))";
    assert_eq!(
        mincard(&format!("{lists} (assert ((_ is nil) y)) (assert ((_ is cons) x))")),
        Some(1)
    );
    assert_eq!(
        mincard(&format!("{lists} (assert ((_ is cons) y)) (assert ((_ is nil) x))")),
        Some(1)
    );
    assert_eq!(mincard(&format!("{lists} (assert ((_ is cons) y)) (assert (= x y))")), None);
}

#[test]
fn lists_over_one_element_differ_only_by_length() {
    let lists = LIST.to_string() + &constants("(List U)", "a b c") + "(assert (distinct a b c))";
    assert_eq!(mincard(&lists), Some(1));
    let singletons = "(assert (= (cdr a) (cdr b) (as nil (List U)))) (assert (and ((_ is cons) a) ((_ is cons) b)))";
    assert_eq!(mincard(&format!("{lists} {singletons}")), Some(2));
    assert_eq!(mincard(&format!("{lists} {singletons} {ONE}")), None);
}

#[test]
fn containers_differ_as_arguments_without_a_disequality() {
    for sort in ["(Array U U)", "(Array Bool U)"] {
        let text = constants(sort, "a b")
            + &format!("(declare-fun p ({sort}) Bool) (assert (and (p a) (not (p b))))");
        assert_eq!(mincard(&text), Some(2));
        assert_eq!(mincard(&(text + ONE)), None);
    }
}

#[test]
fn stores_can_cover_a_finite_index_sort() {
    let text = constants("U", "i j")
        + "(define-sort A () (Array U Bool))
        (assert (= (store (store ((as const A) false) i true) j true) ((as const A) true)))";
    assert_eq!(mincard(&format!("{text} (assert (distinct i j))")), Some(2));
    assert_eq!(mincard(&format!("{text} (assert (not (_ fmf.card U 2)))")), None);
}

#[test]
fn sets_count_their_elements() {
    let sets = |sort: &str, count| {
        constants(sort, &numbered("s", count))
            + &format!("(assert (distinct {}))", numbered("s", count))
    };
    assert_eq!(mincard(&sets("(Set U)", 4)), Some(2));
    assert_eq!(mincard(&sets("(Set U)", 5)), Some(3));
    assert_eq!(mincard(&(sets("(Set U)", 5) + TWO)), None);
    assert_eq!(mincard(&sets("(Set (Set U))", 5)), Some(2));
    assert_eq!(mincard(&sets("(Set Bool)", 5)), None);
}

#[test]
fn multisets_over_one_element_differ_by_their_counts() {
    let bags = constants("(Bag U)", "a b c") + "(assert (distinct a b c))";
    assert_eq!(mincard(&bags), Some(1));
    assert_eq!(
        mincard(&format!("{bags} (assert (not (or (bag.subbag a b) (bag.subbag b a))))")),
        Some(2)
    );
    let identity =
        "(= (bag.union_disjoint a b) (bag.union_disjoint (bag.union_max a b) (bag.inter_min a b)))";
    assert_eq!(mincard(&format!("{bags} (assert (not {identity}))")), None);
    let negative = "(declare-const x U) (assert (distinct (bag x (- 2)) (as bag.empty (Bag U))))";
    assert_eq!(mincard(negative), None);
}

/// Casal and Rasga: with several sorts there need be no least model.
#[test]
fn indices_can_be_traded_for_elements() {
    let text = "(declare-sort I 0) (declare-sort E 0)".to_string()
        + &constants("(Array I E)", &numbered("a", 5))
        + &format!("(assert (distinct {})) (check-sat)", numbered("a", 5));
    assert_eq!(minmods(&text), [[1, 5], [2, 3], [3, 2]]);
}
