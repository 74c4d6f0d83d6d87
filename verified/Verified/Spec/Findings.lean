import Verified.Spec.Claims

/-!
# What a refutation needs, and how good a model is

`Finding.Holds` says what the whole verdict on a query means.
-/

namespace Verified

inductive Direction where
  | minimize | maximize
  deriving DecidableEq

/-- What is proved of the value of an objective. -/
inductive Optimality where
  | unproved | optimal | unbounded
  | bounded (bound : Rat)
  | notAttained (bound : Rat)
  deriving DecidableEq

/-- What the checker reports for a query. -/
inductive Finding where
  | claim (claim : Claim)
  /-- `unsat`. The lists have positions of premises. -/
  | explained (core necessary : List Nat) (nonvacuous : Bool)
  /-- `sat`, with a value for each objective. No model has at most `floor` values in every sort. -/
  | bounded (scores : List (Rat × Optimality)) (sizes : Sizes) (provedMinimal : Bool) (floor : Option Nat)

/-- The meaning of a formula or of an objective's term. -/
def Quantity (datatypes : Datatypes) := (U : Universe datatypes) → Interpretation U → U.Val

abbrev Objective (datatypes : Datatypes) := Direction × Quantity datatypes

/-- The meaning of a query. -/
structure Task (datatypes : Datatypes) where
  sorts : List Nat
  /-- The assertions, and then the assumptions, of which there are `assumed`. -/
  premises : List (Quantity datatypes)
  assumed : Nat
  objectives : List (Objective datatypes)

variable {datatypes : Datatypes}

/-- Every one of the formulas is true. -/
def Theory.all (formulas : List (Quantity datatypes)) : Theory datatypes :=
  fun U M => ∀ formula ∈ formulas, formula U M = .bool true

def Theory.and (T T' : Theory datatypes) : Theory datatypes := fun U M => T U M ∧ T' U M

/-- A number, or a bit-vector without sign. -/
def Value.amount {U : Domain} : U.Val → U.Real
  | .word _ bits => Reals.ofRat bits.toNat
  | v => v.real

/-- `a` is as good as `b`, or better. -/
def Direction.Meets {α : Type} [LE α] (a b : α) : Direction → Prop
  | .minimize => a ≤ b
  | .maximize => b ≤ a

def Objective.Meets (o : Objective datatypes) (target : Rat) : Theory datatypes :=
  fun U M => o.1.Meets (o.2 U M).amount (Reals.ofRat target)

def Objective.Beats (o : Objective datatypes) (target : Rat) : Theory datatypes :=
  fun U M => ¬o.1.Meets (Reals.ofRat target) (o.2 U M).amount

def Optimality.Holds (T : Theory datatypes) (sizes : Sizes) (o : Objective datatypes) (value : Rat) : Optimality → Prop
  | .unproved => True
  | .optimal => (T.and (o.Beats value)).Unsat
  | .bounded bound => (T.and (o.Beats bound)).Unsat
  | .unbounded => ∀ target, (T.and (o.Meets target)).Sat sizes
  | .notAttained bound =>
    (T.and (o.Meets bound)).Unsat ∧ ∀ target, ¬o.1.Meets target bound → (T.and (o.Meets target)).Sat sizes

/-- Each claim is of the models that are as good on the earlier objectives. `last` follows them all. -/
def Lexicographic (sizes : Sizes) (last : Theory datatypes → Prop) (T : Theory datatypes) :
    List (Objective datatypes × Rat × Optimality) → Prop
  | [] => last T
  | (o, value, optimality) :: rest =>
    optimality.Holds T sizes o value ∧ Lexicographic sizes last (T.and (o.Meets value)) rest

def Finding.Holds (task : Task datatypes) : Finding → Prop :=
  let T := Theory.all task.premises
  let only (positions : List Nat) := Theory.all (positions.filterMap (task.premises[·]?))
  fun
  | .claim c => c.HoldsOf task.sorts T
  | .explained core necessary nonvacuous =>
    T.Unsat ∧ (only core).Unsat ∧ (∀ i ∈ necessary, ∃ sizes, (only (core.filter (· != i))).Sat sizes) ∧
    -- The goal is the assumptions, or else the last assertion.
    (nonvacuous → ∃ sizes, (Theory.all (task.premises.take (task.premises.length - max 1 task.assumed))).Sat sizes)
  | .bounded scores sizes provedMinimal floor =>
    scores.length = task.objectives.length ∧ sizes.map (·.1) = task.sorts ∧
    (T.and fun U M => ∀ p ∈ task.objectives.zip scores, (p.1.2 U M).amount = Reals.ofRat p.2.1).Sat sizes ∧
    Lexicographic sizes (T := T) (last := fun best => (provedMinimal → best.NoneSmaller sizes) ∧
      ∀ k ∈ floor, (best.and fun U _ => ∀ n ∈ task.sorts, U.AtMost (.declared n) k).Unsat) (task.objectives.zip scores)

end Verified
