import Verified.Expand.Numbers
import Verified.Term.Words

/-!
# The parts that the functions on bit-vectors are made of

`w` is the width of the first argument.
-/

namespace Verified.Expand

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}
  {a b c t : Term} {w v : Nat} {x y : BitVec w} {z : BitVec v} {p : Prop}

/-- The term is a bit-vector with this value. -/
abbrev IsWord (M : Interpretation U) {w : Nat} (x : BitVec w) := Means M (.bitvec w) (.word w x)

theorem isWord (h : t.sort = .bitvec w) : IsWord M (t.bitVec M w) t := ⟨h, value_bitVec h⟩

theorem word_isWord (w n : Nat) : IsWord M (.ofNat w n) (.word w n) := ⟨rfl, value_word w n⟩

/-- Words are the same if their widths and their bits are. -/
theorem Ensures.bits {o} (h : Ensures o (IsWord M x)) (width : w = v) (same : ∀ i < v, x.getLsbD i = z.getLsbD i) :
    Ensures o (IsWord M z) := by
  subst width; exact BitVec.eq_of_getLsbD_eq same ▸ h

theorem Ensures.word {o} (h : Ensures o (IsWord M x)) (same : x = y) : Ensures o (IsWord M y) := same ▸ h

theorem equal_words (ha : IsWord M x a) (hb : IsWord M y b) : Ensures (equal a b) (Says M (x = y)) :=
  equal_says.iff (by simp [ha.value, hb.value])

theorem choice_words [Decidable p] (hc : Says M p c) (ha : IsWord M x a) (hb : IsWord M y b) :
    Ensures (choice c a b) (IsWord M (if p then x else y)) :=
  (choice_of hc ha hb).to (by split <;> rfl)

def width? (a : Term) : Option Nat := match a.sort with
  | .bitvec (w + 1) => some (w + 1)
  | _ => none

theorem width?_spec : Ensures (width? a) fun w => 0 < w ∧ a.sort = .bitvec w := by
  unfold width?; split
  · exact .some ⟨by omega, ‹_›⟩
  · exact .none

/-! ## Operators -/

def onTwo (op : WordOp) (a b : Term) : Option Term := mk (.word op) [a, b]

/-- The operators that are a function of SMT-LIB as they stand. -/
def _root_.Verified.WordOp.function? : WordOp → Option BinaryFn
  | .and => some .and | .or => some .or | .xor => some .xor | .add => some .add | .sub => some .sub
  | .mul => some .mul | .udiv => some .udiv | .urem => some .urem
  | .shl => some .shl | .lshr => some .lshr | .ashr => some .ashr
  | _ => none

theorem onTwo_word {op : WordOp} {f} (ha : IsWord M x a) (hb : IsWord M y b) (h : op.function? = some f := by rfl) :
    Ensures (onTwo op a b) (IsWord M (f.apply x y)) := by
  cases op <;> cases h <;> refine mk_means ?_ <;>
    simp [Op.builtinSort?, WordOp.sort?, Op.apply, WordOp.apply, BinaryFn.apply, ha.sort, hb.sort, ha.value, hb.value] <;>
    rfl

theorem ult_says (ha : IsWord M x a) (hb : IsWord M y b) : Ensures (onTwo .ult a b) (Says M (x.toNat < y.toNat)) :=
  mk_means (by
    simp [Op.builtinSort?, WordOp.sort?, Op.apply, WordOp.apply, ha.sort, hb.sort, ha.value, hb.value, Domain.truth]
    congr)

def complement (a : Term) : Option Term := mk (.word .not) [a]

theorem complement_word (ha : IsWord M x a) : Ensures (complement a) (IsWord M (~~~x)) :=
  mk_means (by simp [Op.builtinSort?, WordOp.sort?, Op.apply, WordOp.apply, ha.sort, ha.value]; rfl)

def concat (a b : Term) : Option Term := do guard (a.sort.width + b.sort.width ≤ maxWidth); onTwo .concat a b

theorem concat_word (ha : IsWord M x a) (hb : IsWord M z b) : Ensures (concat a b) (IsWord M (x ++ z)) :=
  .guard fun _ => mk_means (by
    simp only [List.map, Op.apply, WordOp.apply, ha.value, hb.value, Value.nat_word, Value.sort, Srt.width_bitvec,
      ← BitVec.toNat_append, BitVec.ofNat_toNat]
    simp [Op.builtinSort?, WordOp.sort?, ha.sort, hb.sort])

def extract (high low : Nat) (a : Term) : Option Term := mk (.word (.extract high low)) [a]

theorem extract_word {high low} (ha : IsWord M x a) :
    Ensures (extract high low a) (IsWord M (x.extractLsb' low (high + 1 - low))) :=
  mk_means (by simp +contextual [Op.builtinSort?, WordOp.sort?, Op.apply, WordOp.apply, ha.sort, ha.value, BitVec.extractLsb'])

def unsignedValue (a : Term) : Option Term := mk (.number .ofWord) [a]

theorem unsignedValue_means (ha : IsWord M x a) : Ensures (unsignedValue a) (Means M .int (U.int x.toNat)) :=
  mk_means (by simp [Op.builtinSort?, NumberOp.sort?, Op.apply, NumberOp.apply, ha.sort, ha.value])

/-- `bvcomp`. -/
def sameWords (a b : Term) : Option Term := do choice (← equal a b) (.word 1 1) (.word 1 0)

theorem sameWords_word : Ensures (sameWords a b) (IsWord M (if a.value M = b.value M then 1 else 0 : BitVec 1)) :=
  equal_says.bind fun _ h => choice_words h (word_isWord 1 1) (word_isWord 1 0)

/-! ## Signs -/

def least (w : Nat) : Term := .word w (2 ^ (w - 1))

theorem least_word : IsWord M (.intMin w) (least w) :=
  (word_isWord _ _).to (by simp [BitVec.toNat_eq, BitVec.toNat_intMin])

def ones (w : Nat) : Term := .word w (2 ^ w - 1)

theorem ones_word : IsWord M (.allOnes w) (ones w) := (word_isWord _ _).to (by simp [BitVec.toNat_eq])

def negative (w : Nat) (a : Term) : Option Term := onTwo .sub (.word w 0) a

theorem negative_word (ha : IsWord M x a) : Ensures (negative w a) (IsWord M (-x)) :=
  (onTwo_word (f := .sub) (word_isWord w 0) ha).word (BitVec.zero_sub x)

def signBit (w : Nat) (a : Term) : Option Term := mk (.word (.bit (w - 1))) [a]

theorem signBit_says (ha : IsWord M x a) : Ensures (signBit w a) (Says M x.msb) :=
  mk_means (by simp +contextual [Op.builtinSort?, WordOp.sort?, Op.apply, WordOp.apply, ha.sort, ha.value, Domain.truth,
    BitVec.msb_eq_getLsbD_last, BitVec.testBit_toNat, -BitVec.getLsbD_eq_getElem])

def negativeIf (w : Nat) (c a : Term) : Option Term := do choice c (← negative w a) a

theorem negativeIf_word [Decidable p] (hc : Says M p c) (ha : IsWord M x a) :
    Ensures (negativeIf w c a) (IsWord M (if p then -x else x)) :=
  (negative_word ha).bind fun _ h => choice_words hc h ha

def magnitude (w : Nat) (a : Term) : Option Term := do negativeIf w (← signBit w a) a

theorem magnitude_word (ha : IsWord M x a) : Ensures (magnitude w a) (IsWord M (if x.msb then -x else x)) :=
  (signBit_says ha).bind fun _ h => negativeIf_word h ha

def onMagnitudes (w : Nat) (op : WordOp) (a b : Term) : Option Term := do onTwo op (← magnitude w a) (← magnitude w b)

theorem onMagnitudes_word {op : WordOp} {f} (ha : IsWord M x a) (hb : IsWord M y b) (h : op.function? = some f := by rfl) :
    Ensures (onMagnitudes w op a b) (IsWord M (f.apply (if x.msb then -x else x) (if y.msb then -y else y))) :=
  (magnitude_word ha).bind fun _ ha => (magnitude_word hb).bind fun _ hb => onTwo_word ha hb h

def signsDiffer (w : Nat) (a b : Term) : Option Term := do Term.neg <$> equal (← signBit w a) (← signBit w b)

theorem signsDiffer_says (ha : IsWord M x a) (hb : IsWord M y b) : Ensures (signsDiffer w a b) (Says M (x.msb ≠ y.msb)) :=
  (signBit_says ha).bind fun _ ha => (signBit_says hb).bind fun _ hb => equal_says.neg.iff (by simp [ha.value, hb.value])

/-- To flip the sign bit adds half the range to the signed value. -/
theorem toNat_xor_intMin (positive : 0 < w) (x : BitVec w) :
    ((x ^^^ .intMin w).toNat : Int) = x.toInt + (2 ^ (w - 1) : Nat) := by
  obtain ⟨w, rfl⟩ : ∃ k, w = k + 1 := ⟨w - 1, by omega⟩
  have low : (x ^^^ .intMin (w + 1)).setWidth w = x.setWidth w :=
    BitVec.eq_of_getLsbD_eq fun i lt => by simp [BitVec.getLsbD_intMin, -BitVec.getLsbD_eq_getElem]; grind
  have split (x : BitVec (w + 1)) : x.toNat = 2 ^ w * x.msb.toNat + (x.setWidth w).toNat := by
    conv => lhs; rw [← BitVec.cons_msb_setWidth x, BitVec.toNat_cons', Nat.shiftLeft_eq, Nat.mul_comm]
  rw [split (_ ^^^ _), low, BitVec.toInt_eq_msb_cond, split x, BitVec.msb_xor, BitVec.msb_intMin]
  generalize (x.setWidth w).toNat = n
  cases x.msb <;> simp [-Int.natCast_pow] <;> omega

def signedLess (w : Nat) (a b : Term) : Option Term := do onTwo .ult (← onTwo .xor a (least w)) (← onTwo .xor b (least w))

theorem signedLess_says (positive : 0 < w) (ha : IsWord M x a) (hb : IsWord M y b) :
    Ensures (signedLess w a b) (Says M (x.toInt < y.toInt)) :=
  (onTwo_word ha least_word).bind fun _ ha => (onTwo_word hb least_word).bind fun _ hb => (ult_says ha hb).iff <| by
    have := toNat_xor_intMin positive x
    have := toNat_xor_intMin positive y
    simp only [BinaryFn.apply]; omega

/-! ## Other widths -/

def zeroExtended (n : Nat) (a : Term) : Option Term :=
  if n = 0 then some a else do guard (n ≤ maxWidth); concat (.word n 0) a

theorem zeroExtended_word {n} (ha : IsWord M x a) : Ensures (zeroExtended n a) (IsWord M (x.zeroExtend (w + n))) :=
  .ite (fun zero => (Ensures.some ha).bits (by omega) (by simp +contextual [-BitVec.getLsbD_eq_getElem]))
    fun _ => .guard fun _ => (concat_word (word_isWord n 0) ha).bits (by omega) fun i lt => by
      by_cases h : i < w <;> simp [BitVec.getLsbD_append, h, lt, -BitVec.getLsbD_eq_getElem]
      exact BitVec.getLsbD_of_ge x i (by omega)

def signExtended (w n : Nat) (a : Term) : Option Term :=
  if n = 0 then some a else do
    guard (n ≤ maxWidth)
    concat (← choice (← signBit w a) (← complement (.word n 0)) (.word n 0)) a

theorem signExtended_word {n} (ha : IsWord M x a) : Ensures (signExtended w n a) (IsWord M (x.signExtend (w + n))) :=
  .ite (fun zero => (Ensures.some ha).bits (by omega) (by subst zero; simp))
    fun _ => .guard fun _ => (signBit_says ha).bind fun _ sign => (complement_word (word_isWord (M := M) n 0)).bind fun _ ones =>
      (choice_words sign ones (word_isWord n 0)).bind fun _ high => (concat_word high ha).bits (by omega) fun i lt => by
        rw [BitVec.getLsbD_append, BitVec.getLsbD_signExtend]
        cases x.msb <;> simp [lt, -BitVec.getLsbD_eq_getElem] <;> grind

def repeated (a : Term) (n : Nat) : Option Term :=
  if _ : n ≤ 1 then some a else do
    let half ← repeated a (n / 2)
    let double ← concat half half
    if n % 2 = 0 then some double else concat double a

theorem concat_copies {m n} (ha : IsWord M (x.replicate m) a) (hb : IsWord M (x.replicate n) b) :
    Ensures (concat a b) (IsWord M (x.replicate (m + n))) :=
  (concat_word ha hb).bits (Nat.mul_add ..).symm fun i lt => by
    rw [Nat.mul_add] at lt
    simp only [BitVec.getLsbD_append, BitVec.getLsbD_replicate, Nat.mul_add]
    split
    · simp [*]
    · rw [Nat.sub_mul_mod (by omega)]; grind

theorem repeated_word {n} (ha : IsWord M x a) (positive : 0 < n) : Ensures (repeated a n) (IsWord M (x.replicate n)) := by
  have once : Ensures (some a) (IsWord M (x.replicate 1)) := (Ensures.some ha).bits (by omega) fun i lt => by
    rw [BitVec.getLsbD_replicate, Nat.mod_eq_of_lt (by omega), decide_eq_true lt, Bool.true_and]
  fun_induction repeated a n with
  | case1 n => exact (show 1 = n by omega) ▸ once
  | case2 n _ ih =>
    refine (ih (by omega)).bind fun _ half => (concat_copies half half).bind fun _ double => .ite (fun _ => ?_) fun _ => ?_
    · exact .some ((show n / 2 + n / 2 = n by omega) ▸ double)
    · exact (show n / 2 + n / 2 + 1 = n by omega) ▸ concat_copies double (once.elim rfl)

def rotated (w n : Nat) (a : Term) : Option Term :=
  if n % w = 0 then some a else do concat (← extract (n % w - 1) 0 a) (← extract (w - 1) (n % w) a)

theorem rotated_word {n} (positive : 0 < w) (ha : IsWord M x a) : Ensures (rotated w n a) (IsWord M (x.rotateRight n)) := by
  have := Nat.mod_lt n positive
  refine .ite (fun zero => (Ensures.some ha).bits rfl fun i lt => ?_) fun _ =>
    (extract_word ha).bind fun _ low => (extract_word ha).bind fun _ high =>
      (concat_word low high).bits (by omega) fun i lt => ?_
  · simp [BitVec.getLsbD_rotateRight, zero, lt, -BitVec.getLsbD_eq_getElem]
  · rw [BitVec.getLsbD_rotateRight, BitVec.getLsbD_append, BitVec.getLsbD_extractLsb', BitVec.getLsbD_extractLsb',
      Nat.sub_add_cancel positive, Nat.zero_add]
    generalize n % w = k at *
    by_cases h : i < w - k <;> simp [h, lt, -BitVec.getLsbD_eq_getElem] <;> omega

theorem rotateLeft_eq (positive : 0 < w) (x : BitVec w) (n : Nat) : x.rotateRight (w - n % w) = x.rotateLeft n := by
  have := Nat.mod_lt n positive
  rw [BitVec.rotateLeft_def, BitVec.rotateRight_def]
  by_cases zero : n % w = 0
  · simp [zero, BitVec.shiftLeft_eq_zero, BitVec.ushiftRight_eq_zero]
  · rw [Nat.mod_eq_of_lt (by omega), BitVec.or_comm, show w - (w - n % w) = n % w by omega]

/-! ## Overflow -/

/-- The result on widened arguments is not the widening of its low bits. -/
def overflows (w : Nat) (widen : Term → Option Term) (op : WordOp) (a b : Term) : Option Term := do
  let exact ← onTwo op (← widen a) (← widen b)
  Term.neg <$> equal exact (← widen (← extract (w - 1) 0 exact))

theorem overflows_says {widen} {wide : BitVec w → BitVec v} {op : WordOp} {f} (positive : 0 < w)
    (widens : ∀ {x a}, IsWord M x a → Ensures (widen a) (IsWord M (wide x)))
    (ha : IsWord M x a) (hb : IsWord M y b) (h : op.function? = some f := by rfl) :
    Ensures (overflows w widen op a b)
      (Says M (f.apply (wide x) (wide y) ≠ wide ((f.apply (wide x) (wide y)).setWidth w))) :=
  (widens ha).bind fun _ ha => (widens hb).bind fun _ hb => (onTwo_word ha hb h).bind fun _ exact =>
    ((extract_word exact).bits (z := BitVec.setWidth w _) (by omega) (by grind)).bind fun _ low =>
      (widens low).bind fun _ back => (equal_words exact back).neg

theorem fits_unsigned (le : w ≤ v) (z : BitVec v) : z = (z.setWidth w).zeroExtend v ↔ z.toNat < 2 ^ w := by
  rw [BitVec.toNat_eq, BitVec.zeroExtend, BitVec.toNat_setWidth_of_le le, BitVec.toNat_setWidth, eq_comm,
    Nat.mod_eq_iff_lt (Nat.ne_of_gt (Nat.two_pow_pos w))]

theorem fits_signed (positive : 0 < w) (le : w ≤ v) (z : BitVec v) :
    z = (z.setWidth w).signExtend v ↔ -2 ^ (w - 1) ≤ z.toInt ∧ z.toInt < 2 ^ (w - 1) := by
  rw [← BitVec.toInt_inj, BitVec.toInt_signExtend_of_le le]
  refine ⟨fun h => h ▸ ⟨BitVec.le_toInt _, BitVec.toInt_lt⟩, fun h => ?_⟩
  rw [← BitVec.signExtend_eq_setWidth_of_le _ le, BitVec.signExtend, BitVec.toInt_ofInt_eq_self positive h.1 h.2]

/-- `n` is the exact result, and `v` bits are enough for it. -/
theorem overflow_signed {n : Int} (positive : 0 < w) (le : w ≤ v) (exact : z.toInt = n.bmod (2 ^ v))
    (enough : -2 ^ (v - 1) ≤ n ∧ n < 2 ^ (v - 1)) :
    z ≠ (z.setWidth w).signExtend v ↔ n ≥ 2 ^ (w - 1) ∨ n < -2 ^ (w - 1) := by
  rw [Ne, fits_signed positive le, exact, ← BitVec.toInt_ofInt, BitVec.toInt_ofInt_eq_self (by omega) enough.1 enough.2]
  omega

end Verified.Expand
