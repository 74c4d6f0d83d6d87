//! Words as the indices, elements and arguments of the other theories.

use crate::{answers, is_sat};

/// The answer at width 1, where the sort has two values, and at widths 7 and 64.
#[track_caller]
fn assert_answers(commands: &str, narrow: bool, wide: bool) {
    assert_eq!([1, 7, 64].map(|width| is_sat(width, commands)), [narrow, wide, wide]);
}

#[test]
fn functions() {
    let f = "(declare-sort U 0) (declare-fun f (W) U) (declare-fun g (U) W)";
    assert_answers(&format!("{f} (assert (distinct (f x) (f y) (f z)))"), false, true);
    assert_answers(
        &format!("{f} (assert (distinct (f (bvadd x y)) (f (bvadd y x))))"),
        false,
        false,
    );
    assert_answers(&format!("{f} (assert (distinct (f x) (f (bvadd x two))))"), false, true);
    let squeezed = "(assert (bvule x y)) (assert (bvule y x)) (assert (bvult (g (f x)) (g (f y))))";
    assert_answers(&format!("{f} {squeezed}"), false, false);
}

#[test]
fn arrays() {
    let a = "(declare-const a (Array W W)) (declare-const b (Array W W))";
    let agree =
        "(assert (= (select a zero) (select b zero))) (assert (= (select a one) (select b one)))";
    assert_answers(&format!("{a} {agree} (assert (distinct a b))"), false, true);
    let next = "(bvadd x one)";
    let written = format!("(store (store a x y) {next} z)");
    assert_answers(&format!("{a} (assert (distinct (select {written} x) y))"), false, false);
    let filled = "(store (store ((as const (Array W W)) zero) x one) y one)";
    assert_answers(&format!("(assert (= {filled} ((as const (Array W W)) one)))"), true, false);
}

#[test]
fn datatypes() {
    let list = "(declare-datatype List ((nil) (cons (head W) (tail List))))";
    assert_answers(
        &format!("{list} (assert (distinct (cons x nil) (cons y nil) (cons z nil)))"),
        false,
        true,
    );
    assert_answers(&format!("{list} (assert (= (cons x nil) (cons (bvnot x) nil)))"), false, false);
    let boxes = "(declare-datatype Box ((box (content W))))
        (declare-const a Box) (declare-const b Box) (declare-const c Box)";
    assert_answers(&format!("{boxes} (assert (distinct a b c))"), false, true);
}

#[test]
fn sets() {
    let outside = "(declare-const s (Set W))
        (assert (set.member x s)) (assert (set.member (bvnot x) s)) (assert (not (set.member y s)))";
    assert_answers(outside, false, true);
    let five = "(declare-fun s (Bool Bool Bool) (Set W))
        (assert (distinct (s true true true) (s true true false) (s true false true)
                          (s true false false) (s false true true)))";
    assert_answers(five, false, true);
}

#[test]
fn a_sort_can_be_filled_but_not_overfilled() {
    let apart = |count: u32| {
        let terms: String = (0..count).map(|n| format!("(f (_ bv{n} 8))")).collect();
        format!("(declare-fun f ((_ BitVec 8)) W) (assert (distinct {terms}))")
    };
    assert!(is_sat(2, &apart(4)));
    assert!(!is_sat(2, &apart(5)));
    assert!(is_sat(6, &apart(64)));
    assert!(!is_sat(6, &apart(65)));
}

#[test]
fn an_equation_of_another_sort_defines_no_word() {
    let commands = "(declare-const a (Array W W)) (declare-const b (Array W W))
        (assert (or (= a b) (= x y))) (check-sat) (assert (= a b))
        (assert (distinct (select a x) (select b x))) (check-sat)";
    let words = "(define-sort W () (_ BitVec 8)) (declare-const x W) (declare-const y W)";
    assert_eq!(answers(&format!("{words} {commands}")), [true, false]);
}
