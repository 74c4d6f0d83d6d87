import Verified.Scan.Text

/-!
# The gate

Whether the verified answers are enough. The rules are those of `docs/ci.md`. None bears on what a claim means.
-/

namespace Verified.Read

/-- How a problem fares, from best to worst. -/
inductive Status where
  | passed | unknown | error | failed
  deriving Ord

def Status.worse (a b : Status) : Status := if (compare a b).isLT then b else a

def Status.code : Status → UInt8
  | .passed => 0 | .failed => 1 | .error => 2 | .unknown => 3

def Status.name : Status → String
  | .passed => "passed" | .failed => "failed" | .error => "error" | .unknown => "unknown"

structure Gate where
  expect : Option String := none
  allowUnknown : Bool := false
  requireNonvacuous : Bool := false

def startsAt (text : ByteArray) (i : Nat) (word : String) : Bool :=
  text.extract i (i + word.utf8ByteSize) == word.toUTF8

/-- What the first comment from `i` on says that tells of a lost goal. -/
partial def remarkOfLoss (text : ByteArray) (i : Nat) : Option String :=
  let j := skip (· != byteOf ';') text i
  if j ≥ text.size then none
  else if startsAt text j "; nocert refused a command here:" then some "the solver refused a command"
  else if startsAt text j "; nocert stopped here:" then some "the solver stopped early"
  else remarkOfLoss text (j + 1)

/-- Whether the text has a `check-sat` from `i` on that is in no comment, string or quoted symbol. -/
partial def hasQuery (text : ByteArray) (i : Nat) : Bool :=
  match text[i]? with
  | none => false
  | some b =>
    if b == byteOf ';' then hasQuery text (skip (· != byteOf '\n') text i)
    else if b == byteOf '"' || b == byteOf '|' then hasQuery text (skip (· != b) text (i + 1) + 1)
    else b == byteOf 'c' && startsAt text i "check-sat" || hasQuery text (i + 1)

/-- How the answer to a query with this `:status` falls short, if it does. -/
def Gate.unmet (gate : Gate) (status answer : Option String) : Option (Status × String) :=
  let isMark (c : Char) := c == '"' || c == '|'
  let bare (text : String) := String.ofList ((text.toList.dropWhile isMark).reverse.dropWhile isMark).reverse
  let (source, expected) := match gate.expect, status with
    | some expected, _ => ("--expect", expected)
    | none, some status => ("its :status", (bare status).toLower)
    | none, none => ("", "unknown")
  if !["sat", "unsat", "unknown"].contains expected then
    some (.error, "its :status is not sat, unsat or unknown")
  else match answer with
    | none => if gate.allowUnknown then none else some (.unknown, "it has no answer")
    | some answer =>
      if expected == "unknown" || expected == answer then none
      else some (.failed, s!"the answer is {answer}, but {source} is {expected}")

end Verified.Read
