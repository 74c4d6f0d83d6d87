//! `solve` on folders and several files.

use crate::support::{Folder, pigeons};

#[test]
fn every_example_is_solved_and_verified() {
    let folder = Folder::new();
    folder.run("solve examples --minimal always").exits(0).shows("0 failed, 0 errors, 0 unknown");
    folder.run("check examples --require-minimal").exits(0);
}

#[test]
fn only_files_without_a_valid_certificate_are_solved_again() {
    let folder = Folder::new();
    let skipped = |flags: &str| {
        let report = folder.run(&format!("solve set --json{flags}")).exits(0).json();
        report["files"]
            .as_array()
            .unwrap()
            .iter()
            .map(|file| file["skipped"] == true)
            .collect::<Vec<_>>()
    };
    for name in ["a", "b", "deep/c"] {
        folder.write(&format!("set/{name}.smt2"), "(declare-sort U 0) (check-sat)");
    }
    assert_eq!(skipped(" --minimal never"), [false; 3]);
    assert_eq!(skipped(""), [true; 3]);
    assert_eq!(skipped(" --minimal always"), [false; 3]);
    folder.write("set/a.smt2", "(assert false) (check-sat)");
    folder.write("set/b.smt2.ncert", "damaged");
    assert_eq!(skipped(""), [false, false, true]);
    assert_eq!(skipped(" --force"), [false; 3]);
    folder.run("solve set --expect unsat").exits(1).shows("1 passed, 2 failed");
}

#[test]
fn a_batch_goes_on_after_each_kind_of_failure() {
    let folder = Folder::new();
    folder.write("set/1.smt2", "(assert nothing)");
    folder.write("set/2.smt2", "(set-info :status unsat) (check-sat)");
    folder.write("set/3.smt2", pigeons(20) + "(check-sat)");
    folder.write("set/4.smt2", "(check-sat)");
    let ran = folder.run("solve set --timeout 1 --jobs 2 --junit r.xml").exits(1);
    ran.shows("unknown symbol `nothing`").shows("4 files: 1 passed, 1 failed, 1 error, 1 unknown");
    let report = String::from_utf8(folder.read("r.xml")).unwrap();
    assert!(report.contains("tests=\"4\" failures=\"2\" errors=\"1\""), "{report}");
}

#[test]
fn the_shards_together_cover_the_folder_once() {
    let folder = Folder::new();
    let files = |args: &str| folder.run(args).exits(0).json()["files"].as_array().unwrap().len();
    let solved: usize =
        (1..=3).map(|k| files(&format!("solve examples --json --shard {k}/3"))).sum();
    assert_eq!(solved, files("check examples --json"));
}

#[test]
fn flags_reach_each_file() {
    let folder = Folder::new();
    let both = "solve examples/jobs.smt2 examples/swap.smt2";
    folder.run(&format!("{both} --max-nesting 2")).exits(2).shows("2 errors");
    folder.run(&format!("{both} --no-cert --stats")).exits(0).says("conflicts");
    folder.run("check examples/jobs.smt2").exits(1).says("missing");
    folder.run(&format!("{both} --cert c.ncert")).exits(2).says("one problem");
}

#[test]
fn a_folder_without_problems_is_an_error() {
    let folder = Folder::new();
    folder.write("set/notes.txt", "");
    folder.run("solve set").exits(2).says("no .smt2 file");
    assert_eq!(folder.run("solve set --json").exits(2).json()["status"], "error");
}

#[test]
fn a_batch_that_cannot_start_replaces_the_last_report() {
    let folder = Folder::with("(check-sat)");
    folder.write("set/notes.txt", "");
    let report = || String::from_utf8(folder.read("r.xml")).unwrap();
    for (args, cause) in [
        ("solve set", "no .smt2 file"),
        ("solve examples --cert c.ncert", "one problem"),
        ("solve p.smt2 --cert absent/c.ncert", "does not exist"),
        ("solve examples --timeout never", "positive number"),
        ("check set", "no .smt2 file"),
        ("check examples --shard 0/1", "K from 1 to N"),
    ] {
        folder.run("solve p.smt2 --junit r.xml").exits(0);
        assert!(report().contains("errors=\"0\""));
        folder.run(&format!("{args} --junit r.xml")).exits(2).says(cause);
        assert!(report().contains("errors=\"1\"") && report().contains(cause), "{}", report());
    }
}
