//! `solve -` as a process that a client talks to.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, TWO_APART};

#[test]
fn each_answer_and_its_certificate_come_before_the_next_command() {
    let folder = Folder::new();
    let mut child = folder.command("solve - --transcript t.smt2").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (commands, answer) in [(TWO_APART, "sat"), ("(assert (= a b))", "unsat")] {
        write!(input, "{commands} (check-sat)").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), answer);
    }
    child.kill().unwrap();
    child.wait().unwrap();
    folder.run("check t.smt2").exits(0).shows("query 2 (line 1): unsat");
}

#[test]
fn a_bad_command_changes_nothing_and_stays_out_of_the_transcript() {
    let folder = Folder::new();
    let dialogue = format!(
        "{TWO_APART} (push 1)
(assert (and (! false :named no) a)) (assert no)
) stray words ; (
(declare-const “c” U) (pop 1)
(check-sat) (get-value ((let ((x a)) (f x)))) (get-value (x)) (get-value ((= a b)))
(declare-const |)(\"| Bool) (echo \"|;)\") (assert (= a b)) (check-sat) (assert (or"
    );
    let ran = folder.feed("solve - --transcript t.smt2", dialogue).exits(2).says("8 commands");
    let responses: Vec<_> = ran.out.lines().map(|line| line.split(':').next().unwrap()).collect();
    let error = |line, column| format!("(error \"line {line} column {column}");
    let expected = [
        &error(2, 10),
        &error(2, 46),
        &error(3, 1),
        &error(3, 3),
        &error(4, 16),
        "sat",
        &error(5, 39),
        &error(5, 59),
        "(((= a b) false))",
        "\"|;)\"",
        "unsat",
        &error(6, 70),
    ];
    assert_eq!(responses, expected);
    let failed = folder.run("check t.smt2").exits(1).shows("query 2 (line 6): unsat");
    failed.says("refused a command at line 2");
}

#[test]
fn the_files_are_complete_when_a_query_that_seemed_to_wait_never_comes() {
    let folder = Folder::new();
    let dialogue = "(check-sat) (assert false) (check-sat) (exit) (check-sat)";
    folder.feed("solve - --transcript t.smt2", dialogue).exits(0).prints("sat\nunsat");
    folder.run("check t.smt2").exits(0).shows("query 2 (line 1): unsat");
}

#[test]
fn no_query_meets_no_expectation() {
    let folder = Folder::new();
    folder.feed("solve -", "(exit)").exits(0);
    folder.feed("solve - --expect unsat", "(exit)").exits(2).says("asks nothing");
    folder.run("solve -").exits(2).says("standard input is empty");
}
