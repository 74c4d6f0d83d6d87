import Verified.Term.Value

/-!
# Tests that may have no answer
-/

namespace Verified

open Classical

variable {α : Type} {test : α → Option Bool} {p : α → Prop}

/-- If there is an answer, it tells whether `p` is true. -/
def Decides (answer : Option Bool) (p : Prop) : Prop := ∀ b, answer = some b → (p ↔ b = true)

@[simp] theorem decides_none {p} : Decides none p := nofun

@[simp] theorem decides_some {b p} : Decides (some b) p ↔ (p ↔ b = true) := by simp [Decides]

theorem Decides.congr {answer p q} (h : Decides answer p) (same : p ↔ q) : Decides answer q :=
  propext same ▸ h

theorem Decides.not {answer p} (h : Decides answer p) : Decides (answer.map (!·)) ¬p := by
  cases answer <;> simp_all

/-- False if one test is false, true if all are true, and otherwise no answer. -/
@[specialize] def allOf (test : α → Option Bool) (items : List α) (soFar := some true) : Option Bool :=
  match items with
  | [] => soFar
  | a :: rest =>
    match test a with
    | some true => allOf test rest soFar
    | some false => some false
    | none => allOf test rest none

theorem allOf_cases {items : List α} {soFar b} (h : allOf test items soFar = some b) :
    (soFar = some b ∧ ∀ a ∈ items, test a = some true) ∨ (b = false ∧ ∃ a ∈ items, test a = some false) := by
  fun_induction allOf <;> grind

theorem allOf_decides {items : List α} (h : ∀ a ∈ items, Decides (test a) (p a)) :
    Decides (allOf test items) (∀ a ∈ items, p a) := by
  intro b found
  rcases allOf_cases found with ⟨⟨⟩, all⟩ | ⟨rfl, a, mem, false⟩
  · simpa using fun a mem => (h a mem _ (all a mem)).2 rfl
  · simpa using ⟨a, mem, by simpa using h a mem _ false⟩

/-- The first item that passes the test, or that there is none, if the tests before it have answers. -/
@[specialize] def search (test : α → Option Bool) : List α → Option (Option α)
  | [] => some none
  | a :: rest =>
    match test a with
    | some true => some (some a)
    | some false => search test rest
    | none => none

theorem search_sound {items : List α} {result} (found : search test items = some result)
    (h : ∀ a, Decides (test a) (p a)) : items.find? (p ·) = result := by
  fun_induction search with
  | case1 => simpa using found
  | case2 a _ yes => simpa [(h a _ yes).2 rfl] using found
  | case3 a _ no ih => simpa [mt (h a _ no).1 nofun] using ih found
  | case4 => contradiction

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Where it has an answer, `same` tells whether two terms have one value. -/
def Compares (M : Interpretation U) (same : Term → Term → Option Bool) : Prop :=
  ∀ a b, Decides (same a b) (a.value M = b.value M)

variable {same : Term → Term → Option Bool}

@[specialize] def allSame (same : Term → Term → Option Bool) : List Term → List Term → Option Bool
  | [], [] => some true
  | a :: as, b :: bs =>
    match same a b with
    | some true => allSame same as bs
    | answer => answer
  | _, _ => none

theorem allSame_decides (h : Compares M same) (as bs) :
    Decides (allSame same as bs) (as.map (·.value M) = bs.map (·.value M)) := by
  fun_induction allSame with
  | case1 | case4 => simp
  | case2 a _ b _ yes ih => exact ih.congr (by simp [(h a b _ yes).2 rfl])
  | case3 a _ b _ no =>
    intro answer found
    have := h a b answer found
    cases answer <;> simp_all

/-- `result` has one of the terms for each value among them. -/
def Represents (M : Interpretation U) (result ts : List Term) : Prop :=
  result.Sublist ts ∧ (result.map (·.value M)).Nodup ∧ ∀ t ∈ ts, t.value M ∈ result.map (·.value M)

namespace Represents

variable {result ts : List Term} {t : Term}

theorem old (h : Represents M result ts) (mem : t.value M ∈ result.map (·.value M)) : Represents M result (t :: ts) :=
  ⟨h.1.cons t, h.2.1, List.forall_mem_cons.2 ⟨mem, h.2.2⟩⟩

theorem new (h : Represents M result ts) (out : t.value M ∉ result.map (·.value M)) :
    Represents M (t :: result) (t :: ts) :=
  ⟨h.1.cons_cons t, List.nodup_cons.2 ⟨out, h.2.1⟩, List.forall_mem_cons.2 ⟨.head _, fun u hu => .tail _ (h.2.2 u hu)⟩⟩

theorem nodup_iff (h : Represents M result ts) : (ts.map (·.value M)).Nodup ↔ ts.length ≤ result.length :=
  ⟨fun nodup => by simpa using nodup.length_le_of_subset (l₂ := result.map (·.value M)) (List.forall_mem_map.2 h.2.2),
    fun long => h.1.eq_of_length_le long ▸ h.2.1⟩

end Represents

/-- One term for each value among the terms. -/
def distinctValues (same : Term → Term → Option Bool) : List Term → Option (List Term)
  | [] => some []
  | t :: rest => (distinctValues same rest).bind fun rest =>
    (search (same t) rest).map fun found => if found.isSome then rest else t :: rest

theorem distinctValues_sound (h : Compares M same) {ts result} (found : distinctValues same ts = some result) :
    Represents M result ts := by
  induction ts generalizing result with
  | nil => cases found; simp [Represents]
  | cons t ts ih =>
    simp only [distinctValues, Option.bind_eq_some_iff, Option.map_eq_some_iff] at found
    obtain ⟨rest, hrest, _, searched, rfl⟩ := found
    have : (∃ u ∈ rest, t.value M = u.value M) ↔ t.value M ∈ rest.map (·.value M) := by simp [eq_comm]
    simp only [← search_sound searched (h t), List.find?_isSome, decide_eq_true_eq, this]
    split
    · exact (ih hrest).old ‹_›
    · exact (ih hrest).new ‹_›

end Verified
