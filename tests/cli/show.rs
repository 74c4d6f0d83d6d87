//! `show`.

use nocert_certs::{Certificate, Claim, Op, Step};
use serde_json::json;

use crate::support::{Folder, TWO_APART, pigeons};

fn solved(problem: &str) -> Folder {
    let folder = Folder::with(problem);
    folder.run("solve p.smt2").exits(0);
    folder
}

const CONGRUENCE: &str = "(declare-sort U 0) (declare-fun f (U) U) (declare-const idle Bool)
(declare-const a U) (declare-const b U)
(assert (= (f a) (f b)))
(assert idle)
(assert (distinct (f (f a)) (f (f b))))
(check-sat)";

#[test]
fn a_refutation_has_the_names_and_lines_of_its_problem() {
    let folder = solved(CONGRUENCE);
    let ran = folder.run("show p.smt2.ncert").exits(0).shows("Query 1 (line 6): unsat");
    let ran = ran.shows("line 3  (= (f a) (f b))\n  line 5  (distinct (f (f a)) (f (f b)))");
    assert!(!ran.shows("equality, merges").shows("contradiction").out.contains("idle"));

    let proof = &folder.run("show p.smt2 --json").exits(0).json()["queries"][0]["refutation"];
    let steps = proof["steps"].as_array().unwrap();
    let record = steps.iter().find(|step| step["rule"] == "merges").unwrap();
    assert_eq!(record["arrangement"].as_array().unwrap().len(), 2);
    assert_eq!(steps.last().unwrap()["clause"], json!([]));
    let one = folder.run(&format!("show p.smt2 --record {}", record["step"])).exits(0);
    assert!(!one.shows("equality, merges").out.contains("contradiction"));
    folder.run("show p.smt2 --record 999").exits(2).says("no record 999");
}

#[test]
fn without_its_problem_a_certificate_still_has_names() {
    let folder = solved(CONGRUENCE);
    folder.write("alone.ncert", folder.read("p.smt2.ncert"));
    folder
        .run("show alone.ncert")
        .exits(0)
        .shows("Query 1: unsat")
        .shows("premise 2")
        .shows("(f a)");
    folder.write("p.smt2", "(check-sat)");
    folder.run("show p.smt2.ncert").exits(0).shows("Query 1: unsat").says("not for p.smt2");
}

#[test]
fn a_model_comes_with_its_arrangement_and_why_none_is_smaller() {
    let ran = solved(&format!("{TWO_APART} (check-sat)")).run("show p.smt2").exits(0);
    let ran = ran.shows("{a} {b}").shows("U has 2 elements").shows("(define-fun a () U");
    ran.shows("Why no smaller model exists").shows("suppose a smaller model");
}

#[test]
fn a_large_certificate_is_a_summary_until_more_is_asked_for() {
    let folder = solved(&format!("{} {} (check-sat)", "(check-sat)".repeat(9), pigeons(5)));
    let ran = folder.run("show p.smt2").exits(0).shows("Pick a query");
    assert_eq!(ran.out.lines().filter(|line| line.starts_with("Query")).count(), 10);
    let ran = folder.run("show p.smt2 --query 10").exits(0).shows("--all");
    assert!(!ran.out.contains("contradiction"));
    folder.run("show p.smt2 --query 10 --all").exits(0).shows("contradiction");
    folder.run("show p.smt2 --query 11").exits(2).says("10 queries");
    folder.run("show p.smt2 --record 0").exits(2).says("--query");
}

#[test]
fn the_records_of_each_theory_are_shown() {
    for (theory, declarations, formula) in [
        ("bit-vectors", "(declare-const w (_ BitVec 3))", "(bvult (bvor w #b100) #b011)"),
        ("arithmetic", "(declare-const n Int)", "(< 0 (* 3 n) 3)"),
        ("containers", "(declare-const g (Bag Bool))", "(not (bag.subbag (bag.setof g) g))"),
        ("datatypes", "(declare-datatype N ((z) (s (p N)))) (declare-const n N)", "(= n (s n))"),
    ] {
        let folder = solved(&format!("{declarations} (assert {formula}) (check-sat)"));
        folder.run("show p.smt2 --all").exits(0).shows(&format!("  {theory}, "));
    }
}

#[test]
fn a_damaged_or_senseless_certificate_is_rejected() {
    let folder = solved(&format!("{TWO_APART} (check-sat)"));
    let bytes = folder.read("p.smt2.ncert");
    folder.write("cut.ncert", &bytes[..bytes.len() - 1]);
    folder.run("show cut.ncert").exits(1).says("damaged");
    for op in [Op::Function(9), Op::Field(0, 0), Op::And] {
        let mut certificate = Certificate::decode(&bytes).unwrap();
        let Claim::Sat(solution) = &mut certificate.entries[0].claim else { panic!("it is sat") };
        solution.model.tables[0].op = op;
        folder.write("odd.ncert", certificate.encode());
        folder.run("show odd.ncert").exits(1).says("query 1");
    }
}

#[test]
fn shared_steps_are_shown_and_numbered_as_the_checker_numbers_them() {
    let folder = solved(
        "(declare-sort U 0) (declare-fun f (U) U) (declare-const p Bool) (declare-const q Bool)
        (declare-const a U) (declare-const b U) (declare-const c U)
        (assert (=> p (and (= a b) (distinct (f a) (f b)))))
        (assert (=> q (and (= a c) (distinct (f a) (f c)))))
        (check-sat-assuming (p)) (check-sat-assuming (q)) (check-sat-assuming (p q)) (check-sat)",
    );
    let mut certificate = Certificate::decode(&folder.read("p.smt2.ncert")).unwrap();
    assert!(!certificate.entries[0].context.segments.is_empty());
    let json = folder.run("show p.smt2 --query 2 --json").exits(0).json();
    let proof = &json["queries"][0]["refutation"];
    let lines: Vec<_> =
        proof["assertions"].as_array().unwrap().iter().map(|a| &a["line"]).collect();
    assert_eq!(lines, [4, 5]);
    let steps = proof["steps"].as_array().unwrap();
    for from in steps.iter().filter_map(|step| step["from"].as_array()).flatten() {
        assert!(steps.iter().any(|step| step["step"] == *from), "step {from} is not shown");
    }

    let Claim::Unsat(refutation) = &mut certificate.entries[1].claim else { panic!("it is unsat") };
    let Some(Step::Chain { hints, .. }) = refutation.steps.last_mut() else { panic!("no chain") };
    hints.clear();
    folder.write("p.smt2.ncert", certificate.encode());
    let last = &steps.last().unwrap()["step"];
    folder.run("check p.smt2").exits(1).says(&format!("query 2: step {last} (cover)"));
    folder.run(&format!("show p.smt2 --query 2 --record {last}")).exits(0).shows("contradiction");
}

const MENTORS: &str = "(declare-sort U 0) (declare-fun guides (U U) Bool) (declare-const eve U)
(assert (forall ((pupil U)) (exists ((mentor U)) (guides mentor pupil))))
(assert (forall ((anyone U)) (not (guides anyone eve))))
(check-sat)";

#[test]
fn bound_variables_keep_their_names() {
    let folder = solved(MENTORS);
    for command in ["explain p.smt2", "witness p.smt2"] {
        folder.run(command).exits(0).shows("(forall ((pupil U)) (exists ((mentor U))");
    }
    folder.write("alone.ncert", folder.read("p.smt2.ncert"));
    let ran = folder.run("show alone.ncert --all").exits(0).shows("((pupil U))");
    assert!(!ran.shows("((mentor U)) (not (guides mentor eve))").out.contains("?x"));
}

#[test]
fn names_that_a_certificate_lacks_or_garbles_come_from_the_problem() {
    let folder = solved(MENTORS);
    let mut certificate = Certificate::decode(&folder.read("p.smt2.ncert")).unwrap();
    for (_, names) in &mut certificate.entries[0].context.names {
        names[0].0 = "x| U)) false) (|".into();
    }
    folder.write("p.smt2.ncert", certificate.encode());
    let ran = folder.run("show p.smt2 --all").exits(0).shows("((pupil U))");
    assert!(!ran.out.contains("false)"));
}

#[test]
fn explain_gives_each_literal_its_sign_and_lists_shared_numerals() {
    let problem = "(declare-fun f (Int) Int) (declare-const x Int) (declare-const y Int)
        (assert (distinct x y)) (assert (= (f 3) x)) (check-sat)";
    let explained = Folder::with(problem).run("explain p.smt2").exits(0);
    let explained = explained.shows("x ≠ y").shows("Shared numerals\n  3\n");
    assert!(!explained.out.contains("x = y"));
}
