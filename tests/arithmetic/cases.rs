//! Small problems that each need one technique.

use crate::{answers, declare, sum, unknowns};

/// The names that the formulas may use.
fn is_sat(formula: &str) -> bool {
    let names = declare("Int", ["i", "j", "k"])
        + &declare("Real", ["r", "s"])
        + &declare("Bool", ["p", "q"]);
    answers(&format!("{names} (declare-fun f (Int) Int) (assert {formula}) (check-sat)"))[0]
}

#[test]
fn atoms_whose_sides_differ_by_a_constant() {
    assert!(is_sat("(= (+ i j) (+ j i))"));
    assert!(!is_sat("(distinct (+ i j) (+ j i))"));
    assert!(!is_sat("(or (= (+ i 1) i) (= r (+ r 0.5)) (< i i) (<= 3 2))"));
}

#[test]
fn strict_bounds_leave_room_for_reals_only() {
    assert!(is_sat("(< 0.0 r s 0.000001)"));
    assert!(!is_sat("(< 0 i j 2)"));
    assert!(!is_sat("(and (< r s) (<= s r))"));
}

#[test]
fn equations_without_an_integer_solution() {
    assert!(!is_sat("(= (+ (* 4 i) (* 6 j)) 7)"));
    assert!(!is_sat("(and (= i (* 2 j)) (= i (+ (* 2 k) 1)))"));
    assert!(!is_sat("(and (= r (* 2 j)) (= r (+ (* 2 k) 1)))"));
    assert!(is_sat("(= (+ (* 1000003 i) (* 1000033 j) (* 1000037 k)) 1)"));
}

#[test]
fn a_bound_between_the_solutions_of_an_equation() {
    assert!(!is_sat("(and (= i (* 1000 j)) (< 0 (- i (* 1000 k)) 1000))"));
    assert!(is_sat("(and (= i (* 1000 j)) (< 0 (- i (* 1000 k)) 1001))"));
}

#[test]
fn an_unbounded_prism_without_integer_points() {
    let (u, v) = ("(- i k)", "(- j k)");
    assert!(!is_sat(&format!(
        "(and (<= 1 (+ {u} (* 3 {v}))) (<= (+ (* 3 {u}) {v}) 2) (<= {v} (* 2 {u})))"
    )));
}

#[test]
fn a_long_thin_rhombus() {
    let rhombus = |width| {
        format!(
            "(and (<= 1 (- (* 700000001 i) (* 500000000 j)) {width}) (<= 1 (- (* 700000000 i) (* 500000001 j)) {width}))"
        )
    };
    assert!(!is_sat(&rhombus(9_000_000)));
    assert!(is_sat(&rhombus(200_000_000)));
}

#[test]
fn floors_and_remainders() {
    assert!(is_sat("(and (= (to_int r) (- 3)) (not (is_int r)))"));
    assert!(!is_sat("(and (is_int r) (< i r (+ i 1)))"));
    assert!(!is_sat("(and ((_ divisible 6) i) (= (mod i 4) 1))"));
    assert!(!is_sat("(< (+ (to_int r) (to_int s) 1) (to_int (+ r s)))"));
}

#[test]
fn division_by_zero_is_a_function_of_the_dividend() {
    assert!(is_sat("(and (= (div i 0) 7) (= (div j 0) 8))"));
    assert!(!is_sat("(and (<= i j i) (distinct (mod i 0) (mod j 0)))"));
}

#[test]
fn integers_are_not_convex() {
    assert!(!is_sat("(and (<= 1 i 2) (distinct (f i) (f 1)) (distinct (f i) (f 2)))"));
    assert!(is_sat("(and (<= 1 i 3) (distinct (f i) (f 1)) (distinct (f i) (f 2)))"));
}

#[test]
fn nested_choices() {
    assert!(!is_sat("(= (ite p 1 (ite q 2 (ite p 3 4))) 3)"));
    assert!(is_sat("(= (ite p 1 (ite q 2 (ite p 3 4))) 4)"));
    assert!(!is_sat("(let ((t (ite p 1 (ite q 2 i)))) (and (> i 5) (= (ite (= t 1) 2 t) 1)))"));
    assert!(!is_sat(
        "(let ((t (ite p 1 (ite q 2 1)))) (and (> t 0) (distinct (f t) (f 1) (f 2))))"
    ));
}

#[test]
fn deep_terms_need_no_deep_stack() {
    let depth = 5000;
    let choices: String = (0..depth).map(|n| format!("(ite (= i {n}) {} ", n + 1)).collect();
    assert!(is_sat(&format!("(= {choices}0{} {depth})", ")".repeat(depth))));
    assert!(!is_sat(&format!("(= {}i{} i)", "(+ 1 ".repeat(depth), ")".repeat(depth))));
}

#[test]
fn a_cycle_of_differences() {
    let cycle = |slack: usize| {
        let edge = |i| format!("(assert (< x{i} x{}))", i + 1);
        let edges: String = (0..200).map(edge).collect();
        format!(
            "{}{edges} (assert (<= (- x200 x0) {slack})) (check-sat)",
            declare("Int", unknowns(201))
        )
    };
    assert_eq!([answers(&cycle(199)), answers(&cycle(200))], [[false], [true]]);
}

#[test]
fn counting_refutes_what_case_analysis_cannot() {
    let bits: String = unknowns(40).map(|x| format!("(assert (<= 0 {x} 1))")).collect();
    let (all, names) = (sum(&[1; 40]), declare("Int", unknowns(41)));
    let script =
        format!("{names}{bits} (assert (= {all} (* 2 x40))) (assert (= {all} 21)) (check-sat)");
    assert_eq!(answers(&script), [false]);
}
