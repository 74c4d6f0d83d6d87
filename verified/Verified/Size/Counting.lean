import Verified.Term.Value

/-!
# Counting

Upper and lower bounds on how many things have a property, for tuples and for tagged unions.
-/

namespace Verified

open Classical

variable {α β ι : Type} {p : α → Prop} {q : β → Prop} {m n : Nat}

/-- At most `n` things have the property. -/
def Few (p : α → Prop) (n : Nat) : Prop := ∃ l : List α, l.length ≤ n ∧ ∀ a, p a → a ∈ l

/-- At least `n` things have the property. -/
def Many (p : α → Prop) (n : Nat) : Prop := ∃ l : List α, n ≤ l.length ∧ l.Nodup ∧ ∀ a ∈ l, p a

theorem Few.mono (h : Few p m) (le : m ≤ n) : Few p n := h.imp fun _ h => ⟨by omega, h.2⟩

theorem Many.mono (h : Many p m) (le : n ≤ m) : Many p n := h.imp fun _ h => ⟨by omega, h.2⟩

theorem Many.le (many : Many p m) (few : Few p n) : m ≤ n := by
  obtain ⟨a, _, nodup, ha⟩ := many
  obtain ⟨b, _, hb⟩ := few
  have := nodup.length_le_of_subset fun x hx => hb x (ha x hx)
  omega

theorem Many.of_not_few (h : ¬Few p n) : Many p (n + 1) := by
  have (k) (le : k ≤ n + 1) : ∃ l : List α, l.length = k ∧ l.Nodup ∧ ∀ a ∈ l, p a := by
    induction k with
    | zero => exact ⟨[], by simp⟩
    | succ k ih =>
      obtain ⟨l, length, nodup, all⟩ := ih (by omega)
      have : ∃ a, p a ∧ a ∉ l := byContradiction fun none => h ⟨l, by omega, by simpa using none⟩
      obtain ⟨a, ha, out⟩ := this
      exact ⟨a :: l, by simpa [*] using all⟩
  exact (this _ (Nat.le_refl _)).imp fun _ h => ⟨by omega, h.2⟩

theorem Many.range (n : Nat) : Many (· < n) n := ⟨List.range n, by simp [List.nodup_range]⟩

theorem Few.of_injection [Nonempty α] (h : Few q n) (f : α → β) (maps : ∀ a, p a → q (f a))
    (injective : ∀ a b, p a → p b → f a = f b → a = b) : Few p n := by
  obtain ⟨l, length, all⟩ := h
  refine ⟨l.map fun b => epsilon fun a => p a ∧ f a = b, by simpa, fun a ha => ?_⟩
  have := epsilon_spec (p := fun x => p x ∧ f x = f a) ⟨a, ha, rfl⟩
  exact List.mem_map.2 ⟨f a, all _ (maps a ha), injective _ _ this.1 ha this.2⟩

theorem Many.of_surjection [Nonempty α] (h : Many q n) (f : α → β)
    (onto : ∀ b, q b → ∃ a, p a ∧ f a = b) : Many p n := by
  obtain ⟨l, length, nodup, all⟩ := h
  have inverse b (hb : b ∈ l) := epsilon_spec (onto b (all b hb))
  refine ⟨l.map fun b => epsilon fun a => p a ∧ f a = b, by simpa, ?_, by
    simpa using fun b hb => (inverse b hb).1⟩
  exact List.pairwise_map.2 <| nodup.imp_of_mem fun ha hb ne same =>
    ne ((inverse _ ha).2.symm.trans ((congrArg f same).trans (inverse _ hb).2))

/-- Each item of `heads` before each list of `tails`. -/
def prefixAll (heads : List α) (tails : List (List α)) : List (List α) :=
  heads.flatMap fun head => tails.map (head :: ·)

theorem length_prefixAll (heads : List α) (tails) :
    (prefixAll heads tails).length = heads.length * tails.length := by
  induction heads <;> simp_all [prefixAll, Nat.add_mul, Nat.add_comm]

variable {r : ι → α → Prop} {size : ι → Nat}

theorem Few.each {is : List ι} (h : ∀ i ∈ is, Few (r i) (size i)) :
    Few (Each r is) (is.map size).prod := by
  induction is with
  | nil => exact ⟨[[]], by simp⟩
  | cons i is ih =>
    obtain ⟨⟨heads, hl, hh⟩, h⟩ := List.forall_mem_cons.1 h
    obtain ⟨tails, tl, ht⟩ := ih h
    refine ⟨prefixAll heads tails, length_prefixAll .. ▸ Nat.mul_le_mul hl tl, fun _ each => ?_⟩
    cases each; simp [prefixAll, *]

theorem Many.each {is : List ι} (h : ∀ i ∈ is, Many (r i) (size i)) :
    Many (Each r is) (is.map size).prod := by
  induction is with
  | nil => exact ⟨[[]], by simp⟩
  | cons i is ih =>
    obtain ⟨⟨heads, hl, hn, hh⟩, h⟩ := List.forall_mem_cons.1 h
    obtain ⟨tails, tl, tn, ht⟩ := ih h
    refine ⟨prefixAll heads tails, length_prefixAll .. ▸ Nat.mul_le_mul hl tl, ?_, fun _ mem => ?_⟩
    · exact List.pairwise_flatMap.2 ⟨fun _ _ => List.pairwise_map.2 (tn.imp (by simp)),
        hn.imp (by simp +contextual)⟩
    · simp [prefixAll] at mem
      obtain ⟨a, ha, l, hl, rfl⟩ := mem
      exact .cons (hh a ha) (ht l hl)

/-- A position in `is`, with something that has the property of the item there. -/
def Tagged (r : ι → α → Prop) (is : List ι) (x : Nat × α) : Prop := ∃ i, is[x.1]? = some i ∧ r i x.2

theorem Few.tagged {is : List ι} (h : ∀ i ∈ is, Few (r i) (size i)) :
    Few (Tagged r is) (is.map size).sum := by
  induction is with
  | nil => exact ⟨[], by simp [Tagged]⟩
  | cons i is ih =>
    obtain ⟨⟨first, _, hf⟩, h⟩ := List.forall_mem_cons.1 h
    obtain ⟨rest, _, hr⟩ := ih h
    refine ⟨first.map (0, ·) ++ rest.map fun x => (x.1 + 1, x.2), by simp; omega, ?_⟩
    rintro ⟨_ | c, a⟩ tagged
    · simpa using hf a (by simpa [Tagged] using tagged)
    · simpa using hr (c, a) tagged

theorem Many.tagged {is : List ι} (h : ∀ i ∈ is, Many (r i) (size i)) :
    Many (Tagged r is) (is.map size).sum := by
  induction is with
  | nil => exact ⟨[], by simp⟩
  | cons i is ih =>
    obtain ⟨⟨first, _, fn, hf⟩, h⟩ := List.forall_mem_cons.1 h
    obtain ⟨rest, _, rn, hr⟩ := ih h
    refine ⟨first.map (0, ·) ++ rest.map fun x => (x.1 + 1, x.2), by simp; omega, ?_, ?_⟩
    · exact List.pairwise_append.2 ⟨List.pairwise_map.2 (fn.imp (by simp)),
        List.pairwise_map.2 (rn.imp (by grind)), by simp; grind⟩
    · simp only [List.forall_mem_append, List.forall_mem_map]
      exact ⟨fun a ha => ⟨i, rfl, hf a ha⟩, hr⟩

theorem Each.of_map {f : ι → α} {is : List ι} (h : ∀ i ∈ is, r i (f i)) : Each r is (is.map f) := by
  induction is with
  | nil => exact .nil
  | cons i is ih => exact .cons (h i (.head _)) (ih fun j hj => h j (.tail _ hj))

theorem prod_map_const (is : List ι) (n : Nat) : (is.map fun _ => n).prod = n ^ is.length := by
  induction is <;> simp [*, Nat.pow_succ, Nat.mul_comm]

end Verified
