//! The operators of bit-vectors.

use std::borrow::Borrow;
use std::sync::Arc;

use super::node::{Node, Shape};
use super::term::{argument, methods, operator, prefix_operator};
use super::{BitVec, Bool, Int, Operand, Term};

prefix_operator!([] BitVec, Not, not, "bvnot");
prefix_operator!([] BitVec, Neg, neg, "bvneg");
operator!([] BitVec, Add, add, "bvadd");
operator!([] BitVec, Sub, sub, "bvsub");
operator!([] BitVec, Mul, mul, "bvmul");
operator!([] BitVec, BitAnd, bitand, "bvand");
operator!([] BitVec, BitOr, bitor, "bvor");
operator!([] BitVec, BitXor, bitxor, "bvxor");
operator!([] BitVec, Shl, shl, "bvshl");

/// Words also have the operators `+`, `-`, `*`, `!`, `&`, `|`, `^` and `<<`, which wrap. A word has no
/// sign, so each operation that depends on one comes twice: with `u` for unsigned, and with `s` for
/// two's complement.
impl Term<BitVec> {
    /// A Rust integer, or the value of a word in a model, as a word of this width.
    pub fn bit_vec(value: impl Operand<BitVec>, width: u32) -> Self {
        Term::new(argument(value, &Shape::bit_vec(width.into()), "bit_vec"))
    }

    /// The number of bits. It is 0 if the term was built with a mistake.
    pub fn width(&self) -> u32 {
        self.shape().width() as u32
    }

    methods! { operation: BitVec => BitVec;
        /// The unsigned quotient. A division by zero gives all ones.
        udiv "bvudiv",
        /// The unsigned remainder. A division by zero gives `self`.
        urem "bvurem",
        /// The signed quotient, rounded towards zero.
        sdiv "bvsdiv",
        /// The signed remainder, with the sign of `self`.
        srem "bvsrem",
        /// The signed remainder, with the sign of `other`.
        smod "bvsmod",
        /// The shift to the right that fills with zeros.
        lshr "bvlshr",
        /// The shift to the right that fills with the sign bit.
        ashr "bvashr",
    }

    methods! { relation: BitVec => Bool;
        /// `self < other`, unsigned.
        ult "bvult",
        /// `self ≤ other`, unsigned.
        ule "bvule",
        /// `self > other`, unsigned.
        ugt "bvugt",
        /// `self ≥ other`, unsigned.
        uge "bvuge",
        /// `self < other`, signed.
        slt "bvslt",
        /// `self ≤ other`, signed.
        sle "bvsle",
        /// `self > other`, signed.
        sgt "bvsgt",
        /// `self ≥ other`, signed.
        sge "bvsge",
        /// The formula that the unsigned sum does not fit the width.
        uadd_overflows "bvuaddo",
        /// The formula that the signed sum does not fit the width.
        sadd_overflows "bvsaddo",
        /// The formula that the unsigned difference is negative.
        usub_overflows "bvusubo",
        /// The formula that the signed difference does not fit the width.
        ssub_overflows "bvssubo",
        /// The formula that the unsigned product does not fit the width.
        umul_overflows "bvumulo",
        /// The formula that the signed product does not fit the width.
        smul_overflows "bvsmulo",
        /// The formula that the least word is divided by −1.
        sdiv_overflows "bvsdivo",
    }

    /// These bits, followed by the less significant bits `low`.
    pub fn concat(&self, low: impl Borrow<Term<BitVec>>) -> Self {
        let sort = Shape::bit_vec(self.shape().width() + low.borrow().shape().width());
        let args = vec![Arc::clone(&self.0), Arc::clone(&low.borrow().0)];
        Term::new(Node::built_in("concat", args, sort))
    }

    /// The bits from `high` down to `low`, both included. Bit 0 is the least significant.
    pub fn extract(&self, high: u32, low: u32) -> Self {
        let sort = match low <= high && high < self.width() {
            true => Shape::BitVec(high - low + 1),
            false => Shape::invalid(format!(
                "`extract` cannot take bits {high} down to {low} from {} bits",
                self.width()
            )),
        };
        self.unary(format!("(_ extract {high} {low})"), sort)
    }

    /// The same unsigned value in a word of `more` further bits.
    pub fn zero_extend(&self, more: u32) -> Self {
        self.indexed("zero_extend", more, self.shape().width() + u64::from(more))
    }

    /// The same signed value in a word of `more` further bits.
    pub fn sign_extend(&self, more: u32) -> Self {
        self.indexed("sign_extend", more, self.shape().width() + u64::from(more))
    }

    /// The rotation towards the most significant bit.
    pub fn rotate_left(&self, bits: u32) -> Self {
        self.indexed("rotate_left", bits, self.shape().width())
    }

    /// The rotation towards the least significant bit.
    pub fn rotate_right(&self, bits: u32) -> Self {
        self.indexed("rotate_right", bits, self.shape().width())
    }

    /// The unsigned value, as an integer.
    pub fn unsigned(&self) -> Term<Int> {
        self.unary("ubv_to_int", Shape::Int)
    }

    /// The value in two's complement, as an integer.
    pub fn signed(&self) -> Term<Int> {
        self.unary("sbv_to_int", Shape::Int)
    }

    fn indexed(&self, name: &str, index: u32, width: u64) -> Self {
        self.unary(format!("(_ {name} {index})"), Shape::bit_vec(width))
    }
}
