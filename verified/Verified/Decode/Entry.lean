import Verified.Claims.Entry
import Verified.Decode.Tables

/-!
# The entries of a certificate

This file splits a certificate into entries, and decodes each against its query.
-/

namespace Verified.Read

open Decoder

/-! ## Refutations -/

def Tables.rule (tables : Tables) : Decoder Rule := do
  let term := tables.term
  let terms := tables.terms
  let pairs := list (pair term term)
  let apart : Decoder Apart := do
    match ← nat with
    | 0 => return .values (← term) (← term)
    | 1 => return .distinct (← term) (← nat) (← nat)
    | _ => damaged "no such way to be apart"
  match ← nat with
  | 0 => return .conjunct (← term) (← term)
  | 1 => return .conjunction (← term)
  | 2 => return .iff (← term) (← term)
  | 3 => return .branch (← term) (← flag)
  | 4 => return .distinctPair (← term) (← nat) (← nat)
  | 5 => return .someEqual (← term)
  | 6 => return .instantiate (← term) (← terms)
  | 7 => return .counterexample (← term)
  | 8 => return .merges (← terms) (← pairs) (← apart)
  | 9 => return .pigeonhole (← term)
  | 10 => return .size (← term) (← terms)
  | 11 => return .listed (← term) (← nat)
  | 12 => return .elementsDiffer (← term) (← term)
  | 13 => return .outside (← term) (← nat)
  | 14 => return .firstAppearance (← nat) (← nat)
  | 15 => return .precedence (← nat) (← nat) (← nat)
  | 16 => return .ordered (← nat) (← nat) (← term)
  | 17 => return .cases (← term)
  | 18 => return .field (← term) (← nat)
  | 19 => return .cycle (← list (pair term nat))
  | 20 => return .read (← term) (← term)
  | 21 => return .extensionality (← term) (← term)
  | 22 => return .count (← term)
  | 23 => return .farkas (← list (pair term number))
  | 24 => return .equalBounds (← term) (← term)
  | 25 => return .trichotomy (← term) (← term)
  | 26 => return .floor (← term)
  | 27 => return .circuit (← term) (← pairs)
  | 28 | 37 => return .polynomial (← term) (← term) (← list (pair term (pair term term))) (← terms)
  | 29 => return .division (← term) (← term)
  | 30 => return .counterexamples (← term)
  | 31 => return .congruence (← term) (← pairs)
  | 32 => return .definition (← term)
  | 33 => return .sign (← term) (← term)
  | 34 => return .range (← term) (← term)
  | 35 => return .partition (← term) (← term)
  | 36 => return .universeBound (← term) (← nat)
  | 38 => return .lexLeader (← nat) (← nat) (← pairs) (← list (pair term nat))
  | _ => damaged "no such rule"

/-- Whether the clause of a step is of well-sorted formulas, where its rule is sound even if it is not. -/
def wellSorted : Step → Bool
  | .chain clause _ | .record (.merges clause _ _) => clause.all (·.sort matches .bool)
  | .record (.cycle links) =>
    (links.zip (links.rotateLeft 1)).all fun ((t, i), next, _) => t.args[i]?.all (·.sort == next.sort)
  | .record (.congruence ⟨.number .scale, _, factor :: _, _⟩ pairs) =>
    (pairs.reverse.lookup factor).all (·.number?.isSome)
  | _ => true

def Tables.step (tables : Tables) : Decoder Step := do
  let step : Step ← match ← nat with
    | 0 => pure (.premise (← nat) (← tables.term))
    | 1 => .record <$> tables.rule
    | 2 => pure (.chain (← tables.terms) (← list nat))
    | _ => damaged "no such kind of step"
  if wellSorted step then return step else reject "the clause of a step is ill-sorted"

def Tables.refutation (tables : Tables) : Decoder Refutation := do
  let listings ← list tables.terms
  let orderings ← list (return ⟨← tables.terms, ← tables.terms⟩)
  return { listings, orderings, steps := ← list tables.step }

/-! ## Models -/

/-- What decoding a claim needs. -/
structure Context where
  asked : Asked
  tables : Tables

/-- The sort that is left of an array after indices of these sorts. -/
def afterIndices : Srt → List Srt → Option Srt
  | sort, [] => some sort
  | .array index element, first :: rest => if index == first then afterIndices element rest else none
  | _, _ => none

/-- The symbol of a table, and the sort of its results. -/
def tableSymbol (s : Store) (domain : List Srt) : Operator → Option (Symbol × Srt)
  | .plain (.symbol (.declared n)) => do
    let f := s.functions[n]!
    guard (f.domain.isPrefixOf domain)
    return (.declared n, ← afterIndices f.result (domain.drop f.domain.length))
  | .plain op@(.select c field) => return (.selector c field, ← s.sortOf .bool op domain)
  | .plain op@(.symbol symbol) => do
    guard (!domain.isEmpty); return (symbol, ← s.sortOf .bool op domain)
  | _ => none

def Context.table (c : Context) : Decoder (Table × List Srt) := do
  let operator ← operator c.asked c.tables.sorts
  let domain ← list c.tables.sort
  let some (symbol, result) := tableSymbol (← get) domain operator | reject "a table fits no symbol"
  let rows ← list (pair c.tables.terms c.tables.term)
  let default ← nat >>= c.tables.rows.term true
  let requireValue (t : Term) : Decoder Summary := do
    let summary ← summaryOf t
    if summary.declared || summary.witness then reject "a table has a term that is no value"
    return summary
  for (keys, value) in rows do
    unless keys.map (·.sort) == domain && value.sort == result do reject "a row of a table is ill-sorted"
    for t in value :: keys do discard (requireValue t)
  if (Std.HashSet.ofList (rows.map (·.1))).size < rows.length then reject "a table has a row twice"
  let summary ← requireValue default
  let isDefinition := symbol matches .declared _ && !summary.quantifier &&
    summary.free.all fun (i, sort) => domain[i]? == some sort
  unless default.sort == result && (summary.free.isEmpty || isDefinition) do
    reject "the default of a table is neither a value nor a definition of its sort"
  let functions := (← get).functions
  let arity := match symbol with
    | .declared n => functions[n]!.domain.length
    | _ => domain.length
  return ({ symbol, arguments := domain.take arity, indices := domain.drop arity, rows, default }, domain)

def Context.model (c : Context) : Decoder Model := do
  let sizes ← list do
    let (.declared k, size) ← pair c.tables.sort nat | reject "a size is not of a declared sort"
    return (k, size)
  let tables ← list c.table
  let symbols := Std.HashSet.ofList <| tables.map fun (table, domain) =>
    (table.symbol, if table.symbol matches .selector .. then domain else [])
  if symbols.size < tables.length then reject "a symbol has two tables"
  let s ← get
  for n in c.asked.scope.functions do
    let f := s.functions[n]!
    unless symbols.contains (.declared n, []) || !s.supports (f.result :: f.domain) do
      reject s!"the model has no table for `{f.name}`"
  return { sizes, tables := tables.map (·.1) }

/-- Requires terms that the problem could write at the query. -/
def Context.requireWritable (c : Context) (terms : List Term) : Decoder Unit := do
  if terms.isEmpty then return
  for t in terms do
    let summary ← summaryOf t
    if summary.witness || summary.element then reject "a shared term has a witness"
  let s ← get
  let scope := c.asked.scope
  let functions := Std.HashSet.ofList scope.functions
  let inScope (sort : Srt) := (s.head? sort).any fun
    | .declared n => scope.sorts.contains n
    | .datatype n => n == roundingMode || scope.datatypes.contains n
    | _ => true
  let declared (t : Term) := match t.op with
    | .symbol (.declared n) => functions.contains n
    | _ => true
  unless (terms.foldl subterms {}).all declared && ((sortsIn terms).foldlM s.reach {}).any (·.all inScope) do
    reject "a shared term has a name that is out of scope"

/-! ## Claims -/

def Context.solution (c : Context) : Decoder Solution := do
  let classes ← list c.tables.terms
  c.requireWritable classes.flatten
  return { classes, model := ← c.model, minimality := ← option c.tables.refutation }

def Tables.moves (tables : Tables) : Decoder Moves := do
  let moves ← list do
    let ⟨.symbol (.declared n), sort, [], _⟩ ← tables.term | reject "only a declared constant can move"
    return ((n, sort), ← nat >>= tables.rows.term true)
  let result : Moves := .ofList moves
  if result.size < moves.length then reject "a constant moves twice" else return result

def Tables.score (tables : Tables) : Decoder Score :=
  return ⟨← tables.term, ← option (return ⟨← tables.term, ← flag, ← tables.refutation⟩), ← option tables.moves⟩

def Context.certificate (c : Context) : Nat → Decoder Certificate
  | 0 => return .unknown (← text)
  | 1 => return .answer (.sat (← c.solution))
  | 2 => return .answer (.unsat (← c.tables.refutation))
  | 3 => return .minmods (← list c.model) (← c.tables.refutation)
  | 4 => do
    let terms ← c.tables.terms
    c.requireWritable terms
    let evidence : Decoder Evidence := do
      match ← nat with
      | 0 => .sat <$> c.solution
      | 1 => .unsat <$> c.tables.refutation
      | _ => damaged "no such answer"
    return .arrangements terms (← list (pair (list nat) evidence))
  | _ => damaged "no such claim"

def Context.claim (c : Context) : Decoder Entry := do
  match ← nat with
  | 5 => return .bounded ⟨← c.solution, ← list c.tables.score, ← option (pair nat c.tables.refutation)⟩
  | 6 => return .explained ⟨← option (list nat), ← c.tables.refutation, ← list (pair nat c.model), ← option c.model⟩
  | kind => .plain <$> c.certificate kind

/-! ## Entries -/

/-- What one segment adds to the stack. -/
structure Segment where
  /-- The sizes of the tables with it. -/
  (sorts rows : Nat)
  steps : List Step
  /-- How many assertions it needs, with the segments below it. -/
  premises : Nat

structure Stack where
  segments : Array Segment := #[]
  /-- They may go on beyond the segments, with those of the last entry. -/
  tables : Tables := {}
  /-- The clauses up to each of the segments that have been replayed. -/
  lemmas : Array Lemmas := #[]

/-- Drops segments and pushes new ones, as the context of an entry says. -/
def Stack.update (asked : Asked) (kept : Nat) (count : Decoder Nat) : Stack → Decoder Stack
  | ⟨segments, ⟨sorts, rows, _⟩, lemmas⟩ => do
    if kept > segments.size then reject "an entry keeps more segments than there are"
    let mut segments := segments.shrink kept
    let top := segments.back?.getD ⟨0, 0, [], 0⟩
    if top.premises > asked.fewest then reject "a segment cites an assertion that has left"
    let mut tables : Tables := { sorts := sorts.shrink top.sorts, rows := rows.shrink top.rows }
    for _ in [0:← count] do
      tables ← tables.extend asked
      let steps ← list tables.step
      let premises := steps.foldl (init := segments.back?.elim 0 (·.premises)) fun
        | n, .premise position _ => max n (position + 1)
        | n, _ => n
      segments := segments.push ⟨tables.sorts.size, tables.rows.size, steps, premises⟩
    return ⟨segments, tables, lemmas.shrink kept⟩

/-- Replays the new segments, or all of them if the entry has named a new instance of a datatype. -/
def Stack.replay (asked : Asked) : Stack → Build (Lemmas × Stack)
  | ⟨segments, tables, lemmas⟩ => do
    let { shared := { pool, .. }, instances := { fields, .. }, .. } ← get
    let mut lemmas := if lemmas.back?.any (·.datatypes.size == fields.size) then lemmas else #[]
    let mut top := lemmas.back?.getD (.empty fields)
    for segment in segments[lemmas.size:] do
      match top.push pool asked.assertions segment.premises segment.steps with
      | .ok next => top := next; lemmas := lemmas.push next
      | .error (.rejected reason) => reject reason
      | .error (.notCovered cause) => throw (.notCovered cause)
    return (top, ⟨segments, tables, lemmas⟩)

def Tables.evaluations (tables : Tables) : Decoder (List (List Term × Refutation)) :=
  list (pair tables.terms tables.refutation)

/-- Hands the evaluations to the models of a claim in turn. -/
def withEvaluations (entry : Entry) : StateM (List (List Term × Refutation)) Entry :=
  let model (model : Model) : StateM (List (List Term × Refutation)) Model :=
    modifyGet fun left => ({ model with evaluation := left.head?.filter (!·.1.isEmpty) }, left.tail)
  let evidence : Evidence → StateM _ Evidence
    | .sat solution => return .sat { solution with model := ← model solution.model }
    | other => return other
  match entry with
  | .plain (.unknown _) => return entry
  | .plain (.answer given) => return .plain (.answer (← evidence given))
  | .plain (.minmods models refutation) => return .plain (.minmods (← models.mapM model) refutation)
  | .plain (.arrangements terms rows) =>
    return .plain (.arrangements terms (← rows.mapM fun row => (row.1, ·) <$> evidence row.2))
  | .bounded claim => return .bounded { claim with solution.model := ← model claim.solution.model }
  | .explained claim => do
    let necessary ← claim.necessary.mapM fun p => (p.1, ·) <$> model p.2
    return .explained { claim with necessary, nonvacuous := ← claim.nonvacuous.mapM model }

def seek (position : Nat) : Decoder Unit := modify ({ · with position })

def entry (version : Nat) (asked : Asked) (stack : Stack) : Decoder (Entry × Stack) := do
  if (← raw 32) != asked.digest then reject "the certificate is for another problem, or an older one"
  if (← text) != asked.declarations then reject "the certificate has other declarations"
  let skipping : Tables := { skipping := true }
  let ⟨segments, tables, lemmas⟩ ← if version == 1 then pure ({} : Stack) else
    discard flag
    stack.update asked (← nat) wide
  let evaluationsAt := (← get).position
  if version > 1 then
    discard skipping.evaluations
    discard (list (pair nat (list text)))
  let tables ← tables.extend asked
  let claimAt := (← get).position
  let evaluations ← if version == 1 then pure [] else seek evaluationsAt *> tables.evaluations
  seek claimAt
  let certificate ← Context.claim ⟨asked, tables⟩
  let (certificate, unused) := (withEvaluations certificate).run evaluations
  unless unused.isEmpty do reject "there are more evaluations than models"
  return (certificate, ⟨segments, tables, lemmas⟩)

/-! ## The file -/

def magic : ByteArray := ⟨#[0x89, 0x4E, 0x43, 0x45, 0x52, 0x54, 0x0D, 0x0A, 0x1A, 0x0A]⟩

/-- The bytes before the entries: `magic` and the version. -/
def headerSize : Nat := 12

def versionOf (file : ByteArray) : Build Nat := do
  if file.size < headerSize || file.extract 0 magic.size != magic then reject "this is no certificate"
  let version := littleEndian file magic.size 2
  if 1 ≤ version && version ≤ 3 then return version
  else throw (.notCovered s!"format version {version}")

/-- The one payload of a file of version 1. -/
def payloadOf (file : ByteArray) : Build ByteArray := do
  let stop := file.size - 32
  if stop < headerSize || Sha256.hash file stop != file.extract stop file.size then
    reject "the certificate is damaged: its checksum is wrong"
  return file.extract headerSize stop

/-- A file, taken apart. -/
structure Frames where
  version : Nat
  /-- The work that decoding may take. -/
  work : Nat
  /-- Those that count. In version 1 there is one, with all the entries. -/
  payloads : Array ByteArray
  lastIsOpen : Bool := false
  /-- Why the run is incomplete, if its marks or a torn frame say so. -/
  shortfall : Option String := none

def framesOf (file : ByteArray) : Build Frames := do
  let version ← versionOf file
  if version == 1 then return { version, work := allowance file, payloads := #[← payloadOf file] }
  let mut payloads := #[]
  let mut running : Sha256.Running := {}
  let mut position := headerSize
  let mut lastIsOpen := false
  let mut isWorking := false
  let mut isLost := false
  while let some kind := file[position]? do
    if version ≥ 3 then
      position := position + 1
      match Char.ofNat kind.toNat with
      | 'E' => pure ()
      | 'W' => isWorking := true; continue
      | 'I' => isWorking := false; continue
      | 'L' => isLost := true; continue
      | _ => reject "the certificate is damaged: a byte is neither a frame's nor a mark"
    let stop := position + 8 + littleEndian file position 8
    if stop + 32 > file.size then
      unless lastIsOpen || isWorking || isLost do reject "the certificate is damaged: it ends too soon"
      isWorking := true
      break
    let (checksum, next) := running.upTo file stop
    if checksum != file.extract stop (stop + 32) then
      reject "the certificate is damaged: a checksum is wrong"
    let payload := file.extract (position + 8) stop
    if lastIsOpen && payloads.back?.any (·.extract 0 32 == payload.extract 0 32) then payloads := payloads.pop
    payloads := payloads.push payload
    lastIsOpen ← (seek 32 *> bytes *> flag).run payload
    running := next
    position := stop + 32
  let shortfall :=
    if isLost then some "a solver of this run refused a command, stopped early or could not write"
    else if isWorking then some "the solver stopped early, with input still to do" else none
  return { version, work := allowance file, payloads, lastIsOpen, shortfall }

def requireEnd : Decoder Unit := do
  if (← get).position != (← read).size then damaged "bytes follow an entry"

/-- The last entry and its stack. They are handed back only so that they need not be freed. -/
abbrev Last := Option Entry × Stack

/-- Decodes the entry of each query, and hands it on with its position. -/
def forEntries {α} (frames : Frames) (queries : Array Asked)
    (use : Nat → Asked → Lemmas → Entry → Build α) : Build (Array α × Last) := do
  let { version, work, payloads, .. } := frames
  modify fun s => { s with shared.work := work }
  let count ← if version == 1 then (seek 0 *> wide).run payloads[0]! else pure payloads.size
  if count != queries.size then
    reject s!"the certificate has {count} entries, and the problem has {queries.size} queries"
  let mut stack : Stack := {}
  let mut results := #[]
  let mut last := none
  for (asked, i) in queries.zipIdx do
    let decode : Decoder (Entry × Stack) := do
      if version > 1 then seek 0
      let decoded ← entry version asked stack
      if version > 1 || i + 1 == count then requireEnd
      return decoded
    let (result, certificate, next) ← within s!"query {i + 1} (line {asked.line})" do
      let (certificate, next) ← decode.run payloads[if version == 1 then 0 else i]!
      let (lemmas, next) ← next.replay asked
      return (← use i asked lemmas certificate, certificate, next)
    stack := next
    last := some certificate
    results := results.push result
  return (results, last, stack)

end Verified.Read
