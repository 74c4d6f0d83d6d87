//! The circuits of the operators, over the store's `and`, `=` and `ite`.
//!
//! A word is a list of formulas, least significant bit first. The `circuit` rule fixes every gate,
//! so these must come out as the very terms that the checker builds.

use dashu_base::BitTest;
use dashu_int::UBig;
use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};

use crate::numbers::words;

pub(crate) struct Gates<'a>(pub &'a mut Terms);

impl Gates<'_> {
    /// The result of the operator: a formula, a constant or `(@bits …)`.
    pub fn circuit(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let is_connective = matches!(op, Op::And | Op::Equal | Op::Ite);
        if is_connective && self.0.sort(args[args.len() - 1]) == BOOL {
            return self.0.build(op, args, sort);
        }
        let outputs = match (op, args) {
            (Op::Bits, _) => args.to_vec(),
            (Op::Bit(n), &[word]) => return self.bit(word, n),
            (Op::Extract(high, low), &[word]) => (low..=high).map(|n| self.bit(word, n)).collect(),
            (Op::BvNot, &[word]) => self.bits(word).into_iter().map(|bit| !bit).collect(),
            (Op::Ite, &[condition, a, b]) => {
                let (a, b) = (self.bits(a), self.bits(b));
                self.choose(condition, &a, &b)
            }
            _ => {
                let (a, b) = (self.bits(args[0]), self.bits(args[1]));
                self.binary(op, a, b)
            }
        };
        if sort == BOOL { self.0.and(&outputs) } else { self.word(&outputs, sort) }
    }

    pub fn bit(&mut self, word: Term, n: u32) -> Term {
        match self.0.as_number(word) {
            Some(value) => FALSE.negated_if(value.numerator().bit(n as usize)),
            None if self.0.op(word) == Op::Bits => self.0.args(word)[n as usize],
            None => self.0.build(Op::Bit(n), &[word], BOOL),
        }
    }

    pub fn bits(&mut self, word: Term) -> Vec<Term> {
        match self.0.args_of(Op::Bits, word) {
            Some(bits) => bits.to_vec(),
            None => (0..words::width(self.0, word)).map(|n| self.bit(word, n)).collect(),
        }
    }

    pub fn word(&mut self, bits: &[Term], sort: Sort) -> Term {
        if bits.iter().any(|bit| bit.atom() != TRUE) {
            return self.0.build(Op::Bits, bits, sort);
        }
        let value: UBig = words::from_bits(bits.iter().map(|&bit| bit == TRUE));
        self.0.number(value, sort)
    }

    /// For a relation, the result is a list of conjuncts.
    fn binary(&mut self, op: Op, mut a: Vec<Term>, mut b: Vec<Term>) -> Vec<Term> {
        let pairs = a.iter().copied().zip(b.iter().copied());
        match op {
            Op::Equal => pairs.map(|(x, y)| self.0.equal(x, y)).collect(),
            Op::BvXor => pairs.map(|(x, y)| !self.0.equal(x, y)).collect(),
            Op::BvAnd => pairs.map(|(x, y)| self.0.and(&[x, y])).collect(),
            Op::BvOr => pairs.map(|(x, y)| !self.0.and(&[!x, !y])).collect(),
            Op::BvUlt => vec![!pairs.fold(TRUE, |carry, (x, y)| self.carry(x, !y, carry))],
            Op::Concat => {
                b.append(&mut a);
                b
            }
            Op::BvAdd | Op::BvSub => {
                self.add_to(&mut a, &b, op == Op::BvSub);
                a
            }
            Op::BvMul => self.product(&a, &b),
            Op::BvUdiv | Op::BvUrem => self.long_division(&a, &b, op == Op::BvUdiv),
            Op::BvShl | Op::BvLshr | Op::BvAshr => self.barrel_shift(op, a, &b),
            _ => unreachable!("{op:?} is no binary operator on words"),
        }
    }

    fn choose(&mut self, condition: Term, a: &[Term], b: &[Term]) -> Vec<Term> {
        let under = |holds: Term, bit: Term| match bit {
            _ if bit == holds => TRUE,
            _ if bit == !holds => FALSE,
            _ => bit,
        };
        let gate = |(&x, &y)| self.0.ite(condition, under(condition, x), under(!condition, y));
        a.iter().zip(b).map(gate).collect()
    }

    /// The majority of the three.
    fn carry(&mut self, a: Term, b: Term, c: Term) -> Term {
        for (one, y, z) in [(a, b, c), (b, c, a), (c, a, b)] {
            if one.atom() == TRUE {
                let is_or = one == TRUE;
                return self.0.and(&[y.negated_if(is_or), z.negated_if(is_or)]).negated_if(is_or);
            } else if y.atom() == z.atom() {
                return if y == z { y } else { one };
            }
        }
        let agree = self.0.equal(a, b);
        self.0.ite(agree, a, c)
    }

    /// Adds or subtracts in place, and returns the carry out.
    fn add_to(&mut self, sum: &mut [Term], other: &[Term], subtract: bool) -> Term {
        let mut carry = FALSE.negated_if(subtract);
        for (bit, y) in sum.iter_mut().zip(other) {
            let (x, y) = (*bit, y.negated_if(subtract));
            let agree = self.0.equal(x, y);
            *bit = self.0.equal(agree, carry);
            carry = self.carry(x, y, carry);
        }
        carry
    }

    fn product(&mut self, a: &[Term], b: &[Term]) -> Vec<Term> {
        let (mut product, mut row) = (vec![FALSE; a.len()], Vec::new());
        for shift in (0..b.len()).filter(|&shift| b[shift] != FALSE) {
            row.clear();
            row.extend(a[..a.len() - shift].iter().map(|&bit| self.0.and(&[bit, b[shift]])));
            self.add_to(&mut product[shift..], &row, false);
        }
        product
    }

    fn long_division(&mut self, a: &[Term], b: &[Term], wants_quotient: bool) -> Vec<Term> {
        let width = a.len();
        let mut zero_from = vec![TRUE; width + 1];
        for n in (0..width).rev() {
            zero_from[n] = self.0.and(&[!b[n], zero_from[n + 1]]);
        }
        let length = width - b.iter().rev().take_while(|&&bit| bit == FALSE).count();
        let (mut quotient, mut remainder) = (vec![FALSE; width], Vec::new());
        for n in (0..width).rev() {
            remainder.insert(0, a[n]);
            let mut reduced = remainder.clone();
            let no_borrow = self.add_to(&mut reduced, b, true);
            quotient[n] = self.0.and(&[no_borrow, zero_from[remainder.len()]]);
            remainder.truncate(length);
            remainder = self.choose(quotient[n], &reduced, &remainder);
        }
        remainder.resize(width, FALSE);
        if wants_quotient { quotient } else { self.choose(zero_from[0], a, &remainder) }
    }

    fn barrel_shift(&mut self, op: Op, mut word: Vec<Term>, distance: &[Term]) -> Vec<Term> {
        let width = word.len();
        let fill = if op == Op::BvAshr { word[width - 1] } else { FALSE };
        let stages = (0..).take_while(|stage| 1 << stage < width).count();
        for stage in (0..stages).filter(|&stage| distance[stage] != FALSE) {
            let source = |n: usize| match op {
                Op::BvShl => n.wrapping_sub(1 << stage),
                _ => n + (1 << stage),
            };
            let moved: Vec<Term> =
                (0..width).map(|n| *word.get(source(n)).unwrap_or(&fill)).collect();
            word = self.choose(distance[stage], &moved, &word);
        }
        let overlong = self.0.or(&distance[stages..]);
        self.choose(overlong, &vec![fill; width], &word)
    }
}
