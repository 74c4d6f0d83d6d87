//! How good a model is: its objectives in lexicographic order, and then the size of its largest sort.

use nocert_certs::{Bounded, Op, Score, Term};
use rustc_hash::FxHashMap;

use super::Claims;
use crate::Checked;
use crate::smtlib::{Objective, Sense};
use crate::terms::{BOOL, INT, REAL, Terms};
use crate::verdict::{Finding, Optimality, Optimum};

impl Objective {
    /// "As a value of this objective, `a` is better than `b`." Words are compared without sign.
    pub fn better(&self, terms: &mut Terms, a: Term, b: Term) -> Term {
        let (low, high) = if self.sense == Sense::Maximize { (b, a) } else { (a, b) };
        match terms.sort(self.term) {
            INT | REAL => !terms.at_most(high, low),
            _ => terms.build(Op::BvUlt, &[low, high], BOOL),
        }
    }

    /// "The objective is as good as this, or better."
    pub fn meets(&self, terms: &mut Terms, target: Term) -> Term {
        !self.better(terms, target, self.term)
    }

    /// The variable of an approach. No script binds so many that it would reach this one.
    pub fn target(&self, terms: &mut Terms) -> Term {
        terms.build(Op::Variable(u32::MAX), &[], terms.sort(self.term))
    }

    /// "For each target that is better than the value and worse than the limit, the premises hold and
    /// the objective meets it, once these constants have moved to these terms."
    ///
    /// A model of that gives a model of the premises for each such target: itself, but for the
    /// constants that have moved.
    pub fn approach(
        &self,
        terms: &mut Terms,
        premises: &[Term],
        (value, limit): (Term, Option<Term>),
        moves: &[(Term, Term)],
    ) -> Term {
        let target = self.target(terms);
        let wanted = [premises, &[self.meets(terms, target)]].concat();
        let wanted = terms.and(&wanted);
        let mut images: FxHashMap<Term, Term> = moves.iter().copied().collect();
        for part in terms.subterms(&[wanted]) {
            let image = |arg: &Term| images[&arg.atom()].negated_if(arg.is_negated());
            let args: Vec<Term> = terms.args(part).iter().map(image).collect();
            let rebuilt = terms.build(terms.op(part), &args, terms.sort(part));
            images.entry(part).or_insert(rebuilt);
        }
        let mut missed = vec![images[&wanted.atom()].negated_if(!wanted.is_negated())];
        missed.push(self.better(terms, target, value));
        missed.extend(limit.map(|limit| self.better(terms, limit, target)));
        let body = !terms.and(&missed);
        terms.build(Op::Forall, &[target, body], BOOL)
    }
}

impl Claims<'_> {
    /// All that is claimed of an objective or of the sizes is claimed of the models that are as good
    /// on the earlier objectives. Those are optimal, so that is the lexicographic order.
    pub(super) fn bounded(&mut self, claim: &Bounded, assumptions: &[Term]) -> Checked<Finding> {
        let Bounded { solution, scores, floor } = claim;
        let count = self.query.objectives.len();
        ensure!(scores.len() == count, "the query has {count} objectives, not {}", scores.len());
        let (mut further, mut shown) = (assumptions.to_vec(), assumptions.to_vec());
        let mut are_optimal = true;
        for (number, (objective, score)) in (1..).zip(self.query.objectives.iter().zip(scores)) {
            let is_plain = score.bound.is_none() && score.approach.is_none();
            ensure!(are_optimal || is_plain, "objective {number} follows one that is not optimal");
            let optimum = self.score(objective, score, &mut further, &mut shown);
            let optimum = optimum.map_err(|reason| format!("objective {number}: {reason}"))?;
            are_optimal &= optimum.optimality == Optimality::Optimal;
            self.verdict.objectives.push(optimum);
        }
        let is_plain = solution.minimality.is_none() && floor.is_none();
        ensure!(are_optimal || is_plain, "the sizes follow an objective that is not optimal");
        let sizes = self.model(&solution.model, &solution.arrangement, &shown, |_| true)?;
        if let Some((size, refutation)) = floor {
            let within = [&further[..], &self.bounds(&sizes, |_| *size)].concat();
            self.unsat(refutation, &within).map_err(|reason| format!("the floor: {reason}"))?;
            // The model refutes this for any size from its largest on, so the sum is a size.
            self.verdict.mincard_at_least = Some(size + 1);
        }
        self.minimality(solution, sizes, &further)
    }

    /// Adds to `shown` what the model must make true, and to `further` that the objective meets its value.
    fn score(
        &mut self,
        objective: &Objective,
        score: &Score,
        further: &mut Vec<Term>,
        shown: &mut Vec<Term>,
    ) -> Checked<Optimum> {
        let (value, text) = self.constant(objective, score.value)?;
        let (mut optimality, mut limit, mut bound) = (Optimality::Unproved, None, None);
        if let Some(given) = &score.bound {
            let (at, text) = self.constant(objective, given.limit)?;
            let beyond = match given.is_strict {
                true => objective.meets(&mut self.reader.terms, at),
                false => objective.better(&mut self.reader.terms, objective.term, at),
            };
            self.unsat(&given.refutation, &[&further[..], &[beyond]].concat())?;
            // A strict bound at the value cannot pass, since the model has that value.
            optimality = if at == value { Optimality::Optimal } else { optimality };
            (limit, bound) = (Some(at), Some(text));
        }
        if let Some(moves) = &score.approach {
            optimality = match (self.reader.terms.sort(value), &score.bound) {
                (INT | REAL, None) => Optimality::Unbounded,
                (REAL, Some(bound)) if bound.is_strict => Optimality::NotAttained,
                _ => return Err("it has an optimum or may have one, so no approach".into()),
            };
            let moves = self.moves(objective, moves)?;
            let assertions = self.reader.scope.assertions.iter().map(|given| given.term);
            let premises: Vec<Term> = assertions.chain(further.iter().copied()).collect();
            shown.push(objective.approach(
                &mut self.reader.terms,
                &premises,
                (value, limit),
                &moves,
            ));
        }
        shown.push(self.reader.terms.equal(objective.term, value));
        further.push(objective.meets(&mut self.reader.terms, value));
        Ok(Optimum { term: objective.name.clone(), value: text, bound, optimality })
    }

    /// A constant of the objective's sort, and its number in words.
    fn constant(&self, objective: &Objective, term: Term) -> Checked<(Term, String)> {
        let (term, terms) = (self.loaded.term(term)?, &self.reader.terms);
        let number =
            terms.as_number(term).filter(|_| terms.sort(term) == terms.sort(objective.term));
        Ok((term, number.ok_or("a value or a limit is no constant of its sort")?.to_string()))
    }

    fn moves(&mut self, of: &Objective, moves: &[(Term, Term)]) -> Checked<Vec<(Term, Term)>> {
        let terms = &mut self.reader.terms;
        let (target, mut checked) = (of.target(terms), FxHashMap::default());
        for &(constant, to) in moves {
            let (constant, to) = (self.loaded.term(constant)?, self.loaded.open_term(terms, to)?);
            let is_declared = matches!(terms.op(constant), Op::Function(_));
            let is_constant =
                is_declared && terms.args(constant).is_empty() && !constant.is_negated();
            ensure!(is_constant, "only a declared constant can move");
            let has_only_target = terms.free_variables(to).iter().all(|&free| free == target);
            let fits = terms.sort(to) == terms.sort(constant) && has_only_target;
            ensure!(fits, "a constant moves to a term of another sort, or with another variable");
            ensure!(checked.insert(constant, to).is_none(), "a constant moves twice");
        }
        Ok(checked.into_iter().collect())
    }
}
