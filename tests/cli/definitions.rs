//! Models that give a function or an array by a rule: `get-model`, `get-value` and `show`.

use crate::support::Folder;

const SUCCESSOR: &str = "(declare-fun f (Int) Int) (declare-const x Int)
(assert (forall ((i Int)) (= (f i) (+ i 1))))
(assert (= (f x) 7))
(check-sat)";

const EVENS: &str = "(declare-const a (Array Int Int))
(assert (forall ((k Int)) (= (select a k) (* 2 k))))
(check-sat)";

#[test]
fn a_rule_is_written_over_the_parameters_of_its_definition() {
    let folder = Folder::with(&format!("{SUCCESSOR} (get-model) (get-value ((f 41)))"));
    let ran = folder.run("solve p.smt2").exits(0);
    ran.shows("(define-fun f ((?x1 Int)) Int (+ ?x1 1))").shows("(((f 41) 42))");
    let as_z3 = |options: &str| folder.feed("-in", format!("{options} {SUCCESSOR} (get-model)"));
    as_z3("").shows("(define-fun f ((x!0 Int)) Int (+ x!0 1))");
    as_z3("(set-option :model.v2 true)").shows("f -> {\n  else -> (+ (:var 0) 1)\n}");
}

#[test]
fn a_definition_can_take_the_place_of_its_declaration() {
    let declaration = "(declare-fun g (Int Int) Int)";
    let rest =
        "(assert (forall ((i Int) (j Int)) (= (g i j) (ite (< i j) (- j i) 0)))) (check-sat)";
    let folder = Folder::with(&format!("{declaration} {rest} (get-model)"));
    let out = folder.run("solve p.smt2").exits(0).out;
    let definition = out.strip_prefix("sat\n(").unwrap().trim_end().strip_suffix(')').unwrap();
    folder.write("p.smt2", format!("{definition} {rest}"));
    folder.run("solve p.smt2").exits(0).prints("sat");
}

#[test]
fn an_array_by_rule_is_a_lambda() {
    let folder = Folder::with(&format!("{EVENS} (get-model) (get-value (a (store a 1 5)))"));
    let ran = folder.run("solve p.smt2").exits(0);
    ran.shows("(define-fun a () (Array Int Int) (lambda ((?x1 Int)) (* 2 ?x1)))")
        .shows("((a (lambda ((?x1 Int)) (* 2 ?x1)))")
        .shows("((store a 1 5) (lambda ((?x1 Int)) (ite (= ?x1 1) 5 (* 2 ?x1)))))");
    let ran = folder.feed("-in", format!("(set-option :model.v2 true) {EVENS} (get-model)"));
    ran.shows("a -> (lambda ((x!0 Int)) (* 2 x!0))");
    folder.run("show p.smt2").exits(0).shows("(select a i)  = (* 2 i)");
}

#[test]
fn show_proves_what_cannot_be_evaluated_from_the_model_alone() {
    let folder = Folder::with(SUCCESSOR);
    folder.run("solve p.smt2").exits(0);
    // `x` is a constant of the problem, so the parameter is another letter.
    let ran = folder.run("show p.smt2 --all").exits(0).shows("(f y)  = (+ y 1)");
    let ran = ran.shows("Why they hold in the model").shows("suppose that one of them is false");
    assert!(!ran.out.contains("asserted at"));

    let json = folder.run("show p.smt2 --json").exits(0).json();
    let evaluation = &json["queries"][0]["model"]["evaluation"];
    assert_eq!(evaluation["formulas"].as_array().unwrap().len(), 1);
    let steps = evaluation["refutation"]["steps"].as_array().unwrap();
    assert!(steps.iter().any(|step| step["kind"] == "model"));
    assert_eq!(steps.last().unwrap()["clause"], serde_json::json!([]));
}
