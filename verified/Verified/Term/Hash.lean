import Verified.Spec.Syntax

/-!
# Hashes and an order for sorts and operators

Lean hashes a number by its low 64 bits, so all multiples of 2^64 would collide. These hashes use
every bit. The order tells apart what they do not.
-/

namespace Verified

/-- A prime that fits a machine word as a `Nat`. It is one more than twice a prime, so the powers of
two do not soon repeat. -/
def hashModulus : Nat := 6364136223846799187

/-- The low bits of a number, mixed with a remainder that depends on all of them. -/
def hashNat (n : Nat) : UInt64 :=
  if n < hashModulus then .ofNat n else mixHash (.ofNat n) (.ofNat (n % hashModulus))

/-- For the instances that are derived here and for `Atom`. Positions need no more than Lean's hash. -/
@[instance_reducible] def allBits : Hashable Nat := ⟨hashNat⟩

attribute [local instance high] allBits

instance (priority := high) : Hashable Rat where
  hash q := mixHash (mixHash (hashNat q.num.natAbs) (hashNat q.den)) (hash (decide (q.num < 0)))

deriving instance Hashable for Srt, Symbol, NumberOp, ContainerOp, WordOp, Op

deriving instance Ord for Srt, Symbol

local instance : Ord Rat := ⟨(compareOfLessAndEq · ·)⟩

local instance : Ord Variable := lexOrd

deriving instance Ord for NumberOp, ContainerOp, WordOp, Op

end Verified
