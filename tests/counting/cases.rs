//! Counts over each kind of element, beside the other theories.

use nocert::Answer;

use crate::{is_sat, joined, sizes, solve};

#[test]
fn a_wrong_threshold_fails_with_seven_nodes_and_the_right_one_never() {
    let example = include_str!("../../examples/quorums.smt2").replace("Node", "U");
    assert_eq!(sizes(&example), [Some(7), None]);
}

#[test]
fn a_set_is_no_larger_than_its_sort() {
    let prelude = "(declare-datatype Colour ((red) (green) (blue))) (declare-sort U 0)
        (assert (_ fmf.card U 2)) (declare-datatype Pair ((pair (left U) (right Colour))))";
    let sorts =
        [("Bool", 2), ("(_ BitVec 3)", 8), ("Colour", 3), ("U", 2), ("Pair", 6), ("(Set U)", 4)];
    for (sort, size) in sorts {
        let has = |count| {
            format!("{prelude} (declare-const s (Set {sort})) (assert (>= (set.card s) {count}))")
        };
        assert!(is_sat(&has(size)), "{sort}");
        assert!(!is_sat(&has(size + 1)), "{sort}");
    }
}

#[test]
fn an_element_outside_a_set_needs_room_too() {
    let script = "(declare-sort U 0) (declare-const s (Set U)) (declare-const x U)
        (assert (= (set.card s) 30)) (check-sat) (assert (not (set.member x s))) (check-sat)";
    assert_eq!(sizes(script), [Some(30), Some(31)]);
}

#[test]
fn sets_of_sets_make_their_sort_grow() {
    let script = "(declare-sort U 0) (declare-const s (Set (Set U))) (assert (> (set.card s) 8))";
    assert_eq!(sizes(&format!("{script} (check-sat)")), [Some(4)]);
}

#[test]
fn equal_arguments_give_equal_counts() {
    let prelude = "(declare-fun f (Int) (Set Int)) (declare-const x Int) (declare-const y Int)
        (assert (< (set.card (f x)) (set.card (f y)))) (assert (<= x y))";
    assert!(is_sat(prelude));
    assert!(!is_sat(&format!("{prelude} (assert (<= y x))")));
}

#[test]
fn a_count_that_a_lemma_had_first_is_still_exact() {
    let script =
        "(declare-const a (Set Int)) (declare-const b (Set Int)) (declare-const c (Set Int))
        (assert (> (set.card (set.union a b)) (set.card c) 3)) (check-sat)
        (assert (= (set.card (set.minus b a)) (+ 2 (set.card (set.inter a b))) 5)) (check-sat)";
    assert_eq!(sizes(script), [Some(0), Some(0)]);
}

#[test]
fn a_hundred_different_members_need_a_count_of_a_hundred() {
    let names = joined(100, |i| format!("x{i}"));
    let prelude = format!(
        "(declare-sort U 0) (declare-const s (Set U)) {} (assert (distinct {names}))",
        joined(100, |i| format!("(declare-const x{i} U) (assert (set.member x{i} s))"))
    );
    assert!(!is_sat(&format!("{prelude} (assert (< (set.card s) 100))")));
}

#[test]
fn a_count_too_large_to_list_is_unknown_but_can_be_refuted() {
    let prelude = "(declare-const s (Set Int)) (declare-const t (Set Int))
        (assert (> (set.card s) 1000000000000))";
    match &solve(&format!("{prelude} (check-sat)"))[0] {
        Answer::Unknown(reason) => assert!(reason.contains("too many to list"), "{reason}"),
        other => panic!("{other:?}"),
    }
    assert!(!is_sat(&format!("{prelude} (assert (set.subset s t)) (assert (< (set.card t) 9))")));
    assert!(is_sat("(declare-const b (Bag Int)) (assert (> (bag.card b) 1000000000000))"));
}

#[test]
fn the_counts_of_multisets_add_up() {
    let prelude = "(declare-const a (Bag Int)) (declare-const b (Bag Int))";
    for law in [
        "(= (bag.card (bag.union_disjoint a b)) (+ (bag.card a) (bag.card b)))",
        "(= (+ (bag.card (bag.union_max a b)) (bag.card (bag.inter_min a b))) (+ (bag.card a) (bag.card b)))",
        "(=> (bag.subbag a b) (<= (bag.card a) (bag.card b)))",
        "(<= (bag.card (bag.setof a)) (bag.card a))",
        "(<= (+ (bag.count 1 a) (bag.count 2 a)) (bag.card a))",
    ] {
        assert!(!is_sat(&format!("{prelude} (assert (not {law}))")), "{law}");
    }
}

#[test]
fn many_counts_over_a_small_sort_are_decided() {
    let queries = [
        "(or (not (set.member y (set.union c none)))
             (> (- (set.card c) (set.card (set.minus (set.union none b) b))) 1))",
        "(or (<= (- (set.card (set.union b (set.union b b))) (set.card (set.minus (set.minus b c) only))) 1)
             (<= (- (set.card (set.minus (set.minus b c) c)) (set.card (set.inter c none))) 1))",
        "(or (<= (set.card (set.union only a)) (set.card (set.minus (set.minus none only) c)))
             (set.subset (set.minus none only) (set.minus only (set.union a b))))",
        "(or (distinct (set.minus b only) (set.union (set.inter none c) (set.minus c a)))
             (<= (set.card (set.union b (set.union c b))) (set.card (set.inter b (set.union c none)))))",
        "(or (distinct x y)
             (<= (- (set.card (set.minus (set.inter a c) a)) (set.card (set.inter c c))) 1))",
        "(<= (set.card (set.minus b none)) (set.card (set.minus a (set.union b (set.singleton y)))))",
    ];
    let script = format!(
        "(declare-sort U 0) (assert (_ fmf.card U 3)) (declare-const x U) (declare-const y U)
        (declare-const a (Set U)) (declare-const b (Set U)) (declare-const c (Set U))
        (define-fun none () (Set U) (as set.empty (Set U)))
        (define-fun only () (Set U) (set.singleton x)) {}",
        joined(queries.len(), |i| format!("(assert {}) (check-sat)", queries[i]))
    );
    assert_eq!(sizes(&script), [Some(1), Some(1), Some(1), Some(1), Some(1), Some(1)]);
}

#[test]
fn a_sort_catches_up_with_a_count_that_has_no_upper_bound() {
    let facts = [
        "(>= (set.card liars) 2)",
        "(> (set.card all) (* 3 (set.card liars)))",
        "(set.subset (set.union a b) all)",
        "(set.subset (set.inter a b) liars)",
        "(and (> (* 3 (set.card a)) (* 2 (set.card all))) (> (* 3 (set.card b)) (* 2 (set.card all))))",
    ];
    let without = |left_out: usize| {
        let given = joined(5, |i| if i + left_out == 5 { "" } else { facts[i] }.into());
        format!("(check-sat-assuming ({given}))")
    };
    let sets = joined(4, |i| format!("(declare-const {} (Set U))", ["all", "liars", "a", "b"][i]));
    let problem =
        nocert::Problem::parse(&format!("(declare-sort U 0) {sets} {}", joined(6, without)));
    let mut options = nocert::Options::default();
    options.minimal = nocert::Minimal::Never;
    let answers = problem.unwrap().solve(options).unwrap().answers;
    let are_sat = answers.iter().map(|answer| matches!(answer, nocert::Answer::Sat(_)));
    assert_eq!(Vec::from_iter(are_sat), [false, true, true, true, true, false]);
}
