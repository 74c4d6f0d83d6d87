import Verified.Term.Build
import Verified.Term.Value

/-!
# The normal form keeps the meaning

For each function of `Term/Build.lean`, the sort and the value of what it builds.
-/

namespace Verified.Term

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

@[simp] theorem holds_mk_not {a h} : Holds M ⟨.not, .bool, [a], h⟩ ↔ ¬a.Holds M := by
  simp [Holds, Op.apply]

@[simp] theorem holds_mk_and {args h} : Holds M ⟨.and, .bool, args, h⟩ ↔ ∀ a ∈ args, a.Holds M := by
  simp [Holds, Op.apply]

@[simp] theorem holds_mk_eq {a b h} : Holds M ⟨.eq, .bool, [a, b], h⟩ ↔ a.value M = b.value M := by
  simp [Holds, Op.apply]

@[simp] theorem holds_mk_distinct {args h} :
    Holds M ⟨.distinct, .bool, args, h⟩ ↔ (args.map (·.value M)).Nodup := by
  simp [Holds, Op.apply]

@[simp] theorem holds_mk_atMost {s k args h} :
    Holds M ⟨.atMost s k, .bool, args, h⟩ ↔ U.AtMost s k := by
  simp [Holds, Op.apply]

@[simp] theorem sort_top : top.sort = .bool := rfl
@[simp] theorem sort_bot : bot.sort = .bool := rfl
@[simp] theorem value_top : top.value M = .bool true := by simp [top, Op.apply]
@[simp] theorem holds_top : top.Holds M := value_top
@[simp] theorem holds_bot : ¬bot.Holds M := by simp [bot, app]

@[simp] theorem value_bot : bot.value M = .bool false := by
  simp [value_bool sort_bot, Domain.truth]

@[simp] theorem sort_ofBool (b : Bool) : (ofBool b).sort = .bool := by cases b <;> rfl

@[simp] theorem value_ofBool (b : Bool) : (ofBool b).value M = .bool b := by
  cases b <;> simp [ofBool]

@[simp] theorem holds_ofBool (b : Bool) : (ofBool b).Holds M ↔ b := by simp [Holds]

@[simp] theorem sort_neg (t : Term) : t.neg.sort = .bool := by
  unfold neg; split <;> (try split) <;> simp [*]

@[simp] theorem holds_neg (t : Term) : t.neg.Holds M ↔ ¬t.Holds M := by
  unfold neg; split <;> (try split) <;> simp [app]

theorem of_negated {t a : Term} (h : t.negated? = some a) :
    t.sort = .bool ∧ a.sort = .bool ∧ (t.Holds M ↔ ¬a.Holds M) := by
  unfold negated? at h
  split at h <;> simp at h
  simp [← h.2, h.1]

theorem sort_atom (t : Term) : t.atom.sort = t.sort := by
  unfold atom negated?; split <;> (try split) <;> simp [*]

theorem holds_atom (t : Term) : t.atom.Holds M ↔ (t.Holds M ↔ ¬t.negated?.isSome) := by
  unfold atom
  cases h : t.negated? with
  | none => simp
  | some a => simp [(of_negated (M := M) h).2.2]

@[simp] theorem sort_number (sort q) : (number sort q).sort = sort := rfl
@[simp] theorem sort_word (width n) : (word width n).sort = .bitvec width := rfl

@[simp] theorem value_number_real (q : Rat) : (number .real q).value M = .number (Reals.ofRat q) := by
  simp [number, Op.apply, NumberOp.apply]

@[simp] theorem value_number_int (n : Int) : (number .int n).value M = U.int n := by
  simpa [number, Op.apply, NumberOp.apply, Domain.int] using U.fit_eq (U.has_int n)

@[simp] theorem value_word (width n : Nat) :
    (word width n).value M = .word width (.ofNat width n) := by
  simp [word, Op.apply, WordOp.apply, Srt.width, BitVec.toNat_eq]

theorem value_of_number {t : Term} {q : Rat} (h : t.number? = some q) :
    t.value M = .number (Reals.ofRat q) := by
  unfold number? at h
  split at h <;> simp at h
  · simp [Op.apply, NumberOp.apply, h]
  · obtain ⟨h, rfl⟩ := h
    rename_i q _ _
    have : U.Has .int (.number (Reals.ofRat q)) :=
      ⟨q.num, by simp only [Domain.int]; congr 2; exact Rat.ext rfl h⟩
    simp [Op.apply, NumberOp.apply, this]

theorem value_of_word {t : Term} {width n : Nat} (h : t.word? = some (width, n)) :
    t.value M = .word width (.ofNat width n) ∧ n < 2 ^ width ∧ t.sort = .bitvec width := by
  unfold word? at h
  split at h <;> simp at h
  obtain ⟨h, rfl, rfl⟩ := h
  simpa [Op.apply, WordOp.apply, Srt.width, Nat.shiftRight_eq_div_pow] using h

theorem differentConstants_sound {a b : Term} (h : differentConstants a b) :
    a.value M ≠ b.value M := by
  unfold differentConstants at h
  split at h
  · next ha hb => simpa [value_of_number ha, value_of_number hb] using h
  · split at h
    · next p q ha hb =>
      obtain ⟨ha, hp, -⟩ := value_of_word (M := M) ha
      obtain ⟨hb, hq, -⟩ := value_of_word (M := M) hb
      intro same
      rw [ha, hb] at same
      have hw := (Value.word.inj same).1
      have hn := congrArg Value.nat same
      simp only [Value.nat, BitVec.toNat_ofNat, Nat.mod_eq_of_lt hp, Nat.mod_eq_of_lt hq] at hn
      simp [Prod.ext hw hn] at h
    · contradiction

@[simp] theorem mem_dropRepeats {t : Term} {l : List Term} : t ∈ dropRepeats l ↔ t ∈ l := by
  fun_induction dropRepeats l <;> simp_all

theorem clashes_sound {l : List Term} (h : clashes l) : ¬∀ a ∈ l, a.Holds M := by
  fun_induction clashes l with
  | case1 a b rest ih =>
    have := @of_negated _ U M a b
    have := @of_negated _ U M b a
    grind
  | case2 => contradiction

@[simp] theorem sort_and (args : List Term) : (and args).sort = .bool := by
  unfold and; dsimp only; repeat' split
  all_goals simp [*]

@[simp] theorem holds_and (args : List Term) : (and args).Holds M ↔ ∀ a ∈ args, a.Holds M := by
  have same : (∀ a ∈ args, a.Holds M) ↔
      ∀ a ∈ dropRepeats ((args.filter (· ≠ top)).mergeSort before), a.Holds M := by
    have := holds_top (M := M)
    simp; grind
  rw [same, and]
  generalize dropRepeats _ = l
  split
  · have := @clashes_sound _ U M l
    have := holds_bot (M := M)
    grind
  · split <;> (try split) <;> simp [app]

@[simp] theorem sort_or (args : List Term) : (or args).sort = .bool := sort_neg _

@[simp] theorem holds_or (args : List Term) : (or args).Holds M ↔ ∃ a ∈ args, a.Holds M := by
  simp [or]

theorem sort_eqAtoms (a b : Term) : (eqAtoms a b).sort = .bool := by
  unfold eqAtoms; repeat' split
  all_goals simp [*]

theorem holds_eqAtoms (a b : Term) : (eqAtoms a b).Holds M ↔ a.value M = b.value M := by
  unfold eqAtoms; repeat' split
  · simp [*]
  · simp [*, Holds]
  · simp [*, Holds, eq_comm]
  · simpa using differentConstants_sound ‹_›
  · simp [app]
  · simp [app, eq_comm]

@[simp] theorem sort_eq (a b : Term) : (eq a b).sort = .bool := by
  unfold eq; dsimp only; repeat' split
  all_goals simp [sort_eqAtoms]

@[simp] theorem holds_eq (a b : Term) : (eq a b).Holds M ↔ a.value M = b.value M := by
  unfold eq
  split
  · next h =>
    have := holds_eqAtoms (M := M) a.atom b.atom
    rw [value_eq_iff (sort_atom a ▸ h.1) (sort_atom b ▸ h.2), holds_atom, holds_atom] at this
    rw [value_eq_iff h.1 h.2]
    dsimp only
    split
    · grind
    · rw [holds_neg]; grind
  · exact holds_eqAtoms a b

theorem iteAtom_meaning {c a b : Term} (h : a.sort = b.sort) : (iteAtom c a b).sort = a.sort ∧
    (iteAtom c a b).value M = if c.Holds M then a.value M else b.value M := by
  have formula {t : Term} (ht : t.sort = .bool) (ha : a.sort = .bool)
      (same : t.Holds M ↔ if c.Holds M then a.Holds M else b.Holds M) :
      t.sort = a.sort ∧ t.value M = if c.Holds M then a.value M else b.value M := by
    refine ⟨ht.trans ha.symm, ?_⟩
    split <;> rw [value_eq_iff ht (by simp [← h, ha])] <;> simp [*]
  generalize hv : (if c.Holds M then a.value M else b.value M) = v at *
  unfold iteAtom; repeat' split
  · next h => rcases h with rfl | rfl <;> simpa using hv
  iterate 4 (subst_vars; apply formula <;> first | (by_cases c.Holds M <;> simp [*]; done) | skip)
  have := has_of_sort (M := M) h.symm
  by_cases hc : c.value M = .bool true <;> simp [← hv, Op.apply, Holds, hc, this]

theorem sort_ite {c a b : Term} (h : a.sort = b.sort) : (ite c a b).sort = a.sort := by
  have (c a b : Term) (h : a.sort = b.sort) : (iteAtom c a b).sort = a.sort := by
    unfold iteAtom; repeat' split
    all_goals simp [*]
  unfold ite
  split
  · rw [this _ _ _ h.symm, h]
  · exact this _ _ _ h

theorem value_ite {c a b : Term} (h : a.sort = b.sort) :
    (ite c a b).value M = if c.Holds M then a.value M else b.value M := by
  unfold ite
  split
  · next hc => simp [(iteAtom_meaning h.symm).2, (of_negated hc).2.2]
  · exact (iteAtom_meaning h).2

theorem holds_ite {c a b : Term} (h : a.sort = b.sort) :
    (ite c a b).Holds M ↔ if c.Holds M then a.Holds M else b.Holds M := by
  rw [Holds, value_ite h]; split <;> rfl

@[simp] theorem sort_distinct (args : List Term) : (distinct args).sort = .bool := by
  unfold distinct; split <;> simp

@[simp] theorem holds_distinct (args : List Term) :
    (distinct args).Holds M ↔ (args.map (·.value M)).Nodup := by
  unfold distinct; split <;> simp [app]

@[simp] theorem sort_atMost (s k) : (atMost s k).sort = .bool := by
  unfold atMost; split <;> simp

theorem _root_.Verified.Universe.not_atMost_zero (s : Srt) : ¬U.AtMost s 0 := by
  rintro ⟨l, hl, all⟩
  obtain ⟨v, hv⟩ := U.inhabited s
  have := List.length_pos_of_mem (all v hv)
  omega

@[simp] theorem holds_atMost (s k) : (atMost s k).Holds M ↔ U.AtMost s k := by
  unfold atMost; split <;> simp [app, *, U.not_atMost_zero]

@[simp] theorem sort_element (s i) : (element s i).sort = .declared s := rfl

@[simp] theorem sort_make (op sort args) : (make op sort args).sort = sort := by
  unfold make; repeat' split
  all_goals simp [sort_ite, *]

theorem value_make (op sort args) : (make op sort args).value M = (app op sort args).value M := by
  unfold make; repeat' split
  iterate 5 (rw [value_eq_iff (by simp) rfl]; simp [app])
  · next c a b h =>
    have := has_of_sort (M := M) h.1
    have := has_of_sort (M := M) h.2
    by_cases hc : c.value M = .bool true <;>
      simp [value_ite (h.1.trans h.2.symm), Op.apply, Holds, hc, ‹U.Has sort (a.value M)›, this]
  all_goals rfl

end Verified.Term
