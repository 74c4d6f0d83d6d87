import Std.Internal.UV.System
import Verified.Decode.Entry
import Verified.Report.Gate
import Verified.Report.Verdict
import Verified.Theorem

/-!
# The command line

`verify` reads the two files and calls `Entry.check` on each query. It reports the findings that this
returns, and `script_sound` proves those.
-/

open Verified Verified.Read

def usage : String := "\
Verifies a nocert certificate against its SMT-LIB problem, with a checker that is proved correct

Usage: nocert-verified [OPTIONS] FILE [CERT]

The certificate of FILE is FILE.ncert unless CERT is given.

Options:
  --expect ANSWER    Fail unless every query is `sat`, or `unsat` [default: each query's :status]
  --allow-unknown    Pass queries that are `unknown`
  --require-nonvacuous
                     Fail unless every `unsat` comes with a model of all but its goal
  --timeout SECONDS  Stop after this time [default: 600]
  --max-memory MIB   Stop at this much memory [default: 4096]

Exit codes:
  0  every goal that the solver was given has a verified answer
  1  the certificate is missing, stale or rejected, the run lost a goal, or an answer is not the expected one
  2  wrong usage, or input that is unreadable, ill-formed, unsupported or past a limit
  3  some query is unknown, or the certificate uses something that is not covered"

def maxFileSize : Nat := 512 * 1024 * 1024

/-- A guess at how much input makes one new term. -/
def bytesPerTerm : Nat := 32

/-- The outcome for one query. A cause stands for what is not covered. -/
structure Verdict where
  asked : Asked
  claim : Except String Finding

/-- All that the gate has to know. -/
structure Run where
  verdicts : Array Verdict
  /-- Why a goal may be missing from the verdicts. -/
  gap : Option String
  /-- Whether a query follows `exit`. -/
  hasUnread : Bool

def verify (problem : ByteArray) (certificate : Option ByteArray) : Build (Run × Last) := do
  let text ← decodeText problem
  -- As in `nocert-check`, only a fault in the encoding is reported before a missing certificate.
  let some certificate := certificate | refuseMixtures text; reject "there is no certificate"
  let frames ← framesOf certificate
  -- A write that was cut short can leave any text.
  let { queries, unread, .. } ← tryCatch (readProblem problem) fun refusal =>
    frames.shortfall.elim (throw refusal) reject
  let isCut := frames.lastIsOpen && frames.payloads.size > queries.size
  let gap := remarkOfLoss text 0 <|> frames.shortfall <|>
    if isCut then some "the transcript is cut short" else none
  if queries.isEmpty then gap.elim (fail "the problem has no query") reject
  let frames := if isCut then { frames with payloads := frames.payloads.take queries.size } else frames
  let { instances := { fields, .. }, functions, .. } ← get
  let sorted := (Sorted.empty fields (signatures functions)).each (queries.toList.map fun q => (q.premises, q.fewest))
  let (verdicts, last) ← forEntries frames queries fun i asked lemmas entry => do
    let store ← get
    asked.requireExtension store.fields
    let sorts ← known (asked.sizedSorts? store)
    match entry.check store.pool (← known sorted[i]?) lemmas store.fields sorts asked.toPosed with
    | .ok claim => return ⟨asked, .ok claim⟩
    | .error (.notCovered cause) => return ⟨asked, .error cause⟩
    | .error (.rejected reason) => reject reason
  if verdicts.size != queries.size then fail "internal error: a query has no verdict"
  return (⟨verdicts, gap, unread.any (hasQuery ·.1 0)⟩, last)

def Verdict.answer? (verdict : Verdict) : Option String := verdict.claim.toOption.bind (answerOf ·.plain)

def report (gate : Gate) (store : Store) (run : Run) : IO UInt8 := do
  IO.println <|
    if run.verdicts.any (!·.claim.isOk) then "not covered: this checker has no proof for a part of the certificate"
    else if run.gap.isSome then "incomplete: the record of the run may lack a goal"
    else if run.verdicts.any (·.answer?.isNone) then "incomplete: the certificate has no answer to some query"
    else "valid: the certificate proves every answer"
  let mut faults : Array (Status × String) := run.gap.toArray.map (.failed, ·)
  if run.hasUnread then
    let unread := "a query comes after `exit`, and has no answer"
    if gate.expect.isSome then faults := faults.push (.failed, unread) else IO.println s!"  note: {unread}"
  for (verdict, i) in run.verdicts.zipIdx 1 do
    let (text, fault) := match verdict.claim with
      | .ok claim => (store.describe claim, gate.unmet verdict.asked.expected verdict.answer?)
      | .error cause => (s!"not covered: {cause}", some (.unknown, "it is not covered"))
    IO.println s!"  query {i} (line {verdict.asked.line}): {printable text}"
    if let some (status, cause) := fault then faults := faults.push (status, s!"query {i}: {cause}")
    if gate.requireNonvacuous && verdict.answer? == "unsat" && !verdict.claim matches .ok (.explained _ _ true) then
      faults := faults.push (.failed, s!"query {i}: there is no model of all but the goal")
  for (status, cause) in faults do IO.println s!"{status.name}: {cause}"
  return (faults.foldl (fun worst fault => worst.worse fault.1) Status.passed).code

/-- Reads in pieces, so that an endless file meets the limit too. -/
def readInput (path : System.FilePath) : IO ByteArray := do
  let handle ← IO.FS.Handle.mk path .read
  let mut bytes := ByteArray.empty
  repeat
    let piece ← handle.read 65536
    if piece.isEmpty then break
    bytes := bytes ++ piece
    if bytes.size > maxFileSize then throw (.userError s!"{path} is larger than {maxFileSize} bytes")
  return bytes

/-- glibc grows the heap of a thread by a page at a time, each with a system call. Buffers that are never
touched grow it at once: the first raises the size from which memory is mapped apart, and the next two fill the heap. -/
@[noinline] def growHeap (mebibytes : Nat) : IO Unit := do
  let buffers ← IO.mkRef [ByteArray.emptyWithCapacity (mebibytes <<< 20)]
  buffers.set []
  for less in [1, 2] do buffers.modify (.emptyWithCapacity ((mebibytes - less) <<< 20) :: ·)

def run (gate : Gate) (problem : System.FilePath) (certificate : Option System.FilePath) : IO UInt8 := do
  growHeap 31
  let problem ← readInput problem
  let certificate ← certificate.mapM readInput
  -- Tables of about the final size need not be hashed again as they grow.
  let terms := (problem.size + certificate.elim 0 (·.size)) / bytesPerTerm
  let outcome := (verify problem certificate).run
    { shared := { pool := ⟨.emptyWithCapacity terms⟩, summaries := .emptyWithCapacity (problem.size / bytesPerTerm) } }
  -- To free it all would take a tenth of the time.
  Runtime.forget outcome
  match outcome with
  | .ok (found, _) store => report gate store found
  | .error (.rejected reason) _ => IO.println s!"rejected: {printable reason}"; return 1
  | .error (.error reason) _ => IO.eprintln s!"error: {printable reason}"; return 2
  | .error (.notCovered cause) _ => IO.println s!"not covered: {printable cause}"; return 3

structure Options where
  files : List String := []
  gate : Gate := {}
  seconds : Nat := 600
  mebibytes : Nat := 4096

def Options.parse (options : Options) : List String → Option Options
  | [] => options
  | "--expect" :: value :: rest =>
    if value == "sat" || value == "unsat" then parse { options with gate.expect := value } rest else none
  | "--expect=sat" :: rest => parse { options with gate.expect := "sat" } rest
  | "--expect=unsat" :: rest => parse { options with gate.expect := "unsat" } rest
  | "--allow-unknown" :: rest => parse { options with gate.allowUnknown := true } rest
  | "--require-nonvacuous" :: rest => parse { options with gate.requireNonvacuous := true } rest
  | "--timeout" :: value :: rest => do parse { options with seconds := ← value.toNat? } rest
  | "--max-memory" :: value :: rest => do parse { options with mebibytes := ← value.toNat? } rest
  | file :: rest => if file.startsWith "-" then none else parse { options with files := options.files ++ [file] } rest

/-- Ends the process at a limit. A short input can ask for any amount of work, and `check` counts none. -/
def watch (options : Options) : IO Unit := do
  let refuse (cause : String) : IO Unit := do IO.eprintln s!"error: {cause}"; IO.Process.forceExit 2
  let deadline := (← IO.monoMsNow) + 1000 * options.seconds
  repeat
    IO.sleep 50
    if (← IO.monoMsNow) > deadline then
      refuse s!"the check takes more than {options.seconds} s; raise that with --timeout"
    if (← Std.Internal.UV.System.getrusage).maxRSS.toNat > 1024 * options.mebibytes then
      refuse s!"the check needs more than {options.mebibytes} MiB; raise that with --max-memory"

def command (args : List String) : IO UInt8 := do
  if args == ["-h"] || args == ["--help"] then IO.println usage; return 0
  let some options := Options.parse {} args | IO.eprintln usage; return 2
  discard (IO.asTask (watch options) .dedicated)
  match options.files with
  | [problem] =>
    let beside : System.FilePath := problem ++ ".ncert"
    run options.gate problem (if ← beside.pathExists then some beside else none)
  | [problem, certificate] => run options.gate problem (some certificate)
  | _ => IO.eprintln usage; return 2

def main (args : List String) : IO Unit := do
  let code ← try command args <* (← IO.getStdout).flush catch error => IO.eprintln s!"error: {error}"; pure 2
  -- To return would wait for `watch`.
  IO.Process.forceExit code
