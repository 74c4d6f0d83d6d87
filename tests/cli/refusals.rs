//! No response rests on the absence of a command that was refused, or leaves out what it rests on.

use crate::support::Folder;

/// The responses that are no errors.
fn answers(args: &str, script: &str) -> String {
    let out = Folder::new().feed(args, script).out;
    Vec::from_iter(out.lines().filter(|line| !line.starts_with("(error"))).join(" ")
}

#[test]
fn a_refused_command_withholds_answers_for_as_long_as_it_is_in_scope() {
    let both = "(check-sat) (check-sat-assuming (false))";
    let (bad_assertion, bad_name) = ("(assert (mystery 1))", "(define-fun f () Int (mystery 1))");
    let global = "(set-option :global-declarations true)";
    for (script, expected) in [
        (bad_assertion.into(), "unknown unsat"),
        ("(assert-not true)".into(), "unknown unsat"),
        (bad_name.into(), "unknown unknown"),
        ("(declare-const c Mystery)".into(), "unknown unknown"),
        ("(pop 1)".into(), "unknown unknown"),
        (format!("{bad_assertion} (push 1) (pop 1)"), "unknown unsat"),
        (format!("(push 2) {bad_assertion} {bad_name} (pop 1)"), "sat unsat"),
        (format!("{bad_assertion} {bad_name} (reset-assertions)"), "sat unsat"),
        (format!("{global} (push 1) {bad_assertion} (pop 1)"), "sat unsat"),
        (format!("{global} (push 1) {bad_name} (pop 1) (reset-assertions)"), "unknown unknown"),
        (format!("{global} {bad_name} (pop 1) (reset)"), "sat unsat"),
        ("(check-sat-assuming (mystery)) (get-info 7) (set-option)".to_string(), "sat unsat"),
    ] {
        for args in ["-in", "--lang smt2", "solve -"] {
            assert_eq!(answers(args, &format!("{script} {both}")), expected, "{args}: {script}");
        }
    }
}

#[test]
fn the_reason_names_the_refusal() {
    let script = "\n(assert (mystery 1)) (check-sat) (get-info :reason-unknown)";
    for args in ["-in", "solve -"] {
        let reason = answers(args, script);
        assert!(reason.contains("an assertion was refused: line 2 column 10: unknown"), "{reason}");
    }
}

#[test]
fn a_core_for_z3_has_the_assumptions_that_it_needs() {
    let script = "(declare-const a Bool) (declare-const b Bool) (declare-const c Bool)
        (assert (! (or a b) :named either)) (check-sat-assuming ((not a) c (not b))) (get-unsat-core)";
    assert_eq!(answers("-in", script), "unsat (either (not a) (not b))");
    assert_eq!(answers("--lang smt2", script), "unsat (either)");
}
