import Verified.Elaborate.Share

/-!
# Arguments for parameters

Unlike the values that the rules substitute, the arguments of a definition may have free variables.
So each quantifier on the way is tested: it must bind none of those, and no parameter.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

structure Replacement where
  image : Variable → Option Term
  /-- The free variables of the images. -/
  incoming : List Variable
  fits {x t} : image x = some t → t.sort = x.2 ∧ t.Within incoming

namespace Replacement

variable (r : Replacement)

/-- The interpretation that gives each replaced variable the value of its image. -/
noncomputable def after (M : Interpretation U) : Interpretation U
  | .var n, sort, args => match r.image (n, sort) with
    | some t => t.value M
    | none => M (.var n) sort args
  | symbol, sort, args => M symbol sort args

theorem agree_after : Agree (fun _ => False) (r.after M) M := by
  intro f sort h
  cases f <;> first | rfl | exact (h _ rfl).elim

theorem value_variable {t u : Term} {n} (op : t.op = .symbol (.var n)) (found : r.image (n, t.sort) = some u) :
    u.value M = t.value (r.after M) := by
  rw [Term.value_eq (t := t) (by simp [op])]
  simp [op, Op.apply, after, found, Term.has_of_sort (r.fits found).1]

def captures (bound : List Variable) : Bool :=
  bound.any fun x => (r.image x).isSome || r.incoming.contains x

theorem after_bind {bound values} (safe : r.captures bound = false) :
    r.after (M.bind bound values) = (r.after M).bind bound values := by
  simp [captures] at safe
  funext f sort args
  cases f <;> try rfl
  next n =>
  cases found : r.image (n, sort) with
  | none => simp [after, Interpretation.bind, found]
  | some t =>
    have same : t.value (M.bind bound values) = t.value M :=
      (r.fits found).2 (.bind fun x mem => (safe x.1 x.2 mem).2)
    have : (n, sort) ∉ bound := fun mem => by simpa [found] using (safe n sort mem).1
    simp [after, Interpretation.bind, found, same, this]

/-- `result` is what `t` becomes. -/
def Makes (t result : Term) : Prop :=
  ∀ {datatypes} {U : Universe datatypes} (M : Interpretation U), result.value M = t.value (r.after M)

def imageOf? (op : Op) (sort : Srt) : Option Term :=
  match op with
  | .symbol (.var n) => r.image (n, sort)
  | _ => none

theorem makes_of_image {t u : Term} (found : r.imageOf? t.op t.sort = some u) : r.Makes t u := by
  intro _ _ M
  unfold imageOf? at found
  split at found
  · exact r.value_variable ‹_› found
  · contradiction

theorem makes_of_closed {t : Term} (closed : t.Within []) : r.Makes t t :=
  fun _ => (closed fun f sort h => r.agree_after f sort fun n e => nomatch h n e).symm

theorem makes_of_args {t : Term} {args} (other : r.imageOf? t.op t.sort = none)
    (safe : r.captures t.op.bound = false) (each : Each r.Makes t.args args) :
    r.Makes t (.make t.op t.sort args) := by
  intro _ _ M
  rw [Term.value_make]
  refine Term.value_congr rfl rfl (fun f hf => ?_) fun values => ?_
  · cases f <;> try rfl
    cases ho : t.op <;> simp [ho, Op.symbol?] at hf
    funext vs
    simp_all [imageOf?, after]
  · simp only [Term.op_app, Term.args_app, ← r.after_bind safe]
    generalize t.args = before at each
    induction each with
    | nil => rfl
    | cons h _ ih => simp only [List.map_cons, ih, h _]

abbrev Replacing := StateT (Std.DHashMap Term fun t => { result : Term // r.Makes t result }) Sharing

end Replacement

mutual
def Replacement.walk (r : Replacement) : (t : Term) → r.Replacing { result : Term // r.Makes t result }
  | t@e:⟨op, sort, args, hash⟩ => do
    if let some ⟨known, makes⟩ := (← get).get? t then return ⟨known, e ▸ makes⟩
    match found : r.imageOf? op sort with
    | some image => return ⟨image, r.makes_of_image found⟩
    | none =>
      let ⟨summary, within⟩ ← summarize t
      if closed : summary.free = [] then return ⟨t, e ▸ r.makes_of_closed (closed ▸ within)⟩
      else match safe : r.captures op.bound with
        | true => throw "a quantifier would capture a variable"
        | false =>
          Sharing.spend (8 + args.length)
          let ⟨results, each⟩ ← r.walkAll args
          let ⟨result, makes⟩ ← interned (p := r.Makes t) (.make op sort results)
            (by subst e; exact r.makes_of_args (t := ⟨op, sort, args, hash⟩) found safe each)
          modify (·.insert t ⟨result, makes⟩)
          return ⟨result, e ▸ makes⟩
termination_by structural t => t

def Replacement.walkAll (r : Replacement) :
    (ts : List Term) → r.Replacing { results : List Term // Each r.Makes ts results }
  | [] => return ⟨[], .nil⟩
  | t :: ts => do
    let ⟨result, makes⟩ ← r.walk t
    let ⟨results, each⟩ ← r.walkAll ts
    return ⟨result :: results, .cons makes each⟩
termination_by structural ts => ts
end

end Verified
