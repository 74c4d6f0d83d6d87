/-!
# Limits on what a short input can ask for
-/

namespace Verified

/-- The most bits in a bit-vector. -/
def maxWidth : Nat := 1048576

/-- The deepest nesting of parentheses, and of terms. Both are walked by recursion. -/
def maxDepth : Nat := 250000

end Verified
