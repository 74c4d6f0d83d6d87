//! Bit-blasts arithmetic by way of polynomials.
//!
//! Words with the same polynomial get the same bits, and an equation loses what its sides have in
//! common. That settles the identities of arithmetic, which are hopeless bit by bit.

use std::sync::Arc;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{TRUE, Terms};
use rustc_hash::FxHashSet;

use super::forms::{Form, FormId, Forms, cost};
use super::graph::Node;
use super::polynomial::Polynomial;
use super::products::division_facts;
use crate::certify::Fact;
use crate::certify::{Equation, Steps};
use crate::scoped::{Saved, ScopedMap};
use crate::tuning::Tuning;

/// If the checker would have more work with a result, its operands count as variables.
const MAX_WORK: u64 = 20_000_000;
/// The checker's work on all the records together has to stay well within its default limit.
const MAX_TOTAL_WORK: u64 = 300_000_000;

#[derive(Default)]
pub(super) struct Ring {
    pub forms: Forms,
    /// The form that each word was first met with.
    by_bits: ScopedMap<Term, FormId>,
    work: Saved<u64>,
}

crate::scoped::by_fields!(Ring: forms, by_bits, work);

pub(super) fn is_polynomial(op: Op) -> bool {
    matches!(op, Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNot | Op::BvShl)
}

impl Ring {
    pub fn new(tuning: &Arc<Tuning>) -> Ring {
        Ring { forms: Forms::new(tuning), ..Ring::default() }
    }

    /// Bit-blasts a term whose operator [`is_polynomial`], given the bits of its arguments.
    pub fn operation(&mut self, steps: &mut Steps, node: &Node, args: &[Equation]) -> Equation {
        let (term, op) = (node.term, steps.terms.op(node.term));
        let operands = self.operands(steps.terms, op, args);
        let (mut written, polynomial) = self.forms.combine(steps.terms, op, &operands);
        let id = self.forms.choose(steps, op, &operands, &polynomial);
        let blasted = self.forms[id].blasted;
        let is_cut = node.is_taken_apart
            && polynomial.summands.len() > self.forms.tuning().max_open_summands;
        let known_as = if is_cut { self.forms.variable(steps.terms, blasted.right) } else { id };
        self.by_bits.get_or_insert_with(blasted.right, || known_as);
        let mut known = self.known(args, &operands);
        known.push(blasted);
        let swapped = steps.terms.args_of(op, blasted.left).is_some_and(|other| {
            matches!(op, Op::BvAdd | Op::BvMul) && other.iter().rev().eq(steps.terms.args(written))
        });
        if swapped {
            written = blasted.left;
        } else if written != blasted.left {
            let opened = self.open(steps.terms, &[&operands[..], &[id]].concat(), Some(written));
            known.push(steps.sum_of((written, blasted.left), &[], opened));
        }
        steps.join((term, blasted.right), &known, Some((term, written)))
    }

    /// Bit-blasts a quotient or a remainder.
    pub fn division(&mut self, steps: &mut Steps, term: Term, args: &[Equation]) -> Equation {
        let op = steps.terms.op(term);
        let operands = self.operands(steps.terms, Op::BvMul, args);
        let inputs = [0, 1].map(|at| self.forms[operands[at]].blasted);
        let blasted = self.forms.products.blast(steps, op, inputs);
        let is_new = |bits| steps.terms.op(bits) == Op::Bits && !self.by_bits.contains_key(&bits);
        if op == Op::BvUrem && is_new(blasted.right) {
            let form = self.remainder(steps, [operands[0], operands[1]], blasted);
            self.by_bits.insert(blasted.right, self.forms.insert(form));
        }
        let mut known = self.known(args, &operands);
        known.push(blasted);
        steps.join((term, blasted.right), &known, Some((term, blasted.left)))
    }

    /// The form `a − b·q` of a remainder.
    fn remainder(&mut self, steps: &mut Steps, operands: [FormId; 2], blasted: Equation) -> Form {
        let inputs = operands.map(|id| self.forms[id].blasted);
        let quotient = self.forms.products.blast(steps, Op::BvUdiv, inputs);
        let ([a, b], sort) = (inputs.map(|input| input.left), steps.terms.sort(blasted.left));
        let (sum, facts) = division_facts(steps, a, b);
        let equality = steps.terms.equal(a, sum);
        let divides = Equation { left: a, right: sum, fact: Some(facts.take(steps, equality)) };
        let multiple = steps.terms.build(Op::BvMul, &[b, quotient.right], sort);
        let form = steps.terms.build(Op::BvSub, &[a, multiple], sort);
        let one = steps.terms.number(1, sort);
        let given = [(one, divides), (one, blasted), (b, quotient)];
        let opened = vec![steps.terms.args(sum)[0], sum, multiple, form];
        let blasted = steps.sum_of((form, blasted.right), &given, opened);
        let quotient = self.forms.variable(steps.terms, quotient.right);
        let [a, b, q] = [operands[0], operands[1], quotient].map(|id| &self.forms[id]);
        let polynomial = a.polynomial.minus(&b.polynomial.times(&q.polynomial));
        let work = a.work + b.work + 3 * (a.polynomial.work() + b.polynomial.work());
        Form { blasted, polynomial, cost: 0, work }
    }

    /// Bit-blasts an equation between words, after cancelling what its sides have in common.
    pub fn equation(&mut self, steps: &mut Steps, atom: Term, args: &[Equation]) -> Equation {
        let Some((operands, sides)) = self.cancel(steps.terms, args) else {
            let blasted = steps.circuit(atom, args);
            return self.factor_out(steps, blasted, args).unwrap_or(blasted);
        };
        let sort = steps.terms.sort(args[0].left);
        let sides = sides.map(|side| self.forms.build(steps, &side, sort));
        let [[a, b], [c, d]] = [operands, sides].map(|ids| ids.map(|id| self.forms[id].blasted));
        let [before, after] = [(a, b), (c, d)].map(|(x, y)| steps.terms.equal(x.left, y.left));
        let known = self.known(args, &operands);
        let mut clauses: Vec<Fact> = known.iter().filter_map(|equation| equation.fact).collect();
        clauses.push(steps.merges(before, &[atom], &known, None));
        clauses.push(steps.merges(atom, &[before], &known, None));
        let one = steps.terms.number(1, sort);
        for ([a, b], [c, d]) in [([a, b], [c, d]), ([c, d], [a, b])] {
            let opened = self.open(steps.terms, &[operands, sides].concat(), None);
            let supposed = Equation { left: a.left, right: b.left, fact: None };
            clauses.push(steps.polynomial((c.left, d.left), &[(one, supposed)], opened));
        }
        let mut result = after;
        if after.atom() != TRUE {
            let blasted = steps.circuit(after, &[c, d]);
            clauses.extend(steps.implications(blasted));
            result = blasted.right;
        }
        steps.equivalent(atom, result, &clauses)
    }

    /// Makes the circuit of `p = q` a disjunct of that of `x·p = x·q`. It adds no case, but the
    /// search may then prove the equation without a look at `x`.
    fn factor_out(
        &mut self,
        steps: &mut Steps,
        blasted: Equation,
        args: &[Equation],
    ) -> Option<Equation> {
        let form = |arg: &Equation| self.by_bits.get(&arg.right).copied();
        let operands = [form(&args[0])?, form(&args[1])?];
        let [a, b] = operands.map(|id| &self.forms[id].polynomial);
        if blasted.right.atom() == TRUE || a.degree().min(b.degree()) < 2 {
            return None;
        }
        let is_word = |factor: &&Term| steps.terms.op(**factor) != Op::BvShl;
        let mut factors = a.summands[0].0.iter().filter(is_word);
        let (factor, sides) = factors
            .find_map(|&factor| Some((factor, [a.divided_by(factor)?, b.divided_by(factor)?])))?;
        // A new multiplier would cost more than it saves.
        if sides.iter().any(|side| cost(steps.terms, side) >= side.ring.width as usize / 2) {
            return None;
        }
        let sort = steps.terms.sort(factor);
        let sides = sides.map(|side| self.forms.build(steps, &side, sort));
        let [[a, b], [p, q]] = [operands, sides].map(|ids| ids.map(|id| self.forms[id].blasted));
        let [whole, reduced] = [(a, b), (p, q)].map(|(x, y)| steps.terms.equal(x.left, y.left));
        let reduced = Some(reduced).filter(|reduced| reduced.atom() != TRUE)?;
        let circuit = steps.circuit(reduced, &[p, q]);
        let either = steps.terms.or(&[circuit.right, blasted.right]);
        let conjuncts = steps.terms.args_of(Op::And, !either)?.to_vec();
        if conjuncts.len() != 2 || !conjuncts.contains(&!circuit.right) {
            return None;
        }
        let known = self.known(args, &operands);
        let mut clauses: Vec<Fact> = known.iter().filter_map(|equation| equation.fact).collect();
        clauses.push(steps.merges(blasted.left, &[whole], &known, None));
        let opened = self.open(steps.terms, &[operands, sides].concat(), None);
        let supposed = Equation { left: p.left, right: q.left, fact: None };
        clauses.push(steps.polynomial((a.left, b.left), &[(factor, supposed)], opened));
        clauses.extend(steps.implications(circuit).into_iter().chain(steps.implications(blasted)));
        clauses.extend(conjuncts.iter().map(|&conjunct| steps.proof.conjunct(!either, conjunct)));
        clauses.push(steps.proof.conjunction(!either, &conjuncts));
        Some(steps.equivalent(blasted.left, either, &clauses))
    }

    /// The forms of an equation's sides, and simpler sides with the same difference.
    fn cancel(
        &mut self,
        terms: &Terms,
        args: &[Equation],
    ) -> Option<([FormId; 2], [Polynomial; 2])> {
        let has_form = |arg: &Equation| self.by_bits.contains_key(&arg.right);
        if args[0].right == args[1].right || !args.iter().any(has_form) {
            return None;
        }
        let ids = <[FormId; 2]>::try_from(self.operands(terms, Op::BvSub, args)).ok()?;
        let [a, b] = ids.map(|id| &self.forms[id]);
        let difference = a.polynomial.minus(&b.polynomial);
        let length = a.polynomial.summands.len() + b.polynomial.summands.len();
        let cancels = difference.summands.len() < length && a.work + b.work > 0;
        let sides = cancels.then(|| difference.sides())?;
        let allowed = (a.cost + b.cost).min(2 * difference.ring.width as usize);
        (cost(terms, &sides[0]) + cost(terms, &sides[1]) <= allowed).then_some((ids, sides))
    }

    fn known(&self, args: &[Equation], operands: &[FormId]) -> Vec<Equation> {
        args.iter().copied().chain(operands.iter().map(|&id| self.forms[id].blasted)).collect()
    }

    /// The forms of the arguments, or else their bits as variables, if the result would be too large.
    fn operands(&mut self, terms: &Terms, op: Op, args: &[Equation]) -> Vec<FormId> {
        let mut form = |arg: &Equation| {
            *self.by_bits.get_or_insert_with(arg.right, || self.forms.variable(terms, arg.right))
        };
        let mut operands: Vec<FormId> = args.iter().map(&mut form).collect();
        if op == Op::BvShl {
            operands[1] = self.forms.variable(terms, args[1].right);
        }
        let forms = || operands.iter().map(|&id| &self.forms[id]);
        let lengths = forms().map(|form| form.polynomial.summands.len());
        let summands: usize = if op == Op::BvMul { lengths.product() } else { lengths.sum() };
        let affordable = if *self.work < MAX_TOTAL_WORK { MAX_WORK } else { 0 };
        let tuning = self.forms.tuning();
        if summands > tuning.max_summands
            || forms().map(|form| form.polynomial.degree()).sum::<usize>() > tuning.max_degree
            || forms().map(|form| form.work).sum::<u64>() > affordable
            || !tuning.polynomials.allows()
        {
            return args.iter().map(|arg| self.forms.variable(terms, arg.right)).collect();
        }
        operands
    }

    /// What a record has to open to get the polynomials of these forms, and of a term made of them.
    fn open(&mut self, terms: &Terms, forms: &[FormId], term: Option<Term>) -> Vec<Term> {
        let forms = || forms.iter().map(|&id| &self.forms[id]);
        let work: u64 = forms().map(|form| form.work + form.polynomial.work()).sum();
        let mut pending: Vec<Term> = forms().map(|form| form.blasted.left).chain(term).collect();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if is_polynomial(terms.op(term)) && seen.insert(term) {
                found.push(term);
                pending.extend(terms.args(term));
            }
        }
        *self.work += work;
        found
    }
}
