//! The four methods, the conditions under which each is sound, and the choice among them.
//!
//! A shared sort has one owner, which may be any theory. A method's conditions fall on the others.

use std::collections::BTreeMap;

use crate::input::Snapshot;
use nocert_certs::{Sort, Term};
use nocert_checker::terms::Terms;

use super::purify::{Purified, Theory, native, upper_bound};
use super::{Contract, Refusal};

/// How the theories are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Choose for each sort, from the contracts of the theories that share it
    #[default]
    Auto,
    /// Arrange the shared terms. Every theory must be stably infinite
    NelsonOppen,
    /// Arrange the shared terms, and hand over the smallest sizes as lemmas
    Shiny,
    /// Arrange the shared terms and the terms of a strong witness
    Polite,
    /// Raise the sizes until every theory has a model of them
    Finite,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Method::Auto => "auto",
            Method::NelsonOppen => "nelson-oppen",
            Method::Shiny => "shiny",
            Method::Polite => "polite",
            Method::Finite => "finite",
        }
    }
}

/// A sort that two or more theories use, and how they come to agree on it.
pub(crate) struct SharedSort {
    pub sort: Sort,
    pub owner: Theory,
    pub contracts: Vec<(Theory, Contract)>,
    pub method: Method,
    /// Why the method is sound here, or the only one left.
    pub reason: &'static str,
}

/// The theory that stands in a method's way, and the property that it lacks.
struct Obstacle(Theory, &'static str);

/// The method for each shared sort.
pub(crate) fn plan(
    terms: &Terms,
    query: &Snapshot,
    purified: &Purified,
    asked: Method,
) -> Result<Vec<SharedSort>, Refusal> {
    let mut users: BTreeMap<Sort, Vec<(Theory, Contract)>> = BTreeMap::new();
    for (&theory, part) in &purified.parts {
        part.contracts
            .iter()
            .for_each(|(&sort, &contract)| users.entry(sort).or_default().push((theory, contract)));
    }
    let choose = |(sort, contracts): (Sort, Vec<(Theory, Contract)>)| {
        let least_flexible = contracts
            .iter()
            .min_by_key(|(_, c)| (!c.only_finite_models, c.smooth, c.strong_witness));
        let owner =
            native(terms, sort).or(least_flexible.map(|user| user.0)).unwrap_or(Theory::Equality);
        let mut shared = SharedSort { sort, owner, contracts, method: asked, reason: "" };
        let is_declared = terms.sorts.is_declared(sort);
        (shared.method, shared.reason) = match asked {
            Method::Auto => shared.best(is_declared),
            _ => match shared.test(asked, is_declared) {
                Ok(reason) => (asked, reason),
                Err(obstacle) => return Err(shared.refusal(terms, query, purified, obstacle)),
            },
        };
        Ok(shared)
    };
    users.into_iter().filter(|(_, contracts)| contracts.len() > 1).map(choose).collect()
}

impl SharedSort {
    /// The cheapest method that is sound. Polite comes before shiny only if each witness is a
    /// theory's own: one that is made from minmods costs more than minmods do.
    fn best(&self, is_declared: bool) -> (Method, &'static str) {
        let has_witnesses = self.others().all(|(_, contract)| contract.strong_witness);
        let methods = [
            Method::NelsonOppen,
            if has_witnesses { Method::Polite } else { Method::Shiny },
            Method::Finite,
        ];
        let sound = methods
            .into_iter()
            .find_map(|method| Some((method, self.test(method, is_declared).ok()?)));
        sound.unwrap_or((
            Method::Finite,
            "no method is sure to end, so sizes are tried in turn with instances",
        ))
    }

    fn others(&self) -> impl Iterator<Item = (Theory, Contract)> {
        self.contracts.iter().copied().filter(|&(theory, _)| theory != self.owner)
    }

    fn test(&self, method: Method, is_declared: bool) -> Result<&'static str, Obstacle> {
        let require = |property: &'static str, holds: fn(Contract) -> bool| match self
            .others()
            .find(|user| !holds(user.1))
        {
            Some((theory, _)) => Err(Obstacle(theory, property)),
            None => Ok(()),
        };
        match method {
            Method::NelsonOppen | Method::Auto => {
                match self.contracts.iter().find(|user| !user.1.stably_infinite) {
                    Some(&(theory, _)) => Err(Obstacle(theory, "is not stably infinite")),
                    None => Ok("every theory is stably infinite"),
                }
            }
            Method::Polite => {
                require("is not smooth", |contract| contract.smooth)?;
                require("has no strong witness", |c| {
                    c.strong_witness || (c.stably_finite && c.computes_minmods)
                })?;
                Ok("all but the owner are smooth and have a strong witness")
            }
            Method::Shiny => {
                require("is not smooth", |contract| contract.smooth)?;
                require("is not stably finite", |contract| contract.stably_finite)?;
                require("cannot compute minmods", |contract| contract.computes_minmods)?;
                Ok("all but the owner are smooth and stably finite, and compute minmods")
            }
            Method::Finite if !is_declared => {
                Ok("its size follows from those of the declared sorts")
            }
            Method::Finite if self.contracts.iter().any(|user| user.1.only_finite_models) => {
                Ok("the owner has only finite models")
            }
            Method::Finite => Err(Obstacle(self.owner, "does not have only finite models")),
        }
    }

    fn refusal(
        &self,
        terms: &Terms,
        query: &Snapshot,
        purified: &Purified,
        Obstacle(theory, lack): Obstacle,
    ) -> Refusal {
        let is_cause = |premise: Term, position: usize| match theory {
            Theory::Bounds => upper_bound(terms, premise) == Some(self.sort),
            Theory::Axioms(at) => purified.axioms[at].axioms.contains(&position),
            _ => false,
        };
        let cause = query
            .premises
            .iter()
            .enumerate()
            .find(|(position, premise)| is_cause(premise.term, *position));
        let (name, sort) = (purified.name(terms, theory), terms.sorts.name(self.sort));
        let (better, _) = self.best(terms.sorts.is_declared(self.sort));
        let alternative = match self.test(better, terms.sorts.is_declared(self.sort)) {
            Ok(_) => format!(", or use --method {}", better.name()),
            Err(_) => String::new(),
        };
        Refusal {
            message: format!(
                "`{}` does not apply: on the shared sort `{sort}`, the theory of {name} {lack}",
                self.method.name()
            ),
            span: cause.map(|(_, premise)| premise.span),
            help: Some(format!("leave out --method{alternative}")),
        }
    }
}
