//! Proofs of equations that both rewriting and solving put off. Each is a [`Prover`](super::Prover):
//! it gets the two sides of its equation, and then those of the equations that it may suppose.

use nocert_certs::{Multiple, Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};

use super::{Fact, Steps};

/// The equation of the first two terms, and the negations of the others.
pub(crate) fn goal(terms: &mut Terms, sides: &[Term]) -> Vec<Term> {
    sides
        .chunks_exact(2)
        .enumerate()
        .map(|(at, pair)| terms.equal(pair[0], pair[1]).negated_if(at > 0))
        .collect()
}

/// The clauses by which `a = b` says what it does of two formulas.
pub(crate) fn iffs(steps: &mut Steps, a: Term, b: Term) -> [Fact; 4] {
    [(a, b), (a, !b), (!a, b), (!a, !b)].map(|(a, b)| steps.iff(a, b))
}

/// The clause that the supposed equations imply the first, by transitivity alone.
pub(crate) fn by_transitivity(steps: &mut Steps, sides: &[Term]) -> Fact {
    let goal = goal(steps.terms, sides);
    if steps.terms.sort(sides[0]) != BOOL {
        let supposed: Vec<Term> = goal[1..].iter().map(|&literal| !literal).collect();
        return steps.merge_sides((sides[0], sides[1]), &supposed);
    } else if let [a, c, first, b, second, last] = *sides
        && [first, second, last] == [a, b, c]
        && c.atom() == TRUE
        && a.atom() != b.atom()
        && ![a.atom(), b.atom()].contains(&TRUE)
    {
        // Most are of a constant that is propagated, and there the goal is one clause of `a = b`.
        return steps.iff(a.negated_if(c == TRUE), b.negated_if(c == FALSE));
    }
    let clauses: Vec<Fact> =
        sides.chunks_exact(2).flat_map(|pair| iffs(steps, pair[0], pair[1])).collect();
    steps.split(&goal, clauses)
}

/// The sides are one polynomial, but perhaps for a multiple of the difference of two more terms,
/// whose factor comes last.
pub(crate) fn by_identity(steps: &mut Steps, sides: &[Term]) -> Fact {
    let given = sides.get(4).map(|&factor| Multiple { factor, left: sides[2], right: sides[3] });
    let product = Vec::from_iter(
        (steps.terms.op(sides[0]) == Op::Mul
            && given.is_none()
            && is_multiple(steps.terms, sides[0]))
        .then_some(sides[0]),
    );
    steps.identity((sides[0], sides[1]), given, &product)
}

fn is_multiple(terms: &Terms, product: Term) -> bool {
    terms.args(product).iter().any(|&factor| terms.as_number(factor).is_some())
}

/// A word of one bit is an `ite` of the two constants, if the condition says which of them it is.
pub(crate) fn by_one_bit(steps: &mut Steps, sides: &[Term]) -> Fact {
    let (word, ite, goal) = (sides[0], sides[1], goal(steps.terms, sides));
    let (choices, mut clauses) =
        (steps.terms.args(ite).to_vec(), iffs(steps, sides[2], sides[3]).to_vec());
    for (then, otherwise, bit) in [(true, !choices[0], choices[1]), (false, choices[0], choices[2])]
    {
        let [chosen, test] = [ite, word].map(|side| steps.terms.equal(side, bit));
        let circuit = steps.circuit(test, &[]);
        clauses.extend(steps.implications(circuit));
        clauses.extend([
            steps.proof.record(Rule::Branch { ite, then }, &[otherwise, chosen]),
            by_transitivity(steps, &[word, ite, word, bit, ite, bit]),
        ]);
    }
    steps.split(&goal, clauses)
}
