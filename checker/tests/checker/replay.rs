//! The cover: premises, chains of hints and the empty clause.

use nocert_checker::Finding;

use crate::notation::{SIGNATURE, assert_derives, assert_fails, assert_rejects, verify};

/// Steps 0 to 2 are `p ∨ q`, `¬p ∨ r` and `¬q ∨ r`, each unless its formula is false.
const STEPS: &str = "(conjunction (and (not p) (not q))) (conjunction (and p (not r)))
    (conjunction (and q (not r)))";
const CLAUSE: &str = "r (and (not p) (not q)) (and p (not r)) (and q (not r))";

#[test]
fn a_chain_propagates_its_hints_in_order_to_a_conflict() {
    assert_derives(SIGNATURE, &format!("{STEPS} (chain ({CLAUSE}) 1 2 0)"), CLAUSE);
    assert_derives(SIGNATURE, &format!("{STEPS} (chain ({CLAUSE}) 1 0 2)"), CLAUSE);
    assert_rejects(SIGNATURE, &format!("{STEPS} (chain ({CLAUSE}) 0 1 2)"), "is not unit");
    assert_rejects(SIGNATURE, &format!("{STEPS} (chain ({CLAUSE}) 1 2)"), "without a conflict");
    assert_rejects(SIGNATURE, &format!("{STEPS} (chain ({CLAUSE}) 1 1)"), "without a conflict");
    assert_rejects(SIGNATURE, "(chain ())", "without a conflict");
}

#[test]
fn a_hint_is_an_earlier_step() {
    for hint in [3, 4, u32::MAX] {
        assert_rejects(SIGNATURE, &format!("{STEPS} (chain () {hint})"), "not an earlier step");
    }
}

#[test]
fn what_one_chain_supposes_is_forgotten_in_the_next() {
    let steps = format!("{STEPS} (chain ({CLAUSE}) 1 2 0) (chain () 0)");
    assert_rejects(SIGNATURE, &steps, "is not unit");
}

#[test]
fn a_clause_of_one_literal_holds_from_then_on() {
    let problem = format!("{SIGNATURE} (assert (and p q))");
    let steps = "(premise 0 (and p q)) (conjunct (and p q) p)";
    assert_derives(&problem, &format!("{steps} (chain (p) 1) (chain (p q) 1)"), "p q");
    assert_derives(&problem, &format!("{steps} (chain (p q) 0 1) (chain (p) 1)"), "p");
    assert_rejects(&problem, &format!("{steps} (chain ((not p)) 1)"), "without a conflict");
    assert_rejects(&problem, &format!("{steps} (chain () 0 1 0)"), "without a conflict");
}

#[test]
fn a_chain_derives_formulas() {
    assert_rejects(
        &format!("{SIGNATURE} (assert false)"),
        "(premise 0 false) (chain (a) 0)",
        "no formula",
    );
}

#[test]
fn a_premise_is_the_assertion_at_its_position() {
    let problem = format!("{SIGNATURE} (assert p) (assert q)");
    assert_derives(&problem, "(premise 1 q)", "q");
    for step in ["(premise 0 q)", "(premise 0 (not p))", "(premise 2 q)", "(premise 2 false)"] {
        assert_rejects(&problem, step, "is not that term");
    }
}

#[test]
fn a_refutation_ends_with_the_empty_clause() {
    let problem = "(declare-const p Bool) (assert p) (assert (not p))";
    let start = "(premise 0 p) (premise 1 (not p))";
    assert_eq!(verify(problem, &format!("(unsat {start} (chain () 0))")), Ok(Finding::Unsat));
    assert_eq!(verify("(assert false)", "(unsat (premise 0 false))"), Ok(Finding::Unsat));
    for steps in ["", start, &format!("{start} (chain () 0) (premise 0 p)")] {
        assert_fails(verify(problem, &format!("(unsat {steps})")), "not the empty clause");
    }
}

#[test]
fn a_rejection_names_the_query_the_record_and_the_reason() {
    let claim = "(unsat (iff p q) (farkas 1 (<= x y)))";
    let expected = "query 1: record 1 (arithmetic, farkas): the variables do not cancel";
    assert_fails(verify(SIGNATURE, claim), expected);
}
