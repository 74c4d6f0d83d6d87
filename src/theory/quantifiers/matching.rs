//! Instances by matching triggers against the congruence closure, in rounds.
//!
//! Each match is evaluated before it is made. One that is true already is dropped, and one that is
//! false is a conflict and goes first. The others are taken cheapest first. A match costs more the
//! younger its terms are, the more new terms it brings, and the more instances its quantifier has
//! had, so that no quantifier and no loop of them starves the rest.

use nocert_certs::Term;
use nocert_checker::terms::BOOL;
use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Index, Known};
use super::instances::{Instances, Quantifier, patterns};
use super::program::{Evaluation, Place};
use super::relevance::Relevance;
use super::style::Style;
use super::triggers::{self, Column, Lookup, Trigger};
use crate::engine::Core;
use crate::model::Values;
use crate::theory::equality::{Node, is_application};

const STEPS_PER_EFFORT: u64 = 8;
/// How much dearer than the last round's matches the next round's may be.
const LEEWAY: u32 = 4;
/// How many steps a trigger may take for each match that the round has room for.
const FUEL: u64 = 400;

struct Match {
    /// 0 for a conflict.
    cost: u32,
    generation: u16,
    forall: Term,
    /// None for a variable that the body does not mention.
    values: Vec<Option<Term>>,
}

pub(super) struct Matcher {
    style: Style,
    triggers: FxHashMap<Term, Vec<Trigger>>,
    /// The cost of the dearest match that the last round took.
    level: u32,
    rounds: u32,
}

impl Matcher {
    pub fn new(style: Style) -> Matcher {
        Matcher { style, triggers: FxHashMap::default(), level: 0, rounds: 0 }
    }

    /// Makes the next instances of the needed quantifiers, if any trigger has a new match.
    pub fn round(&mut self, core: &mut Core, instances: &mut Instances, relevance: &Relevance) {
        for &forall in &relevance.holding {
            self.triggers.entry(forall).or_insert_with(|| {
                let program = instances.quantifier(core, forall).program.clone();
                core.effort += 10 * program.steps.len() as u64;
                triggers::choose(&core.terms, &program, &patterns(core, forall), self.style)
            });
        }
        self.rounds += 1;
        let room = self.style.room + instances.count as usize / 4;
        let mut found = self.matches(core, instances, relevance, room, Some(self.level + LEEWAY));
        if found.is_empty() {
            found = self.matches(core, instances, relevance, room, None);
        }
        found.sort_by_key(|found| found.cost);
        found.truncate(room);
        let conflicts = found.iter().take_while(|found| found.cost == 0).count();
        if conflicts > 0 && !self.rounds.is_multiple_of(self.style.patience) {
            found.truncate(conflicts);
        }
        if found.len() > conflicts {
            self.level = found[found.len() - 1].cost;
        }
        let mut first_values = Values::new(FxHashMap::default());
        for Match { forall, values, generation, .. } in found {
            let program = instances.quantifiers[&forall].program.clone();
            let mut any = |sort| {
                let value = first_values.nth(&core.terms.sorts, sort, 0);
                first_values.term(&mut core.terms, value)
            };
            let typed = values.iter().zip(&program.variables);
            let values =
                typed.map(|(value, &v)| value.unwrap_or_else(|| any(program.step(v).sort)));
            let values = values.collect();
            instances.add(core, forall, values, generation);
        }
    }

    /// The matches among the needed terms up to a cost, or without one, among all terms.
    fn matches(
        &self,
        core: &mut Core,
        instances: &Instances,
        relevance: &Relevance,
        room: usize,
        limit: Option<u32>,
    ) -> Vec<Match> {
        let is_for_all = limit.is_none() || self.style.matches_all_terms;
        let is_needed = |term| is_for_all || relevance.needed.contains(&term);
        let index = Index::new(core, instances, is_needed);
        let (mut known, mut all) = (Known { index: &index, steps: 0, end: 0 }, Vec::new());
        for &forall in relevance.holding.iter().take_while(|_| core.monitor.stopped().is_none()) {
            let quantifier = &instances.quantifiers[&forall];
            let mut join = Join {
                core,
                index: &index,
                forall,
                quantifier,
                evaluation: Evaluation::new(&quantifier.program, &mut known),
                classes: vec![Node::NONE; 2 * quantifier.program.steps.len()],
                seen: FxHashSet::default(),
                found: Vec::new(),
                limit: limit.unwrap_or(u32::MAX),
                style: self.style,
                penalty: 0,
            };
            for trigger in &self.triggers[&forall] {
                let known = &mut *join.evaluation.structure;
                known.end = known.steps + FUEL * room as u64;
                join.run(trigger, instances.generation(forall));
            }
            join.evaluation.has_time();
            let mut found = join.found;
            found.sort_by_key(|found| found.cost);
            found.truncate(room);
            for (earlier, found) in (quantifier.instances.len()..).zip(&mut found) {
                found.cost += if found.cost > 0 { fatigue(self.style, earlier) } else { 0 };
            }
            all.append(&mut found);
        }
        let effort = known.steps / STEPS_PER_EFFORT + relevance.needed.len() as u64;
        core.effort += effort + 2 * core.egraph.count() as u64;
        all
    }
}

/// What a match costs more because its quantifier has had this many instances.
fn fatigue(style: Style, instances: usize) -> u32 {
    style.fatigue * (instances / 4 + 1).ilog2()
}

/// The matching of one quantifier's triggers.
struct Join<'a, 'b> {
    core: &'a Core,
    index: &'a Index<'a>,
    forall: Term,
    quantifier: &'a Quantifier,
    evaluation: Evaluation<'b, Known<'a>>,
    /// By place, the class that the rows so far have put there.
    classes: Vec<Node>,
    /// The tuples of classes that have an instance or a match. It is filled when first needed.
    seen: FxHashSet<Vec<Node>>,
    found: Vec<Match>,
    limit: u32,
    style: Style,
    penalty: u32,
}

impl Join<'_, '_> {
    fn run(&mut self, trigger: &Trigger, generation: u16) {
        self.penalty = 1 + trigger.penalty;
        let tables = trigger.lookups.iter().map(|lookup| self.index.table(lookup.head));
        let Some(tables) = tables.collect::<Option<Vec<u32>>>() else { return };
        for &constant in &trigger.constants {
            let Some(class) = self.evaluation.value(constant) else { return };
            self.classes[constant as usize] = class;
        }
        self.extend(&trigger.lookups, &tables, generation);
    }

    fn cost(&self, generation: u16) -> u32 {
        self.penalty + self.style.generation * u32::from(generation)
    }

    /// This recurses on the tables of one trigger, which are few.
    fn extend(&mut self, lookups: &[Lookup], tables: &[u32], generation: u16) {
        let Some((lookup, later)) = lookups.split_first() else { return self.note(generation) };
        let (index, table) = (self.index, tables[0]);
        let mut rows = index.rows_of(table);
        for (position, column) in (0..).zip(&lookup.columns) {
            if let Column::Given(place) = *column {
                let given = index.rows_with(table, position, self.classes[place as usize]);
                rows = if given.len() < rows.len() { given } else { rows };
            }
        }
        let fatigue = fatigue(self.style, self.quantifier.instances.len());
        for &row in rows {
            let generation = generation.max(index.rows[row as usize].generation);
            if !self.evaluation.has_time() || self.cost(generation) + fatigue > self.limit {
                break;
            }
            self.evaluation.structure.steps += 3;
            let fits = lookup.columns.iter().zip(index.cells(row)).all(|(column, &class)| {
                let (Column::Given(place) | Column::Sets(place) | Column::Repeats(place)) = *column;
                if matches!(column, Column::Sets(_)) {
                    self.classes[place as usize] = class;
                }
                self.classes[place as usize] == class
            });
            if !fits {
                continue;
            }
            for &variable in &lookup.variables {
                self.evaluation.bind(variable, Some(self.classes[variable as usize]));
            }
            let body = self.evaluation.program.body;
            if lookup.variables.is_empty() || self.evaluation.truth(body) != Some(true) {
                self.extend(later, &tables[1..], generation);
            }
        }
        lookup.variables.iter().for_each(|&variable| self.evaluation.bind(variable, None));
    }

    /// Keeps the match that the variables now hold, if it is new.
    fn note(&mut self, generation: u16) {
        let (program, egraph) = (self.evaluation.program, &self.core.egraph);
        let is_used = |variable: &Place| program.order.contains(variable);
        if self.seen.is_empty() {
            for instance in &self.quantifier.instances {
                let values = program.variables.iter().zip(&instance.values);
                let used = values.filter(|(variable, _)| is_used(variable));
                let tuple = used.map(|(_, &value)| egraph.node(value).map(|n| egraph.root(n)));
                self.seen.extend(tuple.collect::<Option<Vec<Node>>>());
                self.evaluation.structure.steps += 8;
            }
        }
        self.evaluation.structure.steps += 16;
        let classes = program.variables.iter().map(|&variable| self.evaluation.current(variable));
        if !self.seen.insert(classes.flatten().collect()) {
            return;
        }
        let name = |&variable: &Place| self.index.name(self.evaluation.current(variable)?);
        let values = program.variables.iter().map(name).collect();
        let cost = match self.evaluation.truth(program.body) {
            Some(true) => return,
            Some(false) => 0,
            None => {
                let is_term = |place: &Place| {
                    let step = program.step(*place);
                    step.sort != BOOL && is_application(step.op)
                };
                let terms = program.body_places().filter(is_term);
                let new = terms.filter(|&place| self.evaluation.value(place).is_none()).count();
                self.cost(generation) + self.style.novelty * (new + 1).ilog2()
            }
        };
        self.found.push(Match { cost, generation, forall: self.forall, values });
    }
}
