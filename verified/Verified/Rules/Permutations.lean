import Verified.Rules.Equality
import Verified.Term.Symbols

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

def Op.rename (π : Nat → Nat) : Op → Op
  | .symbol f => .symbol (f.rename π)
  | op => op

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

/-- Like `make`, but it also flattens `and` and sorts the arguments of `distinct` and `+`. -/
def makeSorted (op : Op) (sort : Srt) (args : List Term) : Term :=
  if op = .and ∧ sort = .bool then and (args.flatMap conjuncts)
  else if op = .distinct ∨ op = .number .add then app op sort (args.mergeSort precedes)
  else make op sort args

theorem value_makeSorted (op sort args) :
    (makeSorted op sort args).value M = (app op sort args).value M := by
  have perm := (List.mergeSort_perm args precedes).map (·.value M)
  have (t : Term) : (∀ a ∈ t.conjuncts, a.Holds M) ↔ t.Holds M := by
    unfold conjuncts; split <;> simp
  unfold makeSorted; repeat' split
  · next h => rw [h.1, h.2, value_eq_iff (by simp) rfl]; simp [app]; grind
  · next h =>
    rcases h with rfl | rfl <;> rw [value_app rfl, value_app rfl]
    · simp only [Op.apply, perm.nodup_iff]
    · simp only [Op.apply, NumberOp.apply, Rules.sum_perm (perm.map _)]
  · exact value_make ..

/-- Renames the declared functions, and forgets the orders that do not count. -/
def renamed (pool : Pool) (π : Nat → Nat) : Fold Term where
  stop _ := none
  combine t args := pool.share (makeSorted (t.op.rename π) t.sort args)

theorem value_renamed (pool π) (t : Term) :
    ∀ M : Interpretation U, ((renamed pool π).spec t).value M = t.value (M.rename π) := by
  induction t using Term.induction with | step t ih =>
  intro M
  rw [Fold.spec]
  generalize (renamed pool π).spec = below at ih
  simp only [renamed, Pool.share_eq, value_makeSorted]
  by_cases symbol : ∃ f, t.op = .symbol f
  · obtain ⟨f, hf⟩ := symbol
    rw [value_eq (t := t) (by simp [hf])]
    simp [hf, Op.rename, Op.apply, Interpretation.rename, Function.comp_def,
      List.map_congr_left fun a ha => ih a ha M]
  have same : t.op.rename π = t.op := by unfold Op.rename; split <;> simp_all
  refine value_congr same rfl (fun f hf => ?_) fun values => ?_
  · cases ho : t.op <;> simp [ho, Op.rename, Op.symbol?] at hf symbol <;> subst hf <;> rfl
  · simp only [args_app, op_app, same, List.map_map]
    refine List.map_congr_left fun a ha => (ih a ha _).trans ?_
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

/-- Whether `π` maps each item but the last to the next. -/
def advances (π : Nat → Nat) : List Nat → Bool
  | a :: b :: rest => π a = b && advances π (b :: rest)
  | _ => true

/-- Whether the formula treats the constants alike. The inverse of the rotation is tried too, which
spares the proof that it is a power of the rotation. -/
def symmetric (formula : Term) : List Nat → Bool
  | constants@(a :: b :: _) =>
    let plain := Memo.of (renamed {} id) [formula]
    let pool : Pool := ⟨plain.table.fold (fun terms _ t => terms.insert t) {}⟩
    let keeps swaps := (renamed pool (permute swaps)).run formula = plain.get formula
    let rotation := constants.zip constants.tail
    advances (permute rotation) constants ∧ keeps [(a, b)] ∧ keeps rotation
  | _ => false

theorem symmetric_sound {t constants} (h : symmetric t constants) :
    ∀ c ∈ constants, ∀ d ∈ constants, Preserves U t (swap c d) := by
  have keeps {pool π} (same : (renamed pool π).spec t = (renamed {} id).spec t) : Preserves U t π := by
    intro M holds
    rwa [Holds, ← value_renamed pool, same, value_renamed, Interpretation.rename_id]
  unfold symmetric at h
  split at h <;> try contradiction
  next a b rest =>
  simp only [Fold.run_eq, Memo.get_eq, decide_eq_true_eq] at h
  generalize List.zip _ _ = rotation at h
  obtain ⟨chain, first, forth⟩ := h
  have back : Preserves U t (permute rotation.reverse) := fun M holds => by
    have undone : permute rotation.reverse ∘ permute rotation = id := funext (permute_reverse rotation)
    have := congrArg (·.value (M.rename (permute rotation.reverse))) forth
    simp only [value_renamed, Interpretation.rename_id] at this
    rwa [Holds, ← this, Interpretation.rename_rename, undone, Interpretation.rename_id]
  have step {c d} := (keeps forth).conjugate (c := c) (d := d) back
    (fun n => by simpa using permute_reverse rotation.reverse n) (permute_reverse rotation)
  have first : Preserves U t (swap a b) := keeps first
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
