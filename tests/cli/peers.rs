//! Standing in for z3 and cvc5: their command lines, and the responses that their clients expect.

use crate::support::{Folder, TWO_APART, pigeons};

const Z3: &str = "-in -smt2";
const CVC5: &str = "-q --lang smt2 --incremental";
const TWO_QUERIES: &str =
    "(set-logic ALL) (declare-const p Bool) (check-sat) (assert (distinct p p)) (check-sat)";

fn names(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_file_alone_is_solved() {
    let folder = Folder::with(TWO_QUERIES);
    folder.run("p.smt2").exits(0).prints("sat\nunsat").says("p.smt2.ncert");
    folder.run("check p.smt2").exits(0);
    folder.run("--expect sat p.smt2").exits(1);
    folder.run("absent.smt2").exits(2).says("cannot read absent.smt2");
    folder.run("slove").exits(2).says("solve");
}

#[test]
fn the_command_lines_of_the_peers_work_and_write_nothing() {
    let folder = Folder::with(TWO_QUERIES);
    for flags in [
        "-smt2",
        "-smt2 -T:50 sat.random_seed=42 nlsat.randomize=false smt.random_seed=42 -st",
        "-t:50000 -memory:4000 -v:0 -nw",
        "AUTO_CONFIG=false rlimit=1000 timeout=50000",
        "--lang=smtlib2.6 --finite-model-find",
        "--stats --tlimit=50000 --lang=smt2",
        "--tlimit-per 50000 --seed 3 --produce-models --strings-exp",
        "-L smt2 -i -m",
        CVC5,
    ] {
        let ran = folder.run(&format!("{flags} p.smt2")).exits(0).prints("sat\nunsat");
        assert_eq!(ran.err, "");
        folder.feed(flags, TWO_QUERIES).exits(0).prints("sat\nunsat");
    }
    folder.feed(Z3, TWO_QUERIES).exits(0).prints("sat\nunsat");
    folder.run("-smt2 -file:p.smt2").exits(0).prints("sat\nunsat");
    assert_eq!(names(&folder), ["examples", "p.smt2"]);
}

#[test]
fn a_command_line_that_cannot_be_followed_is_an_error() {
    let folder = Folder::with(TWO_QUERIES);
    folder.run("-smt2 -T:soon p.smt2").exits(2).says("takes a number");
    folder.run("--lang sygus p.smt2").exits(2).says("reads SMT-LIB");
    folder.run("-in -dimacs").exits(2).says("reads SMT-LIB");
    folder.run("--incremental --tlimit").exits(2).says("needs a value");
    folder.run("-smt2 p.smt2 p.smt2").exits(2).says("one problem");
    folder.run("-smt2 absent.smt2").exits(2).says("cannot read absent.smt2");
}

#[cfg(unix)]
#[test]
fn a_link_gives_the_dialect_and_never_the_name() {
    let folder = Folder::with(&format!("{TWO_APART} (get-info :name) (check-sat) (get-model)"));
    for (name, element) in [("z3", "U!val!1"), ("cvc5", "(as @U_1 U)")] {
        std::os::unix::fs::symlink(crate::support::NOCERT, folder.path(name)).unwrap();
        let printed = |argument| {
            let mut link = std::process::Command::new(folder.path(name));
            let output = link.arg(argument).current_dir(folder.path("")).output().unwrap();
            String::from_utf8(output.stdout).unwrap()
        };
        let answers = printed("p.smt2");
        assert!(answers.starts_with("(:name \"nocert\")\nsat\n") && answers.contains(element));
        for flag in ["--version", "-version"] {
            assert_eq!(printed(flag), concat!("nocert ", env!("CARGO_PKG_VERSION"), "\n"));
        }
        assert!(printed("--help").starts_with("This is nocert"));
    }
    assert_eq!(names(&folder), ["cvc5", "examples", "p.smt2", "z3"]);
}

#[test]
fn options_that_cannot_change_an_answer_pass_in_silence() {
    let script = "(set-option :smt.mbqi false) (set-option :RESTART_FACTOR |1.5|) (set-option :rlimit 9)
                  (set-option :diagnostic-output-channel \"log\") (set-option :pp.bv_literals false) (check-sat)";
    let folder = Folder::new();
    for flags in [Z3, CVC5] {
        folder.feed(flags, script).exits(0).prints("sat");
    }
    folder.feed(Z3, "(get-info :rlimit)").exits(0).prints("(:rlimit 0)");
    folder.feed("solve -", script).exits(0).prints(&("unsupported\n".repeat(5) + "sat"));
}

#[test]
fn options_on_the_command_line_take_effect() {
    let folder = Folder::new();
    for flags in ["-in smtlib2_compliant=true", "--incremental --print-success"] {
        folder.feed(flags, "(push 1) (check-sat)").prints("success\nsat");
    }
    for flags in ["-in -model", "--incremental --dump-models"] {
        let script = "(declare-const p Bool) (assert p) (check-sat)";
        folder.feed(flags, script).prints("sat\n(\n  (define-fun p () Bool true)\n)");
    }
    let script = "(push 1) (declare-const p Bool) (pop 1) (assert p) (check-sat)";
    folder.feed("--incremental --global-declarations", script).exits(0).prints("sat");
}

#[test]
fn a_limit_for_each_query_ends_that_query_alone() {
    let hard = format!("(push 1) {} (check-sat) (get-info :reason-unknown) (pop 1)", pigeons(20));
    for (flags, option, reason) in [
        (Z3, "(set-option :timeout 200)", "\"timeout\""),
        (Z3, "(set-option :SOFT_TIMEOUT 200)", "\"timeout\""),
        ("-in -t:200", "", "\"timeout\""),
        ("-in timeout=200", "", "\"timeout\""),
        (CVC5, "(set-option :tlimit-per 200)", "timeout"),
        ("--incremental --tlimit-per=200", "", "timeout"),
    ] {
        let script = format!("{option} {hard} (set-option :timeout 0) (check-sat)");
        let ran = Folder::new().feed(flags, script).exits(0);
        ran.prints(&format!("unknown\n(:reason-unknown {reason})\nsat"));
    }
}

#[test]
fn a_limit_for_the_whole_run_ends_the_search() {
    let folder = Folder::with(&format!("{} (check-sat)", pigeons(20)));
    for flags in ["-smt2 -T:1", "--lang=smt2 --tlimit=200", "-smt2 -memory:1"] {
        folder.run(&format!("{flags} p.smt2")).prints("unknown");
    }
}

#[test]
fn models_have_the_layout_of_the_peer() {
    let script = format!(
        "{TWO_APART} (declare-fun f (U) Int) (assert (< (f a) (f b))) (check-sat) (get-model)"
    );
    let folder = Folder::new();
    let z3 = folder.feed(Z3, &script).exits(0).shows("(declare-fun U!val!1 () U)");
    let z3 = z3.shows("(forall ((x U)) (or (= x U!val!0) (= x U!val!1)))").shows("f ((x!0 U)) Int");
    let cvc5 = folder.feed(CVC5, &script).exits(0).shows("; cardinality of U is 2");
    let cvc5 = cvc5.shows("; rep: (as @U_1 U)").shows("f ((_arg_1 U)) Int");
    assert!(!z3.out.contains('?') && !cvc5.out.contains('?'));
    for option in [":model.v2", ":MODEL_V2"] {
        let ran = folder.feed(Z3, format!("(set-option {option} true) {script}"));
        ran.shows("a -> U!val!").shows("f -> {\n").shows("  else -> ");
    }
}

#[test]
fn z3_reads_its_own_elements_and_evaluates() {
    let script =
        "(check-sat) (get-value ((= U!val!0 U!val!1))) (eval (distinct a b) :completion true)";
    let ran = Folder::new().feed(Z3, format!("{TWO_APART} {script}"));
    ran.exits(0).prints("sat\n(((= U!val!0 U!val!1) false))\ntrue");
}

/// pySMT opens each dialogue with this option, and cannot read the name of a sort in a value.
#[test]
fn a_client_that_reads_diagnostics_with_the_responses_gets_bare_elements() {
    let script = "(set-option :diagnostic-output-channel \"stdout\") (declare-sort U 0)
                  (declare-const a U) (check-sat) (get-value (a))";
    for flags in [Z3, CVC5, "solve -"] {
        Folder::new().feed(flags, script).exits(0).prints("sat\n((a U!val!0))");
    }
}

#[test]
fn a_goal_that_triggers_do_not_prove_has_labels_all_the_same() {
    let goal = "(declare-fun f (Int) Int) (declare-const x Int)
        (assert (forall ((i Int)) (! (> (f i) (f (- (* 2 i) 1))) :pattern ((f (+ i 9) )))))
        (assert (not (! (forall ((k Int)) (> k x)) :lblneg @1)))
        (check-sat) (get-info :reason-unknown) (labels)";
    for option in [":smt.mbqi", ":MBQI"] {
        let ran = Folder::new().feed(Z3, format!("(set-option {option} false) {goal}")).exits(0);
        ran.shows("unknown\n(:reason-unknown \"(incomplete").shows("\n(labels @1)");
    }
}

#[test]
fn a_goal_about_products_that_is_given_up_has_its_label() {
    let goal = "(declare-const x Real) (declare-const ok Bool)
        (assert (not (and (! (or ok (distinct (* x x) 2.0)) :lblneg @1) (! (>= (* x x) 0.0) :lblneg @2))))
        (check-sat) (get-info :reason-unknown) (labels)";
    let ran = Folder::new().feed(Z3, goal).exits(0);
    ran.shows("unknown\n(:reason-unknown \"(incomplete").shows("\n(labels @1)");
}

#[test]
fn a_query_that_runs_out_of_time_has_no_labels() {
    let ran = Folder::new().feed("-in -t:100", format!("{} (check-sat) (labels)", pigeons(20)));
    ran.exits(0).prints("unknown\n(labels)");
}

#[test]
fn a_refused_command_is_an_error_and_the_dialogue_goes_on() {
    let ran = Folder::new().feed(Z3, "(assert q)\n(check-sat)").exits(1);
    ran.prints("(error \"line 1 column 9: unknown symbol `q`\")\nunknown");
}
