import Verified.Lemmas

/-!
# Refutations

A model of the premises is first made to agree with the orderings, and then given lists of elements.
Every step is true of the result, and the last step is the empty clause.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Checks that the steps lead from the premises and the shared clauses to the empty clause. -/
def Refutation.derives (datatypes : Datatypes) (pool : Pool) (shared : Shared) (premises : Premises)
    (refutation : Refutation) : Except Failure Unit := do
  let derived ← replay datatypes (refutation.context pool) premises.has shared.count { shared } refutation.steps
  ensure (derived.clauses.back? = some #[]) "the last clause of a refutation is not empty"

theorem Refutation.derives_sound {pool shared premises u} {refutation : Refutation}
    (h : refutation.derives datatypes pool shared premises = .ok u) (fits : (refutation.context pool).Fits M)
    (sound : shared.Sound M) : ¬∀ t ∈ premises.list, t.Holds M := by
  intro holds
  simp only [derives, bind_ok, ensure_ok, decide_eq_true_eq] at h
  obtain ⟨derived, h, empty⟩ := h
  exact (replay_sound fits (fun _ t given => holds t (Premises.mem_of_has given)) (Derived.sound_of_shared sound) h).not_empty
    empty

/-- Whether each sequence has terms of one declared sort, which no other has. -/
def onePerSort (sequences : List (List Term)) : Bool :=
  (sequences.map (·.head?.map (·.sort))).Nodup && sequences.all fun
    | ⟨_, .declared n, _, _⟩ :: rest => rest.all (·.sort = .declared n)
    | _ => false

/-- Checks that the premises have no model. -/
def Refutation.check (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises)
    (refutation : Refutation) : Except Failure Unit := do
  let ⟨listings, orderings, steps⟩ := refutation
  ensure (onePerSort listings && onePerSort (orderings.map fun o => o.constants ++ o.terms))
    "a listing or an ordering does not have a declared sort of its own"
  ensure (orderings.all fun o => o.numbers.length = o.constants.length && o.numbers.Nodup)
    "an ordering does not have different declared constants"
  let choosers := (orderings.flatMap (·.choices)).map (·.term)
  ensure (Term.lack Symbol.isElement (choosers ++ listings.flatten)) "a listing or an ordering contains `@element`"
  ensure (!(needLists steps || lemmas.listed) || Term.lack Symbol.isElement premises.list)
    "a premise contains `@element`"
  ensure (orderings.isEmpty || validOrderings (.and premises.list) orderings)
    "the premises do not treat the constants of an ordering alike, or the orderings interfere"
  refutation.derives datatypes pool lemmas.shared premises

theorem Refutation.check_sound {pool premises u} {lemmas : Lemmas} {refutation : Refutation}
    (follow : lemmas.Follow datatypes premises) (h : refutation.check datatypes pool lemmas premises = .ok u) :
    ¬∀ t ∈ premises.list, t.Holds M := by
  intro holds
  obtain ⟨rfl, cited⟩ := follow
  simp only [check, bind_ok, ensure_ok] at h
  obtain ⟨-, -, -, -, -, plain, -, plainPremises, -, valid, h⟩ := h
  have ordered : ∃ M : Interpretation U, (Term.and premises.list).Holds M ∧
      ∀ choice ∈ refutation.orderings.flatMap (·.choices), choice.Holds M := by
    simp only [Bool.or_eq_true, List.isEmpty_iff] at valid
    rcases valid with none | valid
    · exact ⟨M, by simpa [none]⟩
    · exact validOrderings_sound valid ((Term.holds_and _).2 holds)
  obtain ⟨M, holds, chosen⟩ := ordered
  rw [Term.holds_and] at holds
  suffices ∃ M : Interpretation U, (needLists refutation.steps || lemmas.listed → M.Lists refutation.listings) ∧
      (∀ t ∈ premises.list, t.Holds M) ∧ ∀ choice ∈ refutation.orderings.flatMap (·.choices), choice.Holds M by
    obtain ⟨M, lists, holds, chosen⟩ := this
    exact derives_sound h ⟨fun need => lists (Bool.or_eq_true_iff.2 (.inl need)), chosen⟩
      (lemmas.sound U M (fun need => (lists (by simp [need])).forget) fun t mem => holds t (cited mem)) holds
  cases need : needLists refutation.steps || lemmas.listed
  · exact ⟨M, nofun, holds, chosen⟩
  obtain ⟨M', agree, lists⟩ := exists_lists M (listings := refutation.listings) <| by
    simp only [Term.lack, Fold.runAll_eq, List.map_append, List.all_append, Bool.and_eq_true] at plain ⊢
    exact plain.2
  refine ⟨M', fun _ => lists, fun t mem => ?_, fun choice mem => ?_⟩
  · exact (Term.value_of_lack (by simpa [need] using plainPremises) mem agree).trans (holds t mem)
  have constant n : (choice.constant n).value M' = (choice.constant n).value M := by
    simp [Choice.constant, Op.apply, agree (.declared n) _ rfl]
  simpa only [Choice.Holds, constant, Term.value_of_lack plain (List.mem_append_left _ (List.mem_map_of_mem mem)) agree]
    using chosen choice mem

end Verified
