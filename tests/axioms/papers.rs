//! The papers' worked examples that have axioms.

use nocert::{Answer, Method, Minimal, Options, Problem};

use crate::{at_most, constants, mincard_by, sizes, solve_with};

const F_AND_G: &str = "(declare-fun f (U) U) (declare-fun g (U) U)";
const AT_MOST_TWO: &str = "(assert (forall ((p U) (q U) (r U)) (not (distinct p q r))))";

/// mincard of `U`. Every method that applies must find the same.
fn mincard(script: &str) -> Option<u32> {
    let expected = crate::mincard(script);
    let problem = Problem::parse(&format!("(declare-sort U 0){script}(check-sat)")).unwrap();
    for method in [Method::NelsonOppen, Method::Polite, Method::Shiny, Method::Finite] {
        let mut options = Options::default();
        (options.method, options.minimal) = (method, Minimal::Always);
        match problem.solve(options).map(|mut solved| sizes(solved.answers.remove(0), &["U"])) {
            Ok(found) => assert_eq!(found, expected.map(|size| vec![size]), "{method:?}"),
            Err(error) => assert!(error.to_string().contains("does not apply"), "{error}"),
        }
    }
    expected
}

/// Tinelli and Zarba's Example 9, and Examples 3.2 and 4.1 of Casal's thesis.
#[test]
fn equality_needs_three_elements_where_the_other_theory_has_two() {
    for literals in [
        "(distinct (f x) (f y)) (distinct (f x) (f z)) (distinct (g y) (g z))",
        "(distinct (f x) (f y)) (distinct (g x) (g z)) (distinct (g y) (g z))",
    ] {
        let gamma = format!("{F_AND_G}{}(assert (and {literals}))", constants("x y z"));
        assert_eq!(mincard(&gamma), Some(3));
        for method in [Method::Auto, Method::Polite, Method::Shiny, Method::Finite] {
            assert_eq!(mincard_by(method, &format!("{gamma}{AT_MOST_TWO}")), None);
            assert_eq!(mincard_by(method, &format!("{gamma}{}", at_most(2))), None);
        }
    }
}

/// Tinelli and Zarba's Example 10. Its theory has infinite models and the trivial one.
#[test]
fn one_equation_collapses_a_theory_with_infinite_models() {
    let gamma = "(declare-fun pair (U U) U) (declare-fun left (U) U) (declare-fun right (U) U)
        (assert (forall ((s U) (t U)) (= (pair (left s) (left t)) s)))
        (assert (forall ((s U) (t U)) (= (pair (left s) (right t)) t)))
        (declare-const z U) (assert (= (left z) (right z)))";
    assert_eq!(mincard(gamma), Some(1));
    assert_eq!(
        mincard(&format!("{gamma} (declare-fun k (U) U) (assert (distinct z (k z)))")),
        None
    );
}

/// Examples 5.1 and 6.1 of the thesis, after Jovanović and Barrett.
#[test]
fn a_theory_of_one_element_clashes_with_a_theory_of_two() {
    let one = "(assert (forall ((s U)) (forall ((t U)) (= s t))))";
    let two = "(assert (exists ((s U)) (exists ((t U)) (not (= s t)))))";
    assert_eq!(mincard(one), Some(1));
    assert_eq!(mincard(two), Some(2));
    assert_eq!(mincard(&format!("{one}{two}(declare-const x U) (assert (= x x))")), None);
}

/// The thesis's Algorithm 2, for theories that are not smooth.
#[test]
fn sizes_that_are_even_and_multiples_of_three_first_agree_at_six() {
    let even = "(assert (forall ((x U)) (and (= x (f (f x))) (not (= x (f x))))))";
    let triple = "(assert (forall ((x U)) (and (= x (g (g (g x)))) (not (= x (g x))))))";
    assert_eq!(mincard_by(Method::Finite, &format!("{F_AND_G}{}{even}", at_most(9))), Some(2));
    for bound in [String::new(), at_most(9)] {
        let size = |axioms: String| mincard(&format!("{F_AND_G}{bound}{axioms}"));
        assert_eq!(size(even.into()), Some(2));
        assert_eq!(size(triple.into()), Some(3));
        assert_eq!(size(format!("{even}{triple}")), Some(6));
        assert_eq!(size(format!("{even}{triple}(assert (_ fmf.card U 5))")), None);
        assert_eq!(size(format!("{even}(assert (not (_ fmf.card U 2)))")), Some(4));
    }
}

#[test]
fn sizes_that_are_even_and_multiples_of_five_first_agree_at_ten() {
    let axioms = "(assert (forall ((x U)) (and (= x (f (f x))) (distinct x (f x)))))
        (assert (forall ((x U)) (and (= x (g (g (g (g (g x)))))) (distinct x (g x)))))";
    assert_eq!(mincard(&format!("{F_AND_G}{axioms}")), Some(10));
}

#[test]
fn a_theory_with_only_infinite_models_is_unknown() {
    let answer = solve_with(
        "(declare-sort U 0) (declare-fun next (U) U) (declare-const first U)
        (assert (forall ((x U) (y U)) (=> (= (next x) (next y)) (= x y))))
        (assert (forall ((x U)) (distinct (next x) first)))",
        Method::Auto,
        Minimal::Auto,
    );
    let Answer::Unknown(reason) = answer else { panic!("{answer:?}") };
    assert!(reason.starts_with("no model up to "), "{reason}");
}
