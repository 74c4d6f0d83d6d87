//! The instances and witnesses that have been made, and the generations of their terms.
//!
//! The terms of the problem have generation 0. A term that an instance brings in is at least one
//! generation younger than the terms that led to the instance.

use std::hash::BuildHasher;
use std::rc::Rc;

use hashbrown::HashTable;
use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::program::Program;
use crate::certify::{Fact, Steps};
use crate::engine::{Context, Group, Origin, Owner, Statistics};
use crate::formulas::{Substitution, is_witness, prefix};
use crate::input::{Attributes, Hints};
use crate::scoped::{PerTerm, Scoped, ScopedMap, ScopedVec};

/// The fact `¬forall ∨ instance`, the instance, and the substitution that made it. The values may
/// go on to the quantifiers directly inside.
pub(super) fn instance(
    steps: &mut Steps,
    forall: Term,
    values: &[Term],
) -> (Fact, Term, Substitution) {
    let (variables, body) = prefix(steps.terms, forall, values.len());
    debug_assert!(
        variables.iter().zip(values).all(|(&v, &t)| steps.terms.sort(v) == steps.terms.sort(t))
    );
    let mut substitution = Substitution::new(&variables, values);
    let formula = substitution.apply(steps.terms, body);
    let fact =
        steps.proof.record(Rule::Instance { forall, values: values.to_vec() }, &[!forall, formula]);
    (fact, formula, substitution)
}

pub(super) struct Instance {
    quantifier: usize,
    pub values: Box<[Term]>,
    formula: Term,
    /// The owner of its clauses.
    group: Group,
    /// Whether that is relevant whenever the quantifier is.
    is_lasting: bool,
}

/// A quantifier that has been true and relevant.
pub(super) struct Quantifier {
    pub forall: Term,
    /// Its own, and those of the quantifiers directly inside up to one that has patterns.
    pub variables: Vec<Term>,
    /// The last of those quantifiers, and its body.
    pub innermost: Term,
    pub body: Term,
    pub patterns: Vec<Vec<Term>>,
    pub weight: u32,
    /// Positions in [`Instances::all`].
    pub instances: Vec<u32>,
    origin: Option<Origin>,
    program: Option<Rc<Program>>,
}

/// For how long an instance is relevant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tenure {
    Branch,
    Lasting,
}

#[derive(Default)]
pub(super) struct Instances {
    /// As [`Setup::trusts_triggers`](super::Setup::trusts_triggers).
    pub trusts_triggers: bool,
    pub quantifiers: ScopedVec<Quantifier>,
    pub all: ScopedVec<Instance>,
    /// How many instances and witnesses there have been, in any scope.
    pub total: u64,
    witnessed: u64,
    by_origin: FxHashMap<Origin, u64>,
    positions: ScopedMap<Term, usize>,
    /// Positions in `all`, by quantifier and values.
    made: HashTable<u32>,
    /// For a quantifier that has been false, its body at its witnesses.
    skolemized: ScopedMap<Term, Term>,
    /// Those of the quantifiers that substitution has made.
    attributes: ScopedMap<Term, Attributes>,
    generations: PerTerm<Option<u16>>,
}

fn hash(quantifier: usize, values: &[Term]) -> u64 {
    FxBuildHasher.hash_one((quantifier, values))
}

impl Instances {
    pub fn attributes<'a>(
        &'a self,
        terms: &Terms,
        hints: &'a Hints,
        forall: Term,
    ) -> Option<&'a Attributes> {
        self.attributes.get(&forall).or_else(|| hints.attributes(terms, forall))
    }

    /// The position of a quantifier that has been true and relevant.
    pub fn position(&self, forall: Term) -> Option<usize> {
        self.positions.get(&forall).copied()
    }

    /// The position of the quantifier.
    pub fn quantifier(&mut self, context: &Context, forall: Term) -> usize {
        if let Some(position) = self.position(forall) {
            return position;
        }
        let mut innermost = forall;
        let (mut variables, mut body, mut patterns, mut weight) =
            (Vec::new(), forall, Vec::new(), None);
        while let Some([bound @ .., inner]) =
            context.terms().args_of(Op::Forall, body).filter(|_| patterns.is_empty())
        {
            if let Some(attributes) = self.attributes(context.terms(), context.hints(), body) {
                // Patterns that leave out the outer variables wait for the instances of those.
                let is_partial = |parts: &Vec<Term>| {
                    let mentioned = context.terms().subterms(parts);
                    variables.iter().any(|variable| !mentioned.contains(variable))
                };
                if self.trusts_triggers && attributes.patterns.iter().any(is_partial) {
                    break;
                }
                (patterns, weight) = (attributes.patterns.clone(), weight.or(attributes.weight));
            }
            variables.extend(bound);
            (innermost, body) = (body, *inner);
        }
        let written = self.attributes(context.terms(), context.hints(), forall);
        let origin = written.map(|given| Origin {
            offset: given.place.start,
            identifier: given.identifier.clone(),
        });
        let (weight, instances) = (weight.unwrap_or(1), Vec::new());
        self.positions.insert(forall, self.quantifiers.len());
        self.quantifiers.push(Quantifier {
            forall,
            variables,
            innermost,
            body,
            patterns,
            weight,
            instances,
            origin,
            program: None,
        });
        self.quantifiers.len() - 1
    }

    pub fn program(&mut self, context: &mut Context, position: usize) -> Rc<Program> {
        let Quantifier { variables, body, program, .. } = &mut self.quantifiers[position];
        let compile = || {
            let program = Program::new(context.terms(), variables, *body);
            context.spend(4 * program.steps.len() as u64);
            Rc::new(program)
        };
        program.get_or_insert_with(compile).clone()
    }

    #[inline]
    pub fn generation(&self, term: Term) -> u16 {
        self.generations.get(term).unwrap_or(0)
    }

    /// Gives a term that some other theory has made the generation of its youngest argument.
    #[inline]
    pub fn inherit(&mut self, terms: &Terms, term: Term) {
        if !self.all.is_empty() && self.generations.get(term).is_none() {
            let youngest = terms.args(term).iter().map(|&arg| self.generation(arg)).max();
            self.generations.set(term, youngest);
        }
    }

    /// Gives the generation to the subterms that are new, and their attributes to the quantifiers.
    fn introduce(
        &mut self,
        context: &mut Context,
        formula: Term,
        mut substitution: Substitution,
        generation: u16,
    ) {
        for (old, new) in std::mem::take(&mut substitution.quantifiers) {
            if let Some(mut attributes) =
                self.attributes(context.terms(), context.hints(), old).cloned()
            {
                attributes
                    .patterns
                    .iter_mut()
                    .flatten()
                    .for_each(|part| *part = substitution.apply(context.terms_mut(), *part));
                self.attributes.insert(new, attributes);
            }
        }
        context.lemmas().note_instance(formula);
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            context.spend(2);
            if !context.agenda().is_wanted(term) && self.generations.get(term).is_none() {
                self.generations.set(term, Some(generation));
                let op = context.terms().op(term);
                if op != Op::Forall && !is_witness(op) {
                    pending.extend(context.terms().args(term));
                }
            }
        }
    }

    fn of<'a>(&'a self, quantifiers: &'a [Term]) -> impl Iterator<Item = &'a Instance> {
        let known = quantifiers.iter().filter_map(|forall| self.positions.get(forall));
        known
            .flat_map(|&position| &self.quantifiers[position].instances)
            .map(|&at| &self.all[at as usize])
    }

    /// Whether the quantifiers have had this many instances.
    pub fn has_had(&self, quantifiers: &[Term], count: usize) -> bool {
        self.of(quantifiers).take(count).count() == count
    }

    /// Their instances from models.
    pub fn formulas_of(&self, quantifiers: &[Term]) -> Vec<Term> {
        self.of(quantifiers)
            .filter(|instance| instance.is_lasting)
            .map(|instance| instance.formula)
            .collect()
    }

    pub fn find(&self, quantifier: usize, values: &[Term]) -> Option<usize> {
        let is_it = |&at: &u32| {
            self.all[at as usize].quantifier == quantifier
                && *self.all[at as usize].values == *values
        };
        self.made.find(hash(quantifier, values), is_it).map(|&at| at as usize)
    }

    /// Makes an instance, unless it is there, and makes it relevant. Returns whether it was there.
    pub fn add(
        &mut self,
        context: &mut Context,
        quantifier: usize,
        values: &[Term],
        generation: u16,
        tenure: Tenure,
    ) -> bool {
        let known = self.find(quantifier, values);
        let at = known.unwrap_or_else(|| self.make(context, quantifier, values, generation));
        self.require(context, at, tenure);
        known.is_some()
    }

    pub fn require(&mut self, context: &mut Context, at: usize, tenure: Tenure) {
        let outer = self.all.outer_len();
        let Instance { quantifier, group, is_lasting, .. } = &mut self.all[at];
        if !*is_lasting {
            // What an inner scope does for an outer instance does not last.
            *is_lasting = tenure == Tenure::Lasting && at >= outer;
            let owner = if tenure == Tenure::Lasting {
                Owner::Term(self.quantifiers[*quantifier].forall)
            } else {
                Owner::Nobody
            };
            let is_due = *is_lasting || !context.relevancy().is_active(*group);
            context.lemmas().owned_by(owner, |lemmas| is_due.then(|| lemmas.require(*group)));
        }
    }

    fn make(
        &mut self,
        context: &mut Context,
        quantifier: usize,
        values: &[Term],
        generation: u16,
    ) -> usize {
        let (forall, at, group) =
            (self.quantifiers[quantifier].forall, self.all.len(), context.lemmas().new_group());
        let (fact, formula, substitution) = instance(&mut context.steps(), forall, values);
        self.introduce(
            context,
            formula,
            substitution,
            generation.max(self.generation(forall).saturating_add(1)),
        );
        self.all.push(Instance {
            quantifier,
            values: values.into(),
            formula,
            group,
            is_lasting: false,
        });
        let rehash =
            |&at: &u32| hash(self.all[at as usize].quantifier, &self.all[at as usize].values);
        self.made.insert_unique(hash(quantifier, values), at as u32, rehash);
        self.quantifiers[quantifier].instances.push(at as u32);
        self.total += 1;
        if let Some(origin) = &self.quantifiers[quantifier].origin {
            match self.by_origin.get_mut(origin) {
                Some(count) => *count += 1,
                None => _ = self.by_origin.insert(origin.clone(), 1),
            }
        }
        context.spend(20);
        if !context.relevancy().is_partial() {
            // At the root, the instance propagates for good.
            context.restart();
        }
        context.lemmas().owned_by(Owner::Group(group), |lemmas| {
            lemmas.add_flattened(fact, &[!forall], formula)
        });
        at
    }

    /// Adds that the quantifier holds unless its witnesses falsify it.
    pub fn skolemize(&mut self, context: &mut Context, forall: Term) {
        if self.skolemized.contains_key(&forall) {
            return;
        }
        let (variables, body) = prefix(context.terms(), forall, usize::MAX);
        let witness = |(n, &variable)| {
            let terms = context.terms_mut();
            terms.build(Op::Counterexample(n), &[forall], terms.sort(variable))
        };
        let witnesses: Vec<Term> = (0..).zip(&variables).map(witness).collect();
        let mut substitution = Substitution::new(&variables, &witnesses);
        let instance = substitution.apply(context.terms_mut(), body);
        self.introduce(context, instance, substitution, self.generation(forall));
        self.skolemized.insert(forall, instance);
        self.witnessed += 1;
        context.lemmas().owned_by(Owner::Term(forall), |lemmas| {
            for (variable, witness) in variables.iter().zip(witnesses) {
                if lemmas.terms.free_variables(body).contains(variable) {
                    lemmas.share(witness);
                }
            }
            let fact = lemmas.proof.record(Rule::Counterexamples(forall), &[forall, !instance]);
            lemmas.add_flattened(fact, &[forall], !instance);
        });
    }

    /// The quantified terms that the premises have, by way of witnesses but of no instance.
    pub fn outermost(&self, context: &Context) -> FxHashSet<Term> {
        let (mut pending, mut found): (Vec<Term>, _) =
            (context.premises().all().collect(), FxHashSet::default());
        while let Some(term) = pending.pop().map(Term::atom) {
            match context.terms().op(term) {
                op if is_witness(op)
                    || !context.terms().contents(term).quantifier
                    || !found.insert(term) => {}
                Op::Forall => pending.extend(self.skolemized.get(&term)),
                _ => pending.extend(context.terms().args(term)),
            }
        }
        found
    }

    pub fn report(&self, statistics: &mut Statistics) {
        statistics.add("instances", self.total);
        statistics.add("counterexamples", self.witnessed);
        for (origin, count) in &self.by_origin {
            *statistics.instances.entry(origin.clone()).or_default() += count;
        }
    }

    fn scoped(&mut self) -> [&mut dyn Scoped; 6] {
        let Instances { quantifiers, all, positions, skolemized, attributes, generations, .. } =
            self;
        [quantifiers, all, positions, skolemized, attributes, generations]
    }
}

impl Scoped for Instances {
    fn open_scope(&mut self) {
        self.scoped().into_iter().for_each(Scoped::open_scope);
    }

    fn close_scope(&mut self) {
        for at in self.all.outer_len()..self.all.len() {
            let Instance { quantifier, ref values, .. } = self.all[at];
            self.made
                .find_entry(hash(quantifier, values), |&known| known as usize == at)
                .map(|entry| entry.remove())
                .ok();
            self.quantifiers[quantifier].instances.pop();
        }
        self.scoped().into_iter().for_each(Scoped::close_scope);
    }
}
