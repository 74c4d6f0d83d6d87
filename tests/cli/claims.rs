//! `minmods` and `arrangements`.

use serde_json::json;

use crate::support::{Folder, TWO_APART};

#[test]
fn minmods_lists_every_vector_and_writes_a_certificate_only_if_asked() {
    let folder = Folder::new();
    let report = folder.run("minmods examples/shifts.smt2 --json").exits(0).json();
    assert_eq!(report["sorts"], json!(["Person", "Shift"]));
    assert_eq!(report["minmods"], json!([[1, 4], [2, 2], [4, 1]]));
    assert_eq!(report["mincard"], 2);
    assert!(!folder.path("examples/shifts.smt2.ncert").exists());
    folder.run("minmods examples/shifts.smt2 --cert m.ncert").exits(0).shows("mincard 2");
    folder.run("check examples/shifts.smt2 m.ncert").exits(0).shows("minmods");
    folder.run("show m.ncert").exits(0).shows("Model with sizes Person = 4, Shift = 1");
}

#[test]
fn minmods_without_a_model_or_a_sort() {
    Folder::new().run("minmods examples/jobs.smt2").exits(0).shows("unsat: there is no model");
    Folder::with("(check-sat)").run("minmods p.smt2").exits(0).shows("sat: no sort is declared");
}

#[test]
fn each_arrangement_has_its_own_smallest_size() {
    let folder = Folder::with(&format!("{TWO_APART} (declare-const |c,d| U) (check-sat) (reset)"));
    let args = "arrangements p.smt2 --terms a,b,|c,d| --json --cert t.ncert";
    let report = folder.run(args).exits(0).json();
    let rows = report["rows"].as_array().unwrap();
    let row = |classes| rows.iter().find(|row| row["classes"] == classes).unwrap();
    assert_eq!(rows.len(), 5);
    assert_eq!(row(json!([["a", "b"], ["|c,d|"]]))["answer"], "unsat");
    assert_eq!(row(json!([["a", "|c,d|"], ["b"]]))["sizes"], json!({"U": 2}));
    assert_eq!(row(json!([["a"], ["b"], ["|c,d|"]]))["sizes"], json!({"U": 3}));
    folder.run("check p.smt2 t.ncert").exits(0).shows("3 of 5 sat");
    folder
        .run("show t.ncert --problem p.smt2")
        .exits(0)
        .shows("{a} {b} {|c,d|}: sat, with sizes U = 3");
}

#[test]
fn a_long_table_is_refused_with_its_length() {
    let folder = Folder::new();
    folder.run("arrangements examples/exams.smt2 --max-rows 51").exits(2).says("52");
    folder.run("arrangements examples/exams.smt2 --max-rows 52").exits(0).shows("52 arrangements");
}

#[test]
fn bad_terms_and_a_second_query_are_refused() {
    let folder = Folder::new();
    folder.run("arrangements examples/queue.smt2 --terms x,w").exits(2).says("unknown symbol `w`");
    folder.run("minmods examples/swap.smt2").exits(2).says("one query").says("swap.smt2:19:1");
}
