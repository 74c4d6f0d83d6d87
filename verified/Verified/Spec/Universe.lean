import Verified.Spec.Syntax

/-!
# Universes

A universe gives each sort its values. Booleans, integers and bit-vectors are Lean's own. A declared
sort has any non-empty carrier, finite or not. The reals, containers and datatypes are given by laws,
so a claim about every universe covers the usual one, with the real numbers and with every function
as an array. `Model/Canonical.lean` proves that the laws can be met.
-/

namespace Verified

open Lean.Grind in
/-- An ordered field, with the rationals inside it and a floor. Both ℝ and ℚ are one. -/
class Reals (R : Type) extends Field R, LE R, LT R, Std.IsLinearOrder R, Std.LawfulOrderLT R,
    OrderedRing R where
  ofRat : Rat → R
  floor : R → Int
  ofRat_one : ofRat 1 = 1
  ofRat_add (p q : Rat) : ofRat (p + q) = ofRat p + ofRat q
  ofRat_mul (p q : Rat) : ofRat (p * q) = ofRat p * ofRat q
  ofRat_le (p q : Rat) : ofRat p ≤ ofRat q ↔ p ≤ q
  le_floor (n : Int) (x : R) : n ≤ floor x ↔ ofRat n ≤ x

/-- A value, where `R` holds the numbers and `X` the elements, containers and datatype values. -/
inductive Value (R X : Type) where
  | bool (truth : Bool)
  | number (value : R)
  | word (width : Nat) (bits : BitVec width)
  | object (sort : Srt) (object : X)

instance {R X : Type} : Inhabited (Value R X) := ⟨.bool false⟩

/-- The two lists have one length, and the relation holds at each position. -/
inductive Each {α β : Type} (r : α → β → Prop) : List α → List β → Prop where
  | nil : Each r [] []
  | cons {a b as bs} : r a b → Each r as bs → Each r (a :: as) (b :: bs)

/-- Only finitely many things have the property. -/
def Finite {α : Type} (p : α → Prop) : Prop := ∃ list : List α, ∀ a, p a → a ∈ list

/-- The sort of a container's indices, and the sort of what it has at each. -/
def Srt.container? : Srt → Option (Srt × Srt)
  | .array index element => some (index, element)
  | .set element => some (element, .bool)
  | .bag element => some (element, .int)
  | _ => none

/-- The sorts of the fields of one constructor of one datatype. -/
def Datatypes.fields? (datatypes : Datatypes) (datatype constructor : Nat) : Option (List Srt) :=
  datatypes[datatype]?.bind (·[constructor]?)

/-- The data of a universe, without its laws. -/
structure Domain where
  Real : Type
  [reals : Reals Real]
  Object : Type
  /-- The objects of a declared sort, a container sort or a datatype. -/
  carrier : Srt → Object → Prop
  /-- What a container has at an index. -/
  read : Value Real Object → Value Real Object → Value Real Object
  /-- The constructor that builds a datatype's value, and its fields. -/
  parts : Value Real Object → Nat × List (Value Real Object)
  /-- The height of a datatype's value as a tree. -/
  height : Value Real Object → Nat

attribute [instance] Domain.reals

namespace Domain

variable (U : Domain)

abbrev Val := Value U.Real U.Object

/-- An integer as a value. -/
def int (n : Int) : U.Val := .number (Reals.ofRat n)

/-- The value is of the sort. -/
def Has : Srt → U.Val → Prop
  | .bool, v => ∃ b, v = .bool b
  | .int, v => ∃ n, v = U.int n
  | .real, v => ∃ r, v = .number r
  | .bitvec width, v => ∃ bits, v = .word width bits
  | sort, v => ∃ x, v = .object sort x ∧ U.carrier sort x

/-- The sort has at most `size` values. -/
def AtMost (sort : Srt) (size : Nat) : Prop :=
  ∃ list : List U.Val, list.length ≤ size ∧ ∀ v, U.Has sort v → v ∈ list

/-- `c` is a container of the sort, and has `f i` at each index `i`. -/
def Tabulates (sort : Srt) (c : U.Val) (f : U.Val → U.Val) : Prop :=
  U.Has sort c ∧ ∀ index element, sort.container? = some (index, element) →
    ∀ i, U.Has index i → U.read c i = f i

/-- `f` tells the members of a finite set. -/
def IsSet (element : Srt) (f : U.Val → U.Val) : Prop :=
  (∀ i, U.Has element i → U.Has .bool (f i)) ∧ Finite fun i => U.Has element i ∧ f i ≠ .bool false

/-- `f` tells the counts of a finite multiset. -/
def IsBag (element : Srt) (f : U.Val → U.Val) : Prop :=
  (∀ i, U.Has element i → ∃ n : Nat, f i = U.int n) ∧ Finite fun i => U.Has element i ∧ f i ≠ U.int 0

end Domain

open Classical in
/-- A domain that obeys the laws of SMT-LIB, for these datatypes. -/
structure Universe (datatypes : Datatypes) extends Domain where
  inhabited (sort) : ∃ v, toDomain.Has sort v
  /-- Containers that agree at each index are equal. -/
  extensional {sort a b} : toDomain.Tabulates sort a (read b) → toDomain.Has sort b →
    sort.container?.isSome → a = b
  array_read {index element a i} : toDomain.Has (.array index element) a → toDomain.Has index i →
    toDomain.Has element (read a i)
  array_const (index) {element v} : toDomain.Has element v →
    ∃ a, toDomain.Tabulates (.array index element) a fun _ => v
  array_store {index element a j v} : toDomain.Has (.array index element) a → toDomain.Has index j →
    toDomain.Has element v →
    ∃ b, toDomain.Tabulates (.array index element) b fun i => if i = j then v else read a i
  /-- The sets are exactly the finite ones. -/
  set_read {element a} : toDomain.Has (.set element) a → toDomain.IsSet element (read a)
  set_exists {element f} : toDomain.IsSet element f → ∃ a, toDomain.Tabulates (.set element) a f
  /-- The multisets are exactly the finite ones. -/
  bag_read {element a} : toDomain.Has (.bag element) a → toDomain.IsBag element (read a)
  bag_exists {element f} : toDomain.IsBag element f → ∃ a, toDomain.Tabulates (.bag element) a f
  /-- A datatype has one value for each constructor and tuple of fields, and no other. -/
  parts_exists {n c sorts fields} : datatypes.fields? n c = some sorts →
    Each toDomain.Has sorts fields → ∃ v, toDomain.Has (.datatype n) v ∧ parts v = (c, fields)
  parts_injective {n a b} : n < datatypes.size → toDomain.Has (.datatype n) a →
    toDomain.Has (.datatype n) b → parts a = parts b → a = b
  parts_sorted {n v} : n < datatypes.size → toDomain.Has (.datatype n) v →
    ∃ sorts, datatypes.fields? n (parts v).1 = some sorts ∧ Each toDomain.Has sorts (parts v).2
  /-- Its values are finite trees. -/
  height_lt {n v field} : n < datatypes.size → toDomain.Has (.datatype n) v → field ∈ (parts v).2 →
    height field < height v

/-- Every function is an array. The laws ask only for those that `store` and constant arrays make. -/
def Universe.Full {datatypes} (U : Universe datatypes) : Prop :=
  ∀ index element (f : U.Val → U.Val), (∀ i, U.Has index i → U.Has element (f i)) →
    ∃ a, U.Tabulates (.array index element) a f

end Verified
