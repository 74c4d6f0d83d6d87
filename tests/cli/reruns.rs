//! What a run leaves behind: never less proved than it found, and no draft or process.

use std::fs;

use crate::support::{Folder, Process, TWO_APART, pigeons};

#[test]
fn a_run_at_a_limit_keeps_the_proof_that_it_found_unless_it_is_forced() {
    let folder = Folder::with(&format!("{}(check-sat)", pigeons(7)));
    folder.run("solve p.smt2").exits(0);
    let proof = folder.read("p.smt2.ncert");
    let hurried = "solve p.smt2 --timeout 0.000001";
    folder.run(hurried).exits(3).says("keeps 1 better answer of an earlier run");
    assert_eq!(folder.read("p.smt2.ncert"), proof);
    folder.run(&format!("{hurried} --force")).exits(3);
    folder.run("check p.smt2").exits(3);
}

#[test]
fn a_proof_of_minimality_is_kept_too() {
    let folder = Folder::with(&format!("{TWO_APART} (check-sat)"));
    folder.run("solve p.smt2").exits(0);
    folder.run("solve p.smt2 --minimal never").exits(0).says("keeps 1 better answer");
    folder.run("check p.smt2 --require-minimal").exits(0);
    folder.run("solve p.smt2 --minimal never --force").exits(0);
    folder.run("check p.smt2 --require-minimal").exits(1);
}

#[test]
fn a_proof_that_a_goal_is_not_vacuous_is_kept_too() {
    let folder = Folder::with(&format!("{TWO_APART} (check-sat-assuming ((= a b)))"));
    folder.run("solve p.smt2 --nonvacuous").exits(0);
    folder.run("solve p.smt2").exits(0).says("keeps 1 better answer");
    folder.run("check p.smt2 --require-nonvacuous").exits(0);
    folder.run("solve p.smt2 --force").exits(0);
    folder.run("check p.smt2 --require-nonvacuous").exits(1);
}

#[test]
fn the_better_answers_of_two_runs_are_joined_with_the_steps_that_they_share() {
    let context = format!(
        "{TWO_APART} (declare-const p Bool) (declare-const q Bool) (declare-fun f (U) U)
        (assert (= (f a) a)) (assert (or p q)) (assert (=> q (= (f (f a)) b)))"
    );
    let round =
        "(check-sat) (check-sat-assuming ((not p))) (push 1) (assert q) (check-sat) (pop 1)";
    let folder = Folder::with(&format!("{context} {round} {round}"));
    folder.run("solve p.smt2").exits(0);
    folder.write("p.smt2", format!("{context} {round} {round} {round}"));
    folder.run("solve p.smt2 --minimal never").exits(0).says("keeps 2 better answers");
    let queries = folder.run("check p.smt2 --json").exits(0).json()["queries"].take();
    assert_eq!([0, 3, 6].map(|at| queries[at]["minimal"] == true), [true, true, false]);
}

#[test]
fn an_answer_that_does_not_verify_is_not_kept() {
    let folder = Folder::with("(declare-const p Bool) (assert p) (check-sat)");
    folder.run("solve p.smt2").exits(0);
    let mut forged = nocert_certs::Certificate::decode(&folder.read("p.smt2.ncert")).unwrap();
    forged.entries[0].claim = nocert_certs::Claim::Unsat(Default::default());
    folder.write("p.smt2.ncert", forged.encode());
    folder.run("solve p.smt2 --timeout 0.000001");
    assert!([0, 3].contains(&folder.run("check p.smt2").code));
}

#[test]
fn a_kill_leaves_no_draft() {
    let folder = Folder::new();
    folder.write("only/p.smt2", format!("(check-sat) {}(check-sat)", pigeons(20)));
    let mut process = Process::start(&folder, "solve only/p.smt2");
    assert_eq!(process.ask(""), "sat");
    process.kill();
    assert_eq!(fs::read_dir(folder.path("only")).unwrap().count(), 1);
}

/// The child waits to read a named pipe, so a write to that fails only once the child has gone.
#[cfg(unix)]
#[test]
fn a_batch_that_is_killed_takes_its_children_with_it() {
    use std::io::Write;

    let folder = Folder::new();
    fs::create_dir(folder.path("only")).unwrap();
    let path = folder.path("only/p.smt2");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    let batch = Process::start(&folder, "solve only");
    let mut pipe = fs::File::options().write(true).open(path).unwrap();
    batch.kill();
    let is_read = |_: &u32| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        pipe.write_all(b" ").is_ok()
    };
    assert!((0..6000).take_while(is_read).count() < 6000, "the child still reads");
}
