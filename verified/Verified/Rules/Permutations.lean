import Verified.Rules.Equality
import Verified.Term.Rename

/-!
# Constants that the premises treat alike

If a swap of the first two constants and a rotation of them all leave the premises as they are, then
any two of the constants can exchange their values in a model.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

def swap (c d n : Nat) : Nat := if n = c then d else if n = d then c else n

/-- The permutation that makes each swap in turn, from the last. -/
def permute (swaps : List (Nat × Nat)) (n : Nat) : Nat := swaps.foldr (fun p => swap p.1 p.2) n

@[simp] theorem swap_swap (c d n) : swap c d (swap c d n) = n := by grind [swap]

theorem permute_reverse (swaps n) : permute swaps.reverse (permute swaps n) = n := by
  induction swaps <;> simp_all [permute, -List.foldr_reverse]

def Symbol.rename (π : Nat → Nat) : Symbol → Symbol
  | .declared n => .declared (π n)
  | f => f

/-- Gives the declared function `n` the meaning that `π n` had. -/
def Interpretation.rename (M : Interpretation U) (π : Nat → Nat) : Interpretation U :=
  fun f => M (f.rename π)

theorem Interpretation.rename_rename (π ρ : Nat → Nat) : (M.rename π).rename ρ = M.rename (π ∘ ρ) := by
  funext f; cases f <;> rfl

@[simp] theorem Interpretation.rename_id : M.rename id = M := by funext f; cases f <;> rfl

namespace Term

def conjuncts : Term → List Term
  | ⟨.and, .bool, args, _⟩ => args
  | t => [t]

/-- Whether the order of the operator's arguments, if there are two, does not count. -/
def commutes : Op → Bool
  | .eq | .container .union | .container .inter => true
  | _ => false

theorem apply_comm {op : Op} (h : commutes op) (sort a b) : op.apply M sort [a, b] = op.apply M sort [b, a] := by
  unfold commutes at h
  split at h <;> try contradiction
  · simp [Op.apply, eq_comm]
  all_goals
    simp only [Op.apply, ContainerOp.apply]
    congr; funext c; congr; funext i
    cases sort <;> simp only [ContainerOp.at, Domain.truth_inj] <;> grind

/-- Like `app`, but it flattens `and` and forgets the orders that do not count. -/
def makeSorted (op : Op) (sort : Srt) (args : List Term) : Term :=
  if op = .and ∧ sort = .bool then app .and .bool (dropRepeats ((args.flatMap conjuncts).mergeSort precedes))
  else if op = .distinct ∨ op = .number .add then app op sort (args.mergeSort precedes)
  else match args with
    | [a, b] => if commutes op ∧ b.precedes a then app op sort [b, a] else app op sort [a, b]
    | args => app op sort args

theorem value_makeSorted (op sort args) :
    (makeSorted op sort args).value M = (app op sort args).value M := by
  have perm := (List.mergeSort_perm args precedes).map (·.value M)
  have (t : Term) : (∀ a ∈ t.conjuncts, a.Holds M) ↔ t.Holds M := by
    unfold conjuncts; split <;> simp
  unfold makeSorted; repeat' split
  · next h => rw [h.1, h.2, value_eq_iff rfl rfl]; simp [app]; grind
  · next h =>
    rcases h with rfl | rfl <;> rw [value_app rfl, value_app rfl]
    · simp only [Op.apply, perm.nodup_iff]
    · simp only [Op.apply, NumberOp.apply, Rules.sum_perm (perm.map _)]
  · next h =>
    have plain : op.binds = false := by cases op <;> first | rfl | cases h.1
    rw [value_app plain, value_app plain]
    exact congrArg _ (apply_comm h.1 ..)
  all_goals rfl

/-- Renames the declared functions, and forgets the orders that do not count. -/
def renamed (pool : Pool) (π : Nat → Nat) : Fold Term :=
  rename ⟨π, fun _ i => i⟩ fun _ op sort args => pool.share (makeSorted op sort args)

theorem value_renamed (pool π) (t : Term) (M : Interpretation U) :
    ((renamed pool π).spec t).value M = t.value (M.rename π) := by
  rw [renamed, value_rename fun _ _ _ _ => by rw [Pool.share_eq, value_makeSorted]]
  congr; funext f; cases f <;> rfl

end Term

/-- The permutation takes each model of the formula to a model. -/
def Preserves (U : Universe datatypes) (formula : Term) (π : Nat → Nat) : Prop :=
  ∀ M : Interpretation U, formula.Holds M → formula.Holds (M.rename π)

theorem Preserves.comp {t π ρ} (a : Preserves U t π) (b : Preserves U t ρ) : Preserves U t (π ∘ ρ) :=
  fun M h => Interpretation.rename_rename π ρ ▸ b _ (a M h)

theorem Preserves.conjugate {t π ρ c d} (a : Preserves U t π) (b : Preserves U t ρ)
    (right : ∀ n, π (ρ n) = n) (left : ∀ n, ρ (π n) = n) (h : Preserves U t (swap c d)) :
    Preserves U t (swap (π c) (π d)) := by
  have : swap (π c) (π d) = π ∘ swap c d ∘ ρ := by funext n; grind [swap]
  exact this ▸ a.comp (h.comp b)

theorem Preserves.self (t c) : Preserves U t (swap c c) := by
  have : swap c c = id := by funext n; grind [swap]
  simp [Preserves, this]

theorem Preserves.trans {t a b c} (first : Preserves U t (swap a b)) (second : Preserves U t (swap b c)) :
    Preserves U t (swap a c) := by
  by_cases c = a
  · subst c; exact .self t a
  by_cases c = b
  · subst c; exact first
  have moved := first.conjugate first (swap_swap a b) (swap_swap a b) second
  rwa [show swap a b b = a by grind [swap], show swap a b c = c by grind [swap]] at moved

/-- A formula without the orders that do not count, ready to be compared with its images. -/
structure Form where
  formula : Term
  plain : Term
  /-- The subterms of `plain`. -/
  pool : Pool

def Form.of (formula : Term) : Form :=
  let plain := Memo.of (renamed {} id) [formula]
  ⟨formula, plain.get formula, ⟨plain.table.fold (fun terms _ t => terms.insert t) {}⟩⟩

def Form.isKeptBy (form : Form) (π : Nat → Nat) : Bool := (renamed form.pool π).run form.formula = form.plain

theorem Form.value_eq {t π} (h : (Form.of t).isKeptBy π) (M : Interpretation U) : t.value (M.rename π) = t.value M := by
  simp only [isKeptBy, of, Fold.run_eq, Memo.get_eq, decide_eq_true_eq] at h
  simpa only [value_renamed, Interpretation.rename_id] using congrArg (·.value M) h

theorem Form.preserves {t π} (h : (Form.of t).isKeptBy π) : Preserves U t π :=
  fun M holds => (value_eq h M).trans holds

/-- Whether `π` maps each item but the last to the next. -/
def advances (π : Nat → Nat) : List Nat → Bool
  | a :: b :: rest => π a = b && advances π (b :: rest)
  | _ => true

/-- Whether the formula treats the constants alike. -/
def symmetric (formula : Term) : List Nat → Bool
  | constants@(a :: b :: _) =>
    let form := Form.of formula
    let rotation := constants.zip constants.tail
    advances (permute rotation) constants ∧ form.isKeptBy (swap a b) ∧ form.isKeptBy (permute rotation)
  | _ => false

theorem symmetric_sound {t constants} (h : symmetric t constants) :
    ∀ c ∈ constants, ∀ d ∈ constants, Preserves U t (swap c d) := by
  unfold symmetric at h
  split at h <;> try contradiction
  next a b rest =>
  simp only [decide_eq_true_eq] at h
  generalize List.zip _ _ = rotation at h
  obtain ⟨chain, first, forth⟩ := h
  have back : Preserves U t (permute rotation.reverse) := fun M holds => by
    have undone : permute rotation.reverse ∘ permute rotation = id := funext (permute_reverse rotation)
    rwa [Holds, ← Form.value_eq forth, Interpretation.rename_rename, undone, Interpretation.rename_id]
  have step {c d} := (Form.preserves (U := U) forth).conjugate (c := c) (d := d) back
    (fun n => by simpa using permute_reverse rotation.reverse n) (permute_reverse rotation)
  have first : Preserves U t (swap a b) := Form.preserves first
  clear forth back
  have all : ∀ c ∈ a :: b :: rest, Preserves U t (swap a c) := by
    rename_i old; clear old
    induction rest generalizing a b with
    | nil => simpa using ⟨.self t a, first⟩
    | cons c rest ih =>
      rw [advances, Bool.and_eq_true, decide_eq_true_eq] at chain
      have next : permute rotation b = c := by simp [advances] at chain; exact chain.2.1
      have later := ih b c chain.2 (by simpa [chain.1, next] using step first)
      exact List.forall_mem_cons.2 ⟨.self t a, fun x hx => first.trans (later x hx)⟩
  intro c hc d hd
  have : swap a c = swap c a := by funext n; grind [swap]
  exact (this ▸ all c hc).trans (all d hd)

end Verified
