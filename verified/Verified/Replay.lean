import Verified.Derived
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

/-- Appends the clause of a step, if it follows. `given` tells the premises. -/
def Step.apply (datatypes : Datatypes) (context : Context) (given : Nat → Term → Bool) (derived : Derived) :
    Step → Option Derived
  | .premise position t => if given position t then some (derived.add [t]) else none
  | .record rule => (rule.clause datatypes context).map derived.add
  | .chain clause hints => derived.chain clause hints

theorem Step.apply_sound {context : Context} {given derived result} {step : Step} (fits : context.Fits M)
    (holds : ∀ i t, given i t = true → t.Holds M) (sound : derived.Sound M)
    (h : step.apply datatypes context given derived = some result) : result.Sound M := by
  cases step <;> simp [Step.apply] at h
  · exact h.2 ▸ sound.add (by simpa using holds _ _ h.1)
  · obtain ⟨c, h, rfl⟩ := h
    exact sound.add (Rule.clause_sound fits h)
  · exact sound.chain h

def Step.failure (number : Nat) : Step → Failure
  | .premise position _ => .rejected s!"step {number}: premise {position} is not that term"
  | .chain .. => .rejected s!"step {number}: the hints of the chain lead to no conflict"
  | .record rule => .rejected s!"step {number}: the conditions of the rule `{rule.name}` do not hold"

/-- `number` is that of the next step, for a message. -/
def replay (datatypes : Datatypes) (context : Context) (given : Nat → Term → Bool) (number : Nat) (derived : Derived) :
    List Step → Except Failure Derived
  | [] => .ok derived
  | step :: steps =>
    match step.apply datatypes context given derived with
    | some derived => replay datatypes context given (number + 1) derived steps
    | none => .error (step.failure number)

theorem replay_sound {context : Context} {given number derived steps result} (fits : context.Fits M)
    (holds : ∀ i t, given i t = true → t.Holds M) (sound : derived.Sound M)
    (h : replay datatypes context given number derived steps = .ok result) : result.Sound M := by
  fun_induction replay with
  | case1 => cases h; exact sound
  | case2 _ _ _ _ _ follows ih => exact ih (Step.apply_sound fits holds sound follows) h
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
  wide := refutation.steps.foldl (init := .empty) fun
    | wide, .record (.conjunct t _) | wide, .record (.distinctPair t _ _)
    | wide, .record (.merges _ _ (.distinct t _ _)) => wide.add t
    | wide, _ => wide
  listed := needLists refutation.steps
  listings := refutation.listings
  choices := refutation.orderings.map (·.choices)

end Verified
