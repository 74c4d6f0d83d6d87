import Verified.Term.Meaning

/-!
# Terms of a bit-vector sort
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {w : Nat}

@[simp] theorem Value.nat_word (x : BitVec w) : Value.nat (U := U.toDomain) (.word w x) = x.toNat := rfl

@[simp] theorem Srt.width_bitvec : (Srt.bitvec w).width = w := rfl

namespace Term

/-- The value of a term as a word of `w` bits. -/
noncomputable def bitVec (M : Interpretation U) (w : Nat) (t : Term) : BitVec w :=
  .ofNat w (t.value M).nat

theorem value_bitVec {t : Term} (h : t.sort = .bitvec w) : t.value M = .word w (t.bitVec M w) := by
  obtain ⟨_, e⟩ := has_of_sort (M := M) h
  simp [bitVec, e]

theorem value_wordOp {op args hash} : value M ⟨.word op, .bitvec w, args, hash⟩ =
    U.fit (.bitvec w) (op.apply U.toDomain w (args.map (·.value M))) :=
  value_mk rfl

/-- An operator on two words of `w` bits that gives such a word. -/
abbrev onWords (op : WordOp) (w : Nat) (a b : Term) : Term := app (.word op) (.bitvec w) [a, b]

def ult (a b : Term) : Term := app (.word .ult) .bool [a, b]

@[simp] theorem holds_ult {a b : Term} : (ult a b).Holds M ↔ (a.value M).nat < (b.value M).nat := by
  simp [ult, Holds, Op.apply, WordOp.apply]

/-- The formula that bit `i` of a word is 1. -/
def bit (a : Term) (i : Nat) : Term := app (.word (.bit i)) .bool [a]

@[simp] theorem holds_bit {a : Term} {i : Nat} : (a.bit i).Holds M ↔ (a.value M).nat.testBit i := by
  simp [bit, Holds, Op.apply, WordOp.apply]

end Term
end Verified
