import Verified.Elaborate.Expr
import Verified.Posed

/-!
# From commands to the premises of each query
-/

namespace Verified

/-- Each premise has the meaning of its formula. -/
def States (table : Datatypes) (formulas : List Expr) (premises : Premises) : Prop :=
  Each (Means table {}) formulas premises.list

variable {table : Datatypes}

theorem States.empty : States table [] .empty := .nil

theorem States.append {formulas premises es ts} (h : States table formulas premises)
    (each : Each (Means table {}) es ts) : States table (es.reverse ++ formulas) (premises.append ts) := by
  induction each generalizing formulas premises with
  | nil => exact h
  | cons means _ ih => simpa [Premises.append] using ih (premises := premises.push _) (.cons means h)

theorem Each.quantities {datatypes : Datatypes} {es ts} (each : Each (Means table {}) es ts) (extend : datatypes.Extend table) :
    ts.map (Term.quantity (datatypes := datatypes)) = es.map (·.quantity) := by
  induction each with
  | nil => rfl
  | cons means _ ih =>
    refine List.cons_eq_cons.2 ⟨?_, ih⟩
    funext U M
    exact means (M := M) (env := .empty) ⟨extend, .refl, Locals.fit_empty⟩ M .refl

/-- The terms have the meaning of the query. -/
def Poses (table : Datatypes) (question : Question) (posed : Posed) : Prop :=
  ∀ (datatypes : Datatypes) sorts, datatypes.Extend table → (posed.task sorts : Task datatypes) = question.task sorts

theorem States.poses {formulas premises assumptions ts objectives terms fewest} (h : States table formulas premises)
    (assumed : Each (Means table {}) assumptions ts) (each : Each (Means table {}) (objectives.map (·.2)) terms) :
    Poses table ⟨formulas, assumptions, objectives⟩
      ⟨premises, premises.append ts, assumptions.length, (objectives.map (·.1)).zip terms, fewest⟩ := by
  intro datatypes sorts extend
  have paired : ((objectives.map (·.1)).zip terms).map (Term.objective (datatypes := datatypes)) =
      (objectives.map (·.1)).zip (terms.map Term.quantity) := by rw [List.zip_map_right]; rfl
  simp only [Posed.task, Question.task, List.map_reverse, Each.quantities (h.append assumed) extend, paired,
    each.quantities extend, List.map_map, List.zip_map']
  simp [Prod.map]

abbrev StatesEach (table : Datatypes) := Each (Poses table)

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
  | .check assumptions objectives, p => do
    let ⟨ts, each⟩ ← elaborateAll {} assumptions
    let ⟨terms, wanted⟩ ← elaborateAll {} (objectives.map (·.2))
    let posed : Posed :=
      ⟨p.assertions, p.assertions.append ts, assumptions.length, (objectives.map (·.1)).zip terms, p.fewest⟩
    return ⟨p.assertions, p.levels, p.assertions.count, posed :: p.done,
      have ⟨_, _, states, saved, rest⟩ := p.correct
      ⟨_, _, states, saved, fun more later => by
        simpa using rest (posed :: more) (.cons (States.poses states each wanted) later)⟩⟩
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
