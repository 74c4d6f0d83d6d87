//! Bit-vectors: on whole words for as long as that works, and then bit by bit.
//!
//! The search first runs on the atoms alone, guided by a model that a local search has guessed. If
//! it ends in an assignment that the words do not bear out, the [`atoms`] are tied to their
//! circuits. Large multipliers and dividers wait longer still, in [`products`].
//!
//! An assignment stands if every atom has the truth value that evaluating its words gives it.

mod atoms;
mod candidate;
mod definitions;
mod forms;
mod gates;
mod graph;
mod guess;
mod inverse;
mod pins;
mod polynomial;
mod products;
mod ring;
mod spelling;
mod steps;
mod words;

use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};

use super::Theory;
use crate::certify::Fact;
use crate::engine::Core;
use crate::model::Model;
use atoms::Atoms;
use graph::{Graph, Kind, NodeId};
use guess::Guesser;
use spelling::Spelling;
use steps::{Equation, Steps};

/// What a conflict counts for the bit of a leaf, as against a gate. Deciding such bits first lists
/// the values of words, which pays only where there are wide products.
const BIT_ACTIVITY: f32 = 0.25;
/// A search counts as long once it has made so many propagations for each term.
const LONG_SEARCH: u64 = 300;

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
    spelling: Spelling,
    guesser: Guesser,
    /// The premises that the graph does not have yet, and the nodes of the others.
    new_premises: Vec<(Term, Fact)>,
    goals: Vec<NodeId>,
    atoms: Atoms,
    /// How many nodes of the graph have been seen to, and what local search they have earned.
    settled: usize,
    credit: u64,
    /// The propagations of the search that have been credited.
    propagations: u64,
    /// Whether the search should try the values of the graph when it is back at its root.
    has_guess: bool,
    /// The size of the largest circuits that a local search has tried to avoid.
    contested: u64,
    is_stuck: bool,
}

fn width(terms: &Terms, word: Term) -> u32 {
    terms.sorts.width(terms.sort(word)).expect("the term is a word")
}

fn is_word(terms: &Terms, term: Term) -> bool {
    terms.sorts.width(terms.sort(term)).is_some()
}

fn steps(core: &mut Core) -> Steps<'_> {
    Steps { terms: &mut core.terms, proof: &mut core.proof }
}

/// Gives the search the clauses of an equation between formulas.
fn tie(core: &mut Core, equation: Equation) {
    steps(core).implications(equation).into_iter().for_each(|fact| core.add(fact));
}

impl BitVectors {
    /// Adds the term to the graph, after the premises, which may define its leaves.
    fn add(&mut self, core: &mut Core, term: Term) -> NodeId {
        self.add_premises(core);
        let id = self.graph.add(&core.terms, term);
        self.settle(core);
        id
    }

    fn add_premises(&mut self, core: &mut Core) {
        let premises = std::mem::take(&mut self.new_premises);
        if premises.is_empty() {
            return;
        }
        let (steps, first) = (&mut steps(core), self.graph.nodes.len());
        let constraints = definitions::find(steps, &mut self.graph, &premises);
        self.goals.extend(premises.iter().map(|premise| self.graph.add(steps.terms, premise.0)));
        pins::find(steps, &mut self.graph, &mut self.spelling, first, &constraints);
    }

    /// Hands the new leaves to the theories that they belong to.
    fn settle(&mut self, core: &mut Core) {
        for node in &self.graph.nodes[self.settled..] {
            match node.kind {
                // The model takes the truth of a formula from the search, which has to know.
                Kind::Defined if core.terms.sort(node.term) == BOOL => {
                    tie(core, self.graph.definitions[&node.term]);
                }
                Kind::Leaf | Kind::Defined => core.want(node.term),
                Kind::Operator(_) => self.credit += candidate::credit(&self.graph, node),
                Kind::Constant | Kind::Not => {}
            }
        }
        self.settled = self.graph.nodes.len();
    }

    /// The premises and the assumptions.
    fn all_goals(&mut self, core: &mut Core) -> Vec<NodeId> {
        self.add_premises(core);
        let assumed = core.assumptions.iter().map(|&term| self.graph.add(&core.terms, term));
        let goals = self.goals.iter().copied().chain(assumed).collect();
        self.settle(core);
        goals
    }

    /// Looks for values that satisfy the premises and the assumptions.
    fn guess(&mut self, core: &mut Core, budget: u64) -> bool {
        let (goals, before) = (self.all_goals(core), self.guesser.spent);
        self.has_guess = self.guesser.search(&mut self.graph, &goals, budget);
        core.effort += self.guesser.spent - before;
        self.has_guess
    }

    /// Rules out an assignment in which some multiplier or divider is wrong.
    fn refine(&mut self, core: &mut Core) {
        let violated = self.spelling.ring.forms.products.violated(core);
        self.spelling.ring.forms.products.add_congruences(core);
        if core.has_news() {
            return;
        }
        let cells = self.spelling.ring.forms.products.cells(&violated);
        if cells > 2 * self.contested {
            self.contested = cells;
            if self.guess(core, candidate::CREDIT_PER_CELL * cells) {
                return core.restart();
            }
        }
        for at in violated {
            if core.monitor.stopped().is_none() {
                self.spelling.ring.forms.products.build(core, at);
            }
        }
        self.is_stuck = !core.has_news();
        if !self.is_stuck {
            core.restart();
        }
    }
}

impl Theory for BitVectors {
    fn prepare(&mut self, _: &mut Core, permanent: &[(Term, Fact)]) {
        self.new_premises.extend(permanent);
    }

    fn register(&mut self, core: &mut Core, term: Term) {
        let (Op::Equal | Op::BvUlt | Op::Bit(_), &[word, ..]) =
            (core.terms.op(term), core.terms.args(term))
        else {
            if core.terms.sort(term) != BOOL && is_word(&core.terms, term) {
                self.add(core, term);
            }
            return;
        };
        if !is_word(&core.terms, word) {
            return;
        } else if let Op::Bit(n) = core.terms.op(term) {
            let leaf = self.graph.find(word).filter(|&id| self.graph[id].kind == Kind::Leaf);
            let bits = leaf.and_then(|leaf| self.spelling.get(leaf));
            if bits.is_some_and(|bits| core.terms.args(bits).get(n as usize) == Some(&term)) {
                if self.spelling.ring.forms.products.is_empty() {
                    core.sat.discount(term, BIT_ACTIVITY);
                }
                return;
            } else if self.spelling.ring.forms.products.contains(word) {
                return self.spelling.ring.forms.products.register(core, word);
            }
        }
        let atom = self.add(core, term);
        self.atoms.all.push(atom);
        if atoms::is_plain(&self.graph, atom) {
            core.share(term);
        }
        if self.stage == Stage::Bits {
            self.atoms.admit(core, &self.graph, &mut self.spelling, atom);
        }
    }

    fn at_root(&mut self, core: &mut Core) {
        if self.stage == Stage::Words && self.credit > 0 {
            candidate::spread(core, &mut self.graph);
            let budget = std::mem::take(&mut self.credit);
            self.guess(core, budget);
        } else if self.stage == Stage::Turning {
            self.stage = Stage::Bits;
            let goals = self.all_goals(core);
            self.atoms.polarise(&self.graph, &goals);
            for at in 0..self.atoms.all.len() {
                self.atoms.admit(core, &self.graph, &mut self.spelling, self.atoms.all[at]);
            }
        } else if self.stage == Stage::Bits
            && core.sat.propagations > self.propagations + candidate::STRETCH
        {
            let earned = core.sat.propagations - self.propagations;
            self.propagations = core.sat.propagations;
            if self.propagations > LONG_SEARCH * core.terms.count() as u64 {
                self.atoms.complete(core, &self.graph, &mut self.spelling);
            }
            if self
                .graph
                .leaves
                .iter()
                .all(|&leaf| core.terms.args(self.graph[leaf].term).is_empty())
            {
                self.guess(core, earned / candidate::PROPAGATIONS_PER_STEP);
            }
        }
        if std::mem::take(&mut self.has_guess) {
            candidate::prefer(core, &self.graph, &self.spelling.ring.forms.products);
        }
    }

    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        if self.graph.nodes.is_empty() {
            return Ok(());
        }
        self.is_stuck = false;
        core.effort += self.graph.nodes.len() as u64;
        candidate::read(core, &mut self.graph, &self.spelling, self.stage == Stage::Bits);
        let is_wrong =
            |&atom: &NodeId| self.graph.holds(atom) != core.sat.is_true(self.graph[atom].term);
        let wrong: Vec<NodeId> = self.atoms.all.iter().copied().filter(is_wrong).collect();
        if wrong.is_empty() {
            return Ok(());
        } else if self.stage != Stage::Bits {
            self.stage = Stage::Turning;
            core.restart();
        } else if self.atoms.repair(core, &self.graph, &mut self.spelling, wrong) {
            core.restart();
        } else {
            self.refine(core);
        }
        Ok(())
    }

    fn value(&mut self, core: &Core, term: Term) -> Option<RBig> {
        let id = self.graph.find(term).filter(|_| is_word(&core.terms, term))?;
        Some(self.graph.values[id].clone().into())
    }

    fn check_model(&mut self, _: &mut Core, _: &mut Model) -> Result<(), String> {
        if self.is_stuck {
            return Err("a product or quotient of bit-vectors is too wide to spell out".into());
        }
        Ok(())
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        if self.atoms.all.is_empty() {
            return Vec::new();
        }
        vec![
            ("bit-vector atoms", self.atoms.all.len() as u64),
            ("bit-vector atoms spelled out", self.atoms.tied() as u64),
            ("wide products spelled out", self.spelling.ring.forms.products.built),
            ("local search steps", self.guesser.spent),
        ]
    }
}
