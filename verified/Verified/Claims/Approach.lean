import Verified.Claims.Objectives
import Verified.Term.Substitute

/-!
# Objectives without an optimum

An approach moves some constants to terms in a target. A model of its formula gives a model of the premises for each
target: itself, but for those constants.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- For the number and the sort of a constant, the term that it moves to. -/
abbrev Moves := Std.HashMap (Nat × Srt) Term

noncomputable def Interpretation.move (M : Interpretation U) (moves : Moves) : Interpretation U
  | .declared n, sort, args => moves[(n, sort)]?.elim (M (.declared n) sort args) (·.value M)
  | symbol, sort, args => M symbol sort args

/-- Each term has the sort of its constant, and no free variable but the target. -/
def Moves.Fit (moves : Moves) (target : Variable) : Prop :=
  ∀ p ∈ moves.toList, p.2.sort = p.1.2 ∧ ∀ free ∈ (symbols Symbol.isVariable).run p.2, free = (.var target.1, target.2)

instance (moves : Moves) (target) : Decidable (moves.Fit target) := by unfold Moves.Fit; infer_instance

def Moves.image? (moves : Moves) (t : Term) : Option Term :=
  match t.op with
  | .symbol (.declared n) => moves[(n, t.sort)]?
  | _ => none

/-- Puts each term in the place of its constant. It fails under a quantifier that binds the target. -/
def Moves.apply (pool : Pool) (moves : Moves) (target : Variable) : Fold (Option Term) where
  stop t := if target ∈ t.op.bound then some none else (moves.image? t).map some
  combine t args := args.allSome.map fun args => pool.share (make t.op t.sort args)

theorem Moves.Fit.move_bind {moves : Moves} {target variables values} (fit : moves.Fit target) (other : target ∉ variables) :
    (M.move moves).bind variables values = (M.bind variables values).move moves := by
  funext f sort args
  cases f <;> simp only [Interpretation.bind, Interpretation.move]
  next n =>
  cases found : moves[(n, sort)]? with
  | none => rfl
  | some image =>
    refine (value_bind fun p mem => ?_).symm
    rw [(fit ((n, sort), image) (Std.HashMap.mem_toList_iff_getElem?_eq_some.2 found)).2 p (by simpa using mem)]
    simpa [Symbol.among] using other

theorem Moves.apply_sound {pool target} {moves : Moves} (fit : moves.Fit target) (t : Term) :
    ∀ {result} {M : Interpretation U}, (moves.apply pool target).spec t = some result →
      result.value M = t.value (M.move moves) := by
  induction t using Term.induction with | step t ih =>
  intro result M h
  rw [Fold.spec] at h
  generalize (moves.apply pool target).spec = below at h ih
  by_cases binds : target ∈ t.op.bound
  · simp [apply, binds] at h
  cases found : moves.image? t <;> simp only [apply, binds, found, ↓reduceIte, Option.map_some, Option.map_none] at h
  · obtain ⟨args, hargs, rfl⟩ := Option.map_eq_some_iff.1 h
    rw [Pool.share_eq, value_make]
    refine value_congr rfl rfl (fun f hf => ?_) fun values => ?_
    · funext vs
      cases f <;> try rfl
      cases op : t.op <;> simp [op, Op.symbol?] at hf
      simp only [image?, op, hf] at found
      simp [Interpretation.move, found]
    · rw [List.allSome_eq_some] at hargs
      apply List.ext_getElem (by simpa using (congrArg List.length hargs).symm)
      intro i h₁ h₂
      simp at h₁ h₂
      simpa [fit.move_bind binds] using ih _ (List.getElem_mem h₂) (M := M.bind t.op.bound values)
        (by simpa [h₁, h₂] using congrArg (·[i]?) hargs)
  · cases h
    unfold image? at found
    split at found <;> try contradiction
    next n op =>
    have sort := (fit ((n, t.sort), result) (Std.HashMap.mem_toList_iff_getElem?_eq_some.2 found)).1
    rw [value_eq (t := t) (by simp [op])]
    simpa [op, Op.apply, Interpretation.move, found] using (U.fit_eq (has_of_sort (M := M) sort)).symm

/-- The number of the target's variable in a certificate. -/
def targetNumber : Nat := 2 ^ 32 - 1

/-- "For each target that is better than the value and worse than the limit, the premises hold and the objective meets
it, once the constants have moved." -/
def approachFormula (pool : Pool) (d : Direction) (t : Term) (premises : List Term) (value : Term) (limit : Option Term)
    (moves : Moves) : Option Term := do
  let target := app (.symbol (.var targetNumber)) t.sort []
  guard (moves.Fit (targetNumber, t.sort))
  let moved ← (moves.apply pool (targetNumber, t.sort)).run (and (d.meets t target :: premises))
  let missed := moved.neg :: d.better target value :: limit.toList.map (d.better · target)
  return pool.share (app (.all [(targetNumber, t.sort)]) .bool [(and missed).neg])

theorem approachFormula_sound {pool d t premises value limit moves formula q} {v : U.Val}
    (h : approachFormula pool d t premises value limit moves = some formula) (holds : formula.Holds M)
    (ordered : t.sort.ordered) (has : U.Has t.sort v)
    (ofValue : value.amount? t.sort = some q) (better : ¬d.Meets (Reals.ofRat q) v.amount)
    (worse : ∀ l ∈ limit, ∃ b, l.amount? t.sort = some b ∧ ¬d.Meets v.amount (Reals.ofRat b)) :
    ∃ M' : Interpretation U, (∀ p ∈ premises, p.Holds M') ∧ d.Meets (t.value M').amount v.amount := by
  by_cases fit : moves.Fit (targetNumber, t.sort)
  case neg => simp [approachFormula, guard, fit, failure] at h
  simp only [approachFormula, guard, fit, ↓reduceIte, Option.pure_def, Option.bind_eq_bind, Option.bind_some, Fold.run_eq,
    Option.bind_eq_some_iff, Pool.share_eq, Option.some.injEq] at h
  obtain ⟨moved, applied, rfl⟩ := h
  generalize name : app (.symbol (.var targetNumber)) t.sort [] = target at *
  have sort : target.sort = t.sort := name ▸ rfl
  let N := M.bind [(targetNumber, t.sort)] fun _ => v
  have before : target.value N = v := by simp [← name, N, Op.apply, Interpretation.bind, has]
  have after : target.value (N.move moves) = v := by
    simp [← name, N, Op.apply, Interpretation.bind, Interpretation.move, has]
  rw [Holds, app, Term.value, U.fit_eq (U.has_truth _), Domain.truth_eq_true] at holds
  have reached : moved.Holds N := Classical.byContradiction fun missed =>
    (holds_neg _).1 (holds fun _ => v) <| (holds_and (M := N) _).2 <| by
      simp only [List.forall_mem_cons, holds_neg, List.forall_mem_map]
      refine ⟨missed, ?_, fun l mem => ?_⟩
      · rwa [d.holds_better ordered sort (of_amount (datatypes := datatypes) ofValue).1, (of_amount ofValue).2, before]
      · obtain ⟨b, ofLimit, worse⟩ := worse l (by simpa using mem)
        rwa [d.holds_better ordered (of_amount (datatypes := datatypes) ofLimit).1 sort, (of_amount ofLimit).2, before]
  have all := (holds_and _).1 ((Moves.apply_sound fit _ applied).symm.trans reached)
  rw [List.forall_mem_cons, d.holds_meets ordered rfl sort, after] at all
  exact ⟨_, all.2, all.1⟩

/-- A sort of numbers has a value that meets any target. -/
theorem exists_meeting (d : Direction) {sort : Srt} (numeric : sort.numeric) (x : U.Real) :
    ∃ v, U.Has sort v ∧ d.Meets v.amount x := by
  obtain rfl | rfl : sort = .int ∨ sort = .real := by simpa [Srt.numeric] using numeric
  · cases d
    · exact ⟨U.int (Reals.floor x), U.has_int _, (Reals.le_floor _ x).1 (Int.le_refl _)⟩
    · refine ⟨U.int (Reals.floor x + 1), U.has_int _, ?_⟩
      have above := mt (Reals.le_floor (Reals.floor x + 1) x).2 (by omega)
      exact (Direction.meets_total (U := U) .maximize _ x).resolve_right above
  · exact ⟨.number x, U.has_real x, (d.meets_total (U := U) x x).elim id id⟩

end Verified
