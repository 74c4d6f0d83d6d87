import Verified.Diagnose.Refusal
import Verified.Diagnose.Text
import Verified.Elaborate.Share

/-!
# The declarations of the whole file, and the instances of its sorts

The reader fills these tables. The decoder adds the instances that only a certificate names.
-/

namespace Verified.Read

/-- The most symbols in a sort. -/
def maxSortSize : Nat := 250
/-- The most instances of datatypes. -/
def maxInstances : Nat := 100000

/-- What a sort applies to its arguments. -/
inductive Head where
  | bool | int | real | array | set | bag
  | bitvec (width : Nat)
  /-- By the number of its declaration. -/
  | declared (number : Nat)
  | datatype (number : Nat)
  /-- A sort of a theory that nocert does not have, as written. -/
  | unsupported (text : String)
  deriving BEq, Hashable

/-- A sort that may mention the parameters of a datatype or an abbreviation. -/
inductive Pattern where
  | parameter (position : Nat)
  | app (head : Head) (args : List Pattern)

structure Constructor where
  name : String
  fields : List Pattern

structure SortDeclaration where
  name : String
  arity : Nat
  /-- Empty for a declared sort. -/
  constructors : List Constructor := []

structure Signature where
  name : String
  domain : List Srt
  result : Srt

/-- What a number in `Srt.declared` or `Srt.datatype` stands for. -/
structure Instance where
  head : Head
  args : List Srt
  /-- How many symbols it is written with. -/
  size : Nat

structure Store where
  sorts : Array SortDeclaration := #[]
  datatypes : Array SortDeclaration := #[]
  functions : Array Signature := #[]
  sortInstances : Array Instance := #[]
  datatypeInstances : Array Instance := #[]
  instances : Std.HashMap (Head × List Srt) Srt := {}
  fields : Datatypes := #[]
  /-- Whether the head of some instance is unsupported. -/
  hasUnsupported : Bool := false
  /-- The terms, which the reader does not look at, and the limit on work. -/
  shared : TermStore := {}
  /-- The decoder's place in its payload. -/
  position : Nat := 0

abbrev Build := EStateM Refusal Store

instance : MonadLift (Except String) Build where
  monadLift | .ok value => pure value | .error reason => fail reason

/-- The tables leave the store for the time of the action, so that it changes them in place. -/
instance : MonadLift Sharing Build where
  monadLift action s :=
    let (shared, s) := (s.shared, { s with shared := {} })
    match action shared with
    | .ok value shared => .ok value { s with shared }
    | .error reason shared => .error (.error reason) { s with shared }

/-- An entry that the reader has put into one of its tables. -/
def known {α} (entry : Option α) : Build α := entry.getDM (fail "internal error: a table lacks an entry")

/-- The number of `RoundingMode`, which no script declares. -/
def roundingMode : Nat := 2 ^ 32 - 1

def Store.datatype? (s : Store) (number : Nat) : Option SortDeclaration :=
  if number == roundingMode then some ⟨"RoundingMode", 0, ["RNE", "RNA", "RTP", "RTN", "RTZ"].map (⟨·, []⟩)⟩
  else s.datatypes[number]?

def Store.view? (s : Store) : Srt → Option Instance
  | .bool => some ⟨.bool, [], 1⟩
  | .int => some ⟨.int, [], 1⟩
  | .real => some ⟨.real, [], 1⟩
  | .bitvec width => some ⟨.bitvec width, [], 1⟩
  | .array index element => return ⟨.array, [index, element], 1 + (← s.view? index).size + (← s.view? element).size⟩
  | .set element => return ⟨.set, [element], 1 + (← s.view? element).size⟩
  | .bag element => return ⟨.bag, [element], 1 + (← s.view? element).size⟩
  | .declared k => s.sortInstances[k]?
  | .datatype k => s.datatypeInstances[k]?

mutual
/-- The sort with this head and these arguments. -/
partial def applySort (head : Head) (args : List Srt) : Build Srt := do
  let size := 1 + ((← known (args.mapM (← get).view?)).map (·.size)).sum
  if size > maxSortSize then fail s!"a sort has more than {maxSortSize} symbols"
  match head, args with
  | .bool, [] => return .bool
  | .int, [] => return .int
  | .real, [] => return .real
  | .bitvec width, [] =>
    if 0 < width && width ≤ maxWidth then return .bitvec width
    else fail s!"a bit-vector must have from 1 to {maxWidth} bits"
  | .array, [index, element] => return .array index element
  | .set, [element] => return .set element
  | .bag, [element] => return .bag element
  | _, _ =>
    if let some sort := (← get).instances[(head, args)]? then return sort
    let .datatype number := head | modifyGet fun s =>
      let sort := .declared s.sortInstances.size
      (sort, { s with sortInstances := s.sortInstances.push ⟨head, args, size⟩,
                      instances := s.instances.insert (head, args) sort,
                      hasUnsupported := s.hasUnsupported || head matches .unsupported _ })
    let k := (← get).fields.size
    if k ≥ maxInstances then fail s!"there are more than {maxInstances} instances of datatypes"
    modify fun s => { s with datatypeInstances := s.datatypeInstances.push ⟨head, args, size⟩,
                             instances := s.instances.insert (head, args) (.datatype k),
                             fields := s.fields.push [] }
    let fields ← (← known ((← get).datatype? number)).constructors.mapM (·.fields.mapM (instantiate args))
    modify fun s => { s with fields := s.fields.setIfInBounds k fields }
    return .datatype k

partial def instantiate (parameters : List Srt) : Pattern → Build Srt
  | .parameter i => known parameters[i]?
  | .app head args => do Sharing.spend 1; applySort head (← args.mapM (instantiate parameters))
end

/-- Whether no sort among these, their arguments and their fields is of a theory that nocert does not have. -/
partial def Store.supports (s : Store) (sorts : List Srt) : Bool :=
  !s.hasUnsupported || (sorts.foldlM visit {}).isSome
where visit (seen : Std.HashSet Srt) (sort : Srt) : Option (Std.HashSet Srt) := do
  if seen.contains sort then return seen
  let ⟨head, args, _⟩ ← s.view? sort
  guard !(head matches .unsupported _)
  let fields ← if let .datatype k := sort then s.fields[k]? else pure []
  (args ++ fields.flatten).foldlM visit (seen.insert sort)

end Verified.Read
