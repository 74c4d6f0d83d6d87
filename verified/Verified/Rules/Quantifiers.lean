import Verified.Term.Substitute

/-!
# The rules of quantifiers
-/

namespace Verified.Rules

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- The body with each variable replaced by its image, which must be of its sort. -/
def replace (pool : Pool) (free : Free) (variables : List Variable) (image : Variable → Term)
    (body : Term) : Option Term :=
  (substitute (fun op sort args => pool.share (make op sort args))
    (fun t => (free.get t).all fun p => !p.1.among variables p.2) variables image).run body

theorem replace_sound {pool free variables image body result} {values : Variable → U.Val}
    (h : replace pool free variables image body = some result)
    (closed : ∀ x ∈ variables, (symbols Symbol.isVariable).spec (image x) = [])
    (images : ∀ x ∈ variables, (image x).value M = U.fit x.2 (values x)) :
    result.value M = body.value (M.bind variables values) := by
  rw [replace, Fold.run_eq] at h
  refine substitute_sound (fun M => ∀ x ∈ variables, (image x).value M = U.fit x.2 (values x))
    (fun M xs vs hM x hx => ?_) (by simp [value_make]) (fun M t skip => ?_) (fun _ h => h) body images h
  · rw [value_bind (by simp [closed x hx]), hM x hx]
  · exact value_bind (by simpa using skip)

@[simp] theorem holds_mk_all {variables body hash} : Holds M ⟨.all variables, .bool, [body], hash⟩ ↔
    ∀ values, body.Holds (M.bind variables values) := by
  simp [Holds, value]

/-- The variables of whole quantifiers from the outside in, until there are `count` of them or no
quantifier is left, and the formula inside. With no count it takes the whole prefix. -/
def peel (count : Option Nat) : Term → List Variable × Term
  | t@⟨.all variables, .bool, [body], _⟩ =>
    if count = some 0 then ([], t)
    else
      let (inner, matrix) := peel (count.map (· - variables.length)) body
      (variables ++ inner, matrix)
  | t => ([], t)

theorem holds_peel (count t) :
    t.Holds M ↔ ∀ values, (peel count t).2.Holds (M.bind (peel count t).1 values) := by
  fun_induction peel count t generalizing M with
  | case1 | case3 => simp
  | case2 count variables body _ _ inner matrix h ih =>
    simp only [h] at ih
    simp only [holds_mk_all, ih, Interpretation.bind_append]
    exact ⟨fun all values => by simpa using all values values, fun all _ _ => all _⟩

/-- `¬(∀x.φ) ∨ φ[t/x]` -/
def instantiate (pool : Pool) (free : Free) (formula : Term) (terms : List Term) : Option Clause :=
  let peeled := peel (some terms.length) formula
  let pairs := (peeled.1.zip terms).reverse
  let image (x : Variable) := (pairs.lookup x).getD top
  if (terms ≠ [] ∧ peeled.1.map (·.2) = terms.map (·.sort)) ∧
      ∀ x ∈ peeled.1, (image x).sort = x.2 ∧ free.get (image x) = [] then
    (replace pool free peeled.1 image peeled.2).map ([formula.neg, ·])
  else none

theorem instantiate_sound {pool free t terms} (h : instantiate pool free t terms = some c) :
    c.Holds M := by
  simp only [instantiate, Option.ite_none_right_eq_some, Option.map_eq_some_iff, Memo.get_eq] at h
  obtain ⟨⟨-, fits⟩, result, h, rfl⟩ := h
  have := replace_sound (M := M) h (fun x hx => (fits x hx).2)
    fun x hx => (U.fit_eq (has_of_sort (fits x hx).1)).symm
  simp only [Clause.holds_cons, holds_neg, Clause.holds_nil, or_false]
  exact Classical.or_iff_not_imp_left.2 fun all =>
    this.trans ((holds_peel _ t).1 (Classical.not_not.1 all) _)

/-- `(∀x.φ) ∨ ¬φ[w/x]`, where `w` are the formula's own counterexamples. `x` is the variables of the
outermost quantifier, or the `whole` prefix. -/
def counterexample (pool : Pool) (free : Free) (whole : Bool) (formula : Term) : Option Clause :=
  let outer := peel (if whole then none else some 1) formula
  let inner := peel none outer.2
  let variables := outer.1 ++ inner.1
  let image (x : Variable) := pool.share (app (.counterexample x variables) x.2 [inner.2])
  if outer.1 ≠ [] ∧ ∀ p ∈ free.get inner.2, p.1.among variables p.2 then
    (replace pool free outer.1 image outer.2).map ([formula, ·.neg])
  else none

theorem counterexample_sound {pool free whole t} (h : counterexample pool free whole t = some c) :
    c.Holds M := by
  simp only [counterexample, Option.ite_none_right_eq_some, Option.map_eq_some_iff, Memo.get_eq,
    Pool.share_eq] at h
  have houter := holds_peel (M := M) (if whole then none else some 1) t
  generalize peel _ t = outer at h houter
  have hinner := fun M => holds_peel (U := U) (M := M) none outer.2
  generalize peel _ outer.2 = inner at h hinner
  obtain ⟨⟨-, closed⟩, result, h, rfl⟩ := h
  let falsifies values := inner.2.value (M.bind (outer.1 ++ inner.1) values) ≠ .bool true
  have := replace_sound (M := M) (values := Classical.epsilon falsifies) h
    (fun x _ => List.eq_nil_iff_forall_not_mem.2 fun p hp => by
      rw [mem_symbols] at hp
      simp [Op.symbol?, Op.bound] at hp
      simp [closed p hp.2] at hp)
    (fun x _ => by simp [app, value, falsifies])
  simp only [Clause.holds_cons, holds_neg, Clause.holds_nil, or_false]
  refine Classical.or_iff_not_imp_right.2 fun holds => houter.2 fun vs => (hinner _).2 fun ws => ?_
  have chosen := (hinner _).1 (this.symm.trans (Classical.not_not.1 holds)) (Classical.epsilon falsifies)
  rw [Interpretation.bind_append] at chosen ⊢
  exact Classical.byContradiction fun false =>
    Classical.epsilon_spec (p := falsifies) ⟨_, false⟩ (by simpa [Holds] using chosen)

end Verified.Rules
