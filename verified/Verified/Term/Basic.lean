import Std.Data.HashSet
import Std.Data.HashMap
import Verified.Spec.Syntax

/-!
# Terms as shared trees

A term is a tree to the logic and a graph in memory. Equality looks at the addresses first and at the
hashes next, so it takes constant time on terms that have gone through one `Pool`. No proof depends
on sharing or on a hash: they bear on speed, and on whether a true claim is accepted.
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

/-- One copy in memory of each of some terms. -/
structure Pool where
  terms : Std.HashSet Term := {}

namespace Pool

/-- The pool's copy of a term, or the term itself. -/
def share (pool : Pool) (t : Term) : Term := pool.terms.getD t t

@[simp] theorem share_eq (pool : Pool) (t : Term) : pool.share t = t := by
  rw [share, Std.HashSet.getD_eq_getD_get?]
  by_cases h : t ∈ pool.terms
  · simp [Std.HashSet.get?_eq_some h]
  · simp [Std.HashSet.get?_eq_none h]

mutual
/-- The pool's copy of a term, which is added with its subterms if it is new. -/
def intern (pool : Pool) (t : Term) : Term × Pool :=
  match pool.terms.get? t with
  | some known => (known, pool)
  | none =>
    match t with
    | ⟨op, sort, args, hash⟩ =>
      let (args, pool) := pool.internList args
      let t := ⟨op, sort, args, hash⟩
      (t, ⟨pool.terms.insert t⟩)
termination_by structural t

def internList (pool : Pool) : List Term → List Term × Pool
  | [] => ([], pool)
  | t :: ts =>
    let (t, pool) := pool.intern t
    let (ts, pool) := pool.internList ts
    (t :: ts, pool)
termination_by structural ts => ts
end

end Pool

end Verified
