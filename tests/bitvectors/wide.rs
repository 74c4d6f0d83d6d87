//! Problems that cannot be decided by spelling out every operator.

use nocert::{Answer, Options, Problem};

use crate::{answers, is_sat};

#[test]
fn identities_of_arithmetic_hold_at_any_width() {
    for (left, right) in [
        ("(bvmul x (bvmul y z))", "(bvmul (bvmul z x) y)"),
        ("(bvmul (bvadd x y) (bvsub x y))", "(bvsub (bvmul x x) (bvmul y y))"),
        ("(bvmul (bvnot x) y)", "(bvneg (bvadd y (bvmul y x)))"),
        ("(bvmul (bvshl x z) y)", "(bvshl (bvmul x y) z)"),
        ("(bvor z (bvmul (bvxor x y) z))", "(bvor (bvmul z (bvxor y x)) z)"),
        ("(bvadd (bvmul (bvudiv x y) y) (bvurem x y))", "x"),
    ] {
        for width in [2, 64, 300] {
            assert!(!is_sat(width, &format!("(assert (distinct {left} {right}))")), "{left}");
        }
    }
}

#[test]
fn what_the_sides_of_an_equation_share_cancels() {
    let shared = "(bvmul z (bvadd z one))";
    let equation = format!("(assert (= (bvadd x {shared}) (bvadd {shared} y)))");
    assert!(!is_sat(200, &format!("{equation} (assert (bvult x y))")));
    assert!(!is_sat(200, &format!("(assert (= (bvadd one {shared}) {shared}))")));
}

#[test]
fn an_equation_follows_from_one_without_a_common_factor() {
    let twice = "(assert (distinct (bvshl x (bvadd y z)) (bvshl (bvshl x y) z)))";
    let small = "(assert (and (bvult y (_ bv20 96)) (bvult z (_ bv20 96))))";
    assert!(!is_sat(96, &format!("{small} {twice}")));
    assert!(is_sat(96, twice));
    assert!(is_sat(
        24,
        "(assert (= (bvshl x y) (bvshl x z))) (assert (distinct (bvshl one y) (bvshl one z)))"
    ));
}

#[test]
fn definitions_are_substituted() {
    let commands = "(declare-const sum W) (declare-const product W)
        (assert (= product (bvmul sum z)))
        (assert (= #b1 (bvand (bvcomp sum (bvadd x y))
                              (bvnot (bvcomp product (bvadd (bvmul x z) (bvmul y z)))))))";
    assert!(!is_sat(64, commands));
}

#[test]
fn a_sum_is_solved_for_one_of_its_words() {
    let claim = "(assert (distinct (bvmul x z) (bvsub (bvadd z z) (bvmul y z))))";
    for sum in ["(= (bvadd x y) two)", "(= (bvnot (bvsub (bvneg y) x)) one)"] {
        assert!(!is_sat(64, &format!("(assert {sum}) {claim}")), "{sum}");
    }
}

#[test]
fn an_equation_that_was_only_needed_true_can_be_needed_false() {
    let commands = "(assert (or (= (bvxor x z) (bvxor y z)) (bvult x y))) (assert (bvule y x))
        (check-sat) (assert (distinct (bvxor x z) (bvxor y z)))";
    let words =
        ["x", "y", "z"].map(|name| format!("(declare-const {name} (_ BitVec 32))")).concat();
    assert_eq!(answers(&format!("{words} {commands} (check-sat)")), [true, false]);
}

#[test]
fn circular_definitions_stay_constraints() {
    assert!(!is_sat(64, "(assert (= x (bvadd x one)))"));
    assert!(!is_sat(64, "(assert (= x (bvadd y one))) (assert (= y (bvadd x one)))"));
    assert!(is_sat(64, "(assert (= x (bvadd y one))) (assert (= y (bvnot (bvneg x))))"));
    assert!(is_sat(64, "(assert (= x (bvmul x y))) (assert (= y z)) (assert (= z x))"));
}

#[test]
fn equal_operands_give_equal_products_and_quotients() {
    for operator in ["bvmul", "bvudiv", "bvurem"] {
        let commands = format!(
            "(assert (= (bvxor x y) zero)) (assert (distinct ({operator} x z) ({operator} y z)))"
        );
        assert!(!is_sat(128, &commands), "{operator}");
    }
}

#[test]
fn quotients_and_remainders_are_bounded() {
    for claim in ["(bvult (bvurem x y) y)", "(bvule (bvurem x y) x)", "(bvule (bvudiv x y) x)"] {
        assert!(!is_sat(256, &format!("(assert (distinct y zero)) (assert (not {claim}))")));
    }
}

#[test]
fn models_of_very_wide_words_are_guessed() {
    assert!(is_sat(
        5000,
        "(assert (= (bvadd one (bvmul x y)) (bvudiv z x))) (assert (bvugt z two))"
    ));
    assert!(is_sat(50_000, "(assert (bvult (bvadd x two) x)) (assert (distinct (bvnot x) zero))"));
}

#[test]
fn a_product_that_is_needed_and_too_wide_is_unknown() {
    let script = "(declare-const x (_ BitVec 1600))
        (assert (= (bvmul x x) (_ bv2 1600))) (check-sat)";
    let solved = Problem::parse(script).unwrap().solve(Options::default()).unwrap();
    let [Answer::Unknown(reason)] = &solved.answers[..] else { panic!("{:?}", solved.answers) };
    assert!(reason.contains("too wide"), "{reason}");
}

#[test]
fn deep_terms_do_not_overflow_the_stack() {
    let (open, close) = ("(bvnot (bvand y ".repeat(10_000), "))".repeat(10_000));
    assert!(!is_sat(1, &format!("(assert (= y zero)) (assert (= zero {open} x {close}))")));
    let (open, close) = ("(bvadd one ".repeat(20_000), ")".repeat(20_000));
    assert!(!is_sat(16, &format!("(assert (= x {open} x {close}))")));
}
