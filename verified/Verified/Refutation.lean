import Verified.Lemmas

/-!
# Refutations

A model of the premises is first made to agree with the orderings, and then given lists of elements. If there
are rankings, a least model takes its place. Every step is true of the result, and the last step is the empty clause.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Checks that the steps lead from the premises and the shared clauses to the empty clause. -/
def Refutation.derives (datatypes : Datatypes) (context : Context) (shared : Shared) (premises : Premises)
    (refutation : Refutation) : Except Failure Unit := do
  let derived ← replay datatypes context premises.has shared.count { shared } refutation.steps
  ensure (derived.clauses.back? = some #[]) "the last clause of a refutation is not empty"

theorem Refutation.derives_sound {context shared premises u} {refutation : Refutation}
    (h : refutation.derives datatypes context shared premises = .ok u) (fits : context.Fits M)
    (sound : shared.Sound M) : ¬∀ t ∈ premises.list, t.Holds M := by
  intro holds
  simp only [derives, bind_ok, ensure_ok, decide_eq_true_eq] at h
  obtain ⟨derived, h, empty⟩ := h
  exact (replay_sound fits (fun _ t given => holds t (Premises.mem_of_has given)) (Derived.sound_of_shared sound) h).not_empty
    empty

/-- Whether the terms have no subterm with such an operator and sort. -/
def Term.avoid (wrong : Op → Srt → Bool) (ts : List Term) : Bool :=
  let found : Fold Bool := ⟨fun _ => none, fun t below => below.any id || wrong t.op t.sort⟩
  !(found.runAll ts).any id

/-- Whether the operator is a witness other than `@element`. -/
def Op.chooses (op : Op) : Bool := op matches .counterexample .. | .outside | .container .diff

/-- Whether each sequence has terms of one declared sort, which no other has. -/
def onePerSort (sequences : List (List Term)) : Bool :=
  (sequences.map (·.head?.map (·.sort))).Nodup && sequences.all fun
    | ⟨_, .declared n, _, _⟩ :: rest => rest.all (·.sort = .declared n)
    | _ => false

/-- For a refutation that has no rankings. -/
def Refutation.checkListed (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises)
    (refutation : Refutation) : Except Failure Unit := do
  let ⟨listings, orderings, steps⟩ := refutation
  ensure (onePerSort listings && onePerSort (orderings.map fun o => o.constants ++ o.terms))
    "a listing or an ordering does not have a declared sort of its own"
  ensure (orderings.all fun o => o.numbers.length = o.constants.length && o.numbers.Nodup)
    "an ordering does not have different declared constants"
  ensure (Term.avoid (fun op _ => op.chooses || op matches .symbol (.element _)) (orderings.flatMap (·.terms)))
    "a term that orders constants mentions a witness"
  ensure (orderings.Pairwise fun earlier later => earlier.terms.all (Choice.avoids · later.numbers))
    "an earlier ordering mentions one of the constants of a later one"
  let choosers := (orderings.flatMap (·.choices)).map (·.term)
  ensure (Term.lack Symbol.isElement (choosers ++ listings.flatten)) "a listing or an ordering contains `@element`"
  ensure (!(needLists steps || lemmas.listed) || Term.lack Symbol.isElement premises.list)
    "a premise contains `@element`"
  ensure (orderings.isEmpty || validOrderings (.and premises.list) orderings)
    "the premises do not treat the constants of an ordering alike, or the orderings interfere"
  refutation.derives datatypes (refutation.context pool) lemmas.shared premises

theorem Refutation.checkListed_sound {pool premises u} {lemmas : Lemmas} {refutation : Refutation}
    (follow : lemmas.Follow datatypes premises) (h : refutation.checkListed datatypes pool lemmas premises = .ok u) :
    ¬∀ t ∈ premises.list, t.Holds M := by
  intro holds
  obtain ⟨rfl, cited⟩ := follow
  simp only [checkListed, bind_ok, ensure_ok] at h
  obtain ⟨-, -, -, -, -, -, -, -, -, plain, -, plainPremises, -, valid, h⟩ := h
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
    exact derives_sound h ⟨fun need => lists (Bool.or_eq_true_iff.2 (.inl need)), chosen, Rankings.least_empty⟩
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

/-- The conditions that the format sets for one ranking. The proof needs none of them. -/
def Ranking.check (ranking : Ranking) : Except Failure Unit := do
  ensure (ranking.sorts.all (· matches .declared _) && ranking.sorts.Nodup)
    "the sizes of a ranking are not those of different declared sorts"
  ensure (ranking.formulas.all (·.sort = .bool)) "a term of a ranking is no formula"
  let wrong : Op → Srt → Bool
    | .symbol (.element i), sort => !ranking.hasElement sort i
    | op, _ => op.chooses || op matches .all _
  ensure (Term.avoid wrong ranking.formulas) "a ranking has a quantifier, or a witness but an `@element` below its sizes"

/-- For a refutation whose listings are rankings. -/
def Refutation.checkRanked (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises)
    (refutation : Refutation) : Except Failure Unit := do
  let all := refutation.listings.map Ranking.of
  ensure refutation.orderings.isEmpty "an ordering stands beside a ranking"
  ensure (Term.lack Symbol.isElement premises.list && Term.avoid (fun op _ => op.chooses) premises.list)
    "a premise beside a ranking mentions a witness"
  all.forM Ranking.check
  ensure (all.Pairwise (Ranking.excludes · ·)) "one model may have the sizes of two rankings"
  let context := { context pool ⟨[], [], refutation.steps⟩ with rankings := .of premises.list all refutation.steps }
  refutation.derives datatypes context lemmas.shared premises

theorem Refutation.checkRanked_sound {pool premises u} {lemmas : Lemmas} {refutation : Refutation}
    (follow : lemmas.Follow datatypes premises) (h : refutation.checkRanked datatypes pool lemmas premises = .ok u) :
    ¬∀ t ∈ premises.list, t.Holds M := by
  intro holds
  obtain ⟨rfl, cited⟩ := follow
  simp only [checkRanked, bind_ok, ensure_ok, Bool.and_eq_true, decide_eq_true_eq] at h
  obtain ⟨-, -, -, ⟨plain, -⟩, -, -, -, apart, h⟩ := h
  obtain ⟨M, lists, holds, least⟩ := Rankings.exists_least refutation.steps apart plain holds
  exact derives_sound h ⟨fun _ => lists, by simp [context], least⟩
    (lemmas.sound U M (fun _ => lists) fun t mem => holds t (cited mem)) holds

/-- Checks that the premises have no model. -/
def Refutation.check (datatypes : Datatypes) (pool : Pool) (lemmas : Lemmas) (premises : Premises)
    (refutation : Refutation) : Except Failure Unit :=
  if (refutation.listings.findSome? (·.head?)).any (·.sort = .bool) then refutation.checkRanked datatypes pool lemmas premises
  else refutation.checkListed datatypes pool lemmas premises

theorem Refutation.check_sound {pool premises u} {lemmas : Lemmas} {refutation : Refutation}
    (follow : lemmas.Follow datatypes premises) (h : refutation.check datatypes pool lemmas premises = .ok u) :
    ¬∀ t ∈ premises.list, t.Holds M := by
  unfold check at h
  split at h
  · exact checkRanked_sound follow h
  · exact checkListed_sound follow h

end Verified
