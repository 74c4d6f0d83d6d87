import Verified.Limits
import Verified.Spec.Builtins
import Verified.Spec.Sorts
import Verified.Term.Numbers

/-!
# Expanding the built-in functions

Each is written with the operators of the specification, as `docs/reader.md` gives it. A result of
`none` means that the function does not take these arguments, or that they are past a limit. Each
proof follows its function step by step, in a small logic of `Option`.
-/

namespace Verified.Expand

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-! ## The logic -/

/-- If there is a result, it has the property. -/
structure Ensures {α : Type} (result : Option α) (p : α → Prop) : Prop where
  elim {a} : result = some a → p a

namespace Ensures

variable {α β : Type} {p p' : α → Prop} {q : β → Prop} {o : Option α}

theorem none : Ensures none p := ⟨nofun⟩

theorem some {a} (h : p a) : Ensures (some a) p := ⟨fun e => Option.some.inj e ▸ h⟩

theorem self (o : Option α) : Ensures o (o = .some ·) := ⟨id⟩

theorem imp (h : Ensures o p) (imp : ∀ a, p a → p' a) : Ensures o p' := ⟨fun e => imp _ (h.elim e)⟩

theorem bind {f : α → Option β} (h : Ensures o p) (next : ∀ a, p a → Ensures (f a) q) : Ensures (o >>= f) q := by
  cases o
  · exact none
  · exact next _ (h.elim rfl)

theorem map {f : α → β} (h : Ensures o p) (next : ∀ a, p a → q (f a)) : Ensures (f <$> o) q := by
  cases o
  · exact none
  · exact some (next _ (h.elim rfl))

theorem guard {c : Prop} [Decidable c] {f : Unit → Option α} (h : c → Ensures (f ()) p) :
    Ensures (guard c >>= f) p := by
  by_cases c <;> simp_all [_root_.guard, failure, none]

theorem ite {c : Prop} [Decidable c] {a b : Option α} (yes : c → Ensures a p) (no : ¬c → Ensures b p) :
    Ensures (if c then a else b) p := by
  split <;> simp [*]

/-- `g` and `g'` are what is known of each result, and of the item that it comes from. -/
theorem mapM {γ : Type} {f : α → Option β} {list : List α} (g : β → γ) (g' : α → γ)
    (h : ∀ a ∈ list, Ensures (f a) fun b => q b ∧ g b = g' a) :
    Ensures (list.mapM f) fun results => (∀ b ∈ results, q b) ∧ results.map g = list.map g' := by
  induction list with
  | nil => exact some (by simp)
  | cons a list ih =>
    rw [List.mapM_cons]
    exact (h a (by simp)).bind fun b hb => (ih fun a mem => h a (by simp [mem])).bind fun bs hbs =>
      some (by simpa [hb] using hbs)

end Ensures

/-- The term has this sort and this value. -/
structure Means (M : Interpretation U) (sort : Srt) (v : U.Val) (t : Term) : Prop where
  sort : t.sort = sort
  value : t.value M = v

/-- The term is a formula that is true just if `p` is. -/
abbrev Says (M : Interpretation U) (p : Prop) := Means M .bool (U.truth p)

variable {a b c t : Term} {args : List Term} {sort : Srt} {u v : U.Val} {p q : Prop}

theorem Means.self (t : Term) : Means M t.sort (t.value M) t := ⟨rfl, rfl⟩

theorem Means.has (h : Means M sort v t) : U.Has sort v := h.value ▸ has_of_sort h.sort

theorem Means.to (h : Means M sort u t) (same : u = v) : Means M sort v t := same ▸ h

theorem Ensures.to {o} (h : Ensures o (Means M sort u)) (same : u = v) : Ensures o (Means M sort v) := same ▸ h

theorem Ensures.iff {o} (h : Ensures o (Says M p)) (same : p ↔ q) : Ensures o (Says M q) := propext same ▸ h

theorem says (sort : t.sort = .bool) (h : t.Holds M ↔ p) : Says M p t := ⟨sort, by simp [value_bool sort, h]⟩

theorem Means.holds (h : Says M p t) : t.Holds M ↔ p := by simp [Holds, h.value]

theorem Ensures.neg {o} (h : Ensures o (Says M p)) : Ensures (Term.neg <$> o) (Says M ¬p) :=
  h.map fun _ h => says (sort_neg _) (by simp [h.holds])

@[simp] theorem provided_eq_some {condition a b} : provided condition a = some b ↔ condition ∧ a = b := by
  simp [provided]

/-! ## Applications -/

/-- A sort-checked application, in normal form. -/
def mk (op : Op) (args : List Term) (hint : Srt := .bool) : Option Term := do
  return .make op (← op.builtinSort? hint (args.map (·.sort))) args

theorem mk_spec {op : Op} {hint} (plain : op.binds = false := by rfl) : Ensures (mk op args hint) fun t =>
    op.builtinSort? hint (args.map (·.sort)) = some t.sort ∧
      t.value M = op.result M t.sort (args.map (·.value M)) :=
  (Ensures.self _).bind fun _ h => .some (by simp [h, value_make, plain, Op.result])

theorem mk_means {op : Op} {hint}
    (h : ∀ s, op.builtinSort? hint (args.map (·.sort)) = some s →
      s = sort ∧ U.fit sort (op.apply M sort (args.map (·.value M))) = v)
    (plain : op.binds = false := by rfl) : Ensures (mk op args hint) (Means M sort v) :=
  (mk_spec (M := M) plain).imp fun _ ⟨sorted, value⟩ =>
    have ⟨same, result⟩ := h _ sorted
    ⟨same, by rw [value, same, Op.result, result]⟩

def negation (a : Term) : Option Term := mk .not [a]

theorem negation_says : Ensures (negation a) (Says M ¬a.Holds M) :=
  mk_means (by cases h : a.sort <;> simp [h, Op.builtinSort?, Op.apply, Holds])

theorem and_says : Ensures (mk .and args) (Says M (∀ a ∈ args, a.Holds M)) :=
  mk_means (by simp +contextual [Op.builtinSort?, Op.apply, Holds])

def equal (a b : Term) : Option Term := mk .eq [a, b]

theorem equal_says : Ensures (equal a b) (Says M (a.value M = b.value M)) :=
  mk_means (by simp +contextual [Op.builtinSort?, Op.apply])

def choice (c a b : Term) : Option Term := mk .ite [c, a, b]

theorem choice_means : Ensures (choice c a b) (Means M a.sort (if c.Holds M then a.value M else b.value M)) :=
  mk_means fun s h => by
    have ⟨same, e⟩ : a.sort = b.sort ∧ a.sort = s := by cases hc : c.sort <;> simp_all [Op.builtinSort?]; grind
    have := has_of_sort (M := M) same.symm
    by_cases hc : c.value M = .bool true <;> simp [← e, Op.apply, Holds, hc, this]

theorem choice_of [Decidable p] {other} (hc : Says M p c) (ha : Means M sort u a) (hb : Means M other v b) :
    Ensures (choice c a b) (Means M sort (if p then u else v)) :=
  ha.sort ▸ choice_means.to (by simp [hc.holds, ha.value, hb.value])

/-- Folds one or more arguments from the left. -/
def fromLeft (f : Term → Term → Option Term) : List Term → Option Term
  | first :: rest => do guard (rest.length < maxDepth); rest.foldlM f first
  | [] => none

/-- Folds two or more arguments from the left. -/
def fromLeft₂ (f : Term → Term → Option Term) (args : List Term) : Option Term := do
  guard (args.length ≥ 2); fromLeft f args

/-- `P` relates the arguments so far to their result. -/
theorem fromLeft_induction {f first rest} (P : List Term → Term → Prop) (start : P [] first)
    (step : ∀ done a, ∀ b ∈ rest, P done a → Ensures (f a b) (P (done ++ [b]))) :
    Ensures (fromLeft f (first :: rest)) (P rest) := by
  suffices ∀ done first, P done first → Ensures (rest.foldlM f first) (P (done ++ rest)) from
    .guard fun _ => this [] first start
  induction rest with
  | nil => exact fun _ _ h => .some (by simpa)
  | cons b rest ih =>
    intro done a h
    rw [List.foldlM_cons, List.append_cons]
    exact (step done a b (by simp) h).bind (ih (fun _ _ _ mem => step _ _ _ (.tail _ mem)) _)

theorem fromLeft_means {f} {g : U.Val → U.Val → U.Val} (first : ∀ a ∈ args.head?, a.sort = sort)
    (step : ∀ a, ∀ b ∈ args, a.sort = sort → Ensures (f a b) (Means M sort (g (a.value M) (b.value M)))) :
    Ensures (fromLeft f args) (Means M sort (leftAssoc g (args.map (·.value M)))) := by
  obtain _ | ⟨a, rest⟩ := args
  · exact .none
  exact fromLeft_induction (fun done => Means M sort ((done.map (·.value M)).foldl g (a.value M)))
    ⟨first a rfl, rfl⟩ fun _ _ _ mem h => (step _ _ (.tail _ mem) h.sort).to (by simp [h.value])

/-- The conjunction of a relation between neighbours. -/
def chain (f : Term → Term → Option Term) (args : List Term) : Option Term := do
  guard (args.length ≥ 2)
  mk .and (← (args.zip args.tail).mapM fun p => f p.1 p.2)

theorem chain_says {f} {r : U.Val → U.Val → Prop} (h : ∀ a b, Ensures (f a b) (Says M (r (a.value M) (b.value M)))) :
    Ensures (chain f args) (Says M (Chained r (args.map (·.value M)))) :=
  .guard fun _ => (Ensures.mapM (q := fun _ => True) (·.Holds M) (fun p : Term × Term => r (p.1.value M) (p.2.value M))
    fun _ _ => (h _ _).imp fun _ h => ⟨trivial, propext h.holds⟩).bind fun _ links => and_says.iff <| by
      have := congrArg (∀ p ∈ ·, p) links.2
      simp only [List.forall_mem_map] at this
      simp only [this, Chained, ← List.map_tail, List.zip_map, List.forall_mem_map, Prod.map]

/-! ## Conversions -/

theorem number_means {q : Rat} (h : U.Has sort (.number (Reals.ofRat q))) :
    Means M sort (.number (Reals.ofRat q)) (number sort q) :=
  ⟨rfl, by simp [number, Op.apply, NumberOp.apply, h]⟩

theorem integer_means (n : Int) : Means M .int (U.int n) (number .int n) := number_means (U.has_int n)

def toReal (t : Term) : Option Term :=
  if t.sort = .real then some t
  else match t.number? with
    | some q => some (.number .real q)
    | none => mk (.number .toReal) [t]

theorem toReal_means : Ensures (toReal t) (Means M .real (t.value M)) := by
  refine .ite (.some ⟨·, rfl⟩) fun _ => ?_
  split
  · exact .some ((number_means (U.has_real _)).to (value_of_number ‹_›).symm)
  · refine mk_means fun s h => ?_
    have ⟨int, e⟩ : t.sort = .int ∧ .real = s := by cases ht : t.sort <;> simp_all [Op.builtinSort?, NumberOp.sort?]
    obtain ⟨n, hn⟩ := has_of_sort (M := M) int
    simp [e.symm, Op.apply, NumberOp.apply, hn, Domain.int]

/-- The term at another sort. `realNumerals` tells whether the logic reads numerals as `Real`. -/
def convert (realNumerals : Bool) (sort : Srt) (t : Term) : Option Term :=
  if t.sort = sort then some t
  else match sort, t.number? with
    | .real, _ => toReal t
    | .int, some q => if realNumerals ∧ q.den = 1 then some (.number .int q) else none
    | _, _ => none

theorem convert_means {real} : Ensures (convert real sort t) (Means M sort (t.value M)) := by
  refine .ite (.some ⟨·, rfl⟩) fun _ => ?_
  split
  · exact toReal_means
  · next q constant _ =>
    refine .ite (fun h => .some ((number_means (sort := .int) (q := q) ⟨q.num, ?_⟩).to (value_of_number constant).symm)) fun _ => .none
    simp only [Domain.int]; congr 2; exact Rat.ext rfl h.2
  · exact .none

/-- The terms are of this sort, and have the values of `args`. -/
abbrev Converted (M : Interpretation U) (sort : Srt) (args terms : List Term) : Prop :=
  (∀ t ∈ terms, t.sort = sort) ∧ terms.map (·.value M) = args.map (·.value M)

theorem convertAll {f} (h : ∀ t, Ensures (f t) (Means M sort (t.value M))) :
    Ensures (args.mapM f) (Converted M sort args) :=
  Ensures.mapM _ _ fun t _ => (h t).imp fun _ h => ⟨h.sort, h.value⟩

/-- The arguments at their common sort. -/
def alike (args : List Term) : Option (List Term) :=
  let sort := Srt.common (args.map (·.sort))
  args.mapM (convert false sort)

theorem alike_converted : Ensures (alike args) (Converted M (.common (args.map (·.sort))) args) :=
  convertAll fun _ => convert_means

end Verified.Expand
