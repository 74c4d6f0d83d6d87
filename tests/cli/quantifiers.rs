//! Quantifiers that nest very deep, and the list of those that are instantiated most.

use serde_json::json;

use crate::support::Folder;

const SIGNATURE: &str =
    "(declare-sort U 0) (declare-const a U) (declare-fun p (U) Bool) (declare-fun r (U U) Bool)\n";

/// Assertions with a model, each with one that contradicts it.
fn nests(depth: usize) -> [(String, &'static str); 3] {
    let nest = |open: &dyn Fn(usize) -> String, core: &str, close: &str| {
        let opened: String = (0..depth).map(open).collect();
        format!("(assert {opened}{core}{})\n", close.repeat(depth))
    };
    let ends = format!("(r x0 x{})", depth - 1);
    [
        (nest(&|n| format!("(forall ((x{n} U)) "), &ends, ")"), "(not (r a a))"),
        (
            nest(&|n| format!("(exists ((x{n} U)) "), &ends, ")"),
            "(forall ((x U) (y U)) (not (r x y)))",
        ),
        (nest(&|n| format!("(forall ((x{n} U)) (and (p x{n}) "), &ends, "))"), "(not (p a))"),
    ]
}

fn every_command_copes(nests: &[(String, &str)]) {
    for (deep, opposite) in nests {
        let script = format!("{SIGNATURE}{deep}(check-sat) (get-model) (get-value ((p a)))");
        let folder = Folder::with(&script);
        folder.run("solve p.smt2").exits(0).shows("sat\n(\n").shows("(((p a) ");
        folder.run("-smt2 p.smt2").exits(0).shows("sat\n(\n");
        folder.run("explain p.smt2").exits(0);
        folder.write("q.smt2", format!("{SIGNATURE}{deep}(assert {opposite}) (check-sat)"));
        folder.run("solve q.smt2").exits(0).prints("unsat");
        folder.run("-smt2 q.smt2").exits(0).prints("unsat");
        for name in ["p", "q"] {
            folder.run(&format!("check {name}.smt2")).exits(0);
            folder.run(&format!("show {name}.smt2.ncert")).exits(0).shows("Query 1");
            folder.run(&format!("show {name}.smt2.ncert --all --json")).exits(0);
        }
    }
}

#[test]
fn quantifiers_nest_2_000_deep() {
    every_command_copes(&nests(2_000));
}

#[test]
fn quantifiers_nest_20_000_deep() {
    every_command_copes(&nests(20_000)[..1]);
}

#[test]
fn the_statistics_list_the_busiest_quantifiers_by_name_or_line() {
    let folder = Folder::with(
        "(declare-sort U 0) (declare-const a U) (declare-fun f (U) U) (declare-fun p (U) Bool) (declare-fun q (U) Bool)
         (assert (forall ((x U)) (! (=> (q x) (p x)) :pattern ((q x)))))
         (assert (forall ((x U)) (! (=> (p x) (p (f x))) :pattern ((p (f x))) :qid step)))
         (assert (and (q a) (not (p (f (f (f a))))))) (check-sat)",
    );
    let report = folder.run("solve p.smt2 --stats --json").exits(0).json();
    let expected = json!([
        {"qid": "step", "line": 3, "instances": 3},
        {"qid": null, "line": 2, "instances": 1},
    ]);
    assert_eq!(report["quantifiers"], expected);
    let table = folder.run("solve p.smt2 --stats").exits(0).err;
    let rows = table.lines().filter(|row| row.contains("instances of"));
    let rows: Vec<_> =
        rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(rows, ["instances of step at line 3 3", "instances of the quantifier at line 2 1"]);
    assert!(folder.run("solve p.smt2 --json").json().get("quantifiers").is_none());
}

#[test]
fn each_thread_has_the_stack_of_a_single_one() {
    let script = format!("{SIGNATURE}{}(check-sat)", nests(40_000)[0].0);
    Folder::with(&script).run("solve p.smt2 --threads 2").exits(0).prints("sat");
}
