/-!
# Chains

Reverse unit propagation over numbered literals. Atom `n` is the literal `2 * n`, and its negation is
`2 * n + 1`.
-/

namespace Verified

/-- The literal is true, where `v` tells the atoms that are. -/
def Satisfies (v : Nat → Prop) (l : Nat) : Prop := v (l / 2) ↔ l % 2 = 0

@[inline] def opposite (l : Nat) : Nat := if l % 2 = 0 then l + 1 else l - 1

variable {v : Nat → Prop}

@[simp] theorem satisfies_opposite (l) : Satisfies v (opposite l) ↔ ¬Satisfies v l := by
  have : opposite l / 2 = l / 2 ∧ (opposite l % 2 = 0 ↔ l % 2 ≠ 0) := by unfold opposite; split <;> omega
  simp only [Satisfies, this]; grind

/-- For each literal, when it counts as false. A chain marks literals with its own time, so the next
has nothing to undo. -/
abbrev Marks := Array Nat

namespace Marks

/-- The mark of a literal that is false at all times. A chain's time is above it. -/
def always : Nat := 1

@[inline] def refutes (marks : Marks) (now l : Nat) : Bool := marks[l]?.getD 0 = always || marks[l]?.getD 0 = now

@[inline] def suppose (marks : Marks) (now l : Nat) : Marks :=
  if marks[l]?.getD 0 = always then marks else marks.setIfInBounds l now

/-- 0 if each literal is false, `l + 2` if all but `l` are, and otherwise 1. A number needs no memory. -/
@[inline] def remaining (marks : Marks) (now : Nat) (clause : Array Nat) : Nat :=
  clause.foldl (init := 0) fun found l =>
    if marks.refutes now l then found else if found = 0 ∨ found = l + 2 then l + 2 else 1

theorem remaining_eq (marks : Marks) (now) (clause : Array Nat) : ∀ l ∈ clause,
    marks.refutes now l ∨ marks.remaining now clause = 1 ∨ marks.remaining now clause = l + 2 := by
  obtain ⟨literals⟩ := clause
  obtain ⟨reversed, rfl⟩ : ∃ reversed, literals = List.reverse reversed := ⟨literals.reverse, by simp⟩
  simp only [remaining, List.foldl_toArray', List.foldl_reverse, List.mem_toArray, List.mem_reverse]
  induction reversed <;> grind

/-- Follows the hints until one has no literal left that is not false. -/
@[specialize] def propagate (clauseOf : Nat → Option (Array Nat)) (now : Nat) (marks : Marks) :
    List Nat → Option Marks
  | [] => none
  | hint :: hints =>
    match clauseOf hint with
    | none => none
    | some clause =>
      match marks.remaining now clause with
      | 0 => some marks
      | 1 => none
      | l + 2 => propagate clauseOf now (marks.suppose now (opposite l)) hints

/-- Each literal that counts as false is. -/
def Sound (v : Nat → Prop) (now : Nat) (marks : Marks) : Prop := ∀ l, marks.refutes now l → ¬Satisfies v l

/-- Each mark is as before, or is `now`. -/
def After (now : Nat) (before marks : Marks) : Prop :=
  marks.size = before.size ∧ ∀ l : Nat, marks[l]?.getD 0 = before[l]?.getD 0 ∨ marks[l]?.getD 0 = now

variable {now : Nat} {before marks : Marks}

theorem Sound.suppose (h : marks.Sound v now) {l} (false : ¬Satisfies v l) : (marks.suppose now l).Sound v now := by
  intro k; have := h k
  simp only [refutes, Marks.suppose] at *; grind

theorem After.suppose (h : After now before marks) (l) : After now before (marks.suppose now l) := by
  refine ⟨by have := h.1; grind [Marks.suppose], fun k => ?_⟩
  have := h.2 k
  simp only [Marks.suppose] at *; grind

theorem propagate_sound {clauseOf hints result} (h : propagate clauseOf now marks hints = some result)
    (holds : ∀ hint clause, clauseOf hint = some clause → ∃ l ∈ clause, Satisfies v l) (after : After now before marks) :
    After now before result ∧ ¬marks.Sound v now := by
  fun_induction propagate <;> try contradiction
  all_goals obtain ⟨l, mem, true⟩ := holds _ _ ‹_›
  next marks _ _ clause _ none =>
    exact ⟨Option.some.inj h ▸ after, fun sound => by have := marks.remaining_eq now clause l mem; have := sound l; grind⟩
  next marks _ _ clause _ k one ih =>
    refine (ih h (after.suppose _)).imp_right fun unsound sound => unsound (sound.suppose ?_)
    have := marks.remaining_eq now clause l mem; have := sound l
    rw [satisfies_opposite]; grind

/-- The marks after a chain, if its hints lead from the opposite of the clause to a conflict. -/
@[inline] def chain (clauseOf : Nat → Option (Array Nat)) (now : Nat) (marks : Marks) (clause : Array Nat)
    (hints : List Nat) : Option Marks :=
  propagate clauseOf now (clause.foldl (·.suppose now) marks) hints

theorem chain_sound {clauseOf clause hints result} (h : chain clauseOf now marks clause hints = some result)
    (holds : ∀ hint clause, clauseOf hint = some clause → ∃ l ∈ clause, Satisfies v l) (sound : marks.Sound v now) :
    After now marks result ∧ ∃ l ∈ clause, Satisfies v l := by
  rw [chain, ← Array.foldl_toList] at h
  refine (propagate_sound h holds (List.foldlRecOn (motive := After now marks) _ _ ⟨rfl, fun _ => .inl rfl⟩ fun _ h l _ => h.suppose l)).imp_right
    fun unsound => Classical.byContradiction fun none => unsound ?_
  exact List.foldlRecOn (motive := Sound v now) _ _ sound fun _ h l mem => h.suppose (none ⟨l, by simpa using mem, ·⟩)

end Marks

end Verified
