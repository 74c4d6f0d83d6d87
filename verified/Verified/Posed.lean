import Verified.Premises
import Verified.Spec.Findings

/-!
# A query as terms
-/

namespace Verified

variable {datatypes : Datatypes}

/-- The terms of one query. -/
structure Posed where
  assertions : Premises
  /-- The assertions, and then the assumptions, of which there are `assumed`. -/
  premises : Premises
  assumed : Nat
  objectives : List (Direction × Term)
  /-- The fewest assertions that have been in force since the previous query. -/
  fewest : Nat

noncomputable def Term.quantity (t : Term) : Quantity datatypes := fun _ M => t.value M

noncomputable def Term.objective (o : Direction × Term) : Objective datatypes := (o.1, o.2.quantity)

noncomputable def Posed.task (posed : Posed) (sorts : List Nat) : Task datatypes :=
  ⟨sorts, posed.premises.list.reverse.map (·.quantity), posed.assumed, posed.objectives.map Term.objective⟩

end Verified
