//! minmods: every minimal vector of sizes, and the proof that there is no other.

use nocert_certs::{Sort, Term};

use super::decide::{Decision, decide, prepare_for_sizes};
use super::engines::Engines;
use super::minimal::{Shrinker, some_fewer};
use super::{Combiner, Refusal, refuse_objectives};
use crate::certify::{Evidence, Fact, Found, Payload, Refuted};
use crate::input::{Input, Snapshot};
use crate::model::Model;
use crate::search::Search;

pub(crate) struct Minmods {
    pub entry: Payload,
    /// The vectors in order, over the query's sorts; or why they are unknown.
    pub vectors: Result<Vec<Vec<u32>>, String>,
}

pub(super) struct Vector {
    pub sizes: Vec<u32>,
    model: Model,
    /// "Some sort has fewer elements than this."
    pub escape: Term,
}

pub(super) struct Explored {
    /// In order.
    pub vectors: Vec<Vector>,
    /// The empty clause, from the escapes.
    complete: Fact,
}

impl Combiner {
    pub fn minmods(&mut self, input: &mut Input, query: &Snapshot) -> Result<Minmods, Refusal> {
        refuse_objectives(&query.query, "minmods")?;
        let task = self.prepare(input, &query.query, None)?;
        let (assumptions, sorts) = (&task.assumptions[..], &query.sorts[..]);
        let explored = self.search(input, |engines| {
            let decision = task.decide(engines, &[]);
            from_decision(engines, decision, assumptions, sorts, u64::MAX)
        });
        let stated = explored.and_then(|Explored { mut vectors, complete }| {
            let further = task
                .given
                .iter()
                .copied()
                .chain(vectors.iter().map(|vector| vector.escape))
                .collect();
            let models: Result<Vec<Found>, String> = vectors
                .iter_mut()
                .map(|vector| self.found(input, query, &mut vector.model))
                .collect();
            Ok((
                Evidence::Minmods(models?, Refuted { empty: complete, further }),
                vectors.into_iter().map(|vector| vector.sizes).collect(),
            ))
        });
        let (evidence, vectors) = match stated {
            Ok((evidence, vectors)) => (evidence, Ok(vectors)),
            Err(reason) => (Evidence::Unknown(reason.clone()), Err(reason)),
        };
        Ok(Minmods { entry: self.export(input, &query.query, &evidence)?, vectors })
    }
}

/// minmods under assumptions that have just been decided, or why this much effort does not find them.
pub(super) fn from_decision(
    engines: &mut Engines,
    decision: Decision,
    assumptions: &[Term],
    sorts: &[Sort],
    effort: u64,
) -> Result<Explored, String> {
    match decision {
        Decision::Sat(model) => {
            prepare_for_sizes(engines);
            let end = engines.engine().effort().saturating_add(effort);
            explore(&mut Shrinker::new(engines, assumptions, sorts, model, end))
                .ok_or_else(|| engines.engine().why_undecided())
        }
        Decision::Unsat(complete) => Ok(Explored { vectors: Vec::new(), complete }),
        Decision::Unknown(reason) => Err(reason),
    }
}

/// Starting from the shrinker's model, each round finds a smallest model among those that are not
/// at or above an earlier one. `None` if the shrinker gives up.
pub(super) fn explore(start: &mut Shrinker) -> Option<Explored> {
    let (engines, sorts, end) = (&mut *start.engines, start.sorts, start.end);
    let (mut assumptions, mut model, mut vectors) =
        (start.assumptions.to_vec(), start.model.clone(), Vec::new());
    loop {
        let mut shrinker = Shrinker::new(engines, &assumptions, sorts, model, end);
        shrinker.climbs = start.climbs;
        let (sizes, smallest) = shrinker.shrink().then(|| (shrinker.sizes(), shrinker.model))?;
        let escape = some_fewer(engines.terms(), sorts, &sizes);
        vectors.push(Vector { sizes, model: smallest, escape });
        assumptions.push(escape);
        let left = end.saturating_sub(engines.engine().effort());
        let outcome = match end {
            u64::MAX => decide(engines, &assumptions),
            _ => match engines.solve(&assumptions, left) {
                Search::Sat(model) => Decision::Sat(model),
                Search::Unsat(complete, _) => Decision::Unsat(complete),
                Search::Paused | Search::Unknown(_) => return None,
            },
        };
        model = match outcome {
            Decision::Sat(model) => model,
            Decision::Unsat(complete) => {
                vectors.sort_by(|a, b| a.sizes.cmp(&b.sizes));
                return Some(Explored { vectors, complete });
            }
            Decision::Unknown(_) => return None,
        };
        if end == u64::MAX {
            prepare_for_sizes(engines);
        }
    }
}
