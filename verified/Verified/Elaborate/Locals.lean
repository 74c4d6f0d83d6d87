import Std.Data.TreeMap
import Verified.Elaborate.Replace
import Verified.Spec.Script

/-!
# Names that stand for terms

A `let` puts a term under quantifiers. They capture nothing, since the terms in scope depend only on the
variables below a *level*, and a quantifier takes its numbers from that level on.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M N N' : Interpretation U} {env : Environment U}

/-- The term has this value in `N`, whatever the variables from `level` on are. -/
def Denotes (level : Nat) (N : Interpretation U) (t : Term) (v : U.Val) : Prop :=
  ∀ N', Agree (·.1 < level) N' N → t.value N' = v

theorem Each.values {level ts vs} (each : Each (Denotes level N) ts vs) (agree : Agree (·.1 < level) N' N) :
    ts.map (·.value N') = vs := by
  induction each with
  | nil => rfl
  | cons h _ ih => simp [ih, h _ agree]

theorem each_denotes {level} {ts : List Term} {vs}
    (h : ∀ N', Agree (·.1 < level) N' N → ts.map (·.value N') = vs) : Each (Denotes level N) ts vs := by
  induction ts generalizing vs with
  | nil => exact h N .refl ▸ .nil
  | cons t ts ih =>
    cases h N .refl
    exact .cons (fun N' agree => (List.cons.inj (h N' agree)).1) (ih fun N' agree => (List.cons.inj (h N' agree)).2)

structure Locals where
  terms : Std.TreeMap String Term := {}
  level : Nat := 0

/-- The term of each name denotes its value. -/
def Locals.Fit (locals : Locals) (N : Interpretation U) (env : Environment U) : Prop :=
  ∀ (name : String) t, locals.terms[name]? = some t → Denotes locals.level N t (env name)

theorem Locals.fit_empty : Locals.Fit {} N env := by simp [Fit]

def Locals.bind (locals : Locals) : List String → List Term → Locals
  | name :: names, t :: ts => bind { locals with terms := locals.terms.insert name t } names ts
  | _, _ => locals

@[simp] theorem Locals.level_bind (locals : Locals) (names ts) : (locals.bind names ts).level = locals.level := by
  fun_induction bind locals names ts <;> simp [*]

theorem Locals.Fit.bind {locals : Locals} {ts vs} (fit : locals.Fit N env) (names)
    (each : Each (Denotes locals.level N) ts vs) : (locals.bind names ts).Fit N (env.bind names vs) := by
  induction names generalizing locals env ts vs with
  | nil => simpa [Locals.bind, Environment.bind]
  | cons name names ih =>
    cases each with
    | nil => simpa [Locals.bind, Environment.bind]
    | cons first rest =>
      refine ih (fun x t found => ?_) rest
      have := fit x t
      simp only [Std.TreeMap.getElem?_insert, Std.compare_eq_iff_eq] at found
      grind

/-! ## Variables -/

def numberedFrom (first : Nat) : List Srt → List Variable
  | [] => []
  | sort :: sorts => (first, sort) :: numberedFrom (first + 1) sorts

theorem mem_numbered {first sorts x} (mem : x ∈ numberedFrom first sorts) : first ≤ x.1 ∧ x.1 < first + sorts.length := by
  fun_induction numberedFrom first sorts <;> grind

def Binder.numbered (binder : Binder) : List Variable := numberedFrom binder.first binder.sorts

def variableTerm (x : Variable) : Term := .app (.symbol (.var x.1)) x.2 []

/-- The values of the variables of a binder. -/
noncomputable def Binder.values (binder : Binder) (N : Interpretation U) : List U.Val :=
  binder.numbered.map fun x => (variableTerm x).value N

theorem Binder.values_has (binder : Binder) : Each U.Has binder.sorts (binder.values N) := by
  unfold values numbered
  fun_induction numberedFrom binder.first binder.sorts with
  | case1 => exact .nil
  | case2 first sort _ ih => exact .cons (Term.value_has (variableTerm (first, sort))) ih

theorem Binder.exists_values {binder : Binder} {vs} (each : Each U.Has binder.sorts vs) :
    ∃ values, binder.values (N.bind binder.numbered values) = vs := by
  suffices ∃ values : Variable → U.Val, binder.numbered.map (fun x => U.fit x.2 (values x)) = vs by
    obtain ⟨values, rfl⟩ := this
    exact ⟨values, List.map_congr_left fun x mem => by simp [variableTerm, Op.apply, Interpretation.bind, mem]⟩
  unfold numbered
  generalize binder.first = first, binder.sorts = sorts at each
  induction each generalizing first with
  | nil => exact ⟨default, rfl⟩
  | @cons _ v _ _ has _ ih =>
    obtain ⟨values, rfl⟩ := ih (first + 1)
    refine ⟨fun x => if x.1 = first then v else values x, ?_⟩
    simp only [numberedFrom, List.map_cons, if_true, U.fit_eq has]
    exact congrArg _ (List.map_congr_left fun x mem => by rw [if_neg (by have := mem_numbered mem; omega)])

def Locals.enter (locals : Locals) (binder : Binder) : Locals :=
  { locals with level := binder.first + binder.sorts.length }.bind binder.names (binder.numbered.map variableTerm)

theorem Locals.Fit.enter {locals : Locals} {binder : Binder} (fit : locals.Fit N env)
    (fresh : locals.level ≤ binder.first) (agree : Agree (·.1 < locals.level) N' N) :
    (locals.enter binder).Fit N' (env.bind binder.names (binder.values N')) := by
  refine Fit.bind (locals := { locals with level := binder.first + binder.sorts.length })
    (fun name t found N'' inner => fit name t found N'' (inner.trans agree ?_)) _ (each_denotes fun N'' inner => ?_)
  · intro x below; dsimp only; omega
  · rw [List.map_map]
    refine List.map_congr_left fun x mem => ?_
    simp [variableTerm, Op.apply, inner (.var x.1) x.2 fun _ e => by cases e; exact (mem_numbered mem).2]

/-! ## What an expression means -/

/-- The datatypes begin with those of `table`. A certificate may name further instances. -/
def Datatypes.Extend (datatypes table : Datatypes) : Prop := table.toList <+: datatypes.toList

/-- What is assumed of an interpretation `M` and an environment, for the expression, and of `N`, for the term. -/
structure Setting (table : Datatypes) (locals : Locals) (M N : Interpretation U) (env : Environment U) : Prop where
  extend : datatypes.Extend table
  agree : Agree (fun _ => False) N M
  fit : locals.Fit N env

/-- The term has the value of the expression. -/
def Means (table : Datatypes) (locals : Locals) (e : Expr) (t : Term) : Prop :=
  ∀ {datatypes} {U : Universe datatypes} {M N : Interpretation U} {env},
    Setting table locals M N env → Denotes locals.level N t (e.value M env)

variable {table : Datatypes} {locals : Locals} {binder : Binder} {body : Expr} {t : Term}

theorem Each.denotes {es ts} (each : Each (Means table locals) es ts) (s : Setting table locals M N env) :
    Each (Denotes locals.level N) ts (es.map (·.value M env)) := by
  induction each with
  | nil => exact .nil
  | cons h _ ih => exact .cons (h s) ih

theorem Means.var {name : String} {sort} (found : locals.terms[name]? = some t) :
    Means table locals (.var name sort) t :=
  fun s => by simpa only [Expr.value] using s.fit name t found

theorem Means.annotated {isNamed patterns} (h : Means table locals body t) :
    Means table locals (.annotated body isNamed patterns) t :=
  fun s => by simpa only [Expr.value] using h s

theorem Means.let {names es ts} (values : Each (Means table locals) es ts)
    (h : Means table (locals.bind names ts) body t) : Means table locals (.let names es body) t :=
  fun s => by
    simpa only [Expr.value, Locals.level_bind] using h ⟨s.extend, s.agree, s.fit.bind names (values.denotes s)⟩

theorem Means.under (h : Means table (locals.enter binder) body t) (fresh : locals.level ≤ binder.first)
    (s : Setting table locals M N env) (agree : Agree (·.1 < locals.level) N' N) :
    t.value N' = body.value M (env.bind binder.names (binder.values N')) :=
  h ⟨s.extend, agree.trans s.agree nofun, s.fit.enter fresh agree⟩ N' .refl

/-- The term and the body take the same values, as the variables take theirs. -/
theorem Means.forall_values (h : Means table (locals.enter binder) body t) (fresh : locals.level ≤ binder.first)
    (s : Setting table locals M N env) (agree : Agree (·.1 < locals.level) N' N) (p : U.Val → Prop) :
    (∀ values, p (t.value (N'.bind binder.numbered values))) ↔
      ∀ vs, Each U.Has binder.sorts vs → p (body.value M (env.bind binder.names vs)) := by
  have under values := h.under fresh s <| Agree.trans (p := (·.1 < locals.level))
    (.bind (xs := binder.numbered) (values := values) fun x mem => by have := mem_numbered mem; omega) agree fun _ => id
  refine ⟨fun all vs each => ?_, fun all values => under values ▸ all _ binder.values_has⟩
  obtain ⟨values, rfl⟩ := Binder.exists_values (N := N') each
  exact under values ▸ all values

def Binder.forall (binder : Binder) (t : Term) : Term := .app (.all binder.numbered) .bool [t]

theorem Binder.holds_forall : (binder.forall t).Holds N ↔ ∀ values, t.Holds (N.bind binder.numbered values) := by
  simp [Binder.forall, Term.app, Term.Holds, Term.value]

theorem Means.forall (h : Means table (locals.enter binder) body t) (fresh : locals.level ≤ binder.first) :
    Means table locals (.forall binder body) (binder.forall t) := by
  intro _ U M N env s N' agree
  rw [Term.value_bool rfl, Expr.value, Domain.truth_inj, Binder.holds_forall]
  exact h.forall_values fresh s agree (·.IsTrue)

theorem Means.exists (h : Means table (locals.enter binder) body t) (fresh : locals.level ≤ binder.first) :
    Means table locals (.exists binder body) (binder.forall t.neg).neg := by
  intro _ U M N env s N' agree
  rw [Term.value_bool (Term.sort_neg _), Expr.value, Domain.truth_inj, Term.holds_neg, Binder.holds_forall]
  simp only [Term.holds_neg]
  exact (not_congr (h.forall_values fresh s agree (¬·.IsTrue))).trans (by simp)

/-- A call of a definition whose body is `t`. -/
theorem Means.call {r : Replacement} {sort key es ts result} (h : Means table (Locals.enter {} binder) body t)
    (args : Each (Means table locals) es ts) (images : binder.numbered.map r.image = ts.map some)
    (makes : r.Makes t result) : Means table locals (.call sort key binder body es) result := by
  intro _ U M N env s N' agree
  have outer : Setting table {} M (r.after N') .empty :=
    ⟨s.extend, r.agree_after.trans (agree.trans s.agree nofun) fun _ => id, Locals.fit_empty⟩
  rw [makes, h.under (Nat.zero_le _) outer .refl, Expr.value, ← (args.denotes s).values agree, Binder.values]
  congr 2
  clear args
  generalize binder.numbered = xs at images
  induction xs generalizing ts with
  | nil => simp_all
  | cons x xs ih =>
    cases ts <;> simp only [List.map_cons, List.map_nil, List.cons.injEq, reduceCtorEq] at images ⊢
    exact ⟨(r.value_variable (t := variableTerm x) rfl images.1).symm, ih images.2⟩

/-- A definition without parameters is its body. -/
theorem Means.constant {sort key} (h : Means table (Locals.enter {} binder) body t) (none : binder.variables = []) :
    Means table locals (.call sort key binder body []) t := by
  intro _ U M N env s N' agree
  have outer : Setting table {} M N' .empty := ⟨s.extend, agree.trans s.agree nofun, Locals.fit_empty⟩
  simpa [Expr.value, Binder.names, none, Environment.bind] using h.under (Nat.zero_le _) outer .refl

end Verified
