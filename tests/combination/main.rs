//! Equality, sizes and the structures, alone and combined, against brute force and the papers.

mod bulk;
mod clauses;
#[path = "../common/mod.rs"]
mod common;
mod definitions;
mod formulas;
mod methods;
mod oracle;
mod papers;
mod random;
mod scale;
mod steps;
mod tables;
mod trees;

use std::process::Command;

use nocert::{Answer, Method, Minimal, Options, Problem};

const LIST: &str =
    "(declare-datatypes ((List 1)) ((par (T) ((nil) (cons (car T) (cdr (List T)))))))";

const METHODS: [Method; 4] = [Method::NelsonOppen, Method::Polite, Method::Shiny, Method::Finite];

fn answers(script: &str, method: Method) -> Result<Vec<Answer>, nocert::Error> {
    let mut options = Options::default();
    (options.method, options.minimal) = (method, Minimal::Always);
    options.timeout = Some(std::time::Duration::from_secs(120));
    Ok(common::solve(&Problem::parse(script)?, options)?.answers)
}

/// The sizes of a model that is proved smallest, or `None` for `unsat`.
fn sizes(answer: &Answer, sorts: &[&str]) -> Option<Vec<u32>> {
    match answer {
        Answer::Sat(model) => {
            assert!(model.is_minimal());
            Some(sorts.iter().map(|sort| model.size(sort).unwrap()).collect())
        }
        Answer::Unsat => None,
        other => panic!("{other:?}"),
    }
}

/// mincard of `U`, or `None` for `unsat`.
fn mincard(assertions: &str) -> Option<u32> {
    let script = format!("(declare-sort U 0) {assertions} (check-sat)");
    sizes(&answers(&script, Method::Auto).unwrap()[0], &["U"]).map(|sizes| sizes[0])
}

/// Declares constants with these names.
fn constants(sort: &str, names: &str) -> String {
    names.split_whitespace().map(|name| format!("(declare-const {name} {sort})")).collect()
}

/// `x0 x1 …`
fn numbered(name: &str, count: usize) -> String {
    (0..count).map(|n| format!("{name}{n} ")).collect()
}

/// Runs a subcommand on the script. Returns its exit code, and all that it prints.
fn run(subcommand: &str, script: &str, flags: &[&str]) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("problem.smt2"), script).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_nocert"));
    let output = command
        .current_dir(&folder)
        .args([subcommand, "problem.smt2"])
        .args(flags)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

/// What `solve --json --stats` reports of a method, which takes the first model.
fn report(script: &str, method: &str) -> serde_json::Value {
    let flags = ["--json", "--stats", "--no-cert", "--minimal=never", "--method", method];
    let (_, output) = run("solve", script, &flags);
    serde_json::from_str(&output).unwrap_or_else(|_| panic!("{output}"))
}

fn minmods(script: &str) -> Vec<Vec<u32>> {
    let (code, output) = run("minmods", script, &["--json"]);
    assert_eq!(code, 0, "{output}");
    let report: serde_json::Value = serde_json::from_str(&output).unwrap();
    serde_json::from_value(report["minmods"].clone()).unwrap()
}
