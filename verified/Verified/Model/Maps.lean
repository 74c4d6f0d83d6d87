import Verified.Model.Atoms
import Verified.Model.Decide

/-!
# Containers as values

The evaluator writes each array, set and multiset as stores into a constant container. The same
container has many such spellings.
-/

namespace Verified

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}
  {sort index element : Srt} {same : Term → Term → Option Bool}

/-- Indices with what the container has there, the first of which counts, and what it has elsewhere. -/
structure Map where
  rows : List (Term × Term)
  background : Term

namespace Map

def keys (map : Map) : List Term := map.rows.map (·.1)

noncomputable def «at» (M : Interpretation U) (map : Map) (i : U.Val) : U.Val :=
  ((map.rows.find? (i = ·.1.value M)).elim map.background (·.2)).value M

theorem at_outside {map : Map} {i} (h : i ∉ map.keys.map (·.value M)) :
    map.at M i = map.background.value M := by
  rw [«at», List.find?_eq_none.2 (by simp [keys] at h; grind)]; rfl

def get (same : Term → Term → Option Bool) (map : Map) (i : Term) : Option Term :=
  (search (same i ·.1) map.rows).map (·.elim map.background (·.2))

theorem get_sound (h : Compares M same) {map : Map} {i result} (found : map.get same i = some result) :
    result.value M = map.at M (i.value M) := by
  obtain ⟨_, searched, rfl⟩ := Option.map_eq_some_iff.1 found
  rw [«at», search_sound searched fun row => h i row.1]

/-- Whether a container of the sort can have this value at this index. -/
def fitsRow : Srt → Term → Term → Bool
  | .array index element, i, v => i.sort = index && v.sort = element
  | .set index, i, v => i.sort = index && v.sort = .bool
  | .bag index, i, v => i.sort = index && v.number?.any fun n => n = n.num.toNat
  | _, _, _ => false

/-- Whether a container of the sort can have this value everywhere. -/
def fitsBackground : Srt → Term → Bool
  | .array _ element, v => v.sort = element
  | .set _, v => v.bool? = some false
  | .bag _, v => v.number? = some 0
  | _, _ => false

theorem of_fitsRow (h : sort.container? = some (index, element)) {i v} (fits : fitsRow sort i v) :
    i.sort = index ∧ U.Allows sort (v.value M) := by
  cases sort <;> cases h <;> simp [fitsRow, Option.any_eq_true] at fits <;> refine ⟨fits.1, ?_⟩
  · exact has_of_sort fits.2
  · exact has_of_sort (sort := .bool) fits.2
  · obtain ⟨n, hn, whole⟩ := fits.2
    exact ⟨n.num.toNat, by rw [value_of_number hn]; exact congrArg (Value.number ∘ Reals.ofRat) whole⟩

theorem tabulates_const {v hash} (fits : fitsBackground sort v) :
    U.Tabulates sort (value M ⟨.container .const, sort, [v], hash⟩) fun _ => v.value M := by
  have : ∃ a, U.Tabulates sort a fun _ => v.value M := by
    cases sort <;> simp [fitsBackground] at fits
    · exact U.array_const _ (has_of_sort fits)
    · exact value_of_bool (M := M) fits ▸ U.set_exists ⟨by simp, [], by simp⟩
    · exact value_of_number (M := M) fits ▸ U.bag_exists ⟨fun _ _ => ⟨0, rfl⟩, [], by simp [Domain.int]⟩
  have := epsilon_spec this
  simpa [Op.apply, ContainerOp.apply, ContainerOp.at, this.1]

theorem read_store (h : sort.container? = some (index, element)) {a j v : Term} {hash i}
    (ha : a.sort = sort) (fits : fitsRow sort j v) (hi : U.Has index i) :
    U.read (value M ⟨.container .store, sort, [a, j, v], hash⟩) i =
      if i = j.value M then v.value M else U.read (a.value M) i := by
  obtain ⟨hj, hv⟩ := of_fitsRow (M := M) h fits
  have := (U.tabulates_iff h).1 <| epsilon_spec <|
    U.exists_store h (has_of_sort (M := M) ha) (has_of_sort (M := M) hj) hv
  simpa [Op.apply, ContainerOp.apply, ContainerOp.at, this.1] using this.2 i hi

/-- The map that a term spells. -/
def of? : Term → Option Map
  | ⟨.container .store, sort, [a, j, v], _⟩ =>
    if a.sort = sort ∧ fitsRow sort j v then (of? a).map fun map => ⟨(j, v) :: map.rows, map.background⟩
    else none
  | ⟨.container .const, sort, [v], _⟩ => if fitsBackground sort v then some ⟨[], v⟩ else none
  | _ => none

/-- The term has the contents of the map. -/
structure Spells (M : Interpretation U) (index : Srt) (t : Term) (map : Map) : Prop where
  sorted : ∀ key ∈ map.keys, key.sort = index
  background : fitsBackground t.sort map.background
  read {i} : U.Has index i → U.read (t.value M) i = map.at M i

theorem of_sound {t : Term} {map} (found : of? t = some map) (h : t.sort.container? = some (index, element)) :
    Spells M index t map := by
  fun_induction of? t generalizing map <;> try contradiction
  next fits ih =>
    obtain ⟨inner, hi, rfl⟩ := Option.map_eq_some_iff.1 found
    have ih := ih hi (fits.1 ▸ h)
    refine ⟨List.forall_mem_cons.2 ⟨(of_fitsRow (M := M) h fits.2).1, ih.sorted⟩, fits.1 ▸ ih.background,
      fun hi => ?_⟩
    rw [read_store h fits.1 fits.2 hi, ih.read hi]
    split <;> simp [«at», *]
  next fits =>
    cases found
    exact ⟨by simp [keys], fits, (tabulates_const fits).2 _ _ h _⟩

def write (sort : Srt) (map : Map) : Term :=
  map.rows.foldr (fun row a => app (.container .store) sort [a, row.1, row.2])
    (app (.container .const) sort [map.background])

@[simp] theorem sort_write (map : Map) : (map.write sort).sort = sort := by
  unfold write; cases map.rows <;> rfl

/-- The term for a map, if the sort has such a container. -/
def term? (sort : Srt) (map : Map) : Option Term :=
  if fitsBackground sort map.background ∧ ∀ row ∈ map.rows, fitsRow sort row.1 row.2 then
    some (map.write sort)
  else none

theorem term_sound {map : Map} {t} (found : map.term? sort = some t)
    (h : sort.container? = some (index, element)) : U.Tabulates sort (t.value M) (map.at M) := by
  simp only [term?, Option.ite_none_right_eq_some, Option.some.injEq] at found
  obtain ⟨⟨background, fits⟩, rfl⟩ := found
  have : of? (map.write sort) = some map := by
    obtain ⟨rows, v⟩ := map
    induction rows with
    | nil => simpa [write, app, of?] using background
    | cons row rows ih =>
      obtain ⟨first, fits⟩ := List.forall_mem_cons.1 fits
      change of? ⟨_, _, [write sort ⟨rows, v⟩, _, _], _⟩ = _
      simp [of?, first, ih background fits]
  exact (U.tabulates_iff h).2 ⟨has_of_sort (sort_write _), fun _ => (of_sound this (by simpa using h)).read⟩

end Map

end Verified
