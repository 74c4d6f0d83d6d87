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

/-- `¬(∀x.φ) ∨ φ[t/x]` -/
def instantiate (pool : Pool) (free : Free) (formula : Term) (terms : List Term) : Option Clause :=
  match formula with
  | ⟨.all variables, .bool, [body], _⟩ =>
    let pairs := variables.zip terms
    let image (x : Variable) := (pairs.lookup x).getD top
    if variables.length = terms.length ∧
        ∀ x ∈ variables, (image x).sort = x.2 ∧ free.get (image x) = [] then
      (replace pool free variables image body).map ([formula.neg, ·])
    else none
  | _ => none

theorem instantiate_sound {pool free t terms} (h : instantiate pool free t terms = some c) :
    c.Holds M := by
  unfold instantiate at h
  split at h <;> try contradiction
  next variables body _ =>
  simp only [Option.ite_none_right_eq_some, Option.map_eq_some_iff, Memo.get_eq] at h
  obtain ⟨⟨-, fits⟩, result, h, rfl⟩ := h
  have := replace_sound (M := M) (values := fun x => (((variables.zip terms).lookup x).getD top).value M)
    h (fun x hx => (fits x hx).2) fun x hx => (U.fit_eq (has_of_sort (fits x hx).1)).symm
  simp only [Clause.holds_cons, holds_neg, holds_mk_all, Clause.holds_nil, or_false]
  exact Classical.or_iff_not_imp_left.2 fun all => this.trans (Classical.not_not.1 all _)

/-- `(∀x.φ) ∨ ¬φ[w/x]`, where `w` are the formula's own counterexamples. -/
def counterexample (pool : Pool) (free : Free) (formula : Term) : Option Clause :=
  match formula with
  | ⟨.all variables, .bool, [body], _⟩ =>
    let image (x : Variable) := pool.share (app (.counterexample x variables) x.2 [body])
    if ∀ p ∈ free.get body, p.1.among variables p.2 then
      (replace pool free variables image body).map ([formula, ·.neg])
    else none
  | _ => none

theorem counterexample_sound {pool free t} (h : counterexample pool free t = some c) : c.Holds M := by
  unfold counterexample at h
  split at h <;> try contradiction
  next variables body _ =>
  simp only [Option.ite_none_right_eq_some, Option.map_eq_some_iff, Memo.get_eq, Pool.share_eq] at h
  obtain ⟨closed, result, h, rfl⟩ := h
  have := replace_sound (M := M)
    (values := Classical.epsilon fun values => body.value (M.bind variables values) ≠ .bool true) h
    (fun x _ => List.eq_nil_iff_forall_not_mem.2 fun p hp => by
      rw [mem_symbols] at hp
      simp [Op.symbol?, Op.bound] at hp
      simp [closed p hp.2] at hp)
    (fun x _ => by simp [app, value])
  simp only [Clause.holds_cons, holds_neg, holds_mk_all, Clause.holds_nil, or_false]
  refine Classical.or_iff_not_imp_left.2 fun some => ?_
  rw [Holds, this]
  exact Classical.epsilon_spec (Classical.not_forall.1 some)

end Verified.Rules
