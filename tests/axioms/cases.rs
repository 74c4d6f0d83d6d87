//! Quantifiers in odd places, over each kind of sort, and beside the other theories.

use nocert::{Answer, Method, Options, Problem};

use crate::{at_most, constants, mincard, mincard_by, sizes, solve};

fn assert_unknown(script: &str, expected: &str) {
    let answer = solve(script);
    assert!(matches!(&answer, Answer::Unknown(reason) if reason.contains(expected)), "{answer:?}");
}

#[test]
fn quantifiers_stand_in_conditions_and_arguments() {
    let script = "(declare-fun p (U) Bool) (declare-fun count (Bool) Int)
        (assert (= 3 (ite (exists ((x U)) (p x)) 3 4)))
        (assert (< (count (forall ((x U)) (p x))) (count true)))";
    assert_eq!(mincard(script), Some(2));
    assert_eq!(mincard(&format!("{script}{}", at_most(1))), None);
}

#[test]
fn a_variable_may_hide_another() {
    let script = "(declare-fun p (U) Bool)
        (assert (let ((some (exists ((x U)) (p x)))) (forall ((y U)) (and some (exists ((y U)) (not (p y)))))))";
    assert_eq!(mincard(script), Some(2));
}

#[test]
fn a_variable_need_not_occur() {
    let script = "(declare-fun q (Bool U) Bool) (declare-fun f (U) U) (declare-const a U)
        (assert (forall ((w (_ BitVec 2))) (exists ((x U)) (forall ((b Bool) (y U)) (q b a)))))
        (assert (forall ((x U) (y U)) (exists ((z U)) (and (q (= z a) x) (= (f z) x)))))";
    assert_eq!(mincard(script), Some(1));
    let avoided = "(declare-const s (Set U))
        (assert (forall ((w (_ BitVec 2)) (t (Set U))) (distinct s t)))";
    assert_eq!(mincard(avoided), None);
    assert_eq!(mincard(&format!("{script}(assert (distinct a (f a) (f (f a))))")), Some(3));
}

#[test]
fn an_axiom_that_two_of_any_few_are_equal_is_a_bound() {
    let names: Vec<String> = (0..7).map(|i| format!("x{i}")).collect();
    let variables: String = names.iter().map(|name| format!("({name} U)")).collect();
    let pairs = (0..7).flat_map(|i| (0..i).map(move |j| format!(" (= x{i} x{j})")));
    for body in [
        format!("(not (distinct {}))", names.join(" ")),
        format!("(or{})", pairs.collect::<String>()),
    ] {
        let with = |size: u32| {
            format!(
                "(assert (forall ({variables}) {body})) (assert (not (_ fmf.card U {})))",
                size - 1
            )
        };
        assert_eq!(mincard_by(Method::Finite, &with(6)), Some(6));
        assert_eq!(mincard_by(Method::Finite, &with(7)), None);
    }
}

#[test]
fn finite_sorts_of_every_kind_are_enumerated() {
    // The sort, and the fewest elements of `U` that it maps into without a collision.
    let colour = "(declare-datatype Colour ((red) (green) (mix (bright Bool))))";
    for (sort, size) in [
        ("Bool", 2),
        ("(_ BitVec 3)", 8),
        ("Colour", 4),
        ("(Array Bool Bool)", 4),
        ("(Set Bool)", 4),
    ] {
        let script = format!(
            "{colour} (declare-fun code ({sort}) U)
            (assert (forall ((x {sort}) (y {sort})) (=> (= (code x) (code y)) (= x y))))"
        );
        assert_eq!(mincard(&script), Some(size), "{sort}");
    }
}

#[test]
fn sets_of_a_declared_sort_are_named_by_its_terms() {
    let cantor = "(declare-fun name ((Set U)) U)
        (assert (forall ((s (Set U)) (t (Set U))) (=> (= (name s) (name t)) (= s t))))";
    assert_eq!(mincard(&format!("{cantor}{}", at_most(2))), None);
    let choice = "(declare-fun pick ((Set U)) U) (assert (not (_ fmf.card U 2)))
        (assert (forall ((s (Set U))) (or (= s (as set.empty (Set U))) (set.member (pick s) s))))";
    assert_eq!(mincard(choice), Some(3));
}

#[test]
fn a_sort_with_many_values_is_sampled_first_and_then_listed() {
    let mask = "(declare-const c (_ BitVec 12))
        (assert (forall ((x (_ BitVec 12))) (= (bvand x c) x)))";
    let Answer::Sat(model) = solve(mask) else { panic!("all ones is a mask") };
    assert!(matches!(model.value("c"), Some("#xfff" | "#b111111111111")));
    let top = "(declare-const c (_ BitVec 64)) (assert (forall ((x (_ BitVec 64))) (bvult x c)))";
    assert_eq!(solve(top), Answer::Unsat);
}

#[test]
fn axioms_constrain_numbers_and_arrays() {
    let script = "(declare-const load (Array U Int))
        (assert (forall ((x U)) (<= 1 (select load x) 3)))
        (assert (forall ((x U) (y U)) (=> (= (select load x) (select load y)) (= x y))))";
    assert_eq!(mincard(&format!("{script}(assert (not (_ fmf.card U 2)))")), Some(3));
    assert_eq!(mincard(&format!("{script}(assert (not (_ fmf.card U 3)))")), None);
}

#[test]
fn a_quantifier_over_the_integers_refutes() {
    for script in [
        "(declare-fun f (Int) Int) (assert (forall ((x Int)) (< (f x) (f (+ x 1))))) (assert (= (f 0) (f 3)))",
        "(declare-const n Int) (assert (forall ((x Int)) (< x n)))",
        "(declare-const n Real) (assert (forall ((x Real)) (<= n x)))",
        "(assert (exists ((x Int)) (and (< 0 x) (< x 1))))",
        "(declare-fun p (Int) Bool) (assert (forall ((x Int)) (exists ((y Int)) (and (< x y) (p y)))))
         (assert (forall ((y Int)) (=> (p y) (< y 10)))) (assert (not (p 20)))",
    ] {
        assert_eq!(solve(script), Answer::Unsat, "{script}");
    }
}

#[test]
fn what_the_checker_cannot_evaluate_is_proved_of_the_model() {
    for script in [
        "(assert (forall ((x Int)) (<= x (+ x 1))))",
        "(assert (exists ((x Real)) (< 0.0 x)))",
        "(declare-fun p (Bool) Bool)
        (assert (forall ((x Int)) (forall ((b Bool)) (or (p b) (< x 0)))))",
    ] {
        assert_eq!(sizes(solve(script), &[]), Some(Vec::new()), "{script}");
    }
}

#[test]
fn a_quantifier_over_the_integers_holds_if_its_variable_does_not_matter() {
    for script in [
        "(declare-const off Bool) (assert (or off (forall ((x Int)) (< 0 x))))",
        "(declare-const off Bool) (assert (forall ((x Int)) (or off (< 0 x))))",
        "(declare-fun p (Int) Bool) (assert (forall ((x Int)) (p x))) (assert (p 5))",
    ] {
        assert_eq!(sizes(solve(script), &[]), Some(Vec::new()), "{script}");
    }
}

#[test]
fn matching_refutes_where_no_size_does() {
    let group = "(declare-fun times (U U) U) (declare-fun inverse (U) U) (declare-const one U)
        (assert (forall ((x U) (y U) (z U)) (= (times (times x y) z) (times x (times y z)))))
        (assert (forall ((x U)) (= (times one x) x)))
        (assert (forall ((x U)) (= (times (inverse x) x) one)))";
    let apart = constants("a b") + "(assert (distinct (times a b) (times b a)))";
    assert_eq!(mincard(&format!("{group}{apart}")), Some(6));
    let involutions = "(assert (forall ((x U)) (= (times x x) one)))";
    assert_eq!(mincard(&format!("{group}{apart}{involutions}")), None);
}

#[test]
fn a_pattern_is_only_a_hint() {
    for pattern in ["(f x)", "(unused x)", "(f a)", "x", "(f x) (unused x)"] {
        let script = format!(
            "(declare-fun f (U) U) (declare-fun unused (U) U) (declare-const a U)
            (assert (forall ((x U)) (! (= (f (f x)) x) :pattern ({pattern}))))
            (assert (distinct a (f (f (f (f a))))))"
        );
        assert_eq!(mincard(&script), None, "{pattern}");
    }
}

#[test]
fn many_boolean_variables_are_not_tried_in_all_combinations() {
    let variables: String = (0..60).map(|i| format!("(b{i} Bool)")).collect();
    let links: String = (1..60).map(|i| format!("(= b{} b{i})", i - 1)).collect();
    let script = format!(
        "(declare-fun same (Bool Bool) Bool) (assert (not (same true false)))
        (assert (forall ({variables}) (=> (and {links}) (same b0 b59))))"
    );
    assert_eq!(sizes(solve(&script), &[]), Some(Vec::new()));
}

#[test]
fn a_popped_axiom_leaves_no_instance_behind_and_runs_repeat() {
    let problem = Problem::parse(
        "(declare-sort U 0) (declare-fun f (U) U) (declare-const a U) (assert (distinct a (f (f a))))
        (push) (assert (forall ((x U)) (= (f (f x)) x))) (check-sat) (pop)
        (push) (assert (forall ((x U)) (= (f (f (f x))) x))) (check-sat) (pop)
        (check-sat)",
    );
    let problem = problem.unwrap();
    let [first, second] = [(); 2].map(|()| problem.solve(Options::default()).unwrap());
    assert_eq!(first.certificate, second.certificate);
    let found: Vec<_> = first.answers.into_iter().map(|answer| sizes(answer, &["U"])).collect();
    assert_eq!(found, [None, Some(vec![3]), Some(vec![2])]);
}

#[test]
fn an_array_that_an_axiom_fills_keeps_its_other_entries() {
    let script = "(declare-const a (Array Int Int)) (declare-const n Int) (assert (> n 1000))
        (assert (forall ((i Int)) (=> (and (<= 0 i) (< i n)) (= (select a i) i))))
        (assert (= (select a (- 1)) 5)) (check-sat)";
    let solved = nocert::Problem::parse(script).unwrap().solve(Default::default()).unwrap();
    assert!(matches!(solved.answers[..], [nocert::Answer::Sat(_)]));
}

#[test]
fn a_model_of_a_recursive_definition_is_not_claimed() {
    assert_unknown(
        "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))
         (declare-const k Int) (assert (= (sum k) 6)) (check-sat)",
        "by recursion",
    );
}

#[test]
fn functions_of_all_the_variables_get_a_list_of_cases() {
    let listed = |each: &dyn Fn(usize) -> String| (0..40).map(each).collect::<Vec<_>>().join(" ");
    let (sorts, args) = (listed(&|_| "Bool".into()), listed(&|i| format!("x{i}")));
    let script = |second: &str| {
        format!(
            "(declare-fun f ({sorts}) Bool) (declare-fun g ({sorts}) Bool)
            (assert (forall ({}) (let ((y (f {args})) (z (g {args})))
                (or (and x0 y (not z)) (and (not x0) z {second})))))",
            listed(&|i| format!("(x{i} Bool)"))
        )
    };
    assert!(matches!(solve(&script("(= y (xor x1 x39))")), Answer::Sat(_)));
    assert!(matches!(solve(&script("(= z (xor x1 x39))")), Answer::Unsat));
}

#[test]
fn an_array_is_filled_from_another_that_is_free() {
    for known in ["true", "(= (select a 5) 7)", "(= (select b 5) 7)"] {
        let script = format!(
            "(declare-const a (Array Int Int)) (declare-const b (Array Int Int))
            (declare-const n Int) (assert (> n 1000000)) (assert {known})
            (assert (forall ((i Int)) (=> (< (- 1) i n) (= (select b i) (+ 1 (select a i))))))"
        );
        assert!(matches!(solve(&script), Answer::Sat(_)), "{known}");
    }
}

/// Whether the assertions about the arrays `a`, `b` and `c` have a model. `ALL` starts a quantifier
/// over `i` in a range too long to list, and `(sorted x)` is about the same range.
fn arrays_have_a_model(options: &str, assertions: &str) -> bool {
    let arrays = ["a", "b", "c"].map(|name| format!("(declare-const {name} (Array Int Int))"));
    let script = format!(
        "{options} {} (declare-const n Int) (declare-const k Int) (declare-const m Int)
        (define-fun sorted ((x (Array Int Int))) Bool (forall ((i Int) (j Int))
            (=> (<= 0 i j n) (<= (select x i) (select x j)))))
        (assert (< 5 k 1000000 n)) (assert (and {}))",
        arrays.concat(),
        assertions.replace("ALL", "forall ((i Int)) (=> (<= 0 i n)")
    );
    match solve(&script) {
        Answer::Sat(_) => true,
        Answer::Unsat => false,
        other => panic!("{other:?} for {assertions}"),
    }
}

#[test]
fn quantified_arrays_keep_their_equations() {
    for assertions in [
        "(sorted a) (= b (store a k m)) (not (sorted b))",
        "(ALL (= (select a i) i))) (= b (store a 3 0)) (ALL (>= (select b i) 0)))",
        "(ALL (= (select b i) i))) (= b (store a k k)) (= (select a k) 3)",
        "(ALL (= (select a i) i))) (= a c) (ALL (<= (select c i) n)))",
        "(ALL (> (select a i) 0))) (= b (store a k 1)) (= c (store b m 0)) (<= 0 m n)",
    ] {
        assert!(arrays_have_a_model("", assertions), "{assertions}");
    }
}

#[test]
fn triggers_see_through_stores_and_disequalities() {
    for assertions in [
        "(ALL (> (select a i) 0))) (< (select (store (store a 1 1) 2 2) k) 0)",
        "(ALL (> (select b i) 0))) (= b (store a 1 1)) (< (select a k) 0)",
        "(forall ((i Int)) (= (select a i) i)) (forall ((i Int)) (= (select b i) i)) (not (= a b))",
    ] {
        assert!(!arrays_have_a_model("(set-option :smt.mbqi false)", assertions), "{assertions}");
    }
}

#[test]
fn step_functions_serve_where_a_suggestion_fails() {
    let bounds = "(ALL (<= 2 (select b i)))) (ALL (<= m (select b i)))) (ALL (<= (select b i) k)))";
    assert!(arrays_have_a_model("", &format!("{bounds} (< 2 m) (< (select b 0) (select b 1))")));
    let words = "(define-sort W () (_ BitVec 32)) (declare-const a (Array W W))
        (assert (forall ((i W) (j W)) (=> (bvule i j) (bvule (select a i) (select a j)))))
        (assert (bvult (select a #x00000100) (select a #x70000000)))";
    assert!(matches!(solve(words), Answer::Sat(_)));
}

#[test]
fn guards_that_leave_few_values_hold_at_each_of_them_and_nowhere_else() {
    let axiom = "(declare-fun f (Int) Int) (assert (forall ((i Int) (j Int))
        (=> (and (< (- 2) i) (<= i 3) (>= j 0) (< j 5) (< i j)) (< (* 2 (f (+ i 1))) (f (+ j 1))))))";
    for (claim, is_sat) in [
        ("(>= (* 2 (f 0)) (f 1))", false),
        ("(>= (* 2 (f 4)) (f 5))", false),
        ("(>= (* 2 (f (- 1))) (f 0))", true),
        ("(>= (* 2 (f 5)) (f 6))", true),
    ] {
        let answer = solve(&format!("{axiom} (assert {claim})"));
        assert_eq!(sizes(answer, &[]).is_some(), is_sat, "{claim}");
    }
}
