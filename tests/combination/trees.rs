//! Trees of `ite`s that are large enough to be defined by their leaves.

use proptest::prelude::*;

use crate::{constants, mincard, numbered};

const CONDITIONS: usize = 6;

/// `(ite p leaf rest)`, or with `flipped` `(ite p rest leaf)`.
#[derive(Clone, Debug)]
struct Link {
    condition: usize,
    flipped: bool,
    leaf: usize,
}

fn chain() -> impl Strategy<Value = Vec<Link>> {
    // Most conditions lead down the chain if they hold, so that its far end can be reached.
    let link = (0..CONDITIONS, prop::bool::weighted(0.99), 0..4usize);
    let link = link.prop_map(|(condition, flipped, leaf)| Link { condition, flipped, leaf });
    prop::collection::vec(link, 60..160)
}

fn written(chain: &[Link], end: usize) -> String {
    chain.iter().rev().fold(format!("x{end}"), |rest, Link { condition, flipped, leaf }| {
        match flipped {
            true => format!("(ite p{condition} {rest} x{leaf})"),
            false => format!("(ite p{condition} x{leaf} {rest})"),
        }
    })
}

/// The leaf that the chain gives, if the conditions that hold are these bits.
fn leaf(chain: &[Link], end: usize, holding: usize) -> usize {
    let leaves = |link: &&Link| (holding >> link.condition & 1 == 1) != link.flipped;
    chain.iter().find(leaves).map_or(end, |link| link.leaf)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn a_large_tree_reaches_the_leaves_that_brute_force_does(chains in [chain(), chain()]) {
        let names = constants("Bool", &numbered("p", CONDITIONS)) + &constants("U", &numbered("x", 6));
        let tree = format!("(ite p0 {} {})", written(&chains[0], 4), written(&chains[1], 5));
        for target in 0..6 {
            let reaches = |holding: usize| {
                let side = 1 - holding % 2;
                leaf(&chains[side], 4 + side, holding) == target
            };
            let apart: String =
                (0..6).filter(|&n| n != target).map(|n| format!("(distinct t x{n})")).collect();
            let found = mincard(&format!("{names} (assert (let ((t {tree})) (and {apart})))"));
            prop_assert_eq!(found, (0..1 << CONDITIONS).any(reaches).then_some(2));
        }
    }
}

#[test]
fn an_inner_ite_has_its_own_meaning_when_a_later_query_needs_it() {
    let links = |count| "(ite p x ".repeat(count);
    let script = format!(
        "(declare-sort U 0) {} (declare-const p Bool) (define-const inner U {}y{})
         (assert (= x {}inner{})) (assert p) (check-sat) (assert (distinct inner x)) (check-sat)",
        constants("U", "x y"),
        links(9),
        ")".repeat(9),
        links(200),
        ")".repeat(200),
    );
    let answers = crate::answers(&script, nocert::Method::Auto).unwrap();
    assert_eq!([0, 1].map(|n| crate::sizes(&answers[n], &["U"])), [Some(vec![1]), None]);
}
