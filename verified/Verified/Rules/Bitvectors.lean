import Verified.Rules.Circuits
import Verified.Rules.Equality
import Verified.Term.Words

/-!
# The rules of bit-vectors
-/

namespace Verified

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

namespace Bits

def ofFormulas (ts : List Term) : Bits :=
  ts.map fun t => if h : t.sort = .bool then ⟨t, h⟩ else ⟨t.neg.neg, Term.sort_neg _⟩

theorem get_ofFormulas (ts : List Term) (i : Nat) :
    get M false (ofFormulas ts) i = (ts.map fun t => decide (t.Holds M)).getD i false := by
  cases h : ts[i]? <;> simp [get, ofFormulas, h]
  split <;> simp [Bit.value]

/-- The bits of a word of the width `w`. -/
def of (pool : Pool) (w : Nat) (t : Term) : Bits :=
  match t.word? with
  | some (_, n) => (List.range w).map fun i => .ofBool (n.testBit i)
  | none =>
    if t.op = .word .bits ∧ t.args.length = w then ofFormulas t.args
    else (List.range w).map fun i => ⟨pool.share (t.bit i), by simp [Term.bit]⟩

@[simp] theorem length_of (pool w t) : (of pool w t).length = w := by
  unfold of; repeat' split
  all_goals simp [ofFormulas, *]

theorem value_bits {w ts hash} : Term.value M ⟨.word .bits, .bitvec w, ts, hash⟩ =
    .word w (.ofNat w (value M (ofFormulas ts))) := by
  rw [Term.value_wordOp, WordOp.apply, U.fit_eq (U.has_word _)]
  congr 1
  apply BitVec.eq_of_getLsbD_eq
  simp only [BitVec.getLsbD_setWidth, BitVec.getLsbD_ofBoolListLE, BitVec.getLsbD_ofNat, testBit_value,
    get_ofFormulas, List.map_map]
  intros; rfl

theorem value_of {w t x} (pool : Pool) (sorted : t.sort = .bitvec w) (h : Term.value M t = .word w x) :
    value M (of pool w t) = x.toNat := by
  have spelled (f : Nat → Bit) (h : ∀ i, (f i).value M = x.toNat.testBit i) :
      value M ((List.range w).map f) = x.toNat :=
    Nat.eq_of_testBit_eq fun i => by
      by_cases hi : i < w <;> simp [testBit_value, get, hi, h]
      exact BitVec.getLsbD_of_ge x i (by omega)
  unfold of; repeat' split
  · next constant =>
    obtain ⟨e, small, -⟩ := Term.value_of_word (M := M) constant
    have := congrArg Value.nat (h.symm.trans e)
    simp [Nat.mod_eq_of_lt small] at this
    exact spelled _ (by simp [this])
  · next shape =>
    obtain ⟨op, sort, args, _⟩ := t
    dsimp only at shape sorted
    obtain ⟨rfl, rfl⟩ := shape
    cases sorted
    have := congrArg Value.nat (value_bits.symm.trans h)
    have small := value_lt (M := M) (ofFormulas args)
    rw [show (ofFormulas args).length = args.length from List.length_map _] at small
    simpa [Nat.mod_eq_of_lt small] using this
  · exact spelled _ (by simp [Bit.value, h])

/-- The number that the bits spell, if each is `true` or `false`. -/
def constant? : Bits → Option Nat
  | [] => some 0
  | x :: a =>
    if x.is (.ofBool true) then (constant? a).map (1 + 2 * ·)
    else if x.is (.ofBool false) then (constant? a).map (2 * ·)
    else none

theorem value_of_constant {a : Bits} {n} (h : constant? a = some n) : value M a = n := by
  fun_induction constant? a generalizing n <;> simp at h
  · exact h
  all_goals next is ih => obtain ⟨m, h, rfl⟩ := h; simp [ih h, Bit.value_of_is is]

/-- The word with these bits. -/
def toTerm (w : Nat) (a : Bits) : Term :=
  match constant? a with
  | some n => .word w n
  | none => .app (.word .bits) (.bitvec w) (a.map (·.term))

theorem value_toTerm (w a) : (toTerm w a).value M = .word w (.ofNat w (value M a)) := by
  unfold toTerm
  split
  · simp [value_of_constant ‹_›]
  · have : ofFormulas (a.map (·.term)) = a := by simp [ofFormulas, Function.comp_def, Bit.sorted]
    rw [Term.app, value_bits, this]

/-- The circuit of an operator on two words of one width. -/
def binary (pool : Pool) (a b : Bits) : WordOp → Option Bits
  | .and => a.zipWith (fun x y => Bit.all pool [x, y]) b
  | .or => a.zipWith (fun x y => Bit.any pool [x, y]) b
  | .xor => a.zipWith (fun x y => (Bit.iff pool x y).not) b
  | .add => sum pool a b
  | .sub => (subtract pool a b).1
  | .mul => multiply pool a (.replicate a.length (.ofBool false)) b
  | .udiv => quotient pool a b
  | .urem => remainder pool a b
  | .shl => (shift pool (.ofBool false) a.reverse 1 b).reverse
  | .lshr => shift pool (.ofBool false) a 1 b
  | .ashr => shift pool (a[a.length - 1]?.getD (.ofBool false)) a 1 b
  | _ => none

theorem ofNat_value {w} {a : Bits} {x : BitVec w} (h : ∀ i < w, get M false a i = x.getLsbD i) :
    x = .ofNat w (value M a) :=
  BitVec.eq_of_getLsbD_eq fun i hi => by rw [BitVec.getLsbD_ofNat, testBit_value, h i hi]; simp [hi]

theorem getLsbD_of_value {w} {a : Bits} {x : BitVec w} (h : value M a = x.toNat) (i : Nat) :
    x.getLsbD i = get M false a i := by
  rw [← testBit_value, h]; rfl

theorem get_reverse {fill} {a : Bits} (i : Nat) :
    get M fill a.reverse i = if i < a.length then get M fill a (a.length - 1 - i) else fill := by
  unfold get; split
  · rw [List.getElem?_reverse ‹_›]
  · rw [List.getElem?_eq_none (by simp; omega)]; rfl

theorem binary_sound {pool op w} {a b out : Bits} {x y : BitVec w} (h : binary pool a b op = some out)
    (la : a.length = w) (lb : b.length = w) (hx : value M a = x.toNat) (hy : value M b = y.toNat) :
    op.apply U.toDomain w [.word w x, .word w y] = .word w (.ofNat w (value M out)) := by
  have same := lb.trans la.symm
  have bx := getLsbD_of_value hx
  have shifted (a : Bits) := get_shift (M := M) pool (.ofBool false) a 1 b
  simp only [Bit.value_ofBool, Nat.one_mul, hy] at shifted
  cases op <;> cases h <;>
    simp only [WordOp.apply, Value.nat_word, BitVec.ofNat_toNat, BitVec.setWidth_eq] <;> congr 1
  iterate 3
    refine ofNat_value fun i hi => ?_
    simp only [BitVec.getLsbD_and, BitVec.getLsbD_or, BitVec.getLsbD_xor, bx, getLsbD_of_value hy]
    simp [get, la, lb, hi, bne]
  · simp [BitVec.toNat_eq, value_sum pool same, la, hx, hy]
  · have difference := (value_subtract (M := M) pool same).2
    rw [BitVec.sub_eq_iff_eq_add, BitVec.toNat_eq, BitVec.toNat_add, BitVec.toNat_ofNat, Nat.mod_add_mod, ← hy,
      difference]
    split <;> simp [hx, la]
  · rw [value_multiply pool (by simp [same]) (by omega)]
    simp [BitVec.toNat_eq, value_zeros, lb, hx, hy]
  · rw [(value_division pool same).1, BitVec.smtUDiv_eq, hx, hy, la]
    by_cases zero : y.toNat = 0 <;> simp [BitVec.toNat_eq, zero]
    exact (Nat.mod_eq_of_lt (Nat.lt_of_le_of_lt (Nat.div_le_self ..) x.isLt)).symm
  · rw [(value_division pool same).2, hx, hy, ← BitVec.toNat_umod, BitVec.ofNat_toNat, BitVec.setWidth_eq]
  · refine ofNat_value fun i hi => ?_
    rw [get_reverse, shifted, get_reverse, BitVec.getLsbD_shiftLeft, bx]
    simp only [length_shift, List.length_reverse, la, hi, if_true]
    by_cases near : i < y.toNat
    · rw [if_neg (by omega)]; simp [near]
    · rw [if_pos (by omega)]; simp [near]; congr 1; omega
  · exact ofNat_value fun i _ => by rw [shifted, BitVec.getLsbD_ushiftRight, bx, Nat.add_comm]
  · refine ofNat_value fun i hi => ?_
    generalize hf : a[a.length - 1]?.getD (.ofBool false) = fill
    have sign : x.msb = fill.value M := by
      rw [BitVec.msb_eq_getLsbD_last, bx, ← hf, get, la]; cases a[w - 1]? <;> simp
    have inside : get M false (shift pool fill a 1 b) i = get M (fill.value M) (shift pool fill a 1 b) i := by
      simp [get, la, hi]
    rw [inside, get_shift, BitVec.getLsbD_sshiftRight, bx, sign, hy, Nat.one_mul, Nat.add_comm]
    by_cases near : y.toNat + i < w <;> simp [get, la, near, Nat.not_le.2 hi]

theorem all_iff {pool} {a b : Bits} (same : b.length = a.length) :
    (a.zipWith (Bit.iff pool) b).all (·.value M) ↔ value M a = value M b := by
  induction a generalizing b with
  | nil => simp_all
  | cons x a ih =>
    obtain _ | ⟨y, b⟩ := b
    · contradiction
    rw [List.zipWith_cons_cons, List.all_cons, Bool.and_eq_true, ih (Nat.succ.inj same)]
    cases hx : x.value M <;> cases hy : y.value M <;> simp [hx, hy] <;> omega

end Bits

namespace Rules

/-- The width of a word. -/
def width? (t : Term) : Option Nat := match t.sort with
  | .bitvec w => some w
  | _ => none

theorem of_width {t : Term} {w} (pool : Pool) (h : width? t = some w) :
    ∃ x, t.value M = .word w x ∧ (Bits.of pool w t).value M = x.toNat := by
  have sorted : t.sort = .bitvec w := by unfold width? at h; grind
  exact (Term.has_of_sort sorted).imp fun x e => ⟨e, Bits.value_of pool sorted e⟩

/-- The outputs of the circuit of an operator that gives a word of the width `w`. -/
def wordCircuit (pool : Pool) (w : Nat) : Op → List Term → Option Bits
  | .word .bits, args => Bits.ofFormulas args
  | .word (.extract _ low), [a] => (width? a).map fun v => ((Bits.of pool v a).drop low).take w
  | .word .concat, [a, b] => (width? a).bind fun u => (width? b).map fun v => Bits.of pool v b ++ Bits.of pool u a
  | .word .not, [a] => if width? a = some w then (Bits.of pool w a).map Bit.not else none
  | .word op, [a, b] =>
    if width? a = some w ∧ width? b = some w then Bits.binary pool (.of pool w a) (.of pool w b) op else none
  | .ite, [c, a, b] =>
    if h : c.sort = .bool ∧ width? a = some w ∧ width? b = some w then
      Bits.choose pool ⟨c, h.1⟩ (.of pool w a) (.of pool w b)
    else none
  | _, _ => none

theorem wordCircuit_sound {pool w op args out} (h : wordCircuit pool w op args = some out) :
    (Term.app op (.bitvec w) args).value M = .word w (.ofNat w (out.value M)) := by
  unfold wordCircuit at h
  split at h <;> simp [Option.bind_eq_some_iff] at h
  · exact h ▸ Bits.value_bits
  · obtain ⟨v, ha, rfl⟩ := h
    obtain ⟨x, hx, bits⟩ := of_width (M := M) pool ha
    rw [Term.app, Term.value_wordOp]
    simp [WordOp.apply, hx, Bits.value_take, Bits.value_drop, bits, BitVec.toNat_eq, Nat.shiftRight_eq_div_pow]
  · obtain ⟨u, ha, v, hb, rfl⟩ := h
    obtain ⟨x, hx, high⟩ := of_width (M := M) pool ha
    obtain ⟨y, hy, low⟩ := of_width (M := M) pool hb
    rw [Bits.value_append, high, low, Bits.length_of, Nat.add_comm, Nat.mul_comm, ← Nat.shiftLeft_eq,
      Nat.shiftLeft_add_eq_or_of_lt y.isLt, Term.app, Term.value_wordOp]
    simp [WordOp.apply, hx, hy, Value.sort]
  · next a =>
    obtain ⟨x, hx, bits⟩ := of_width (M := M) pool h.1
    have complement : Bits.value M out = (~~~x).toNat := by
      have := Bits.value_not (M := M) (.of pool w a)
      simp [h.2] at this ⊢; omega
    rw [Term.app, Term.value_wordOp, complement]
    simp [WordOp.apply, hx, -BitVec.toNat_not]
  · obtain ⟨x, hx, left⟩ := of_width (M := M) pool h.1.1
    obtain ⟨y, hy, right⟩ := of_width (M := M) pool h.1.2
    rw [Term.app, Term.value_wordOp]
    simp [hx, hy, Bits.binary_sound h.2 (by simp) (by simp) left right]
  · next condition _ _ =>
    obtain ⟨⟨_, ha, hb⟩, rfl⟩ := h
    obtain ⟨x, hx, left⟩ := of_width (M := M) pool ha
    obtain ⟨y, hy, right⟩ := of_width (M := M) pool hb
    by_cases hc : condition.value M = .bool true <;>
      simp [Op.apply, Bits.value_choose, Bit.value, Term.Holds, hc, hx, hy, left, right]

/-- The output of the circuit of an operator that gives a formula. -/
def formulaCircuit (pool : Pool) : Op → List Term → Option Bit
  | .word (.bit i), [a] => (width? a).bind fun w =>
    if a.word?.isSome ∨ a.op = .word .bits then (Bits.of pool w a)[i]? else some ⟨a.bit i, rfl⟩
  | .word .ult, [a, b] => (width? a).bind fun w =>
    if width? b = some w then (Bits.subtract pool (.of pool w a) (.of pool w b)).2.not else none
  | .eq, [a, b] => (width? a).bind fun w =>
    if width? b = some w then Bit.all pool ((Bits.of pool w a).zipWith (Bit.iff pool) (Bits.of pool w b)) else none
  | _, _ => none

theorem formulaCircuit_sound {pool op args out} (h : formulaCircuit pool op args = some out) :
    (Term.app op .bool args).Holds M ↔ out.value M := by
  unfold formulaCircuit at h
  split at h <;> simp [Option.bind_eq_some_iff] at h <;> obtain ⟨w, ha, h⟩ := h <;>
    obtain ⟨x, hx, left⟩ := of_width (M := M) pool ha
  · split at h
    · rw [← Term.bit, Term.holds_bit, hx, Value.nat_word, ← left, Bits.testBit_value, Bits.get, h]; rfl
    · cases h; exact decide_eq_true_iff.symm
  · next a b =>
    obtain ⟨y, hy, right⟩ := of_width (M := M) pool h.1
    have := (Bits.value_subtract (M := M) pool (a := .of pool w a) (b := .of pool w b) (by simp)).1
    rw [← Term.ult, Term.holds_ult, ← h.2]
    simp [hx, hy]; grind
  · obtain ⟨y, hy, right⟩ := of_width (M := M) pool h.1
    rw [← h.2, Bit.value_all, Bits.all_iff (by simp)]
    simp [Term.app, hx, hy, left, right, BitVec.toNat_eq]

/-- The circuit of an operator. That of `and`, `=` and `ite` on formulas is the operator itself. -/
def blast (pool : Pool) (op : Op) (sort : Srt) (args : List Term) : Option Term :=
  match sort with
  | .bitvec w => (wordCircuit pool w op args).map (Bits.toTerm w)
  | .bool =>
    if (op = .and ∨ op = .eq ∨ op = .ite) ∧ ∀ a ∈ args, a.sort = .bool then some (.make op .bool args)
    else (formulaCircuit pool op args).map (·.term)
  | _ => none

theorem blast_sound {pool op sort args result} (h : blast pool op sort args = some result) :
    (Term.app op sort args).value M = result.value M := by
  unfold blast at h
  repeat' split at h
  · obtain ⟨out, built, rfl⟩ := Option.map_eq_some_iff.1 h
    rw [wordCircuit_sound built, Bits.value_toTerm]
  · cases h; rw [Term.value_make]
  · obtain ⟨out, built, rfl⟩ := Option.map_eq_some_iff.1 h
    rw [Term.value_eq_iff rfl out.sorted, formulaCircuit_sound built, Bit.value, decide_eq_true_eq]
  · contradiction

/-- `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ t = c`, where `c` is the circuit of `t` on the replaced arguments. -/
def circuit (pool : Pool) (t : Term) (pairs : List (Term × Term)) : Option Clause :=
  if t.op.binds = false ∧ ∀ p ∈ pairs, p.1.sort = p.2.sort then
    (blast pool t.op t.sort (replacedArguments t pairs)).map fun result =>
      t.eq result :: pairs.map fun p => (p.1.eq p.2).neg
  else none

theorem circuit_sound {pool t pairs} (h : circuit pool t pairs = some c) : c.Holds M := by
  simp only [circuit, Option.ite_none_right_eq_some, Option.map_eq_some_iff] at h
  obtain ⟨⟨binds, -⟩, result, h, rfl⟩ := h
  simp only [Clause.holds_cons, Clause.holds_map, Term.holds_neg, Term.holds_eq]
  refine Classical.or_iff_not_imp_right.2 fun same => ?_
  rw [← blast_sound h, Term.value_app binds, Term.value_eq binds, value_replacedArguments (by simpa using same)]

open Term in
/-- `a = b·q + r ∧ r ≤ a ∧ (b = 0 ∨ r < b) ∧ (b = 0 ∨ q ≤ a)` -/
def division (a b : Term) : Option Clause :=
  (width? a).bind fun w =>
    let q := onWords .udiv w a b
    let r := onWords .urem w a b
    let zero := eq b (word w 0)
    if width? b = some w then
      some [and [eq a (onWords .add w (onWords .mul w b q) r), (ult a r).neg, or [zero, ult r b],
        or [zero, (ult a q).neg]]]
    else none

theorem division_sound {a b} (h : division a b = some c) : c.Holds M := by
  simp [division, Option.bind_eq_some_iff] at h
  obtain ⟨w, ha, hb, rfl⟩ := h
  obtain ⟨x, hx, -⟩ := of_width (M := M) {} ha
  obtain ⟨y, hy, -⟩ := of_width (M := M) {} hb
  have apply (op) (a b : Term) : (Term.onWords op w a b).value M =
      U.fit (.bitvec w) (op.apply U.toDomain w [a.value M, b.value M]) := Term.value_wordOp
  have := Nat.mod_le x.toNat y.toNat
  have := Nat.div_le_self x.toNat y.toNat
  have := @Nat.mod_lt x.toNat y.toNat
  by_cases zero : y.toNat = 0 <;>
    simp [-Term.value_app, WordOp.apply, BitVec.smtUDiv_eq, BitVec.toNat_eq, Nat.div_add_mod, *]
  omega

end Rules
end Verified
