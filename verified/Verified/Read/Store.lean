import Verified.Diagnose.Refusal
import Verified.Diagnose.Text
import Verified.Elaborate.Instances

/-!
# The declarations of the whole file, and the instances of its sorts

The reader fills these tables. The decoder adds the instances that only a certificate names.
-/

namespace Verified.Read

structure SortDeclaration where
  name : String
  arity : Nat
  /-- Empty for a declared sort. -/
  constructors : List String := []

structure Signature where
  name : String
  domain : List Srt
  result : Srt

/-- The number of `RoundingMode`, which no script declares. -/
def roundingMode : Nat := 2 ^ 32 - 1

structure Store where
  sorts : Array SortDeclaration := #[]
  datatypes : Array SortDeclaration := #[]
  functions : Array Signature := #[]
  instances : Instances := .declare .empty roundingMode (.replicate 5 [])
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

def Store.datatype? (s : Store) (number : Nat) : Option SortDeclaration :=
  if number == roundingMode then some ⟨"RoundingMode", 0, ["RNE", "RNA", "RTP", "RTN", "RTZ"]⟩
  else s.datatypes[number]?

def Store.view? (s : Store) : Srt → Option (Head × List Srt) := s.instances.known.view?

def Store.fields (s : Store) : Datatypes := s.instances.fields

def instantiate (pattern : Pattern) (parameters : List Srt := []) : Build Srt := do
  let instances ← modifyGet fun s => (s.instances, { s with instances := .empty })
  let ⟨(sort, instances), _⟩ ← instances.instantiate parameters pattern
  modifyGet fun s => (sort, { s with instances })

/-- A head at its own parameters. -/
def _root_.Verified.Pattern.generic (head : Head) (arity : Nat) : Pattern := .app head ((List.range arity).map .parameter)

def applySort (head : Head) (args : List Srt) : Build Srt := instantiate (.generic head args.length) args

end Verified.Read
