import Std.Data.TreeMap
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

/-- The clauses of the segments. They are kept in trees, so that each query can go on from them, and a
segment can be dropped, without a copy. -/
structure Shared where
  count : Nat := 0
  clauses : Std.TreeMap Nat (List Literal) := {}
  /-- The literals that a clause of one literal makes false, by their hashes. -/
  refuted : Std.TreeMap Nat Literal := {}

structure Shared.Sound (M : Interpretation U) (shared : Shared) : Prop where
  clauses (i : Nat) (clause) : shared.clauses[i]? = some clause → ∃ l ∈ clause, l.Holds M
  refuted (i : Nat) (l) : shared.refuted[i]? = some l → ¬l.Holds M

theorem Shared.sound_empty : Shared.Sound M {} := ⟨by simp, by simp⟩

/-- A hash, cut to fit a machine word as a `Nat`. -/
def Literal.key (l : Literal) : Nat := (hash l >>> 2).toNat

/-- The clauses of the steps so far. -/
structure Derived where
  shared : Shared
  clauses : Array (List Literal) := #[]
  /-- The literals that a clause of one literal makes false. -/
  refuted : Std.HashSet Literal := {}

namespace Derived

structure Sound (M : Interpretation U) (derived : Derived) : Prop where
  shared : derived.shared.Sound M
  clauses : ∀ clause ∈ derived.clauses, ∃ l ∈ clause, l.Holds M
  refuted : ∀ l ∈ derived.refuted, ¬l.Holds M

variable {derived : Derived}

def count (derived : Derived) : Nat := derived.shared.count + derived.clauses.size

def add (derived : Derived) (clause : List Literal) : Derived where
  shared := derived.shared
  clauses := derived.clauses.push clause
  refuted := match clause with
    | l :: rest => if rest.all (· = l) then derived.refuted.insert l.neg else derived.refuted
    | [] => derived.refuted

theorem add_sound {clause} (sound : derived.Sound M) (holds : ∃ l ∈ clause, l.Holds M) :
    (derived.add clause).Sound M := by
  obtain ⟨shared, clauses, refuted⟩ := sound
  have := Literal.holds_neg (M := M)
  refine ⟨shared, ?_, ?_⟩ <;> simp only [add] <;> grind

/-- All the clauses, for later queries to go on from. -/
def share (derived : Derived) : Shared :=
  derived.clauses.toList.foldl
    (fun shared clause => { shared with count := shared.count + 1, clauses := shared.clauses.insert shared.count clause })
    { derived.shared with refuted := derived.refuted.toList.foldl (fun tree l => tree.insert l.key l) derived.shared.refuted }

theorem share_sound (sound : derived.Sound M) : derived.share.Sound M := by
  refine List.foldlRecOn _ _ ⟨sound.shared.clauses, ?_⟩ fun shared h clause mem => ⟨fun i c found => ?_, h.refuted⟩
  · refine List.foldlRecOn (motive := fun tree : Std.TreeMap Nat Literal =>
      ∀ (i : Nat) l, tree[i]? = some l → ¬l.Holds M) _ _ sound.shared.refuted fun tree h l mem i k found => ?_
    rw [Std.TreeMap.getElem?_insert] at found
    split at found
    · cases found; exact sound.refuted l (by simpa using mem)
    · exact h i k found
  · rw [Std.TreeMap.getElem?_insert] at found
    split at found
    · cases found; exact sound.clauses _ (by simpa using mem)
    · exact h.clauses i c found

/-- The clause of the step that is `hint` steps back. -/
def back (derived : Derived) (hint : Nat) : Option (List Literal) :=
  if hint ≤ derived.clauses.size then derived.clauses[derived.clauses.size - hint]?
  else if hint ≤ derived.count then derived.shared.clauses[derived.count - hint]?
  else none

theorem back_sound (sound : derived.Sound M) {hint clause} (h : derived.back hint = some clause) :
    ∃ l ∈ clause, l.Holds M := by
  unfold back at h
  split at h
  · exact sound.clauses _ (Array.mem_of_getElem? h)
  · exact sound.shared.clauses _ _ (Option.ite_none_right_eq_some.1 h).2

/-- Whether a clause of one literal makes the literal false. -/
def refutes (derived : Derived) (l : Literal) : Bool :=
  derived.refuted.contains l || derived.shared.refuted[l.key]?.any (· = l)

theorem refutes_sound (sound : derived.Sound M) {l : Literal} (holds : l.Holds M) : derived.refutes l = false := by
  simp [refutes, Option.any_eq_false]
  exact ⟨(sound.refuted l · holds), fun _ found same => sound.shared.refuted _ _ found (same ▸ holds)⟩

/-- Follows the hints until one has no literal left that is not false. -/
def propagate (derived : Derived) (refuted : Std.HashSet Literal) : List Nat → Bool
  | [] => false
  | hint :: hints =>
    match derived.back hint with
    | none => false
    | some clause =>
      match clause.filter fun l => !(refuted.contains l || derived.refutes l) with
      | [] => true
      | l :: rest => rest.all (· = l) && derived.propagate (refuted.insert l.neg) hints

theorem propagate_sound {refuted hints} (sound : derived.Sound M)
    (h : derived.propagate refuted hints) : ∃ l ∈ refuted, l.Holds M := by
  induction hints generalizing refuted with
  | nil => contradiction
  | cons hint hints ih =>
    unfold propagate at h
    split at h <;> try contradiction
    next clause found =>
    obtain ⟨l, mem, holds⟩ := back_sound sound found
    by_cases known : l ∈ refuted
    · exact ⟨l, known, holds⟩
    have left : l ∈ clause.filter fun l => !(refuted.contains l || derived.refutes l) := by
      simp [mem, known, refutes_sound sound holds]
    split at h <;> rename_i remaining <;> rw [remaining] at left
    · contradiction
    · simp at h
      obtain ⟨k, mem, _⟩ := ih h.2
      have := Literal.holds_neg (M := M) l
      simp at mem left; grind

def implies (derived : Derived) (clause : List Literal) (hints : List Nat) : Bool :=
  derived.propagate (.ofList clause) hints

theorem implies_sound {clause hints} (sound : derived.Sound M)
    (h : derived.implies clause hints) : ∃ l ∈ clause, l.Holds M := by
  simpa using propagate_sound sound h

end Derived

end Verified
