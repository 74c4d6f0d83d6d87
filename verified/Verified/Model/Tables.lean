import Verified.Certificate
import Verified.Model.Atoms

/-!
# What the tables of a model mean

The rows of a table mention only `@element`, and a definition may also mention selectors and division
by zero. So an interpretation that obeys every table is built in two layers over a list of elements.
-/

namespace Verified

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M M' : Interpretation U} {size : Nat → Option Nat}

/-- A symbol, its sort of result and, for a selector, its datatype. -/
abbrev Key := Symbol × Srt × Option Srt

def Symbol.owner : Symbol → List U.Val → Option Srt
  | .selector .., [v] => some v.sort
  | _, _ => none

/-- A table may mention only symbols of a lower layer than its own. -/
def Symbol.layer : Symbol → Nat
  | .element _ => 0
  | .declared _ => 2
  | .var _ => 3
  | _ => 1

/-- The nested arrays that have `f [i, j, …]` at `i`, then `j`, and so on. -/
noncomputable def curried (U : Universe datatypes) (element : Srt) : List Srt → (List U.Val → U.Val) → U.Val
  | [], f => f []
  | index :: rest, f => epsilon fun a =>
    U.Tabulates ((index :: rest).foldr .array element) a fun i => curried U element rest (f <| i :: ·)

/-- Variable `i` has the i-th value. -/
def positional (vs : List U.Val) (x : Variable) : U.Val := vs.getD x.1 default

namespace Table

def domain (table : Table) : List Srt := table.arguments ++ table.indices

def variables (table : Table) : List Variable := table.domain.zipIdx.map fun p => (p.2, p.1)

def sort (table : Table) : Srt := table.indices.foldr .array table.default.sort

def isSelector (table : Table) : Bool := table.symbol matches .selector ..

def key (table : Table) : Key := (table.symbol, table.sort, if table.isSelector then table.arguments.head? else none)

/-- The result of the first row with these keys. -/
noncomputable def rowAt (M : Interpretation U) (vs : List U.Val) : List (List Term × Term) → Option Term
  | [] => none
  | row :: rows => if vs = row.1.map (·.value M) then some row.2 else rowAt M vs rows

noncomputable def entry (M : Interpretation U) (table : Table) (vs : List U.Val) : U.Val :=
  (rowAt M vs table.rows).elim (table.default.value (M.bind table.variables (positional vs))) (·.value M)

/-- The function that the table gives to its symbol. -/
noncomputable def meaning (M : Interpretation U) (table : Table) (args : List U.Val) : U.Val :=
  curried U table.default.sort table.indices fun rest => table.entry M (args ++ rest)

def map (f : Term → Term) (table : Table) : Table :=
  { table with rows := table.rows.map fun row => (row.1.map f, f row.2), default := f table.default }

def terms (table : Table) : List Term := table.rows.flatMap fun row => row.2 :: row.1

theorem meaning_map {f : Term → Term} {table : Table} (sort : (f table.default).sort = table.default.sort)
    (rows : ∀ t ∈ table.terms, (f t).value M' = t.value M)
    (default : ∀ values, (f table.default).value (M'.bind table.variables values) =
      table.default.value (M.bind table.variables values)) : (table.map f).meaning M' = table.meaning M := by
  funext args
  simp only [meaning, map, sort]
  congr; funext rest
  simp only [terms, List.forall_mem_flatMap, List.forall_mem_cons] at rows
  simp only [entry]
  rw [← default]
  generalize table.rows = list at rows
  induction list with
  | nil => rfl
  | cons row list ih =>
    obtain ⟨⟨result, keys⟩, rows⟩ := List.forall_mem_cons.1 rows
    simp only [List.map_cons, rowAt, List.map_map, Function.comp_def, List.map_congr_left keys]
    split
    · exact result
    · exact ih rows

/-- Whether the table mentions only symbols of lower layers, and the variables of its definition. -/
def layered (table : Table) : Bool :=
  let own := table.symbol.layer
  (own = 1 ∨ own = 2) ∧ lack (own ≤ ·.layer) (table.terms.filter fun t => t.args ≠ [] ∨ t.op.symbol?.any (own ≤ ·.layer)) ∧
    ∀ p ∈ (symbols (own ≤ ·.layer)).run table.default, p.1.among table.variables p.2

theorem meaning_congr {table : Table} (h : table.layered)
    (agree : ∀ f sort, f.layer < table.symbol.layer → M' f sort = M f sort) :
    table.meaning M' = table.meaning M := by
  simp only [layered, decide_eq_true_eq, Fold.run_eq] at h
  have := meaning_map (M := M) (M' := M') (f := id) (table := table) rfl (fun t mem => ?_) fun values => ?_
  · simpa [map] using this
  · by_cases plain : t.args ≠ [] ∨ t.op.symbol?.any (table.symbol.layer ≤ ·.layer)
    · exact value_of_lack h.2.1 (List.mem_filter.2 ⟨mem, decide_eq_true plain⟩) (by simpa using agree)
    · simp [Option.any_eq_false] at plain
      exact value_congr rfl rfl (fun f hf => agree _ _ (plain.2 f hf)) (by simp [plain.1])
  · refine value_agree (table.symbol.layer ≤ ·.layer) _ fun f sort mentioned => ?_
    cases among : f.among table.variables sort
    · rw [Interpretation.bind_of_not among, Interpretation.bind_of_not among]
      exact agree _ _ (Nat.not_le.1 fun le => by simpa [among] using h.2.2 _ (mentioned (decide_eq_true le)))
    · funext args
      cases f <;> simp [Symbol.among] at among
      simp [Interpretation.bind, among]

end Table

/-- The interpretations differ only in the values of variables. -/
def Variant (M M' : Interpretation U) : Prop := ∀ f sort, f.isVariable = false → M' f sort = M f sort

theorem Variant.bind (h : Variant M M') (xs vs) : Variant M (M'.bind xs vs) := fun f sort other =>
  (Interpretation.bind_of_not (by cases f <;> first | rfl | contradiction)).trans (h f sort other)

/-- The interpretation has these sizes and obeys these tables, whatever the variables are. -/
def Described (size : Nat → Option Nat) (find : Key → Option Table) (M : Interpretation U) : Prop :=
  ∀ M', Variant M M' → Sized size M' ∧
    ∀ f sort vs table, find (f, sort, f.owner vs) = some table → M' f sort vs = table.meaning M' vs

variable {find : Key → Option Table}

theorem Described.sized (h : Described size find M) : Sized size M := (h M fun _ _ _ => rfl).1

theorem Described.obeys (h : Described size find M) {f sort vs table}
    (found : find (f, sort, f.owner vs) = some table) : M f sort vs = table.meaning M vs :=
  (h M fun _ _ _ => rfl).2 _ _ _ _ found

theorem Described.variant (h : Described size find M) (variant : Variant M M') : Described size find M' :=
  fun M'' later => h M'' fun f sort other => (later f sort other).trans (variant f sort other)

theorem Described.bind (h : Described size find M) (xs vs) : Described size find (M.bind xs vs) :=
  h.variant (.bind (fun _ _ _ => rfl) xs vs)

theorem exists_described (few : ∀ n k, size n = some k → Few (U.Has (.declared n)) k)
    (many : ∀ n, Many (U.Has (.declared n)) ((size n).getD 1))
    (valid : ∀ key table, find key = some table → table.symbol = key.1 ∧ table.layered) :
    ∃ M : Interpretation U, Described size find M := by
  obtain ⟨base, -, lists⟩ := exists_lists (U := U) (fun _ _ _ => default) (listings := []) (by simp [lack])
  let over (M : Interpretation U) : Interpretation U := fun f sort vs =>
    (find (f, sort, f.owner vs)).elim (M f sort vs) (·.meaning M vs)
  have layer {key table} (found : find key = some table) : key.1.layer = 1 ∨ key.1.layer = 2 :=
    (valid _ _ found).1 ▸ (of_decide_eq_true (valid _ _ found).2).1
  have elements M f sort (h : f.layer = 0) : over M f sort = M f sort := by
    funext vs
    cases found : find (f, sort, f.owner vs)
    · simp only [over, found, Option.elim]
    · have := layer found; simp [h] at this
  have lower f sort (h : f.layer < 2) : over (over base) f sort = over base f sort := by
    funext vs
    cases found : find (f, sort, f.owner vs) <;> simp only [over, found, Option.elim]
    obtain ⟨rfl, layered⟩ := valid _ _ found
    exact congrFun (Table.meaning_congr layered fun g s lt => elements base g s (by omega)) vs
  refine ⟨over (over base), fun M' variant => ⟨⟨few, many, fun n => ?_⟩, fun f sort vs table found => ?_⟩⟩
  · have same i : (element n i).value M' = (element n i).value base := value_congr rfl rfl
      (by rintro _ ⟨⟩; rw [variant _ _ rfl, elements _ _ _ rfl, elements _ _ _ rfl]) fun _ => rfl
    simpa only [same, listingOf, List.find?, Option.getD, List.map] using lists n
  · have layer := layer found
    obtain ⟨rfl, layered⟩ := valid _ _ found
    have fixed g s (h : g.layer < 3) := variant g s (by cases g <;> first | rfl | contradiction)
    dsimp only at layer
    rw [fixed _ _ (by omega), Table.meaning_congr (M' := M') (M := over base) layered fun g s lt =>
      (fixed g s (by omega)).trans (lower g s (by omega))]
    simp only [over, found, Option.elim]

end Verified
