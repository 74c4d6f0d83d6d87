//! What each kind of claim has to show, and how entries are bound to queries.

use nocert_certs::{Certificate, Claim, Op, Row, Term};
use nocert_checker::{CheckError, Finding, Limits};

use crate::notation::{Writer, assert_fails, certificate, check, findings, verify};

/// Three constants, of which two differ: the smallest model has two elements.
pub const TWO: &str =
    "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
    (assert (not (= a b)))";

/// A model of [`TWO`] with this size, in which `c` is this element.
pub fn model(size: u32, c: u32) -> String {
    format!("(model (size U {size}) (a (@element U 0)) (b (@element U 1)) (c (@element U {c})))")
}

/// Refutes [`TWO`] from its step 0, which must say `|U| ≤ 1`.
pub const NOT_ONE: &str = "(premise 0 (not (= a b))) (listed a 1) (listed b 1)
    (merges ((not (= a (@element U 0))) (not (= b (@element U 0))) (= a b)) ((= a b) true) (true false))
    (chain () 2 3 4)";

/// Refutes "smaller than 2", which is `|U| ≤ 1 ∨ (|U| ≤ 2 ∧ |U| ≤ 1)`, as this premise of [`TWO`].
pub fn minimal(premise: u32) -> String {
    let both = "(and (@card U 2) (@card U 1))";
    format!(
        "(minimal (premise {premise} (or (@card U 1) {both})) (premise 0 (not (= a b)))
         (listed a 1) (listed b 1)
         (merges ((not (= a (@element U 0))) (not (= b (@element U 0))) (= a b))
            ((= a b) true) (true false))
         (chain ((not (@card U 1))) 2 3 4)
         (conjunction (and (not (@card U 1)) (not {both}))) (conjunct {both} (@card U 1))
         (chain () 6 7))"
    )
}

fn sat(sizes: &[u32], minimal: bool) -> Finding {
    Finding::Sat { sizes: sizes.into(), minimal }
}

#[test]
fn a_model_is_minimal_only_with_a_refutation_of_smaller() {
    assert_eq!(verify(TWO, &format!("(sat {} {})", model(2, 0), minimal(1))), Ok(sat(&[2], true)));
    assert_eq!(verify(TWO, &format!("(sat {})", model(3, 2))), Ok(sat(&[3], false)));
    assert_fails(verify(TWO, &format!("(sat {} (minimal))", model(3, 2))), "minimality: the last");
    assert_fails(verify(TWO, &format!("(sat {} {})", model(3, 2), minimal(1))), "not that term");
}

#[test]
fn minimality_may_not_assume_the_models_arrangement() {
    let proof = "(minimal (premise 2 (distinct a b c)))";
    let claim = format!("(sat {} (classes (a) (b) (c)) {proof})", model(3, 2));
    assert_fails(verify(TWO, &claim), "premise 2 of this query is not that term");
}

#[test]
fn smaller_means_a_lower_maximum_or_one_sort_shrunk() {
    let problem = "(declare-sort U 0) (declare-sort V 0) (declare-sort W 0)";
    let smaller = "(or (and (@card U 3) (@card V 3) (@card W 3))
        (and (@card U 2) (@card V 4) (@card W 1) (or (@card U 1) (@card V 3))))";
    let claim =
        format!("(sat (model (size W 1) (size U 2) (size V 4)) (minimal (premise 0 {smaller})))");
    assert_fails(verify(problem, &claim), "not the empty clause");
    let ones = "(sat (model (size U 1) (size V 1) (size W 1)) (minimal (premise 0 false)))";
    assert_eq!(verify(problem, ones), Ok(sat(&[1, 1, 1], true)));
    assert_eq!(verify("", "(sat (model) (minimal (premise 0 false)))"), Ok(sat(&[], true)));
}

#[test]
fn the_checker_lists_the_sorts_itself() {
    let problem = "(declare-sort Box 1) (declare-sort U 0) (push) (declare-sort Gone 0) (pop)
        (declare-datatype D ((d (inside (Box Int))))) (declare-fun f (D) Bool)
        (assert (exists ((s (Set (Box U)))) true)) (assert (_ fmf.card (Box Bool) 5)) (check-sat)";
    let sizes = ["(size U 1)", "(size (Box Bool) 2)", "(size (Box Int) 3)", "(size (Box U) 4)"];
    let claim = |sizes: &[&str]| {
        let model =
            format!("(sat (model {} ((f (d (@element (Box Int) 0))) true)))", sizes.join(" "));
        check(problem, &certificate(problem, &[&model]), Limits::default())
    };
    let verdict = claim(&sizes).unwrap().remove(0);
    assert_eq!(verdict.sorts, ["U", "(Box Bool)", "(Box Int)", "(Box U)"]);
    assert_eq!(verdict.finding, sat(&[1, 2, 3, 4], false));
    for left_out in 0..sizes.len() {
        let mut others = sizes.to_vec();
        others.remove(left_out);
        assert_fails(claim(&others), "not those of the problem's sorts");
        others.push("(size (Box Real) 1)");
        assert_fails(claim(&others), "not those of the problem's sorts");
    }
    assert_fails(claim(&[&sizes[..], &["(size Int 1)"]].concat()), "not those of the problem's");
}

#[test]
fn the_arrangement_is_that_of_the_model() {
    let with = |classes| verify(TWO, &format!("(sat {} (classes {classes}))", model(2, 0)));
    assert_eq!(with("(a c) (b) (1) (1.0)"), Ok(sat(&[2], false)));
    assert_fails(with("(a b)"), "do not have one value");
    assert_fails(with("(a) ()"), "do not have one value");
    assert_fails(with("(1 1.0)"), "do not have one value");
    assert_fails(with("(a) (b) (c)"), "that of an earlier class");
    assert_fails(with("((div 1 0))"), "has no value");
    assert_fails(with("(a (@element U 0))"), "a witness is arranged");
}

#[test]
fn minmods_lists_exactly_the_minimal_vectors() {
    let claim = |models: &[String], steps| format!("(minmods ({}) {steps})", models.join(" "));
    let complete = format!("(premise 1 (@card U 1)) {NOT_ONE}");
    let found = verify(TWO, &claim(&[model(2, 0)], &complete));
    assert_eq!(found, Ok(Finding::Minmods { vectors: vec![vec![2]] }));
    assert_fails(verify(TWO, &claim(&[model(3, 0)], &complete)), "completeness: step 0");
    assert_fails(verify(TWO, &claim(&[], &complete)), "completeness: step 0");
    for sizes in [[2, 3], [3, 2], [2, 2]] {
        let models = sizes.map(|size| model(size, 0));
        assert_fails(verify(TWO, &claim(&models, &complete)), "above or below");
    }
    let wrong = model(2, 0).replace("(b (@element U 1))", "(b (@element U 0))");
    assert_fails(
        verify(TWO, &claim(&[wrong], &complete)),
        "model 0: the formula at line 2 is false",
    );
    let none = verify("(assert false)", "(minmods () (premise 0 false))").unwrap();
    assert_eq!((none.answer(), found.unwrap().answer()), ("unsat", "sat"));
}

#[test]
fn minmods_with_two_sorts_needs_both_vectors() {
    let problem = "(declare-sort U 0) (declare-sort V 0)
        (assert (not (and (_ fmf.card U 1) (_ fmf.card V 1))))";
    let (wide, tall) = ("(model (size U 2) (size V 1))", "(model (size U 1) (size V 2))");
    let both = "(and (@card U 1) (@card V 1))";
    let steps = format!(
        "(premise 0 (not {both})) (premise 1 (@card U 1)) (premise 2 (@card V 1))
         (conjunction {both}) (chain () 3)"
    );
    let found = verify(problem, &format!("(minmods ({wide} {tall}) {steps})"));
    assert_eq!(found, Ok(Finding::Minmods { vectors: vec![vec![2, 1], vec![1, 2]] }));
    assert_fails(verify(problem, &format!("(minmods ({wide}) {steps})")), "premise 2");
}

fn refuted_row(firsts: &str, delta: &str) -> String {
    let steps = format!("(premise 0 (not (= a b))) (premise 1 {delta}) (conjunct {delta} (= a b))");
    format!("(({firsts}) (unsat {steps} (chain () 2)))")
}

/// The five arrangements of `a`, `b` and `c`.
pub fn rows() -> Vec<String> {
    vec![
        refuted_row("0 0 0", "(and (= a b) (= a c))"),
        refuted_row("0 0 2", "(and (= a b) (not (= a c)))"),
        format!("((0 1 0) (sat {} {}))", model(2, 0), minimal(2)),
        format!("((0 1 1) (sat {}))", model(2, 1)),
        format!("((0 1 2) (sat {}))", model(3, 2)),
    ]
}

fn table(rows: &[String]) -> Result<Finding, CheckError> {
    verify(TWO, &format!("(arrangements (a b c) {})", rows.join(" ")))
}

#[test]
fn a_table_has_each_arrangement_once() {
    let expected =
        [Finding::Unsat, Finding::Unsat, sat(&[2], true), sat(&[2], false), sat(&[3], false)];
    assert_eq!(table(&rows()), Ok(Finding::Arrangements { terms: 3, rows: expected.into() }));
    assert_eq!(table(&rows()).unwrap().answer(), "sat");
    assert_fails(table(&rows()[1..]), "there are 5 arrangements, not 4");
    let with_last = |row: String| table(&[&rows()[..4], &[row]].concat());
    assert_fails(with_last(rows().remove(3)), "repeats an earlier arrangement");
    // Other spellings of arrangements that the table has already.
    for firsts in ["0 0 1", "1 1 2", "2 1 2", "0 2 2", "0 1 9"] {
        assert_fails(
            with_last(format!("(({firsts}) (unsat))")),
            "not in the class of a first term",
        );
    }
    for firsts in ["0 1", "0 1 0 0"] {
        assert_fails(with_last(format!("(({firsts}) (unsat))")), "does not give each term a class");
    }
}

#[test]
fn a_row_answers_for_its_own_arrangement() {
    let with_last = |row: String| table(&[&rows()[..4], &[row]].concat());
    for c in [0, 1] {
        let row = format!("((0 1 2) (sat {}))", model(3, c));
        assert_fails(with_last(row), "row 4: the arrangement is false");
    }
    assert_fails(with_last(refuted_row("0 1 2", "(and (= a b) (= a c))")), "is not that term");
}

#[test]
fn terms_of_different_sorts_are_arranged_apart() {
    let problem = format!("{TWO} (declare-const i Int) (declare-const j Int) (assert false)");
    let table = |terms: &str, rows: &[&str]| {
        let rows = rows.iter().map(|firsts| format!("(({firsts}) (unsat (premise 1 false))) "));
        verify(&problem, &format!("(arrangements ({terms}) {})", rows.collect::<String>()))
    };
    let found = table("a i b j", &["0 1 0 1", "0 1 0 3", "0 1 2 1", "0 1 2 3"]).unwrap();
    assert_eq!(found.answer(), "unsat");
    assert_fails(table("a i", &["0 0"]), "not in the class of a first term");
    assert_fails(table("", &[]), "there are 1 arrangements, not 0");
    assert_fails(table("a b c a b i j", &[]), "there are 104 arrangements");
    assert_fails(table(&"a ".repeat(25), &[]), "there are 4638590332229999353 arrangements");
    assert_fails(table(&"a i ".repeat(40), &[]), &format!("there are {} arrangements", u64::MAX));
    assert_fails(table("(@element U 0)", &["0"]), "a witness is arranged");
}

const SCRIPT: &str = "(set-info :source |two\nqueries|) (declare-const p Bool) (assert p)
    (push) (assert (not p)) (check-sat) (pop)
    (set-info :status sat) (check-sat)";
const REFUTED: &str = "(unsat (premise 0 p) (premise 1 (not p)) (chain () 0))";
const SATISFIED: &str = "(sat (model (p true)))";

#[test]
fn each_query_has_one_entry_of_its_own() {
    let mut all = certificate(SCRIPT, &[REFUTED, SATISFIED]);
    let verdicts = check(SCRIPT, &all, Limits::default()).unwrap();
    let facts: Vec<_> =
        verdicts.iter().map(|v| (v.line, v.finding.answer(), v.status.as_deref())).collect();
    assert_eq!(facts, [(3, "unsat", None), (4, "sat", Some("sat"))]);
    assert_fails(
        findings(SCRIPT, &certificate(SCRIPT, &[REFUTED])),
        "query 2: the certificate has no",
    );
    assert_fails(findings(SCRIPT, &certificate(SCRIPT, &[])), "query 1: the certificate has no");
    all.entries.push(all.entries[1].clone());
    assert_fails(findings(SCRIPT, &all), "query 3: the certificate has an entry, but");
    all.entries.remove(0);
    assert_fails(findings(SCRIPT, &all), "query 1: the certificate is stale");
}

#[test]
fn an_assertion_is_gone_after_its_pop_and_an_assumption_after_its_query() {
    assert_fails(findings(SCRIPT, &certificate(SCRIPT, &[REFUTED, REFUTED])), "query 2: step 1");
    let script = "(declare-const p Bool) (assert p) (check-sat-assuming ((not p))) (check-sat)";
    assert_fails(findings(script, &certificate(script, &[REFUTED, REFUTED])), "query 2: step 1");
    assert_fails(findings(script, &certificate(script, &[SATISFIED])), "is false in the model");
}

#[test]
fn the_terms_of_one_entry_leave_no_trace_in_the_next() {
    let script = "(declare-const i Int) (check-sat) (assert (= i 7 (+ 3 i (- 3)))) (check-sat)";
    let first =
        "(sat (model (i (ite (forall ((b Bool)) b) 3 (+ 5 6)))) (classes ((= i 7)) ((+ i 9))))";
    let with = |second| findings(script, &certificate(script, &[first, second]));
    assert!(with("(sat (model (i 7)))").is_ok());
    assert_fails(with("(sat (model (i 11)))"), "is false in the model");
}

#[test]
fn an_entry_is_bound_to_the_tokens_before_it() {
    let all = certificate(SCRIPT, &[REFUTED, SATISFIED]);
    let respaced = SCRIPT.replace(" (", " ; note\n\t( ") + " (get-model)";
    assert!(findings(&respaced, &all).is_ok());
    for (old, new) in [("(assert p)", "(assert |p|)"), ("two", "Two"), ("(push)", "(push 1)")] {
        assert_fails(findings(&SCRIPT.replace(old, new), &all), "stale");
    }
    assert_fails(findings(&format!("{SCRIPT} (assert"), &all), "never closed");
    let mut misquoting = all.clone();
    misquoting.entries[0].declarations.0 = "(declare-const q Bool)\n(push)\n".into();
    assert_fails(findings(SCRIPT, &misquoting), "misquotes the declarations");
}

#[test]
fn a_problem_without_a_query_never_passes() {
    for problem in ["", "; (check-sat)", "(assert false)", "(exit) (check-sat)"] {
        for claims in [&[][..], &[REFUTED]] {
            assert_eq!(findings(problem, &certificate(SCRIPT, claims)), Err(CheckError::NoQuery));
        }
    }
}

#[test]
fn unknown_is_no_answer() {
    assert_eq!(verify(TWO, "(unknown)").unwrap().answer(), "unknown");
}

#[test]
fn a_declared_name_is_no_witness() {
    let problem = "(declare-sort U 0) (declare-fun @outside (U) U) (declare-const a U)";
    let claim = "(unsat (outside (|@outside| a) 0))";
    assert_fails(verify(problem, claim), "not an application of Outside");
}

#[test]
fn arranged_terms_are_in_scope_at_the_query_and_are_named() {
    let popped = "(declare-sort U 0) (push) (declare-sort V 0) (declare-datatype D ((d)))
        (declare-const old U) (assert (and (= old old) (distinct d d d) (exists ((v V)) (= v v))))
        (pop) (declare-const new U) (assert false) (check-sat)";
    let arrange = |op: fn(&mut Writer) -> Term| {
        let mut writer = Writer::new(popped);
        let row = Row::Unsat(writer.refutation(&["(premise 0 false)"]));
        let claim =
            Claim::Arrangements { terms: vec![op(&mut writer)], rows: vec![(vec![0], row)] };
        let certificate = Certificate::from(vec![writer.entry(claim)]);
        check(popped, &certificate, Limits::default()).map(|mut all| all.remove(0).arranged)
    };
    fn first(writer: &mut Writer, op: Op) -> Term {
        let terms = writer.terms();
        (0..terms.count()).map(Term::at).find(|&term| terms.op(term) == op).unwrap()
    }
    assert_eq!(arrange(|writer| writer.term("new")), Ok(vec!["new".into()]));
    assert_fails(arrange(|writer| first(writer, Op::Function(0))), "not in scope");
    assert_fails(arrange(|writer| first(writer, Op::Construct(0))), "not in scope");
    assert_fails(arrange(|writer| first(writer, Op::Forall)), "not in scope");
    assert_fails(arrange(|writer| writer.term("(@element U 0)")), "a witness is arranged");
}

#[test]
fn the_classes_of_a_model_have_no_witness() {
    let claim = format!("(sat {} (classes (a (@element U 0))))", model(2, 0));
    assert_fails(verify(TWO, &claim), "a witness is arranged");
}

#[test]
fn a_sort_with_parameters_has_a_size_even_if_no_other_sort_is_declared() {
    let problem = "(declare-sort Box 1) (assert (_ fmf.card (Box Int) 5))";
    assert_eq!(verify(problem, "(sat (model (size (Box Int) 3)))"), Ok(sat(&[3], false)));
    assert_fails(verify(problem, "(sat (model))"), "not those of the problem's sorts");
}

#[test]
fn an_arranged_term_is_named_as_the_problem_would_write_it() {
    let problem = "(declare-datatype D ((d (held Int)))) (declare-const p Bool) (declare-const x D)
        (assert false) (check-sat)";
    let same = ["true", "false", "(not p)", "(held x)", "(d 1)"].map(|text| (text, text));
    // An operator keeps the name that released verdicts give it.
    for (text, named) in same.into_iter().chain([("(+ (held x) 1)", "(add (held x) 1)")]) {
        let mut writer = Writer::new(problem);
        let row = Row::Unsat(writer.refutation(&["(premise 0 false)"]));
        let claim =
            Claim::Arrangements { terms: vec![writer.term(text)], rows: vec![(vec![0], row)] };
        let certificate = Certificate::from(vec![writer.entry(claim)]);
        assert_eq!(check(problem, &certificate, Limits::default()).unwrap()[0].arranged, [named]);
    }
}
