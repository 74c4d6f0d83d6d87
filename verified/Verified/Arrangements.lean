import Verified.Spec.Claims
import Verified.Term.Meaning

/-!
# Tables of arrangements
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Whether each term names the first term of its class, which is of its sort and names itself. -/
def namesFirsts (terms : List Term) (classes : List Nat) : Bool :=
  classes.length = terms.length ∧ (∀ p ∈ classes.zipIdx, p.1 ≤ p.2 ∧ classes[p.1]? = some p.1) ∧
    ∀ p ∈ terms.zip classes,
      (terms.getD p.2 top, p.2) ∈ terms.zip classes ∧ p.1.sort = (terms.getD p.2 top).sort

/-- The premise of a row. -/
def arrangement (terms : List Term) (classes : List Nat) : Term :=
  let pairs := terms.zip classes
  and <| pairs.flatMap fun p => eq p.1 (terms.getD p.2 top) ::
    (pairs.filter fun q => p.2 ≠ q.2 ∧ p.1.sort = q.1.sort).map fun q =>
      (eq (terms.getD p.2 top) (terms.getD q.2 top)).neg

theorem holds_arrangement {terms classes} (h : namesFirsts terms classes) :
    (arrangement terms classes).Holds M ↔ Arranged M terms classes := by
  simp only [namesFirsts, decide_eq_true_eq] at h
  obtain ⟨length, -, firsts⟩ := h
  simp only [arrangement, holds_and, List.forall_mem_flatMap, List.forall_mem_cons, List.forall_mem_map,
    List.forall_mem_filter, holds_neg, holds_eq, Arranged, length, true_and, decide_eq_true_eq]
  generalize terms.zip classes = pairs at *
  refine ⟨fun all p hp q hq => ?_, fun all p hp => ?_⟩
  · have := (all p hp).2 q hq
    have := (all p hp).1; have := (all q hq).1
    have := (firsts p hp).2; have := (firsts q hq).2
    clear all firsts; grind
  · have first p hp := ((all p hp _ (firsts p hp).1).1 rfl).2
    refine ⟨first p hp, fun q hq h same => h.1 ((all p hp q hq).2 ⟨h.2, ?_⟩)⟩
    exact (first p hp).trans (same.trans (first q hq).symm)

/-- Whether each way to put the remaining terms in a class of those `placed`, or in a new one, is a row. -/
def covers (rows : Std.HashSet (List Nat)) (placed : List (Term × Nat)) : List Term → Bool
  | [] => rows.contains (placed.map (·.2))
  | t :: rest =>
    (placed.length :: ((placed.filter (·.1.sort = t.sort)).map (·.2)).eraseDups).all fun c =>
      covers rows (placed ++ [(t, c)]) rest

theorem covers_sound {rows placed rest} (h : covers rows placed rest)
    (small : ∀ p ∈ placed, p.2 < placed.length)
    (arranged : ∀ p ∈ placed, ∀ q ∈ placed, (p.2 = q.2 ↔ p.1.sort = q.1.sort ∧ p.1.value M = q.1.value M)) :
    ∃ row ∈ rows, Arranged M (placed.map (·.1) ++ rest) row := by
  induction rest generalizing placed with
  | nil => exact ⟨_, h, by simp, by simpa only [List.append_nil, List.zip_map', List.map_id'] using arranged⟩
  | cons t rest ih =>
    rw [covers, List.all_eq_true] at h
    by_cases old : ∃ p ∈ placed, p.1.sort = t.sort ∧ p.1.value M = t.value M
    · obtain ⟨p, mem, same⟩ := old
      have := arranged p mem
      simpa using ih (h p.2 (.tail _ (List.mem_eraseDups.2 (List.mem_map_of_mem (by simp [mem, same])))))
        (by clear ih h arranged this; grind) (by clear ih h small; grind)
    · simpa using ih (h _ (.head _)) (by clear ih h arranged; grind) (by clear ih h; grind)

end Verified
