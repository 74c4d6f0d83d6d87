import Verified.Spec.Operators

/-!
# Interpretations, and the value of a term
-/

noncomputable section

namespace Verified

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes}

/-- A total function for each symbol and sort of result. It also gives the variables their values. -/
def Interpretation (U : Universe datatypes) := Symbol → Srt → List U.Val → U.Val

/-- The value itself if it is of the sort, and otherwise some value that is. This makes every
interpretation well sorted. It changes no result of a built-in operator on well-sorted arguments. -/
def Universe.fit (U : Universe datatypes) (sort : Srt) (v : U.Val) : U.Val :=
  if U.Has sort v then v else choose (U.inhabited sort)

/-- The interpretation with new values for some variables. -/
def Interpretation.bind (M : Interpretation U) (variables : List Variable)
    (values : Variable → U.Val) : Interpretation U
  | .var n, sort, args =>
    if (n, sort) ∈ variables then U.fit sort (values (n, sort)) else M (.var n) sort args
  | symbol, sort, args => M symbol sort args

/-- The result of an operator that binds no variable. `sort` is the sort of the result. -/
def Op.apply (M : Interpretation U) (sort : Srt) : Op → List U.Val → U.Val
  | .true, _ => .bool Bool.true
  | .not, [a] => U.truth (a ≠ .bool Bool.true)
  | .and, vs => U.truth (∀ v ∈ vs, v = .bool Bool.true)
  | .eq, [a, b] => U.truth (a = b)
  | .ite, [c, a, b] => if c = .bool Bool.true then a else b
  | .distinct, vs => U.truth vs.Nodup
  | .symbol f, vs => M f sort vs
  | .atMost s size, _ => U.truth (U.AtMost s size)
  | .construct c, vs => epsilon fun v => U.Has sort v ∧ U.parts v = (c, vs)
  | .select c field, [v] =>
    if (U.parts v).1 = c then (U.parts v).2.getD field default else M (.selector c field) sort [v]
  | .number op, vs => op.apply U.toDomain vs
  | .realDiv, [a, b] => if b.real = 0 then M .realDivZero sort [a] else .number (a.real / b.real)
  | .div, [a, b] => if b.whole = 0 then M .divZero sort [a] else U.int (a.whole / b.whole)
  | .mod, [a, b] => if b.whole = 0 then M .modZero sort [a] else U.int (a.whole % b.whole)
  | .container op, vs => op.apply U.toDomain sort vs
  | .word op, vs => op.apply U.toDomain sort.width vs
  | .outside, vs => epsilon fun v => U.Has sort v ∧ v ∉ vs
  | _, _ => default

/-- The value of a term. -/
def Term.value (M : Interpretation U) : Term → U.Val
  | ⟨.all variables, sort, [body], _⟩ =>
    U.fit sort (U.truth (∀ values, body.value (M.bind variables values) = .bool true))
  | ⟨.counterexample chosen variables, sort, [body], _⟩ =>
    U.fit sort (epsilon (fun values => body.value (M.bind variables values) ≠ .bool true) chosen)
  | ⟨op, sort, args, _⟩ => U.fit sort (op.apply M sort (args.map (·.value M)))

/-- The formula is true. -/
def Term.Holds (M : Interpretation U) (formula : Term) : Prop := formula.value M = .bool true

end Verified
