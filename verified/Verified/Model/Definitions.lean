import Verified.Model.Tables
import Verified.Rules.Quantifiers
import Verified.Term.Containers

/-!
# A table as a formula

A formula that cannot be evaluated comes with a refutation of its opposite, from premises that describe
the model. This file states the premise of a table, and proves it true where the table is obeyed.
-/

namespace Verified

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {element : Srt}

theorem has_curried (full : U.Full) (indices : List Srt) {f : List U.Val → U.Val} (h : ∀ vs, U.Has element (f vs)) :
    U.Has (indices.foldr .array element) (curried U element indices f) := by
  induction indices generalizing f with
  | nil => exact h _
  | cons index _ ih => exact (epsilon_spec (full index _ _ fun _ _ => ih fun _ => h _)).1

/-- `c[i][j]…` -/
def readAll (element : Srt) (c : Term) : List Term → Term
  | [] => c
  | i :: rest => readAll element (Term.read ((rest.map (·.sort)).foldr .array element) c i) rest

theorem value_readAll (full : U.Full) {c : Term} {indices : List Term} {f : List U.Val → U.Val}
    (h : ∀ vs, U.Has element (f vs)) (sort : c.sort = (indices.map (·.sort)).foldr .array element)
    (value : c.value M = curried U element (indices.map (·.sort)) f) :
    (readAll element c indices).value M = f (indices.map (·.value M)) := by
  induction indices generalizing c f with
  | nil => exact value
  | cons i rest ih =>
    refine ih (f := (f <| i.value M :: ·)) (fun _ => h _) rfl ?_
    rw [value_read (by rw [sort]; rfl), value]
    exact (epsilon_spec (full i.sort _ _ fun _ _ => has_curried full _ fun _ => h _)).2 _ _ rfl _ (value_has i)

theorem holds_zipWith_eq {as bs : List Term} (h : as.length = bs.length) :
    (∀ t ∈ List.zipWith eq as bs, t.Holds M) ↔ as.map (·.value M) = bs.map (·.value M) := by
  induction as generalizing bs <;> cases bs <;> simp at h
  · simp
  · next ih _ _ => simp only [List.zipWith, List.forall_mem_cons, ih h, holds_eq, List.map, List.cons.injEq]

namespace Table

def parameters (table : Table) : List Term := table.variables.map fun x => app (.symbol (.var x.1)) x.2 []

def sorted (table : Table) : Bool :=
  ∀ row ∈ table.rows, row.1.map (·.sort) = table.domain ∧ row.2.sort = table.default.sort

def body (table : Table) : Term :=
  table.rows.foldr (fun row => ite (and (List.zipWith eq table.parameters row.1)) row.2) table.default

def premise (table : Table) : Term :=
  let arity := table.arguments.length
  let applied := app (.symbol table.symbol) table.sort (table.parameters.take arity)
  let equation := eq (readAll table.default.sort applied (table.parameters.drop arity)) table.body
  if table.isSelector then top
  else if table.variables = [] then equation
  else app (.all table.variables) .bool [equation]

variable {table : Table}

theorem sorts_parameters : table.parameters.map (·.sort) = table.domain := by
  simp [parameters, variables, Function.comp_def]

theorem has_entry (sorted : table.sorted) (vs) : U.Has table.default.sort (table.entry M vs) := by
  have sorted := of_decide_eq_true sorted
  unfold entry
  generalize table.rows = rows at sorted
  induction rows with
  | nil => exact value_has _
  | cons row rows ih =>
    rw [rowAt]; split
    · exact has_of_sort (sorted row (.head _)).2
    · exact ih fun r hr => sorted r (.tail _ hr)

theorem value_body (sorted : table.sorted) (values) : table.body.value (M.bind table.variables values) =
    table.entry (M.bind table.variables values) (table.parameters.map (·.value (M.bind table.variables values))) := by
  have again : (M.bind table.variables values).bind table.variables
      (positional (table.parameters.map (·.value (M.bind table.variables values)))) = M.bind table.variables values := by
    funext f s args
    cases f <;> try rfl
    next n =>
    by_cases mem : (n, s) ∈ table.variables <;> simp only [Interpretation.bind, mem, if_true, if_false]
    have : table.domain[n]? = some s := by
      obtain ⟨p, placed, ⟨⟩⟩ := List.mem_map.1 mem
      exact List.mem_zipIdx_iff_getElem?.1 placed
    have found : table.variables[n]? = some (n, s) := by simp [variables, this]
    simp [positional, parameters, found, Op.apply, Interpretation.bind, mem]
  have sorted := of_decide_eq_true sorted
  rw [entry, again, body]
  generalize M.bind table.variables values = M
  generalize table.rows = rows at sorted
  refine And.right (a := (rows.foldr (fun row => ite (and (List.zipWith eq table.parameters row.1)) row.2)
    table.default).sort = table.default.sort) ?_
  induction rows with
  | nil => exact ⟨rfl, rfl⟩
  | cons row rows ih =>
    obtain ⟨⟨keys, result⟩, sorted⟩ := List.forall_mem_cons.1 sorted
    obtain ⟨sort, value⟩ := ih sorted
    refine ⟨(sort_ite (result.trans sort.symm)).trans result, ?_⟩
    simp only [List.foldr, value_ite (result.trans sort.symm), holds_and, value, rowAt,
      holds_zipWith_eq (by simpa using congrArg List.length (sorts_parameters.trans keys.symm))]
    split <;> rfl

theorem holds_premise (full : U.Full) (sorted : table.sorted) (obeys : table.isSelector = false → ∀ values vs,
      M.bind table.variables values table.symbol table.sort vs = table.meaning (M.bind table.variables values) vs) :
    table.premise.Holds M := by
  unfold premise
  extract_lets arity applied equation
  split; exact holds_top
  suffices ∀ values, equation.Holds (M.bind table.variables values) by
    split
    · simpa [‹table.variables = []›] using this
    · exact Rules.holds_mk_all.2 this
  intro values
  have obeys := obeys (by simpa using ‹¬table.isSelector›) values
  have indices : (table.parameters.drop arity).map (·.sort) = table.indices := by
    simp [sorts_parameters, domain, arity]
  rw [holds_eq, value_body sorted]
  generalize M.bind table.variables values = M at obeys
  rw [value_readAll (f := (table.entry M <| (table.parameters.take arity).map (·.value M) ++ ·)) full
    (fun _ => has_entry sorted _) (by rw [indices]; rfl), ← List.map_append, List.take_append_drop]
  rw [indices, value_app rfl, Op.apply, obeys]
  exact U.fit_eq (has_curried full _ fun _ => has_entry sorted _)

end Table

end Verified
