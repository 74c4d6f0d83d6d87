import Verified.Term.Symbols

/-!
# Exchanging two elements at some places only

Each term is inside or outside, as the places say. Let `τ` exchange two values, and conjugate each symbol by it
at its places. A well-coloured term then keeps its value if it is outside, and has `τ` of it if it is inside.
-/

namespace Verified

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- A permutation of each sort that undoes itself. -/
structure Involution (U : Universe datatypes) where
  map : U.Val → U.Val
  undoes (v) : map (map v) = v
  has {sort v} : U.Has sort v → U.Has sort (map v)

namespace Involution

variable (τ : Involution U)

def on (inside : Bool) (v : U.Val) : U.Val := if inside then τ.map v else v

@[simp] theorem on_false (v) : τ.on false v = v := rfl

@[simp] theorem on_on (c v) : τ.on c (τ.on c v) = v := by cases c <;> simp [on, τ.undoes]

@[simp] theorem on_inj (c a b) : τ.on c a = τ.on c b ↔ a = b :=
  ⟨fun h => by simpa using congrArg (τ.on c) h, congrArg _⟩

theorem has_on {sort v} (c) (h : U.Has sort v) : U.Has sort (τ.on c v) := by
  cases c
  · exact h
  · exact τ.has h

@[simp] theorem fit_on (c sort v) : U.fit sort (τ.on c (U.fit sort v)) = τ.on c (U.fit sort v) :=
  U.fit_eq (τ.has_on c (U.fit_has _ _))

private theorem has_alike {n sort} {a b : U.Val} (ha : U.Has (.declared n) a) (hb : U.Has (.declared n) b)
    (h : U.Has sort a) : U.Has sort b := by
  obtain ⟨x, rfl, -⟩ := ha
  have : sort = .declared n := by
    cases sort <;> obtain ⟨y, h⟩ := h <;> simp_all [Domain.int]
  exact this ▸ hb

/-- Exchanges two values of a declared sort. -/
noncomputable def exchange {n} {a b : U.Val} (ha : U.Has (.declared n) a) (hb : U.Has (.declared n) b) : Involution U where
  map v := if v = a then b else if v = b then a else v
  undoes v := by grind
  has {sort v} h := by
    split
    · next same => exact has_alike ha hb (same ▸ h)
    split
    · next same => exact has_alike hb ha (same ▸ h)
    · exact h

end Involution

/-- What is inside. -/
structure Colouring where
  /-- The number of the declared sort whose elements are exchanged. -/
  sort : Nat
  /-- For a declared symbol: 0 is its result, and `i + 1` its argument `i`. -/
  symbols : Nat → Nat → Bool
  variables : Variable → Bool := fun _ => false
  /-- The image of each `@element` that may stand inside. -/
  elements : Nat → Option Nat := fun _ => none

/-- What is found out about a term. -/
structure Coloured where
  isValid : Bool
  inside : Bool
  image : Term

namespace Colouring

variable (χ : Colouring) (τ : Involution U)

noncomputable def conjugate (M : Interpretation U) : Interpretation U
  | .declared n, sort, args =>
    τ.on (χ.symbols n 0) (U.fit sort (M (.declared n) sort (args.mapIdx fun i => τ.on (χ.symbols n (i + 1)))))
  | .var n, sort, args => τ.on (χ.variables (n, sort)) (U.fit sort (M (.var n) sort args))
  | f, sort, args => M f sort args

/-- The colour of each place of an operator. `any` tells whether one of its arguments is inside. -/
def place (op : Op) (sort : Srt) (any : Bool) (i : Nat) : Bool :=
  match op with
  | .symbol (.declared n) => χ.symbols n i
  | .symbol (.var n) => i == 0 && χ.variables (n, sort)
  | .eq | .distinct => i != 0 && any
  | .ite => i != 1 && any
  | _ => false

/-- The image of an argument, for a place of this colour. Only an element can stand at either. -/
def placed (inside : Bool) (arg : Coloured) : Option Term :=
  if arg.inside = inside then some arg.image else
  match arg.image with
  | ⟨.symbol (.element i), .declared n, [], _⟩ => if n = χ.sort then (χ.elements i).map (element n) else none
  | _ => none

/-- The shapes that the proof needs. Each well-sorted term without a witness has them. -/
def isShaped (t : Term) : Bool :=
  match t.op with
  | .ite => t.args.map (·.sort) = [.bool, t.sort, t.sort]
  | .all _ => t.args.length = 1
  | .counterexample .. => false
  | _ => true

def colour (pool : Pool) (stop : Term → Option Coloured := fun _ => none) : Fold Coloured where
  stop := stop
  combine t below :=
    let place := χ.place t.op t.sort (below.any (·.inside))
    let placed := below.mapIdx fun i => χ.placed (place (i + 1))
    let args := placed.map fun image => pool.share (image.getD t)
    { isValid := below.all (·.isValid) && placed.all (·.isSome) && isShaped t && (!place 0 || t.sort = .declared χ.sort)
      inside := place 0
      image := if args = t.args then t else pool.share (make t.op t.sort args) }

/-- `τ` maps the elements as the colouring does. -/
def Moves (M : Interpretation U) : Prop :=
  ∀ i j, χ.elements i = some j → (element χ.sort j).value M = τ.map ((element χ.sort i).value M)

def Sound (t : Term) (found : Coloured) : Prop :=
  found.isValid → ∀ M, χ.Moves τ M → found.image.value M = τ.on found.inside (t.value (χ.conjugate τ M))

variable {χ τ}

theorem value_placed {inside arg image v} (h : χ.placed inside arg = some image) (moves : χ.Moves τ M)
    (value : arg.image.value M = τ.on arg.inside v) : image.value M = τ.on inside v := by
  unfold placed at h
  split at h
  · next same => cases h; rw [value, same]
  next differ =>
  split at h <;> try contradiction
  next i n _ shape =>
  simp only [Option.ite_none_right_eq_some, Option.map_eq_some_iff] at h
  obtain ⟨rfl, j, moved, rfl⟩ := h
  have : (element χ.sort i).value M = arg.image.value M := by rw [shape]; simp [element]
  rw [moves i j moved, this, value]
  cases inside <;> simp_all [Involution.on, τ.undoes]

private theorem mapIdx_const {α β : Type} (f : α → β) (l : List α) : l.mapIdx (fun _ => f) = l.map f := by
  induction l <;> simp_all

theorem apply_conjugate (op : Op) (sort any) (vs : List U.Val)
    (shape : op = .ite → ∃ c a b, vs = [c, a, b] ∧ U.Has sort a ∧ U.Has sort b) :
    U.fit sort (op.apply M sort (vs.mapIdx fun i => τ.on (χ.place op sort any (i + 1)))) =
      τ.on (χ.place op sort any 0) (U.fit sort (op.apply (χ.conjugate τ M) sort vs)) := by
  have same : (vs.mapIdx fun _ => τ.on false) = vs := by rw [mapIdx_const]; exact List.map_id' vs
  cases op
  case symbol f => cases f <;> simp [place, Op.apply, conjugate, same]
  case eq => rcases vs with _ | ⟨a, _ | ⟨b, _ | _⟩⟩ <;> simp [place, Op.apply]
  case distinct => simp [place, Op.apply, mapIdx_const, List.Nodup, List.pairwise_map]
  case ite =>
    obtain ⟨c, a, b, rfl, ha, hb⟩ := shape rfl
    by_cases h : c = .bool true <;> simp [place, Op.apply, h, ha, hb, τ.has_on]
  all_goals
    simp only [place, same, τ.on_false]
    exact congrArg _ (Op.apply_congr fun f h => by cases h <;> rfl)

theorem conjugate_bind (variables values) : χ.conjugate τ (M.bind variables values) =
    (χ.conjugate τ M).bind variables fun x => τ.on (χ.variables x) (U.fit x.2 (values x)) := by
  funext f sort args
  cases f <;> simp only [conjugate, Interpretation.bind]
  split <;> simp

theorem bind_conjugate (variables values) : (χ.conjugate τ M).bind variables values =
    χ.conjugate τ (M.bind variables fun x => τ.on (χ.variables x) (U.fit x.2 (values x))) := by
  funext f sort args
  cases f <;> simp only [conjugate, Interpretation.bind]
  split <;> simp

/-- An operator on the images of the arguments gives the image of the term. -/
theorem value_step {t : Term} {args : List Term} {any} (shaped : isShaped t) (moves : χ.Moves τ M)
    (below : ∀ M, χ.Moves τ M → args.map (·.value M) =
      (t.args.map (·.value (χ.conjugate τ M))).mapIdx fun i => τ.on (χ.place t.op t.sort any (i + 1))) :
    (app t.op t.sort args).value M = τ.on (χ.place t.op t.sort any 0) (t.value (χ.conjugate τ M)) := by
  cases binds : t.op.binds
  · rw [value_app binds, value_eq binds, below M moves]
    refine apply_conjugate _ _ _ _ fun ite => ?_
    simp only [isShaped, ite, decide_eq_true_eq, List.map_eq_cons_iff, List.map_eq_nil_iff] at shaped
    obtain ⟨c, _, h, -, a, _, rfl, ha, b, _, rfl, hb, rfl⟩ := shaped
    exact ⟨_, _, _, by rw [h]; rfl, has_of_sort ha, has_of_sort hb⟩
  obtain ⟨op, sort, old, _⟩ := t
  cases op <;> simp [isShaped] at binds shaped
  next variables =>
  obtain ⟨body, rfl⟩ := List.length_eq_one_iff.1 shaped
  obtain ⟨image, rfl⟩ : ∃ image, args = [image] :=
    List.length_eq_one_iff.1 (by simpa using congrArg List.length (below M moves))
  have same values : image.value (M.bind variables values) = body.value (χ.conjugate τ (M.bind variables values)) := by
    simpa [place] using below (M.bind variables values) fun i j h => by
      simpa [element, Op.apply, Interpretation.bind] using moves i j h
  simp only [app, value, place, τ.on_false, same]
  refine congrArg _ (Domain.truth_inj.2 ⟨fun h values => ?_, fun h values => ?_⟩)
  · rw [bind_conjugate]; exact h _
  · rw [conjugate_bind]; exact h _

theorem colour_sound {pool stop} (stops : ∀ t found, stop t = some found → χ.Sound τ t found) (t : Term) :
    χ.Sound τ t ((χ.colour pool stop).spec t) := by
  induction t using Term.induction with | step t ih =>
  rw [Fold.spec]
  split
  · exact stops _ _ ‹_›
  generalize (χ.colour pool stop).spec = found at ih
  intro valid M moves
  simp only [colour, Bool.and_eq_true, Pool.share_eq] at valid ⊢
  generalize List.any _ _ = any at valid ⊢
  obtain ⟨⟨⟨valid, fits⟩, shaped⟩, -⟩ := valid
  have built (args) : (if args = t.args then t else make t.op t.sort args).value M = (app t.op t.sort args).value M := by
    split
    · next h => rw [h, value_app_self]
    · rw [value_make]
  rw [built]
  refine value_step shaped moves fun M moves => List.ext_getElem (by simp) fun i lt _ => ?_
  have lt : i < t.args.length := by simpa using lt
  have mem := List.getElem_mem lt
  obtain ⟨image, h⟩ := Option.isSome_iff_exists.1 <|
    List.all_eq_true.1 fits (χ.placed (χ.place t.op t.sort any (i + 1)) (found t.args[i]))
      (List.mem_mapIdx.2 ⟨i, by simpa using lt, by simp⟩)
  simpa [h] using value_placed h moves (ih _ mem (List.all_eq_true.1 valid _ (List.mem_map_of_mem mem)) M moves)

end Colouring

/-- The places of a record, for one declared sort. -/
structure Places where
  sort : Nat
  /-- An application of a declared symbol with a position, or a quantifier with the number of a variable. -/
  list : List (Term × Nat)
  deriving DecidableEq, Hashable

namespace Places

def areWellFormed (places : Places) : Bool := places.list.all (·.1.atom.op matches .symbol (.declared _) | .all _)

/-- The colouring outside of all quantifiers. -/
def colouring (places : Places) : Colouring :=
  let symbols : Std.HashSet (Nat × Nat) := .ofList <| places.list.filterMap fun (t, i) =>
    match t.atom.op with
    | .symbol (.declared n) => some (n, i)
    | _ => none
  { sort := places.sort, symbols := fun n i => symbols.contains (n, i) }

/-- Whether the formula is well coloured. Each outermost quantifier has colours of its own for the variables. -/
def fit (places : Places) (formula : Term) : Bool :=
  let χ := places.colouring
  let listed : Std.HashSet (Term × Nat) := .ofList (places.list.map fun (t, i) => (t.atom, i))
  let keeps (t : Term) (found : Coloured) := found.isValid && !found.inside && found.image = t
  let quantifier (t : Term) : Option Coloured :=
    if t.op.binds then
      let own : Colouring := { χ with variables := fun x => x.2 = .declared χ.sort && listed.contains (t, x.1) }
      some ⟨lack Symbol.isVariable [t] && keeps t ((own.colour {}).run t), false, t⟩
    else none
  keeps formula ((χ.colour {} quantifier).run formula)

theorem fit_sound {places : Places} {formula} (h : places.fit formula) (τ : Involution U) :
    formula.value (places.colouring.conjugate τ M) = formula.value M := by
  have keeps {χ : Colouring} {t found} (sound : χ.Sound τ t found) (none : χ.elements = fun _ => none)
      (h : (found.isValid && !found.inside && found.image = t) = true) (M) : t.value (χ.conjugate τ M) = t.value M := by
    simp only [Bool.and_eq_true, Bool.not_eq_true', decide_eq_true_eq] at h
    simpa [h.1.2, h.2] using (sound h.1.1 M (by simp [Colouring.Moves, none])).symm
  simp only [fit, Fold.run_eq] at h
  refine keeps (Colouring.colour_sound (fun t found stop => ?_) _) rfl h M
  obtain ⟨-, stop⟩ := Option.ite_none_right_eq_some.1 stop
  cases stop
  intro valid M _
  obtain ⟨closed, valid⟩ := Bool.and_eq_true_iff.1 valid
  refine (keeps (Colouring.colour_sound (by simp) _) rfl valid M).symm.trans ?_
  exact value_of_lack closed (List.mem_singleton_self t) fun f sort other => by
    cases f <;> first | rfl | contradiction

end Places

end Verified
