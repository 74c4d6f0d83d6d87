import Verified.Decode.Bytes
import Verified.Decode.Store

/-!
# The sorts and terms of a certificate

Each row is sort-checked and put in normal form. The theorem does not need those checks. They make
this checker reject what the format forbids.
-/

namespace Verified.Read

open Decoder

def reject {α} {m} [MonadExceptOf Refusal m] (reason : String) : m α :=
  throwThe Refusal (.rejected reason)

/-- The table of terms. -/
structure Rows where
  /-- Each term and then its negation, or itself again if it is no formula. -/
  terms : Array Term := #[]
  closed : Array Bool := #[]
  depths : Array Nat := #[]

def Rows.size (rows : Rows) : Nat := rows.closed.size

def Rows.shrink (size : Nat) : Rows → Rows
  | ⟨terms, closed, depths⟩ => ⟨terms.shrink (2 * size), closed.shrink size, depths.shrink size⟩

/-- The tables of the segments on the stack, and then of the entry. -/
structure Tables where
  sorts : Array Srt := #[]
  rows : Rows := {}
  /-- Citations are passed over and not looked up, since their table comes later. -/
  skipping : Bool := false

@[inline] def earlierSort (sorts : Array Srt) : Decoder Srt := do
  let some sort := sorts[← nat]? | reject "a sort is not in the table"
  return sort

def Tables.sort (tables : Tables) : Decoder Srt := earlierSort tables.sorts

/-- The term with this number, which may have free variables if `isOpen`. -/
@[inline] def Rows.term (rows : Rows) (isOpen : Bool) (code : Nat) : Decoder Term := do
  let some t := rows.terms[code]? | reject "a term is not in the table"
  if !(isOpen || rows.closed[code / 2]!) then reject "a cited term has a free variable"
  else if code % 2 == 0 || t.sort matches .bool then return t
  else reject "a negated term is no formula"

def Tables.term (tables : Tables) : Decoder Term := do
  let code ← nat
  if tables.skipping then return .top else tables.rows.term false code

def Tables.terms (tables : Tables) : Decoder (List Term) :=
  if tables.skipping then list tables.term else list (nat >>= tables.rows.term false)

def sortKind (asked : Asked) (sorts : Array Srt) : Decoder Srt := do
  let sort := earlierSort sorts
  let applied (head : Head) (declaration : SortDeclaration) : Decoder (Head × List Srt) := do
    let args ← list sort
    if args.length != declaration.arity then reject "a sort has the wrong number of arguments"
    return (head, args)
  let (head, args) ← match ← nat with
    | 0 => pure (.bool, [])
    | 1 => pure (.int, [])
    | 2 => pure (.real, [])
    | 3 => pure (.bitvec (← nat), [])
    | 4 => pure (.array, [← sort, ← sort])
    | 5 => pure (.set, [← sort])
    | 6 => pure (.bag, [← sort])
    | 7 =>
      let n ← nat
      if n < asked.sorts then applied (.declared n) (← get).sorts[n]! else reject "a sort is not declared"
    | 8 =>
      let n ← nat
      if n < asked.datatypes || n == roundingMode then applied (.datatype n) ((← get).datatype? n).get!
      else reject "a datatype is not declared"
    | _ => reject "no such kind of sort"
  tryCatch (applySort head args : Build _) fun
    | .error reason => reject reason
    | other => throw other

/-- An operator as the file has it. Four kinds depend on the rest of their row. -/
inductive Operator where
  | plain (op : Op)
  | all
  | counterexample (position : Nat)
  | constant (position : Nat)
  | division

def operator (asked : Asked) (sorts : Array Srt) : Decoder Operator := do
  let code ← nat
  match code with
  | 7 => return .all
  | 8 => return .counterexample (← nat)
  | 26 => return .constant (← nat)
  | 53 => return .division
  | _ => .plain <$> match code with
    | 0 => pure .true | 1 => pure .and | 2 => pure .eq | 3 => pure .ite | 4 => pure .distinct
    | 5 => do
      let n ← nat
      if n < asked.functions then return .symbol (.declared n) else reject "a function is not declared"
    | 6 => return .symbol (.var (← nat))
    | 9 => return .atMost (← earlierSort sorts) (← nat)
    | 10 => return .symbol (.element (← nat))
    | 11 => pure .outside
    | 12 => return .construct (← nat)
    | 13 => return .select (← nat) (← nat)
    | 14 => pure (.container .read) | 15 => pure (.container .store)
    | 16 => pure (.container .const) | 17 => pure (.container .diff)
    | 18 => pure (.container .empty) | 19 => pure (.container .singleton)
    | 20 => pure (.container .union) | 21 => pure (.container .inter)
    | 22 => pure (.container .minus) | 23 => pure (.container .disjointUnion)
    | 24 => pure (.container .remove) | 25 => pure (.container .setOf)
    | 27 => pure (.number .add) | 28 => pure (.number .scale) | 29 => pure (.number .le)
    | 30 => pure (.number .toReal) | 31 => pure (.number .toInt)
    | 32 => pure (.symbol .realDivZero) | 33 => pure (.symbol .divZero) | 34 => pure (.symbol .modZero)
    | 35 => return .word (.bit (← nat))
    | 36 => pure (.word .concat)
    | 37 => return .word (.extract (← nat) (← nat))
    | 38 => pure (.word .not) | 39 => pure (.word .and) | 40 => pure (.word .or)
    | 41 => pure (.word .xor) | 42 => pure (.word .add) | 43 => pure (.word .sub)
    | 44 => pure (.word .mul) | 45 => pure (.word .udiv) | 46 => pure (.word .urem)
    | 47 => pure (.word .shl) | 48 => pure (.word .lshr) | 49 => pure (.word .ashr)
    | 50 => pure (.word .ult) | 51 => pure (.word .bits)
    | 52 => pure (.number .mul) | 54 => pure .mod | 55 => pure (.number .ofWord)
    | 56 => pure (.word .ofInt) | 57 => pure (.container .card)
    | _ => reject "no such operator"

def variable? (t : Term) : Option Variable := match t.op with
  | .symbol (.var n) => some (n, t.sort)
  | _ => none

/-- The variables of the quantifiers at the root of a formula, and what is left. -/
partial def prefixAndMatrix (t : Term) : List Variable × Term := match t.op, t.args with
  | .all bound, [body] => let (inner, matrix) := prefixAndMatrix body; (bound ++ inner, matrix)
  | _, _ => ([], t)

/-- The term of a row, if it is well sorted. `closed` tells whether its arguments are. -/
def rowTerm (s : Store) (numbers : Array Rat) (sort : Srt) (args : List Term) (closed : Bool)
    (operator : Operator) : Option Term := do
  let (op, args) ← match operator with
    | .plain op => pure (op, args)
    | .division => pure (if sort == .int then .div else .realDiv, args)
    | .constant position =>
      let q ← numbers[position]?
      if sort matches .bitvec _ then guard (q.den == 1 && 0 ≤ q.num); pure (.word (.const q.num.toNat), args)
      else pure (.number (.const q), args)
    | .all =>
      let bound ← args.dropLast.mapM variable?
      guard (!bound.isEmpty && (Std.HashSet.ofList bound).size == bound.length)
      pure (.all bound, [← args.getLast?])
    | .counterexample position =>
      let [formula] := args | none
      let (bound, matrix) := prefixAndMatrix formula
      let chosen ← bound[position]?
      guard (chosen.2 == sort && closed)
      return .app (.counterexample chosen bound) sort [matrix]
  guard (s.sortOf sort op (args.map (·.sort)) == some sort)
  if op matches .number .scale then guard (← args.head?).number?.isSome
  return .make op sort args

/-- Appends the row that comes next. -/
def Rows.extend (asked : Asked) (sorts : Array Srt) (numbers : Array Rat) (rows : Rows) : Decoder Rows := do
  let operator ← operator asked sorts
  let sort ← earlierSort sorts
  let codes ← list nat
  let args ← codes.mapM (rows.term true)
  let closed := codes.all (rows.closed[· / 2]!)
  let depth := codes.foldl (fun depth code => max depth (rows.depths[code / 2]! + 1)) 0
  if depth > maxDepth then fail s!"a term nests more than {maxDepth} deep"
  let some term := rowTerm (← get) numbers sort args closed operator
    | reject s!"term {rows.size} of the table is ill-sorted"
  let term ← internRoot term
  let closed ← if closed && (variable? term).isNone then pure true else (·.free.isEmpty) <$> summaryOf term
  return ⟨(rows.terms.push term).push (if sort matches .bool then term.neg else term), rows.closed.push closed,
    rows.depths.push depth⟩

/-- Appends the tables that come next. -/
def Tables.extend (asked : Asked) : Tables → Decoder Tables
  | ⟨sorts, rows, _⟩ => do
    let mut sorts := sorts
    let mut rows := rows
    for _ in [0:← wide] do sorts := sorts.push (← sortKind asked sorts)
    let numbers := (← list number).toArray
    for _ in [0:← wide] do rows ← rows.extend asked sorts numbers
    return { sorts, rows }

end Verified.Read
