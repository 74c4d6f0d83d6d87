import Verified.Spec.Tokens

/-!
# The value of a long numeral
-/

namespace Verified.Read

theorem spelled_append (base : Nat) (high low : List Char) :
    spelled base (high ++ low) = spelled base high * base ^ low.length + spelled base low := by
  rw [← low.reverse_reverse]
  induction low.reverse with
  | nil => simp [spelled]
  | cons c low ih =>
    simp only [spelled, List.reverse_cons, ← List.append_assoc, List.foldl_append] at ih ⊢
    rw [ih]
    simp [Nat.pow_succ, Nat.add_mul, Nat.mul_assoc, Nat.add_assoc]

/-- `spelled`, by halves, so that it takes no quadratic time. -/
def digitsValue (base : Nat) (digits : List Char) : Nat :=
  if digits.length ≤ 32 then spelled base digits else
    let half := digits.length / 2
    digitsValue base (digits.take half) * base ^ (digits.length - half) + digitsValue base (digits.drop half)
termination_by digits.length
decreasing_by all_goals simp; omega

theorem digitsValue_eq (base digits) : digitsValue base digits = spelled base digits := by
  fun_induction digitsValue base digits with
  | case1 => rfl
  | case2 digits _ half high low => rw [high, low, ← List.length_drop, ← spelled_append, List.take_append_drop]

end Verified.Read
