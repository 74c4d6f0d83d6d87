import Verified.Certificate
import Verified.Rules.Logic
import Verified.Term.Constructors

/-!
# The rule of equality

`merges` replays a congruence closure. If every literal were false, the terms of each class would
have one value, and two terms that are apart would be equal.
-/

namespace Verified.Rules

open Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- A union-find, with union by rank. -/
structure Classes where
  parent : Std.HashMap Term Term := {}
  rank : Std.HashMap Term Nat := {}

namespace Classes

/-- No tree is as high as this, since one of height `h` has `2 ^ h` terms. -/
def maxHeight := 64

def find (classes : Classes) (t : Term) : (fuel : Nat) → Term
  | 0 => t
  | fuel + 1 =>
    match classes.parent[t]? with
    | some parent => classes.find parent fuel
    | none => t

def joined (classes : Classes) (a b : Term) : Bool :=
  a = b || classes.find a maxHeight = classes.find b maxHeight

def join (classes : Classes) (a b : Term) : Classes :=
  let a := classes.find a maxHeight
  let b := classes.find b maxHeight
  let m := classes.rank.getD a 0
  let n := classes.rank.getD b 0
  if a = b then classes
  else if n < m then ⟨classes.parent.insert b a, classes.rank⟩
  else ⟨classes.parent.insert a b, if m = n then classes.rank.insert b (n + 1) else classes.rank⟩

def Sound (M : Interpretation U) (classes : Classes) : Prop :=
  ∀ a b : Term, classes.parent[a]? = some b → b.value M = a.value M

variable {classes : Classes}

theorem value_find (h : classes.Sound M) (t fuel) : (classes.find t fuel).value M = t.value M := by
  fun_induction find <;> simp only [Sound] at h <;> grind

theorem joined_sound (h : classes.Sound M) {a b} (j : classes.joined a b) : a.value M = b.value M := by
  have := value_find h a maxHeight
  have := value_find h b maxHeight
  simp [joined] at j; grind

theorem join_sound (h : classes.Sound M) {a b : Term} (same : a.value M = b.value M) :
    (classes.join a b).Sound M := by
  have := value_find h a maxHeight
  have := value_find h b maxHeight
  simp only [Sound, join] at *; grind

/-- Whether the terms are joined pairwise. -/
def allJoined (classes : Classes) : List Term → List Term → Bool
  | [], [] => true
  | a :: as, b :: bs => classes.joined a b && classes.allJoined as bs
  | _, _ => false

theorem allJoined_sound (h : classes.Sound M) {as bs} (j : classes.allJoined as bs) :
    as.map (·.value M) = bs.map (·.value M) := by
  have := @joined_sound _ U M classes h
  fun_induction allJoined <;> grind

/-- Supposes a literal false. -/
def refute (classes : Classes) (literal : Term) : Classes :=
  if literal.sort = .bool then
    let classes := (classes.join literal bot).join literal.neg top
    match literal.neg with
    | ⟨.eq, .bool, [a, b], _⟩ => classes.join a b
    | _ => classes
  else classes

theorem refute_sound (h : classes.Sound M) {l : Term} (false : ¬l.Holds M) :
    (classes.refute l).Sound M := by
  unfold refute
  split <;> try exact h
  next sort =>
  have true := (holds_neg l).2 false
  have h := join_sound (a := l.neg) (b := top) (join_sound (a := l) (b := bot) h
    ((value_eq_iff sort rfl).2 (by simpa))) (true.trans value_top.symm)
  dsimp only
  split
  · next e => exact join_sound h (by simpa [e] using true)
  · exact h

end Classes

def commutes : Op → Bool
  | .eq | .number .add | .number .mul => true
  | .word .add | .word .mul | .word .and | .word .or | .word .xor => true
  | _ => false

theorem sum_perm {R : Type} [Reals R] {a b : List R} (h : a.Perm b) : a.sum = b.sum := by
  induction h <;> grind

theorem apply_reverse {op : Op} (h : commutes op) (sort vs) :
    op.apply M sort vs.reverse = op.apply M sort vs := by
  have long (a b c : U.Val) (l : List U.Val) : ∃ a' b' c' l', (a :: b :: c :: l).reverse = a' :: b' :: c' :: l' :=
    match hl : (a :: b :: c :: l).reverse with
    | _ :: _ :: _ :: _ => ⟨_, _, _, _, rfl⟩
    | [] | [_] | [_, _] => by simpa using congrArg List.length hl
  by_cases add : op = .number .add
  · simp only [add, Op.apply, NumberOp.apply, sum_perm ((List.reverse_perm vs).map _)]
  match vs with
  | [] | [_] => rfl
  | [a, b] =>
    unfold commutes at h
    split at h <;> try contradiction
    · simp [Op.apply, eq_comm]
    · simp [Op.apply, NumberOp.apply]; grind
    all_goals simp [Op.apply, WordOp.apply]; ac_rfl
  | a :: b :: c :: l =>
    obtain ⟨_, _, _, _, e⟩ := long a b c l
    rw [e]
    unfold commutes at h
    split at h <;> first | contradiction | rfl

/-- Whether `a` is `true`, and `b` an equation whose sides are joined. -/
def reflexive (classes : Classes) (a b : Term) : Bool :=
  match b with
  | ⟨.eq, .bool, [left, right], _⟩ => a = top && classes.joined left right
  | _ => false

theorem reflexive_sound {classes : Classes} (h : classes.Sound M) {a b} (r : reflexive classes a b) :
    a.value M = b.value M := by
  unfold reflexive at r
  split at r <;> simp at r
  rw [r.1, value_top]
  exact (holds_mk_eq.2 (Classes.joined_sound h r.2)).symm

def congruent (classes : Classes) (a b : Term) : Bool :=
  a.op = b.op && a.sort = b.sort && !a.op.binds && a.op != .and &&
    (classes.allJoined a.args b.args || commutes a.op && classes.allJoined a.args b.args.reverse)

theorem congruent_sound {classes : Classes} (h : classes.Sound M) {a b} (r : congruent classes a b) :
    a.value M = b.value M := by
  simp only [congruent, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq, Bool.not_eq_true'] at r
  obtain ⟨⟨⟨⟨op, sort⟩, binds⟩, -⟩, args⟩ := r
  rw [value_eq binds, value_eq (t := b) (op ▸ binds), ← op, ← sort]
  rcases args with args | ⟨commutes, args⟩ <;> rw [Classes.allJoined_sound h args]
  rw [List.map_reverse, apply_reverse commutes]

/-- Joins each pair in turn, if it follows from the classes so far. -/
def mergeAll (classes : Classes) : List (Term × Term) → Option Classes
  | [] => some classes
  | (a, b) :: rest =>
    if a.negated?.isSome = b.negated?.isSome ∧ congruent classes a.atom b.atom ∨
        reflexive classes a b ∨ reflexive classes b a then
      mergeAll (classes.join a b) rest
    else none

theorem mergeAll_sound {classes result : Classes} {pairs} (h : classes.Sound M)
    (merged : mergeAll classes pairs = some result) : result.Sound M := by
  fun_induction mergeAll with
  | case1 => cases merged; exact h
  | case2 classes a b rest follows ih =>
    refine ih (Classes.join_sound h ?_) merged
    rcases follows with ⟨sign, r⟩ | r | r
    · have same := congruent_sound h r
      cases ha : a.negated? <;> cases hb : b.negated? <;> simp [atom, ha, hb] at sign same
      · exact same
      · obtain ⟨sa, -, ha⟩ := of_negated (M := M) ha
        obtain ⟨sb, -, hb⟩ := of_negated (M := M) hb
        rw [value_eq_iff sa sb, ha, hb, Holds, same, Holds]
    · exact reflexive_sound h r
    · exact (reflexive_sound h r).symm
  | case3 => contradiction

/-- Whether the terms have different values in every interpretation, as their roots show. -/
def differ (datatypes : Datatypes) (a b : Term) : Bool :=
  a.neg = b || differentConstants a b ||
    match a.constructor? datatypes, b.constructor? datatypes with
    | some c, some d => c != d
    | _, _ => false

theorem differ_sound {a b} (h : differ datatypes a b) : a.value M ≠ b.value M := by
  simp only [differ, Bool.or_eq_true, decide_eq_true_eq] at h
  rcases h with (rfl | h) | h
  · have := holds_neg (M := M) a
    simp only [Holds] at this; grind
  · exact differentConstants_sound h
  · split at h <;> try contradiction
    next ha hb =>
    have := (of_constructor (M := M) ha).1
    have := (of_constructor (M := M) hb).1
    grind

/-- Whether the classes join two terms that are apart. -/
def conflict (datatypes : Datatypes) (wide : Wide) (classes : Classes) : Apart → Bool
  | .values a b => a.sort = b.sort && classes.joined a b && differ datatypes a b
  | .distinct t@⟨.distinct, .bool, _, _⟩ i j =>
    match wide.get? t i, wide.get? t j with
    | some a, some b => i != j && classes.joined t top && classes.joined a b
    | _, _ => false
  | _ => false

theorem conflict_sound {classes : Classes} {wide apart} (r : conflict datatypes wide classes apart) :
    ¬classes.Sound M := by
  intro h
  simp only [conflict, Wide.get?_eq] at r
  split at r <;> try contradiction
  · simp at r
    exact differ_sound r.2 (Classes.joined_sound h r.1.2)
  · split at r <;> simp at r
    next ha hb =>
    exact distinct_ne ha hb r.1.1 (holds_mk_distinct.1 ((Classes.joined_sound h r.1.2).trans value_top))
      (Classes.joined_sound h r.2)

def merges (datatypes : Datatypes) (wide : Wide) (clause : Clause) (pairs : List (Term × Term)) (apart : Apart) :
    Option Clause :=
  match mergeAll (clause.foldl Classes.refute {}) pairs with
  | some classes => if conflict datatypes wide classes apart then some clause else none
  | none => none

theorem merges_sound {wide clause pairs apart} (h : merges datatypes wide clause pairs apart = some c) :
    c.Holds M := by
  unfold merges at h
  split at h <;> simp at h
  next merged =>
  obtain ⟨h, rfl⟩ := h
  refine Classical.byContradiction fun false => conflict_sound (M := M) h (mergeAll_sound ?_ merged)
  exact List.foldlRecOn clause _ (by simp [Classes.Sound]) fun _ sound l hl =>
    Classes.refute_sound sound fun holds => false ⟨l, hl, holds⟩

/-- The arguments of `t`, with each that starts a pair replaced. The last such pair counts. -/
def replacedArguments (t : Term) (pairs : List (Term × Term)) : List Term :=
  let table := pairs.foldl (fun table p => table.insert p.1 p.2) ({} : Std.HashMap Term Term)
  t.args.map fun a => table[a]?.getD a

theorem value_replacedArguments {t : Term} {pairs : List (Term × Term)}
    (same : ∀ p ∈ pairs, p.1.value M = p.2.value M) :
    (replacedArguments t pairs).map (·.value M) = t.args.map (·.value M) := by
  have : ∀ a b : Term,
      (pairs.foldl (fun table p => table.insert p.1 p.2) ({} : Std.HashMap Term Term))[a]? = some b →
        b.value M = a.value M :=
    List.foldlRecOn (motive := fun table : Std.HashMap Term Term =>
      ∀ a b : Term, table[a]? = some b → b.value M = a.value M) pairs _ (by simp) (by grind)
  simp only [replacedArguments, List.map_map]
  refine List.map_congr_left fun a _ => ?_
  simp only [Function.comp, Option.getD]
  split
  · exact this _ _ ‹_›
  · rfl

/-- `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ t = u`, where `u` is `t` with its arguments replaced. -/
def congruence (t : Term) (pairs : List (Term × Term)) : Option Clause :=
  if t.op.binds = false ∧ t.op ≠ .not ∧ ∀ p ∈ pairs, p.1.sort = p.2.sort then
    some (eq t (make t.op t.sort (replacedArguments t pairs)) :: pairs.map fun p => (eq p.1 p.2).neg)
  else none

theorem congruence_sound {t pairs} (h : congruence t pairs = some c) : c.Holds M := by
  simp only [congruence, Option.ite_none_right_eq_some, Option.some.injEq] at h
  obtain ⟨⟨binds, -⟩, rfl⟩ := h
  simp only [Clause.holds_cons, Clause.holds_map, holds_neg, holds_eq]
  refine Classical.or_iff_not_imp_right.2 fun same => ?_
  rw [value_make, value_app binds, value_eq binds, value_replacedArguments (by simpa using same)]

end Verified.Rules
