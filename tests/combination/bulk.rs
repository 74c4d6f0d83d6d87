//! Proofs that have no step for each pair of terms: their sizes, and their answers against brute force.

use std::sync::LazyLock;

use nocert::tuning::Tuning;
use nocert::{Minimal, Options, Problem, Solved};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::{constants, mincard, numbered, sizes};

const FUNCTIONS: &str = "(declare-sort U 0) (declare-const b (Bag U)) (declare-const c U)
    (declare-fun f (U) Int) (declare-fun g (U) U) (declare-fun h (U U) Real) (declare-fun r (U U) Bool)";

/// Numbers that depend on the element `?`.
const IMAGES: &[&str] = &["(f ?)", "(f (g ?))", "(h c ?)", "(h ? ?)", "(bag.count ? b)"];

const IRREFLEXIVE: &str = "(assert (forall ((x U)) (not (r x x))))";

const TRANSITIVE: &[&str] = &[
    "(assert (forall ((x U) (y U) (z U)) (=> (and (r x y) (r y z)) (r x z))))",
    "(assert (forall ((z U) (y U)) (forall ((x U)) (or (r x z) (not (r y z)) (not (r x y))))))",
    "(assert (forall ((x U) (y U) (z U)) (or (= x y) (r x z) (not (r y z)) (not (r x y)))))",
];

/// Under this tuning, a few terms are enough for a proof in bulk.
static FEW: LazyLock<Tuning> = LazyLock::new(|| {
    "early,equality.max_pairwise=2,containers.min_run=1,quantifiers.min_ranked=1".parse().unwrap()
});

/// Solves with the checker's verdict on each answer.
fn solve(script: &str) -> Solved {
    let mut options = Options::default();
    (options.minimal, options.tuning) = (Minimal::Always, Some(&*FEW));
    Problem::parse(&format!("{FUNCTIONS} {script}")).unwrap().solve(options).unwrap()
}

fn smallest(solved: &Solved) -> Vec<Option<u32>> {
    solved.answers.iter().map(|answer| Some(sizes(answer, &["U"])?[0])).collect()
}

fn images(image: &str, elements: impl IntoIterator<Item = usize>) -> String {
    elements.into_iter().map(|n| image.replace('?', &format!("x{n}"))).collect()
}

/// Four times as many terms give the answer, with a certificate that is not five times as large.
fn assert_linear(problem: impl Fn(usize) -> (String, Option<u32>)) {
    let [small, large] = [40, 160].map(|count| {
        let (assertions, expected) = problem(count);
        let script = constants("U", &numbered("x", count)) + &assertions + "(check-sat)";
        let solved = solve(&script);
        assert_eq!(smallest(&solved), [expected]);
        solved.certificate.len()
    });
    assert!(large < 5 * small, "{small} and {large} bytes");
}

#[test]
fn different_images_are_counted_in_linear_size() {
    for relation in ["distinct", "<"] {
        assert_linear(|count| {
            let differ = format!("({relation} {})", images("(f (g ?))", 0..count));
            (format!("(assert {differ}) (assert (_ fmf.card U {}))", count - 1), None)
        });
    }
}

#[test]
fn different_images_give_the_smallest_size() {
    let text = constants("U", &numbered("x", 30)) + "(declare-fun f (U) Int)";
    for relation in ["distinct", "<"] {
        let differ = format!("(assert ({relation} {}))", images("(f ?)", 0..30));
        assert_eq!(mincard(&(text.clone() + &differ)), Some(30));
    }
}

#[test]
fn a_chain_has_a_model_and_a_proof_of_minimality_of_linear_size() {
    assert_linear(|count| {
        let links: String = (1..count).map(|n| format!("(assert (r x{} x{n}))", n - 1)).collect();
        (links + IRREFLEXIVE + TRANSITIVE[0], Some(count as u32))
    });
}

/// The array `a` with each of these elements stored at its index, in turn.
fn stored(stores: impl IntoIterator<Item = (usize, usize)>) -> String {
    let store = |array, (index, element)| format!("(store {array} x{index} {element})");
    stores.into_iter().fold("a".into(), store)
}

#[test]
fn stores_at_different_indices_commute_in_linear_size() {
    assert_linear(|count| {
        let [left, right] =
            [1, 7].map(|step| stored((0..count).map(|n| (n * step % count, n * step % count))));
        let differ = format!(
            "(assert (distinct {})) (assert (distinct {left} {right}))",
            numbered("x", count)
        );
        (format!("(declare-const a (Array U Int)) {differ}"), None)
    });
}

/// Each way to give five terms values below the size.
fn assignments(size: u32) -> impl Iterator<Item = [u32; 5]> {
    (0..size.pow(5)).map(move |code| [0, 1, 2, 3, 4].map(|at| code / size.pow(at) % size))
}

/// Queries without a bound and with each of a few, and their answers if so many elements are needed.
fn under_bounds(needed: Option<u32>) -> (String, Vec<Option<u32>>) {
    let query = |most| format!("(push) (assert (_ fmf.card U {most})) (check-sat) (pop)");
    let answers = (2..5).map(|most| needed.filter(|&needed| needed <= most));
    ((2..5).map(query).collect::<String>() + "(check-sat)", answers.chain([needed]).collect())
}

fn some_terms() -> impl Strategy<Value = Vec<usize>> {
    subsequence(vec![0, 1, 2, 3, 4], 3..=5).prop_shuffle()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(60))]

    #[test]
    fn different_images_agree_with_brute_force(
        image in select(IMAGES),
        groups in vec((some_terms(), any::<bool>()), 1..3),
    ) {
        let mut script = constants("U", &numbered("x", 5));
        for (group, rises) in &groups {
            let relation = if *rises { "<" } else { "distinct" };
            script += &format!("(assert ({relation} {}))", images(image, group.clone()));
        }
        let holds = |values: [u32; 5]| groups.iter().all(|(group, rises)| {
            let mut values: Vec<u32> = group.iter().map(|&at| values[at]).collect();
            if !rises {
                values.sort_unstable();
            }
            values.is_sorted_by(|a, b| a < b)
        });
        let (queries, expected) = under_bounds((1..=5).find(|&size| assignments(size).any(holds)));
        prop_assert_eq!(smallest(&solve(&(script + &queries))), expected);
    }

    #[test]
    fn strict_orders_agree_with_brute_force(
        transitive in select(TRANSITIVE),
        chains in vec(some_terms(), 1..3),
    ) {
        let links: Vec<&[usize]> = chains.iter().flat_map(|chain| chain.windows(2)).collect();
        let mut script = constants("U", &numbered("x", 5)) + IRREFLEXIVE + transitive;
        script.extend(links.iter().map(|link| format!("(assert (r x{} x{}))", link[0], link[1])));
        let holds = |values: [u32; 5]| links.iter().all(|link| values[link[0]] < values[link[1]]);
        let (queries, expected) = under_bounds((1..=5).find(|&size| assignments(size).any(holds)));
        prop_assert_eq!(smallest(&solve(&(script + &queries))), expected);
    }

    /// The second array has the same stores in another order, and perhaps one more.
    #[test]
    fn runs_of_stores_agree_with_brute_force(
        apart in some_terms(),
        (left, mut right) in vec((0..5usize, 0..3usize), 1..7)
            .prop_flat_map(|stores| (Just(stores.clone()), Just(stores).prop_shuffle())),
        more in proptest::option::weighted(0.2, (0..5usize, 0..3usize)),
    ) {
        right.extend(more);
        let script = format!(
            "{} (declare-const a (Array U Int)) (assert (distinct {})) (assert (distinct {} {})) (check-sat)",
            constants("U", &numbered("x", 5)),
            images("? ", apart.clone()),
            stored(left.clone()),
            stored(right.clone())
        );
        let holds = |values: [u32; 5]| {
            let [left, right] = [&left, &right].map(|stores| {
                let mut contents = [None; 5];
                stores.iter().for_each(|&(at, element)| contents[values[at] as usize] = Some(element));
                contents
            });
            let is_unique = |&a: &usize| apart.iter().all(|&b| a == b || values[a] != values[b]);
            left != right && apart.iter().all(is_unique)
        };
        let expected = (1..=5).find(|&size| assignments(size).any(holds));
        prop_assert_eq!(smallest(&solve(&script)), [expected]);
    }
}

#[test]
fn an_order_that_is_not_strict_is_stated_by_ranks_too() {
    let axioms = "(assert (forall ((x U) (y U)) (or (r x y) (r y x))))
        (assert (forall ((x U) (y U)) (=> (and (r x y) (r y x)) (= x y))))";
    let links: String = (1..6).map(|n| format!("(assert (not (r x{n} x{})))", n - 1)).collect();
    let script =
        constants("U", &numbered("x", 6)) + axioms + TRANSITIVE[0] + &links + "(check-sat)";
    let solved = solve(&script);
    assert_eq!(smallest(&solved), [Some(6)]);
    let verdicts =
        Problem::parse(&format!("{FUNCTIONS} {script}")).unwrap().check(&solved.certificate);
    assert!(verdicts.unwrap()[0].records.iter().any(|entry| entry.0 == "arithmetic"));
}
