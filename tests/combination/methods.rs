//! The four methods: that they agree, when they are refused, and what `explain` says.

use nocert::{Error, Method};
use proptest::prelude::*;

use crate::formulas::Sort::{Bool, Int, List, Set, U, Word};
use crate::formulas::{ALL, FINITE, Sort, Term, asserted, declarations, formulas, script, sized};
use crate::{METHODS, answers, report, run, sizes};

/// No constant arrays, so that only a bound keeps a method from applying.
const SMOOTH: &[Sort] = &[Bool, U, Set, Sort::Option, List, Int, Word];

const SETS: &str =
    "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const s (Set U))
(assert (set.member (f x) s)) (assert (not (set.member x s)))";

fn refusal(assertions: &str, method: Method) -> Option<String> {
    match answers(&format!("{assertions} (check-sat)"), method) {
        Err(Error::Input(message)) => Some(message),
        other => other.map(|_| None).unwrap(),
    }
}

/// Constant arrays are not smooth, and without a bound a sort need not be finite. With one, or with
/// words, it is not stably infinite.
fn may_refuse(method: Method, text: &str, bound: Option<u32>) -> bool {
    match method {
        Method::Polite | Method::Shiny => text.contains("as const"),
        Method::Finite => bound.is_none(),
        _ => true,
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(60))]

    #[test]
    fn methods_agree_wherever_they_apply(formulas in formulas(ALL, 6), bound in prop::option::of(1..=3u32)) {
        let text = script(ALL, &formulas, bound);
        let mincard = |method| answers(&text, method).map(|all| sizes(&all[0], &["U", "V"]).map(|s| s[0].max(s[1])));
        let expected = mincard(Method::Auto).unwrap();
        for method in METHODS {
            match mincard(method) {
                Ok(found) => prop_assert_eq!(found, expected),
                Err(error) => {
                    prop_assert!(error.to_string().contains("does not apply"), "{}", error);
                    prop_assert!(may_refuse(method, &text, bound), "{}", error);
                }
            }
        }
    }

    /// Only axioms and constant arrays can give a method cause to hand over here.
    #[test]
    fn what_explain_names_is_what_runs(formulas in formulas(FINITE, 3), more in sized()) {
        let text = script(FINITE, &formulas, None).replace("(check-sat)", &format!("{more}(check-sat)"));
        let expected = report(&text, "auto")["queries"][0]["answer"].clone();
        for method in ["auto", "nelson-oppen", "polite", "shiny", "finite"] {
            let (report, (code, explained)) = (report(&text, method), run("explain", &text, &["--method", method]));
            if code == 0 {
                let first = format!("\nRuns {}: ", report["methods"][0].as_str().unwrap());
                prop_assert!(explained.contains(&first), "{} {}", explained, report);
                prop_assert_eq!(&report["queries"][0]["answer"], &expected, "{}", method);
                let may_hand_over = more.contains("forall") || text.contains("as const");
                prop_assert!(may_hand_over || report["methods"][1].is_null(), "{}", report);
            } else {
                prop_assert!(report["message"].as_str().unwrap().contains("does not apply"));
            }
        }
    }

    /// Each set is counted and has a bit for each element, so there are few enough choices to try all.
    #[test]
    fn the_witness_from_minmods_agrees_with_brute_force(
        least in prop::array::uniform3(0..3u32),
        most_in_s in 0..4u32,
        is_member in any::<bool>(),
        bound in 1..=4u32,
    ) {
        let [only_s, both, only_t] = least;
        let text = format!(
            "(declare-sort U 0) (declare-const x U) (declare-const s (Set U)) (declare-const t (Set U))
            (assert (>= (set.card (set.minus s t)) {only_s})) (assert (>= (set.card (set.inter s t)) {both}))
            (assert (>= (set.card (set.minus t s)) {only_t})) (assert (<= (set.card s) {most_in_s}))
            (assert (= {is_member} (set.member x (set.union s t)))) (assert (_ fmf.card U {bound}))
            (check-sat)"
        );
        let holds = |s: u32, t: u32| {
            let counts = [s & !t, s & t, t & !s].map(u32::count_ones);
            counts.iter().zip(least).all(|(&count, least)| count >= least)
                && s.count_ones() <= most_in_s
                && ((s | t) & 1 == 1) == is_member
        };
        let expected = (1..=bound).find(|size| (0..1 << size).any(|s| (0..1 << size).any(|t| holds(s, t))));
        for method in [Method::Polite, Method::Auto] {
            let found = sizes(&answers(&text, method).unwrap()[0], &["U"]);
            prop_assert_eq!(found, expected.map(|size| vec![size]));
        }
    }

    #[test]
    fn methods_agree_across_scopes(
        base in formulas(SMOOTH, 3),
        scopes in prop::collection::vec((formulas(SMOOTH, 3), 1..=3u32), 3),
    ) {
        let scoped = |(scope, bound): &(Vec<Term>, u32)| {
            let (first, rest) = (&scope[0], asserted(&scope[1..]));
            let assumed = format!("{first:?} (_ fmf.card U {bound})");
            format!("(push) {rest} (check-sat-assuming ({assumed})) (pop) (check-sat)")
        };
        let queries: String = scopes.iter().map(scoped).collect();
        let text = declarations(SMOOTH) + &asserted(&base) + "(assert (_ fmf.card U 4))" + &queries;
        let mincards = |method| -> Vec<_> {
            answers(&text, method).unwrap().iter().map(|answer| sizes(answer, &["U"])).collect()
        };
        let expected = mincards(Method::Auto);
        for method in [Method::Polite, Method::Shiny, Method::Finite] {
            prop_assert_eq!(&mincards(method), &expected, "{:?}", method);
        }
    }
}

#[test]
fn a_bound_rules_out_only_nelson_oppen() {
    let bounded = format!("{SETS}\n(assert (_ fmf.card U 2))");
    let message = refusal(&bounded, Method::NelsonOppen).unwrap();
    for part in ["`U`", "size bounds", "not stably infinite", ":3:", "--method polite"] {
        assert!(message.contains(part), "{message}");
    }
    for method in [Method::Polite, Method::Shiny, Method::Finite] {
        assert_eq!(refusal(&bounded, method), None);
    }
}

#[test]
fn without_a_bound_only_finite_is_ruled_out() {
    assert!(refusal(SETS, Method::Finite).unwrap().contains("does not have only finite models"));
    for method in [Method::NelsonOppen, Method::Polite, Method::Shiny] {
        assert_eq!(refusal(SETS, method), None);
    }
    assert_eq!(
        refusal(&format!("{SETS} (assert (not (_ fmf.card U 5)))"), Method::NelsonOppen),
        None
    );
}

#[test]
fn words_are_not_stably_infinite() {
    let words = "(declare-fun f ((_ BitVec 64)) Int) (assert (< (f #x0000000000000001) 0))";
    assert!(
        refusal(words, Method::NelsonOppen).unwrap().contains("bit-vectors is not stably infinite")
    );
    assert_eq!(refusal(words, Method::Polite), None);
}

#[test]
fn constant_arrays_are_not_smooth() {
    let covered = "(declare-sort U 0) (declare-const i U) (assert (_ fmf.card U 2))
        (assert (= (store ((as const (Array U Bool)) false) i true) ((as const (Array U Bool)) true)))";
    for method in [Method::Polite, Method::Shiny] {
        assert!(refusal(covered, method).unwrap().contains("arrays is not smooth"));
    }
    assert_eq!(refusal(covered, Method::Auto), None);
}

#[test]
fn a_bound_on_a_compound_sort_bounds_its_parts() {
    for (sort, is_finite) in
        [("Box", true), ("(Set U)", true), ("(Array V Box)", true), ("(Array U V)", false)]
    {
        let text = format!(
            "{SETS} (declare-sort V 0) (declare-datatype Box ((box (content U))))
            (declare-const a {sort}) (declare-const b {sort})
            (assert (forall ((c {sort})) (or (= c a) (= c b))))"
        );
        let message = refusal(&text, Method::NelsonOppen).unwrap();
        assert!(message.contains("`U`, the theory of size bounds is not stably"), "{message}");
        let blames_u = |message: String| message.contains("`U`");
        assert_eq!(refusal(&text, Method::Finite).is_some_and(blames_u), !is_finite, "{sort}");
    }
}

/// A count asks for elements that no term names, so its witness is built from minmods.
#[test]
fn counting_is_shiny_and_so_polite() {
    for count in ["(set.card s)", "(bag.card (bag.setof b))"] {
        for (bound, answer) in [(5, "unsat"), (7, "sat")] {
            let text = format!(
                "{SETS} (declare-const b (Bag U)) (assert (_ fmf.card U {bound}))
                (assert (> {count} 5)) (check-sat)"
            );
            for method in ["shiny", "polite"] {
                let report = report(&text, method);
                assert_eq!(report["queries"][0]["answer"], answer);
                assert_eq!(report["methods"], serde_json::json!([method]));
            }
        }
    }
}

#[test]
fn polite_hands_counts_over_where_the_owner_is_built_in() {
    let text = "(declare-datatype Side ((left) (right))) (declare-const s (Set Side))
        (assert (> (set.card s) 2)) (check-sat)";
    let report = report(text, "polite");
    assert_eq!(report["queries"][0]["answer"], "unsat");
    assert_eq!(report["methods"], serde_json::json!(["polite", "joint-search"]));
}

/// Jovanović and Barrett's example, in which a witness that is not strong finds a model.
#[test]
fn a_lower_bound_by_an_axiom_is_strongly_polite() {
    let text = "(declare-sort U 0) (assert (forall ((u U) (v U)) (= u v)))
        (assert (exists ((u U) (v U)) (distinct u v))) (check-sat)";
    for method in [Method::Polite, Method::Shiny] {
        assert_eq!(sizes(&answers(text, method).unwrap()[0], &[]), None);
    }
}

#[test]
fn auto_says_which_of_its_procedures_ran() {
    let axiom = "(assert (forall ((u U)) (= (f (f u)) u)))";
    let report = report(&format!("{SETS} (check-sat) {axiom} (check-sat)"), "auto");
    assert_eq!(report["methods"], serde_json::json!(["joint-search", "instantiation"]));
    let (_, table) = run("solve", &format!("{SETS} (check-sat)"), &["--stats", "--method=polite"]);
    assert!(table.lines().any(|line| line.split_whitespace().eq(["methods", "polite"])), "{table}");
}

#[test]
fn explain_gives_parts_shared_terms_contracts_and_the_method() {
    let (code, text) =
        run("explain", &format!("{SETS} (assert (_ fmf.card U 2)) (check-sat)"), &[]);
    assert_eq!(code, 0);
    for part in [
        "  sets\n    (set.member (f x) s)",
        "Shared terms\n  x\n  (f x)\n",
        "size bounds (owner)",
        "could name: polite, shiny, finite\nRuns joint-search: ",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn each_arrangement_has_its_own_mincard() {
    let text = "(declare-sort U 0) (declare-const x U) (declare-const y U) (declare-const z U)
        (assert (distinct x y)) (check-sat)";
    let (code, output) = run("arrangements", text, &["--json"]);
    assert_eq!(code, 0, "{output}");
    let report: serde_json::Value = serde_json::from_str(&output).unwrap();
    let sizes: Vec<_> =
        report["rows"].as_array().unwrap().iter().map(|row| row["sizes"]["U"].as_u64()).collect();
    assert_eq!(sizes, [None, None, Some(2), Some(2), Some(3)]);
    let (code, output) = run("arrangements", text, &["--max-rows", "4"]);
    assert!(code == 2 && output.contains("5 arrangements"), "{output}");
}
