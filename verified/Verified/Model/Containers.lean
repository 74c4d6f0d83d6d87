import Verified.Model.Arithmetic
import Verified.Model.Contents
import Verified.Term.Containers
import Verified.Term.Substitute

/-!
# Computing with containers

An operator of sets or multisets is computed at each key of its arguments, and at their backgrounds.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}
  {sort index element : Srt} {size : Nat → Option Nat} {same : Term → Term → Option Bool} {result : Term}

def Term.int? (t : Term) : Option Int := t.number?.bind fun q => if q = q.num then some q.num else none

theorem Term.value_of_int {t : Term} {n} (h : t.int? = some n) : t.value M = U.int n := by
  simp only [int?, Option.bind_eq_some_iff, Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨q, hq, whole, rfl⟩ := h
  rw [value_of_number hq, Domain.int, ← whole]

private theorem guard_some {p : Prop} [Decidable p] {u} : guard p = some u ↔ p := by
  by_cases p <;> simp [guard, failure, *]

namespace ContainerOp

/-- What the result has at an index where the arguments have `x` and `y`. -/
def pointwise (x y : Term) : ContainerOp → Srt → Option Term
  | .union, .set _ => x.bool?.bind fun x => y.bool?.map fun y => ofBool (x || y)
  | .inter, .set _ => x.bool?.bind fun x => y.bool?.map fun y => ofBool (x && y)
  | .minus, .set _ => x.bool?.bind fun x => y.bool?.map fun y => ofBool (x && !y)
  | .setOf, .bag _ => x.int?.map fun x => integer (if x ≤ 0 then 0 else 1)
  | op, .bag _ => x.int?.bind fun x => y.int?.bind fun y => (op.count x y).map integer
  | _, _ => none

theorem pointwise_sound {op : ContainerOp} {x y a b i} (h : op.pointwise x y sort = some result)
    (ha : U.read a i = x.value M) (hb : U.read b i = y.value M) :
    result.value M = op.at U.toDomain i sort (if op = .setOf then [a] else [a, b]) := by
  unfold pointwise at h
  split at h <;> simp only [Option.bind_eq_some_iff, Option.map_eq_some_iff, reduceCtorEq] at h
  iterate 3
    obtain ⟨x, hx, y, hy, rfl⟩ := h
    simp [«at», ha, hb, value_of_bool hx, value_of_bool hy, Domain.truth]
  · obtain ⟨x, hx, rfl⟩ := h
    rw [if_pos rfl, at_setOf (ha.trans (value_of_int hx)), value_integer]
  · obtain ⟨x, hx, y, hy, n, hn, rfl⟩ := h
    rw [if_neg ‹_›, at_count hn (ha.trans (value_of_int hx)) (hb.trans (value_of_int hy)), value_integer]

variable (size same) in
/-- The map of an operator of two containers. `bag.setof` is given its one argument twice. -/
def combine (op : ContainerOp) (sort : Srt) (a b : Term) : Option Map := do
  guard (a.sort = sort ∧ b.sort = sort)
  let x ← Map.of? a
  let y ← Map.of? b
  let keys ← representatives size same (x.keys ++ y.keys)
  let left := x.contents size
  let right := y.contents size
  let rows ← List.allSome <| keys.map fun key => do
    return (key, ← op.pointwise (← x.find size same left key) (← y.find size same right key) sort)
  return ⟨rows, ← op.pointwise x.background y.background sort⟩

theorem combine_sound (sized : Sized size M) (compares : Compares M same) {op a b map i} (h : combine size same op sort a b = some map)
    (container : sort.container? = some (index, element)) (hi : U.Has index i) :
    map.at M i = op.at U.toDomain i sort (if op = .setOf then [a.value M] else [a.value M, b.value M]) := by
  simp only [combine, bind, Option.bind_eq_some_iff, pure, Option.some.injEq, List.allSome_eq_some,
    guard_some] at h
  obtain ⟨_, ⟨ha, hb⟩, x, hx, y, hy, keys, distinct, rows, computed, _, background, rfl⟩ := h
  have ha := (Map.of_sound (M := M) hx (ha ▸ container)).read hi
  have hb := (Map.of_sound (M := M) hy (hb ▸ container)).read hi
  rw [Map.at]
  cases found : List.find? _ rows with
  | some row =>
    obtain ⟨key, -, e⟩ := List.mem_map.1 (computed ▸ List.mem_map_of_mem (List.mem_of_find?_eq_some found))
    simp only [Option.bind_eq_some_iff, Option.some.injEq] at e
    obtain ⟨_, gx, _, gy, _, value, rfl⟩ := e
    have : i = key.value M := by simpa using List.find?_some found
    exact pointwise_sound value (by rw [ha, Map.find_sound sized compares gx, this])
      (by rw [hb, Map.find_sound sized compares gy, this])
  | none =>
    have out : i ∉ (x.keys ++ y.keys).map (·.value M) := fun mem => by
      obtain ⟨t, ht, rfl⟩ := List.mem_map.1 mem
      obtain ⟨key, hk, equal⟩ := List.mem_map.1 ((representatives_sound sized compares distinct).2.2 t ht)
      obtain ⟨row, hr, e⟩ := List.mem_map.1 (computed ▸ List.mem_map_of_mem hk)
      simp only [eq_comm (a := some row), Option.bind_eq_some_iff, Option.some.injEq] at e
      obtain ⟨_, -, _, -, _, -, rfl⟩ := e
      exact List.find?_eq_none.1 found _ hr (by simp [equal])
    rw [List.map_append, List.mem_append, not_or] at out
    exact pointwise_sound background (ha.trans (Map.at_outside out.1)) (hb.trans (Map.at_outside out.2))

variable (size same) in
/-- The map of a set or multiset that an operator builds. -/
def build : ContainerOp → Srt → List Term → Option Map
  | .empty, .set _, _ => some ⟨[], bot⟩
  | .empty, .bag _, _ => some ⟨[], integer 0⟩
  | .singleton, .set _, [e] => some ⟨[(e, top)], bot⟩
  | .singleton, .bag _, [e, n] => n.int?.map fun n => ⟨[(e, integer (max n 0))], integer 0⟩
  | .setOf, sort, [a] => combine size same .setOf sort a a
  | op, sort, [a, b] => if op = .setOf then none else combine size same op sort a b
  | _, _, _ => none

theorem build_sound (sized : Sized size M) (compares : Compares M same) {op args map i} (h : build size same op sort args = some map)
    (container : sort.container? = some (index, element)) (hi : U.Has index i) :
    map.at M i = op.at U.toDomain i sort (args.map (·.value M)) := by
  unfold build at h
  split at h
  · cases h; simp [Map.at, «at»]
  · cases h; simp [Map.at, «at», Domain.int_zero]
  · next e => cases h; by_cases i = e.value M <;> simp [Map.at, «at», Domain.truth, *]
  · next e _ =>
    obtain ⟨n, hn, rfl⟩ := Option.map_eq_some_iff.1 h
    simp only [List.map, value_of_int hn, at_bag]
    by_cases i = e.value M <;> simp [Map.at, *]; omega
  · exact combine_sound sized compares h container hi
  · simp at h
    simpa [h.1] using combine_sound sized compares h.2 container hi
  · contradiction

def multiplicityOf (t : Term) : Option Int := t.int? <|> t.bool?.map (if · then 1 else 0)

theorem multiplicityOf_sound {t : Term} {n c i} (h : multiplicityOf t = some n) (read : U.read c i = t.value M) :
    U.multiplicity c i = n := by
  simp only [multiplicityOf, Option.orElse_eq_orElse, Option.orElse_eq_or, Option.or_eq_some_iff,
    Option.map_eq_some_iff] at h
  rcases h with h | ⟨-, b, h, rfl⟩
  · exact U.multiplicity_int (read.trans (value_of_int h))
  · exact U.multiplicity_bool (read.trans (value_of_bool h))

variable (size same) in
def count? (c : Term) : Option Int := do
  let map ← Map.of? c
  guard (c.sort.members?.isSome ∧ multiplicityOf map.background = some 0)
  let keys ← representatives size same map.keys
  let contents := map.contents size
  return (← (keys.map fun key => (map.find size same contents key).bind multiplicityOf).allSome).sum

theorem count_sound (sized : Sized size M) (compares : Compares M same) {c n} (h : count? size same c = some n) :
    card.apply U.toDomain sort [c.value M] = U.int n := by
  simp only [count?, bind, Option.bind_eq_some_iff, pure, Option.some.injEq, List.allSome_eq_some,
    guard_some, Option.isSome_iff_exists] at h
  obtain ⟨map, spelled, _, ⟨⟨e, members⟩, background⟩, keys, distinct, counts, computed, rfl⟩ := h
  obtain ⟨_, container⟩ : ∃ element, c.sort.container? = some (e, element) := by
    cases hs : c.sort <;> simp_all [Srt.members?, Srt.container?]
  have spells := Map.of_sound (M := M) spelled container
  obtain ⟨sub, nodup, all⟩ := representatives_sound sized compares distinct
  have has key (mem : key ∈ keys) := has_of_sort (M := M) (spells.sorted key (sub.subset mem))
  rw [U.card_eq members (value_has c) ((U.spans_iff members (value_has c)).2
    ⟨nodup, List.forall_mem_map.2 has, fun i hi counted => ?_⟩)]
  · congr 2
    apply List.ext_getElem (by simpa using congrArg List.length computed)
    intro k h₁ h₂
    simp at h₁
    obtain ⟨_, got, count⟩ := Option.bind_eq_some_iff.1 (by simpa [h₁, h₂] using congrArg (·[k]?) computed)
    simpa using multiplicityOf_sound count
      ((spells.read (has _ (List.getElem_mem h₁))).trans (Map.find_sound sized compares got).symm)
  · have mem : i ∈ map.keys.map (·.value M) := Classical.not_not.1 fun out =>
      counted (multiplicityOf_sound background ((spells.read hi).trans (Map.at_outside out)))
    exact List.forall_mem_map.2 all i mem

/-- The operator gives the container that has the right value at each index. -/
theorem apply_eq {op : ContainerOp} {c vs} (container : sort.container? = some (index, element)) (has : U.Has sort c)
    (reads : ∀ i, U.Has index i → U.read c i = op.at U.toDomain i sort vs) :
    c = Classical.epsilon (U.Tabulates sort · (op.at U.toDomain · sort vs)) := by
  have chosen := (U.tabulates_iff container).1 <| Classical.epsilon_spec
    (p := (U.Tabulates sort · (op.at U.toDomain · sort vs))) ⟨_, (U.tabulates_iff container).2 ⟨has, reads⟩⟩
  exact U.ext container has chosen.1 fun i hi => (reads i hi).trans (chosen.2 i hi).symm

/-- The union of two sets, if `b` is short and has one member. It copies nothing of `a`. -/
def adjoin (index : Srt) (a b : Term) : Option Term := do
  guard (a.sort = .set index ∧ b.sort = .set index ∧ b.args.head?.any (·.op = .container .const))
  let ⟨[(e, v)], background⟩ ← Map.of? b | none
  guard (e.sort = index ∧ v = top ∧ background = bot)
  return app (.container .store) (.set index) [a, e, top]

theorem adjoin_sound {a b} (h : adjoin index a b = some result) :
    result.value M = union.apply U.toDomain (.set index) [a.value M, b.value M] := by
  simp only [adjoin, bind, Option.bind_eq_some_iff, guard_some] at h
  obtain ⟨_, ⟨ha, hb, -⟩, map, spelled, h⟩ := h
  split at h <;> simp only [Option.bind_eq_some_iff, guard_some, pure, Option.some.injEq, reduceCtorEq] at h
  next e _ _ =>
  obtain ⟨_, ⟨he, rfl, rfl⟩, rfl⟩ := h
  refine apply_eq (op := union) (sort := .set index) rfl (has_of_sort rfl) fun i hi => ?_
  have other := (Map.of_sound (M := M) (element := .bool) spelled (by rw [hb]; rfl)).read hi
  obtain ⟨_, member⟩ := (U.set_read (has_of_sort (M := M) ha)).1 i hi
  rw [app, Map.read_store rfl ha (by simp [Map.fitsRow, he]) hi]
  by_cases i = e.value M <;> simp_all [«at», Map.at, Domain.truth]

theorem union_comm (a b : U.Val) :
    union.apply U.toDomain (.set index) [a, b] = union.apply U.toDomain (.set index) [b, a] := by
  simp only [apply, «at», or_comm]

/-- The union of sets, where one has a single member. A set that is written out is a chain of these. -/
def insert : Srt → ContainerOp → List Term → Option Term
  | .set index, .union, [a, b] => adjoin index a b <|> adjoin index b a
  | _, _, _ => none

theorem insert_sound {op args} (h : insert sort op args = some result) :
    result.value M = op.apply U.toDomain sort (args.map (·.value M)) := by
  unfold insert at h
  split at h <;> simp only [Option.orElse_eq_orElse, Option.orElse_eq_or, Option.or_eq_some_iff, reduceCtorEq] at h
  exact h.elim adjoin_sound fun h => (adjoin_sound h.2).trans (union_comm ..)

variable (size same) in
def evaluate (sort : Srt) : ContainerOp → List Term → Option Term
  | .read, [c, i] => c.sort.container?.bind fun p =>
    if i.sort = p.1 then (Map.of? c).bind (·.get same i) else none
  | .card, [c] => (count? size same c).map integer
  | .read, _ | .card, _ | .diff, _ => none
  | op, args => sort.container?.bind fun _ => (build size same op sort args).bind (·.term? sort)

theorem evaluate_sound (sized : Sized size M) (compares : Compares M same) {op args} (h : evaluate size same sort op args = some result) :
    result.value M = op.apply U.toDomain sort (args.map (·.value M)) := by
  unfold evaluate at h
  split at h <;> simp only [Option.bind_eq_some_iff, Option.map_eq_some_iff, reduceCtorEq,
    Option.ite_none_right_eq_some] at h
  · obtain ⟨_, container, hi, map, spelled, got⟩ := h
    exact (Map.get_sound compares got).trans ((Map.of_sound spelled container).read (has_of_sort hi)).symm
  · obtain ⟨n, h, rfl⟩ := h
    exact (value_integer n).trans (count_sound sized compares h).symm
  · obtain ⟨_, container, map, built, written⟩ := h
    obtain ⟨has, reads⟩ := (U.tabulates_iff container).1 (Map.term_sound (M := M) written container)
    rw [apply_eq container has fun i hi => (reads i hi).trans (build_sound sized compares built container hi)]
    cases op <;> first | rfl | simp_all

end ContainerOp

end Verified
