//! `set.card` and `bag.card`, by regions of the Venn diagram that are made on demand (after Bansal,
//! Barrett, Reynolds and Tinelli).
//!
//! | Step | Where |
//! |---|---|
//! | Containers that operators and equations connect are counted together | [`family`] |
//! | Each operator relates its count to those of its operands | [`laws`] |
//! | The elements that terms name are counted one by one | [`named`] |
//! | The other elements of sets lie in regions, which are split until each is uniform | [`regions`] |
//! | A model fills each region with copies of one sample element | [`model`] |
//! | Sums of `ite`s count too, and are made linear | [`indicators`] |
//! | For a search over tables, a count is a sum with a summand for each element | [`listed`] |
//! | A lemma is proved only if a refutation uses it | [`recipe`] |
//!
//! The other theories never see a region: to them its count is an unknown integer.

pub(super) mod contract;
mod family;
mod indicators;
mod laws;
pub(crate) mod listed;
mod model;
mod named;
mod recipe;
mod regions;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, TRUE};

use crate::certify::containers::{cardinality, define_cardinality, is_bag};
use crate::certify::{Fact, Prover};
use crate::engine::{Assembly, Context, Node, Numbers, SideSearch, Statistics, Theory};
use crate::model::Value;
use crate::scoped::{Saved, ScopedMap, ScopedSet, ScopedVec};
use family::Family;
use indicators::Indicators;
use recipe::Recipe;

pub(super) struct Counting {
    prover: Prover,
    /// The counts that a model must get right.
    counted: ScopedVec<Term>,
    /// For each count that is known, whether it is one of those. The others only serve lemmas.
    is_counted: ScopedMap<Term, bool>,
    /// The subterms of the premises and instances that have been searched for counts.
    searched: ScopedSet<Term>,
    /// The sample element of each region that has one.
    samples: ScopedSet<Term>,
    /// The set by which each region has been split.
    splits: ScopedMap<Term, Term>,
    /// How many elements of multisets have been given a name.
    new_names: Saved<u32>,
    indicators: Indicators,
    /// Those of the last assignment that passed.
    families: Vec<Family>,
}

crate::scoped::by_fields!(Counting: counted, is_counted, searched, samples, splits, new_names, indicators);

impl Theory for Counting {
    fn register(&mut self, context: &mut Context, term: Term) {
        if context.terms().op(term) == Op::Cardinality {
            if !self.is_counted.contains_key(&term) {
                self.take_up(context, term);
            }
            let (rule, clause) = define_cardinality(context.terms_mut(), term);
            context.lemma(rule, &clause);
        } else if context.terms().op(term) == Op::Ite {
            self.note_choice(context, term);
        }
    }

    fn before_scope(&mut self, context: &mut Context) {
        self.relate_indicators(context);
    }

    fn at_root(&mut self, context: &mut Context) {
        self.relate_indicators(context);
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        self.families.clear();
        if !self.counted.is_empty() {
            self.search_premises(context);
        }
        if !self.counted.is_empty() && !context.has_pending_work() {
            for family in Family::all(context.view(), &self.counted, &self.samples) {
                family.operators.iter().for_each(|&operator| self.add_laws(context, operator));
            }
        }
        Ok(())
    }

    fn check_numbers(&mut self, context: &mut Context, numbers: Numbers) -> Result<(), String> {
        if self.counted.is_empty() {
            return Ok(());
        }
        let (mut families, mut outcome) =
            (Family::all(context.view(), &self.counted, &self.samples), Ok(()));
        for family in &mut families {
            outcome = outcome.and(match is_bag(context.terms(), family.counted[0]) {
                true => self.check_bags(context, numbers, family),
                false => self.check_sets(context, numbers, family),
            });
        }
        if !context.has_pending_work() {
            families.iter().for_each(|family| family.complete_reads(&mut context.lemmas()));
        }
        self.families = families;
        if context.has_pending_work() { Ok(()) } else { outcome }
    }

    fn interpret(&self, assembly: &mut Assembly, root: Node) -> Option<Value> {
        let family = self.families.iter().find(|family| family.classes.contains_key(&root))?;
        Some(family.value(assembly, root))
    }

    fn report(&self, statistics: &mut Statistics) {
        if !self.counted.is_empty() {
            statistics.add("regions", self.samples.len() as u64);
        }
    }
}

impl Counting {
    pub fn new<S: SideSearch>() -> Counting {
        let (counted, is_counted, searched, samples, splits, new_names, indicators, families) =
            Default::default();
        Counting {
            prover: recipe::prove::<S>,
            counted,
            is_counted,
            searched,
            samples,
            splits,
            new_names,
            indicators,
            families,
        }
    }

    fn take_up(&mut self, context: &mut Context, count: Term) {
        self.is_counted.insert(count, true);
        self.counted.push(count);
        context.lemmas().share(count);
    }

    /// A count is registered only once, and a lemma may have had it before a premise or an instance did.
    fn search_premises(&mut self, context: &mut Context) {
        let mut pending: Vec<Term> = context.premises().all().collect();
        pending.extend(context.agenda().instances.iter());
        while let Some(term) = pending.pop() {
            if self.searched.insert(term.atom()) {
                pending.extend(context.terms().args(term));
                if self.is_counted.get(&term) == Some(&false) {
                    self.take_up(context, term);
                }
            }
        }
    }

    /// The count of a container, for use in a lemma.
    fn count(&mut self, context: &mut Context, container: Term) -> Term {
        let count = cardinality(context.terms_mut(), container);
        // A premise may have it in a place where it has not been registered yet.
        if self.searched.contains(&count) && !self.is_counted.contains_key(&count) {
            self.take_up(context, count);
        }
        self.is_counted.get_or_insert_with(count, || false);
        count
    }

    /// The formula that the count of the container is the sum of these numbers.
    fn is_sum(&mut self, context: &mut Context, whole: Term, summands: &[Term]) -> Term {
        let (whole, sum) = match *summands {
            [only] => (self.count(context, whole), only),
            _ => (self.count(context, whole), context.terms_mut().build(Op::Add, summands, INT)),
        };
        context.terms_mut().equal(whole, sum)
    }

    /// The formula that the container has no more elements than this.
    fn has_at_most(&mut self, context: &mut Context, container: Term, most: u64) -> Term {
        let (count, most) = (self.count(context, container), context.terms_mut().number(most, INT));
        context.terms_mut().at_most(count, most)
    }

    /// Adds a valid formula, unless it is there. Returns whether it is new.
    fn add(&self, context: &mut Context, formula: Term, recipe: impl FnOnce(&mut Recipe)) -> bool {
        let is_new = formula != TRUE && context.lemmas().is_first(("count", formula, formula));
        if is_new {
            let fact = self.prove(context, formula, recipe);
            context.lemmas().add_flattened(fact, &[], formula);
        }
        is_new
    }

    fn prove(
        &self,
        context: &mut Context,
        formula: Term,
        recipe: impl FnOnce(&mut Recipe),
    ) -> Fact {
        let mut steps = Recipe::new(context.terms_mut(), formula);
        recipe(&mut steps);
        let cited = steps.finish();
        let deferred = context.proof().defer(self.prover, &cited, &[]);
        context.spend(context.tuning().counting.effort_per_lemma);
        context.proof().chain(&[formula], &[deferred])
    }
}

/// `a ∩ b`, `a ∖ b` or `a ∪ b`.
fn apply(context: &mut Context, op: Op, a: Term, b: Term) -> Term {
    let terms = context.terms_mut();
    terms.build(op, &[a, b], terms.sort(a))
}

/// Has the search try first that a new literal is true. Returns whether the literal is new.
fn try_first(context: &mut Context, literal: Term) -> bool {
    let is_new = context.value(literal).is_none();
    if is_new {
        context.lemmas().demand(literal);
        context.lemmas().prefer(literal);
    }
    is_new
}
