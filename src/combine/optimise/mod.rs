//! Optimisation: from some model to the best one, an objective at a time.
//!
//! Bounds are probed as assumptions, so what one probe learns serves the next. Only the last step
//! proves anything: it refutes "better than this". The rest finds the value, and teaches the engine
//! enough for that step to be short.
//!
//! | Objective | Search |
//! |---|---|
//! | A word | [`bits`] |
//! | A weighted count of formulas, as soft assertions are | [`cores`] |
//! | Any other, and each of those in the end | [`descent`] |
//! | One that has no optimum | [`approach`] |

mod approach;
mod bits;
mod cores;
mod descent;

use nocert_certs::Term;
use nocert_checker::smtlib::{Objective, Sense};
use nocert_checker::terms::{INT, REAL, Terms};
use nocert_checker::{Optimality, Optimum};

use super::Combiner;
use super::decide::Decision;
use super::task::Task;
use crate::certify::{Bound, Fact, Refuted, Score};
use crate::engine::Reach;
use crate::input::Input;
use crate::model::Model;
use crate::numbers::{Linear, Rational};
use crate::search::Search;

/// What is known of all the objectives of a query.
#[derive(Default)]
pub(super) struct Optima {
    pub scores: Vec<Score>,
    /// The same, as a verdict has them.
    pub claimed: Vec<Optimum>,
    /// That each objective meets its value.
    pub further: Vec<Term>,
    /// What the model must make true beside the premises.
    pub shown: Vec<Term>,
    /// Why the search has ended without a proof, if it has.
    pub remark: Option<String>,
}

impl Optima {
    pub fn are_optimal(&self) -> bool {
        self.claimed.iter().all(|optimum| optimum.optimality == Optimality::Optimal)
    }
}

/// The search for one objective. Its *cost* is its value, negated if that is to be large.
struct Optimiser<'a> {
    combiner: &'a mut Combiner,
    input: &'a mut Input,
    task: &'a Task,
    objective: &'a Objective,
    /// That the earlier objectives meet their values.
    further: &'a [Term],
    /// The best so far, and its cost.
    model: &'a mut Model,
    cost: Rational,
    /// The cost as a sum, unless the objective is a word.
    sum: Option<Linear>,
    /// What the simplex has said of that model, until it is acted on.
    reach: Option<Reach>,
    /// No cost is lower. Unlike the bound, this need not have a refutation of its own.
    least: Option<Rational>,
    bound: Option<Bound>,
    /// The moves that show that there is no optimum.
    approach: Option<Vec<(Term, Term)>>,
}

enum Probe {
    Found,
    /// The empty clause, and the assumptions that it rests on.
    Refuted(Fact, Vec<Term>),
    Open,
}

/// Why a search has given up.
type GaveUp = String;

impl Combiner {
    /// Makes the model the best that can be found. The error says why it cannot be scored at all.
    pub(super) fn optimise(
        &mut self,
        input: &mut Input,
        task: &Task,
        objectives: &[Objective],
        model: &mut Model,
    ) -> Result<Optima, String> {
        let mut optima = Optima::default();
        for (number, objective) in (1..).zip(objectives) {
            let cost = self.cost(input, objective, model)?;
            let terms = &input.reader.terms;
            let sum = matches!(terms.sort(objective.term), INT | REAL).then(|| {
                let mut sum = Linear::default();
                sum.add_multiple(
                    &oriented(objective, &Rational::ONE),
                    &Linear::of(terms, objective.term),
                );
                sum
            });
            let (combiner, further) = (&mut *self, &optima.further[..]);
            let (reach, least, bound, approach) = Default::default();
            let mut optimiser = Optimiser {
                combiner,
                input,
                task,
                objective,
                further,
                model,
                cost,
                sum,
                reach,
                least,
                bound,
                approach,
            };
            let ended = if optima.are_optimal() { optimiser.run() } else { Ok(()) };
            let (score, optimum, shown) = optimiser.conclude();
            optima.remark =
                optima.remark.or(ended.err().map(|why| format!("objective {number}: {why}")));
            optima.further.push(objective.meets(&mut input.reader.terms, score.value));
            optima.shown.extend(shown);
            optima.scores.push(score);
            optima.claimed.push(optimum);
        }
        Ok(optima)
    }

    fn cost(
        &self,
        input: &mut Input,
        of: &Objective,
        model: &mut Model,
    ) -> Result<Rational, String> {
        let mut value = model.evaluate(&mut input.reader.terms, of.term);
        if value.is_none() {
            let model = &mut model.clone();
            let term = self.clarify(input, model, of.term).ok();
            value = term.and_then(|term| model.evaluate(&mut input.reader.terms, term));
        }
        let number = value.and_then(|value| input.reader.terms.as_number(value));
        let number = number.ok_or("a model was found, but not the value of an objective in it")?;
        Ok(oriented(of, &number.into()))
    }
}

/// The cost of a value, or the value of a cost.
fn oriented(objective: &Objective, number: &Rational) -> Rational {
    number.negated_if(objective.sense == Sense::Maximize)
}

impl Optimiser<'_> {
    fn run(&mut self) -> Result<(), GaveUp> {
        // With axioms, each probe has engines of its own, and what one learns is lost to the next.
        if !self.has_axioms() {
            self.fix_bits()?;
            self.raise_by_cores()?;
        }
        self.descend()
    }

    /// The score, what a verdict will say of it, and the formulas that the model must make true for it.
    fn conclude(mut self) -> (Score, Optimum, Vec<Term>) {
        let (value, term) = (self.constant(&self.cost.clone()), self.objective.term);
        let mut shown = vec![self.terms().equal(term, value)];
        shown.extend(self.approach.clone().map(|moves| self.approach_formula(&moves)));
        let limit = self.bound.as_ref().map(|bound| bound.limit);
        let optimality = match (limit, &self.approach) {
            (None, Some(_)) => Optimality::Unbounded,
            (_, Some(_)) => Optimality::NotAttained,
            _ if limit == Some(value) => Optimality::Optimal,
            _ => Optimality::Unproved,
        };
        let text = |term| self.input.reader.terms.as_number(term).expect("it is one").to_string();
        let name = self.objective.name.clone();
        let optimum = Optimum::claimed(name, text(value), limit.map(text), optimality);
        (Score { value, bound: self.bound, approach: self.approach }, optimum, shown)
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.input.reader.terms
    }

    fn tuning(&self) -> &crate::tuning::Optimise {
        &self.combiner.settings.tuning.optimise
    }

    fn has_axioms(&self) -> bool {
        self.combiner.session.as_ref().is_some_and(|session| session.setup.matching.is_some())
    }

    /// The value that has this cost.
    fn constant(&mut self, cost: &Rational) -> Term {
        let (objective, terms) = (self.objective, self.terms());
        terms.number(oriented(objective, cost).to_big(), terms.sort(objective.term))
    }

    /// Looks for a model with these literals too, and keeps it unless it is worse. Only a probe
    /// that has all the effort that it needs can end the search by failing.
    fn probe(&mut self, literals: &[Term], effort: u64) -> Result<Probe, GaveUp> {
        let (task, further) = (self.task, [self.further, literals].concat());
        let (has_axioms, tuning) = (self.has_axioms(), self.combiner.settings.tuning.clone());
        let (search, reach) = self.combiner.search(self.input, |engines| {
            let search = match has_axioms {
                false => engines.solve(&[&task.assumptions, &further[..]].concat(), effort),
                true => match task.decide(engines, &further) {
                    Decision::Sat(model) => Search::Sat(model),
                    Decision::Unsat(empty) => Search::Unsat(empty, further.clone()),
                    Decision::Unknown(reason) => Search::Unknown(reason),
                },
            };
            let is_wanted =
                |_: &&Linear| matches!(search, Search::Sat(_)) && tuning.optimise.simplex.allows();
            let reach = self.sum.as_ref().filter(is_wanted).and_then(|sum| engines.reach(sum));
            (search, reach)
        });
        Ok(match search {
            Search::Sat(mut model) => {
                let cost = self.combiner.cost(self.input, self.objective, &mut model)?;
                if cost <= self.cost {
                    (*self.model, self.cost, self.reach) = (model, cost, reach);
                }
                Probe::Found
            }
            Search::Unsat(empty, used) => Probe::Refuted(empty, used),
            Search::Unknown(reason) if effort == u64::MAX => return Err(reason),
            Search::Paused | Search::Unknown(_) => Probe::Open,
        })
    }

    /// Probes a cost below this one or, if the bound is to be strict, at most this one. A refutation
    /// becomes the bound, so the cost must not be below that.
    fn probe_cost(
        &mut self,
        cost: &Rational,
        is_strict: bool,
        effort: u64,
    ) -> Result<Probe, GaveUp> {
        let (limit, objective) = (self.constant(cost), self.objective);
        let literal = match is_strict {
            true => objective.meets(self.terms(), limit),
            false => objective.better(self.terms(), objective.term, limit),
        };
        let probe = self.probe(&[literal], effort)?;
        if let Probe::Refuted(empty, _) = probe {
            let further = [&self.task.given, self.further, &[literal]].concat();
            self.bound = Some(Bound { limit, is_strict, refuted: Refuted { empty, further } });
            self.least = Some(cost.clone());
        }
        Ok(probe)
    }

    /// Probes the literals to the end. If that takes long, the least cost first gets its refutation,
    /// since a search that is stopped derives nothing more.
    fn settle(&mut self, literals: &[Term]) -> Result<Probe, GaveUp> {
        let short = self.tuning().probe_effort;
        match self.probe(literals, short)? {
            Probe::Open => self.secure().and_then(|()| self.probe(literals, u64::MAX)),
            settled => Ok(settled),
        }
    }

    fn secure(&mut self) -> Result<(), GaveUp> {
        let Some(least) = self.least.clone() else { return Ok(()) };
        let limit = self.constant(&least);
        if self.bound.as_ref().is_none_or(|bound| bound.limit != limit) {
            self.probe_cost(&least, false, self.tuning().probe_effort)?;
        }
        Ok(())
    }
}
