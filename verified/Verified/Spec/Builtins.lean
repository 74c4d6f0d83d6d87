import Verified.Spec.Semantics

/-!
# The functions that SMT-LIB builds in

A script writes these, and `Builtin.expand` turns each into the operators of `Syntax.lean`. Here is
what the standard says they mean. An integer is also a real, so a conversion changes no value. What a
function gives on arguments that it does not take does not matter, since `expand` refuses those.
-/

namespace Verified

inductive CoreFn where
  | true | false | not | and | or | implies | xor | eq | distinct | ite
  deriving DecidableEq

inductive Comparison where
  | le | lt | ge | gt
  deriving DecidableEq

/-- How a pseudo-Boolean constraint relates its sum to its bound. -/
inductive Bound where
  | atMost | atLeast | exactly
  deriving DecidableEq

inductive NumberFn where
  | add | sub | mul | realDiv | div | mod | abs | toReal | toInt | isInt
  | compare (comparison : Comparison)
  | divisible (divisor : Nat)
  /-- `pble`, `pbge` and `pbeq`. -/
  | weighted (relation : Bound) (bound : Nat) (weights : List Nat)
  /-- `at-most` and `at-least`. -/
  | count (relation : Bound) (bound : Nat)
  deriving DecidableEq

inductive ContainerFn where
  | select | store
  /-- `(as const sort)`. -/
  | const (sort : Srt)
  /-- `(as set.empty sort)` and `(as bag.empty sort)`. -/
  | empty (sort : Srt)
  | setMember | setSingleton | setInsert | setUnion | setInter | setMinus | setCard | setIsEmpty | setSubset
  | bagCount | bagMember | bag | bagSetOf | bagUnionMax | bagInterMin | bagUnionDisjoint
  | bagSubtract | bagRemove | bagCard | bagSubbag
  deriving DecidableEq

/-- The functions of one bit-vector. -/
inductive UnaryFn where
  | not | neg | redAnd | redOr | negOverflow | toNat | toInt
  | extract (high low : Nat)
  | zeroExtend (n : Nat) | signExtend (n : Nat) | replicate (n : Nat)
  | rotateLeft (n : Nat) | rotateRight (n : Nat)
  deriving DecidableEq

/-- The functions from two bit-vectors of one width to a third. -/
inductive BinaryFn where
  | and | or | xor | nand | nor | xnor | add | sub | mul | udiv | urem | sdiv | srem | smod | shl | lshr | ashr
  deriving DecidableEq

/-- The predicates of two bit-vectors of one width. -/
inductive WordTest where
  | unsigned (comparison : Comparison) | signed (comparison : Comparison)
  | uaddOverflow | usubOverflow | umulOverflow | saddOverflow | ssubOverflow | smulOverflow | sdivOverflow
  deriving DecidableEq

inductive Builtin where
  | core (f : CoreFn)
  | number (f : NumberFn)
  | container (f : ContainerFn)
  | unary (f : UnaryFn)
  | binary (f : BinaryFn)
  | test (f : WordTest)
  | concat
  /-- `bvcomp`. -/
  | comp
  /-- `int_to_bv`. -/
  | ofInt (width : Nat)
  deriving DecidableEq

/-- What the standard calls `:left-assoc`. -/
def leftAssoc {α : Type} [Inhabited α] (f : α → α → α) : List α → α
  | first :: rest => rest.foldl f first
  | [] => default

/-- What the standard calls `:chainable`: the relation holds between neighbours. -/
def Chained {α : Type} (r : α → α → Prop) (list : List α) : Prop := ∀ p ∈ list.zip list.tail, r p.1 p.2

/-! ## The sort of the result -/

/-- The sort of arguments that must have one, where an `Int` among `Real`s is converted. -/
def Srt.common (sorts : List Srt) : Srt := if .real ∈ sorts then .real else sorts.headD .bool

def NumberFn.sort (args : List Srt) : NumberFn → Srt
  | .add | .sub | .mul | .abs => .common args
  | .realDiv | .toReal => .real
  | .div | .mod | .toInt => .int
  | .isInt | .compare _ | .divisible _ | .weighted .. | .count .. => .bool

def ContainerFn.sort (first last : Srt) : ContainerFn → Srt
  | .select => first.container?.elim .bool (·.2)
  | .const sort | .empty sort => sort
  | .setSingleton => .set first
  | .bag => .bag first
  | .setInsert => last
  | .setCard | .bagCard | .bagCount => .int
  | .setMember | .setIsEmpty | .setSubset | .bagMember | .bagSubbag => .bool
  | _ => first

def UnaryFn.sort (width : Nat) : UnaryFn → Srt
  | .not | .neg | .rotateLeft _ | .rotateRight _ => .bitvec width
  | .redAnd | .redOr => .bitvec 1
  | .negOverflow => .bool
  | .toNat | .toInt => .int
  | .extract high low => .bitvec (high + 1 - low)
  | .zeroExtend n | .signExtend n => .bitvec (width + n)
  | .replicate n => .bitvec (width * n)

def Builtin.sort (f : Builtin) (args : List Srt) : Srt :=
  let first := args.headD .bool
  match f with
  | .core .ite => .common args.tail
  | .core _ | .test _ => .bool
  | .number f => f.sort args
  | .container f => f.sort first (args.getLastD .bool)
  | .unary f => f.sort first.width
  | .binary _ => first
  | .concat => leftAssoc (fun a b => .bitvec (a.width + b.width)) args
  | .comp => .bitvec 1
  | .ofInt width => .bitvec width

/-! ## The value of the result -/

noncomputable section

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {w : Nat}

abbrev Value.IsTrue {R X : Type} (v : Value R X) : Prop := v = .bool true

/-- What a term with this operator and sort gives, as in `Term.value`. -/
def Op.result (M : Interpretation U) (sort : Srt) (op : Op) (args : List U.Val) : U.Val :=
  U.fit sort (op.apply M sort args)

def CoreFn.apply (U : Domain) : CoreFn → List U.Val → U.Val
  | .true, _ => U.truth True
  | .false, _ => U.truth False
  | .not, [a] => U.truth ¬a.IsTrue
  | .and, vs => U.truth (∀ v ∈ vs, v.IsTrue)
  | .or, vs => U.truth (∃ v ∈ vs, v.IsTrue)
  | .implies, vs => U.truth ((∀ v ∈ vs.dropLast, v.IsTrue) → ∀ v ∈ vs.getLast?, v.IsTrue)
  | .xor, vs => leftAssoc (fun a b => U.truth (a ≠ b)) vs
  | .eq, vs => U.truth (Chained Eq vs)
  | .distinct, vs => U.truth vs.Nodup
  | .ite, [c, a, b] => if c.IsTrue then a else b
  | _, _ => default

def Comparison.Holds {α : Type} [LE α] [LT α] (a b : α) : Comparison → Prop
  | .le => a ≤ b
  | .lt => a < b
  | .ge => a ≥ b
  | .gt => a > b

def Bound.Holds (sum bound : Nat) : Bound → Prop
  | .atMost => sum ≤ bound
  | .atLeast => sum ≥ bound
  | .exactly => sum = bound

def NumberFn.apply (M : Interpretation U) : NumberFn → List U.Val → U.Val
  | .add, vs => .number (vs.map Value.real).sum
  | .sub, [a] => .number (-a.real)
  | .sub, a :: rest => .number (a.real - (rest.map Value.real).sum)
  | .mul, vs => leftAssoc (fun a b => .number (a.real * b.real)) vs
  | .realDiv, vs => leftAssoc (Op.realDiv.result M .real [·, ·]) vs
  | .div, vs => leftAssoc (Op.div.result M .int [·, ·]) vs
  | .mod, vs => Op.mod.result M .int vs
  | .abs, [a] => .number (if 0 ≤ a.real then a.real else -a.real)
  | .toReal, [a] => a
  | .toInt, [a] => U.int (Reals.floor a.real)
  | .isInt, [a] => U.truth (∃ n, a = U.int n)
  | .compare c, vs => U.truth (Chained (fun a b => c.Holds a.real b.real) vs)
  | .divisible n, [a] => U.truth (↑n ∣ a.whole)
  | .weighted r k weights, vs =>
    U.truth (r.Holds ((weights.zip vs).map fun p => if p.2.IsTrue then p.1 else 0).sum k)
  | .count r k, vs => U.truth (r.Holds (vs.countP (·.IsTrue)) k)
  | _, _ => default

/-- Something is true of everything that a set or multiset could have. -/
def Domain.Throughout (U : Domain) (c : U.Val) (p : U.Val → Prop) : Prop :=
  ∀ index element, c.sort.container? = some (index, element) → ∀ i, U.Has index i → p i

def ContainerFn.apply (M : Interpretation U) (sort : Srt) : ContainerFn → List U.Val → U.Val :=
  let op (op : ContainerOp) := (Op.container op).result M sort
  fun
  | .select, [c, i] | .setMember, [i, c] | .bagCount, [i, c] => U.read c i
  | .store, vs => op .store vs
  | .const _, vs => op .const vs
  | .empty _, vs => op .empty vs
  | .setSingleton, vs | .bag, vs => op .singleton vs
  | .bagSetOf, vs => op .setOf vs
  | .setCard, vs | .bagCard, vs => op .card vs
  | .setUnion, vs | .bagUnionMax, vs => leftAssoc (op .union [·, ·]) vs
  | .setInter, vs | .bagInterMin, vs => leftAssoc (op .inter [·, ·]) vs
  | .setMinus, vs | .bagSubtract, vs => leftAssoc (op .minus [·, ·]) vs
  | .bagUnionDisjoint, vs => leftAssoc (op .disjointUnion [·, ·]) vs
  | .bagRemove, vs => leftAssoc (op .remove [·, ·]) vs
  | .bagMember, [i, c] => U.truth (0 < U.multiplicity c i)
  | .setIsEmpty, [c] => U.truth (U.Throughout c fun i => U.multiplicity c i = 0)
  | .setSubset, [a, b] | .bagSubbag, [a, b] =>
    U.truth (U.Throughout a fun i => U.multiplicity a i ≤ U.multiplicity b i)
  | .setInsert, vs => epsilon fun c => U.Tabulates sort c fun i =>
    U.truth (i ∈ vs.dropLast ∨ ∃ set ∈ vs.getLast?, (U.read set i).IsTrue)
  | _, _ => default

def UnaryFn.apply (U : Domain) (x : BitVec w) : UnaryFn → U.Val
  | .not => .word _ (~~~x)
  | .neg => .word _ (-x)
  | .redAnd => .word 1 (if x = .allOnes w then 1 else 0)
  | .redOr => .word 1 (if x = 0 then 0 else 1)
  | .negOverflow => U.truth x.negOverflow
  | .toNat => U.int x.toNat
  | .toInt => U.int x.toInt
  | .extract high low => .word _ (x.extractLsb high low)
  | .zeroExtend n => .word _ (x.zeroExtend (w + n))
  | .signExtend n => .word _ (x.signExtend (w + n))
  | .replicate n => .word _ (x.replicate n)
  | .rotateLeft n => .word _ (x.rotateLeft n)
  | .rotateRight n => .word _ (x.rotateRight n)

def BinaryFn.apply (x y : BitVec w) : BinaryFn → BitVec w
  | .and => x &&& y
  | .or => x ||| y
  | .xor => x ^^^ y
  | .nand => ~~~(x &&& y)
  | .nor => ~~~(x ||| y)
  | .xnor => ~~~(x ^^^ y)
  | .add => x + y
  | .sub => x - y
  | .mul => x * y
  | .udiv => x.smtUDiv y
  | .urem => x % y
  | .sdiv => x.smtSDiv y
  | .srem => x.srem y
  | .smod => x.smod y
  | .shl => x <<< y.toNat
  | .lshr => x >>> y.toNat
  | .ashr => x.sshiftRight y.toNat

def WordTest.Holds (x y : BitVec w) : WordTest → Prop
  | .unsigned c => c.Holds x.toNat y.toNat
  | .signed c => c.Holds x.toInt y.toInt
  | .uaddOverflow => x.uaddOverflow y
  | .usubOverflow => x.usubOverflow y
  | .umulOverflow => x.umulOverflow y
  | .saddOverflow => x.saddOverflow y
  | .ssubOverflow => x.ssubOverflow y
  | .smulOverflow => x.smulOverflow y
  | .sdivOverflow => x.sdivOverflow y

/-- The result of a built-in function. `sort` is its sort. -/
def Builtin.apply (M : Interpretation U) (sort : Srt) : Builtin → List U.Val → U.Val
  | .core f, vs => f.apply U.toDomain vs
  | .number f, vs => f.apply M vs
  | .container f, vs => f.apply M sort vs
  | .unary f, [.word _ x] => f.apply U.toDomain x
  | .binary f, vs => leftAssoc (fun a b => .word sort.width (f.apply (.ofNat _ a.nat) (.ofNat _ b.nat))) vs
  | .test f, [.word w x, b] => U.truth (f.Holds x (.ofNat w b.nat))
  | .concat, vs => leftAssoc (fun | .word _ x, .word _ y => .word _ (x ++ y) | _, _ => default) vs
  | .comp, [a, b] => .word 1 (if a = b then 1 else 0)
  | .ofInt width, [n] => .word width (.ofInt width n.whole)
  | _, _ => default

end

end Verified
