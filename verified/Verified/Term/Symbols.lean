import Verified.Term.Fold
import Verified.Term.Meaning

/-!
# The symbols of a term

The value of a term depends only on the symbols that it mentions and on its free variables.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M M' : Interpretation U}

/-- The symbol whose interpretation an operator consults. -/
def Op.symbol? : Op → Option Symbol
  | .symbol f => some f
  | .select c field => some (.selector c field)
  | .realDiv => some .realDivZero
  | .div => some .divZero
  | .mod => some .modZero
  | _ => none

def Symbol.isVariable : Symbol → Bool
  | .var _ => true
  | _ => false

def Symbol.isElement : Symbol → Bool
  | .element _ => true
  | _ => false

/-- Whether the symbol, at this sort, is one of the variables. -/
def Symbol.among (variables : List Variable) : Symbol → Srt → Bool
  | .var n, sort => variables.contains (n, sort)
  | _, _ => false

theorem Interpretation.bind_of_not {variables values f sort} (h : f.among variables sort = false) :
    M.bind variables values f sort = M f sort := by
  funext args; cases f <;> simp_all [bind, Symbol.among]

@[simp] theorem Interpretation.bind_nil (values) : M.bind [] values = M := by
  funext f sort; exact bind_of_not (by cases f <;> rfl)

theorem Interpretation.bind_append (xs ys : List Variable) (outer inner : Variable → U.Val) :
    (M.bind xs outer).bind ys inner = M.bind (xs ++ ys) fun x => if x ∈ ys then inner x else outer x := by
  funext f sort args
  cases f <;> simp only [bind]
  grind

theorem Op.apply_congr {op : Op} {sort vs} (h : ∀ f, op.symbol? = some f → M f sort = M' f sort) :
    op.apply M sort vs = op.apply M' sort vs := by
  unfold Op.apply
  split <;> first | rfl | rw [h _ rfl]

namespace Term

/-- Two applications of one operator are equal if their arguments are, whatever it binds. -/
theorem value_congr {t t' : Term} (op : t.op = t'.op) (sort : t.sort = t'.sort)
    (symbol : ∀ f, t.op.symbol? = some f → M f t.sort = M' f t.sort)
    (args : ∀ values, t.args.map (·.value (M.bind t.op.bound values)) =
      t'.args.map (·.value (M'.bind t.op.bound values))) : t.value M = t'.value M' := by
  obtain ⟨o, s, as, _⟩ := t
  obtain ⟨_, _, bs, _⟩ := t'
  dsimp only at *
  subst op sort
  cases binds : o.binds
  · have : o.bound = [] := by cases o <;> simp_all [Op.bound]
    have args := args default
    simp only [this, Interpretation.bind_nil] at args
    rw [value_mk binds, value_mk binds, args, Op.apply_congr symbol]
  · have length := congrArg List.length (args default)
    cases o <;> simp at binds <;> rcases as with _ | ⟨a, _ | _⟩ <;> rcases bs with _ | ⟨b, _ | _⟩ <;>
      simp at length <;> simp [Op.bound] at args <;> simp [value, Op.apply, args]

/-- The items of some lists, each of which has no repeats. Only short ones are compared pair by pair. -/
def unite (lists : List (List (Symbol × Srt))) : List (Symbol × Srt) :=
  match lists.filter (!·.isEmpty) with
  | [] => []
  | [only] => only
  | several =>
    let all := several.flatten
    if all.length ≤ 16 then all.eraseDups else (Std.HashSet.ofList all).toList

@[simp] theorem mem_unite {lists p} : p ∈ unite lists ↔ p ∈ lists.flatten := by
  rw [← List.flatten_filter_not_isEmpty, unite]
  split <;> (try dsimp only) <;> (try split) <;> simp [*, -List.mem_flatten]

/-- The symbols that pass a test, each with its sort. A variable counts only where it is free. -/
def symbols (wanted : Symbol → Bool) : Fold (List (Symbol × Srt)) where
  stop _ := none
  combine t below :=
    let below := (unite below).filter fun p => !p.1.among t.op.bound p.2
    match t.op.symbol? with
    | some f => if wanted f then (f, t.sort) :: below else below
    | none => below

theorem mem_symbols {wanted t p} : p ∈ (symbols wanted).spec t ↔
    (t.op.symbol? = some p.1 ∧ wanted p.1 ∧ p.2 = t.sort) ∨
    (p.1.among t.op.bound p.2 = false ∧ ∃ a ∈ t.args, p ∈ (symbols wanted).spec a) := by
  rw [Fold.spec]
  generalize (symbols wanted).spec = below
  simp only [symbols]
  split <;> (try split) <;> simp [*] <;> grind

/-- Interpretations give a term one value if they differ only on wanted symbols that it lacks. -/
theorem value_agree (wanted : Symbol → Bool) (t : Term) : ∀ {M M' : Interpretation U},
    (∀ f sort, (wanted f → (f, sort) ∈ (symbols wanted).spec t) → M f sort = M' f sort) →
    t.value M = t.value M' := by
  induction t using Term.induction with | step t ih =>
  intro M M' agree
  refine value_congr rfl rfl (fun f hf => agree _ _ fun w => mem_symbols.2 (.inl ⟨hf, w, rfl⟩))
    fun values => List.map_congr_left fun a ha => ih a ha fun f sort h => ?_
  cases among : f.among t.op.bound sort
  · rw [Interpretation.bind_of_not among, Interpretation.bind_of_not among]
    exact agree _ _ fun w => mem_symbols.2 (.inr ⟨among, a, ha, h w⟩)
  · funext args
    cases f <;> simp_all [Symbol.among, Interpretation.bind]

/-- Whether none of the terms has a wanted symbol. -/
def lack (wanted : Symbol → Bool) (ts : List Term) : Bool := ((symbols wanted).runAll ts).all (·.isEmpty)

theorem value_of_lack {wanted ts t} (h : lack wanted ts) (ht : t ∈ ts)
    (agree : ∀ f sort, wanted f = false → M f sort = M' f sort) : t.value M = t.value M' := by
  simp [lack] at h
  exact value_agree wanted t fun f sort w => agree f sort (by simpa [h t ht] using w)

/-- The free variables of terms. -/
abbrev Free := Memo (symbols Symbol.isVariable)

/-- Variables that are not free in a term have no part in its value. -/
theorem value_bind {t : Term} {variables values}
    (h : ∀ p ∈ (symbols Symbol.isVariable).spec t, p.1.among variables p.2 = false) :
    t.value (M.bind variables values) = t.value M :=
  value_agree Symbol.isVariable t fun f sort w => Interpretation.bind_of_not <| by
    cases f <;> first | rfl | exact h _ (w rfl)

end Term

end Verified
