//! minmods: every minimal vector of sizes, and the proof that there is no other.

use crate::input::{Input, Snapshot};
use nocert_certs::{Claim, Entry, Term, Text};

use super::decide::decide;
use super::minimal::{Shrinker, some_fewer};
use super::{Combiner, Refusal, Task, premise_terms};
use crate::certify::{self, Fact};
use crate::engine::{Engine, Search};
use crate::model::Model;

pub(crate) struct Minmods {
    pub entry: Entry,
    /// The vectors in order, over the query's sorts; or why they are unknown.
    pub vectors: Result<Vec<Vec<u32>>, String>,
}

pub(super) struct Vector {
    pub sizes: Vec<u32>,
    model: Model,
    /// "Some sort has fewer elements than this."
    escape: Term,
}

pub(super) struct Explored {
    /// In order.
    pub vectors: Vec<Vector>,
    /// The empty clause, from the escapes.
    complete: Fact,
}

impl Combiner {
    pub fn minmods(&mut self, reader: &mut Input, query: &Snapshot) -> Result<Minmods, Refusal> {
        let (engine, task) = self.prepare(reader, query, true)?;
        let (claim, vectors) = match engine.with(reader, |engine| claim(engine, query, &task)) {
            Ok((claim, vectors)) => (claim, Ok(vectors)),
            Err(reason) => (Claim::Unknown(Text(reason.clone())), Err(reason)),
        };
        Ok(Minmods { entry: certify::entry(&reader.reader.terms, query, claim), vectors })
    }
}

fn claim(
    engine: &mut Engine,
    query: &Snapshot,
    task: &Task,
) -> Result<(Claim, Vec<Vec<u32>>), String> {
    let (assumptions, sorts) = (&task.assumptions[..], &query.sorts[..]);
    let Explored { vectors, complete } = match task.decide(engine, &[], sorts)? {
        Ok(model) => explore(&mut Shrinker { engine, assumptions, sorts, model, end: u64::MAX })
            .ok_or_else(|| engine.why_undecided())?,
        Err(complete) => Explored { vectors: Vec::new(), complete },
    };
    let mut premises = premise_terms(query);
    premises.extend(vectors.iter().map(|vector| vector.escape));
    let core = engine.core();
    let state = |mut vector: Vector| (vector.model.claim(&mut core.terms, query), vector.sizes);
    let (models, sizes) = vectors.into_iter().map(state).unzip();
    Ok((Claim::Minmods { models, complete: core.proof.refutation(complete, &premises) }, sizes))
}

/// Starting from the shrinker's model, each round finds a smallest model among those that are not
/// at or above an earlier one. `None` if the shrinker gives up.
pub(super) fn explore(start: &mut Shrinker) -> Option<Explored> {
    let (engine, sorts, end) = (&mut *start.engine, start.sorts, start.end);
    let (mut assumptions, mut model, mut vectors) =
        (start.assumptions.to_vec(), start.model.clone(), Vec::new());
    loop {
        let mut shrinker = Shrinker { engine, assumptions: &assumptions, sorts, model, end };
        let (sizes, smallest) = shrinker.shrink().then(|| (shrinker.sizes(), shrinker.model))?;
        let escape = some_fewer(&mut engine.core().terms, sorts, &sizes);
        vectors.push(Vector { sizes, model: smallest, escape });
        assumptions.push(escape);
        let outcome = match end {
            u64::MAX => decide(engine, &assumptions).ok()?,
            _ => match engine.solve(&assumptions, end.saturating_sub(engine.effort())) {
                Search::Sat(model) => Ok(model),
                Search::Unsat(complete, _) => Err(complete),
                Search::Paused | Search::Unknown(_) => return None,
            },
        };
        model = match outcome {
            Ok(model) => model,
            Err(complete) => {
                vectors.sort_by(|a, b| a.sizes.cmp(&b.sizes));
                return Some(Explored { vectors, complete });
            }
        };
    }
}
