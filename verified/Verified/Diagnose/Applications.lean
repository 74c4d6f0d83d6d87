import Verified.Read.Applications

/-!
# Patterns that mislead, and the message for a function that does not take its arguments
-/

namespace Verified.Read

/-- Refuses a variable that is a whole pattern, if it looks like a constant. -/
def requireVariable (scope : Scope) (name : String) : Except String Unit := do
  if (scope.meanings name).any (· matches .constructor ..) || (roundingModes.lookup name).isSome ||
    name matches "true" | "false"
  then throw s!"`{name}` is no constructor of this datatype"

/-- Refuses the variable of a field, if it looks like a constant of the field's sort. -/
def requireFieldVariable (s : Store) (name : String) (sort : Srt) : Except String Unit := do
  if constructorNamed? s sort name matches some (_, []) || sort == .bool && name matches "true" | "false" then
    throw s!"`{name}` would be a variable here, since patterns do not nest"

/-- The first place in an expression that spells a built-in function. -/
partial def Sexp.spelling? (function : Builtin) (e : Sexp) : Option String :=
  match e with
  | .list _ (.word "_" :: .word name :: indices) => do
    let indices ← indices.mapM fun | .numeral text => text.toNat? | _ => none
    if Builtin.indexed? name indices == some function then e.brief else none
  | .list _ items => items.findSome? (spelling? function)
  | _ => e.symbol?.filter (Builtin.named? · == some function)

/-- The same in a script. -/
partial def spellingIn? (text : ByteArray) (cursor : Cursor) (function : Builtin) : Option String := do
  let (command, cursor) ← (nextCommand text cursor).toOption.join
  if let some spelling := command.spelling? function then spelling else spellingIn? text cursor function

def misappliedIn (s : Store) (text : ByteArray) (function : Applied) (sort : Srt) (args : List Srt) : String :=
  let sorts := " ".intercalate (args.map s.sortName)
  let misapplied (name : String) := s!"{name} is past a limit, or not for arguments of the sorts ({sorts})"
  match function with
  | .conversion => s!"a term has the sort {sorts}, not {s.sortName sort}"
  | .builtin f => misapplied ((spellingIn? text {} f).elim "a function" (s!"`{·}`"))
  | _ => misapplied "a function"

end Verified.Read
