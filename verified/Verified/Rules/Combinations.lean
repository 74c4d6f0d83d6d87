import Verified.Term.Numbers

/-!
# Linear combinations

A list of keys with coefficients. The keys are terms for `farkas`, and monomials for `polynomial`.
-/

namespace Verified

open Lean.Grind

/-- A ring homomorphism, from coefficients to values. -/
structure RingHom (C R : Type) [CommRing C] [CommRing R] where
  map : C → R
  one : map 1 = 1
  add (a b) : map (a + b) = map a + map b
  mul (a b) : map (a * b) = map a * map b

variable {K C R : Type} [CommRing C] [CommRing R] (φ : RingHom C R) (f : K → R)

theorem RingHom.zero : φ.map 0 = 0 := by
  have := φ.add 0 0
  rw [Semiring.add_zero] at this
  grind

theorem RingHom.neg_one : φ.map (-1) = -1 := by
  have := φ.add (-1) 1
  rw [Ring.neg_add_cancel, φ.zero, φ.one] at this
  grind

def Reals.hom (R : Type) [Reals R] : RingHom Rat R := ⟨ofRat, ofRat_one, ofRat_add, ofRat_mul⟩

@[simp] theorem Reals.hom_map {R : Type} [Reals R] : (hom R).map = ofRat := rfl

abbrev Combination (K C : Type) := List (K × C)

namespace Combination

/-- The value, where `f` gives that of each key. -/
def eval : Combination K C → R
  | [] => 0
  | (key, c) :: rest => φ.map c * f key + eval rest

@[simp] theorem eval_append (a b : Combination K C) : eval φ f (a ++ b) = eval φ f a + eval φ f b := by
  induction a <;> simp [eval] <;> grind

theorem eval_perm {a b : Combination K C} (h : a.Perm b) : eval φ f a = eval φ f b := by
  induction h <;> grind [eval]

def scale (k : C) (a : Combination K C) : Combination K C := a.map fun p => (p.1, k * p.2)

@[simp] theorem eval_scale (k : C) (a : Combination K C) :
    eval φ f (scale k a) = φ.map k * eval φ f a := by
  induction a <;> simp_all [eval, scale, φ.mul] <;> grind

variable [DecidableEq K] [DecidableEq C] [Ord K]

/-- Adds a key to a combination, into its first item if that has the same key. -/
@[inline] def push (a : Combination K C) (p : K × C) : Combination K C :=
  match a with
  | q :: rest => if p.1 = q.1 then (q.1, p.2 + q.2) :: rest else p :: a
  | [] => [p]

/-- Adds up the coefficients of each key, and drops the zeros. -/
@[specialize] def collect (a : Combination K C) : Combination K C :=
  ((a.mergeSort fun p q => (compare p.1 q.1).isLE).foldl push []).filter (·.2 ≠ 0)

@[simp] theorem eval_collect (a : Combination K C) : eval φ f (collect a) = eval φ f a := by
  have pushed (a b : Combination K C) : eval φ f (a.foldl push b) = eval φ f a + eval φ f b := by
    induction a generalizing b with
    | nil => grind [eval]
    | cons p a ih =>
      have : eval φ f (push b p) = φ.map p.2 * f p.1 + eval φ f b := by
        unfold push; split <;> (try split) <;> simp [eval, φ.add] <;> grind
      simp [ih, this, eval]; grind
  have filtered (a : Combination K C) : eval φ f (a.filter (·.2 ≠ 0)) = eval φ f a := by
    induction a with
    | nil => rfl
    | cons p a ih => by_cases h : p.2 = 0 <;> simp_all [eval, φ.zero] <;> grind
  rw [collect, filtered, pushed, eval_perm φ f (List.mergeSort_perm ..)]
  grind [eval]

end Combination
end Verified
