import Verified.Spec.Universe

/-!
# The operators of the theories

Each is a function of the values of its arguments. What it gives on arguments of the wrong sort or
number does not matter, since the checker accepts only well-sorted queries. `epsilon p` is a value
with the property `p`, if there is one.
-/

noncomputable section

namespace Verified

open Classical

variable {U : Domain}

/-- The truth value of a proposition. -/
def Domain.truth (U : Domain) (p : Prop) : U.Val := .bool (decide p)

/-- The number that a value is. -/
def Value.real : U.Val → U.Real
  | .number r => r
  | _ => 0

/-- The bit-vector that a value is, as an unsigned number. -/
def Value.nat : U.Val → Nat
  | .word _ bits => bits.toNat
  | _ => 0

/-- The sort of an object. An integer is also a real, so a number counts as a `Real`. -/
def Value.sort : U.Val → Srt
  | .bool _ => .bool
  | .number _ => .real
  | .word width _ => .bitvec width
  | .object sort _ => sort

/-- The integer that a value is. -/
def Value.whole (v : U.Val) : Int := Reals.floor v.real

def Srt.width : Srt → Nat
  | .bitvec width => width
  | _ => 0

def NumberOp.apply (U : Domain) : NumberOp → List U.Val → U.Val
  | .const q, _ => .number (Reals.ofRat q)
  | .add, vs => .number (vs.map Value.real).sum
  | .mul, [a, b] | .scale, [a, b] => .number (a.real * b.real)
  | .le, [a, b] => U.truth (a.real ≤ b.real)
  | .toReal, [a] => a
  | .toInt, [a] => U.int (Reals.floor a.real)
  | .ofWord, [a] => U.int a.nat
  | _, _ => default

/-- What the container that an operator builds has at the index `i`. -/
def ContainerOp.at (U : Domain) (i : U.Val) : ContainerOp → Srt → List U.Val → U.Val :=
  let member (a : U.Val) : Prop := U.read a i = .bool true
  let count (a : U.Val) : U.Real := (U.read a i).real
  fun
  | .store, _, [a, j, v] => if i = j then v else U.read a i
  | .const, _, [v] => v
  | .empty, .set _, _ => .bool false
  | .singleton, .set _, [e] => U.truth (i = e)
  | .union, .set _, [a, b] => U.truth (member a ∨ member b)
  | .inter, .set _, [a, b] => U.truth (member a ∧ member b)
  | .minus, .set _, [a, b] => U.truth (member a ∧ ¬member b)
  | .empty, .bag _, _ => .number 0
  | .singleton, .bag _, [e, n] => .number (if i = e ∧ ¬n.real ≤ 0 then n.real else 0)
  | .union, .bag _, [a, b] => .number (if count a ≤ count b then count b else count a)
  | .inter, .bag _, [a, b] => .number (if count a ≤ count b then count a else count b)
  | .minus, .bag _, [a, b] => .number (if count a ≤ count b then 0 else count a - count b)
  | .disjointUnion, _, [a, b] => .number (count a + count b)
  | .remove, _, [a, b] => .number (if count b ≤ 0 then count a else 0)
  | .setOf, _, [a] => .number (if count a ≤ 0 then 0 else 1)
  | _, _, _ => default

/-- How many times a set or multiset has `i`. -/
def Domain.multiplicity (U : Domain) (c i : U.Val) : Int :=
  if U.read c i = .bool true then 1 else (U.read c i).whole

/-- The list has each member of a set or multiset once. It may have other indices too. -/
def Domain.Spans (U : Domain) (c : U.Val) (list : List U.Val) : Prop :=
  list.Nodup ∧ ∀ index element, c.sort.container? = some (index, element) →
    (∀ i ∈ list, U.Has index i) ∧ ∀ i, U.Has index i → U.multiplicity c i ≠ 0 → i ∈ list

/-- `sort` is the sort of the result. -/
def ContainerOp.apply (U : Domain) (sort : Srt) : ContainerOp → List U.Val → U.Val
  | .read, [c, i] => U.read c i
  | .card, [c] => U.int ((epsilon (U.Spans c)).map (U.multiplicity c)).sum
  | .diff, [a, b] => epsilon fun i => U.Has sort i ∧ U.read a i ≠ U.read b i
  | op, vs => epsilon fun c => U.Tabulates sort c fun i => op.at U i sort vs

/-- `width` is the width of the result, if that is a bit-vector. -/
def WordOp.apply (U : Domain) (width : Nat) : WordOp → List U.Val → U.Val :=
  let word (bits : BitVec width) : U.Val := .word width bits
  let bits (v : U.Val) : BitVec width := .ofNat width v.nat
  fun
  | .const n, _ => word (.ofNat width n)
  | .bit n, [a] => .bool (a.nat.testBit n)
  | .bits, vs => word ((BitVec.ofBoolListLE (vs.map fun v => decide (v = .bool true))).setWidth width)
  | .concat, [a, b] => word (.ofNat width (a.nat <<< b.sort.width ||| b.nat))
  | .extract _ low, [a] => word (.ofNat width (a.nat >>> low))
  | .not, [a] => word (~~~bits a)
  | .and, [a, b] => word (bits a &&& bits b)
  | .or, [a, b] => word (bits a ||| bits b)
  | .xor, [a, b] => word (bits a ^^^ bits b)
  | .add, [a, b] => word (bits a + bits b)
  | .sub, [a, b] => word (bits a - bits b)
  | .mul, [a, b] => word (bits a * bits b)
  | .udiv, [a, b] => word ((bits a).smtUDiv (bits b))
  | .urem, [a, b] => word (bits a % bits b)
  | .shl, [a, b] => word (bits a <<< b.nat)
  | .lshr, [a, b] => word (bits a >>> b.nat)
  | .ashr, [a, b] => word ((bits a).sshiftRight b.nat)
  | .ult, [a, b] => .bool (a.nat < b.nat)
  | .ofInt, [a] => word (.ofInt width a.whole)
  | _, _ => default

end Verified
