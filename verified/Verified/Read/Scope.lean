import Std.Data.TreeMap
import Verified.Read.Store

/-!
# Names, and the sorts that a script writes
-/

namespace Verified.Read

/-- What a script can make a name of a term mean. -/
inductive Meaning where
  | function (number : Nat)
  | definition (parameters : List Variable) (body : Term)
  | constructor (datatype position : Nat)
  | tester (datatype position : Nat)
  | selector (datatype position field : Nat)

/-- The names in force. The maps are persistent, so `push` and each query keep a copy for free. -/
structure Scope where
  /-- The number of parameters of each sort's name, and the sort at those parameters. -/
  sortNames : Std.TreeMap String (Nat × Pattern) := {}
  names : Std.TreeMap String (List Meaning) := {}
  /-- The numbers of the declarations, the last one first. -/
  sorts : List Nat := []
  datatypes : List Nat := []
  functions : List Nat := []

/-- What `set-logic` decides. -/
structure Logic where
  name : Option String := none
  realNumerals : Bool := false
  /-- The names of sorts, and of terms, that a script cannot give a meaning. -/
  sorts : List String
  names : Std.HashSet String
  containers : Bool

def Logic.of (name : Option String) : Logic :=
  let logic := name.getD "ALL"
  let has (marks : List String) := ("ALL" :: marks).any (logic.contains ·)
  let given (condition : Bool) (names : String) := if condition then names.splitOn " " else []
  let arrays := has ["_A"] || logic.startsWith "A"
  { name
    realNumerals := has ["RA", "RDL"] && !has ["IRA"]
    sorts := "Bool" :: given arrays "Array" ++ given (has ["IA", "IRA", "IDL"]) "Int" ++
      given (has ["RA", "RDL"]) "Real"
    names := .ofList <| given true "true false not and or => xor = distinct ite" ++
      given arrays "select store" ++ given (has ["IA", "RA", "IDL", "RDL"]) "+ - * / <= < >= >" ++
      given (has ["IA", "IRA"]) "abs div mod" ++ given (has ["IRA"]) "to_real to_int is_int" ++
      given (has ["BV"]) "concat bvnot bvand bvor bvneg bvadd bvmul bvudiv bvurem bvshl bvlshr \
        bvult bvnand bvnor bvxor bvxnor bvcomp bvsub bvsdiv bvsrem bvsmod bvashr bvule bvugt bvuge \
        bvslt bvsle bvsgt bvsge"
    containers := logic.contains "FS" }

/-- What reading a term can look at and change. -/
structure Names where
  scope : Scope := {}
  logic : Logic := .of none
  /-- The number of the next variable in a definition with parameters. -/
  counter : Nat := 2 ^ 31
  barredNumbers : Std.HashSet String

abbrev Reader := StateT Names Build

/-- A name, which may be a reserved word. -/
def symbol (e : Sexp) : Reader String := e.symbol?.getDM (fail s!"`{e.brief}` is not a name")

/-- The number that the digits from `start` up to `stop` spell. It halves long numbers, so that they
take no quadratic time. -/
def digitsValue (base : Nat) (text : ByteArray) (start stop : Nat) : Nat :=
  if stop - start ≤ 12 then
    text.foldl (start := start) (stop := stop) (init := 0) fun n b =>
      n * base + (if isDigit b then b - 48 else (b ||| 32) - 87).toNat
  else
    let middle := (start + stop) / 2
    digitsValue base text start middle * base ^ (stop - middle) + digitsValue base text middle stop
termination_by stop - start

/-- The value of a numeral or a decimal that begins at `start`. -/
def decimalValue (text : String) (start : Nat := 0) : Reader Rat := do
  let bytes := text.toUTF8
  if bytes.size - start > maxDigits then fail s!"a number has more than {maxDigits} digits"
  let point := skip isDigit bytes start
  let whole := digitsValue 10 bytes start point
  if point == bytes.size then return whole
  return whole + mkRat (digitsValue 10 bytes (point + 1) bytes.size) (10 ^ (bytes.size - point - 1))

def numeral : Sexp → Reader Nat
  | .numeral text => return (← decimalValue text).num.toNat
  | e => fail s!"`{e.brief}` is not a numeral"

def items : Sexp → Reader (List Sexp)
  | .list _ items => pure items
  | e => fail s!"`{e.brief}` is not a list"

def requireDifferent (names : List String) : Reader Unit := do
  if names matches _ :: _ :: _ then
    if (Std.HashSet.ofList names).size < names.length then fail "one list binds a name twice"

partial def Pattern.size : Pattern → Nat
  | .parameter _ => 1
  | .app _ args => 1 + (args.map size).sum

partial def Pattern.at (values : List Pattern) : Pattern → Pattern
  | .parameter i => values[i]!
  | .app head args => .app head (args.map (·.at values))

/-- A head at its own parameters. -/
def Pattern.generic (head : Head) (arity : Nat) : Pattern :=
  .app head ((List.range arity).map .parameter)

/-- A sort, where `parameters` are in force. The datatypes from number `own` on are being declared. -/
partial def readPattern (parameters : List String) (own : Option Nat) (e : Sexp) : Reader Pattern := do
  let unsupported := Pattern.app (.unsupported (e.print "")) []
  let (name, args) ← match e with
    | .list _ [.word "_", .word "BitVec", width] =>
      let head := Head.bitvec (← numeral width)
      discard (applySort head [] : Build _)
      return .app head []
    | .list _ [.word "_", .word "FloatingPoint", .numeral _, .numeral _]
    | .list _ [.word "_", .word "FiniteField", .numeral _] => return unsupported
    | .list _ (head :: args) => pure (← symbol head, ← args.mapM (readPattern parameters own))
    | _ => pure (← symbol e, [])
  if let (some i, []) := (parameters.idxOf? name, args) then return .parameter i
  let result ← match (← get).scope.sortNames[name]?, name, args with
    | some (arity, pattern), _, _ =>
      if let (.app (.datatype n) _, some first, []) := (pattern, own, args) then
        if first ≤ n && n != roundingMode && arity == parameters.length then return pattern
      if arity == args.length then pure (pattern.at args)
      else fail s!"the sort `{name}` takes {arity} arguments"
    | _, "Bool", [] => pure (.app .bool [])
    | _, "Int", [] => pure (.app .int [])
    | _, "Real", [] => pure (.app .real [])
    | _, "Array", [_, _] => pure (.app .array args)
    | _, "Set", [_] => pure (.app .set args)
    | _, "Bag", [_] => pure (.app .bag args)
    | _, "RoundingMode", [] => pure (.app (.datatype roundingMode) [])
    | _, "String", [] | _, "RegLan", [] | _, "Float16", [] | _, "Float32", [] | _, "Float64", []
    | _, "Float128", [] | _, "UnitTuple", [] | _, "Seq", [_] | _, "Tuple", _ | _, "Relation", _
    | _, "->", _ => pure unsupported
    | _, _, _ => fail s!"`{e.brief}` is not a sort"
  if result.size > maxSortSize then fail s!"a sort has more than {maxSortSize} symbols"
  return result

def readSort (e : Sexp) : Reader Srt := do instantiate [] (← readPattern [] none e)

def modifyScope (f : Scope → Scope) : Reader Unit := modify fun s => { s with scope := f s.scope }

def nameSort (name : String) (arity : Nat) (pattern : Pattern) : Reader Unit := do
  if (← get).logic.sorts.contains name || (← get).scope.sortNames.contains name then
    fail s!"the sort `{name}` exists already"
  modifyScope fun s => { s with sortNames := s.sortNames.insert name (arity, pattern) }

/-- The sorts of the arguments and of the result, unless they depend on a datatype's parameters. -/
def Meaning.signature? : Meaning → Build (Option (List Srt × Srt))
  | .function n => do let f := (← get).functions[n]!; return (f.domain, f.result)
  | .definition parameters body => return (parameters.map (·.2), body.sort)
  | _ => return none

def nameTerm (name : String) (meaning : Meaning) : Reader Unit := do
  let logic := (← get).logic
  if logic.names.contains name || logic.containers && (name.startsWith "set." || name.startsWith "bag.")
  then fail s!"`{name}` belongs to the logic"
  let others := (← get).scope.names.getD name []
  for other in others do
    let signature ← other.signature?
    if signature.isSome && signature == (← meaning.signature?) then fail s!"`{name}` exists already"
  modifyScope fun s => { s with names := s.names.insert name (meaning :: others) }

end Verified.Read
