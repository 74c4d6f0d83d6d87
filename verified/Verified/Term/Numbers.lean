import Verified.Term.Meaning

/-!
# Terms of sort `Int` and `Real`
-/

namespace Verified

open Classical

namespace Reals

variable {R : Type} [Reals R] {p q : Rat}

theorem ofRat_zero : (ofRat 0 : R) = 0 := by
  have := ofRat_add (R := R) 0 0
  rw [Rat.add_zero] at this
  grind

theorem ofRat_neg (q : Rat) : (ofRat (-q) : R) = -ofRat q := by
  have := ofRat_add (R := R) q (-q)
  rw [Rat.add_neg_cancel, ofRat_zero] at this
  grind

theorem ofRat_lt (p q : Rat) : (ofRat p : R) < ofRat q ↔ p < q := by
  have := ofRat_le (R := R) q p
  grind

theorem floor_ofRat (q : Rat) : floor (ofRat q : R) = q.floor := by
  have same (n : Int) : n ≤ floor (ofRat q : R) ↔ n ≤ q.floor := by
    rw [le_floor, ofRat_le, Rat.le_floor_iff]
  have := same q.floor
  have := same (floor (ofRat q : R))
  omega

end Reals

namespace Domain

variable {D : Domain} {m n : Int}

@[simp] theorem real_number (r : D.Real) : Value.real (U := D) (.number r) = r := rfl

theorem real_int (n : Int) : (D.int n).real = Reals.ofRat n := rfl

@[simp] theorem whole_int (n : Int) : (D.int n).whole = n := by
  simp [Value.whole, real_int, Reals.floor_ofRat]

@[simp] theorem int_inj : D.int m = D.int n ↔ m = n := by simp [int]

@[simp] theorem int_ne_bool (b : Bool) : D.int n ≠ .bool b := by simp [int]

@[simp] theorem int_le : (D.int m).real ≤ (D.int n).real ↔ m ≤ n := by
  simp [real_int, Reals.ofRat_le, Rat.intCast_le_intCast]

theorem int_zero : D.int 0 = .number 0 := by simp [int, Reals.ofRat_zero]

theorem sum_ints (ns : List Int) : ((ns.map D.int).map Value.real).sum = (D.int ns.sum).real := by
  induction ns with
  | nil => simp [int_zero]
  | cons n ns ih => simp_all [real_int, Reals.ofRat_add]

theorem add_ints (ns : List Int) : NumberOp.add.apply D (ns.map D.int) = D.int ns.sum := by
  rw [NumberOp.apply, sum_ints]; rfl

@[simp] theorem add_int : NumberOp.add.apply D [D.int m, D.int n] = D.int (m + n) := by
  simpa using add_ints (D := D) [m, n]

@[simp] theorem mul_int : NumberOp.mul.apply D [D.int m, D.int n] = D.int (m * n) := by
  simp [NumberOp.apply, int, Reals.ofRat_mul]

@[simp] theorem scale_eq_mul (a b : D.Val) :
    NumberOp.scale.apply D [a, b] = NumberOp.mul.apply D [a, b] := rfl

end Domain

namespace Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {a b t : Term}

/-- The value of a term as a number. -/
noncomputable abbrev real (M : Interpretation U) (t : Term) : U.Real := (t.value M).real

theorem value_numeric (h : t.sort.numeric) : t.value M = .number (t.real M) := by
  simp [Srt.numeric] at h
  rcases h with h | h <;> obtain ⟨_, e⟩ := has_of_sort (M := M) h <;> simp [real, e, Domain.int]

theorem value_eq_real (ha : a.sort.numeric) (hb : b.sort.numeric) :
    a.value M = b.value M ↔ a.real M = b.real M := by
  have := value_numeric (M := M) ha
  have := value_numeric (M := M) hb
  grind

theorem value_whole (h : t.sort = .int) : t.value M = U.int (t.value M).whole := by
  obtain ⟨_, e⟩ := has_of_sort (M := M) h
  simp [e]

def integer (n : Int) : Term := number .int n

@[simp] theorem sort_integer (n) : (integer n).sort = .int := (rfl)

@[simp] theorem value_integer (n) : (integer n).value M = U.int n := value_number_int n

theorem real_zero {sort : Srt} (h : sort.numeric) : (number sort 0).real M = 0 := by
  simp [Srt.numeric] at h
  rcases h with rfl | rfl
  · simpa [Domain.int_zero] using congrArg Value.real (value_number_int (M := M) 0)
  · simp [real, Reals.ofRat_zero]

/-- An operator of the numbers, applied. -/
abbrev compute (op : NumberOp) (sort : Srt) (args : List Term) : Term := app (.number op) sort args

def le (a b : Term) : Term := compute .le .bool [a, b]

@[simp] theorem holds_mk_le {h} : Holds M ⟨.number .le, .bool, [a, b], h⟩ ↔ a.real M ≤ b.real M := by
  simp [Holds, Op.apply, NumberOp.apply]

@[simp] theorem holds_le : (le a b).Holds M ↔ a.real M ≤ b.real M := holds_mk_le

/-- Whether sums and products of these arguments stay in the sort. -/
def staysIn (sort : Srt) (args : List Term) : Bool :=
  sort = .real || sort = .int && args.all (·.sort = .int)

theorem real_add {sort args hash} (h : staysIn sort args) :
    real M ⟨.number .add, sort, args, hash⟩ = (args.map (·.real M)).sum := by
  simp [staysIn] at h
  have : U.Has sort (NumberOp.add.apply U.toDomain (args.map (·.value M))) := by
    rcases h with rfl | ⟨rfl, h⟩
    · simp [NumberOp.apply]
    · have : args.map (·.value M) = (args.map (·.value M |>.whole)).map U.int := by
        simpa using fun a ha => value_whole (h a ha)
      rw [this, Domain.add_ints]; simp
  rw [real, value_mk rfl, Op.apply, U.fit_eq this]
  simp [NumberOp.apply, Function.comp_def]

theorem real_mul {sort hash} (h : staysIn sort [a, b]) :
    real M ⟨.number .mul, sort, [a, b], hash⟩ = a.real M * b.real M := by
  simp [staysIn] at h
  rcases h with rfl | ⟨rfl, ha, hb⟩
  · simp [real, Op.apply, NumberOp.apply]
  · obtain ⟨_, ha⟩ := has_of_sort (M := M) ha
    obtain ⟨_, hb⟩ := has_of_sort (M := M) hb
    simp [real, Op.apply, ha, hb, Domain.real_int, Reals.ofRat_mul]

theorem real_scale {sort hash} (h : staysIn sort [a, b]) :
    real M ⟨.number .scale, sort, [a, b], hash⟩ = a.real M * b.real M := by
  simp [← real_mul (hash := hash) h, real, Op.apply]

theorem real_toReal {hash} (h : a.sort = .int) :
    real M ⟨.number .toReal, .real, [a], hash⟩ = a.real M := by
  obtain ⟨_, h⟩ := has_of_sort (M := M) h
  simp [real, Op.apply, NumberOp.apply, h, Domain.int]

end Term
end Verified
