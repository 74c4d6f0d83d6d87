import Verified.Expand.Bitvectors
import Verified.Expand.Containers
import Verified.Expand.Core
import Verified.Term.Symbols

/-!
# The expansion of any built-in function, and its theorem
-/

namespace Verified

open Classical Expand Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M M' : Interpretation U}

/-- The term for an application. `real` tells whether the logic reads numerals as `Real`. -/
def Builtin.expand (real : Bool) : Builtin → List Term → Option Term
  | .core f, args => f.expand args
  | .number f, args => f.expand real args
  | .container f, args => f.expand real args
  | .unary f, [a] => do f.expand (← width? a) a
  | .binary f, args@(first :: _) => do
    let w ← width? first
    guard (f.takes args.length ∧ ∀ a ∈ args, a.sort = .bitvec w)
    fromLeft (f.expand w) args
  | .test f, [a, b] => do let w ← width? a; guard (b.sort = .bitvec w); f.expand w a b
  | .concat, args => do guard (∀ a ∈ args, (width? a).isSome); fromLeft Expand.concat args
  | .comp, [a, b] => do guard (width? a).isSome; sameWords a b
  | .ofInt w, [n] => do guard (0 < w ∧ w ≤ maxWidth); mk (.word .ofInt) [← convert real .int n] (.bitvec w)
  | _, _ => none

theorem Builtin.expand_means (real) (f : Builtin) (args : List Term) :
    let sort := f.sort (args.map (·.sort))
    Ensures (f.expand real args) (Means M sort (f.apply M sort (args.map (·.value M)))) := by
  unfold expand
  split
  · exact CoreFn.expand_means ..
  · exact NumberFn.expand_means ..
  · exact ContainerFn.expand_means ..
  · refine width?_spec.bind fun w ⟨positive, h⟩ => ?_
    simpa [sort, apply, h, value_bitVec h] using UnaryFn.expand_means (M := M) positive (isWord h) _
  · refine width?_spec.bind fun w ⟨_, h⟩ => .guard fun ⟨_, sorts⟩ => ?_
    simp only [sort, List.map_cons, List.headD_cons, h]
    exact fromLeft_means (by simpa) fun _ _ mem h => BinaryFn.expand_word (isWord h) (isWord (sorts _ mem)) _
  · refine width?_spec.bind fun w ⟨positive, ha⟩ => .guard fun hb => ?_
    simpa [sort, apply, value_bitVec ha, value_bitVec hb] using WordTest.expand_says (M := M) positive (isWord ha) (isWord hb) _
  · refine .guard fun words => ?_
    have word (a) (mem : a ∈ args) : ∃ w, a.sort = .bitvec w :=
      (Option.isSome_iff_exists.1 (words a mem)).imp fun _ h => (width?_spec.elim h).2
    obtain _ | ⟨first, rest⟩ := args
    · exact .none
    refine (fromLeft_induction (fun done t => (∃ w, t.sort = .bitvec w) ∧ Means M (Builtin.concat.sort ((first :: done).map (·.sort)))
      (Builtin.concat.apply M .bool ((first :: done).map (·.value M))) t) ⟨word _ (.head _), rfl, rfl⟩ ?_).imp fun _ => And.right
    intro done a b mem ⟨⟨_, ha⟩, sofar⟩
    obtain ⟨_, hb⟩ := word b (.tail _ mem)
    refine (concat_word (isWord (M := M) ha) (isWord hb)).imp fun _ h => ⟨⟨_, h.sort⟩, ?_⟩
    simp only [sort, apply, List.map_cons, List.map_append, List.map_nil, leftAssoc, List.foldl_append, List.foldl_cons,
      List.foldl_nil] at sofar ⊢
    rwa [← sofar.sort, ← sofar.value, ha, hb, value_bitVec ha, value_bitVec hb]
  · exact .guard fun _ => sameWords_word
  · exact .guard fun _ => (convert_means (M := M)).bind fun _ h =>
      mk_means (by simp [sort, apply, Op.builtinSort?, WordOp.sort?, Op.apply, WordOp.apply, h.sort, h.value])
  · exact .none

/-- **The expansions are right.** Each has the sort and the value that the specification gives. -/
theorem Builtin.expand_sound {real args t} {f : Builtin} (h : f.expand real args = some t) (M : Interpretation U) :
    t.sort = f.sort (args.map (·.sort)) ∧ t.value M = f.apply M t.sort (args.map (·.value M)) :=
  have means := (f.expand_means (M := M) real args).elim h
  ⟨means.sort, means.sort ▸ means.value⟩

/-- A built-in function consults no variable. -/
theorem Builtin.apply_congr {f : Builtin} {sort vs} (h : ∀ g s, g.isVariable = false → M g s = M' g s) :
    f.apply M sort vs = f.apply M' sort vs := by
  have division : ∀ op ∈ [Op.realDiv, .div, .mod], ∀ s, op.result M s = op.result M' s := fun op mem s => by
    funext vs
    exact congrArg _ (Op.apply_congr fun g found => h g s (by simp at mem; rcases mem with rfl | rfl | rfl <;> cases found <;> rfl))
  cases f
  case number f => simp only [List.forall_mem_cons] at division; simp only [apply]; unfold NumberFn.apply; simp only [division]
  case unary | test | comp | ofInt => unfold apply; split <;> first | rfl | contradiction
  all_goals rfl

end Verified
