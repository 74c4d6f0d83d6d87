//! Finds the leaves that the premises define: `x = t` or `x + s = t`, where it holds outright.
//!
//! Many tools write formulas as words of one bit, so those are taken apart like connectives.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms};
use rustc_hash::FxHashSet;

use super::graph::{Graph, Kind, kind};
use crate::certify::Fact;
use crate::certify::{Equation, Steps};
use crate::numbers::words;
use crate::solve;

/// Notes the definitions in the graph.
pub(super) fn find(steps: &mut Steps, graph: &mut Graph, premises: &[(Term, Fact)]) {
    let mut pending: Vec<(Term, Fact)> = premises.iter().rev().copied().collect();
    let (mut seen, mut constraints) = (FxHashSet::default(), Vec::new());
    while let Some((literal, holds)) = pending.pop() {
        if literal.atom() == TRUE || !seen.insert(literal) {
            continue;
        }
        if let Some(conjuncts) = steps.terms.args_of(Op::And, literal).map(<[Term]>::to_vec) {
            let parts = conjuncts.into_iter().rev();
            pending.extend(parts.map(|part| (part, steps.conjunct(literal, holds, part))));
        } else if let Some(definition) = definition(steps, graph, (literal, holds)) {
            graph.definitions.insert(definition.left, definition);
        } else if let Some(equation) = unfold(steps, literal.atom()) {
            let equation = equation.negated_if(literal.is_negated());
            if equation.right != TRUE {
                pending.push((equation.right, steps.transfer(equation, holds)));
            }
        } else if matches!(steps.terms.op(literal), Op::Bit(_) | Op::BvUlt)
            || steps
                .terms
                .args_of(Op::Equal, literal)
                .is_some_and(|sides| words::is_word(steps.terms, sides[0]))
        {
            constraints.push((literal, holds));
        }
    }
    // A word with a bound is better off with bits of its own, some of which may be fixed.
    let mut bounded = FxHashSet::default();
    for &(literal, _) in constraints.iter().filter(|c| steps.terms.op(c.0) != Op::Equal) {
        for &side in steps.terms.args(literal) {
            bounded.extend(steps.terms.args(side).iter().chain([&side]).copied());
        }
    }
    for &(literal, holds) in &constraints {
        if let Some(&[left, right]) = steps.terms.args_of(Op::Equal, literal) {
            let equation = Equation { left, right, fact: Some(holds) };
            let solved = solve::for_summand(steps, equation, |terms, leaf| {
                is_free(terms, graph, leaf) && !bounded.contains(&leaf)
            });
            solved
                .into_iter()
                .for_each(|definition| graph.definitions.insert(definition.left, definition));
        }
    }
}

fn is_free(terms: &Terms, graph: &Graph, term: Term) -> bool {
    kind(terms, term) == Kind::Leaf
        && graph.find(term).is_none()
        && !graph.definitions.contains_key(&term)
}

/// The literal as an equation whose left side is a leaf that is still free to be defined.
fn definition(steps: &mut Steps, graph: &Graph, premise: (Term, Fact)) -> Option<Equation> {
    let is_free = |terms: &Terms, term: Term| {
        (terms.sort(term) == BOOL || words::is_word(terms, term)) && is_free(terms, graph, term)
    };
    solve::for_side(steps.terms, premise, is_free)
        .or_else(|| solve::for_bit(steps, premise, is_free))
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
