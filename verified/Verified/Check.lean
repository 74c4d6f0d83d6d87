import Verified.Arrangements
import Verified.Model.Check
import Verified.Sorted

/-!
# Answers, minmods and arrangements

`check` verifies these claims, and what every query must meet. `Theorem.lean` adds the other claims.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- One of the sorts has fewer values than its size. -/
def someSmaller (sizes : Sizes) : Term := or (sizes.map fun p => atMost (.declared p.1) (p.2 - 1))

theorem holds_someSmaller (sizes) : (someSmaller sizes).Holds M ↔ U.SomeSmaller sizes := by
  rw [someSmaller, holds_or]
  exact Clause.holds_map.trans (by simp only [holds_atMost, Universe.SomeSmaller])

/-- The premise that a refutation must contradict to prove a model minimal. -/
def smaller (sizes : Sizes) : Term :=
  if sizes = [] then bot
  else or [and (sizes.map fun p => atMost (.declared p.1) (sizes.largest - 1)),
    and (someSmaller sizes :: sizes.map fun p => atMost (.declared p.1) p.2)]

theorem noneSmaller_of {T : Theory datatypes} {sizes} (h : ∀ U M, T U M → ¬(smaller sizes).Holds M) :
    T.NoneSmaller sizes := by
  intro U M model
  have h := h U M model
  by_cases empty : sizes = []
  · simp [empty, Universe.SomeSmaller]
  rw [smaller, if_neg empty, holds_or] at h
  refine ⟨fun small => h ⟨_, .head _, ?_⟩, fun small => h ⟨_, .tail _ (.head _), ?_⟩⟩
  · simpa only [holds_and, List.forall_mem_map, holds_atMost] using small.2
  · simpa only [holds_and, List.forall_mem_cons, holds_someSmaller, List.forall_mem_map, holds_atMost]

def Evidence.check (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (sorts : List Nat)
    (premises : Premises) : Evidence → Except Failure Answer
  | .unsat refutation => do
    refutation.check datatypes pool lemmas premises
    return .unsat
  | .sat ⟨classes, model, none⟩ => do
    return .sat (← model.check datatypes pool sorts premises.list classes) false
  | .sat ⟨classes, model, some refutation⟩ => do
    let sizes ← model.check datatypes pool sorts premises.list classes
    refutation.check datatypes pool lemmas (premises.append [smaller sizes])
    return .sat sizes true

theorem Evidence.check_sound {pool sorts premises answer} {lemmas : Lemmas} {evidence : Evidence}
    (wellFormed : datatypes.wellFormed) (follow : lemmas.Follow datatypes premises)
    (h : evidence.check datatypes pool lemmas sorts premises = .ok answer) :
    answer.Holds sorts (Theory.of datatypes premises.list) := by
  unfold check at h
  split at h <;> simp only [bind_ok, pure_ok] at h
  · obtain ⟨_, h, rfl⟩ := h
    exact fun _ _ => Refutation.check_sound follow h
  · obtain ⟨sizes, h, rfl⟩ := h
    exact and_assoc.1 ⟨Model.check_sound wellFormed h, nofun⟩
  · obtain ⟨sizes, h, _, minimal, rfl⟩ := h
    exact and_assoc.1 ⟨Model.check_sound wellFormed h, fun _ => noneSmaller_of fun _ _ model small =>
      Refutation.check_sound (follow.append _) minimal (Premises.forall_append.2 ⟨model, by simpa⟩)⟩

theorem mapM_ok {α β : Type} {f : α → Except Failure β} {as : List α} {bs : List β}
    (h : as.mapM f = .ok bs) : Each (f · = .ok ·) as bs := by
  induction as generalizing bs with
  | nil => simpa using h
  | cons a as ih =>
    simp only [List.mapM_cons, bind_ok, pure_ok] at h
    obtain ⟨b, hb, bs, h, rfl⟩ := h
    exact .cons hb (ih h)

def Certificate.check (pool : Pool) (lemmas : Lemmas) (premises : Premises) (query : Query) :
    Certificate → Except Failure Claim
  | .unknown _ => return .unknown
  | .answer evidence =>
    return .answer (← evidence.check query.datatypes pool lemmas query.sorts premises)
  | .minmods models refutation => do
    let vectors ← models.mapM (·.check query.datatypes pool query.sorts premises.list [])
    ensure (vectors.Pairwise fun a b => (∃ p ∈ a.zip b, p.1.2 < p.2.2) ∧ (∃ p ∈ a.zip b, p.2.2 < p.1.2))
      "the sizes of one model are at or above those of another"
    refutation.check query.datatypes pool lemmas (premises.append (vectors.map someSmaller))
    return .minmods vectors
  | .arrangements terms rows => do
    let answers ← rows.mapM fun row => do
      ensure (namesFirsts terms row.1) "a row is no arrangement of the terms"
      let premises := premises.append [arrangement terms row.1]
      return (row.1, ← row.2.check query.datatypes pool lemmas query.sorts premises)
    ensure (answers.map (·.1)).Nodup "two rows have one arrangement"
    ensure (covers (.ofList (answers.map (·.1))) [] terms) "an arrangement has no row"
    return .arrangements terms answers

theorem Certificate.check_sound {pool query claim} {premises : Premises} {lemmas : Lemmas} {certificate : Certificate}
    (wellFormed : query.datatypes.wellFormed) (follow : lemmas.Follow query.datatypes premises)
    (same : premises.list = query.assertions) (h : certificate.check pool lemmas premises query = .ok claim) :
    claim.Holds query := by
  obtain ⟨datatypes, sorts, _⟩ := query
  subst same
  cases certificate <;> simp only [check, bind_ok, pure_ok, ensure_ok, decide_eq_true_eq] at h
  case unknown => exact h ▸ trivial
  case answer =>
    obtain ⟨answer, h, rfl⟩ := h
    exact Evidence.check_sound wellFormed follow h
  case minmods =>
    obtain ⟨vectors, models, _, incomparable, _, refuted, rfl⟩ := h
    refine ⟨fun sizes mem => ?_, incomparable, fun U M model => Classical.byContradiction fun none => ?_⟩
    · obtain ⟨_, -, h⟩ := (mapM_ok models).of_mem_right mem
      exact Model.check_sound wellFormed h
    · exact Refutation.check_sound (follow.append _) refuted
        (Premises.forall_append.2 ⟨model, by simpa [holds_someSmaller] using none⟩)
  case arrangements terms _ =>
    obtain ⟨answers, rows, _, nodup, _, covered, rfl⟩ := h
    refine ⟨nodup, fun U M => ?_, fun row mem => ?_⟩
    · obtain ⟨_, mem, arranged⟩ := covers_sound (M := M) covered (by simp) (by simp)
      rw [Std.HashSet.mem_ofList, List.contains_iff_mem] at mem
      obtain ⟨row, found, rfl⟩ := List.mem_map.1 mem
      exact ⟨row, found, arranged⟩
    · obtain ⟨given, -, h⟩ := (mapM_ok rows).of_mem_right mem
      simp only [bind_ok, pure_ok, ensure_ok] at h
      obtain ⟨_, valid, answer, h, rfl⟩ := h
      refine cast (congrArg (answer.Holds sorts) ?_) (Evidence.check_sound wellFormed (follow.append _) h)
      funext U M
      simp only [Theory.of, Premises.forall_append, List.forall_mem_singleton, holds_arrangement valid,
        Query.theory]

/-- Checks one query's certificate, and says what it proves. `lemmas` are the clauses of its segments.
`pool` and `premises` are indexes of its terms and its assertions, and `sorted` has those that need no
second test of their sorts. They make this fast. -/
def check (pool : Pool) (premises : Premises) (sorted : Sorted) (lemmas : Lemmas) (query : Query)
    (certificate : Certificate) : Except Failure Claim :=
  if query.datatypes.wellFormed then do
    ensure (identical premises.list query.assertions && identical lemmas.datatypes query.datatypes &&
      lemmas.restOn premises) "the segments do not rest on the assertions of the query"
    ensure (sorted.admits query.datatypes premises) "an assertion is not a closed, well-sorted formula"
    certificate.check pool lemmas premises query
  else .error (.notCovered "a datatype that has no value, or that contains itself through a container")

variable {pool : Pool} {premises : Premises} {sorted : Sorted} {lemmas : Lemmas} {query : Query}
  {certificate : Certificate} {claim : Claim}

/-- What `check` has found when it comes to the certificate. -/
theorem check_ok (accepted : check pool premises sorted lemmas query certificate = .ok claim) :
    query.datatypes.wellFormed ∧ lemmas.Follow query.datatypes premises ∧ premises.list = query.assertions ∧
      certificate.check pool lemmas premises query = .ok claim := by
  unfold check at accepted
  split at accepted <;> try contradiction
  simp only [bind_ok, ensure_ok, Bool.and_eq_true, identical_iff, Lemmas.restOn_iff] at accepted
  obtain ⟨_, ⟨⟨same, datatypes⟩, rests⟩, _, -, accepted⟩ := accepted
  exact ⟨‹_›, ⟨datatypes, (premises.first_suffix rests).1.subset⟩, same, accepted⟩

/-- If the checker accepts, its claim holds of the query. -/
theorem check_sound (accepted : check pool premises sorted lemmas query certificate = .ok claim) :
    claim.Holds query :=
  have ⟨wellFormed, follow, same, accepted⟩ := check_ok accepted
  Certificate.check_sound wellFormed follow same accepted

/-- The checker accepts only closed, well-sorted queries, whatever the reader hands it. -/
theorem check_wellSorted (accepted : check pool premises sorted lemmas query certificate = .ok claim) :
    query.WellSorted := by
  unfold check at accepted
  split at accepted <;> try contradiction
  simp only [bind_ok, ensure_ok, Bool.and_eq_true, identical_iff] at accepted
  obtain ⟨_, ⟨⟨same, -⟩, -⟩, _, admitted, -⟩ := accepted
  exact Sorted.admits_sound admitted same

/-- `unsat` is not vacuous: whatever the checker accepts, there are universes to speak of. -/
theorem check_has_universe (accepted : check pool premises sorted lemmas query certificate = .ok claim) :
    ∃ U : Universe query.datatypes, U.Full := by
  unfold check at accepted
  split at accepted <;> try contradiction
  exact (exists_universe ‹_› (fun _ => 1) fun _ => Nat.one_pos).imp fun _ => And.left

end Verified
