import Verified.Report.Sorts

/-!
# Declarations that a script must not make
-/

namespace Verified.Read

def requireDifferent (names : List String) : Except String Unit := do
  if names matches _ :: _ :: _ then
    if (Std.HashSet.ofList names).size < names.length then throw "one list binds a name twice"

/-- The names of sorts, and of terms, that belong to a logic. -/
structure Reserved where
  sorts : List String
  names : Std.HashSet String
  containers : Bool

def Reserved.of (logic : String) : Reserved :=
  let has (marks : List String) := ("ALL" :: marks).any (logic.contains ·)
  let given (condition : Bool) (names : String) := if condition then names.splitOn " " else []
  let arrays := has ["_A"] || logic.startsWith "A"
  { sorts := "Bool" :: given arrays "Array" ++ given (has ["IA", "IRA", "IDL"]) "Int" ++
      given (has ["RA", "RDL"]) "Real"
    names := .ofList <| given true "true false not and or => xor = distinct ite" ++
      given arrays "select store" ++ given (has ["IA", "RA", "IDL", "RDL"]) "+ - * / <= < >= >" ++
      given (has ["IA", "IRA"]) "abs div mod" ++ given (has ["IRA"]) "to_real to_int is_int" ++
      given (has ["BV"]) "concat bvnot bvand bvor bvneg bvadd bvmul bvudiv bvurem bvshl bvlshr \
        bvult bvnand bvnor bvxor bvxnor bvcomp bvsub bvsdiv bvsrem bvsmod bvashr bvule bvugt bvuge \
        bvslt bvsle bvsgt bvsge"
    containers := logic.contains "FS" }

def Reserved.allow (reserved : Reserved) (name : String) : Except String Unit := do
  if reserved.names.contains name || reserved.containers && (name.startsWith "set." || name.startsWith "bag.")
  then throw s!"`{name}` belongs to the logic"

/-- Adds a sort to a set, with the sorts of its indices, elements and fields at any depth. -/
partial def Store.reach (s : Store) (seen : Std.HashSet Srt) (sort : Srt) : Option (Std.HashSet Srt) := do
  if seen.contains sort then return seen
  let parts ← match sort with
    | .datatype k => s.fields[k]?.map (·.flatten)
    | .array index element => pure [index, element]
    | .set element | .bag element => pure [element]
    | _ => pure []
  parts.foldlM s.reach (seen.insert sort)

/-- Whether no sort among these, their arguments and their fields is of a theory that nocert does not have. -/
partial def Store.supports (s : Store) (sorts : List Srt) : Bool :=
  !s.instances.known.hasUnsupported || (sorts.foldlM visit {}).isSome
where visit (seen : Std.HashSet Srt) (sort : Srt) : Option (Std.HashSet Srt) := do
  if seen.contains sort then return seen
  let (head, args) ← s.view? sort
  guard !(head matches .unsupported _)
  let fields ← if let .datatype k := sort then s.fields[k]? else pure []
  (args ++ fields.flatten).foldlM visit (seen.insert sort)

/-- Requires of the datatypes from number `first` on that each has a finite value, and that none contains
itself through a container. `check` tests the same, but cannot say where the fault is.

What holds with `Bool` for each parameter holds of every instance. The trial instances are made in a copy of the
store, so that no query has them. -/
def requireWellFounded (store : Store) (first : Nat) : Except Refusal Unit := do
  let trial : Build Unit := do
    for (declaration, number) in (store.datatypes.extract first).zipIdx first do
      discard (applySort (.datatype number) (.replicate declaration.arity .bool))
  let s ← match trial.run store with
    | .ok _ s => pure s
    | .error refusal _ => throw refusal
  let start := store.fields.size
  let fresh := (s.fields.extract start).zipIdx start
  let built (known : Std.HashSet Nat) : Srt → Bool
    | .datatype k => k < start || known.contains k
    | _ => true
  let mut known : Std.HashSet Nat := {}
  repeat
    let before := known.size
    for (constructors, k) in fresh do
      if constructors.any (·.all (built known)) then known := known.insert k
    if known.size == before then break
  for (constructors, k) in fresh do
    let name := s.sortName (.datatype k)
    unless known.contains k do fail s!"the datatype {name} has no finite value"
    let containers := constructors.flatten.filter (·.container?.isSome)
    unless (containers.foldlM s.reach {}).any (!·.contains (.datatype k)) do
      fail s!"the datatype {name} contains itself through a container"

end Verified.Read
