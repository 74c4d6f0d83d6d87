import Verified.Rules.Cardinality
import Verified.Rules.Distinct
import Verified.Term.Words

/-!
# The rule `definition`

Its one literal is the meaning of a division, a conversion, a `card` or a `distinct`.
-/

namespace Verified.Rules

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}
  {a b : Term}

def realDivision (a b : Term) : Term :=
  let t := app .realDiv .real [a, b]
  ite (eq b (number .real 0)) (eq t (app (.symbol .realDivZero) .real [a]))
    (eq a (compute .mul .real [b, t]))

theorem realDivision_holds (ha : a.sort = .real) (hb : b.sort = .real) : (realDivision a b).Holds M := by
  obtain ⟨x, hx⟩ := has_of_sort (M := M) ha
  obtain ⟨y, hy⟩ := has_of_sort (M := M) hb
  by_cases zero : y = 0 <;>
    simp [realDivision, holds_ite, Op.apply, NumberOp.apply, hx, hy, Reals.ofRat_zero, zero]
  grind

def euclideanDivision (a b : Term) : Term :=
  let q := app .div .int [a, b]
  let r := app .mod .int [a, b]
  ite (eq b (integer 0))
    (and [eq q (app (.symbol .divZero) .int [a]), eq r (app (.symbol .modZero) .int [a])])
    (and [eq a (compute .add .int [compute .mul .int [b, q], r]), le (integer 0) r,
      (and [le b r, le (integer 0) (compute .add .int [r, b])]).neg])

theorem euclideanDivision_holds (ha : a.sort = .int) (hb : b.sort = .int) :
    (euclideanDivision a b).Holds M := by
  obtain ⟨x, hx⟩ := has_of_sort (M := M) ha
  obtain ⟨y, hy⟩ := has_of_sort (M := M) hb
  by_cases zero : y = 0 <;> simp [euclideanDivision, holds_ite, real, Op.apply, hx, hy, zero]
  have := Int.mul_ediv_add_emod x y
  have := Int.emod_nonneg x zero
  have := Int.emod_lt x zero
  omega

/-- `(ubv_to_int a)` in binary notation. -/
def binaryNotation (a : Term) (w : Nat) : Term :=
  eq (compute .ofWord .int [a]) <| compute .add .int <|
    integer 0 :: (List.range w).map fun i => ite (a.bit i) (integer (2 ^ i : Nat)) (integer 0)

theorem binaryNotation_holds {w} (ha : a.sort = .bitvec w) : (binaryNotation a w).Holds M := by
  obtain ⟨x, hx⟩ := has_of_sort (M := M) ha
  let digit (i : Nat) : Int := if x.toNat.testBit i then (2 ^ i : Nat) else 0
  have digits (n : Nat) : ((List.range n).map digit).sum = (x.toNat % 2 ^ n : Nat) := by
    induction n with
    | zero => simp [Nat.mod_one]
    | succ n ih =>
      simp only [List.range_succ, List.map_append, List.sum_append_int, ih, Nat.mod_pow_succ,
        ← Nat.toNat_testBit, digit]
      cases h : x.toNat.testBit n <;> simp [h]
  have values : (integer 0 :: (List.range w).map fun i =>
      ite (a.bit i) (integer (2 ^ i : Nat)) (integer 0)).map (·.value M) =
      (0 :: (List.range w).map digit).map U.int := by
    simp [value_ite, hx, digit, apply_ite U.int]
  rw [binaryNotation, holds_eq, value_app (op := .number .add) rfl, Op.apply, values, Domain.add_ints,
    List.sum_cons, digits, Nat.mod_eq_of_lt x.isLt]
  simp [Op.apply, NumberOp.apply, hx]

/-- `(int_to_bv a)` is the remainder of `a` by `2^w`. -/
def wordRemainder (a : Term) (w : Nat) : Term :=
  let size : Int := (2 ^ w : Nat)
  let fraction := compute .scale .real [number .real (size : Rat)⁻¹, compute .toReal .real [a]]
  eq a <| compute .add .int [compute .ofWord .int [app (.word .ofInt) (.bitvec w) [a]],
    compute .scale .int [integer size, compute .toInt .int [fraction]]]

theorem floor_inverse_mul (x : Int) {m : Int} (positive : 0 < m) : ((m : Rat)⁻¹ * x).floor = x / m := by
  have same (n : Int) : n ≤ ((m : Rat)⁻¹ * x).floor ↔ n ≤ x / m := by
    rw [Rat.le_floor_iff, Int.le_ediv_iff_mul_le positive, Rat.mul_comm,
      Lean.Grind.Field.IsOrdered.le_mul_inv_iff_mul_le _ _ (Rat.intCast_pos.2 positive),
      ← Rat.intCast_mul, Rat.intCast_le_intCast]
  have := same (x / m)
  have := same ((m : Rat)⁻¹ * x).floor
  omega

theorem wordRemainder_holds {w} (ha : a.sort = .int) : (wordRemainder a w).Holds M := by
  obtain ⟨x, hx⟩ := has_of_sort (M := M) ha
  have positive : (0 : Int) < (2 ^ w : Nat) := Int.natCast_pos.2 (Nat.two_pow_pos w)
  have word : (compute .ofWord .int [app (.word .ofInt) (.bitvec w) [a]]).value M =
      U.int (x % (2 ^ w : Nat)) := by
    have := Int.emod_nonneg x (Int.ne_of_gt positive)
    simp [Op.apply, NumberOp.apply, WordOp.apply, hx] at this ⊢; omega
  unfold wordRemainder
  generalize compute .ofWord .int _ = remainder at *
  generalize ((2 ^ w : Nat) : Int) = m at *
  have quotient : (compute .toInt .int [compute .scale .real
      [number .real (m : Rat)⁻¹, compute .toReal .real [a]]]).value M = U.int (x / m) := by
    have : U.Has .real (U.int x) := ⟨_, rfl⟩
    simp [Op.apply, NumberOp.apply, hx, this, Domain.real_int, ← Reals.ofRat_mul, Reals.floor_ofRat,
      floor_inverse_mul x positive]
  dsimp only
  generalize compute .toInt .int _ = q at *
  simp [Op.apply, hx, word, quotient, Int.emod_add_mul_ediv]

def meaning (pool : Pool) (free : Free) (t : Term) : Option Term :=
  match t.op, t.sort, t.args with
  | .realDiv, _, [a, b] => if a.sort = .real ∧ b.sort = .real then some (realDivision a b) else none
  | .div, _, [a, b] | .mod, _, [a, b] =>
    if a.sort = .int ∧ b.sort = .int then some (euclideanDivision a b) else none
  | .number .ofWord, _, [a] =>
    if a.sort = .bitvec a.sort.width then some (binaryNotation a a.sort.width) else none
  | .word .ofInt, .bitvec w, [a] => if a.sort = .int then some (wordRemainder a w) else none
  | .container .card, _, [s] => s.sort.members?.bind (cardDefinition s)
  | .distinct, _, a :: rest =>
    if ∀ b ∈ a :: rest, b.sort = a.sort ∧ free.get b = [] then some (atMostOnce pool a.sort (a :: rest)) else none
  | _, _, _ => none

def definition (pool : Pool) (free : Free) (t : Term) : Option Clause := (meaning pool free t).map ([·])

theorem definition_sound {pool free t} (h : definition pool free t = some c) : c.Holds M := by
  simp only [definition, Option.map_eq_some_iff] at h
  obtain ⟨l, h, rfl⟩ := h
  refine Clause.holds_cons.2 (.inl ?_)
  unfold meaning at h
  split at h <;> simp [Option.bind_eq_some_iff] at h
  · exact h.2 ▸ realDivision_holds h.1.1 h.1.2
  · exact h.2 ▸ euclideanDivision_holds h.1.1 h.1.2
  · exact h.2 ▸ euclideanDivision_holds h.1.1 h.1.2
  · exact h.2 ▸ binaryNotation_holds h.1
  · exact h.2 ▸ wordRemainder_holds h.1
  · exact h.elim fun _ h => cardDefinition_sound h.2 h.1
  · exact h.2 ▸ atMostOnce_holds (by simpa using h.1)

end Verified.Rules
