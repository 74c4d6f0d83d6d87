import Verified.Decode.Digest
import Verified.Premises
import Verified.Read.Terms

/-!
# The commands of a script

`readProblem` reads a whole problem, and gives what was in force at each of its queries.
-/

namespace Verified.Read

/-! ## Declarations -/

def declareFunction (name : Sexp) (domain : List Srt) (result : Srt) : Reader Nat := do
  let name ← symbol name
  let number ← modifyGetThe Store fun s =>
    (s.functions.size, { s with functions := s.functions.push ⟨name, domain, result⟩ })
  nameTerm name (.function number)
  modifyScope fun s => { s with functions := number :: s.functions }
  return number

def declareSort (name : Sexp) (arity : Nat) : Reader Unit := do
  let name ← symbol name
  if arity ≥ maxSortSize then fail s!"a sort has more than {maxSortSize} symbols"
  let number ← modifyGetThe Store fun s =>
    (s.sorts.size, { s with sorts := s.sorts.push ⟨name, arity, []⟩ })
  nameSort name arity (.generic (.declared number) arity)
  modifyScope fun s => { s with sorts := number :: s.sorts }
  if arity == 0 then discard (applySort (.declared number) [] : Build _)

def readParameters (list : List Sexp) : Reader (List String) := do
  let names ← list.mapM symbol
  requireDifferent names
  return names

/-- The parameters of a definition, bound. -/
def bindParameters (list : List Sexp) : Reader (Locals × List Variable) := do
  if list.isEmpty then return ({}, [])
  let (locals, bound) ← bindVariables { depth := none } list
  if locals.terms.size < bound.length then fail "one list binds a name twice"
  return (locals, bound)

def defineFunction (name : Sexp) (parameters : List Sexp) (sort body : Sexp) : Reader Unit := do
  let (locals, bound) ← bindParameters parameters
  let body ← convertTo (← readSort sort) (← readTerm locals body)
  nameTerm (← symbol name) (.definition bound body)

/-- Declares recursive functions, and gives the assertions that define them. -/
def defineRecursive (headings bodies : List Sexp) : Reader (List Term) := do
  if headings.length != bodies.length then fail "each function needs one body"
  let declared ← headings.mapM fun
    | .list _ [name, .list _ parameters, sort] => do
      let (locals, bound) ← bindParameters parameters
      let sort ← readSort sort
      let number ← declareFunction name (bound.map (·.2)) sort
      return (locals, bound, Term.app (.symbol (.declared number)) sort (bound.map variableTerm))
    | other => fail s!"`{other.brief}` is not a name with parameters and a sort"
  (declared.zip bodies).mapM fun ((locals, bound, call), body) => do
    let equation := call.eq (← convertTo call.sort (← readTerm locals body))
    intern (if bound.isEmpty then equation else .app (.all bound) .bool [equation])

/-- Requires of the instances from `first` on that each has a finite value, and that none contains
itself through a container. Without the first, no universe would exist and `unsat` would be empty. -/
def requireWellFounded (first : Nat) : Build Unit := do
  let s ← get
  let fresh := List.range' first (s.fields.size - first)
  let rec built (known : Std.HashSet Nat) : Srt → Bool
    | .datatype k => k < first || known.contains k
    | _ => true
  let mut known : Std.HashSet Nat := {}
  repeat
    let before := known.size
    for k in fresh do
      if s.fields[k]!.any (·.all (built known)) then known := known.insert k
    if known.size == before then break
  for k in fresh do
    let name := s.sortName (.datatype k)
    unless known.contains k do fail s!"the datatype {name} has no finite value"
    let containers := s.fields[k]!.flatten.filter (·.container?.isSome)
    if (containers.foldl s.reach {}).contains (.datatype k) then
      fail s!"the datatype {name} contains itself through a container"

/-- Declares datatypes, each given by its name, its parameters and its constructors. -/
def declareDatatypes (group : List (Sexp × List Sexp × List Sexp)) : Reader Unit := do
  let first := (← getThe Store).datatypes.size
  for ((name, parameters, _), number) in group.zipIdx first do
    nameSort (← symbol name) parameters.length (.generic (.datatype number) parameters.length)
  for ((name, parameters, constructors), number) in group.zipIdx first do
    let parameters ← readParameters parameters
    let mut own := []
    let mut declared := #[]
    for (constructor, position) in constructors.zipIdx do
      let (name, fields) ← match constructor with
        | .list _ (name :: fields) => pure (← symbol name, fields)
        | name => pure (← symbol name, [])
      nameTerm name (.constructor number position)
      nameTerm ("is-" ++ name) (.tester number position)
      let fields ← fields.zipIdx.mapM fun
        | (.list _ [selector, sort], field) => do
          let selector ← symbol selector
          nameTerm selector (.selector number position field)
          return (selector, ← readPattern parameters first sort)
        | (other, _) => fail s!"`{other.brief}` is not a selector with a sort"
      requireDifferent (fields.map (·.1))
      own := name :: own
      declared := declared.push ⟨name, fields.map (·.2)⟩
    requireDifferent own
    let declaration := ⟨← symbol name, parameters.length, declared.toList⟩
    modifyThe Store fun s => { s with datatypes := s.datatypes.push declaration }
    modifyScope fun s => { s with datatypes := number :: s.datatypes }
  -- What holds with `Bool` for each parameter holds of every instance. The trial instances are
  -- made in a copy of the store, so that no query has them.
  let trial : Build Unit := do
    let start := (← get).fields.size
    for ((_, parameters, _), number) in group.zipIdx first do
      discard (applySort (.datatype number) (parameters.map fun _ => .bool))
    requireWellFounded start
  if let .error refusal _ := trial.run (← getThe Store) then throw refusal

/-- The parameters and the constructors of one datatype. -/
def datatypeBody : Sexp → Reader (List Sexp × List Sexp)
  | .list _ [.word "par", .list _ parameters, .list _ constructors] => pure (parameters, constructors)
  | other => return ([], ← items other)

/-- The two lists of `declare-datatypes`, in the form of SMT-LIB 2.6 or 2.5. -/
def datatypeGroup (headings bodies : List Sexp) : Reader (List (Sexp × List Sexp × List Sexp)) := do
  if headings.all (·.symbol?.isSome) then
    bodies.mapM fun
      | .list _ (name :: constructors) => pure (name, headings, constructors)
      | other => fail s!"`{other.brief}` is not a datatype"
  else
    if headings.length != bodies.length then fail "each datatype needs one list of constructors"
    (headings.zip bodies).mapM fun (heading, body) => do
      let .list _ [name, arity] := heading | fail s!"`{heading.brief}` is not a name with an arity"
      let (parameters, constructors) ← datatypeBody body
      if parameters.length != (← numeral arity) then fail s!"`{name.brief}` has another arity"
      return (name, parameters, constructors)

/-! ## The assertion stack -/

/-- What is in force at one `check-sat`. -/
structure Asked extends Stamp where
  line : Nat
  scope : Scope
  assertions : Premises
  /-- The assertions, and then the assumptions. -/
  premises : Premises
  /-- The fewest assertions that have been in force since the previous query. -/
  fewest : Nat
  /-- How many sorts, datatypes and functions the file has declared so far. -/
  (sorts datatypes functions : Nat)
  /-- The `:status`, as it is written. -/
  expected : Option String

/-- What one `push` has saved, for `count` levels. -/
structure Level where
  count : Nat
  scope : Scope
  assertions : Premises

structure Script where
  assertions : Premises := .empty
  /-- The assertions that define recursive functions, with their positions, the last one first. They stay
  as long as the names do. -/
  definitions : List (Term × Nat) := []
  fewest : Nat := 0
  levels : List Level := []
  globalDeclarations : Bool := false
  expected : Option String := none

def Script.assertDefinitions (script : Script) (formulas : List Term) : Script :=
  { script with
    definitions := (formulas.zipIdx script.assertions.count).reverseAux script.definitions
    assertions := script.assertions.append formulas }

/-- Goes back to earlier assertions, and to a scope. -/
def Script.restore (script : Script) (scope : Scope) (assertions : Premises) : Reader Script := do
  let (dropped, definitions) := script.definitions.span (·.2 ≥ assertions.count)
  let script := { script with assertions, definitions, fewest := min script.fewest assertions.count }
  if script.globalDeclarations then return script.assertDefinitions (dropped.reverse.map (·.1))
  modifyScope fun _ => scope
  return script

partial def Script.pop (script : Script) (count : Nat) : Reader Script := do
  if count == 0 then return script
  let level :: outer := script.levels | fail "there are not that many levels to pop"
  let levels := if count < level.count then { level with count := level.count - count } :: outer else outer
  (← { script with levels }.restore level.scope level.assertions).pop (count - level.count)

partial def Sexp.hasNamed : Sexp → Bool
  | .keyword name => name == ":named"
  | .list _ items => items.any hasNamed
  | _ => false

def requireSupported (formulas : List Term) : Reader Unit := do
  let s ← getThe Store
  if s.sortInstances.any (·.head matches .unsupported _) && s.unsupported (sortsIn formulas) then
    fail "a term has a sort of an unsupported theory"

def Script.define (script : Script) (headings bodies : List Sexp) : Reader Script := do
  let formulas ← defineRecursive headings bodies
  requireSupported formulas
  return script.assertDefinitions formulas

/-- Runs any command but a query and `exit`. -/
def Script.run (script : Script) (command : Sexp) (name : String) (args : List Sexp) : Reader Script := do
  let levelCount : Reader Nat := args.head?.elim (pure 1) numeral
  match name, args with
    | "assert", [e] =>
      let formula ← readFormula {} e
      requireSupported [formula]
      return { script with assertions := script.assertions.push formula }
    | "declare-const", [name, sort] | "declare-fun", [name, .list _ [], sort] =>
      discard (declareFunction name [] (← readSort sort)); pure script
    | "declare-fun", [name, .list _ domain, sort] =>
      discard (declareFunction name (← domain.mapM readSort) (← readSort sort)); pure script
    | "define-const", [name, sort, body] => defineFunction name [] sort body; return script
    | "define-fun", [name, .list _ parameters, sort, body] =>
      defineFunction name parameters sort body; return script
    | "define-fun-rec", [name, parameters, sort, body] =>
      return ← script.define [.list 0 [name, parameters, sort]] [body]
    | "define-funs-rec", [.list _ headings, .list _ bodies] => return ← script.define headings bodies
    | "declare-sort", [name] => declareSort name 0; pure script
    | "declare-sort", [name, arity] => declareSort name (← numeral arity); pure script
    | "define-sort", [name, .list _ parameters, sort] =>
      nameSort (← symbol name) parameters.length (← readPattern (← readParameters parameters) none sort)
      pure script
    | "declare-datatype", [name, body] => declareDatatypes [(name, ← datatypeBody body)]; pure script
    | "declare-datatypes", [.list _ headings, .list _ bodies] =>
      declareDatatypes (← datatypeGroup headings bodies); pure script
    | "push", [] | "push", [_] =>
      let level : Level := ⟨← levelCount, (← get).scope, script.assertions⟩
      pure (if level.count == 0 then script else { script with levels := level :: script.levels })
    | "pop", [] | "pop", [_] => script.pop (← levelCount)
    | "reset-assertions", [] => Script.restore { script with levels := [] } {} .empty
    | "reset", [] =>
      modify fun s => { s with logic := .of none }
      Script.restore { script with levels := [], globalDeclarations := false, expected := none } {} .empty
    | "set-logic", [logic] =>
      let logic ← symbol logic
      if (← get).logic.name.any (· != logic) then fail "another logic needs a `reset` first"
      modify fun s => { s with logic := .of logic }
      pure script
    | "set-option", [.keyword ":global-declarations", value]
    | "set-option", [.keyword ":global-decls", value] =>
      unless value matches .word "true" | .word "false" do fail "the option needs a truth value"
      let globalDeclarations := value matches .word "true"
      if globalDeclarations != script.globalDeclarations && !script.levels.isEmpty then
        fail "the option cannot change inside a `push`"
      pure { script with globalDeclarations }
    | "set-info", [.keyword ":status", value] =>
      return { script with expected := match value with | .word s | .quoted s | .string s => s | _ => "" }
    | "set-info", [.keyword _] | "set-info", [.keyword _, _]
    | "set-option", [.keyword _] | "set-option", [.keyword _, _] => return script
    | "get-value", _ =>
      if command.hasNamed then
        for list in args do for term in ← items list do discard (readTerm {} term)
      return script
    | "echo", _ | "eval", _ | "labels", _ | "get-assertions", _ | "get-assignment", _ | "get-info", _
    | "get-model", _ | "get-option", _ | "get-proof", _ | "get-unsat-assumptions", _
    | "get-unsat-core", _ => return script
    | _, _ => fail s!"`{command.brief}` is not a supported command"

/-- A whole script. -/
structure Problem where
  queries : Array Asked
  /-- The text after `(exit)`, which is not read, and the line on which it starts. -/
  unread : Option (ByteArray × Nat) := none

/-- Reads the commands from `cursor` on. -/
partial def readCommands (text : ByteArray) (cursor : Cursor) (history : History)
    (script : Script) (asked : Array Asked) : Reader Problem := do
  let some (command, cursor) ← orFail (nextCommand text cursor) | return { queries := asked }
  let .list line (.word name :: args) := command | fail s!"`{command.brief}` is not a command"
  let located {α} (action : Reader α) : Reader α := fun names => within s!"line {line}" (action names)
  let history := history.add command
  match name, args with
  | "exit", [] => return ⟨asked, (text.extract cursor.position text.size, cursor.line)⟩
  | "check-sat", formulas | "check-sat-assuming", [.list _ formulas] =>
    let assumptions ← located (formulas.mapM (readFormula {}))
    located (requireSupported assumptions)
    let (toStamp, history) := history.stamp
    let s ← getThe Store
    let asked := asked.push { script with
      line, toStamp, premises := script.assertions.append assumptions, scope := (← get).scope
      sorts := s.sorts.size, datatypes := s.datatypes.size, functions := s.functions.size }
    readCommands text cursor history { script with fewest := script.assertions.count, expected := none } asked
  | _, _ => readCommands text cursor history (← located (script.run command name args)) asked

/-- The work that reading a problem, or the tables of a certificate, may take. -/
def allowance (input : ByteArray) : Nat := 500000000 + 256 * input.size

def readProblem (file : ByteArray) : Build Problem := do
  let text ← orFail (decodeText file)
  orFail (refuseMixtures text)
  let text := withLineFeeds text
  modify fun s => { s with work := allowance file }
  (readCommands text {} {} {} #[]).run' { barredNumbers := barredNumbers text }

/-- The instances of declared sorts to which a model gives sizes, in their order. -/
def Asked.sizedSorts (asked : Asked) (s : Store) : List Nat :=
  let number? : Srt → Option Nat
    | .declared k => some k
    | _ => none
  let plain := asked.scope.sorts.reverse.filterMap fun n => s.instances[(Head.declared n, ([] : List Srt))]?
  let used := if s.sorts.all (·.arity == 0) then [] else
    let signatures := asked.scope.functions.map fun n => s.functions[n]!.result :: s.functions[n]!.domain
    (((signatures.filter (!s.unsupported ·)).flatten ++ sortsIn asked.premises.list).foldl s.reach {}).toList
  let instances := used.filter fun sort => s.view sort matches (.declared _, _ :: _)
  let named := (instances.map fun sort => (s.sortName sort, sort)).mergeSort (·.1 ≤ ·.1)
  (plain ++ named.map (·.2)).filterMap number?

/-- The query of the specification. -/
def Asked.query (asked : Asked) (s : Store) : Query := ⟨s.fields, asked.sizedSorts s, asked.premises.list⟩

end Verified.Read
