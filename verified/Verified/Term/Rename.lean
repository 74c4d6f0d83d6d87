import Verified.Term.Symbols

/-!
# Renaming symbols and elements

A renamed term has the value that the term itself has in the renamed interpretation.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes}

structure Renaming where
  /-- For the numbers of the declared functions. -/
  functions : Nat → Nat
  /-- For the positions in the list of each sort's elements. -/
  elements : Srt → Nat → Nat

def Renaming.symbol (ρ : Renaming) (sort : Srt) : Symbol → Symbol
  | .declared n => .declared (ρ.functions n)
  | .element i => .element (ρ.elements sort i)
  | f => f

def Renaming.op (ρ : Renaming) (sort : Srt) : Op → Op
  | .symbol f => .symbol (ρ.symbol sort f)
  | op => op

/-- Gives each symbol the meaning that its image had. -/
def Interpretation.after (M : Interpretation U) (ρ : Renaming) : Interpretation U :=
  fun f sort => M (ρ.symbol sort f) sort

/-- `build` gets the old term, and the parts of the new one. -/
@[inline] def Term.rename (ρ : Renaming) (build : Term → Op → Srt → List Term → Term) : Fold Term where
  stop _ := none
  combine t args := build t (ρ.op t.sort t.op) t.sort args

theorem Term.value_rename {ρ build}
    (builds : ∀ (M : Interpretation U) (t : Term) op args, (build t op t.sort args).value M = (app op t.sort args).value M)
    (t : Term) : ∀ M : Interpretation U, ((rename ρ build).spec t).value M = t.value (M.after ρ) := by
  induction t using Term.induction with | step t ih =>
  intro M
  rw [Fold.spec]
  generalize (rename ρ build).spec = below at ih
  simp only [rename, builds]
  by_cases symbol : ∃ f, t.op = .symbol f
  · obtain ⟨f, hf⟩ := symbol
    rw [value_eq (t := t) (by simp [hf])]
    simp [hf, Renaming.op, Op.apply, Interpretation.after, Function.comp_def,
      List.map_congr_left fun a ha => ih a ha M]
  have same : ρ.op t.sort t.op = t.op := by unfold Renaming.op; split <;> simp_all
  refine value_congr same rfl (fun f hf => ?_) fun values => ?_
  · cases ho : t.op <;> simp [ho, Renaming.op, Op.symbol?] at hf symbol <;> subst hf <;> rfl
  · simp only [args_app, op_app, same, List.map_map]
    refine List.map_congr_left fun a ha => (ih a ha _).trans ?_
    congr; funext f; cases f <;> rfl

end Verified
