//! Problems that take for ever without one particular technique. None is timed.

use nocert::{Method, Options, Problem};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{constants, mincard, numbered};

/// How many records of this theory the refutation has.
fn records(assertions: &str, theory: &str) -> u64 {
    let problem = Problem::parse(&format!("(declare-sort U 0) {assertions} (check-sat)")).unwrap();
    let verdict =
        problem.check(&problem.solve(Options::default()).unwrap().certificate).unwrap().remove(0);
    assert_eq!(verdict.finding.answer(), "unsat");
    verdict.records.iter().find(|entry| entry.0 == theory).map_or(0, |entry| entry.1)
}

fn different_sets(count: usize) -> String {
    constants("(Set U)", &numbered("s", count))
        + &format!("(assert (distinct {}))", numbered("s", count))
}

#[test]
fn one_pigeonhole_step_and_one_size_refute_too_many_sets() {
    assert_eq!(records(&(different_sets(129) + "(assert (_ fmf.card U 7))"), "size"), 2);
    assert_eq!(mincard(&different_sets(128)), Some(7));
}

#[test]
fn a_clique_behind_a_function_is_found() {
    let images: String = (0..40).map(|n| format!("(f x{n})")).collect();
    let text = constants("U", &numbered("x", 40))
        + &format!("(declare-fun f (U) Int) (assert (distinct {images}))");
    assert_eq!(mincard(&text), Some(40));
}

#[test]
fn diamonds_are_refuted_in_linear_size() {
    let diamond = |n| format!("(assert (or (= x{n} y{n} x{m}) (= x{n} z{n} x{m})))", m = n + 1);
    let text = ["x", "y", "z"].map(|name| constants("U", &numbered(name, 201))).concat()
        + &(0..200).map(diamond).collect::<String>();
    assert!(records(&(text + "(assert (distinct x0 x200))"), "equality") <= 401);
}

#[test]
fn listed_constants_are_ordered() {
    let listed = |n| {
        format!("(assert (or {}))", (0..14).map(|c| format!("(= x{n} c{c})")).collect::<String>())
    };
    let text = constants("U", &(numbered("c", 14) + &numbered("x", 15)))
        + &(0..15).map(listed).collect::<String>()
        + &format!(
            "(assert (distinct {})) (assert (distinct {}))",
            numbered("c", 14),
            numbered("x", 15)
        );
    assert!(records(&text, "symmetry") > 0);
}

#[test]
fn a_chain_of_ites_has_a_certificate_of_linear_size() {
    let bytes = |count| {
        let links: String = (0..count).map(|n| format!("(ite p{n} x ")).collect();
        let script = format!(
            "(declare-sort U 0) {} {} (assert (distinct x y {links}y{})) (check-sat)",
            constants("U", "x y"),
            constants("Bool", &numbered("p", count)),
            ")".repeat(count)
        );
        let solved = Problem::parse(&script).unwrap().solve(Options::default()).unwrap();
        assert!(matches!(solved.answers[..], [nocert::Answer::Unsat]));
        solved.certificate.len()
    };
    assert!(bytes(2000) < 12 * bytes(200));
}

#[test]
fn a_long_list_of_members_is_read_only_where_it_is_asked() {
    let set = format!("(set.insert {} (as set.empty (Set Int)))", numbered("", 5000));
    let text = format!("(declare-const s (Set Int)) (declare-const n Int) (assert (= s {set}))");
    assert_eq!(mincard(&format!("{text} (assert (not (set.member 17 s)))")), None);
    assert_eq!(mincard(&format!("{text} (assert (set.member n s))")), Some(1));
}

#[test]
fn stores_that_are_not_read_at_once_still_hold_what_was_stored() {
    let stores: String = (0..2500).map(|i| format!(" {i} {})", i + 1)).collect();
    let script = format!(
        "(declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-const j Int)
         (assert (= b {}a{stores})) (assert (<= 2400 j 2401))
         (push) (assert (distinct (select b j) (+ j 1))) (check-sat) (pop)
         (assert (distinct a b)) (check-sat)",
        "(store ".repeat(2500)
    );
    let solved = nocert::Problem::parse(&script).unwrap().solve(Default::default()).unwrap();
    assert!(matches!(solved.answers[..], [nocert::Answer::Unsat, nocert::Answer::Sat(_)]));
}

/// Two chains of swaps of two cells, of which the second writes them in the other order.
fn swaps(left: &[(usize, usize)], right: &[(usize, usize)]) -> String {
    let chain = |cells: &mut dyn Iterator<Item = (usize, usize)>| {
        cells.fold(String::from("m"), |below, (p, q)| {
            format!(
                "(let ((a {below})) (store (store a i{p} (select a i{q})) i{q} (select a i{p})))"
            )
        })
    };
    let [a, b] = [chain(&mut left.iter().copied()), chain(&mut right.iter().map(|&(p, q)| (q, p)))];
    format!("(assert (distinct {a} {b}))")
}

/// Whether the swaps move the cells differently, if the indices are these.
fn permutations_differ(sides: [&[(usize, usize)]; 2], indices: [usize; 4]) -> bool {
    let [a, b] = sides.map(|cells| {
        let mut contents = [0, 1, 2, 3];
        cells.iter().for_each(|&(p, q)| contents.swap(indices[p], indices[q]));
        contents
    });
    a != b
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]

    /// Two swaps change places, so that the chains may differ.
    #[test]
    fn chains_of_swaps_agree_with_brute_force(
        queries in vec((vec((0..4usize, 0..4usize), 5), 0..5usize, 0..5usize), 3),
    ) {
        let mut script = constants("Int", &numbered("i", 4)) + "(declare-const m (Array Int Int))";
        let mut expected = Vec::new();
        for (left, one, other) in queries {
            let mut right = left.clone();
            right.swap(one, other);
            script += &format!("(push 1) {} (check-sat) (pop 1)", swaps(&left, &right));
            let indices = |all: usize| [0, 2, 4, 6].map(|shift| all >> shift & 3);
            expected.push((0..256).any(|all| permutations_differ([&left, &right], indices(all))));
        }
        let answers = crate::answers(&script, Method::Auto).unwrap();
        let are_sat: Vec<bool> = answers.iter().map(|answer| crate::sizes(answer, &[]).is_some()).collect();
        prop_assert_eq!(are_sat, expected);
    }
}

#[test]
fn each_pair_of_a_clique_takes_one_conflict_or_two() {
    let counts: String = (0..41).map(|n| format!("(bag.count x{n} b)")).collect();
    let script = format!(
        "(declare-sort U 0) (declare-const b (Bag U)) {}
        (assert (_ fmf.card U 40)) (assert (distinct {counts})) (check-sat)",
        constants("U", &numbered("x", 41))
    );
    let flags = ["--json", "--stats", "--no-cert", "--tune", "cardinality.injections=false"];
    let (code, output) = crate::run("solve", &script, &flags);
    let report: serde_json::Value = serde_json::from_str(&output).unwrap();
    assert_eq!((code, report["queries"][0]["answer"].as_str()), (0, Some("unsat")));
    assert!(report["statistics"]["decisions"].as_u64().unwrap() < 41 * 41 * 2, "{report}");
}
