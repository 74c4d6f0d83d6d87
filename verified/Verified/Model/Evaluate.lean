import Verified.Model.Step
import Verified.Rules.Quantifiers

/-!
# Evaluating terms

A first pass computes all that needs no quantifier, also inside the bodies of quantifiers. A second
pass takes each closed quantifier that is left, innermost first, and tries the values of one variable at
a time. Each value shrinks the body, and once the body is settled the later variables are skipped.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

namespace Evaluator

variable (E : Evaluator datatypes)

/-- `step`, which reads a container through its index. -/
def stepOn (op : Op) (sort : Srt) (args : List (Spelled E.size)) : Term :=
  match op, args with
  | .container .read, [c, i] => (c.read sort i.term).getD (E.step op sort [c.term, i.term])
  | _, _ => E.step op sort (args.map (·.term))

/-- Evaluates from the leaves up, except where `known` has a result already. `finish` takes each term
with its result, and may compute more of that. -/
@[inline] def rewrite (known : Term → Option Term) (finish : Term → Term → Term := fun _ result => result) :
    Fold (Spelled E.size) where
  stop t := (known t).map (.of [])
  combine t below := .of below (finish t (E.stepOn t.op t.sort below))

/-- The result for a formula that is in the set, or whose negation is. -/
def proved (formulas : Std.HashSet Term) (t : Term) : Option Term :=
  if formulas.isEmpty ∨ t.sort ≠ .bool then none
  else if t ∈ formulas then some top
  else if t.neg ∈ formulas then some bot
  else none

/-- Whether the variable is free in a term. -/
def mentions (x : Variable) : Fold Bool where
  stop t := match t.op with
    | .symbol (.var n) => some ((n, t.sort) == x)
    | op => if op.bound.contains x then some false else none
  combine _ below := below.any id

/-- The values to try for a variable, unless the body lacks it or they cannot be listed. -/
def candidates (x : Variable) (body : Term) : Option (List Term) :=
  if (mentions x).run body then
    (valuesOf datatypes E.size x.2).filter (lack Symbol.isVariable)
  else none

/-- Whether the body holds for all values of the variables. `inner` evaluates what is then left of it. -/
def everywhere (inner : Term → Term) : List Variable → Term → Option Bool
  | [], body => (inner body).bool?
  | x :: rest, body =>
    if body.bool?.isSome then body.bool?
    else match E.candidates x body with
    | none => everywhere inner rest body
    | some values => allOf (items := values) fun v =>
      ((substitute E.step (fun _ => false) [x] fun _ => v).run body).bind (everywhere inner rest)

def quantifier (inner : Term → Term) : Term → Option Term
  | t@⟨.all variables, .bool, [body], _⟩ => some ((E.everywhere inner variables body).elim t ofBool)
  | _ => none

/-- Expands quantifiers from the outside in. The fuel bounds how deep quantifiers nest. -/
def expand : (fuel : Nat) → Term → Term
  | 0, t => t
  | fuel + 1, t => if t.args.isEmpty ∨ t.bool?.isSome then t else ((E.rewrite (E.quantifier (expand fuel))).run t).term

/-- No term in memory has quantifiers that nest as deep as this. -/
def maxNesting := 4000000000

/-- The second pass. It settles a closed quantifier once, and not for each value of the variables around it. -/
def expandClosed (t : Term) : Term :=
  if t.args.isEmpty ∨ t.bool?.isSome then t else
  let free : Free := .of _ [t]
  let finish (t result : Term) := if t.op.binds && (free.get t).isEmpty then E.expand maxNesting result else result
  ((E.rewrite (fun _ => none) finish).run t).term

/-- The terms with all that can be computed of them, where `formulas` are known to be true. -/
def evaluate (formulas : Std.HashSet Term) (terms : List Term) : List Term :=
  ((E.rewrite (proved formulas)).runAll terms).map (E.expandClosed ·.term)

variable {E}

theorem stepOn_sound (model : E.Describes M) (op sort args) :
    (E.stepOn op sort args).value M = (app op sort (args.map (·.term))).value M := by
  unfold stepOn; split
  · cases found : Spelled.read _ sort _
    · exact step_sound model ..
    · exact Spelled.read_sound model.sized found
  · exact step_sound model ..

theorem rewrite_sound {known finish}
    (finishes : ∀ M : Interpretation U, E.Describes M → ∀ t result, (finish t result).value M = result.value M)
    (knows : ∀ M : Interpretation U, E.Describes M → ∀ t result, known t = some result → result.value M = t.value M)
    (t : Term) : ∀ M : Interpretation U, E.Describes M → ((E.rewrite known finish).spec t).term.value M = t.value M := by
  induction t using Term.induction with | step t ih =>
  intro M model
  rw [Fold.spec]
  generalize (E.rewrite known finish).spec = below at ih
  split
  · obtain ⟨_, found, rfl⟩ := Option.map_eq_some_iff.1 ‹_›
    simpa using knows M model _ _ found
  · simp only [rewrite, Spelled.term_of, finishes M model]
    refine (stepOn_sound model ..).trans (value_congr rfl rfl (fun _ _ => rfl) fun values => ?_)
    simpa using fun a ha => ih a ha _ (model.bind _ values)

theorem everywhere_sound {inner : Term → Term}
    (sound : ∀ (M : Interpretation U) t, E.Describes M → (inner t).value M = t.value M) {variables body b}
    (h : E.everywhere inner variables body = some b) (model : E.Describes M) :
    (∀ values, body.Holds (M.bind variables values)) ↔ b := by
  induction variables generalizing body b M with
  | nil => simp [Holds, ← sound M body model, value_of_bool h]
  | cons x rest ih =>
  rw [everywhere] at h
  split at h
  · simp [Holds, value_of_bool h]
  have split : (∀ values, body.Holds (M.bind (x :: rest) values)) ↔
      ∀ first values, body.Holds ((M.bind rest values).bind [x] first) := by
    simp only [Interpretation.bind_append]
    have same values : M.bind (x :: rest) values = M.bind (rest ++ [x]) values := by
      funext f s args; cases f <;> simp [Interpretation.bind, or_comm]
    simp only [same]
    exact ⟨fun all _ _ => all _, fun all values => by simpa using all values values⟩
  split at h
  · have := fun first => ih h (model.bind [x] first)
    simp only [Interpretation.bind_append, List.singleton_append] at this
    exact ⟨fun all => (this default).1 fun _ => all _, fun yes values => by simpa using (this values).2 yes values⟩
  next values listed =>
  simp only [candidates, Option.ite_none_right_eq_some, Option.filter_eq_some_iff] at listed
  obtain ⟨-, listed, closed⟩ := listed
  obtain ⟨exhausts, sorted⟩ := valuesOf_sound model.sized listed
  rw [split, ← allOf_decides (p := fun v => ∀ later, body.Holds ((M.bind rest later).bind [x] fun _ => v.value M))
    (fun v mem b found => ?_) b h]
  · refine ⟨fun all _ _ => all _, fun all first later => ?_⟩
    obtain ⟨v, mem, -, value⟩ := exhausts _ (U.fit_has x.2 (first x))
    refine cast (congrArg (body.Holds ·) ?_) (all v mem later)
    funext f s args
    cases f <;> simp only [Interpretation.bind, List.mem_singleton]
    split
    · next e => subst e; simp [value]
    · rfl
  · obtain ⟨reduced, substituted, found⟩ := Option.bind_eq_some_iff.1 found
    rw [Fold.run_eq] at substituted
    refine Iff.trans (forall_congr' fun later => ?_) (ih found model)
    rw [Holds, Holds, substitute_sound (skip := fun _ => false) (values := fun _ => v.value M) (Variant M)
      (fun _ xs vs h => h.bind xs vs)
      (fun _ _ _ _ variant => step_sound (model.variant variant) ..) (by simp)
      (fun M' variant => ?_) body (.bind (fun _ _ _ => rfl) rest later) substituted]
    simpa [has_of_sort (sorted v mem)] using value_of_lack closed mem variant

theorem expand_sound (fuel) : ∀ (M : Interpretation U) t, E.Describes M → (E.expand fuel t).value M = t.value M := by
  induction fuel with
  | zero => exact fun _ _ _ => rfl
  | succ fuel ih =>
    intro M t model
    rw [expand]; split; rfl
    rw [Fold.run_eq]
    refine rewrite_sound (fun _ _ _ _ => rfl) (fun M model t result h => ?_) t M model
    unfold quantifier at h
    split at h <;> cases h
    cases found : E.everywhere _ _ _; rfl
    rw [Option.elim, value_eq_iff (sort_ofBool _) rfl, Rules.holds_mk_all, everywhere_sound ih found model, holds_ofBool]

theorem expandClosed_sound (model : E.Describes M) (t) : (E.expandClosed t).value M = t.value M := by
  rw [expandClosed]; split; rfl
  simp only [Fold.run_eq]
  refine rewrite_sound (fun M model _ _ => ?_) (by simp) t M model
  split
  · exact expand_sound _ M _ model
  · rfl

theorem evaluate_sound {formulas : Std.HashSet Term} (model : E.Describes M)
    (known : ∀ M : Interpretation U, E.Describes M → ∀ t ∈ formulas, t.Holds M) (terms) :
    (E.evaluate formulas terms).map (·.value M) = terms.map (·.value M) := by
  simp only [evaluate, Fold.runAll_eq, List.map_map]
  refine List.map_congr_left fun t _ => (expandClosed_sound model _).trans ?_
  refine rewrite_sound (fun _ _ _ _ => rfl) (fun M model t result h => ?_) t M model
  unfold proved at h
  split at h <;> try contradiction
  next formula =>
  have sort : t.sort = .bool := Decidable.not_not.1 (not_or.1 formula).2
  split at h
  · cases h; exact value_top.trans (known M model t ‹_›).symm
  split at h <;> cases h
  exact (value_eq_iff sort_bot sort).2 (iff_of_false holds_bot ((holds_neg t).1 (known M model _ ‹_›)))

end Evaluator

end Verified
