import Verified.Rules.Combinations
import Verified.Term.Words

/-!
# Identities between polynomials

One argument serves the numbers and the words of each width, since both are commutative rings.
-/

namespace Verified

open Term Combination Lean.Grind

/-- A monomial lists its variables in the order of their hashes. -/
abbrev Polynomial (C : Type) := Combination (List Term) C

namespace Polynomial

variable {C R : Type} [CommRing C] [CommRing R] (φ : RingHom C R) (f : Term → R)

def monomial : List Term → R
  | [] => 1
  | t :: ts => f t * monomial ts

theorem monomial_merge (le) (a b : List Term) :
    monomial f (a.merge b le) = monomial f a * monomial f b := by
  have perm {a b : List Term} (h : a.Perm b) : monomial f a = monomial f b := by
    induction h <;> grind [monomial]
  rw [perm (List.merge_perm_append le)]
  induction a <;> simp [monomial] <;> grind

def value (p : Polynomial C) : R := eval φ (monomial f) p

def constant (c : C) : Polynomial C := [([], c)]

def of (t : Term) : Polynomial C := [([t], 1)]

def minus (p q : Polynomial C) : Polynomial C := p ++ scale (-1) q

def times (p q : Polynomial C) : Polynomial C :=
  p.flatMap fun a => q.map fun b => (a.1.merge b.1 Term.precedes, a.2 * b.2)

@[simp] theorem value_nil : value φ f [] = 0 := rfl

@[simp] theorem value_constant (c : C) : (constant c).value φ f = φ.map c := by
  grind [value, constant, eval, monomial]

@[simp] theorem value_of (t : Term) : (of t).value φ f = f t := by
  grind [value, of, eval, monomial, φ.one]

@[simp] theorem value_append (p q : Polynomial C) : value φ f (p ++ q) = p.value φ f + q.value φ f :=
  eval_append ..

@[simp] theorem value_minus (p q : Polynomial C) : (p.minus q).value φ f = p.value φ f - q.value φ f := by
  simp [value, minus, φ.neg_one]; grind

@[simp] theorem value_times (p q : Polynomial C) : (p.times q).value φ f = p.value φ f * q.value φ f := by
  have row (a : List Term × C) (le) : value φ f (q.map fun b => (a.1.merge b.1 le, a.2 * b.2)) =
      φ.map a.2 * monomial f a.1 * q.value φ f := by
    induction q <;> simp_all [value, eval, monomial_merge, φ.mul] <;> grind
  induction p <;> simp_all [times] <;> grind [value, eval]

@[simp] theorem value_flatMap {α : Type} (g : α → Polynomial C) (l : List α) :
    value φ f (l.flatMap g) = (l.map fun a => (g a).value φ f).sum := by
  induction l <;> simp [*]

/-- The most variables and monomials that one product may write. Squaring doubles the degree, so a
short record could otherwise fill the memory. -/
def maxProduct : Nat := 2 ^ 24

def times? (p q : Polynomial C) : Option (Polynomial C) :=
  let size (p : Polynomial C) := p.foldl (· + ·.1.length + 1) 0
  if size p * q.length + p.length * size q ≤ maxProduct then some (p.times q) else none

theorem value_times? {p q r : Polynomial C} (h : p.times? q = some r) :
    r.value φ f = p.value φ f * q.value φ f := by
  simp [times?] at h; simp [← h.2]

/-- How the terms of one ring are read. -/
structure Reading (C : Type) where
  constant? : Term → Option C
  /-- The polynomial of a term, from those of its arguments. -/
  unfold : (Term → Polynomial C) → Term → Option (Polynomial C)

structure Reading.Sound (r : Reading C) : Prop where
  constant {t c} : r.constant? t = some c → φ.map c = f t
  unfold {of t p} : (∀ a, (of a).value φ f = f a) → r.unfold of t = some p → p.value φ f = f t

variable [DecidableEq C] (r : Reading C)

def Reading.lookup (table : Std.HashMap Term (Polynomial C)) (t : Term) : Polynomial C :=
  table[t]?.getD ((r.constant? t).elim (of t) constant)

/-- Whether `difference` is the combination of the given equations. -/
def Reading.agrees (table : Std.HashMap Term (Polynomial C)) (difference : Polynomial C) :
    List (Term × Term × Term) → Bool
  | [] => (collect difference).isEmpty
  | (factor, a, b) :: given =>
    ((r.lookup table factor).times? ((r.lookup table b).minus (r.lookup table a))).any fun p =>
      agrees table (p ++ difference) given

/-- Opens the terms in turn, and then compares the two sides. -/
def Reading.proves (left right : Term) (given : List (Term × Term × Term))
    (table : Std.HashMap Term (Polynomial C)) : List Term → Bool
  | [] => r.agrees table ((r.lookup table left).minus (r.lookup table right)) given
  | t :: opened =>
    match r.unfold (r.lookup table) t with
    | some p => proves left right given (table.insert t (collect p)) opened
    | none => false

variable {φ f r}

theorem Reading.agrees_sound {table difference given} (h : r.agrees table difference given)
    (right : ∀ a, (r.lookup table a).value φ f = f a) (equal : ∀ g ∈ given, f g.2.1 = f g.2.2) :
    difference.value φ f = 0 := by
  induction given generalizing difference with
  | nil => rw [value, ← eval_collect, List.isEmpty_iff.1 h, eval]
  | cons g given ih =>
    obtain ⟨p, product, h⟩ := (Option.any_eq_true ..).1 h
    rw [List.forall_mem_cons] at equal
    have := ih h equal.2
    simp [value_times? φ f product, right, equal.1] at this
    grind

theorem Reading.proves_sound (sound : r.Sound φ f) {left right given opened}
    (h : r.proves left right given {} opened) (equal : ∀ g ∈ given, f g.2.1 = f g.2.2) :
    f left = f right := by
  have start (a) : (r.lookup {} a).value φ f = f a := by
    cases h : r.constant? a <;> simp [lookup, h]
    exact sound.constant h
  generalize ({} : Std.HashMap Term (Polynomial C)) = table at h start
  fun_induction proves r left right given table opened
  · have := agrees_sound h start equal
    simp [start] at this; grind
  · next table t _ p hp ih =>
    refine ih h fun a => ?_
    by_cases same : t = a
    · simpa [lookup, ← same, value] using sound.unfold start hp
    · simpa [lookup, Std.HashMap.getElem?_insert, same] using start a
  · contradiction

end Polynomial

namespace Rules

open Polynomial

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

def numbers : Reading Rat where
  constant? := number?
  unfold of
    | ⟨.number .add, sort, args, _⟩ => if staysIn sort args then some (args.flatMap of) else none
    | ⟨.number .mul, sort, [a, b], _⟩ | ⟨.number .scale, sort, [a, b], _⟩ =>
      if staysIn sort [a, b] then (of a).times? (of b) else none
    | ⟨.number .toReal, .real, [a], _⟩ => if a.sort = .int then some (of a) else none
    | _ => none

theorem numbers_sound : numbers.Sound (Reals.hom U.Real) (real M) where
  constant h := by simp [real, value_of_number h]
  unfold {of t p} right h := by
    simp only [numbers] at h
    split at h <;> simp at h
    · simp [real_add h.1, ← h.2, right]
    · simp [real_mul h.1, value_times? _ _ h.2, right]
    · simp [real_scale h.1, value_times? _ _ h.2, right]
    · simp [real_toReal h.1, ← h.2, right]

def words (w : Nat) : Reading (BitVec w) where
  constant? t := t.word?.bind fun (width, n) => if width = w then some (.ofNat w n) else none
  unfold of t := if t.sort ≠ .bitvec w then none else
    match t.op, t.args with
    | .word .add, [a, b] => some (of a ++ of b)
    | .word .sub, [a, b] => some ((of a).minus (of b))
    | .word .mul, [a, b] => (of a).times? (of b)
    | .word .not, [a] => some ((constant (-1)).minus (of a))
    | .word .shl, [a, d] => (of a).times? <|
      match d.word? with
      | some (_, n) => constant (if n < w then 1#w <<< n else 0)
      | none => .of (onWords .shl w (word w 1) d)
    | _, _ => none

def sameWords (w : Nat) : RingHom (BitVec w) (BitVec w) := ⟨id, rfl, fun _ _ => rfl, fun _ _ => rfl⟩

theorem words_sound (w : Nat) : (words w).Sound (sameWords w) (bitVec M w) where
  constant {t c} h := by
    simp [words, Option.bind_eq_some_iff] at h
    obtain ⟨_, n, h, rfl, rfl⟩ := h
    simp [bitVec, (value_of_word h).1, sameWords, -BitVec.toNat_ofNat]
  unfold {of t p} right h := by
    obtain ⟨op, sort, args, _⟩ := t
    simp [words] at h
    obtain ⟨rfl, h⟩ := h
    have same (x : BitVec w) : (sameWords w).map x = x := rfl
    split at h
    all_goals first | rw [value_times? _ _ h] | cases h
    all_goals
      conv => rhs; rw [bitVec, value_wordOp]
      simp only [WordOp.apply, List.map, U.fit_eq (U.has_word _),
        Value.nat_word, BitVec.ofNat_toNat, BitVec.setWidth_eq, ← bitVec.eq_1]
    · simp [right]
    · simp [right]
    · simp [right]
    · simp only [value_minus, value_constant, right, same, BitVec.not_eq_neg_add]; grind
    · rw [right, BitVec.shiftLeft_eq_mul_twoPow, BitVec.twoPow_eq]
      congr 1
      split
      · next h =>
        obtain ⟨e, small, -⟩ := value_of_word (M := M) h
        simp only [value_constant, same, e, Value.nat_word, BitVec.toNat_ofNat, Nat.mod_eq_of_lt small]
        split
        · rfl
        · exact (BitVec.shiftLeft_eq_zero (by omega)).symm
      · rw [value_of, bitVec, onWords, app, value_wordOp]
        simp [WordOp.apply, -BitVec.toNat_shiftLeft, -BitVec.toNat_ofNat]

/-- `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ l = r`, where `l − r` is `Σ fᵢ·(aᵢ − bᵢ)`. -/
def polynomial (left right : Term) (given : List (Term × Term × Term)) (opened : List Term) :
    Option Clause :=
  let proved : Bool := match left.sort with
    | .bitvec w => (given.all fun g => g.1.sort = .bitvec w && g.2.1.sort = .bitvec w) &&
      (words w).proves left right given {} opened
    | sort => sort.numeric && (given.all fun g => g.1.sort.numeric && g.2.1.sort.numeric) &&
      numbers.proves left right given {} opened
  if proved ∧ right.sort = left.sort ∧ ∀ g ∈ given, g.2.1.sort = g.2.2.sort then
    some (eq left right :: given.map fun g => (eq g.2.1 g.2.2).neg)
  else none

theorem polynomial_sound {left right given opened} (h : polynomial left right given opened = some c) :
    c.Holds M := by
  simp only [polynomial, Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨⟨proved, sorted, -⟩, rfl⟩ := h
  simp only [Clause.holds_cons, Clause.holds_map, holds_neg, holds_eq]
  refine Classical.or_iff_not_imp_right.2 fun none => ?_
  have equal (g) (h : g ∈ given) : g.2.1.value M = g.2.2.value M := by grind
  split at proved <;> simp only [Bool.and_eq_true] at proved
  · next w h =>
    rw [value_bitVec h, value_bitVec (sorted.trans h),
      Reading.proves_sound (words_sound w) proved.2 fun g h => by rw [bitVec, bitVec, equal g h]]
  · rw [value_eq_real proved.1.1 (sorted ▸ proved.1.1)]
    exact Reading.proves_sound numbers_sound proved.2 fun g h => congrArg Value.real (equal g h)

end Rules
end Verified
