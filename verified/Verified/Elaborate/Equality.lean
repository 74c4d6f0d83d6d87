import Verified.Spec.Script

/-!
# Equality of expressions

It looks at the addresses first. All the calls of a definition share its body, so they take constant time.
-/

namespace Verified.Expr

/-- All that an expression has beside its subexpressions. -/
inductive Label where
  | var (name : String) (sort : Srt)
  | apply (function : Applied) (sort : Srt)
  | let (names : List String)
  | forall (binder : Binder)
  | exists (binder : Binder)
  | match (sort : Srt) (cases : List Case)
  | call (sort : Srt) (key : Nat) (parameters : Binder)
  | annotated (isNamed : Bool)
  deriving DecidableEq

def split : Expr → Label × List Expr
  | .var name sort => (.var name sort, [])
  | .apply function sort args => (.apply function sort, args)
  | .let names values body => (.let names, body :: values)
  | .forall binder body => (.forall binder, [body])
  | .exists binder body => (.exists binder, [body])
  | .match sort subject cases bodies => (.match sort cases, subject :: bodies)
  | .call sort key parameters body args => (.call sort key parameters, body :: args)
  | .annotated term isNamed patterns => (.annotated isNamed, term :: patterns)

theorem split_inj {a b : Expr} : a.split = b.split ↔ a = b :=
  ⟨fun h => by cases a <;> cases b <;> simp_all [split], congrArg _⟩

theorem sizeOf_split (e : Expr) : sizeOf e.split.2 ≤ sizeOf e := by
  cases e <;> simp [split] <;> first | omega | (rename_i binder _; cases binder; simp; omega)

mutual
def decEq (a b : Expr) : Decidable (a = b) :=
  withPtrEqDecEq a b fun _ =>
    have := a.sizeOf_split
    have := decEqList a.split.2 b.split.2
    decidable_of_iff (a.split.1 = b.split.1 ∧ a.split.2 = b.split.2) (Prod.ext_iff.symm.trans split_inj)
termination_by 2 * sizeOf a + 1

def decEqList : (as bs : List Expr) → Decidable (as = bs)
  | [], [] => isTrue rfl
  | [], _ :: _ | _ :: _, [] => isFalse nofun
  | a :: as, b :: bs =>
    have := decEq a b
    have := decEqList as bs
    decidable_of_iff (a = b ∧ as = bs) (by simp)
termination_by as => 2 * sizeOf as
end

instance : DecidableEq Expr := decEq

end Verified.Expr
