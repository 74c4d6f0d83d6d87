//! Products and quotients of unknowns, by incremental linearisation (Cimatti, Griggio, Irfan, Roveri
//! and Sebastiani).
//!
//! To the other theories these are functions. A product is multiplied out into monomials, and a
//! quotient has its law. Where a candidate model gets a monomial wrong, a lemma rules that out: of
//! signs and zero, of a constraint times an unknown, of monotonicity, or a tangent plane.
//! This may go on for ever, so it gives up.

pub(super) mod contract;
mod expanded;
mod lemmas;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL};
use rustc_hash::FxHashMap;

use crate::engine::{Assembly, Context, Statistics, Theory};
use crate::model::Model;
use crate::numbers::{self, Rational};
use crate::scoped::{Saved, ScopedVec};
use expanded::Expanded;

#[derive(Default)]
pub(super) struct Nonlinear {
    /// The products that are not multiplied out further.
    monomials: ScopedVec<Term>,
    rounds: Saved<u32>,
    lemmas: u64,
}

crate::scoped::by_fields!(Nonlinear: monomials, rounds);

/// A monomial with its factors, and the values that a candidate model gives the three.
struct Valued {
    factors: [Term; 2],
    values: [Rational; 2],
    product: Rational,
}

/// Whether the model is right with the real operators, so that the wrong products do not matter.
fn satisfies_premises(context: &Context, model: &mut Model) -> bool {
    let is_ground = |premise: Term| !context.terms().contents(premise).quantifier;
    context.premises().all().all(is_ground) && {
        let mut exact = model.clone();
        exact.forget_evaluations(context.terms());
        let holds = context.premises().all().all(|premise| exact.holds(context.terms(), premise));
        if holds {
            *model = exact;
        }
        holds
    }
}

impl Theory for Nonlinear {
    fn register(&mut self, context: &mut Context, term: Term) {
        match (context.terms().op(term), context.terms().args(term)) {
            (Op::Mul, _) => {
                let is_monomial = !lemmas::multiply_out(&mut context.lemmas(), term);
                self.monomials.extend(is_monomial.then_some(term));
            }
            (Op::Div | Op::Mod, &[a, b]) => {
                context.lemmas().once(("division", a, b), |added| lemmas::divide(added, a, b))
            }
            _ => {}
        }
    }

    fn audit(&self, assembly: &mut Assembly) {
        let view = assembly.view;
        for &monomial in self.monomials.iter().filter(|&&monomial| view.relevancy.counts(monomial))
        {
            view.terms
                .args(monomial)
                .iter()
                .chain([&monomial])
                .for_each(|&term| assembly.remember(term));
        }
    }

    fn check_model(&mut self, context: &mut Context, model: &mut Model) -> Result<(), String> {
        let value = |term: Term| model.supposed(term).map(Rational::from);
        let valued = |&monomial: &Term| {
            let &[a, b] = context.terms().args(monomial) else { return None };
            Some(Valued {
                factors: [a, b],
                values: [value(a)?, value(b)?],
                product: value(monomial)?,
            })
        };
        let all: Vec<Valued> = self
            .monomials
            .iter()
            .filter(|&&term| context.relevancy().counts(term))
            .filter_map(valued)
            .collect();
        let wrong: Vec<&Valued> =
            all.iter().filter(|m| &m.values[0] * &m.values[1] != m.product).collect();
        if wrong.is_empty() || satisfies_premises(context, model) {
            return Ok(());
        }
        *self.rounds += 1;
        if *self.rounds <= context.tuning().nonlinear.max_rounds
            || context.budget().monitor.has_deadline()
        {
            wrong.iter().for_each(|monomial| self.check_sign(context, monomial));
            if !context.has_pending_work() {
                self.check_constraints(context, model, &all);
            }
            if !context.has_pending_work() {
                self.check_order(context, &all, &wrong);
                wrong.iter().for_each(|monomial| self.add_tangent(context, monomial));
            }
        }
        match context.has_pending_work() {
            true => Ok(()),
            false => {
                Err("no refutation, and no model that is right about the products of unknowns"
                    .into())
            }
        }
    }

    fn report(&self, statistics: &mut Statistics) {
        if self.lemmas > 0 {
            statistics.add("non-linear lemmas", self.lemmas);
        }
    }
}

impl Nonlinear {
    /// Adds what the signs of two polynomials, which have these values, say of their product.
    fn multiply(
        &mut self,
        context: &mut Context,
        factors: [(&Expanded, &Rational); 2],
        like: Term,
    ) {
        if context.budget().is_stopped() {
            return;
        }
        let sort = context.terms().sort(like);
        let [p, q] = factors.map(|(factor, value)| factor.negated_if(value.is_negative()));
        match factors.map(|factor| factor.1.is_zero()) {
            [true, _] => lemmas::zero(&mut context.lemmas(), &p, &q, sort),
            [_, true] => lemmas::zero(&mut context.lemmas(), &q, &p, sort),
            _ => lemmas::positive(&mut context.lemmas(), &p, &q, sort),
        }
        self.lemmas += 1;
        context.spend(context.tuning().nonlinear.effort_per_lemma);
    }

    fn check_sign(
        &mut self,
        context: &mut Context,
        Valued { factors, values: [a, b], product }: &Valued,
    ) {
        if (a * b).cmp(&Rational::ZERO) != product.cmp(&Rational::ZERO) {
            let [p, q] = factors.map(|factor| Expanded::of(context.terms(), factor));
            self.multiply(context, [(&p, a), (&q, b)], factors[0]);
        }
    }

    /// Multiplies a linear constraint by an unknown `z`, if each of its unknowns has a product with
    /// `z` already. So `x = y + 1` gives `x·z = y·z + z`.
    fn check_constraints(&mut self, context: &mut Context, model: &Model, all: &[Valued]) {
        let mut partners: FxHashMap<Term, Vec<(Term, &Valued)>> = FxHashMap::default();
        for (monomial, at) in all.iter().flat_map(|monomial| [(monomial, 0), (monomial, 1)]) {
            partners
                .entry(monomial.factors[at])
                .or_default()
                .push((monomial.factors[1 - at], monomial));
        }
        let value = |term: Term| model.supposed(term).map_or(Rational::ZERO, Rational::from);
        for atom in context.relevancy().active().to_vec() {
            let (Op::AtMost | Op::Equal, &[a, b]) =
                (context.terms().op(atom), context.terms().args(atom))
            else {
                continue;
            };
            if !matches!(context.terms().sort(a), INT | REAL) {
                continue;
            }
            let linear = numbers::Linear::difference(context.terms(), a, b);
            let Some(factors) = linear.leaves.first().and_then(|leaf| partners.get(&leaf.0)) else {
                continue;
            };
            for &(factor, _) in factors.iter().take(context.tuning().nonlinear.max_compared) {
                let start = (linear.constant.clone(), &linear.constant * &value(factor));
                let sums =
                    linear.leaves.iter().try_fold(start, |(sum, product), (leaf, weight)| {
                        let (_, monomial) =
                            partners.get(leaf)?.iter().find(|partner| partner.0 == factor)?;
                        Some((
                            &sum + &(weight * &value(*leaf)),
                            &product + &(weight * &monomial.product),
                        ))
                    });
                if let Some((sum, product)) = sums
                    && (&sum * &value(factor)).cmp(&Rational::ZERO) != product.cmp(&Rational::ZERO)
                {
                    let [x, y, z] = [a, b, factor].map(|term| Expanded::of(context.terms(), term));
                    self.multiply(
                        context,
                        [(&x.plus(&y.negated_if(true)), &sum), (&z, &value(factor))],
                        factor,
                    );
                }
            }
        }
    }

    /// Monotonicity: `x·z − y·z` has the sign of `(x − y)·z`.
    fn check_order(&mut self, context: &mut Context, all: &[Valued], wrong: &[&Valued]) {
        let mut by_factor: FxHashMap<Term, Vec<(&Valued, usize)>> = FxHashMap::default();
        for (monomial, at) in all.iter().flat_map(|monomial| [(monomial, 0), (monomial, 1)]) {
            by_factor.entry(monomial.factors[at]).or_default().push((monomial, 1 - at));
        }
        for (&one, shared) in wrong.iter().flat_map(|monomial| [(monomial, 0), (monomial, 1)]) {
            for &(other, at) in
                by_factor[&one.factors[shared]].iter().take(context.tuning().nonlinear.max_compared)
            {
                let gap = &one.values[1 - shared] - &other.values[at];
                if (&gap * &one.values[shared]).cmp(&Rational::ZERO)
                    != one.product.cmp(&other.product)
                {
                    let [x, y, z] =
                        [one.factors[1 - shared], other.factors[at], one.factors[shared]]
                            .map(|factor| Expanded::of(context.terms(), factor));
                    self.multiply(
                        context,
                        [(&x.plus(&y.negated_if(true)), &gap), (&z, &one.values[shared])],
                        one.factors[0],
                    );
                }
            }
        }
    }

    /// At the point `(u, v)`, the product is linear along each axis, and `(a − u)·(b − v)` has the
    /// sign of its quadrant.
    fn add_tangent(&mut self, context: &mut Context, Valued { factors, values, .. }: &Valued) {
        if values.iter().any(|value| !value.is_small() && !value.is_integer()) {
            return;
        }
        let [p, q] = [0, 1].map(|at| {
            Expanded::of(context.terms(), factors[at]).plus(&Expanded::constant(-&values[at]))
        });
        for (a, b) in [(0, 1), (1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)] {
            self.multiply(
                context,
                [(&p, &Rational::whole(a)), (&q, &Rational::whole(b))],
                factors[0],
            );
        }
    }
}
