//! The simplifier's normal forms of words. A refutation of each identity needs its rewrites proved.

use nocert::{Answer, Options, Problem};

const PRELUDE: &str = "(declare-const x (_ BitVec 32)) (declare-const y (_ BitVec 32))
    (declare-fun f ((_ BitVec 32)) Int) (declare-fun g ((_ BitVec 8)) Int)
    (declare-const m (Array (_ BitVec 32) Int))";

fn is_valid(formula: &str) -> bool {
    let problem =
        Problem::parse(&format!("{PRELUDE} (assert (not {formula})) (check-sat)")).unwrap();
    match &problem.solve(Options::default()).unwrap().answers[0] {
        Answer::Unknown(reason) => panic!("{reason} for {formula}"),
        answer => matches!(answer, Answer::Unsat),
    }
}

#[test]
fn sums_gather_their_constants() {
    for (a, b) in [
        ("(bvadd #x00000001 (bvadd x #x00000002))", "(bvsub x #xfffffffd)"),
        ("(bvsub (bvadd x #x00000007) #x00000007)", "x"),
        ("(bvsub (bvadd x #x00000007) x)", "#x00000007"),
        ("(bvadd (bvadd (bvadd x y) #x00000001) #xffffffff)", "(bvadd x y)"),
    ] {
        assert!(is_valid(&format!("(= (f {a}) (f {b}))")), "{a}");
    }
    assert!(is_valid("(distinct x (bvadd x #x00000001))"));
    assert!(!is_valid("(distinct y (bvadd x #x00000001))"));
}

#[test]
fn a_read_passes_stores_at_other_offsets() {
    let memory = "(store (store (store m (bvadd x #x00000004) 1) x 2) (bvsub x #x00000004) 3)";
    assert!(is_valid(&format!("(= (select {memory} (bvadd #x00000004 x)) 1)")));
    assert!(!is_valid(&format!("(= (select {memory} (bvadd #x00000004 y)) 1)")));
}

#[test]
fn slices_reach_their_leaves_and_join_again() {
    assert!(is_valid("(= (f (concat ((_ extract 31 8) x) ((_ extract 7 0) x))) (f x))"));
    assert!(is_valid(
        "(= (g ((_ extract 9 2) ((_ extract 50 35) (concat x y)))) (g ((_ extract 12 5) x)))"
    ));
    assert!(!is_valid("(= (g ((_ extract 35 28) (concat x y))) (g ((_ extract 7 0) x)))"));
}

#[test]
fn the_low_half_of_a_widened_product_is_the_narrow_one() {
    let wide = "(bvmul ((_ sign_extend 32) y) ((_ zero_extend 32) x))";
    assert!(is_valid(&format!("(= ((_ extract 31 0) {wide}) (bvmul x y))")));
}

#[test]
fn neutral_and_absorbing_operands_go() {
    for (a, b) in [
        ("(bvand x x)", "(bvnot (bvnot x))"),
        ("(bvor #x00000000 (bvshl x #x00000000))", "(bvmul #x00000001 (bvand x #xffffffff))"),
        ("(bvxor x x)", "(bvmul y #x00000000)"),
        ("(bvor x #xffffffff)", "#xffffffff"),
    ] {
        assert!(is_valid(&format!("(= (f {a}) (f {b}))")), "{a}");
    }
}

#[test]
fn a_word_of_one_bit_that_names_a_formula_is_solved_for() {
    for (naming, value) in [
        ("(= (= b #b1) (bvult x y))", "#b1"),
        ("(= (bvult x y) (= #b0 b))", "#b0"),
        ("(xor (= b #b1) (bvult x y))", "#b0"),
        ("(= (not (= b #b0)) (bvuge x y))", "#b0"),
    ] {
        for (relation, is_sat) in [("=", true), ("distinct", false)] {
            let script = format!(
                "{PRELUDE} (declare-const b (_ BitVec 1)) (assert {naming})
                (assert (bvult (bvadd x x) #x00000009)) (assert (= y #xffffffff))
                (assert ({relation} (concat b x) (concat {value} x))) (check-sat)"
            );
            let solved = Problem::parse(&script).unwrap().solve(Options::default()).unwrap();
            assert_eq!(matches!(solved.answers[0], Answer::Unsat), !is_sat, "{naming} {relation}");
        }
    }
}

/// Bit-blasting would take long on these, with an unknown function between each two rounds.
#[test]
fn rounds_that_regroup_their_sums_and_permute_a_majority_are_one() {
    let majority = |a: &str, b: &str, c: &str| {
        format!("(bvxor (bvand {a} {b}) (bvand {a} {c}) (bvand {b} {c}))")
    };
    let mut script = format!("{PRELUDE} (declare-fun s ((_ BitVec 32)) (_ BitVec 32))");
    let mut define = |name: String, body: String| {
        script += &format!("(define-fun {name} () (_ BitVec 32) {body})")
    };
    for side in ["l", "r"] {
        (0..3)
            .zip(["x", "y", "(s x)"])
            .for_each(|(n, start)| define(format!("{side}{n}"), start.into()));
        for n in 3..60 {
            let [a, b, c] = [1, 2, 3].map(|back| format!("{side}{}", n - back));
            define(
                format!("{side}{n}"),
                match side {
                    "l" => {
                        format!("(bvadd (bvadd (s {a}) {}) (bvsub {b} {c}))", majority(&a, &b, &c))
                    }
                    _ => format!(
                        "(bvadd {b} (bvnot {c}) {} #x00000001 (s {a}))",
                        majority(&c, &a, &b)
                    ),
                },
            );
        }
    }
    let problem = Problem::parse(&(script + "(assert (distinct l59 r59)) (check-sat)")).unwrap();
    assert!(matches!(problem.solve(Options::default()).unwrap().answers[0], Answer::Unsat));
}

#[test]
fn words_that_agree_only_in_their_low_bits_or_at_one_point_stay_apart() {
    assert!(is_valid("(= (f (bvxor (bvxor x y) y)) (f x))"));
    assert!(is_valid("(= (f (bvadd (bvmul #x00000003 x) y)) (f (bvadd x y x x)))"));
    assert!(!is_valid("(= (f (bvadd (bvmul #x80000000 x) y)) (f y))"));
    assert!(!is_valid("(= (f (bvadd (bvmul #x80000000 (bvnot x)) y)) (f y))"));
    let [x, y] = ["x", "y"].map(|word| format!("((_ zero_extend 48) {word})"));
    assert!(!is_valid(&format!("(= (bvadd {x} {y} #x00010000000000000000) (bvadd {y} {x}))")));
}

#[test]
fn a_slice_of_a_wide_constant_is_a_constant() {
    let wide = format!("#x{}", "0123456789abcdef".repeat(8));
    assert!(is_valid(&format!(
        "(= (f (bvadd x ((_ extract 479 448) {wide}))) (f (bvadd #x89abcdef x)))"
    )));
}
