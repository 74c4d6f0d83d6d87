import Verified.Term.Containers

/-!
# The rules of arrays, sets and multisets
-/

namespace Verified.Rules

open Term Classical

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {c : Clause}

/-- `ContainerOp.count` on terms. -/
def countTerm (x y : Term) : ContainerOp → Option Term
  | .union => some (ite (le x y) y x)
  | .inter => some (ite (le x y) x y)
  | .minus =>
    some (ite (le x y) (integer 0) (compute .add .int [x, compute .scale .int [integer (-1), y]]))
  | .disjointUnion => some (compute .add .int [x, y])
  | .remove => some (ite (le y (integer 0)) x (integer 0))
  | _ => none

theorem countTerm_sound {x y m : Term} {op p q} (h : countTerm x y op = some m) (sx : x.sort = .int)
    (sy : y.sort = .int) (hx : x.value M = U.int p) (hy : y.value M = U.int q) :
    ∃ n, op.count p q = some n ∧ m.value M = U.int n := by
  cases op <;> cases h <;> refine ⟨_, rfl, ?_⟩ <;> (try rw [value_ite (by simp [sx, sy])]) <;>
    simp [real, hx, hy, Op.apply, apply_ite U.int, Int.sub_eq_add_neg]

/-- What a container that an operator builds has at `i`. -/
def content (i : Term) : ContainerOp → Srt → List Term → Option Term
  | .store, _, [_, j, v] => if i = j then some v else none
  | .const, _, [v] => some v
  | .empty, .set _, _ => some bot
  | .singleton, .set _, [e] => some (eq i e)
  | .union, .set _, [a, b] => some (or [.read .bool a i, .read .bool b i])
  | .inter, .set _, [a, b] => some (and [.read .bool a i, .read .bool b i])
  | .minus, .set _, [a, b] => some (and [.read .bool a i, (Term.read .bool b i).neg])
  | .empty, .bag _, _ => some (integer 0)
  | .singleton, .bag _, [e, n] => some (ite (and [eq i e, (le n (integer 0)).neg]) n (integer 0))
  | .setOf, .bag _, [a] => some (ite (le (.read .int a i) (integer 0)) (integer 0) (integer 1))
  | op, .bag _, [a, b] => countTerm (.read .int a i) (.read .int b i) op
  | _, _, _ => none

theorem content_sound {i m : Term} {op sort args element} (h : content i op sort args = some m)
    (builds : op.builds sort (args.map (·.sort))) (hs : sort.container? = some (i.sort, element)) :
    op.at U.toDomain (i.value M) sort (args.map (·.value M)) = m.value M := by
  have member {a : Term} (h : a.sort = .set i.sort) :
      (Term.read .bool a i).Holds M ↔ U.read (a.value M) (i.value M) = .bool true := by
    rw [Holds, value_read (by rw [h]; rfl)]
  have count {a : Term} (h : a.sort = .bag i.sort) :
      ∃ n, (Term.read .int a i).value M = U.int n ∧ U.read (a.value M) (i.value M) = U.int n := by
    rw [← value_read (element := .int) (by rw [h]; rfl)]
    exact ⟨_, value_whole rfl, value_whole rfl⟩
  unfold content at h
  split at h
  · simp at h; simp [ContainerOp.at, h]
  · cases h; rfl
  · cases h; exact value_bot.symm
  iterate 4
    cases h; cases hs
    simp [ContainerOp.builds] at builds
    simp [ContainerOp.at, value_bool, member, builds]
  · cases h; simp [ContainerOp.at, Domain.int_zero]
  · cases h
    simp [ContainerOp.builds] at builds
    obtain ⟨n, hn⟩ := has_of_sort (M := M) builds.2
    simp [hn, ContainerOp.at_bag, value_ite, builds, real, apply_ite U.int]
  · cases h; cases hs
    obtain ⟨n, term, read⟩ := count (by simpa [ContainerOp.builds] using builds)
    simp [ContainerOp.at_setOf read, value_ite, real, term, apply_ite U.int]
  · next a b _ _ =>
    cases hs
    have sorted : a.sort = .bag i.sort ∧ b.sort = .bag i.sort := by
      cases op <;> cases h <;> simpa [ContainerOp.builds] using builds
    obtain ⟨p, hp, ha⟩ := count sorted.1
    obtain ⟨q, hq, hb⟩ := count sorted.2
    obtain ⟨n, hn, hm⟩ := countTerm_sound h rfl rfl hp hq
    exact (ContainerOp.at_count hn ha hb).trans hm.symm
  · contradiction

/-- `c[i] = m`, or `i = j ∨ c[i] = a[i]` where `c` is `(store a j v)`. -/
def read (container i : Term) : Option Clause :=
  match container, container.sort.container? with
  | ⟨.container op, sort, args, _⟩, some (index, element) =>
    if index = i.sort ∧ op.builds sort (args.map (·.sort)) then
      match content i op sort args, op, args with
      | some m, _, _ => some [eq (.read element container i) m]
      | _, .store, [a, j, _] => some [eq i j, eq (.read element container i) (.read element a i)]
      | _, _, _ => none
    else none
  | _, _ => none

theorem read_sound {container i} (h : read container i = some c) : c.Holds M := by
  unfold read at h
  split at h <;> try contradiction
  next op sort args hash index element hs =>
  rw [Option.ite_none_right_eq_some] at h
  obtain ⟨⟨rfl, builds⟩, h⟩ := h
  have value := (value_read (M := M) hs).trans (read_built builds hs (value_has i))
  split at h <;> cases h
  · next hm => simp [value, content_sound hm builds hs]
  · next a j v _ =>
    have sorted : a.sort = sort := by cases sort <;> simp [ContainerOp.builds] at builds; exact builds.1
    simp [value, value_read (c := a) (sorted ▸ hs), ContainerOp.at]; grind

/-- `a = b ∨ a[d] ≠ b[d]`, where `d` is `(@diff a b)`. -/
def extensionality (a b : Term) : Option Clause :=
  a.sort.container?.bind fun (index, element) =>
    let d := app (.container .diff) index [a, b]
    if b.sort = a.sort then some [eq a b, (eq (.read element a d) (.read element b d)).neg] else none

theorem extensionality_sound {a b} (h : extensionality a b = some c) : c.Holds M := by
  simp [extensionality, Option.bind_eq_some_iff] at h
  obtain ⟨index, element, hs, same, rfl⟩ := h
  simp only [Clause.holds_cons, holds_neg, holds_eq]
  rw [value_read (by exact hs), value_read (by exact same ▸ hs)]
  by_cases differ : ∃ i, U.Has index i ∧ U.read (a.value M) i ≠ U.read (b.value M) i
  · have := epsilon_spec differ
    simp only [value_app (op := .container .diff) rfl, Op.apply, ContainerOp.apply, List.map, U.fit_eq this.1]
    exact .inr (.inl this.2)
  · exact .inl (U.extensional ⟨value_has a, by grind⟩ (has_of_sort same) (by simp [hs]))

/-- `0 ≤ b[i]` -/
def count (t : Term) : Option Clause :=
  match t with
  | ⟨.container .read, .int, [b, i], _⟩ => if b.sort = .bag i.sort then some [le (integer 0) t] else none
  | _ => none

theorem count_sound {t} (h : count t = some c) : c.Holds M := by
  unfold count at h
  split at h <;> simp at h
  next b i _ =>
  obtain ⟨n, hn⟩ := (U.bag_read (has_of_sort (M := M) h.1)).1 _ (value_has (M := M) i)
  simp [← h.2, real, Op.apply, ContainerOp.apply, hn]

end Verified.Rules
