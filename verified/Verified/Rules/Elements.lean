import Verified.Term.Symbols

/-!
# Lists of elements

`@element` lists each declared sort without repetition. An interpretation need not do so, but it can
be made to without a change to any other symbol, and in the order in which any given values first
appear. This file proves that, and the rules that rest on it.
-/

namespace Verified

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- `e` lists the sort, in the order of first appearance in `sequence`. -/
structure Enumerates (U : Universe datatypes) (sort : Srt) (sequence : List U.Val)
    (e : Nat → U.Val) : Prop where
  complete {k v} : U.AtMost sort k → U.Has sort v → ∃ i < k, v = e i
  differ {i j} : i < j → ¬U.AtMost sort j → e i ≠ e j
  first {i v} : sequence[i]? = some v → ∃ j < i + 1, v = e j
  precedes {i j} : sequence[i]? = some (e (j + 1)) → ¬U.AtMost sort (j + 1) → e j ∈ sequence.take i

namespace Enumerates

variable (U) (sort : Srt) (sequence : List U.Val)

/-- The first value of the sequence that is not yet listed, or else any other that is not. -/
noncomputable def next (listed : List U.Val) : U.Val :=
  (sequence.find? (· ∉ listed)).getD (U.fit sort (epsilon fun v => U.Has sort v ∧ v ∉ listed))

noncomputable def upTo : Nat → List U.Val
  | 0 => []
  | n + 1 => next U sort sequence (upTo n) :: upTo n

theorem _root_.Verified.exists_enumerates (sorted : ∀ v ∈ sequence, U.Has sort v) :
    ∃ e, (∀ i, U.Has sort (e i)) ∧ Enumerates U sort sequence e := by
  let pre := upTo U sort sequence
  let e n := next U sort sequence (pre n)
  have succ n : pre (n + 1) = e n :: pre n := rfl
  have mem n v : v ∈ pre n ↔ ∃ i < n, v = e i := by
    induction n with
    | zero => simp [pre, upTo]
    | succ n ih => rw [succ]; grind
  have length n : (pre n).length = n := by induction n <;> simp_all [pre, upTo]
  have has n : U.Has sort (e n) := by
    simp only [e, next, Option.getD]; split
    · exact sorted _ (List.mem_of_find?_eq_some ‹_›)
    · exact U.fit_has _ _
  have fresh {n v} (hv : U.Has sort v) (out : v ∉ pre n) : e n ∉ pre n := by
    have := epsilon_spec (p := fun v => U.Has sort v ∧ v ∉ pre n) ⟨v, hv, out⟩
    simp only [e, next, Option.getD]; split
    · next h => simpa using List.find?_some h
    · simpa [this.1] using this.2
  have differ {i j} (lt : i < j) (large : ¬U.AtMost sort j) : e i ≠ e j := fun same =>
    large ⟨pre j, by simp [length], fun v hv => byContradiction fun out =>
      fresh hv out ((mem _ _).2 ⟨i, lt, same.symm⟩)⟩
  -- A value of the sequence that is not yet listed has the next element at or before it.
  have found {n i : Nat} {v} (h : sequence[i]? = some v) (out : v ∉ pre n) :
      ∃ k ≤ i, sequence[k]? = some (e n) ∧ e n ∉ pre n := by
    cases f : sequence.find? (· ∉ pre n) with
    | none => exact (out (by simpa using List.find?_eq_none.1 f v (List.mem_of_getElem? h))).elim
    | some w =>
      have : e n = w := by simp only [e, next, f, Option.getD]
      obtain ⟨hw, k, hk, rfl, before⟩ := List.find?_eq_some_iff_getElem.1 f
      exact ⟨k, by grind, by simp [this, hk], by simpa [this] using hw⟩
  refine ⟨e, has, fun {k v} ⟨l, short, all⟩ hv => ?_, differ, fun {i} => ?_, fun {i j} h large => ?_⟩
  · refine (mem _ _).1 (byContradiction fun out => ?_)
    have nodup n (le : n ≤ k + 1) : (pre n).Nodup := by
      induction n with
      | zero => exact .nil
      | succ n ih =>
        exact List.nodup_cons.2 ⟨fresh hv (by rw [mem] at out ⊢; grind), ih (by omega)⟩
    have := (nodup (k + 1) (Nat.le_refl _)).length_le_of_subset (l₂ := l) fun w hw => by
      obtain ⟨i, -, rfl⟩ := (mem _ _).1 hw; exact all _ (has i)
    rw [length] at this; omega
  · induction i using Nat.strongRecOn with | _ i ih =>
    intro v h
    by_cases out : v ∈ pre i
    · rw [mem] at out; grind
    obtain ⟨k, le, hk, new⟩ := found h out
    by_cases k = i
    · exact ⟨i, by omega, by grind⟩
    · obtain ⟨j, _, same⟩ := ih k (by omega) hk
      exact (new ((mem _ _).2 ⟨j, by omega, same⟩)).elim
  · obtain ⟨k, le, hk, -⟩ := found (n := j) h fun inside => by
      obtain ⟨m, _, same⟩ := (mem _ _).1 inside
      exact differ (by omega) large same.symm
    have : k ≠ i := fun same => differ (Nat.lt_succ_self j) large (by grind)
    exact List.mem_of_getElem? (i := k) (by rw [List.getElem?_take_of_lt (by omega), hk])

end Enumerates

/-- The terms of the listing for a declared sort, of which there may be none. -/
def listingOf (listings : List (List Term)) (sort : Nat) : List Term :=
  (listings.find? (·.all (·.sort = .declared sort))).getD []

/-- `@element` lists each declared sort, as the listings say. -/
def Interpretation.Lists (M : Interpretation U) (listings : List (List Term)) : Prop :=
  ∀ sort, Enumerates U (.declared sort) ((listingOf listings sort).map (·.value M))
    fun i => (element sort i).value M

theorem Interpretation.Lists.forget {listings} (h : M.Lists listings) : M.Lists [] := fun sort =>
  ⟨(h sort).complete, (h sort).differ, by simp [listingOf], by simp [listingOf]⟩

theorem exists_lists (M : Interpretation U) {listings : List (List Term)}
    (plain : lack Symbol.isElement listings.flatten) : ∃ M' : Interpretation U,
      (∀ f sort, f.isElement = false → M' f sort = M f sort) ∧ M'.Lists listings := by
  have inside {sort t} (h : t ∈ listingOf listings sort) :
      t ∈ listings.flatten ∧ t.sort = .declared sort := by
    unfold listingOf Option.getD at h
    split at h <;> try contradiction
    next l found =>
    have sorted := List.find?_some found
    simp at sorted
    exact ⟨List.mem_flatten.2 ⟨l, List.mem_of_find?_eq_some found, h⟩, sorted t h⟩
  obtain ⟨e, he⟩ := axiomOfChoice fun sort =>
    exists_enumerates U (.declared sort) ((listingOf listings sort).map (·.value M)) <| by
      simpa using fun t ht => has_of_sort (inside ht).2
  let M' : Interpretation U := fun
    | .element i, .declared sort => fun _ => e sort i
    | f, sort => M f sort
  have agree f sort (h : f.isElement = false) : M' f sort = M f sort := by
    cases f <;> first | rfl | contradiction
  refine ⟨M', agree, fun sort => ?_⟩
  rw [List.map_congr_left fun t ht => value_of_lack plain (inside ht).1 agree]
  have value i : (element sort i).value M' = e sort i := (value_app rfl).trans (U.fit_eq ((he sort).1 i))
  simpa only [value] using (he sort).2

namespace Rules

variable {listings : List (List Term)}

/-- `t = e₀ ∨ … ∨ t = eₖ₋₁` -/
def among (t : Term) (sort count : Nat) : Clause := (List.range count).map (eq t <| element sort ·)

/-- `¬(|U| ≤ k) ∨ t = e₀ ∨ … ∨ t = eₖ₋₁` -/
def listed (t : Term) (size : Nat) : Option Clause :=
  match t.sort with
  | .declared sort => some ((atMost t.sort size).neg :: among t sort size)
  | _ => none

theorem listed_sound (lists : M.Lists listings) {t k} (h : listed t k = some c) : c.Holds M := by
  unfold listed at h
  split at h <;> simp at h
  next sort hs =>
  simpa [← h, among, hs, ← Decidable.imp_iff_not_or] using
    fun small => (lists sort).complete (k := k) small (has_of_sort hs)

/-- `|U| ≤ j ∨ eᵢ ≠ eⱼ` -/
def elementsDiffer : Term → Term → Option Clause
  | ⟨.symbol (.element i), .declared sort, _, _⟩, ⟨.symbol (.element j), .declared other, _, _⟩ =>
    if i < j ∧ sort = other then
      some [atMost (.declared sort) j, (eq (element sort i) (element sort j)).neg]
    else none
  | _, _ => none

theorem elementsDiffer_sound (lists : M.Lists listings) {a b} (h : elementsDiffer a b = some c) :
    c.Holds M := by
  unfold elementsDiffer at h
  split at h <;> simp at h
  simpa [← h.2, Decidable.or_iff_not_imp_left] using (lists _).differ h.1.1

/-- The term at a position of a listing, the number of its sort, and that sort's listing. -/
def listedAt (listings : List (List Term)) (listing position : Nat) : Option (Term × Nat × List Term) :=
  match listings[listing]? with
  | some (⟨_, .declared sort, _, _⟩ :: _) =>
    let terms := listingOf listings sort
    terms[position]?.map (·, sort, terms)
  | _ => none

theorem of_listedAt {n i t sort terms} (h : listedAt listings n i = some (t, sort, terms)) :
    terms = listingOf listings sort ∧ (terms.map (·.value M))[i]? = some (t.value M) := by
  unfold listedAt at h
  split at h <;> simp at h
  grind

/-- `tᵢ = e₀ ∨ … ∨ tᵢ = eᵢ` -/
def firstAppearance (listings : List (List Term)) (listing i : Nat) : Option Clause :=
  (listedAt listings listing i).map fun (t, sort, _) => among t sort (i + 1)

theorem firstAppearance_sound (lists : M.Lists listings) {n i}
    (h : firstAppearance listings n i = some c) : c.Holds M := by
  obtain ⟨⟨t, sort, terms⟩, found, rfl⟩ := Option.map_eq_some_iff.1 h
  obtain ⟨rfl, h⟩ := of_listedAt (M := M) found
  simpa [among] using (lists sort).first h

/-- `|U| ≤ j ∨ tᵢ ≠ eⱼ ∨ t₀ = eⱼ₋₁ ∨ … ∨ tᵢ₋₁ = eⱼ₋₁` -/
def precedence (listings : List (List Term)) (listing i : Nat) : (j : Nat) → Option Clause
  | 0 => none
  | j + 1 => (listedAt listings listing i).map fun (t, sort, terms) =>
    atMost (.declared sort) (j + 1) :: (eq t (element sort (j + 1))).neg ::
      (terms.take i).map (eq · (element sort j))

theorem precedence_sound (lists : M.Lists listings) {n i j}
    (h : precedence listings n i j = some c) : c.Holds M := by
  rcases j with _ | j <;> try contradiction
  obtain ⟨⟨t, sort, terms⟩, found, rfl⟩ := Option.map_eq_some_iff.1 h
  obtain ⟨rfl, h⟩ := of_listedAt (M := M) found
  simp only [Clause.holds_cons, Clause.holds_map, holds_atMost, holds_neg, holds_eq,
    Decidable.or_iff_not_imp_left, Decidable.not_not]
  intro large same
  have := (lists sort).precedes (same ▸ h) large
  rwa [← List.map_take, List.mem_map] at this

end Rules

end Verified
