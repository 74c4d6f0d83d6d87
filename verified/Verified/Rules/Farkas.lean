import Verified.Rules.Combinations

/-!
# Farkas' lemma, with rounding for the integers
-/

namespace Verified.Rules

open Term Combination Reals Lean.Grind

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

abbrev Linear := Combination Term Rat

noncomputable abbrev Linear.value (M : Interpretation U) (sum : Linear) : U.Real :=
  eval (hom U.Real) (real M) sum

/-- `p * q`. Most coefficients are whole, and `*` would still ask GMP for common divisors. -/
def product (p q : Rat) : Rat := if p.den = 1 ∧ q.den = 1 then (p.num * q.num : Int) else p * q

/-- `p + q`, likewise. -/
def plus (p q : Rat) : Rat := if p.den = 1 ∧ q.den = 1 then (p.num + q.num : Int) else p + q

theorem cast_num {q : Rat} (whole : q.den = 1) : (q.num : Rat) = q := Rat.ext rfl whole.symm

@[simp] theorem product_eq (p q) : product p q = p * q := by
  simp +contextual [product, cast_num]

@[simp] theorem plus_eq (p q) : plus p q = p + q := by
  simp +contextual [plus, cast_num]

/-- `k` times a sum, a multiple or a `to_real`, in terms of its arguments. -/
def parts (k : Rat) : Term → Option Linear
  | ⟨.number .add, sort, args, _⟩ => if staysIn sort args then some (args.map (·, k)) else none
  | ⟨.number .scale, sort, [a, b], _⟩ =>
    if staysIn sort [a, b] then a.number?.map fun q => [(b, product k q)] else none
  | ⟨.number .toReal, .real, [a], _⟩ => if a.sort = .int then some [(a, k)] else none
  | _ => none

theorem parts_sound {k t sum} (h : parts k t = some sum) : sum.value M = ofRat k * t.real M := by
  unfold parts at h
  split at h <;> simp at h
  · next args _ =>
    rw [real_add h.1, ← h.2]
    clear h
    induction args <;> simp_all [eval, Linear.value] <;> grind
  · obtain ⟨h, q, hq, rfl⟩ := h
    rw [real_scale h]
    simp [eval, Linear.value, real, value_of_number hq, ofRat_mul]; grind
  · rw [real_toReal h.1, ← h.2]
    simp [eval, Linear.value]; grind

/-- Multiplies out `now` and `later`, and adds them to `variables + constant`. It goes level by
level and collects each, so that a shared subterm does not double the work. -/
def multiplyOut : (levels : Nat) → (now later variables : Linear) → (constant : Rat) → Linear × Rat
  | levels, (t, k) :: now, later, variables, constant =>
    match t.number?, parts k t with
    | some q, _ => multiplyOut levels now later variables (plus constant (product k q))
    | _, some sum => multiplyOut levels now (sum ++ later) variables constant
    | _, _ => multiplyOut levels now later ((t, k) :: variables) constant
  | levels + 1, [], later@(_ :: _), variables, constant =>
    multiplyOut levels (collect later) [] variables constant
  | _, [], later, variables, constant => (collect (later ++ variables), constant)
termination_by levels now => (levels, now.length)

theorem multiplyOut_sound (levels now later variables constant) :
    (multiplyOut levels now later variables constant).1.value M +
      ofRat (multiplyOut levels now later variables constant).2 =
    now.value M + later.value M + variables.value M + ofRat constant := by
  fun_induction multiplyOut levels now later variables constant
  · next h ih => rw [ih]; simp [eval, Linear.value, real, value_of_number h, ofRat_add, ofRat_mul]; grind
  · next h _ ih => have := parts_sound (M := M) h; rw [ih]; simp [eval, Linear.value] at *; grind
  · next ih => rw [ih]; simp [eval, Linear.value]; grind
  · next ih => rw [ih]; simp [eval, Linear.value]; grind
  · simp [eval, Linear.value]; grind

/-- `sum ≤ bound`, or `sum < bound` if it is strict. -/
structure Inequality where
  sum : Linear
  bound : Rat
  strict : Bool

namespace Inequality

def Holds (M : Interpretation U) (i : Inequality) : Prop :=
  i.sum.value M ≤ ofRat i.bound ∧ (i.strict → i.sum.value M < ofRat i.bound)

/-- `a ≤ b`, or `a < b`. No term is as deep as the bound on the levels. -/
def between (a b : Term) (strict : Bool) : Inequality :=
  let (sum, constant) := multiplyOut 1000000000 [(a, 1), (b, -1)] [] [] 0
  ⟨sum, -constant, strict⟩

theorem between_holds {a b : Term} {strict : Bool}
    (h : a.real M ≤ b.real M ∧ (strict → a.real M < b.real M)) : (between a b strict).Holds M := by
  unfold between
  generalize 1000000000 = levels
  have := multiplyOut_sound (M := M) levels [(a, 1), (b, -1)] [] [] 0
  simp [Holds, Linear.value, eval, ofRat_neg, ofRat_one, ofRat_zero] at *
  grind

def ofLiteral (l : Term) : Option Inequality :=
  match l.atom with
  | ⟨.number .le, .bool, [a, b], _⟩ =>
    some (if l.negated?.isSome then between b a true else between a b false)
  | _ => none

theorem ofLiteral_holds {l i} (h : ofLiteral l = some i) (hl : l.Holds M) : i.Holds M := by
  have := holds_atom (M := M) l
  unfold ofLiteral at h
  split at h <;> cases h
  next e =>
  rw [e, holds_mk_le] at this
  split <;> apply between_holds <;> grind

/-- The inequality times a positive number. Any other number leaves it as it is. -/
def times (k : Rat) (i : Inequality) : Inequality :=
  if 0 < k ∧ k ≠ 1 then ⟨scale k i.sum, product k i.bound, i.strict⟩ else i

theorem times_holds {i : Inequality} (k) (h : i.Holds M) : (i.times k).Holds M := by
  unfold times
  split
  · next hk =>
    have : (0 : U.Real) < ofRat k := ofRat_zero (R := U.Real) ▸ (ofRat_lt 0 k).2 hk.1
    simpa [Holds, Linear.value, ofRat_mul, Field.IsOrdered.mul_le_mul_iff_of_pos_left this,
      Field.IsOrdered.mul_lt_mul_iff_of_pos_left this] using h
  · exact h

/-- Makes the coefficients integers without a common divisor. -/
def primitive (i : Inequality) : Inequality :=
  if i.sum.all (·.2.den = 1) && i.sum.any (·.2.num.natAbs = 1) then i
  else i.times (mkRat (i.sum.foldl (·.lcm ·.2.den) 1 : Nat) (i.sum.foldl (·.gcd ·.2.num.natAbs) 0))

theorem primitive_holds {i : Inequality} (h : i.Holds M) : i.primitive.Holds M := by
  unfold primitive; split
  · exact h
  · exact times_holds _ h

/-- Rounds the bound of a sum that is an integer. -/
def rounded (i : Inequality) : Inequality :=
  if !i.sum.isEmpty && i.sum.all fun (t, k) => t.sort = .int && k.den = 1 then
    ⟨i.sum, (if i.strict then i.bound.ceil - 1 else i.bound.floor : Int), false⟩
  else i

theorem _root_.Verified.Rules.Linear.integral {sum : Linear}
    (h : ∀ p ∈ sum, p.1.sort = .int ∧ p.2.den = 1) : ∃ n : Int, sum.value M = ofRat n := by
  induction sum with
  | nil => exact ⟨0, ofRat_zero.symm⟩
  | cons p sum ih =>
    obtain ⟨n, hn⟩ := ih fun q hq => h q (by simp [hq])
    obtain ⟨m, hm⟩ := has_of_sort (M := M) (h p (by simp)).1
    have whole := cast_num (h p (by simp)).2
    exact ⟨p.2.num * m + n, by
      simp [Linear.value, eval, ← hn, real, hm, whole, ofRat_add, ofRat_mul, Domain.real_int]⟩

theorem rounded_holds {i : Inequality} (h : i.Holds M) : i.rounded.Holds M := by
  unfold rounded
  split
  · next whole =>
    obtain ⟨n, hn⟩ := Linear.integral (M := M) (sum := i.sum) (by simp at whole; grind)
    simp only [Holds, hn, ofRat_le, ofRat_lt, Rat.intCast_le_intCast] at *
    have := @Rat.le_floor_iff n i.bound
    have := @Rat.lt_ceil_iff i.bound n
    grind
  · exact h

def add (i j : Inequality) : Inequality := ⟨i.sum ++ j.sum, plus i.bound j.bound, i.strict || j.strict⟩

theorem add_holds {i j : Inequality} (hi : i.Holds M) (hj : j.Holds M) : (i.add j).Holds M := by
  simp [Holds, add, Linear.value, ofRat_add] at *
  grind

/-- The weighted sum of the literals' inequalities. -/
def total : List (Term × Rat) → Option Inequality
  | [] => some ⟨[], 0, false⟩
  | (l, k) :: rest =>
    match ofLiteral l, total rest with
    | some i, some sum => if 0 < k then some ((i.primitive.rounded.times k).add sum) else none
    | _, _ => none

theorem total_holds {literals i} (h : total literals = some i) (all : ∀ p ∈ literals, p.1.Holds M) :
    i.Holds M := by
  fun_induction total literals generalizing i <;> cases h
  · simp [Holds, Linear.value, eval, ofRat_zero, Std.le_refl]
  · next hs hl _ ih =>
    rw [List.forall_mem_cons] at all
    exact add_holds (times_holds _ (rounded_holds (primitive_holds (ofLiteral_holds hl all.1)))) (ih hs all.2)

end Inequality

/-- `¬l₁ ∨ … ∨ ¬lₙ`, where the weighted sum of the inequalities is false. -/
def farkas (literals : List (Term × Rat)) : Option Clause :=
  (Inequality.total literals).bind fun i =>
    if collect i.sum = [] ∧ (i.bound < 0 ∨ i.bound = 0 ∧ i.strict) then some (literals.map (·.1.neg))
    else none

theorem farkas_sound {literals} (h : farkas literals = some c) : c.Holds M := by
  simp only [farkas, Option.bind_eq_some_iff, Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨i, hi, ⟨cancels, wrong⟩, rfl⟩ := h
  have zero : i.sum.value M = ofRat 0 := by rw [Linear.value, ← eval_collect, cancels, ofRat_zero, eval]
  have := Inequality.total_holds (M := M) hi
  simp only [Inequality.Holds, zero, ofRat_le, ofRat_lt] at this
  simp only [Clause.holds_map, holds_neg]
  grind

end Verified.Rules
