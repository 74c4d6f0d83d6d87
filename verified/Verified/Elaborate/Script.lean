import Verified.Elaborate.Expr
import Verified.Premises

/-!
# From commands to the premises of each query
-/

namespace Verified

/-- The premises have the same models as the formulas. -/
def States (table : Datatypes) (formulas : List Expr) (premises : Premises) : Prop :=
  ∀ {datatypes} (U : Universe datatypes) (M : Interpretation U), datatypes.Extend table →
    ((∀ t ∈ premises.list, t.Holds M) ↔ theoryOf datatypes formulas U M)

variable {table : Datatypes}

theorem States.empty : States table [] .empty := by simp [States, theoryOf, Premises.empty]

theorem States.append {formulas premises es ts} (h : States table formulas premises)
    (each : Each (Means table {}) es ts) : States table (es ++ formulas) (premises.append ts) := by
  intro _ U M extend
  have values := (each.denotes (M := M) (env := .empty) ⟨extend, .refl, Locals.fit_empty⟩).values .refl
  have new : (∀ t ∈ ts, t.Holds M) ↔ ∀ v ∈ ts.map (·.value M), v.IsTrue := by simp [Term.Holds]
  rw [Premises.forall_append, h U M extend, new, values]
  simp [theoryOf, or_imp, forall_and, and_comm]

/-- The terms of one query. -/
structure Posed where
  assertions : Premises
  /-- The assertions, and then the assumptions. -/
  premises : Premises
  /-- The fewest assertions that have been in force since the previous query. -/
  fewest : Nat

/-- The premises of each query state its formulas. -/
abbrev StatesEach (table : Datatypes) := Each fun formulas (posed : Posed) => States table formulas posed.premises

/-- What has been made of some of the commands. If the others are made into the right queries, the whole meets `goal`. -/
structure Progress (table : Datatypes) (goal : List Posed → Prop) (others : List (Place × Command)) where
  assertions : Premises
  levels : List Premises
  fewest : Nat
  /-- The last one first. -/
  done : List Posed
  correct : ∃ formulas saved, States table formulas assertions ∧ Each (States table) saved levels ∧
    ∀ more, StatesEach table (queriesOf formulas saved (others.map (·.2))) more → goal (done.reverse ++ more)

def Progress.step {goal place command others} (p : Progress table goal ((place, command) :: others)) :
    Elaborate table (Progress table goal others) :=
  match command, p with
  | .assert formula, p => do
    let ⟨t, means⟩ ← elaborate {} formula
    return ⟨p.assertions.push t, p.levels, p.fewest, p.done,
      have ⟨_, _, states, saved, rest⟩ := p.correct
      ⟨_, _, States.append states (.cons means .nil), saved, rest⟩⟩
  | .push, p =>
    return ⟨p.assertions, p.assertions :: p.levels, p.fewest, p.done,
      have ⟨_, _, states, saved, rest⟩ := p.correct
      ⟨_, _, states, .cons states saved, rest⟩⟩
  | .pop, p =>
    match h : p.levels with
    | [] => throw "there are not that many levels to pop"
    | assertions :: levels => return ⟨assertions, levels, min p.fewest assertions.count, p.done, by
        obtain ⟨_, _, -, saved, rest⟩ := p.correct
        obtain _ | ⟨states, saved⟩ := h ▸ saved
        exact ⟨_, _, states, saved, rest⟩⟩
  | .reset, p =>
    return ⟨.empty, [], 0, p.done, have ⟨_, _, _, _, rest⟩ := p.correct; ⟨_, _, States.empty, .nil, rest⟩⟩
  | .check assumptions, p => do
    let ⟨ts, each⟩ ← elaborateAll {} assumptions
    return ⟨p.assertions, p.levels, p.assertions.count, ⟨p.assertions, p.assertions.append ts, p.fewest⟩ :: p.done,
      have ⟨_, _, states, saved, rest⟩ := p.correct
      ⟨_, _, states, saved, fun more later => by
        simpa using rest (⟨p.assertions, p.assertions.append ts, p.fewest⟩ :: more)
          (.cons (States.append states each) later)⟩⟩
  | .define key parameters body, p => do
    discard (remembered key parameters body fun _ => elaborate (Locals.enter {} parameters) body)
    return ⟨p.assertions, p.levels, p.fewest, p.done, p.correct⟩

def Progress.finish {goal} (misapplied : Misapplied) (definitions : Std.HashMap Nat (Definition table)) :
    (others : List (Place × Command)) → Progress table goal others → Sharing { queries // goal queries }
  | [], p => return ⟨p.done.reverse, have ⟨_, _, _, _, rest⟩ := p.correct; by simpa using rest [] .nil⟩
  | (place, _) :: others, p => do
    let (p, definitions) ← (p.step (place, misapplied) definitions).adaptExcept (s!"line {place.line}: {·}")
    finish misapplied definitions others p

/-- The terms of each query of a script. `table` has the datatypes that it names. -/
def elaborateScript (table : Datatypes) (misapplied : Misapplied) (commands : List (Place × Command))
    (shared : TermStore) : Except String (List Posed × TermStore) :=
  let start : Progress table (StatesEach table (queriesOf [] [] (commands.map (·.2)))) commands :=
    ⟨.empty, [], 0, [], [], [], States.empty, .nil, fun _ h => h⟩
  match start.finish misapplied {} commands shared with
  | .ok queries shared => .ok (queries.1, shared)
  | .error reason _ => .error reason

theorem elaborateScript_sound {misapplied commands before queries after}
    (h : elaborateScript table misapplied commands before = .ok (queries, after)) :
    StatesEach table (queriesOf [] [] (commands.map (·.2))) queries := by
  simp only [elaborateScript] at h
  split at h <;> cases h
  exact Subtype.property _

end Verified
