//! The operators on words. Those that are not an [`Op`] are written as the standard defines them.

use dashu_int::{IBig, UBig};
use nocert_certs::{Op, SortKind, Term};

use super::Reader;
use super::builtins::{Applied, Refusal};
use crate::Checked;
use crate::terms::INT;

/// Those of `QF_BV` in SMT-LIB 2.6.
#[rustfmt::skip]
pub(super) const NAMES: [&str; 29] = [
    "concat", "bvnot", "bvneg", "bvand", "bvor", "bvxor", "bvnand", "bvnor", "bvxnor", "bvcomp",
    "bvadd", "bvsub", "bvmul", "bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod",
    "bvshl", "bvlshr", "bvashr",
    "bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge",
];

/// Those of SMT-LIB 2.7 and of z3, whose names a script may also declare.
#[rustfmt::skip]
pub(super) const EXTENSIONS: [&str; 14] = [
    "bvnego", "bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo", "bvsdivo",
    "bvredor", "bvredand", "ubv_to_int", "sbv_to_int", "bv2nat", "bv2int",
];

impl Reader {
    /// The constant of this width. The value is taken modulo `2^width`.
    pub(super) fn word(&mut self, mut value: UBig, width: u32) -> Checked<Term> {
        let sort = self.terms.sorts.make(SortKind::BitVec(width))?;
        value.clear_high_bits(width as usize);
        Ok(self.terms.number(value, sort))
    }

    fn width(&self, word: Term) -> Result<u32, Refusal> {
        self.terms.sorts.width(self.terms.sort(word)).ok_or(Refusal::Mismatch)
    }

    pub(super) fn bitvector(&mut self, name: &str, args: &[Term]) -> Applied {
        let width = self.width(*args.first().ok_or(Refusal::Mismatch)?)?;
        match (name, args) {
            ("concat" | "bvand" | "bvor" | "bvxor" | "bvadd" | "bvmul", &[only]) => Ok(only),
            ("concat", _) => self.fold(Op::Concat, args),
            ("bvand", _) => self.fold(Op::BvAnd, args),
            ("bvor", _) => self.fold(Op::BvOr, args),
            ("bvxor", _) => self.fold(Op::BvXor, args),
            ("bvadd", _) => self.fold(Op::BvAdd, args),
            ("bvsub", _) => self.fold(Op::BvSub, args),
            ("bvmul", _) => self.fold(Op::BvMul, args),
            ("bvnot", _) => self.apply(Op::BvNot, args),
            ("bvudiv", _) => self.apply(Op::BvUdiv, args),
            ("bvurem", _) => self.apply(Op::BvUrem, args),
            ("bvshl", _) => self.apply(Op::BvShl, args),
            ("bvlshr", _) => self.apply(Op::BvLshr, args),
            ("bvashr", _) => self.apply(Op::BvAshr, args),
            ("bvneg", &[a]) => self.negate(a),
            ("bvnand", _) => self.complement(Op::BvAnd, args),
            ("bvnor", _) => self.complement(Op::BvOr, args),
            ("bvxnor", _) => self.complement(Op::BvXor, args),
            ("bvcomp", [_, _]) => {
                let equal = self.apply(Op::Equal, args)?;
                let (one, zero) = (self.word(UBig::ONE, 1)?, self.word(UBig::ZERO, 1)?);
                Ok(self.terms.ite(equal, one, zero))
            }
            ("bvsdiv" | "bvsrem" | "bvsmod", &[a, b]) => self.signed_division(name, a, b),
            ("bvult" | "bvule" | "bvugt" | "bvuge", &[a, b]) => self.order(&name[3..], a, b),
            ("bvslt" | "bvsle" | "bvsgt" | "bvsge", &[a, b]) => {
                // Flipping the sign bits turns the signed order into the unsigned one.
                let sign = self.word(UBig::ONE << (width as usize - 1), width)?;
                let (a, b) =
                    (self.apply(Op::BvXor, &[a, sign])?, self.apply(Op::BvXor, &[b, sign])?);
                self.order(&name[3..], a, b)
            }
            ("bvredor" | "bvredand", &[a]) => {
                let extreme =
                    if name == "bvredor" { UBig::ZERO } else { UBig::ones(width as usize) };
                let extreme = self.word(extreme, width)?;
                let bit = self.bitvector("bvcomp", &[a, extreme])?;
                if name == "bvredor" { self.apply(Op::BvNot, &[bit]) } else { Ok(bit) }
            }
            ("ubv_to_int" | "bv2nat" | "bv2int", _) => self.apply(Op::ToNat, args),
            ("sbv_to_int", &[a]) => {
                let [wrap, zero] =
                    [-IBig::ONE << width as usize, IBig::ZERO].map(|n| self.terms.number(n, INT));
                let (natural, negative) = (self.apply(Op::ToNat, args)?, self.is_negative(a)?);
                let offset = self.terms.ite(negative, wrap, zero);
                self.sum(&[natural, offset])
            }
            ("bvnego", &[a]) => {
                let least = self.word(UBig::ONE << (width as usize - 1), width)?;
                Ok(self.terms.equal(a, least))
            }
            (_, &[a, b]) if name.ends_with('o') && self.terms.sort(a) == self.terms.sort(b) => {
                self.overflow(name, a, b, width)
            }
            _ => Err(Refusal::Mismatch),
        }
    }

    /// Whether the true result differs from that in a word.
    fn overflow(&mut self, name: &str, a: Term, b: Term, width: u32) -> Applied {
        let (op, more) = match &name[3..] {
            "addo" => (Op::BvAdd, 1),
            "subo" => (Op::BvSub, 1),
            "mulo" => (Op::BvMul, width),
            "divo" => {
                let minus_one = self.word(UBig::ones(width as usize), width)?;
                let both = [self.bitvector("bvnego", &[a])?, self.terms.equal(b, minus_one)];
                return Ok(self.terms.and(&both));
            }
            _ => return Err(Refusal::Mismatch),
        };
        let extend = if name.starts_with("bvs") { "sign_extend" } else { "zero_extend" };
        let mut widen = |word| self.indexed_bitvector(extend, &[more.into()], &[word]);
        let wide = [widen(a)?, widen(b)?];
        let exact = self.apply(op, &wide)?;
        let wrapped = self.apply(Op::Extract(width - 1, 0), &[exact])?;
        let wrapped = self.indexed_bitvector(extend, &[more.into()], &[wrapped])?;
        Ok(!self.terms.equal(exact, wrapped))
    }

    pub(super) fn indexed_bitvector(&mut self, name: &str, at: &[UBig], args: &[Term]) -> Applied {
        let small = |index: &UBig| u32::try_from(index).unwrap_or(u32::MAX);
        let digits = name.strip_prefix("bv").filter(|d| d.bytes().all(|b| b.is_ascii_digit()));
        if let (Some(digits), [width], []) = (digits, at, args) {
            let short = digits.len() <= self.terms.limits.max_digits as usize;
            let value = short.then(|| digits.parse().ok()).flatten().ok_or(Refusal::Unknown)?;
            return Ok(self.word(value, small(width))?);
        } else if let ("int_to_bv" | "int2bv", [width]) = (name, at) {
            let sort = self.terms.sorts.make(SortKind::BitVec(small(width)))?;
            let args = self.all_as(args, INT)?;
            return self.terms.apply_as(Op::ToWord, &args, Some(sort)).or(Err(Refusal::Mismatch));
        }
        let known =
            ["extract", "zero_extend", "sign_extend", "repeat", "rotate_left", "rotate_right"];
        let word = match args {
            _ if !known.contains(&name) => return Err(Refusal::Unknown),
            &[word] => word,
            _ => return Err(Refusal::Mismatch),
        };
        let width = self.width(word)?;
        match (name, at) {
            ("extract", [high, low]) => self.apply(Op::Extract(small(high), small(low)), args),
            ("zero_extend" | "sign_extend", [more]) if more.is_zero() => Ok(word),
            ("zero_extend" | "sign_extend", [more]) => {
                let mut high = self.word(UBig::ZERO, small(more))?;
                if name == "sign_extend" {
                    let (negative, ones) =
                        (self.is_negative(word)?, self.apply(Op::BvNot, &[high])?);
                    high = self.terms.ite(negative, ones, high);
                }
                self.apply(Op::Concat, &[high, word])
            }
            ("repeat", [times]) if !times.is_zero() => {
                // By doubling, along the bits of the count.
                (0..small(times).ilog2()).rev().try_fold(word, |so_far, bit| {
                    let odd = &args[..small(times) as usize >> bit & 1];
                    self.fold(Op::Concat, &[&[so_far, so_far], odd].concat())
                })
            }
            ("rotate_left" | "rotate_right", [by]) => {
                let by = by % width;
                let low = if name == "rotate_right" { by } else { width - by };
                if by == 0 {
                    return Ok(word);
                }
                let lower = self.apply(Op::Extract(low - 1, 0), args)?;
                let upper = self.apply(Op::Extract(width - 1, low), args)?;
                self.apply(Op::Concat, &[lower, upper])
            }
            _ => Err(Refusal::Mismatch),
        }
    }

    fn complement(&mut self, op: Op, args: &[Term]) -> Applied {
        let positive = self.apply(op, args)?;
        self.apply(Op::BvNot, &[positive])
    }

    fn order(&mut self, relation: &str, a: Term, b: Term) -> Applied {
        let args = if matches!(relation, "lt" | "ge") { [a, b] } else { [b, a] };
        Ok(self.apply(Op::BvUlt, &args)?.negated_if(matches!(relation, "le" | "ge")))
    }

    fn is_negative(&mut self, word: Term) -> Applied {
        self.apply(Op::Bit(self.width(word)? - 1), &[word])
    }

    fn negate(&mut self, word: Term) -> Applied {
        let zero = self.word(UBig::ZERO, self.width(word)?)?;
        self.apply(Op::BvSub, &[zero, word])
    }

    fn negate_if(&mut self, condition: Term, word: Term) -> Applied {
        let negated = self.negate(word)?;
        Ok(self.terms.ite(condition, negated, word))
    }

    /// Divides the magnitudes and restores the sign.
    fn signed_division(&mut self, name: &str, a: Term, b: Term) -> Applied {
        let (a_negative, b_negative) = (self.is_negative(a)?, self.is_negative(b)?);
        let magnitudes = [self.negate_if(a_negative, a)?, self.negate_if(b_negative, b)?];
        let signs_differ = !self.terms.equal(a_negative, b_negative);
        if name == "bvsdiv" {
            let quotient = self.apply(Op::BvUdiv, &magnitudes)?;
            return self.negate_if(signs_differ, quotient);
        }
        let unsigned = self.apply(Op::BvUrem, &magnitudes)?;
        let remainder = self.negate_if(a_negative, unsigned)?;
        if name == "bvsrem" {
            return Ok(remainder);
        }
        let zero = self.word(UBig::ZERO, self.width(a)?)?;
        let exact = self.terms.equal(unsigned, zero);
        let adjust = self.terms.and(&[signs_differ, !exact]);
        let adjusted = self.apply(Op::BvAdd, &[remainder, b])?;
        Ok(self.terms.ite(adjust, adjusted, remainder))
    }
}
