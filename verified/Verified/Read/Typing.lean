import Verified.Read.Store
import Verified.Spec.Universe

/-!
# The sort of an application
-/

namespace Verified.Read

def isNumeric : Srt → Bool
  | .int | .real => true
  | _ => false

def isCollection : Srt → Bool
  | .set _ | .bag _ => true
  | _ => false

def provided (condition : Bool) (sort : Srt) : Option Srt := if condition then some sort else none

def numberSort (hint : Srt) : NumberOp → List Srt → Option Srt
  | .const q, [] => provided (hint == .real || hint == .int && q.den == 1) hint
  | .add, a :: b :: rest => provided (isNumeric a && (b :: rest).all (· == a)) a
  | .mul, [a, b] | .scale, [a, b] => provided (isNumeric a && a == b) a
  | .le, [a, b] => provided (isNumeric a && a == b) .bool
  | .toReal, [.int] => some .real
  | .toInt, [.real] | .ofWord, [.bitvec _] => some .int
  | _, _ => none

def containerSort (hint : Srt) : ContainerOp → List Srt → Option Srt
  | .read, [c, i] => do let (index, element) ← c.container?; provided (i == index) element
  | .store, [c, i, v] => provided (c == .array i v) c
  | .const, [v] => match hint with
    | .array _ element => provided (v == element) hint
    | _ => none
  | .diff, [a, b] => do provided (a == b) (← a.container?).1
  | .empty, [] => provided (isCollection hint) hint
  | .singleton, [e] => some (.set e)
  | .singleton, [e, .int] => some (.bag e)
  | .union, [a, b] | .inter, [a, b] | .minus, [a, b] => provided (isCollection a && a == b) a
  | .disjointUnion, [.bag e, b] | .remove, [.bag e, b] => provided (b == .bag e) b
  | .setOf, [.bag e] => some (.bag e)
  | .card, [c] => provided (isCollection c) .int
  | _, _ => none

def wordSort (hint : Srt) : WordOp → List Srt → Option Srt
  | .const n, [] => match hint with
    | .bitvec width => provided (n >>> width == 0) hint
    | _ => none
  | .bit n, [.bitvec width] => provided (n < width) .bool
  | .bits, first :: rest => provided ((first :: rest).all (· == .bool)) (.bitvec (rest.length + 1))
  | .concat, [.bitvec high, .bitvec low] => provided (high + low ≤ maxWidth) (.bitvec (high + low))
  | .extract high low, [.bitvec width] =>
    provided (low ≤ high && high < width) (.bitvec (high + 1 - low))
  | .not, [.bitvec width] => some (.bitvec width)
  | .ofInt, [.int] => provided (hint matches .bitvec _) hint
  | op, [.bitvec width, b] =>
    match op with
    | .and | .or | .xor | .add | .sub | .mul | .udiv | .urem | .shl | .lshr | .ashr =>
      provided (b == .bitvec width) b
    | .ult => provided (b == .bitvec width) .bool
    | _ => none
  | _, _ => none

/-- The sort of an operator that needs no declaration, if the arguments fit it. `hint` is the sort
of the result where they do not tell it. -/
def builtinSort (hint : Srt) : Op → List Srt → Option Srt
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
  | .number op, args => numberSort hint op args
  | .container op, args => containerSort hint op args
  | .word op, args => wordSort hint op args
  | _, _ => none

/-- The same for any operator. -/
def Store.sortOf (s : Store) (hint : Srt) : Op → List Srt → Option Srt
  | .symbol (.declared n), args => do
    let signature ← s.functions[n]?
    provided (signature.domain == args) signature.result
  | .construct c, args => match hint with
    | .datatype k => provided (s.fields.fields? k c == some args) hint
    | _ => none
  | .select c field, [.datatype k] => do (← s.fields.fields? k c)[field]?
  | op, args => builtinSort hint op args

end Verified.Read
