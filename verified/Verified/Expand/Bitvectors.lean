import Verified.Expand.Words

/-!
# The functions on bit-vectors

`w` is the width of the arguments.
-/

namespace Verified

open Classical Expand Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {a b : Term} {w : Nat} {x y : BitVec w}

def UnaryFn.expand (w : Nat) (a : Term) : UnaryFn → Option Term
  | .not => complement a
  | .neg => negative w a
  | .redAnd => sameWords a (ones w)
  | .redOr => do complement (← sameWords a (.word w 0))
  | .negOverflow => equal a (least w)
  | .toNat => unsignedValue a
  | .toInt => do
    let offset ← choice (← signBit w a) (.number .int (-(2 ^ w : Nat) : Int)) (.number .int (0 : Int))
    sum [← unsignedValue a, offset]
  | .extract high low => do guard (low ≤ high); Expand.extract high low a
  | .zeroExtend n => zeroExtended n a
  | .signExtend n => signExtended w n a
  | .replicate n => do guard (0 < n ∧ n * w ≤ maxWidth); repeated a n
  | .rotateRight n => rotated w n a
  | .rotateLeft n => rotated w (w - n % w) a

theorem UnaryFn.expand_means (positive : 0 < w) (ha : IsWord M x a) :
    ∀ f : UnaryFn, Ensures (f.expand w a) (Means M (f.sort w) (f.apply U.toDomain x))
  | .not => complement_word ha
  | .neg => negative_word ha
  | .redAnd => sameWords_word.word (by simp [ha.value, ones_word.value])
  | .redOr => (sameWords_word (M := M)).bind fun _ h => (complement_word h).word (by simp [ha.value]; split <;> rfl)
  | .negOverflow => (equal_words ha least_word).iff (by simp [BitVec.negOverflow_eq, positive])
  | .toNat => unsignedValue_means ha
  | .toInt => (signBit_says ha).bind fun _ sign =>
    (choice_of sign (integer_means _) (integer_means _)).bind fun _ offset => (unsignedValue_means ha).bind fun _ h =>
      (add_int h (offset.to (apply_ite U.int ..).symm)).to (by rw [apply, BitVec.toInt_eq_msb_cond]; grind)
  | .extract high low => .guard fun _ => by
    have := extract_word (high := high) (low := low) ha
    rwa [sort, apply, BitVec.extractLsb, show high - low + 1 = high + 1 - low by omega]
  | .zeroExtend _ => zeroExtended_word ha
  | .signExtend _ => signExtended_word ha
  | .replicate _ => .guard fun h => repeated_word ha h.1
  | .rotateRight _ => rotated_word positive ha
  | .rotateLeft _ => (rotated_word positive ha).word (rotateLeft_eq positive ..)

/-- Whether it takes so many arguments. -/
def BinaryFn.takes (count : Nat) : BinaryFn → Bool
  | .and | .or | .xor | .add | .mul => count ≥ 1
  | .sub => count ≥ 2
  | _ => count = 2

def BinaryFn.expand (w : Nat) (a b : Term) : BinaryFn → Option Term
  | .and => onTwo .and a b
  | .or => onTwo .or a b
  | .xor => onTwo .xor a b
  | .add => onTwo .add a b
  | .sub => onTwo .sub a b
  | .mul => onTwo .mul a b
  | .udiv => onTwo .udiv a b
  | .urem => onTwo .urem a b
  | .shl => onTwo .shl a b
  | .lshr => onTwo .lshr a b
  | .ashr => onTwo .ashr a b
  | .nand => do complement (← onTwo .and a b)
  | .nor => do complement (← onTwo .or a b)
  | .xnor => do complement (← onTwo .xor a b)
  | .sdiv => do negativeIf w (← signsDiffer w a b) (← onMagnitudes w .udiv a b)
  | .srem => do negativeIf w (← signBit w a) (← onMagnitudes w .urem a b)
  | .smod => do
    let u ← onMagnitudes w .urem a b
    let r ← negativeIf w (← signBit w a) u
    choice (.and [← signsDiffer w a b, (← equal u (.word w 0)).neg]) (← onTwo .add r b) r

theorem BinaryFn.expand_word (ha : IsWord M x a) (hb : IsWord M y b) :
    ∀ f : BinaryFn, Ensures (f.expand w a b) (IsWord M (f.apply x y))
  | .and | .or | .xor | .add | .sub | .mul | .udiv | .urem | .shl | .lshr | .ashr => onTwo_word ha hb
  | .nand => (onTwo_word (f := .and) ha hb).bind fun _ => complement_word
  | .nor => (onTwo_word (f := .or) ha hb).bind fun _ => complement_word
  | .xnor => (onTwo_word (f := .xor) ha hb).bind fun _ => complement_word
  | .sdiv => (signsDiffer_says ha hb).bind fun _ differ => (onMagnitudes_word ha hb).bind fun _ h =>
    (negativeIf_word differ h).word (by simp only [apply, BitVec.smtSDiv]; cases x.msb <;> cases y.msb <;> simp)
  | .srem => (signBit_says ha).bind fun _ sign => (onMagnitudes_word ha hb).bind fun _ h =>
    (negativeIf_word sign h).word (by simp only [apply, BitVec.srem]; cases x.msb <;> cases y.msb <;> simp)
  | .smod => (onMagnitudes_word ha hb).bind fun _ u => (signBit_says ha).bind fun _ sign =>
    (negativeIf_word sign u).bind fun _ r => (signsDiffer_says ha hb).bind fun _ differ =>
    (equal_words u (word_isWord w 0)).bind fun _ zero => (onTwo_word r hb).bind fun _ shifted =>
    (choice_words (says (sort_and _) Iff.rfl) shifted r).word <| by
      simp only [holds_and, List.forall_mem_cons, holds_neg, differ.holds, zero.holds, apply, BitVec.smod]
      cases x.msb <;> cases y.msb <;> simp [BitVec.sub_eq_add_neg, BitVec.add_comm]
      split <;> simp [*]

/-- A comparison, from the strict one. -/
def Comparison.expand (less : Term → Term → Option Term) (a b : Term) : Comparison → Option Term
  | .lt => less a b
  | .gt => less b a
  | .le => Term.neg <$> less b a
  | .ge => Term.neg <$> less a b

theorem Comparison.expand_says {α : Type} [LE α] [LT α] {less} {m n : α} (total : ∀ {m n : α}, ¬m < n ↔ n ≤ m)
    (lt : Ensures (less a b) (Says M (m < n))) (gt : Ensures (less b a) (Says M (n < m))) :
    ∀ c : Comparison, Ensures (c.expand less a b) (Says M (c.Holds m n))
  | .lt => lt
  | .gt => gt
  | .le => gt.neg.iff total
  | .ge => lt.neg.iff total

def WordTest.expand (w : Nat) (a b : Term) : WordTest → Option Term
  | .unsigned c => c.expand (onTwo .ult) a b
  | .signed c => c.expand (signedLess w) a b
  | .uaddOverflow => overflows w (zeroExtended 1) .add a b
  | .usubOverflow => overflows w (zeroExtended 1) .sub a b
  | .umulOverflow => overflows w (zeroExtended w) .mul a b
  | .saddOverflow => overflows w (signExtended w 1) .add a b
  | .ssubOverflow => overflows w (signExtended w 1) .sub a b
  | .smulOverflow => overflows w (signExtended w w) .mul a b
  | .sdivOverflow => do mk .and [← equal a (least w), ← equal b (ones w)]

theorem WordTest.expand_says (positive : 0 < w) (ha : IsWord M x a) (hb : IsWord M y b) (f : WordTest) :
    Ensures (f.expand w a b) (Says M (f.Holds x y)) := by
  have small := And.intro x.isLt y.isLt
  have range := And.intro (And.intro (BitVec.le_toInt x) (BitVec.le_toInt y)) (And.intro (@BitVec.toInt_lt _ x) (@BitVec.toInt_lt _ y))
  have double : (2 : Int) ^ w = 2 * 2 ^ (w - 1) := by rw [← Int.pow_succ', Nat.sub_add_cancel positive]
  have unsigned (n) (x : BitVec w) := BitVec.toNat_setWidth_of_le (b := x) (Nat.le_add_right w n)
  have signed (n) (x : BitVec w) := BitVec.toInt_signExtend_of_le (x := x) (Nat.le_add_right w n)
  cases f
  case unsigned c => exact c.expand_says Nat.not_lt (ult_says ha hb) (ult_says hb ha)
  case signed c => exact c.expand_says Int.not_lt (signedLess_says positive ha hb) (signedLess_says positive hb ha)
  case sdivOverflow =>
    exact (equal_words ha least_word).bind fun _ ha => (equal_words hb ones_word).bind fun _ hb =>
      and_says.iff (by simp [ha.holds, hb.holds, Holds, BitVec.sdivOverflow_eq, positive])
  case uaddOverflow | usubOverflow | umulOverflow =>
    refine (overflows_says positive zeroExtended_word ha hb).iff ?_
    rw [Ne, fits_unsigned (by omega)]
    simp only [BinaryFn.apply, Holds, BitVec.uaddOverflow, BitVec.usubOverflow, BitVec.umulOverflow, decide_eq_true_eq,
      BitVec.toNat_add, BitVec.toNat_sub, BitVec.toNat_mul, BitVec.zeroExtend, unsigned]
    have : x.toNat * y.toNat < 2 ^ (w + w) := Nat.pow_add .. ▸ Nat.mul_lt_mul'' small.1 small.2
    rw [Nat.mod_eq]
    split <;> (try rw [Nat.mod_eq_of_lt (by omega)]) <;> omega
  case saddOverflow =>
    exact (overflows_says positive signExtended_word ha hb).iff <|
      (overflow_signed (n := x.toInt + y.toInt) positive (by omega) (by rw [BinaryFn.apply, BitVec.toInt_add, signed, signed])
        (by rw [Nat.add_sub_cancel]; omega)).trans (by simp [Holds, BitVec.saddOverflow])
  case ssubOverflow =>
    exact (overflows_says positive signExtended_word ha hb).iff <|
      (overflow_signed (n := x.toInt - y.toInt) positive (by omega) (by rw [BinaryFn.apply, BitVec.toInt_sub, signed, signed])
        (by rw [Nat.add_sub_cancel]; omega)).trans (by simp [Holds, BitVec.ssubOverflow])
  case smulOverflow =>
    refine (overflows_says positive signExtended_word ha hb).iff <|
      (overflow_signed (n := x.toInt * y.toInt) positive (by omega) (by rw [BinaryFn.apply, BitVec.toInt_mul, signed, signed])
        ?_).trans (by simp [Holds, BitVec.smulOverflow])
    have := BitVec.toInt_mul_toInt_le (x := x) (y := y)
    have := BitVec.le_toInt_mul_toInt (x := x) (y := y)
    have := Int.pow_pos (n := 2) (m := w * 2 - 2) (by omega)
    rw [show w + w - 1 = w * 2 - 2 + 1 by omega, Int.pow_succ]
    omega

end Verified
