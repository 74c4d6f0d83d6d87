import Verified.Chain
import Verified.Rules.All

/-!
# Replaying steps
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Rejects the certificate unless the condition holds. -/
@[macro_inline] def ensure (condition : Bool) (reason : String) : Except Failure Unit :=
  match condition with
  | true => .ok ()
  | false => .error (.rejected reason)

@[simp] theorem ensure_ok {condition reason u} : ensure condition reason = .ok u ↔ condition := by
  cases condition <;> simp [ensure]

@[simp] theorem bind_ok {α β : Type} {x : Except Failure α} {f : α → Except Failure β} {b} :
    x >>= f = .ok b ↔ ∃ a, x = .ok a ∧ f a = .ok b := by
  cases x <;> simp [bind, Except.bind]

@[simp] theorem pure_ok {α : Type} {a b : α} : (pure a : Except Failure α) = .ok b ↔ a = b := by
  simp [pure, Except.pure]

@[simp] theorem map_ok {α β : Type} {x : Except Failure α} {f : α → β} {b} :
    f <$> x = .ok b ↔ ∃ a, x = .ok a ∧ f a = b := by
  cases x <;> simp [Functor.map, Except.map]

/-- The clause of a step, or `none` if it does not follow. `given` tells the premises. -/
def Step.clause (datatypes : Datatypes) (context : Context) (given : Nat → Term → Bool) (derived : Derived) :
    Step → Option (List Literal)
  | .premise position t => if given position t then some (Literal.ofClause context.pool [t]) else none
  | .record rule => (rule.clause datatypes context).map (Literal.ofClause context.pool)
  | .chain clause hints =>
    let clause := Literal.ofClause context.pool clause
    if derived.implies clause hints then some clause else none

theorem Step.clause_sound {context : Context} {given derived clause} {step : Step} (fits : context.Fits M)
    (holds : ∀ i t, given i t = true → t.Holds M) (sound : derived.Sound M)
    (h : step.clause datatypes context given derived = some clause) : ∃ l ∈ clause, l.Holds M := by
  cases step <;> simp [Step.clause] at h
  · rw [← h.2, Literal.holds_ofClause]
    simpa using holds _ _ h.1
  · obtain ⟨c, h, rfl⟩ := h
    exact (Literal.holds_ofClause ..).2 (Rule.clause_sound fits h)
  · exact h.2 ▸ Derived.implies_sound sound h.1

def Step.failure (number : Nat) : Step → Failure
  | .premise position _ => .rejected s!"step {number}: premise {position} is not that term"
  | .chain .. => .rejected s!"step {number}: the hints of the chain lead to no conflict"
  | .record rule => .rejected s!"step {number}: the conditions of the rule `{rule.name}` do not hold"

def replay (datatypes : Datatypes) (context : Context) (given : Nat → Term → Bool) (derived : Derived) :
    List Step → Except Failure Derived
  | [] => .ok derived
  | step :: steps =>
    match step.clause datatypes context given derived with
    | some clause => replay datatypes context given (derived.add clause) steps
    | none => .error (step.failure derived.count)

theorem replay_sound {context : Context} {given derived steps result} (fits : context.Fits M)
    (holds : ∀ i t, given i t = true → t.Holds M) (sound : derived.Sound M)
    (h : replay datatypes context given derived steps = .ok result) : result.Sound M := by
  fun_induction replay with
  | case1 => cases h; exact sound
  | case2 _ _ _ _ follows ih =>
    exact ih (Derived.add_sound sound (Step.clause_sound fits holds sound follows)) h
  | case3 => contradiction

/-- The terms whose free variables a step needs to know. -/
def Step.quantified : Step → List Term
  | .record (.instantiate t terms) => t :: terms
  | .record (.counterexample t) | .record (.counterexamples t) => [t]
  | _ => []

/-- Whether one of the steps speaks of the lists of elements. -/
def needLists (steps : List Step) : Bool := steps.any fun | .record rule => rule.lists | _ => false

def Refutation.context (pool : Pool) (refutation : Refutation) : Context where
  pool
  free := .of _ (refutation.steps.flatMap Step.quantified)
  listed := needLists refutation.steps
  listings := refutation.listings
  choices := refutation.orderings.map (·.choices)

end Verified
