import Verified.Diagnose.Unsupported
import Verified.Elaborate.Script
import Verified.Read.Script

/-!
# A whole problem

The reader makes commands of the file, and `elaborateScript` makes the terms of each query from those.
-/

namespace Verified.Read

/-- One query. -/
structure Asked extends Request, Posed where
  /-- The datatypes that the script names. -/
  table : Datatypes

structure Problem where
  queries : Array Asked
  /-- The text after `(exit)`, which is not read, and the line on which it starts. -/
  unread : Option (ByteArray × Nat)

/-- The work that reading a problem, or the tables of a certificate, may take. -/
def allowance (input : ByteArray) : Nat := 500000000 + 256 * input.size

def readProblem (file : ByteArray) : Build Problem := do
  modify fun s => { s with shared.work := allowance file }
  let text ← decodeText file
  refuseMixtures text
  let text := withLineFeeds text
  let (exit, script) ← ((readCommands text {} {}).run {}).run' { barredNumbers := barredNumbers text }
  let commands := script.commands.reverse
  requireSupported (← get) commands
  let (shared, s) ← modifyGet fun s => let rest := { s with shared := {} }; ((s.shared, rest), rest)
  let (posed, shared) ← elaborateScript s.fields (misappliedIn s text) commands shared
  set { s with shared }
  return ⟨(script.requests.reverse.zipWith (Asked.mk · · s.fields) posed).toArray,
    exit.map fun cursor => (text.extract cursor.position text.size, cursor.line)⟩

/-- Tests the hypothesis of `script_sound` about the datatypes. -/
def Asked.requireExtension (asked : Asked) (datatypes : Datatypes) : Build Unit := do
  unless identical asked.table datatypes || asked.table.isPrefixOf datatypes do
    fail "internal error: the datatypes have changed"

end Verified.Read
