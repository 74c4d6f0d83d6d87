import Verified.Replay
import Verified.Spec.Claims

/-!
# Checking a model
-/

namespace Verified

variable {datatypes : Datatypes}

/-- Every one of the formulas is true. -/
def Theory.of (datatypes : Datatypes) (formulas : List Term) : Theory datatypes :=
  fun _ M => ∀ t ∈ formulas, t.Holds M

def Model.check (_datatypes : Datatypes) (_pool : Pool) (_sorts : List Nat) (_premises : List Term)
    (_classes : List (List Term)) (_model : Model) : Except Failure Sizes :=
  .error (.notCovered "models")

theorem Model.check_sound {pool sorts premises classes sizes} {model : Model}
    (_wellFormed : True) (h : model.check datatypes pool sorts premises classes = .ok sizes) :
    sizes.map (·.1) = sorts ∧ (Theory.of datatypes premises).Sat sizes := by
  cases h

end Verified
