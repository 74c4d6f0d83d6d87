//! Local search for a model of clauses over integers, enumerations and Boolean constants.
//!
//! Timetables and colourings with many solutions can lead CDCL astray for long. So a long search
//! gives this a share of its time. It proves nothing: a success only tells the SAT core what to decide.

mod clauses;
mod jump;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, Terms};

use crate::certify::Fact;
use crate::engine::{Context, Statistics, Theory, Turns};
use crate::scoped::Scoped;
use clauses::Clauses;
use jump::Walk;

#[derive(Default)]
enum State {
    #[default]
    Unread,
    Walking(Box<Walk>),
    /// The premises are of another kind, or the search has had its suggestion.
    Done,
}

#[derive(Default)]
pub(super) struct LocalSearch {
    state: State,
    turns: Turns,
    steps: u64,
}

impl Scoped for LocalSearch {
    fn open_scope(&mut self) {}

    fn close_scope(&mut self) {
        self.reset();
    }
}

impl LocalSearch {
    fn take_turn(&mut self, context: &mut Context, earned: u64) {
        let tuning = &context.tuning().local_search;
        if let State::Unread = self.state {
            let clauses =
                Clauses::read(context.terms(), context.premises().all(), &context.budget().monitor)
                    .filter(|clauses| clauses.is_mostly_numeric() && tuning.enabled.allows());
            self.state = clauses.map_or(State::Done, |all| State::Walking(Walk::new(all).into()));
        }
        let State::Walking(walk) = &mut self.state else { return };
        let failures = f64::from(self.turns.taken() - 1);
        let price = tuning.effort_per_step + tuning.effort_per_failure * failures;
        let before = walk.steps;
        let is_solved = walk.run(
            (earned as f64 / price) as u64,
            tuning.minima_per_smoothing,
            &context.budget().monitor,
        );
        self.steps += walk.steps - before;
        if is_solved {
            let literals: Vec<Term> = walk
                .values()
                .map(|(leaf, value)| has_value(context.terms_mut(), leaf, value))
                .collect();
            literals.iter().for_each(|&literal| context.want(literal));
            context.lemmas().suggest(&literals);
            context.restart();
            self.state = State::Done;
        }
    }

    fn reset(&mut self) {
        *self = LocalSearch { steps: self.steps, ..LocalSearch::default() };
    }
}

impl Theory for LocalSearch {
    fn assert(&mut self, _: &mut Context, _: &[(Term, Fact)]) {
        self.reset();
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Fact> {
        let stretch = context.tuning().local_search.stretch + context.view().count_atoms() as u64;
        if let Some(earned) = self.turns.take(context.budget().spent(), stretch) {
            self.take_turn(context, earned);
        }
        Ok(())
    }

    fn report(&self, statistics: &mut Statistics) {
        if self.steps > 0 {
            statistics.add("local search steps", self.steps);
        }
    }
}

fn has_value(terms: &mut Terms, leaf: Term, value: i64) -> Term {
    let value = match terms.sort(leaf) {
        BOOL => return leaf.negated_if(value == 0),
        INT => terms.number(value, INT),
        sort => terms.build(Op::Construct(value as u32), &[], sort),
    };
    terms.equal(leaf, value)
}
