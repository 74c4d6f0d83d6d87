//! The rules of datatypes, containers and arithmetic: each clause, and each side condition.

use crate::notation::{SIGNATURE, Writer, assert_fails};
use crate::rules::{derives, rejects};

#[test]
fn cases_lists_every_constructor() {
    derives("(cases z)", "((_ is pair) z) (= z (single (only z))) (= z none)");
    rejects("(cases a)", "not of a datatype");
}

#[test]
fn field_needs_the_selectors_own_constructor() {
    derives("(field (cons a xs) 1)", "(= (tail (cons a xs)) xs)");
    derives("(field (single u) 0)", "(= (only (single u)) u)");
    rejects("(field (cons a xs) 2)", "no position 2");
    rejects("(field (tail xs) 0)", "does not apply a constructor");
}

#[test]
fn cycle_needs_constructors_that_lead_round() {
    derives("(cycle (cons a xs) 1)", "(not (= xs (cons a xs)))");
    derives(
        "(cycle (cons a xs) 1 (cons b ys) 1 (cons c nil) 1)",
        "(not (= xs (cons b ys))) (not (= ys (cons c nil))) (not (= nil (cons a xs)))",
    );
    rejects("(cycle)", "needs a term");
    rejects("(cycle (tail xs) 0)", "does not apply a constructor");
    rejects("(cycle (cons a xs) 0)", "cannot be applied");
    rejects("(cycle (cons a xs) 2)", "no position 2");
}

#[test]
fn read_gives_the_meaning_of_an_array() {
    derives("(read (store A a u) a)", "(= (select (store A a u) a) u)");
    derives("(read (store A a u) b)", "(= a b) (= (select (store A a u) b) (select A b))");
    let constant = "((as const (Array U V)) u)";
    derives(&format!("(read {constant} a)"), &format!("(= (select {constant} a) u)"));
    rejects("(read A a)", "not built by an operator");
    rejects("(read (ite p A B) a)", "not built by an operator");
    rejects("(read (store A a u) u)", "cannot be applied");
    rejects("(read (cons a xs) a)", "cannot be applied");
}

#[test]
fn read_gives_the_meaning_of_a_set() {
    for (set, meaning) in [
        ("(as set.empty (Set U))", "false"),
        ("(set.singleton b)", "(= a b)"),
        ("(set.union S T)", "(or (set.member a S) (set.member a T))"),
        ("(set.inter S T)", "(and (set.member a S) (set.member a T))"),
        ("(set.minus S T)", "(and (set.member a S) (not (set.member a T)))"),
    ] {
        derives(&format!("(read {set} a)"), &format!("(= (set.member a {set}) {meaning})"));
    }
}

#[test]
fn read_gives_the_meaning_of_a_multiset() {
    for (bag, meaning) in [
        ("(as bag.empty (Bag U))", "0"),
        ("(bag b i)", "(ite (and (= a b) (> i 0)) i 0)"),
        ("(bag.union_max M N)", "(ite (<= m n) n m)"),
        ("(bag.inter_min M N)", "(ite (<= m n) m n)"),
        ("(bag.union_disjoint M N)", "(+ m n)"),
        ("(bag.difference_subtract M N)", "(ite (<= m n) 0 (- m n))"),
        ("(bag.difference_remove M N)", "(ite (<= n 0) m 0)"),
        ("(bag.setof M)", "(ite (<= m 0) 0 1)"),
    ] {
        let meaning = format!("(let ((m (bag.count a M)) (n (bag.count a N))) {meaning})");
        derives(&format!("(read {bag} a)"), &format!("(= (bag.count a {bag}) {meaning})"));
    }
}

#[test]
fn extensionality_needs_two_containers_of_one_sort() {
    let differ = "(not (= (select A (@diff A B)) (select B (@diff A B))))";
    derives("(extensionality A B)", &format!("(= A B) {differ}"));
    rejects("(extensionality S M)", "cannot be applied");
    rejects("(extensionality a b)", "cannot be applied");
}

#[test]
fn only_a_count_is_never_negative() {
    derives("(count (bag.count a M))", "(<= 0 (bag.count a M))");
    rejects("(count (select ((as const (Array U Int)) i) a))", "not a count");
    rejects("(count i)", "not an application of Select");
}

#[test]
fn farkas_adds_inequalities_up_to_a_false_one() {
    derives("(farkas 1 (<= x y) 1 (< y x))", "(> x y) (>= y x)");
    derives(
        "(farkas 1 (<= (+ x (* 2 y)) 1) 1 (>= x 1) 2 (>= (* 3 y) 0.1))",
        "(> (+ x (* 2 y)) 1) (< x 1) (< (* 3 y) 0.1)",
    );
    derives("(farkas 1/2 (<= (+ x 1) x))", "(> (+ x 1) x)");
    derives("(farkas 1 (< x x))", "(>= x x)");
    rejects("(farkas 1 (<= x y) 1 (<= y x))", "not contradictory");
    rejects("(farkas 1 (< x (+ y 1)) 1 (< y x))", "not contradictory");
    rejects("(farkas 1 (<= x x))", "not contradictory");
    rejects("(farkas)", "not contradictory");
    rejects("(farkas 1 (<= x y) 2 (< y x))", "do not cancel");
    rejects("(farkas 1 (<= x 0) 1 (> y 0))", "do not cancel");
}

#[test]
fn farkas_needs_positive_factors_on_inequalities() {
    rejects("(farkas 1 (<= x 0) -1 (<= x 1))", "not positive");
    rejects("(farkas 0 (< x y))", "not positive");
    rejects("(farkas 1 (= x 0) 1 (> x 0))", "not an application of AtMost");
}

#[test]
fn farkas_rounds_only_where_every_variable_is_an_integer() {
    derives("(farkas 1 (> i 0) 1 (< i 1))", "(<= i 0) (>= i 1)");
    derives("(farkas 1 (<= (* 2 i) 1) 1 (>= (* 4 i) 1))", "(> (* 2 i) 1) (< (* 4 i) 1)");
    derives("(farkas 1 (< i 0.5) 1 (> i 0.25))", "(>= i 0.5) (<= i 0.25)");
    let mean = "(+ (* 0.5 i) (* 0.5 j))";
    derives(
        &format!("(farkas 1 (> {mean} 0) 1 (< {mean} 0.5))"),
        &format!("(<= {mean} 0) (>= {mean} 0.5)"),
    );
    rejects("(farkas 1 (> x 0) 1 (< x 1))", "not contradictory");
    rejects("(farkas 1 (> (+ i x) 0) 1 (< (+ i x) 1))", "not contradictory");
    rejects("(farkas 1 (> i 0.5) 1 (< i 1.5))", "not contradictory");
    rejects("(farkas 1 (> i (- 1.5)) 1 (<= i (- 0.5)))", "not contradictory");
    let halves = "(+ (* 0.5 i) (* 0.25 j))";
    rejects(&format!("(farkas 1 (> {halves} 0) 1 (< {halves} 0.5))"), "not contradictory");
}

#[test]
fn a_factor_is_a_fraction_in_lowest_terms() {
    use nocert_certs::{Integer::Small, Number, Rule, Step};
    for (numerator, denominator, reason) in
        [(2, 4, "lowest terms"), (1, 0, "not positive"), (-1, -1, "not positive")]
    {
        let mut writer = Writer::new(SIGNATURE);
        let factor = Number { numerator: Small(numerator), denominator: Small(denominator) };
        let mut refutation = writer.refutation(&[]);
        refutation.steps.push(Step::Record(Rule::Farkas(vec![(writer.term("(< x x)"), factor)])));
        assert_fails(writer.last_clause(&refutation), reason);
    }
}

#[test]
fn bounds_and_equality_need_numbers_of_one_sort() {
    derives("(equal-bounds i j)", "(not (= i j)) (<= i j)");
    derives("(trichotomy x y)", "(< x y) (> x y) (= x y)");
    for rule in ["equal-bounds", "trichotomy"] {
        rejects(&format!("({rule} a b)"), "cannot be applied");
        rejects(&format!("({rule} i x)"), "cannot be applied");
    }
}

#[test]
fn floor_needs_a_floor() {
    derives("(floor (to_int x))", "(and (<= (to_int x) x) (< x (+ (to_real (to_int x)) 1)))");
    rejects("(floor (to_real i))", "not an application of Floor");
}
