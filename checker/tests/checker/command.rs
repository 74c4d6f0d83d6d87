//! `nocert-check` as a user runs it.

use std::path::Path;
use std::process::{Command, Stdio};

use nocert_certs::Digest;
use nocert_checker::Limits;
use nocert_checker::files::read_problem;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::claims::{NOT_ONE, TWO, minimal, model, rows};
use crate::notation::{assert_fails, certificate};

struct Folder(TempDir);

struct Run {
    code: i32,
    output: String,
    errors: String,
}

impl Folder {
    /// With `sat.smt2` and `unsat.smt2`, and their certificates.
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.add("sat.smt2", TWO, &format!("(sat {} {})", model(2, 0), minimal(1)));
        folder.add("unsat.smt2", "(assert false)", "(unsat (premise 0 false))");
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn add(&self, name: &str, problem: &str, claim: &str) {
        let problem = format!("{problem}\n(check-sat)");
        self.write(name, &problem);
        self.write(&format!("{name}.ncert"), certificate(&problem, &[claim]).encode());
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nocert-check"));
        command.current_dir(self.0.path()).args(args.split_whitespace());
        command
    }

    fn run(&self, args: &str) -> Run {
        let done = self.command(args).output().unwrap();
        let [output, errors] =
            [done.stdout, done.stderr].map(|text| String::from_utf8(text).unwrap());
        Run { code: done.status.code().unwrap(), output, errors }
    }

    fn json(&self, args: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{args} --json")).output).unwrap()
    }

    #[track_caller]
    fn expect(&self, args: &str, code: i32, text: &str) {
        let run = self.run(args);
        let all = run.output + &run.errors;
        assert!(run.code == code && all.contains(text), "{args}: exit code {}: {all}", run.code);
    }
}

#[test]
fn an_auditor_is_told_the_answer_sizes_records_and_digests() {
    let folder = Folder::new();
    let [problem, proof] =
        ["sat.smt2", "sat.smt2.ncert"].map(|name| Digest::of(&folder.read(name)));
    let run = folder.run("sat.smt2");
    let expected = format!(
        "valid: the certificate proves every answer
  query 1 (line 3): sat, with sizes U = 2, proved minimal
  records: 1 equality, 2 logic, 2 size
  theories: equality, logic, quantifiers, size
  sha256: {problem}  sat.smt2
  sha256: {proof}  sat.smt2.ncert\n"
    );
    assert_eq!((run.code, run.output, run.errors), (0, expected, String::new()));
    let mut report = folder.json("sat.smt2");
    assert!(report["seconds"].take().is_number());
    let records = json!({"logic": 2, "equality": 1, "size": 2});
    let theories = ["equality", "logic", "quantifiers", "size"];
    let expected = json!({
        "file": "sat.smt2", "certificate": "sat.smt2.ncert", "valid": true, "status": "passed",
        "message": "sat, with sizes U = 2, proved minimal", "seconds": null,
        "queries": [{"answer": "sat", "sizes": {"U": 2}, "minimal": true, "line": 3, "records": records, "theories": theories}],
        "theories": theories,
        "sha256": {"problem": problem.to_string(), "certificate": proof.to_string()},
    });
    let mut expected = expected;
    (expected["notes"], expected["refused"]) = (serde_json::json!([]), 0.into());
    expected["gaps"] = json!([]);
    assert_eq!(report, expected);
}

#[test]
fn the_report_says_which_claim_was_verified() {
    let folder = Folder::new();
    folder.add(
        "m.smt2",
        TWO,
        &format!("(minmods ({}) (premise 1 (@card U 1)) {NOT_ONE})", model(2, 0)),
    );
    folder.add("a.smt2", TWO, &format!("(arrangements (a b c) {})", rows().join(" ")));
    folder.expect("m.smt2 --require-minimal", 0, "minmods are exactly [U = 2], mincard 2");
    folder.expect("a.smt2", 0, "every arrangement of 3 terms: 3 of 5 sat, not all proved minimal");
    folder.expect("a.smt2", 0, "the terms are [a, b, c]");
    folder.expect("a.smt2 --require-minimal", 1, "not proved minimal");
    let (minmods, table) =
        (folder.json("m.smt2")["queries"][0].take(), folder.json("a.smt2")["queries"][0].take());
    assert_eq!(
        [&minmods["claim"], &minmods["minmods"], &minmods["mincard"]],
        [&json!("minmods"), &json!([[2]]), &json!(2)]
    );
    assert_eq!(table["rows"][4], json!({"answer": "sat", "sizes": {"U": 3}, "minimal": false}));
}

#[test]
fn an_expectation_comes_from_the_flag_or_else_from_the_status() {
    let folder = Folder::new();
    folder.add("stated.smt2", "(set-info :status sat) (assert false)", "(unsat (premise 0 false))");
    folder.add("open.smt2", "(set-info :status unknown)", "(sat (model))");
    folder.add("large.smt2", TWO, &format!("(sat {})", model(3, 0)));
    folder.expect("unsat.smt2 --expect unsat --require-minimal", 0, "valid");
    folder.expect("sat.smt2 --expect unsat", 1, "the answer is sat, but --expect is unsat");
    folder.expect("stated.smt2", 1, "the answer is unsat, but its :status is sat");
    folder.expect("stated.smt2 --expect unsat", 0, "valid");
    folder.expect("open.smt2", 0, "valid");
    folder.expect("large.smt2", 0, "U = 3, not proved minimal");
    folder.expect("large.smt2 --require-minimal", 1, "not proved minimal");
    folder.expect("sat.smt2 --require-minimal", 0, "valid");
}

#[test]
fn an_unknown_never_passes() {
    let folder = Folder::new();
    let script = "(assert false) (check-sat) (check-sat)";
    folder.write("open.smt2", script);
    folder.write(
        "open.smt2.ncert",
        certificate(script, &["(unknown)", "(unsat (premise 0 false))"]).encode(),
    );
    folder.expect("open.smt2 --expect unsat", 3, "incomplete");
    folder.expect("open.smt2 --expect sat", 1, "query 2");
    folder.expect(".", 3, "3 files: 2 passed, 0 failed, 0 errors, 1 unknown");
    folder.expect(".", 3, "; 1 of 4 queries unknown, 0 with a refused command");
    assert_eq!([&folder.json("open.smt2")["valid"], &folder.json(".")["valid"]], [false, false]);
}

#[test]
fn an_unknown_is_allowed_only_on_request_and_excuses_nothing_else() {
    let folder = Folder::new();
    let script = "(check-sat) (check-sat)";
    folder.write("open.smt2", script);
    folder.write("open.smt2.ncert", certificate(script, &["(unknown)", "(sat (model))"]).encode());
    folder.expect(". --allow-unknown", 0, "2 queries, 1 sat, 0 unsat and 1 unknown");
    assert_eq!(folder.json("open.smt2 --allow-unknown")["valid"], false);
    folder.expect("open.smt2 --allow-unknown --expect unsat", 1, "query 2");
    folder.write("open.smt2", format!("{script} ; nocert refused a command here: why"));
    folder.expect("open.smt2 --allow-unknown", 1, "refused a command at line 1");
}

#[test]
fn a_status_is_never_passed_over() {
    let folder = Folder::new();
    for (status, code, text) in [
        ("UNSAT", 1, "its :status is unsat"),
        ("\"unsat\"", 1, "its :status is unsat"),
        ("|unsat|", 1, "its :status is unsat"),
        ("Sat", 0, "valid"),
        ("unsatisfiable", 2, "its :status is `unsatisfiable`; write sat, unsat or unknown"),
    ] {
        folder.add("p.smt2", &format!("(set-info :status {status})"), "(sat (model))");
        folder.expect("p.smt2", code, text);
    }
}

#[test]
fn what_follows_the_last_query_is_told() {
    let folder = Folder::new();
    let end_with =
        |tail: &str| folder.write("unsat.smt2", format!("(assert false)\n(check-sat)\n{tail}"));
    end_with("(assert true)");
    folder.expect("unsat.smt2 --expect unsat", 0, "note: no query follows the assertion at line 3");
    for hidden in ["(check-sat)", "(echo \";\") (check-sat-assuming ())", "] ( (check-sat"] {
        end_with(&format!("(exit) ; \"\n{hidden}"));
        folder.expect("unsat.smt2", 0, "note: the query at line 4 comes after `exit`");
        folder.expect("unsat.smt2 --expect unsat", 1, "the query at line 4 comes after `exit`");
    }
    end_with("(exit) ; (check-sat)\n(echo \"(check-sat)\") |check-sat|");
    assert_eq!(folder.json("unsat.smt2 --expect unsat")["message"], "unsat");
}

#[test]
fn no_certificate_in_a_folder_is_overlooked() {
    let folder = Folder::new();
    folder.write("sat.ncert", folder.read("sat.smt2.ncert"));
    folder.expect(".", 0, "3 files: 3 passed");
    folder.write("a/gone.smt2.ncert", folder.read("sat.smt2.ncert"));
    folder.expect(".", 1, "./a/gone.smt2, the problem of ./a/gone.smt2.ncert, is missing");
    folder.expect("a", 1, "1 file: 0 passed, 1 failed");
    folder.expect("a sat.smt2 a/gone.smt2.ncert", 0, "1 file: 1 passed");
    let codes = [1, 2].map(|part| folder.run(&format!(". --shard {part}/2")).code);
    assert_eq!(codes.iter().sum::<i32>(), 1);
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_an_error_whatever_its_name() {
    for name in ["more", "more.smt2", "more.smt2.ncert"] {
        let folder = Folder::new();
        std::os::unix::fs::symlink("../elsewhere", folder.0.path().join(name)).unwrap();
        let run = folder.run(". --allow-unknown");
        assert!(run.code != 0 && run.output.contains("3 files: 2 passed"), "{}", run.output);
        assert!(name.ends_with("ncert") || run.output.contains("dangling link to ../elsewhere"));
    }
}

#[test]
fn each_mistake_is_named() {
    let folder = Folder::new();
    folder.write("bare.smt2", "(check-sat)");
    folder.write("broken.smt2", "\n(assert q)");
    folder.write("empty.smt2", "");
    folder.write("empty/notes.txt", "");
    folder.write("empty.ncert", "");
    folder.write("renamed", folder.read("sat.smt2.ncert"));
    folder.write("large.smt2", " ".repeat((1 << 20) + 1));
    folder.write("largest.smt2", " ".repeat((1 << 20) - 1) + "q");
    for (args, code, text) in [
        ("sat.smt2 renamed", 0, "valid"),
        ("sat.smt2.ncert", 0, "valid"),
        ("sat.smt2 unsat.smt2.ncert", 1, "rejected: query 1: the certificate is stale"),
        ("bare.smt2", 1, "bare.smt2.ncert is missing"),
        ("sat.smt2 empty.ncert", 1, "is empty"),
        ("sat.smt2 empty/notes.txt", 1, "is empty"),
        ("sat.smt2 absent.ncert", 2, "cannot read absent.ncert"),
        ("absent.smt2", 2, "cannot read absent.smt2"),
        ("sat.smt2.ncert sat.smt2", 2, "swapped"),
        ("renamed sat.smt2", 2, "swapped"),
        ("renamed", 2, "give the problem of renamed before it"),
        ("broken.smt2 renamed", 2, "--> broken.smt2:2:9"),
        ("empty.smt2 renamed", 2, "no `check-sat`"),
        ("empty", 2, "no .smt2 file in empty"),
        ("large.smt2 --max-file-size 1", 2, "--max-file-size"),
        ("largest.smt2 renamed --max-file-size 1", 2, "largest.smt2:1:1048576"),
        ("sat.smt2 --timeout 0", 2, "positive number"),
        ("sat.smt2 --junit sat.smt2", 2, "would overwrite"),
        ("sat.smt2 --junit absent/report.xml", 2, "cannot write"),
        ("sat.smt2 --shard 0/2", 2, "K from 1 to N"),
        ("sat.smt2 --shard 3/2", 2, "K from 1 to N"),
        ("sat.smt2 --timeout nan", 2, "positive number"),
        ("sat.smt2 --timeout 1e300", 0, "valid"),
        ("--help", 0, "Examples:"),
    ] {
        folder.expect(args, code, text);
    }
    for args in ["bare.smt2", "empty", "broken.smt2 renamed", "sat.smt2 unsat.smt2.ncert"] {
        assert_eq!(folder.json(args)["valid"], false);
    }
}

#[test]
fn a_certificate_is_not_read_as_a_problem() {
    let folder = Folder::new();
    let path = folder.0.path().join("sat.smt2.ncert");
    assert_fails(read_problem(&path, &Limits::default()), "is a certificate, not a problem");
}

#[test]
fn every_argument_is_checked_once_and_with_its_own_certificate() {
    let folder = Folder::new();
    folder.write("renamed", folder.read("sat.smt2.ncert"));
    folder.write("bare.smt2", "(check-sat)");
    folder.write("more.ncert/bare.smt2", "(check-sat)");
    for (args, code, text) in [
        ("sat.smt2 bare.smt2", 1, "2 files: 1 passed, 1 failed"),
        ("sat.smt2 more.ncert", 1, "2 files: 1 passed, 1 failed"),
        ("sat.smt2 renamed bare.smt2", 1, "2 files: 1 passed, 1 failed"),
        ("sat.smt2 renamed unsat.smt2 renamed", 1, "2 files: 1 passed, 1 failed"),
        ("sat.smt2 renamed sat.smt2 renamed", 0, "1 file: 1 passed"),
        ("sat.smt2 unsat.smt2.ncert unsat.smt2", 0, "2 files: 2 passed"),
        ("sat.smt2.ncert unsat.smt2.ncert", 0, "2 files: 2 passed"),
        ("more.ncert renamed", 2, "give the problem of renamed before it"),
    ] {
        folder.expect(args, code, text);
    }
    let count = |part| folder.json(&format!("sat.smt2 renamed --shard {part}/2"))["files"].take();
    assert_eq!([1, 2].map(|part| count(part).as_array().unwrap().len()).iter().sum::<usize>(), 1);
}

#[test]
fn the_answers_of_a_script_are_counted() {
    let folder = Folder::new();
    let script = "(check-sat) (check-sat) (assert false) (check-sat)";
    let claims = ["(sat (model))", "(sat (model))", "(unsat (premise 0 false))"];
    folder.write("three.smt2", script);
    folder.write("three.smt2.ncert", certificate(script, &claims).encode());
    folder.expect(".", 0, "three.smt2: 3 queries, 2 sat and 1 unsat\n");
    folder.expect("three.smt2", 0, "query 1 (line 1): sat\n");
}

#[test]
fn a_batch_goes_on_after_a_failure_and_reports_in_order() {
    let folder = Folder::new();
    folder.expect("sat.smt2 sat.smt2.ncert unsat.smt2 unsat.smt2.ncert", 0, "2 files: 2 passed");
    folder.expect("sat.smt2 unsat.smt2 --expect sat", 1, "1 passed, 1 failed");
    folder.write("a/b/missing.smt2", "(check-sat)");
    folder.add("a/broken.smt2", "", "(sat (model))");
    folder.write("a/broken.smt2", "(");
    let run = folder.run(". --jobs 3 --junit report.xml");
    let starts: Vec<&str> =
        run.output.lines().filter_map(|line| line.split_once(": ")).map(|l| l.0).collect();
    let expected = [
        "failed  ./a/b/missing.smt2",
        "error   ./a/broken.smt2",
        "passed  ./sat.smt2",
        "passed  ./unsat.smt2",
        "4 files",
    ];
    assert_eq!((run.code, starts, &run.errors[..]), (1, expected.into(), ""));
    let report = String::from_utf8(folder.read("report.xml")).unwrap();
    assert!(report.contains("tests=\"4\" failures=\"1\" errors=\"1\""), "{report}");
    assert_eq!(
        ["<testcase ", "<failure ", "<error "].map(|tag| report.matches(tag).count()),
        [4, 1, 1]
    );
    assert_eq!(
        folder.json(".")["summary"],
        json!({"passed": 2, "failed": 1, "error": 1, "unknown": 0})
    );
}

#[test]
fn a_run_that_cannot_start_replaces_the_last_report() {
    let folder = Folder::new();
    folder.write("empty/notes.txt", "");
    let report = || String::from_utf8(folder.read("r.xml")).unwrap();
    for (args, cause) in [
        ("empty --junit r.xml", "no .smt2 file"),
        ("sat.smt2.ncert sat.smt2 --junit r.xml", "swapped"),
        (". --junit r.xml --shard 3/2", "K from 1 to N"),
        (". --unheard-of --junit=r.xml", "--unheard-of"),
        ("--junit r.xml", "required"),
    ] {
        folder.expect("sat.smt2 --junit r.xml", 0, "valid");
        folder.expect("--junit r.xml --help", 0, "Examples:");
        assert!(report().contains("errors=\"0\""));
        folder.expect(args, 2, cause);
        assert!(report().contains("errors=\"1\"") && report().contains(cause), "{}", report());
    }
    folder.expect("--junit sat.smt2", 2, "required");
    folder.expect("sat.smt2", 0, "valid");
}

#[test]
fn an_auditor_is_told_of_text_that_a_terminal_would_hide() {
    let folder = Folder::new();
    folder.add("p.smt2", "\t(assert false)\n; \x1b[1A\x1b[2K", "(unsat (premise 0 false))");
    folder.expect("p.smt2", 0, "note: line 2 has a control character");
    folder.add("p.smt2", "(assert false) ; \u{202e}", "(unsat (premise 0 false))");
    folder.expect("p.smt2", 0, "note: line 1 has a control character");
}

#[test]
fn shards_cover_a_folder_once_wherever_it_lies() {
    let folder = Folder::new();
    (0..20).for_each(|n| folder.add(&format!("all/{n}.smt2"), "", "(sat (model))"));
    let shard = |path: &str, part| -> Vec<String> {
        let files = folder.json(&format!("{path} --shard {part}/3"))["files"].take();
        let name = |file: &Value| {
            Path::new(file["file"].as_str().unwrap()).file_name().unwrap().display().to_string()
        };
        files.as_array().unwrap().iter().map(name).collect()
    };
    let shards = [1, 2, 3].map(|part| shard("all", part));
    assert!(shards.iter().all(|shard| !shard.is_empty()));
    let all = shards.concat();
    assert_eq!((all.len(), all.iter().collect::<std::collections::BTreeSet<_>>().len()), (20, 20));
    assert_eq!(shard("./all/../all", 2), shards[1]);
    // Machines that run different releases must still divide a folder in one way.
    assert_eq!(shards[0].join(" ").replace(".smt2", ""), "12 13 17 19 2 4 5 6 7");
}

#[test]
fn names_from_the_input_stay_text() {
    let folder = Folder::new();
    let name = "|<&\"\x1b[2J\u{ffff}|";
    folder.add(
        "x.smt2",
        &format!("(declare-sort {name} 0)"),
        &format!("(sat (model (size {name} 1)))"),
    );
    let run = folder.run("x.smt2 --junit report.xml");
    assert!(run.code == 0 && !run.output.contains('\x1b'));
    let report = String::from_utf8(folder.read("report.xml")).unwrap();
    assert!(report.contains("|&lt;&amp;&quot;\\u{1b}[2J\u{fffd}|"), "{report}");
    assert_eq!(folder.json("x.smt2")["queries"][0]["sizes"][name], 1);
}

#[test]
fn a_check_that_runs_out_of_time_is_unknown() {
    let folder = Folder::new();
    let formula = "(forall ((a U) (b U) (c U)) (or (= a b) (= b c) (distinct a c b) (= a c)))";
    folder.add(
        "slow.smt2",
        &format!("(declare-sort U 0) (assert {formula})"),
        "(sat (model (size U 9999)))",
    );
    folder.expect("slow.smt2 --timeout 0.05", 3, "did not finish in time");
    folder.expect("slow.smt2 --timeout 0.05 --allow-unknown", 3, "did not finish in time");
    folder.expect("slow.smt2 --max-work 1", 2, "--max-work");
    folder.expect("sat.smt2 unsat.smt2.ncert --timeout 600", 1, "stale");
}

#[test]
fn a_closed_pipe_does_not_change_the_exit_code() {
    let folder = Folder::new();
    for (args, code) in [(".", 0), ("sat.smt2 --expect unsat", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(args);
        command.stdout(Stdio::from(writer.try_clone().unwrap())).stderr(Stdio::from(writer));
        assert_eq!(command.status().unwrap().code(), Some(code));
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_once_and_an_endless_file_is_refused() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(".", folder.0.path().join("again")).unwrap();
    folder.expect(".", 0, "2 files");
    folder.expect("sat.smt2 /dev/zero --max-file-size 1", 2, "larger than 1 MiB");
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_an_error() {
    let folder = Folder::new();
    for args in ["sat.smt2", "sat.smt2 --json", ".", ". --json"] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let done = folder.command(args).stdout(full).output().unwrap();
        assert_eq!(done.status.code(), Some(2), "{args}");
    }
}

#[test]
fn a_vacuous_proof_gets_a_note_and_fails_if_a_model_is_required() {
    let folder = Folder::new();
    folder.add(
        "v.smt2",
        "(assert (! false :named bad))\n(assert true)",
        "(unsat (premise 0 false))",
    );
    folder.expect("v.smt2", 0, "query 1 (line 3) is vacuous");
    let query = &folder.json("v.smt2")["queries"][0];
    assert_eq!(
        (&query["vacuous"], &query["core"]),
        (&json!(true), &json!([{"line": 1, "name": "bad"}]))
    );
    folder.expect("v.smt2 --require-nonvacuous", 1, "the proof is vacuous");
    folder.expect("unsat.smt2 --require-nonvacuous", 1, "there is no model of all but the goal");
    folder.add(
        "n.smt2",
        "(assert false)",
        "(explained (unsat (premise 0 false)) (nonvacuous (model)))",
    );
    folder.expect("n.smt2 sat.smt2 --require-nonvacuous", 0, "not vacuous");
}

#[test]
fn an_objective_that_is_not_proved_optimal_fails_if_that_is_required() {
    let folder = Folder::new();
    folder.add("o.smt2", "(maximize (- 2))", "(bounded (sat (model)) (score -2))");
    let objective = &folder.json("o.smt2")["queries"][0]["objectives"][0];
    let found = ["term", "value", "optimal"].map(|field| &objective[field]);
    assert_eq!(found, [&json!("(- 2)"), &json!("-2"), &json!(false)]);
    folder.expect("o.smt2", 0, "not proved optimal");
    folder.expect("o.smt2 --require-minimal", 1, "not proved optimal");
}

#[test]
fn the_model_is_printed_with_the_values_that_are_asked_for() {
    let folder = Folder::new();
    let problem = "(declare-fun f (Int) Int) (declare-const x Int) (check-sat)
        (get-value ((f (+ x 1)) (div x 0))) (assert true) (get-value ((- x)))";
    folder.write("m.smt2", problem);
    let claim = "(sat (model ((f 0) (3 7) 0) (x 2)))";
    folder.write("m.smt2.ncert", certificate(problem, &[claim]).encode());
    for line in
        ["model: (f 3) = 7", "model: x = 2", "value: (f (+ x 1)) = 7", "value: (div x 0) = ?"]
    {
        folder.expect("m.smt2 --model", 0, line);
    }
    assert_eq!(folder.json("m.smt2 --model")["queries"][0]["values"].as_array().unwrap().len(), 2);
    assert!(!folder.run("m.smt2").output.contains("model:"));
}

#[test]
fn a_manifest_pins_every_file_of_a_folder() {
    let folder = Folder::new();
    let add = |name: &str| folder.add(name, "(assert false)", "(unsat (premise 0 false))");
    ["in/b.smt2", "in/a/c.smt2"].into_iter().for_each(add);
    let written = folder.json("in --write-manifest list");
    let line = |name| format!("{}  {name}\n", Digest::of(&folder.read(&format!("in/{name}"))));
    let expected = ["a/c.smt2", "a/c.smt2.ncert", "b.smt2", "b.smt2.ncert"].map(line).concat();
    assert_eq!(String::from_utf8(folder.read("list")).unwrap(), expected);
    let digest = Digest::of(expected.as_bytes()).to_string();
    assert_eq!(written["manifest"], digest);
    folder.expect("in --manifest list", 0, &format!("manifest: {digest}"));

    add("in/extra.smt2");
    folder.expect("in --manifest list", 1, "extra.smt2: it is not in the manifest");
    folder.expect("in --write-manifest longer", 0, "manifest: ");
    for name in ["in/extra.smt2", "in/extra.smt2.ncert"] {
        std::fs::remove_file(folder.0.path().join(name)).unwrap();
    }
    folder.expect("in --manifest longer", 1, "extra.smt2: it is in the manifest, but missing");
    folder.write("in/b.smt2", "; a comment\n(assert false) (check-sat)");
    folder.expect("in --manifest list", 1, "b.smt2: it has changed");

    folder.expect("in --expect sat --write-manifest unwritten", 1, "failed");
    assert!(!folder.0.path().join("unwritten").exists());
    folder.write("broken", "no digest\n");
    folder.expect("in --manifest broken", 2, "broken:1: expected a digest");
    folder.expect("in --manifest absent", 2, "cannot read absent");
    folder.expect("in/b.smt2 --manifest list", 2, "a manifest is of one folder");
}
