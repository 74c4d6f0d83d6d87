import Verified.Check
import Verified.Read.Entry

/-!
# The command line

`verify` reads the two files and calls `check` on each query. It reports the claims that `check`
returns, and `check_sound` proves those.
-/

open Verified Verified.Read

def usage : String := "\
Verifies a nocert certificate against its SMT-LIB problem, with a checker that is proved correct

Usage: nocert-verified FILE [CERT]

The certificate of FILE is FILE.ncert unless CERT is given.

Exit codes:
  0  every query is verified
  1  the certificate is missing, stale or rejected, or an answer is not the query's :status
  2  wrong usage, or input that is unreadable, ill-formed, unsupported or past a limit
  3  some query is unknown, or the certificate uses something that is not covered"

def maxFileSize : Nat := 512 * 1024 * 1024

/-- The outcome for one query. A cause stands for what is not covered. -/
structure Verdict where
  asked : Asked
  claim : Except String Claim

def verify (problem : ByteArray) (certificate : Option ByteArray) : Build (Array Verdict) := do
  let queries ← readProblem problem
  if queries.isEmpty then fail "the problem has no query"
  let some certificate := certificate | reject "there is no certificate"
  forEntries certificate queries fun asked lemmas entry => do
    let store ← get
    match check store.pool asked.premises lemmas (asked.query store) entry with
    | .ok claim => return ⟨asked, .ok claim⟩
    | .error (.notCovered cause) => return ⟨asked, .error cause⟩
    | .error (.rejected reason) => reject reason

def describeSizes (store : Store) (sizes : Sizes) : String :=
  ", ".intercalate (sizes.map fun (k, size) => s!"{store.sortName (.declared k)} = {size}")

def describe (store : Store) : Except String Claim → String
  | .error cause => s!"not covered: {cause}"
  | .ok .unknown => "unknown"
  | .ok (.answer .unsat) => "unsat"
  | .ok (.answer (.sat [] _)) => "sat"
  | .ok (.answer (.sat sizes minimal)) =>
    s!"sat, with sizes {describeSizes store sizes}, {if minimal then "" else "not "}proved minimal"
  | .ok (.minmods []) => "unsat, so there are no minmods"
  | .ok (.minmods vectors) =>
    "minmods are exactly " ++ ", ".intercalate (vectors.map (s!"({describeSizes store ·})"))
  | .ok (.arrangements terms rows) =>
    let sat := rows.countP (·.2 != .unsat)
    s!"every arrangement of {terms.length} terms: {sat} sat and {rows.length - sat} unsat"

/-- `sat` or `unsat`, if the verdict implies one. -/
def Verdict.answer? (verdict : Verdict) : Option String :=
  let word (sat : Bool) := some (if sat then "sat" else "unsat")
  match verdict.claim with
  | .ok (.answer answer) => word (answer != .unsat)
  | .ok (.minmods vectors) => word !vectors.isEmpty
  | .ok (.arrangements _ rows) => word (rows.any (·.2 != .unsat))
  | _ => none

def report (store : Store) (verdicts : Array Verdict) : IO UInt32 := do
  let incomplete := verdicts.any (·.answer?.isNone)
  IO.println <|
    if verdicts.any (!·.claim.isOk) then "not covered: this checker has no proof for a part of the certificate"
    else if incomplete then "incomplete: the certificate has no answer to some query"
    else "valid: the certificate proves every answer"
  let mut code := if incomplete then 3 else 0
  for (verdict, i) in verdicts.zipIdx 1 do
    IO.println s!"  query {i} (line {verdict.asked.line}): {describe store verdict.claim}"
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

def run (problem certificate : System.FilePath) : IO UInt32 := do
  let problem ← readInput problem
  let certificate ← if ← certificate.pathExists then some <$> readInput certificate else pure none
  match (verify problem certificate).run {} with
  | .ok verdicts store => report store verdicts
  | .error (.rejected reason) _ => IO.println s!"rejected: {reason}"; return 1
  | .error (.error reason) _ => IO.eprintln s!"error: {reason}"; return 2
  | .error (.notCovered cause) _ => IO.println s!"not covered: {cause}"; return 3

def main (args : List String) : IO UInt32 := do
  try
    match args, args.any (·.startsWith "-") with
    | ["-h"], _ | ["--help"], _ => IO.println usage; return 0
    | [problem], false => run problem (problem ++ ".ncert")
    | [problem, certificate], false => run problem certificate
    | _, _ => IO.eprintln usage; return 2
  catch error =>
    IO.eprintln s!"error: {error}"
    return 2
