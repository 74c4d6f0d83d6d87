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

/// How far [`solve`] looks.
const MAX_SUMMANDS: usize = 32;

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
            let solved = solve(steps, equation, |terms, leaf| {
                is_free(terms, graph, leaf) && !bounded.contains(&leaf)
            });
            solved
                .into_iter()
                .for_each(|definition| graph.definitions.insert(definition.left, definition));
        }
    }
    constraints
}

fn is_free(terms: &Terms, graph: &Graph, term: Term) -> bool {
    kind(terms, term) == Kind::Leaf
        && graph.find(term).is_none()
        && !graph.definitions.contains_key(&term)
}

/// The equation solved for a declared constant that is one of its first few summands.
fn solve(
    steps: &mut Steps,
    equation: Equation,
    is_wanted: impl Fn(&Terms, Term) -> bool,
) -> Option<Equation> {
    let (terms, sides) = (&mut *steps.terms, [equation.left, equation.right]);
    // Each summand, with the position of the one that has it as an argument and its place there.
    let mut found: Vec<(Term, Option<usize>, usize)> =
        vec![(sides[0], None, 0), (sides[1], None, 1)];
    let mut at = 0;
    while !terms.args(found.get(at)?.0).is_empty() || !is_wanted(terms, found[at].0) {
        let term = found[at].0;
        if matches!(terms.op(term), Op::BvAdd | Op::BvSub | Op::BvNot) && found.len() < MAX_SUMMANDS
        {
            found.extend(
                terms.args(term).iter().enumerate().map(|(place, &arg)| (arg, Some(at), place)),
            );
        }
        at += 1;
    }
    let mut path: Vec<_> =
        std::iter::successors(Some(found[at]), |step| Some(found[step.1?])).collect();
    let (mut left, _, side) = path.pop()?;
    let (mut right, mut is_flipped, mut opened) = (sides[1 - side], side == 1, Vec::new());
    let sort = terms.sort(left);
    for (arg, _, place) in path.into_iter().rev() {
        let (op, other) = (terms.op(left), terms.args(left).get(1 - place).copied());
        is_flipped ^= op == Op::BvNot || (op, place) == (Op::BvSub, 1);
        right = match (op, other) {
            (_, None) => terms.build(Op::BvNot, &[right], sort),
            (Op::BvAdd, Some(other)) => terms.build(Op::BvSub, &[right, other], sort),
            (_, Some(other)) if place == 0 => terms.build(Op::BvAdd, &[right, other], sort),
            (_, Some(other)) => terms.build(Op::BvSub, &[other, right], sort),
        };
        opened.extend([std::mem::replace(&mut left, arg), right]);
    }
    let width = words::width(terms, left);
    let factor = terms.number(if is_flipped { words::ones(width) } else { 1u8.into() }, sort);
    Some(steps.sum_of((left, right), &[(factor, equation)], opened))
}

/// The literal as an equation whose left side is a leaf that is still free to be defined.
fn definition(steps: &mut Steps, graph: &Graph, literal: Term, holds: Fact) -> Option<Equation> {
    let (terms, atom, negated) = (&*steps.terms, literal.atom(), literal.is_negated());
    let is_free = |term: Term| is_free(terms, graph, term);
    let (left, right) = match (terms.op(atom), terms.args(atom)) {
        _ if kind(terms, atom) == Kind::Leaf => {
            is_free(atom).then_some((atom, TRUE.negated_if(negated)))?
        }
        (Op::Equal, &[a, b]) if !negated || terms.sort(a) == BOOL => {
            let (left, right) = [(b, a), (a, b)].into_iter().find(|sides| is_free(sides.0))?;
            (left, right.negated_if(negated))
        }
        (Op::Bit(_), &[word]) if words::width(terms, word) == 1 && is_free(word) => {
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
