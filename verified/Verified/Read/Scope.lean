import Verified.Diagnose.Declarations
import Verified.Elaborate.Equations
import Verified.Scan.Numbers

/-!
# Names, numbers, and the sorts that a script writes
-/

namespace Verified.Read

/-- What a script can make a name of a term mean. -/
inductive Meaning where
  | function (number : Nat) (domain : List Srt) (result : Srt)
  | definition (key : Nat) (parameters : Binder) (result : Srt) (body : Expr)
  | constructor (datatype position : Nat)
  | tester (datatype position : Nat)
  | selector (datatype position field : Nat)

/-- The names in force. The maps are persistent, so `push` and each query keep a copy for free. -/
structure Scope where
  /-- The number of parameters of each sort's name, and the sort at those parameters. -/
  sortNames : Std.TreeMap String (Nat × Pattern) := {}
  names : Std.TreeMap String (List Meaning) := {}
  /-- The numbers of the declarations, the last one first. -/
  (sorts datatypes functions : List Nat := [])
  /-- The assertions that define recursive functions. They stay as long as the names do. -/
  axioms : List Expr := []
  /-- The objectives and soft assertions, the last one first. A soft one has its `:id`, and its cost for a term. -/
  objectives : List (Option String × Direction × Expr) := []

def Scope.meanings (scope : Scope) (name : String) : List Meaning :=
  if let some meanings := scope.names[name]? then meanings else []

/-- What `set-logic` decides. -/
structure Logic where
  name : Option String := none
  realNumerals : Bool := false
  reserved : Reserved := .of "ALL"

def Logic.of (name : String) : Logic :=
  ⟨name, (name.contains "RA" || name.contains "RDL") && !name.contains "IRA" && !name.contains "ALL", .of name⟩

/-- What reading a term can look at and change. -/
structure Names where
  scope : Scope := {}
  logic : Logic := {}
  /-- The number of the next variable in a definition with parameters. -/
  counter : Nat := 2 ^ 31
  /-- The key of the next definition. -/
  key : Nat := 0
  barredNumbers : Std.HashSet String

abbrev Reader := StateT Names Build

def Sexp.symbol? : Sexp → Option String
  | .word name | .quoted name => some name
  | _ => none

/-- A name, which may be a reserved word. -/
def symbol (e : Sexp) : Reader String := e.symbol?.getDM (fail s!"`{e.brief}` is not a name")

def items : Sexp → Reader (List Sexp)
  | .list _ items => pure items
  | e => fail s!"`{e.brief}` is not a list"

/-! ## Numbers -/

def maxDigits : Nat := 100000

def isNumeral (text : String) : Bool := !text.isEmpty && text.all Char.isDigit

/-- The value of a numeral or a decimal. -/
def decimalValue (text : String) : Reader Rat := do
  if text.utf8ByteSize > maxDigits then fail s!"a number has more than {maxDigits} digits"
  let (whole, rest) := text.toList.span (· != '.')
  return mkRat (digitsValue 10 (whole ++ rest.tail)) (10 ^ rest.tail.length)

def numeral : Sexp → Reader Nat
  | .numeral text => return (← decimalValue text).num.toNat
  | e => fail s!"`{e.brief}` is not a numeral"

/-! ## Sorts -/

partial def _root_.Verified.Pattern.size : Pattern → Nat
  | .parameter _ => 1
  | .app _ args => 1 + (args.map (·.size)).sum

partial def _root_.Verified.Pattern.at? (values : List Pattern) : Pattern → Option Pattern
  | .parameter i => values[i]?
  | .app head args => .app head <$> args.mapM (·.at? values)

/-- A sort, where `parameters` are in force. The datatypes from number `own` on are being declared. -/
partial def readPattern (parameters : List String) (own : Option Nat) (e : Sexp) : Reader Pattern := do
  let unsupported (_ : Unit) := Pattern.app (.unsupported (e.print "")) []
  let (name, args) ← match e with
    | .list _ [.word "_", .word "BitVec", width] =>
      let head := Head.bitvec (← numeral width)
      discard (applySort head [] : Build _)
      return .app head []
    | .list _ [.word "_", .word "FloatingPoint", .numeral _, .numeral _]
    | .list _ [.word "_", .word "FiniteField", .numeral _] => return unsupported ()
    | .list _ (head :: args) => pure (← symbol head, ← args.mapM (readPattern parameters own))
    | _ => pure (← symbol e, [])
  if let some i := parameters.idxOf? name then
    if args.isEmpty then return .parameter i else fail s!"the parameter `{name}` takes no arguments"
  let result ← match (← get).scope.sortNames[name]?, name, args with
    | some (arity, pattern), _, _ =>
      if let (.app (.datatype n) _, some first, []) := (pattern, own, args) then
        if first ≤ n && n != roundingMode && arity == parameters.length then return pattern
      if arity == args.length then known (pattern.at? args) else fail s!"the sort `{name}` takes {arity} arguments"
    | _, "Bool", [] => pure (.app .bool [])
    | _, "Int", [] => pure (.app .int [])
    | _, "Real", [] => pure (.app .real [])
    | _, "Array", [_, _] => pure (.app .array args)
    | _, "Set", [_] => pure (.app .set args)
    | _, "Bag", [_] => pure (.app .bag args)
    | _, "RoundingMode", [] => pure (.app (.datatype roundingMode) [])
    | _, "String", [] | _, "RegLan", [] | _, "Float16", [] | _, "Float32", [] | _, "Float64", []
    | _, "Float128", [] | _, "UnitTuple", [] | _, "Seq", [_] | _, "Tuple", _ | _, "Relation", _
    | _, "->", _ => pure (unsupported ())
    | _, _, _ => fail s!"`{e.brief}` is not a sort"
  if result.size > maxSortSize then fail s!"a sort has more than {maxSortSize} symbols"
  return result

def readSort (e : Sexp) : Reader Srt := do instantiate (← readPattern [] none e)

/-! ## Giving a name a meaning -/

def modifyScope (f : Scope → Scope) : Reader Unit := modify fun s => { s with scope := f s.scope }

def nameSort (name : String) (arity : Nat) (pattern : Pattern) : Reader Unit := do
  if (← get).logic.reserved.sorts.contains name || (← get).scope.sortNames.contains name then
    fail s!"the sort `{name}` exists already"
  modifyScope fun s => { s with sortNames := s.sortNames.insert name (arity, pattern) }

/-- The sorts of the arguments and of the result, unless they depend on a datatype's parameters. -/
def Meaning.signature? : Meaning → Option (List Srt × Srt)
  | .function _ domain result => (domain, result)
  | .definition _ parameters result .. => (parameters.sorts, result)
  | _ => none

def nameTerm (name : String) (meaning : Meaning) : Reader Unit := do
  (← get).logic.reserved.allow name
  let others := (← get).scope.meanings name
  if meaning.signature?.isSome && others.any (·.signature? == meaning.signature?) then fail s!"`{name}` exists already"
  modifyScope fun s => { s with names := s.names.insert name (meaning :: others) }

end Verified.Read
