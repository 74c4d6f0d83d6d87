import Verified.Read.Declarations

/-!
# Objectives and soft assertions
-/

namespace Verified.Read

/-- `(assert-soft φ :weight w)` costs `(* w (to_real (ite φ 0 1)))`. The result has the `:id` too. -/
def readSoft (formula : Expr) (weight : Option Expr) (id : Option String) : List Sexp → Reader (String × Expr)
  | [] =>
    let int (n : Rat) : Expr := .apply (.op (.number (.const n))) .int []
    let isFalse : Expr := .builtin (.number .toReal) [.builtin (.core .ite) [formula, int 0, int 1]]
    return (id.elim "" (·), .builtin (.number .mul) [weight.elim (int 1) (·), isFalse])
  | .keyword ":weight" :: value :: rest => do
    unless weight.isNone && value matches .numeral _ | .decimal _ do fail "a soft assertion has one weight, which is a number"
    readSoft formula (← readTerm {} value) id rest
  | .keyword ":id" :: value :: rest => do
    if id.isSome then fail "a soft assertion has one `:id`"
    readSoft formula weight (← symbol value) rest
  | _ => fail "the attributes of a soft assertion are `:weight` and `:id`"

/-- Those in force, in order. The soft assertions of one `:id` are one sum, in the place of the first. -/
def Scope.wanted (scope : Scope) : List (Direction × Expr) := Id.run do
  let given := scope.objectives.reverse
  let mut (groups, found) := (given.groupByKey (·.1), #[])
  for (id, objective) in given do
    if id.isNone then found := found.push objective
    else if let some group := groups[id]? then
      found := found.push (.minimize, .builtin (.number .add) (group.map (·.2.2)))
      groups := groups.erase id
  return found.toList

end Verified.Read
