import Verified.Term.Meaning

/-!
# Applications of constructors
-/

namespace Verified.Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- The constructor that a term applies, if its arguments have the sorts of the fields. -/
def constructor? (datatypes : Datatypes) : Term → Option Nat
  | ⟨.construct c, .datatype n, args, _⟩ =>
    if datatypes.fields? n c = some (args.map (·.sort)) then some c else none
  | _ => none

theorem _root_.Verified.Datatypes.lt_of_fields {n c sorts} (h : datatypes.fields? n c = some sorts) :
    n < datatypes.size := by
  unfold Datatypes.fields? at h; grind

theorem of_constructor {t : Term} {c : Nat} (h : t.constructor? datatypes = some c) :
    U.parts (t.value M) = (c, t.args.map (·.value M)) ∧
      ∃ n, t.sort = .datatype n ∧ n < datatypes.size := by
  unfold constructor? at h
  split at h <;> simp at h
  next args _ =>
  obtain ⟨h, rfl⟩ := h
  have := Classical.epsilon_spec (U.parts_exists h (each_has (M := M) args))
  simp [Op.apply, this, Datatypes.lt_of_fields h]

end Verified.Term
