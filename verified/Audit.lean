import Lean.Elab.Command
import Lean.Util.CollectAxioms
import Verified.Check
import Verified.Expand.All

/-!
# No way round the proof

The program is not built unless these checks pass. They run at build time, and are no part of it.
-/

open Lean Elab Command

/-- Words that would let a file assume something, or run other code than it proves things of. -/
def forbidden : List String :=
  ["sorry", "sorryAx", "admit", "axiom", "native_decide", "native", "bv_decide", "ofReduceBool",
    "implemented_by", "extern", "export", "unsafe", "skipKernelTC"]

/-- Only the reader and the command line, which the theorem is not about, may have these. -/
def forbiddenInProofs : List String := ["partial", "partial_fixpoint", "opaque"]

def unprovedFolders : List String := ["Read", "Diagnose", "Decode", "Report"]

/-- The words of a source file, outside its comments. -/
def wordsOf (source : String) : List String :=
  let outside : List String := match source.splitOn "/-" with
    | [] => []
    | first :: rest => first :: rest.flatMap fun piece : String => (piece.splitOn "-/").drop 1
  let lines := (outside.flatMap (String.splitOn · "\n")).map fun line : String => (line.splitOn "--").headD ""
  lines.flatMap fun line : String =>
    (line.split fun c : Char => !(c.isAlphanum || c == '_')).toList.map (·.copy)

run_cmd do
  let some root := (System.FilePath.mk (← getFileName)).parent | throwError "no folder"
  for file in (← (root / "Verified").walkDir).push (root / "Main.lean") do
    unless file.extension == some "lean" do continue
    let unproved := file.fileName == some "Main.lean" || (file.parent.bind (·.fileName)).any unprovedFolders.contains
    for word in wordsOf (← IO.FS.readFile file) do
      if forbidden.contains word || !unproved && forbiddenInProofs.contains word then
        throwError "{file} has the word `{word}`"

-- The theorem cannot depend on the reader, since it does not import it.
run_cmd do
  for name in (← getEnv).header.moduleNames do
    if unprovedFolders.any fun folder => (Name.str `Verified folder).isPrefixOf name then
      throwError "the theorem imports {name}"

/-- info: 'Verified.check_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.check_sound

/-- info: 'Verified.check_has_universe' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.check_has_universe

/-- info: 'Verified.check_wellSorted' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.check_wellSorted

/-- info: 'Verified.Builtin.expand_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms Verified.Builtin.expand_sound
