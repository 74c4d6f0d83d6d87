import Verified.Decode.Digest
import Verified.Elaborate.Expr
import Verified.Read.Declarations

/-!
# The commands of a script

Each changes the names in force, or becomes `Command`s of the specification.
-/

namespace Verified.Read

/-- What one `push` has saved, for `count` levels. -/
structure Level where
  count : Nat
  scope : Scope
  axioms : List Expr

/-- One `check-sat`, but for its formulas. -/
structure Request extends Stamp where
  line : Nat
  scope : Scope
  /-- How many sorts, datatypes and functions the file has declared so far. -/
  (sorts datatypes functions : Nat)
  /-- The `:status`, as it is written. -/
  expected : Option String

structure Script where
  /-- The last one first, as in the other lists. -/
  commands : List (Place × Command) := []
  requests : List Request := []
  levels : List Level := []
  /-- The assertions since the last `push` that define recursive functions. They stay as long as the names do. -/
  axioms : List Expr := []
  globalDeclarations : Bool := false
  expected : Option String := none
  line : Nat := 0

abbrev Commands := StateT Script Reader

def emit (command : Command) : Commands Unit := do
  let real := (← getThe Names).logic.realNumerals
  modify fun s => { s with commands := (⟨s.line, real⟩, command) :: s.commands }

/-- Reads terms that must have no part of an unsupported sort. -/
def supported {α} (action : Reader α) : Reader α := do
  modify ({ · with isSupported := true })
  let result ← action
  if (← get).isSupported then return result else fail "a term has a sort of an unsupported theory"

def readFormula (e : Sexp) : Reader Expr := supported (convertTo .bool <$> readTerm {} e)

def defineFunction (name : Sexp) (parameters : List Sexp) (sort body : Sexp) : Commands Unit := do
  modifyThe Names ({ · with isSupported := true })
  let ((around, parameters), sort, key) := (← readParameters parameters, ← readSort sort, ← newKey)
  let body := convertTo sort (← readTerm around body)
  nameTerm (← symbol name) (.definition key parameters sort body (← getThe Names).isSupported)
  emit (.define key parameters body)

def assertAxioms (formulas : List Expr) : Commands Unit := do
  for formula in formulas do emit (.assert formula)
  modify fun s => { s with axioms := formulas.reverseAux s.axioms }

def push (count : Nat) : Commands Unit := do
  if count == 0 then return
  let scope := (← getThe Names).scope
  modify fun s => { s with levels := ⟨count, scope, s.axioms⟩ :: s.levels, axioms := [] }
  emit .push

/-- After assertions have gone, the names go back to `scope`, or else their axioms come back. -/
def restore (scope : Scope) (dropped : List Expr) : Commands Unit := do
  if (← get).globalDeclarations then assertAxioms dropped.reverse else modifyScope fun _ => scope

partial def pop (count : Nat) : Commands Unit := do
  if count == 0 then return
  let { levels := level :: outer, axioms := dropped, .. } ← get | fail "there are not that many levels to pop"
  modify ({ · with levels := outer, axioms := level.axioms })
  emit .pop
  restore level.scope dropped
  push (level.count - count)
  pop (count - level.count)

def resetAssertions : Commands Unit := do
  let dropped ← modifyGet fun s => (s.axioms ++ s.levels.flatMap (·.axioms), { s with levels := [], axioms := [] })
  emit .reset
  restore {} dropped

partial def Sexp.hasNamed : Sexp → Bool
  | .keyword name => name == ":named"
  | .list _ items => items.any hasNamed
  | _ => false

/-- Runs any command but a query and `exit`. -/
def runCommand (command : Sexp) : String → List Sexp → Commands Unit
  | "assert", [e] => do emit (.assert (← readFormula e))
  | "declare-const", [name, sort] => do discard (declareFunction name [] (← readSort sort))
  | "declare-fun", [name, .list _ domain, sort] => do
    discard (declareFunction name (← (domain.mapM readSort : Reader _)) (← readSort sort))
  | "define-const", [name, sort, body] => defineFunction name [] sort body
  | "define-fun", [name, .list _ parameters, sort, body] => defineFunction name parameters sort body
  | "define-fun-rec", [name, parameters, sort, body] => do
    assertAxioms (← supported (defineRecursive [.list 0 [name, parameters, sort]] [body]))
  | "define-funs-rec", [.list _ headings, .list _ bodies] => do
    assertAxioms (← supported (defineRecursive headings bodies))
  | "declare-sort", [name] => declareSort name 0
  | "declare-sort", [name, arity] => do declareSort name (← numeral arity)
  | "define-sort", [name, .list _ parameters, sort] => do
    nameSort (← symbol name) parameters.length (← readPattern (← readSortParameters parameters) none sort)
  | "declare-datatype", [name, body] => do declareDatatypes [(name, ← datatypeBody body)]
  | "declare-datatypes", [.list _ headings, .list _ bodies] => do declareDatatypes (← datatypeGroup headings bodies)
  | "push", [] => push 1
  | "push", [count] => do push (← numeral count)
  | "pop", [] => pop 1
  | "pop", [count] => do pop (← numeral count)
  | "reset-assertions", [] => resetAssertions
  | "reset", [] => do
    modifyThe Names ({ · with logic := {} })
    modify ({ · with globalDeclarations := false, expected := none })
    resetAssertions
  | "set-logic", [logic] => do
    let logic ← symbol logic
    if (← getThe Names).logic.name.any (· != logic) then fail "another logic needs a `reset` first"
    modifyThe Names ({ · with logic := .of logic })
  | "set-option", [.keyword ":global-declarations", value] | "set-option", [.keyword ":global-decls", value] => do
    unless value matches .word "true" | .word "false" do fail "the option needs a truth value"
    let globalDeclarations := value matches .word "true"
    if globalDeclarations != (← get).globalDeclarations && !(← get).levels.isEmpty then
      fail "the option cannot change inside a `push`"
    modify ({ · with globalDeclarations })
  | "set-info", [.keyword ":status", value] =>
    modify ({ · with expected := match value with | .word s | .quoted s | .string s => s | _ => "" })
  | "get-value", args => do
    if command.hasNamed then
      for list in args do for term in ← items list do
        emit (.define (← newKey) noParameters (← supported (readTerm {} term)))
  | "set-info", [.keyword _] | "set-info", [.keyword _, _] | "set-option", [.keyword _] | "set-option", [.keyword _, _]
  | "echo", _ | "eval", _ | "labels", _ | "get-assertions", _ | "get-assignment", _ | "get-info", _
  | "get-model", _ | "get-option", _ | "get-proof", _ | "get-unsat-assumptions", _ | "get-unsat-core", _ => pure ()
  | _, _ => fail s!"`{command.brief}` is not a supported command"

def ask (toStamp : Stamp) (assumptions : List Sexp) : Commands Unit := do
  emit (.check (← (assumptions.mapM readFormula : Reader _)))
  let (store, scope) := (← getThe Store, (← getThe Names).scope)
  modify fun s => { s with expected := none, requests := s.requests.cons { s with
    toStamp, scope, sorts := store.sorts.size, datatypes := store.datatypes.size, functions := store.functions.size } }

/-- Reads the commands from `cursor` on. If there is an `exit`, it gives the place after that. -/
partial def readCommands (text : ByteArray) (cursor : Cursor) (history : History) : Commands (Option Cursor) := do
  let some (command, cursor) ← nextCommand text cursor | return none
  let .list line (.word name :: args) := command | fail s!"`{command.brief}` is not a command"
  let located (action : Commands Unit) : Commands Unit := fun script names =>
    (action { script with line } names).adaptExcept (·.within s!"line {line}")
  let history := history.add command
  match name, args with
  | "exit", [] => return cursor
  | "check-sat", formulas | "check-sat-assuming", [.list _ formulas] =>
    let (stamp, history) := history.stamp
    located (ask stamp formulas)
    readCommands text cursor history
  | _, _ =>
    located (runCommand command name args)
    readCommands text cursor history

end Verified.Read
