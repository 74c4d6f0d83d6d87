//! The instances and witnesses that have been made, and the generations of their terms.
//!
//! The terms of the problem have generation 0. A term that an instance brings in is one generation
//! younger than the terms that led to the instance.

use std::rc::Rc;

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Program, is_witness};
use crate::certify::Fact;
use crate::engine::Core;
use crate::model::{Symbol, symbol};

/// The variables of a quantifier and of those directly inside it, and the innermost body.
pub(super) fn prefix(terms: &Terms, mut formula: Term) -> (Vec<Term>, Term) {
    let mut variables = Vec::new();
    while let Some([bound @ .., body]) = terms.args_of(Op::Forall, formula) {
        if bound.iter().any(|variable| variables.contains(variable)) {
            break;
        }
        variables.extend(bound);
        formula = *body;
    }
    (variables, formula)
}

/// The fact `¬forall ∨ instance` and the instance, for a value for each variable of the [`prefix`].
/// There is none if its witnesses nest too deep.
pub(super) fn instance(core: &mut Core, forall: Term, values: &[Term]) -> Option<(Fact, Term)> {
    let (mut formula, mut rest, mut hints) = (forall, values, Vec::new());
    while !rest.is_empty() {
        let mut variables = core.terms.args(formula).to_vec();
        let (body, values) = (variables.pop()?, rest.split_off(..variables.len())?.to_vec());
        let instance = core.terms.substitute(body, &variables, &values).ok()?;
        let rule = Rule::Instance { forall: formula, values };
        hints.push(core.proof.record(rule, &[!formula, instance]));
        formula = instance;
    }
    let fact =
        if let [only] = hints[..] { only } else { core.proof.chain(&[!forall, formula], &hints) };
    Some((fact, formula))
}

pub(super) struct Instance {
    pub values: Box<[Term]>,
    pub formula: Term,
}

/// A quantifier that has been true and has mattered.
pub(super) struct Quantifier {
    pub program: Rc<Program>,
    /// Whether its body has a quantifier.
    pub is_nested: bool,
    /// The predicates that it applies to variables, each with whether it only wants that to be true.
    pub predicates: Vec<(Symbol, bool)>,
    pub instances: Vec<Instance>,
}

#[derive(Default)]
pub(super) struct Instances {
    pub quantifiers: FxHashMap<Term, Quantifier>,
    /// For a quantifier that has been false, the negation of its body at its witnesses.
    pub counterexamples: FxHashMap<Term, Term>,
    pub count: u64,
    made: FxHashSet<(Term, Term)>,
    generations: Vec<Option<u16>>,
    /// Instances that wait for the search to get back to its root, where they propagate for good.
    waiting: Vec<(Fact, Term)>,
}

impl Instances {
    pub fn quantifier(&mut self, core: &mut Core, forall: Term) -> &Quantifier {
        self.quantifiers.entry(forall).or_insert_with(|| {
            let (variables, body) = prefix(&core.terms, forall);
            let patterns = patterns(core, forall).concat();
            let program = Program::new(&core.terms, &variables, body, &patterns);
            let is_nested = program.steps.iter().any(|step| step.op == Op::Forall);
            core.effort += 4 * program.steps.len() as u64;
            let signed = program.steps.iter().zip(program.signs());
            let atoms = signed.filter(|(step, _)| step.sort == BOOL && !step.is_closed);
            let predicates = atoms
                .filter_map(|(step, signs)| Some((symbol(&core.terms, step.term)?, !signs[1])))
                .collect();
            Quantifier { program: program.into(), is_nested, predicates, instances: Vec::new() }
        })
    }

    pub fn generation(&self, term: Term) -> u16 {
        self.generations.get(term.index()).copied().flatten().unwrap_or(0)
    }

    /// Gives a term that some other theory has made the generation of its youngest argument.
    pub fn inherit(&mut self, terms: &Terms, term: Term) {
        if !self.generations.is_empty() {
            let youngest = terms.args(term).iter().map(|&arg| self.generation(arg)).max();
            self.generations.resize(terms.count(), None);
            self.generations[term.index()].get_or_insert(youngest.unwrap_or(0));
        }
    }

    /// Gives the generation to the subterms that are new.
    fn date(&mut self, core: &mut Core, formula: Term, generation: u16) {
        self.generations.resize(core.terms.count(), None);
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            core.effort += 2;
            if !core.is_wanted(term) && self.generations[term.index()].is_none() {
                self.generations[term.index()] = Some(generation);
                let op = core.terms.op(term);
                if op != Op::Forall && !is_witness(op) {
                    pending.extend(core.terms.args(term));
                }
            }
        }
    }

    /// Makes an instance, which terms of this generation have led to. If it has been made before,
    /// returns its formula instead.
    pub fn add(
        &mut self,
        core: &mut Core,
        forall: Term,
        values: Vec<Term>,
        origin: u16,
    ) -> Option<Term> {
        core.effort += 20;
        let (fact, formula) = instance(core, forall, &values)?;
        if !self.made.insert((forall, formula)) {
            return Some(formula);
        }
        self.date(core, formula, origin.max(self.generation(forall)).saturating_add(1));
        self.quantifier(core, forall);
        let instance = Instance { values: values.into(), formula };
        self.quantifiers.entry(forall).and_modify(|quantifier| quantifier.instances.push(instance));
        self.waiting.push((fact, formula));
        self.count += 1;
        core.restart();
        None
    }

    /// Gives the waiting instances to the search. Returns whether there were any.
    pub fn release(&mut self, core: &mut Core) -> bool {
        let has_any = !self.waiting.is_empty();
        self.waiting.drain(..).for_each(|(fact, formula)| core.add_flattened(fact, formula));
        has_any
    }

    /// Adds that each of the quantifiers holds unless its witnesses falsify it.
    pub fn add_counterexamples(&mut self, core: &mut Core, quantifiers: &[Term]) {
        for &forall in quantifiers {
            if !self.counterexamples.contains_key(&forall) {
                self.add_counterexample(core, forall);
            }
        }
    }

    fn add_counterexample(&mut self, core: &mut Core, forall: Term) {
        let mut variables = core.terms.args(forall).to_vec();
        let Some(body) = variables.pop() else { return };
        let witness = |(n, &variable)| {
            core.terms.build(Op::Counterexample(n), &[forall], core.terms.sort(variable))
        };
        let witnesses: Vec<Term> = (0..).zip(&variables).map(witness).collect();
        let Ok(instance) = core.terms.substitute(body, &variables, &witnesses) else { return };
        self.counterexamples.insert(forall, !instance);
        self.date(core, instance, self.generation(forall));
        for (variable, witness) in variables.iter().zip(witnesses) {
            if core.terms.free_variables(body).contains(variable) {
                core.share(witness);
            }
        }
        let fact = core.proof.record(Rule::Counterexample(forall), &[forall, !instance]);
        core.add_flattened(fact, !instance);
    }
}

/// The `:pattern`s of a quantifier and of those directly inside it.
pub(super) fn patterns(core: &Core, mut formula: Term) -> Vec<Vec<Term>> {
    let mut all = Vec::new();
    while let Some([.., body]) = core.terms.args_of(Op::Forall, formula) {
        all.extend(
            core.hints.quantifiers.get(&formula).into_iter().flat_map(|a| &a.patterns).cloned(),
        );
        formula = *body;
    }
    all
}
