import Verified.Term.Meaning

/-!
# The rules of `and`, `=` on formulas, `ite` and `distinct`
-/

namespace Verified.Rules

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- `¬(a₁ ∧ … ∧ aₙ) ∨ aᵢ` -/
def conjunct (wide : Wide) (conjunction argument : Term) : Option Clause :=
  match conjunction with
  | ⟨.and, .bool, _, _⟩ =>
    if wide.has conjunction argument then some [conjunction.neg, argument] else none
  | _ => none

theorem conjunct_sound {wide t a} (h : conjunct wide t a = some c) : c.Holds M := by
  unfold conjunct at h
  split at h <;> simp at h
  simp [← h.2]; grind

/-- `(a₁ ∧ … ∧ aₙ) ∨ ¬a₁ ∨ … ∨ ¬aₙ` -/
def conjunction (t : Term) : Option Clause :=
  match t with
  | ⟨.and, .bool, args, _⟩ => some (t :: args.map neg)
  | _ => none

theorem conjunction_sound {t} (h : conjunction t = some c) : c.Holds M := by
  unfold conjunction at h
  split at h <;> simp at h
  simp [← h]; grind

/-- `¬a ∨ ¬b ∨ a = b` -/
def iff (a b : Term) : Option Clause :=
  if a.sort = .bool ∧ b.sort = .bool then some [a.neg, b.neg, eq a b] else none

theorem iff_sound {a b} (h : iff a b = some c) : c.Holds M := by
  simp [iff] at h
  simp [← h.2, value_eq_iff h.1.1 h.1.2]; grind

/-- `¬c ∨ t = a` or `c ∨ t = b`, where `t` is `(ite c a b)`. For a formula `t`, which may be negated,
the clause says that `t` implies the branch. -/
def branch (t : Term) (first : Bool) : Option Clause :=
  match t.atom with
  | ⟨.ite, sort, [condition, a, b], _⟩ =>
    let taken := if first then a else b
    let other := if first then condition.neg else condition
    if taken.sort ≠ sort then none
    else if sort = .bool then some [other, t.neg, if t.negated?.isSome then taken.neg else taken]
    else some [other, eq t.atom taken]
  | _ => none

theorem branch_sound {t first} (h : branch t first = some c) : c.Holds M := by
  unfold branch at h
  split at h <;> try contradiction
  next sort condition a b _ ht =>
  generalize htaken : (if first then a else b) = taken at h
  generalize hother : (if first then condition.neg else condition) = other at h
  dsimp only at h
  split at h <;> try contradiction
  next sorted =>
  have : other.Holds M ∨ t.atom.value M = taken.value M := by
    have := has_of_sort (M := M) (Decidable.not_not.1 sorted)
    have := holds_neg (M := M) condition
    by_cases hc : condition.value M = .bool true <;> cases first <;> simp_all [Op.apply, Holds]
  have same : t.atom.value M = taken.value M → (t.atom.Holds M ↔ taken.Holds M) := by
    simp +contextual [Holds]
  have := holds_atom (M := M) t
  have := holds_neg (M := M) taken
  split at h <;> cases h <;> simp <;> grind

/-- The terms at two different positions of a true `distinct` differ. -/
theorem distinct_ne {args : List Term} {i j : Nat} {a b : Term} (ha : args[i]? = some a)
    (hb : args[j]? = some b) (ne : i ≠ j) (h : (args.map (·.value M)).Nodup) :
    a.value M ≠ b.value M := by
  rw [List.Nodup, List.pairwise_map, List.pairwise_iff_getElem] at h
  obtain ⟨hi, rfl⟩ := List.getElem?_eq_some_iff.1 ha
  obtain ⟨hj, rfl⟩ := List.getElem?_eq_some_iff.1 hb
  rcases Nat.lt_or_gt_of_ne ne with lt | lt
  · exact h i j hi hj lt
  · exact (h j i hj hi lt).symm

/-- `¬(distinct a₀ …) ∨ aᵢ ≠ aⱼ` -/
def distinctPair (wide : Wide) (t : Term) (i j : Nat) : Option Clause :=
  match t with
  | ⟨.distinct, .bool, _, _⟩ =>
    match wide.get? t i, wide.get? t j with
    | some a, some b => if i = j then none else some [t.neg, (eq a b).neg]
    | _, _ => none
  | _ => none

theorem distinctPair_sound {wide t i j} (h : distinctPair wide t i j = some c) : c.Holds M := by
  simp only [distinctPair, Wide.get?_eq] at h
  split at h <;> try contradiction
  split at h <;> simp at h
  next ha hb =>
  have := distinct_ne (M := M) ha hb h.1
  simp [← h.2]; grind

/-- The equations between each two of the terms. -/
def equations : List Term → Clause
  | [] => []
  | a :: rest => rest.map (eq a) ++ equations rest

theorem holds_equations (ts : List Term) :
    (equations ts).Holds M ↔ ¬(ts.map (·.value M)).Nodup := by
  induction ts with
  | nil => simp [equations]
  | cons a rest ih => simp [equations, ih]; grind

/-- `(distinct a₀ …) ∨ a₀ = a₁ ∨ …` -/
def someEqual (t : Term) : Option Clause :=
  match t with
  | ⟨.distinct, .bool, args, _⟩ => some (t :: equations args)
  | _ => none

theorem someEqual_sound {t} (h : someEqual t = some c) : c.Holds M := by
  unfold someEqual at h
  split at h <;> simp at h
  simp [← h, holds_equations, Classical.em]

end Verified.Rules
