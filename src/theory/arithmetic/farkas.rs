//! From sums of bounds to records.
//!
//! A derived bound is replaced by the bounds that it came from, so that one sum covers a whole
//! sequence of derivations. An equation takes part through one of its two *halves*, `a ≤ b` and
//! `b ≤ a`, which the search need not know.

use std::collections::BinaryHeap;

use nocert_certs::{Rule, Term};
use smallvec::SmallVec;

use super::Arithmetic;
use super::atoms::{AtomId, Equation};
use super::bounds::{BoundId, Source, Sum};
use super::integer::Integer;
use super::linear::collect;
use super::rational::Rational;
use super::variable::Side;
use crate::certify::Fact;
use crate::engine::Core;

/// An equation of a slack that has been in this many sums is split. What the search then learns
/// names one half, and so holds in more cases.
const USES_BEFORE_SPLIT: u32 = 40;

/// The clause that not all of these literals hold, whose plain sum is a contradiction.
pub(super) fn of_literals(core: &mut Core, literals: &[Term]) -> Fact {
    let sum: Vec<(Term, Rational)> = literals.iter().map(|&l| (l, Rational::ONE)).collect();
    record(core, &sum)
}

/// The literal `a ≤ b`, and the fact that the equation of the two terms implies it.
pub(super) fn half(core: &mut Core, equation: Term, a: Term, b: Term) -> (Term, Fact) {
    let half = core.terms.at_most(a, b);
    (half, core.proof.record(Rule::EqualBounds(a, b), &[half, !equation]))
}

/// The clause that not all of these literals hold, whose weighted sum is a contradiction.
pub(super) fn record(core: &mut Core, sum: &[(Term, Rational)]) -> Fact {
    let clause: SmallVec<[Term; 32]> = sum.iter().map(|&(literal, _)| !literal).collect();
    let multiple = sum.iter().fold(Integer::ONE, |all, entry| all.lcm(&entry.1.denominator()));
    let multiple = Rational::from(&multiple);
    let factors = sum.iter().map(|(_, factor)| factor * &multiple);
    let narrow = factors.clone().map(|factor| match factor {
        Rational::Small(factor, _) => u32::try_from(factor).ok(),
        Rational::Large(_) => None,
    });
    if let Some(factors) = narrow.collect::<Option<SmallVec<[u32; 32]>>>() {
        return core.proof.farkas(&clause, &factors);
    }
    let sum = sum.iter().zip(factors).map(|(entry, factor)| (entry.0, (&factor).into()));
    core.proof.record(Rule::Farkas(sum.collect()), &clause)
}

impl Arithmetic {
    /// The clause that refutes the literals of the bounds together with the supposed literals.
    pub(super) fn farkas(
        &mut self,
        core: &mut Core,
        sum: Sum,
        supposed: &[(Term, Rational)],
    ) -> Fact {
        let sum = self.asserted_only(sum);
        let mut summands = Vec::with_capacity(sum.len() + supposed.len());
        summands.extend_from_slice(supposed);
        let mut clause: SmallVec<[Term; 32]> = supposed.iter().map(|entry| !entry.0).collect();
        let mut hints: SmallVec<[Fact; 32]> = SmallVec::new();
        for (bound, factor) in sum {
            let (side, source) =
                (self.simplex.bounds[bound].side, self.simplex.bounds[bound].source);
            let Source::Literal(mut literal, id) = source else {
                unreachable!("the bound is asserted")
            };
            clause.push(!literal);
            if let Some(equation) = &mut self.atoms[id].equation {
                equation.uses = equation.uses.saturating_add(1);
                if equation.uses == USES_BEFORE_SPLIT
                    && core.sat.level_of(literal) > 0
                    && self.simplex.is_slack(self.atoms[id].variable)
                {
                    self.due_splits.push(id);
                }
                let (half, fact) = self.half(core, id, side);
                hints.push(fact);
                literal = half;
            }
            summands.push((literal, factor));
        }
        let fact = record(core, &summands);
        if hints.is_empty() {
            return fact;
        }
        hints.push(fact);
        core.proof.chain(&clause, &hints)
    }

    /// The clause by which the bound implied the literal.
    pub(super) fn justify(&mut self, core: &mut Core, literal: Term, bound: BoundId) -> Fact {
        let id = self.atoms.find(literal).expect("only atoms are implied");
        let is_equation = self.atoms[id].equation.is_some();
        if is_equation && !literal.is_negated() {
            return self.justify_equation(core, id, bound);
        }
        let key = match self.simplex.bounds[bound].source {
            Source::Literal(cause, _) => Some((cause, literal)),
            _ => None,
        };
        if let Some(&fact) = key.and_then(|key| self.implications.get(&key)) {
            return fact;
        }
        let fact = if is_equation {
            let (half, implied) = self.half(core, id, !self.simplex.bounds[bound].side);
            let refuted = self.contradict(core, bound, half);
            resolve(core, implied, half, refuted)
        } else {
            self.contradict(core, bound, !literal)
        };
        self.implications.extend(key.map(|key| (key, fact)));
        fact
    }

    /// The fact that both halves imply the equation.
    pub(super) fn trichotomy(&mut self, core: &mut Core, id: AtomId) -> Fact {
        let atom = self.atoms[id].literal;
        let Equation { terms: [a, b], trichotomy, .. } = self.equation(id);
        *trichotomy.get_or_insert_with(|| {
            let clause = [!core.terms.at_most(*a, *b), !core.terms.at_most(*b, *a), atom];
            core.proof.record(Rule::Trichotomy(*a, *b), &clause)
        })
    }

    pub(super) fn equation(&mut self, id: AtomId) -> &mut Equation {
        self.atoms[id].equation.as_mut().expect("the atom is an equation")
    }

    /// The clause by which the bound, and the one opposite, implied the equation.
    fn justify_equation(&mut self, core: &mut Core, id: AtomId, bound: BoundId) -> Fact {
        let (variable, side) = (self.atoms[id].variable, self.simplex.bounds[bound].side);
        let opposite = self.simplex.bounds.tightest_before(variable, !side, bound);
        let mut fact = self.trichotomy(core, id);
        for bound in [bound].into_iter().chain(opposite) {
            let (half, _) = self.half(core, id, self.simplex.bounds[bound].side);
            let implied = self.contradict(core, bound, !half);
            fact = resolve(core, implied, half, fact);
        }
        fact
    }

    /// The clause that refutes a bound together with a literal on the same variable.
    fn contradict(&mut self, core: &mut Core, bound: BoundId, literal: Term) -> Fact {
        self.farkas(core, vec![(bound, Rational::ONE)], &[(literal, Rational::ONE)])
    }

    /// The half of the equation that bounds its variable on this side.
    pub(super) fn half(&mut self, core: &mut Core, id: AtomId, side: Side) -> (Term, Fact) {
        let atom = self.atoms[id].literal;
        let Equation { terms: [a, b], halves, .. } = self.equation(id);
        let (a, b) = if side == Side::Upper { (*a, *b) } else { (*b, *a) };
        *halves[side as usize].get_or_insert_with(|| half(core, atom, a, b))
    }

    /// The same sum, with each derived bound replaced by what it rests on.
    fn asserted_only(&mut self, mut sum: Sum) -> Sum {
        let bounds = &self.simplex.bounds;
        let is_derived = |bound: BoundId| matches!(bounds[bound].source, Source::Definition(_));
        if !sum.iter().any(|entry| is_derived(entry.0)) {
            return sum;
        }
        let mut pending: BinaryHeap<_> = sum.extract_if(.., |entry| is_derived(entry.0)).collect();
        while let Some((bound, mut factor)) = pending.pop() {
            while let Some((_, more)) = pending.peek().filter(|next| next.0 == bound) {
                factor = &factor + more;
                pending.pop();
            }
            if let Source::Definition(slack) = bounds[bound].source {
                self.deriver.reward(slack);
            }
            self.premises(bound, |premise, weight| {
                let entry = (premise, &factor * &weight);
                if is_derived(premise) { pending.push(entry) } else { sum.push(entry) }
            });
        }
        collect::<_, Rational>(&mut sum);
        sum
    }
}

/// The resolvent of a clause with the literal and a clause with its negation.
pub(super) fn resolve(core: &mut Core, with: Fact, literal: Term, without: Fact) -> Fact {
    let rest = |fact, gone| core.proof.clause(fact).iter().copied().filter(move |&l| l != gone);
    let clause: SmallVec<[Term; 32]> = rest(with, literal).chain(rest(without, !literal)).collect();
    core.proof.chain(&clause, &[with, without])
}
