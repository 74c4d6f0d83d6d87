//! The residue of an integer `ite` whose leaves all differ by multiples of one number.
//!
//! `ite(x < m, x, x − m)` is how tools write `x mod m`. Whichever leaf it takes, it is `x + m·k` for
//! an integer `k`. With that equation, reasoning modulo `m` need not split on the leaves.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{INT, REAL};

use super::translation::floor_bounds;
use crate::certify::Fact;
use crate::engine::{Lemmas, Owner};
use crate::numbers::{Linear, Rational, common_divisor};

/// Takes a clause of equations that all have the term as one side. Returns whether it had a
/// residue to add.
pub(super) fn add(lemmas: &mut Lemmas, term: Term, (fact, clause): (Fact, &[Term])) -> bool {
    let terms = &mut *lemmas.terms;
    if terms.sort(term) != INT || clause.len() < 2 {
        return false;
    }
    let other = |&equation: &Term| terms.args(equation).iter().copied().find(|&side| side != term);
    let leaves: Option<Vec<Term>> = clause.iter().map(other).collect();
    let Some(leaves) = leaves else { return false };
    let (base, mut modulus) = (leaves[0], Rational::ZERO);
    let mut rounded = Linear::of(terms, base);
    // Among constants, bounds on the term say as much.
    if rounded.leaves.is_empty() {
        return false;
    }
    for &leaf in &leaves[1..] {
        let Linear { leaves, constant } = Linear::difference(terms, leaf, base);
        let numbers = leaves.into_iter().map(|leaf| leaf.1).chain([constant]);
        modulus = numbers.fold(modulus, |all, number| common_divisor(&all, &number));
        if modulus == Rational::ONE {
            return false;
        }
    }
    if modulus.is_zero() || !lemmas.tuning.arithmetic.residues.allows() {
        return false;
    }
    let mut quotient = Linear::default();
    quotient.add_multiple(&(&Rational::ONE / &modulus), &Linear::difference(terms, term, base));
    let quotient = quotient.term(terms, REAL);
    let floor = terms.build(Op::Floor, &[quotient], INT);
    rounded.add_multiple(&modulus, &Linear::of(terms, floor));
    let rounded = rounded.term(terms, INT);

    let bounds = floor_bounds(terms, floor);
    let (both, goal) = (terms.and(&bounds), terms.at_most(term, rounded));
    let steps = &mut lemmas.steps();
    let defined = steps.proof.record(Rule::Floor(floor), &[both]);
    let mut hints = vec![steps.conjunct(both, defined, bounds[1])];
    for leaf in leaves {
        // The leaf is less than a whole modulus above the rounded term, and so not above it.
        let ((from_below, lower), (from_above, upper)) =
            (steps.half(leaf, term), steps.half(term, leaf));
        let within = steps.terms.at_most(leaf, rounded);
        let one = || Rational::ONE;
        let rounds = steps.written_sum(vec![
            (!within, one()),
            (from_below, one()),
            (bounds[1], modulus.clone()),
        ]);
        let passes_on =
            steps.written_sum(vec![(within, one()), (from_above, one()), (!goal, one())]);
        let case = [goal, !steps.terms.equal(term, leaf)];
        hints.push(steps.proof.chain(&case, &[hints[0], lower, upper, rounds, passes_on]));
    }
    hints.push(fact);
    let exact = steps.proof.chain(&[goal], &hints[1..]);
    lemmas.owned_by(Owner::Term(term), |lemmas| lemmas.add(exact));
    true
}
