//! The check of a whole run passes only if every goal that the solver was given has a verified answer.

use std::fs;
use std::io::Write;
use std::process::Command;

use crate::support::{Folder, NOCERT, Process, pigeons, transcripts};

/// A goal that is proved, so that only what follows can fail the run.
const PROVED: &str = "(declare-const n Int) (push 1) (assert (> n n)) (check-sat) (pop 1)\n";

/// Gives these bytes to a process that is recorded in `runs`.
fn record(folder: &Folder, args: &str, input: impl AsRef<[u8]>) {
    let mut child = folder.command(args).env("NOCERT_TRANSCRIPTS", "runs").spawn().unwrap();
    // A process may end before it reads.
    child.stdin.take().unwrap().write_all(input.as_ref()).ok();
    child.wait_with_output().unwrap();
}

/// A folder that also has a run that passes.
fn beside_a_good_run() -> Folder {
    let folder = Folder::new();
    record(&folder, "-in", PROVED);
    folder.run("check runs --expect unsat").exits(0);
    folder
}

/// The check of `runs` fails, and gives the cause in each of its reports.
#[track_caller]
fn assert_fails(folder: &Folder, cause: &str) {
    let check = "runs --expect unsat --allow-unknown";
    folder.run(&format!("check {check} --junit report.xml")).exits(1).shows(cause);
    let report = folder.run(&format!("check {check} --json")).exits(1).shows(cause).json();
    assert_eq!(report["status"], "failed");
    folder.run(&format!("show {check} --html page.html")).exits(1);
    for name in ["report.xml", "page.html"] {
        assert!(String::from_utf8(folder.read(name)).unwrap().contains(cause), "{name}");
    }
}

#[test]
fn a_refused_goal_or_premise_fails_the_run() {
    for command in [
        "(check-sat-assuming (m))",
        "(check-sat-using nothing)",
        "(assert (< n m))",
        "(declare-const m Integer)",
        "(define-fun m () Int true)",
        "(pop 7)",
        "(prove (< n 0))",
        "assert",
        "(get-info :name (check-sat))",
        "(set-option :global-declarations yes)",
    ] {
        for args in ["-in", "--lang smt2", "solve -"] {
            let folder = Folder::new();
            record(&folder, args, format!("{PROVED}{command}\n"));
            assert_fails(&folder, "the solver refused a command at line 2");
        }
    }
}

#[test]
fn a_refusal_outlives_the_comment_that_tells_of_it() {
    let folder = Folder::new();
    record(&folder, "-in", format!("{PROVED}(check-sat-assuming (m))"));
    let name = transcripts(&folder).remove(0);
    folder.write(&name, PROVED);
    assert_fails(&folder, "refused a command, stopped early or could not write");
    folder.run("solve runs").exits(2).shows("give --force");
    assert_fails(&folder, "refused a command");
}

#[test]
fn a_refused_option_or_request_is_a_note() {
    let folder = Folder::new();
    record(&folder, "-in", "(set-option) (get-info :version)");
    assert!(transcripts(&folder).is_empty());
    record(&folder, "-in", format!("(set-option) {PROVED}(get-value (m)) (get-info 7)"));
    let passed = folder.run("check runs --expect unsat").exits(0);
    passed.shows("refused an option or a request at line 1").shows("and 2 more");
}

#[test]
fn input_that_cannot_be_read_to_its_end_fails_the_run() {
    for (rest, cause) in [
        (&b"(assert (> n 0)) (check-"[..], "the input ends inside a command"),
        (b"(get-value (n)", "the input ends inside a command"),
        (b"(echo \"next) (check-sat)", "the input ends inside a command"),
        (b"; next\r(assert (> n 0))\n(check-sat)", "a lone carriage return"),
    ] {
        for args in ["-in", "-smt2 p.smt2"] {
            let (folder, input) = (beside_a_good_run(), [PROVED.as_bytes(), rest].concat());
            folder.write("p.smt2", &input);
            record(&folder, args, input);
            assert_fails(&folder, cause);
        }
    }
}

#[test]
fn a_goal_that_is_never_read_fails_the_run() {
    for (args, cause) in [
        ("-smt2 absent.smt2", "cannot read absent.smt2"),
        ("-smt2 examples", "cannot read examples"),
        ("-smt2 odd.smt2", "UTF-16"),
        ("-dimacs -smt2 p.cnf", "nocert reads SMT-LIB"),
    ] {
        let folder = beside_a_good_run();
        folder.write("odd.smt2", b"\xff\xfe(\0\0\xd8");
        record(&folder, args, "");
        assert_fails(&folder, cause);
    }
}

#[test]
fn a_kill_fails_the_run_only_if_input_is_left_to_do() {
    for before in ["", PROVED] {
        for (left, is_lost) in [("", false), ("(pop 0) (exit", true), ("(assert (> n", true)] {
            let folder = beside_a_good_run();
            let mut process = Process::start(&folder, "-in");
            if !before.is_empty() {
                assert_eq!(process.ask(before), "unsat");
            }
            process.ask(&format!("(declare-const p Bool) (assert p) (echo \"\") {left}"));
            process.kill();
            if is_lost {
                assert_fails(&folder, "with input still to do");
            } else {
                let passed = folder.run("check runs --expect unsat").exits(0);
                assert_eq!(
                    passed.out.contains("no query follows the assertion"),
                    !before.is_empty()
                );
            }
        }
    }
}

#[test]
fn a_kill_during_one_query_loses_those_behind_it() {
    let folder = Folder::with(&format!("{PROVED}{}(check-sat) (check-sat)", pigeons(20)));
    let mut process = Process::start(&folder, "-smt2 p.smt2");
    assert_eq!(process.ask(""), "unsat");
    process.kill();
    assert_fails(&folder, "with input still to do");
}

#[test]
fn joined_files_fail_under_an_expectation() {
    let joined = format!("{PROVED}(exit)\n(reset) (check-sat) (exit)");
    for args in ["-in", "-smt2 p.smt2"] {
        let folder = Folder::with(&joined);
        record(&folder, args, &joined);
        assert_fails(&folder, "the query at line 3 comes after `exit`");
    }
    let folder = Folder::with(&joined);
    for args in ["solve p.smt2", "solve -", "-smt2 p.smt2"] {
        let input = if args.ends_with('-') { &joined[..] } else { "" };
        folder.feed(args, input).exits(0);
        folder.feed(&format!("{args} --expect unsat"), input).exits(1).says("after `exit`");
    }
}

#[test]
fn a_transcript_that_is_cut_or_deleted_fails_the_run() {
    let folder = Folder::new();
    record(&folder, "-in", format!("{PROVED}(check-sat)"));
    let name = transcripts(&folder).remove(0);
    folder.write(&name, PROVED);
    assert_fails(&folder, "it lacks query 2");
    record(&folder, "-in", PROVED);
    fs::remove_file(folder.path(&name)).unwrap();
    assert_fails(&folder, "is missing; restore it");
}

/// `ulimit -f` counts blocks of 512 bytes. The padding moves the limit across every kind of byte.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_record_incomplete() {
    for (blocks, padding) in (0..110).map(|padding| (1, padding)).chain([(0, 0)]) {
        let folder = Folder::new();
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -f {blocks}; exec \"$0\" -in"), NOCERT]);
        let mut process = Process::of(&folder, shell);
        process.send(&format!("(declare-const p{} Bool) (assert false)", "x".repeat(padding)));
        let answered = (0..100).take_while(|_| process.try_ask("(check-sat)").is_some()).count();
        process.finish();
        assert!(answered < 100);
        folder.run("check runs --allow-unknown").exits(1);
    }
}

#[test]
fn an_earlier_pair_never_stands_for_a_run_that_dies() {
    let args = "solve - --transcript t.smt2";
    for input in [&b"(check-"[..], b"; a\r(check-sat)\n\n(exit)", b""] {
        let folder = Folder::new();
        folder.feed(args, PROVED).exits(0);
        folder.feed(args, [b"\n", input].concat()).exits(2);
        assert_ne!(folder.run("check t.smt2").code, 0);
    }
    let folder = Folder::new();
    folder.feed(args, PROVED).exits(0);
    let mut process = Process::start(&folder, args);
    process.ask("(echo \"\")");
    process.kill();
    folder.run("check t.smt2").exits(2).says("no `check-sat`");
}

#[test]
fn a_relative_folder_is_the_users_even_if_the_tool_moves_to_the_temporary_one() {
    let folder = Folder::with(PROVED);
    fs::create_dir(folder.path("tmp")).unwrap();
    let mut command = folder.command("-smt2 ../p.smt2");
    command.current_dir(folder.path("tmp")).env("TMPDIR", folder.path("tmp"));
    command.env("PWD", folder.path("")).env("NOCERT_TRANSCRIPTS", "runs").output().unwrap();
    folder.run("check runs --expect unsat").exits(0);
}

#[test]
fn expectations_hold_when_standing_in() {
    let folder = Folder::with("(set-info :status unsat) (check-sat)");
    folder.write("plain.smt2", "(check-sat)");
    folder.write("hard.smt2", format!("{}(check-sat)", pigeons(20)));
    folder.run("-smt2 p.smt2").exits(1).prints("sat").says("its :status is unsat");
    folder.run("--lang smt2 p.smt2").exits(1);
    folder.run("plain.smt2 -T:5 --expect=unsat").exits(1).says("--expect is unsat");
    folder.run("plain.smt2 -T:5 --expect sat").exits(0);
    folder.run("hard.smt2 -t:10").exits(0).prints("unknown");
    folder.run("hard.smt2 -t:10 --expect unsat").exits(3);
    folder.run("plain.smt2 -T:5 --expect=proved").exits(2).says("sat or unsat");
    folder.run("plain.smt2 -T:5 --junit=r.xml").exits(2).says("a flag of `nocert solve`");
}

#[test]
fn the_page_of_a_folder_has_the_gate_of_the_check_and_shows_failures_first() {
    let folder = Folder::new();
    folder.write("all/0.smt2", PROVED);
    folder.write("all/z.smt2", format!("{PROVED}(check-sat)"));
    folder.run("solve all").exits(0);
    for number in 1..1100 {
        folder.write(&format!("all/{number}.smt2"), PROVED);
        folder.write(&format!("all/{number}.smt2.ncert"), folder.read("all/0.smt2.ncert"));
    }
    for (flags, code) in [("", 0), (" --expect unsat --allow-unknown", 1)] {
        folder.run(&format!("show all --html page.html{flags}")).exits(code);
        let page = String::from_utf8(folder.read("page.html")).unwrap();
        assert!(page.find(">z.smt2<").unwrap() < page.find(">0.smt2<").unwrap());
        assert!(page.contains(&format!("nocert-check all{flags}<")));
        assert_eq!(page.contains("Not expected"), code == 1);
    }
    folder.run("show all/z.smt2 --expect unsat").exits(2).says("needs --html");
}
