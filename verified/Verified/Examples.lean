import Verified.Model.Canonical
import Verified.Spec.Claims
import Verified.Term.Constructors
import Verified.Term.Containers

/-!
# A check on the specification

Small problems, proved satisfiable or unsatisfiable from the specification and not by the checker. A
specification that made everything true, or everything false, would fail here. The terms are written
out, so that no normal form has a part in them.
-/

namespace Verified.Examples

open Classical Term

def const (n : Nat) (sort : Srt) : Term := ⟨.symbol (.declared n), sort, [], 0⟩
def formula (op : Op) (args : List Term) : Term := ⟨op, .bool, args, 0⟩
def differ (a b : Term) : Term := formula .not [formula .eq [a, b]]
def less (a b : Term) : Term := formula .not [formula (.number .le) [b, a]]

/-- The models of some assertions. -/
abbrev models (datatypes : Datatypes) (assertions : List Term) : Theory datatypes :=
  Query.theory ⟨datatypes, [], assertions⟩

theorem sat_of {T : Theory #[]} (size : Nat) (h : ∀ U, Many (U.Has (.declared 0)) (size + 1) → ∃ M, T U M) :
    T.Sat [(0, size + 1)] := by
  obtain ⟨U, full, sized⟩ := exists_universe (datatypes := #[]) (by decide +kernel) (fun _ => size + 1) (by simp)
  refine ⟨⟨U, full, ?_⟩, fun U _ sizes => h U (.of_not_few (sizes _ (.head _)).2)⟩
  exact List.forall_mem_singleton.2 ⟨(sized 0).1, fun few => Nat.not_succ_le_self _ ((sized 0).2.le few)⟩

/-! ## `a ≠ b` has a model of two elements, and none of one -/

def twoElements := models #[] [differ (const 0 (.declared 0)) (const 1 (.declared 0))]

example : twoElements.Sat [(0, 2)] := sat_of 1 fun U ⟨l, length, nodup, all⟩ => by
  match l with
  | a :: b :: _ =>
    have ⟨M, h⟩ : ∃ M : Interpretation U, ∀ f s vs, M f s vs = if f = .declared 0 then a else b :=
      ⟨_, fun _ _ _ => rfl⟩
    refine ⟨M, List.forall_mem_singleton.2 ?_⟩
    simp_all [differ, formula, const, Op.apply]

example : twoElements.NoneSmaller [(0, 2)] := by
  intro U M model
  have apart := model _ (.head _)
  simp only [differ, formula, holds_mk_not, holds_mk_eq] at apart
  have many : Many (U.Has (.declared 0)) 2 :=
    ⟨[(const 0 (.declared 0)).value M, (const 1 (.declared 0)).value M], Nat.le_refl _, by simpa,
      by simpa using ⟨has_of_sort rfl, has_of_sort rfl⟩⟩
  have large : ¬U.AtMost (.declared 0) 1 := fun few => absurd (many.le few) (by omega)
  simp [Sizes.largest, Universe.SomeSmaller, large]

/-! ## `0 < x < 1` holds of a real, and of no integer -/

def between (sort : Srt) := models #[] [less (number sort 0) (const 0 sort), less (const 0 sort) (number sort 1)]

example : (between .real).Sat [(0, 1)] := sat_of 0 fun U _ => by
  let M : Interpretation U := fun _ _ _ => .number (Reals.ofRat (1 / 2))
  have x : (const 0 .real).value M = .number (Reals.ofRat (1 / 2)) := (value_mk rfl).trans (U.fit_eq ⟨_, rfl⟩)
  refine ⟨M, ?_⟩
  simp only [between, Query.theory, List.forall_mem_cons, less, formula, holds_mk_not, holds_mk_le, real, x,
    value_number_real, Domain.real_number, Reals.ofRat_le]
  exact ⟨by grind, by grind, by simp⟩

example : (between .int).Unsat := by
  intro U M model
  obtain ⟨n, x⟩ := value_has (M := M) (const 0 .int)
  have zero : (number .int 0).value M = U.int 0 := value_number_int 0
  have one : (number .int 1).value M = U.int 1 := value_number_int 1
  simp only [between, Query.theory, List.forall_mem_cons, less, formula, holds_mk_not, holds_mk_le, real, x,
    zero, one, Domain.int_le] at model
  omega

/-! ## `(store a i v)[i] ≠ v` has no model -/

example : (models #[] [differ (const 2 .int) <| Term.read .int
    ⟨.container .store, .array .int .int, [const 0 (.array .int .int), const 1 .int, const 2 .int], 0⟩
    (const 1 .int)]).Unsat := by
  intro U M model
  have apart := model _ (.head _)
  simp only [differ, formula, holds_mk_not, holds_mk_eq] at apart
  rw [value_read (by rfl), read_built (index := .int) (by rfl) (by rfl) (has_of_sort (by rfl))] at apart
  simp [ContainerOp.at] at apart

/-! ## `x = succ(x)` has no model -/

def naturals : Datatypes := #[[[], [.datatype 0]]]

example : ∃ U : Universe naturals, U.Full :=
  (exists_universe (by decide +kernel) (fun _ => 1) fun _ => Nat.one_pos).imp fun _ => And.left

example : (models naturals
    [formula .eq [⟨.construct 1, .datatype 0, [const 0 (.datatype 0)], 0⟩, const 0 (.datatype 0)]]).Unsat := by
  intro U M model
  have parts := (of_constructor (M := M) (t := ⟨.construct 1, .datatype 0, [const 0 (.datatype 0)], 0⟩)
    (c := 1) (by decide)).1
  rw [holds_mk_eq.1 (model _ (.head _))] at parts
  exact Nat.lt_irrefl _ (U.height_lt (n := 0) (by decide) (value_has (const 0 _))
    (by rw [parts]; exact .head _))

/-! ## `∀x. g(f(x)) = x ∧ f(x) ≠ a`, which has only infinite models, is not unsatisfiable -/

def x : Term := ⟨.symbol (.var 0), .declared 0, [], 0⟩
def call (n : Nat) (t : Term) : Term := ⟨.symbol (.declared n), .declared 0, [t], 0⟩

example : ¬(models #[] [formula (.all [(0, .declared 0)])
    [formula .and [formula .eq [call 1 (call 0 x), x], differ (call 0 x) (const 2 (.declared 0))]]]).Unsat := by
  obtain ⟨U, copies⟩ := exists_infinite_universe (datatypes := #[]) (by decide +kernel)
  obtain ⟨e, injective, has⟩ := copies 0
  have fits i : U.fit (.declared 0) (e i) = e i := U.fit_eq ((has _).2 ⟨i, rfl⟩)
  have ⟨position, inverse⟩ : ∃ position : U.Val → Nat, ∀ i, position (e i) = i :=
    ⟨fun v => epsilon (e · = v), fun i => injective _ _ (epsilon_spec (p := (e · = e i)) ⟨i, rfl⟩)⟩
  let M : Interpretation U := fun
    | .declared 0, _, [v] => e (position v + 1)
    | .declared 1, _, [v] => e (position v - 1)
    | _, _, _ => e 0
  refine fun unsat => unsat U M (List.forall_mem_singleton.2 ?_)
  rw [Holds, formula, value, U.fit_eq (U.has_truth _), Domain.truth_eq_true]
  intro values
  obtain ⟨i, hx⟩ := (has _).1 (value_has (M := M.bind [(0, .declared 0)] values) x)
  change Holds _ _
  simp [formula, differ, call, const, Op.apply, hx, Interpretation.bind, M, inverse, fits]
  exact fun same => absurd (injective _ _ same) (by omega)

end Verified.Examples
