//! The proofs of the rewrites. Each is a [`Prover`]: it gets the two sides of its equation, and then
//! those of the equations that it may suppose.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE};

use super::{Premise, words};
pub(super) use crate::certify::equations::{by_identity, by_transitivity};
use crate::certify::equations::{goal, iffs};
use crate::certify::{Equation, Fact, Prover, Steps, defining_clauses};
use crate::numbers::words::is_word;
use crate::numbers::{Linear, Rational};

/// An equation that the prover can show from nothing.
pub(super) fn equation(steps: &mut Steps, prover: Prover, left: Term, right: Term) -> Equation {
    Equation { left, right, fact: Some(steps.proof.defer(prover, &[left, right], &[])) }
}

/// The fact of a formula that is equal to one that holds.
pub(super) fn modus_ponens(
    steps: &mut Steps,
    (old, holds): Premise,
    (new, equation): Premise,
) -> Fact {
    if new.atom() == TRUE {
        return steps.proof.chain(&[new], &[holds, equation]);
    }
    let iff = steps.iff(old, !new);
    steps.proof.chain(&[new], &[holds, equation, iff])
}

pub(super) fn by_congruence(steps: &mut Steps, sides: &[Term]) -> Fact {
    let (clause, replaced) = (
        goal(steps.terms, sides),
        sides[2..].chunks_exact(2).map(|pair| (pair[0], pair[1])).collect(),
    );
    steps.proof.record(Rule::Congruence { term: sides[0], replaced }, &clause)
}

/// The truth value of `a ≤ b` or `a = b`, where the sides differ by a constant.
pub(super) fn by_comparison(steps: &mut Steps, sides: &[Term]) -> Fact {
    let (literal, args) =
        (sides[0].negated_if(sides[1] == FALSE), steps.terms.args(sides[0]).to_vec());
    if steps.terms.op(literal) == Op::AtMost {
        return steps.plain_sum(&[!literal]);
    } else if sides[1] == TRUE {
        return by_identity(steps, &args);
    }
    let is_above = Linear::difference(steps.terms, args[0], args[1]).constant > Rational::ZERO;
    let (half, implied) = steps.half(args[usize::from(!is_above)], args[usize::from(is_above)]);
    let refuted = steps.plain_sum(&[half]);
    steps.proof.chain(&[literal], &[implied, refuted])
}

pub(super) fn by_circuit(steps: &mut Steps, sides: &[Term]) -> Fact {
    let clause = goal(steps.terms, sides);
    steps.proof.record(Rule::Circuit { term: sides[0], replaced: Vec::new() }, &clause)
}

/// Both sides as circuits of the words that follow them.
fn blast_sides(steps: &mut Steps, sides: &[Term]) -> [Equation; 2] {
    fn blast(steps: &mut Steps, term: Term, known: &mut Vec<Equation>) -> Equation {
        if let Some(&blasted) = known.iter().find(|blasted| blasted.left == term) {
            return blasted;
        } else if steps.terms.as_number(term).is_some() {
            return Equation::reflexive(term);
        }
        let args = steps.terms.args(term).to_vec();
        let args: Vec<Equation> = args.into_iter().map(|arg| blast(steps, arg, known)).collect();
        known.push(steps.circuit(term, &args));
        known[known.len() - 1]
    }
    let mut known: Vec<Equation> = sides[2..].iter().copied().map(Equation::reflexive).collect();
    [0, 1].map(|at| blast(steps, sides[at], &mut known))
}

/// The sides are one circuit of the words that follow them.
pub(super) fn by_bits(steps: &mut Steps, sides: &[Term]) -> Fact {
    let [left, right] = blast_sides(steps, sides);
    let right = if left.right == right.right { right } else { steps.own_bits(sides[1]) };
    steps.join((sides[0], sides[1]), &[left, right], None).fact.expect("the sides differ")
}

/// Each bit of the sides is one function of that bit of the few words that follow them.
pub(super) fn by_truth_table(steps: &mut Steps, sides: &[Term]) -> Fact {
    let (blasted, goal) = (blast_sides(steps, sides), steps.terms.equal(sides[0], sides[1]));
    let circuit = steps.circuit(goal, &blasted);
    let mut hints = steps.implications(circuit).into_vec();
    let conjuncts = steps.terms.args_of(Op::And, circuit.right).map(<[Term]>::to_vec);
    if let Some(conjuncts) = &conjuncts {
        hints.push(steps.proof.conjunction(circuit.right, conjuncts));
    }
    for conjunct in conjuncts.unwrap_or(vec![circuit.right]) {
        hints.extend((conjunct != TRUE).then(|| tautology(steps, conjunct)));
    }
    hints.reverse();
    steps.propagate(&[goal], &hints)
}

/// A formula of a few gates that is always true.
fn tautology(steps: &mut Steps, formula: Term) -> Fact {
    let (mut gates, mut clauses, mut next) = (vec![formula.atom()], Vec::new(), 0);
    while let Some(&gate) = gates.get(next) {
        next += 1;
        for (definition, clause) in defining_clauses(steps.terms, gate) {
            clauses.push(steps.restate(definition));
            for literal in clause {
                gates.extend((!gates.contains(&literal.atom())).then_some(literal.atom()));
            }
        }
    }
    steps.split(&[formula], clauses)
}

/// The sides are one polynomial, once the words that follow them are multiplied out.
pub(super) fn by_sums(steps: &mut Steps, sides: &[Term]) -> Fact {
    steps.polynomial((sides[0], sides[1]), &[], sides[2..].to_vec())
}

/// Two words are one sum of a word and a constant; or an equation is false, since its sides are
/// two such sums with different constants.
pub(super) fn by_offsets(steps: &mut Steps, sides: &[Term]) -> Fact {
    let args = steps.terms.args(sides[0]).to_vec();
    let is_sum = |&word: &Term| words::offset(steps.terms, word).0.is_some_and(|base| base != word);
    let mut opened: Vec<Term> = args.iter().copied().filter(is_sum).collect();
    if sides[1] != FALSE {
        let base = args.iter().find_map(|&arg| words::offset(steps.terms, arg).0);
        opened.extend(
            sides
                .iter()
                .filter(|&&side| Some(side) != base && steps.terms.as_number(side).is_none()),
        );
        return steps.polynomial((sides[0], sides[1]), &[], opened);
    }
    let sort = steps.terms.sort(args[0]);
    let [a, b] = [0, 1].map(|at| steps.terms.number(words::offset(steps.terms, args[at]).1, sort));
    let (one, supposed) =
        (steps.terms.number(1, sort), Equation { left: args[0], right: args[1], fact: None });
    let record = steps.polynomial((a, b), &[(one, supposed)], opened);
    steps.proof.chain(&[!sides[0]], &[record])
}

pub(super) fn by_field(steps: &mut Steps, sides: &[Term]) -> Fact {
    let (Op::Field(_, field), &[construct]) =
        (steps.terms.op(sides[0]), steps.terms.args(sides[0]))
    else {
        unreachable!("this is a selector")
    };
    let clause = goal(steps.terms, sides);
    steps.proof.record(Rule::Field { construct, field }, &clause)
}

/// A read is what its array has stored there, or the read of an array below some other stores.
pub(super) fn by_reading(steps: &mut Steps, sides: &[Term]) -> Fact {
    let (mut read, mut links, mut facts) = (sides[0], sides.to_vec(), Vec::new());
    while read != sides[1] {
        let &[container, index] = steps.terms.args(read) else { unreachable!("this is a read") };
        let rule = Rule::Read { container, index };
        let (&[below, stored_at, _], false) =
            (steps.terms.args(container), steps.terms.args(container).get(1) == Some(&index))
        else {
            let clause = goal(steps.terms, sides);
            return steps.proof.record(rule, &clause);
        };
        let next = steps.terms.build(Op::Select, &[below, index], steps.terms.sort(read));
        let clause = [steps.terms.equal(index, stored_at), steps.terms.equal(read, next)];
        let apart = if is_word(steps.terms, index) { by_offsets } else { by_comparison };
        facts.extend((clause[0] != FALSE).then(|| apart(steps, &[clause[0], FALSE])));
        facts.push(steps.proof.record(rule, &clause));
        links.extend([std::mem::replace(&mut read, next), next]);
    }
    let goal = steps.terms.equal(sides[0], sides[1]);
    if links.len() > 4 {
        facts.push(by_transitivity(steps, &links));
    }
    steps.proof.chain(&[goal], &facts)
}

/// The term has an `ite` as an argument, and the other side is the `ite` of its two cases.
pub(super) fn by_lifting(steps: &mut Steps, sides: &[Term]) -> Fact {
    let (term, lifted, goal) = (sides[0], sides[1], goal(steps.terms, sides));
    let (op, args, sort) =
        (steps.terms.op(term), steps.terms.args(term).to_vec(), steps.terms.sort(term));
    let ite = args
        .iter()
        .copied()
        .find(|&arg| steps.terms.op(arg) == Op::Ite)
        .expect("an argument is an `ite`");
    let (choices, mut clauses) = (steps.terms.args(ite).to_vec(), Vec::new());
    for (then, otherwise, branch) in
        [(true, !choices[0], choices[1]), (false, choices[0], choices[2])]
    {
        let case = steps.terms.build(
            op,
            &args.iter().map(|&arg| if arg == ite { branch } else { arg }).collect::<Vec<_>>(),
            sort,
        );
        let chosen = steps.terms.equal(ite, branch);
        clauses.extend([
            steps.proof.record(Rule::Branch { ite, then }, &[otherwise, chosen]),
            by_congruence(steps, &[term, case, ite, branch]),
        ]);
        if sort == BOOL {
            clauses.extend(iffs(steps, term, case));
        } else {
            let chosen = steps.terms.equal(lifted, case);
            clauses.extend([
                steps.proof.record(Rule::Branch { ite: lifted, then }, &[otherwise, chosen]),
                by_transitivity(steps, &[term, lifted, term, case, lifted, case]),
            ]);
        }
    }
    if sort == BOOL {
        clauses.extend(iffs(steps, term, lifted));
        clauses.extend(
            defining_clauses(steps.terms, lifted.atom())
                .iter()
                .map(|definition| steps.restate(definition.0)),
        );
    }
    steps.split(&goal, clauses)
}
