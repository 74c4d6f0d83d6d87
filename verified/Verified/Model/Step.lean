import Verified.Model.Compare
import Verified.Model.Containers
import Verified.Model.Tables

/-!
# One step of evaluation

`Evaluator.step` applies an operator to arguments that have been evaluated. Where it cannot, it leaves
the application as it is, so each step keeps the value of the term.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {size : Nat → Option Nat}
  {result : Term}

/-- The rows by their keys, if each key is an atom. -/
def indexRows (size : Nat → Option Nat) : List (List Term × Term) → Option (Std.HashMap (List Atom) Term)
  | [] => some {}
  | row :: rows => (atoms? size row.1).bind fun key => (indexRows size rows).map (·.insert key row.2)

theorem indexRows_sound (sized : Sized size M) {rows index args key} (h : indexRows size rows = some index)
    (atoms : atoms? size args = some key) : index[key]? = Table.rowAt M (args.map (·.value M)) rows := by
  induction rows generalizing index with
  | nil => cases h; simp [Table.rowAt]
  | cons row rows ih =>
    simp only [indexRows, Option.bind_eq_some_iff, Option.map_eq_some_iff] at h
    obtain ⟨_, first, _, rest, rfl⟩ := h
    simp only [Table.rowAt, atoms_inj sized atoms first, ← ih rest, Std.HashMap.getElem?_insert, beq_iff_eq,
      eq_comm (a := key)]

/-- A table, with what makes it fast to consult. -/
structure Indexed (size : Nat → Option Nat) where
  table : Table
  index : Option (Std.HashMap (List Atom) Term)
  /-- Whether the default is a value, and no definition. -/
  closed : Bool
  index_eq : index = indexRows size table.rows
  closed_eq : closed = lack Symbol.isVariable [table.default]

structure Evaluator (datatypes : Datatypes) where
  size : Nat → Option Nat
  find : Key → Option (Indexed size)

namespace Evaluator

variable (E : Evaluator datatypes)

def Describes (M : Interpretation U) : Prop := Described E.size (E.find · |>.map (·.table)) M

def same : Term → Term → Option Bool := sameValue datatypes E.size

/-- What `define` must do: evaluate a table's definition at some arguments. -/
def Defines (M : Interpretation U) (define : Table → List Term → Option Term) : Prop :=
  ∀ table args result, define table args = some result →
    result.value M = table.default.value (M.bind table.variables (positional (args.map (·.value M))))

def row (indexed : Indexed E.size) (args : List Term) : Option (Option Term) :=
  match indexed.index, atoms? E.size args with
  | some index, some key => some index[key]?
  | _, _ => (search (allSame E.same args ·.1) indexed.table.rows).map (·.map (·.2))

def consult (define : Table → List Term → Option Term) (key : Key) (args : List Term) : Option Term :=
  (E.find key).bind fun indexed =>
    if indexed.table.indices = [] then
      (E.row indexed args).bind fun
        | some result => some result
        | none => if indexed.closed then some indexed.table.default else define indexed.table args
    else none

variable {E} {define : Table → List Term → Option Term}

theorem row_sound (sized : Sized E.size M) {indexed args found} (h : E.row indexed args = some found) :
    Table.rowAt M (args.map (·.value M)) indexed.table.rows = found := by
  unfold row at h
  split at h
  · next index atoms => rw [← indexRows_sound sized (indexed.index_eq ▸ index) atoms, Option.some.inj h]
  · obtain ⟨_, searched, rfl⟩ := Option.map_eq_some_iff.1 h
    rw [← search_sound searched fun row => allSame_decides (sameValue_compares sized) args row.1]
    generalize indexed.table.rows = rows
    induction rows <;> grind [Table.rowAt]

theorem consult_sound (model : E.Describes M) (defines : Defines M define) {f sort owner args}
    (h : E.consult define (f, sort, owner) args = some result) (owned : f.owner (args.map (·.value M)) = owner) :
    result.value M = M f sort (args.map (·.value M)) := by
  simp only [consult, Option.bind_eq_some_iff, Option.ite_none_right_eq_some] at h
  obtain ⟨indexed, found, flat, row, hrow, h⟩ := h
  rw [model.obeys (table := indexed.table) (by simp [owned, found])]
  simp only [Table.meaning, flat, curried, List.append_nil, Table.entry, row_sound model.sized hrow]
  cases row <;> dsimp only [Option.elim] at h ⊢
  · split at h
    · next closed =>
      cases h
      exact value_of_lack (indexed.closed_eq ▸ closed) (.head _) fun f s other =>
        (Variant.bind (fun _ _ _ => rfl) _ _ f s other).symm
    · exact defines _ _ _ h
  · cases h; rfl

theorem value_decided {answer p} (decides : Decides answer p) (h : answer.map ofBool = some result) :
    result.value M = U.truth p := by
  obtain ⟨b, found, rfl⟩ := Option.map_eq_some_iff.1 h
  simp [Domain.truth, decides b found]

variable (E) (define) in
/-- A term for the result of an operator, where its arguments show it. -/
def apply (sort : Srt) : Op → List Term → Option Term
  | .not, [a] => a.bool?.map (ofBool !·)
  | .and, args => some (and (args.filter (·.bool? ≠ some true)))
  | .eq, [a, b] => (E.same a b).map ofBool
  | .ite, [c, a, b] => c.bool?.map (if · then a else b)
  | .distinct, args => (representatives E.size E.same args).map fun kept => ofBool (args.length ≤ kept.length)
  | .symbol (.selector ..), _ | .symbol (.element _), _ | .symbol (.var _), _ => none
  | .symbol f, args => E.consult define (f, sort, none) args
  | .atMost s k, _ =>
    if exceeds datatypes E.size s k then some bot
    else if (Size.upper datatypes E.size s).any (· ≤ k) then some top else none
  | .select c field, [v] => (v.constructor? datatypes).bind fun d =>
    if d = c then v.args[field]? else E.consult define (.selector c field, sort, some v.sort) [v]
  | .realDiv, [a, b] => b.number?.bind fun q =>
    if q = 0 then E.consult define (.realDivZero, sort, none) [a] else a.number?.map fun p => number .real (p / q)
  | .div, [a, b] => b.int?.bind fun n =>
    if n = 0 then E.consult define (.divZero, sort, none) [a] else a.int?.map fun m => integer (m / n)
  | .mod, [a, b] => b.int?.bind fun n =>
    if n = 0 then E.consult define (.modZero, sort, none) [a] else a.int?.map fun m => integer (m % n)
  | .number op, args => op.evaluate sort args
  | .container op, args => op.insert sort args <|> op.evaluate E.size E.same sort args
  | .word op, args => op.evaluate sort.width args
  | _, _ => none

theorem apply_sound (model : E.Describes M) (defines : Defines M define) {sort op args}
    (h : E.apply define sort op args = some result) :
    op.binds = false ∧ result.value M = op.apply M sort (args.map (·.value M)) := by
  have compares := sameValue_compares model.sized
  have consulted {f owner args} := consult_sound (f := f) (sort := sort) (owner := owner) (args := args)
    (result := result) model defines
  unfold apply at h
  split at h <;> try contradiction
  all_goals refine ⟨rfl, ?_⟩; simp only [List.map_cons, List.map_nil, Op.apply]
  · obtain ⟨b, hb, rfl⟩ := Option.map_eq_some_iff.1 h
    simp [value_of_bool hb, Domain.truth]
  · cases h
    have (t : Term) := value_of_bool (M := M) (t := t) (b := true)
    rw [value_bool (sort_and _), Domain.truth_inj, holds_and, List.forall_mem_filter, List.forall_mem_map]
    simp only [Holds]; grind
  · exact value_decided (compares _ _) h
  · obtain ⟨b, hb, rfl⟩ := Option.map_eq_some_iff.1 h
    cases b <;> simp [value_of_bool hb]
  · obtain ⟨_, kept, rfl⟩ := Option.map_eq_some_iff.1 h
    simp [Domain.truth, (representatives_sound model.sized compares kept).nodup_iff]
  · exact consulted h (by unfold Symbol.owner; split <;> simp_all)
  · split at h
    · cases h; simp [Domain.truth, exceeds_sound model.sized ‹_›]
    simp only [Option.ite_none_right_eq_some, Option.any_eq_true, decide_eq_true_eq] at h
    obtain ⟨⟨_, upper, le⟩, ⟨⟩⟩ := h
    exact value_top.trans (Domain.truth_eq_true.2 ((Size.upper_sound model.sized.few upper).mono le)).symm
  · obtain ⟨d, built, h⟩ := Option.bind_eq_some_iff.1 h
    obtain ⟨parts, n, hn, -⟩ := of_constructor (M := M) built
    obtain ⟨_, object, -⟩ := has_of_sort (M := M) hn
    rw [parts]
    split at h
    · simp [*]
    · rw [if_neg ‹_›]; exact consulted h (by simp [Symbol.owner, object, Value.sort, hn])
  · obtain ⟨q, hq, h⟩ := Option.bind_eq_some_iff.1 h
    simp only [value_of_number hq, Domain.real_number, ← Reals.ofRat_zero, Reals.ofRat_inj]
    split at h
    · rw [if_pos ‹_›]; exact consulted h rfl
    · obtain ⟨p, hp, rfl⟩ := Option.map_eq_some_iff.1 h
      simp [value_of_number hp, Reals.ofRat_div, ‹¬q = 0›]
  iterate 2
    obtain ⟨n, hn, h⟩ := Option.bind_eq_some_iff.1 h
    simp only [value_of_int hn, Domain.whole_int]
    split at h
    · rw [if_pos ‹_›]; exact consulted h rfl
    · obtain ⟨m, hm, rfl⟩ := Option.map_eq_some_iff.1 h
      simp [value_of_int hm, ‹¬n = 0›]
  · exact NumberOp.evaluate_sound h
  · simp only [Option.orElse_eq_orElse, Option.orElse_eq_or, Option.or_eq_some_iff] at h
    exact h.elim ContainerOp.insert_sound (ContainerOp.evaluate_sound model.sized compares ·.2)
  · exact WordOp.evaluate_sound h

variable (E) (define) in
def stepWith (op : Op) (sort : Srt) (args : List Term) : Term :=
  match E.apply define sort op args with
  | some result => if result.sort = sort then result else app op sort args
  | none => app op sort args

theorem stepWith_sound (model : E.Describes M) (defines : Defines M define) (op sort args) :
    (E.stepWith define op sort args).value M = (app op sort args).value M := by
  unfold stepWith; repeat' split
  all_goals try rfl
  next h sorted =>
  obtain ⟨binds, value⟩ := apply_sound model defines h
  rw [value_app binds, ← value, U.fit_eq (has_of_sort sorted)]

variable (E) in
/-- Evaluates a definition, inside which no other is needed. -/
def definition (table : Table) (args : List Term) : Option Term :=
  if lack Symbol.isVariable args ∧ ∀ x ∈ table.variables, args[x.1]?.any (·.sort = x.2) then
    (substitute (E.stepWith fun _ _ => none) (fun _ => false) table.variables (args.getD ·.1 top)).run table.default
  else none

theorem defines_definition (model : E.Describes M) : Defines M E.definition := by
  intro table args result h
  simp only [definition, Option.ite_none_right_eq_some, Fold.run_eq, Option.any_eq_true, decide_eq_true_eq] at h
  refine substitute_sound (skip := fun _ => false) (Variant M) (fun _ xs vs h => h.bind xs vs)
    (fun _ _ _ _ variant => stepWith_sound (define := fun _ _ => none) (model.variant variant)
      (by simp [Defines]) ..) (by simp)
    (fun M' variant x hx => ?_) _ (fun _ _ _ => rfl) h.2
  obtain ⟨t, found, sort⟩ := h.1.2 x hx
  simpa [positional, found, has_of_sort sort] using value_of_lack h.1.1 (List.mem_of_getElem? found) variant

variable (E) in
def step : Op → Srt → List Term → Term := E.stepWith E.definition

theorem step_sound (model : E.Describes M) (op sort args) :
    (E.step op sort args).value M = (app op sort args).value M :=
  stepWith_sound model (defines_definition model) ..

end Evaluator

end Verified
