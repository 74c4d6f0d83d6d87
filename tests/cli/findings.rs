//! Optima, floors, minimal cores and vacuity, from the command line.

use serde_json::json;

use crate::support::{Folder, pigeons};

const AMOUNT: &str = "(declare-const amount Int)
(assert (! (< 0 amount) :named positive))
(assert (! (< 5 amount) :named large))
";

#[test]
fn objectives_are_answered_as_z3_does() {
    let script = "(declare-const x Int) (declare-const r Real) (assert (< x (- 2))) (assert (< (* 2 r) 1))
        (push) (assert-soft (> x 0) :weight 3 :id wish) (maximize x) (check-sat) (get-objectives) (pop)
        (push) (minimize x) (check-sat) (get-objectives) (pop) (maximize r) (check-sat) (get-objectives)";
    let responses =
        ["(wish 3)\n (x (- 3))", "(x (* (- 1) oo))", "(r (+ (/ 1.0 2.0) (* (- 1) epsilon)))"];
    let expected = responses.map(|lines| format!("sat\n(objectives\n {lines}\n)")).join("\n");
    let folder = Folder::with(script);
    folder.feed("-in -smt2", script).exits(0).prints(&expected);
    folder.run("solve p.smt2").exits(0).prints(&expected);
    let report = folder.run("check p.smt2 --json").exits(0).json();
    let first =
        |query: usize, field: &str| report["queries"][query]["objectives"][0][field].clone();
    assert_eq!(
        [first(0, "term"), first(0, "value"), first(0, "optimal")],
        [json!("wish"), json!("3"), json!(true)]
    );
    assert_eq!(
        [first(1, "unbounded"), first(2, "not_attained"), first(2, "bound")],
        [json!(true), json!(true), json!("1/2")]
    );
    folder.run("check p.smt2 --require-minimal").exits(1).says("not proved optimal");
    folder
        .run("show p.smt2")
        .exits(0)
        .shows("Why objective 2 cannot be better than -3")
        .shows("target");
}

#[test]
fn another_order_of_objectives_is_refused_by_name() {
    for order in ["pareto", "box"] {
        let script =
            format!("(set-option :opt.priority {order}) (minimize 1) (maximize 2) (check-sat)");
        Folder::with(&script)
            .run("solve p.smt2")
            .exits(2)
            .says(&format!("`{order}` is not supported"));
    }
}

#[test]
fn at_a_limit_the_best_model_so_far_is_certified_and_not_called_optimal() {
    let folder = Folder::with(&format!(
        "{} (check-sat) (get-objectives)",
        pigeons(20).replace("(assert (or", "(assert-soft (or")
    ));
    folder.run("solve p.smt2 --timeout 2").exits(0).shows("(interval ").says("not proved optimal");
    let report = folder.run("check p.smt2 --json").exits(0).json();
    assert_eq!(report["queries"][0]["objectives"][0]["optimal"], false);
    folder.run("check p.smt2 --require-minimal").exits(1);
}

#[test]
fn a_core_is_minimal_by_a_flag_or_by_an_option_of_either_peer() {
    let query =
        format!("{AMOUNT}(assert (< amount 3)) (assert (< amount 0)) (check-sat) (get-unsat-core)");
    let folder = Folder::with(&query);
    let ran = folder.run("solve p.smt2 --minimal-core").exits(0).says("1 formula proved necessary");
    assert_eq!(folder.run("check p.smt2 --json").json()["queries"][0]["minimal_core"], true);
    folder.run("show p.smt2").exits(0).shows("Model of the core without line");
    for (peer, option) in [("-in", ":smt.core.minimize"), ("--lang smt2", ":minimal-unsat-cores")] {
        folder
            .feed(peer, format!("(set-option {option} true) {query}"))
            .exits(0)
            .prints(ran.out.trim_end());
    }
}

#[test]
fn a_query_is_shown_not_vacuous_or_else_its_clash_is_named() {
    let folder = Folder::with(&format!("{AMOUNT}(assert (= amount 0)) (check-sat)"));
    folder.run("solve p.smt2").exits(0);
    folder.run("check p.smt2 --require-nonvacuous").exits(1);
    folder.run("solve p.smt2 --nonvacuous").exits(0).says("unsat, not vacuous");
    folder.run("check p.smt2 --require-nonvacuous").exits(0);

    // The goal clashes with itself, so a first proof uses nothing else.
    folder.write(
        "p.smt2",
        format!("{AMOUNT}(assert (! (< amount 3) :named small)) (assert false) (check-sat)"),
    );
    folder.run("solve p.smt2 --nonvacuous").exits(0).says("vacuous");
    let report = folder.run("check p.smt2 --require-nonvacuous --json").exits(1).json();
    assert_eq!(
        report["queries"][0]["core"],
        json!([{"line": 3, "name": "large"}, {"line": 4, "name": "small"}])
    );
}

/// A graph of 100 vertices and about half of all edges, which no search colours best in seconds.
fn dense_graph() -> String {
    let constants = (0..100).map(|at| format!("(declare-const v{at} U)\n"));
    let pairs = (0..100).flat_map(|a| (0..a).map(move |b| (a, b)));
    let edges = pairs.filter(|(a, b)| (a * a * b + 7 * b * b + 13 * a) % 101 % 2 == 0);
    let apart = edges.map(|(a, b)| format!("(assert (distinct v{a} v{b}))\n"));
    format!("(declare-sort U 0)\n{}(check-sat)", constants.chain(apart).collect::<String>())
}

#[test]
fn a_model_that_is_not_proved_minimal_comes_with_a_floor() {
    let folder = Folder::with(&dense_graph());
    folder.run("solve p.smt2 --timeout 3").exits(0).says("not proved minimal; mincard is between ");
    let report = folder.run("check p.smt2 --json").exits(0).json();
    let [least, most] =
        [0, 1].map(|at| report["queries"][0]["mincard_between"][at].as_u64().unwrap());
    assert!((3..=most).contains(&least) && report["queries"][0]["sizes"]["U"] == most, "{report}");
    folder.run("show p.smt2 --html page.html").exits(0);
    let page = String::from_utf8(folder.read("page.html")).unwrap();
    assert!(
        page.contains(&format!("between {least} and {most}"))
            && page.contains("Why some sort needs more than")
    );
}
