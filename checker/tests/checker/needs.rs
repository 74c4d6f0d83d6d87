//! The core of a refutation, its necessary members, and vacuity.

use nocert_checker::{CheckError, Verdict};

use crate::notation::{assert_fails, audit};

/// Each assertion is on the line of its position plus 2. The last is the goal.
const PROBLEM: &str = "(declare-const p Bool) (declare-const q Bool)
    (assert (! p :named first))
    (assert q)
    (assert (! (not p) :named |last one|))";

/// A refutation from `p` and `(not p)` at these positions.
fn clash(first: u32, second: u32) -> String {
    format!("(unsat (premise {first} p) (premise {second} (not p)) (chain () 0))")
}

fn model(p: bool, q: bool) -> String {
    format!("(model (p {p}) (q {q}))")
}

fn explained(refutation: &str, needs: &str) -> Result<Verdict, CheckError> {
    audit(&format!("{PROBLEM} (check-sat)"), &format!("(explained {refutation} {needs})"))
}

fn lines(verdict: &Verdict) -> Vec<usize> {
    verdict.core.as_ref().unwrap().members.iter().map(|member| member.line).collect()
}

#[test]
fn the_core_has_what_the_steps_cite_with_lines_and_names() {
    let verdict = audit(&format!("{PROBLEM} (check-sat)"), &clash(0, 2)).unwrap();
    assert_eq!((lines(&verdict), verdict.vacuous), (vec![2, 4], None));
    let core = verdict.core.unwrap();
    let names = Vec::from_iter(core.members.iter().map(|member| member.name.as_deref()));
    assert_eq!((names, core.minimal), (vec![Some("first"), Some("last one")], false));
}

#[test]
fn a_proof_that_uses_nothing_of_the_goal_is_vacuous() {
    for (ending, second, vacuous) in [
        ("(assert q) (check-sat)", 2, Some(true)),
        ("(check-sat-assuming (q))", 2, Some(true)),
        ("(check-sat-assuming ())", 2, None),
        ("(check-sat-assuming ((not p) q))", 3, None),
    ] {
        assert_eq!(
            audit(&format!("{PROBLEM} {ending}"), &clash(0, second)).unwrap().vacuous,
            vacuous
        );
    }
}

#[test]
fn a_symmetry_of_the_premises_rests_on_them_all() {
    let problem = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
        (assert false)\n(assert (distinct a b)) (check-sat)";
    let verdict =
        audit(problem, "(unsat (ordering (a b) c) (ordered 0 0 b) (premise 0 false))").unwrap();
    assert_eq!((lines(&verdict), verdict.vacuous), (vec![2, 3], None));
}

#[test]
fn only_a_model_of_all_but_the_goal_shows_that_a_query_is_not_vacuous() {
    let with = |p, q| explained(&clash(0, 2), &format!("(nonvacuous {})", model(p, q)));
    assert_eq!(with(true, true).unwrap().vacuous, Some(false));
    assert_fails(with(false, true), "without the goal: the formula at line 2 is false");
    assert_fails(with(true, false), "without the goal: the formula at line 3 is false");
    let claim = format!("(explained {} (nonvacuous {}))", clash(0, 2), model(true, true));
    assert_fails(audit(&format!("{PROBLEM} (check-sat-assuming (q))"), &claim), "line 4 is false");
    assert_fails(explained("(unsat)", &format!("(nonvacuous {})", model(true, true))), "the last");
}

#[test]
fn a_core_is_refuted_from_its_members_alone() {
    assert_eq!(lines(&explained(&clash(0, 1), "(core 0 2)").unwrap()), [2, 4]);
    assert_fails(explained(&clash(0, 2), "(core 0 2)"), "is not that term");
    assert_fails(explained(&clash(0, 1), "(core 0 1)"), "is not that term");
    for core in ["(core 0 2 3)", "(core 0 2 2)", "(core 0 2 1)"] {
        assert_fails(explained(&clash(0, 1), core), "the core is not some of the premises");
    }
}

#[test]
fn a_member_is_necessary_if_the_others_have_a_model() {
    let need = |member, p, q| format!("(necessary {member} {})", model(p, q));
    let with =
        |needs: &[String]| explained(&clash(0, 2), &format!("(core 0 1 2) {}", needs.join(" ")));
    let both = [need(0, false, true), need(2, true, true)];
    assert!(with(&both).unwrap().core.unwrap().minimal);
    assert!(!with(&both[..1]).unwrap().core.unwrap().minimal);
    assert_fails(with(&[need(0, true, true)]), "without premise 0: the formula at line 4 is false");
    assert_fails(
        with(&[need(0, false, false)]),
        "without premise 0: the formula at line 3 is false",
    );
    assert_fails(with(&[need(1, true, true)]), "without premise 1");
    for members in [[&both[1], &both[0]], [&both[0], &both[0]]] {
        assert_fails(with(&members.map(String::clone)), "not some of the core");
    }
    assert_fails(
        explained(&clash(0, 1), &format!("(core 0 2) {}", need(1, true, true))),
        "not some of the core",
    );
    assert_fails(explained(&clash(0, 2), &both[0]), "there is no core");
    // The unnamed assertion is taken for granted, so a core without it may be minimal only by itself.
    let alone = explained(&clash(0, 1), &format!("(core 0 2) {}", both.join(" ")));
    assert!(!alone.unwrap().core.unwrap().minimal);
}
