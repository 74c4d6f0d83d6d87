//! The minimal size vectors: for two sorts a staircase in the plane, and for any other number
//! parallel coordinates, with an axis for each sort and a line for each vector.

use maud::{Markup, html};

use super::{Frame, colour, label, px, width};

/// The size of the plot, without its labels.
const WIDE: f64 = 340.0;
const TALL: f64 = 240.0;
/// About how many ticks an axis has at most.
const TICKS: u64 = 10;
const DOT: f64 = 5.5;

/// The sizes from 0 to a little beyond the largest, along a length.
struct Axis {
    end: u64,
    length: f64,
}

impl Axis {
    fn new(sizes: impl Iterator<Item = u32>, length: f64) -> Axis {
        Axis { end: u64::from(sizes.max().unwrap_or(0)) + 1, length }
    }

    fn at(&self, size: impl Into<u64>) -> f64 {
        px(size.into() as f64 / self.end as f64 * self.length)
    }

    fn ticks(&self) -> impl Iterator<Item = u64> {
        let step = self.end.div_ceil(TICKS);
        (step..=self.end).step_by(step as usize)
    }
}

pub(in super::super) fn frontier(sorts: &[&str], vectors: &[Vec<u32>]) -> Markup {
    let description = format!("The minimal sizes of {} are {vectors:?}", sorts.join(", "));
    let (frame, body) = match sorts {
        [across, up] => staircase([across, up], vectors),
        _ => parallel(sorts, vectors),
    };
    frame.picture(&description, body)
}

fn staircase(sorts: [&str; 2], vectors: &[Vec<u32>]) -> (Frame, Markup) {
    let mut vectors = vectors.to_vec();
    vectors.sort_unstable();
    let across = Axis::new(vectors.iter().map(|vector| vector[0]), WIDE);
    let up = Axis::new(vectors.iter().map(|vector| vector[1]), TALL);
    let first = vectors.first().map_or(0, |vector| vector[0]);
    let steps =
        vectors.iter().map(|vector| format!("H{}V{}", across.at(vector[0]), -up.at(vector[1])));
    let edge = format!("M{} {}{}H{WIDE}", across.at(first), -TALL, steps.collect::<String>());
    let mut frame = Frame { left: -44.0, top: -TALL - 34.0, right: WIDE + 16.0, bottom: 46.0 };
    frame.cover((0.0, -TALL), (width(sorts[1]), 0.0));
    let body = html! {
        path.region d={ (edge) "V" (-TALL) "z" } {}
        @for tick in across.ticks() {
            path.grid d={ "M" (across.at(tick)) " 0v" (-TALL) } {}
            (label(&tick.to_string(), (across.at(tick), 13.0), Some("note")))
        }
        @for tick in up.ticks() {
            path.grid d={ "M0 " (-up.at(tick)) "h" (WIDE) } {}
            (label(&tick.to_string(), (-18.0, -up.at(tick)), Some("note")))
        }
        path.line d={ "M0 " (-TALL) "V0H" (WIDE) } {}
        path.edge d=(edge) {}
        @for vector in &vectors {
            circle.dot cx=(across.at(vector[0])) cy=(-up.at(vector[1])) r=(DOT) {
                title { (vector[0]) ", " (vector[1]) }
            }
        }
        (label(sorts[0], (WIDE / 2.0, 35.0), None))
        (label(sorts[1], (0.0, -TALL - 22.0), None))
        (label("no model outside the shade", (WIDE - 96.0, -TALL - 22.0), Some("note")))
    };
    (frame, body)
}

fn parallel(sorts: &[&str], vectors: &[Vec<u32>]) -> (Frame, Markup) {
    let up = Axis::new(vectors.iter().flatten().copied(), TALL);
    let apart = sorts.iter().map(|sort| width(sort)).fold(WIDE / sorts.len() as f64, f64::max);
    let place = |at: usize| px(apart * (at as f64 + 0.5));
    let wide = px(apart * sorts.len() as f64);
    let body = html! {
        @for tick in up.ticks() {
            path.grid d={ "M0 " (-up.at(tick)) "h" (wide) } {}
            (label(&tick.to_string(), (-18.0, -up.at(tick)), Some("note")))
        }
        @for (at, sort) in sorts.iter().enumerate() {
            path.line d={ "M" (place(at)) " 0v" (-TALL) } {}
            (label(sort, (place(at), 16.0), None))
        }
        @for (number, vector) in (0..).zip(vectors) {
            g class={ "vector " (colour(Some(number))) } {
                title { (format!("{vector:?}")) }
                polyline points={ @for (at, &size) in vector.iter().enumerate() { (place(at)) "," (-up.at(size)) " " } } {}
                @for (at, &size) in vector.iter().enumerate() { circle cx=(place(at)) cy=(-up.at(size)) r=(DOT) {} }
            }
        }
    };
    (Frame { left: -44.0, top: -TALL - 10.0, right: wide, bottom: 28.0 }, body)
}
