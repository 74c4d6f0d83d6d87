import Verified.Check
import Verified.Posed

/-!
# What a refutation needs

Its core, the members that the core cannot do without, and its goal.
-/

namespace Verified

variable {datatypes : Datatypes}

theorem Theory.all_terms (ts : List Term) : Theory.all (ts.map Term.quantity) = Theory.of datatypes ts := by
  funext U M
  exact propext List.forall_mem_map

theorem Theory.of_reverse (ts : List Term) : Theory.of datatypes ts.reverse = Theory.of datatypes ts := by
  funext U M
  simp [Theory.of]

structure Explanation where
  core : Option (List Nat)
  refutation : Refutation
  /-- Members of the core, each with a model of the others. -/
  necessary : List (Nat × Model)
  /-- A model of all but the goal. -/
  nonvacuous : Option Model

def ascending (positions : List Nat) : Bool := (positions.zip positions.tail).all fun p => p.1 < p.2

/-- The premises at some positions. -/
def chosen (all : Array Term) (positions : List Nat) : List Term := positions.filterMap (all[·]?)

/-- Checks the refutation, and gives the positions of its premises. That of a core can cite no shared step. -/
def Explanation.refuted (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises)
    (all : Array Term) (claim : Explanation) : Except Failure (List Nat) :=
  match claim.core with
  | none => do
    ensure claim.necessary.isEmpty "there is no core for a premise to be needed in"
    claim.refutation.check datatypes pool lemmas premises
    return List.range all.size
  | some core => do
    ensure (ascending core && core.all (· < all.size)) "the core is not some of the premises, in their order"
    claim.refutation.check datatypes pool (.empty datatypes) (.append .empty (chosen all core))
    return core

theorem Explanation.refuted_sound {pool premises core} {lemmas : Lemmas} {claim : Explanation}
    (follow : lemmas.Follow datatypes premises)
    (h : claim.refuted datatypes pool lemmas premises premises.list.reverse.toArray = .ok core) :
    (Theory.of datatypes (chosen premises.list.reverse.toArray core)).Unsat := by
  unfold refuted at h
  split at h <;> simp only [bind_ok, ensure_ok, pure_ok] at h <;> obtain ⟨-, -, _, h, rfl⟩ := h <;> intro U M model
  · refine Refutation.check_sound (M := M) follow h fun t mem => model t ?_
    obtain ⟨i, within, found⟩ := List.getElem_of_mem (List.mem_reverse.2 mem)
    exact List.mem_filterMap.2 ⟨i, List.mem_range.2 within, by
      rw [List.getElem?_toArray, List.getElem?_eq_getElem within, found]⟩
  · exact Refutation.check_sound (M := M) (lemmas := .empty datatypes) ⟨rfl, List.nil_subset _⟩ h
      (Premises.forall_append.2 ⟨nofun, model⟩)

def Explanation.check (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (sorts : List Nat) (posed : Posed)
    (claim : Explanation) : Except Failure Finding := do
  let all := posed.premises.list.reverse.toArray
  let core ← claim.refuted datatypes pool lemmas posed.premises all
  let necessary := claim.necessary.map (·.1)
  ensure (ascending necessary && necessary.all core.contains) "the necessary premises are not some of the core, in their order"
  let _ ← claim.necessary.mapM fun p => p.2.check datatypes pool sorts (chosen all (core.filter (· != p.1))) []
  let _ ← claim.nonvacuous.toList.mapM (·.check datatypes pool sorts (all.toList.take (all.size - max 1 posed.assumed)) [])
  return .explained core necessary claim.nonvacuous.isSome

theorem Each.of_mem_left {α β : Type} {r : α → β → Prop} {as bs a} (h : Each r as bs) (mem : a ∈ as) : ∃ b, r a b := by
  induction h <;> grind

theorem Explanation.check_sound {pool sorts finding} {lemmas : Lemmas} {posed : Posed} {claim : Explanation}
    (wellFormed : datatypes.wellFormed) (follow : lemmas.Follow datatypes posed.premises)
    (h : claim.check datatypes pool lemmas sorts posed = .ok finding) :
    finding.Holds (datatypes := datatypes) (posed.task sorts) := by
  simp only [check, bind_ok, ensure_ok, pure_ok] at h
  obtain ⟨core, refuted, -, -, _, necessary, _, nonvacuous, rfl⟩ := h
  have unsat := refuted_sound follow refuted
  generalize hall : posed.premises.list.reverse = all at *
  have only (positions : List Nat) : Theory.all (positions.filterMap ((all.map Term.quantity)[·]?)) =
      Theory.of datatypes (chosen all.toArray positions) := by
    simp [← Theory.all_terms, chosen, List.map_filterMap]
  simp only [Finding.Holds, Posed.task, hall, only, ← List.map_take, Theory.all_terms, List.length_map]
  refine ⟨fun U M model => unsat U M fun t mem => model t ?_, unsat, List.forall_mem_map.2 fun p mem => ?_, fun some => ?_⟩
  · obtain ⟨i, -, found⟩ := List.mem_filterMap.1 mem
    exact List.mem_of_getElem? (by simpa using found)
  · obtain ⟨sizes, h⟩ := (mapM_ok necessary).of_mem_left mem
    exact ⟨sizes, (Model.check_sound wellFormed h).2⟩
  · obtain ⟨model, given⟩ := Option.isSome_iff_exists.1 some
    obtain ⟨sizes, h⟩ := (mapM_ok nonvacuous).of_mem_left (a := model) (by simp [given])
    exact ⟨sizes, (Model.check_sound wellFormed h).2⟩

end Verified
