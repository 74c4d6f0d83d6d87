//! For the local search: the value that one operand needs if its operator is to give a target.

use dashu_base::BitTest;
use dashu_int::{UBig, Word};
use nocert_certs::Op;

use crate::numbers::Random;
use crate::numbers::words::{distance, evaluate, ones, subtract, wrap};

impl Random {
    /// One of the bits that are set in a mask that is not zero.
    pub fn one_of(&mut self, mask: &UBig) -> UBig {
        let from = self.below(mask.bit_len());
        UBig::ONE << (from + (mask >> from).trailing_zeros().unwrap_or(0))
    }

    /// A word, often one of those at which operators change their behaviour.
    pub fn word(&mut self, width: u32) -> UBig {
        let length = 1 + self.below(width as usize) as u32;
        let mut uniform = |width: u32| {
            let limbs = (0..width.div_ceil(Word::BITS)).map(|_| self.next() as Word);
            wrap(UBig::from_words(&limbs.collect::<smallvec::SmallVec<[Word; 2]>>()), width)
        };
        match uniform(3).try_into().unwrap_or(0u8) {
            0 => uniform(width.min(2)),
            1 => ones(width) - uniform(width.min(2)),
            2 => UBig::ONE << (length as usize - 1),
            3 => ones(length),
            4 => uniform(length),
            5 => ones(width - 1) + uniform(1),
            _ => uniform(width),
        }
    }

    /// A number from 0 to `most`, often one of those two.
    fn up_to(&mut self, most: &UBig) -> UBig {
        let value = self.word(most.bit_len().max(1) as u32);
        if value > *most { most.clone() } else { value }
    }
}

/// One operand of a binary operator.
pub(super) struct Operand<'a> {
    pub op: Op,
    pub is_first: bool,
    pub current: &'a UBig,
    /// The bits of `current` that may change.
    pub free: &'a UBig,
    pub other: &'a UBig,
    /// The width of the second operand.
    pub width: u32,
}

impl Operand<'_> {
    /// A value that gives the target with the other operand as it is, if one is found.
    pub fn inverse(&self, target: &UBig, random: &mut Random) -> Option<UBig> {
        let tries = if self.op == Op::BvUlt { 4 } else { 1 };
        (0..tries).find_map(|_| {
            let value =
                self.current ^ ((self.current ^ self.candidate(target, random)) & self.free);
            let (a, b) = if self.is_first { (&value, self.other) } else { (self.other, &value) };
            (evaluate(self.op, a, b, self.width) == *target).then_some(value)
        })
    }

    /// A value that is likely to give the target, with some value of the other operand.
    pub fn consistent(&self, target: &UBig, random: &mut Random) -> UBig {
        let (width, coin) = (self.width, random.below(2) == 0);
        match self.op {
            Op::Concat => self.candidate(target, random),
            Op::BvAnd => target | self.current,
            Op::BvOr => target & self.current,
            Op::BvMul | Op::BvUrem if coin => target.clone(),
            Op::BvMul => random.word(width) | UBig::ONE,
            Op::BvShl | Op::BvLshr | Op::BvAshr | Op::BvUdiv if self.is_first && coin => {
                target.clone()
            }
            Op::BvShl | Op::BvLshr | Op::BvAshr if !self.is_first => random.up_to(&width.into()),
            _ if coin => self.candidate(target, random),
            _ => random.word(width),
        }
    }

    /// The inverse, if there is one. Bits that do not matter mostly stay as they are.
    fn candidate(&self, target: &UBig, random: &mut Random) -> UBig {
        let Operand { op, is_first, current, other, width, .. } = *self;
        let low_zeros = |word: &UBig| word.trailing_zeros().unwrap_or(width as usize);
        let with = |mask: UBig, bits: UBig| current ^ ((current ^ bits) & mask);
        match op {
            Op::Equal if target.is_one() => other.clone(),
            Op::Equal if random.below(2) == 0 => current ^ random.one_of(self.free),
            Op::Equal => random.word(width),
            Op::BvUlt => {
                // Strict if the target is true; `room` is the distance to the end of the range.
                let is_below = is_first == target.is_one();
                let room = if is_below { other.clone() } else { ones(width) - other };
                if room < *target {
                    return random.word(width);
                }
                let step = target + random.up_to(&(room - target));
                if is_below { other - step } else { other + step }
            }
            Op::Concat if is_first => target >> width as usize,
            Op::Concat => wrap(target.clone(), width),
            Op::BvAnd => with(other.clone(), target.clone()),
            Op::BvOr => with(other ^ ones(width), target.clone()),
            Op::BvXor => target ^ other,
            Op::BvAdd => subtract(target, other, width),
            Op::BvSub if is_first => wrap(target + other, width),
            Op::BvSub => subtract(other, target, width),
            Op::BvMul if other.is_zero() => random.word(width),
            Op::BvMul => {
                let zeros = low_zeros(other);
                let solved = (target >> zeros) * reciprocal(&(other >> zeros), width);
                with(ones(width - zeros as u32), solved)
            }
            Op::BvUdiv if is_first => target * other,
            Op::BvUdiv if target.is_zero() => other + UBig::ONE,
            Op::BvUdiv => other / target,
            Op::BvUrem if is_first && !other.is_zero() && random.below(2) == 0 => {
                current - current % other + target
            }
            Op::BvUrem if is_first => target.clone(),
            Op::BvUrem => subtract(other, target, width),
            Op::BvShl if is_first => {
                with(ones(width) >> distance(other, width), target >> distance(other, width))
            }
            Op::BvShl => low_zeros(target).abs_diff(low_zeros(other)).into(),
            _ if is_first => {
                let distance = distance(other, width - 1);
                with(ones(width) << distance, target << distance)
            }
            _ if op == Op::BvAshr && other.bit(width as usize - 1) => {
                (other ^ ones(width)).bit_len().abs_diff((target ^ ones(width)).bit_len()).into()
            }
            _ => other.bit_len().abs_diff(target.bit_len()).into(),
        }
    }
}

/// The inverse of an odd word. Each step of Newton's method doubles the number of correct bits.
fn reciprocal(odd: &UBig, width: u32) -> UBig {
    let (mut inverse, mut correct) = (UBig::ONE, 1);
    while correct < width {
        correct = (2 * correct).min(width);
        let product = wrap(wrap(odd.clone(), correct) * &inverse, correct);
        inverse = wrap(subtract(&UBig::from(2u8), &product, correct) * inverse, correct);
    }
    inverse
}
