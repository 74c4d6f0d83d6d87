import Verified.Chain
import Verified.Rules.All

/-!
# Replaying a refutation
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Rejects the certificate unless the condition holds. -/
@[macro_inline] def ensure (condition : Bool) (reason : String) : Except Failure Unit :=
  match condition with
  | true => .ok ()
  | false => .error (.rejected reason)

@[simp] theorem ensure_ok {condition reason u} : ensure condition reason = .ok u ↔ condition := by
  cases condition <;> simp [ensure]

@[simp] theorem bind_ok {α β : Type} {x : Except Failure α} {f : α → Except Failure β} {b} :
    x >>= f = .ok b ↔ ∃ a, x = .ok a ∧ f a = .ok b := by
  cases x <;> simp [bind, Except.bind]

@[simp] theorem pure_ok {α : Type} {a b : α} : (pure a : Except Failure α) = .ok b ↔ a = b := by
  simp [pure, Except.pure]

@[simp] theorem map_ok {α β : Type} {x : Except Failure α} {f : α → β} {b} :
    f <$> x = .ok b ↔ ∃ a, x = .ok a ∧ f a = b := by
  cases x <;> simp [Functor.map, Except.map]

/-- The clause of a step, or `none` if it does not follow. -/
def Step.clause (datatypes : Datatypes) (context : Context) (premises : Array Term) (derived : Derived) :
    Step → Option (List Literal)
  | .premise position t =>
    if premises[position]? = some t then some (Literal.ofClause context.pool [t]) else none
  | .record rule => (rule.clause datatypes context).map (Literal.ofClause context.pool)
  | .chain clause hints =>
    let clause := Literal.ofClause context.pool clause
    if derived.implies clause hints then some clause else none

theorem Step.clause_sound {context : Context} {premises derived clause} {step : Step}
    (fits : context.Fits M) (holds : ∀ t ∈ premises, t.Holds M) (sound : derived.Sound M)
    (h : step.clause datatypes context premises derived = some clause) : ∃ l ∈ clause, l.Holds M := by
  cases step <;> simp [Step.clause] at h
  · rw [← h.2, Literal.holds_ofClause]
    simpa using holds _ (Array.mem_of_getElem? h.1)
  · obtain ⟨c, h, rfl⟩ := h
    exact (Literal.holds_ofClause ..).2 (Rule.clause_sound fits h)
  · exact h.2 ▸ Derived.implies_sound sound h.1

def Step.failure (number : Nat) : Step → Failure
  | .premise position _ => .rejected s!"step {number}: premise {position} is not that term"
  | .chain .. => .rejected s!"step {number}: the hints of the chain lead to no conflict"
  | .record rule => .rejected s!"step {number}: the conditions of the rule `{rule.name}` do not hold"

def replay (datatypes : Datatypes) (context : Context) (premises : Array Term) (derived : Derived) :
    List Step → Except Failure Derived
  | [] => .ok derived
  | step :: steps =>
    match step.clause datatypes context premises derived with
    | some clause => replay datatypes context premises (derived.add clause) steps
    | none => .error (step.failure derived.clauses.size)

theorem replay_sound {context : Context} {premises derived steps result} (fits : context.Fits M)
    (holds : ∀ t ∈ premises, t.Holds M) (sound : derived.Sound M)
    (h : replay datatypes context premises derived steps = .ok result) : result.Sound M := by
  fun_induction replay with
  | case1 => cases h; exact sound
  | case2 _ _ _ _ follows ih =>
    exact ih (Derived.add_sound sound (Step.clause_sound fits holds sound follows)) h
  | case3 => contradiction

/-- The terms whose free variables a step needs to know. -/
def Step.quantified : Step → List Term
  | .record (.instantiate t terms) => t :: terms
  | .record (.counterexample t) | .record (.counterexamples t) => [t]
  | _ => []

def Refutation.context (pool : Pool) (refutation : Refutation) : Context where
  pool
  free := .of _ (refutation.steps.flatMap Step.quantified)
  listings := refutation.listings
  choices := refutation.orderings.map (·.choices)

/-- Checks that the steps lead from the premises to the empty clause. -/
def Refutation.derives (datatypes : Datatypes) (pool : Pool) (premises : List Term)
    (refutation : Refutation) : Except Failure Unit := do
  let derived ← replay datatypes (refutation.context pool) premises.toArray {} refutation.steps
  ensure (derived.clauses.back? = some []) "the last clause of a refutation is not empty"

theorem Refutation.derives_sound {pool premises u} {refutation : Refutation}
    (h : refutation.derives datatypes pool premises = .ok u) (fits : (refutation.context pool).Fits M) :
    ¬∀ t ∈ premises, t.Holds M := by
  intro holds
  simp only [derives, bind_ok, ensure_ok, decide_eq_true_eq] at h
  obtain ⟨derived, h, empty⟩ := h
  have sound := replay_sound fits (by simpa) ⟨by simp, by simp⟩ h
  simpa using sound.clauses [] (Array.mem_of_back? empty)

/-- Whether each sequence has terms of one declared sort, which no other has. -/
def onePerSort (sequences : List (List Term)) : Bool :=
  (sequences.map (·.head?.map (·.sort))).Nodup && sequences.all fun
    | ⟨_, .declared n, _, _⟩ :: rest => rest.all (·.sort = .declared n)
    | _ => false

/-- Checks that the premises have no model. -/
def Refutation.check (datatypes : Datatypes) (pool : Pool) (premises : List Term)
    (refutation : Refutation) : Except Failure Unit := do
  let ⟨listings, orderings, _⟩ := refutation
  ensure (onePerSort listings && onePerSort (orderings.map fun o => o.constants ++ o.terms))
    "a listing or an ordering does not have a declared sort of its own"
  ensure (orderings.all fun o => o.numbers.length = o.constants.length && o.numbers.Nodup)
    "an ordering does not have different declared constants"
  let choosers := (orderings.flatMap (·.choices)).map (·.term)
  ensure (Term.lack Symbol.isElement (premises ++ choosers ++ listings.flatten))
    "a listing or an ordering contains `@element`"
  ensure (orderings.isEmpty || validOrderings (.and premises) orderings)
    "the premises do not treat the constants of an ordering alike, or the orderings interfere"
  refutation.derives datatypes pool premises

theorem Refutation.check_sound {pool premises u} {refutation : Refutation}
    (h : refutation.check datatypes pool premises = .ok u) : ¬∀ t ∈ premises, t.Holds M := by
  intro holds
  simp only [check, bind_ok, ensure_ok] at h
  obtain ⟨-, -, -, -, -, plain, -, valid, h⟩ := h
  have ordered : ∃ M : Interpretation U, (Term.and premises).Holds M ∧
      ∀ choice ∈ refutation.orderings.flatMap (·.choices), choice.Holds M := by
    simp only [Bool.or_eq_true, List.isEmpty_iff] at valid
    rcases valid with none | valid
    · exact ⟨M, by simpa [none]⟩
    · exact validOrderings_sound valid ((Term.holds_and _).2 holds)
  obtain ⟨M, holds, chosen⟩ := ordered
  obtain ⟨M', agree, lists⟩ := exists_lists M (listings := refutation.listings) <| by
    simp only [Term.lack, Fold.runAll_eq, List.map_append, List.all_append, Bool.and_eq_true] at plain ⊢
    exact plain.2
  have same {t} (mem) := Term.value_of_lack (t := t) plain (List.mem_append_left _ mem) agree
  refine derives_sound h ⟨lists, fun choice (mem : choice ∈ List.flatMap _ _) => ?_⟩ fun t ht =>
    (same (List.mem_append_left _ ht)).trans ((Term.holds_and _).1 holds t ht)
  have constant n : (choice.constant n).value M' = (choice.constant n).value M := by
    simp [Choice.constant, Op.apply, agree (.declared n) _ rfl]
  simpa only [Choice.Holds, constant, same (List.mem_append_right _ (List.mem_map_of_mem mem))]
    using chosen choice mem

end Verified
