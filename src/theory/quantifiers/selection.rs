//! Counterexample-guided instantiation: terms for the variables, in place of a counterexample's values.
//!
//! One instance should rule out many candidates. So the literals that make the counterexample one are
//! solved for each variable in turn: an equation if there is one (for words, by inverting operators, as
//! Niemetz and others do), and else the nearest bound (Reynolds, King and Kuncak, after Loos and
//! Weispfenning and after Cooper). Any terms make a sound instance.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, REAL, Terms};
use rustc_hash::FxHashSet;

use crate::formulas::{Substitution, is_connective, replace};
use crate::model::{Evaluated, Model, Value};
use crate::numbers::words::{self, is_word};
use crate::numbers::{Integer, Linear, Rational};

/// How far down the side of an equation a variable is sought.
const MAX_DEPTH: u32 = 12;

struct Selection<'a> {
    terms: &'a mut Terms,
    model: &'a mut Model,
    /// The values of the variables, and of the open terms so far.
    values: Evaluated,
    /// Open literals that are true.
    literals: Vec<Term>,
    unsolved: Vec<Term>,
    /// One for each variable, which is itself while it is unsolved.
    solutions: Vec<Term>,
}

/// Closed terms for the variables that keep the formulas true, as the values do. One that nothing is
/// solved for gets its `name`.
pub(super) fn select(
    terms: &mut Terms,
    model: &mut Model,
    counterexample: &[(Term, Value)],
    formulas: &[Term],
    names: &[Term],
) -> Vec<Term> {
    let variables: Vec<Term> = counterexample.iter().map(|bound| bound.0).collect();
    let values = counterexample.iter().copied().collect();
    let mut selection = Selection {
        terms,
        model,
        values,
        literals: Vec::new(),
        unsolved: variables.clone(),
        solutions: variables.clone(),
    };
    selection.justify(formulas.to_vec());
    selection.solve_equations();
    while let Some(&variable) =
        selection.unsolved.iter().min_by_key(|&&variable| selection.terms.sort(variable) != BOOL)
    {
        let chosen = match selection.terms.sort(variable) {
            INT | REAL => selection.nearest_bound(variable),
            _ => selection.by_slack(variable),
        };
        let name = variables.iter().zip(names).find(|pair| *pair.0 == variable).map(|pair| *pair.1);
        selection.eliminate(variable, chosen.or(name).expect("each variable has a name"));
    }
    selection.solutions
}

impl Selection<'_> {
    fn value(&mut self, term: Term) -> Option<Value> {
        self.model.value_given(self.terms, term, &mut self.values)
    }

    fn number(&mut self, term: Term) -> Option<Rational> {
        let value = self.value(term)?;
        Some(self.model.values.number(value).into())
    }

    fn has(&self, term: Term, variable: Term) -> bool {
        self.terms.free_variables(term).binary_search(&variable).is_ok()
    }

    /// Adds literals that imply these true formulas, as far as evaluation can tell.
    fn justify(&mut self, mut pending: Vec<Term>) {
        let mut seen = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            if !self.terms.contents(formula).free_variable || !seen.insert(formula) {
                continue;
            }
            let args = self.terms.args(formula).to_vec();
            match (self.terms.op(formula), &args[..]) {
                (Op::Forall, _) => {}
                (Op::And, _) if !formula.is_negated() => pending.extend(args),
                (Op::And, _) => {
                    let mut candidates: Vec<Term> = args.iter().map(|&arg| !arg).collect();
                    candidates.retain(|&candidate| self.value(candidate) == Some(Value::TRUE));
                    pending.extend(candidates.into_iter().min_by_key(|&candidate| {
                        (!seen.contains(&candidate), self.terms.free_variables(candidate).len())
                    }));
                }
                (Op::Ite, &[condition, a, b]) => {
                    let Some(holds) = self.value(condition).map(|value| value == Value::TRUE)
                    else {
                        continue;
                    };
                    pending.extend([
                        condition.negated_if(!holds),
                        if holds { a } else { b }.negated_if(formula.is_negated()),
                    ]);
                }
                _ if self.value(formula) != Some(Value::TRUE) => {}
                _ => {
                    self.literals.push(formula);
                    for &side in args
                        .iter()
                        .filter(|_| is_connective(self.terms, formula))
                        .collect::<Vec<_>>()
                    {
                        pending.extend(
                            self.value(side).map(|value| side.negated_if(value == Value::FALSE)),
                        );
                    }
                }
            }
        }
    }

    fn eliminate(&mut self, variable: Term, solution: Term) {
        let mut substitution = Substitution::new(&[variable], &[solution]);
        self.solutions
            .iter_mut()
            .chain(&mut self.literals)
            .for_each(|term| *term = substitution.apply(self.terms, *term));
        self.unsolved.retain(|&other| other != variable);
    }

    fn solve_equations(&mut self) {
        for at in 0..self.literals.len() {
            let literal = self.literals[at];
            let Some(&[a, b]) = self.terms.args_of(Op::Equal, literal.atom()) else { continue };
            let is_equation = !literal.is_negated() || self.terms.sort(a) == BOOL;
            let mut solve = |side: Term, other: Term| {
                let candidates: Vec<Term> = self
                    .terms
                    .free_variables(side)
                    .iter()
                    .copied()
                    .filter(|&variable| !self.has(other, variable))
                    .collect();
                candidates.into_iter().rev().find_map(|variable| {
                    Some((
                        variable,
                        self.invert(
                            variable,
                            side,
                            other.negated_if(literal.is_negated()),
                            MAX_DEPTH,
                        )?,
                    ))
                })
            };
            if let Some((variable, solution)) =
                is_equation.then(|| solve(b, a).or_else(|| solve(a, b))).flatten()
            {
                self.eliminate(variable, solution);
            }
        }
    }

    /// A term for the variable that makes the side equal to the target.
    fn invert(&mut self, variable: Term, side: Term, target: Term, depth: u32) -> Option<Term> {
        if side == variable {
            return Some(target);
        }
        let (op, args) = (self.terms.op(side), self.terms.args(side).to_vec());
        let mut places = (0..args.len()).filter(|&at| self.has(args[at], variable));
        let (at, None, 1..) = (places.next()?, places.next(), depth) else { return None };
        let (sort, other) =
            (self.terms.sort(args[at]), args[args.len() - 1 - at.min(args.len() - 1)]);
        let inverse = match op {
            Op::BvNot => self.terms.build(op, &[target], sort),
            Op::BvAdd => self.terms.build(Op::BvSub, &[target, other], sort),
            Op::BvSub if at == 0 => self.terms.build(Op::BvAdd, &[target, other], sort),
            Op::BvSub | Op::BvXor => self.terms.build(op, &[other, target], sort),
            Op::Concat => {
                let low = if at == 0 { words::width(self.terms, other) } else { 0 };
                self.terms.build(
                    Op::Extract(low + words::width(self.terms, args[at]) - 1, low),
                    &[target],
                    sort,
                )
            }
            Op::BvMul => {
                let (factor, width) =
                    (words::constant(self.terms, other)?, words::width(self.terms, other));
                let (inverse, shift) = words::odd_inverse(&factor, width)?;
                let [inverse, shift] =
                    [inverse, shift.into()].map(|number| self.terms.number(number, sort));
                let shifted = self.terms.build(Op::BvLshr, &[target, shift], sort);
                self.terms.build(op, &[inverse, shifted], sort)
            }
            Op::BvShl if at == 0 => self.terms.build(Op::BvLshr, &[target, other], sort),
            Op::BvLshr | Op::BvAshr if at == 0 => {
                self.terms.build(Op::BvShl, &[target, other], sort)
            }
            // If any operand gives the target, the target itself does.
            Op::BvAnd | Op::BvOr => target,
            Op::BvUrem if at == 0 => target,
            Op::BvUdiv if at == 0 => self.terms.build(Op::BvMul, &[target, other], sort),
            Op::Construct(constructor) => {
                self.terms.build(Op::Field(constructor, at as u32), &[target], sort)
            }
            Op::Ite
                if at > 0 && sort != BOOL && (self.value(args[0])? == Value::TRUE) == (at == 1) =>
            {
                target
            }
            _ => return None,
        };
        self.invert(variable, args[at], inverse, depth - 1)
    }

    /// Solves a comparison of words as an equation, with the difference that its sides have.
    fn by_slack(&mut self, variable: Term) -> Option<Term> {
        let mut best: Option<(dashu_int::UBig, Term)> = None;
        for literal in self.literals.clone() {
            let &[a, b] = self.terms.args(literal) else { continue };
            let (side, other) = if self.has(a, variable) { (a, b) } else { (b, a) };
            if !is_word(self.terms, a)
                || !matches!(self.terms.op(literal), Op::BvUlt | Op::Equal)
                || !self.has(side, variable)
                || self.has(other, variable)
            {
                continue;
            }
            let (sort, width) = (self.terms.sort(a), words::width(self.terms, a));
            let [x, y] = [side, other].map(|term| {
                self.value(term)
                    .map(|value| self.model.values.number(value).numerator().clone().into_parts().1)
            });
            let (x, y) = (x?, y?);
            let (distance, is_strict) = (
                words::subtract(&x, &y, width).min(words::subtract(&y, &x, width)),
                literal.is_negated() == (self.terms.op(literal) == Op::Equal),
            );
            let step = self.terms.number(u8::from(is_strict), sort);
            let target =
                self.terms.build(if x > y { Op::BvAdd } else { Op::BvSub }, &[other, step], sort);
            if best.as_ref().is_none_or(|best| distance < best.0)
                && let Some(solution) = self.invert(variable, side, target, MAX_DEPTH)
            {
                best = Some((distance, solution));
            }
        }
        // The nearest bound may break a literal that does not bound the variable.
        let solution = best?.1;
        let mut trial = Substitution::new(&[variable], &[solution]);
        let literals = self.literals.clone();
        let holds = |&literal: &Term| {
            let image = trial.apply(self.terms, literal);
            self.value(image) == Some(Value::TRUE)
        };
        literals.iter().all(holds).then_some(solution)
    }

    /// The term with the branches that its `ite`s take. The conditions become literals.
    fn without_choices(&mut self, root: Term, variable: Term) -> Term {
        let (mut conditions, mut term) = (Vec::new(), root);
        let Selection { terms, model, values, .. } = self;
        loop {
            let mut choose =
                |terms: &mut Terms, part: Term| match (terms.op(part), terms.args(part)) {
                    _ if terms.free_variables(part).binary_search(&variable).is_err() => {
                        Some(Some(part))
                    }
                    (Op::Ite, _) if terms.sort(part) != BOOL => {
                        let mut chosen = part;
                        while let Some(&[condition, a, b]) = terms.args_of(Op::Ite, chosen) {
                            let holds = model.value_given(terms, condition, values)? == Value::TRUE;
                            conditions.push(condition.negated_if(!holds));
                            chosen = if holds { a } else { b };
                        }
                        Some(Some(chosen))
                    }
                    _ => Some(None),
                };
            match replace(terms, term, &mut choose) {
                Some(simpler) if simpler != term => term = simpler,
                _ => break,
            }
        }
        self.justify(conditions);
        term
    }

    /// `a − b`, linear in the variable: each `⌊t⌋` that has it is `t` less its present fraction, which
    /// holds while the variable changes by multiples of `period`.
    fn linear(
        &mut self,
        [a, b]: [Term; 2],
        variable: Term,
        period: &mut Integer,
    ) -> Option<Linear> {
        let mut sum = Linear::difference(self.terms, a, b);
        while let Some(at) =
            sum.leaves.iter().position(|leaf| leaf.0 != variable && self.has(leaf.0, variable))
        {
            let (leaf, factor) = sum.leaves.remove(at);
            let real = self.terms.args_of(Op::Floor, leaf)?[0];
            let mut inner = Linear::of(self.terms, real);
            let own = inner.leaves.iter().filter(|part| self.has(part.0, variable));
            *period = own.fold(period.clone(), |period, part| period.lcm(&part.1.denominator()));
            inner.constant = &inner.constant + &(&self.number(leaf)? - &self.number(real)?);
            sum.add_multiple(&factor, &inner);
        }
        Some(sum)
    }

    fn nearest_bound(&mut self, variable: Term) -> Option<Term> {
        let (sort, value, mut period, mut next) =
            (self.terms.sort(variable), self.number(variable)?, Integer::ONE, 0);
        // For each side: the distance to the nearest bound, whether it is weak, and its term.
        let mut nearest: [Option<(Rational, bool, Linear)>; 2] = [None, None];
        while let Some(&literal) = self.literals.get(next) {
            next += 1;
            if !self.has(literal, variable) {
                continue;
            }
            let literal = self.without_choices(literal, variable);
            self.literals[next - 1] = literal;
            let (op @ (Op::AtMost | Op::Equal), &[a, b]) =
                (self.terms.op(literal), self.terms.args(literal))
            else {
                continue;
            };
            let Some(difference) = matches!(self.terms.sort(a), INT | REAL)
                .then(|| self.linear([a, b], variable, &mut period))
                .flatten()
            else {
                continue;
            };
            let Some((_, factor)) = difference.leaves.iter().find(|leaf| leaf.0 == variable) else {
                continue;
            };
            let (gap, mut bound) =
                (&(&self.number(a)? - &self.number(b)?) / factor, Linear::of(self.terms, variable));
            bound.add_multiple(&-&(&Rational::ONE / factor), &difference);
            let is_upper = if gap.is_zero() { !factor.is_negative() } else { gap.is_negative() };
            let is_equation = op == Op::Equal && !literal.is_negated();
            for side in [false, true].into_iter().filter(|&side| side == is_upper || is_equation) {
                let (key, best) =
                    ((gap.abs(), !literal.is_negated()), &mut nearest[usize::from(side)]);
                if is_equation
                    || best.as_ref().is_none_or(|best| (&key.0, key.1) < (&best.0, best.1))
                {
                    *best = Some((key.0, key.1, bound.clone()));
                }
            }
        }
        let is_upper = nearest[0]
            .as_ref()
            .is_none_or(|lower| nearest[1].as_ref().is_some_and(|upper| upper.0 < lower.0));
        let (distance, is_weak, mut bound) = nearest[usize::from(is_upper)].take()?;
        if sort == REAL {
            match nearest[usize::from(!is_upper)].take().filter(|_| !is_weak) {
                Some((_, _, opposite)) => {
                    bound.add_multiple(&Rational::ONE, &opposite);
                    let sum = std::mem::take(&mut bound);
                    bound.add_multiple(&Rational::HALF, &sum);
                }
                None => {
                    bound.constant =
                        &bound.constant + &Rational::whole((!is_weak).into()).negated_if(is_upper)
                }
            }
            return Some(bound.term(self.terms, REAL));
        }
        // The nearest integer within the bound that is a whole number of periods from the value.
        let periods = &distance / &Rational::from(&period);
        let periods = if is_weak { periods.floor() } else { &periods.ceiling() - &Rational::ONE };
        let (at, target) = (
            &value - &distance.negated_if(is_upper),
            &value - &(&periods * &Rational::from(&period)).negated_if(is_upper),
        );
        bound.constant = &bound.constant + &(&target - &at.floor());
        let is_whole = bound.constant.is_integer()
            && bound
                .leaves
                .iter()
                .all(|leaf| leaf.1.is_integer() && self.terms.sort(leaf.0) == INT);
        let term = bound.term(self.terms, if is_whole { INT } else { REAL });
        Some(if is_whole { term } else { self.terms.build(Op::Floor, &[term], INT) })
    }
}
