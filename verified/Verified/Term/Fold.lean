import Verified.Term.Basic

/-!
# Recursion over shared terms

A `Fold` describes a function by recursion on trees, which is what proofs reason about. A `Memo`
computes the same function with one visit to each shared subterm.
-/

namespace Verified

structure Fold (α : Type) where
  /-- The result for a term whose arguments need no visit. -/
  stop : Term → Option α
  /-- The result for a term, from those for its arguments. -/
  combine : Term → List α → α

namespace Fold

variable {α : Type} (F : Fold α)

/-- The function itself. To run it can take time exponential in the size of the graph. -/
def spec (t : Term) : α :=
  match F.stop t with
  | some result => result
  | none => F.combine t (t.args.map spec)
decreasing_by exact Term.sizeOf_lt ‹_›

mutual
def walk (t : Term) (table : Std.HashMap Term α) : α × Std.HashMap Term α :=
  match table[t]? with
  | some result => (result, table)
  | none =>
    match F.stop t with
    | some result => (result, table.insert t result)
    | none =>
      let (results, table) := match t with | ⟨_, _, args, _⟩ => walkList args table
      let result := F.combine t results
      (result, table.insert t result)
termination_by structural t

def walkList : List Term → Std.HashMap Term α → List α × Std.HashMap Term α
  | [], table => ([], table)
  | t :: ts, table =>
    let (result, table) := walk t table
    let (results, table) := walkList ts table
    (result :: results, table)
termination_by structural ts => ts
end

def Correct (table : Std.HashMap Term α) : Prop := ∀ t a, table[t]? = some a → a = F.spec t

theorem correct_empty : F.Correct {} := by simp [Correct]

private theorem walkList_of {ts : List Term} (each : ∀ t ∈ ts, ∀ table, F.Correct table →
      (F.walk t table).1 = F.spec t ∧ F.Correct (F.walk t table).2) {table} (h : F.Correct table) :
    (F.walkList ts table).1 = ts.map F.spec ∧ F.Correct (F.walkList ts table).2 := by
  induction ts generalizing table with
  | nil => simpa [walkList]
  | cons t ts ih =>
    have first := each t (by simp) table h
    simpa [walkList, first.1] using ih (fun t ht => each t (by simp [ht])) first.2

theorem walk_correct (t : Term) : ∀ table, F.Correct table →
    (F.walk t table).1 = F.spec t ∧ F.Correct (F.walk t table).2 := by
  induction t using Term.induction with | step t ih =>
  intro table h
  have insert {table a} (h : F.Correct table) (ha : a = F.spec t) :
      a = F.spec t ∧ F.Correct (table.insert t a) := by
    simp only [Correct] at *; grind
  have list := walkList_of F ih h
  obtain ⟨op, sort, args, hash⟩ := t
  rw [walk]
  split
  · exact ⟨h _ _ ‹_›, h⟩
  · split
    · next stop => exact insert h (by rw [spec, stop])
    · next stop => exact insert list.2 (by rw [spec, stop]; exact congrArg _ list.1)

theorem walkList_correct (ts : List Term) :
    (F.walkList ts {}).1 = ts.map F.spec ∧ F.Correct (F.walkList ts {}).2 :=
  walkList_of F (fun t _ => F.walk_correct t) F.correct_empty

@[inline] def run (t : Term) : α := (F.walk t {}).1

@[inline] def runAll (ts : List Term) : List α := (F.walkList ts {}).1

@[simp] theorem run_eq (t : Term) : F.run t = F.spec t := (F.walk_correct t _ F.correct_empty).1

@[simp] theorem runAll_eq (ts : List Term) : F.runAll ts = ts.map F.spec := (F.walkList_correct ts).1

end Fold

/-- The results of a fold for some terms and their subterms. -/
structure Memo {α : Type} (F : Fold α) where
  table : Std.HashMap Term α
  correct : F.Correct table

namespace Memo

variable {α : Type} {F : Fold α}

def of (F : Fold α) (ts : List Term) : Memo F := ⟨(F.walkList ts {}).2, (F.walkList_correct ts).2⟩

def get (memo : Memo F) (t : Term) : α :=
  match memo.table[t]? with
  | some result => result
  | none => F.run t

@[simp] theorem get_eq (memo : Memo F) (t : Term) : memo.get t = F.spec t := by
  unfold get; split
  · exact memo.correct _ _ ‹_›
  · simp

end Memo

end Verified
