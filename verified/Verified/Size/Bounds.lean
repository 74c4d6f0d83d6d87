import Verified.Size.Containers

/-!
# The size of a sort

Bounds on the size of any sort, from bounds on the declared sorts. Those of datatypes are improved in
rounds: an upper bound from "no bound", and a lower one from 1 unless the datatype is recursive.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes}

/-- Applies `f` until nothing changes, or the fuel runs out. -/
def settle {α : Type} [DecidableEq α] (f : α → α) (a : α) : (fuel : Nat) → α
  | 0 => a
  | fuel + 1 => let next := f a; if next = a then a else settle f next fuel

theorem settle_invariant {α : Type} [DecidableEq α] {f : α → α} {p : α → Prop} {a fuel} (start : p a)
    (step : ∀ a, p a → p (f a)) : p (settle f a fuel) := by
  fun_induction settle <;> grind

/-- The sum over a datatype's constructors of the product of their fields. -/
def sumOfProducts (size : Srt → Nat) (constructors : List (List Srt)) : Nat :=
  (constructors.map fun fields => (fields.map size).prod).sum

theorem Domain.many_ints (U : Domain) (n : Nat) : Many (fun v => ∃ k : Nat, v = U.int k) n :=
  ⟨(List.range n).map fun k : Nat => U.int k, by simp,
    List.pairwise_map.2 (List.nodup_range.imp (by simp [Domain.int, Int.natCast_inj])), by simp; grind⟩

namespace Size

/-- A size with more bits than this counts as infinite. -/
def maxBits := 64

def upperWith (declared datatype : Nat → Option Nat) : Srt → Option Nat
  | .bool => some 2
  | .bitvec width => if width ≤ maxBits then some (2 ^ width) else none
  | .declared n => declared n
  | .datatype n => datatype n
  | .set element => (upperWith declared datatype element).bind (power 2)
  | .array index element =>
    (upperWith declared datatype element).bind fun m =>
      if m = 1 then some 1 else (upperWith declared datatype index).bind (power m)
  | _ => none
where power (m n : Nat) : Option Nat := if m.log2 * n ≤ maxBits then some (m ^ n) else none

theorem upperWith_sound {declared datatype}
    (hd : ∀ n k, declared n = some k → Few (U.Has (.declared n)) k)
    (ht : ∀ n k, datatype n = some k → Few (U.Has (.datatype n)) k) (sort : Srt) :
    ∀ k, upperWith declared datatype sort = some k → Few (U.Has sort) k := by
  have bool : Few (U.Has .bool) 2 :=
    ⟨[.bool false, .bool true], by simp, by rintro _ ⟨_ | _, rfl⟩ <;> simp⟩
  induction sort <;> intro k h <;> simp [upperWith, upperWith.power, Option.bind_eq_some_iff] at h
  case bool => exact h ▸ bool
  case bitvec w =>
    refine ⟨(List.range k).map fun n => .word w (.ofNat w n), by simp, ?_⟩
    rintro _ ⟨bits, rfl⟩
    exact List.mem_map.2 ⟨bits.toNat, by simp [← h.2, bits.isLt], by simp⟩
  case declared => exact hd _ _ h
  case datatype => exact ht _ _ h
  case set ih =>
    obtain ⟨n, hn, -, rfl⟩ := h
    exact U.few_containers rfl (ih n hn) bool
  case array index element =>
    obtain ⟨m, hm, h⟩ := h
    split at h <;> simp [upperWith.power, Option.bind_eq_some_iff] at h
    · subst_vars; exact U.one_array (element _ hm)
    · obtain ⟨n, hn, -, rfl⟩ := h
      exact U.few_containers rfl (index n hn) (element m hm)

def upperRound (datatypes : Datatypes) (declared : Nat → Option Nat) (known : Array (Option Nat)) :
    Array (Option Nat) :=
  datatypes.map fun constructors =>
    let size := upperWith declared (known[·]?.join)
    let total := sumOfProducts (size · |>.getD 0) constructors
    if (∀ fields ∈ constructors, ∀ s ∈ fields, (size s).isSome) ∧ total.log2 ≤ maxBits then some total
    else none

/-- An upper bound on the size of a sort, if it is finite. -/
def upper (datatypes : Datatypes) (declared : Nat → Option Nat) (sort : Srt) : Option Nat :=
  upperWith declared (fun n => (settle (upperRound datatypes declared) #[] (datatypes.size + 1))[n]?.join) sort

theorem upper_sound {declared sort k} (hd : ∀ n k, declared n = some k → Few (U.Has (.declared n)) k)
    (h : upper datatypes declared sort = some k) : Few (U.Has sort) k := by
  refine upperWith_sound hd (settle_invariant (p := fun known : Array (Option Nat) =>
    ∀ n k, known[n]?.join = some k → Few (U.Has (.datatype n)) k) (by simp) ?_) sort k h
  intro known ht n k h
  simp only [Option.join_eq_some_iff, upperRound, Array.getElem?_map, Option.map_eq_some_iff,
    Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨constructors, found, ⟨finite, -⟩, rfl⟩ := h
  have lt : n < datatypes.size := (Array.getElem?_eq_some_iff.1 found).1
  refine (Few.tagged (r := Each U.Has) fun fields hf => .each fun s hs =>
    upperWith_sound hd ht s _ ?_).of_injection U.parts (fun v hv => ?_) fun a b => U.parts_injective lt
  · obtain ⟨k, hk⟩ := Option.isSome_iff_exists.1 (finite fields hf s hs)
    simp [hk]
  · simpa [Datatypes.fields?, found, Tagged] using U.parts_sorted lt hv

/-- Sizes are cut off at `cap`, which also stands for infinite. -/
def lowerWith (cap : Nat) (declared datatype : Nat → Nat) : Srt → Nat
  | .bool => 2
  | .int | .real | .bag _ => cap
  | .bitvec width => power 2 width
  | .declared n => declared n
  | .datatype n => datatype n
  | .set element => power 2 (lowerWith cap declared datatype element)
  | .array index element =>
    power (lowerWith cap declared datatype element) (lowerWith cap declared datatype index)
where power (m n : Nat) : Nat := if m = 0 then 0 else min cap (m ^ min n (cap.log2 + 1))

theorem many_one (sort : Srt) : Many (U.Has sort) 1 := (U.inhabited sort).elim fun v _ => ⟨[v], by simpa⟩

theorem lowerWith_sound {cap declared datatype} (hd : ∀ n, Many (U.Has (.declared n)) (declared n))
    (ht : ∀ n, Many (U.Has (.datatype n)) (datatype n)) (sort : Srt) :
    Many (U.Has sort) (lowerWith cap declared datatype sort) := by
  have bool : Many (U.Has .bool) 2 := ⟨[.bool false, .bool true], by simp⟩
  have power {sort m n} (h : 0 < m → Many (U.Has sort) (m ^ n)) :
      Many (U.Has sort) (lowerWith.power cap m n) := by
    unfold lowerWith.power; split
    · exact (many_one sort).mono (by omega)
    · exact (h (by omega)).mono <| Nat.le_trans (Nat.min_le_right ..) <|
        Nat.pow_le_pow_right (by omega) (Nat.min_le_left ..)
  induction sort <;> rw [lowerWith]
  case bool => exact bool
  case int => exact (U.many_ints cap).of_surjection id fun v ⟨k, h⟩ => ⟨v, ⟨k, h⟩, rfl⟩
  case real => exact (U.many_ints cap).of_surjection id fun v ⟨k, h⟩ => ⟨v, ⟨_, h⟩, rfl⟩
  case bitvec w =>
    exact power fun _ => (Many.range _).of_surjection Value.nat fun n lt =>
      ⟨.word w (.ofNat w n), U.has_word _, by simpa [Value.nat] using Nat.mod_eq_of_lt lt⟩
  case declared => exact hd _
  case datatype => exact ht _
  case set ih => exact power (U.many_containers rfl ih bool)
  case array index element => exact power (U.many_containers rfl index element)
  case bag element _ =>
    rcases Nat.eq_zero_or_pos cap with rfl | positive
    · exact (many_one _).mono (by omega)
    · simpa using U.many_containers (sort := .bag element) rfl (many_one _) (U.many_ints cap) positive

def lowerRound (datatypes : Datatypes) (cap : Nat) (declared : Nat → Nat) (known : Array Nat) : Array Nat :=
  datatypes.map fun constructors =>
    min cap (sumOfProducts (lowerWith cap declared (known[·]?.getD 1)) constructors)

/-- Marks each datatype that has a field of a marked one. -/
def recursiveRound (datatypes : Datatypes) (marked : Array Bool) : Array Bool :=
  datatypes.map (·.any (·.any fun | .datatype m => marked[m]?.getD false | _ => false))

/-- Marks the datatypes from which fields lead on for ever. -/
def recursive (datatypes : Datatypes) : Array Bool :=
  let marked := settle (recursiveRound datatypes) (datatypes.map fun _ => true) (datatypes.size + 1)
  if recursiveRound datatypes marked = marked then marked else #[]

theorem exists_tall {marked} (fixed : recursiveRound datatypes marked = marked) (height : Nat) :
    ∀ n : Nat, marked[n]?.getD false → ∃ v, U.Has (.datatype n) v ∧ height ≤ U.height v := by
  induction height with
  | zero => exact fun _ _ => (U.inhabited _).imp fun _ has => ⟨has, Nat.zero_le _⟩
  | succ height ih =>
  intro n h
  rw [← fixed, recursiveRound, Array.getElem?_map] at h
  cases found : datatypes[n]? <;> simp only [found, Option.map, Option.getD_none, Option.getD_some,
    List.any_eq_true, reduceCtorEq] at h
  obtain ⟨sorts, constructor, sort, field, h⟩ := h
  split at h <;> try contradiction
  next m =>
  obtain ⟨below, has, tall⟩ := ih m h
  obtain ⟨c, position⟩ := List.getElem?_of_mem constructor
  let fill (s : Srt) := if s = .datatype m then below else Classical.choose (U.inhabited s)
  obtain ⟨v, has, parts⟩ := U.parts_exists (n := n) (c := c) (sorts := sorts) (fields := sorts.map fill)
    (by simpa [Datatypes.fields?, found]) <| .of_map fun s _ => by
      simp only [fill]; split
      · subst_vars; exact has
      · exact Classical.choose_spec (U.inhabited s)
  exact ⟨v, has, Nat.lt_of_le_of_lt tall <| U.height_lt (Array.getElem?_eq_some_iff.1 found).1 has <| by
    rw [parts]; exact List.mem_map.2 ⟨_, field, by simp [fill]⟩⟩

/-- A recursive datatype has values of any height, so it is infinite. -/
theorem many_of_recursive {n : Nat} (h : (recursive datatypes)[n]?.getD false) (k) : Many (U.Has (.datatype n)) k := by
  simp only [recursive] at h
  split at h
  case isFalse => simp at h
  next fixed =>
  induction k with
  | zero => exact (many_one _).mono (by omega)
  | succ k ih =>
    obtain ⟨l, length, nodup, all⟩ := ih
    have le (l : List U.Val) : ∀ v ∈ l, U.height v ≤ (l.map U.height).sum := by induction l <;> grind
    obtain ⟨v, has, tall⟩ := exists_tall (U := U) fixed ((l.map U.height).sum + 1) n h
    exact ⟨v :: l, by simpa, List.nodup_cons.2 ⟨fun mem => by have := le l v mem; omega, nodup⟩,
      List.forall_mem_cons.2 ⟨has, all⟩⟩

/-- A lower bound on the size of a sort, which is exact unless it reaches `cap`. -/
def lower (datatypes : Datatypes) (cap : Nat) (declared : Nat → Nat) (sort : Srt) : Nat :=
  lowerWith cap declared (fun n =>
    let start := (recursive datatypes).map (if · then cap else 1)
    (settle (lowerRound datatypes cap declared) start (datatypes.size + 1))[n]?.getD 1) sort

theorem lower_sound {declared} (hd : ∀ n, Many (U.Has (.declared n)) (declared n)) (cap sort) :
    Many (U.Has sort) (lower datatypes cap declared sort) := by
  refine lowerWith_sound hd (settle_invariant (p := fun known : Array Nat =>
    ∀ n, Many (U.Has (.datatype n)) (known[n]?.getD 1)) (fun n => ?_) ?_) sort
  · rcases found : (recursive datatypes)[n]? with _ | _ | _ <;> simp [found, many_one]
    exact many_of_recursive (by simp [found]) _
  intro known ht n
  rw [lowerRound, Array.getElem?_map]
  cases found : datatypes[n]? with
  | none => exact many_one _
  | some constructors =>
    refine ((Many.tagged (r := Each U.Has) (is := constructors) fun fields _ => .each fun s _ =>
      lowerWith_sound hd ht s).of_surjection U.parts ?_).mono (Nat.min_le_right ..)
    rintro ⟨c, fields⟩ ⟨sorts, hc, each⟩
    exact U.parts_exists (by simpa [Datatypes.fields?, found] using hc) each

end Size

end Verified
