//! Steps that several queries share. None may outlive an assertion that it rests on, and nothing of a
//! refutation may pass to another.

use nocert_certs::{Certificate, Claim, Context, Entry, Segment, Step, Tables, Term, Text};
use nocert_checker::smtlib::Reader;
use nocert_checker::{CheckError, Finding, Limits, Verifier};

use crate::notation::{Writer, assert_fails, findings, split};

const NAMES: &str = "(set-option :global-declarations true) (declare-sort U 0)
    (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-const p Bool) (declare-const q Bool)";

const TABLES: &str =
    "(size U 1) (a (@element U 0)) (b (@element U 0)) (c (@element U 0)) (p true) (q true)";

/// How many segments an entry keeps, the steps of each that it pushes, and its claim.
type Plan<'a> = (u32, &'a [&'a str], &'a str);

/// The problem and its certificate. One more segment, below those of the plans, has all the terms.
fn planned(script: &str, plans: &[Plan]) -> (String, Certificate) {
    let (problem, mut writer) = (format!("{NAMES} {script}"), Writer::new(NAMES));
    let (mut reader, mut entries) = (Reader::new(Limits::default()), Vec::new());
    for &(kept, segments, claim) in plans {
        let query = reader.next_query(&problem).unwrap().unwrap();
        let segment = |steps: &&str| Segment {
            tables: Tables::default(),
            steps: writer.refutation(&split(steps)).steps,
        };
        let (segments, claim) = (segments.iter().map(segment).collect(), writer.claim(claim));
        let evaluations = std::mem::take(&mut writer.evaluations);
        let context = Context { kept: kept + 1, segments, evaluations, ..Context::default() };
        let (declarations, tables) = (Text(query.declarations), Tables::default());
        entries.push(Entry { query: query.digest, declarations, context, tables, claim });
    }
    entries[0].context.kept -= 1;
    entries[0].context.segments.insert(0, Segment { tables: writer.tables(), steps: Vec::new() });
    (problem, Certificate::from(entries))
}

fn last_finding(script: &str, plans: &[Plan]) -> Result<Finding, CheckError> {
    let (problem, certificate) = planned(script, plans);
    findings(&problem, &certificate).map(|mut all| all.pop().unwrap())
}

const KNOW_P: Plan = (0, &["(premise 0 p)"], "(unknown)");

#[test]
fn a_step_of_a_segment_serves_later_queries() {
    let script = "(assert (and p q)) (check-sat) (push) (assert (not p)) (check-sat)
        (pop) (check-sat-assuming ((not q)))";
    let shared = "(premise 0 (and p q)) (conjunct (and p q) q) (conjunct (and p q) p)";
    let (problem, certificate) = planned(
        script,
        &[
            (0, &[shared], "(unknown)"),
            (1, &["(premise 1 (not p))"], "(unsat (chain () -2))"),
            (1, &[], "(unsat (premise 1 (not q)) (chain () -2))"),
        ],
    );
    assert_eq!(findings(&problem, &certificate).unwrap()[1..], [Finding::Unsat, Finding::Unsat]);
}

#[test]
fn a_segment_does_not_outlive_an_assertion_that_it_cites() {
    for retraction in [
        "(pop)",
        "(pop) (assert p) (reset-assertions)",
        "(pop) (push) (assert q)",
        "(pop) (define-fun-rec r () Bool r)",
        "(reset-assertions) (assert q)",
    ] {
        let script =
            format!("(push) (assert p) (check-sat) {retraction} (check-sat-assuming ((not p)))");
        let position = u32::from(!retraction.ends_with("(pop)") && !retraction.ends_with("ions)"));
        let claim = format!("(unsat (premise {position} (not p)) (chain () 0))");
        assert_fails(last_finding(&script, &[KNOW_P, (1, &[], &claim)]), "that was popped");
        assert_fails(last_finding(&script, &[KNOW_P, (0, &[], &claim)]), "without a conflict");
    }
    let script = "(assert p) (check-sat) (reset) (assert true) (check-sat)";
    assert_fails(last_finding(script, &[KNOW_P, (1, &[], "(unknown)")]), "that was popped");
}

#[test]
fn a_segment_rests_on_what_those_below_it_cite() {
    let script = "(assert q) (push) (assert p) (check-sat) (check-sat) (pop) (check-sat)";
    let first: Plan = (0, &["(premise 0 q)", "(premise 1 p)"], "(unknown)");
    let second: Plan = (2, &["(premise 0 q) (chain (p) -1)"], "(unknown)");
    assert!(last_finding(script, &[first, second, (1, &[], "(unknown)")]).is_ok());
    for kept in [2, 3] {
        assert_fails(last_finding(script, &[first, second, (kept, &[], "(unknown)")]), "popped");
    }
}

#[test]
fn only_segments_that_are_there_can_be_kept() {
    let script = "(assert p) (check-sat) (check-sat) (check-sat)";
    let [none, one] = [0, 1].map(|kept| -> Plan { (kept, &[], "(unknown)") });
    assert!(last_finding(script, &[KNOW_P, one, one]).is_ok());
    assert_fails(last_finding(script, &[KNOW_P, none, one]), "query 3: it keeps a segment");
    assert_fails(last_finding(script, &[one, none, none]), "query 1: it keeps a segment");
}

#[test]
fn a_unit_holds_just_as_long_as_some_segment_has_it() {
    let script = "(assert p) (check-sat) (check-sat-assuming ((not p)))";
    let twice: Plan = (0, &["(premise 0 p)", "(premise 0 p)"], "(unknown)");
    let claim = "(unsat (premise 1 (not p)) (chain () 0))";
    assert_eq!(last_finding(script, &[twice, (1, &[], claim)]), Ok(Finding::Unsat));
    assert_fails(last_finding(script, &[twice, (0, &[], claim)]), "without a conflict");
}

#[test]
fn a_segment_cites_no_assumption_and_no_premise_of_a_claim() {
    assert_fails(last_finding("(check-sat-assuming (p))", &[KNOW_P]), "not that term");
    let claim = format!("(sat (model {TABLES}) (minimal (premise 0 false)))");
    assert!(last_finding("(check-sat)", &[(0, &[], &claim)]).is_ok());
    assert_fails(
        last_finding("(check-sat)", &[(0, &["(premise 0 false)"], &claim)]),
        "not that term",
    );
}

#[test]
fn no_step_of_a_refutation_passes_to_the_next_query() {
    let script = "(assert p) (check-sat-assuming ((not p))) (check-sat)";
    let first: Plan = (0, &[], "(unsat (premise 0 p) (premise 1 (not p)) (chain () 0))");
    let by_unit: Plan = (0, &[], "(unsat (premise 0 p) (chain () 0))");
    assert_fails(last_finding(script, &[first, by_unit]), "query 2: step 1 (cover): the hints end");
    let by_hint: Plan = (0, &[], "(unsat (chain () -1))");
    assert_fails(last_finding(script, &[first, by_hint]), "not an earlier step");
    let by_segment: Plan = (0, &["(premise 0 p) (chain () 0)"], "(unknown)");
    assert_fails(last_finding(script, &[first, by_segment]), "without a conflict");
}

#[test]
fn no_symmetry_passes_to_a_segment_or_to_the_next_query() {
    let script = "(check-sat-assuming (false)) (check-sat)";
    for (declaration, step, reason) in [
        ("(listing a)", "(first-appearance 0 0)", "no such listing"),
        ("(listing a b)", "(precedence 0 1 1)", "no such listing"),
        ("(ordering (a b) c)", "(ordered 0 0 b)", "no such ordering"),
    ] {
        let first = format!("(unsat {declaration} {step} (premise 0 false))");
        let again = format!("(unsat {step})");
        assert_fails(last_finding(script, &[(0, &[], &first), (0, &[], &again)]), reason);
        assert_fails(last_finding(script, &[(0, &[], &first), (0, &[step], "(unknown)")]), reason);
        assert_fails(last_finding(script, &[(0, &[step], &first)]), reason);
    }
    // Listed first in two refutations, `a` and `b` would be one element.
    let first = "(unsat (listing a) (first-appearance 0 0) (premise 0 false))";
    let equal = "(merges ((not (= a (@element U 0))) (not (= b (@element U 0))) (= a b))
        ((= a b) true) (true false))";
    let second = |more| {
        format!(
            "(unsat (listing b) (premise 0 (distinct a b)) (first-appearance 0 0) {equal} {more})"
        )
    };
    let script = "(assert (distinct a b)) (check-sat-assuming (false)) (check-sat)";
    let first = first.replace("premise 0", "premise 1");
    let plans: [Plan; 2] = [(0, &[], &first), (0, &[], &second("(chain () 2)"))];
    assert_fails(last_finding(script, &plans), "query 2: step 3 (cover): the hints end");
}

#[test]
fn an_empty_clause_in_a_segment_is_no_refutation_by_itself() {
    let script = "(assert false) (check-sat)";
    let with = |claim| last_finding(script, &[(0, &["(premise 0 false)"], claim)]);
    assert_eq!(with("(unsat (chain () -1))"), Ok(Finding::Unsat));
    assert_fails(with("(unsat)"), "not the empty clause");
}

#[test]
fn an_evaluation_cannot_use_the_assertion_that_it_is_to_show() {
    let all = "(forall ((n Int)) (< n 0))";
    for (hint, reason) in [(0, "without a conflict"), (-1, "not an earlier step")] {
        let proof = format!("(proved ({all}) (premise 0 (not {all})) (chain () {hint}))");
        let plan: Plan =
            (0, &[&format!("(premise 0 {all})")], &format!("(sat (model {TABLES} {proof}))"));
        assert_fails(last_finding(&format!("(assert {all}) (check-sat)"), &[plan]), reason);
    }
}

#[test]
fn the_terms_of_an_entry_or_of_a_dropped_segment_are_gone() {
    let script = "(assert false) (check-sat) (check-sat)";
    let claim = "(unsat (premise 0 false))";
    let (problem, shared) = planned(script, &[(0, &[], claim), (0, &[], claim)]);
    assert!(findings(&problem, &shared).is_ok());
    let (mut dropped, mut own) = (shared.clone(), shared);
    dropped.entries[1].context.kept = 0;
    own.entries[0].tables = std::mem::take(&mut own.entries[0].context.segments[0].tables);
    for forged in [dropped, own] {
        assert_fails(findings(&problem, &forged), "query 2: step 0 (premise): term 0 is not in");
    }
}

/// The store reuses the positions of popped terms, unless a segment still refers to them.
#[test]
fn a_term_of_a_segment_keeps_its_meaning_after_a_pop() {
    let script = "(set-option :global-declarations false) (push) (assert (and p q)) (check-sat)
        (pop) (assert (and (not p) q)) (check-sat)";
    let lemma: Plan = (0, &["(conjunct (and p q) p)"], "(unknown)");
    let forged: Plan = (1, &[], "(unsat (premise 0 (and p q)))");
    assert_fails(last_finding(script, &[lemma, forged]), "not that term");
}

#[test]
fn after_a_rejection_a_popped_segment_stays_unusable() {
    let script = "(push) (assert p) (check-sat) (pop) (assert (not p)) (check-sat) (check-sat)";
    let forged: Plan = (1, &[], "(unsat (premise 0 (not p)) (chain () 0))");
    let (problem, certificate) = planned(script, &[KNOW_P, forged, forged]);
    let mut verifier = Verifier::new(Limits::default());
    let accepted =
        certificate.entries.iter().map(|entry| verifier.verify_next(&problem, entry).is_ok());
    assert_eq!(accepted.collect::<Vec<_>>(), [true, false, false]);
}

#[test]
fn a_segment_is_checked_even_if_its_entry_claims_nothing() {
    let (problem, mut certificate) = planned("(check-sat)", &[(0, &[], "(unknown)")]);
    assert!(matches!(certificate.entries[0].claim, Claim::Unknown(_)));
    certificate.entries[0].context.segments[0].steps.push(Step::Premise(0, Term(1)));
    assert_fails(findings(&problem, &certificate), "not that term");
}

#[test]
fn a_core_follows_the_shared_steps_that_are_cited_and_no_others() {
    let script = "(assert q)\n(assert (and p q)) (check-sat)\n(check-sat-assuming ((not p)))";
    let shared = "(premise 0 q) (premise 1 (and p q)) (conjunct (and p q) p) (chain (p) 2)";
    let refuted = "(unsat (premise 2 (not p)) (chain () -1))";
    let (problem, certificate) = planned(script, &[(0, &[shared], "(unknown)"), (1, &[], refuted)]);
    let verdicts = nocert_checker::audit(&problem, &certificate, Limits::default()).unwrap();
    let members = &verdicts[1].core.as_ref().unwrap().members;
    assert_eq!(Vec::from_iter(members.iter().map(|member| member.position)), [1, 2]);
}

#[test]
fn the_refutation_of_a_core_has_no_shared_step() {
    let script = "(assert p) (check-sat) (check-sat-assuming ((not p)))";
    let with = |claim| last_finding(script, &[KNOW_P, (1, &[], claim)]);
    assert!(with("(explained (unsat (premise 1 (not p)) (chain () 0)))").is_ok());
    assert_fails(with("(explained (unsat (premise 0 (not p)) (chain () 0)) (core 1))"), "step 1");
    assert_fails(with("(explained (unsat (premise 0 (not p)) (chain () -1)) (core 1))"), "step 1");
}
