import Verified.Model.Atoms
import Verified.Term.Numbers

/-!
# Computing with numbers and words

Each function gives a term for the result of an operator, if the arguments are constants.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {sort : Srt} {result : Term}

/-- The constant, if the sort has it. -/
def Term.ofRat? (sort : Srt) (q : Rat) : Option Term :=
  if (number sort q).number? = some q then some (number sort q) else none

theorem Term.value_ofRat {q} (h : ofRat? sort q = some result) : result.value M = .number (Reals.ofRat q) := by
  simp only [ofRat?, Option.ite_none_right_eq_some, Option.some.injEq] at h
  exact value_of_number (h.2 ▸ h.1)

def sumOf : List Term → Option Rat
  | [] => some 0
  | t :: rest => t.number?.bind fun p => (sumOf rest).map (p + ·)

theorem sumOf_sound {ts q} (h : sumOf ts = some q) :
    ((ts.map (·.value M)).map Value.real).sum = Reals.ofRat q := by
  induction ts generalizing q with
  | nil => cases h; exact Reals.ofRat_zero.symm
  | cons t rest ih =>
    simp only [sumOf, Option.bind_eq_some_iff, Option.map_eq_some_iff] at h
    obtain ⟨p, hp, q, hq, rfl⟩ := h
    simp only [List.map_cons, List.sum_cons, ih hq, value_of_number hp, Reals.ofRat_add, Domain.real_number]

def NumberOp.evaluate (sort : Srt) : NumberOp → List Term → Option Term
  | .add, args => (sumOf args).bind (ofRat? sort)
  | .mul, [a, b] | .scale, [a, b] => a.number?.bind fun p => b.number?.bind fun q => ofRat? sort (p * q)
  | .le, [a, b] => a.number?.bind fun p => b.number?.map fun q => ofBool (p ≤ q)
  | .toReal, [a] => a.number?.bind (ofRat? sort)
  | .toInt, [a] => a.number?.map fun p => integer p.floor
  | .ofWord, [a] => a.word?.map fun p => integer p.2
  | _, _ => none

theorem Term.nat_of_word {t : Term} {p} (h : t.word? = some p) :
    (t.value M).nat = p.2 ∧ (t.value M).sort.width = p.1 := by
  obtain ⟨value, lt, -⟩ := value_of_word (M := M) h
  simpa [value, Value.nat, Value.sort, Srt.width] using Nat.mod_eq_of_lt lt

theorem NumberOp.evaluate_sound {op : NumberOp} {args} (h : op.evaluate sort args = some result) :
    result.value M = op.apply U.toDomain (args.map (·.value M)) := by
  unfold evaluate at h
  split at h <;> simp only [Option.bind_eq_some_iff, Option.map_eq_some_iff, reduceCtorEq] at h <;>
    obtain ⟨p, hp, found⟩ := h
  · rw [value_ofRat found, apply, sumOf_sound hp]
  iterate 2
    obtain ⟨q, hq, found⟩ := found
    simp [value_ofRat found, apply, value_of_number hp, value_of_number hq, Reals.ofRat_mul]
  · obtain ⟨q, hq, rfl⟩ := found
    simp [apply, value_of_number hp, value_of_number hq, Domain.truth, Reals.ofRat_le]
  · simp [value_ofRat found, apply, value_of_number hp]
  · simp [← found, apply, value_of_number hp, Reals.floor_ofRat]
  · simp [← found, apply, nat_of_word hp]

def Term.ofBitVec {width : Nat} (bits : BitVec width) : Term := word width bits.toNat

@[simp] theorem Term.value_ofBitVec {width} (bits : BitVec width) :
    (ofBitVec bits).value M = .word width bits := by simp [ofBitVec]

def WordOp.unary (width a : Nat) : WordOp → Option Term
  | .bit n => some (ofBool (a.testBit n))
  | .extract _ low => some (word width (a >>> low))
  | .not => some (ofBitVec (~~~BitVec.ofNat width a))
  | _ => none

/-- `b` has `low` bits. -/
def WordOp.binary (width a b low : Nat) : WordOp → Option Term :=
  let x := BitVec.ofNat width a
  let y := BitVec.ofNat width b
  fun
  | .concat => some (word width (a <<< low ||| b))
  | .and => some (ofBitVec (x &&& y))
  | .or => some (ofBitVec (x ||| y))
  | .xor => some (ofBitVec (x ^^^ y))
  | .add => some (ofBitVec (x + y))
  | .sub => some (ofBitVec (x - y))
  | .mul => some (ofBitVec (x * y))
  | .udiv => some (ofBitVec (x.smtUDiv y))
  | .urem => some (ofBitVec (x % y))
  | .shl => some (ofBitVec (if width ≤ b then 0#width else x <<< b))
  | .lshr => some (ofBitVec (x >>> b))
  | .ashr => some (ofBitVec (x.sshiftRight b))
  | .ult => some (ofBool (a < b))
  | _ => none

def truthsOf : List Term → Option (List Bool)
  | [] => some []
  | t :: rest => t.bool?.bind fun b => (truthsOf rest).map (b :: ·)

theorem truthsOf_sound {ts bs} (h : truthsOf ts = some bs) : ts.map (·.value M) = bs.map .bool := by
  induction ts generalizing bs with
  | nil => cases h; rfl
  | cons t rest ih =>
    simp only [truthsOf, Option.bind_eq_some_iff, Option.map_eq_some_iff] at h
    obtain ⟨b, hb, bs, h, rfl⟩ := h
    simp only [List.map_cons, ih h, value_of_bool hb]

def WordOp.evaluate (width : Nat) : WordOp → List Term → Option Term
  | .bits, args => (truthsOf args).map fun bits => ofBitVec ((BitVec.ofBoolListLE bits).setWidth width)
  | .ofInt, [a] => a.number?.map fun n => ofBitVec (.ofInt width n.floor)
  | op, [a] => a.word?.bind fun p => op.unary width p.2
  | op, [a, b] => a.word?.bind fun p => b.word?.bind fun q => op.binary width p.2 q.2 q.1
  | _, _ => none

theorem WordOp.evaluate_sound {op : WordOp} {width args} (h : op.evaluate width args = some result) :
    result.value M = op.apply U.toDomain width (args.map (·.value M)) := by
  unfold evaluate at h
  split at h <;> simp only [Option.bind_eq_some_iff, Option.map_eq_some_iff, reduceCtorEq] at h <;>
    obtain ⟨p, hp, found⟩ := h
  · simp only [← found, value_ofBitVec, apply, truthsOf_sound hp]
    refine congrArg (fun bits => Value.word width ((BitVec.ofBoolListLE bits).setWidth width)) ?_
    simp [Function.comp_def]
  · simp [← found, apply, value_of_number hp, Value.whole, Reals.floor_ofRat]
  · cases op <;> cases found <;> simp [apply, nat_of_word hp]
  · obtain ⟨q, hq, found⟩ := found
    cases op <;> cases found <;>
      simp +contextual [apply, nat_of_word hp, nat_of_word hq, BitVec.shiftLeft_eq_zero]

theorem Reals.ofRat_div {R : Type} [Reals R] (p : Rat) {q : Rat} (h : q ≠ 0) :
    (ofRat (p / q) : R) = ofRat p / ofRat q := by
  have product := ofRat_mul (R := R) (p / q) q
  rw [Rat.div_mul_cancel h] at product
  have : (ofRat q : R) ≠ 0 := by rwa [← ofRat_zero, Ne, ofRat_inj]
  grind

end Verified
