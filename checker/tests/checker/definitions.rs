//! Models that cannot be listed: functions that are given by a term, and refutations in place of
//! evaluation.

use nocert_certs::{Certificate, Claim, Model, Op, Table, Term};
use nocert_checker::{CheckError, Finding};

use crate::notation::{Writer, assert_fails, findings, verify};

const F: &str = "(declare-fun f (Int) Int)";

/// Proves a formula that is itself the premise at this position.
fn by_premise(formula: &str, position: u32) -> String {
    format!(
        "(proved ({formula}) (premise 0 (not {formula})) (premise {position} {formula}) (chain () 0))"
    )
}

/// Proves that `f` grows, if it is defined as this body and `n < body` is a linear truth.
fn grows(body: &str) -> String {
    let (claim, law) =
        ("(forall ((n Int)) (< n (f n)))", format!("(forall ((n Int)) (= (f n) {body}))"));
    let n = format!("(@counterexample 0 {claim})");
    let value = format!("(let ((n {n})) {body})");
    format!(
        "(proved ({claim}) (premise 0 (not {claim})) (premise 1 {law}) (counterexample {claim})
         (instance {law} {n}) (equal-bounds {value} (f {n}))
         (farkas 1 (<= {value} (f {n})) 1 (<= (f {n}) {n})) (chain () 2 3 4 5))"
    )
}

fn sat(problem: &str, parts: &str) -> Result<Finding, CheckError> {
    verify(problem, &format!("(sat (model {parts}))"))
}

/// Checks the model after an edit that the notation cannot write.
fn edited(
    problem: &str,
    parts: &str,
    edit: impl FnOnce(&mut Writer, &mut Model),
) -> Result<Vec<Finding>, CheckError> {
    let mut writer = Writer::new(problem);
    let Claim::Sat(mut solution) = writer.claim(&format!("(sat (model {parts}))")) else {
        panic!()
    };
    edit(&mut writer, &mut solution.model);
    let certificate = Certificate::from(vec![writer.entry(Claim::Sat(solution))]);
    findings(&format!("{problem}\n(check-sat)"), &certificate)
}

#[test]
fn a_definition_is_evaluated_where_no_row_applies() {
    let problem = format!("{F} (assert (and (= (f (f 3)) 8) (= (f 0) 1)))");
    let doubling = "(define f ((n Int)) (ite (= n 0) 1 (+ n (div n 2) 1)))";
    assert!(sat(&problem, doubling).is_ok());
    assert_fails(sat(&problem, "(define f ((n Int)) (+ n 1))"), "is false");
    let with_row = |writer: &mut Writer, model: &mut Model| {
        model.tables[0].rows.push((vec![writer.term("4")], writer.term("8")))
    };
    assert!(edited(&problem, "(define f ((n Int)) (+ n 1))", with_row).is_ok());
}

#[test]
fn a_refutation_of_its_opposite_makes_a_formula_true() {
    let problem = format!("{F} (assert (forall ((n Int)) (< n (f n))))");
    let with = |body, proof: &str| sat(&problem, &format!("(define f ((n Int)) {body}) {proof}"));
    assert!(with("(+ n 1)", &grows("(+ n 1)")).is_ok());
    assert_fails(with("(+ n 1)", ""), "cannot be evaluated");
    assert_fails(with("(+ n 0)", &grows("(+ n 0)")), "not contradictory");
    assert_fails(with("(+ n 0)", &grows("(+ n 1)")), "premise 1 of this query is not that term");
}

#[test]
fn a_proved_formula_has_its_sign_and_shows_no_other() {
    let law = "(forall ((n Int)) (= (f n) n))";
    let parts = format!("(define f ((n Int)) n) {}", by_premise(law, 1));
    assert!(sat(&format!("{F} (assert (or (< 1 0) {law}))"), &parts).is_ok());
    assert_fails(sat(&format!("{F} (assert (not {law}))"), &parts), "is false");
    let other = format!("{F} (assert (forall ((n Int)) (= (f n) 0)))");
    assert_fails(sat(&other, &parts), "cannot be evaluated");
    let never = "(forall ((n Int)) (< n n))";
    let proof = format!(
        "(proved ((not {never})) (premise 0 {never}) (instance {never} 0) (farkas 1 (< 0 0)) (chain () 1))"
    );
    assert!(sat(&format!("(assert (not {never}))"), &proof).is_ok());
    assert_fails(sat(&format!("(assert {never})"), &proof), "is false");
}

#[test]
fn no_definition_is_circular() {
    let problem = format!("{F} (declare-fun g (Int) Int) (declare-const c Int)");
    let others = "((g 0) 0) (c 0)";
    for body in ["(+ (f n) 1)", "(+ (g n) n)", "(+ n c)", "(ite (< 0 1) n (f n))"] {
        let parts = format!("(define f ((n Int)) {body}) {others}");
        assert_fails(sat(&problem, &parts), "a definition has a declared symbol");
    }
    for body in ["(+ (f 0) 1)", "c"] {
        let parts = format!("{others} (define f ((n Int)) {body})");
        assert_fails(sat(&problem, &parts), "a value mentions a declared symbol");
    }
    assert_fails(sat(&problem, &format!("{others} ((f 0) (1 c) 0)")), "mentions a declared symbol");
}

#[test]
fn a_definition_has_no_quantifier_witness_or_stray_variable() {
    let quantified = "(define f ((n Int)) (ite (forall ((p Bool)) (= p (< n 0))) 0 1))";
    assert_fails(sat(F, quantified), "a definition has");
    for (op, parameters, reason) in [
        (Some(Op::Outside), "(n Int)", "or a witness"),
        (None, "(m Int) (n Int)", "no parameter"),
        (None, "(n Real)", "wrong sort"),
    ] {
        let edit = |writer: &mut Writer, model: &mut Model| {
            let (_, n) = writer.open_term(parameters, "n");
            model.tables[0].default = op.map_or(n, |op| writer.terms().apply(op, &[n]).unwrap());
        };
        assert_fails(edited(F, "((f 0) 0)", edit), reason);
    }
    let of_other_sort = |writer: &mut Writer, model: &mut Model| {
        model.tables[0].default = writer.open_term("(x Real)", "(to_int x)").1
    };
    assert_fails(edited(F, "((f 0) 0)", of_other_sort), "no parameter");
}

#[test]
fn only_a_declared_function_or_its_array_is_given_by_a_term() {
    let by_zero = |writer: &mut Writer, model: &mut Model| {
        model.tables[0].default = writer.open_term("(n Int)", "(+ (div n 0) 1)").1
    };
    assert_fails(edited("", "((div 0 0) 0)", by_zero), "only a declared function");
    let law = "(forall ((n Int)) (= (select a n) (< 0 n)))";
    let array = format!("(declare-const a (Array Int Bool)) (assert {law})");
    let positive = "(define a ((n Int)) (< 0 n))";
    assert!(sat(&array, &format!("{positive} {}", by_premise(law, 1))).is_ok());
    // The array has no value that the checker could compare.
    let read =
        "(declare-const a (Array Int Bool)) (assert (= a ((as const (Array Int Bool)) true)))";
    assert_fails(sat(read, positive), "cannot be evaluated");
    assert_fails(sat(read, "(define a ((n Int)) true)"), "cannot be evaluated");
    // A set is finite.
    assert_fails(sat("(declare-const a (Set Int))", positive), "not for a function");
    assert_fails(
        sat("(declare-const a (Bag Int))", "(define a ((n Int)) 1)"),
        "not for a function",
    );
}

#[test]
fn the_premises_of_an_evaluation_are_the_exact_sizes_and_the_tables() {
    let problem = "(declare-sort U 0) (declare-datatype D ((d (s Int)) (e)))
        (declare-const c U) (declare-fun g (Int Bool) Int) (assert (< 0 1))";
    let tables = "(size U 3) (c (@element U 2)) ((g 0 true) (1 true 5) (2 false 6) 7) ((s e) 0)
        ((div 0 0) 4)";
    let cite = |position, premise| {
        let proof = format!("(proved (true) (premise {position} {premise}) (premise 0 false))");
        sat(problem, &format!("{tables} {proof}"))
    };
    let rows = "(ite (and (= n 1) p) 5 (ite (and (= n 2) (not p)) 6 7))";
    let table = format!("(forall ((n Int) (p Bool)) (= (g n p) {rows}))");
    let premises = [
        "false",
        "(@card U 3)",
        "(not (@card U 2))",
        "(= c (@element U 2))",
        &table,
        "true",
        "(forall ((n Int)) (= (div n 0) 4))",
    ];
    for (position, premise) in premises.into_iter().enumerate() {
        assert!(cite(position, premise).is_ok(), "{premise}");
    }
    for position in 0..=premises.len() {
        for forged in ["(< 0 1)", "(@card U 2)", "(forall ((x D)) (= (s x) 0))"] {
            assert_fails(cite(position, forged), "not that term");
        }
    }
}

#[test]
fn an_evaluation_has_no_symmetry() {
    let problem = "(declare-sort U 0) (declare-const a U) (declare-const b U)";
    let tables = "(size U 2) (a (@element U 1)) (b (@element U 1))";
    let with =
        |symmetry| sat(problem, &format!("{tables} (proved (true) {symmetry} (premise 0 false))"));
    assert!(with("").is_ok());
    assert_fails(with("(listing a)"), "there is no symmetry");
    assert_fails(with("(ordering (a b) a)"), "there is no symmetry");
}

#[test]
fn an_evaluation_is_of_formulas_and_ends_in_the_empty_clause() {
    assert_fails(sat("", "(proved (1) (premise 0 false))"), "no formula");
    assert_fails(sat("", "(proved ((< 1 0)) (premise 0 (>= 1 0)))"), "not the empty clause");
    let twice = "(proved (true) (premise 0 false)) ".repeat(2);
    assert_fails(sat("", &twice), "an evaluation that no model needs");
    let open = |writer: &mut Writer, _: &mut Model| {
        writer.evaluations[0].formulas[0] = writer.open_term("(p Bool)", "p").1
    };
    assert_fails(edited("", "(proved (true) (premise 0 false))", open), "has a free variable");
}

#[test]
fn what_is_proved_of_one_model_is_not_known_of_the_next() {
    let law = "(forall ((n Int)) (= (f n) n))";
    let problem = format!("(declare-sort U 0) (declare-sort V 0) {F} (assert {law})");
    let first =
        format!("(model (size U 1) (size V 2) (define f ((n Int)) n) {})", by_premise(law, 5));
    let second = "(model (size U 2) (size V 1) ((f 0) 0))";
    let claim = format!("(minmods ({first} {second}))");
    assert_fails(verify(&problem, &claim), "model 1: the formula at line 1 cannot be evaluated");
}

#[test]
fn a_function_cannot_have_two_tables_that_contradict_each_other() {
    let again = |writer: &mut Writer, model: &mut Model| {
        let (domain, default): (_, Term) = (writer.sort("Int"), writer.term("1"));
        let domain = vec![writer.listed(domain)];
        model.tables.push(Table { op: Op::Function(0), domain, rows: Vec::new(), default });
    };
    let zeros = "(a ((as const (Array Int Int)) 0))";
    assert_fails(edited("(declare-const a (Array Int Int))", zeros, again), "repeats another");
}
