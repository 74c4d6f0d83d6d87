import Verified.Size.Counting

/-!
# Arrays, sets and multisets as one kind of map

Each can be changed at one index, so each is counted in the same way.
-/

namespace Verified

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {sort index element : Srt}

/-- What a container of the sort can have at an index. -/
def Domain.Allows (U : Domain) : Srt → U.Val → Prop
  | .array _ element, v => U.Has element v
  | .set _, v => U.Has .bool v
  | .bag _, v => ∃ n : Nat, v = U.int n
  | _, _ => False

namespace Universe

theorem allows_read (h : sort.container? = some (index, element)) {a i} (ha : U.Has sort a)
    (hi : U.Has index i) : U.Allows sort (U.read a i) := by
  cases sort <;> cases h
  · exact U.array_read ha hi
  · exact (U.set_read ha).1 i hi
  · exact (U.bag_read ha).1 i hi

theorem has_of_allows (h : sort.container? = some (index, element)) {v} (hv : U.Allows sort v) :
    U.Has element v := by
  cases sort <;> cases h <;> try exact hv
  exact hv.elim fun n h => ⟨n, h⟩

theorem tabulates_iff (h : sort.container? = some (index, element)) {a f} :
    U.Tabulates sort a f ↔ U.Has sort a ∧ ∀ i, U.Has index i → U.read a i = f i := by
  simp [Domain.Tabulates, h]

theorem ext (h : sort.container? = some (index, element)) {a b} (ha : U.Has sort a) (hb : U.Has sort b)
    (same : ∀ i, U.Has index i → U.read a i = U.read b i) : a = b :=
  U.extensional ((tabulates_iff h).2 ⟨ha, same⟩) hb (by simp [h])

theorem exists_store (h : sort.container? = some (index, element)) {a j v} (ha : U.Has sort a)
    (hj : U.Has index j) (hv : U.Allows sort v) :
    ∃ b, U.Tabulates sort b fun i => if i = j then v else U.read a i := by
  cases sort <;> cases h
  · exact U.array_store ha hj hv
  · obtain ⟨sorted, l, hl⟩ := U.set_read ha
    exact U.set_exists ⟨fun i hi => by dsimp only; split; exact hv; exact sorted i hi, j :: l, by grind⟩
  · obtain ⟨sorted, l, hl⟩ := U.bag_read ha
    exact U.bag_exists ⟨fun i hi => by dsimp only; split; exact hv; exact sorted i hi, j :: l, by grind⟩

theorem few_containers (h : sort.container? = some (index, element)) {m n}
    (indices : Few (U.Has index) n) (values : Few (U.Has element) m) : Few (U.Has sort) (m ^ n) := by
  obtain ⟨l, length, all⟩ := indices
  have positive : 0 < m := Many.le ((U.inhabited element).elim fun v _ => ⟨[v], by simpa⟩) values
  have few := Few.each (r := fun _ => U.Has element) (is := l.filter (U.Has index ·)) fun _ _ => values
  rw [prod_map_const] at few
  refine (few.of_injection (fun a => (l.filter (U.Has index ·)).map (U.read a))
    (fun a ha => .of_map fun i hi => has_of_allows h (allows_read h ha (by simp_all)))
    fun a b ha hb same => ext h ha hb fun i hi => List.map_inj_left.1 same i (by simp [*])).mono ?_
  exact Nat.pow_le_pow_right positive (Nat.le_trans (List.length_filter_le ..) length)

theorem one_array (values : Few (U.Has element) 1) : Few (U.Has (.array index element)) 1 := by
  obtain ⟨a, ha⟩ := U.inhabited (.array index element)
  refine ⟨[a], by simp, fun b hb => List.mem_singleton.2 (ext rfl hb ha fun i hi => ?_)⟩
  refine byContradiction fun ne => absurd (Many.le (m := 2) ⟨[U.read b i, U.read a i], ?_⟩ values) (by omega)
  simp [ne, U.array_read ha hi, U.array_read hb hi]

theorem many_containers (h : sort.container? = some (index, element)) {m n}
    (indices : Many (U.Has index) n) (values : Many (U.Allows sort) m) (positive : 0 < m) :
    Many (U.Has sort) (m ^ n) := by
  obtain ⟨l, length, nodup, all⟩ := indices
  have many := Many.each (r := fun _ => U.Allows sort) (is := l) fun _ _ => values
  rw [prod_map_const] at many
  refine (many.of_surjection (fun a => l.map (U.read a)) fun vs each => ?_).mono
    (Nat.pow_le_pow_right positive length)
  clear many length
  induction each with
  | nil => simpa using U.inhabited sort
  | @cons j v l _ hv _ ih =>
    obtain ⟨hj, all⟩ := List.forall_mem_cons.1 all
    obtain ⟨out, nodup⟩ := List.nodup_cons.1 nodup
    obtain ⟨a, ha, rfl⟩ := ih nodup all
    obtain ⟨b, hb⟩ := exists_store h ha hj hv
    rw [tabulates_iff h] at hb
    exact ⟨b, hb.1, by simp; grind⟩

end Universe

end Verified
