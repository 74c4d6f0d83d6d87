use proptest::prelude::*;

use super::*;

/// The numbers in each attribute of this name.
fn attributes(markup: &str, name: &str) -> Vec<Vec<f64>> {
    let opening = format!(" {name}=\"");
    let values = markup.split(&opening).skip(1).map(|rest| rest.split('"').next().unwrap());
    values.map(|value| value.split(' ').map(|number| number.parse().unwrap()).collect()).collect()
}

/// Asserts that there are so many boxes, all in the picture and no two on top of each other.
fn assert_legible(markup: &str, count: usize) {
    assert!(!markup.contains("NaN") && !markup.contains("inf"), "{markup}");
    let view = &attributes(markup, "viewBox")[0];
    let edges = |rect: &str| {
        let [x, y, width, height] =
            ["x", "y", "width", "height"].map(|a| attributes(rect, a)[0][0]);
        [x, y, x + width, y + height]
    };
    let boxes: Vec<[f64; 4]> = markup.split("<rect").skip(1).map(edges).collect();
    assert_eq!(boxes.len(), count);
    for (at, a) in boxes.iter().enumerate() {
        let is_inside =
            |axis: usize| view[axis] <= a[axis] && a[axis + 2] <= view[axis] + view[axis + 2];
        assert!(is_inside(0) && is_inside(1), "{markup}");
        for b in &boxes[..at] {
            assert!(a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1], "{markup}");
        }
    }
}

fn nodes(lengths: &[usize]) -> Vec<Value> {
    lengths.iter().map(|&length| Value::plain("w".repeat(length))).collect()
}

proptest! {
    #[test]
    fn any_small_relation_is_laid_out_with_a_head_for_each_arrow(
        lengths in prop::collection::vec(1..40usize, 1..=10),
        pairs in prop::collection::vec((0..10usize, 0..10usize), 1..=16),
    ) {
        let pairs = pairs.iter().map(|pair| (pair.0 % lengths.len(), pair.1 % lengths.len()));
        let pairs = std::collections::BTreeSet::from_iter(pairs).into_iter();
        let all: Vec<_> = pairs.map(|(from, to)| Arrow { from, to, label: String::new() }).collect();
        let markup = arrows(&nodes(&lengths), &all, Direction::Rightward).into_string();
        assert_legible(&markup, lengths.len());
        prop_assert_eq!(markup.matches("url(#head)").count(), all.len());
    }

    #[test]
    fn the_nodes_of_a_ring_keep_apart(lengths in prop::collection::vec(1..40usize, 2..=24)) {
        assert_legible(&ring(&nodes(&lengths), &[(0, 1)]).into_string(), lengths.len());
    }
}

#[test]
fn long_labels_that_differ_at_their_end_stay_different() {
    let [first, second] = [1, 2].map(|n| shortened(&format!("{}_{n}", "prefix".repeat(9))));
    assert!(first.ends_with("_1") && second.ends_with("_2"));
    assert_eq!(first.chars().count(), LABEL);
}
