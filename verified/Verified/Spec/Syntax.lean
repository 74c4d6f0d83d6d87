/-!
# Sorts, terms and queries

This is the problem as the reader hands it over. Names are gone: declared functions, and the
instances of declared sorts and of datatypes, are known by their numbers.
-/

namespace Verified

/-- A sort. -/
inductive Srt where
  | bool | int | real
  | bitvec (width : Nat)
  | array (index element : Srt)
  | set (element : Srt)
  | bag (element : Srt)
  /-- A declared sort. Each instance of a sort with parameters has a number of its own. -/
  | declared (number : Nat)
  /-- An instance of a datatype, by its position in `Query.datatypes`. -/
  | datatype (number : Nat)
  deriving DecidableEq, Repr, Inhabited

def Srt.numeric (sort : Srt) : Bool := sort = .int || sort = .real

/-- For each datatype, for each of its constructors, the sorts of the fields. -/
abbrev Datatypes := Array (List (List Srt))

/-- A variable is known by its number and its sort. -/
abbrev Variable := Nat × Srt

/-- What an interpretation is free to choose. -/
inductive Symbol where
  /-- A declared function or constant. -/
  | declared (number : Nat)
  | var (number : Nat)
  /-- What a selector gives on the values that another constructor builds. -/
  | selector (constructor field : Nat)
  /-- What `/`, `div` and `mod` by zero give, as functions of the dividend. -/
  | realDivZero | divZero | modZero
  /-- `@element`, which only certificates use. -/
  | element (position : Nat)
  deriving DecidableEq, Repr, Inhabited

/-- The operators of `Int` and `Real`. -/
inductive NumberOp where
  | const (value : Rat)
  | add | mul | le | toReal | toInt
  /-- A product whose first factor is a constant. -/
  | scale
  /-- `ubv_to_int`. -/
  | ofWord
  deriving DecidableEq, Repr

/-- The operators of arrays, sets and multisets. -/
inductive ContainerOp where
  /-- `select`, `set.member` and `bag.count`, with the container first. -/
  | read
  | store | const | empty | singleton
  /-- On multisets: `bag.union_max`, `bag.inter_min` and `bag.difference_subtract`. -/
  | union | inter | minus
  | disjointUnion | remove | setOf
  /-- `set.card` and `bag.card`. -/
  | card
  /-- `@diff`, which only certificates use. -/
  | diff
  deriving DecidableEq, Repr

/-- The operators of bit-vectors. -/
inductive WordOp where
  | const (value : Nat)
  | bit (position : Nat)
  | bits
  | concat
  | extract (high low : Nat)
  | not | and | or | xor | add | sub | mul | udiv | urem | shl | lshr | ashr | ult
  /-- `int_to_bv`. -/
  | ofInt
  deriving DecidableEq, Repr

/-- An operator. -/
inductive Op where
  | true | not | and | eq | ite | distinct
  | symbol (symbol : Symbol)
  /-- `forall`. Its one argument is the body. -/
  | all (variables : List Variable)
  /-- `fmf.card`: the sort has at most that many values. -/
  | atMost (sort : Srt) (size : Nat)
  | construct (constructor : Nat)
  | select (constructor field : Nat)
  | number (op : NumberOp)
  /-- `/`, `div` and `mod`, where the divisor may be zero. -/
  | realDiv | div | mod
  | container (op : ContainerOp)
  | word (op : WordOp)
  /-- `@counterexample`, which only certificates use. Its one argument is the quantifier's body. -/
  | counterexample (chosen : Variable) (variables : List Variable)
  /-- `@outside`, which only certificates use. -/
  | outside
  deriving DecidableEq, Repr, Inhabited

/-- The variables that an operator binds. -/
def Op.bound : Op → List Variable
  | .all variables | .counterexample _ variables => variables
  | _ => []

/-- An operator applied to arguments. The hash makes tables fast and has no part in the meaning. -/
structure Term where
  op : Op
  sort : Srt
  args : List Term
  hash : UInt64

/-- One `check-sat`. -/
structure Query where
  datatypes : Datatypes
  /-- The numbers of the declared sorts whose sizes a model reports. -/
  sorts : List Nat
  /-- The assertions in force and the assumptions, in any order. -/
  assertions : List Term

end Verified
