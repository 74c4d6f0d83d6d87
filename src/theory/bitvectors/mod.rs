//! Bit-vectors: on whole words for as long as that works, and then bit by bit.
//!
//! The search first runs on the atoms alone, guided by a model that a local search has guessed. If
//! it ends in an assignment that the words do not bear out, the [`atoms`] are tied to their
//! circuits. Large multipliers and dividers wait longer still, in [`products`].
//!
//! An assignment stands if every atom has the truth value that evaluating its words gives it.

mod atoms;
mod blaster;
mod candidate;
pub(super) mod contract;
mod definitions;
mod forms;
mod graph;
mod guess;
mod inverse;
mod polynomial;
mod products;
mod ring;

use std::sync::Arc;

use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};

use crate::certify::Equation;
use crate::certify::Fact;
use crate::engine::{Context, Owner, Statistics, Theory, Turns, View};
use crate::model::Model;
use crate::numbers::words::is_word;
use crate::scoped::{Scoped, ScopedVec};
use crate::tuning::Tuning;
use atoms::Atoms;
use blaster::Blaster;
use graph::{Graph, Kind, NodeId};
use guess::Guesser;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    /// No atom has its circuit.
    #[default]
    Words,
    /// The atoms get their circuits as soon as the search is back at its root.
    Turning,
    Bits,
}

#[derive(Default)]
pub(crate) struct BitVectors {
    stage: Stage,
    graph: Graph,
    blaster: Blaster,
    guesser: Guesser,
    /// The premises that the graph does not have yet, and the nodes of the others.
    new_premises: Vec<(Term, Fact)>,
    goals: ScopedVec<NodeId>,
    atoms: Atoms,
    /// How many nodes of the graph have been seen to, and what local search they have earned.
    settled: usize,
    credit: u64,
    /// Those of the local search once the atoms have their circuits, by propagations.
    turns: Turns,
    /// Whether the search should try the values of the graph when it is back at its root.
    has_guess: bool,
    /// The size of the largest circuits that a local search has tried to avoid.
    contested: u64,
    is_stuck: bool,
}

impl Scoped for BitVectors {
    fn open_scope(&mut self) {
        let BitVectors { graph, blaster, goals, atoms, .. } = self;
        [graph as &mut dyn Scoped, blaster, goals, atoms].into_iter().for_each(Scoped::open_scope);
    }

    /// The stage stays, since the next query is likely to need it too.
    fn close_scope(&mut self) {
        self.guesser.retract(&self.graph);
        let BitVectors { graph, blaster, goals, atoms, .. } = self;
        [graph as &mut dyn Scoped, blaster, goals, atoms].into_iter().for_each(Scoped::close_scope);
        self.atoms.truncate(self.graph.nodes.len());
        self.new_premises.clear();
        (self.settled, self.credit, self.contested, self.has_guess) =
            (self.graph.nodes.len(), 0, 0, false);
    }
}

/// Gives the search the clauses of an equation between formulas, whose left side owns them.
fn tie(context: &mut Context, equation: Equation) {
    let facts = context.steps().implications(equation);
    context.lemmas().owned_by(Owner::Term(equation.left.atom()), |lemmas| {
        facts.into_iter().for_each(|fact| lemmas.add(fact))
    });
}

impl BitVectors {
    pub fn new(tuning: &Arc<Tuning>) -> BitVectors {
        BitVectors {
            blaster: Blaster::new(tuning),
            turns: Turns::since(0),
            ..BitVectors::default()
        }
    }

    /// Adds the term to the graph, after the premises, which may define its leaves.
    fn add(&mut self, context: &mut Context, term: Term) -> NodeId {
        self.add_premises(context);
        let id = self.graph.add(context.terms(), term);
        self.settle(context);
        id
    }

    fn add_premises(&mut self, context: &mut Context) {
        let premises = std::mem::take(&mut self.new_premises);
        if premises.is_empty() {
            return;
        }
        let steps = &mut context.steps();
        definitions::find(steps, &mut self.graph, &premises);
        self.goals.extend(premises.iter().map(|premise| self.graph.add(steps.terms, premise.0)));
    }

    /// Hands the new leaves to the theories that they belong to.
    fn settle(&mut self, context: &mut Context) {
        for node in &self.graph.nodes[self.settled..] {
            match node.kind {
                // The model takes the truth of a formula from the search, which has to know.
                Kind::Defined if context.terms().sort(node.term) == BOOL => {
                    tie(context, self.graph.definitions[&node.term]);
                }
                Kind::Leaf | Kind::Defined => context.want(node.term),
                Kind::Operator(_) => self.credit += candidate::credit(&self.graph, node),
                Kind::Constant | Kind::Not => {}
            }
        }
        self.settled = self.graph.nodes.len();
    }

    /// The premises and the assumptions.
    fn all_goals(&mut self, context: &mut Context) -> Vec<NodeId> {
        self.add_premises(context);
        let assumed =
            context.premises().assumed.iter().map(|&term| self.graph.add(context.terms(), term));
        let goals = self.goals.iter().copied().chain(assumed).collect();
        self.settle(context);
        goals
    }

    /// Looks for values that satisfy the premises and the assumptions.
    fn guess(&mut self, context: &mut Context, budget: u64) -> bool {
        let (goals, before) = (self.all_goals(context), self.guesser.spent);
        let tuning = &context.tuning().bitvectors;
        self.has_guess = tuning.local_search.allows()
            && self.guesser.search(
                tuning,
                &mut self.graph,
                &goals,
                budget,
                &context.budget().monitor,
            );
        context.spend(self.guesser.spent - before);
        self.has_guess
    }

    /// Rules out an assignment in which some multiplier or divider is wrong.
    fn refine(&mut self, context: &mut Context) {
        let violated = self.blaster.products().violated(context);
        self.blaster.products().add_congruences(context);
        if context.has_pending_work() {
            return;
        }
        let cells = self.blaster.products().cells(&violated);
        if cells > 2 * self.contested {
            self.contested = cells;
            if self.guess(context, context.tuning().bitvectors.credit_per_cell * cells) {
                return context.restart();
            }
        }
        for at in violated {
            if !context.budget().is_stopped() {
                self.blaster.products().build(context, at);
            }
        }
        self.is_stuck = !context.has_pending_work();
        if !self.is_stuck {
            context.restart();
        }
    }
}

impl Theory for BitVectors {
    fn assert(&mut self, _: &mut Context, premises: &[(Term, Fact)]) {
        self.new_premises.extend(premises);
    }

    fn register(&mut self, context: &mut Context, term: Term) {
        let (Op::Equal | Op::BvUlt | Op::Bit(_), &[word, ..]) =
            (context.terms().op(term), context.terms().args(term))
        else {
            if context.terms().sort(term) != BOOL && is_word(context.terms(), term) {
                self.add(context, term);
            }
            return;
        };
        if !is_word(context.terms(), word) {
            return;
        } else if let Op::Bit(n) = context.terms().op(term) {
            let leaf = self.graph.find(word).filter(|&id| self.graph[id].kind == Kind::Leaf);
            let bits = leaf.and_then(|leaf| self.blaster.get(leaf));
            if bits.is_some_and(|bits| context.terms().args(bits).get(n as usize) == Some(&term)) {
                context.lemmas().favour(term);
                if self.blaster.products().is_empty() {
                    let share = context.tuning().bitvectors.bit_activity;
                    context.lemmas().discount(term, share);
                }
                return;
            } else if self.blaster.products().contains(word) {
                return self.blaster.products().register(context, word);
            }
        }
        let atom = self.add(context, term);
        self.atoms.all.push(atom);
        if atoms::is_plain(&context.tuning().bitvectors, &self.graph, atom) {
            context.lemmas().share(term);
        }
        if self.stage == Stage::Bits {
            self.atoms.admit_new(context, &self.graph, &mut self.blaster);
        }
    }

    fn before_scope(&mut self, context: &mut Context) {
        if self.graph.nodes.is_empty() {
            return self.new_premises.clear();
        }
        self.add_premises(context);
        self.settle(context);
        if self.stage == Stage::Bits {
            self.atoms.admit_new(context, &self.graph, &mut self.blaster);
            self.atoms.restore(context, &self.graph, &mut self.blaster);
            while let Some(at) = self.blaster.products().lost.pop() {
                self.blaster.products().build(context, at);
            }
        }
    }

    fn at_root(&mut self, context: &mut Context) {
        let tuning = &context.tuning().bitvectors;
        if self.stage == Stage::Words && self.credit > 0 {
            candidate::spread(context, &mut self.graph);
            let budget = std::mem::take(&mut self.credit);
            self.guess(context, budget);
        } else if self.stage == Stage::Turning {
            self.stage = Stage::Bits;
            let goals = self.all_goals(context);
            self.atoms.polarise(&self.graph, &goals);
            self.atoms.admit_new(context, &self.graph, &mut self.blaster);
        } else if self.stage == Stage::Bits && self.atoms.has_new() {
            self.atoms.admit_new(context, &self.graph, &mut self.blaster);
        } else if self.stage == Stage::Bits
            && let Some(earned) = self.turns.take(context.view().propagations(), tuning.stretch)
        {
            if context.view().propagations() > tuning.long_search * context.terms().count() as u64 {
                self.atoms.complete(context, &self.graph, &mut self.blaster);
            }
            if self
                .graph
                .leaves
                .iter()
                .all(|&leaf| context.terms().args(self.graph[leaf].term).is_empty())
            {
                self.guess(context, earned / tuning.propagations_per_step);
            }
        }
        if std::mem::take(&mut self.has_guess) {
            candidate::prefer(context, &self.graph, self.blaster.products());
        }
    }

    fn reads_by_clauses(&self, terms: &Terms, atom: Term) -> bool {
        matches!(terms.op(atom), Op::Bit(_) | Op::BvUlt | Op::Equal)
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        if self.graph.nodes.is_empty() {
            return Ok(());
        }
        self.is_stuck = false;
        context.spend(self.graph.nodes.len() as u64);
        candidate::read(context, &mut self.graph, &self.blaster, self.stage == Stage::Bits);
        let is_wrong =
            |&atom: &NodeId| self.graph.holds(atom) != context.is_true(self.graph[atom].term);
        let counts = |&atom: &NodeId| context.relevancy().counts(self.graph[atom].term);
        let wrong: Vec<NodeId> =
            self.atoms.all.iter().copied().filter(counts).filter(is_wrong).collect();
        if wrong.is_empty() {
            return Ok(());
        } else if self.stage != Stage::Bits {
            self.stage = Stage::Turning;
            context.restart();
        } else if self.atoms.repair(context, &self.graph, &mut self.blaster, wrong) {
            context.restart();
        } else {
            self.refine(context);
        }
        Ok(())
    }

    fn value(&self, view: View, term: Term) -> Option<RBig> {
        let id = self.graph.find(term).filter(|_| is_word(view.terms, term))?;
        Some(self.graph.values[id].clone().into())
    }

    fn check_model(&mut self, _: &mut Context, _: &mut Model) -> Result<(), String> {
        if self.is_stuck {
            return Err("a product or quotient of bit-vectors is too wide to bit-blast".into());
        }
        Ok(())
    }

    fn report(&self, statistics: &mut Statistics) {
        if !self.atoms.all.is_empty() {
            statistics.add("bit-vector atoms", self.atoms.all.len() as u64);
            // The names of the counters are fields of the JSON report, so they stay as released.
            statistics.add("bit-vector atoms spelled out", self.atoms.tied() as u64);
            statistics.add("wide products spelled out", self.blaster.built_products());
        }
    }
}
