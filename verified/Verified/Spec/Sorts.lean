import Verified.Spec.Universe

/-!
# Well-sorted queries

Each function here gives the sort of an application, if the sorts of the arguments fit the operator.
`hint` is the sort of the result where they do not tell it.
-/

namespace Verified

/-- Whether it is a sort of sets or of multisets. -/
def Srt.collection : Srt → Bool
  | .set _ | .bag _ => true
  | _ => false

def provided (condition : Bool) (sort : Srt) : Option Srt := if condition then some sort else none

def NumberOp.sort? (hint : Srt) : NumberOp → List Srt → Option Srt
  | .const q, [] => provided (hint == .real || hint == .int && q.den == 1) hint
  | .add, a :: b :: rest => provided (a.numeric && (b :: rest).all (· == a)) a
  | .mul, [a, b] | .scale, [a, b] => provided (a.numeric && a == b) a
  | .le, [a, b] => provided (a.numeric && a == b) .bool
  | .toReal, [.int] => some .real
  | .toInt, [.real] | .ofWord, [.bitvec _] => some .int
  | _, _ => none

def ContainerOp.sort? (hint : Srt) : ContainerOp → List Srt → Option Srt
  | .read, [c, i] => do let (index, element) ← c.container?; provided (i == index) element
  | .store, [c, i, v] => provided (c == .array i v) c
  | .const, [v] => match hint with
    | .array _ element => provided (v == element) hint
    | _ => none
  | .diff, [a, b] => do provided (a == b) (← a.container?).1
  | .empty, [] => provided hint.collection hint
  | .singleton, [e] => some (.set e)
  | .singleton, [e, .int] => some (.bag e)
  | .union, [a, b] | .inter, [a, b] | .minus, [a, b] => provided (a.collection && a == b) a
  | .disjointUnion, [.bag e, b] | .remove, [.bag e, b] => provided (b == .bag e) b
  | .setOf, [.bag e] => some (.bag e)
  | .card, [c] => provided c.collection .int
  | _, _ => none

def WordOp.sort? (hint : Srt) : WordOp → List Srt → Option Srt
  | .const n, [] => match hint with
    | .bitvec width => provided (n >>> width == 0) hint
    | _ => none
  | .bit n, [.bitvec width] => provided (n < width) .bool
  | .bits, first :: rest => provided ((first :: rest).all (· == .bool)) (.bitvec (rest.length + 1))
  | .concat, [.bitvec high, .bitvec low] => some (.bitvec (high + low))
  | .extract high low, [.bitvec width] =>
    provided (low ≤ high && high < width) (.bitvec (high + 1 - low))
  | .not, [.bitvec width] => some (.bitvec width)
  | .ofInt, [.int] => provided (hint matches .bitvec _) hint
  | .ult, [.bitvec width, b] => provided (b == .bitvec width) .bool
  | op, [.bitvec width, b] =>
    match op with
    | .and | .or | .xor | .add | .sub | .mul | .udiv | .urem | .shl | .lshr | .ashr =>
      provided (b == .bitvec width) b
    | _ => none
  | _, _ => none

/-- For an operator that needs no declaration. -/
def Op.builtinSort? (hint : Srt) : Op → List Srt → Option Srt
  | .true, [] | .not, [.bool] | .atMost .., [] | .all _, [.bool] => some .bool
  | .and, args => provided (args.all (· == .bool)) .bool
  | .eq, [a, b] => provided (a == b) .bool
  | .ite, [.bool, a, b] => provided (a == b) a
  | .distinct, args => provided (args.all (· == args.headD .bool)) .bool
  | .symbol (.var _), [] => some hint
  | .symbol (.element _), [] => provided (hint matches .declared _) hint
  | .outside, first :: rest => provided (rest.all (· == first)) first
  | .symbol .realDivZero, [.real] | .realDiv, [.real, .real] => some .real
  | .symbol .divZero, [.int] | .symbol .modZero, [.int] => some .int
  | .div, [.int, .int] | .mod, [.int, .int] => some .int
  | .number op, args => op.sort? hint args
  | .container op, args => op.sort? hint args
  | .word op, args => op.sort? hint args
  | _, _ => none

/-- For each declared function, the sorts of its arguments and of its result. -/
abbrev Signatures := Nat → Option (List Srt × Srt)

/-- For any operator. -/
def Op.sort? (datatypes : Datatypes) (functions : Signatures) (hint : Srt) : Op → List Srt → Option Srt
  | .symbol (.declared n), args => do let (domain, result) ← functions n; provided (domain == args) result
  | .construct c, args => match hint with
    | .datatype k => provided (datatypes.fields? k c == some args) hint
    | _ => none
  | .select c field, [.datatype k] => do (← datatypes.fields? k c)[field]?
  | op, args => op.builtinSort? hint args

/-- Whether only certificates may use the operator. -/
def Op.isWitness : Op → Bool
  | .symbol (.element _) | .container .diff | .counterexample .. | .outside => Bool.true
  | _ => false

/-- The term is well sorted, has no witness, and has no free variable beyond those in `scope`. -/
inductive Term.WellSorted (datatypes : Datatypes) (functions : Signatures) : List Variable → Term → Prop where
  | intro {scope : List Variable} {t : Term}
    (root : t.op.sort? datatypes functions t.sort (t.args.map (·.sort)) = some t.sort)
    (plain : t.op.isWitness = false)
    (bound : ∀ n, t.op = .symbol (.var n) → (n, t.sort) ∈ scope)
    (args : ∀ a ∈ t.args, WellSorted datatypes functions (t.op.bound ++ scope) a) :
    WellSorted datatypes functions scope t

/-- The assertions are closed formulas, which are well sorted with one signature for each function. -/
def Query.WellSorted (query : Query) : Prop :=
  ∃ functions, ∀ t ∈ query.assertions, t.sort = .bool ∧ t.WellSorted query.datatypes functions []

end Verified
