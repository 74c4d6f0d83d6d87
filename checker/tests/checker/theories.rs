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

#[test]
fn sign_needs_two_numbers_of_one_sort() {
    derives("(sign i j)", "(<= i 0) (<= j 0) (> (* i j) 0)");
    derives("(sign x x)", "(<= x 0) (> (* x x) 0)");
    for operands in ["i x", "a b", "#b1 #b1"] {
        rejects(&format!("(sign {operands})"), "cannot be applied");
    }
}

#[test]
fn a_product_is_a_variable_to_farkas() {
    derives("(farkas 1 (< (* i j) 1) 1 (> (* i j) 0))", "(>= (* i j) 1) (<= (* i j) 0)");
    rejects("(farkas 1 (< (* x y) 1) 1 (> (* x y) 0))", "not contradictory");
    rejects("(farkas 1 (< (* i j) 0) 1 (> (* j i) 0))", "do not cancel");
}

#[test]
fn identity_needs_equal_polynomials_over_the_rationals() {
    derives("(identity (* i j) (* j i) () (* i j) (* j i))", "(= (* i j) (* j i))");
    let scaled = "(identity x (/ y 2) ((0.5 (* 2 x) y)) (* 2 x) (/ y 2))";
    derives(scaled, "(distinct (* 2 x) y) (= x (/ y 2))");
    rejects("(identity (* i j) (* j i) () (* i j))", "the polynomials differ");
    rejects("(identity x (/ y 2) ((1.0 (* 2 x) y)) (* 2 x) (/ y 2))", "the polynomials differ");
    rejects("(identity (* j (div i j)) i () (div i j) (* j (div i j)))", "Div is no polynomial");
    rejects("(identity (to_real (to_int x)) x () (to_int x))", "Floor is no polynomial");
    rejects("(identity i x ())", "cannot be applied");
    rejects("(identity i j ((1 i x)))", "cannot be applied");
    rejects("(identity a a ())", "not a bit-vector or a number");
    // Modulo 2, the words would make any two numbers of even difference equal.
    rejects("(identity 2 0 ((2 #b1 #b0)))", "differ in sort");
    rejects("(identity #b1 #b0 ((1 1 0)))", "differ in sort");
    rejects("(identity i i () (bvadd #b1 #b1))", "differ in sort");
}

#[test]
fn range_has_one_more_term_than_values() {
    let outside = |t| format!("(< {t} i) (> {t} (+ i 1)) ");
    let clause = ["j", "0", "(* 2 j)"].map(outside).concat() + "(not (distinct j 0 (* 2 j)))";
    derives("(range (distinct j 0 (* 2 j)) i)", &clause);
    let outside = |t| format!("(bvuge (bvsub {t} #b11) #b10) ");
    let clause = ["#b00", "#b01", "#b10"].map(outside).concat() + "(not (distinct #b00 #b01 #b10))";
    derives("(range (distinct #b00 #b01 #b10) #b11)", &clause);
    rejects("(range (distinct #b0 #b1 #b1) #b0)", "not integers or wide words");
    rejects("(range (distinct x y 0.5) x)", "not integers or wide words");
    rejects("(range (distinct x y 0.5) i)", "cannot be applied");
    rejects("(range (distinct #b0 #b1 #b1) #b00)", "cannot be applied");
    rejects("(range (not (distinct i j 0)) i)", "not an application of Distinct");
    rejects("(range (distinct i j) i)", "not an application of Distinct");
}

#[test]
fn definition_gives_the_meaning_of_division() {
    let whole =
        "(let ((q (div i j)) (r (mod i j))) (ite (= j 0) (and (= q (div i 0)) (= r (mod i 0)))
        (and (= i (+ (* j q) r)) (<= 0 r) (or (< r j) (< (+ r j) 0)))))";
    derives("(definition (div i j))", whole);
    derives("(definition (mod i j))", whole);
    derives("(definition (/ x y))", "(ite (= y 0) (= (/ x y) (/ x 0)) (= x (* y (/ x y))))");
    for term in ["(* i j)", "(div i 0)", "(div i 2)", "i", "(not p)"] {
        rejects(&format!("(definition {term})"), "has no definition");
    }
}

#[test]
fn definition_gives_what_a_container_alone_says_of_its_cardinality() {
    for (count, fact) in [
        ("(set.card (as set.empty (Set U)))", "(= n 0)"),
        ("(bag.card (as bag.empty (Bag U)))", "(= n 0)"),
        ("(set.card (set.singleton a))", "(= n 1)"),
        ("(bag.card (bag a i))", "(= n (bag.count a (bag a i)))"),
        ("(set.card (set.union S T))", "(<= 0 n)"),
        ("(bag.card M)", "(<= 0 n)"),
    ] {
        derives(&format!("(definition {count})"), &format!("(let ((n {count})) {fact})"));
    }
}

#[test]
fn partition_needs_two_sets_or_multisets_of_one_sort() {
    let parts = "(+ (set.card (set.inter S T)) (set.card (set.minus S T)))";
    derives("(partition S T)", &format!("(= (set.card S) {parts})"));
    let parts = "(+ (bag.card (bag.inter_min M N)) (bag.card (bag.difference_subtract M N)))";
    derives("(partition M N)", &format!("(= (bag.card M) {parts})"));
    for operands in ["S M", "A B", "i j", "S (set.singleton u)"] {
        rejects(&format!("(partition {operands})"), "cannot be applied");
    }
}

#[test]
fn universe_bounds_a_set_by_the_sort_of_its_elements() {
    derives("(universe S 3)", "(not (@card U 3)) (<= (set.card S) 3)");
    let nested = "(set.singleton S)";
    let clause = format!("(not (@card (Set U) 4)) (<= (set.card {nested}) 4)");
    derives(&format!("(universe {nested} 4)"), &clause);
    derives("(universe S 0)", "true (<= (set.card S) 0)");
    rejects("(universe M 3)", "not a set");
    rejects("(universe A 3)", "not a set");
}
