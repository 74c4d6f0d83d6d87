import Verified.Term.Containers

/-!
# The rules of `set.card` and `bag.card`
-/

namespace Verified.Rules

open Term Universe

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- At each element, the intersection and the difference split the count in two. -/
theorem multiplicity_split {a b : Term} {e i} (h : a.sort.members? = some e) (same : b.sort = a.sort)
    (hi : U.Has e i) : U.multiplicity (a.value M) i =
      U.multiplicity ((app (.container .inter) a.sort [a, b]).value M) i +
      U.multiplicity ((app (.container .minus) a.sort [a, b]).value M) i := by
  cases hs : a.sort <;> rw [hs] at h same <;> cases h
  all_goals
    obtain ⟨x, hx⟩ := read_has rfl (has_of_sort (M := M) hs) hi
    obtain ⟨y, hy⟩ := read_has rfl (has_of_sort (M := M) same) hi
  · rw [multiplicity_bool hx, app, app,
      multiplicity_bool (read_built (by simp [ContainerOp.builds, hs, same]) rfl hi),
      multiplicity_bool (read_built (by simp [ContainerOp.builds, hs, same]) rfl hi)]
    cases x <;> cases y <;> simp [hx, hy]
  · rw [multiplicity_int hx, app, app,
      multiplicity_int ((read_built (by simp [ContainerOp.builds, hs, same]) rfl hi).trans
        (ContainerOp.at_count rfl hx hy)),
      multiplicity_int ((read_built (by simp [ContainerOp.builds, hs, same]) rfl hi).trans
        (ContainerOp.at_count rfl hx hy))]
    omega

/-- `card(a) = card(a ∩ b) + card(a ∖ b)` -/
def partition (a b : Term) : Option Clause :=
  if a.sort.members?.isSome ∧ b.sort = a.sort then
    let part (op : ContainerOp) := (app (.container op) a.sort [a, b]).card
    some [eq a.card (compute .add .int [part .inter, part .minus])]
  else none

theorem partition_sound {a b} (h : partition a b = some c) : c.Holds M := by
  simp [partition, Option.isSome_iff_exists] at h
  obtain ⟨⟨⟨e, he⟩, same⟩, rfl⟩ := h
  obtain ⟨l, spans⟩ := exists_spans he (value_has (M := M) a)
  obtain ⟨once, sorted, all⟩ := (spans_iff he (value_has a)).1 spans
  have split (i) := multiplicity_split (M := M) (i := i) he same
  have hx : (app (.container .inter) a.sort [a, b]).sort.members? = some e := he
  have hy : (app (.container .minus) a.sort [a, b]).sort.members? = some e := he
  generalize app (.container .inter) a.sort [a, b] = x at *
  generalize app (.container .minus) a.sort [a, b] = y at *
  obtain ⟨_, px⟩ := multiplicities hx (value_has (M := M) x)
  obtain ⟨_, py⟩ := multiplicities hy (value_has (M := M) y)
  have cx := value_card (M := M) hx ((spans_iff hx (value_has x)).2 ⟨once, sorted, by grind⟩)
  have cy := value_card (M := M) hy ((spans_iff hy (value_has y)).2 ⟨once, sorted, by grind⟩)
  simp [Op.apply, value_card he spans, cx, cy]
  clear spans once all cx cy px py
  induction l <;> grind

/-- `¬(|S| ≤ k) ∨ card(s) ≤ k` -/
def universeBound (s : Term) (k : Nat) : Option Clause :=
  match s.sort with
  | .set e => some [(atMost e k).neg, le s.card (integer k)]
  | _ => none

theorem universeBound_sound {s k} (h : universeBound s k = some c) : c.Holds M := by
  unfold universeBound at h
  split at h <;> cases h
  next e hs =>
  have he : s.sort.members? = some e := hs ▸ rfl
  obtain ⟨l, spans⟩ := exists_spans he (value_has (M := M) s)
  obtain ⟨once, sorted, -⟩ := (spans_iff he (value_has s)).1 spans
  have small (i) (hi : U.Has e i) : U.multiplicity (s.value M) i ≤ 1 := by
    obtain ⟨b, hb⟩ := read_has rfl (has_of_sort (M := M) hs) hi
    rw [multiplicity_bool hb]; omega
  have sum : (l.map (U.multiplicity (s.value M))).sum ≤ l.length := by
    clear spans once
    induction l <;> grind
  simp [real, value_card he spans, Classical.or_iff_not_imp_left]
  rintro ⟨all, short, has⟩
  have := once.length_le_of_subset fun i hi => has i (sorted i hi)
  omega

/-- What the rule `definition` says of `card(s)`, for a set or multiset of `e`. -/
def cardDefinition (s : Term) (e : Srt) : Option Term :=
  match s with
  | ⟨.container .empty, sort, args, _⟩ =>
    if ContainerOp.empty.builds sort (args.map (·.sort)) then some (eq s.card (integer 0)) else none
  | ⟨.container .singleton, .set _, [x], _⟩ => if x.sort = e then some (eq s.card (integer 1)) else none
  | ⟨.container .singleton, .bag _, [x, n], _⟩ =>
    if x.sort = e ∧ n.sort = .int then some (eq s.card (.read .int s x)) else none
  | _ => some (le (integer 0) s.card)

theorem cardDefinition_sound {s e l} (h : cardDefinition s e = some l) (he : s.sort.members? = some e) :
    l.Holds M := by
  have only (x : Term) (hx : x.sort = e)
      (h : ∀ i, U.Has e i → i ≠ x.value M → U.multiplicity (s.value M) i = 0) :
      s.card.value M = U.int (U.multiplicity (s.value M) (x.value M)) := by
    have := has_of_sort (M := M) hx
    simpa using value_card (M := M) (l := [x.value M]) he ((spans_iff he (value_has s)).2 (by grind))
  unfold cardDefinition at h
  split at h <;> simp at h
  · next sort _ _ =>
    rw [← h.2, holds_eq, value_integer, value_card (l := []) he ((spans_iff he (value_has _)).2 _)]
    · rfl
    · refine ⟨by simp, by simp, fun i hi ne => (ne ?_).elim⟩
      cases sort <;> cases he
      · exact multiplicity_bool (b := false) (read_built h.1 rfl hi)
      · exact multiplicity_int ((read_built h.1 rfl hi).trans Domain.int_zero.symm)
  · next x hash =>
    cases he
    have count (i) (hi : U.Has e i) := multiplicity_bool (read_built (M := M) (op := .singleton)
      (sort := .set e) (args := [x]) (hash := hash) (by simp [ContainerOp.builds, h.1]) rfl hi)
    rw [← h.2, holds_eq, only x h.1 fun i hi ne => by rw [count i hi]; simp [ne], count _ (has_of_sort h.1)]
    simp
  · next x n hash =>
    cases he
    obtain ⟨⟨rfl, hn⟩, rfl⟩ := h
    obtain ⟨k, hk⟩ := has_of_sort (M := M) hn
    have count (i) (hi : U.Has x.sort i) := read_built (M := M) (op := .singleton)
      (sort := .bag x.sort) (args := [x, n]) (hash := hash) (by simp [ContainerOp.builds, hn]) rfl hi
    simp only [List.map, hk, ContainerOp.at_bag] at count
    rw [holds_eq, only x rfl fun i hi ne => by rw [multiplicity_int (count i hi)]; simp [ne],
      value_read rfl, multiplicity_int (count _ (value_has x)), count _ (value_has x)]
  · obtain ⟨list, spans⟩ := exists_spans he (value_has (M := M) s)
    obtain ⟨-, sorted, -⟩ := (spans_iff he (value_has s)).1 spans
    obtain ⟨_, positive⟩ := multiplicities he (value_has (M := M) s)
    simp [← h, real, value_card he spans]
    clear spans only
    induction list <;> grind

end Verified.Rules
