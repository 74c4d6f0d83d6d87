import Verified.Premises
import Verified.Replay

/-!
# The clauses that queries share

The steps of a segment are replayed once. The result carries the proof that its clauses follow from
the premises that it rests on, so the code that keeps the stack of segments need not be trusted.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

structure Lemmas where
  datatypes : Datatypes
  /-- The premises up to the last that a step cites, and their number. -/
  base : List Term
  height : Nat
  /-- Whether the steps speak of the lists of elements. -/
  listed : Bool
  shared : Shared
  sound (U : Universe datatypes) (M : Interpretation U) :
    (listed → M.Lists []) → (∀ t ∈ base, t.Holds M) → shared.Sound M

namespace Lemmas

def empty (datatypes : Datatypes) : Lemmas := ⟨datatypes, [], 0, false, {}, fun _ _ _ _ => Shared.sound_empty⟩

/-- Whether the premises begin with those that the lemmas rest on. -/
def restOn (lemmas : Lemmas) (premises : Premises) : Bool :=
  premises.first[lemmas.height]?.any (identical · lemmas.base)

theorem restOn_iff {lemmas : Lemmas} {premises} :
    lemmas.restOn premises ↔ premises.first[lemmas.height]? = some lemmas.base := by
  simp [restOn, Option.any_eq_true]

/-- Replays the steps of one more segment, which may cite the first `height` premises. -/
def push (pool : Pool) (below : Lemmas) (premises : Premises) (height : Nat) (steps : List Step) :
    Except Failure Lemmas :=
  if rests : below.restOn premises ∧ below.height ≤ height then
    match found : premises.first[height]?, h : replay below.datatypes (Refutation.context pool ⟨[], [], steps⟩)
      (fun i t => i < height && premises.has i t) below.shared.count { shared := below.shared } steps with
    | none, _ => .error (.rejected "a segment cites no assertion")
    | _, .error failure => .error failure
    | some base, .ok derived => .ok {
      datatypes := below.datatypes, base, height
      listed := needLists steps || below.listed
      shared := derived.share
      sound _ M lists holds := by
        refine Derived.share_sound <| replay_sound
          ⟨fun need => lists (Bool.or_eq_true_iff.2 (.inl need)), by simp [Refutation.context], Rankings.least_empty⟩
          (fun i t given => holds t ?_)
          (Derived.sound_of_shared <| below.sound _ M (fun need => lists (by simp [need])) fun t mem =>
            holds t (Premises.first_subset (restOn_iff.1 rests.1) found rests.2 mem)) h
        simp only [Premises.has, Bool.and_eq_true, Option.any_eq_true, decide_eq_true_eq] at given
        obtain ⟨lt, _, tail, head⟩ := given
        exact Premises.first_subset tail found lt (List.mem_of_head? head) }
  else .error (.rejected "a segment cites an assertion that has left")

/-- The lemmas are about these datatypes, and rest only on these premises. -/
def Follow (lemmas : Lemmas) (datatypes : Datatypes) (premises : Premises) : Prop :=
  lemmas.datatypes = datatypes ∧ lemmas.base ⊆ premises.list

theorem Follow.append {lemmas : Lemmas} {premises} (h : lemmas.Follow datatypes premises) (more) :
    lemmas.Follow datatypes (premises.append more) := ⟨h.1, fun _ mem => Premises.mem_append.2 (.inl (h.2 mem))⟩

end Lemmas

end Verified
