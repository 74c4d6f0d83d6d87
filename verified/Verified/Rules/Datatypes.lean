import Verified.Term.Constructors

/-!
# The rules of datatypes
-/

namespace Verified.Rules

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- A selector gives the field of a value that its own constructor builds. -/
theorem value_select {t : Term} {k i sort fields v} (built : U.parts (t.value M) = (k, fields))
    (hv : fields[i]? = some v) (sorted : U.Has sort v) : (app (.select k i) sort [t]).value M = v := by
  simp [Op.apply, built, hv, sorted]

theorem each_getElem {α β : Type} {r : α → β → Prop} {as bs} (h : Each r as bs) {i : Nat}
    (ha : i < as.length) (hb : i < bs.length) : r as[i] bs[i] := by
  induction h generalizing i with
  | nil => contradiction
  | cons h _ ih => cases i <;> simp [h, ih]

/-- `C(s₁(t), …)`, for the constructor `k` with fields of these sorts. -/
def rebuilt (t : Term) (k : Nat) (sorts : List Srt) : Term :=
  app (.construct k) t.sort (sorts.mapIdx fun i sort => app (.select k i) sort [t])

/-- A value is rebuilt from its fields by its own constructor, and by no other. -/
theorem value_rebuilt {t : Term} {n k sorts} (hn : t.sort = .datatype n) (hs : datatypes.fields? n k = some sorts) :
    (t.value M = (rebuilt t k sorts).value M ↔ (U.parts (t.value M)).1 = k) ∧
    ((U.parts (t.value M)).1 = k → (rebuilt t k sorts).args.map (·.value M) = (U.parts (t.value M)).2) := by
  have known := Datatypes.lt_of_fields hs
  have has := has_of_sort (M := M) hn
  have sorted : (rebuilt t k sorts).args.map (·.sort) = sorts := by apply List.ext_getElem <;> simp [rebuilt]
  have built : (rebuilt t k sorts).constructor? datatypes = some k := by
    simp only [rebuilt, args_app] at sorted
    simp only [rebuilt, hn, app.eq_1 (.construct _), constructor?, sorted, hs, if_true]
  have parts := (of_constructor (M := M) built).1
  have fields (own : (U.parts (t.value M)).1 = k) :
      (rebuilt t k sorts).args.map (·.value M) = (U.parts (t.value M)).2 := by
    obtain ⟨_, found, each⟩ := U.parts_sorted known has
    subst own
    cases hs.symm.trans found
    refine List.ext_getElem (by simp [rebuilt, each.length_eq]) fun i hi hj => ?_
    simp only [rebuilt, args_app, List.getElem_map, List.getElem_mapIdx]
    exact value_select rfl (List.getElem?_eq_getElem hj) (each_getElem each _ hj)
  refine ⟨⟨fun same => by rw [same, parts], fun own => U.parts_injective known has (has_of_sort hn) ?_⟩, fields⟩
  rw [parts, fields own, ← own]

/-- `t = C₁(s₁₁(t), …) ∨ t = C₂(s₂₁(t), …) ∨ …` -/
def cases (datatypes : Datatypes) (t : Term) : Option Clause :=
  match t.sort with
  | .datatype n => datatypes[n]?.map (·.mapIdx fun k sorts => eq t (rebuilt t k sorts))
  | _ => none

theorem cases_sound {t} (h : cases datatypes t = some c) : c.Holds M := by
  unfold cases at h
  split at h <;> simp at h
  next n hn =>
  obtain ⟨constructors, found, rfl⟩ := h
  obtain ⟨sorts, hs, -⟩ := U.parts_sorted (by grind) (has_of_sort (M := M) hn)
  refine ⟨_, ?_, (holds_eq ..).2 ((value_rebuilt hn hs).1.2 rfl)⟩
  simp only [Datatypes.fields?, found, Option.bind_some] at hs
  exact List.mem_of_getElem? (i := (U.parts (t.value M)).1) (by simp [hs])

/-- `sᵢ(C(a₀, …)) = aᵢ` -/
def field (datatypes : Datatypes) (t : Term) (i : Nat) : Option Clause :=
  match t.constructor? datatypes, t.args[i]? with
  | some k, some a => some [eq (app (.select k i) a.sort [t]) a]
  | _, _ => none

theorem field_sound {t i} (h : field datatypes t i = some c) : c.Holds M := by
  unfold field at h
  split at h <;> cases h
  next k a hk ha =>
  have := value_select (M := M) (i := i) (of_constructor hk).1 (by simp [ha]) (value_has (M := M) a)
  simp only [Clause.holds_cons, holds_eq, this, true_or]

/-- The disequations of a path from `a` down through the links to `last`. -/
def descent (datatypes : Datatypes) (last a : Term) : List (Term × Nat) → Option Clause
  | [] => some [(eq a last).neg]
  | (t, i) :: links =>
    match t.constructor? datatypes, t.args[i]? with
    | some _, some next => (descent datatypes last next links).map ((eq a t).neg :: ·)
    | _, _ => none

theorem height_argument {t a : Term} {k i : Nat} (hk : t.constructor? datatypes = some k)
    (ha : t.args[i]? = some a) : U.height (a.value M) < U.height (t.value M) := by
  obtain ⟨parts, n, hn, known⟩ := of_constructor (M := M) hk
  exact U.height_lt known (has_of_sort hn) (parts ▸ List.mem_map_of_mem (List.mem_of_getElem? ha))

theorem descent_sound {last a links} (h : descent datatypes last a links = some c) :
    c.Holds M ∨ U.height (last.value M) ≤ U.height (a.value M) := by
  fun_induction descent datatypes last a links generalizing c <;> simp at h
  · simp [← h]; grind
  · next ha hk ih =>
    obtain ⟨rest, h, rfl⟩ := h
    have := ih h
    have := height_argument (M := M) hk ha
    simp; grind

/-- `a₁ ≠ t₂ ∨ … ∨ aₙ ≠ t₁`, where `aᵢ` is an argument of the constructed term `tᵢ`. -/
def cycle (datatypes : Datatypes) : List (Term × Nat) → Option Clause
  | [] => none
  | (t, i) :: links =>
    match t.constructor? datatypes, t.args[i]? with
    | some _, some a => descent datatypes t a links
    | _, _ => none

theorem cycle_sound {links} (h : cycle datatypes links = some c) : c.Holds M := by
  unfold cycle at h
  repeat' split at h
  all_goals try contradiction
  next hk ha =>
  have := descent_sound (M := M) h
  have := height_argument (M := M) hk ha
  grind

end Verified.Rules
