import Verified.Rules.Elements
import Verified.Rules.Permutations
import Verified.Rules.Places

/-!
# Rankings, and the rule lex-leader

A ranking orders the interpretations of a universe by the truth values of its formulas. Among the models
of the premises that list their elements, one is least. Swaps of elements, and of symbols that the premises
treat alike, lead from it to another of those, which is therefore not below it. So does a swap of two elements
at places that fit the premises.
-/

namespace Verified

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M N : Interpretation U}

/-! ## The order -/

/-- The truth values in `M` are lexicographically at most those in `N`, with false first. -/
def NotAbove (M N : Interpretation U) : List Term → Prop
  | [] => True
  | t :: rest => (t.Holds M → t.Holds N) ∧ ((t.Holds M ↔ t.Holds N) → NotAbove M N rest)

theorem NotAbove.take {formulas} (h : NotAbove M N formulas) (n : Nat) : NotAbove M N (formulas.take n) := by
  induction formulas generalizing n <;> cases n <;> simp_all [NotAbove]

theorem exists_least (formulas : List Term) {P : Interpretation U → Prop} (h : P M) :
    ∃ M, P M ∧ ∀ N, P N → NotAbove M N formulas := by
  induction formulas generalizing P M with
  | nil => exact ⟨M, h, fun _ _ => trivial⟩
  | cons t rest ih =>
    by_cases low : ∃ M, P M ∧ ¬t.Holds M
    · obtain ⟨M, h⟩ := low
      obtain ⟨M, h, least⟩ := ih (P := fun M => P M ∧ ¬t.Holds M) h
      exact ⟨M, h.1, fun N hN => ⟨(absurd · h.2), fun same => least N ⟨hN, mt same.2 h.2⟩⟩⟩
    · obtain ⟨M, h, least⟩ := ih h
      exact ⟨M, h, fun N hN => ⟨fun _ => Classical.not_not.1 fun no => low ⟨N, hN, no⟩, fun _ => least N hN⟩⟩

/-! ## Rankings -/

structure Ranking where
  sizes : List (Srt × Nat)
  formulas : List Term

namespace Ranking

/-- Each literal `|U| ≤ k` at the start of a listing stands for the size `k` of `U`. -/
def of : List Term → Ranking
  | ⟨.atMost sort size, _, _, _⟩ :: rest => let ranking := of rest; ⟨(sort, size) :: ranking.sizes, ranking.formulas⟩
  | formulas => ⟨[], formulas⟩

def sorts (ranking : Ranking) : List Srt := ranking.sizes.map (·.1)

def Applies (U : Universe datatypes) (ranking : Ranking) : Prop :=
  ∀ p ∈ ranking.sizes, U.AtMost p.1 p.2 ∧ ¬U.AtMost p.1 (p.2 - 1)

def hasElement (ranking : Ranking) (sort : Srt) (i : Nat) : Bool := ranking.sizes.any fun p => p.1 = sort ∧ i < p.2

private theorem atMost_mono {sort m n} (h : U.AtMost sort m) (le : m ≤ n) : U.AtMost sort n :=
  h.imp fun _ h => ⟨Nat.le_trans h.1 le, h.2⟩

theorem Applies.large {ranking : Ranking} {sort i} (applies : ranking.Applies U) (h : ranking.hasElement sort i) :
    ¬U.AtMost sort i := by
  simp only [hasElement, List.any_eq_true, decide_eq_true_eq] at h
  obtain ⟨p, mem, rfl, lt⟩ := h
  exact fun small => (applies p mem).2 (atMost_mono small (by omega))

/-- The rankings have the same sorts, and other sizes. -/
def excludes (a b : Ranking) : Bool := a.sorts = b.sorts ∧ a.sizes ≠ b.sizes

theorem Applies.not_both {a b : Ranking} (h : a.excludes b) (ha : a.Applies U) (hb : b.Applies U) : False := by
  obtain ⟨same, differ⟩ := of_decide_eq_true h
  have length := congrArg List.length same
  simp only [sorts, List.length_map] at length
  refine differ (List.ext_getElem length fun i hi hj => ?_)
  have sort : a.sizes[i].1 = b.sizes[i].1 := by simpa [sorts, hi, hj] using congrArg (·[i]?) same
  have ha := ha _ (List.getElem_mem hi)
  have hb := hb _ (List.getElem_mem hj)
  rw [sort] at ha
  have := mt (atMost_mono ha.1) hb.2
  have := mt (atMost_mono hb.1) ha.2
  exact Prod.ext sort (by omega)

/-- Rankings that exclude each other have a least interpretation in common. -/
theorem exists_least {all : List Ranking} (apart : all.Pairwise (excludes · ·)) {P : Interpretation U → Prop} (h : P M) :
    ∃ M, P M ∧ ∀ ranking ∈ all, ranking.Applies U → ∀ N, P N → NotAbove M N ranking.formulas := by
  induction apart with
  | nil => exact ⟨M, h, nofun⟩
  | @cons first rest excluded _ ih =>
    by_cases applies : first.Applies U
    · obtain ⟨M, h, least⟩ := Verified.exists_least first.formulas h
      exact ⟨M, h, List.forall_mem_cons.2
        ⟨fun _ => least, fun other mem also => (applies.not_both (excluded other mem) also).elim⟩⟩
    · exact ih.imp fun M h => ⟨h.1, List.forall_mem_cons.2 ⟨(absurd · applies), h.2⟩⟩

end Ranking

/-! ## Swaps -/

structure Swaps where
  functions : List (Nat × Nat) := []
  elements : List (Srt × Nat × Nat) := []

namespace Swaps

/-- The swaps of the operators of some pairs of terms, if each pair is of one kind and has the same sorts. -/
def of? : List (Term × Term) → Option Swaps
  | [] => some {}
  | (a, b) :: rest => do
    let (a, b, swaps) := (a.atom, b.atom, ← of? rest)
    guard (a.sort = b.sort ∧ a.args.map (·.sort) = b.args.map (·.sort))
    match a.op, b.op with
    | .symbol (.declared f), .symbol (.declared g) => some { swaps with functions := (f, g) :: swaps.functions }
    | .symbol (.element i), .symbol (.element j) => some { swaps with elements := (a.sort, i, j) :: swaps.elements }
    | _, _ => none

/-- Whether nothing is swapped twice. The proof does not need that. -/
def areDisjoint (swaps : Swaps) : Bool :=
  (Std.HashSet.ofList (swaps.functions.flatMap fun (f, g) => [f, g])).size = 2 * swaps.functions.length &&
  (Std.HashSet.ofList (swaps.elements.flatMap fun (sort, i, j) => [(sort, i), (sort, j)])).size = 2 * swaps.elements.length

def partners (functions : List (Nat × Nat)) : Std.HashMap Nat Nat :=
  functions.foldl (fun table (f, g) => (table.insert f g).insert g f) {}

def image (partners : Std.HashMap Nat Nat) (n : Nat) : Nat := partners.getD n n

def position (elements : List (Srt × Nat × Nat)) (sort : Srt) (i : Nat) : Nat :=
  match elements with
  | [] => i
  | p :: rest => if p.1 = sort then swap p.2.1 p.2.2 (position rest sort i) else position rest sort i

def toRenaming (swaps : Swaps) : Renaming := ⟨image (partners swaps.functions), position swaps.elements⟩

theorem enumerates_swap {sort e a b} (h : Enumerates U sort [] e) (ha : ¬U.AtMost sort a) (hb : ¬U.AtMost sort b) :
    Enumerates U sort [] fun i => e (swap a b i) := by
  have below {i k} (large : ¬U.AtMost sort i) (small : U.AtMost sort k) : i < k :=
    Nat.lt_of_not_le fun le => large (small.imp fun _ h => ⟨Nat.le_trans h.1 le, h.2⟩)
  refine ⟨fun small has => ?_, fun {i j} lt large => ?_, by simp, by simp⟩
  · obtain ⟨i, lt, rfl⟩ := h.complete small has
    have := below ha small
    have := below hb small
    exact ⟨swap a b i, by grind [swap], by simp⟩
  · have hi : ¬U.AtMost sort i := fun small => absurd (below large small) (by omega)
    have stays {n} (h : ¬U.AtMost sort n) : ¬U.AtMost sort (swap a b n) := by unfold swap; repeat' split <;> try assumption
    rcases Nat.lt_or_gt_of_ne (show swap a b i ≠ swap a b j by grind [swap]) with lt | gt
    · exact h.differ lt (stays large)
    · exact (h.differ gt (stays hi)).symm

theorem enumerates_position {sort e} {elements : List (Srt × Nat × Nat)} (h : Enumerates U sort [] e)
    (large : ∀ p ∈ elements, ¬U.AtMost p.1 p.2.1 ∧ ¬U.AtMost p.1 p.2.2) :
    Enumerates U sort [] fun i => e (position elements sort i) := by
  induction elements generalizing e with
  | nil => exact h
  | cons p rest ih =>
    obtain ⟨first, large⟩ := List.forall_mem_cons.1 large
    by_cases same : p.1 = sort <;> simp only [position, same, if_true, if_false]
    · exact ih (enumerates_swap h (same ▸ first.1) (same ▸ first.2)) large
    · exact ih h large

theorem lists {swaps : Swaps} (h : M.Lists [])
    (large : ∀ p ∈ swaps.elements, ¬U.AtMost p.1 p.2.1 ∧ ¬U.AtMost p.1 p.2.2) : (M.after swaps.toRenaming).Lists [] := by
  intro sort
  simpa [element, Op.apply, Interpretation.after, Renaming.symbol, toRenaming, listingOf] using
    enumerates_position (h sort) large

end Swaps

/-! ## The rule -/

/-- The rankings of a refutation. -/
structure Rankings where
  all : Array Ranking := #[]
  /-- The swaps of symbols in its steps that leave its premises as they are. -/
  symmetric : Std.HashSet (List (Nat × Nat)) := {}
  /-- The places in its steps that fit its premises. -/
  fitting : Std.HashSet Places := {}

def Rankings.allows (rankings : Rankings) (ranking : Ranking) (swaps : Swaps) : Bool :=
  swaps.elements.all (fun p => ranking.hasElement p.1 p.2.1 && ranking.hasElement p.1 p.2.2) &&
  (swaps.functions.isEmpty || rankings.symmetric.contains swaps.functions)

/-- No swaps lead to a lower interpretation. -/
def Rankings.Least (rankings : Rankings) (M : Interpretation U) : Prop :=
  ∀ ranking ∈ rankings.all, ranking.Applies U → M.Lists [] ∧
    (∀ swaps, rankings.allows ranking swaps → NotAbove M (M.after swaps.toRenaming) ranking.formulas) ∧
    ∀ places, rankings.fitting.contains places → ∀ τ, NotAbove M (places.colouring.conjugate τ M) ranking.formulas

theorem Rankings.least_empty : Least {} M := fun _ mem => by simp at mem

/-- Compares the premises with their image once for each different swap of symbols, and list of places, in the steps. -/
def Rankings.of (premises : List Term) (all : List Ranking) (steps : List Step) : Rankings :=
  let used : Std.HashSet (List (Nat × Nat)) := .ofList <| steps.filterMap fun
    | .record (.lexLeader _ _ pairs _) => ((Swaps.of? pairs).map (·.functions)).filter (!·.isEmpty)
    | _ => none
  let places : Std.HashSet Places := .ofList <| steps.filterMap fun
    | .record (.lexLeader _ _ [(⟨_, .declared sort, _, _⟩, _)] list@(_ :: _)) => some ⟨sort, list⟩
    | _ => none
  { all := all.toArray
    symmetric := if used.isEmpty then {} else
      let form := Form.of (.and premises)
      .ofList (used.toList.filter fun functions => form.isKeptBy (Swaps.image (Swaps.partners functions)))
    fitting := .ofList (places.toList.filter fun places => places.areWellFormed && places.fit (app .and .bool premises)) }

theorem Rankings.exists_least {premises : List Term} {all : List Ranking} (steps) (apart : all.Pairwise (Ranking.excludes · ·))
    (plain : lack Symbol.isElement premises) (holds : ∀ t ∈ premises, t.Holds M) :
    ∃ M : Interpretation U, M.Lists [] ∧ (∀ t ∈ premises, t.Holds M) ∧ (of premises all steps).Least M := by
  obtain ⟨M', agree, lists⟩ := exists_lists M (listings := []) (by simp [lack])
  obtain ⟨M, ⟨lists, holds⟩, least⟩ :=
    Ranking.exists_least apart (P := fun M => M.Lists [] ∧ ∀ t ∈ premises, t.Holds M) (M := M')
      ⟨lists, fun t mem => (value_of_lack plain mem agree).trans (holds t mem)⟩
  refine ⟨M, lists, holds, fun ranking mem applies => ?_⟩
  have least := least ranking (by simpa [of] using mem) applies
  refine ⟨lists, fun swaps allowed => ?_, fun places fits τ => least _ ⟨fun sort => ?_, ?_⟩⟩
  rotate_left
  · simpa [element, Op.apply, Colouring.conjugate, listingOf] using lists sort
  · simp only [of, Std.HashSet.contains_ofList, List.contains_iff_mem, List.mem_filter, Bool.and_eq_true] at fits
    exact holds_mk_and.1 ((Places.fit_sound fits.2.2 τ).trans (holds_mk_and.2 holds))
  simp only [allows, Bool.and_eq_true, List.all_eq_true, Bool.or_eq_true] at allowed
  have preserves : Preserves U (.and premises) (Swaps.image (Swaps.partners swaps.functions)) := by
    rcases allowed.2 with none | kept
    · have : Swaps.image (Swaps.partners swaps.functions) = id := by
        funext n; simp [List.isEmpty_iff.1 none, Swaps.image, Swaps.partners]
      simp [Preserves, this]
    · simp only [of] at kept
      split at kept
      · simp at kept
      · simp only [Std.HashSet.contains_ofList, List.contains_iff_mem, List.mem_filter] at kept
        exact Form.preserves kept.2
  refine least _ ⟨Swaps.lists lists fun p mem => (allowed.1 p mem).imp applies.large applies.large, fun t mem => ?_⟩
  refine (value_of_lack plain mem fun f sort other => ?_).trans
    ((holds_and _).1 (preserves M ((holds_and _).2 holds)) t mem)
  cases f <;> first | rfl | contradiction

namespace Rules

/-- The images of terms, in normal form. -/
def images (pool : Pool) (ρ : Renaming) : Fold Term :=
  rename ρ fun t op sort args => if args = t.args ∧ op = t.op then t else pool.share (make op sort args)

theorem value_images (pool ρ) (t : Term) : ((images pool ρ).spec t).value M = t.value (M.after ρ) := by
  refine value_rename (fun M t op args => ?_) t M
  split
  · next h => rw [h.1, h.2, value_app_self]
  · rw [Pool.share_eq, value_make]

/-- `(¬φ ∨ ψ) ∧ (¬φ ∨ L) ∧ (ψ ∨ L)`, for the first formula `φ`, its image `ψ`, and the `L` of the rest. -/
def notAbove (pool : Pool) (pairs : List (Term × Term)) : Term :=
  pairs.foldr (init := top) fun (formula, image) rest =>
    if formula = image then rest else
    let either (a b : Term) := pool.share (.or [a, b])
    pool.share (.and [either formula.neg image, either formula.neg rest, either image rest])

theorem holds_notAbove {pool image} {formulas : List Term} (value : ∀ t ∈ formulas, (image t : Term).value M = t.value N)
    (h : NotAbove M N formulas) : (notAbove pool (formulas.zip (formulas.map image))).Holds M := by
  induction formulas with
  | nil => exact holds_top
  | cons t rest ih =>
    have moved : (image t).Holds M ↔ t.Holds N := by rw [Holds, value t (by simp)]; rfl
    have ih := ih fun t mem => value t (by simp [mem])
    rw [NotAbove, ← moved] at h
    simp only [notAbove, List.map_cons, List.zip_cons_cons, List.foldr_cons] at ih ⊢
    generalize List.foldr _ _ _ = later at ih
    split
    · next same => exact ih (h.2 (by rw [← same]))
    · simp; grind

/-- The images of the formulas under one swap of elements at some places, if they are well coloured. -/
def imagesAt (pool : Pool) (rankings : Rankings) (ranking : Ranking) (swaps : Swaps) (list : List (Term × Nat))
    (formulas : List Term) : Option (List Term) :=
  match swaps with
  | ⟨[], [(.declared sort, i, j)]⟩ =>
    let elements k := if ranking.hasElement (.declared sort) k then some (swap i j k) else none
    let found := (Colouring.colour { Places.colouring ⟨sort, list⟩ with elements } pool).runAll formulas
    if rankings.fitting.contains ⟨sort, list⟩ ∧ found.all fun one => one.isValid && !one.inside then some (found.map (·.image))
    else none
  | _ => none

theorem imagesAt_sound {pool ranking swaps list formulas found} {rankings : Rankings} (least : rankings.Least M)
    (mem : ranking ∈ rankings.all) (applies : ranking.Applies U) (allowed : rankings.allows ranking swaps)
    (h : imagesAt pool rankings ranking swaps list formulas = some found) :
    ∃ N image, NotAbove M N ranking.formulas ∧ found = formulas.map image ∧ ∀ t ∈ formulas, (image t).value M = t.value N := by
  obtain ⟨lists, -, least⟩ := least ranking mem applies
  unfold imagesAt at h
  split at h <;> try contradiction
  next sort i j =>
  simp only [Option.ite_none_right_eq_some, Option.some.injEq, Fold.runAll_eq, List.map_map, List.all_map,
    List.all_eq_true, Function.comp_apply, Bool.and_eq_true, Bool.not_eq_true'] at h
  obtain ⟨⟨fits, valid⟩, rfl⟩ := h
  obtain ⟨hi, hj⟩ : ranking.hasElement (.declared sort) i ∧ ranking.hasElement (.declared sort) j := by
    simpa [Rankings.allows] using allowed
  let τ := Involution.exchange (n := sort) (value_has (M := M) (element sort i)) (value_has (M := M) (element sort j))
  refine ⟨_, _, least _ fits τ, rfl, fun t mem => ?_⟩
  refine (Colouring.colour_sound (τ := τ) (by simp) t (valid t mem).1 M fun k l moved => ?_).trans (by rw [(valid t mem).2]; rfl)
  obtain ⟨hk, ⟨⟩⟩ := Option.ite_none_right_eq_some.1 moved
  have same {a} (ha : ranking.hasElement (.declared sort) a) :
      (element sort k).value M = (element sort a).value M ↔ k = a := by
    refine ⟨fun h => ?_, (· ▸ rfl)⟩
    rcases Nat.lt_trichotomy k a with lt | same | gt
    · exact ((lists sort).differ lt (applies.large ha) h).elim
    · exact same
    · exact ((lists sort).differ gt (applies.large hk) h.symm).elim
  simp only [τ, Involution.exchange, Places.colouring, same hi, same hj, swap]
  repeat' split
  all_goals rfl

/-- A sort does not have its size, or the formulas up to the position are not above their images. -/
def lexLeader (pool : Pool) (rankings : Rankings) (listing position : Nat) (pairs : List (Term × Term))
    (places : List (Term × Nat)) : Option Clause :=
  match rankings.all[listing]?, Swaps.of? pairs with
  | some ranking, some swaps =>
    let count := position + 1 - ranking.sizes.length
    let formulas := ranking.formulas.take count
    if rankings.allows ranking swaps ∧ swaps.areDisjoint ∧ 0 < count ∧ formulas.length = count then
      let found := if places.isEmpty then some ((images pool swaps.toRenaming).runAll formulas)
        else imagesAt pool rankings ranking swaps places formulas
      found.map fun found => notAbove pool (formulas.zip found) ::
        ranking.sizes.flatMap fun p => [(atMost p.1 p.2).neg, atMost p.1 (p.2 - 1)]
    else none
  | _, _ => none

theorem lexLeader_sound {pool listing position pairs places c} {rankings : Rankings} (least : rankings.Least M)
    (h : lexLeader pool rankings listing position pairs places = some c) : Clause.Holds M c := by
  unfold lexLeader at h
  split at h <;> try contradiction
  next ranking swaps found _ =>
  simp only [Option.ite_none_right_eq_some, Option.map_eq_some_iff, Fold.runAll_eq] at h
  obtain ⟨⟨allowed, -⟩, _, h, rfl⟩ := h
  rw [Clause.holds_cons, Classical.or_iff_not_imp_right]
  intro other
  have mem := Array.mem_of_getElem? found
  have applies : ranking.Applies U := fun p mem => by
    simp only [Clause.Holds, not_exists, not_and, List.forall_mem_flatMap] at other
    simpa using other p mem
  split at h
  · cases h
    exact holds_notAbove (fun t _ => value_images _ _ t) (((least ranking mem applies).2.1 swaps allowed).take _)
  · obtain ⟨N, image, order, rfl, value⟩ := imagesAt_sound least mem applies allowed h
    exact holds_notAbove value (order.take _)

end Rules

end Verified
