import Verified.Spec.Universe

/-!
# The sorts that a script writes, and their numbers
-/

namespace Verified

/-- What a sort applies to its arguments. -/
inductive Head where
  | bool | int | real | array | set | bag
  | bitvec (width : Nat)
  /-- By the number of its declaration. -/
  | declared (number : Nat)
  | datatype (number : Nat)
  /-- A sort of a theory that nocert does not have, as written. A claim holds whatever its values are. -/
  | unsupported (text : String)
  deriving DecidableEq, Hashable

/-- A sort that may mention the parameters of a datatype or an abbreviation. -/
inductive Pattern where
  | parameter (position : Nat)
  | app (head : Head) (args : List Pattern)

/-- What the numbers in `Srt.declared` and `Srt.datatype` stand for. -/
structure Numbering where
  (sorts datatypes : Array (Head × List Srt))

def Numbering.view? (numbering : Numbering) : Srt → Option (Head × List Srt)
  | .bool => some (.bool, [])
  | .int => some (.int, [])
  | .real => some (.real, [])
  | .bitvec width => some (.bitvec width, [])
  | .array index element => some (.array, [index, element])
  | .set element => some (.set, [element])
  | .bag element => some (.bag, [element])
  | .declared k => numbering.sorts[k]?
  | .datatype k => numbering.datatypes[k]?

/-- The sort is the pattern, with these sorts for its parameters. -/
def Numbering.Instantiates (numbering : Numbering) (parameters : List Srt) : Pattern → Srt → Prop
  | .parameter i, sort => parameters[i]? = some sort
  | .app head patterns, sort => ∃ args, numbering.view? sort = some (head, args) ∧
    Each (fun fits arg => fits arg) (patterns.map (numbering.Instantiates parameters)) args

/-- No sort has two numbers, and each instance of a datatype has the fields of its declaration. -/
structure Numbering.Correct (numbering : Numbering) (declarations : Nat → Option (List (List Pattern)))
    (table : Datatypes) : Prop where
  unique {a b view} : numbering.view? a = some view → numbering.view? b = some view → a = b
  fields {sort n args} : numbering.view? sort = some (.datatype n, args) →
    ∃ k declared fields, sort = .datatype k ∧ declarations n = some declared ∧ table[k]? = some fields ∧
      Each (Each (numbering.Instantiates args)) declared fields

end Verified
