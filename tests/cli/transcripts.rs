//! Transcripts and their certificates: how they grow, and what is left after a kill or at a limit.

use std::fs;

use nocert_checker::{Certificate, CheckError, Limits, check};

use crate::support::{Folder, Process, TWO_APART, pigeons, transcripts};

/// The transcript of this name and its certificate.
fn pair(folder: &Folder, name: &str) -> [Vec<u8>; 2] {
    [folder.read(name), folder.read(&format!("{name}.ncert"))]
}

/// The answers that the pair verifies, up to a last one that is `unknown`, and whether it is complete.
fn verified(text: &[u8], certificate: &[u8]) -> (Vec<&'static str>, bool) {
    let (text, certificate) = (String::from_utf8_lossy(text), Certificate::decode(certificate));
    let (verdicts, is_complete) = match check(&text, &certificate.unwrap(), Limits::default()) {
        Err(CheckError::Incomplete { verdicts, .. }) => (verdicts, false),
        checked => (checked.unwrap(), true),
    };
    let mut answers: Vec<_> = verdicts.iter().map(|verdict| verdict.finding.answer()).collect();
    let is_open = answers.pop_if(|last| *last == "unknown").is_some();
    (answers, is_complete && !is_open)
}

const CONTEXT: &str =
    "(declare-const |größe| Int) (declare-fun f (Int) Int) (assert (< 0 (f |größe|) 9))\n";

/// The commands and the answer of a query. Every seventh is longer than a page.
fn goal(number: usize) -> (String, &'static str) {
    let padding = if number % 7 == 6 { "; ≥ ≤\n".repeat(500) } else { String::new() };
    let (bound, answer) = if number.is_multiple_of(3) { (5, "sat") } else { (9 + number, "unsat") };
    (format!("(push 1) {padding}(assert (> (f |größe|) {bound})) (check-sat) (pop 1)\n"), answer)
}

#[test]
fn each_of_many_processes_leaves_its_own_pair() {
    let folder = Folder::with(&format!("{TWO_APART} (check-sat)"));
    let kinds = ["-in -smt2", "--lang smt2 --incremental", "solve -"];
    let mut processes: Vec<_> = (0..12).map(|n| Process::start(&folder, kinds[n % 3])).collect();
    for (number, process) in processes.iter_mut().enumerate() {
        process.send(&format!("{CONTEXT}{}", goal(number).0));
    }
    for (number, mut process) in processes.into_iter().enumerate() {
        assert_eq!(process.ask(""), goal(number).1);
        if number % 2 == 0 {
            process.kill()
        } else {
            process.finish()
        };
    }
    for (args, response) in [("p.smt2", "sat"), ("-smt2 p.smt2", "sat"), ("-version", "nocert")] {
        assert!(Process::start(&folder, args).finish()[0].starts_with(response));
    }
    assert!(!folder.path("p.smt2.ncert").exists());
    folder.run("check runs").exits(0).shows("14 files: 14 passed");
}

#[test]
fn the_report_counts_unknown_queries_and_refused_commands() {
    let folder = Folder::new();
    let mut limited = Process::start(&folder, "-in -t:100");
    assert_eq!(limited.ask(&format!("{}(check-sat)", pigeons(20))), "unknown");
    limited.finish();
    let mut refused = Process::start(&folder, "-in");
    assert!(refused.ask("(get-info 7) ").starts_with("(error"));
    assert_eq!(refused.ask("(check-sat)"), "sat");
    refused.kill();
    let ran = folder.run("check runs").exits(3).shows("1 of 2 queries unknown");
    ran.shows("1 with a refused command").shows("refused an option or a request at line 1");
    folder.run("check runs --allow-unknown").exits(0);
}

#[test]
fn a_refusal_is_on_record_before_the_client_hears_of_it() {
    for before in ["(check-sat)", "(echo \"\")"] {
        let folder = Folder::new();
        let mut process = Process::start(&folder, "-in");
        process.ask(before);
        assert!(process.ask("(assert q)").starts_with("(error"));
        process.kill();
        folder.run("check runs").exits(1).shows("refused a command at line 1 (unknown symbol `q`)");
    }
}

#[test]
fn a_query_that_is_killed_is_on_record_as_unknown() {
    let folder = Folder::new();
    let mut process = Process::start(&folder, "-in");
    assert_eq!(process.ask("(check-sat)"), "sat");
    process.send(&format!("{}(check-sat)", pigeons(20)));
    let name = transcripts(&folder).remove(0);
    let is_searching = || {
        let [text, certificate] = pair(&folder, &name);
        text.ends_with(b")\n(check-sat)") && certificate.ends_with(b"I")
    };
    while !is_searching() {
        std::thread::yield_now();
    }
    assert!(process.kill().is_empty());
    folder
        .run(&format!("check {name}"))
        .exits(3)
        .shows("(line 1): sat")
        .shows("before it answered");
    folder.run("check runs --allow-unknown").exits(0);
}

#[test]
fn the_files_grow_by_what_is_new() {
    for args in ["-in", "solve - --transcript runs/t.smt2"] {
        let folder = Folder::new();
        fs::create_dir(folder.path("runs")).unwrap();
        let mut process = Process::start(&folder, args);
        assert_eq!(process.ask(&format!("{CONTEXT}(check-sat)")), "sat");
        let name = transcripts(&folder).remove(0);
        // A file that is written anew takes the place of these, which would then stop growing.
        fs::hard_link(folder.path(&name), folder.path("link")).unwrap();
        fs::hard_link(folder.path(&format!("{name}.ncert")), folder.path("link.ncert")).unwrap();
        let mut before = pair(&folder, "link");
        for (commands, answer) in (0..200).map(goal) {
            assert_eq!(process.ask(&commands), answer);
            let after = pair(&folder, "link");
            for (old, new, most) in [(&before[0], &after[0], 300), (&before[1], &after[1], 1000)] {
                assert!(new.starts_with(old) && new.len() > old.len());
                assert!(new.len() - old.len() < most + commands.len(), "{}", new.len() - old.len());
            }
            before = after;
        }
        process.finish();
        folder.run("check runs").exits(0).shows("201 queries");
    }
}

/// Between two answers the certificate is written, then the text, and then the certificate again.
#[test]
fn every_prefix_of_the_files_verifies_the_answers_given_and_none_passes() {
    for args in ["-in", "solve - --transcript runs/t.smt2"] {
        let folder = Folder::new();
        fs::create_dir(folder.path("runs")).unwrap();
        let mut process = Process::start(&folder, args);
        assert_eq!(process.ask(&format!("{CONTEXT}(check-sat)")), "sat");
        let (name, mut given) = (transcripts(&folder).remove(0), vec!["sat"]);
        for (commands, answer) in (1..4).map(goal) {
            let [old_text, old] = pair(&folder, &name);
            assert_eq!(process.ask(commands.trim_end_matches(" (pop 1)\n")), answer);
            let [text, certificate] = pair(&folder, &name);
            // A mark, and then a frame: its kind, its length, a payload and a checksum.
            let payload = u64::from_le_bytes(*certificate[old.len() + 2..].first_chunk().unwrap());
            let text_comes = old.len() + 10 + payload as usize + 32;
            for end in old.len() + 1..=text_comes {
                assert_eq!(verified(&old_text, &certificate[..end]), (given.clone(), false));
            }
            for end in old_text.len()..text.len() {
                let torn = verified(&text[..end], &certificate[..text_comes]);
                assert_eq!(torn, (given.clone(), false));
            }
            for end in text_comes..certificate.len() - 1 {
                assert_eq!(verified(&text, &certificate[..end]), (given.clone(), false));
            }
            given.push(answer);
            assert_eq!(verified(&text, &certificate), (given.clone(), true));
            assert_eq!(process.ask("(pop 1) (echo \"\")"), "\"\"");
        }
        process.finish();
    }
}

#[test]
fn a_kill_in_the_midst_of_a_dialogue_loses_no_answer() {
    let script: String = (0..100).map(|number| goal(number).0).collect();
    for awaited in (1..60).step_by(3) {
        let folder = Folder::with(&format!("{CONTEXT}{script}"));
        let mut process = Process::start(&folder, "-smt2 p.smt2");
        let mut given: Vec<_> = (0..awaited).map(|_| process.ask("")).collect();
        given.extend(process.kill());
        let [text, certificate] = pair(&folder, &transcripts(&folder)[0]);
        let (answers, is_complete) = verified(&text, &certificate);
        assert_eq!(answers[..given.len()], given);
        assert!(!is_complete || answers.len() == 100);
    }
}

#[test]
fn a_folder_that_cannot_be_made_is_an_error() {
    let folder = Folder::with("(check-sat)");
    folder.write("runs", "a file");
    let output = folder.command("-smt2 p.smt2").env("NOCERT_TRANSCRIPTS", "runs").output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &b""[..]));
    assert!(String::from_utf8(output.stderr).unwrap().contains("NOCERT_TRANSCRIPTS"));
}

#[test]
fn a_run_that_reaches_a_limit_keeps_the_answers_that_it_had() {
    let first = "(check-sat) (check-sat-assuming (false))";
    // The search stops by itself at the pigeons. The reading of the long sum has to be cut off.
    let sum = format!("(declare-const x Int) (assert (< 0 (+ {})))", "(- x) ".repeat(1_000_000));
    for (limit, hard, reason) in
        [("--timeout 2", pigeons(20), "timeout"), ("--memory 60", sum, "memout")]
    {
        let folder = Folder::with(&format!("{first}\n{hard} (check-sat) (check-sat)"));
        folder.run(&format!("solve p.smt2 {limit}")).exits(3).shows("sat\nunsat\nunknown");
        let queries = &folder.run("check p.smt2 --json").exits(3).json()["queries"];
        let answers: Vec<_> = (0..4).map(|at| queries[at]["answer"].as_str().unwrap()).collect();
        assert_eq!(answers, ["sat", "unsat", "unknown", "unknown"]);
        assert_eq!(queries[2]["reason"], reason);
    }
}
