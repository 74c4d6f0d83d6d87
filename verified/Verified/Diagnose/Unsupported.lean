import Verified.Diagnose.Declarations
import Verified.Elaborate.Expr

/-!
# Terms of theories that nocert does not have

Such a sort is read as a declared sort to which no claim gives a size, so a claim would hold whatever its values are.
The format allows it only in a declaration, and in the body of a definition that is not used.
-/

namespace Verified.Read

/-- The sorts that have passed, and the keys of the definitions that have. -/
private abbrev Passed := Std.HashSet Srt × Std.HashSet Nat

private partial def visit (s : Store) (passed : Passed) (e : Expr) : Option Passed := do
  let sort (passed : Passed) (sort : Srt) : Option Passed :=
    if passed.1.contains sort then passed else if s.supports [sort] then (passed.1.insert sort, passed.2) else none
  match e with
  | .var _ own => sort passed own
  | .apply _ own args => args.foldlM (visit s) (← sort passed own)
  | .let _ values body | .annotated body _ values | .match _ body _ values => (body :: values).foldlM (visit s) passed
  | .forall binder body | .exists binder body => visit s (← binder.sorts.foldlM sort passed) body
  | .call own key _ body args =>
    let passed ← if passed.2.contains key then pure passed else visit s (passed.1, passed.2.insert key) body
    args.foldlM (visit s) (← sort passed own)

/-- Refuses an assertion or an assumption that has a part of an unsupported sort. -/
def requireSupported (s : Store) (commands : List (Place × Command)) : Except String Unit := do
  unless s.instances.known.hasUnsupported do return
  let mut passed : Passed := ({}, {})
  for (place, command) in commands do
    let formulas := match command with
      | .assert formula => [formula]
      | .check assumptions objectives => assumptions ++ objectives.unzip.2
      | .push | .pop | .reset | .define .. => []
    let some more := formulas.foldlM (visit s) passed
      | throw s!"line {place.line}: a term has a sort of an unsupported theory"
    passed := more

end Verified.Read
