//! The four methods: that they agree, when they are refused, and what `explain` says.

use nocert::{Error, Method};
use proptest::prelude::*;

use crate::formulas::{ALL, formulas, script};
use crate::{answers, run, seeded, sizes};

const METHODS: [Method; 4] = [Method::NelsonOppen, Method::Polite, Method::Shiny, Method::Finite];

const SETS: &str =
    "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const s (Set U))
(assert (set.member (f x) s)) (assert (not (set.member x s)))";

fn refusal(assertions: &str, method: Method) -> Option<String> {
    match answers(&format!("{assertions} (check-sat)"), method) {
        Err(Error::Input(message)) => Some(message),
        other => other.map(|_| None).unwrap(),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn methods_agree_wherever_they_apply(formulas in formulas(ALL, 6), bound in prop::option::of(1..=3u32)) {
        let text = script(ALL, &formulas, bound);
        let mincard = |method| answers(&text, method).map(|all| sizes(&all[0], &["U", "V"]).map(|s| s[0].max(s[1])));
        let expected = mincard(Method::Auto).unwrap();
        for method in METHODS {
            match mincard(method) {
                Ok(found) => prop_assert_eq!(found, expected),
                Err(error) => prop_assert!(error.to_string().contains("does not apply"), "{}", error),
            }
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
