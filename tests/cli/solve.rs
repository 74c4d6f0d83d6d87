//! The flags and exit codes of `solve` on one file.

use serde_json::json;

use crate::support::{Folder, TWO_APART, pigeons};

#[test]
fn the_certificate_lands_beside_the_problem_and_verifies() {
    let folder = Folder::new();
    folder.run("solve examples/jobs.smt2").exits(0).prints("unsat").says("jobs.smt2.ncert");
    folder.run("check examples/jobs.smt2 --expect unsat").exits(0).shows("valid");
}

#[test]
fn the_same_input_gives_the_same_bytes_with_or_without_verifying() {
    let folder = Folder::new();
    folder.run("solve examples/swap.smt2 a.ncert").exits(0);
    folder.run("solve examples/swap.smt2 --cert b.ncert --no-verify").exits(0).says("not verified");
    assert_eq!(folder.read("a.ncert"), folder.read("b.ncert"));
}

#[test]
fn a_long_proof_is_the_same_with_no_folder_for_temporary_files() {
    let folder = Folder::with(&format!("{} (check-sat)", pigeons(7)));
    folder.run("solve p.smt2 a.ncert --tune early").exits(0).prints("unsat");
    let mut confined = folder.command("solve p.smt2 b.ncert --tune early");
    assert!(confined.env("TMPDIR", folder.path("missing")).output().unwrap().status.success());
    assert!(folder.read("a.ncert").len() > 100_000, "the proof is long");
    assert_eq!(folder.read("a.ncert"), folder.read("b.ncert"));
}

#[test]
fn no_cert_writes_nothing() {
    let folder = Folder::new();
    for flags in ["--no-cert", "--no-cert --no-verify"] {
        let ran = folder.run(&format!("solve examples/jobs.smt2 -q {flags}")).exits(0);
        assert_eq!(ran.prints("unsat").err, "");
    }
    assert!(!folder.path("examples/jobs.smt2.ncert").exists());
}

#[test]
fn an_unmet_expectation_fails_and_the_flag_overrides_the_status() {
    let folder = Folder::with(&format!("(set-info :status unsat) {TWO_APART} (check-sat)"));
    folder.run("solve p.smt2").exits(1).prints("sat").says(":status is unsat");
    folder.run("solve p.smt2 --no-verify").exits(1).says(":status is unsat");
    folder.run("solve p.smt2 --expect sat").exits(0);
    folder.run("solve p.smt2 --expect unsat").exits(1).says("--expect is unsat");
}

#[test]
fn a_model_that_is_not_proved_minimal_says_so() {
    let folder = Folder::new();
    folder.run("solve examples/exams.smt2 --minimal never").exits(0).says("not proved minimal");
    folder.run("check examples/exams.smt2 --require-minimal").exits(1);
    folder.run("solve examples/exams.smt2 --minimal always").exits(0).says("Sitting = 3, proved");
}

#[test]
fn the_json_report_replaces_the_responses() {
    let folder = Folder::new();
    for flags in ["--json --stats", "--json --stats --no-verify"] {
        let report = folder.run(&format!("solve examples/exams.smt2 {flags}")).exits(0).json();
        assert_eq!(report["status"], "passed");
        assert_eq!(report["verified"], !flags.contains("no-verify"));
        assert_eq!(report["queries"][0]["sizes"], json!({"Sitting": 3}));
        assert_eq!(report["queries"][0]["line"], 15);
        assert!(report["statistics"]["conflicts"].is_u64());
    }
}

#[test]
fn a_time_out_is_unknown() {
    let folder = Folder::with(&format!("{}(check-sat)", pigeons(20)));
    folder.run("solve p.smt2 --timeout 0.2").exits(3).prints("unknown").says("timeout");
    assert_ne!(folder.run("check p.smt2").code, 0);
}

#[test]
fn the_memory_limit_is_unknown() {
    let folder = Folder::with(&format!("{}(check-sat)", pigeons(20)));
    folder.run("solve p.smt2 --memory 1").exits(3).prints("unknown").says("memout");
}

#[test]
fn an_error_has_its_place_and_leaves_no_certificate() {
    let folder = Folder::with("(check-sat)\n(assert (and true\n   missing))\n(check-sat)");
    let ran = folder.run("solve p.smt2").exits(2).prints("sat");
    ran.says("unknown symbol `missing`").says("p.smt2:3:4").says("3 |    missing))");
    assert!(!folder.path("p.smt2.ncert").exists());
}

#[test]
fn a_file_that_asks_nothing_is_an_error() {
    Folder::with("").run("solve p.smt2").exits(2).says("p.smt2 is empty");
    Folder::with(TWO_APART).run("solve p.smt2").exits(2).says("(check-sat)");
    Folder::new().run("solve absent.smt2").exits(2).says("cannot read absent.smt2");
}

#[test]
fn help_completions_and_manual_pages_cover_the_subcommands() {
    let folder = Folder::new();
    folder.run("man pages").exits(0);
    for name in ["solve", "check", "show", "minmods", "arrangements", "explain", "witness"] {
        folder.run(&format!("{name} --help")).exits(0).shows(&format!("  nocert {name} "));
        folder.run("completions bash").exits(0).shows(name);
        assert!(folder.path(&format!("pages/nocert-{name}.1")).is_file());
    }
}

#[test]
fn racing_threads_give_one_set_of_responses_and_one_certificate() {
    let folder = Folder::new();
    let problem = "(echo \"start\") (declare-const x Int) (assert (> x 2)) (check-sat)
        (assert (< x 4)) (check-sat) (get-value (x)) (assert (distinct x 3)) (check-sat)";
    folder.write("three.smt2", problem);
    let alone = folder.run("solve three.smt2").exits(0).shows("((x 3))").out;
    folder.run("solve three.smt2 --threads 4").exits(0).prints(alone.trim_end());
    folder.run("check three.smt2").exits(0).shows("query 3");

    folder.write("bad.smt2", "(echo \"start\") (assert y) (check-sat)");
    folder.run("solve bad.smt2 --threads 3").exits(2).shows("start").says("unknown symbol `y`");
    folder.run("solve - --threads 2").exits(2).says("not on `-`");
}

#[test]
fn a_time_limit_stops_every_thread() {
    let folder = Folder::new();
    folder.write("hard.smt2", crate::support::pigeons(20) + "(check-sat)");
    folder.run("solve hard.smt2 --threads 3 --timeout 0.2").exits(3).prints("unknown");
}

#[test]
fn goals_in_a_large_context_are_refuted_in_their_cone() {
    let declared = (0..=100).map(|i| format!("(declare-const s{i} (Set Int))"));
    let facts = (0..100).map(|i| format!("(assert (set.subset s{i} s{}))", i + 1));
    let goals = (0..99).map(|i| {
        let goal = format!("(and (set.member {i} s{i}) (not (set.member {i} s{})))", i + 2);
        format!("(push 1) (assert {goal}) (check-sat) (pop 1)")
    });
    let folder = Folder::new();
    folder.write("goals.smt2", declared.chain(facts).chain(goals).collect::<String>());
    let report =
        folder.run("solve goals.smt2 --json --stats --expect unsat --tune early").exits(0).json();
    assert_eq!(report["techniques"]["cones.enabled"], true);
    assert!(report["statistics"]["goals refuted in their cone"].as_u64().unwrap() > 50);
    folder.run("check goals.smt2 --expect unsat").exits(0);
}
