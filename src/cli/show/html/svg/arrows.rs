//! A directed graph, in layers. `layout-rs` places the nodes and bends the arrows; it is given only
//! their sizes, and the markup is written here.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{self, Element, LineEndKind, ShapeKind};
use layout::topo::layout::VisualGraph;
use maud::{Markup, html};

use super::super::values::Value;
use super::{CHARACTER, Frame, HEIGHT, label, node, px, shortened, width};

pub(in super::super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) enum Direction {
    Rightward,
    Downward,
}

/// The space that a node keeps free along the arrows and across them, both sides together.
const ALONG: f64 = 56.0;
const ACROSS: f64 = 14.0;
/// How far the loop of a node rises above it.
const LOOP: f64 = 22.0;

/// Collects what the layout draws beside the nodes.
struct Canvas {
    frame: Frame,
    parts: Vec<Markup>,
}

/// The layout takes time that is exponential in the number of arrows, so there must be few.
pub(in super::super) fn arrows(nodes: &[Value], arrows: &[Arrow], direction: Direction) -> Markup {
    let (orientation, halo) = match direction {
        Direction::Rightward => (Orientation::LeftToRight, Point::new(ALONG, ACROSS)),
        Direction::Downward => (Orientation::TopToBottom, Point::new(ACROSS, ACROSS)),
    };
    let has = |from, to| arrows.iter().any(|arrow| (arrow.from, arrow.to) == (from, to));
    let look = StyleAttr { font_size: CHARACTER.round() as usize, ..StyleAttr::simple() };
    let mut graph = VisualGraph::new(orientation);
    let mut handles = Vec::new();
    for (at, value) in nodes.iter().enumerate() {
        let size = Point::new(width(&value.text), HEIGHT);
        let mut element = Element::create(ShapeKind::new_box(""), look.clone(), orientation, size);
        let halo = halo.add(Point::new(0.0, if has(at, at) { 2.0 * LOOP } else { 0.0 }));
        element.pos = Position::new(Point::zero(), size, Point::zero(), halo);
        handles.push(graph.add_node(element));
    }
    // Two opposite arrows are one line with two heads, and a loop is drawn without the layout.
    for arrow in arrows.iter().filter(|a| a.from < a.to || !has(a.to, a.from)) {
        let start = if has(arrow.to, arrow.from) { LineEndKind::Arrow } else { LineEndKind::None };
        let (text, style) = (shortened(&arrow.label), LineStyleKind::Normal);
        let line = shapes::Arrow::new(start, LineEndKind::Arrow, style, &text, &look, &None, &None);
        graph.add_edge(line, handles[arrow.from], handles[arrow.to]);
    }
    let mut canvas = Canvas { frame: Frame::EMPTY, parts: Vec::new() };
    graph.do_it(false, false, false, &mut canvas);
    for (at, (value, &handle)) in nodes.iter().zip(&handles).enumerate() {
        let (Point { x, y }, width) = (graph.pos(handle).center(), width(&value.text));
        canvas.frame.cover((x, y), (width, HEIGHT));
        canvas.parts.push(node(value, (x, y), width));
        if has(at, at) {
            let top = y - HEIGHT / 2.0;
            canvas.frame.cover((x, top), (0.0, 2.0 * LOOP));
            let path = format!(
                "M{} {}c-14 -{rise} 26 -{rise} 12 0",
                px(x - 6.0),
                px(top),
                rise = 1.25 * LOOP
            );
            canvas.parts.push(html! { path.line d=(path) marker-end="url(#head)" {} });
        }
    }
    let said = |arrow: &Arrow| format!("{} to {}", nodes[arrow.from].text, nodes[arrow.to].text);
    let description =
        format!("Arrows from {}", arrows.iter().map(said).collect::<Vec<_>>().join(", "));
    canvas.frame.picture(&description, html! { @for part in &canvas.parts { (part) } })
}

impl RenderBackend for Canvas {
    fn draw_text(&mut self, Point { x, y }: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            self.frame.cover((x, y), (width(text), HEIGHT));
            self.parts.push(label(text, (x, y), Some("note")));
        }
    }

    /// The path is its start and a control point, and then a control point before each further point.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (at_start, at_end): (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let mut curve = String::new();
        for (at, &(first, second)) in path.iter().enumerate() {
            [first, second]
                .iter()
                .for_each(|point| self.frame.cover((point.x, point.y), (0.0, 0.0)));
            let [first, second] =
                [first, second].map(|point| format!("{} {}", px(point.x), px(point.y)));
            curve += &match at {
                0 => format!("M{first}C{second}"),
                1 => format!(" {first} {second}"),
                _ => format!("S{first} {second}"),
            };
        }
        let [start, end] = [at_start, at_end].map(|has_head| has_head.then_some("url(#head)"));
        self.parts
            .insert(0, html! { path.line d=(curve) marker-start=[start] marker-end=[end] {} });
    }

    fn draw_rect(
        &mut self,
        _: Point,
        _: Point,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
