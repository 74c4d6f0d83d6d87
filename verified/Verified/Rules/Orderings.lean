import Verified.Rules.Permutations

/-!
# Orderings of constants

Each term of an ordering chooses a constant that no earlier term has taken. If the term equals another
such constant, the two exchange their values. The choices are computed without proof, and
`Choice.compatible` then checks what the argument needs.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

def Symbol.isDeclared : Symbol → Bool
  | .declared _ => true
  | _ => false

/-- A term, the constant that it chooses, and the constants that are still free after that. -/
structure Choice where
  term : Term
  chosen : Nat
  free : List Nat

namespace Choice

def constant (choice : Choice) (n : Nat) : Term := app (.symbol (.declared n)) choice.term.sort []

def Holds (M : Interpretation U) (choice : Choice) : Prop :=
  ∀ d ∈ choice.free, choice.term.value M = (choice.constant d).value M →
    choice.term.value M = (choice.constant choice.chosen).value M

def constants (choice : Choice) : List Nat := choice.chosen :: choice.free

/-- Whether the term mentions none of these declared functions. -/
def avoids (t : Term) (constants : List Nat) : Bool :=
  ((symbols Symbol.isDeclared).run t).all fun p => constants.all (p.1 ≠ .declared ·)

theorem value_avoids {t constants c d} (h : avoids t constants) (hc : c ∈ constants)
    (hd : d ∈ constants) : t.value (M.rename (swap c d)) = t.value M := by
  refine value_agree Symbol.isDeclared t fun f sort mentioned => ?_
  cases f <;> try rfl
  next n =>
  simp only [avoids, Fold.run_eq, List.all_eq_true] at h
  have := h _ (mentioned rfl)
  simp only [Interpretation.rename, Symbol.rename]
  congr; grind [swap]

theorem value_constant (choice : Choice) (π n) :
    (choice.constant n).value (M.rename π) = (choice.constant (π n)).value M := by
  simp [constant, Op.apply, Interpretation.rename, Symbol.rename]

/-- Whether a swap for the later choice keeps the clauses of the earlier one. -/
def compatible (earlier later : Choice) : Bool :=
  avoids earlier.term later.constants && !later.constants.contains earlier.chosen &&
    (later.constants.isSublist earlier.free || later.constants.all (!earlier.free.contains ·))

theorem exists_holds {formula : Term} {choices : List Choice}
    (each : ∀ choice ∈ choices, avoids choice.term choice.constants ∧
      ∀ d ∈ choice.free, Preserves U formula (swap choice.chosen d))
    (pairs : choices.Pairwise fun later earlier => compatible earlier later)
    (model : formula.Holds M) :
    ∃ M : Interpretation U, formula.Holds M ∧ ∀ choice ∈ choices, choice.Holds M := by
  induction pairs with
  | nil => exact ⟨M, model, by simp⟩
  | @cons last earlier compatible _ ih =>
    obtain ⟨⟨avoid, preserves⟩, each⟩ := List.forall_mem_cons.1 each
    obtain ⟨M, model, holds⟩ := ih each
    by_cases done : last.Holds M
    · exact ⟨M, model, List.forall_mem_cons.2 ⟨done, holds⟩⟩
    simp only [Holds, Classical.not_forall] at done
    obtain ⟨d, free, equal, -⟩ := done
    have hc : last.chosen ∈ last.constants := .head _
    have hd : d ∈ last.constants := .tail _ free
    refine ⟨_, preserves d free M model, List.forall_mem_cons.2 ⟨fun _ _ _ => ?_, fun choice mem => ?_⟩⟩
    · rw [value_avoids avoid hc hd, value_constant, equal, swap, if_pos rfl]
    · have h := compatible choice mem
      simp [Choice.compatible] at h
      have fixed : swap last.chosen d choice.chosen = choice.chosen := by grind [swap]
      intro x hx
      rw [value_avoids h.1.1 hc hd, value_constant, value_constant, fixed]
      refine holds choice mem _ ?_
      rcases h.2 with inside | outside
      · have := inside.subset hc; have := inside.subset hd; grind [swap]
      · grind [swap]

end Choice

/-- The choices of the terms in turn, from the constants that are still free. -/
def choicesOf (free : List Nat) : List Term → List Choice
  | [] => []
  | t :: rest =>
    let mentioned := ((symbols Symbol.isDeclared).run t).map (·.1)
    match free.filter fun n => !mentioned.contains (.declared n) with
    | [] => []
    | chosen :: free => ⟨t, chosen, free⟩ :: choicesOf free rest

def ConstantOrdering.numbers (ordering : ConstantOrdering) : List Nat :=
  ordering.constants.filterMap fun
    | ⟨.symbol (.declared n), .declared _, [], _⟩ => some n
    | _ => none

def ConstantOrdering.choices (ordering : ConstantOrdering) : List Choice :=
  choicesOf ordering.numbers ordering.terms

/-- Whether some model of the formula, if it has one, agrees with every choice of the orderings. -/
def validOrderings (formula : Term) (orderings : List ConstantOrdering) : Bool :=
  orderings.all (fun ordering => symmetric formula ordering.numbers &&
    ordering.choices.all fun choice =>
      Choice.avoids choice.term choice.constants && choice.constants.isSublist ordering.numbers) &&
  (orderings.flatMap (·.choices)).Pairwise (Choice.compatible · ·)

theorem validOrderings_sound {formula orderings} (h : validOrderings formula orderings)
    (model : formula.Holds M) :
    ∃ M : Interpretation U, formula.Holds M ∧ ∀ choice ∈ orderings.flatMap (·.choices), choice.Holds M := by
  simp [validOrderings] at h
  simp only [← List.mem_reverse (as := orderings.flatMap _)]
  refine Choice.exists_holds (fun choice mem => ?_) (List.pairwise_reverse.2 h.2) model
  obtain ⟨ordering, ho, mem⟩ := List.mem_flatMap.1 (List.mem_reverse.1 mem)
  obtain ⟨avoid, inside⟩ := (h.1 ordering ho).2 choice mem
  exact ⟨avoid, fun d hd => symmetric_sound (h.1 ordering ho).1 _ (inside.subset (.head _)) _
    (inside.subset (.tail _ hd))⟩

/-- `t ≠ d ∨ t = c` -/
def Rules.ordered (choices : List (List Choice)) (ordering position : Nat) (d : Term) : Option Clause :=
  match choices[ordering]?.bind (·[position]?), d.op with
  | some choice, .symbol (.declared n) =>
    if n ∈ choice.free then
      some [(eq choice.term (choice.constant n)).neg, eq choice.term (choice.constant choice.chosen)]
    else none
  | _, _ => none

theorem Rules.ordered_sound {choices : List (List Choice)} {n i d c}
    (holds : ∀ choice ∈ choices.flatten, choice.Holds M) (h : ordered choices n i d = some c) :
    Clause.Holds M c := by
  unfold ordered at h
  split at h <;> simp at h
  next choice _ found _ =>
  obtain ⟨l, hl, found⟩ := Option.bind_eq_some_iff.1 found
  have := holds choice (List.mem_flatten.2 ⟨l, List.mem_of_getElem? hl, List.mem_of_getElem? found⟩) _ h.1
  simp [← h.2]; grind

end Verified
