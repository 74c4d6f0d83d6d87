//! The four methods, and the conditions under which each is sound.
//!
//! A shared sort has one owner, which may be any theory. A method's conditions fall on the others.

use nocert_certs::{Sort, Term};
use nocert_checker::terms::{INT, REAL, Terms};

use super::promises::{self, Promise};
use super::purify::{Purified, Theory, native};
use super::{Contract, Refusal};
use crate::input::Snapshot;
use crate::theory::quantifiers::custom::Custom;

/// How the theories are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// Run one search over all the theories. If it takes long, each sound method gets turns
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

/// A sort that two or more theories use.
pub(crate) struct SharedSort {
    pub sort: Sort,
    pub owner: Theory,
    pub promises: Vec<(Theory, Promise)>,
    is_declared: bool,
}

/// The theory that stands in a method's way, and the property that it lacks.
pub(crate) struct Obstacle(Theory, &'static str);

/// A query, taken apart by theory and by shared sort.
pub(crate) struct Combination {
    pub purified: Purified,
    pub sorts: Vec<SharedSort>,
}

impl Combination {
    pub fn new(terms: &Terms, query: &Snapshot, customs: &[Custom]) -> Combination {
        Combination::of(terms, &query.terms(), customs)
    }

    pub(super) fn of(terms: &Terms, premises: &[Term], customs: &[Custom]) -> Combination {
        let purified = Purified::new(terms, premises);
        let mut sorts = Vec::new();
        for (sort, users) in promises::gather(terms, premises, &purified, customs) {
            let least_flexible = users.iter().min_by_key(|(_, Promise { contract, .. })| {
                (!contract.only_finite_models, contract.smooth, contract.strong_witness)
            });
            if let Some((&theory, _)) = least_flexible.filter(|_| users.len() > 1) {
                let (owner, is_declared) =
                    (native(terms, sort).unwrap_or(theory), terms.sorts.is_declared(sort));
                let promises = users.into_iter().collect();
                sorts.push(SharedSort { sort, owner, promises, is_declared });
            }
        }
        Combination { purified, sorts }
    }

    /// The methods whose conditions hold on every shared sort, those that ask most first.
    pub fn applicable(&self) -> impl Iterator<Item = Method> {
        let all = [Method::NelsonOppen, Method::Polite, Method::Shiny, Method::Finite];
        all.into_iter().filter(|&method| self.sorts.iter().all(|sort| sort.test(method).is_ok()))
    }

    /// Whether some owner that may bound its sort stands beside a theory with no witness of its own.
    pub(super) fn lacks_witness(&self) -> bool {
        let mut bounded = self.sorts.iter().filter(|sort| !sort.owners_contract().stably_infinite);
        bounded.any(|sort| {
            sort.promises.iter().any(|user| user.0 != sort.owner && !user.1.contract.strong_witness)
        })
    }

    /// Refuses a method whose conditions fail, with the premise that makes them.
    pub fn require(&self, terms: &Terms, query: &Snapshot, method: Method) -> Result<(), Refusal> {
        let obstacle = self.sorts.iter().find_map(|sort| Some((sort, sort.test(method).err()?)));
        let Some((shared, Obstacle(theory, lack))) = obstacle else { return Ok(()) };
        let cause = shared.promises.iter().find(|user| user.0 == theory).and_then(|u| u.1.cause);
        let premise = match (theory, cause) {
            (Theory::Axioms(at), _) => {
                Some(&query.premises[self.purified.axioms[at as usize].axioms[0]])
            }
            (_, Some(cause)) => query
                .premises
                .iter()
                .find(|premise| terms.subterms(&[premise.term]).contains(&cause)),
            _ => None,
        };
        let (name, sort) = (self.purified.name(terms, theory), terms.sorts.name(shared.sort));
        let alternative =
            self.applicable().next().map(|m| format!(", or use --method {}", m.name()));
        Err(Refusal {
            message: format!(
                "`{}` does not apply: on the shared sort `{sort}`, the theory of {name} {lack}",
                method.name()
            ),
            span: premise.map(|premise| premise.span),
            help: Some(format!("leave out --method{}", alternative.unwrap_or_default())),
        })
    }
}

impl SharedSort {
    pub fn owners_contract(&self) -> Contract {
        let owner = self.promises.iter().find(|user| user.0 == self.owner);
        owner.map_or_else(Contract::default, |user| user.1.contract)
    }

    /// Why the method is sound on this sort.
    pub fn test(&self, method: Method) -> Result<&'static str, Obstacle> {
        let require = |lack: &'static str, holds: &dyn Fn(Theory, Contract) -> bool| {
            let fails = |user: &&(Theory, Promise)| !holds(user.0, user.1.contract);
            self.promises.iter().find(fails).map_or(Ok(()), |user| Err(Obstacle(user.0, lack)))
        };
        let of_others = |lack: &'static str, holds: fn(Contract) -> bool| {
            require(lack, &|theory, contract| theory == self.owner || holds(contract))
        };
        let stably_infinite = require("is not stably infinite", &|_, c| c.stably_infinite);
        match method {
            Method::Auto => Ok("it needs no contract"),
            Method::NelsonOppen => stably_infinite.map(|()| "every theory is stably infinite"),
            Method::Polite | Method::Shiny
                if matches!(self.sort, INT | REAL) && stably_infinite.is_ok() =>
            {
                Ok("the sort is infinite for every theory, so there is no size to agree on")
            }
            // Each can be had from the other (Casal and Rasga), so the two ask the same.
            Method::Polite | Method::Shiny => {
                of_others("is not smooth", |c| c.smooth)?;
                of_others("is not stably finite", |c| c.strong_witness || c.stably_finite)?;
                of_others("has neither a strong witness nor minmods", |c| {
                    c.strong_witness || c.computes_minmods
                })?;
                Ok("all but the owner are smooth, and have a strong witness or minmods")
            }
            Method::Finite if !self.is_declared => {
                Ok("its size follows from those of the declared sorts")
            }
            Method::Finite if self.owners_contract().only_finite_models => {
                Ok("the owner has only finite models")
            }
            Method::Finite if self.promises.iter().filter(|u| !u.1.is_inherited).count() < 2 => {
                Ok("only one theory has terms of it")
            }
            Method::Finite => Err(Obstacle(self.owner, "does not have only finite models")),
        }
    }
}
