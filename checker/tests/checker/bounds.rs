//! Objectives, and the floor under the sizes of sorts.

use nocert_certs::{Claim, Score};
use nocert_checker::command::findings::describe;
use nocert_checker::{CheckError, Limits, Optimality};

use crate::claims::{NOT_ONE, TWO, model};
use crate::notation::{assert_fails, audit, check};
use crate::samples::{Sample, sample_of};

const RANGES: &str =
    "(declare-const x Int) (declare-const y Int) (assert (<= 3 x)) (assert (<= y 5))";

/// The verdict in words, for a query after the commands, with this model and these parts of a claim.
fn judged(commands: &str, sat: &str, parts: &str) -> Result<String, CheckError> {
    let verdict =
        audit(&format!("{commands} (check-sat)"), &format!("(bounded (sat {sat}) {parts})"));
    verdict.map(|verdict| describe(&verdict))
}

fn ranged(objectives: &str, [x, y]: [u32; 2], parts: &str) -> Result<String, CheckError> {
    judged(&format!("{RANGES} {objectives}"), &format!("(model (x {x}) (y {y}))"), parts)
}

/// Steps that refute the premise at `last`, which is the opposite of this one at `first`.
fn clash(first: u32, formula: &str, last: u32) -> String {
    format!("(premise {first} {formula}) (premise {last} (not {formula})) (chain () 0)")
}

fn least_x() -> String {
    format!("(better 3 {})", clash(0, "(<= 3 x)", 2))
}

#[test]
fn a_value_is_optimal_only_if_it_is_the_bound() {
    let with = |x, reason: &str| ranged("(minimize x)", [x, 0], &format!("(score {x} {reason})"));
    assert_eq!(with(3, &least_x()).unwrap(), "sat, objective 3 (proved optimal)");
    assert_eq!(
        with(4, &least_x()).unwrap(),
        "sat, objective 4 (not proved optimal: the bound is 3)"
    );
    assert_eq!(with(3, "").unwrap(), "sat, objective 3 (not proved optimal)");
    assert_fails(with(4, &least_x().replace("better 3", "better 4")), "is not that term");
    assert_fails(with(3, &least_x().replace("better", "meets")), "is not that term");
    assert_fails(with(3, "(better 3)"), "objective 1: the last");
    assert_fails(
        ranged("(maximize x)", [3, 0], &format!("(score 3 {})", least_x())),
        "is not that term",
    );
}

#[test]
fn the_model_has_the_value_and_satisfies_the_problem() {
    let score = format!("(score 3 {})", least_x());
    assert_fails(
        ranged("(minimize x)", [4, 0], &score),
        "what is claimed of an objective is false",
    );
    assert_fails(ranged("(minimize x)", [3, 6], &score), "the formula at line 1 is false");
}

#[test]
fn values_and_limits_are_constants_of_the_objectives_sort() {
    for score in ["x", "(+ x 1)", "3.0", "#x3", "3 (better x)", "3 (better 3.0)"] {
        assert_fails(
            ranged("(minimize x)", [3, 0], &format!("(score {score})")),
            "no constant of its sort",
        );
    }
}

#[test]
fn each_objective_has_one_score_and_no_other_claim_has_a_model() {
    assert_fails(ranged("(minimize x)", [3, 0], ""), "has 1 objectives, not 0");
    assert_fails(
        ranged("(push) (minimize x) (pop)", [3, 0], "(score 3)"),
        "has 0 objectives, not 1",
    );
    let problem = "(minimize 1) (check-sat)";
    for claim in [
        "(sat (model))",
        "(minmods ((model)) (premise 0 false))",
        "(arrangements () (() (sat (model))))",
    ] {
        assert_fails(audit(problem, claim), "the objectives have no values");
    }
    assert!(audit(&format!("(assert false) {problem}"), "(unsat (premise 0 false))").is_ok());
}

#[test]
fn a_later_objective_is_bounded_only_among_the_best_for_the_earlier() {
    let (both, most_y) = ("(minimize x) (maximize y)", clash(1, "(<= y 5)", 3));
    let second =
        format!("(score 5 (better 5 (premise 2 (<= x 3)) {}))", most_y.replace("() 0", "() 1"));
    let found = ranged(both, [3, 5], &format!("(score 3 {}) {second}", least_x()));
    assert_eq!(found.unwrap(), "sat, objective 3 (proved optimal), objective 5 (proved optimal)");
    assert_fails(
        ranged(both, [3, 5], &format!("(score 3) {second}")),
        "follows one that is not optimal",
    );
    let after_a_gap = format!("(score 4 {}) (score 5 (approach))", least_x());
    assert_fails(ranged(both, [4, 5], &after_a_gap), "follows one that is not optimal");
    let looks_ahead = "(score 3 (better 3 (premise 2 (<= 5 y)))) (score 5)";
    assert_fails(ranged(both, [3, 5], looks_ahead), "is not that term");
}

#[test]
fn sizes_come_after_optimal_objectives() {
    let (problem, model) =
        ("(declare-const x Int) (assert (<= 3 x)) (minimize x)", "(model (x 3))");
    let minimal = format!("{model} (minimal (premise 2 false))");
    assert!(
        judged(problem, &minimal, &format!("(score 3 (better 3 {}))", clash(0, "(<= 3 x)", 1)))
            .is_ok()
    );
    assert_fails(judged(problem, &minimal, "(score 3)"), "the sizes follow an objective");
    assert_fails(judged(problem, model, "(score 3) (floor 1)"), "the sizes follow an objective");
}

#[test]
fn words_have_no_sign_and_soft_assertions_cost_their_weights() {
    let problem = "(declare-const w (_ BitVec 4)) (assert (not (bvult #xc w))) (maximize w)";
    let score = format!("(score #xc (better #xc {}))", clash(0, "(not (bvult #xc w))", 1));
    assert_eq!(
        judged(problem, "(model (w #xc))", &score).unwrap(),
        "sat, objective 12 (proved optimal)"
    );
    let soft = "(declare-const p Bool) (assert-soft p :id a :weight 2) (assert-soft p)
        (assert-soft (not p) :id a) (assert-soft p :weight 0.5 :id |a|)";
    let with = |scores| judged(soft, "(model (p false))", scores);
    assert!(with("(score 2.5) (score 1.0)").unwrap().starts_with("sat, objective 5/2 (not"));
    assert_fails(with("(score 1.0) (score 2.5)"), "is false in the model");
}

#[test]
fn a_floor_is_refuted_with_a_bound_on_every_sort() {
    let floor = |size| format!("(floor {size} (premise 1 (@card U 1)) {NOT_ONE})");
    let found = judged(TWO, &model(3, 2), &floor(1)).unwrap();
    assert_eq!(found, "sat, with sizes U = 3, not proved minimal; mincard is between 2 and 3");
    for size in [2, 3, u32::MAX] {
        assert_fails(judged(TWO, &model(3, 2), &floor(size)), "the floor: step 0");
    }
    assert_fails(judged(TWO, &model(3, 2), "(floor 1)"), "the floor: the last");
}

const TARGET: &str = "(@variable 4294967295 Int)";

#[test]
fn an_approach_moves_declared_constants_to_terms_in_the_target() {
    let with =
        |moves: &str| ranged("(maximize x)", [3, 0], &format!("(score 3 (approach {moves}))"));
    assert_fails(with(&format!("((+ x 1) {TARGET})")), "only a declared constant");
    assert_fails(with("(x 1.0)"), "a term of another sort");
    assert_fails(with("(x (@variable 0 Int))"), "with another variable");
    assert_fails(with(&format!("(x {TARGET}) (x 3)")), "moves twice");
    assert_fails(with("(x 7)"), "what is claimed of an objective");
    let bounded = ranged("(maximize y)", [3, 0], &format!("(score 0 (approach (y {TARGET})))"));
    assert_fails(bounded, "what is claimed of an objective");
    let negated = "(score 0 (approach ((not p) true)))";
    assert_fails(
        judged("(declare-const p Bool) (minimize 0)", "(model (p true))", negated),
        "only a declared",
    );
}

#[test]
fn only_what_may_lack_an_optimum_has_an_approach() {
    let word = judged("(maximize #xf)", "(model)", "(score #xf (approach))");
    assert_fails(word, "so no approach");
    for (sort, three, bound, formula) in
        [("Int", "3", "meets", "(not (<= x 3))"), ("Real", "3.0", "better", "(<= 3.0 x)")]
    {
        let problem = format!("(declare-const x {sort}) (assert {formula}) (minimize x)");
        let four = three.replace('3', "4");
        let score = format!("(score {four} ({bound} {three} {}) (approach))", clash(0, formula, 1));
        assert_fails(judged(&problem, &format!("(model (x {four}))"), &score), "so no approach");
    }
}

#[test]
fn the_approaches_of_a_sample_prove_nothing_once_they_are_changed() {
    let Sample { problem, certificate, .. } = sample_of(3, "objectives");
    let verdicts = check(&problem, &certificate, Limits::default()).unwrap();
    for wanted in [Optimality::Unbounded, Optimality::NotAttained] {
        let has_it = |at: &usize| verdicts[*at].objectives.iter().any(|of| of.optimality == wanted);
        let at = (0..verdicts.len()).find(has_it).unwrap();
        let changes: [fn(&mut Score); 2] = [
            |score| score.approach = Some(Vec::new()),
            |score| score.approach.iter_mut().flatten().for_each(|pair| pair.1 = pair.0),
        ];
        let unbound: fn(&mut Score) = |score| score.bound = None;
        for change in
            changes.into_iter().chain((wanted == Optimality::NotAttained).then_some(unbound))
        {
            let mut forged = certificate.clone();
            let Claim::Bounded(claim) = &mut forged.entries[at].claim else { unreachable!() };
            change(&mut claim.scores[0]);
            assert_fails(
                check(&problem, &forged, Limits::default()),
                "what is claimed of an objective",
            );
        }
    }
}

#[test]
fn ill_formed_objectives_are_refused() {
    let certificate = crate::notation::certificate("(check-sat)", &["(unknown)"]);
    for (commands, cause) in [
        ("(minimize true)", "expected a number or a bit-vector"),
        ("(maximize 1 2)", "(maximize TERM)"),
        ("(assert-soft 1)", "expected a formula"),
        ("(assert-soft true :weight)", "needs a value"),
        ("(assert-soft true :weight (- 1))", "a numeral or a decimal"),
        ("(assert-soft true :weight 1 :weight 2)", "given twice"),
        ("(assert-soft true :dweight 1)", "`:weight` or `:id`"),
        (
            "(set-option :opt.priority pareto) (minimize 1) (minimize 2) (check-sat)",
            "`pareto` is not supported",
        ),
    ] {
        assert_fails(
            check(&format!("(check-sat) {commands}"), &certificate, Limits::default()),
            cause,
        );
    }
}
