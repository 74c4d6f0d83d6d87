//! Sweeping (Kuehlmann, Paruthi, Krohm and Ganai) on whole words: a sum or a bitwise function becomes
//! an earlier term that is the same function of the same operands. Congruence then sees that
//! `f(a + (b + c))` is `f((c + a) + b)` with no bit-blasting.
//!
//! Each term is evaluated at one random point, which finds its candidate. The two are then compared
//! exactly, as linear sums or by truth table.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::UBig;
use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;

use super::provers;
use super::words::MAX_WIDTH;
use crate::certify::{Equation, Prover, Steps};
use crate::numbers::Random;
use crate::numbers::words::{self, constant, width};
use crate::scoped::ScopedMap;
use crate::tuning::Simplify;

/// The columns of a truth table.
const COLUMNS: [u16; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
/// Narrower words would often agree by chance, so they are evaluated as if they had 64 bits.
const MIN_EXACT_WIDTH: u32 = 32;

#[derive(Default)]
pub(super) struct Sweeper {
    values: ScopedMap<Term, u64>,
    /// The first term that had each value.
    firsts: ScopedMap<(Sort, u64), Term>,
}

crate::scoped::by_fields!(Sweeper: values, firsts);

impl Sweeper {
    /// Equates a term in normal form with an earlier one, or else remembers it.
    pub fn merge(&mut self, steps: &mut Steps, tuning: &Simplify, term: Term) -> Option<Equation> {
        let (terms, op) = (&*steps.terms, steps.terms.op(term));
        if !is_bitwise(op) && !is_linear(terms, term) {
            return None;
        }
        let args = terms.args(term);
        let [a, b] = [args[0], args[args.len() - 1]].map(|arg| self.value(terms, arg));
        let first = self.remember(terms, term, evaluate(op, a, b));
        if first == term || !tuning.sweep.allows() {
            return None;
        }
        let (prover, cited) = match common_sum(terms, [term, first], tuning.max_sums) {
            Some(opened) => (provers::by_sums as Prover, opened),
            None => (
                provers::by_truth_table as Prover,
                common_function(terms, [term, first], tuning.max_gates)?,
            ),
        };
        let fact = steps.proof.defer(prover, &[&[term, first], &cited[..]].concat(), &[]);
        Some(Equation { left: term, right: first, fact: Some(fact) })
    }

    fn value(&mut self, terms: &Terms, word: Term) -> u64 {
        self.values.get(&word).copied().unwrap_or_else(|| {
            let value = constant(terms, word).map_or_else(
                || Random(word.index() as u64).next(),
                |value| sign_extended(value, width(terms, word)),
            );
            self.remember(terms, word, value);
            value
        })
    }

    /// Returns the first term that had the value.
    fn remember(&mut self, terms: &Terms, word: Term, value: u64) -> Term {
        let unused = match width(terms, word) {
            width @ MIN_EXACT_WIDTH..u64::BITS => u64::BITS - width,
            _ => 0,
        };
        self.values.insert(word, value);
        *self.firsts.get_or_insert_with((terms.sort(word), value << unused), || word)
    }
}

fn is_bitwise(op: Op) -> bool {
    matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvNot)
}

fn is_linear(terms: &Terms, word: Term) -> bool {
    match terms.op(word) {
        Op::BvMul => terms.args(word).iter().any(|&factor| terms.as_number(factor).is_some()),
        op => matches!(op, Op::BvAdd | Op::BvSub | Op::BvNot),
    }
}

/// The low bits of these operators depend on the low bits of their operands alone.
fn evaluate(op: Op, a: u64, b: u64) -> u64 {
    let result = words::evaluate(op, &a.into(), &b.into(), u64::BITS);
    u64::try_from(result).expect("it has 64 bits")
}

fn sign_extended(value: UBig, width: u32) -> u64 {
    let low = u64::try_from(words::wrap(value, u64::BITS)).expect("it has 64 bits");
    let unused = u64::BITS.saturating_sub(width);
    ((low << unused).cast_signed() >> unused).cast_unsigned()
}

/// The subterms to multiply out, for the two to be one sum. The newest goes first, so that what
/// they share cancels unopened.
fn common_sum(terms: &Terms, [left, right]: [Term; 2], max_sums: usize) -> Option<Vec<Term>> {
    let width = width(terms, left);
    let times = |a: &UBig, b: &UBig| words::evaluate(Op::BvMul, a, b, width);
    let (mut difference, mut offset, mut opened) = (BTreeMap::new(), UBig::ZERO, Vec::new());
    let mut summands = vec![(left, UBig::ONE), (right, words::ones(width))];
    loop {
        for (word, factor) in summands.drain(..) {
            match constant(terms, word) {
                Some(value) => offset += value * factor,
                None => *difference.entry(word).or_insert(UBig::ZERO) += factor,
            }
        }
        let Some((word, factor)) = difference.pop_last() else {
            return words::wrap(offset, width).is_zero().then_some(opened);
        };
        let (factor, args) = (words::wrap(factor, width), terms.args(word));
        if factor.is_zero() {
            continue;
        } else if !is_linear(terms, word) || opened.len() == max_sums {
            return None;
        }
        opened.push(word);
        let negated = times(&factor, &words::ones(width));
        match terms.op(word) {
            Op::BvAdd => summands.extend([(args[0], factor.clone()), (args[1], factor)]),
            Op::BvSub => summands.extend([(args[0], factor), (args[1], negated)]),
            Op::BvNot => {
                offset += &negated;
                summands.push((args[0], negated));
            }
            _ => {
                summands.extend((0..2).find_map(|at| {
                    Some((args[1 - at], times(&factor, &constant(terms, args[at])?)))
                }))
            }
        }
    }
}

/// A few subterms of which the two are one bitwise function.
fn common_function(terms: &Terms, sides: [Term; 2], max_gates: usize) -> Option<Vec<Term>> {
    let ones = words::ones(Some(width(terms, sides[0])).filter(|&w| w <= MAX_WIDTH)?);
    let (mut leaves, mut gates) = (BTreeSet::from(sides), Vec::new());
    while gates.len() < max_gates {
        let gate = *leaves.iter().rfind(|&&leaf| is_bitwise(terms.op(leaf)))?;
        leaves.remove(&gate);
        leaves.extend(terms.args(gate));
        gates.push(gate);
        let mut columns = COLUMNS.into_iter();
        let column = |&leaf: &Term| match constant(terms, leaf) {
            Some(value) if value.is_zero() => Some((leaf, 0)),
            Some(value) if value == ones => Some((leaf, u16::MAX)),
            _ => Some((leaf, columns.next()?)),
        };
        let Some(mut tables) = leaves.iter().map(column).collect::<Option<BTreeMap<_, _>>>() else {
            continue;
        };
        for &gate in gates.iter().rev() {
            let args = terms.args(gate);
            let [a, b] = [args[0], args[args.len() - 1]].map(|arg| tables[&arg].into());
            tables.insert(gate, evaluate(terms.op(gate), a, b) as u16);
        }
        if tables[&sides[0]] == tables[&sides[1]] {
            return Some(leaves.into_iter().collect());
        }
    }
    None
}
