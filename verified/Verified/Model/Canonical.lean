import Verified.Model.Founded
import Verified.Model.Trees

/-!
# The canonical universe

The laws of a universe can be met, with declared sorts of any size, finite or not, and with every
function as an array. So `unsat` is not vacuous, and `sat` is about the same notion of model. The
values of a sort are defined by recursion on how deep containers nest in it, and then on their height.
-/

noncomputable section

namespace Verified.Canonical

open Classical

variable (datatypes : Datatypes) (member : Nat → Nat → Prop) (depth : Nat → Nat)

def int (n : Int) : Val := .number n

/-- A container of the sort has the values of `f`, where `H` tells the values of its parts. -/
def Contents (H : Srt → Val → Prop) (f : Val → Val) : Srt → Prop
  | .array index element => ∀ i, H index i → H element (f i)
  | .set index => (∀ i, H index i → ∃ b, f i = .bool b) ∧ Finite fun i => H index i ∧ f i ≠ .bool false
  | .bag index => (∀ i, H index i → ∃ n : Nat, f i = int n) ∧ Finite fun i => H index i ∧ f i ≠ int 0
  | _ => False

/-- The objects of a sort, where `H` tells the values of its parts. The declared sort `n` has an
element for each number `i` with `member n i`. -/
def carrier (H : Srt → Val → Prop) : Srt → Object → Prop
  | .declared n, x => ∃ i, member n i ∧ x = .nat i
  | .datatype n, x =>
    if n < datatypes.size then
      ∃ c sorts fields, datatypes.fields? n c = some sorts ∧ x = .pair (.nat c) (encodeList fields) ∧
        Each H sorts fields
    else x = .nat 0
  | s@(.array index _), x | s@(.set index), x | s@(.bag index), x =>
    ∃ f, Contents H f s ∧ x = pack (s.level depth - 1) (H index) f
  | _, _ => False

def Smaller (s' : Srt) (v' : Val) (s : Srt) (v : Val) : Prop :=
  s'.level depth < s.level depth ∨ s'.level depth = s.level depth ∧ height v' < height v

def has (s : Srt) (v : Val) : Prop :=
  (domain (carrier datatypes member depth fun s' v' => ∃ _ : Smaller depth s' v' s v, has s' v')).Has s v
termination_by (s.level depth, height v)
decreasing_by exact Prod.lex_def.2 ‹_›

variable {datatypes member depth} (layered : datatypes.layered depth)
include layered

theorem smaller_field {n c sorts fields s v} (h : datatypes.fields? n c = some sorts) (hs : s ∈ sorts)
    (hv : v ∈ fields) :
    Smaller depth s v (.datatype n) (.object (.datatype n) (.pair (.nat c) (encodeList fields))) := by
  obtain ⟨constructors, hn, hc⟩ := Option.bind_eq_some_iff.1 h
  simp only [Datatypes.layered, List.all_eq_true, decide_eq_true_eq] at layered
  have := layered (constructors, n) (by simpa [List.mem_zipIdx_iff_getElem?]) _ (List.mem_of_getElem? hc) s hs
  have := size_lt hv
  simp only [Smaller, Srt.level, height, encode.eq_4, Tree.size] at *
  omega

local notation "H" => has datatypes member depth
local notation "D" => domain (carrier datatypes member depth H)

theorem has_eq : H = (D).Has := by
  funext s v
  rw [has]
  have below {s' : Srt} (lt : s'.level depth < s.level depth) (v') :
      (∃ _ : Smaller depth s' v' s v, H s' v') = H s' v' := by simp [Smaller, lt]
  cases s <;> try rfl
  case array index element =>
    simp only [Domain.Has, carrier, Contents, below (s' := index) (by simp [Srt.level]; omega),
      below (s' := element) (by simp [Srt.level]; omega)]
  case set index | bag index =>
    simp only [Domain.Has, carrier, Contents, below (s' := index) (by simp [Srt.level])]
  case datatype n =>
    refine propext (exists_congr fun x => and_congr_right fun hv => ?_)
    simp only [carrier]
    split <;> try rfl
    refine exists_congr fun c => exists_congr fun sorts => exists_congr fun fields =>
      and_congr_right fun found => and_congr_right fun hx => ⟨(·.imp fun _ _ _ _ h => h.2), fun each => ?_⟩
    exact each.imp fun s hs w hw h => ⟨hv ▸ hx ▸ smaller_field layered found hs hw, h⟩

theorem before_has (s v) (h : H s v) : Before (s.level depth) (encode v) := by
  induction s, v using has.induct depth with | _ s v ih =>
  rw [has_eq layered] at h
  cases s
  case bool | int | real | bitvec => obtain ⟨_, rfl⟩ := h; simp [encode, Domain.int]
  case declared => obtain ⟨_, rfl, _, -, rfl⟩ := h; simp [encode]
  case array | set | bag => obtain ⟨_, rfl, _, -, rfl⟩ := h; simp [encode, pack, Srt.level]
  case datatype n =>
    obtain ⟨x, rfl, h⟩ := h
    simp only [carrier] at h
    split at h
    · obtain ⟨c, sorts, fields, found, rfl, each⟩ := h
      refine ⟨trivial, trivial, before_encodeList fun w hw => ?_⟩
      obtain ⟨s, hs, h⟩ := each.of_mem_right hw
      have smaller := smaller_field layered found hs hw
      exact (ih s w smaller h).mono (by unfold Smaller at smaller; omega)
    · simp [h, encode]

variable {s index element : Srt}

theorem has_container (h : s.container? = some (index, element)) {v} :
    H s v ↔ ∃ f, Contents H f s ∧ v = .object s (pack (s.level depth - 1) (H index) f) := by
  rw [congrFun (congrFun (has_eq layered) s) v]
  cases s <;> cases h <;> simp only [Domain.Has, carrier] <;>
    exact ⟨fun ⟨_, hv, f, hf, hx⟩ => ⟨f, hf, hx ▸ hv⟩, fun ⟨f, hf, hv⟩ => ⟨_, hv, f, hf, rfl⟩⟩

theorem read_contents (h : s.container? = some (index, element)) {f i} (hf : Contents H f s)
    (hi : H index i) : read (.object s (pack (s.level depth - 1) (H index) f)) i = f i := by
  have before := before_has layered _ _ hi
  cases s <;> cases h
  · exact read_pack hi (before.mono (by simp [Srt.level]; omega))
      ((before_has layered _ _ (hf i hi)).mono (by simp [Srt.level]; omega))
  all_goals
    obtain ⟨_, e⟩ := hf.1 i hi
    exact read_pack hi before (by simp [e, encode, int])

theorem exists_container (h : s.container? = some (index, element)) {f} (hf : Contents H f s) :
    ∃ a, H s a ∧ ∀ i, H index i → read a i = f i :=
  ⟨_, (has_container layered h).2 ⟨f, hf, rfl⟩, fun _ => read_contents layered h hf⟩

theorem contents_read (h : s.container? = some (index, element)) {a} (ha : H s a) :
    Contents H (read a) s := by
  obtain ⟨f, hf, rfl⟩ := (has_container layered h).1 ha
  have same := fun i => read_contents layered h (i := i) hf
  generalize read _ = g at same
  cases s <;> cases h
  · exact fun i hi => same i hi ▸ hf i hi
  all_goals exact ⟨fun i hi => same i hi ▸ hf.1 i hi, hf.2.imp fun _ h i hi => h i ⟨hi.1, same i hi.1 ▸ hi.2⟩⟩

theorem has_datatype {n v} (lt : n < datatypes.size) : H (.datatype n) v ↔
    ∃ c sorts fields, datatypes.fields? n c = some sorts ∧ Each H sorts fields ∧
      v = .object (.datatype n) (.pair (.nat c) (encodeList fields)) := by
  rw [congrFun (congrFun (has_eq layered) _) v]
  simp only [Domain.Has, carrier, lt, if_true]
  exact ⟨fun ⟨_, hv, c, s, f, h, hx, each⟩ => ⟨c, s, f, h, each, hx ▸ hv⟩,
    fun ⟨c, s, f, h, each, hv⟩ => ⟨_, hv, c, s, f, h, rfl, each⟩⟩

theorem inhabited_of (positive : ∀ n, member n 0) {known : Nat → Bool}
    (sound : ∀ n, known n → ∃ v, H (.datatype n) v) (s : Srt) (h : s.founded known) : ∃ v, H s v := by
  induction s
  case datatype n => exact sound n h
  case array ih =>
    obtain ⟨v, hv⟩ := ih h
    exact (exists_container layered rfl (f := fun _ => v) (by exact fun _ _ => hv)).imp fun _ => And.left
  case set =>
    exact (exists_container layered rfl (f := fun _ => .bool false) (by exact ⟨by simp, [], by simp⟩)).imp
      fun _ => And.left
  case bag =>
    exact (exists_container layered rfl (f := fun _ => int 0)
      (by exact ⟨fun _ _ => ⟨0, rfl⟩, [], by simp⟩)).imp fun _ => And.left
  all_goals rw [has_eq layered]
  case declared n => exact ⟨_, _, rfl, 0, positive n, rfl⟩
  case bool => exact ⟨_, true, rfl⟩
  all_goals exact ⟨_, 0, rfl⟩

theorem inhabited (positive : ∀ n, member n 0) (founded : datatypes.founded) (s : Srt) : ∃ v, H s v := by
  refine inhabited_of layered positive (known := fun _ => true) (fun n _ => ?_) s
    (by induction s <;> simp [Srt.founded, *])
  by_cases lt : n < datatypes.size
  case neg => rw [has_eq layered]; exact ⟨_, .nat 0, rfl, by simp [carrier, lt]⟩
  refine settle_invariant (p := fun known : Array Bool =>
      ∀ n, known[n]?.getD false = true → ∃ v, H (.datatype n) v)
    (by simp) (fun known sound n h => ?_) n (List.all_eq_true.1 founded n (List.mem_range.2 lt))
  rw [Datatypes.foundedRound, Array.getElem?_map] at h
  cases hn : datatypes[n]? <;> simp [hn] at h
  obtain ⟨sorts, mem, all⟩ := h
  obtain ⟨c, hc⟩ := List.getElem?_of_mem mem
  exact ⟨_, (has_datatype layered (Array.getElem?_eq_some_iff.1 hn).1).2 ⟨c, sorts, _,
    by simp [Datatypes.fields?, hn, hc],
    .of_map (f := fun s => epsilon (H s)) fun s hs =>
      epsilon_spec (inhabited_of layered positive sound s (all s hs)), rfl⟩⟩

theorem tabulated (h : s.container? = some (index, element)) {f} (hf : Contents (D).Has f s) :
    ∃ a, (D).Tabulates s a f := by
  simpa [Domain.Tabulates, h, ← has_eq layered] using exists_container layered h (has_eq layered ▸ hf)

theorem contents (h : s.container? = some (index, element)) {a} (ha : (D).Has s a) :
    Contents (D).Has (read a) s := by
  rw [← has_eq layered] at ha ⊢; exact contents_read layered h ha

def theUniverse (positive : ∀ n, member n 0) (founded : datatypes.founded) : Universe datatypes where
  toDomain := D
  inhabited := has_eq layered ▸ inhabited layered positive founded
  extensional {s a b} same hb container := by
    obtain ⟨⟨index, element⟩, h⟩ := Option.isSome_iff_exists.1 container
    simp only [Domain.Tabulates, ← has_eq layered] at same hb
    obtain ⟨f, hf, rfl⟩ := (has_container layered h).1 same.1
    obtain ⟨g, hg, rfl⟩ := (has_container layered h).1 hb
    refine congrArg _ (pack_congr fun i hi => ?_)
    rw [← read_contents layered h hf hi, ← read_contents layered h hg hi]
    exact same.2 _ _ h i hi
  array_read ha hi := contents layered (s := .array ..) rfl ha _ hi
  array_const _ _ _ hv := tabulated layered (s := .array ..) rfl fun _ _ => hv
  array_store ha _ hv := tabulated layered (s := .array ..) rfl fun i hi => by
    dsimp only; split
    · exact hv
    · exact contents layered (s := .array ..) rfl ha _ hi
  set_read := contents layered (s := .set _) rfl
  set_exists := tabulated layered (s := .set _) rfl
  bag_read := contents layered (s := .bag _) rfl
  bag_exists := tabulated layered (s := .bag _) rfl
  parts_exists {n c sorts fields} found each := by
    rw [← has_eq layered] at each ⊢
    have lt : n < datatypes.size := by unfold Datatypes.fields? at found; grind
    exact ⟨_, (has_datatype layered lt).2 ⟨c, sorts, fields, found, each, rfl⟩, by simp [parts]⟩
  parts_injective lt ha hb same := by
    rw [← has_eq layered, has_datatype layered lt] at ha hb
    obtain ⟨⟨_, _, _, -, -, rfl⟩, ⟨_, _, _, -, -, rfl⟩⟩ := And.intro ha hb
    simp [parts] at same
    rw [same.1, same.2]
  parts_sorted lt hv := by
    rw [← has_eq layered] at hv ⊢
    obtain ⟨_, sorts, _, found, each, rfl⟩ := (has_datatype layered lt).1 hv
    exact ⟨sorts, found, by simpa [parts]⟩
  height_lt lt hv mem := by
    rw [← has_eq layered, has_datatype layered lt] at hv
    obtain ⟨_, _, _, -, -, rfl⟩ := hv
    have := size_lt (by simpa [parts] using mem)
    simp only [height, encode.eq_4, Tree.size]; omega

end Canonical

/-- Well-formed datatypes have a full universe in which the declared sorts have any positive sizes. -/
theorem exists_universe {datatypes : Datatypes} (wellFormed : datatypes.wellFormed) (size : Nat → Nat)
    (positive : ∀ n, 0 < size n) : ∃ U : Universe datatypes, U.Full ∧
      ∀ n, Few (U.Has (.declared n)) (size n) ∧ Many (U.Has (.declared n)) (size n) := by
  obtain ⟨layered, founded⟩ := Bool.and_eq_true_iff.1 wellFormed
  refine ⟨Canonical.theUniverse (member := fun n i => i < size n) layered positive founded,
    fun _ _ _ hf => Canonical.tabulated layered (s := .array ..) rfl hf, fun n => ?_⟩
  let elements : List Canonical.Val := (List.range (size n)).map fun i => .object (.declared n) (.nat i)
  have length : elements.length = size n := by simp [elements]
  refine ⟨⟨elements, Nat.le_of_eq length, ?_⟩, elements, Nat.le_of_eq length.symm, ?_, fun v mem => ?_⟩
  · rintro _ ⟨_, rfl, i, lt, rfl⟩
    exact List.mem_map_of_mem (List.mem_range.2 lt)
  · exact List.pairwise_map.2 (List.nodup_range.imp fun ne same => ne (by cases same; rfl))
  · obtain ⟨i, lt, rfl⟩ := List.mem_map.1 mem
    exact ⟨_, rfl, i, List.mem_range.1 lt, rfl⟩

/-- They also have a universe in which each declared sort is a copy of the natural numbers. -/
theorem exists_infinite_universe {datatypes : Datatypes} (wellFormed : datatypes.wellFormed) :
    ∃ U : Universe datatypes, ∀ n, ∃ e : Nat → U.Val,
      (∀ i j, e i = e j → i = j) ∧ ∀ v, U.Has (.declared n) v ↔ ∃ i, v = e i := by
  obtain ⟨layered, founded⟩ := Bool.and_eq_true_iff.1 wellFormed
  exact ⟨Canonical.theUniverse (member := fun _ _ => True) layered (fun _ => trivial) founded, fun n =>
    ⟨fun i => .object (.declared n) (.nat i), fun _ _ same => by cases same; rfl, fun _ =>
      ⟨fun ⟨_, hv, i, _, hx⟩ => ⟨i, hv.trans (congrArg _ hx)⟩, fun ⟨i, hv⟩ => ⟨_, hv, i, trivial, rfl⟩⟩⟩⟩

end Verified
