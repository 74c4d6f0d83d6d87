import Verified.Term.Meaning

/-!
# Gates, and lists of bits

The gates of `docs/circuits.md`, each with the Boolean function that it computes.
-/

namespace Verified

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- A formula. -/
structure Bit where
  term : Term
  sorted : term.sort = .bool

namespace Bit

noncomputable def value (M : Interpretation U) (x : Bit) : Bool := decide (x.term.Holds M)

def ofBool (b : Bool) : Bit := ⟨.ofBool b, by simp⟩

def not (x : Bit) : Bit := ⟨x.term.neg, by simp⟩

variable (pool : Pool) {x y z : Bit}

def all (xs : List Bit) : Bit := ⟨pool.share (.and (xs.map term)), by simp⟩

def any (xs : List Bit) : Bit := (all pool (xs.map not)).not

def iff (x y : Bit) : Bit := ⟨pool.share (.eq x.term y.term), by simp⟩

def ite (c x y : Bit) : Bit :=
  ⟨pool.share (.ite c.term x.term y.term), by simp [Term.sort_ite, x.sorted, y.sorted]⟩

@[simp] theorem value_ofBool (b : Bool) : (ofBool b).value M = b := by simp [value, ofBool]

@[simp] theorem value_not : x.not.value M = !x.value M := by simp [value, not]

@[simp] theorem value_all (xs : List Bit) : (all pool xs).value M = xs.all (value M) := by
  rw [Bool.eq_iff_iff]; simp [value, all]

@[simp] theorem value_any (xs : List Bit) : (any pool xs).value M = xs.any (value M) := by
  rw [Bool.eq_iff_iff]; simp [any]

@[simp] theorem value_iff : (iff pool x y).value M = (x.value M == y.value M) := by
  rw [Bool.eq_iff_iff]; simp [value, iff, Term.value_eq_iff x.sorted y.sorted]

@[simp] theorem value_ite : (ite pool x y z).value M = if x.value M then y.value M else z.value M := by
  by_cases h : x.term.Holds M <;> simp [value, ite, Term.holds_ite, y.sorted, z.sorted, h]

/-- Whether the two are the same formula. -/
def is (x y : Bit) : Bool := x.term = y.term

theorem value_of_is (h : x.is y) : x.value M = y.value M := by
  simp_all [is, value]

/-- `x`, given that `c` has the value `b`. -/
def given (c : Bit) (b : Bool) (x : Bit) : Bit :=
  if x.is c then ofBool b else if x.is c.not then ofBool !b else x

def choose (c x y : Bit) : Bit := ite pool c (given c true x) (given c false y)

@[simp] theorem value_choose : (choose pool x y z).value M = if x.value M then y.value M else z.value M := by
  have (w : Bit) : (given x (x.value M) w).value M = w.value M := by
    unfold given; repeat' split
    iterate 2 simp [value_of_is ‹w.is _›]
    rfl
  cases h : x.value M <;> simp_all [choose]

/-- The majority of three, if one is constant or the last two are alike. -/
def folded (x y z : Bit) : Option Bit :=
  if x.is (ofBool true) then some (any pool [y, z])
  else if x.is (ofBool false) then some (all pool [y, z])
  else if y.is z then some y
  else if y.is z.not then some x
  else none

def majority (x y z : Bit) : Bit :=
  match folded pool x y z with
  | some m => m
  | none => match folded pool y z x with
    | some m => m
    | none => match folded pool z x y with
      | some m => m
      | none => ite pool (iff pool x y) x z

@[simp] theorem value_majority :
    (majority pool x y z).value M = if x.value M = y.value M then x.value M else z.value M := by
  have {x y z m : Bit} (h : folded pool x y z = some m) :
      m.value M = if x.value M = y.value M then x.value M else z.value M := by
    unfold folded at h; repeat' split at h
    all_goals cases h
    all_goals have := value_of_is (M := M) ‹is _ _›
    all_goals grind [value_ofBool, value_not, value_any, value_all]
  generalize h : majority pool x y z = m
  unfold majority at h; repeat' split at h
  all_goals subst h
  iterate 3 (rw [this ‹_ = some _›] <;> cases x.value M <;> cases y.value M <;> cases z.value M <;> rfl)
  simp

end Bit

/-- The bits of a word, least significant first. -/
abbrev Bits := List Bit

namespace Bits

/-- The number that the bits spell. -/
noncomputable def value (M : Interpretation U) : Bits → Nat
  | [] => 0
  | x :: xs => (x.value M).toNat + 2 * value M xs

/-- Bit `i`, where `fill` stands for those beyond the last. -/
noncomputable def get (M : Interpretation U) (fill : Bool) (a : Bits) (i : Nat) : Bool :=
  (a[i]?.map (·.value M)).getD fill

@[simp] theorem value_nil : value M [] = 0 := rfl

@[simp] theorem value_cons (x : Bit) (a : Bits) : value M (x :: a) = (x.value M).toNat + 2 * value M a := rfl

theorem value_lt (a : Bits) : value M a < 2 ^ a.length := by
  induction a with
  | nil => simp
  | cons x a ih => have := Bool.toNat_lt (x.value M); simp [Nat.pow_succ]; omega

theorem testBit_value (a : Bits) (i : Nat) : (value M a).testBit i = get M false a i := by
  induction a generalizing i with
  | nil => simp [get]
  | cons x a ih =>
    have half : ((x.value M).toNat + 2 * value M a) / 2 = value M a := by
      have := Bool.toNat_lt (x.value M); omega
    cases i with
    | zero => cases h : x.value M <;> simp [get, h]
    | succ i => simp [Nat.testBit_succ, half, ih, get]

theorem value_append (a b : Bits) : value M (a ++ b) = value M a + 2 ^ a.length * value M b := by
  induction a <;> simp [*] <;> grind

theorem value_take (a : Bits) (n : Nat) : value M (a.take n) = value M a % 2 ^ n :=
  Nat.eq_of_testBit_eq fun i => by simp [testBit_value, get, List.getElem?_take]; grind

theorem value_drop (a : Bits) (n : Nat) : value M (a.drop n) = value M a / 2 ^ n :=
  Nat.eq_of_testBit_eq fun i => by simp [testBit_value, get, Nat.testBit_div_two_pow, Nat.add_comm]

theorem value_not (a : Bits) : value M (a.map .not) + value M a + 1 = 2 ^ a.length := by
  induction a with
  | nil => rfl
  | cons x a ih => cases h : x.value M <;> simp [h, Nat.pow_succ] <;> omega

theorem value_zeros (n : Nat) : value M (.replicate n (.ofBool false)) = 0 := by
  induction n <;> simp [List.replicate_succ, *]

/-- `a` if `c` holds, and otherwise `b`. -/
def choose (pool : Pool) (c : Bit) (a b : Bits) : Bits := a.zipWith (Bit.choose pool c) b

@[simp] theorem length_choose {pool c} {a b : Bits} : (choose pool c a b).length = min a.length b.length :=
  List.length_zipWith

theorem get_choose {pool c fill} {a b : Bits} (same : a.length = b.length) (i : Nat) :
    get M fill (choose pool c a b) i = if c.value M then get M fill a i else get M fill b i := by
  by_cases h : i < b.length <;> simp [get, choose, h, same]

theorem value_choose {pool c} {a b : Bits} (same : a.length = b.length) :
    value M (choose pool c a b) = if c.value M then value M a else value M b :=
  Nat.eq_of_testBit_eq fun i => by rw [testBit_value, get_choose same]; split <;> rw [testBit_value]

end Bits
end Verified
