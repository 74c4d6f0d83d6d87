//! The response to `get-objectives`, as z3 words it.

use nocert_checker::smtlib::{Objective, Sense, quoted};
use nocert_checker::{Optimality, Optimum};

pub(super) fn response(objectives: &[Objective], optima: &[Optimum]) -> String {
    let line = |(objective, optimum): (&Objective, &Optimum)| {
        let is_id = objective.sense == Sense::Soft && !objective.name.is_empty();
        let name = if is_id { quoted(&objective.name) } else { objective.name.clone() };
        format!(" ({name} {})\n", value(objective.sense == Sense::Maximize, optimum))
    };
    format!("(objectives\n{})", objectives.iter().zip(optima).map(line).collect::<String>())
}

/// Only a proved optimum is a plain number.
fn value(is_maximum: bool, optimum: &Optimum) -> String {
    let infinity = if is_maximum { "oo" } else { "(* (- 1) oo)" };
    let (value, bound) =
        (number(&optimum.value), optimum.bound.as_deref().map_or(infinity.into(), number));
    match (optimum.optimality, is_maximum) {
        (Optimality::Optimal | Optimality::Unbounded, _) => bound,
        (Optimality::NotAttained, true) => format!("(+ {bound} (* (- 1) epsilon))"),
        (Optimality::NotAttained, false) => format!("(+ {bound} epsilon)"),
        (_, true) => format!("(interval {value} {bound})"),
        (_, false) => format!("(interval {bound} {value})"),
    }
}

/// A number of a verdict, such as `-1/2`, as a term.
fn number(text: &str) -> String {
    match (text.strip_prefix('-'), text.split_once('/')) {
        (Some(magnitude), _) => format!("(- {})", number(magnitude)),
        (None, Some((numerator, denominator))) => format!("(/ {numerator}.0 {denominator}.0)"),
        (None, None) => text.into(),
    }
}
