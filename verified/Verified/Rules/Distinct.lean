import Verified.Rules.Quantifiers

/-!
# The definition of `distinct`

Terms differ if each value is at most one of them. A sequential counter says so in linear size.
-/

namespace Verified.Rules

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- The formulas that `x` is none of the terms, and that it is at most one of them. The terms are counted
from the last to the first. -/
def counter (pool : Pool) (x : Term) (ts : List Term) : Term × Term :=
  ts.foldr (init := (top, top)) fun t before =>
    let hit := pool.share (eq x t)
    let twice := pool.share (and [before.1.neg, hit])
    (pool.share (and [before.1, hit.neg]), pool.share (and [before.2, twice.neg]))

open Classical in
theorem holds_counter (pool x ts) :
    ((counter pool x ts).1.Holds M ↔ (ts.map (·.value M)).count (x.value M) = 0) ∧
    ((counter pool x ts).2.Holds M ↔ (ts.map (·.value M)).count (x.value M) ≤ 1) := by
  induction ts with
  | nil => simp [counter]
  | cons t rest ih =>
    unfold counter at *
    rw [List.foldr_cons, List.map_cons, List.count_cons]
    generalize List.foldr _ _ rest = before at *
    generalize (rest.map (·.value M)).count (x.value M) = n at *
    simp only [Pool.share_eq, holds_and, List.forall_mem_cons, holds_neg, holds_eq, ih.1, ih.2]
    grind

/-- `(distinct t₁ … tₙ) = ∀x. x is at most one of the tᵢ`, for closed terms of this sort. -/
def atMostOnce (pool : Pool) (sort : Srt) (ts : List Term) : Term :=
  let body := (counter pool (app (.symbol (.var 0)) sort []) ts.reverse).2
  eq (app .distinct .bool ts) (pool.share (app (.all [(0, sort)]) .bool [body]))

open Classical in
theorem atMostOnce_holds {pool sort ts}
    (h : ∀ t ∈ ts, t.sort = sort ∧ (symbols Symbol.isVariable).spec t = []) :
    (atMostOnce pool sort ts).Holds M := by
  have closed (values) : ts.map (·.value (M.bind [(0, sort)] values)) = ts.map (·.value M) :=
    List.map_congr_left fun t mem => value_bind (by simp [(h t mem).2])
  have chosen (values) : (app (.symbol (.var 0)) sort []).value (M.bind [(0, sort)] values) =
      U.fit sort (values (0, sort)) := by
    simp [app, Op.apply, Interpretation.bind]
  simp only [atMostOnce, Pool.share_eq, holds_eq]
  generalize app (.symbol (.var 0)) sort [] = x at *
  rw [value_eq_iff rfl rfl]
  simp only [app, holds_mk_distinct, holds_mk_all, (holds_counter _ _ _).2, List.map_reverse,
    List.count_reverse, closed, chosen, List.nodup_iff_count]
  refine ⟨fun all _ => all _, fun all v => ?_⟩
  by_cases mem : v ∈ ts.map (·.value M)
  · obtain ⟨t, listed, rfl⟩ := List.mem_map.1 mem
    simpa only [U.fit_eq (has_of_sort (h t listed).1)] using all fun _ => t.value M
  · simp [List.count_eq_zero_of_not_mem mem]

end Verified.Rules
