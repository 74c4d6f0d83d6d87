import Verified.Spec.Semantics
import Verified.Term.Basic

/-!
# First facts about values
-/

namespace Verified

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

@[simp] theorem Reals.ofRat_inj {R : Type} [Reals R] {p q : Rat} :
    (Reals.ofRat p : R) = Reals.ofRat q ↔ p = q := by
  have := Reals.ofRat_le (R := R) p q
  have := Reals.ofRat_le (R := R) q p
  grind

@[simp] theorem Each.nil_left {α β : Type} {r : α → β → Prop} {bs} : Each r [] bs ↔ bs = [] :=
  ⟨fun | .nil => rfl, fun h => h ▸ .nil⟩

theorem Each.cons_left {α β : Type} {r : α → β → Prop} {a as bs} :
    Each r (a :: as) bs ↔ ∃ b rest, bs = b :: rest ∧ r a b ∧ Each r as rest :=
  ⟨fun | .cons h t => ⟨_, _, rfl, h, t⟩, fun ⟨_, _, e, h, t⟩ => e ▸ .cons h t⟩

theorem Each.length_eq {α β : Type} {r : α → β → Prop} {as bs} (h : Each r as bs) :
    as.length = bs.length := by
  induction h <;> simp [*]

theorem Each.imp {α β : Type} {r s : α → β → Prop} {as bs} (h : Each r as bs)
    (imp : ∀ a ∈ as, ∀ b ∈ bs, r a b → s a b) : Each s as bs := by
  induction h with
  | nil => exact .nil
  | cons h _ ih =>
    exact .cons (imp _ (by simp) _ (by simp) h)
      (ih fun a ha b hb => imp a (by simp [ha]) b (by simp [hb]))

theorem Each.of_mem_right {α β : Type} {r : α → β → Prop} {as bs b} (h : Each r as bs) (mem : b ∈ bs) :
    ∃ a ∈ as, r a b := by
  induction h <;> grind

namespace Domain

variable {D : Domain}

@[simp] theorem truth_eq_true {p : Prop} : D.truth p = .bool true ↔ p := by simp [truth]
@[simp] theorem truth_inj {p q : Prop} : D.truth p = D.truth q ↔ (p ↔ q) := by simp [truth]
@[simp] theorem has_bool (b : Bool) : D.Has .bool (.bool b) := ⟨b, rfl⟩
@[simp] theorem has_truth (p : Prop) : D.Has .bool (D.truth p) := ⟨_, rfl⟩
@[simp] theorem has_int (n : Int) : D.Has .int (D.int n) := ⟨n, rfl⟩
@[simp] theorem has_real (r : D.Real) : D.Has .real (.number r) := ⟨r, rfl⟩
@[simp] theorem has_word {w : Nat} (bits : BitVec w) : D.Has (.bitvec w) (.word w bits) := ⟨bits, rfl⟩

end Domain

@[simp] theorem Universe.fit_has (sort : Srt) (v : U.Val) : U.Has sort (U.fit sort v) := by
  unfold Universe.fit
  split
  · assumption
  · exact choose_spec (U.inhabited sort)

@[simp] theorem Universe.fit_eq {sort : Srt} {v : U.Val} (h : U.Has sort v) : U.fit sort v = v :=
  if_pos h

/-- Whether the operator binds variables. -/
@[simp, reducible] def Op.binds : Op → Bool
  | .all _ | .counterexample _ _ => Bool.true
  | _ => false

namespace Term

theorem value_eq {t : Term} (h : t.op.binds = false) :
    t.value M = U.fit t.sort (t.op.apply M t.sort (t.args.map (·.value M))) := by
  rw [value.eq_def]
  split <;> simp_all

/-- The hash has no part in the value. -/
theorem value_app_self (t : Term) : (app t.op t.sort t.args).value M = t.value M := by
  obtain ⟨op, sort, args, hash⟩ := t
  rw [value.eq_def, value.eq_def M ⟨op, sort, args, hash⟩, app]
  grind

@[simp] theorem value_mk {op sort args hash} (h : op.binds = false) :
    value M ⟨op, sort, args, hash⟩ = U.fit sort (op.apply M sort (args.map (·.value M))) :=
  value_eq h

@[simp] theorem value_app {op sort args} (h : op.binds = false) :
    (app op sort args).value M = U.fit sort (op.apply M sort (args.map (·.value M))) :=
  value_eq h

/-- Every term has a value of its sort. -/
@[simp] theorem value_has (t : Term) : U.Has t.sort (t.value M) := by
  rw [value.eq_def]
  split <;> exact U.fit_has _ _

theorem has_of_sort {t : Term} {sort : Srt} (h : t.sort = sort) : U.Has sort (t.value M) :=
  h ▸ value_has t

theorem value_bool {t : Term} (h : t.sort = .bool) : t.value M = U.truth (t.Holds M) := by
  obtain ⟨b, hb⟩ := has_of_sort (M := M) h
  cases b <;> simp [Holds, hb, Domain.truth]

theorem value_eq_iff {a b : Term} (ha : a.sort = .bool) (hb : b.sort = .bool) :
    a.value M = b.value M ↔ (a.Holds M ↔ b.Holds M) := by
  rw [value_bool ha, value_bool hb, Domain.truth_inj]

theorem each_has (ts : List Term) : Each U.Has (ts.map (·.sort)) (ts.map (·.value M)) := by
  induction ts with
  | nil => exact .nil
  | cons t _ ih => exact .cons (value_has t) ih

end Term

/-- A disjunction of formulas. -/
abbrev Clause := List Term

def Clause.Holds (M : Interpretation U) (clause : Clause) : Prop := ∃ l ∈ clause, l.Holds M

@[simp] theorem Clause.holds_nil : ¬Clause.Holds M [] := by simp [Holds]

@[simp] theorem Clause.holds_cons {l : Term} {c : Clause} :
    Clause.Holds M (l :: c) ↔ l.Holds M ∨ c.Holds M := by simp [Holds]

@[simp] theorem Clause.holds_append {a b : Clause} :
    Clause.Holds M (a ++ b) ↔ a.Holds M ∨ b.Holds M := by
  simp only [Holds, List.mem_append]; grind

@[simp] theorem Clause.holds_map {α : Type} {f : α → Term} {l : List α} :
    Clause.Holds M (l.map f) ↔ ∃ a ∈ l, (f a).Holds M := by
  simp only [Holds, List.mem_map]; grind

end Verified
