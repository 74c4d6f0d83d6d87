//! Carries values between the search's assignment and the graph of words.

use dashu_base::BitTest;
use dashu_int::UBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blaster::Blaster;
use super::graph::{Graph, Kind, Node, NodeId};
use super::products::Products;
use crate::engine::Context;
use crate::numbers::words;

/// The steps of local search that an operator earns.
pub(super) fn credit(graph: &Graph, node: &Node) -> u64 {
    let width = u64::from(graph[node.args[node.args.len() - 1]].width);
    match node.kind {
        Kind::Operator(Op::Extract(..) | Op::Concat | Op::Bit(_) | Op::BvNot) => 2,
        _ => 2 + 2 * width,
    }
}

/// A value that differs from node to node, by more than the offsets that programs add to an index.
fn scattered(id: NodeId, width: u32) -> UBig {
    words::wrap((id as u64).wrapping_mul(0x9e37_79b1).into(), width.min(20))
}

/// Sets the leaves apart if other theories see words, so that few are equal by accident.
pub(super) fn spread(context: &Context, graph: &mut Graph) {
    let is_application = |&id: &NodeId| {
        let args = context.terms().args(graph[id].term);
        args.iter().any(|&arg| words::is_word(context.terms(), arg))
    };
    if graph.leaves.iter().any(is_application) {
        for &id in graph.leaves.iter() {
            if graph.values[id].is_zero() && graph.nodes[id].width > 1 {
                graph.values[id] =
                    scattered(id, graph.nodes[id].width) & words::ones(graph[id].width);
            }
        }
        graph.evaluate_all();
    }
}

/// Gives the graph the values of a complete assignment. Bits that it lacks stay as they are.
///
/// With `by_class`, a leaf without bits takes its value from its class in the congruence closure.
pub(super) fn read(context: &Context, graph: &mut Graph, blaster: &Blaster, by_class: bool) {
    let mut without_bits = Vec::new();
    for &id in graph.leaves.iter() {
        let (term, old) = (graph.nodes[id].term, &graph.values[id]);
        if context.terms().sort(term) == BOOL {
            graph.values[id] = context.is_true(term).into();
        } else if let Some(bits) = blaster.get(id) {
            if context.terms().op(bits) != Op::Bits {
                continue;
            }
            let bit = |(n, &bit): (usize, &Term)| context.value(bit).unwrap_or_else(|| old.bit(n));
            graph.values[id] =
                words::from_bits(context.terms().args(bits).iter().enumerate().map(bit));
        } else if by_class && context.egraph().node(term).is_some() {
            without_bits.push(id);
        }
    }
    graph.evaluate_all();
    if without_bits.is_empty() {
        return;
    }
    let (mut of_class, mut taken) = (FxHashMap::default(), FxHashSet::default());
    for (id, node) in graph.nodes.iter().enumerate() {
        let is_settled = node.kind == Kind::Constant || blaster.get(id).is_some();
        if is_settled && context.egraph().node(node.term).is_some() {
            of_class.insert(context.egraph().class_of(node.term), graph.values[id].clone());
            taken.insert((node.width, graph.values[id].clone()));
        }
    }
    for id in without_bits {
        let width = graph[id].width;
        let fresh = || {
            // A sort that is nearly full may yield a repeat. Then some equation gets bit-blasted.
            let mut values = (0..256u32).map(|n| words::wrap(scattered(id, width) + n, width));
            values.find(|value| taken.insert((width, value.clone()))).unwrap_or_default()
        };
        graph.values[id] =
            of_class.entry(context.egraph().class_of(graph[id].term)).or_insert_with(fresh).clone();
    }
    graph.evaluate_all();
}

/// Has the search try the values of the graph first, for its formulas and for every gate.
pub(super) fn prefer(context: &mut Context, graph: &Graph, products: &Products) {
    let mut truth = Vec::with_capacity(context.terms().count());
    let mut results: FxHashMap<Term, UBig> = FxHashMap::default();
    for term in (0..context.terms().count()).map(Term::at) {
        let holds = |literal: Term| truth[literal.index()] != literal.is_negated();
        let value = match (graph.find(term), context.terms().op(term), context.terms().args(term)) {
            _ if context.terms().sort(term) != BOOL => false,
            (Some(id), ..) => graph.holds(id),
            (_, Op::True | Op::And, args) => args.iter().all(|&arg| holds(arg)),
            (_, Op::Equal, &[a, b]) if context.terms().sort(a) == BOOL => holds(a) == holds(b),
            (_, Op::Ite, &[condition, a, b]) => holds(if holds(condition) { a } else { b }),
            (_, Op::Bit(n), &[word]) if products.contains(word) => {
                let result = results.entry(word);
                result
                    .or_insert_with(|| products.value(context.terms(), word, holds))
                    .bit(n as usize)
            }
            (_, Op::Bit(n), &[word]) => {
                graph.find(word).is_some_and(|id| graph.values[id].bit(n as usize))
            }
            _ => false,
        };
        truth.push(value);
        if context.agenda().is_wanted(term) {
            context.lemmas().prefer(term.negated_if(!value));
        }
    }
}
