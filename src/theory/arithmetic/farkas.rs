//! From sums of bounds to records.
//!
//! A derived bound is replaced by the bounds that it came from, so that one sum covers a whole
//! sequence of derivations. An equation takes part through one of its two *halves*, `a ≤ b` and
//! `b ≤ a`, which the search need not know.

use std::collections::BinaryHeap;

use nocert_certs::Term;
use smallvec::SmallVec;

use super::Arithmetic;
use super::atoms::{AtomId, Equation, Proofs};
use super::bounds::{BoundId, Source, Sum};
use super::variable::Side;
use crate::certify::Fact;
use crate::engine::Context;
use crate::numbers::Rational;
use crate::numbers::collect;

impl Arithmetic {
    /// The clause that refutes the literals of the bounds. It lasts until the conflict is analysed.
    pub(super) fn conflict(&mut self, context: &mut Context, sum: Sum) -> Fact {
        let first = context.proof().next_fact();
        let fact = self.farkas(context, sum, &[]);
        context.proof().release_since(first);
        fact
    }

    /// The clause that refutes the literals of the bounds together with the supposed literals.
    pub(super) fn farkas(
        &mut self,
        context: &mut Context,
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
                if equation.uses == context.tuning().arithmetic.uses_before_split
                    && context.view().level_of(literal) > 0
                    && self.simplex.is_slack(self.atoms[id].variable)
                {
                    self.due_splits.push(id);
                }
                let (half, fact) = self.half(context, id, side);
                hints.push(fact);
                literal = half;
            }
            summands.push((literal, factor));
        }
        let fact = context.steps().farkas(&summands);
        if hints.is_empty() {
            return fact;
        }
        hints.push(fact);
        context.proof().chain(&clause, &hints)
    }

    /// The clause by which the bound implied the literal.
    pub(super) fn justify(&mut self, context: &mut Context, literal: Term, bound: BoundId) -> Fact {
        let id = self.atoms.find(literal).expect("only atoms are implied");
        let is_equation = self.atoms[id].equation.is_some();
        if is_equation && !literal.is_negated() {
            return self.justify_equation(context, id, bound);
        }
        let key = match self.simplex.bounds[bound].source {
            Source::Literal(cause, _) => Some((cause, literal)),
            _ => None,
        };
        if self.implications.1 != context.proof().epoch() {
            self.implications = (Default::default(), context.proof().epoch());
        } else if let Some(&fact) = key.and_then(|key| self.implications.0.get(&key)) {
            return fact;
        }
        let fact = if is_equation {
            let (half, implied) = self.half(context, id, !self.simplex.bounds[bound].side);
            let refuted = self.contradict(context, bound, half);
            context.steps().resolve(implied, half, refuted)
        } else {
            self.contradict(context, bound, !literal)
        };
        self.implications.0.extend(key.map(|key| (key, fact)));
        fact
    }

    /// The fact that both halves imply the equation.
    pub(super) fn trichotomy(&mut self, context: &mut Context, id: AtomId) -> Fact {
        let ([a, b], proofs) = self.proofs(context.proof().epoch(), id);
        *proofs.trichotomy.get_or_insert_with(|| context.steps().trichotomy(a, b))
    }

    fn proofs(&mut self, epoch: u32, id: AtomId) -> ([Term; 2], &mut Proofs) {
        let Equation { terms, proofs, .. } = self.equation(id);
        if proofs.epoch != epoch {
            *proofs = Proofs { epoch, ..Proofs::default() };
        }
        (*terms, proofs)
    }

    pub(super) fn equation(&mut self, id: AtomId) -> &mut Equation {
        self.atoms[id].equation.as_mut().expect("the atom is an equation")
    }

    /// The clause by which the bound, and the one opposite, implied the equation.
    fn justify_equation(&mut self, context: &mut Context, id: AtomId, bound: BoundId) -> Fact {
        let (variable, side) = (self.atoms[id].variable, self.simplex.bounds[bound].side);
        let opposite = self.simplex.bounds.tightest_before(variable, !side, bound);
        let mut fact = self.trichotomy(context, id);
        for bound in [bound].into_iter().chain(opposite) {
            let (half, _) = self.half(context, id, self.simplex.bounds[bound].side);
            let implied = self.contradict(context, bound, !half);
            fact = context.steps().resolve(implied, half, fact);
        }
        fact
    }

    /// The clause that refutes a bound together with a literal on the same variable.
    fn contradict(&mut self, context: &mut Context, bound: BoundId, literal: Term) -> Fact {
        self.farkas(context, vec![(bound, Rational::ONE)], &[(literal, Rational::ONE)])
    }

    /// The half of the equation that bounds its variable on this side.
    pub(super) fn half(&mut self, context: &mut Context, id: AtomId, side: Side) -> (Term, Fact) {
        let ([a, b], proofs) = self.proofs(context.proof().epoch(), id);
        let (a, b) = if side == Side::Upper { (a, b) } else { (b, a) };
        *proofs.halves[side as usize].get_or_insert_with(|| context.steps().half(a, b))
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
