//! Incremental E-matching: instances by matching triggers against the relevant classes.
//!
//! Each match is found when its last row arrives or changes class. A cheap one is instantiated at
//! once, for this branch. Its cost is the generation of its terms plus the quantifier's `:weight`,
//! which holds back matching loops. The others wait for a [round](rounds) at a final check.
//!
//! A trigger sleeps until each of its functions has a row, so an untouched axiom costs next to nothing.

mod known;
mod plan;
mod rounds;
mod shapes;
mod strict;
mod style;
mod tree;
mod triggers;

use std::hash::BuildHasher;
use std::ops::Range;

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

pub(crate) use style::Style;

use super::instances::{Instances, Quantifier, Tenure};
use super::program::Evaluation;
use crate::engine::{Context, Head, Node, View, head};
use crate::formulas::Substitution;
use crate::model::Values;
use crate::numbers::{Linear, Rational};
use crate::scoped::{Scoped, ScopedLists, ScopedMap, ScopedSet, ScopedVec};
use known::Known;
use plan::{Plan, Rows, bit, is_row};
use shapes::Bindings;
use tree::{Machine, Trees};
use triggers::{Chooser, Trigger};

/// How many steps of matching take as long as one propagation.
const STEPS_PER_EFFORT: u64 = 8;

struct Match {
    trigger: usize,
    /// For each variable, its term or that of the argument to solve; none if the body lacks it.
    terms: SmallVec<[Option<Term>; 4]>,
    generation: u16,
    fingerprint: u64,
    /// Whether it has been dealt with on this branch.
    is_done: bool,
}

#[derive(Clone, Copy, Default)]
struct Level {
    active: usize,
    moved: usize,
    rows: usize,
    holding: usize,
    matches: usize,
    done: usize,
}

/// The matches on this branch.
#[derive(Default)]
struct Matches {
    all: Vec<Match>,
    /// How many have been looked at, and those that were dealt with later than that.
    head: usize,
    done: Vec<usize>,
    /// Their fingerprints: hashes of the quantifier and the classes.
    seen: FxHashSet<u64>,
}

#[derive(Default)]
struct Triggers {
    /// Each with its quantifier.
    all: ScopedVec<(usize, Trigger)>,
    /// By quantifier: those that are matched incrementally, and those that only rounds try.
    primary: ScopedMap<usize, Range<usize>>,
    reserve: ScopedMap<usize, Range<usize>>,
    /// By a function that has no row.
    asleep: ScopedLists<Head, usize>,
    awake: ScopedSet<usize>,
    /// The closed arguments of those that are awake.
    grounds: ScopedSet<Term>,
    trees: Trees,
}

crate::scoped::by_fields!(Triggers: all, primary, reserve, asleep, awake, grounds, trees);

pub(super) struct Matcher {
    style: Style,
    triggers: Triggers,
    rows: Rows,
    matches: Matches,
    /// The quantifiers that are true and relevant, and whether each is among those.
    holding: Vec<usize>,
    holds: Vec<bool>,
    /// Rows and quantifiers that have not been matched yet.
    new_rows: Vec<Node>,
    new_quantifiers: Vec<usize>,
    /// How many of the relevant terms, and of the nodes that moved, have been read.
    active: usize,
    moved: usize,
    levels: Vec<Level>,
    machine: Machine,
    pace: rounds::Pace,
}

impl Scoped for Matcher {
    fn open_scope(&mut self) {
        self.triggers.open_scope();
    }

    fn close_scope(&mut self) {
        self.triggers.close_scope();
        self.pace = rounds::Pace::default();
    }
}

impl Matches {
    /// Keeps the match that the registers hold, unless the branch has one with the same classes.
    fn note(
        &mut self,
        view: View,
        (position, quantifier): (usize, &Quantifier),
        (id, trigger): (usize, &Trigger),
        place: impl Fn(Term) -> Option<Node>,
        generation: u16,
    ) {
        let source = |variable: Term| {
            trigger
                .solved
                .iter()
                .find(|solved| solved.0 == variable)
                .map_or(variable, |solved| solved.1)
        };
        let used = view.terms.free_variables(quantifier.body);
        let found = |term: Term| place(term).map(|node| view.egraph.term(node));
        let term = |variable: &Term| {
            used.binary_search(variable).ok().and_then(|_| found(source(*variable)))
        };
        let mut terms: SmallVec<[Option<Term>; 4]> =
            quantifier.variables.iter().map(term).collect();
        if !trigger.shapes.is_empty() {
            let variables = || quantifier.variables.iter().copied();
            let set = variables().filter_map(|variable| Some((variable, found(variable)?)));
            let mut bindings = Bindings::new(view, set);
            let fits = |&shape: &Term| found(shape).is_some_and(|term| bindings.fit(shape, term));
            if !trigger.shapes.iter().all(fits) {
                return;
            }
            terms = variables().map(|variable| bindings.get(variable)).collect();
        }
        let class =
            |term: Term| view.egraph.node(term).map(|node| view.egraph.root(node)).ok_or(term);
        let classes: SmallVec<[_; 4]> = terms.iter().map(|term| term.map(class)).collect();
        let fingerprint = FxBuildHasher.hash_one((position, &trigger.solved, classes));
        if self.seen.insert(fingerprint) {
            self.all.push(Match { trigger: id, terms, generation, fingerprint, is_done: false });
        }
    }

    fn finish(&mut self, at: usize) {
        self.all[at].is_done = true;
        self.done.push(at);
    }

    /// Forgets the matches from this one on that have not been dealt with.
    fn drop_open_from(&mut self, first: usize) {
        self.all
            .extract_if(first.., |found| !found.is_done)
            .for_each(|found| _ = self.seen.remove(&found.fingerprint));
        self.done.retain(|&at| at < first);
        self.head = self.all.len();
    }
}

impl Matcher {
    pub fn new(style: Style) -> Matcher {
        let (
            triggers,
            rows,
            matches,
            holding,
            holds,
            new_rows,
            new_quantifiers,
            levels,
            machine,
            pace,
        ) = Default::default();
        Matcher {
            style,
            triggers,
            rows,
            matches,
            holding,
            holds,
            new_rows,
            new_quantifiers,
            active: 0,
            moved: 0,
            levels,
            machine,
            pace,
        }
    }

    pub fn push_level(&mut self) {
        let Matches { all, done, .. } = &self.matches;
        let (active, moved, rows, holding) =
            (self.active, self.moved, self.rows.len(), self.holding.len());
        self.levels.push(Level {
            active,
            moved,
            rows,
            holding,
            matches: all.len(),
            done: done.len(),
        });
    }

    pub fn backtrack(&mut self, depth: usize) {
        let (level, matches) = (self.levels[depth], &mut self.matches);
        self.levels.truncate(depth);
        (self.active, self.moved) = (level.active, level.moved);
        self.rows.truncate(level.rows);
        self.new_rows.clear();
        self.new_quantifiers.clear();
        self.holding.drain(level.holding..).for_each(|quantifier| self.holds[quantifier] = false);
        matches.done.drain(level.done..).for_each(|at| matches.all[at].is_done = false);
        matches
            .all
            .drain(level.matches..)
            .for_each(|found| _ = matches.seen.remove(&found.fingerprint));
        matches.head = level.matches;
    }

    #[inline]
    pub fn propagate(&mut self, context: &mut Context, instances: &mut Instances) {
        while let Some(&term) = context.relevancy().active().get(self.active) {
            self.active += 1;
            self.note_relevant(context, instances, term);
        }
        // The closed arguments of a trigger that has just woken need their nodes first.
        if !context.has_pending_work() {
            self.find_matches(context.view(), instances);
            context.spend(self.machine.work as u64 / STEPS_PER_EFFORT);
            self.machine.work %= STEPS_PER_EFFORT as usize;
            self.take_cheap_matches(context, instances);
        }
    }

    fn note_relevant(&mut self, context: &mut Context, instances: &mut Instances, term: Term) {
        if context.terms().op(term) == Op::Forall {
            match context.value(term) {
                Some(true) => self.note_holding(context, instances, term),
                _ => instances.skolemize(context, term),
            }
        } else if let Some(node) = context.egraph().node(term)
            && let Some(number) = context.egraph().head_of(node)
        {
            self.rows.push(number, node);
            self.new_rows.push(node);
            if self.rows.of(number).len() == 1 {
                self.triggers
                    .asleep
                    .take(&head(context.terms(), term))
                    .into_iter()
                    .for_each(|trigger| self.rouse(context, trigger));
            }
        }
    }

    fn note_holding(&mut self, context: &mut Context, instances: &mut Instances, forall: Term) {
        let quantifier = instances.quantifier(context, forall);
        self.holds.resize(self.holds.len().max(quantifier + 1), false);
        self.holds[quantifier] = true;
        self.holding.push(quantifier);
        self.new_quantifiers.push(quantifier);
        if !self.triggers.primary.contains_key(&quantifier) {
            let chosen = primary_triggers(context, instances, quantifier);
            self.install(context, quantifier, chosen);
        }
    }

    /// Takes in the patterns of a known quantifier that a new premise has written again.
    pub fn reconsider(&mut self, context: &mut Context, instances: &Instances, quantifier: usize) {
        let Some(old) = self.triggers.primary.get(&quantifier) else { return };
        let (old, chosen) =
            (&self.triggers.all[old.clone()], primary_triggers(context, instances, quantifier));
        if chosen.iter().any(|trigger| old.iter().all(|known| known.1 != *trigger)) {
            self.install(context, quantifier, chosen);
            self.new_quantifiers.extend(self.holds[quantifier].then_some(quantifier));
        }
    }

    fn install(&mut self, context: &mut Context, quantifier: usize, chosen: Vec<Trigger>) {
        let first = self.triggers.all.len();
        self.triggers.all.extend(chosen.into_iter().map(|trigger| (quantifier, trigger)));
        self.triggers.primary.insert(quantifier, first..self.triggers.all.len());
        (first..self.triggers.all.len()).for_each(|trigger| self.rouse(context, trigger));
    }

    /// Puts the trigger into the trees, or back to sleep if one of its functions has no row.
    fn rouse(&mut self, context: &mut Context, id: usize) {
        let Triggers { all, asleep, awake, grounds, trees, .. } = &mut self.triggers;
        let atoms = &all[id].1.atoms;
        let lacks_rows = |&head: &Head| {
            context.egraph().find_head(head).is_none_or(|number| self.rows.of(number).is_empty())
        };
        if let Some(absent) = atoms.iter().map(|&atom| head(context.terms(), atom)).find(lacks_rows)
        {
            return asleep.push(absent, id);
        }
        share_closed_arguments(context, atoms)
            .into_iter()
            .for_each(|ground| _ = grounds.insert(ground));
        awake.insert(id);
        for first in (0..atoms.len()).filter(|_| self.style.eager > 0) {
            Plan::new(context.terms(), context.egraph(), atoms, Some(first))
                .into_iter()
                .for_each(|plan| trees.insert(id, plan));
        }
    }

    fn find_matches(&mut self, view: View, instances: &Instances) {
        let Matcher { triggers, rows, matches, holds, machine, .. } = self;
        let egraph = view.egraph;
        let mut report = |end: &tree::End, registers: &[Node], used: &[Node]| {
            let (quantifier, trigger) = &triggers.all[end.trigger];
            if holds[*quantifier] {
                let generation = used
                    .iter()
                    .map(|&row| instances.generation(egraph.term(row)))
                    .max()
                    .unwrap_or(0);
                let place = |term: Term| {
                    Some(registers[end.places.iter().find(|place| place.0 == term)?.1 as usize])
                };
                matches.note(
                    view,
                    (*quantifier, &instances.quantifiers[*quantifier]),
                    (end.trigger, trigger),
                    place,
                    generation,
                );
            }
        };
        let mut walk = |row: Node, changed: Option<u32>| {
            if let Some(head) = egraph
                .head_of(row)
                .filter(|&head| triggers.trees.has_head(head) && is_row(view, row))
            {
                triggers.trees.walk((view, rows), machine, (head, row), changed, &mut report);
            }
        };
        self.new_rows.drain(..).for_each(|row| walk(row, None));
        for &moved in &egraph.moved()[self.moved..] {
            // A closed argument that moves can match the rows of the class that it has joined.
            let members =
                if triggers.grounds.contains(&egraph.term(moved)) { usize::MAX } else { 1 };
            for member in egraph
                .members(moved)
                .take(members)
                .filter(|&member| view.relevancy.counts(egraph.term(member)))
            {
                walk(member, Some(bit(0)));
                for parent in egraph.parents(member) {
                    let places =
                        egraph.args(parent).iter().enumerate().filter(|(_, arg)| **arg == member);
                    walk(parent, Some(places.fold(0, |cells, (at, _)| cells | bit(at + 1))));
                }
            }
        }
        self.moved = egraph.moved().len();
        while let Some(quantifier) = self.new_quantifiers.pop() {
            for trigger in self.triggers.primary[&quantifier].clone() {
                if self.style.eager > 0 && self.triggers.awake.contains(&trigger) {
                    self.match_all(view, instances, trigger);
                }
            }
        }
    }

    fn take_cheap_matches(&mut self, context: &mut Context, instances: &mut Instances) {
        while let Some(found) = self.matches.all.get(self.matches.head) {
            let (at, (quantifier, trigger)) =
                (self.matches.head, &self.triggers.all[found.trigger]);
            let cost = u32::from(found.generation)
                .saturating_add(instances.quantifiers[*quantifier].weight)
                .saturating_add(trigger.penalty);
            self.matches.head += 1;
            if cost <= self.style.eager && !context.budget().is_used_up() {
                self.matches.all[at].is_done = true;
                self.instantiate(context, instances, at, true);
            }
        }
    }

    /// What the relevant classes say of the match's instance, and how many terms it would bring.
    fn assess(
        &self,
        context: &mut Context,
        instances: &mut Instances,
        at: usize,
    ) -> (Option<bool>, usize) {
        let found = &self.matches.all[at];
        let (quantifier, trigger) = &self.triggers.all[found.trigger];
        let program = instances.program(context, *quantifier);
        let mut known = Known { view: context.view(), steps: 0, end: u64::MAX };
        let class = |term: &Option<Term>| known.class(known.view.egraph.node((*term)?)?);
        let classes: SmallVec<[Option<Node>; 4]> = found.terms.iter().map(class).collect();
        let mut evaluation = Evaluation::new(&program, &mut known);
        for (&variable, class) in program.variables.iter().zip(classes) {
            let is_solved =
                trigger.solved.iter().any(|solved| solved.0 == program.step(variable).term);
            evaluation.bind(variable, class.filter(|_| !is_solved));
        }
        let assessment = (evaluation.truth(program.body), evaluation.unknown_applications());
        evaluation.has_time();
        let steps = known.steps;
        context.spend(steps / STEPS_PER_EFFORT);
        assessment
    }

    /// With `skips_true`, a new instance that is true already is not made.
    fn instantiate(
        &mut self,
        context: &mut Context,
        instances: &mut Instances,
        at: usize,
        skips_true: bool,
    ) {
        let found = &self.matches.all[at];
        let (position, trigger) = &self.triggers.all[found.trigger];
        let quantifier = &instances.quantifiers[*position];
        let values = values(context.terms_mut(), quantifier, trigger, &found.terms);
        let generation = found.generation.saturating_add(quantifier.weight.clamp(1, 100) as u16);
        if let Some(known) = instances.find(*position, &values) {
            instances.require(context, known, Tenure::Branch);
        } else if !skips_true || self.assess(context, instances, at).0 != Some(true) {
            instances.add(context, *position, &values, generation, Tenure::Branch);
        }
    }
}

fn primary_triggers(context: &Context, instances: &Instances, position: usize) -> Vec<Trigger> {
    let quantifier = &instances.quantifiers[position];
    let chooser = Chooser::new(context.terms(), quantifier);
    if instances.trusts_triggers {
        chooser.strict(instances.attributes(context.terms(), context.hints(), quantifier.innermost))
    } else {
        chooser.primary()
    }
}

/// Gives a node to each closed argument of the applications, and returns those.
fn share_closed_arguments(context: &mut Context, atoms: &[Term]) -> Vec<Term> {
    let args = atoms.iter().flat_map(|&atom| context.terms().args(atom)).copied();
    let closed: Vec<Term> =
        args.filter(|&arg| !context.terms().contents(arg).free_variable).collect();
    closed.iter().for_each(|&arg| context.lemmas().share(arg));
    closed
}

/// The values of the variables, from the terms of a match.
fn values(
    terms: &mut Terms,
    quantifier: &Quantifier,
    trigger: &Trigger,
    matched: &[Option<Term>],
) -> SmallVec<[Term; 4]> {
    let mut any = |variable: Term| {
        let mut values = Values::new(Default::default());
        let first = values.nth(&terms.sorts, terms.sort(variable), 0);
        values.term(terms, first)
    };
    let pairs = matched.iter().zip(&quantifier.variables);
    let mut values: SmallVec<[Term; 4]> =
        pairs.map(|(term, &variable)| term.unwrap_or_else(|| any(variable))).collect();
    for &(variable, cell) in &trigger.solved {
        let Some(at) = quantifier.variables.iter().position(|&other| other == variable) else {
            continue;
        };
        let (target, sort) = (values[at], terms.sort(variable));
        values[at] = terms.number(0, sort);
        let rest = Substitution::new(&quantifier.variables, &values).apply(terms, cell);
        let leaves = Linear::of(terms, cell).leaves;
        let is_positive = leaves.contains(&(variable, Rational::ONE));
        let (a, b) = if is_positive { (target, rest) } else { (rest, target) };
        values[at] = Linear::difference(terms, a, b).term(terms, sort);
    }
    values
}
