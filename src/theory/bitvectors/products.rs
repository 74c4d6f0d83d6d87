//! Multipliers and dividers, whose size is quadratic in the width.
//!
//! A large one starts as a word of free bits. It gets its circuit only once the search has an
//! assignment that it would violate, and cheaper lemmas have not helped.

use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::UBig;
use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};
use rustc_hash::FxHashMap;

use crate::certify::Fact;
use crate::certify::Gates;
use crate::certify::{Equation, Steps};
use crate::engine::Context;
use crate::numbers::words;
use crate::scoped::{Journal, Saved, Scoped, ScopedMap, ScopedSet, ScopedVec};
use crate::tuning::Tuning;

/// No circuit of more than this many is built: it would take gigabytes.
const MAX_CELLS: u64 = 1_200_000;

#[derive(Clone)]
struct Product {
    op: Op,
    operands: [Equation; 2],
    /// The term and its own bits.
    result: Equation,
    /// About how many full adders the circuit has.
    cells: u64,
    /// Whether the search has one of its bits.
    is_used: bool,
    /// The bits of the circuit, each until it is tied to that of the result, and why they agree.
    circuit: Option<(Vec<Option<Term>>, Conjunction)>,
}

#[derive(Default)]
pub(super) struct Products {
    pub tuning: Arc<Tuning>,
    lazy: ScopedVec<Product>,
    positions: ScopedMap<Term, usize>,
    blasted: ScopedMap<Term, Equation>,
    congruences: ScopedSet<(usize, usize)>,
    congruence_rounds: Saved<u32>,
    /// How many of the lazy ones have got their circuit.
    pub built: u64,
    /// Those of outer scopes that have changed, as they were.
    journal: Journal<(usize, Product)>,
    /// Those that have lost their circuit with a scope.
    pub lost: Vec<usize>,
}

impl Scoped for Products {
    fn open_scope(&mut self) {
        self.journal.open();
        self.scoped().into_iter().for_each(Scoped::open_scope);
    }

    fn close_scope(&mut self) {
        for (at, old) in self.journal.close() {
            self.lost.extend(self.lazy[at].circuit.is_some().then_some(at));
            self.lazy[at] = old;
        }
        self.scoped().into_iter().for_each(Scoped::close_scope);
        self.lost.retain(|&at| self.lazy.get(at).is_some_and(|product| product.is_used));
    }
}

/// A conjunction that is proved.
#[derive(Clone, Copy)]
pub(super) struct Conjunction(Term, Fact);

impl Conjunction {
    pub fn take(self, steps: &mut Steps, conjunct: Term) -> Fact {
        steps.conjunct(self.0, self.1, conjunct)
    }
}

/// How many of the bits are not constantly zero.
pub(super) fn significant(bits: &[Term]) -> u64 {
    bits.iter().filter(|&&bit| bit != FALSE).count() as u64
}

/// The term `b·q + r`, and what the `division` rule says of it and of `q` and `r`.
pub(super) fn division_facts(steps: &mut Steps, a: Term, b: Term) -> (Term, Conjunction) {
    let (sort, terms) = (steps.terms.sort(a), &mut *steps.terms);
    let [quotient, remainder] = [Op::BvUdiv, Op::BvUrem].map(|op| terms.build(op, &[a, b], sort));
    let product = terms.build(Op::BvMul, &[b, quotient], sort);
    let sum = terms.build(Op::BvAdd, &[product, remainder], sort);
    let mut facts = vec![terms.equal(a, sum)];
    for result in [quotient, remainder] {
        facts.extend(
            bounds(terms, result).iter().map(|clause| terms.or(clause)).collect::<Vec<_>>(),
        );
    }
    let all = terms.and(&facts);
    (sum, Conjunction(all, steps.proof.record(Rule::Division(a, b), &[all])))
}

/// The clauses by which the `division` rule bounds a quotient or a remainder.
fn bounds(terms: &mut Terms, result: Term) -> Vec<Vec<Term>> {
    let (a, b) = (terms.args(result)[0], terms.args(result)[1]);
    let zero = terms.number(0, terms.sort(b));
    let (by_zero, grows) = (terms.equal(b, zero), terms.build(Op::BvUlt, &[a, result], BOOL));
    match terms.op(result) {
        Op::BvUdiv => vec![vec![by_zero, !grows]],
        _ => vec![vec![!grows], vec![by_zero, terms.build(Op::BvUlt, &[result, b], BOOL)]],
    }
}

fn read(terms: &Terms, bits: Term, holds: impl Fn(Term) -> bool) -> UBig {
    let from_gates = || words::from_bits(terms.args(bits).iter().map(|&bit| holds(bit)));
    words::constant(terms, bits).unwrap_or_else(from_gates)
}

impl Products {
    pub fn new(tuning: &Arc<Tuning>) -> Products {
        Products { tuning: tuning.clone(), ..Products::default() }
    }

    fn scoped(&mut self) -> [&mut dyn Scoped; 5] {
        [
            &mut self.lazy,
            &mut self.positions,
            &mut self.blasted,
            &mut self.congruences,
            &mut self.congruence_rounds,
        ]
    }

    fn save(&mut self, at: usize) {
        if at < self.lazy.outer_len() {
            self.journal.note((at, self.lazy[at].clone()));
        }
    }

    /// The bits of the operator on the left sides of the equations.
    pub fn blast(&mut self, steps: &mut Steps, op: Op, operands: [Equation; 2]) -> Equation {
        let sort = steps.terms.sort(operands[0].left);
        let term = steps.terms.build(op, &operands.map(|operand| operand.left), sort);
        if let Some(&blasted) = self.blasted.get(&term) {
            return blasted;
        }
        let [a, b] = operands.map(|operand| Gates(steps.terms).bits(operand.right));
        let is_constant = |bits: &[Term]| bits.iter().all(|bit| bit.atom() == TRUE);
        let (width, length) =
            (a.len() as u64, b.iter().rposition(|&bit| bit != FALSE).unwrap_or(0));
        let cells = match op {
            Op::BvMul => (significant(&a) * significant(&b)).min(width * width / 2),
            _ if is_constant(&b) && (is_constant(&a) || significant(&b) <= 1) => 0,
            _ => width * (length as u64 + 1).min(width.div_ceil(2)),
        };
        let tuning = &self.tuning.bitvectors;
        let is_lazy =
            cells > MAX_CELLS || (cells > tuning.max_eager && tuning.lazy_products.allows());
        let result = if !is_lazy {
            steps.circuit(term, &operands)
        } else {
            let result = steps.own_bits(term);
            self.positions.insert(term, self.lazy.len());
            self.lazy.push(Product { op, operands, result, cells, is_used: false, circuit: None });
            result
        };
        self.blasted.insert(term, result);
        result
    }

    pub fn is_empty(&self) -> bool {
        self.lazy.is_empty()
    }

    pub fn contains(&self, word: Term) -> bool {
        self.positions.contains_key(&word)
    }

    /// Notes that the search has a bit of this lazy word, and gives it those of the operands.
    pub fn register(&mut self, context: &mut Context, word: Term) {
        let at = self.positions[&word];
        if self.lazy[at].is_used {
            return;
        }
        self.save(at);
        let product = &mut self.lazy[at];
        product.is_used = true;
        for operand in product.operands {
            Gates(context.terms_mut())
                .bits(operand.right)
                .into_iter()
                .for_each(|bit| context.want(bit));
        }
        if product.op == Op::BvMul {
            return;
        }
        let [a, b] = product.operands;
        let (_, facts) = division_facts(&mut context.steps(), a.left, b.left);
        for clause in bounds(context.terms_mut(), word) {
            let steps = &mut context.steps();
            let disjunction = steps.terms.or(&clause);
            let mut reasons = vec![facts.take(steps, disjunction)];
            if let Some(conjuncts) = steps.terms.args_of(Op::And, !disjunction) {
                reasons.push(steps.proof.conjunction(!disjunction, conjuncts));
            }
            add_blasted(context, &clause, &[a, b, product.result], reasons);
        }
    }

    /// The value that a lazy word should have, given the truth of the gates.
    pub fn value(&self, terms: &Terms, word: Term, holds: impl Fn(Term) -> bool) -> UBig {
        let Product { op, operands, .. } = self.lazy[self.positions[&word]];
        let [a, b] = operands.map(|operand| read(terms, operand.right, &holds));
        words::evaluate(op, &a, &b, words::width(terms, word))
    }

    /// The lazy words that have a wrong bit in the present, complete assignment.
    pub fn violated(&self, context: &Context) -> Vec<usize> {
        let is_violated = |product: &Product| {
            let value =
                self.value(context.terms(), product.result.left, |bit| context.is_true(bit));
            let bits = context.terms().args(product.result.right).iter().enumerate();
            bits.into_iter().any(|(n, &bit)| context.value(bit) == Some(!value.bit(n)))
        };
        (0..self.lazy.len())
            .filter(|&at| self.lazy[at].is_used && is_violated(&self.lazy[at]))
            .collect()
    }

    /// About how many full adders [`Products::build`] would add for these.
    pub fn cells(&self, violated: &[usize]) -> u64 {
        let unbuilt = violated.iter().map(|&at| &self.lazy[at]).filter(|p| p.circuit.is_none());
        unbuilt.map(|product| product.cells.min(MAX_CELLS)).sum()
    }

    /// Says that equal operands give equal results, where the assignment denies it.
    pub fn add_congruences(&mut self, context: &mut Context) {
        if *self.congruence_rounds == self.tuning.bitvectors.congruence_rounds {
            return;
        }
        *self.congruence_rounds += 1;
        let mut first_with = FxHashMap::default();
        for (at, product) in self.lazy.iter().enumerate().filter(|(_, product)| product.is_used) {
            let value =
                |word: Equation| read(context.terms(), word.right, |bit| context.is_true(bit));
            let mut operands = product.operands;
            if product.op == Op::BvMul {
                operands.sort_by_key(|&operand| value(operand));
            }
            let key = (product.op, context.terms().sort(product.result.left), operands.map(value));
            let (first, [a, b]) = *first_with.entry(key).or_insert((at, operands));
            let (result, [c, d]) = (self.lazy[first].result, operands);
            if value(result) == value(product.result) || !self.congruences.insert((first, at)) {
                continue;
            }
            let steps = &mut context.steps();
            let [goal, left, right] = [(result, product.result), (a, c), (b, d)]
                .map(|(x, y)| steps.terms.equal(x.right, y.right));
            let known = [a, b, c, d, result, product.result];
            let mut reasons: Vec<Fact> =
                known.iter().filter_map(|equation| equation.fact).collect();
            let congruent = Some((result.left, product.result.left));
            reasons.push(steps.merges(goal, &[left, right], &known, congruent));
            add_blasted(context, &[goal, !left, !right], &[], reasons);
        }
    }

    /// Ties the bits that the search has of a lazy word to its circuit, unless that is too large.
    pub fn build(&mut self, context: &mut Context, at: usize) {
        self.save(at);
        let product = &mut self.lazy[at];
        if product.cells > MAX_CELLS {
            return;
        }
        let own = product.result;
        let (outputs, agreement) = product.circuit.get_or_insert_with(|| {
            self.built += 1;
            let steps = &mut context.steps();
            let circuit = steps.circuit(own.left, &product.operands);
            let same = steps.join((own.right, circuit.right), &[own, circuit], None);
            let equality = steps.terms.equal(same.left, same.right);
            let bitwise = steps.circuit(equality, &[]);
            let holds = steps.transfer(bitwise, same.fact.expect("a circuit is not its own bits"));
            let outputs = Gates(steps.terms).bits(circuit.right).into_iter().map(Some).collect();
            (outputs, Conjunction(bitwise.right, holds))
        });
        for (n, output) in outputs.iter_mut().enumerate() {
            let left = context.terms().args(own.right)[n];
            if let Some(right) = output.take_if(|_| context.agenda().is_wanted(left)) {
                let steps = &mut context.steps();
                let equality = steps.terms.equal(left, right);
                let fact = Some(agreement.take(steps, equality));
                super::tie(context, Equation { left, right, fact });
            }
        }
    }
}

/// Adds a clause about words, which follows from the reasons, with circuits in place of its atoms.
fn add_blasted(context: &mut Context, clause: &[Term], words: &[Equation], mut reasons: Vec<Fact>) {
    let (steps, mut blasted) = (&mut context.steps(), Vec::new());
    for &literal in clause.iter().filter(|&&literal| literal != FALSE) {
        let circuit = steps.circuit(literal.atom(), words);
        reasons.extend(steps.implications(circuit));
        blasted.push(circuit.right.negated_if(literal.is_negated()));
    }
    if !blasted.iter().any(|&literal| literal == TRUE || blasted.contains(&!literal)) {
        let fact = steps.propagate(&blasted, &reasons);
        context.add(fact);
    }
}
