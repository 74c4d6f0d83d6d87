import Verified.Decode.Digest
import Verified.Elaborate.Expr
import Verified.Read.Objectives

/-!
# The commands of a script

Each changes the names in force, or becomes `Command`s of the specification.
-/

namespace Verified.Read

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
  /-- For each `push`, its count and the names that it has saved. -/
  levels : List (Nat × Scope) := []
  globalDeclarations : Bool := false
  expected : Option String := none
  /-- Whether `:opt.priority` leaves the order of objectives lexicographic. -/
  isLexicographic : Bool := true
  line : Nat := 0

abbrev Commands := StateT Script Reader

def emit (command : Command) : Commands Unit := do
  let real := (← getThe Names).logic.realNumerals
  modify fun s => { s with commands := (⟨s.line, real⟩, command) :: s.commands }

def readFormula (e : Sexp) : Reader Expr := convertTo .bool <$> readTerm {} e

def defineFunction (name : Sexp) (parameters : List Sexp) (sort body : Sexp) : Commands Unit := do
  let ((around, parameters), sort, key) := (← readParameters parameters, ← readSort sort, ← newKey)
  let body := convertTo sort (← readTerm around body)
  nameTerm (← symbol name) (.definition key parameters sort body)
  emit (.define key parameters body)

def assertAxioms (formulas : List Expr) : Commands Unit := do
  for formula in formulas do emit (.assert formula)
  modifyScope fun s => { s with axioms := formulas.reverseAux s.axioms }

def push (count : Nat) : Commands Unit := do
  if count == 0 then return
  let scope := (← getThe Names).scope
  modify fun s => { s with levels := (count, scope) :: s.levels }
  emit .push

/-- Removes assertions. The names go back to `saved`, or else the axioms of the later ones come back. -/
def restore (removal : Command) (levels : List (Nat × Scope)) (saved : Scope) : Commands Unit := do
  modify ({ · with levels })
  emit removal
  unless (← get).globalDeclarations do return ← modifyScope fun _ => saved
  modifyScope ({ · with objectives := saved.objectives })
  for formula in (← getThe Names).scope.axioms.reverse.drop saved.axioms.length do emit (.assert formula)

partial def pop (count : Nat) : Commands Unit := do
  if count == 0 then return
  let (pushed, saved) :: outer := (← get).levels | fail "there are not that many levels to pop"
  restore .pop outer saved
  push (pushed - count)
  pop (count - pushed)

/-- Has the terms tested like those of an assertion that no query sees. -/
def testSorts (terms : List Expr) : Commands Unit :=
  [.push, .assert (.annotated (.builtin (.core .true) []) false terms), .pop].forM emit

def wish (id : Option String) (direction : Direction) (term : Expr) : Commands Unit := do
  unless term.sort matches .int | .real | .bitvec _ do fail "an objective is a number or a bit-vector"
  testSorts [term]
  modifyScope fun s => { s with objectives := (id, direction, term) :: s.objectives }

partial def Sexp.hasNamed : Sexp → Bool
  | .keyword name => name == ":named"
  | .list _ items => items.any hasNamed
  | _ => false

/-- Runs any command but a query and `exit`. -/
def runCommand (command : Sexp) : String → List Sexp → Commands Unit
  | "assert", [e] => do emit (.assert (← readFormula e))
  | "minimize", [e] => do wish none .minimize (← readTerm {} e)
  | "maximize", [e] => do wish none .maximize (← readTerm {} e)
  | "assert-soft", e :: attributes => do
    let (id, cost) ← readSoft (← readFormula e) none none attributes
    wish id .minimize cost
  | "declare-const", [name, sort] => do discard (declareFunction name [] (← readSort sort))
  | "declare-fun", [name, .list _ domain, sort] => do
    discard (declareFunction name (← (domain.mapM readSort : Reader _)) (← readSort sort))
  | "define-const", [name, sort, body] => defineFunction name [] sort body
  | "define-fun", [name, .list _ parameters, sort, body] => defineFunction name parameters sort body
  | "define-fun-rec", [name, parameters, sort, body] => do
    assertAxioms (← defineRecursive [.list 0 [name, parameters, sort]] [body])
  | "define-funs-rec", [.list _ headings, .list _ bodies] => do assertAxioms (← defineRecursive headings bodies)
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
  | "reset-assertions", [] => restore .reset [] {}
  | "reset", [] => do
    modifyThe Names ({ · with logic := {} })
    modify ({ · with globalDeclarations := false, expected := none })
    restore .reset [] {}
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
    if command.hasNamed then testSorts (← (do (← args.mapM items).flatten.mapM (readTerm {}) : Reader _))
  | "set-option", [.keyword key, value] =>
    if key.toLower == ":opt.priority" then modify ({ · with isLexicographic := value.symbol? == "lex" }) else pure ()
  | "set-info", [.keyword _] | "set-info", [.keyword _, _] | "set-option", [.keyword _] | "get-objectives", _
  | "echo", _ | "eval", _ | "labels", _ | "get-assertions", _ | "get-assignment", _ | "get-info", _
  | "get-model", _ | "get-option", _ | "get-proof", _ | "get-unsat-assumptions", _ | "get-unsat-core", _ => pure ()
  | _, _ => fail s!"`{command.brief}` is not a supported command"

def ask (toStamp : Stamp) (assumptions : List Sexp) : Commands Unit := do
  let objectives := (← getThe Names).scope.wanted
  unless objectives.length < 2 || (← get).isLexicographic do fail "no :opt.priority but `lex` is supported"
  emit (.check (← (assumptions.mapM readFormula : Reader _)) objectives)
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
