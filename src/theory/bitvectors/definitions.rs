//! Finds the leaves that the premises define: `x = t`, wherever it holds without a condition.
//!
//! Many tools write formulas as words of one bit, so those are taken apart like connectives.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, TRUE};
use rustc_hash::FxHashSet;

use super::graph::{Graph, Kind, kind};
use super::steps::{Equation, Steps};
use crate::certify::Fact;

/// Notes the definitions in the graph. Returns the other literals that may fix bits of a word.
pub(super) fn find(
    steps: &mut Steps,
    graph: &mut Graph,
    premises: &[(Term, Fact)],
) -> Vec<(Term, Fact)> {
    let mut pending: Vec<(Term, Fact)> = premises.iter().rev().copied().collect();
    let (mut seen, mut constraints) = (FxHashSet::default(), Vec::new());
    while let Some((literal, holds)) = pending.pop() {
        if literal.atom() == TRUE || !seen.insert(literal) {
            continue;
        }
        if let Some(conjuncts) = steps.terms.args_of(Op::And, literal).map(<[Term]>::to_vec) {
            let parts = conjuncts.into_iter().rev();
            pending.extend(parts.map(|part| (part, steps.conjunct(literal, holds, part))));
        } else if let Some(definition) = definition(steps, graph, literal, holds) {
            graph.definitions.insert(definition.left, definition);
        } else if let Some(equation) = unfold(steps, literal.atom()) {
            let equation = equation.negated_if(literal.is_negated());
            if equation.right != TRUE {
                pending.push((equation.right, steps.transfer(equation, holds)));
            }
        } else if matches!(steps.terms.op(literal), Op::Bit(_) | Op::BvUlt)
            || steps.terms.args_of(Op::Equal, literal).is_some()
        {
            constraints.push((literal, holds));
        }
    }
    constraints
}

/// The literal as an equation whose left side is a leaf that is still free to be defined.
fn definition(steps: &mut Steps, graph: &Graph, literal: Term, holds: Fact) -> Option<Equation> {
    let (terms, atom, negated) = (&*steps.terms, literal.atom(), literal.is_negated());
    let is_free = |term: Term| {
        kind(terms, term) == Kind::Leaf
            && graph.find(term).is_none()
            && !graph.definitions.contains_key(&term)
    };
    let (left, right) = match (terms.op(atom), terms.args(atom)) {
        _ if kind(terms, atom) == Kind::Leaf => {
            is_free(atom).then_some((atom, TRUE.negated_if(negated)))?
        }
        (Op::Equal, &[a, b]) if !negated || terms.sort(a) == BOOL => {
            let (left, right) = [(b, a), (a, b)].into_iter().find(|sides| is_free(sides.0))?;
            (left, right.negated_if(negated))
        }
        (Op::Bit(_), &[word]) if super::width(terms, word) == 1 && is_free(word) => {
            let right = steps.terms.number(u8::from(!negated), steps.terms.sort(word));
            let equality = steps.terms.equal(word, right);
            let Equation { fact, .. } = steps.circuit(equality, &[]);
            let fact = steps.transfer(Equation { left: literal, right: equality, fact }, holds);
            return Some(Equation { left: word, right, fact: Some(fact) });
        }
        _ => return None,
    };
    Some(Equation { left, right, fact: Some(holds) })
}

/// An atom about words of one bit, as a formula about their arguments.
fn unfold(steps: &mut Steps, atom: Term) -> Option<Equation> {
    let &word = steps.terms.args(atom).first()?;
    if steps.terms.sorts.width(steps.terms.sort(word)) != Some(1) {
        return None;
    }
    match (steps.terms.op(atom), steps.terms.op(word)) {
        (Op::Equal, _) => Some(steps.circuit(atom, &[])),
        (Op::Bit(_), Op::BvNot | Op::BvAnd | Op::BvOr | Op::BvXor | Op::Ite) => {
            let bits = steps.circuit(word, &[]);
            Some(steps.circuit(atom, &[bits]))
        }
        _ => None,
    }
}
