//! Counting arguments without sets. Cases alone would not end at these sizes.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::{is_sat, joined};

fn pigeons(count: usize, sort: &str, bound: impl Fn(&str) -> String) -> String {
    joined(count, |i| format!("(declare-const x{i} {sort}) (assert {})", bound(&format!("x{i}"))))
}

fn distinct(count: usize) -> String {
    format!("(assert (distinct {}))", joined(count, |i| format!("x{i}")))
}

#[test]
fn a_hundred_different_numbers_do_not_fit_in_99_values() {
    type Bound = fn(&str) -> String;
    let ranges: [(&str, Bound); 5] = [
        ("Int", |x| format!("(<= 1 {x} 99)")),
        ("Int", |x| format!("(and (> {x} base) (< {x} (+ base 100)))")),
        ("(_ BitVec 16)", |x| format!("(bvult {x} (_ bv99 16))")),
        ("(_ BitVec 16)", |x| format!("(and (bvugt {x} (_ bv1000 16)) (bvule {x} (_ bv1099 16)))")),
        ("(_ BitVec 8)", |x| {
            format!("(and (bvsge {x} (bvneg (_ bv49 8))) (bvslt {x} (_ bv50 8)))")
        }),
    ];
    for (sort, bound) in ranges {
        let script =
            format!("(declare-const base Int) {} {}", pigeons(100, sort, bound), distinct(100));
        assert!(!is_sat(&script), "{}", bound("x"));
    }
}

#[test]
fn the_pigeons_may_be_some_of_a_distinct_or_differ_in_pairs() {
    let crowd = pigeons(30, "Int", |x| format!("(<= 1 {x} 29)"));
    assert!(!is_sat(&format!("{crowd} (declare-const x30 Int) {}", distinct(31))));
    let pairs = joined(30, |i| joined(i, |j| format!("(assert (not (= x{i} x{j})))")));
    assert!(!is_sat(&format!("{crowd} {pairs}")));
}

#[test]
fn a_hundred_voters_cannot_both_fall_short() {
    let voters = joined(100, |i| format!("(declare-const v{i} Bool)"));
    let ayes = joined(100, |i| format!("(ite v{i} 1 0)"));
    let noes = joined(100, |i| format!("(ite (not v{i}) 2 0)"));
    let script =
        |most| format!("{voters} (assert (<= (+ {ayes}) 49)) (assert (<= (+ {noes}) {most}))");
    assert!(!is_sat(&script(101)));
    assert!(is_sat(&script(102)));
    let couples = joined(50, |i| format!("(assert (or v{} v{}))", 2 * i, 2 * i + 1));
    assert!(!is_sat(&format!("{voters} {couples} (assert (<= (+ {ayes}) 49))")));
}

/// Whether each range can be given a value of its own.
fn can_be_matched(ranges: &[(u8, u8)], taken: u32) -> bool {
    let Some((&(low, length), rest)) = ranges.split_first() else { return true };
    (low..=low + length)
        .any(|value| taken >> value & 1 == 0 && can_be_matched(rest, taken | 1 << value))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(60))]

    #[test]
    fn different_values_in_ranges_agree_with_matching(ranges in vec((0u8..4, 0u8..4), 5..8), is_word: bool) {
        let declare = |i: usize| match (ranges[i].0, ranges[i].0 + ranges[i].1) {
            (low, high) if is_word => format!(
                "(declare-const x{i} (_ BitVec 3)) (assert (and (bvuge x{i} (_ bv{low} 3)) (bvule x{i} (_ bv{high} 3))))"
            ),
            (low, high) => format!("(declare-const x{i} Int) (assert (<= {low} x{i} {high}))"),
        };
        let script = format!("{} {}", joined(ranges.len(), declare), distinct(ranges.len()));
        prop_assert_eq!(is_sat(&script), can_be_matched(&ranges, 0), "{}", script);
    }
}
