import Verified.Rules.Elements
import Verified.Size.Bounds

/-!
# Values that have one spelling

The evaluator has no type of values: it rewrites a term to one that shows its value. Truth values,
numbers, words and elements are the simplest, and tables are indexed by them.
-/

namespace Verified

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {size : Nat → Option Nat}

/-- The declared sorts have these sizes, and `@element` lists them. -/
structure Sized (size : Nat → Option Nat) (M : Interpretation U) : Prop where
  few (n k) : size n = some k → Few (U.Has (.declared n)) k
  many (n) : Many (U.Has (.declared n)) ((size n).getD 1)
  lists : M.Lists []

inductive Atom where
  | bool (truth : Bool)
  | number (value : Rat)
  | word (width value : Nat)
  | element (sort position : Nat)
  deriving DecidableEq

attribute [local instance high] allBits in
deriving instance Hashable for Atom

namespace Term

def bool? : Term → Option Bool
  | ⟨.true, .bool, _, _⟩ => some true
  | ⟨.not, .bool, [⟨.true, .bool, _, _⟩], _⟩ => some false
  | _ => none

theorem value_of_bool {t : Term} {b} (h : t.bool? = some b) : t.value M = .bool b := by
  unfold bool? at h
  split at h <;> cases h <;> simp [Op.apply, Domain.truth]

def atom? (size : Nat → Option Nat) (t : Term) : Option Atom :=
  match t with
  | ⟨.symbol (.element i), .declared n, [], _⟩ => if i < (size n).getD 1 then some (.element n i) else none
  | ⟨.number _, _, _, _⟩ => t.number?.map .number
  | ⟨.word _, _, _, _⟩ => t.word?.map fun p => .word p.1 p.2
  | _ => t.bool?.map .bool

/-- The term has the value of the atom. -/
def Is (size : Nat → Option Nat) (M : Interpretation U) (t : Term) : Atom → Prop
  | .bool b => t.value M = .bool b
  | .number q => t.value M = .number (Reals.ofRat q)
  | .word width n => t.value M = .word width (.ofNat width n) ∧ n < 2 ^ width
  | .element n i => ∃ x, t.value M = .object (.declared n) x ∧
    (element n i).value M = .object (.declared n) x ∧ i < (size n).getD 1

theorem is_of_atom {t : Term} {x} (h : t.atom? size = some x) : t.Is size M x := by
  unfold atom? at h
  split at h <;> simp only [Option.map_eq_some_iff, Option.ite_none_right_eq_some, Option.some.injEq] at h
  · next i n _ =>
    obtain ⟨x, hx, -⟩ := value_has (M := M) (element n i)
    exact h.2 ▸ ⟨x, by simpa [element] using hx, hx, h.1⟩
  all_goals obtain ⟨_, found, rfl⟩ := h
  · exact value_of_number found
  · exact ⟨(value_of_word found).1, (value_of_word (M := M) found).2.1⟩
  · exact value_of_bool found

theorem atom_inj (sized : Sized size M) {a b : Term} {x y} (ha : a.atom? size = some x)
    (hb : b.atom? size = some y) : a.value M = b.value M ↔ x = y := by
  replace ha := is_of_atom (M := M) ha
  replace hb := is_of_atom (M := M) hb
  cases x <;> cases y <;> simp only [Is] at ha hb
  case element.element n i m j =>
    obtain ⟨⟨x, ha, hi, li⟩, ⟨y, hb, hj, lj⟩⟩ := And.intro ha hb
    have differ {i j} (lt : i < j) (small : j < (size n).getD 1) :=
      (sized.lists n).differ lt fun few => Nat.not_le.2 small ((sized.many n).le few)
    have := @differ i j; have := @differ j i
    grind
  case word.word w m v n =>
    rw [ha.1, hb.1]
    refine ⟨fun same => ?_, fun | rfl => rfl⟩
    have := congrArg Value.nat same
    simp only [Value.nat, BitVec.toNat_ofNat, Nat.mod_eq_of_lt ha.2, Nat.mod_eq_of_lt hb.2] at this
    rw [(Value.word.inj same).1, this]
  case number.number => simp [ha, hb]
  all_goals grind

/-- The atoms of the terms, if each is one. -/
def atoms? (size : Nat → Option Nat) : List Term → Option (List Atom)
  | [] => some []
  | t :: rest => (t.atom? size).bind fun x => (atoms? size rest).map (x :: ·)

theorem atoms_inj (sized : Sized size M) {as bs : List Term} {xs ys} (ha : atoms? size as = some xs)
    (hb : atoms? size bs = some ys) : as.map (·.value M) = bs.map (·.value M) ↔ xs = ys := by
  induction as generalizing bs xs ys <;> cases bs <;>
    simp only [atoms?, Option.bind_eq_some_iff, Option.map_eq_some_iff] at ha hb
  case cons.cons ih _ _ =>
    obtain ⟨_, ha, _, has, rfl⟩ := ha
    obtain ⟨_, hb, _, hbs, rfl⟩ := hb
    simp only [List.map_cons, List.cons.injEq, atom_inj sized ha hb, ih has hbs]
  all_goals grind

end Term

end Verified
