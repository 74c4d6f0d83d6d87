//! Rounds of instances at a final check, from the matches that were too dear to take at once and
//! from the reserve triggers.
//!
//! Each match is evaluated before it is made. One that is true already is dropped, and one that is
//! false is a conflict and goes first. The others are taken cheapest first. A match costs more the
//! younger its terms are, the more new terms it brings, and the more instances its quantifier has
//! had, so that no quantifier and no loop of them starves the rest.

use nocert_certs::{Sort, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;

use super::known::Known;
use super::plan::{Plan, Rows, Table};
use super::tree::MAX_WORK;
use super::triggers::{Chooser, Trigger};
use super::{Matcher, STEPS_PER_EFFORT, share_closed_arguments};
use crate::engine::{Context, Node, View};
use crate::theory::quantifiers::instances::Instances;
use crate::theory::quantifiers::program::{Evaluation, Structure};

#[derive(Default)]
pub(super) struct Pace {
    /// The cost of the dearest match that the last round took.
    level: u32,
    rounds: u32,
    checks: u32,
}

/// One trigger, matched against all rows.
struct Join<'a, 'b, Report> {
    view: View<'a>,
    rows: &'a Rows,
    /// For each sort, the oldest node of each class, the oldest first.
    classes: &'a FxHashMap<Sort, Vec<Node>>,
    instances: &'a Instances,
    plan: &'a Plan,
    /// If there is one, a partial match that makes the body true is not extended.
    evaluation: Option<&'a mut Evaluation<'b, Known<'b>>>,
    /// The youngest generation that may be used.
    limit: u32,
    registers: Vec<Node>,
    work: usize,
    report: Report,
}

impl<Report: FnMut(&[Node], u16)> Join<'_, '_, Report> {
    /// This recurses on the applications of one trigger, which are few.
    fn extend(&mut self, step: usize, generation: u16) {
        let (egraph, instances, filled) = (self.view.egraph, self.instances, self.registers.len());
        let Some(lookup) = self.plan.lookups.get(step) else {
            return (self.report)(&self.registers, generation);
        };
        let (mut rows, date) = (Vec::new(), |row: Node| instances.generation(egraph.term(row)));
        match lookup.table {
            Table::Applications(head) => {
                self.work += self.rows.candidates(
                    self.view,
                    (head, &lookup.cells),
                    &self.registers,
                    &mut rows,
                )
            }
            Table::Classes(sort) => rows.extend(self.classes.get(&sort).into_iter().flatten()),
        }
        if self.evaluation.is_some() {
            rows.sort_by_key(|&row| date(row));
        }
        let is_set =
            |register: u32| (filled..filled + lookup.cells.len()).contains(&(register as usize));
        let program = self.evaluation.as_ref().map(|evaluation| evaluation.program);
        let first_place = |&(term, register): &(Term, u32)| {
            Some((program?.variable(term)?, self.plan.first_register(register)))
        };
        let bound: smallvec::SmallVec<[_; 4]> = self
            .plan
            .places
            .iter()
            .filter_map(first_place)
            .filter(|place| is_set(place.1))
            .collect();
        for row in rows {
            self.work += 1;
            self.registers.truncate(filled);
            let mut is_open = lookup.fits(egraph, row, &mut self.registers);
            if let Some(evaluation) = &mut self.evaluation {
                if u32::from(date(row)) > self.limit
                    || !(evaluation.structure.spend(3) && evaluation.has_time())
                {
                    break;
                }
                for &(variable, register) in bound.iter().filter(|_| is_open) {
                    evaluation.bind(
                        variable,
                        evaluation.structure.class(self.registers[register as usize]),
                    );
                }
                is_open = is_open
                    && (bound.is_empty()
                        || evaluation.truth(evaluation.program.body) != Some(true));
            }
            if is_open && self.work < MAX_WORK && !self.view.monitor.is_stopped() {
                self.extend(step + 1, generation.max(date(row)));
            }
        }
        self.registers.truncate(filled);
        self.evaluation
            .iter_mut()
            .for_each(|evaluation| bound.iter().for_each(|place| evaluation.bind(place.0, None)));
    }
}

impl Matcher {
    /// Notes every match of a trigger whose quantifier has just become true and relevant.
    pub(super) fn match_all(&mut self, view: View, instances: &Instances, trigger: usize) {
        self.machine.work +=
            self.join((view, &FxHashMap::default()), instances, trigger, None, u32::MAX);
    }

    /// Returns the work done.
    fn join<'b>(
        &mut self,
        (view, classes): (View, &FxHashMap<Sort, Vec<Node>>),
        instances: &Instances,
        id: usize,
        evaluation: Option<&mut Evaluation<'b, Known<'b>>>,
        limit: u32,
    ) -> usize {
        let (quantifier, trigger) = &self.triggers.all[id];
        let Some(plan) = &Plan::new(view.terms, view.egraph, &trigger.atoms, None) else {
            return 1;
        };
        let report = |registers: &[Node], generation: u16| {
            let place = |term: Term| {
                Some(registers[plan.places.iter().find(|place| place.0 == term)?.1 as usize])
            };
            self.matches.note(
                view,
                (*quantifier, &instances.quantifiers[*quantifier]),
                (id, trigger),
                place,
                generation,
            );
        };
        let mut join = Join {
            view,
            rows: &self.rows,
            classes,
            instances,
            plan,
            evaluation,
            limit,
            registers: Vec::new(),
            work: 20,
            report,
        };
        join.extend(0, 0);
        join.work
    }

    /// Whether this final check should let the theories compare their models before a round, which
    /// takes longer but may find equalities that the triggers wait for.
    pub fn defers_round(&mut self, checks_per_model: u32) -> bool {
        self.pace.checks += 1;
        self.pace.checks.is_multiple_of(checks_per_model)
    }

    /// Whether any quantifier is true and relevant.
    pub fn has_quantifiers(&self) -> bool {
        !self.holding.is_empty()
    }

    /// Makes the next instances, if any trigger has a match that has not been dealt with.
    pub fn round(&mut self, context: &mut Context, instances: &mut Instances) {
        if self.style.uses_reserve && !instances.trusts_triggers {
            self.choose_reserve(context, instances);
        }
        self.pace.rounds += 1;
        for limit in [self.pace.level + context.tuning().matching.leeway, self.style.ceiling] {
            if !context.has_pending_work() {
                self.take_matches(context, instances, limit.min(self.style.ceiling));
            }
        }
    }

    fn choose_reserve(&mut self, context: &mut Context, instances: &Instances) {
        let triggers = &mut self.triggers;
        for &quantifier in &self.holding {
            if !triggers.reserve.contains_key(&quantifier) {
                let primary: Vec<&Trigger> =
                    triggers.primary[&quantifier].clone().map(|id| &triggers.all[id].1).collect();
                let (chosen, first) = (
                    Chooser::new(context.terms(), &instances.quantifiers[quantifier])
                        .reserve(&primary, self.style),
                    triggers.all.len(),
                );
                chosen
                    .iter()
                    .for_each(|trigger| _ = share_closed_arguments(context, &trigger.atoms));
                triggers.all.extend(chosen.into_iter().map(|trigger| (quantifier, trigger)));
                triggers.reserve.insert(quantifier, first..triggers.all.len());
            }
        }
    }

    /// Notes matches up to this cost of the triggers that are not matched incrementally.
    fn sweep(&mut self, context: &mut Context, instances: &mut Instances, limit: u32, room: usize) {
        let (style, classes) = (self.style, classes(context.view(), instances));
        context.spend(2 * context.relevancy().active().len() as u64);
        for quantifier in self.holding.clone() {
            let Some(reserve) = self
                .triggers
                .reserve
                .get(&quantifier)
                .cloned()
                .filter(|_| !context.budget().is_stopped())
            else {
                continue;
            };
            let primary = self.triggers.primary[&quantifier]
                .clone()
                .filter(|id| style.eager == 0 && self.triggers.awake.contains(id));
            let base = 1 + style.fatigue(instances.quantifiers[quantifier].instances.len());
            let leeway = |id: usize| {
                Some((
                    id,
                    limit.checked_sub(base + self.triggers.all[id].1.penalty)? / style.generation,
                ))
            };
            let due: Vec<(usize, u32)> = primary.chain(reserve).filter_map(leeway).collect();
            if due.is_empty() {
                continue;
            }
            let program = instances.program(context, quantifier);
            let (mut known, mut work) = (Known { view: context.view(), steps: 0, end: 0 }, 0);
            let mut evaluation = Evaluation::new(&program, &mut known);
            for (trigger, youngest) in due {
                evaluation.structure.end =
                    evaluation.structure.steps + context.tuning().matching.fuel * room as u64;
                work += self.join(
                    (context.view(), &classes),
                    instances,
                    trigger,
                    Some(&mut evaluation),
                    youngest,
                );
            }
            let steps = evaluation.structure.steps + work as u64;
            context.spend(steps / STEPS_PER_EFFORT);
        }
    }

    fn take_matches(&mut self, context: &mut Context, instances: &mut Instances, limit: u32) {
        let (style, kept) = (self.style, self.matches.all.len());
        let room = style.room + (instances.all.len() - instances.all.outer_len()) / 4;
        if style.uses_reserve {
            self.sweep(context, instances, limit, room);
        }
        // Each with its cost, which is 0 for a conflict, and its quantifier.
        let mut ranked: Vec<(u32, usize, usize)> = Vec::new();
        for at in 0..self.matches.all.len() {
            let (found, (quantifier, trigger)) =
                (&self.matches.all[at], &self.triggers.all[self.matches.all[at].trigger]);
            let age = u32::from(found.generation)
                .saturating_add(instances.quantifiers[*quantifier].weight.max(1) - 1);
            let cost = style.generation.saturating_mul(age).saturating_add(1 + trigger.penalty);
            if !found.is_done && cost <= limit {
                match self.assess(context, instances, at) {
                    (Some(true), _) => self.matches.finish(at),
                    (Some(false), _) => ranked.push((0, *quantifier, at)),
                    (None, new) => {
                        ranked.push((cost + style.novelty * (new + 1).ilog2(), *quantifier, at))
                    }
                }
            }
        }
        ranked.sort_unstable();
        let mut taken: FxHashMap<usize, usize> = FxHashMap::default();
        for (cost, quantifier, _) in ranked.iter_mut().filter(|entry| entry.0 > 0) {
            let earlier = taken
                .entry(*quantifier)
                .or_insert(instances.quantifiers[*quantifier].instances.len());
            (*cost, *earlier) = (*cost + style.fatigue(*earlier), *earlier + 1);
        }
        ranked.sort_by_key(|entry| entry.0);
        let conflicts = ranked.iter().take_while(|entry| entry.0 == 0).count();
        let wanted = if conflicts > 0 && !self.pace.rounds.is_multiple_of(style.patience) {
            conflicts.min(room)
        } else {
            room
        };
        let goal = instances.total + wanted as u64;
        for (cost, _, at) in ranked {
            if instances.total < goal {
                self.pace.level = if cost > 0 { cost } else { self.pace.level };
                self.matches.finish(at);
                self.instantiate(context, instances, at, false);
            }
        }
        self.matches.drop_open_from(kept);
    }
}

/// For each sort, the oldest node of each relevant class, the oldest first.
fn classes(view: View, instances: &Instances) -> FxHashMap<Sort, Vec<Node>> {
    let mut classes = FxHashMap::from_iter([(BOOL, vec![Node::TRUE, Node::FALSE])]);
    for root in view.roots().filter(|&root| !view.egraph.is_formula(root)) {
        let oldest = view
            .egraph
            .members(root)
            .min_by_key(|&node| (instances.generation(view.egraph.term(node)), node));
        classes.entry(view.terms.sort(view.egraph.term(root))).or_default().extend(oldest);
    }
    classes
}
