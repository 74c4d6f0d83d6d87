import Std.Data.DHashMap
import Verified.Limits
import Verified.Term.Symbols

/-!
# One copy of each term, and what it has in it

The functions of this folder carry their theorems in their types: each result comes with the proof that it is right.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M N : Interpretation U}

/-- The interpretations differ at most on the variables that lack the property. -/
def Agree (p : Variable → Prop) (M N : Interpretation U) : Prop :=
  ∀ f sort, (∀ n, f = .var n → p (n, sort)) → M f sort = N f sort

theorem Agree.refl {p} : Agree p M M := fun _ _ _ => rfl

theorem Agree.trans {p q} {L : Interpretation U} (first : Agree p L M) (second : Agree q M N)
    (weaker : ∀ x, q x → p x) : Agree q L N :=
  fun f sort h => (first f sort fun n e => weaker _ (h n e)).trans (second f sort h)

theorem Agree.bind {p : Variable → Prop} {xs values} (apart : ∀ x ∈ xs, ¬p x) : Agree p (M.bind xs values) M :=
  fun f sort h => Interpretation.bind_of_not <| by
    cases f <;> first | rfl | simpa [Symbol.among] using fun mem => apart _ mem (h _ rfl)

/-- No other variable has a part in the value of the term. -/
def Term.Within (free : List Variable) (t : Term) : Prop :=
  ∀ {datatypes} {U : Universe datatypes} {M N : Interpretation U}, Agree (· ∈ free) M N → t.value M = t.value N

theorem Term.Within.mono {t : Term} {few more} (h : t.Within few) (subset : few ⊆ more) : t.Within more :=
  fun agree => h fun f sort mem => agree f sort fun n e => subset (mem n e)

theorem Term.within_of_args {t : Term} {below free} (args : ∀ a ∈ t.args, a.Within below)
    (own : ∀ n, t.op = .symbol (.var n) → (n, t.sort) ∈ free) (rest : ∀ x ∈ below, x ∉ t.op.bound → x ∈ free) :
    t.Within free := by
  intro _ _ M N agree
  refine value_congr rfl rfl (fun f hf => agree _ _ fun n e => own n ?_)
    fun values => List.map_congr_left fun a ha => args a ha fun f sort mem => ?_
  · cases ho : t.op <;> simp_all [Op.symbol?]
  · have := agree f sort
    funext vs
    cases f <;> simp only [Interpretation.bind] <;> grind

/-- What a term has in it. -/
structure Summary where
  depth : Nat := 0
  /-- In rising order of their numbers. -/
  free : List Variable := []
  declared : Bool := false
  quantifier : Bool := false
  element : Bool := false
  /-- Any witness but `@element`. -/
  witness : Bool := false

def mergeVariables : List Variable → List Variable → List Variable
  | [], rest | rest, [] => rest
  | a :: as, b :: bs =>
    if a = b then a :: mergeVariables as bs
    else if a.1 ≤ b.1 then a :: mergeVariables as (b :: bs)
    else b :: mergeVariables (a :: as) bs

@[simp] theorem mem_mergeVariables {x a b} : x ∈ mergeVariables a b ↔ x ∈ a ∨ x ∈ b := by
  fun_induction mergeVariables a b <;> grind

def Summary.ofOperator (op : Op) (sort : Srt) : Summary :=
  match op with
  | .symbol (.var n) => { free := [(n, sort)] }
  | .symbol (.declared _) => { declared := true }
  | .symbol (.element _) => { element := true }
  | .all _ => { quantifier := true }
  | .counterexample .. | .outside | .container .diff => { witness := true }
  | _ => {}

def Summary.withArgument (sum part : Summary) : Summary :=
  ⟨max sum.depth (part.depth + 1), mergeVariables sum.free part.free, sum.declared || part.declared,
    sum.quantifier || part.quantifier, sum.element || part.element, sum.witness || part.witness⟩

def Summary.without (bound : List Variable) (sum : Summary) : Summary :=
  if bound.isEmpty then sum else { sum with free := sum.free.filter (!bound.contains ·) }

theorem Summary.mem_without {bound x} {sum : Summary} :
    x ∈ (sum.without bound).free ↔ x ∈ sum.free ∧ x ∉ bound := by
  unfold without; split <;> simp_all

structure TermStore where
  pool : Pool := {}
  summaries : Std.DHashMap Term fun t => { sum : Summary // t.Within sum.free } := {}
  /-- The steps that are left for what a short input can make large. -/
  work : Nat := 0

abbrev Sharing := EStateM String TermStore

def Sharing.spend (steps : Nat) : Sharing Unit := do
  let left ← modifyGet fun s => (s.work, { s with work := s.work - steps })
  if left < steps then throw "the input expands beyond the limit on work"

mutual
def summarize : (t : Term) → Sharing { sum : Summary // t.Within sum.free }
  | t@e:⟨op, sort, args, hash⟩ => do
    if let some ⟨known, within⟩ := (← get).summaries.get? t then return ⟨known, e ▸ within⟩
    let ⟨below, own, parts⟩ ← summarizeAll (.ofOperator op sort) args
    let sum := below.without op.bound
    have within : t.Within sum.free := by
      subst e
      refine Term.within_of_args (t := ⟨op, sort, args, hash⟩) parts (fun n e => ?_) fun x mem free => Summary.mem_without.2 ⟨mem, free⟩
      cases e
      exact Summary.mem_without.2 ⟨own (.head _), nofun⟩
    -- A negation is in no table, and counts for no depth.
    if op matches .not then return ⟨{ sum with depth := sum.depth - 1 }, e ▸ within⟩
    if sum.depth > maxDepth then throw s!"a term nests more than {maxDepth} deep"
    Sharing.spend (64 + sum.free.length)
    modify fun s => { s with summaries := s.summaries.insert t ⟨sum, within⟩ }
    return ⟨sum, e ▸ within⟩
termination_by structural t => t

def summarizeAll (start : Summary) :
    (ts : List Term) → Sharing { sum : Summary // start.free ⊆ sum.free ∧ ∀ t ∈ ts, t.Within sum.free }
  | [] => return ⟨start, fun _ h => h, nofun⟩
  | t :: ts => do
    let ⟨part, within⟩ ← summarize t
    let ⟨sum, subset, rest⟩ ← summarizeAll (start.withArgument part) ts
    return ⟨sum, fun _ mem => subset (mem_mergeVariables.2 (.inl mem)), List.forall_mem_cons.2
      ⟨Term.Within.mono within fun _ mem => subset (mem_mergeVariables.2 (.inr mem)), rest⟩⟩
termination_by structural ts => ts
end

theorem Pool.eq_of_found {pool : Pool} {t known : Term} (h : pool.terms.get? t = some known) : known = t := by
  simpa [h] using Std.HashSet.get?_beq (m := pool.terms) (k := t)

mutual
/-- The one copy of a term. -/
def intern : (t : Term) → Sharing { copy : Term // copy = t }
  | t@e:⟨op, sort, args, hash⟩ => do
    if op matches .not then
      let ⟨copies, same⟩ ← internAll args
      return ⟨⟨op, sort, copies, hash⟩, congrArg (Term.mk op sort · hash) same⟩
    match found : (← get).pool.terms.get? t with
    | some known => return ⟨known, (Pool.eq_of_found found).trans e⟩
    | none =>
      let ⟨copies, same⟩ ← internAll args
      let copy : Term := ⟨op, sort, copies, hash⟩
      modify fun s => { s with pool := ⟨s.pool.terms.insert copy⟩ }
      discard (summarize copy)
      return ⟨copy, congrArg (Term.mk op sort · hash) same⟩
termination_by structural t => t

def internAll : (ts : List Term) → Sharing { copies : List Term // copies = ts }
  | [] => return ⟨[], rfl⟩
  | t :: ts => do
    let ⟨copy, same⟩ ← intern t
    let ⟨copies, rest⟩ ← internAll ts
    return ⟨copy :: copies, by rw [same, rest]⟩
termination_by structural ts => ts
end

/-- The one copy of a term, which has whatever property the term has. -/
@[inline] def interned {p : Term → Prop} (t : Term) (h : p t) : Sharing { t : Term // p t } := do
  let ⟨copy, same⟩ ← intern t
  return ⟨copy, same ▸ h⟩

end Verified
