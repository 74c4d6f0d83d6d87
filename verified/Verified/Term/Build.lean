import Verified.Term.Basic

/-!
# Building terms in normal form

These functions apply the normal form of `docs/format.md` at the root of a term. They check no sorts
beyond what their meaning needs, which `Term/Meaning.lean` proves.
-/

namespace Verified.Term

def top : Term := app .true .bool []

def neg : Term → Term
  | t@⟨.not, .bool, [a], _⟩ => if a.sort = .bool then a else app .not .bool [t]
  | t => app .not .bool [t]

def bot : Term := app .not .bool [top]

def ofBool (b : Bool) : Term := if b then top else bot

/-- The formula that a term negates. -/
@[inline] def negated? : Term → Option Term
  | ⟨.not, .bool, [a], _⟩ => if a.sort = .bool then some a else none
  | _ => none

/-- A term without its negation. -/
@[inline] def atom (t : Term) : Term := t.negated?.getD t

/-- A constant of sort `Int` or `Real`. -/
def number (sort : Srt) (q : Rat) : Term := app (.number (.const q)) sort []

/-- A constant bit-vector. -/
def word (width n : Nat) : Term := app (.word (.const (n % 2 ^ width))) (.bitvec width) []

/-- The value of a well-sorted constant of sort `Int` or `Real`. -/
def number? : Term → Option Rat
  | ⟨.number (.const q), .real, _, _⟩ => some q
  | ⟨.number (.const q), .int, _, _⟩ => if q.den = 1 then some q else none
  | _ => none

/-- The width and the value of a well-sorted constant bit-vector. -/
def word? : Term → Option (Nat × Nat)
  | ⟨.word (.const n), .bitvec width, _, _⟩ => if n >>> width = 0 then some (width, n) else none
  | _ => none

/-- Whether the terms are constants with different values. -/
def differentConstants (a b : Term) : Bool :=
  match a.number?, b.number? with
  | some p, some q => p != q
  | _, _ =>
    match a.word?, b.word? with
    | some p, some q => p != q
    | _, _ => false

/-- The order of the arguments of `and`. It puts a formula next to its negation. -/
def before (a b : Term) : Bool :=
  ((a.atom.compare b.atom).then (Ord.compare a.negated?.isSome b.negated?.isSome)).isLE

/-- Drops each term that equals the next. -/
def dropRepeats : List Term → List Term
  | a :: b :: rest => if a = b then dropRepeats (b :: rest) else a :: dropRepeats (b :: rest)
  | short => short

/-- Whether a formula stands next to its negation. -/
def clashes : List Term → Bool
  | a :: b :: rest => a.negated? = some b || b.negated? = some a || clashes (b :: rest)
  | _ => false

def and (args : List Term) : Term :=
  let args := dropRepeats ((args.filter (· ≠ top)).mergeSort before)
  if args.contains bot || clashes args then bot
  else match args with
    | [] => top
    | [a] => if a.sort = .bool then a else app .and .bool [a]
    | args => app .and .bool args

def or (args : List Term) : Term := (and (args.map neg)).neg

/-- The equation between two terms that are not negated. -/
def eqAtoms (a b : Term) : Term :=
  if a = b then top
  else if b = top ∧ a.sort = .bool then a
  else if a = top ∧ b.sort = .bool then b
  else if differentConstants a b then bot
  else app .eq .bool (if a.precedes b then [a, b] else [b, a])

def eq (a b : Term) : Term :=
  if a.sort = .bool ∧ b.sort = .bool then
    let equation := eqAtoms a.atom b.atom
    if a.negated?.isSome = b.negated?.isSome then equation else equation.neg
  else eqAtoms a b

/-- `ite` with a condition that is not negated. -/
def iteAtom (c a b : Term) : Term :=
  if c = top ∨ a = b then a
  else if a = top then or [c, b]
  else if a = bot then and [c.neg, b]
  else if b = top then or [c.neg, a]
  else if b = bot then and [c, a]
  else app .ite a.sort [c, a, b]

/-- The branches must have one sort. -/
def ite (c a b : Term) : Term :=
  match c.negated? with
  | some c => iteAtom c b a
  | none => iteAtom c a b

def distinct : List Term → Term
  | [] | [_] => top
  | [a, b] => (eq a b).neg
  | args => app .distinct .bool args

/-- The sort has at most `size` values. -/
def atMost (sort : Srt) (size : Nat) : Term :=
  if size = 0 then bot else app (.atMost sort size) .bool []

/-- `(@element U position)`, for the declared sort with this number. -/
def element (sort position : Nat) : Term := app (.symbol (.element position)) (.declared sort) []

/-- The application of any operator, in normal form if its arguments are. -/
def make (op : Op) (sort : Srt) (args : List Term) : Term :=
  match op, sort, args with
  | .not, .bool, [a] => a.neg
  | .and, .bool, args => and args
  | .eq, .bool, [a, b] => eq a b
  | .distinct, .bool, args => distinct args
  | .atMost s size, .bool, [] => atMost s size
  | .ite, sort, [c, a, b] =>
    if a.sort = sort ∧ b.sort = sort then ite c a b else app .ite sort [c, a, b]
  | op, sort, args => app op sort args

end Verified.Term
