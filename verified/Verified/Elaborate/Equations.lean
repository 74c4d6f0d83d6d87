import Std.Data.String.ToNat
import Verified.Spec.Script
import Verified.Term.Value

/-!
# Equations between functions

The axiom of a recursive definition, and `=` or `distinct` between declared functions, as formulas.
-/

namespace Verified

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {env : Environment U}

def Expr.builtin (function : Builtin) (args : List Expr) : Expr :=
  .apply (.builtin function) (function.sort (args.map (·.sort))) args

def Binder.none : Binder := ⟨[], 0⟩

/-- The declared function with this number, applied to the variables. -/
def Binder.applying (binder : Binder) (number : Nat) (sort : Srt) : Expr :=
  .apply (.op (.symbol (.declared number))) sort (binder.variables.map fun p => .var p.1 p.2)

def Binder.equation (binder : Binder) (number : Nat) (body : Expr) : Expr :=
  let equal := Expr.builtin (.core .eq) [binder.applying number body.sort, body]
  if binder.variables = [] then equal else .forall binder equal

theorem Environment.bind_of_not_mem {name names} {values : List U.Val} (h : name ∉ names) :
    env.bind names values name = env name := by
  fun_induction Environment.bind env names values <;> simp_all

theorem Environment.map_bind {names : List String} {values : List U.Val} (differ : names.Nodup)
    (length : names.length = values.length) : names.map (env.bind names values) = values := by
  induction names generalizing env values <;> cases values <;> simp at length
  case nil.nil => rfl
  case cons.cons ih _ _ =>
    obtain ⟨new, differ⟩ := List.nodup_cons.1 differ
    exact List.cons_eq_cons.2 ⟨(bind_of_not_mem new).trans (if_pos rfl), ih differ length⟩

theorem Binder.value_applying {binder : Binder} {number sort vs} (differ : binder.names.Nodup) (each : Each U.Has binder.sorts vs) :
    (binder.applying number sort).value M (env.bind binder.names vs) = (Op.symbol (.declared number)).result M sort vs := by
  have := Environment.map_bind (env := env) (values := vs) differ (by simpa [names, sorts] using each.length_eq)
  simp only [applying, Expr.value, Applied.apply, List.map_map]
  congr 1
  simp only [Function.comp_def, Expr.value]
  exact List.map_map.symm.trans this

theorem Binder.holds_equation {binder : Binder} {number body} (differ : binder.names.Nodup) :
    ((binder.equation number body).value M env).IsTrue ↔ ∀ vs, Each U.Has binder.sorts vs →
      (Op.symbol (.declared number)).result M body.sort vs = body.value M (env.bind binder.names vs) := by
  have equal (a b : Expr) (env : Environment U) :
      ((Expr.builtin (.core .eq) [a, b]).value M env).IsTrue ↔ a.value M env = b.value M env := by
    simp [Expr.builtin, Expr.value, Applied.apply, Builtin.apply, CoreFn.apply, Chained]
  simp only [equation]
  split
  · next none =>
    simp only [equal]
    simp [none, sorts, names, applying, Environment.bind, Expr.value, Applied.apply]
  · rw [Expr.value, Value.IsTrue, Domain.truth_eq_true]
    exact forall_congr' fun vs => forall_congr' fun each => by rw [equal, value_applying differ each]

/-- `∀x …. f(x …) = body`, for the declared function with this number. It is made into a term once for its `key`. -/
def Expr.definition (key number : Nat) (parameters : Binder) (body : Expr) : Expr :=
  .call .bool key .none (parameters.equation number body) []

/-- **A recursive definition means its axiom.** -/
theorem Expr.holds_definition {key number body} {parameters : Binder} (differ : parameters.names.Nodup) :
    ((definition key number parameters body).value M env).IsTrue ↔ ∀ vs, Each U.Has parameters.sorts vs →
      (Op.symbol (.declared number)).result M body.sort vs = body.value M (Environment.empty.bind parameters.names vs) := by
  rw [definition, value]
  exact Binder.holds_equation differ

def pairsOf {α : Type} : List α → List (α × α)
  | [] => []
  | first :: rest => rest.map (first, ·) ++ pairsOf rest

theorem forall_pairsOf {α : Type} {r : α → α → Prop} {list : List α} : (∀ p ∈ pairsOf list, r p.1 p.2) ↔ list.Pairwise r := by
  induction list with
  | nil => simp [pairsOf]
  | cons first rest ih => simp only [pairsOf, List.forall_mem_append, List.forall_mem_map, ih, List.pairwise_cons]

/-- `=` between declared functions if `same`, and otherwise `distinct`. -/
def Expr.comparison (key : Nat) (same : Bool) (domain : List Srt) (result : Srt) (functions : List Nat) : Expr :=
  let binder : Binder := ⟨((List.range domain.length).map Nat.repr).zip domain, 0⟩
  let compare (pair : Nat × Nat) :=
    let agree := binder.equation pair.1 (binder.applying pair.2 result)
    if same then agree else builtin (.core .not) [agree]
  .call .bool key .none (builtin (.core .and) ((pairsOf functions).map compare)) []

/-- **Functions are equal if they agree everywhere.** -/
theorem Expr.holds_comparison {key same domain result functions} :
    ((comparison key same domain result functions).value M env).IsTrue ↔ functions.Pairwise fun f g =>
      same ↔ ∀ vs, Each U.Has domain vs →
        (Op.symbol (.declared f)).result M result vs = (Op.symbol (.declared g)).result M result vs := by
  unfold comparison
  extract_lets binder
  have sorts : binder.sorts = domain := List.map_snd_zip (by simp)
  have differ : binder.names.Nodup := by
    rw [Binder.names, List.map_fst_zip (by simp)]
    exact List.pairwise_map.2 (List.nodup_range.imp (mt Nat.repr_inj.1))
  have agree (f g) (env : Environment U) : ((binder.equation f (binder.applying g result)).value M env).IsTrue ↔
      ∀ vs, Each U.Has domain vs →
        (Op.symbol (.declared f)).result M result vs = (Op.symbol (.declared g)).result M result vs := by
    rw [Binder.holds_equation differ, ← sorts]
    exact forall_congr' fun vs => forall_congr' fun each => by rw [Binder.value_applying differ each]; rfl
  rw [← forall_pairsOf]
  simp only [value, builtin, Applied.apply, Builtin.apply, CoreFn.apply, Domain.truth_eq_true, List.forall_mem_map]
  refine forall_congr' fun pair => forall_congr' fun _ => ?_
  rename_i compare _
  cases same <;> simp [compare, builtin, value, Applied.apply, Builtin.apply, CoreFn.apply, agree]

end Verified
