//! An objective without an optimum, shown by a model whose constants are terms in a target.
//!
//! The constants move along a line: the ray on which the simplex finds no bound, or the segment to the
//! point that it comes ever closer to. Whether all the premises hold along it is then a question
//! about one model, which a search decides.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL};

use super::{Optimiser, oriented};
use crate::formulas::is_constant;
use crate::model::Model;
use crate::numbers::{Integer, Linear, Rational};

/// Each try begins so many times further along than the one before, to pass the values that a
/// disequality takes out of the line.
const HEAD_START: i64 = 1 << 32;

impl Optimiser<'_> {
    /// The moves, if they are proved to work. With a limit the leaves have the values of a point, and
    /// otherwise the changes of a ray.
    pub(super) fn find_approach(
        &mut self,
        limit: Option<&Rational>,
        leaves: &[(Term, Rational)],
        tries: u32,
    ) -> Option<Vec<(Term, Term)>> {
        let (mut near, mut far) = (self.model.clone(), self.far_model(limit.is_some(), leaves)?);
        for model in [&mut near, &mut far] {
            self.combiner.session.as_ref()?.extend(&self.input.reader.terms, model);
        }
        let gain = &self.cost - &self.combiner.cost(self.input, self.objective, &mut far).ok()?;
        let start =
            (0..tries).fold(Rational::ONE, |start, _| &start * &Rational::whole(HEAD_START));
        let way = (gain > Rational::ZERO).then(|| self.way(&gain, limit.is_some(), &start))?;
        let mut moves = Vec::new();
        for n in self.input.reader.functions() {
            let terms = self.terms();
            let function = &terms.functions[n as usize];
            let (&[], sort @ (INT | REAL)) = (&function.domain[..], function.range) else {
                continue;
            };
            let constant = terms.build(Op::Function(n), &[], sort);
            let (from, to) = (self.number(&mut near, constant)?, self.number(&mut far, constant)?);
            let change = &to - &from;
            if !change.is_zero() {
                (sort == REAL || limit.is_none()).then_some(())?;
                let mut moved = Linear { leaves: Vec::new(), constant: from };
                moved.add_multiple(&change, &way);
                moves.push((constant, moved.term(self.terms(), sort)));
            }
        }
        let (formula, effort) = (self.approach_formula(&moves), self.tuning().approach_effort);
        self.combiner.proves(self.input, &mut near, formula, effort).then_some(moves)
    }

    /// What the checker will ask of the model for these moves.
    pub(super) fn approach_formula(&mut self, moves: &[(Term, Term)]) -> Term {
        let assertions = self.input.reader.assertions().iter().map(|assertion| assertion.term);
        let premises = [&Vec::from_iter(assertions), &self.task.given, self.further].concat();
        let range =
            (self.constant(&self.cost.clone()), self.bound.as_ref().map(|bound| bound.limit));
        self.objective.approach(&mut self.input.reader.terms, &premises, range, moves)
    }

    /// The model at the point, or so far along the ray that every leaf changes by an integer.
    fn far_model(&mut self, is_point: bool, leaves: &[(Term, Rational)]) -> Option<Model> {
        let whole = leaves.iter().fold(Integer::ONE, |all, leaf| all.lcm(&leaf.1.denominator()));
        let (mut far, length) = (self.model.clone(), Rational::from(&whole));
        far.forget_evaluations(self.terms());
        for (leaf, number) in leaves {
            if is_constant(self.terms(), *leaf) {
                let from = self.number(&mut far, *leaf)?;
                let to = if is_point { number.clone() } else { &from + &(&length * number) };
                let terms = self.terms();
                (to.is_integer() || terms.sort(*leaf) == REAL).then_some(())?;
                let to = terms.number(to.to_big(), terms.sort(*leaf));
                far.define(terms, *leaf, to);
            }
        }
        Some(far)
    }

    /// How far to go for a target, where 1 is the way to the far model and gains this much. Along
    /// a segment that is a real below 1, and along a ray an integer.
    fn way(&mut self, gain: &Rational, is_segment: bool, start: &Rational) -> Linear {
        let (objective, constant) = (self.objective, &self.cost / gain);
        let slope = -&(&oriented(objective, &Rational::ONE) / gain);
        let needed = Linear { leaves: vec![(objective.target(self.terms()), slope)], constant };
        if is_segment {
            let share = &Rational::ONE / start;
            let mut way = Linear { leaves: Vec::new(), constant: &Rational::ONE - &share };
            way.add_multiple(&share, &needed);
            return way;
        }
        let needed = needed.term(self.terms(), REAL);
        let steps = self.terms().build(Op::Floor, &[needed], INT);
        Linear { leaves: vec![(steps, Rational::ONE)], constant: start.clone() }
    }

    fn number(&self, model: &mut Model, constant: Term) -> Option<Rational> {
        let value = model.value(&self.input.reader.terms, constant, &[])?;
        Some(model.values.number(value).into())
    }
}
