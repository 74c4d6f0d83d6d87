import Std.Data.TreeMap
import Verified.Chain
import Verified.Term.Meaning

/-!
# The clauses of the steps so far

Each atom gets a number when it first stands in a clause. The clauses of the segments keep their terms,
and are numbered when a chain cites them.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- A hash, cut to fit a machine word as a `Nat`. -/
def Term.key (t : Term) : Nat := (t.hash >>> 2).toNat

/-- The clauses of the segments. They are kept in trees, so that each query can go on from them, and a
segment can be dropped, without a copy. -/
structure Shared where
  count : Nat := 0
  clauses : Std.TreeMap Nat Clause := {}
  /-- The clauses of one literal, by their hashes. -/
  units : Std.TreeMap Nat (List Term) := {}

namespace Shared

structure Sound (M : Interpretation U) (shared : Shared) : Prop where
  clauses (i : Nat) (clause) : shared.clauses[i]? = some clause → clause.Holds M
  units (i : Nat) : ∀ t ∈ shared.units.getD i [], t.Holds M

theorem sound_empty : Sound M {} := ⟨by simp, by simp⟩

def add (shared : Shared) (clause : Clause) : Shared where
  count := shared.count + 1
  clauses := shared.clauses.insert shared.count clause
  units := match clause with
    | t :: rest =>
      if rest.all (· = t) then shared.units.insert t.key ((shared.units.getD t.key []).insert t)
      else shared.units
    | [] => shared.units

theorem Sound.add {shared : Shared} {clause : Clause} (sound : shared.Sound M) (holds : clause.Holds M) :
    (shared.add clause).Sound M := by
  obtain ⟨clauses, units⟩ := sound
  constructor <;> simp only [Shared.add]
  · grind
  · obtain ⟨_, _, _⟩ := holds; grind

/-- The first mark of a literal, whose opposite is `t`. -/
@[inline] def mark (shared : Shared) (t : Unit → Term) : Nat :=
  if !shared.units.isEmpty && (shared.units.getD (t ()).key []).contains (t ()) then Marks.always else 0

theorem mark_sound {shared : Shared} (sound : shared.Sound M) (t) :
    shared.mark t = 0 ∨ shared.mark t = Marks.always ∧ (t ()).Holds M := by
  have := sound.units (t ()).key
  simp only [mark]; grind

end Shared

structure Derived where
  shared : Shared
  atoms : Array Term := #[]
  numbers : Std.HashMap Term Nat := {}
  marks : Marks := #[]
  clauses : Array (Array Nat) := #[]
  /-- The clauses of the segments that have been cited, by their positions. -/
  cited : Std.HashMap Nat (Array Nat) := {}

namespace Derived

variable {derived : Derived}

def count (derived : Derived) : Nat := derived.shared.count + derived.clauses.size

/-- The time of the next chain. -/
def now (derived : Derived) : Nat := derived.clauses.size + 2

/-- `v` is true of the numbers of the true atoms. It says anything of those that are not yet in use. -/
def Numbers (M : Interpretation U) (atoms : Array Term) (v : Nat → Prop) : Prop :=
  ∀ (n : Nat) t, atoms[n]? = some t → (v n ↔ Term.Holds M t)

structure Sound (M : Interpretation U) (derived : Derived) : Prop where
  shared : derived.shared.Sound M
  numbers (t) (n : Nat) : derived.numbers[t]? = some n → derived.atoms[n]? = some t
  size : derived.marks.size = 2 * derived.atoms.size
  past (l : Nat) : derived.marks[l]?.getD 0 < derived.now
  marks {v} : Numbers M derived.atoms v → ∀ l : Nat, derived.marks[l]?.getD 0 = Marks.always → ¬Satisfies v l
  clauses {v} : Numbers M derived.atoms v → ∀ clause ∈ derived.clauses, ∃ l ∈ clause, Satisfies v l
  cited {v} : Numbers M derived.atoms v → ∀ (i : Nat) clause, derived.cited[i]? = some clause → ∃ l ∈ clause, Satisfies v l

theorem sound_of_shared {shared : Shared} (sound : shared.Sound M) : Sound M { shared } := by
  constructor <;> simp [sound, now, Marks.always]

/-- Gives the next number to an atom. -/
def name (derived : Derived) (atom : Term) : Derived :=
  -- To ask the old array for its size would make `push` copy it.
  let atoms := derived.atoms.push atom
  { derived with
    atoms
    numbers := derived.numbers.insert atom (atoms.size - 1)
    marks := (derived.marks.push (derived.shared.mark fun _ => atom.neg)).push (derived.shared.mark fun _ => atom) }

theorem Numbers.of_push {atoms atom v} (h : Numbers M (Array.push atoms atom) v) :
    Numbers M atoms v ∧ (v atoms.size ↔ atom.Holds M) :=
  ⟨fun n t found => h n t (by grind), h _ _ (by simp)⟩

theorem Sound.name (sound : derived.Sound M) (atom) : (derived.name atom).Sound M := by
  have positive := Shared.mark_sound sound.shared fun _ => atom.neg
  have negative := Shared.mark_sound sound.shared fun _ => atom
  have size := sound.size
  simp only [holds_neg, Marks.always] at positive negative
  refine ⟨sound.shared, fun t n => ?_, ?_, fun l => ?_, fun h l => ?_, (sound.clauses ·.of_push.1), (sound.cited ·.of_push.1)⟩
  · have := sound.numbers t n; simp only [Derived.name]; grind
  · simp [Derived.name]; omega
  · have := sound.past l; simp only [Derived.name, now] at *; grind
  · have := sound.marks h.of_push.1 l; have := h.of_push.2
    simp only [Derived.name, Satisfies, Marks.always] at *; grind

/-- Appends the numbers of the literals, without `false`. -/
def encode (derived : Derived) (codes : Array Nat) : Clause → Array Nat × Derived
  | [] => (codes, derived)
  | t :: rest =>
    if t = bot then derived.encode codes rest else
    let sign := if t.negated?.isSome then 1 else 0
    match derived.numbers[t.atom]? with
    | some n => derived.encode (codes.push (2 * n + sign)) rest
    | none =>
      let codes := codes.push (2 * derived.atoms.size + sign)
      (derived.name t.atom).encode codes rest

theorem encode_sound (sound : derived.Sound M) (codes clause) : (derived.encode codes clause).2.Sound M ∧
    ∀ v, Numbers M (derived.encode codes clause).2.atoms v → Numbers M derived.atoms v ∧
      ((∃ l ∈ (derived.encode codes clause).1, Satisfies v l) ↔ (∃ l ∈ codes, Satisfies v l) ∨ clause.Holds M) := by
  have literal {v : Nat → Prop} {t : Term} {n} (h : v n ↔ t.atom.Holds M) :
      Satisfies v (2 * n + if t.negated?.isSome then 1 else 0) ↔ t.Holds M := by
    have := holds_atom (M := M) t
    have : (2 * n + 1) / 2 = n := by omega
    simp only [Satisfies]; grind
  fun_induction encode with
  | case1 => simp +contextual [sound]
  | case2 _ _ _ ih => simpa using ih sound
  | case3 _ _ t _ _ _ n found ih =>
    refine (ih sound).imp_right fun h v numbers => ?_
    have := literal ((h v numbers).1 n _ (sound.numbers _ _ found))
    have := h v numbers
    simp only [Array.mem_push, Clause.holds_cons] at *; grind
  | case4 _ _ t _ _ _ _ _ ih =>
    refine (ih (sound.name _)).imp_right fun h v numbers => ⟨(h v numbers).1.of_push.1, ?_⟩
    have := literal (h v numbers).1.of_push.2
    rw [(h v numbers).2]
    simp +zetaDelta only [Array.mem_push, Clause.holds_cons] at *; grind

/-- Appends a clause. If it has one literal, the opposite is false from now on. -/
def push (derived : Derived) (clause : Array Nat) : Derived :=
  let first := clause[0]?.getD 0
  { derived with
    marks := if !clause.isEmpty && clause.all (· = first) then derived.marks.setIfInBounds (opposite first) Marks.always
      else derived.marks
    clauses := derived.clauses.push clause }

/-- The marks may be those that a chain has left. -/
theorem Sound.push (sound : derived.Sound M) {clause : Array Nat} {marks : Marks}
    (after : derived.marks.After derived.now marks) (holds : ∀ v, Numbers M derived.atoms v → ∃ l ∈ clause, Satisfies v l) :
    ({ derived with marks }.push clause).Sound M := by
  refine ⟨sound.shared, sound.numbers, ?_, fun l => ?_, fun {v} h l => ?_, fun h c mem => ?_, sound.cited⟩
  · have := sound.size; have := after.1; simp only [Derived.push]; grind
  · have := sound.past l; have := after.2 l
    simp only [Derived.push, now, Marks.always] at *; grind
  · have := sound.marks h l; have := after.2 l; have := satisfies_opposite (v := v) (clause[0]?.getD 0)
    obtain ⟨k, mem, _⟩ := holds v h
    simp only [Derived.push, now, Marks.always, Bool.and_eq_true, Array.all_eq_true', decide_eq_true_eq] at *
    split
    · next unit => have := unit.2 k mem; grind
    · grind
  · exact (Array.mem_push.1 mem).elim (sound.clauses h c) (· ▸ holds _ h)

@[inline] def numbered (derived : Derived) (clause : Clause) : Array Nat × Derived :=
  derived.encode (.emptyWithCapacity clause.length) clause

theorem numbered_sound (sound : derived.Sound M) (clause) : (derived.numbered clause).2.Sound M ∧
    (clause.Holds M → ∀ v, Numbers M (derived.numbered clause).2.atoms v → ∃ l ∈ (derived.numbered clause).1, Satisfies v l) :=
  (encode_sound sound _ clause).imp_right fun h holds v numbers => (h v numbers).2.2 (.inr holds)

/-- Appends a clause that is known to hold. -/
def add (derived : Derived) (clause : Clause) : Derived :=
  let (codes, derived) := derived.numbered clause
  derived.push codes

theorem Sound.add (sound : derived.Sound M) {clause : Clause} (holds : clause.Holds M) : (derived.add clause).Sound M :=
  have ⟨sound, h⟩ := numbered_sound sound clause
  sound.push ⟨rfl, fun _ => .inl rfl⟩ (h holds)

/-- Numbers the clause of a hint, if it is one of a segment. -/
def cite (derived : Derived) (hint : Nat) : Derived :=
  let position := derived.count - hint
  if hint ≤ derived.clauses.size ∨ position ∈ derived.cited then derived else
  match derived.shared.clauses[position]? with
  | none => derived
  | some clause =>
    let (codes, derived) := derived.numbered clause
    { derived with cited := derived.cited.insert position codes }

theorem Sound.cite (sound : derived.Sound M) (hint) : (derived.cite hint).Sound M := by
  simp only [Derived.cite]; repeat' split
  all_goals try exact sound
  next clause found =>
  have ⟨next, h⟩ := numbered_sound sound clause
  refine { next with cited := fun numbers i c => ?_ }
  have := h (sound.shared.clauses _ _ found) _ numbers; have := next.cited numbers i c
  dsimp only; rw [Std.HashMap.getElem?_insert]; split
  · rintro ⟨⟩; assumption
  · assumption

/-- Appends a clause, if the hints show that it follows. -/
def chain (derived : Derived) (clause : Clause) (hints : List Nat) : Option Derived :=
  let derived := if derived.shared.count = 0 then derived else hints.foldl cite derived
  match derived.numbered clause with
  | (codes, ⟨shared, atoms, numbers, marks, clauses, cited⟩) =>
    let back (hint : Nat) :=
      if hint ≤ clauses.size then clauses[clauses.size - hint]?
      else if hint ≤ shared.count + clauses.size then cited[shared.count + clauses.size - hint]? else none
    (marks.chain back (clauses.size + 2) codes hints).map fun marks =>
      push ⟨shared, atoms, numbers, marks, clauses, cited⟩ codes

/-- The atoms that are true. -/
def truths (M : Interpretation U) (derived : Derived) (n : Nat) : Prop := (derived.atoms[n]?.getD top).Holds M

theorem numbers_truths : Numbers M derived.atoms (derived.truths M) := fun _ _ h => by simp [truths, h]

theorem Sound.chain (sound : derived.Sound M) {clause hints result} (h : derived.chain clause hints = some result) :
    result.Sound M := by
  have : (if derived.shared.count = 0 then derived else hints.foldl Derived.cite derived).Sound M := by
    split
    · exact sound
    · exact List.foldlRecOn _ _ sound fun _ h hint _ => h.cite hint
  have sound := (numbered_sound this clause).1
  simp only [Derived.chain] at h
  generalize Derived.numbered _ clause = numbered at sound h
  obtain ⟨marks, chained, rfl⟩ := Option.map_eq_some_iff.1 h
  have follows v (numbers : Numbers M numbered.2.atoms v) := Marks.chain_sound (v := v) chained
    (fun hint c found => by
      split at found
      · exact sound.clauses numbers c (Array.mem_of_getElem? found)
      · exact sound.cited numbers _ c (Option.ite_none_right_eq_some.1 found).2)
    fun l => by have := sound.past l; have := sound.marks numbers l; simp only [Marks.refutes, now] at *; grind
  exact sound.push (follows _ numbers_truths).1 fun v numbers => (follows v numbers).2

def literal (derived : Derived) (l : Nat) : Term :=
  let atom := derived.atoms[l / 2]?.getD top
  if l % 2 = 0 then atom else atom.neg

/-- All the clauses, for later queries to go on from. -/
def share (derived : Derived) : Shared :=
  derived.clauses.toList.foldl (fun shared clause => shared.add (clause.toList.map derived.literal)) derived.shared

theorem share_sound (sound : derived.Sound M) : derived.share.Sound M := by
  refine List.foldlRecOn _ _ sound.shared fun shared h clause mem => h.add ?_
  obtain ⟨l, mem, holds⟩ := sound.clauses numbers_truths clause (by simpa using mem)
  refine ⟨_, List.mem_map_of_mem (Array.mem_toList_iff.2 mem), ?_⟩
  simp only [literal]; split <;> simp_all [Satisfies, truths]

theorem Sound.not_empty (sound : derived.Sound M) : derived.clauses.back? ≠ some #[] := fun empty => by
  simpa using sound.clauses numbers_truths #[] (Array.mem_of_back? empty)

end Derived

end Verified
