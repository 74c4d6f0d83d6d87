import Verified.Read.Builtins
import Verified.Read.Scope

/-!
# Which function an application means

The choice goes by the sorts of the arguments. Whether a built-in function takes those is tested later, by `Elaborate/`.
-/

namespace Verified.Read

def convertTo (sort : Srt) (e : Expr) : Expr := if e.sort == sort then e else .apply .conversion sort [e]

/-! ## The meanings that a script gives -/

/-- The instance that a sort is, if it is one of this datatype. -/
def instanceOf? (s : Store) (datatype : Nat) (sort : Srt) : Option Nat := do
  let .datatype k := sort | none
  guard ((← s.view? sort).1 == .datatype datatype)
  return k

/-- Gives each parameter that has no sort yet the one in its place. -/
partial def matchPattern (s : Store) (found : List (Nat × Srt)) : Pattern × Srt → Option (List (Nat × Srt))
  | (.parameter i, sort) => if (found.lookup i).isSome then found else (i, sort) :: found
  | (.app head patterns, sort) => do
    let (own, args) ← s.view? sort
    if head == own then (patterns.zip args).foldlM (matchPattern s) found else found

/-- One way to read an application. -/
structure Reading where
  domain : List Srt
  result : Srt
  build : List Expr → Expr

def Reading.of (function : Applied) (domain : List Srt) (result : Srt) : Reading :=
  ⟨domain, result, .apply function result⟩

/-- The instance of a datatype that the arguments of a constructor call for. -/
def inferInstance? (datatype position : Nat) (args : List Srt) : Build (Option Srt) := do
  let declaration ← known ((← get).datatype? datatype)
  let fields ← known ((← get).instances.declarations[datatype]?.bind (·[position]?))
  let found ← known ((fields.zip args).reverse.foldlM (matchPattern (← get)) [])
  ((List.range declaration.arity).mapM (found.lookup ·)).mapM (applySort (.datatype datatype))

/-- `wanted` is the sort that an `as` gives. -/
def Meaning.reading? (args : List Srt) (wanted : Option Srt) : Meaning → Build (Option Reading)
  | .function n domain result => return some (.of (.op (.symbol (.declared n))) domain result)
  | .definition key parameters result body => return some ⟨parameters.sorts, result, .call result key parameters body⟩
  | .constructor datatype position => do
    let some sort ← if wanted.isSome then pure wanted else inferInstance? datatype position args | return none
    let some k := instanceOf? (← get) datatype sort | return none
    return some (.of (.op (.construct position)) (← known ((← get).fields.fields? k position)) sort)
  | .tester datatype position => do
    let some [_] := args.mapM (instanceOf? (← get) datatype) | return none
    return some (.of (.is position) args .bool)
  | .selector datatype position field => do
    let some [k] := args.mapM (instanceOf? (← get) datatype) | return none
    let fields ← known ((← get).fields.fields? k position)
    return some (.of (.op (.select position field)) args (← known fields[field]?))

/-- The application of the meaning that fits best, if one fits. -/
def applyMeanings (name : String) (args : List Expr) (wanted : Option Srt) : Reader (Option Expr) := do
  let sorts := args.map (·.sort)
  let real := (← get).logic.realNumerals
  let converts (source target : Srt) := source == target || source.numeric && (target == .real || real && target == .int)
  let mut fitting : List (Nat × Reading) := []
  for meaning in (← get).scope.meanings name do
    let some reading ← meaning.reading? sorts wanted | continue
    let gives (sort : Srt) := sort == reading.result || sort.numeric && reading.result.numeric
    unless sorts.isEqv reading.domain converts && wanted.all gives do continue
    let exact := sorts == reading.domain && wanted.all (· == reading.result)
    fitting := (if !exact then 2 else if meaning matches .tester .. then 1 else 0, reading) :: fitting
  let (rank, reading) :: others := fitting.mergeSort (·.1 ≤ ·.1) | return none
  if others.any (·.1 == rank) then fail s!"`{name}` is ambiguous here"
  return reading.build (reading.domain.zipWith convertTo args)

/-! ## Any name -/

def roundingModes : List (String × Nat) :=
  ["RNE", "RNA", "RTP", "RTN", "RTZ"].zipIdx ++ ["roundNearestTiesToEven", "roundNearestTiesToAway",
    "roundTowardPositive", "roundTowardNegative", "roundTowardZero"].zipIdx

/-- The position of the constructor of a sort that has this name, and the sorts of its fields. -/
def constructorNamed? (s : Store) (sort : Srt) (name : String) : Option (Nat × List Srt) := do
  let (.datatype k, .datatype n) := (sort, (← s.view? sort).1) | none
  let position ← if n == roundingMode then roundingModes.lookup name
    else (← s.datatype? n).constructors.idxOf? name
  return (position, ← s.fields.fields? k position)

def numberLiteral (text : String) (isNegative := false) : Reader Expr := do
  let value ← decimalValue text
  let sort := if text.contains '.' || (← get).logic.realNumerals then .real else .int
  return .apply (.op (.number (.const (if isNegative then -value else value)))) sort []

def wordLiteral (width base : Nat) (digits : String.Slice) : Reader Expr := do
  let sort ← applySort (.bitvec width) []
  return .apply (.op (.word (.const (digitsValue base digits.copy.toList % 2 ^ width)))) sort []

def unknown {α} (function : Sexp) (args : List Expr) : Reader α := do
  let sorts := args.map ((← getThe Store).sortName ·.sort)
  fail s!"`{function.brief}` is unknown, or not for arguments of the sorts ({" ".intercalate sorts})"

/-- A name applied to arguments. `variables` has the sorts of those in scope. -/
def applyName (variables : Std.TreeMap String Srt) (head : Sexp) (args : List Expr) (wanted : Option Srt) :
    Reader Expr := do
  let name ← symbol head
  let isBare := head matches .word _
  let meant ← match variables[name]?, args with
    | some sort, [] => pure (some (.var name sort))
    | some _, _ => fail s!"the variable `{name}` takes no arguments"
    | none, _ => applyMeanings name args wanted
  if let some e := meant then
    if isBare && (← get).barredNumbers.contains name then fail s!"`{name}` is both a number and a name"
    return e
  if let some function := Builtin.named? name <|> Builtin.qualified? name wanted then
    return .builtin function args
  if let (some position, []) := (roundingModes.lookup name, args) then
    return .apply (.op (.construct position)) (← applySort (.datatype roundingMode) []) []
  let digits := (name.drop 1).copy
  let parts := digits.splitOn "."
  if isBare && args.isEmpty && name.startsWith "-" && parts.length ≤ 2 && parts.all isNumeral then
    return ← numberLiteral digits (isNegative := true)
  unknown head args

/-- An operator `(_ name index …)` applied to arguments. -/
def applyIndexed (head : Sexp) (name : String) (indices : List Sexp) (args : List Expr) : Reader Expr := do
  let digits := name.drop 2
  let isLiteral := name.startsWith "bv" && isNumeral digits.copy && digits.utf8ByteSize ≤ maxDigits
  match isLiteral, name, indices, args with
  | true, _, [width], [] => wordLiteral (← numeral width) 10 digits
  | _, "is", [constructor], [e] =>
    let some (position, _) := constructorNamed? (← getThe Store) e.sort (← symbol constructor) | unknown head args
    return .apply (.is position) .bool args
  | _, "fmf.card", [sort, size], [] =>
    let (sort, size) := (← readSort sort, ← numeral size)
    unless sort matches .declared _ && (← getThe Store).supports [sort] && size < 2 ^ 32 do
      fail "`fmf.card` needs a declared sort and a size below 2^32"
    return .apply (.op (.atMost sort size)) .bool []
  | _, _, _, _ =>
    let some function := Builtin.indexed? name (← indices.mapM numeral) | unknown head args
    return .builtin function args

end Verified.Read
