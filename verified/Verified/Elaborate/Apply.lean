import Verified.Elaborate.Locals
import Verified.Expand.All
import Verified.Rules.Datatypes

/-!
# Applications, testers and patterns
-/

namespace Verified

variable {datatypes table : Datatypes} {U : Universe datatypes} {M N : Interpretation U} {env : Environment U}
  {locals : Locals} {subject t : Term}

/-! ## Testers -/

theorem Datatypes.Extend.found (h : datatypes.Extend table) {k : Nat} {constructors}
    (found : table[k]? = some constructors) : datatypes[k]? = some constructors := by
  obtain ⟨more, h⟩ := h
  rw [← Array.getElem?_toList] at found ⊢
  grind

/-- `C(s₁(t), …)`, for the constructor at this position. -/
def rebuilt? (table : Datatypes) (t : Term) (position : Nat) : Option Term :=
  match t.sort with
  | .datatype k => (table.fields? k position).map (Rules.rebuilt t position)
  | _ => none

theorem rebuilt?_sound {c u} (h : rebuilt? table t c = some u) (extend : datatypes.Extend table) :
    (t.value N = u.value N ↔ (U.parts (t.value N)).1 = c) ∧
    ((U.parts (t.value N)).1 = c → u.args.map (·.value N) = (U.parts (t.value N)).2) := by
  unfold rebuilt? at h
  split at h <;> simp only [Option.map_eq_some_iff, reduceCtorEq] at h
  next k sort =>
  obtain ⟨sorts, found, rfl⟩ := h
  obtain ⟨_, constructors, found⟩ := Option.bind_eq_some_iff.1 found
  exact Rules.value_rebuilt sort (by simpa [Datatypes.fields?, extend.found constructors])

/-! ## Applications -/

/-- The operators that a script applies directly. -/
def Op.isWritten : Op → Bool
  | .symbol (.declared _) | .construct _ | .select .. | .atMost .. | .number (.const _) | .word (.const _) => Bool.true
  | _ => false

def Applied.expand (table : Datatypes) (realNumerals : Bool) (sort : Srt) : Applied → List Term → Option Term
  | .op o, args => if o.isWritten then some (.make o sort args) else none
  | .builtin f, args => (f.expand realNumerals args).filter (·.sort = sort)
  | .is c, [t] => (rebuilt? table t c).map t.eq
  | .conversion, [t] => Expand.convert realNumerals sort t
  | _, _ => none

theorem Applied.expand_sound {f : Applied} {real sort args} (h : f.expand table real sort args = some t)
    (extend : datatypes.Extend table) (agree : Agree (fun _ => False) N M) :
    t.value N = f.apply M sort (args.map (·.value N)) := by
  have same g s (h : Symbol.isVariable g = false) : N g s = M g s :=
    agree g s fun _ e => by simp [e, Symbol.isVariable] at h
  unfold expand at h
  split at h
  · obtain ⟨written, ⟨rfl⟩⟩ := Option.ite_none_right_eq_some.1 h
    rw [Term.value_make, Term.value_app, apply, Op.result, Op.apply_congr fun g hg => same _ _ ?_]
    all_goals unfold Op.isWritten at written; split at written <;> first | contradiction | rfl | cases hg <;> rfl
  · obtain ⟨expanded, sorted⟩ := Option.filter_eq_some_iff.1 h
    rw [(Builtin.expand_sound expanded N).2, of_decide_eq_true sorted, apply, Builtin.apply_congr same]
  · obtain ⟨u, rebuilt, rfl⟩ := Option.map_eq_some_iff.1 h
    simp [Term.value_bool (Term.sort_eq ..), apply, (rebuilt?_sound rebuilt extend).1]
  · exact ((Expand.convert_means (M := N)).elim h).value
  · contradiction

theorem Means.apply {f : Applied} {real sort es ts} (args : Each (Means table locals) es ts)
    (h : f.expand table real sort ts = some t) : Means table locals (.apply f sort es) t := by
  intro _ U M N env s N' agree
  rw [Applied.expand_sound h s.extend (agree.trans s.agree nofun), (args.denotes s).values agree, Expr.value]

/-! ## Patterns -/

/-- The condition of a case, and the names in its body. -/
def Case.open (table : Datatypes) (locals : Locals) (subject : Term) : Case → Option (Term × Locals)
  | .constructor c names => (rebuilt? table subject c).map fun u => (subject.eq u, locals.bind names u.args)
  | .any name => some (.top, locals.bind [name] [subject])

theorem Case.open_sound {case : Case} {condition inner v} (h : case.open table locals subject = some (condition, inner))
    (s : Setting table locals M N env) (denotes : Denotes locals.level N subject v) :
    inner.level = locals.level ∧ (∀ N', Agree (·.1 < locals.level) N' N → (condition.Holds N' ↔ case.Matches v)) ∧
    (case.Matches v → Setting table inner M N (case.bind env v)) := by
  cases case <;> simp only [Case.open, Option.map_eq_some_iff, Option.some.injEq, Prod.mk.injEq] at h
  case any name =>
    obtain ⟨rfl, rfl⟩ := h
    exact ⟨by simp, by simp [Matches], fun _ => ⟨s.extend, s.agree, s.fit.bind _ (.cons denotes .nil)⟩⟩
  case constructor c names =>
    obtain ⟨u, h, rfl, rfl⟩ := h
    refine ⟨by simp, fun N' agree => ?_, fun built => ⟨s.extend, s.agree, s.fit.bind _ (each_denotes fun N' agree => ?_)⟩⟩
    all_goals cases denotes N' agree
    · exact (Term.holds_eq ..).trans (rebuilt?_sound h s.extend).1
    · exact (rebuilt?_sound h s.extend).2 built

/-- The term has the value of the first case that matches, if one does. -/
def MeansCases (table : Datatypes) (locals : Locals) (subject : Term) (cases : List Case) (bodies : List Expr)
    (t : Term) : Prop :=
  ∀ {datatypes} {U : Universe datatypes} {M N : Interpretation U} {env v},
    Setting table locals M N env → Denotes locals.level N subject v → (∃ case ∈ cases, case.Matches v) →
    Denotes locals.level N t (firstMatch env v cases (bodies.map fun body env => body.value M env))

variable {case : Case} {cases : List Case} {condition : Term} {inner : Locals} {body : Expr} {bodies : List Expr}

theorem MeansCases.last (opened : case.open table locals subject = some (condition, inner))
    (h : Means table inner body t) : MeansCases table locals subject [case] (body :: bodies) t := by
  intro _ U M N env v s denotes one
  obtain ⟨level, -, setting⟩ := Case.open_sound opened s denotes
  have one : case.Matches v := by simpa using one
  simpa only [List.map_cons, firstMatch, if_pos one, level] using h (setting one)

theorem MeansCases.cons {rest result} (opened : case.open table locals subject = some (condition, inner))
    (h : Means table inner body t) (later : MeansCases table locals subject cases bodies rest)
    (joined : (Builtin.core .ite).expand false [condition, t, rest] = some result) :
    MeansCases table locals subject (case :: cases) (body :: bodies) result := by
  intro _ U M N env v s denotes one N' agree
  obtain ⟨level, holds, setting⟩ := Case.open_sound opened s denotes
  have holds : (condition.value N').IsTrue ↔ _ := holds N' agree
  simp only [(Builtin.expand_sound joined N').2, List.map_cons, List.map_nil, Builtin.apply, CoreFn.apply, firstMatch]
  by_cases first : case.Matches v
  · rw [if_pos (holds.2 first), if_pos first]
    exact h (setting first) N' (level ▸ agree)
  · rw [if_neg (mt holds.1 first), if_neg first]
    exact later s denotes (by simpa [first] using one) N' agree

def Case.position? : Case → Option Nat
  | .constructor position _ => some position
  | .any _ => none

/-- Whether each value of the sort matches one of the cases. -/
def Case.cover (table : Datatypes) (cases : List Case) : Srt → Bool
  | .datatype k =>
    let positions := Std.HashSet.ofList (cases.map position?)
    table[k]?.any fun constructors =>
      (List.range constructors.length).all fun c => positions.contains none || positions.contains (some c)
  | _ => false

theorem Case.cover_sound {sort v} (h : Case.cover table cases sort) (extend : datatypes.Extend table)
    (has : U.Has sort v) : ∃ case ∈ cases, case.Matches v := by
  unfold cover at h
  split at h <;> try contradiction
  next k =>
  obtain ⟨constructors, found, all⟩ := (Option.any_eq_true ..).1 h
  have found := extend.found found
  obtain ⟨sorts, fields, -⟩ := U.parts_sorted (n := k) (by grind) has
  simp only [Datatypes.fields?, found, Option.bind_some] at fields
  have := List.all_eq_true.1 all (U.parts v).1 (by grind)
  simp only [Std.HashSet.contains_ofList, Bool.or_eq_true, List.contains_iff_mem, List.mem_map] at this
  obtain ⟨case, mem, h⟩ | ⟨case, mem, h⟩ := this <;> exact ⟨case, mem, by cases case <;> simp_all [position?, Matches]⟩

theorem Means.match {e sort} (h : Means table locals e subject) (covered : Case.cover table cases subject.sort)
    (joined : MeansCases table locals subject cases bodies t) : Means table locals (.match sort e cases bodies) t := by
  intro _ U M N env s
  rw [Expr.value]
  exact joined s (h s) (Case.cover_sound covered s.extend (h s N .refl ▸ subject.value_has))

end Verified
