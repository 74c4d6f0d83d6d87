import Lean.Elab.Command
import Lean.Util.CollectAxioms
import Verified.Elaborate.Equations
import Verified.Elaborate.Instances
import Verified.Scan.Commands
import Verified.Scan.Numbers
import Verified.Scan.Text
import Verified.Theorem

/-!
# No way round the proof

The program is not built unless these checks pass. They run at build time, and are no part of it.
-/

open Lean Elab Command

/-- Words that would let a file assume something, or run other code than it proves things of. -/
def forbidden : List String :=
  ["sorry", "sorryAx", "admit", "axiom", "native_decide", "native", "bv_decide", "ofReduceBool",
    "implemented_by", "extern", "export", "unsafe", "skipKernelTC"]

/-- Only `Main.lean` and these folders, which the theorem is not about, may have the next words. -/
def unprovedFolders : List String := ["Read", "Report", "Diagnose", "Decode"]

def forbiddenInProofs : List String := ["partial", "partial_fixpoint", "opaque"]

/-- Lookups that go on with a default value. So does whatever ends in `!`, as `a[i]!` and `get!` do. -/
def forbiddenInReader : List String :=
  ["default", "getD", "headD", "getLastD", "backD", "tailD", "getKeyD", "getElemD", "getOrDefault", "ofNonempty"]

/-- The unproved parts of the reader. -/
def readerFolders : List String := ["Read", "Diagnose"]

/-- The most lines of code in each folder that the meaning of a claim rests on. -/
def budgets : List (String × Nat) := [("Spec", 900), ("Read", 750)]

/-- The lines of a source file that have more than comments, without those. -/
def codeOf (source : String) : List String :=
  let outside : List String := match source.splitOn "/-" with
    | [] => []
    | first :: rest => first :: rest.flatMap fun piece : String => (piece.splitOn "-/").drop 1
  let lines := ((String.join outside).splitOn "\n").map fun line : String => (line.splitOn "--").headD ""
  lines.filter fun line : String => !line.all Char.isWhitespace

def inWord (c : Char) : Bool := c.isAlphanum || c == '_'

def wordsOf (line : String) : List String := (line.split fun c : Char => !inWord c).toList.map (·.copy)

/-- Whether a `!` ends an index or a name, other than the `s!` of a message. -/
def hasBang (line : String) : Bool :=
  let characters := (line.replace "s!\"" "\"").toList
  (characters.zip characters.tail).any fun (a, b) => b == '!' && (inWord a || a == ']')

run_cmd do
  let some root := (System.FilePath.mk (← getFileName)).parent | throwError "no folder"
  let mut counted : List String := []
  for file in (← (root / "Verified").walkDir).push (root / "Main.lean") do
    unless file.extension == some "lean" do continue
    let folder := (file.parent.bind (·.fileName)).getD ""
    let unproved := file.fileName == some "Main.lean" || unprovedFolders.contains folder
    for line in codeOf (← IO.FS.readFile file) do
      counted := folder :: counted
      for word in wordsOf line do
        if forbidden.contains word || !unproved && forbiddenInProofs.contains word then
          throwError "{file} has the word `{word}`"
      if readerFolders.contains folder && (hasBang line || (wordsOf line).any forbiddenInReader.contains) then
        throwError "{file} has a lookup with a default value: {line}"
  for (folder, budget) in budgets do
    let lines := counted.count folder
    if lines > budget then throwError "{folder}/ has {lines} lines of code, and its budget is {budget}"
    logInfo m!"{folder}/ has {lines} lines of code"

-- The theorem cannot depend on the reader, since it does not import it.
run_cmd do
  for name in (← getEnv).header.moduleNames do
    if unprovedFolders.any fun folder => (Name.str `Verified folder).isPrefixOf name then
      throwError "the theorem imports {name}"

/-- info: 'Verified.script_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.script_sound

/-- info: 'Verified.check_has_universe' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.check_has_universe

/-- info: 'Verified.check_wellSorted' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.check_wellSorted

/-- info: 'Verified.Read.nextCommand_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.Read.nextCommand_sound

-- The theorems on single steps of the reader.
open Verified Read in
run_cmd do
  for name in [``decodeText_sound, ``withLineFeeds_eq, ``digitsValue_eq, ``Instances.correct, ``Instances.instantiate,
      ``Expr.holds_definition, ``Expr.holds_comparison] do
    for used in ← collectAxioms name do
      unless [``propext, ``Classical.choice, ``Quot.sound].contains used do throwError "{name} rests on {used}"
