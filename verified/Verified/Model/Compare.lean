import Verified.Model.Contents
import Verified.Term.Constructors

/-!
# Listing and comparing values

Equality of containers is extensional. Where two differ in their backgrounds, the size of the index
sort tells whether their stores can cover it, and if they can then every index is tried.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {size : Nat → Option Nat}

/-- Each way to take one item from each list. -/
def tuples {α : Type} (lists : List (List α)) : List (List α) := lists.foldr prefixAll [[]]

/-- Each container that differs from `start` at most at the indices. -/
def stores (sort : Srt) (start : Term) (values : List Term) (indices : List Term) : List Term :=
  indices.foldr (fun i rest => rest.flatMap fun a => values.map fun v => app (.container .store) sort [a, i, v])
    [start]

/-- Whether `enumerate` lists every value of the sort. -/
def enumerable (datatypes : Datatypes) (size : Nat → Option Nat) : (fuel : Nat) → Srt → Bool
  | _ + 1, .bool | _ + 1, .bitvec _ => true
  | _ + 1, .declared n => (size n).isSome
  | fuel + 1, .datatype n => datatypes[n]?.any (·.all (·.all (enumerable datatypes size fuel)))
  | fuel + 1, .set index => enumerable datatypes size fuel index
  | fuel + 1, .array index element => enumerable datatypes size fuel index && enumerable datatypes size fuel element
  | _, _ => false

def enumerate (datatypes : Datatypes) (size : Nat → Option Nat) : (fuel : Nat) → Srt → List Term
  | _ + 1, .bool => [bot, top]
  | _ + 1, .bitvec width => (List.range (2 ^ width)).map (word width)
  | _ + 1, .declared n => (List.range ((size n).getD 0)).map (element n)
  | fuel + 1, .datatype n => (datatypes[n]?.getD []).zipIdx.flatMap fun p =>
    (tuples (p.1.map (enumerate datatypes size fuel))).map (app (.construct p.2) (.datatype n))
  | fuel + 1, .set index =>
    stores (.set index) (app (.container .const) (.set index) [bot]) [bot, top] (enumerate datatypes size fuel index)
  | fuel + 1, .array index element =>
    let values := enumerate datatypes size fuel element
    stores (.array index element) (app (.container .const) (.array index element) (values.take 1)) values
      (enumerate datatypes size fuel index)
  | _, _ => []

/-- Each value of the sort is that of one of the terms. -/
def Exhausts (M : Interpretation U) (sort : Srt) (terms : List Term) : Prop :=
  ∀ v, U.Has sort v → ∃ t ∈ terms, t.sort = sort ∧ t.value M = v

theorem exhausts_stores {sort index element start values indices} (h : sort.container? = some (index, element))
    (hs : start.sort = sort) (hv : Exhausts M element values) (hi : Exhausts M index indices)
    (sorted : ∀ i ∈ indices, i.sort = index)
    (fits : ∀ i v : Term, i.sort = index → v.sort = element → Map.fitsRow sort i v) :
    Exhausts M sort (stores sort start values indices) := by
  intro c hc
  suffices ∃ t ∈ stores sort start values indices, t.sort = sort ∧
      ∀ i ∈ indices, U.read (t.value M) (i.value M) = U.read c (i.value M) by
    obtain ⟨t, mem, ht, same⟩ := this
    refine ⟨t, mem, ht, U.ext h (has_of_sort ht) hc fun i has => ?_⟩
    obtain ⟨i, mem, -, rfl⟩ := hi i has
    exact same i mem
  clear hi
  induction indices with
  | nil => simpa [stores]
  | cons j indices ih =>
    obtain ⟨hj, rest⟩ := List.forall_mem_cons.1 sorted
    obtain ⟨a, ma, ha, same⟩ := ih rest
    obtain ⟨v, mv, sv, ev⟩ := hv _ (U.has_of_allows h (U.allows_read h hc (has_of_sort (M := M) hj)))
    refine ⟨_, List.mem_flatMap.2 ⟨a, ma, List.mem_map_of_mem mv⟩, rfl, fun i mem => ?_⟩
    rw [app, Map.read_store h ha (fits j v hj sv) (has_of_sort (sorted i mem))]
    grind

theorem sort_enumerate (fuel sort) : ∀ t ∈ enumerate datatypes size fuel sort, t.sort = sort := by
  have {sort values indices} {start : Term} : start.sort = sort → ∀ t ∈ stores sort start values indices, t.sort = sort := by
    cases indices <;> simp only [stores, List.foldr, List.forall_mem_flatMap, List.forall_mem_map] <;> simp
  unfold enumerate
  split <;> first | exact this rfl | simp only [List.forall_mem_flatMap, List.forall_mem_map]; simp | simp

theorem exhausts_enumerate (sized : Sized size M) {fuel sort} (h : enumerable datatypes size fuel sort) :
    Exhausts M sort (enumerate datatypes size fuel sort) := by
  have bool : Exhausts M .bool [bot, top] := by rintro _ ⟨_ | _, rfl⟩ <;> simp
  induction fuel generalizing sort with
  | zero => simp [enumerable] at h
  | succ fuel ih =>
  cases sort <;> simp [enumerable, Option.any_eq_true] at h <;> rw [enumerate]
  case bool => exact bool
  case bitvec w =>
    rintro _ ⟨bits, rfl⟩
    exact ⟨_, List.mem_map_of_mem (List.mem_range.2 bits.isLt), by simp⟩
  case declared n =>
    intro v hv
    obtain ⟨k, hk⟩ := Option.isSome_iff_exists.1 h
    obtain ⟨i, lt, rfl⟩ := (sized.lists n).complete (sized.few n k hk) hv
    exact ⟨_, List.mem_map_of_mem (by simpa [hk] using lt), rfl, rfl⟩
  case set => exact exhausts_stores rfl rfl bool (ih h) (sort_enumerate _ _) (by simp +contextual [Map.fitsRow])
  case array =>
    exact exhausts_stores rfl rfl (ih h.2) (ih h.1) (sort_enumerate _ _) (by simp +contextual [Map.fitsRow])
  case datatype n =>
    intro v hv
    obtain ⟨constructors, found, all⟩ := h
    have lt := (Array.getElem?_eq_some_iff.1 found).1
    obtain ⟨sorts, fields, each⟩ := U.parts_sorted lt hv
    have hc : constructors[(U.parts v).1]? = some sorts := by simpa [Datatypes.fields?, found] using fields
    have : ∃ args ∈ tuples (sorts.map (enumerate datatypes size fuel)),
        args.map (·.sort) = sorts ∧ args.map (·.value M) = (U.parts v).2 := by
      have all := all sorts (List.mem_of_getElem? hc)
      generalize (U.parts v).2 = vs at each
      clear hc fields
      induction each with
      | nil => simp [tuples]
      | cons has _ rest =>
        obtain ⟨t, mem, ht⟩ := ih (all _ (.head _)) _ has
        obtain ⟨args, mems, hargs⟩ := rest fun s hs => all s (.tail _ hs)
        exact ⟨t :: args, List.mem_flatMap.2 ⟨t, mem, List.mem_map_of_mem mems⟩, by simp [ht, hargs]⟩
    obtain ⟨args, mem, rfl, values⟩ := this
    refine ⟨_, List.mem_flatMap.2 ⟨(_, (U.parts v).1), List.mem_zipIdx_iff_getElem?.2 (by rwa [found]),
      List.mem_map_of_mem mem⟩, rfl, U.parts_injective lt (value_has (app _ _ args)) hv ?_⟩
    rw [(of_constructor (c := (U.parts v).1) (by simp [app, constructor?, fields])).1]
    exact Prod.ext rfl values

/-- No sort with more values than this is listed. -/
def maxListed := 2 ^ 24

/-- No sort that nests deeper than this is listed. -/
def maxSortDepth := 1000

/-- A term for each value of a small sort. -/
def valuesOf (datatypes : Datatypes) (size : Nat → Option Nat) (sort : Srt) : Option (List Term) :=
  if (Size.upper datatypes size sort).any (· ≤ maxListed) && enumerable datatypes size maxSortDepth sort then
    some (enumerate datatypes size maxSortDepth sort)
  else none

theorem valuesOf_sound (sized : Sized size M) {sort terms} (h : valuesOf datatypes size sort = some terms) :
    Exhausts M sort terms ∧ ∀ t ∈ terms, t.sort = sort := by
  simp only [valuesOf, Option.ite_none_right_eq_some, Option.some.injEq, Bool.and_eq_true] at h
  exact h.2 ▸ ⟨exhausts_enumerate sized h.1.2, sort_enumerate _ _⟩

/-- Whether the sort has more than `k` values. -/
def exceeds (datatypes : Datatypes) (size : Nat → Option Nat) (sort : Srt) (k : Nat) : Bool :=
  k < Size.lower datatypes (k + 1) (size · |>.getD 1) sort

theorem exceeds_sound (sized : Sized size M) {sort k} (h : exceeds datatypes size sort k) : ¬U.AtMost sort k :=
  fun few => Nat.not_le.2 (of_decide_eq_true h) ((Size.lower_sound sized.many _ _).le few)

/-- Whether two maps agree at each index of the sort. -/
def compareMaps (datatypes : Datatypes) (size : Nat → Option Nat) (same : Term → Term → Option Bool)
    (index : Srt) (a b : Map) : Option Bool :=
  let agree terms :=
    let (left, right) := (a.contents size, b.contents size)
    allOf (items := terms) fun i => (a.find size same left i).bind fun x => (b.find size same right i).bind (same x)
  let keys := a.keys ++ b.keys
  (same a.background b.background).bind fun
    | true => agree keys
    | false =>
      if exceeds datatypes size index keys.length then some false
      else (valuesOf datatypes size index).bind (agree ·)

theorem compareMaps_decides (sized : Sized size M) {same} (h : Compares M same) {index} {a b : Map}
    (sorted : ∀ key ∈ a.keys ++ b.keys, key.sort = index) :
    Decides (compareMaps datatypes size same index a b) (∀ i, U.Has index i → a.at M i = b.at M i) := by
  have agree (terms : List Term) := allOf_decides (items := terms)
      (test := fun i => (a.find size same (a.contents size) i).bind fun x =>
        (b.find size same (b.contents size) i).bind (same x))
      (p := fun i => a.at M (i.value M) = b.at M (i.value M)) fun i _ _ found => by
    simp only [Option.bind_eq_some_iff] at found
    obtain ⟨x, hx, y, hy, found⟩ := found
    simpa only [Map.find_sound sized h hx, Map.find_sound sized h hy] using h x y _ found
  have outside {i} (out : i ∉ (a.keys ++ b.keys).map (·.value M)) :
      a.at M i = b.at M i ↔ a.background.value M = b.background.value M := by
    rw [List.map_append, List.mem_append, not_or] at out
    rw [Map.at_outside out.1, Map.at_outside out.2]
  have backgrounds := h a.background b.background
  unfold compareMaps
  generalize a.keys ++ b.keys = keys at *
  rcases hs : same a.background b.background with _ | _ | _ <;> simp [hs] at backgrounds <;>
    simp only [Option.bind, decides_none]
  · split
    · next large =>
      refine decides_some.2 ⟨fun all => (exceeds_sound sized large ⟨keys.map (·.value M), by simp, ?_⟩).elim, nofun⟩
      exact fun i hi => Classical.not_not.1 fun out => backgrounds ((outside out).1 (all i hi))
    split <;> try exact decides_none
    obtain ⟨exhausts, sorted⟩ := valuesOf_sound sized ‹_›
    refine (agree _).congr ⟨fun all i hi => ?_, fun all t ht => all _ (has_of_sort (sorted t ht))⟩
    obtain ⟨t, mem, -, rfl⟩ := exhausts i hi
    exact all t mem
  · refine (agree _).congr ⟨fun all i _ => ?_, fun all t ht => all _ (has_of_sort (sorted t ht))⟩
    by_cases mem : i ∈ keys.map (·.value M)
    · obtain ⟨t, ht, rfl⟩ := List.mem_map.1 mem; exact all t ht
    · exact (outside mem).2 backgrounds

def compareWithin (datatypes : Datatypes) (size : Nat → Option Nat) : (fuel : Nat) → Term → Term → Option Bool
  | 0, _, _ => none
  | fuel + 1, a, b =>
    if a = b then some true
    else if a.sort ≠ b.sort then none
    else match a.sort.container?, a.op with
      | some (index, _), _ => (Map.of? a).bind fun x => (Map.of? b).bind fun y =>
        compareMaps datatypes size (compareWithin datatypes size fuel) index x y
      | _, .construct _ => (a.constructor? datatypes).bind fun c => (b.constructor? datatypes).bind fun d =>
        if c = d then allSame (compareWithin datatypes size fuel) a.args b.args else some false
      | _, _ => (a.atom? size).bind fun x => (b.atom? size).map (x = ·)

theorem compareWithin_compares (sized : Sized size M) (fuel) : Compares M (compareWithin datatypes size fuel) := by
  induction fuel with
  | zero => simp [Compares, compareWithin]
  | succ fuel ih =>
  intro a b
  rw [compareWithin]
  split; simp [*]
  split; simp
  next sorts =>
  rw [Decidable.not_not] at sorts
  intro answer found
  split at found <;> simp only [Option.bind_eq_some_iff, Option.map_eq_some_iff] at found <;>
    obtain ⟨x, hx, y, hy, found⟩ := found
  · next container =>
    have ha := Map.of_sound (M := M) hx container
    have hb := Map.of_sound (M := M) hy (sorts ▸ container)
    rw [← compareMaps_decides sized ih (List.forall_mem_append.2 ⟨ha.sorted, hb.sorted⟩) _ found]
    exact ⟨fun same i hi => by rw [← ha.read hi, ← hb.read hi, same], fun all =>
      U.ext container (value_has a) (has_of_sort sorts.symm) fun i hi => by rw [ha.read hi, hb.read hi, all i hi]⟩
  · obtain ⟨ha, n, hn, lt⟩ := of_constructor (M := M) hx
    have hb := (of_constructor (M := M) hy).1
    have injective := U.parts_injective lt (has_of_sort (M := M) hn) (has_of_sort (M := M) (sorts ▸ hn))
    split at found
    · rw [← allSame_decides ih _ _ _ found]; grind
    · grind
  · simp [← found, atom_inj sized hx hy]

/-- Whether two terms have one value, if their spellings show it. No value in memory is as deep as the fuel. -/
def sameValue (datatypes : Datatypes) (size : Nat → Option Nat) : Term → Term → Option Bool :=
  compareWithin datatypes size 4000000000

theorem sameValue_compares (sized : Sized size M) : Compares M (sameValue datatypes size) :=
  compareWithin_compares sized _

end Verified
