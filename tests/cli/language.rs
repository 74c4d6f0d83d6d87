//! The response to each SMT-LIB command.

use crate::support::{Folder, TWO_APART};

/// Asserts the responses, from a file and from a pipe, and that the certificate verifies.
#[track_caller]
fn responds(script: &str, responses: &[&str]) {
    let (folder, responses) = (Folder::with(script), responses.join("\n"));
    folder.run("solve p.smt2").exits(0).prints(&responses);
    folder.feed("solve -", script).exits(0).prints(&responses);
    folder.run("check p.smt2").exits(0);
}

#[test]
fn push_pop_and_the_resets() {
    responds(
        "(declare-const p Bool) (assert p)
         (push 2) (assert (not p)) (check-sat) (get-info :assertion-stack-levels) (get-assertions)
         (pop 1) (check-sat) (assert false) (check-sat)
         (reset-assertions) (check-sat)
         (reset) (declare-sort p 0) (check-sat) (exit) (check-sat)",
        &["unsat", "(:assertion-stack-levels 2)", "(p\n (not p))", "sat", "unsat", "sat", "sat"],
    );
}

#[test]
fn global_declarations_outlive_their_level() {
    responds(
        "(set-option :global-declarations true) (get-option :global-declarations)
         (push 1) (declare-const p Bool) (pop 1) (assert p) (check-sat) (get-value (p))",
        &["true", "sat", "((p true))"],
    );
}

#[test]
fn print_success_answers_every_silent_command() {
    responds(
        "(set-option :print-success true) (set-logic ALL) (echo \"a \"\"b\"\"\") (check-sat)
         (set-option :print-success false) (push 1)
         (set-option :print-success true) (reset) (push 1)",
        &["success", "success", "\"a \"\"b\"\"\"", "sat", "success", "success"],
    );
}

#[test]
fn unknown_options_are_unsupported_and_the_script_goes_on() {
    responds(
        "(set-option :smt.mbqi false) (get-option :smt.mbqi) (get-info :colour)
         (set-option :regular-output-channel \"out.txt\") (set-option :produce-models 3)
         (set-option :random-seed 7) (get-option :random-seed) (get-info :name) (check-sat)",
        &[
            "unsupported",
            "unsupported",
            "unsupported",
            "unsupported",
            "(error \":produce-models takes true or false\")",
            "7",
            "(:name \"nocert\")",
            "sat",
        ],
    );
}

#[test]
fn values_and_assignments() {
    responds(
        &format!(
            "{TWO_APART} (declare-const p Bool) (assert (! (or (! (= a b) :named same) p) :named |a or|))
             (check-sat) (get-value ((= a b) (ite p (- 1 3) 0) (/ 1 2) (bvadd #x0f #x01))) (get-assignment)"
        ),
        &[
            "sat",
            "(((= a b) false)\n ((ite p (- 1 3) 0) (- 2))\n ((/ 1 2) (/ 1.0 2.0))\n ((bvadd #x0f #x01) #x10))",
            "((same false)\n (|a or| true))",
        ],
    );
}

#[test]
fn cores_hold_only_what_is_used() {
    responds(
        "(declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (declare-const s Bool)
         (assert (! (=> p q) :named rule)) (assert (! (or r s) :named idle))
         (check-sat-assuming (r p (not q))) (get-unsat-core) (get-unsat-assumptions)
         (check-sat-assuming (p))",
        &["unsat", "(rule)", "(p (not q))", "sat"],
    );
}

#[test]
fn a_request_that_cannot_be_met_is_an_error_response_and_no_more() {
    responds(
        "(check-sat) (get-unsat-core) (assert false) (get-value (true)) (check-sat) (get-model)",
        &[
            "sat",
            "(error \"there is no refutation: the last answer is sat\")",
            "(error \"there is no model: no check-sat has followed the last change\")",
            "unsat",
            "(error \"there is no model: the last answer is unsat\")",
        ],
    );
}

#[test]
fn the_definitions_of_a_model_satisfy_the_assertions() {
    let sorts = "(declare-datatype Colour ((red) (green) (blue)))
                 (declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))";
    let functions = "(declare-fun mix (Colour Bool) Colour) (declare-const xs (List Colour))
                     (declare-const s (Set Colour)) (declare-const m (Array Colour Colour))";
    let claim = "(and (distinct (mix red true) (mix red false) (mix blue true))
                      (= xs (cons (select m green) (as nil (List Colour))))
                      (set.member (head xs) s) (not (set.member red s)))";
    let folder =
        Folder::with(&format!("{sorts} {functions} (assert {claim}) (check-sat) (get-model)"));
    let out = folder.run("solve p.smt2").exits(0).out;
    let definitions = out.strip_prefix("sat\n(").unwrap().strip_suffix(")\n").unwrap();
    responds(&format!("{sorts} {definitions} (assert (not {claim})) (check-sat)"), &["unsat"]);
}
