import Verified.Expand.All
import Verified.Read.Builtins
import Verified.Read.Scope

/-!
# The terms that a script writes

Binders, and the choice among the meanings of a name.
-/

namespace Verified.Read

open Expand (convert)

/-- What is bound around a term. -/
structure Locals where
  terms : Std.TreeMap String Term := {}
  /-- How many quantified variables there are, or `none` in a definition with parameters. -/
  depth : Option Nat := some 0

def variableTerm (v : Variable) : Term := .app (.symbol (.var v.1)) v.2 []

/-- Binds a list `((x S) …)`. -/
def bindVariables (locals : Locals) (list : List Sexp) : Reader (Locals × List Variable) := do
  let mut locals := locals
  let mut bound := #[]
  for item in list do
    let .list _ [name, sort] := item | fail s!"`{item.brief}` is not a name with a sort"
    let number ← match locals.depth with
      | some depth => pure depth
      | none => modifyGet fun s => (s.counter, { s with counter := s.counter + 1 })
    let v := (number, ← readSort sort)
    locals := ⟨locals.terms.insert (← symbol name) (← intern (variableTerm v)), (· + 1) <$> locals.depth⟩
    bound := bound.push v
  return (locals, bound.toList)

def convertTo (sort : Srt) (t : Term) : Reader Term := do
  if t.sort == sort then return t
  let some converted := convert (← get).logic.realNumerals sort t
    | let s ← getThe Store; fail s!"a term has the sort {s.sortName t.sort}, not {s.sortName sort}"
  intern converted

/-- The selectors of a constructor, applied to a term of the instance `k`. -/
def selections (s : Store) (k position : Nat) (t : Term) : List Term :=
  ((s.fields.fields? k position).getD []).mapIdx fun field sort => .app (.select position field) sort [t]

def testFor (s : Store) (k position : Nat) (t : Term) : Term :=
  .eq t (.app (.construct position) t.sort (selections s k position t))

/-- The instance that a sort is, if it is one of this datatype. -/
def instanceOf? (s : Store) (datatype : Nat) : Srt → Option Nat
  | .datatype k => if s.datatypeInstances[k]!.head == .datatype datatype then some k else none
  | _ => none

/-- Gives each parameter that has no sort yet the one in its place. -/
partial def matchPattern (s : Store) (found : List (Nat × Srt)) : Pattern → Srt → List (Nat × Srt)
  | .parameter i, sort => if (found.lookup i).isSome then found else (i, sort) :: found
  | .app head patterns, sort =>
    let (head', sorts) := s.view sort
    if head == head' then (patterns.zip sorts).foldl (fun f (p, x) => matchPattern s f p x) found
    else found

/-- One way to read an application. -/
structure Reading where
  domain : List Srt
  result : Srt
  isTester : Bool := false
  build : List Term → Build Term

def Meaning.reading? (args : List Term) (wanted : Option Srt) : Meaning → Build (Option Reading)
  | .function n => do
    let f := (← get).functions[n]!
    return some ⟨f.domain, f.result, false, (pure <| .app (.symbol (.declared n)) f.result ·)⟩
  | .definition parameters body => return some ⟨parameters.map (·.2), body.sort, false, fun args =>
      if args.isEmpty then pure body else substitute (parameters.zip args) body⟩
  | .constructor datatype position => OptionT.run do
    let declaration := (← get).datatype datatype
    let sort ← match wanted with
      | some sort => pure sort
      | none =>
        let s ← get
        let found := (declaration.constructors[position]!.fields.zip args).foldr
          (fun (pattern, arg) found => matchPattern s found pattern arg.sort) []
        let some parameters := (List.range declaration.arity).mapM (found.lookup ·) | failure
        applySort (.datatype datatype) parameters
    let some k := instanceOf? (← get) datatype sort | failure
    return ⟨(← get).fields[k]![position]!, sort, false, (pure <| .app (.construct position) sort ·)⟩
  | .tester datatype position => OptionT.run do
    let [t] := args | failure
    let some k := instanceOf? (← get) datatype t.sort | failure
    return ⟨[t.sort], .bool, true, fun _ => return testFor (← get) k position t⟩
  | .selector datatype position field => OptionT.run do
    let [t] := args | failure
    let some k := instanceOf? (← get) datatype t.sort | failure
    let sort := (← get).fields[k]![position]![field]!
    return ⟨[t.sort], sort, false, (pure <| .app (.select position field) sort ·)⟩

/-- The application of the meaning that fits best, if one fits. -/
def applyMeanings (name : String) (meanings : List Meaning) (args : List Term) (wanted : Option Srt) :
    Reader (Option Term) := do
  let real := (← get).logic.realNumerals
  let mut fitting : List (Nat × Build Term) := []
  for meaning in meanings do
    let some reading ← meaning.reading? args wanted | continue
    if reading.domain.length != args.length then continue
    let some converted := (reading.domain.zip args).mapM fun (sort, t) => convert real sort t | continue
    let result := wanted.getD reading.result
    unless result == reading.result || result.numeric && reading.result.numeric do continue
    let exact := result == reading.result && reading.domain.isEqv (args.map (·.sort)) (· == ·)
    let rank := if !exact then 2 else if reading.isTester then 1 else 0
    fitting := (rank, do reading.build (← if exact then pure args else converted.mapM intern)) :: fitting
  match fitting.mergeSort (·.1 ≤ ·.1) with
  | [] => return none
  | (rank, build) :: others =>
    if others.any (·.1 == rank) then fail s!"`{name}` is ambiguous here" else some <$> liftM build

def roundingModes : List (String × Nat) :=
  ["RNE", "RNA", "RTP", "RTN", "RTZ"].zipIdx ++ ["roundNearestTiesToEven", "roundNearestTiesToAway",
    "roundTowardPositive", "roundTowardNegative", "roundTowardZero"].zipIdx

/-- The position of the constructor of a sort that has this name. -/
def constructorNamed? (s : Store) (sort : Srt) (name : String) : Option Nat :=
  match (s.view sort).1 with
  | .datatype n =>
    if n == roundingMode then roundingModes.lookup name
    else (s.datatype n).constructors.findIdx? (·.name == name)
  | _ => none

def numeralSort : Reader Srt := return if (← get).logic.realNumerals then .real else .int

/-- The number that a symbol such as `-1` or `-1.5` spells. -/
def negativeNumber? (name : String) : Reader (Option Term) := do
  unless name.front == '-' do return none
  let bytes := name.toUTF8
  if isDecimal bytes 1 bytes.size then return Term.number .real (-(← decimalValue name 1))
  if bytes.size == 1 || skip isDigit bytes 1 < bytes.size then return none
  return Term.number (← numeralSort) (-(← decimalValue name 1))

def misapplied {α} (operator : String) (args : List Term) : Reader α := do
  let sorts := args.map ((← getThe Store).sortName ·.sort)
  fail s!"`{operator}` is unknown, past a limit, or not for arguments of the sorts ({" ".intercalate sorts})"

/-- A name applied to arguments. `wanted` is the sort that an `as` gives. -/
def applyName (locals : Locals) (head : Sexp) (args : List Term) (wanted : Option Srt) : Reader Term := do
  let name ← symbol head
  let bare := head matches .word _
  let bound := if args.isEmpty then locals.terms[name]? else none
  if bound.isNone && locals.terms.contains name then fail s!"the variable `{name}` takes no arguments"
  let meant ← if bound.isSome then pure bound else
    applyMeanings name ((← get).scope.names.getD name []) args wanted
  if let some t := meant then
    if bare && (← get).barredNumbers.contains name then fail s!"`{name}` is both a number and a name"
    return t
  let real := (← get).logic.realNumerals
  if let some t := (Builtin.named? name <|> Builtin.qualified? name wanted).bind (·.expand real args) then return t
  if args.isEmpty then
    if let some position := roundingModes.lookup name then
      return .app (.construct position) (← applySort (.datatype roundingMode) []) []
    if let (some t, true) := (← negativeNumber? name, bare) then return t
  misapplied name args

def wordConstant (width value : Nat) : Reader Term := do
  discard (applySort (.bitvec width) [] : Build _)
  return .word width value

/-- An operator `(_ name index …)` applied to arguments. -/
def applyIndexed (head : Sexp) (name : String) (indices : List Sexp) (args : List Term) :
    Reader Term := do
  match name, indices, args with
  | "is", [constructor], [t] =>
    let s ← getThe Store
    let (.datatype k, some position) := (t.sort, constructorNamed? s t.sort (← symbol constructor))
      | misapplied head.brief args
    return testFor s k position t
  | "fmf.card", [sort, size], [] =>
    let (sort, size) := (← readSort sort, ← numeral size)
    if sort matches .declared _ && size < 2 ^ 32 then return .atMost sort size
    else fail "`fmf.card` needs a declared sort and a size below 2^32"
  | _, _, _ =>
    let indices ← indices.mapM numeral
    if let ([width], []) := (indices, args) then
      let bytes := name.toUTF8
      if name.startsWith "bv" && 2 < bytes.size && skip isDigit bytes 2 == bytes.size then
        return ← wordConstant width (← decimalValue name 2).num.toNat
    let real := (← get).logic.realNumerals
    ((Builtin.indexed? name indices).bind (·.expand real args)).getDM (misapplied head.brief args)

/-- The declared function with arguments that a name alone stands for. -/
def functionNamed? (locals : Locals) (e : Sexp) : Reader (Option Nat) := do
  let some name := e.symbol? | return none
  let some [.function n] := (← get).scope.names[name]? | return none
  return if locals.terms.contains name || (← getThe Store).functions[n]!.domain.isEmpty then none else n

/-- `=` or `distinct` between declared functions. -/
def compareFunctions (same : Bool) (functions : List Nat) : Reader Term := do
  let signatures := functions.map ((← getThe Store).functions[·]!)
  let first :: others@(_ :: _) := signatures | fail "a comparison needs two functions"
  unless others.all fun f => f.domain == first.domain && f.result == first.result do
    fail "functions of different signatures are compared"
  spend (64 * functions.length ^ 2)
  let bound := first.domain.mapIdx Prod.mk
  let applied (n : Nat) := Term.app (.symbol (.declared n)) first.result (bound.map variableTerm)
  return .and <| functions.zipIdx.flatMap fun (f, i) => (functions.drop (i + 1)).map fun g =>
    let agree := Term.app (.all bound) .bool [.eq (applied f) (applied g)]
    if same then agree else agree.neg

/-- The condition of one pattern of a `match` on `t`, what it binds, and its constructor. -/
def readCase (locals : Locals) (t : Term) (pattern : Sexp) : Reader (Term × Locals × Option Nat) := do
  let .datatype k := t.sort | fail "`match` needs a term of a datatype"
  let s ← getThe Store
  let (head, names) := match pattern with
    | .list _ (head :: names) => (head, names)
    | other => (other, [])
  let bind (locals : Locals) : Sexp × Term → Reader Locals
    | (.word "_", _) => pure locals
    | (name, value) => return { locals with terms := locals.terms.insert (← symbol name) (← intern value) }
  let name ← symbol head
  let some position := constructorNamed? s t.sort name
    | let isConstructor := ((← get).scope.names.getD name []).any (· matches .constructor ..) ||
        (roundingModes.lookup name).isSome || name matches "true" | "false"
      if isConstructor || pattern matches .list .. then fail s!"`{name}` is no constructor of this datatype"
      else return (.top, ← bind locals (head, t), none)
  let fields := selections s k position t
  if fields.length != names.length then fail s!"`{name}` has {fields.length} fields"
  requireDifferent ((names.filterMap Sexp.symbol?).filter (· != "_"))
  for (name, field) in (← names.mapM symbol).zip fields do
    let isConstant : Bool := match field.sort with
      | .datatype k => (constructorNamed? s field.sort name).any (s.fields.fields? k · == some [])
      | sort => sort == .bool && name matches "true" | "false"
    if isConstant then fail s!"`{name}` would be a variable here, since patterns do not nest"
  let condition ← intern (testFor (← getThe Store) k position t)
  return (condition, ← (names.zip fields).foldlM bind locals, position)

mutual
partial def readTerm (locals : Locals) (e : Sexp) : Reader Term := do
  intern <| ← match e with
    | .word _ | .quoted _ => applyName locals e [] none
    | .numeral text => return .number (← numeralSort) (← decimalValue text)
    | .decimal text => return .number .real (← decimalValue text)
    | .hexadecimal text => literal text 4
    | .binary text => literal text 1
    | .list _ (head :: args) => readList locals e head args
    | _ => fail s!"`{e.brief}` is not a supported term"
where literal (text : String) (bitsPerDigit : Nat) : Reader Term :=
  let bytes := text.toUTF8
  wordConstant (bitsPerDigit * (bytes.size - 2)) (digitsValue (2 ^ bitsPerDigit) bytes 2 bytes.size)

partial def readFormula (locals : Locals) (e : Sexp) : Reader Term := do
  convertTo .bool (← readTerm locals e)

partial def readList (locals : Locals) (whole : Sexp) : Sexp → List Sexp → Reader Term
  | .word "let", [.list _ bindings, body] => do
    let bound ← bindings.mapM fun
      | .list _ [name, value] => return (← symbol name, ← readTerm locals value)
      | other => fail s!"`{other.brief}` is not a name with a term"
    requireDifferent (bound.map (·.1))
    readTerm { locals with terms := locals.terms.insertMany bound } body
  | .word "forall", [.list _ list@(_ :: _), body] => do
    let (locals, bound) ← bindVariables locals list
    return .app (.all bound) .bool [← readFormula locals body]
  | .word "exists", [.list _ list@(_ :: _), body] => do
    let (locals, bound) ← bindVariables locals list
    return .neg (.app (.all bound) .bool [(← readFormula locals body).neg])
  | .word "!", body :: attributes => do
    let t ← readTerm locals body
    readAttributes locals t attributes
    return t
  | .word "match", [t, .list _ cases] => do readMatch locals (← readTerm locals t) cases
  | .word "_", name :: indices => do applyIndexed whole (← symbol name) indices []
  | .word "as", [t, sort] => do
    let sort ← readSort sort
    convertTo sort (← if t.symbol?.isSome then applyName locals t [] sort else readTerm locals t)
  | .list _ [.word "as", name, sort], args => do
    let sort ← readSort sort
    convertTo sort (← applyName locals name (← args.mapM (readTerm locals)) sort)
  | head@(.list _ (.word "_" :: name :: indices)), args => do
    applyIndexed head (← symbol name) indices (← args.mapM (readTerm locals))
  | head, args => do
    if let .word name := head then
      if ["!", "_", "as", "exists", "forall", "let", "match"].contains name then
        fail s!"`{whole.brief}` is not a well-formed `{name}`"
    if let (some name, first :: _) := (head.symbol?.filter (· matches "=" | "distinct"), args) then
      if (← functionNamed? locals first).isSome && !locals.terms.contains name then
        return ← compareFunctions (name == "=") <| ← args.mapM fun arg => do
          (← functionNamed? locals arg).getDM (fail s!"`{arg.brief}` is not a declared function")
    applyName locals head (← args.mapM (readTerm locals)) none

partial def readAttributes (locals : Locals) (t : Term) : List Sexp → Reader Unit
  | [] => pure ()
  | .keyword ":named" :: name :: rest => do
    unless (← summarize t).free.isEmpty do fail s!"the term named `{name.brief}` is not closed"
    nameTerm (← symbol name) (.definition [] t)
    readAttributes locals t rest
  | .keyword ":pattern" :: .list _ terms :: rest => do
    for term in terms do discard (readTerm locals term)
    readAttributes locals t rest
  | .keyword _ :: rest@(.keyword _ :: _) | .keyword _ :: _ :: rest | .keyword _ :: rest =>
    readAttributes locals t rest
  | other :: _ => fail s!"`{other.brief}` is not an attribute"

partial def readMatch (locals : Locals) (t : Term) (cases : List Sexp) : Reader Term := do
  let read ← cases.mapM fun
    | .list _ [pattern, body] => do
      let (condition, locals, position) ← readCase locals t pattern
      return (condition, ← readTerm locals body, position)
    | other => fail s!"`{other.brief}` is not a pattern with a term"
  let (.datatype k, (_, last, _) :: earlier) := (t.sort, read.reverse) | fail "a `match` has no case"
  let covered := Std.HashSet.ofList (read.map (·.2.2))
  unless covered.contains none || covered.size == (← getThe Store).fields[k]!.length do
    fail "a `match` leaves out a constructor"
  earlier.foldlM (init := last) fun rest (condition, body, _) => do
    intern (← (CoreFn.ite.expand [condition, body, rest]).getDM (misapplied "match" [body, rest]))
end

end Verified.Read
