//! Listings and orderings: their clauses, and each condition under which they keep a model.

use crate::notation::{SIGNATURE, assert_derives, assert_rejects};
use crate::rules::{derives, rejects};

#[test]
fn a_listing_names_elements_in_order_of_first_appearance() {
    let listing = "(listing u) (listing a (f a) b)";
    derives(&format!("{listing} (first-appearance 1 0)"), "(= a (@element U 0))");
    let first_two = "(= (f a) (@element U 0)) (= (f a) (@element U 1))";
    derives(&format!("{listing} (first-appearance 1 1)"), first_two);
    derives(
        &format!("{listing} (precedence 1 2 2)"),
        "(@card U 2) (not (= b (@element U 2))) (= a (@element U 1)) (= (f a) (@element U 1))",
    );
    rejects(&format!("{listing} (first-appearance 1 3)"), "no position 3");
    rejects(&format!("{listing} (first-appearance 1 4294967295)"), "no position");
    rejects(&format!("{listing} (precedence 1 3 1)"), "no position 3");
    rejects(&format!("{listing} (precedence 1 1 0)"), "nothing precedes");
    rejects(&format!("{listing} (first-appearance 2 0)"), "no such listing");
    rejects("(precedence 0 0 1)", "no such listing");
}

#[test]
fn a_sort_is_listed_once() {
    rejects("(listing a b) (listing b a)", "listed twice");
}

#[test]
fn a_listing_has_terms_of_one_declared_sort() {
    rejects("(listing)", "no position 0");
    rejects("(listing a u)", "one declared sort");
    rejects("(listing xs ys)", "one declared sort");
}

#[test]
fn a_listing_mentions_no_element_at_any_depth() {
    for term in ["(@element U 1)", "(f (f (@element U 0)))", "(k (= u (@element V 0)))"] {
        rejects(&format!("(listing a {term})"), "mentions `@element`");
    }
    rejects("(listing (@outside a (@element U 0)))", "mentions `@element`");
    let hidden = "(@counterexample 0 (forall ((s U)) (= s (@element U 0))))";
    rejects(&format!("(listing {hidden})"), "mentions `@element`");
    derives("(listing (@diff A B)) (first-appearance 0 0)", "(= (@diff A B) (@element U 0))");
}

fn with(assertions: &str) -> String {
    format!("{SIGNATURE} {assertions}")
}

#[test]
fn each_term_chooses_the_first_free_constant() {
    let problem = with("(declare-const e U) (assert (distinct a b c d))");
    let ordering = "(ordering (a b c d) e (f b) (f e))";
    assert_derives(&problem, &format!("{ordering} (ordered 0 0 b)"), "(not (= e b)) (= e a)");
    assert_derives(
        &problem,
        &format!("{ordering} (ordered 0 1 d)"),
        "(not (= (f b) d)) (= (f b) c)",
    );
    for taken in ["0 a", "1 a", "1 b", "1 c", "2 d", "0 e", "0 u"] {
        assert_rejects(&problem, &format!("{ordering} (ordered 0 {taken})"), "is not free");
    }
    assert_rejects(&problem, &format!("{ordering} (ordered 0 3 d)"), "no choice");
    assert_rejects(&problem, &format!("{ordering} (ordered 1 0 b)"), "no such ordering");
}

#[test]
fn a_constant_is_taken_where_it_is_first_mentioned() {
    rejects("(ordering (a b c d) (f b) (g b b)) (ordered 0 0 b)", "is not free");
    rejects("(ordering (a b c) (k (forall ((s U)) (= s c)))) (ordered 0 0 c)", "is not free");
}

#[test]
fn constants_are_interchangeable_up_to_commutativity_and_nesting() {
    for assertions in [
        "(assert (or (= d a) (or (= b d) (= d c))))",
        "(assert (P a)) (assert (and (P b) (P c) (P a)))",
        "(assert (distinct (f a) (f b) (f c))) (assert (not (distinct c d b a)))",
        "(assert (< (+ (bag.count a M) (bag.count b M) (bag.count c M)) 3))",
        "(assert (forall ((s U)) (or (= s a) (= s b) (= s c))))",
    ] {
        let steps = "(ordering (a b c) d) (ordered 0 0 c)";
        assert_derives(&with(assertions), steps, "(not (= d c)) (= d a)");
    }
}

#[test]
fn every_permutation_must_keep_the_premises() {
    for assertions in [
        "(assert (P a)) (assert (P b))",
        "(assert (P c))",
        "(assert (= (f a) b)) (assert (= (f b) c)) (assert (= (f c) a))",
        "(assert (P a)) (assert (P b)) (assert (not (P c)))",
        "(assert (and (P a) (not (and (P b) (P c)))))",
        "(assert (or (P a) (P b) (P c))) (check-sat-assuming ((P b)))",
        "(assert (< (+ (bag.count a M) (bag.count a M) (bag.count b M) (bag.count c M)) 3))",
        "(assert (not (distinct a a b c)))",
    ] {
        assert_rejects(&with(assertions), "(ordering (a b c) d)", "the premises change");
    }
    for formula in ["(P (g a b))", "(<= (bag.count a M) (bag.count b M))", "(ite p (P a) (P b))"] {
        let problem = with(&format!("(assert {formula})"));
        assert_rejects(&problem, "(ordering (a b) d)", "the premises change");
    }
}

#[test]
fn an_ordering_needs_different_declared_constants_of_one_declared_sort() {
    for constants in ["a", "a a", "a b a", "a (f a)", "a (@element U 0)"] {
        rejects(&format!("(ordering ({constants}) d)"), "two or more different constants");
    }
    rejects("(ordering () d)", "two or more different constants");
    rejects("(ordering (a b) u)", "one declared sort");
    rejects("(ordering (i j) 1)", "one declared sort");
}

#[test]
fn orderings_do_not_disturb_each_other() {
    rejects("(ordering (a b) c) (ordering (b a) c)", "ordered twice");
    rejects("(ordering (u v) (h a)) (ordering (a b) c)", "an earlier ordering mentions");
    derives(
        "(ordering (a b) c) (ordering (u v) (h a)) (ordered 1 0 v)",
        "(not (= (h a) v)) (= (h a) u)",
    );
}

#[test]
fn an_ordering_mentions_no_witness() {
    let counterexample = "(@counterexample 0 (forall ((s U)) (P s)))";
    for term in ["(@element U 0)", "(f (@outside c))", "(@diff A B)", counterexample] {
        rejects(&format!("(ordering (a b) c {term})"), "mentions a witness");
    }
}
