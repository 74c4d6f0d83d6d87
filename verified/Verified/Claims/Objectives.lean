import Verified.Spec.Findings
import Verified.Term.Meaning

/-!
# The formulas that compare values of an objective
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Whether an objective can have the sort. -/
def Srt.ordered : Srt → Bool
  | .int | .real | .bitvec _ => true
  | _ => false

/-- `a` is less than `b`. -/
def Term.less (a b : Term) : Term :=
  if a.sort.numeric then (app (.number .le) .bool [b, a]).neg else app (.word .ult) .bool [a, b]

theorem Term.holds_less {a b : Term} (ordered : a.sort.ordered) (same : b.sort = a.sort) :
    (a.less b).Holds M ↔ ¬(b.value M).amount ≤ (a.value M).amount := by
  have ha := value_has (M := M) a
  have hb := has_of_sort (M := M) same
  unfold less
  generalize a.sort = sort at *
  cases sort <;> simp [Srt.ordered] at ordered <;> obtain ⟨x, hx⟩ := ha <;> obtain ⟨y, hy⟩ := hb <;>
    simp only [Srt.numeric, decide_true, decide_false, Bool.or_true, Bool.true_or, Bool.or_self, reduceCtorEq, ↓reduceIte,
      holds_neg] <;>
    simp [Holds, Op.apply, NumberOp.apply, WordOp.apply, hx, hy, Value.amount, Domain.int, Value.nat, Reals.ofRat_le,
      Rat.natCast_le_natCast]
  exact @decide_eq_true_iff _ (_)

/-- `a` is better than `b`. -/
def Direction.better (a b : Term) : Direction → Term
  | .minimize => a.less b
  | .maximize => b.less a

theorem Direction.holds_better {a b : Term} {sort : Srt} (d : Direction) (ordered : sort.ordered) (ha : a.sort = sort)
    (hb : b.sort = sort) : (d.better a b).Holds M ↔ ¬d.Meets (b.value M).amount (a.value M).amount := by
  cases d
  · exact holds_less (ha ▸ ordered) (hb.trans ha.symm)
  · exact holds_less (hb ▸ ordered) (ha.trans hb.symm)

/-- `a` is as good as `b`. -/
def Direction.meets (d : Direction) (a b : Term) : Term := (d.better b a).neg

theorem Direction.holds_meets {a b : Term} {sort : Srt} (d : Direction) (ordered : sort.ordered) (ha : a.sort = sort)
    (hb : b.sort = sort) : (d.meets a b).Holds M ↔ d.Meets (a.value M).amount (b.value M).amount := by
  rw [meets, holds_neg, d.holds_better ordered hb ha, Classical.not_not]

theorem Direction.meets_total (d : Direction) (a b : U.Real) : d.Meets a b ∨ d.Meets b a := by
  cases d <;> simp only [Meets] <;> grind

theorem Direction.meets_trans {d : Direction} {a b c : U.Real} (h : d.Meets a b) (h' : d.Meets b c) : d.Meets a c := by
  cases d <;> simp only [Meets] at * <;> grind

theorem Direction.meets_ofRat (d : Direction) (p q : Rat) :
    d.Meets (Reals.ofRat p : U.Real) (Reals.ofRat q) ↔ d.Meets p q := by
  cases d <;> exact Reals.ofRat_le ..

/-- The number of a constant of this sort. -/
def Term.amount? (sort : Srt) (t : Term) : Option Rat :=
  if t.sort = sort then t.number?.or (t.word?.map (·.2)) else none

theorem Term.of_amount {sort q} {t : Term} (h : t.amount? sort = some q) :
    t.sort = sort ∧ ∀ {U : Universe datatypes} (M : Interpretation U), (t.value M).amount = Reals.ofRat q := by
  simp only [amount?, Option.ite_none_right_eq_some, Option.or_eq_some_iff, Option.map_eq_some_iff] at h
  refine ⟨h.1, fun M => ?_⟩
  obtain number | ⟨-, ⟨width, n⟩, word, rfl⟩ := h.2
  · rw [value_of_number number]; rfl
  · obtain ⟨value, small, -⟩ := value_of_word (M := M) word
    simp [value, Value.amount, Nat.mod_eq_of_lt small]

end Verified
