import Verified.Model.Canonical
import Verified.Model.Definitions
import Verified.Model.Evaluate
import Verified.Refutation
import Verified.Spec.Claims

/-!
# Checking a model
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- Every one of the formulas is true. -/
def Theory.of (datatypes : Datatypes) (formulas : List Term) : Theory datatypes :=
  fun _ M => ∀ t ∈ formulas, t.Holds M

/-- The term with its value spelled as the evaluator spells it, which needs no table. -/
def respell (datatypes : Datatypes) (size : Nat → Option Nat) (t : Term) : Term :=
  if t.args.isEmpty ∧ (t.atom? size).isSome then t
  else
    let result := (Evaluator.mk (datatypes := datatypes) size fun _ => none).evaluate {} [t] |>.headD t
    if result.sort = t.sort then result else t

theorem sort_respell (size t) : (respell datatypes size t).sort = t.sort := by
  unfold respell; dsimp only; repeat' split
  all_goals first | rfl | assumption

theorem value_respell {size find} (model : Described size find M) (t) :
    (respell datatypes size t).value M = t.value M := by
  have := Evaluator.evaluate_sound (E := ⟨size, fun _ => none⟩) (formulas := {})
    (fun M' variant => ⟨(model M' variant).1, by simp⟩) (by simp) [t]
  obtain ⟨_, h, value⟩ := List.map_eq_singleton_iff.1 this
  unfold respell; dsimp only; repeat' split
  all_goals first | rfl | simpa [h] using value

/-- Whether a respelled term shows its value. -/
def showsValue (size : Nat → Option Nat) : Fold Bool where
  stop t := if (t.atom? size).isSome then some true else none
  combine t below := below.all id && t.op matches .construct _ | .container .store | .container .const

/-- Whether the rows have values, with different keys. The theorem does not need this. -/
def Indexed.tidy (datatypes : Datatypes) {size} (indexed : Indexed size) : Bool :=
  let table := indexed.table
  let terms := if indexed.closed then table.default :: table.terms else table.terms
  ((showsValue size).runAll (terms.filter (·.atom? size |>.isNone))).all id &&
    match indexed.index with
    | some index => index.size = table.rows.length
    | none => table.rows.Pairwise fun a b => allSame (sameValue datatypes size) a.1 b.1 = some false

namespace Model

def indexed (datatypes : Datatypes) (size : Nat → Option Nat) (table : Table) : Indexed size :=
  ⟨table.map (respell datatypes size), _, _, rfl, rfl⟩

/-- The table at the position that is noted for a key, if it has that key. -/
def find {size} (tables : Array (Indexed size)) (positions : Std.HashMap Key Nat) (key : Key) :
    Option (Indexed size) :=
  (positions[key]?.bind (tables[·]?)).filter (·.table.symbol = key.1)

/-- The premises that say which model this is. -/
def description (sizes : Sizes) (tables : List Table) : List Term :=
  (sizes.flatMap fun p => [atMost (.declared p.1) p.2, (atMost (.declared p.1) (p.2 - 1)).neg]) ++
    tables.map (·.premise)

/-- The formulas that the evaluation proves of the model. -/
def proved (datatypes : Datatypes) (pool : Pool) (sizes : Sizes) (model : Model) : Except Failure (List Term) :=
  match model.evaluation with
  | none => return []
  | some (formulas, refutation) => do
    ensure (refutation.listings = [] ∧ refutation.orderings.isEmpty) "an evaluation uses symmetry"
    refutation.derives datatypes (refutation.context pool) {}
      (.append .empty ((and formulas).neg :: description sizes model.tables))
    return formulas

theorem proved_sound {pool sizes formulas} {model : Model} (h : model.proved datatypes pool sizes = .ok formulas)
    (lists : M.Lists []) (described : ∀ t ∈ description sizes model.tables, t.Holds M) :
    ∀ t ∈ formulas, t.Holds M := by
  unfold proved at h
  split at h <;> simp only [bind_ok, ensure_ok, pure_ok, decide_eq_true_eq, List.isEmpty_iff] at h
  · simp [← h]
  obtain ⟨_, ⟨listings, orderings⟩, _, refuted, rfl⟩ := h
  have := Refutation.derives_sound (M := M) refuted
    ⟨fun _ => by simpa only [Refutation.context, listings], by simp [Refutation.context, orderings],
      Rankings.least_empty⟩
    Shared.sound_empty
  rw [Premises.forall_append, List.forall_mem_cons, holds_neg, holds_and] at this
  exact Classical.not_not.1 fun false => this ⟨nofun, false, described⟩

/-- Whether the terms of each class have one sort and value, which no other class has. The theorem
does not need this. -/
def separates (E : Evaluator datatypes) (formulas : Std.HashSet Term) (classes : List (List Term)) : Bool :=
  let memo := Memo.of (E.rewrite (Evaluator.proved formulas)) classes.flatten
  let classes := classes.map (·.map fun t => E.expand Evaluator.maxNesting (memo.get t).term)
  let (atoms, others) := (classes.filterMap (·.head?)).partition (·.atom? E.size |>.isSome)
  classes.all (fun | first :: rest => rest.all (E.same first · = some true) | [] => false) &&
    (Std.HashSet.ofList atoms).size = atoms.length && ((showsValue E.size).runAll others).all id &&
    others.Pairwise fun a b => a.sort ≠ b.sort ∨ E.same a b = some false

/-- Checks that the model makes the premises true, and gives its sizes in the order of `sorts`. -/
def check (datatypes : Datatypes) (pool : Pool) (sorts : List Nat) (premises : List Term)
    (classes : List (List Term)) (model : Model) : Except Failure Sizes := do
  let given := Std.HashMap.ofList model.sizes
  let size (n : Nat) := given[n]?
  let sizes := sorts.map fun n => (n, (size n).getD 1)
  ensure (model.sizes.length = sorts.length ∧ (∀ n ∈ sorts, n ∈ given) ∧ ∀ p ∈ given.toList, p.1 ∈ sorts ∧ 0 < p.2)
    "the model does not have one positive size for each declared sort"
  ensure (model.tables.all (·.sorted)) "a row of a table is ill-sorted"
  let tables := (model.tables.map (indexed datatypes size)).toArray
  let positions := Std.HashMap.ofList (model.tables.zipIdx.map fun p => (p.1.key, p.2))
  ensure (model.tables.zipIdx.all fun p => positions[p.1.key]? = some p.2) "a symbol has two tables"
  ensure (∀ t ∈ tables, t.table.layered) "a table has a term that is no value"
  ensure (tables.all (·.tidy datatypes)) "a table has a term that is no value, or two rows with equal keys"
  let formulas := Std.HashSet.ofList (← model.proved datatypes pool sizes)
  let evaluator : Evaluator datatypes := ⟨size, find tables positions⟩
  let results := evaluator.evaluate formulas premises
  ensure (results.all (·.bool? ≠ some false)) "a premise is false in the model"
  ensure (results.all (·.bool? = some true)) "a premise cannot be evaluated in the model"
  ensure (separates evaluator formulas classes) "the classes are not those of the model"
  return sizes

theorem check_sound {pool sorts premises classes sizes} {model : Model} (wellFormed : datatypes.wellFormed)
    (h : model.check datatypes pool sorts premises classes = .ok sizes) :
    sizes.map (·.1) = sorts ∧ (Theory.of datatypes premises).Sat sizes := by
  simp only [check, bind_ok, ensure_ok, pure_ok, decide_eq_true_eq, List.all_eq_true] at h
  generalize Std.HashMap.ofList model.sizes = given at h
  generalize Std.HashMap.ofList (model.tables.zipIdx.map fun p => (p.1.key, p.2)) = positions at h
  obtain ⟨-, ⟨-, -, entries⟩, -, sorted, -, placed, -, layered, -, -, formulas, proved, -, -, -, true, -, -, rfl⟩ := h
  have entry {n k} (h : given[n]? = some k) := entries (n, k) (Std.HashMap.mem_toList_iff_getElem?_eq_some.2 h)
  have positive (n : Nat) : 0 < given[n]?.getD 1 := by
    cases h : given[n]?
    · exact Nat.one_pos
    · exact (entry h).2
  refine ⟨by simp [Function.comp_def], ?_, fun U full hasSizes => ?_⟩
  · obtain ⟨U, full, sized⟩ := exists_universe wellFormed _ positive
    refine ⟨U, full, List.forall_mem_map.2 fun n _ => ⟨(sized n).1, fun few => ?_⟩⟩
    have := (sized n).2.le few; have := positive n
    dsimp only at *; omega
  have sized := List.forall_mem_map.1 hasSizes
  let E : Evaluator datatypes := ⟨(given[·]?), find (model.tables.map (indexed datatypes (given[·]?))).toArray positions⟩
  obtain ⟨M, described⟩ : ∃ M : Interpretation U, E.Describes M := by
    refine exists_described (fun n k h => ?_) (fun n => ?_) fun key table found => ?_
    · exact Few.mono (sized n (entry h).1).1 (by simp [show given[n]? = some k from h])
    · cases h : given[n]? <;> simp only [E, h, Option.getD]
      · exact Size.many_one _
      · exact (Many.of_not_few (sized n (entry h).1).2).mono (by simp [h]; omega)
    · simp only [E, find, Option.map_eq_some_iff, Option.filter_eq_some_iff, Option.bind_eq_some_iff] at found
      obtain ⟨t, ⟨⟨_, -, found⟩, symbol⟩, rfl⟩ := found
      exact ⟨of_decide_eq_true symbol, layered t (Array.mem_of_getElem? found)⟩
  have obeys (M : Interpretation U) (described : E.Describes M) table (mem : table ∈ model.tables)
      (other : table.isSelector = false) vs : M table.symbol table.sort vs = table.meaning M vs := by
    obtain ⟨i, found⟩ := List.getElem?_of_mem mem
    have position := placed (table, i) (List.mem_zipIdx_iff_getElem?.2 found)
    have key : (table.symbol, table.sort, table.symbol.owner vs) = table.key := by
      unfold Symbol.owner; split <;> simp_all [Table.key, Table.isSelector]
    rw [described.obeys (table := table.map (respell datatypes (given[·]?))),
      Table.meaning_map (sort_respell ..) (fun t _ => value_respell described t)
        fun _ => value_respell (described.bind _ _) _]
    rw [key]
    simp [E, find, position, found, Option.filter]
    simp [indexed, Table.map, Table.key]
  have values := Evaluator.evaluate_sound (formulas := .ofList formulas) described (fun M described t mem =>
    proved_sound proved described.sized.lists (List.forall_mem_append.2
      ⟨List.forall_mem_flatMap.2 fun p hp => by simpa using hasSizes p hp,
        List.forall_mem_map.2 fun table mem => Table.holds_premise full (sorted table mem) fun other _ =>
          obeys _ (described.bind _ _) table mem other⟩) t (by simpa using mem)) premises
  refine ⟨M, fun t mem => ?_⟩
  obtain ⟨result, mem, value⟩ := List.mem_map.1 (values ▸ List.mem_map_of_mem (f := Term.value M) mem)
  exact value.symm.trans (value_of_bool (true result mem))

end Model

end Verified
