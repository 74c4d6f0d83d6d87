//! Quantifiers: a witness for each that is false, and instances of each that is true.
//!
//! Instances are made lazily, at complete assignments, and only for the quantifiers that the
//! premises need. They come from the candidate model ([`falsify`]), and in an engine that looks for
//! a refutation, first of all from [`matching`].

mod classify;
pub(crate) mod closure;
pub(crate) mod custom;
mod dense;
mod falsify;
mod index;
mod instances;
mod laws;
mod matching;
mod names;
mod orders;
mod program;
mod reach;
mod relevance;
mod seeds;
mod style;
mod triggers;

use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashSet;

pub(crate) use classify::{AxiomKind, AxiomTheory, Shape, classify};
pub(super) use orders::Orders;
pub(crate) use program::is_witness;
pub(crate) use style::Style;

use super::Theory;
use crate::certify::Fact;
use crate::engine::Core;
use crate::model::Model;
use custom::Custom;
use instances::Instances;
use matching::Matcher;
use relevance::Relevance;

/// How an engine instantiates, and how far it has got.
#[derive(Clone, Default)]
pub(crate) struct Instantiation {
    /// Whether it runs beside the first engine, and has terms that a small model has no use for.
    pub is_second: bool,
    /// How it matches triggers, if it does.
    pub matching: Option<Style>,
    /// How many complete assignments have called for instances.
    pub rounds: u64,
    /// The quantifiers that the candidate model was built to satisfy.
    verified: Vec<Term>,
    /// The user's theories.
    pub customs: Vec<Custom>,
}

#[derive(Default)]
pub(super) struct Quantifiers {
    has_any: bool,
    instances: Instances,
    matcher: Option<Matcher>,
    /// The bounds on the sorts under which there have been seeds.
    sown: FxHashSet<Vec<Option<u32>>>,
}

impl Theory for Quantifiers {
    fn register(&mut self, core: &mut Core, term: Term) {
        self.instances.inherit(&core.terms, term);
        // The model was wrong about the atoms of new instances, so that is where conflicts are.
        let is_new = self.instances.generation(term) > 0 && core.terms.sort(term) == BOOL;
        if is_new && core.instantiation.matching.is_none() {
            core.sat.bump(term);
        }
        if core.terms.op(term) == Op::Forall {
            self.has_any = true;
            if let Some(listed) = closure::listed(&core.terms, term) {
                closure::add_bound(core, term, &listed);
                listed.into_iter().for_each(|term| core.share(term));
            } else if let Some(variables) = closure::pigeons(&core.terms, term) {
                closure::add_pigeonhole_bound(core, term, &variables);
            }
        }
    }

    fn at_root(&mut self, core: &mut Core) {
        core.instantiation.rounds += u64::from(self.instances.release(core));
    }

    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        if !self.has_any {
            return Ok(());
        }
        let matching = core.instantiation.matching;
        let mut relevance = Relevance::of_premises(core, &self.instances, matching.is_some());
        relevance.close(core, &self.instances);
        core.effort += relevance.needed.len() as u64;
        self.instances.add_counterexamples(core, &relevance.failing);
        // A model that needs no instance needs no help with symmetry either.
        if matching.is_none() && self.instances.count > 0 && !core.has_news() {
            let bounds = core.sizes.sorts().map(|sort| core.sizes.upper(&core.sat, sort));
            if self.sown.insert(bounds.collect()) {
                seeds::sow(core, &self.instances, &relevance.holding);
            }
        }
        if let Some(style) = matching.filter(|_| !core.has_news()) {
            self.matcher.get_or_insert_with(|| Matcher::new(style)).round(
                core,
                &mut self.instances,
                &relevance,
            );
        }
        Ok(())
    }

    fn check_model(&mut self, core: &mut Core, model: &mut Model) -> Result<(), String> {
        for custom in core.instantiation.customs.clone() {
            custom.check(core, &mut self.instances, model)?;
        }
        if self.has_any && !core.has_news() {
            falsify::check(core, &mut self.instances, model)
        } else {
            Ok(())
        }
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        let witnessed = self.instances.counterexamples.len() as u64;
        let counters = [("instances", self.instances.count), ("counterexamples", witnessed)];
        counters.into_iter().filter(|_| self.has_any).collect()
    }
}
