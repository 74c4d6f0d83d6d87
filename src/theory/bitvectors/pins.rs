//! Finds the bits that the premises fix, such as the leading zeros of a word with a small bound.
//!
//! The SAT core would find them too, but by then the circuits would be built. Known beforehand they
//! are folded away, which makes a narrow multiplier of a wide one, and the local search keeps them.

use std::collections::BTreeMap;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{FALSE, TRUE};

use super::blaster::Blaster;
use super::graph::{Graph, Kind, NodeId};
use crate::certify::Fact;
use crate::certify::Gates;
use crate::certify::{Equation, Steps};
use crate::numbers::words;
use crate::tuning;

/// A literal that holds, and is about one word alone.
struct Constraint {
    literal: NodeId,
    holds: Fact,
    /// The nodes between the literal and the word.
    cone: Vec<NodeId>,
}

/// Bit-blasts each leaf from this node on with constants for the bits that these literals fix.
pub(super) fn find(
    steps: &mut Steps,
    tuning: &tuning::BitVectors,
    graph: &mut Graph,
    blaster: &mut Blaster,
    first: NodeId,
    literals: &[(Term, Fact)],
) {
    let mut by_leaf: BTreeMap<NodeId, Vec<Constraint>> = BTreeMap::new();
    for &(literal, holds) in literals {
        let literal = graph.add(steps.terms, literal);
        if let Some((leaf, cone)) = only_leaf(graph, literal, tuning.max_cone)
            && leaf >= first
            && tuning.pins.allows()
        {
            by_leaf.entry(leaf).or_default().push(Constraint { literal, holds, cone });
        }
    }
    for (leaf, constraints) in by_leaf {
        let mut bits = blaster.blast(steps, graph, leaf);
        // The bits that one constraint fixes can let another fix more: a sign bit, for instance.
        for constraint in constraints.iter().chain(&constraints) {
            let circuit = blaster.blast(steps, graph, constraint.literal);
            constraint.cone.iter().for_each(|&id| blaster.set(id, None));
            let fixed = fixed_bits(steps, circuit, constraint.holds);
            if !fixed.is_empty() {
                let folded = steps.circuit(bits.right, &fixed);
                bits = steps.join((bits.left, folded.right), &[bits, folded], None);
                blaster.set(leaf, Some(bits));
            }
        }
        let all = Gates(steps.terms).bits(bits.right);
        let mask = words::from_bits(all.iter().map(|bit| bit.atom() == TRUE));
        if mask.is_zero() {
            blaster.set(leaf, None);
        } else {
            graph.values[leaf] = words::from_bits(all.iter().map(|&bit| bit == TRUE));
            graph.pinned.insert(leaf, mask);
        }
    }
    blaster.new_leaves.clear();
    graph.evaluate_from(first);
}

/// The one leaf of a small literal without arithmetic, if it is a word, and the other nodes.
fn only_leaf(graph: &Graph, literal: NodeId, max_cone: usize) -> Option<(NodeId, Vec<NodeId>)> {
    let (mut leaf, mut cone, mut pending) = (None, Vec::new(), vec![literal]);
    while let Some(id) = pending.pop() {
        match graph[id].kind {
            Kind::Leaf if graph[id].width == 1 || *leaf.get_or_insert(id) != id => return None,
            Kind::Leaf | Kind::Constant => {}
            Kind::Operator(Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvUdiv | Op::BvUrem) => {
                return None;
            }
            _ if cone.len() == max_cone => return None,
            _ => {
                cone.push(id);
                pending.extend(&graph[id].args);
            }
        }
    }
    Some((leaf?, cone))
}

/// The `Bit` atoms among the conjuncts of the circuit of a true literal, each with its value.
fn fixed_bits(steps: &mut Steps, circuit: Equation, holds: Fact) -> Vec<Equation> {
    let terms = &*steps.terms;
    if terms.args_of(Op::And, circuit.right).is_none()
        && !matches!(terms.op(circuit.right), Op::Bit(_))
    {
        return Vec::new();
    }
    let (mut pending, mut fixed) =
        (vec![(circuit.right, steps.transfer(circuit, holds))], Vec::new());
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some((literal, holds)) = pending.pop() {
        if !seen.insert(literal.atom()) {
            continue;
        } else if let Op::Bit(_) = steps.terms.op(literal) {
            let right = FALSE.negated_if(!literal.is_negated());
            fixed.push(Equation { left: literal.atom(), right, fact: Some(holds) });
        } else if let Some(conjuncts) = steps.terms.args_of(Op::And, literal).map(<[Term]>::to_vec)
        {
            pending.extend(
                conjuncts.into_iter().map(|part| (part, steps.conjunct(literal, holds, part))),
            );
        }
    }
    fixed
}
