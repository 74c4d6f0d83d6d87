import Verified.Term.Symbols

/-!
# Substitution

The quantifier rules rebuild each term in normal form, and the evaluator computes it where it can, so
the way to rebuild a term is a parameter.
-/

namespace Verified.Term

variable {datatypes : Datatypes} {U : Universe datatypes}

/-- All the items, if none is missing. -/
def _root_.List.allSome {α : Type} : List (Option α) → Option (List α)
  | [] => some []
  | none :: _ => none
  | some a :: rest => (a :: ·) <$> rest.allSome

theorem _root_.List.allSome_eq_some {α : Type} {l : List (Option α)} {r : List α} :
    l.allSome = some r ↔ l = r.map some := by
  fun_induction List.allSome l generalizing r <;> cases r <;> simp_all <;> grind

/-- Replaces each of `variables` by its `image`, and leaves the terms that `skip` names as they are.
It fails under a quantifier that binds some of the variables again but not all. -/
@[inline] def substitute (build : Op → Srt → List Term → Term) (skip : Term → Bool)
    (variables : List Variable) (image : Variable → Term) : Fold (Option Term) where
  stop t :=
    if skip t then some (some t)
    else match t.op with
      | .symbol (.var n) =>
        if variables.contains (n, t.sort) then some (some (image (n, t.sort))) else none
      | op =>
        if op.bound.all (!variables.contains ·) then none
        else if variables.all op.bound.contains then some (some t)
        else some none
  combine t args := args.allSome.map (build t.op t.sort)

/-- `P` is any class of interpretations that is closed under binding variables. -/
theorem substitute_sound {build skip variables image} {values : Variable → U.Val}
    (P : Interpretation U → Prop) (closed : ∀ M xs vs, P M → P (M.bind xs vs))
    (builds : ∀ M op sort args, P M → (build op sort args).value M = (app op sort args).value M)
    (skips : ∀ (M : Interpretation U) t, skip t → t.value (M.bind variables values) = t.value M)
    (images : ∀ M, P M → ∀ x ∈ variables, (image x).value M = U.fit x.2 (values x))
    (t : Term) : ∀ {result M}, P M → (substitute build skip variables image).spec t = some result →
      result.value M = t.value (M.bind variables values) := by
  induction t using Term.induction with | step t ih =>
  intro result M hM h
  rw [Fold.spec] at h
  generalize (substitute build skip variables image).spec = below at h ih
  have rebuilt (apart : ∀ x ∈ t.op.bound, x ∉ variables)
      (other : ∀ f, t.op.symbol? = some f → f.among variables t.sort = false)
      (h : (t.args.map below).allSome.map (build t.op t.sort) = some result) :
      result.value M = t.value (M.bind variables values) := by
    obtain ⟨args, hargs, rfl⟩ := Option.map_eq_some_iff.1 h
    rw [builds _ _ _ _ hM]
    refine value_congr rfl rfl (fun f hf => (Interpretation.bind_of_not (other f hf)).symm) fun vs => ?_
    have swap : (M.bind variables values).bind t.op.bound vs =
        (M.bind t.op.bound vs).bind variables values := by
      funext f sort args
      cases f <;> simp only [Interpretation.bind]
      grind
    rw [List.allSome_eq_some] at hargs
    apply List.ext_getElem (by simpa using (congrArg List.length hargs).symm)
    intro i h₁ h₂
    simp at h₁ h₂
    simpa [swap] using ih _ (List.getElem_mem h₂) (closed _ t.op.bound vs hM)
      (by simpa [h₁, h₂] using congrArg (·[i]?) hargs)
  simp only [substitute] at h
  by_cases skipped : skip t
  · simp [skipped] at h; exact h ▸ (skips M t skipped).symm
  rw [if_neg skipped] at h
  split at h <;> rename_i stop <;> split at stop
  · next n hn =>
    simp at stop
    rw [value_eq (t := t) (by simp [hn])]
    cases h.symm.trans stop.2.symm
    simp [hn, Op.apply, Interpretation.bind, stop.1, images M hM _ stop.1]
  · subst h
    split at stop <;> try contradiction
    next rebinds =>
    split at stop <;> simp at stop
    next all =>
    subst stop
    refine value_congr rfl rfl (fun f hf => ?_) fun vs => ?_
    · cases ho : t.op <;> simp [ho, Op.symbol?, Op.bound] at hf rebinds
    · refine congrArg (fun M : Interpretation U => t.args.map (·.value M)) ?_
      funext f sort args
      cases f <;> simp only [Interpretation.bind]
      split
      · rfl
      · next out => rw [if_neg fun mem => out (by simpa using List.all_eq_true.1 all _ mem)]
  · next n hn =>
    exact rebuilt (by simp [hn, Op.bound]) (by simpa [hn, Op.symbol?, Symbol.among] using stop) h
  · next notVariable =>
    refine rebuilt (by split at stop <;> (try split at stop) <;> simp_all) (fun f hf => ?_) h
    cases f <;> try rfl
    cases ho : t.op <;> simp [ho, Op.symbol?] at hf
    exact (notVariable _ (hf ▸ ho)).elim

end Verified.Term
