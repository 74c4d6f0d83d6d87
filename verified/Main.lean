import Std.Internal.UV.System
import Verified.Check
import Verified.Decode.Entry
import Verified.Read.Verdict

/-!
# The command line

`verify` reads the two files and calls `check` on each query. It reports the claims that `check`
returns, and `check_sound` proves those.
-/

open Verified Verified.Read

def usage : String := "\
Verifies a nocert certificate against its SMT-LIB problem, with a checker that is proved correct

Usage: nocert-verified [OPTIONS] FILE [CERT]

The certificate of FILE is FILE.ncert unless CERT is given.

Options:
  --timeout SECONDS  Stop after this time [default: 600]
  --max-memory MIB   Stop at this much memory [default: 4096]

Exit codes:
  0  every query is verified
  1  the certificate is missing, stale or rejected, or an answer is not the query's :status
  2  wrong usage, or input that is unreadable, ill-formed, unsupported or past a limit
  3  some query is unknown, or the certificate uses something that is not covered"

def maxFileSize : Nat := 512 * 1024 * 1024

/-- A guess at how much input makes one new term. -/
def bytesPerTerm : Nat := 32

/-- The outcome for one query. A cause stands for what is not covered. -/
structure Verdict where
  asked : Asked
  claim : Except String Claim

def verify (problem : ByteArray) (certificate : Option ByteArray) : Build (Array Verdict × Last) := do
  let { queries, .. } ← readProblem problem
  if queries.isEmpty then fail "the problem has no query"
  let some certificate := certificate | reject "there is no certificate"
  let { fields, functions, .. } ← get
  let sorted := (Sorted.empty fields (signatures functions)).each (queries.toList.map fun q => (q.premises, q.fewest))
  forEntries certificate queries fun i asked lemmas entry => do
    let store ← get
    match check store.pool asked.premises sorted[i]! lemmas (asked.query store) entry with
    | .ok claim => return ⟨asked, .ok claim⟩
    | .error (.notCovered cause) => return ⟨asked, .error cause⟩
    | .error (.rejected reason) => reject reason

def Verdict.answer? (verdict : Verdict) : Option String := verdict.claim.toOption.bind answerOf

def report (store : Store) (verdicts : Array Verdict) : IO UInt8 := do
  let incomplete := verdicts.any (·.answer?.isNone)
  IO.println <|
    if verdicts.any (!·.claim.isOk) then "not covered: this checker has no proof for a part of the certificate"
    else if incomplete then "incomplete: the certificate has no answer to some query"
    else "valid: the certificate proves every answer"
  let mut code := if incomplete then 3 else 0
  for (verdict, i) in verdicts.zipIdx 1 do
    let text := match verdict.claim with
      | .ok claim => store.describe claim
      | .error cause => s!"not covered: {cause}"
    IO.println s!"  query {i} (line {verdict.asked.line}): {printable text}"
    if let (some answer, some expected) := (verdict.answer?, verdict.asked.expected) then
      if answer != expected then
        IO.println s!"failed: query {i} is {answer}, but its :status is {expected}"
        code := 1
  return code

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

def run (problem certificate : System.FilePath) : IO UInt8 := do
  growHeap 31
  let problem ← readInput problem
  let certificate ← if ← certificate.pathExists then some <$> readInput certificate else pure none
  -- Tables of about the final size need not be hashed again as they grow.
  let terms := (problem.size + certificate.elim 0 (·.size)) / bytesPerTerm
  let outcome := (verify problem certificate).run
    { pool := ⟨.emptyWithCapacity terms⟩, summaries := .emptyWithCapacity (problem.size / bytesPerTerm) }
  -- To free it all would take a tenth of the time.
  Runtime.forget outcome
  match outcome with
  | .ok (verdicts, _) store => report store verdicts
  | .error (.rejected reason) _ => IO.println s!"rejected: {printable reason}"; return 1
  | .error (.error reason) _ => IO.eprintln s!"error: {printable reason}"; return 2
  | .error (.notCovered cause) _ => IO.println s!"not covered: {printable cause}"; return 3

structure Options where
  files : List String := []
  seconds : Nat := 600
  mebibytes : Nat := 4096

def Options.parse (options : Options) : List String → Option Options
  | [] => options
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
  | [problem] => run problem (problem ++ ".ncert")
  | [problem, certificate] => run problem certificate
  | _ => IO.eprintln usage; return 2

def main (args : List String) : IO Unit := do
  let code ← try command args <* (← IO.getStdout).flush catch error => IO.eprintln s!"error: {error}"; pure 2
  -- To return would wait for `watch`.
  IO.Process.forceExit code
