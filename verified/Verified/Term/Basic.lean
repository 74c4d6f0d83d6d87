import Std.Data.HashSet
import Std.Data.HashMap
import Verified.Term.Hash

/-!
# Terms as shared trees

A term is a tree to the logic and a graph in memory. Equality looks at the addresses first and at the
hashes next, so it takes constant time on terms that have gone through one `Pool`. No proof depends
on sharing or on a hash: they bear on speed alone.
-/

namespace Verified

deriving instance Inhabited for Term

instance : Hashable Term := ⟨Term.hash⟩

mutual
def Term.decEq (a b : @& Term) : Decidable (a = b) :=
  withPtrEqDecEq a b fun _ =>
    match a, b with
    | ⟨op, sort, args, hash⟩, ⟨op', sort', args', hash'⟩ =>
      if h : hash = hash' ∧ op = op' ∧ sort = sort' then
        match Term.decEqList args args' with
        | isTrue h' => isTrue (by simp [h, h'])
        | isFalse h' => isFalse (by simp [h'])
      else isFalse (by simp; grind)
termination_by structural a

def Term.decEqList : (as bs : @& List Term) → Decidable (as = bs)
  | [], [] => isTrue rfl
  | [], _ :: _ | _ :: _, [] => isFalse (by simp)
  | a :: as, b :: bs =>
    match Term.decEq a b with
    | isFalse h => isFalse (by simp [h])
    | isTrue h =>
      match Term.decEqList as bs with
      | isFalse h' => isFalse (by simp [h'])
      | isTrue h' => isTrue (by simp [h, h'])
termination_by structural as => as
end

instance : DecidableEq Term := Term.decEq

mutual
/-- A total order: by the hashes, and by the parts where those collide. -/
def Term.compare (a b : @& Term) : Ordering :=
  if a.hash != b.hash then Ord.compare a.hash b.hash
  else if a = b then .eq
  else match a with
    | ⟨op, sort, args, _⟩ =>
      (Ord.compare op b.op).then <| (Ord.compare sort b.sort).then (Term.compareList args b.args)
termination_by structural a

def Term.compareList : (as bs : @& List Term) → Ordering
  | [], [] => .eq
  | [], _ :: _ => .lt
  | _ :: _, [] => .gt
  | a :: as, b :: bs => (Term.compare a b).then (Term.compareList as bs)
termination_by structural as => as
end

instance : Ord Term := ⟨Term.compare⟩

/-- The order in which lists of terms are sorted. -/
def Term.precedes (a b : @& Term) : Bool := (a.compare b).isLE

/-- The application of an operator, as it stands. `Term.make` also puts it in normal form. -/
def Term.app (op : Op) (sort : Srt) (args : List Term) : Term :=
  ⟨op, sort, args, args.foldl (fun h a => mixHash h a.hash) (mixHash (Hashable.hash op) (Hashable.hash sort))⟩

@[simp] theorem Term.op_app (op sort args) : (Term.app op sort args).op = op := rfl
@[simp] theorem Term.sort_app (op sort args) : (Term.app op sort args).sort = sort := rfl
@[simp] theorem Term.args_app (op sort args) : (Term.app op sort args).args = args := rfl

theorem Term.sizeOf_lt {a t : Term} (h : a ∈ t.args) : sizeOf a < sizeOf t := by
  have := List.sizeOf_lt_of_mem h
  cases t; simp at *; omega

/-- Induction from the arguments to the term. -/
theorem Term.induction {p : Term → Prop} (step : ∀ t : Term, (∀ a ∈ t.args, p a) → p t) (t : Term) :
    p t :=
  step t fun a _ => Term.induction step a
termination_by sizeOf t
decreasing_by exact Term.sizeOf_lt ‹_›

/-- One copy in memory of each of some terms. It has no negations, which are compared by their atoms. -/
structure Pool where
  terms : Std.HashSet Term := {}

namespace Pool

/-- The pool's copy of a term, or the term itself. -/
def share (pool : Pool) (t : Term) : Term :=
  match t with
  | ⟨.not, sort, [a], hash⟩ => ⟨.not, sort, [pool.terms.getD a a], hash⟩
  | t => pool.terms.getD t t

@[simp] theorem share_eq (pool : Pool) (t : Term) : pool.share t = t := by
  have (t : Term) : pool.terms.getD t t = t := by
    rw [Std.HashSet.getD_eq_getD_get?]
    by_cases h : t ∈ pool.terms
    · simp [Std.HashSet.get?_eq_some h]
    · simp [Std.HashSet.get?_eq_none h]
  unfold share; split <;> rw [this]

end Pool

/-- The arguments of some wide terms, for rules that would otherwise walk along them at each use. -/
structure Wide where
  table : Std.HashMap Term (Array Term × Std.HashSet Term)
  correct (t : Term) (entry) : table[t]? = some entry → entry = (t.args.toArray, .ofList t.args)

namespace Wide

def empty : Wide := ⟨{}, by simp⟩

/-- To walk along this many arguments costs no more than to look them up. -/
def threshold : Nat := 16

def add (wide : Wide) (t : Term) : Wide :=
  if t.args[threshold]?.isNone || wide.table.contains t then wide
  else ⟨wide.table.insert t (t.args.toArray, .ofList t.args), by have := wide.correct; grind⟩

def has (wide : Wide) (t a : Term) : Bool :=
  match wide.table[t]? with
  | some entry => entry.2.contains a
  | none => t.args.contains a

def get? (wide : Wide) (t : Term) (i : Nat) : Option Term :=
  match wide.table[t]? with
  | some entry => entry.1[i]?
  | none => t.args[i]?

@[simp] theorem has_eq (wide : Wide) (t a) : wide.has t a = t.args.contains a := by
  unfold has; split
  · simp [wide.correct _ _ ‹_›]
  · rfl

@[simp] theorem get?_eq (wide : Wide) (t i) : wide.get? t i = t.args[i]? := by
  unfold get?; split
  · simp [wide.correct _ _ ‹_›]
  · rfl

end Wide

end Verified
