import Verified.Size.Bounds
import Verified.Term.Meaning

/-!
# The rules about the sizes of sorts
-/

namespace Verified.Rules

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- `¬(|S| ≤ n − 1) ∨ ¬(distinct t₁ … tₙ)` -/
def pigeonhole (t : Term) : Option Clause :=
  match t with
  | ⟨.distinct, .bool, first :: rest, _⟩ =>
    if ∀ a ∈ rest, a.sort = first.sort then some [(atMost first.sort rest.length).neg, t.neg] else none
  | _ => none

theorem pigeonhole_sound {t} (h : pigeonhole t = some c) : c.Holds M := by
  unfold pigeonhole at h
  split at h <;> simp only [Option.ite_none_right_eq_some, Option.some.injEq, reduceCtorEq] at h
  next first rest _ =>
  simp only [← h.2, Clause.holds_cons, holds_neg, holds_atMost, holds_mk_distinct, Clause.holds_nil,
    or_false, ← Classical.not_and_iff_not_or_not]
  intro ⟨few, nodup⟩
  have := Many.le ⟨_, Nat.le_refl _, nodup, by simpa using fun a ha => has_of_sort (h.1 a ha)⟩ few
  simp at this; omega

/-- `|S| ≤ n ∨ (@outside t₁ … tₙ) ≠ tᵢ` -/
def outside (t : Term) (position : Nat) : Option Clause :=
  match t with
  | ⟨.outside, sort, args, _⟩ => args[position]?.map fun a => [atMost sort args.length, (eq t a).neg]
  | _ => none

theorem outside_sound {t i} (h : outside t i = some c) : c.Holds M := by
  unfold outside at h
  split at h <;> simp at h
  next sort args _ =>
  obtain ⟨a, ha, rfl⟩ := h
  simp only [Clause.holds_cons, holds_neg, holds_atMost, holds_eq, Clause.holds_nil, or_false]
  refine Classical.or_iff_not_imp_left.2 fun large => ?_
  have := Classical.epsilon_spec (p := fun v => U.Has sort v ∧ v ∉ args.map (·.value M)) <|
    Classical.byContradiction fun none => large ⟨args.map (·.value M), by simp, fun v hv =>
      Classical.not_not.1 fun out => none ⟨v, hv, out⟩⟩
  rw [value_mk rfl, Op.apply, U.fit_eq this.1]
  exact fun same => this.2 (same ▸ List.mem_map_of_mem (List.mem_of_getElem? ha))

/-- The sort and the size of an upper bound. -/
def bound? : Term → Option (Srt × Nat)
  | ⟨.atMost sort size, .bool, _, _⟩ => some (sort, size)
  | _ => none

theorem of_bound {t : Term} {sort size} (h : bound? t = some (sort, size)) :
    t.Holds M ↔ Few (U.Has sort) size := by
  unfold bound? at h
  split at h <;> cases h
  exact holds_mk_atMost

/-- The last of the upper bounds that is on this declared sort. -/
def lastBound (bounds : List Term) (sort : Nat) : Option Nat :=
  (bounds.reverse.filterMap bound?).lookup (.declared sort)

theorem of_lastBound {bounds sort size} (h : lastBound bounds sort = some size) :
    ∃ b ∈ bounds, b.Holds M ↔ Few (U.Has (.declared sort)) size := by
  obtain ⟨_, _, h, -⟩ := List.lookup_eq_some_iff.1 h
  obtain ⟨b, mem, hb⟩ := List.mem_filterMap.1 (show (Srt.declared sort, size) ∈ _ by rw [h]; simp)
  exact ⟨b, List.mem_reverse.1 mem, of_bound hb⟩

/-- Whether the bounds, all upper or all lower, imply the conclusion. -/
def implied (datatypes : Datatypes) (conclusion : Term) (bounds : List Term) : Bool :=
  match bound? conclusion, bound? conclusion.neg with
  | some (sort, size), _ =>
    bounds.all (bound? · |>.isSome) && (Size.upper datatypes (lastBound bounds) sort).any (· ≤ size)
  | _, some (sort, size) =>
    bounds.all (bound? ·.neg |>.isSome) &&
      size < Size.lower datatypes (size + 1) (lastBound (bounds.map neg) · |>.elim 1 (· + 1)) sort
  | _, _ => false

/-- `¬b₁ ∨ … ∨ ¬bₙ ∨ c` -/
def size (datatypes : Datatypes) (conclusion : Term) (bounds : List Term) : Option Clause :=
  if implied datatypes conclusion bounds then some (conclusion :: bounds.map neg) else none

theorem size_sound {t bounds} (h : size datatypes t bounds = some c) : c.Holds M := by
  simp only [size, Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨h, rfl⟩ := h
  refine Clause.holds_cons.2 (Classical.or_iff_not_imp_right.2 fun all => ?_)
  simp at all
  unfold implied at h
  split at h <;> simp [Option.any_eq_true] at h
  · next ht =>
    obtain ⟨-, k, upper, le⟩ := h
    refine (of_bound ht).2 ((Size.upper_sound (fun n k hn => ?_) upper).mono le)
    obtain ⟨b, mem, hb⟩ := of_lastBound (M := M) hn
    exact hb.1 (all b mem)
  · next ht _ =>
    refine Classical.byContradiction fun false => Nat.not_le.2 h.2 <|
      (Size.lower_sound (fun n => ?_) _ _).le ((of_bound ht).1 ((holds_neg t).2 false))
    cases hn : lastBound (bounds.map neg) n with
    | none => exact Size.many_one _
    | some k =>
      obtain ⟨_, mem, hb⟩ := of_lastBound (M := M) hn
      obtain ⟨b, bound, rfl⟩ := List.mem_map.1 mem
      exact .of_not_few fun few => (holds_neg b).1 (hb.2 few) (all b bound)

end Verified.Rules
