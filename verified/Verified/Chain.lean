import Verified.Term.Meaning

/-!
# Chains

Reverse unit propagation over the clauses of the earlier steps, guided by hints.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- A formula with its negation held apart, so that to negate it builds no term. -/
structure Literal where
  atom : Term
  negated : Bool
  deriving DecidableEq

instance : Hashable Literal := ⟨fun l => if l.negated then ~~~l.atom.hash else l.atom.hash⟩

namespace Literal

def Holds (M : Interpretation U) (l : Literal) : Prop := l.atom.Holds M ↔ l.negated = false

def neg (l : Literal) : Literal := ⟨l.atom, !l.negated⟩

@[simp] theorem holds_neg (l : Literal) : l.neg.Holds M ↔ ¬l.Holds M := by
  simp [Holds, neg]; grind

def of (pool : Pool) (t : Term) : Literal := ⟨pool.share t.atom, t.negated?.isSome⟩

@[simp] theorem holds_of (pool t) : (of pool t).Holds M ↔ t.Holds M := by
  have := Term.holds_atom (M := M) t
  simp only [Holds, of, Pool.share_eq]; grind

/-- The literals of a clause, without `false`. -/
def ofClause (pool : Pool) (clause : Clause) : List Literal := (clause.filter (· ≠ .bot)).map (of pool)

theorem holds_ofClause (pool clause) : (∃ l ∈ ofClause pool clause, l.Holds M) ↔ Clause.Holds M clause := by
  have := Term.holds_bot (M := M)
  have := holds_of (M := M) pool
  simp only [ofClause, Clause.Holds, List.mem_map, List.mem_filter]; grind

end Literal

/-- The clauses of the steps so far. -/
structure Derived where
  clauses : Array (List Literal) := #[]
  /-- The literals that a clause of one literal makes false. -/
  refuted : Std.HashSet Literal := {}

namespace Derived

structure Sound (M : Interpretation U) (derived : Derived) : Prop where
  clauses : ∀ clause ∈ derived.clauses, ∃ l ∈ clause, l.Holds M
  refuted : ∀ l ∈ derived.refuted, ¬l.Holds M

def add (derived : Derived) (clause : List Literal) : Derived where
  clauses := derived.clauses.push clause
  refuted := match clause with
    | l :: rest => if rest.all (· = l) then derived.refuted.insert l.neg else derived.refuted
    | [] => derived.refuted

theorem add_sound {derived : Derived} {clause} (sound : derived.Sound M) (holds : ∃ l ∈ clause, l.Holds M) :
    (derived.add clause).Sound M := by
  obtain ⟨clauses, refuted⟩ := sound
  have := Literal.holds_neg (M := M)
  constructor <;> simp only [add] <;> grind

/-- Follows the hints until one has no literal left that is not false. -/
def propagate (derived : Derived) (refuted : Std.HashSet Literal) : List Nat → Bool
  | [] => false
  | hint :: hints =>
    match if hint ≤ derived.clauses.size then derived.clauses[derived.clauses.size - hint]? else none with
    | none => false
    | some clause =>
      match clause.filter fun l => !(refuted.contains l || derived.refuted.contains l) with
      | [] => true
      | l :: rest => rest.all (· = l) && derived.propagate (refuted.insert l.neg) hints

theorem propagate_sound {derived : Derived} {refuted hints} (sound : derived.Sound M)
    (h : derived.propagate refuted hints) : ∃ l ∈ refuted, l.Holds M := by
  induction hints generalizing refuted with
  | nil => contradiction
  | cons hint hints ih =>
    unfold propagate at h
    split at h <;> try contradiction
    next clause found =>
    obtain ⟨l, mem, holds⟩ := sound.clauses clause (Array.mem_of_getElem? (Option.ite_none_right_eq_some.1 found).2)
    by_cases known : l ∈ refuted
    · exact ⟨l, known, holds⟩
    have left : l ∈ clause.filter fun l => !(refuted.contains l || derived.refuted.contains l) := by
      simpa [mem, known] using fun h => sound.refuted l h holds
    split at h <;> rename_i remaining <;> rw [remaining] at left
    · contradiction
    · simp at h
      obtain ⟨k, mem, _⟩ := ih h.2
      have := Literal.holds_neg (M := M) l
      simp at mem left; grind

def implies (derived : Derived) (clause : List Literal) (hints : List Nat) : Bool :=
  derived.propagate (.ofList clause) hints

theorem implies_sound {derived : Derived} {clause hints} (sound : derived.Sound M)
    (h : derived.implies clause hints) : ∃ l ∈ clause, l.Holds M := by
  simpa using propagate_sound sound h

end Derived

end Verified
