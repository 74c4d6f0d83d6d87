import Verified.Rules.Gates

/-!
# The adder, the multiplier, the divider and the shifter

Each circuit of `docs/circuits.md`, with what it computes on natural numbers.
-/

namespace Verified.Bits

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} (pool : Pool)

/-! ## Sums and differences -/

/-- A ripple-carry adder: the sum, and the carry out. -/
def add : Bits → Bits → Bit → Bits × Bit
  | x :: a, y :: b, carry =>
    let (sum, out) := add a b (.majority pool x y carry)
    (.iff pool (.iff pool x y) carry :: sum, out)
  | _, _, carry => ([], carry)

@[simp] theorem length_add (a b : Bits) (carry) : (add pool a b carry).1.length = min a.length b.length := by
  induction a generalizing b carry <;> cases b <;> simp [add, *]

theorem value_add {a b : Bits} (same : b.length = a.length) (carry : Bit) :
    value M (add pool a b carry).1 + (if (add pool a b carry).2.value M then 2 ^ a.length else 0) =
      value M a + value M b + (carry.value M).toNat := by
  induction a generalizing b carry with
  | nil => cases h : carry.value M <;> simp_all [add]
  | cons x a ih =>
    obtain _ | ⟨y, b⟩ := b
    · contradiction
    have := ih (Nat.succ.inj same) (.majority pool x y carry)
    have full : (Bit.value M (.iff pool (.iff pool x y) carry)).toNat +
        2 * (Bit.value M (.majority pool x y carry)).toNat =
        (x.value M).toNat + (y.value M).toNat + (carry.value M).toNat := by
      rw [Bit.value_iff, Bit.value_iff, Bit.value_majority]
      cases x.value M <;> cases y.value M <;> cases carry.value M <;> rfl
    by_cases out : (add pool a b (.majority pool x y carry)).2.value M <;>
      simp only [add, value_cons, List.length_cons, Nat.pow_succ, out, if_true, if_false,
        Bool.false_eq_true] at this ⊢ <;> omega

def sum (a b : Bits) : Bits := (add pool a b (.ofBool false)).1

theorem value_sum {a b : Bits} (same : b.length = a.length) :
    value M (sum pool a b) = (value M a + value M b) % 2 ^ a.length := by
  have adds := value_add (M := M) pool same (.ofBool false)
  have small := value_lt (M := M) (sum pool a b)
  simp [sum, same] at adds small ⊢
  rw [← adds]; split <;> simp [Nat.mod_eq_of_lt small]

/-- The difference, and whether `a ≥ b`. -/
def subtract (a b : Bits) : Bits × Bit := add pool a (b.map .not) (.ofBool true)

theorem value_subtract {a b : Bits} (same : b.length = a.length) :
    ((subtract pool a b).2.value M ↔ value M b ≤ value M a) ∧
    value M (subtract pool a b).1 + value M b =
      value M a + if value M b ≤ value M a then 0 else 2 ^ a.length := by
  have adds := value_add (M := M) pool (a := a) (b := b.map .not) (by simpa) (.ofBool true)
  have small := value_lt (M := M) (subtract pool a b).1
  have complement := value_not (M := M) b
  simp [subtract, same] at *
  generalize 2 ^ a.length = m at *
  grind

/-! ## Products -/

/-- Adds `a` times the last list to `product`, row by row. Each row settles the lowest bit. -/
def multiply (a product : Bits) : Bits → Bits
  | [] => []
  | y :: b =>
    let row (_ : Unit) := (a.take product.length).map fun x => Bit.all pool [x, y]
    match if y.is (.ofBool false) then product else sum pool product (row ()) with
    | [] => []
    | low :: high => low :: multiply a high b

theorem value_multiply {a product b : Bits} (same : product.length = b.length) (long : b.length ≤ a.length) :
    value M (multiply pool a product b) = (value M product + value M a * value M b) % 2 ^ b.length := by
  induction b generalizing product with
  | nil => simp [multiply, Nat.mod_one]
  | cons y b ih =>
    have row (l : Bits) : value M (l.map fun x => Bit.all pool [x, y]) = if y.value M then value M l else 0 := by
      induction l <;> cases h : y.value M <;> simp_all
    simp only [multiply]
    generalize h : (if y.is (.ofBool false) then product else _) = next
    have step : next.length = product.length ∧
        value M next = (value M product + value M a * (y.value M).toNat) % 2 ^ product.length := by
      subst h; split
      · simp [Bit.value_of_is ‹_›, Nat.mod_eq_of_lt (value_lt product)]
      · refine ⟨by simp [sum]; omega, ?_⟩
        rw [value_sum pool (by simp; omega), row, value_take]
        cases y.value M <;> simp
    simp only [List.length_cons] at same long
    obtain _ | ⟨low, high⟩ := next
    · simp at step; omega
    have spread : value M product + value M a * value M (y :: b) =
        value M product + value M a * (y.value M).toNat + 2 * (value M a * value M b) := by
      simp; grind
    have bit := Bool.toNat_lt (low.value M)
    rw [value_cons, ih (by simp at step; omega) (by omega), spread, List.length_cons, ← same]
    conv => rhs; rw [← Nat.mod_add_mod, ← step.2, value_cons, same, Nat.pow_succ', Nat.mod_mul]
    congr 1
    · omega
    · congr 2; omega

/-! ## Quotients and remainders -/

def isZero : Bits → Bit
  | [] => .ofBool true
  | y :: b => .all pool [y.not, isZero b]

theorem value_isZero (b : Bits) : (isZero pool b).value M ↔ value M b = 0 := by
  induction b with
  | nil => simp [isZero]
  | cons y b ih => cases h : y.value M <;> simp [isZero, h, ih] <;> omega

/-- The length without the leading bits that are `false`. -/
def significant : Bits → Nat
  | [] => 0
  | y :: b => let n := significant b; if n = 0 ∧ y.is (.ofBool false) then 0 else n + 1

theorem lt_significant (b : Bits) : value M b < 2 ^ significant b := by
  induction b with
  | nil => simp [significant]
  | cons y b ih =>
    simp only [significant]
    split
    · next h => simp [h.1] at ih; simp [ih, Bit.value_of_is h.2]
    · have := Bool.toNat_lt (y.value M); simp [Nat.pow_succ]; omega

/-- One round of long division: whether `b` fits in `rest`, and what is left then. -/
def reduce (b rest : Bits) : Bit × Bits :=
  let (difference, carry) := subtract pool rest (b.take rest.length)
  let fits := Bit.all pool [carry, isZero pool (b.drop rest.length)]
  (fits, choose pool fits difference rest)

theorem value_reduce {b rest : Bits} (long : rest.length ≤ b.length) :
    ((reduce pool b rest).1.value M ↔ value M b ≤ value M rest) ∧
    (reduce pool b rest).2.length = rest.length ∧
    value M (reduce pool b rest).2 + (if value M b ≤ value M rest then value M b else 0) = value M rest := by
  have same : (b.take rest.length).length = rest.length := by simp; omega
  have length : (subtract pool rest (b.take rest.length)).1.length = rest.length := by simp [subtract]; omega
  have difference := value_subtract (M := M) pool same
  have small := value_lt (M := M) rest
  have low := @Nat.mod_eq_of_lt (value M b) (2 ^ rest.length)
  rw [value_take] at difference
  simp [reduce, value_choose length, length, value_isZero, value_drop]
  generalize 2 ^ rest.length = m at *
  generalize value M b % m = r at *
  grind

/-- The quotient and the rest, which is cut to `length` bits after each round. -/
def longDivision (b : Bits) (length : Nat) : Bits → Bits × Bits
  | [] => ([], [])
  | x :: a =>
    let (quotient, rest) := longDivision b length a
    let (fits, rest) := reduce pool b (x :: rest)
    (fits :: quotient, rest.take length)

theorem value_longDivision {a b : Bits} {length} (long : a.length ≤ b.length) (small : value M b < 2 ^ length) :
    let result := longDivision pool b length a
    result.2.length ≤ a.length ∧ (value M b = 0 → value M result.1 + 1 = 2 ^ a.length) ∧
    (value M b ≠ 0 → value M result.2 < value M b ∧ value M result.2 + value M b * value M result.1 = value M a) := by
  induction a with
  | nil => simp [longDivision]; omega
  | cons x a ih =>
    simp only [List.length_cons] at long
    obtain ⟨short, zero, positive⟩ := ih (by omega)
    simp only [longDivision]
    generalize longDivision pool b length a = before at *
    obtain ⟨fits, same, left⟩ := value_reduce (M := M) pool (b := b) (rest := x :: before.2) (by simp; omega)
    generalize reduce pool b (x :: before.2) = round at *
    have bit := Bool.toNat_lt (x.value M)
    rw [value_cons] at fits left
    simp only [value_cons, List.length_cons] at same ⊢
    refine ⟨by simp; omega, fun h => ?_, fun h => ?_⟩
    · simp [fits.2 (by omega), Nat.pow_succ]; omega
    · obtain ⟨below, equation⟩ := positive h
      rw [value_take, Nat.mod_eq_of_lt (by split at left <;> omega), Nat.mul_add, Nat.mul_left_comm]
      cases h : round.1.value M <;> simp [h] at fits ⊢ <;> split at left <;> omega

def quotient (a b : Bits) : Bits := (longDivision pool b (significant b) a).1

def remainder (a b : Bits) : Bits :=
  let rest := (longDivision pool b (significant b) a).2
  choose pool (isZero pool b) a (rest ++ .replicate (a.length - rest.length) (.ofBool false))

theorem value_division {a b : Bits} (same : b.length = a.length) :
    value M (quotient pool a b) = (if value M b = 0 then 2 ^ a.length - 1 else value M a / value M b) ∧
    value M (remainder pool a b) = value M a % value M b := by
  obtain ⟨short, zero, positive⟩ := value_longDivision (M := M) pool (a := a) (by omega) (lt_significant b)
  rw [quotient, remainder, value_choose (by simp; omega)]
  by_cases h : value M b = 0 <;> simp [h, value_isZero, value_append, value_zeros]
  · omega
  · have := (Nat.div_mod_unique (Nat.pos_of_ne_zero h)).2 (positive h).symm
    simp [this]

/-! ## Shifts -/

/-- A barrel shifter to the right, by `step` times the last list. -/
def shift (fill : Bit) (a : Bits) (step : Nat) : Bits → Bits
  | [] => a
  | y :: b =>
    if step < a.length then shift fill (choose pool y (a.drop step ++ .replicate step fill) a) (2 * step) b
    else choose pool (.any pool (y :: b)) (.replicate a.length fill) a

@[simp] theorem length_shift (fill a step b) : (shift pool fill a step b).length = a.length := by
  fun_induction shift pool fill a step b <;> simp [*] <;> omega

theorem get_shift (fill : Bit) (a : Bits) (step : Nat) (b : Bits) (i : Nat) :
    get M (fill.value M) (shift pool fill a step b) i = get M (fill.value M) a (i + step * value M b) := by
  fun_induction shift pool fill a step b with
  | case1 => simp
  | case2 a step y b near ih =>
    have moved (j) : get M (fill.value M) (a.drop step ++ .replicate step fill) j =
        get M (fill.value M) a (j + step) := by
      simp only [get, List.getElem?_append, List.getElem?_drop, List.getElem?_replicate]; grind
    rw [ih, get_choose (by simp; omega), moved, value_cons]
    cases y.value M <;> simp <;> congr 1 <;> grind
  | case3 a step y b far =>
    have nonzero (l : Bits) : l.any (·.value M) ↔ value M l ≠ 0 := by
      induction l with
      | nil => simp
      | cons x l ih => rw [List.any_cons, Bool.or_eq_true, ih]; cases h : x.value M <;> simp [h] <;> omega
    rw [get_choose (by simp), Bit.value_any]
    simp only [nonzero]
    split
    · next h =>
      have := Nat.le_mul_of_pos_right step (Nat.pos_of_ne_zero h)
      simp only [get, List.getElem?_replicate]
      rw [List.getElem?_eq_none (l := a) (by omega)]; split <;> rfl
    · next h => rw [Decidable.not_not.1 h]; rfl

end Verified.Bits
