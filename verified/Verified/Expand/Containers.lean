import Verified.Expand.Numbers
import Verified.Term.Containers

/-!
# Arrays, sets and multisets
-/

namespace Verified

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

namespace Expand

variable {a b c i : Term} {args : List Term} {sort index element : Srt} {real : Bool} {op : ContainerOp} {u v : U.Val}

def isSet (t : Term) : Bool := t.sort matches .set _

def isBag (t : Term) : Bool := t.sort matches .bag _

theorem of_isSet (h : isSet c) : ∃ e, c.sort = .set e := by
  unfold isSet at h; split at h <;> simp_all

theorem of_isBag (h : isBag c) : ∃ e, c.sort = .bag e := by
  unfold isBag at h; split at h <;> simp_all

/-- An operator whose result has a known sort. -/
theorem container_means {hint} (h : ∀ s, op.sort? hint (args.map (·.sort)) = some s → s = sort) :
    Ensures (mk (.container op) args hint) (Means M sort ((Op.container op).result M sort (args.map (·.value M)))) :=
  mk_means fun s sorted => ⟨h s (by simpa [Op.builtinSort?] using sorted), rfl⟩

def lookUp (real : Bool) (c i : Term) : Option Term := do
  mk (.container .read) [c, ← convert real (← c.sort.container?).1 i]

theorem lookUp_means (h : c.sort.container? = some (index, element)) :
    Ensures (lookUp real c i) (Means M element (U.read (c.value M) (i.value M))) := by
  rw [lookUp, h]
  refine (convert_means (M := M)).bind fun _ hi => mk_means ?_
  simp +contextual [Op.builtinSort?, ContainerOp.sort?, h, Op.apply, ContainerOp.apply, hi.value,
    U.read_has h (value_has c) hi.has]

/-- Two or more containers of one kind, combined from the left. -/
def combined (kind : Term → Bool) (op : ContainerOp) (args : List Term) : Option Term := do
  guard (args.all kind); fromLeft₂ (mk (.container op) [·, ·]) args

theorem combined_means {kind} (binary : (op.count 0 0).isSome := by rfl) :
    Ensures (combined kind op args) (Means M ((args.map (·.sort)).headD .bool)
      (leftAssoc ((Op.container op).result M ((args.map (·.sort)).headD .bool) [·, ·]) (args.map (·.value M)))) := by
  refine .guard fun _ => .guard fun _ => fromLeft_means (by cases args <;> simp) fun a b _ first =>
    container_means fun s => ?_
  rw [← first]
  cases op <;> cases binary <;> cases ha : a.sort <;> simp [ContainerOp.sort?, ha] <;> grind

def isEmpty (c : Term) : Option Term := do equal c (← mk (.container .empty) [] c.sort)

theorem tabulates_result {sorts vs} (builds : op.builds sort sorts) (sorted : Each U.Has sorts vs) :
    U.Tabulates sort ((Op.container op).result M sort vs) fun i => op.at U.toDomain i sort vs := by
  have := U.tabulates_apply builds sorted
  rwa [Op.result, Op.apply, U.fit_eq this.1]

theorem throughout_iff {p} (h : sort.members? = some element) (has : U.Has sort v) :
    U.Throughout v p ↔ ∀ i, U.Has element i → p i := by
  cases sort <;> cases h <;> obtain ⟨_, rfl, -⟩ := has <;> simp [Domain.Throughout, Value.sort, Srt.container?]

theorem isEmpty_says (members : sort.members? = some element) (h : Means M sort v c) :
    Ensures (isEmpty c) (Says M (∀ i, U.Has element i → U.multiplicity v i = 0)) := by
  refine (container_means (M := M) (sort := sort) (by simp +contextual [ContainerOp.sort?, h.sort])).bind fun _ he =>
    equal_says.iff ?_
  have empty := tabulates_result (M := M) (op := .empty) (sort := sort) (by cases sort <;> cases members <;> rfl) .nil
  rw [h.value, he.value, List.map_nil]
  generalize Op.result M sort _ [] = e at empty
  have each {index range} (container : sort.container? = some (index, range)) :
      v = e ↔ ∀ i, U.Has index i → U.read v i = ContainerOp.empty.at U.toDomain i sort [] :=
    ⟨fun same => same ▸ empty.2 _ _ container, fun same => U.extensional
      ⟨h.has, by have := empty.2 _ _ container; grind⟩ empty.1 (by simp [container])⟩
  cases sort <;> cases members <;> rw [each rfl] <;> refine forall_congr' fun i => imp_congr_right fun hi => ?_
  · obtain ⟨b, hb⟩ := U.read_has rfl h.has hi
    simp [U.multiplicity_bool hb, hb, ContainerOp.at]
  · obtain ⟨n, hn⟩ := U.read_has rfl h.has hi
    simp [U.multiplicity_int hn, hn, ContainerOp.at, ← Domain.int_zero]

def included (a b : Term) : Option Term := do guard (b.sort = a.sort); isEmpty (← mk (.container .minus) [a, b])

theorem included_says (members : a.sort.members? = some element) : Ensures (included a b)
    (Says M (U.Throughout (a.value M) fun i => U.multiplicity (a.value M) i ≤ U.multiplicity (b.value M) i)) := by
  refine .guard fun same => (container_means (M := M) (sort := a.sort) (by simp +contextual [ContainerOp.sort?])).bind
    fun _ h => (isEmpty_says members h).iff ?_
  have ha := value_has (M := M) a
  have hb := has_of_sort (M := M) same
  rw [throughout_iff members ha]
  refine forall_congr' fun i => imp_congr_right fun hi => ?_
  generalize a.sort = sort at members ha hb
  have minus := tabulates_result (M := M) (op := .minus) (sort := sort)
    (by cases sort <;> cases members <;> simp [ContainerOp.builds]) (.cons ha (.cons hb .nil))
  cases sort <;> cases members <;> obtain ⟨x, hx⟩ := U.read_has rfl ha hi <;> obtain ⟨y, hy⟩ := U.read_has rfl hb hi <;>
    replace minus := minus.2 _ _ rfl i hi <;> simp only [List.map_cons, List.map_nil]
  · rw [U.multiplicity_bool minus, U.multiplicity_bool hx, U.multiplicity_bool hy]
    cases x <;> cases y <;> simp [hx, hy]
  · rw [U.multiplicity_int (minus.trans (ContainerOp.at_count rfl hx hy)), U.multiplicity_int hx, U.multiplicity_int hy]
    omega

def inserted (real : Bool) (element : Srt) (c e : Term) : Option Term := do
  mk (.container .union) [c, ← mk (.container .singleton) [← convert real element e]]

/-- The term is the set of the values with a property. -/
abbrev IsSetOf (M : Interpretation U) (element : Srt) (p : U.Val → Prop) (t : Term) : Prop :=
  t.sort = .set element ∧ ∀ i, U.Has element i → U.read (t.value M) i = U.truth (p i)

theorem inserted_spec {p} (h : IsSetOf M element p c) :
    Ensures (inserted real element c a) (IsSetOf M element fun i => p i ∨ i = a.value M) := by
  refine (convert_means (M := M)).bind fun _ ha =>
    (container_means (M := M) (sort := .set element) (by simp [ContainerOp.sort?, ha.sort])).bind fun _ one =>
    (container_means (M := M) (sort := .set element) (by simp +contextual [ContainerOp.sort?, h.1])).imp fun _ both =>
    ⟨both.sort, fun i hi => ?_⟩
  have union := tabulates_result (M := M) (op := .union) (sort := .set element) (by simp [ContainerOp.builds])
    (.cons (has_of_sort (M := M) h.1) (.cons one.has .nil))
  have single := tabulates_result (M := M) (op := .singleton) (sort := .set element) (by simp [ContainerOp.builds])
    (.cons ha.has .nil)
  simp only [List.map_cons, List.map_nil, ha.value] at one both union
  simp only [both.value, one.value, union.2 _ _ rfl i hi, ContainerOp.at, h.2 i hi, single.2 _ _ rfl i hi,
    Domain.truth_eq_true]

theorem insertedAll_means (set : c.sort = .set element) :
    Ensures (fromLeft (inserted real element) (c :: args)) (Means M (.set element) (epsilon fun s =>
      U.Tabulates (.set element) s fun i => U.truth (i ∈ args.map (·.value M) ∨ (U.read (c.value M) i).IsTrue))) := by
  refine (fromLeft_induction
    (fun done => IsSetOf M element fun i => i ∈ done.map (·.value M) ∨ (U.read (c.value M) i).IsTrue)
    ⟨set, fun i hi => ?_⟩ fun _ _ _ _ h => (inserted_spec h).imp fun _ h => ⟨h.1, fun i hi => ?_⟩).imp
    fun t h => ⟨h.1, ?_⟩
  · obtain ⟨b, hb⟩ := U.read_has rfl (has_of_sort (M := M) set) hi
    simp [hb, Domain.truth]
  · rw [h.2 i hi, Domain.truth_inj]; grind
  · have chosen := epsilon_spec (p := fun s => U.Tabulates (.set element) s fun i =>
      U.truth (i ∈ args.map (·.value M) ∨ (U.read (c.value M) i).IsTrue))
      ⟨t.value M, has_of_sort h.1, fun | _, _, rfl => h.2⟩
    exact U.extensional (sort := .set element)
      ⟨has_of_sort h.1, fun | _, _, rfl, i, hi => (h.2 i hi).trans (chosen.2 _ _ rfl i hi).symm⟩ chosen.1 rfl

end Expand

open Expand

def ContainerFn.expand (real : Bool) : ContainerFn → List Term → Option Term
  | .select, [a, i] => do guard (!a.sort.collection); lookUp real a i
  | .store, [a, i, v] => do
    let (index, element) ← a.sort.container?
    mk (.container .store) [a, ← convert real index i, ← convert real element v]
  | .const sort, [v] => do mk (.container .const) [← convert real (← sort.container?).2 v] sort
  | .empty sort, [] => mk (.container .empty) [] sort
  | .setMember, [e, c] => do guard (isSet c); lookUp real c e
  | .bagCount, [e, c] => do guard (isBag c); lookUp real c e
  | .bagMember, [e, c] => do guard (isBag c); lessOrEqual (.number .int (1 : Int)) (← lookUp real c e)
  | .setSingleton, [e] => mk (.container .singleton) [e]
  | .bag, [e, n] => do mk (.container .singleton) [e, ← convert real .int n]
  | .bagSetOf, [c] => mk (.container .setOf) [c]
  | .setCard, [c] => do guard (isSet c); mk (.container .card) [c]
  | .bagCard, [c] => do guard (isBag c); mk (.container .card) [c]
  | .setUnion, args => combined isSet .union args
  | .setInter, args => combined isSet .inter args
  | .setMinus, args => combined isSet .minus args
  | .bagUnionMax, args => combined isBag .union args
  | .bagInterMin, args => combined isBag .inter args
  | .bagSubtract, args => combined isBag .minus args
  | .bagUnionDisjoint, args => combined isBag .disjointUnion args
  | .bagRemove, args => combined isBag .remove args
  | .setIsEmpty, [c] => do guard (isSet c); isEmpty c
  | .setSubset, [a, b] => do guard (isSet a); included a b
  | .bagSubbag, [a, b] => do guard (isBag a); included a b
  | .setInsert, args => do
    let set ← args.getLast?
    guard (isSet set)
    fromLeft₂ (inserted real (← set.sort.members?)) (set :: args.dropLast)
  | _, _ => none

theorem ContainerFn.expand_means (real) (f : ContainerFn) (args : List Term) :
    let sort := (Builtin.container f).sort (args.map (·.sort))
    Ensures (f.expand real args) (Means M sort (f.apply M sort (args.map (·.value M)))) := by
  unfold expand
  split <;> simp only [Builtin.sort, sort, apply, List.map_cons, List.map_nil, List.headD_cons]
  · next a _ =>
    refine .guard fun _ => ?_
    cases h : a.sort.container?
    · rw [lookUp, h]; exact .none
    · exact lookUp_means h
  · exact (Ensures.self _).bind fun _ _ => (convert_means (M := M)).bind fun _ hi => (convert_means (M := M)).bind fun _ hv =>
      hi.value ▸ hv.value ▸ container_means (by simp +contextual [ContainerOp.sort?])
  · next sort _ =>
    exact (Ensures.self _).bind fun _ _ => (convert_means (M := M)).bind fun _ hv =>
      hv.value ▸ container_means (by cases sort <;> simp +contextual [ContainerOp.sort?])
  · exact container_means (by simp +contextual [ContainerOp.sort?])
  · exact .guard fun h => (of_isSet h).elim fun _ h => lookUp_means (by rw [h]; rfl)
  · exact .guard fun h => (of_isBag h).elim fun _ h => lookUp_means (by rw [h]; rfl)
  · refine .guard fun h => (of_isBag h).elim fun _ h => (lookUp_means (M := M) (by rw [h]; rfl)).bind fun _ count =>
      lessOrEqual_says.iff ?_
    obtain ⟨n, hn⟩ := count.has
    rw [Term.real, Term.real, value_number_int, count.value, U.multiplicity_int hn, hn, Domain.int_le]
    omega
  · exact container_means (by simp [ContainerOp.sort?])
  · exact (convert_means (M := M)).bind fun _ hn => hn.value ▸ container_means (by simp [ContainerOp.sort?, hn.sort])
  · next c => exact container_means (by cases h : c.sort <;> simp [ContainerOp.sort?, h])
  iterate 2 exact .guard fun _ => container_means (by simp +contextual [ContainerOp.sort?])
  iterate 8 exact combined_means
  · next c =>
    refine .guard fun h => (of_isSet h).elim fun e h => ?_
    exact (isEmpty_says (element := e) rfl ⟨h, rfl⟩).iff (throughout_iff rfl (has_of_sort h)).symm
  · exact .guard fun h => (of_isSet h).elim fun _ h => included_says (by rw [h]; rfl)
  · exact .guard fun h => (of_isBag h).elim fun _ h => included_says (by rw [h]; rfl)
  · refine (Ensures.self _).bind fun set last => .guard fun h => (of_isSet h).elim fun _ h => ?_
    simp only [List.getLastD_eq_getLast?, List.getLast?_map, last, Option.map_some, Option.getD_some, h,
      ← List.map_dropLast, Option.mem_def, Option.some.injEq, exists_eq_left']
    exact .guard fun _ => insertedAll_means h
  · exact .none

end Verified
