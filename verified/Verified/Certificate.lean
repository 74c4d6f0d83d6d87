import Verified.Term.Basic

/-!
# Certificates

What the decoder makes of one entry of a certificate. `docs/format.md` describes each field. Nothing
here is trusted: the theorem holds of every value of these types.
-/

namespace Verified

/-- Why two terms cannot be equal. -/
inductive Apart where
  | values (a b : Term)
  | distinct (formula : Term) (i j : Nat)

/-- A rule with its arguments. `docs/rules.md` gives the clause of each. -/
inductive Rule where
  | conjunct (conjunction argument : Term)
  | conjunction (conjunction : Term)
  | iff (a b : Term)
  | branch (term : Term) (first : Bool)
  | distinctPair (formula : Term) (i j : Nat)
  | someEqual (formula : Term)
  | instantiate (formula : Term) (terms : List Term)
  | counterexample (formula : Term)
  | merges (clause : List Term) (pairs : List (Term × Term)) (apart : Apart)
  | pigeonhole (formula : Term)
  | size (conclusion : Term) (bounds : List Term)
  | listed (term : Term) (size : Nat)
  | elementsDiffer (a b : Term)
  | outside (witness : Term) (position : Nat)
  | firstAppearance (listing position : Nat)
  | precedence (listing position element : Nat)
  | ordered (ordering position : Nat) (constant : Term)
  | cases (term : Term)
  | field (term : Term) (position : Nat)
  | cycle (links : List (Term × Nat))
  | read (container index : Term)
  | extensionality (a b : Term)
  | count (term : Term)
  | farkas (literals : List (Term × Rat))
  | equalBounds (a b : Term)
  | trichotomy (a b : Term)
  | floor (term : Term)
  | circuit (term : Term) (replaced : List (Term × Term))
  | polynomial (left right : Term) (given : List (Term × Term × Term)) (opened : List Term)
  | division (dividend divisor : Term)
  | counterexamples (formula : Term)
  | congruence (term : Term) (replaced : List (Term × Term))
  | definition (term : Term)
  | sign (a b : Term)
  | range (formula low : Term)
  | partition (a b : Term)
  | universeBound (set : Term) (size : Nat)
  | lexLeader (listing position : Nat) (swaps : List (Term × Term)) (places : List (Term × Nat))

inductive Step where
  | premise (position : Nat) (term : Term)
  | record (rule : Rule)
  /-- A hint counts back: 1 is the step before. -/
  | chain (clause : List Term) (hints : List Nat)

/-- Constants that the premises treat alike, and the terms that choose among them. -/
structure ConstantOrdering where
  constants : List Term
  terms : List Term

structure Refutation where
  /-- They are rankings if the first of their terms is a formula. -/
  listings : List (List Term)
  orderings : List ConstantOrdering
  steps : List Step

/-- The values of a function, or of the arrays that it returns. -/
structure Table where
  symbol : Symbol
  /-- The part of the domain that is the symbol's arguments. -/
  arguments : List Srt
  /-- The rest of the domain: the index sorts of the arrays that the table goes on into. -/
  indices : List Srt
  rows : List (List Term × Term)
  default : Term

structure Model where
  /-- The numbers of the declared sorts with their sizes, in any order. -/
  sizes : List (Nat × Nat)
  tables : List Table
  /-- Formulas that cannot be evaluated, and a refutation of the model with their opposite. -/
  evaluation : Option (List Term × Refutation) := none

structure Solution where
  classes : List (List Term)
  model : Model
  /-- A refutation of "a smaller model exists". -/
  minimality : Option Refutation

/-- The evidence for `sat` or `unsat`. -/
inductive Evidence where
  | sat (solution : Solution)
  | unsat (refutation : Refutation)

inductive Certificate where
  | unknown (reason : String)
  | answer (evidence : Evidence)
  | minmods (models : List Model) (refutation : Refutation)
  | arrangements (terms : List Term) (rows : List (List Nat × Evidence))

/-- Why a certificate is not accepted. -/
inductive Failure where
  | rejected (reason : String)
  /-- It uses something that has no proof here, so it may be right or wrong. -/
  | notCovered (cause : String)
  deriving Repr, Inhabited

end Verified
