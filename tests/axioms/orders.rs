//! Partial and total orders, strict or not, in several clause forms.

use nocert::{Method, Options, Problem};
use proptest::prelude::*;

use crate::{at_most, constants, mincard};

const STRICT: [&str; 3] = [
    "(assert (forall ((x U)) (not (r x x))))
     (assert (forall ((x U) (y U) (z U)) (=> (and (r x y) (r y z)) (r x z))))",
    "(assert (forall ((b U) (a U)) (or (not (r a b)) (not (r b a)))))
     (assert (forall ((c U)) (forall ((a U) (b U)) (=> (r b c) (r a b) (r a c)))))",
    "(assert (not (exists ((a U) (b U) (c U)) (or (r b b) (and (r c a) (not (r c b)) (r a b))))))",
];
const WEAK: &str = "(assert (forall ((x U) (y U)) (= (= x y) (and (r x y) (r y x)))))
    (assert (forall ((x U) (y U) (z U)) (or (r x z) (not (r x y)) (not (r y z)))))";
const TOTAL: &str = "(assert (forall ((x U) (y U)) (=> (distinct x y) (or (r x y) (r y x)))))";

/// Each form of the axioms, as a partial and as a total order.
fn orders() -> Vec<String> {
    let partial = STRICT.into_iter().chain([WEAK]);
    let all = partial.flat_map(|axioms| [axioms.to_string(), format!("{axioms}{TOTAL}")]);
    all.map(|axioms| format!("(declare-fun r (U U) Bool){axioms}")).collect()
}

fn below(a: &str, b: &str) -> String {
    format!("(assert (and (r {a} {b}) (distinct {a} {b})))")
}

fn chain(prefix: &str, length: usize) -> String {
    let names: Vec<String> = (0..length).map(|i| format!("{prefix}{i}")).collect();
    let links: String = names.windows(2).map(|pair| below(&pair[0], &pair[1])).collect();
    constants(&names.join(" ")) + &links
}

#[test]
fn a_chain_needs_an_element_for_each_term() {
    for order in orders() {
        let script = order + &chain("c", 40);
        assert_eq!(mincard(&script), Some(40));
        assert_eq!(mincard(&format!("{script}{}", at_most(39))), None);
        assert_eq!(mincard(&format!("{script}(assert (r c39 c0))")), None);
        assert_eq!(mincard(&format!("{script}(assert (not (r c3 c30)))")), None);
    }
}

#[test]
fn two_chains_share_their_elements() {
    for order in orders() {
        assert_eq!(mincard(&(order + &chain("a", 25) + &chain("b", 20))), Some(25));
    }
}

#[test]
fn a_chain_may_have_weak_links_or_be_stated_by_negations() {
    let order = format!("(declare-fun r (U U) Bool){WEAK}");
    let declared: String = (0..40).map(|i| constants(&format!("c{i}"))).collect();
    let link = |i: usize| match i % 2 {
        0 => below(&format!("c{i}"), &format!("c{}", i + 1)),
        _ => format!("(assert (r c{i} c{}))", i + 1),
    };
    assert_eq!(
        mincard(&format!("{order}{declared}{}", (0..39).map(link).collect::<String>())),
        Some(21)
    );
    let denials: String = (0..39).map(|i| format!("(assert (not (r c{} c{i})))", i + 1)).collect();
    assert_eq!(mincard(&format!("{order}{TOTAL}{declared}{denials}")), Some(40));
    assert_eq!(mincard(&format!("{order}{declared}{denials}")), Some(2));
}

/// Only an order's contract is smooth, which the shiny method asks of all but the sort's owner.
#[test]
fn exactly_the_orders_are_shiny() {
    let is_accepted = |axioms: &str| {
        let script =
            format!("(declare-sort U 0){axioms}{}{}(check-sat)", chain("c", 3), at_most(3));
        let mut options = Options::default();
        options.method = Method::Shiny;
        Problem::parse(&script).unwrap().solve(options).is_ok()
    };
    let no_chain_of_three = "(assert (forall ((x U) (y U) (z U))
        (=> (and (r x y) (r y z)) (not (distinct x y z)))))";
    for order in orders() {
        assert!(is_accepted(&order), "{order}");
        assert!(!is_accepted(&format!("{order}{no_chain_of_three}")), "{order}");
    }
    assert!(!is_accepted(&format!("(declare-fun r (U U) Bool){TOTAL}")));
}

#[test]
fn only_a_partial_order_has_incomparable_elements() {
    let apart = constants("a b") + "(assert (not (or (r a b) (r b a) (= a b))))";
    for (position, order) in orders().into_iter().enumerate() {
        assert_eq!(mincard(&(order + &apart)), (position % 2 == 0).then_some(2));
    }
}

#[test]
fn an_order_without_a_top_fits_in_no_bound() {
    for order in orders() {
        let endless = "(assert (forall ((x U)) (exists ((y U)) (and (r x y) (distinct x y)))))";
        assert_eq!(mincard(&(order + endless + &at_most(6))), None);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]

    /// With positive literals only, terms of one height can share an element.
    #[test]
    fn mincard_is_the_length_of_a_longest_chain(
        order in prop::sample::select(orders()),
        edges in prop::collection::vec((0..12usize, 0..12usize), 1..25),
    ) {
        let mut edges: Vec<_> = edges.into_iter().map(|(a, b)| (a.min(b), a.max(b) + 1)).collect();
        edges.sort_unstable();
        let mut heights = [1; 13];
        edges.iter().for_each(|&(a, b)| heights[b] = heights[b].max(heights[a] + 1));
        let declared: String = (0..13).map(|i| constants(&format!("t{i}"))).collect();
        let facts: String = edges.iter().map(|(a, b)| below(&format!("t{a}"), &format!("t{b}"))).collect();
        prop_assert_eq!(mincard(&(order + &declared + &facts)), heights.into_iter().max());
    }
}
