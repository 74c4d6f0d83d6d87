/-!
# Refusals

The files of this folder refuse input that is ill-formed or misleading, and word the messages. What they give
the reader is a refusal, a text for one, or nothing, so they have no part in the formulas of a file that is read.
-/

namespace Verified.Read

/-- Why the program does not accept. -/
inductive Refusal where
  /-- The certificate is damaged, stale or wrong. -/
  | rejected (reason : String)
  /-- The problem is ill-formed or unsupported, or an input is past a limit. -/
  | error (reason : String)
  | notCovered (cause : String)
  deriving Inhabited

def Refusal.within (place : String) : Refusal → Refusal
  | .rejected reason => .rejected s!"{place}: {reason}"
  | .error reason => .error s!"{place}: {reason}"
  | .notCovered cause => .notCovered s!"{place}: {cause}"

def fail {α} {m} [MonadExceptOf Refusal m] (reason : String) : m α := throwThe Refusal (.error reason)

end Verified.Read
