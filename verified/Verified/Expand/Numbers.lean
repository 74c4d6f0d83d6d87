import Verified.Expand.Basic

/-!
# Arithmetic
-/

namespace Verified

open Classical Term Reals

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

namespace Expand

variable {a b t : Term} {args : List Term} {sort : Srt} {v : U.Val} {x y : U.Real} {k : Rat} {m n : Int}

theorem has_number (h : U.Has sort (.number x)) : sort = .real ∨ sort = .int ∧ ∃ n : Int, x = ofRat n := by
  cases sort <;> simp_all [Domain.Has, Domain.int]

theorem has_constant (numeric : sort.numeric) (n : Int) : U.Has sort (.number (ofRat n)) := by
  obtain rfl | rfl : sort = .int ∨ sort = .real := by simpa [Srt.numeric] using numeric
  · exact U.has_int n
  · exact U.has_real _

theorem numeric_of_has (h : U.Has sort (.number x)) : sort.numeric := by
  obtain rfl | ⟨rfl, -⟩ := has_number h <;> rfl

theorem has_add (hx : U.Has sort (.number x)) (hy : U.Has sort (.number y)) : U.Has sort (.number (x + y)) := by
  obtain rfl | ⟨rfl, m, rfl⟩ := has_number hx
  · simp
  obtain ⟨n, rfl⟩ := by simpa using has_number hy
  exact ⟨m + n, by simp [Domain.int, ofRat_add]⟩

theorem has_mul (hx : U.Has sort (.number x)) (hy : U.Has sort (.number y)) : U.Has sort (.number (x * y)) := by
  obtain rfl | ⟨rfl, m, rfl⟩ := has_number hx
  · simp
  obtain ⟨n, rfl⟩ := by simpa using has_number hy
  exact ⟨m * n, by simp [Domain.int, ofRat_mul]⟩

theorem Means.real (h : Means M sort (.number x) t) : t.real M = x := by simp [Term.real, h.value]

theorem means_real (numeric : sort.numeric) (h : t.sort = sort) : Means M sort (.number (t.real M)) t :=
  ⟨h, value_numeric (h ▸ numeric)⟩

theorem Means.constant (h : Means M sort (.number x) t) (constant : t.number? = some k) : x = ofRat k := by
  simpa [h.value] using value_of_number (M := M) constant

/-- The arguments at their common sort, which must be `Int` or `Real`. -/
def numbers (args : List Term) : Option (List Term) := do
  guard (Srt.common (args.map (·.sort))).numeric; alike args

theorem numbers_converted : Ensures (numbers args) fun terms =>
    (Srt.common (args.map (·.sort))).numeric ∧ Converted M (.common (args.map (·.sort))) args terms :=
  .guard fun numeric => alike_converted.imp fun _ => And.intro numeric

/-- A computed constant. Its size is bounded, since each `let` could double it. -/
def computed (sort : Srt) (q : Rat) : Option Term := do
  guard (q.num.natAbs.log2 + q.den.log2 ≤ 8 * maxWidth); return .number sort q

theorem computed_means (has : U.Has sort (.number x)) (same : x = ofRat k) :
    Ensures (computed sort k) (Means M sort (.number x)) :=
  .guard fun _ => .some (same ▸ number_means (same ▸ has))

def sum : List Term → Option Term
  | [] => none
  | [a] => some a
  | args@(a :: _) => match args.mapM Term.number? with
    | some constants => computed a.sort constants.sum
    | none => mk (.number .add) args

theorem sum_means (numeric : sort.numeric) (sorts : ∀ a ∈ args, a.sort = sort) :
    Ensures (sum args) (Means M sort (.number (args.map (·.real M)).sum)) := by
  have has : U.Has sort (.number (args.map (·.real M)).sum) := by
    induction args with
    | nil => simpa [ofRat_zero] using has_constant (U := U) numeric 0
    | cons a _ ih => exact has_add (means_real numeric (sorts a (by simp))).has (ih fun _ mem => sorts _ (.tail _ mem))
  unfold sum
  split
  · exact .none
  · exact .some ((means_real numeric (sorts _ (by simp))).to (by simp; grind))
  next a _ _ =>
  have first := sorts a (by simp)
  split
  · next constants all =>
    rw [first]
    refine computed_means has ?_
    rw [← ((Ensures.mapM (q := fun _ => True) ofRat (·.real M) fun t _ =>
      (Ensures.self _).imp fun _ h => by simp [Term.real, value_of_number h]).elim all).2]
    clear all
    induction constants <;> simp [ofRat_zero, ofRat_add, *]
  · refine mk_means fun s h => ⟨?_, by simpa [Op.apply, NumberOp.apply, Function.comp_def] using U.fit_eq has⟩
    rename List Term => rest
    cases rest <;> simp_all [Op.builtinSort?, NumberOp.sort?]

def times (k : Rat) (t : Term) : Option Term :=
  match t.number? with
  | some q => computed t.sort (k * q)
  | none =>
    if k = 1 then some t
    else if k = 0 then some (.number t.sort 0)
    else mk (.number .scale) [.number t.sort k, t]

theorem times_means (factor : U.Has sort (.number (ofRat k))) (h : Means M sort (.number x) t) :
    Ensures (times k t) (Means M sort (.number (ofRat k * x))) := by
  have has := has_mul factor h.has
  unfold times
  rw [h.sort]
  split
  · exact computed_means has (by rw [h.constant ‹_›, ofRat_mul])
  refine .ite (fun one => .some (h.to ?_)) fun _ => .ite (fun zero => .some ((number_means (zero ▸ factor)).to ?_))
    fun _ => mk_means ?_
  · rw [one, ofRat_one]; grind
  · rw [zero, ofRat_zero]; grind
  · simp [Op.builtinSort?, NumberOp.sort?, Op.apply, NumberOp.apply, (number_means (M := M) factor).value, h.value, has]

theorem times_int (h : Means M .int (U.int n) t) : Ensures (times m t) (Means M .int (U.int (m * n))) :=
  (times_means (U.has_int m) h).to (by simp [Domain.int, ofRat_mul])

theorem minus_means (h : Means M sort (.number x) t) : Ensures (times (-1) t) (Means M sort (.number (-x))) :=
  (times_means (k := -1) (has_constant (numeric_of_has h.has) (-1)) h).to (by rw [ofRat_neg, ofRat_one]; grind)

def floor (t : Term) : Option Term :=
  match t.number? with
  | some q => some (.number .int q.floor)
  | none => mk (.number .toInt) [t]

theorem floor_means (h : Means M .real v t) : Ensures (floor t) (Means M .int (U.int (Reals.floor v.real))) := by
  unfold floor
  split
  · next constant => exact .some ((integer_means _).to (by simp [← h.value, value_of_number constant, floor_ofRat]))
  · exact mk_means (by simp [Op.builtinSort?, NumberOp.sort?, Op.apply, NumberOp.apply, h.sort, h.value])

def product (a b : Term) : Option Term :=
  match a.number?, b.number? with
  | some k, _ => times k b
  | _, some k => times k a
  | _, _ => mk (.number .mul) [a, b]

theorem product_means (ha : Means M sort (.number x) a) (hb : Means M sort (.number y) b) :
    Ensures (product a b) (Means M sort (.number (x * y))) := by
  unfold product
  split
  · cases ha.constant ‹_›; exact times_means ha.has hb
  · cases hb.constant ‹_›; exact (times_means hb.has ha).to (by grind)
  · have := U.fit_eq (has_mul ha.has hb.has)
    exact mk_means (by simp [Op.builtinSort?, NumberOp.sort?, Op.apply, NumberOp.apply, ha.sort, ha.value, hb.value]; grind)

/-! ## Division -/

/-- One of `/`, `div` and `mod`: an operator of its own unless the divisor is a constant. -/
def divide (op : Op) (byZero : Symbol) (byConstant : Term → Rat → Option Term) (a b : Term) : Option Term :=
  match b.number? with
  | none => mk op [a, b]
  | some c => if c = 0 then mk (.symbol byZero) [a] else byConstant a c

theorem divide_means {op : Op} {byZero byConstant} (ha : a.sort = sort) (hb : b.sort = sort) (plain : op.binds = false)
    (sorted : op.builtinSort? .bool [sort, sort] = some sort ∧ (Op.symbol byZero).builtinSort? .bool [sort] = some sort)
    (zero : op.apply M sort [a.value M, U.int 0] = M byZero sort [a.value M])
    (other : ∀ c, c ≠ 0 → b.value M = .number (ofRat c) →
      Ensures (byConstant a c) (Means M sort (op.apply M sort [a.value M, b.value M]))) :
    Ensures (divide op byZero byConstant a b) (Means M sort (op.result M sort [a.value M, b.value M])) := by
  unfold divide
  split
  · exact mk_means (by simp [ha, hb, sorted, Op.result]) plain
  next c constant =>
  have value := value_of_number (M := M) constant
  refine .ite (fun h => mk_means ?_) fun h => (other c h value).imp fun _ h => h.to (U.fit_eq h.has).symm
  rw [Op.result, show b.value M = U.int 0 by simp [value, h, Domain.int], zero]
  simp [ha, sorted, Op.apply]

def realDivision := divide .realDiv .realDivZero fun a c => times (1 / c) a

theorem realDivision_means (ha : a.sort = .real) (hb : b.sort = .real) :
    Ensures (realDivision a b) (Means M .real (Op.realDiv.result M .real [a.value M, b.value M])) := by
  refine divide_means ha hb rfl ⟨rfl, rfl⟩ (by simp [Op.apply, Domain.int_zero]) fun c nonzero value =>
    (times_means (U.has_real _) (means_real rfl ha)).to ?_
  have inverse : (ofRat (1 / c) * ofRat c : U.Real) = 1 := by rw [← ofRat_mul, ← ofRat_one]; congr 1; grind
  have : (ofRat c : U.Real) ≠ 0 := by rwa [← ofRat_zero, Ne, ofRat_inj]
  simp only [Op.apply, value, Domain.real_number, this, if_false, Term.real]
  grind

def quotient (a : Term) (c : Rat) : Option Term := do floor (← times (1 / c.abs) (← toReal a))

theorem abs_intCast (n : Int) : (n : Rat).abs = (n.natAbs : Int) := by
  have := @Rat.intCast_nonneg n
  unfold Rat.abs; split
  · congr 1; grind
  · rw [← Rat.intCast_neg]; congr 1; grind

theorem quotient_means (h : Means M .int (U.int m) a) (nonzero : n ≠ 0) :
    Ensures (quotient a n) (Means M .int (U.int (m / n.natAbs))) := by
  refine (toReal_means (M := M)).bind fun _ real => (times_means (U.has_real _) (real.to h.value)).bind fun _ h =>
    (floor_means h).to ?_
  rw [Domain.real_number, ← ofRat_mul, floor_ofRat, abs_intCast, Domain.int_inj]
  have positive : 0 < (n.natAbs : Int) := by omega
  generalize (n.natAbs : Int) = d at positive
  have same (z : Int) : z ≤ (1 / d * m : Rat).floor ↔ z ≤ m / d := by
    rw [Rat.le_floor_iff, Int.le_ediv_iff_mul_le positive, show (1 / d * m : Rat) = m / d by grind, ← Rat.not_lt,
      Rat.div_lt_iff (Rat.intCast_pos.2 positive), Rat.not_lt, ← Rat.intCast_mul, Rat.intCast_le_intCast]
  exact Int.le_antisymm ((same _).1 (Int.le_refl _)) ((same _).2 (Int.le_refl _))

def remainder (a : Term) (c : Rat) : Option Term := do sum [a, ← times (-c.abs) (← quotient a c)]

theorem add_int (ha : Means M .int (U.int m) a) (hb : Means M .int (U.int n) b) :
    Ensures (sum [a, b]) (Means M .int (U.int (m + n))) :=
  (sum_means rfl (by simp [ha.sort, hb.sort])).to
    (by simp [Term.real, ha.value, hb.value, Domain.int, ofRat_add]; grind)

theorem remainder_means (h : Means M .int (U.int m) a) (nonzero : n ≠ 0) :
    Ensures (remainder a n) (Means M .int (U.int (m % n))) := by
  rw [remainder, abs_intCast, ← Rat.intCast_neg]
  refine (quotient_means h nonzero).bind fun _ q => (times_int q).bind fun _ product => (add_int h product).to ?_
  have : m % n = m % n.natAbs := by rcases Int.natAbs_eq n with e | e <;> conv => lhs; rw [e] <;> try simp
  rw [this, Int.emod_def, Domain.int_inj]; grind

theorem means_int (h : t.sort = .int) : Means M .int (U.int (t.value M).whole) t := ⟨h, value_whole h⟩

/-- A constant of sort `Int` is an integer. -/
theorem integer_of (h : t.sort = .int) (value : t.value M = .number (ofRat k)) : k = (t.value M).whole := by
  have := value_whole (M := M) h
  conv at this => lhs; rw [value]
  simpa [Domain.int] using this

def division := divide .div .divZero fun a c => do times (if c < 0 then -1 else 1) (← quotient a c)

theorem division_means (ha : a.sort = .int) (hb : b.sort = .int) :
    Ensures (division a b) (Means M .int (Op.div.result M .int [a.value M, b.value M])) := by
  refine divide_means ha hb rfl ⟨rfl, rfl⟩ (by simp [Op.apply]) fun c nonzero value => ?_
  cases integer_of hb value
  simp only [Op.apply]
  generalize (b.value M).whole = n at nonzero
  replace nonzero : n ≠ 0 := by simpa using nonzero
  refine (quotient_means (means_int (M := M) ha) nonzero).bind fun _ q => ?_
  rw [if_neg nonzero]
  split <;> rename_i sign <;> rw [Rat.intCast_neg_iff] at sign
  · exact (times_int (m := -1) q).to (by rw [show (n.natAbs : Int) = -n by omega]; simp)
  · exact (times_int (m := 1) q).to (by rw [show (n.natAbs : Int) = n by omega]; simp)

def modulus := divide .mod .modZero remainder

theorem modulus_means (ha : a.sort = .int) (hb : b.sort = .int) :
    Ensures (modulus a b) (Means M .int (Op.mod.result M .int [a.value M, b.value M])) := by
  refine divide_means ha hb rfl ⟨rfl, rfl⟩ (by simp [Op.apply]) fun c nonzero value => ?_
  cases integer_of hb value
  replace nonzero : (b.value M).whole ≠ 0 := by simpa using nonzero
  exact (remainder_means (means_int ha) nonzero).to (by simp [Op.apply, nonzero])

/-! ## Comparisons -/

def lessOrEqual (a b : Term) : Option Term := mk (.number .le) [a, b]

theorem lessOrEqual_says : Ensures (lessOrEqual a b) (Says M (a.real M ≤ b.real M)) :=
  mk_means (by simp +contextual [Op.builtinSort?, NumberOp.sort?, Op.apply, NumberOp.apply])

def comparison (a b : Term) : Comparison → Option Term
  | .le => lessOrEqual a b
  | .ge => lessOrEqual b a
  | .lt => Term.neg <$> lessOrEqual b a
  | .gt => Term.neg <$> lessOrEqual a b

theorem comparison_says : ∀ {c}, Ensures (comparison a b c) (Says M (c.Holds (a.real M) (b.real M)))
  | .le | .ge => lessOrEqual_says
  | .lt | .gt => lessOrEqual_says.neg.iff (by simp only [Comparison.Holds]; grind)

def bounded (total bound : Term) : Bound → Option Term
  | .atMost => lessOrEqual total bound
  | .atLeast => lessOrEqual bound total
  | .exactly => equal total bound

theorem bounded_says {m n : Nat} (ha : a.value M = U.int m) (hb : b.value M = U.int n) :
    ∀ {r}, Ensures (bounded a b r) (Says M (r.Holds m n))
  | .atMost | .atLeast => lessOrEqual_says.iff (by simp [Term.real, ha, hb, Bound.Holds])
  | .exactly => equal_says.iff (by simp [ha, hb, Bound.Holds, Int.natCast_inj])

/-- A pseudo-Boolean constraint, on formulas with their weights. -/
def weighted (relation : Bound) (bound : Nat) (items : List (Nat × Term)) : Option Term := do
  let int (n : Nat) := Term.number .int (n : Int)
  let parts ← items.mapM fun p => choice p.2 (int p.1) (int 0)
  bounded (← sum (int 0 :: parts)) (int bound) relation

theorem weighted_says {r bound items} : Ensures (weighted r bound items)
    (Says M (r.Holds (items.map fun p => if p.2.Holds M then p.1 else 0).sum bound)) := by
  refine (Ensures.mapM (q := (·.sort = .int)) (·.real M) (fun p => (U.int (if p.2.Holds M then p.1 else 0 : Nat)).real)
    fun p _ => (choice_means (M := M)).imp fun _ h => ⟨h.sort, ?_⟩).bind fun parts h =>
      (sum_means (M := M) (sort := .int) rfl (List.forall_mem_cons.2 ⟨rfl, h.1⟩)).bind fun _ total =>
        bounded_says ?_ (value_number_int _)
  · rw [Term.real, h.value]; split <;> rw [value_number_int]
  · rw [total.value, List.map_cons, h.2, List.sum_cons, Term.real, value_number_int]
    clear h total
    induction items with
    | nil => simp [Domain.int, ofRat_zero]; grind
    | cons p items ih => simp only [Domain.int, Domain.real_number, List.map_cons, List.sum_cons, Int.natCast_add,
        Rat.intCast_add, ofRat_add] at *; grind

end Expand

open Expand

/-- `real` tells whether the logic reads numerals as `Real`. -/
def NumberFn.expand (real : Bool) : NumberFn → List Term → Option Term
  | .add, args => do sum (← numbers args)
  | .sub, [a] => do guard a.sort.numeric; times (-1) a
  | .sub, args@(_ :: _ :: _) => do
    let first :: rest ← numbers args | none
    sum (first :: (← rest.mapM (times (-1))))
  | .mul, args => do fromLeft product (← numbers args)
  | .realDiv, args => do fromLeft₂ realDivision (← args.mapM Expand.toReal)
  | .div, args => do fromLeft₂ division (← args.mapM (convert real .int))
  | .mod, [a, b] => do modulus (← convert real .int a) (← convert real .int b)
  | .abs, [a] => do
    guard a.sort.numeric
    match a.number? with
    | some q => some (.number a.sort q.abs)
    | none => do choice (← lessOrEqual (.number a.sort 0) a) a (← times (-1) a)
  | .toReal, [a] => Expand.toReal a
  | .toInt, [a] => do Expand.floor (← Expand.toReal a)
  | .isInt, [a] => do let a ← Expand.toReal a; equal (← Expand.toReal (← Expand.floor a)) a
  | .compare c, args => do chain (comparison · · c) (← numbers args)
  | .divisible n, [a] => do
    guard (0 < n); equal (← remainder (← convert real .int a) (n : Int)) (.number .int (0 : Int))
  | .weighted r k weights, args => do guard (weights.length = args.length); Expand.weighted r k (weights.zip args)
  | .count r k, args => Expand.weighted r k (args.map (1, ·))
  | _, _ => none

theorem NumberFn.expand_means (real) (f : NumberFn) (args : List Term) :
    Ensures (f.expand real args) (Means M (f.sort (args.map (·.sort))) (f.apply M (args.map (·.value M)))) := by
  have single (s : Srt) : Srt.common [s] = s := by simp +contextual [Srt.common]
  unfold expand
  split <;> simp only [sort, apply, List.map_cons, List.map_nil, single]
  · exact (numbers_converted (M := M)).bind fun _ ⟨numeric, sorts, values⟩ =>
      (sum_means numeric sorts).to (by simp [← values, Function.comp_def])
  · exact .guard fun numeric => minus_means (means_real numeric rfl)
  · refine (numbers_converted (M := M)).bind fun | [], _ => .none | first :: rest, ⟨numeric, sorts, values⟩ => ?_
    rw [List.forall_mem_cons] at sorts
    refine (Ensures.mapM (·.real M) (-·.real M) fun t mem =>
      (minus_means (means_real (M := M) numeric (sorts.2 t mem))).imp fun _ h => And.intro h.sort h.real).bind fun _ h =>
      (sum_means numeric (List.forall_mem_cons.2 ⟨sorts.1, h.1⟩)).to ?_
    have negated (l : List Term) : (l.map (-·.real M)).sum = -((l.map (·.value M)).map Value.real).sum := by
      induction l <;> simp_all only [List.map_nil, List.sum_nil, List.map_cons, List.sum_cons, Term.real] <;> grind
    obtain ⟨head, tail⟩ := List.cons.inj values
    rw [List.map_cons, List.sum_cons, h.2, negated, tail, Term.real]
    simp only [List.map_cons] at head ⊢; grind
  · exact (numbers_converted (M := M)).bind fun _ ⟨numeric, sorts, values⟩ => values ▸
      fromLeft_means (fun _ mem => sorts _ (List.mem_of_mem_head? mem)) fun _ _ mem h =>
        product_means (means_real numeric h) (means_real numeric (sorts _ mem))
  · exact (convertAll (M := M) fun _ => toReal_means).bind fun _ ⟨sorts, values⟩ => values ▸ .guard fun _ =>
      fromLeft_means (fun _ mem => sorts _ (List.mem_of_mem_head? mem)) fun _ _ mem h => realDivision_means h (sorts _ mem)
  · exact (convertAll (M := M) fun _ => convert_means).bind fun _ ⟨sorts, values⟩ => values ▸ .guard fun _ =>
      fromLeft_means (fun _ mem => sorts _ (List.mem_of_mem_head? mem)) fun _ _ mem h => division_means h (sorts _ mem)
  · exact (convert_means (M := M)).bind fun _ ha => (convert_means (M := M)).bind fun _ hb =>
      ha.value ▸ hb.value ▸ modulus_means ha.sort hb.sort
  · next a =>
    refine .guard fun numeric => ?_
    have self := means_real (M := M) numeric rfl
    split
    · next q constant =>
      have value : (a.value M).real = ofRat q := self.constant constant
      have has : U.Has a.sort (.number (ofRat q)) := value ▸ self.has
      have sign : (0 : U.Real) ≤ ofRat q ↔ 0 ≤ q := by rw [← ofRat_zero, ofRat_le]
      simp only [value, sign, Rat.abs]
      split
      · exact .some (number_means has)
      · have := has_mul (has_constant numeric (-1)) has
        rw [← ofRat_mul, show ((-1 : Int) * q : Rat) = -q by grind] at this
        exact .some (ofRat_neg (R := U.Real) q ▸ number_means this)
    · exact (lessOrEqual_says (M := M)).bind fun _ sign => (minus_means self).bind fun _ minus =>
        (choice_of sign self minus).to (by rw [real_zero numeric]; split <;> rfl)
  · exact toReal_means
  · exact toReal_means.bind fun _ => floor_means
  · refine (toReal_means (M := M)).bind fun _ ha => (floor_means ha).bind fun _ whole =>
      (toReal_means (M := M)).bind fun _ back => equal_says.iff ?_
    rw [back.value, whole.value, ha.value]
    exact ⟨fun h => ⟨_, h.symm⟩, fun ⟨n, h⟩ => h ▸ congrArg U.int (Domain.whole_int n)⟩
  · exact (numbers_converted (M := M)).bind fun _ ⟨_, _, values⟩ => values ▸ chain_says fun _ _ => comparison_says
  · refine .guard fun _ => (convert_means (M := M)).bind fun _ ha =>
      (remainder_means (means_int (M := M) ha.sort) (by omega)).bind fun _ h => equal_says.iff ?_
    rw [h.value, ha.value, value_number_int, Domain.int_inj, Int.dvd_iff_emod_eq_zero]
  · exact .guard fun _ => weighted_says.iff (by simp [List.zip_map_right, Function.comp_def, Holds]; rfl)
  · refine weighted_says.iff (iff_of_eq (congrArg (Bound.Holds · _ _) ?_))
    induction args <;> simp_all [List.countP_cons, Holds, Nat.add_comm]; rfl
  · exact .none

end Verified
