//! One engine across the queries of a script, and each query's task for it.
//!
//! Premises that no `pop` can remove are asserted, and the others are assumed. Until a script takes
//! a premise back, all are asserted, which lets the theories simplify more.

use crate::input::{Input, Snapshot};
use nocert_certs::{Sort, Term};
use nocert_checker::terms::Terms;

use super::decide::{self, Decision};
use super::method::{self, Method, SharedSort};
use super::polite::Polite;
use super::purify::{self, Purified, Theory};
use super::{Combiner, Refusal, premise_terms, shiny};
use crate::engine::Engine;
use crate::theory::equality::symmetry;
use crate::theory::quantifiers::AxiomKind;

/// Premises that are gone still weigh on an engine. It is replaced when it has grown by this much
/// past twice its size after its first query.
const SLACK: usize = 2000;

/// An engine, and what it has been told.
pub(super) struct Session {
    pub engine: Engine,
    asserted: Vec<Term>,
    sorts: Vec<Sort>,
    first_size: Option<usize>,
    /// False if it has lemmas that hold for one query only, or lacks a permanent premise.
    is_reusable: bool,
}

/// How to decide one query.
pub(super) struct Task {
    /// The premises that the engine does not hold.
    pub assumptions: Vec<Term>,
    /// The terms that an arrangement is over.
    pub arranged: Vec<Term>,
    /// The shared terms of the sorts that the shiny method combines.
    shiny_terms: Vec<Term>,
    /// The assumptions that belong to the owners of those sorts alone.
    withheld: Vec<Term>,
    raises_sizes: bool,
}

impl Task {
    /// Decides the query, with these further assumptions.
    pub fn decide(
        &self,
        engine: &mut Engine,
        further: &[Term],
        sorts: &[Sort],
    ) -> Result<Decision, String> {
        let assumptions = [&self.assumptions, further].concat();
        if !self.withheld.is_empty() {
            let others: Vec<Term> =
                assumptions.iter().copied().filter(|term| !self.withheld.contains(term)).collect();
            if let Some(model) =
                shiny::hand_over(engine, &others, &self.withheld, &self.shiny_terms, sorts)
            {
                return Ok(Ok(model));
            }
        }
        match self.raises_sizes {
            true => decide::raise_sizes(engine, &assumptions, sorts),
            false => decide::decide(engine, &assumptions),
        }
    }
}

/// The premises that belong to the owner of one of these sorts alone.
fn owners_premises(
    terms: &Terms,
    premises: &[Term],
    purified: &Purified,
    sorts: &[&SharedSort],
) -> Vec<Term> {
    let is_owned = |position: usize, shared: &SharedSort| match shared.owner {
        Theory::Bounds => purify::upper_bound(terms, premises[position]) == Some(shared.sort),
        // An owner that may never answer is better off in a joint search.
        Theory::Axioms(at) if purified.axioms[at].kind == AxiomKind::Other => false,
        Theory::Axioms(at) => purified.axioms[at].axioms.contains(&position),
        _ => false,
    };
    let owned = (0..premises.len())
        .filter(|&position| sorts.iter().any(|shared| is_owned(position, shared)));
    owned.map(|position| premises[position]).collect()
}

impl Combiner {
    /// Chooses the methods for a query and brings an engine up to date with it. Only with
    /// `may_order` are constants ordered, which further assumptions about them would make unsound.
    pub(super) fn prepare(
        &mut self,
        reader: &mut Input,
        query: &Snapshot,
        may_order: bool,
    ) -> Result<(&mut Engine, Task), Refusal> {
        let (premises, terms) = (premise_terms(query), &mut reader.reader.terms);
        let mut purified = Purified::new(terms, &premises);
        self.customs.iter().for_each(|custom| purified.adopt_contracts(terms, &premises, custom));
        let plan = method::plan(terms, query, &purified, self.settings.method)?;
        let by = |method: Method| plan.iter().filter(move |shared| shared.method == method);
        let shiny: Vec<&SharedSort> = by(Method::Shiny).collect();
        let is_shiny = |&term: &Term| shiny.iter().any(|shared| shared.sort == terms.sort(term));
        let mut task = Task {
            assumptions: Vec::new(),
            shiny_terms: purified.shared.iter().copied().filter(is_shiny).collect(),
            withheld: owners_premises(terms, &premises, &purified, &shiny),
            raises_sizes: self.settings.method == Method::Finite,
            arranged: purify::arranged_terms(terms, query, &purified),
        };

        let has_quantifiers = !purified.axioms.is_empty();
        self.retire_session(query, &premises, has_quantifiers || !task.withheld.is_empty());
        let is_exclusive = !self.has_retracted || has_quantifiers;
        let session = self.session.get_or_insert_with(|| {
            let mut engine = Engine::new(self.settings.monitor.clone(), self.settings.certify);
            if by(Method::Polite).next().is_some() {
                engine.add_theory(Box::new(Polite::new(
                    by(Method::Polite).map(|shared| shared.sort).collect(),
                )));
            }
            Session {
                engine,
                asserted: Vec::new(),
                sorts: Vec::new(),
                first_size: None,
                is_reusable: true,
            }
        });
        session.engine.core().instantiation.customs.clone_from(&self.customs);
        let known = session.asserted.len();
        let permanent = if is_exclusive { premises.len() } else { query.permanent.max(known) };
        let (withheld, new): (Vec<Term>, Vec<Term>) =
            premises[known..permanent].iter().partition(|term| task.withheld.contains(term));
        task.assumptions = [&premises[permanent..], &withheld].concat();
        session.engine.with(reader, |engine| {
            engine.assert(&new);
            let is_whole =
                may_order && known == 0 && permanent == premises.len() && withheld.is_empty();
            session.is_reusable = withheld.is_empty()
                && !(is_whole && symmetry::order_constants(engine.core(), &premises));
        });
        session.asserted = premises[..permanent].to_vec();
        session.sorts.clone_from(&query.sorts);
        Ok((&mut session.engine, task))
    }

    /// Drops the engine if it cannot serve this query, or would be slow at it.
    fn retire_session(&mut self, query: &Snapshot, premises: &[Term], needs_own_engine: bool) {
        let Some(session) = &mut self.session else { return };
        let has_lost_premise = !premises.starts_with(&session.asserted);
        let has_lost_sort = !session.sorts.iter().all(|sort| query.sorts.contains(sort));
        let size = session.engine.size();
        let is_cluttered =
            self.has_retracted && size > SLACK + 2 * *session.first_size.get_or_insert(size);
        self.has_retracted |= has_lost_premise;
        if has_lost_premise
            || has_lost_sort
            || is_cluttered
            || needs_own_engine
            || !session.is_reusable
        {
            self.session = None;
        }
    }

    /// An engine of its own, for work that gives no certificate.
    pub(super) fn fresh_engine(&self, reader: &mut Input, premises: &[Term]) -> Engine {
        let mut engine = Engine::new(self.settings.monitor.clone(), false);
        engine.with(reader, |engine| engine.assert(premises));
        engine
    }
}
