//! With `smt.mbqi` off, instances come from triggers alone.

use nocert::{Answer, Method, Minimal, Options, Problem};

use crate::solve_with;

const OFF: &str = "(set-option :smt.mbqi false)";
const SYMBOLS: &str =
    "(declare-sort U 0) (declare-const u U) (declare-const v U) (declare-const w U)
    (declare-fun s (U) Bool) (declare-fun r (U U) Bool) (declare-fun h (Bool) Int)
    (declare-fun p (Int) Bool) (declare-fun f (Int) Int) (declare-fun g (Int Int) Int)
    (declare-const a Int) (declare-const b Int)";

fn answer(options: &str, method: Method, script: &str) -> Answer {
    solve_with(&format!("{options} {SYMBOLS} {script}"), method, Minimal::Never)
}

/// The script has no model. But its triggers show that only if this term is there too.
fn assert_waits_for(script: &str, sort: &str, term: &str) {
    assert!(matches!(answer("", Method::Auto, script), Answer::Unsat), "{script}");
    let waiting = answer(OFF, Method::Auto, script);
    assert!(matches!(waiting, Answer::Unknown(_)), "{waiting:?} for {script}");
    let seeded = format!("{script} (declare-const seed {sort}) (assert (= seed {term}))");
    assert!(matches!(answer(OFF, Method::Auto, &seeded), Answer::Unsat), "{seeded}");
}

/// An axiom about an integer `i`.
fn axiom(body: &str, attributes: &str) -> String {
    format!("(assert (forall ((i Int)) (! {body} :qid axiom {attributes})))")
}

#[test]
fn a_pattern_is_the_only_way_to_an_instance() {
    for (body, goal) in [
        ("(p i)", "(p a)"),
        ("(=> (= i a) (p i))", "(p a)"),
        ("(=> (<= 0 i 2) (p i))", "(=> (= a 1) (p a))"),
        ("(and (p i) (> b 0))", "(> b 0)"),
        ("(> i b)", "(> a b)"),
    ] {
        let script = format!("{} (assert (not {goal}))", axiom(body, ":pattern ((f i))"));
        assert_waits_for(&script, "Int", "(f a)");
    }
    let denied = "(assert (not (exists ((i Int)) (! (p i) :pattern ((f i)))))) (assert (p a))";
    assert_waits_for(denied, "Int", "(f a)");
}

#[test]
fn finite_sorts_and_orders_wait_for_their_patterns() {
    assert_waits_for("(assert (forall ((c Bool)) (! c :pattern ((h c)))))", "Int", "(h false)");
    let closure = "(assert (forall ((x U)) (! (= x u) :pattern ((s x))))) (assert (distinct u v))";
    assert_waits_for(closure, "Bool", "(s v)");
    let pigeons = "(assert (forall ((x U) (y U)) (! (= x y) :pattern ((r x y)))))";
    assert_waits_for(&format!("{pigeons} (assert (distinct u v))"), "Bool", "(r u v)");
    let order = "(assert (forall ((x U) (y U) (z U))
            (! (=> (and (r x y) (r y z)) (r x z)) :pattern ((r x y) (r y z) (s y)))))
        (assert (and (r u v) (r v w) (not (r u w))))";
    assert_waits_for(order, "Bool", "(s v)");
}

#[test]
fn no_method_goes_outside_the_patterns() {
    let script = "(assert (forall ((x U)) (! (= x u) :pattern ((s x))))) (assert (distinct u v))";
    for method in [Method::Finite, Method::Shiny] {
        assert!(matches!(answer("", method, script), Answer::Unsat));
        assert!(matches!(answer(OFF, method, script), Answer::Unknown(_)), "{method:?}");
    }
}

#[test]
fn a_prelude_may_be_consistent_only_under_its_patterns() {
    let script = "(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
        (declare-fun wrap (Bool) Tree) (declare-fun unwrap (Tree) Bool)
        (assert (forall ((t Tree)) (! (= (wrap (unwrap t)) t) :pattern ((unwrap t)))))
        (assert (unwrap leaf))";
    assert!(matches!(answer(OFF, Method::Auto, script), Answer::Unknown(_)));
}

#[test]
fn arithmetic_in_a_trigger_matches_as_it_is_written() {
    for (pattern, near, term) in [
        ("(f (+ i 1))", "(f b)", "(f (+ a 1))"),
        ("(f (- i 1))", "(f (- a 2))", "(f (- a 1))"),
        ("(g i (+ i b))", "(g a b)", "(g a (+ b a))"),
        ("(f (* 2 (f i)))", "(f (f a))", "(f (* 2 (f a)))"),
    ] {
        let axiom = axiom("(p i)", &format!(":pattern ({pattern})"));
        let script = format!("{axiom} (assert (not (p a))) (assert (> {near} 0))");
        assert_waits_for(&script, "Int", term);
    }
    let inferred = axiom("(and (p (+ i 1)) (> b 0))", "");
    assert_waits_for(&format!("{inferred} (assert (and (p a) (< b 0)))"), "Bool", "(p (+ b 1))");
}

#[test]
fn triggers_are_inferred_where_no_pattern_is_valid() {
    for attributes in ["", ":pattern ((f a))", ":pattern ((f (ite (p i) i 0)))"] {
        let script = format!("{} (assert (< a 0))", axiom("(and (p i) (> a 0))", attributes));
        assert_waits_for(&script, "Bool", "(p b)");
    }
    let barred = axiom("(and (p i) (> (f i) 0))", ":no-pattern (p i)");
    assert_waits_for(&format!("{barred} (assert (not (p a)))"), "Int", "(f a)");
    let looping = axiom("(and (> (f i) (f (f i))) (> b 0))", "");
    assert_waits_for(&format!("{looping} (assert (< (f a) b 0))"), "Int", "(f (f a))");
    let unused = format!("{} (assert (< a b))", axiom("(> a b)", ""));
    assert!(matches!(answer(OFF, Method::Auto, &unused), Answer::Unsat));
}

#[test]
fn a_pattern_holds_inside_a_quantifier_and_a_definition() {
    let nested = axiom("(forall ((j Int)) (! (> (g i j) 0) :pattern ((f j))))", "");
    assert_waits_for(&format!("{nested} (assert (< (g a b) 0))"), "Int", "(f b)");
    let defined = "(define-fun all ((k Int)) Bool
            (forall ((i Int)) (! (and (p i) (> (g k i) 0)) :pattern ((g k i)))))
        (assert (all a)) (assert (not (p 1))) (assert (> (g b 1) 0)) (assert (< a b))";
    assert_waits_for(defined, "Int", "(g a 1)");
}

#[test]
fn patterns_and_the_option_count_from_where_they_are_written() {
    let [first, second] =
        ["((f i))", "((p i))"].map(|it| axiom("(p i)", &format!(":pattern {it}")));
    let script = format!(
        "{SYMBOLS} {first} (assert (not (p a))) (check-sat) {OFF} (check-sat)
        (push) {second} (check-sat) (pop) (check-sat) (set-option :smt.MBQI true) (check-sat)"
    );
    let answers = Problem::parse(&script).unwrap().solve(Options::default()).unwrap().answers;
    let refuted: Vec<bool> = answers.iter().map(|it| matches!(it, Answer::Unsat)).collect();
    assert_eq!(refuted, [true, false, true, false, true]);
}
