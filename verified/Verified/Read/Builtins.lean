import Verified.Read.Typing

/-!
# The built-in operators of SMT-LIB

Each is written with the operators of the specification, as `docs/reader.md` gives it. A result of
`none` means that there is no such operator for these arguments.
-/

namespace Verified.Read

/-- A sort-checked application, in normal form. -/
def mk (op : Op) (args : List Term) (hint : Srt := .bool) : Option Term := do
  return .make op (← builtinSort hint op (args.map (·.sort))) args

/-- Folds one or more arguments from the left. -/
def fromLeft (f : Term → Term → Option Term) : List Term → Option Term
  | first :: rest => do guard (rest.length < maxDepth); rest.foldlM f first
  | [] => none

/-- Folds two or more arguments from the left. -/
def fromLeft₂ (f : Term → Term → Option Term) (args : List Term) : Option Term := do
  guard (args.length ≥ 2); fromLeft f args

/-- The conjunction of a relation between neighbours. -/
def chain (f : Term → Term → Option Term) (args : List Term) : Option Term := do
  guard (args.length ≥ 2)
  mk .and (← (args.zip args.tail).mapM fun (a, b) => f a b)

def negation (a : Term) : Option Term := mk .not [a]

def equal (a b : Term) : Option Term := mk .eq [a, b]

/-! ## Arithmetic -/

def toReal (t : Term) : Option Term :=
  if t.sort == .real then some t
  else match t.number? with
    | some q => some (.number .real q)
    | none => mk (.number .toReal) [t]

/-- The term at another sort. `realNumerals` tells whether the logic reads numerals as `Real`. -/
def convert (realNumerals : Bool) (sort : Srt) (t : Term) : Option Term :=
  if t.sort == sort then some t
  else match sort, t.number? with
    | .real, _ => toReal t
    | .int, some q => if realNumerals && q.den == 1 then some (.number .int q) else none
    | _, _ => none

def alike (args : List Term) : Option (List Term) :=
  if args.any (·.sort == .real) then args.mapM toReal else some args

def numbers (args : List Term) : Option (List Term) := do
  guard (args.all (isNumeric ·.sort)); alike args

/-- A computed constant. Its size is bounded, since each `let` could double it. -/
def computed (sort : Srt) (q : Rat) : Option Term := do
  guard (q.num.natAbs.log2 + q.den.log2 ≤ 8 * maxWidth); return .number sort q

def sum : List Term → Option Term
  | [] => none
  | [a] => some a
  | args@(a :: _) => match args.mapM Term.number? with
    | some constants => computed a.sort constants.sum
    | none => mk (.number .add) args

def times (k : Rat) (t : Term) : Option Term :=
  match t.number? with
  | some q => computed t.sort (k * q)
  | none =>
    if k == 1 then some t
    else if k == 0 then some (.number t.sort 0)
    else mk (.number .scale) [.number t.sort k, t]

def floor (t : Term) : Option Term :=
  match t.number? with
  | some q => some (.number .int q.floor)
  | none => mk (.number .toInt) [t]

def product (a b : Term) : Option Term :=
  match a.number?, b.number? with
  | some k, _ => times k b
  | _, some k => times k a
  | _, _ => mk (.number .mul) [a, b]

/-- One of `/`, `div` and `mod`: an operator of its own unless the divisor is a constant. -/
def divide (op : Op) (byZero : Symbol) (byConstant : Term → Rat → Option Term) (a b : Term) :
    Option Term :=
  match b.number? with
  | none => mk op [a, b]
  | some c => if c == 0 then mk (.symbol byZero) [a] else byConstant a c

def quotient (a : Term) (c : Rat) : Option Term := do floor (← times (1 / c.abs) (← toReal a))

def remainder (a : Term) (c : Rat) : Option Term := do sum [a, ← times (-c.abs) (← quotient a c)]

def atMost (a b : Term) : Option Term := mk (.number .le) [a, b]

def arithmetic (real : Bool) (name : String) (args : List Term) : Option Term := do
  match name, args with
  | "+", _ => sum (← numbers args)
  | "-", [a] => guard (isNumeric a.sort); times (-1) a
  | "-", _ =>
    let first :: rest ← numbers args | none
    sum (first :: (← rest.mapM (times (-1))))
  | "*", _ => fromLeft product (← numbers args)
  | "<=", _ => chain atMost (← numbers args)
  | ">=", _ => chain (flip atMost) (← numbers args)
  | "<", _ => chain (fun a b => Term.neg <$> atMost b a) (← numbers args)
  | ">", _ => chain (fun a b => Term.neg <$> atMost a b) (← numbers args)
  | "/", _ => fromLeft₂ (divide .realDiv .realDivZero fun a c => times (1 / c) a) (← args.mapM toReal)
  | "div", _ =>
    let byConstant a (c : Rat) := quotient a c >>= times (if c < 0 then -1 else 1)
    fromLeft₂ (divide .div .divZero byConstant) (← args.mapM (convert real .int))
  | "mod", [a, b] => divide .mod .modZero remainder (← convert real .int a) (← convert real .int b)
  | "abs", [a] =>
    if let some q := a.number? then return .number a.sort q.abs
    mk .ite [← atMost (.number a.sort 0) a, a, ← times (-1) a]
  | "to_real", [a] => toReal a
  | "to_int", [a] => floor (← toReal a)
  | "is_int", [a] => let a ← toReal a; equal (← toReal (← floor a)) a
  | _, _ => none

/-- A pseudo-Boolean constraint: `relation` holds between a weighted sum and the bound. -/
def weighted (relation : Term → Term → Option Term) (bound : Nat) (weights : List Nat)
    (args : List Term) : Option Term := do
  guard (weights.length == args.length)
  let int (n : Nat) := Term.number .int n
  let parts ← (weights.zip args).mapM fun (w, b) => mk .ite [b, int w, int 0]
  relation (← sum (int 0 :: parts)) (int bound)

/-! ## Arrays, sets and multisets -/

def containers (real : Bool) (name : String) (args : List Term) : Option Term := do
  let read (c i : Term) := do mk (.container .read) [c, ← convert real (← c.sort.container?).1 i]
  let fold (op : ContainerOp) := fromLeft₂ (mk (.container op) [·, ·]) args
  let isEmpty (c : Term) := do equal c (← mk (.container .empty) [] c.sort)
  -- The last argument tells sets from multisets, except where it is an element.
  match name, args, (← args.getLast?).sort with
  | "select", [a, i], _ => guard (a.sort matches .array ..); read a i
  | "store", [a, i, v], _ =>
    let (index, element) ← a.sort.container?
    mk (.container .store) [a, ← convert real index i, ← convert real element v]
  | "set.member", [e, c], .set _ | "bag.count", [e, c], .bag _ => read c e
  | "bag.member", [e, c], .bag _ => atMost (.number .int 1) (← read c e)
  | "set.singleton", [_], _ => mk (.container .singleton) args
  | "bag", [e, n], _ => mk (.container .singleton) [e, ← convert real .int n]
  | "bag.setof", _, _ => mk (.container .setOf) args
  | "set.card", _, .set _ | "bag.card", _, .bag _ => mk (.container .card) args
  | "set.union", _, .set _ | "bag.union_max", _, .bag _ => fold .union
  | "set.inter", _, .set _ | "bag.inter_min", _, .bag _ => fold .inter
  | "set.minus", _, .set _ | "bag.difference_subtract", _, .bag _ => fold .minus
  | "bag.union_disjoint", _, _ => fold .disjointUnion
  | "bag.difference_remove", _, _ => fold .remove
  | "set.is_empty", [c], .set _ => isEmpty c
  | "set.subset", [_, _], .set _ | "bag.subbag", [_, _], .bag _ => isEmpty (← fold .minus)
  | "set.insert", _, .set element =>
    let insert c e := do
      mk (.container .union) [c, ← mk (.container .singleton) [← convert real element e]]
    fromLeft₂ insert ((← args.getLast?) :: args.dropLast)
  | _, _, _ => none

/-! ## Bit-vectors -/

def width? (a : Term) : Option Nat := match a.sort with
  | .bitvec width => some width
  | _ => none

def binary (op : WordOp) (a b : Term) : Option Term := mk (.word op) [a, b]

def complement (a : Term) : Option Term := mk (.word .not) [a]

def negative (a : Term) : Option Term := do binary .sub (.word (← width? a) 0) a

def signBit (a : Term) : Option Term := do mk (.word (.bit ((← width? a) - 1))) [a]

def negativeIf (c a : Term) : Option Term := do mk .ite [c, ← negative a, a]

def magnitude (a : Term) : Option Term := do negativeIf (← signBit a) a

def compareWords (a b : Term) : Option Term := do mk .ite [← equal a b, .word 1 1, .word 1 0]

def extend (signed : Bool) (n : Nat) (a : Term) : Option Term := do
  guard ((← width? a) + n ≤ maxWidth)
  if n == 0 then return a
  let zero := Term.word n 0
  binary .concat (← if signed then do mk .ite [← signBit a, ← complement zero, zero] else zero) a

def repeated (a : Term) (n : Nat) : Option Term := do
  if n ≤ 1 then a else
    let half ← repeated a (n / 2)
    let double ← binary .concat half half
    if n % 2 == 0 then double else binary .concat double a

def rotateRight (a : Term) (n : Nat) : Option Term := do
  let w ← width? a
  let k := n % w
  if k == 0 then a else
    binary .concat (← mk (.word (.extract (k - 1) 0)) [a]) (← mk (.word (.extract (w - 1) k)) [a])

def overflows (signed : Bool) (op : WordOp) (a b : Term) : Option Term := do
  let w ← width? a
  let widen := extend signed (if op == .mul then w else 1)
  let exact ← binary op (← widen a) (← widen b)
  Term.neg <$> equal exact (← widen (← mk (.word (.extract (w - 1) 0)) [exact]))

def words (name : String) (args : List Term) : Option Term := do
  let w ← width? (← args.head?)
  let least (_ : Unit) := Term.word w (2 ^ (w - 1))
  let ones (_ : Unit) := Term.word w (2 ^ w - 1)
  let signedLess a b := do binary .ult (← binary .xor a (least ())) (← binary .xor b (least ()))
  let signsDiffer a b := do Term.neg <$> equal (← signBit a) (← signBit b)
  let onMagnitudes op a b := do binary op (← magnitude a) (← magnitude b)
  match name, args with
  | "concat", _ => fromLeft (binary .concat) args
  | "bvand", _ => fromLeft (binary .and) args
  | "bvor", _ => fromLeft (binary .or) args
  | "bvxor", _ => fromLeft (binary .xor) args
  | "bvadd", _ => fromLeft (binary .add) args
  | "bvmul", _ => fromLeft (binary .mul) args
  | "bvsub", _ => fromLeft₂ (binary .sub) args
  | "bvnot", [a] => complement a
  | "bvneg", [a] => negative a
  | "bvudiv", [a, b] => binary .udiv a b
  | "bvurem", [a, b] => binary .urem a b
  | "bvshl", [a, b] => binary .shl a b
  | "bvlshr", [a, b] => binary .lshr a b
  | "bvashr", [a, b] => binary .ashr a b
  | "bvnand", [a, b] => complement (← binary .and a b)
  | "bvnor", [a, b] => complement (← binary .or a b)
  | "bvxnor", [a, b] => complement (← binary .xor a b)
  | "bvcomp", [a, b] => compareWords a b
  | "bvult", [a, b] | "bvugt", [b, a] => binary .ult a b
  | "bvuge", [a, b] | "bvule", [b, a] => Term.neg <$> binary .ult a b
  | "bvslt", [a, b] | "bvsgt", [b, a] => signedLess a b
  | "bvsge", [a, b] | "bvsle", [b, a] => Term.neg <$> signedLess a b
  | "bvsdiv", [a, b] => negativeIf (← signsDiffer a b) (← onMagnitudes .udiv a b)
  | "bvsrem", [a, b] => negativeIf (← signBit a) (← onMagnitudes .urem a b)
  | "bvsmod", [a, b] =>
    let u ← onMagnitudes .urem a b
    let r ← negativeIf (← signBit a) u
    mk .ite [.and [← signsDiffer a b, (← equal u (.word w 0)).neg], ← binary .add r b, r]
  | "bvredand", [a] => compareWords a (ones ())
  | "bvredor", [a] => complement (← compareWords a (.word w 0))
  | "ubv_to_int", [a] | "bv2nat", [a] | "bv2int", [a] => mk (.number .ofWord) [a]
  | "sbv_to_int", [a] =>
    let offset ← mk .ite [← signBit a, .number .int (-(2 ^ w : Nat)), .number .int 0]
    sum [← mk (.number .ofWord) [a], offset]
  | "bvnego", [a] => equal a (least ())
  | "bvsdivo", [a, b] => mk .and [← equal a (least ()), ← equal b (ones ())]
  | "bvuaddo", [a, b] => overflows false .add a b
  | "bvusubo", [a, b] => overflows false .sub a b
  | "bvumulo", [a, b] => overflows false .mul a b
  | "bvsaddo", [a, b] => overflows true .add a b
  | "bvssubo", [a, b] => overflows true .sub a b
  | "bvsmulo", [a, b] => overflows true .mul a b
  | _, _ => none

/-! ## By name -/

def builtin (real : Bool) (name : String) (args : List Term) : Option Term := do
  match name, args with
  | "and", _ => mk .and args
  | "not", [a] => negation a
  | "=", [_, _] => mk .eq (← alike args)
  | "=", _ => chain equal (← alike args)
  | "or", _ => Term.neg <$> mk .and (← args.mapM negation)
  | "ite", [c, a, b] => mk .ite (c :: (← alike [a, b]))
  | "true", [] => return .top
  | "false", [] => return .bot
  | "=>", _ :: _ :: _ | "implies", _ :: _ :: _ =>
    Term.neg <$> mk .and (args.dropLast ++ [← negation (← args.getLast?)])
  | "xor", _ => guard (args.all (·.sort == .bool)); fromLeft (Term.neg <$> equal · ·) args
  | "distinct", _ :: _ => mk .distinct (← alike args)
  | _, _ => arithmetic real name args <|> words name args <|> containers real name args

/-- An operator `(_ name index …)`. -/
def indexed (real : Bool) (name : String) (indices : List Nat) (args : List Term) : Option Term := do
  match name, indices, args with
  | "extract", [high, low], _ => mk (.word (.extract high low)) args
  | "zero_extend", [n], [a] => extend false n a
  | "sign_extend", [n], [a] => extend true n a
  | "repeat", [n], [a] => guard (0 < n && n * (← width? a) ≤ maxWidth); repeated a n
  | "rotate_right", [n], [a] => rotateRight a n
  | "rotate_left", [n], [a] => let w ← width? a; rotateRight a (w - n % w)
  | "int_to_bv", [w], [n] | "int2bv", [w], [n] =>
    guard (0 < w && w ≤ maxWidth); mk (.word .ofInt) [← convert real .int n] (.bitvec w)
  | "divisible", [c], [a] =>
    guard (0 < c); equal (← remainder (← convert real .int a) c) (.number .int 0)
  | "pble", k :: weights, _ => weighted atMost k weights args
  | "pbge", k :: weights, _ => weighted (flip atMost) k weights args
  | "pbeq", k :: weights, _ => weighted equal k weights args
  | "at-most", [k], _ => weighted atMost k (args.map fun _ => 1) args
  | "at-least", [k], _ => weighted (flip atMost) k (args.map fun _ => 1) args
  | _, _, _ => none

end Verified.Read
