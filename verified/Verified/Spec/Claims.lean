import Verified.Spec.Semantics

/-!
# The claims

`Claim.Holds` says what each verdict means for a query.
-/

namespace Verified

/-- The numbers of some declared sorts, each with a size. -/
abbrev Sizes := List (Nat × Nat)

/-- The verdict on a query, or on one row of a table of arrangements. -/
inductive Answer where
  | unsat
  | sat (sizes : Sizes) (provedMinimal : Bool)
  deriving Repr, DecidableEq

/-- What the checker reports for a query. -/
inductive Claim where
  /-- Nothing is claimed. -/
  | unknown
  | answer (answer : Answer)
  | minmods (vectors : List Sizes)
  /-- A row gives each term the number of its class. -/
  | arrangements (terms : List Term) (rows : List (List Nat × Answer))

/-- A condition on interpretations. Those that meet it are its models. -/
def Theory (datatypes : Datatypes) := (U : Universe datatypes) → Interpretation U → Prop

variable {datatypes : Datatypes}

/-- Each of the sorts has exactly its size. -/
def Universe.HasSizes (U : Universe datatypes) (sizes : Sizes) : Prop :=
  ∀ p ∈ sizes, U.AtMost (.declared p.1) p.2 ∧ ¬U.AtMost (.declared p.1) (p.2 - 1)

/-- One of the sorts has fewer values than its size. -/
def Universe.SomeSmaller (U : Universe datatypes) (sizes : Sizes) : Prop :=
  ∃ p ∈ sizes, U.AtMost (.declared p.1) (p.2 - 1)

/-- The size of the largest sort. -/
def Sizes.largest (sizes : Sizes) : Nat := sizes.foldr (max ·.2 ·) 0

namespace Theory

/-- There is no model, finite or infinite. -/
def Unsat (T : Theory datatypes) : Prop := ∀ U M, ¬T U M

/-- There is a full universe with these sizes, and every such universe has a model. -/
def Sat (T : Theory datatypes) (sizes : Sizes) : Prop :=
  (∃ U : Universe datatypes, U.Full ∧ U.HasSizes sizes) ∧
  ∀ U, U.Full → U.HasSizes sizes → ∃ M, T U M

/-- No model has a smaller largest sort, and in none is one sort smaller and none larger. -/
def NoneSmaller (T : Theory datatypes) (sizes : Sizes) : Prop :=
  ∀ U M, T U M →
    ¬(sizes ≠ [] ∧ ∀ p ∈ sizes, U.AtMost (.declared p.1) (sizes.largest - 1)) ∧
    ¬(U.SomeSmaller sizes ∧ ∀ p ∈ sizes, U.AtMost (.declared p.1) p.2)

end Theory

def Answer.Holds (sorts : List Nat) (T : Theory datatypes) : Answer → Prop
  | .unsat => T.Unsat
  | .sat sizes provedMinimal =>
    sizes.map (·.1) = sorts ∧ T.Sat sizes ∧ (provedMinimal → T.NoneSmaller sizes)

/-- Two terms of one sort are equal exactly if they are in one class. -/
def Arranged {U : Universe datatypes} (M : Interpretation U) (terms : List Term)
    (classes : List Nat) : Prop :=
  classes.length = terms.length ∧ ∀ p ∈ terms.zip classes, ∀ q ∈ terms.zip classes,
    (p.2 = q.2 ↔ p.1.sort = q.1.sort ∧ p.1.value M = q.1.value M)

/-- Every assertion is true. -/
def Query.theory (query : Query) : Theory query.datatypes :=
  fun _ M => ∀ assertion ∈ query.assertions, assertion.Holds M

/-- What a claim says of a theory, in whose models `sorts` have the sizes. -/
def Claim.HoldsOf (sorts : List Nat) (T : Theory datatypes) : Claim → Prop
  | .unknown => True
  | .answer a => a.Holds sorts T
  | .minmods vectors =>
    -- Each vector is the sizes of a model.
    (∀ sizes ∈ vectors, sizes.map (·.1) = sorts ∧ T.Sat sizes) ∧
    -- None is at or above another.
    vectors.Pairwise (fun a b =>
      (∃ p ∈ a.zip b, p.1.2 < p.2.2) ∧ (∃ p ∈ a.zip b, p.2.2 < p.1.2)) ∧
    -- Every model is at or above one of them.
    ∀ U M, T U M → ∃ sizes ∈ vectors, ¬U.SomeSmaller sizes
  | .arrangements terms rows =>
    -- No row is repeated, and every interpretation falls under one.
    (rows.map (·.1)).Nodup ∧
    (∀ (U : Universe datatypes) (M : Interpretation U), ∃ row ∈ rows, Arranged M terms row.1) ∧
    -- The answer of each row holds under its arrangement.
    ∀ row ∈ rows, row.2.Holds sorts fun U M => T U M ∧ Arranged M terms row.1

def Claim.Holds (query : Query) (claim : Claim) : Prop := claim.HoldsOf query.sorts query.theory

end Verified
