//! minmods: every minimal vector of sizes, and the proof that there is no other.

use nocert_certs::{Claim, Entry, Text};
use nocert_checker::smtlib::{Query, Reader};

use super::decide::decide;
use super::minimal::{Shrinker, some_fewer};
use super::{Combiner, Refusal, premise_terms};
use crate::certify;
use crate::engine::Engine;

pub(crate) struct Minmods {
    pub entry: Entry,
    /// The vectors in order, over the query's sorts; or why they are unknown.
    pub vectors: Result<Vec<Vec<u32>>, String>,
}

impl Combiner {
    pub fn minmods(&mut self, reader: &mut Reader, query: &Query) -> Result<Minmods, Refusal> {
        let (engine, _) = self.engine_for(reader, query, true)?;
        let (claim, vectors) = match engine.with(reader, |engine| find(engine, query)) {
            Ok((claim, vectors)) => (claim, Ok(vectors)),
            Err(reason) => (Claim::Unknown(Text(reason.clone())), Err(reason)),
        };
        Ok(Minmods { entry: certify::entry(&reader.terms, query, claim), vectors })
    }
}

/// Each round finds a smallest model among those that are not at or above an earlier one.
fn find(engine: &mut Engine, query: &Query) -> Result<(Claim, Vec<Vec<u32>>), String> {
    let (sorts, mut found, mut escapes) = (&query.sorts[..], Vec::new(), Vec::new());
    let empty = loop {
        let model = match decide(engine, &escapes, sorts)? {
            Ok(model) => model,
            Err(empty) => break empty,
        };
        let mut shrinker = Shrinker { engine, assumptions: &escapes, sorts, model, end: u64::MAX };
        if !shrinker.shrink() {
            return Err(engine
                .core()
                .monitor
                .stopped()
                .unwrap_or("a size cannot be decided")
                .into());
        }
        let (sizes, mut model) = (shrinker.sizes(), shrinker.model);
        let terms = &mut engine.core().terms;
        escapes.push(some_fewer(terms, sorts, &sizes));
        found.push((sizes, model.to_claim(terms, query), escapes[escapes.len() - 1]));
    };
    found.sort_by(|a, b| a.0.cmp(&b.0));
    let premises: Vec<_> =
        premise_terms(query).into_iter().chain(found.iter().map(|entry| entry.2)).collect();
    let complete = engine.core().proof.refutation(empty, &premises);
    let (vectors, models) = found.into_iter().map(|(sizes, model, _)| (sizes, model)).unzip();
    Ok((Claim::Minmods { models, complete }, vectors))
}
