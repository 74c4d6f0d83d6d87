//! An undirected graph with its nodes on an ellipse, which shows every edge of a clique.

use std::f64::consts::TAU;

use maud::{Markup, html};

use super::super::values::Value;
use super::{Frame, HEIGHT, node, px, width};

const SMALLEST_RADIUS: f64 = 62.0;
/// The least space between two nodes.
const GAP: f64 = 12.0;

pub(in super::super) fn ring(nodes: &[Value], edges: &[(usize, usize)]) -> Markup {
    let widest = nodes.iter().map(|value| width(&value.text)).fold(0.0, f64::max);
    let mut places = vec![(0.0, 0.0); nodes.len()];
    let (step, order) = (TAU / nodes.len() as f64, order(nodes.len(), edges));
    // Two nodes lie side by side, and otherwise the first is at the top.
    let first = if nodes.len() == 2 { -TAU / 4.0 } else { 0.0 };
    for (turn, &at) in order.iter().enumerate() {
        let (sine, cosine) = libm::sincos(first + turn as f64 * step);
        places[at] = (sine, -cosine);
    }
    // Neighbours must be apart by a height or by a width. The ellipse widens until they are.
    let tall = SMALLEST_RADIUS.max((HEIGHT + GAP) * nodes.len() as f64 / 4.5);
    let neighbours =
        order.iter().zip(order.iter().cycle().skip(1)).map(|(&a, &b)| (places[a], places[b]));
    let level = neighbours.filter(|(a, b)| (a.1 - b.1).abs() * tall < HEIGHT + GAP / 2.0);
    let needed = level.map(|(a, b)| (widest + GAP) / (a.0 - b.0).abs().max(0.1));
    let wide = needed.fold(tall.max(0.5 * widest + SMALLEST_RADIUS), f64::max);

    let mut frame = Frame::EMPTY;
    for (place, value) in places.iter_mut().zip(nodes) {
        *place = (px(place.0 * wide), px(place.1 * tall));
        frame.cover(*place, (width(&value.text), HEIGHT));
    }
    let said = |&(a, b): &(usize, usize)| format!("{} ≠ {}", nodes[a].text, nodes[b].text);
    let body = html! {
        path.line d={
            @for &(a, b) in edges { "M" (places[a].0) " " (places[a].1) "L" (places[b].0) " " (places[b].1) }
        } {}
        @for (value, &place) in nodes.iter().zip(&places) { (node(value, place, width(&value.text))) }
    };
    frame.picture(&edges.iter().map(said).collect::<Vec<_>>().join(", "), body)
}

/// The nodes in depth-first order, so that a cycle runs around the ring.
fn order(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let (mut order, mut pending) = (Vec::new(), Vec::from_iter((0..count).rev()));
    while let Some(at) = pending.pop() {
        if !order.contains(&at) {
            order.push(at);
            let touching = edges.iter().rev().filter(|edge| edge.0 == at || edge.1 == at);
            pending.extend(touching.map(|edge| edge.0 + edge.1 - at));
        }
    }
    order
}
