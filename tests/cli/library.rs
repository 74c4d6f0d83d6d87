//! The library's interface.

use std::time::Duration;

use nocert::{Answer, Error, Finding, Options, Problem};

use crate::support::{Folder, ROOT, pigeons};

#[test]
fn the_library_and_the_command_make_the_same_certificate() {
    let folder = Folder::new();
    let problem = Problem::from_file(folder.path("examples/swap.smt2")).unwrap();
    let solved = problem.solve(Options::default()).unwrap();
    let [Answer::Unsat, Answer::Sat(model)] = &solved.answers[..] else { panic!("{solved:?}") };
    assert_eq!([model.size("Address"), model.size("Nothing")], [Some(2), None]);
    assert_ne!(model.value("p").unwrap(), model.value("q").unwrap());
    folder.run("solve examples/swap.smt2").shows(&model.to_string());
    assert_eq!(solved.certificate, folder.read("examples/swap.smt2.ncert"));
    assert_eq!(problem.check(&solved.certificate).unwrap()[0].finding, Finding::Unsat);
    assert!(matches!(problem.check(&solved.certificate[1..]), Err(Error::Rejected(_))));
}

#[test]
fn text_that_is_refused_adds_nothing() {
    let mut problem = Problem::new();
    assert!(problem.append("(declare-const p Bool) (assert").is_err());
    assert_eq!(problem.text(), "");
    assert!(matches!(problem.solve(Options::default()), Err(Error::Input(_))));
    problem.append("(declare-const p Bool) (exit)").unwrap();
    assert!(problem.append("(assert p)").is_err());
}

#[test]
fn a_time_out_is_unknown_and_shows_nothing() {
    let problem = Problem::parse(&(pigeons(20) + "(check-sat) (check-sat)")).unwrap();
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(50));
    let solved = problem.solve(options).unwrap();
    assert_eq!(solved.answers, vec![Answer::Unknown("timeout".into()); 2]);
    assert_eq!(problem.check(&solved.certificate).unwrap()[1].finding.answer(), "unknown");
}

#[test]
fn without_default_features_the_library_builds_no_crate_of_the_command_line() {
    let tree = "tree --offline --package nocert --no-default-features --edges normal --prefix none";
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let output = cargo.args(tree.split(' ')).current_dir(ROOT).output().unwrap();
    let crates = String::from_utf8(output.stdout).unwrap();
    assert!(crates.contains("nocert-checker v"), "{crates}");
    for name in ["clap", "layout-rs", "maud", "memory-stats", "serde_json"] {
        assert!(!crates.contains(name), "{crates}");
    }
}
