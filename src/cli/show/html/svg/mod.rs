//! The pictures. Their colours and fonts come from the page's style sheet, and each has a text that
//! says the same for a screen reader.

mod arrows;
mod contents;
mod frontier;
mod ring;
#[cfg(test)]
mod tests;

use maud::{Markup, html};
use nocert_checker::smtlib::printable;
use unicode_width::UnicodeWidthStr;

use super::page::{LONG, clip};
use super::values::Value;

pub(super) use arrows::{Arrow, Direction, arrows};
pub(super) use contents::{element, value};
pub(super) use frontier::frontier;
pub(super) use ring::ring;

/// The width of a character in the style sheet's 13 px of a monospaced font.
const CHARACTER: f64 = 7.9;
/// The height of a box around one line of text, and the space on each side of that text.
const HEIGHT: f64 = 26.0;
const PADDING: f64 = 10.0;
/// A longer label loses its middle, since generated names tend to differ at their end.
const LABEL: usize = 28;
const LABEL_END: usize = 10;
/// How many colours the style sheet has for elements.
const COLOURS: u32 = 10;

/// The class for the colour of this number, or for none.
pub(super) fn colour(number: Option<u32>) -> String {
    number.map_or("plain".into(), |number| format!("c{}", number % COLOURS))
}

/// What the pictures of a page share.
pub(super) fn definitions() -> Markup {
    html! {
        svg.definitions aria-hidden="true" {
            defs {
                marker id="head" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="6" markerHeight="6"
                    orient="auto-start-reverse" { path d="M0 0L10 5L0 10z" {} }
            }
        }
    }
}

/// A coordinate, as exact as it can be seen.
fn px(coordinate: f64) -> f64 {
    (coordinate * 10.0).round() / 10.0
}

fn shortened(text: &str) -> String {
    let length = text.chars().count();
    if length <= LABEL {
        return printable(text);
    }
    let end: String = text.chars().skip(length - LABEL_END).collect();
    clip(text, LABEL - LABEL_END - 1) + &printable(&end)
}

/// The width of a box around this label.
fn width(text: &str) -> f64 {
    shortened(text).width() as f64 * CHARACTER + 2.0 * PADDING
}

/// The part of the plane that a picture shows.
#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl Frame {
    const EMPTY: Frame = Frame { left: f64::MAX, top: f64::MAX, right: f64::MIN, bottom: f64::MIN };
    /// Room for the strokes at the edge.
    const MARGIN: f64 = 3.0;

    fn sized(width: f64, height: f64) -> Frame {
        Frame { left: 0.0, top: 0.0, right: width, bottom: height }
    }

    /// Takes in a box with this centre and size.
    fn cover(&mut self, (x, y): (f64, f64), (width, height): (f64, f64)) {
        (self.left, self.right) = (self.left.min(x - width / 2.0), self.right.max(x + width / 2.0));
        (self.top, self.bottom) =
            (self.top.min(y - height / 2.0), self.bottom.max(y + height / 2.0));
    }

    fn picture(self, description: &str, body: Markup) -> Markup {
        let [left, top] = [self.left, self.top].map(|edge| px(edge - Frame::MARGIN));
        let [width, height] = [self.right - self.left, self.bottom - self.top]
            .map(|extent| px(extent + 2.0 * Frame::MARGIN));
        html! {
            svg role="img" aria-label=(clip(description, 4 * LONG)) width=(width) height=(height)
                viewBox={ (left) " " (top) " " (width) " " (height) } { (body) }
        }
    }
}

/// A line of text around its centre. If it is cut, a pointer on it shows more.
fn label(text: &str, (x, y): (f64, f64), class: Option<&str>) -> Markup {
    let shown = shortened(text);
    html! {
        text class=[class] x=(px(x)) y=(px(y)) {
            @if shown != text { title { (clip(text, LONG)) } }
            (shown)
        }
    }
}

/// A value in a box of this width. That of an element is round.
fn node(value: &Value, (x, y): (f64, f64), width: f64) -> Markup {
    html! {
        g class=(colour(value.colour)) {
            rect x=(px(x - width / 2.0)) y=(px(y - HEIGHT / 2.0)) width=(px(width)) height=(HEIGHT)
                rx=(if value.colour.is_some() { HEIGHT / 2.0 } else { 4.0 }) {}
            (label(&value.text, (x, y), None))
        }
    }
}
