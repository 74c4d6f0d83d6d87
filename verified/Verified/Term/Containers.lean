import Verified.Term.Numbers

/-!
# Arrays, sets and multisets

The specification gives a container as *some* value with the right contents. This file shows from the
laws of a universe that there is one, and that `card` does not depend on how the members are listed.
-/

namespace Verified

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Whether the operator builds a container of this sort from arguments of these sorts. -/
def ContainerOp.builds : ContainerOp → Srt → List Srt → Bool
  | .store, .array index element, args => args = [.array index element, index, element]
  | .const, .array _ element, args => args = [element]
  | .empty, .set _, args | .empty, .bag _, args => args = []
  | .singleton, .set e, args => args = [e]
  | .singleton, .bag e, args => args = [e, .int]
  | .union, .set e, args | .inter, .set e, args | .minus, .set e, args => args = [.set e, .set e]
  | .union, .bag e, args | .inter, .bag e, args | .minus, .bag e, args
  | .disjointUnion, .bag e, args | .remove, .bag e, args => args = [.bag e, .bag e]
  | .setOf, .bag e, args => args = [.bag e]
  | _, _, _ => false

/-- The count in a multiset that an operator builds, from the counts in its two arguments. -/
def ContainerOp.count (x y : Int) : ContainerOp → Option Int
  | .union => some (if x ≤ y then y else x)
  | .inter => some (if x ≤ y then x else y)
  | .minus => some (if x ≤ y then 0 else x - y)
  | .disjointUnion => some (x + y)
  | .remove => some (if y ≤ 0 then x else 0)
  | _ => none

theorem Domain.int_le_zero {D : Domain} {n : Int} : (D.int n).real ≤ 0 ↔ n ≤ 0 := by
  rw [← Domain.int_le (D := D), Domain.int_zero, Domain.real_number]

theorem ContainerOp.at_count {op : ContainerOp} {e a b i x y n} (h : op.count x y = some n)
    (ha : U.read a i = U.int x) (hb : U.read b i = U.int y) :
    op.at U.toDomain i (.bag e) [a, b] = U.int n := by
  cases op <;> cases h <;> simp only [ContainerOp.at, ha, hb, Domain.int_le, Domain.int_le_zero] <;>
    (try split) <;>
    simp [Domain.int, Reals.ofRat_zero, Reals.ofRat_add, Reals.ofRat_neg,
      Lean.Grind.Ring.sub_eq_add_neg]

theorem ContainerOp.at_bag {s e i n} : ContainerOp.singleton.at U.toDomain i (.bag s) [e, U.int n] =
    U.int (if i = e ∧ 0 < n then n else 0) := by
  simp only [ContainerOp.at, Domain.int_le_zero, Int.not_le]
  split <;> simp [Domain.int, Reals.ofRat_zero]

theorem ContainerOp.at_setOf {s a i x} (ha : U.read a i = U.int x) :
    ContainerOp.setOf.at U.toDomain i (.bag s) [a] = U.int (if x ≤ 0 then 0 else 1) := by
  simp only [ContainerOp.at, ha, Domain.int_le_zero]
  split <;> simp [Domain.int, Reals.ofRat_zero, Reals.ofRat_one]

namespace Universe

theorem read_has {sort index element c i} (h : sort.container? = some (index, element))
    (hc : U.Has sort c) (hi : U.Has index i) : U.Has element (U.read c i) := by
  cases sort <;> cases h
  · exact U.array_read hc hi
  · exact (U.set_read hc).1 i hi
  · exact ((U.bag_read hc).1 i hi).elim fun n h => ⟨n, h⟩

theorem set_of_two {e a b} (ha : U.Has (.set e) a) (hb : U.Has (.set e) b) (p : U.Val → Prop)
    (within : ∀ i, p i → U.read a i = .bool true ∨ U.read b i = .bool true) :
    ∃ c, U.Tabulates (.set e) c fun i => U.truth (p i) := by
  obtain ⟨-, la, ha⟩ := U.set_read ha
  obtain ⟨-, lb, hb⟩ := U.set_read hb
  exact U.set_exists ⟨by simp, la ++ lb, by simp [Domain.truth]; grind⟩

theorem bag_of_counts {e} {f : U.Val → U.Val} (members : List U.Val)
    (h : ∀ i, U.Has e i → ∃ n, f i = U.int n ∧ 0 ≤ n ∧ (n ≠ 0 → i ∈ members)) :
    ∃ c, U.Tabulates (.bag e) c f := by
  refine U.bag_exists ⟨fun i hi => ?_, members, by grind⟩
  obtain ⟨n, h, positive, -⟩ := h i hi
  exact ⟨n.toNat, by simp [h]; omega⟩

theorem counts_of_bag {e a} (ha : U.Has (.bag e) a) : ∃ members : List U.Val,
    ∀ i, U.Has e i → ∃ n, U.read a i = U.int n ∧ 0 ≤ n ∧ (n ≠ 0 → i ∈ members) := by
  obtain ⟨counts, members, h⟩ := U.bag_read ha
  refine ⟨members, fun i hi => ?_⟩
  obtain ⟨n, hn⟩ := counts i hi
  exact ⟨n, hn, by omega, fun ne => h i ⟨hi, by rwa [hn, Ne, Domain.int_inj]⟩⟩

theorem bag_of_two {op : ContainerOp} {e a b} (ha : U.Has (.bag e) a) (hb : U.Has (.bag e) b)
    (binary : (op.count 0 0).isSome) :
    ∃ c, U.Tabulates (.bag e) c fun i => op.at U.toDomain i (.bag e) [a, b] := by
  obtain ⟨la, ha⟩ := counts_of_bag ha
  obtain ⟨lb, hb⟩ := counts_of_bag hb
  refine bag_of_counts (la ++ lb) fun i hi => ?_
  obtain ⟨x, hx, _⟩ := ha i hi
  obtain ⟨y, hy, _⟩ := hb i hi
  cases op <;> cases binary <;> exact ⟨_, ContainerOp.at_count rfl hx hy, by grind⟩

theorem exists_built {op : ContainerOp} {sort sorts vs} (h : op.builds sort sorts)
    (sorted : Each U.Has sorts vs) : ∃ c, U.Tabulates sort c fun i => op.at U.toDomain i sort vs := by
  unfold ContainerOp.builds at h
  split at h <;> simp at h <;> subst h
  all_goals repeat (rcases sorted with _ | ⟨_, sorted⟩)
  · exact U.array_store ‹_› ‹_› ‹_›
  · exact U.array_const _ ‹_›
  · exact U.set_exists ⟨by simp [ContainerOp.at], [], by simp [ContainerOp.at]⟩
  · exact bag_of_counts [] fun _ _ => ⟨0, Domain.int_zero.symm, by simp⟩
  · next v _ => exact U.set_exists ⟨by simp [ContainerOp.at], [v], by simp [ContainerOp.at, Domain.truth]⟩
  · next v _ _ hn =>
    obtain ⟨n, rfl⟩ := hn
    exact bag_of_counts [v] fun _ _ => ⟨_, ContainerOp.at_bag, by grind⟩
  iterate 3 next ha _ hb => exact set_of_two ha hb _ (by grind)
  iterate 5 exact bag_of_two ‹_› ‹_› rfl
  next ha =>
  obtain ⟨members, ha⟩ := counts_of_bag ha
  exact bag_of_counts members fun i hi => (ha i hi).elim fun x h => ⟨_, ContainerOp.at_setOf h.1, by grind⟩

/-- What a container that an operator builds has at each index. -/
theorem tabulates_apply {op : ContainerOp} {sort sorts vs} (h : op.builds sort sorts)
    (sorted : Each U.Has sorts vs) :
    U.Tabulates sort (op.apply U.toDomain sort vs) fun i => op.at U.toDomain i sort vs := by
  have := epsilon_spec (exists_built h sorted)
  cases op <;> first | exact this | simp [ContainerOp.builds] at h

/-! ## Cardinality -/

/-- The sort of the members of a set or multiset. -/
def _root_.Verified.Srt.members? : Srt → Option Srt
  | .set e | .bag e => some e
  | _ => none

theorem spans_iff {sort e c l} (h : sort.members? = some e) (hc : U.Has sort c) : U.Spans c l ↔
    l.Nodup ∧ (∀ i ∈ l, U.Has e i) ∧ ∀ i, U.Has e i → U.multiplicity c i ≠ 0 → i ∈ l := by
  cases sort <;> cases h <;> obtain ⟨_, rfl, -⟩ := hc <;> simp [Domain.Spans, Value.sort, Srt.container?]

theorem multiplicity_bool {c i b} (h : U.read c i = .bool b) : U.multiplicity c i = if b then 1 else 0 := by
  have : (Value.bool false : U.Val).whole = 0 := by
    simpa [Domain.int_zero, Value.whole, Value.real] using Domain.whole_int (D := U.toDomain) 0
  cases b <;> simp [Domain.multiplicity, h, this]

theorem multiplicity_int {c i n} (h : U.read c i = U.int n) : U.multiplicity c i = n := by
  simp [Domain.multiplicity, h]

theorem multiplicities {sort e c} (h : sort.members? = some e) (hc : U.Has sort c) :
    ∃ members : List U.Val, ∀ i, U.Has e i →
      0 ≤ U.multiplicity c i ∧ (U.multiplicity c i ≠ 0 → i ∈ members) := by
  cases sort <;> cases h
  · obtain ⟨truths, members, h⟩ := U.set_read hc
    refine ⟨members, fun i hi => ?_⟩
    obtain ⟨b, hb⟩ := truths i hi
    rw [multiplicity_bool hb]; grind
  · obtain ⟨members, h⟩ := counts_of_bag hc
    exact ⟨members, fun i hi => (h i hi).elim fun n h => multiplicity_int h.1 ▸ h.2⟩

theorem exists_spans {sort e c} (h : sort.members? = some e) (hc : U.Has sort c) : ∃ l, U.Spans c l := by
  have once (l : List U.Val) : ∃ m : List U.Val, m.Nodup ∧ ∀ i, i ∈ m ↔ i ∈ l ∧ U.Has e i := by
    induction l with
    | nil => exact ⟨[], by simp⟩
    | cons a l ih =>
      obtain ⟨m, _⟩ := ih
      exact ⟨if a ∉ m ∧ U.Has e a then a :: m else m, by split <;> grind⟩
  obtain ⟨members, _⟩ := multiplicities h hc
  obtain ⟨l, _⟩ := once members
  exact ⟨l, by rw [spans_iff h hc]; grind⟩

/-- `card` is the sum over any list that spans the container. -/
theorem card_eq {sort e c l} (h : sort.members? = some e) (hc : U.Has sort c) (spans : U.Spans c l)
    (result : Srt) : ContainerOp.card.apply U.toDomain result [c] = U.int (l.map (U.multiplicity c)).sum := by
  have chosen := epsilon_spec ⟨l, spans⟩
  rw [ContainerOp.apply, Domain.int_inj]
  generalize epsilon (U.Spans c) = m at chosen
  rw [spans_iff h hc] at spans chosen
  generalize U.multiplicity c = f at *
  have filtered (l : List U.Val) : (l.map f).sum = ((l.filter (f · ≠ 0)).map f).sum := by
    induction l <;> grind
  have permuted {a b : List U.Val} (h : a.Perm b) : (a.map f).sum = (b.map f).sum := by
    induction h <;> grind
  rw [filtered m, filtered l]
  exact permuted ((List.perm_ext_iff_of_nodup (chosen.1.filter _) (spans.1.filter _)).2 (by grind))

end Universe

namespace Term

/-- `c[i]`, where `element` is the sort of the result. -/
def read (element : Srt) (c i : Term) : Term := app (.container .read) element [c, i]

@[simp] theorem sort_read (element c i) : (read element c i).sort = element := rfl

theorem value_read {c i : Term} {element} (h : c.sort.container? = some (i.sort, element)) :
    (read element c i).value M = U.read (c.value M) (i.value M) := by
  simpa [read, Op.apply, ContainerOp.apply] using U.fit_eq (U.read_has h (value_has c) (value_has i))

theorem read_built {op : ContainerOp} {sort args hash index element i}
    (h : op.builds sort (args.map (·.sort))) (hs : sort.container? = some (index, element))
    (hi : U.Has index i) : U.read (value M ⟨.container op, sort, args, hash⟩) i =
      op.at U.toDomain i sort (args.map (·.value M)) := by
  have := U.tabulates_apply h (each_has (M := M) args)
  rw [value_mk rfl, Op.apply, U.fit_eq this.1, this.2 _ _ hs i hi]

def card (c : Term) : Term := app (.container .card) .int [c]

theorem value_card {c : Term} {e l} (h : c.sort.members? = some e) (spans : U.Spans (c.value M) l) :
    c.card.value M = U.int (l.map (U.multiplicity (c.value M))).sum := by
  simp [card, Op.apply, U.card_eq h (value_has c) spans]

end Term
end Verified
