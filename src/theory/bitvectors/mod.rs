//! Bit-vectors: on whole words for as long as that works, and then bit by bit.
//!
//! The search first runs on the atoms alone, guided by a model that a local search has guessed. If
//! it ends in an assignment that the words do not bear out, each atom is tied to its circuit. Two
//! things wait longer: equations between words that nothing else looks into are left to the
//! congruence closure, and large multipliers and dividers to [`products`].
//!
//! An assignment stands if every atom has the truth value that evaluating its words gives it.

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
mod spelling;
mod steps;
mod words;

use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashMap;

use super::Theory;
use crate::certify::Fact;
use crate::engine::Core;
use crate::model::Model;
use graph::{Graph, Kind, NodeId};
use guess::Guesser;
use spelling::Spelling;
use steps::{Equation, Steps};

/// Narrower words have so few values that equations between them are spelled out at once.
const MIN_DEFERRED_WIDTH: u32 = 6;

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
    atoms: Vec<NodeId>,
    /// By leaf, the equations that wait for it to get bits.
    deferred: FxHashMap<NodeId, Vec<NodeId>>,
    is_tied: Vec<bool>,
    /// How many nodes of the graph have been seen to, and what local search they have earned.
    settled: usize,
    credit: u64,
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
        self.is_tied.resize(self.settled, false);
    }

    /// The sides of an equation between wide leaves or constants.
    fn plain_sides(&self, atom: NodeId) -> Option<[NodeId; 2]> {
        let (Kind::Operator(Op::Equal), &[a, b]) =
            (self.graph[atom].kind, &self.graph[atom].args[..])
        else {
            return None;
        };
        let sides = [a, b].map(|side| self.graph.resolve(side));
        let is_plain = |&side: &NodeId| self.graph[side].args.is_empty();
        (self.graph[a].width >= MIN_DEFERRED_WIDTH && sides.iter().all(is_plain)).then_some(sides)
    }

    /// Ties the atom to its circuit, unless it can wait.
    fn admit(&mut self, core: &mut Core, atom: NodeId) {
        let has_bits = |&side: &NodeId| {
            self.graph[side].kind == Kind::Leaf && self.spelling.get(side).is_some()
        };
        match self.plain_sides(atom) {
            Some(sides) if !sides.iter().any(has_bits) => {
                sides.iter().for_each(|&side| self.deferred.entry(side).or_default().push(atom));
            }
            _ => self.blast(core, atom),
        }
    }

    /// Ties the atom to its circuit, and the equations that waited for its leaves.
    fn blast(&mut self, core: &mut Core, atom: NodeId) {
        let mut pending = vec![atom];
        while let Some(atom) = pending.pop().filter(|_| core.monitor.stopped().is_none()) {
            if !std::mem::replace(&mut self.is_tied[atom], true) {
                let spelled = self.spelling.spell(&mut steps(core), &self.graph, atom);
                tie(core, spelled);
                let waiting =
                    self.spelling.new_leaves.drain(..).filter_map(|l| self.deferred.remove(&l));
                pending.extend(waiting.flatten());
            }
        }
    }

    /// Looks for values that satisfy the premises and the assumptions.
    fn guess(&mut self, core: &mut Core, budget: u64) -> bool {
        self.add_premises(core);
        let assumed = core.assumptions.iter().map(|&term| self.graph.add(&core.terms, term));
        let goals: Vec<NodeId> = self.goals.iter().copied().chain(assumed).collect();
        self.settle(core);
        let before = self.guesser.spent;
        self.has_guess = self.guesser.search(&mut self.graph, &goals, budget);
        core.effort += self.guesser.spent - before;
        self.has_guess
    }

    /// Rules out an assignment in which some multiplier or divider is wrong.
    fn refine(&mut self, core: &mut Core) {
        let violated = self.spelling.forms.products.violated(core);
        self.spelling.forms.products.add_congruences(core);
        if core.has_news() {
            return;
        }
        let cells = self.spelling.forms.products.cells(&violated);
        if cells > 2 * self.contested {
            self.contested = cells;
            if self.guess(core, candidate::CREDIT_PER_CELL * cells) {
                return core.restart();
            }
        }
        for at in violated {
            if core.monitor.stopped().is_none() {
                self.spelling.forms.products.build(core, at);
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
                return;
            } else if self.spelling.forms.products.contains(word) {
                return self.spelling.forms.products.register(core, word);
            }
        }
        let atom = self.add(core, term);
        self.atoms.push(atom);
        if self.plain_sides(atom).is_some() {
            core.share(term);
        }
        if self.stage == Stage::Bits {
            self.admit(core, atom);
        }
    }

    fn at_root(&mut self, core: &mut Core) {
        if self.stage == Stage::Words && self.credit > 0 {
            candidate::spread(core, &mut self.graph);
            let budget = std::mem::take(&mut self.credit);
            self.guess(core, budget);
        } else if self.stage == Stage::Turning {
            self.stage = Stage::Bits;
            for at in 0..self.atoms.len() {
                self.admit(core, self.atoms[at]);
            }
        }
        if std::mem::take(&mut self.has_guess) {
            candidate::prefer(core, &self.graph, &self.spelling.forms.products);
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
        let wrong: Vec<NodeId> = self.atoms.iter().copied().filter(is_wrong).collect();
        if wrong.is_empty() {
            return Ok(());
        } else if self.stage != Stage::Bits {
            self.stage = Stage::Turning;
            core.restart();
        } else if wrong.iter().any(|&atom| !self.is_tied[atom]) {
            wrong.into_iter().for_each(|atom| self.blast(core, atom));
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
        if self.atoms.is_empty() {
            return Vec::new();
        }
        vec![
            ("bit-vector atoms", self.atoms.len() as u64),
            (
                "bit-vector atoms spelled out",
                self.is_tied.iter().filter(|&&tied| tied).count() as u64,
            ),
            ("wide products spelled out", self.spelling.forms.products.built),
            ("local search steps", self.guesser.spent),
        ]
    }
}
