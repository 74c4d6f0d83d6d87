//! An element with its names, and a list, set, array or tree by its contents.

use maud::{Markup, html};

use super::super::model::chip;
use super::super::values::{Contents, Kind, Value};
use super::{Arrow, Direction, Frame, HEIGHT, PADDING, arrows, colour, label, node, px, width};

/// How many names the card of an element lists.
const MOST_NAMES: usize = 12;
/// The height of a line of text without a box.
const LINE: f64 = 19.0;
/// A row of cells wraps at this width.
const ROW: f64 = 760.0;
/// A tree with more nodes than this is shown by the fields of its root.
const MOST_NODES: usize = 32;

/// A card in the colour of this number, with the element on top and under it the constants that denote it.
pub(in super::super) fn element(own: &str, number: u32, names: &[String]) -> Markup {
    let mut lines = names[..names.len().min(MOST_NAMES)].to_vec();
    lines.extend(
        (names.len() > MOST_NAMES).then(|| format!("and {} more", names.len() - MOST_NAMES)),
    );
    let wide = lines.iter().map(|line| width(line)).fold(width(own), f64::max);
    let below = if lines.is_empty() { 0.0 } else { LINE * lines.len() as f64 + PADDING };
    let body = html! {
        g class=(colour(Some(number))) {
            rect.card width=(px(wide)) height=(HEIGHT + below) rx=(HEIGHT / 2.0) {}
        }
        (node(&Value { colour: Some(number), ..Value::plain(own) }, (wide / 2.0, HEIGHT / 2.0), wide))
        @for (at, line) in lines.iter().enumerate() {
            (label(line, (wide / 2.0, HEIGHT + PADDING / 2.0 + LINE * (at as f64 + 0.5)), None))
        }
    };
    let description = match lines.is_empty() {
        true => format!("{own}, which no constant denotes"),
        false => format!("{own}, denoted by {}", lines.join(", ")),
    };
    Frame::sized(wide, HEIGHT + below).picture(&description, body)
}

pub(in super::super) fn value(value: &Value) -> Markup {
    let Some(contents) = value.contents.as_ref().filter(|contents| !contents.cells.is_empty())
    else {
        return chip(value);
    };
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    tree(value, &mut nodes, &mut edges);
    match (2..=MOST_NODES).contains(&nodes.len()) {
        true => arrows(&nodes, &edges, Direction::Downward),
        false => cells(contents, &value.text),
    }
}

/// Adds a node for each constructor and each leaf, and an arrow for each field.
fn tree(value: &Value, nodes: &mut Vec<Value>, edges: &mut Vec<Arrow>) {
    let Some(Contents { kind: Kind::Record(name), cells }) = &value.contents else {
        return nodes.push(value.clone());
    };
    let from = nodes.len();
    nodes.push(Value::plain(name));
    for (field, part) in cells {
        edges.push(Arrow { from, to: nodes.len(), label: field.clone() });
        tree(part, nodes, edges);
    }
}

/// The cells in rows, each under its label. Arrows join those of a list, and a set has a border.
fn cells(Contents { kind, cells }: &Contents, description: &str) -> Markup {
    let gap = if *kind == Kind::List { 26.0 } else { 6.0 };
    let above = if cells.iter().any(|cell| !cell.0.is_empty()) { LINE } else { 0.0 };
    let (mut frame, mut parts, (mut left, mut top)) = (Frame::EMPTY, Vec::new(), (0.0, 0.0));
    for (at, (name, value)) in cells.iter().enumerate() {
        let wide = width(&value.text).max(width(name) - PADDING);
        if left + wide > ROW {
            (left, top) = (0.0, top + above + HEIGHT + PADDING);
        }
        let (x, y) = (left + wide / 2.0, top + above + HEIGHT / 2.0);
        frame.cover((x, y - above / 2.0), (wide, HEIGHT + above));
        left += wide + gap;
        let has_next = *kind == Kind::List && at + 1 < cells.len();
        if has_next {
            frame.cover((left, y), (0.0, 0.0));
        }
        parts.push(html! {
            @if !name.is_empty() { (label(name, (x, top + LINE / 2.0 - 1.0), Some("note"))) }
            (node(value, (x, y), wide))
            @if has_next {
                path.line d={ "M" (px(left - gap)) " " (px(y)) "h" (gap - 1.0) } marker-end="url(#head)" {}
            }
        });
    }
    if *kind == Kind::Collection {
        let (wide, tall) = (frame.right + 2.0 * gap, frame.bottom + 2.0 * gap);
        frame.cover((frame.right / 2.0, frame.bottom / 2.0), (wide, tall));
        parts.push(html! {
            rect.border x=(-gap) y=(-gap) width=(px(wide)) height=(px(tall)) rx=(HEIGHT / 2.0 + gap) {}
        });
    }
    frame.picture(description, html! { @for part in &parts { (part) } })
}
