import Verified.Term.Numbers
import Verified.Term.Words

/-!
# The small rules of arithmetic
-/

namespace Verified.Rules

open Term Reals Lean.Grind

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- The clause, if the terms are numbers of one sort. -/
def onNumbers (a b : Term) (clause : Clause) : Option Clause :=
  if a.sort.numeric ∧ b.sort = a.sort then some clause else none

theorem of_onNumbers {a b clause} (h : onNumbers a b clause = some c) :
    c = clause ∧ a.sort.numeric ∧ b.sort.numeric ∧ staysIn a.sort [a, b] := by
  simp [onNumbers, staysIn, Srt.numeric] at *; grind

/-- `a ≠ b ∨ a ≤ b` -/
def equalBounds (a b : Term) : Option Clause := onNumbers a b [(eq a b).neg, le a b]

theorem equalBounds_sound {a b} (h : equalBounds a b = some c) : c.Holds M := by
  obtain ⟨rfl, ha, hb, -⟩ := of_onNumbers h
  simp [value_eq_real ha hb]; grind

/-- `¬(a ≤ b) ∨ ¬(b ≤ a) ∨ a = b` -/
def trichotomy (a b : Term) : Option Clause := onNumbers a b [(le a b).neg, (le b a).neg, eq a b]

theorem trichotomy_sound {a b} (h : trichotomy a b = some c) : c.Holds M := by
  obtain ⟨rfl, ha, hb, -⟩ := of_onNumbers h
  simp [value_eq_real ha hb]; grind

/-- `a ≤ 0 ∨ b ≤ 0 ∨ ¬(a·b ≤ 0)` -/
def sign (a b : Term) : Option Clause :=
  let zero := number a.sort 0
  onNumbers a b [le a zero, le b zero, (le (compute .mul a.sort [a, b]) zero).neg]

theorem sign_sound {a b} (h : sign a b = some c) : c.Holds M := by
  obtain ⟨rfl, ha, -, stays⟩ := of_onNumbers h
  have := OrderedRing.mul_pos (a := a.real M) (b := b.real M)
  simp [real_zero ha, app, real_mul stays]; grind

/-- `r ≤ x ∧ ¬(r + 1 ≤ x)`, where `r` is `t` as a `Real` and `t` is `(to_int x)`. -/
def floor (t : Term) : Option Clause :=
  match t with
  | ⟨.number .toInt, .int, [x], _⟩ =>
    let r := compute .toReal .real [t]
    some [and [le r x, (le (compute .add .real [r, number .real 1]) x).neg]]
  | _ => none

theorem floor_sound {t} (h : floor t = some c) : c.Holds M := by
  unfold floor at h
  split at h <;> cases h
  next x _ =>
  have below := le_floor (Reals.floor (x.real M)) (x.real M)
  have above := le_floor (Reals.floor (x.real M) + 1) (x.real M)
  have real (n : Int) : U.Has .real (U.int n) := ⟨_, rfl⟩
  simp [Term.real, Op.apply, NumberOp.apply, real, Domain.real_int, ofRat_add] at *
  grind

/-- Different values do not fit in fewer places. -/
theorem not_nodup_of_few {ts : List Term} (place : Nat → U.Val) (some : ts ≠ [])
    (h : ∀ t ∈ ts, ∃ i < ts.length - 1, place i = t.value M) : ¬(ts.map (·.value M)).Nodup := by
  intro different
  have := different.length_le_of_subset (l₂ := (List.range (ts.length - 1)).map place)
    (by simpa [List.subset_def] using h)
  have := List.length_pos_iff.2 some
  simp at *; omega

/-- `n` different integers, or words, are not all among the `n − 1` from `low` on. -/
def range (formula low : Term) : Option Clause :=
  match formula with
  | ⟨.distinct, .bool, ts, _⟩ =>
    if ts ≠ [] ∧ ∀ t ∈ ts, t.sort = low.sort then
      match low.sort with
      | .int =>
        let high := compute .add .int [low, integer (ts.length - 2)]
        some (formula.neg :: ts.map (fun t => (le low t).neg) ++ ts.map fun t => (le t high).neg)
      | .bitvec w =>
        if ts.length - 1 < 2 ^ w then
          some (formula.neg :: ts.map fun t => (ult (onWords .sub w t low) (word w (ts.length - 1))).neg)
        else none
      | _ => none
    else none
  | _ => none

theorem range_sound {formula low} (h : range formula low = some c) : c.Holds M := by
  unfold range at h
  split at h <;> try contradiction
  next ts _ =>
  obtain ⟨⟨some, sorted⟩, h⟩ := Option.ite_none_right_eq_some.1 h
  refine Classical.byContradiction fun wrong => ?_
  split at h <;> simp at h
  · next hlow =>
    obtain ⟨l, hl⟩ := has_of_sort (M := M) hlow
    simp [← h, Term.real, Op.apply, hl] at wrong
    refine not_nodup_of_few (fun i => U.int (l + i)) some (fun t ht => ?_) wrong.1
    obtain ⟨x, hx⟩ := has_of_sort (M := M) ((sorted t ht).trans hlow)
    have above := wrong.2.1 t ht
    have below := wrong.2.2 t ht
    simp [hx] at above below ⊢
    exact ⟨(x - l).toNat, by omega, by omega⟩
  · next w hlow =>
    obtain ⟨l, hl⟩ := has_of_sort (M := M) hlow
    simp [← h.2, Op.apply, WordOp.apply, hl, Nat.mod_eq_of_lt h.1, -BitVec.toNat_sub] at wrong
    refine not_nodup_of_few (fun i => .word w (.ofNat w i + l)) some (fun t ht => ?_) wrong.1
    obtain ⟨x, hx⟩ := has_of_sort (M := M) ((sorted t ht).trans hlow)
    exact ⟨_, Nat.lt_sub_of_add_lt (wrong.2 t ht),
      by simp [hx, -BitVec.toNat_sub]; exact BitVec.sub_add_cancel x l⟩

end Verified.Rules
