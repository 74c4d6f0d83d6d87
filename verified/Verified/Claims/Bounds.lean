import Verified.Claims.Approach
import Verified.Claims.Needs

/-!
# How good a model is

Its objectives in lexicographic order, and then the sizes of its sorts.
-/

namespace Verified

open Term

variable {datatypes : Datatypes}

/-- A refutation of "the objective is better than this", or of "as good as this" if it is strict. -/
structure Limit where
  term : Term
  strict : Bool
  refutation : Refutation

structure Score where
  value : Term
  limit : Option Limit
  approach : Option Moves

structure Bounded where
  solution : Solution
  scores : List Score
  floor : Option (Nat × Refutation)

theorem Theory.Sat.imp {T T' : Theory datatypes} {sizes} (h : T.Sat sizes) (imp : ∀ U M, T U M → ∃ M', T' U M') :
    T'.Sat sizes := ⟨h.1, fun U full sized => (h.2 U full sized).elim (imp U)⟩

def require {α : Type} (reason : String) : Option α → Except Failure α
  | some a => .ok a
  | none => .error (.rejected reason)

theorem require_ok {α : Type} {reason} {found : Option α} {a} : require reason found = .ok a ↔ found = some a := by
  cases found <;> simp [require]

def Limit.check (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises) (o : Direction × Term)
    (limit : Limit) : Except Failure Rat := do
  let bound ← require "a limit is no constant of its sort" (limit.term.amount? o.2.sort)
  let beyond := if limit.strict then o.1.meets o.2 limit.term else o.1.better o.2 limit.term
  limit.refutation.check datatypes pool lemmas (premises.append [beyond])
  return bound

theorem Limit.check_sound {pool premises o bound} {lemmas : Lemmas} {limit : Limit} (follow : lemmas.Follow datatypes premises)
    (ordered : o.2.sort.ordered) (h : limit.check datatypes pool lemmas premises o = .ok bound) :
    limit.term.amount? o.2.sort = some bound ∧ ((Theory.of datatypes premises.list).and ((objective o).Beats bound)).Unsat ∧
      (limit.strict → ((Theory.of datatypes premises.list).and ((objective o).Meets bound)).Unsat) := by
  simp only [check, bind_ok, require_ok, pure_ok] at h
  obtain ⟨_, constant, _, refuted, rfl⟩ := h
  obtain ⟨sort, amount⟩ := of_amount (datatypes := datatypes) constant
  have refuted (U : Universe datatypes) (M : Interpretation U) (model : Theory.of datatypes premises.list U M) beyond :=
    Refutation.check_sound (M := M) (follow.append _) refuted
      (Premises.forall_append.2 ⟨model, List.forall_mem_singleton.2 beyond⟩)
  refine ⟨constant, fun U M model => refuted U M model.1 ?_, fun strict U M model => refuted U M model.1 ?_⟩
  · split
    · rw [o.1.holds_meets ordered rfl sort, amount]
      exact (o.1.meets_total ..).resolve_right model.2
    · rw [o.1.holds_better ordered rfl sort, amount]
      exact model.2
  · rw [if_pos strict, o.1.holds_meets ordered rfl sort, amount]
    exact model.2

/-- What is proved of the value, if the model makes the formulas true that come with it. -/
def Score.check (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises) (o : Direction × Term)
    (value : Rat) (score : Score) : Except Failure (Optimality × List Term) :=
  let formula (limit : Option Term) (moves : Moves) :=
    require "a constant moves to a term of another sort, or with another variable"
      (approachFormula pool o.1 o.2 premises.list score.value limit moves)
  let needless := "an objective has an optimum or may have one, so no approach"
  match score.limit, score.approach with
  | none, none => return (.unproved, [])
  | some limit, none => do
    let bound ← limit.check datatypes pool lemmas premises o
    return (if bound = value then .optimal else .bounded bound, [])
  | none, some moves => do
    ensure o.2.sort.numeric needless
    return (.unbounded, [← formula none moves])
  | some limit, some moves => do
    ensure (o.2.sort = .real ∧ limit.strict) needless
    return (.notAttained (← limit.check datatypes pool lemmas premises o), [← formula limit.term moves])

theorem Score.check_sound {pool premises o value optimality shown sizes} {lemmas : Lemmas} {score : Score}
    (follow : lemmas.Follow datatypes premises) (ordered : o.2.sort.ordered)
    (constant : score.value.amount? o.2.sort = some value)
    (h : score.check datatypes pool lemmas premises o value = .ok (optimality, shown))
    (sat : (((Theory.of datatypes premises.list).and ((objective o).Meets value)).and (.of datatypes shown)).Sat sizes) :
    optimality.Holds (Theory.of datatypes premises.list) sizes (objective o) value := by
  unfold check at h
  split at h <;> simp only [bind_ok, require_ok, ensure_ok, pure_ok, Prod.mk.injEq, decide_eq_true_eq] at h
  · exact h.1 ▸ trivial
  · obtain ⟨bound, h, rfl, -⟩ := h
    have unsat := (Limit.check_sound follow ordered h).2.1
    split
    · next same => exact same ▸ unsat
    · exact unsat
  · obtain ⟨_, numeric, formula, h, rfl, rfl⟩ := h
    refine fun target => sat.imp fun U M ⟨⟨model, meets⟩, holds⟩ => ?_
    obtain ⟨v, has, reaches⟩ := exists_meeting (U := U) o.1 numeric (Reals.ofRat target)
    by_cases enough : o.1.Meets (Reals.ofRat value) v.amount
    · exact ⟨M, model, Direction.meets_trans meets (Direction.meets_trans enough reaches)⟩
    obtain ⟨M', model, meets⟩ := approachFormula_sound h (holds _ (.head _)) ordered has constant enough nofun
    exact ⟨M', model, Direction.meets_trans meets reaches⟩
  · obtain ⟨_, ⟨real, strict⟩, bound, limited, formula, h, rfl, rfl⟩ := h
    obtain ⟨ofLimit, -, unsat⟩ := Limit.check_sound follow ordered limited
    refine ⟨unsat strict, fun target worse => sat.imp fun U M ⟨⟨model, meets⟩, holds⟩ => ?_⟩
    by_cases enough : o.1.Meets (Reals.ofRat value : U.Real) (Reals.ofRat target)
    · exact ⟨M, model, Direction.meets_trans meets enough⟩
    exact approachFormula_sound (v := .number (Reals.ofRat target)) h (holds _ (.head _)) ordered (real ▸ U.has_real _)
      constant enough fun _ given => ⟨bound, Option.some.inj given ▸ ofLimit, mt (o.1.meets_ofRat ..).1 worse⟩

/-- The scores, what the model must make true for them, and the premises with "each objective meets its value". -/
structure Scored where
  scores : List (Rat × Optimality)
  shown : List Term
  best : Premises

/-- `isOpen` says whether an earlier objective is not proved optimal. -/
def checkScores (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises) (isOpen : Bool) :
    List (Direction × Term) → List Score → Except Failure Scored
  | [], [] => return ⟨[], [], premises⟩
  | o :: objectives, score :: scores => do
    ensure o.2.sort.ordered "an objective is no number and no bit-vector"
    let value ← require "a value is no constant of its sort" (score.value.amount? o.2.sort)
    let found ← score.check datatypes pool lemmas premises o value
    ensure (!isOpen || found.1 = .unproved) "an objective follows one that is not optimal"
    let later := premises.append [o.1.meets o.2 score.value]
    let rest ← checkScores datatypes pool lemmas later (found.1 ≠ .optimal) objectives scores
    return ⟨(value, found.1) :: rest.scores, eq o.2 score.value :: found.2 ++ rest.shown, rest.best⟩
  | _, _ => .error (.rejected "there is not one score for each objective")

theorem checkScores_sound {pool premises isOpen objectives scores scored} {lemmas : Lemmas}
    (follow : lemmas.Follow datatypes premises)
    (h : checkScores datatypes pool lemmas premises isOpen objectives scores = .ok scored) :
    let pairs := (objectives.map (objective (datatypes := datatypes))).zip scored.scores
    scored.scores.length = objectives.length ∧ lemmas.Follow datatypes scored.best ∧
    (∀ U M, Theory.of datatypes scored.shown U M → ∀ p ∈ pairs, (p.1.2 U M).amount = Reals.ofRat p.2.1) ∧
    ∀ sizes last, ((Theory.of datatypes premises.list).and (.of datatypes scored.shown)).Sat sizes →
      last (Theory.of datatypes scored.best.list) → Lexicographic sizes last (Theory.of datatypes premises.list) pairs := by
  induction objectives generalizing premises isOpen scores scored with
  | nil =>
    cases scores <;> simp only [checkScores, pure_ok, reduceCtorEq] at h
    subst h
    exact ⟨rfl, follow, nofun, fun _ _ _ last => last⟩
  | cons o objectives ih =>
    obtain _ | ⟨score, scores⟩ := scores <;> simp only [checkScores, bind_ok, require_ok, ensure_ok, pure_ok, reduceCtorEq] at h
    obtain ⟨_, ordered, value, constant, found, checked, -, -, rest, h, rfl⟩ := h
    obtain ⟨length, follows, values, later⟩ := ih (follow.append _) h
    obtain ⟨sort, amount⟩ := of_amount (datatypes := datatypes) constant
    have next : Theory.of datatypes (premises.append [o.1.meets o.2 score.value]).list =
        (Theory.of datatypes premises.list).and ((objective o).Meets value) := by
      funext U M
      simp only [Theory.of, Premises.forall_append, List.forall_mem_singleton, o.1.holds_meets ordered rfl sort, amount]
      rfl
    have parts U M (shown : Theory.of datatypes (eq o.2 score.value :: found.2 ++ rest.shown) U M) :
        (o.2.value M).amount = Reals.ofRat value ∧ Theory.of datatypes found.2 U M ∧ Theory.of datatypes rest.shown U M := by
      simp only [Theory.of, List.forall_mem_append, List.forall_mem_cons, holds_eq] at shown
      exact ⟨shown.1.1 ▸ amount M, shown.1.2, shown.2⟩
    have meets U M (shown : Theory.of datatypes (eq o.2 score.value :: found.2 ++ rest.shown) U M) :
        (objective o).Meets value U M := by
      show o.1.Meets (o.2.value M).amount _
      rw [(parts U M shown).1]
      exact (o.1.meets_total ..).elim id id
    refine ⟨congrArg (· + 1) length, follows, fun U M shown => ?_, fun sizes last sat best => ⟨?_, ?_⟩⟩
    · exact List.forall_mem_cons.2 ⟨(parts U M shown).1, values U M (parts U M shown).2.2⟩
    · exact Score.check_sound follow ordered constant checked
        (sat.imp fun U M h => ⟨M, ⟨h.1, meets U M h.2⟩, (parts U M h.2).2.1⟩)
    · rw [next] at later
      exact later sizes last (sat.imp fun U M h => ⟨M, ⟨h.1, meets U M h.2⟩, (parts U M h.2).2.2⟩) best

def Bounded.check (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (sorts : List Nat) (posed : Posed)
    (claim : Bounded) : Except Failure Finding := do
  let { classes, model, minimality } := claim.solution
  let scored ← checkScores datatypes pool lemmas posed.premises false posed.objectives claim.scores
  ensure (scored.scores.all (·.2 = .optimal) || minimality.isNone && claim.floor.isNone)
    "the sizes follow an objective that is not optimal"
  let sizes ← model.check datatypes pool sorts (scored.shown ++ posed.premises.list) classes
  let _ ← minimality.toList.mapM (·.check datatypes pool lemmas (scored.best.append [smaller sizes]))
  let _ ← claim.floor.toList.mapM fun p =>
    p.2.check datatypes pool lemmas (scored.best.append (sorts.map fun n => atMost (.declared n) p.1))
  return .bounded scored.scores sizes minimality.isSome (claim.floor.map (·.1))

theorem Bounded.check_sound {pool sorts finding} {lemmas : Lemmas} {posed : Posed} {claim : Bounded}
    (wellFormed : datatypes.wellFormed) (follow : lemmas.Follow datatypes posed.premises)
    (h : claim.check datatypes pool lemmas sorts posed = .ok finding) :
    finding.Holds (datatypes := datatypes) (posed.task sorts) := by
  simp only [check, bind_ok, ensure_ok, pure_ok] at h
  obtain ⟨scored, scores, -, -, sizes, model, _, minimal, _, floor, rfl⟩ := h
  obtain ⟨length, follow, values, ordered⟩ := checkScores_sound follow scores
  obtain ⟨named, sat⟩ := Model.check_sound wellFormed model
  have sat : ((Theory.of datatypes posed.premises.list).and (.of datatypes scored.shown)).Sat sizes :=
    sat.imp fun U M h => ⟨M, (List.forall_mem_append.1 h).symm⟩
  simp only [Finding.Holds, Posed.task, Theory.all_terms, Theory.of_reverse, List.length_map]
  refine ⟨length, named, sat.imp fun U M h => ⟨M, h.1, values U M h.2⟩, ordered _ _ sat ⟨fun some => ?_, fun k mem => ?_⟩⟩
  · obtain ⟨refutation, given⟩ := Option.isSome_iff_exists.1 some
    obtain ⟨_, h⟩ := (mapM_ok minimal).of_mem_left (a := refutation) (by simp [given])
    exact noneSmaller_of fun _ _ model small =>
      Refutation.check_sound (follow.append _) h (Premises.forall_append.2 ⟨model, by simpa⟩)
  · obtain ⟨p, given, rfl⟩ := Option.map_eq_some_iff.1 mem
    obtain ⟨_, h⟩ := (mapM_ok floor).of_mem_left (a := p) (by simp [given])
    exact fun U M model => Refutation.check_sound (M := M) (follow.append _) h
      (Premises.forall_append.2 ⟨model.1, by simpa using model.2⟩)

end Verified
