import Verified.Expand.Basic

/-!
# The connectives, `=`, `distinct` and `ite`
-/

namespace Verified

open Classical Expand Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

def CoreFn.expand : CoreFn → List Term → Option Term
  | .true, [] => some .top
  | .false, [] => some .bot
  | .not, [a] => negation a
  | .and, args => mk .and args
  | .or, args => do Term.neg <$> mk .and (← args.mapM negation)
  | .implies, args => do
    guard (args.length ≥ 2)
    Term.neg <$> mk .and (args.dropLast ++ [← negation (← args.getLast?)])
  | .xor, args => do guard (∀ a ∈ args, a.sort = .bool); fromLeft (Term.neg <$> equal · ·) args
  | .eq, args => do chain equal (← alike args)
  | .distinct, args => do guard (args.length ≥ 1); Expand.mk .distinct (← alike args)
  | .ite, [c, a, b] => do
    let sort := Srt.common [a.sort, b.sort]
    choice c (← convert Bool.false sort a) (← convert Bool.false sort b)
  | _, _ => none

theorem CoreFn.expand_means (f : CoreFn) (args : List Term) : Ensures (f.expand args)
    (Means M ((Builtin.core f).sort (args.map (·.sort))) (f.apply U.toDomain (args.map (·.value M)))) := by
  unfold expand
  split <;> simp only [Builtin.sort, apply, List.map_cons, List.map_nil]
  · exact .some (says rfl (by simp))
  · exact .some (says rfl (by simp))
  · exact negation_says
  · exact and_says.iff (by simp [Holds])
  · refine (Ensures.mapM (q := fun _ => True) (·.Holds M) (¬·.Holds M) fun _ _ =>
      negation_says.imp fun _ h => ⟨trivial, propext h.holds⟩).bind fun _ negated => and_says.neg.iff ?_
    have := congrArg (∀ p ∈ ·, p) negated.2
    simp only [List.forall_mem_map] at this
    rw [this]; simp [Holds]
  · refine .guard fun _ => (Ensures.self _).bind fun last h => (negation_says (M := M)).bind fun _ negated =>
      and_says.neg.iff ?_
    simp only [List.forall_mem_append, List.forall_mem_singleton, negated.holds, ← List.map_dropLast,
      List.forall_mem_map, List.getLast?_map, h]
    simp [Holds]
  · exact .guard fun h => fromLeft_means (fun a mem => h a (List.mem_of_mem_head? mem)) fun _ _ _ _ => equal_says.neg
  · exact alike_converted.bind fun _ h => h.2 ▸ chain_says fun _ _ => equal_says
  · exact .guard fun _ => alike_converted.bind fun _ h => h.2 ▸
      mk_means (by simp +contextual [Op.builtinSort?, Op.apply])
  · exact (convert_means (M := M)).bind fun _ ha => (convert_means (M := M)).bind fun _ hb =>
      ha.sort ▸ choice_means.to (by simp [Holds, ha.value, hb.value])
  · exact .none

end Verified
