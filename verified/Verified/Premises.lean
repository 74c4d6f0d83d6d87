import Std.Data.TreeMap
import Verified.Term.Basic

/-!
# The premises of a query

The queries of a script have most of their premises in common. They share them in memory too, so a
query costs no time for the premises that it does not cite.
-/

namespace Verified

/-- Equality, which takes constant time if the two are one object in memory. -/
@[inline] def identical {α : Type} [DecidableEq α] (a b : α) : Bool :=
  (withPtrEqDecEq a b fun _ => inferInstance).decide

@[simp] theorem identical_iff {α : Type} [DecidableEq α] {a b : α} : identical a b ↔ a = b :=
  @decide_eq_true_iff _ (_)

structure Premises where
  /-- The last one first. -/
  list : List Term
  count : Nat
  /-- For each `n`, the tail of `list` that has the first `n` premises. -/
  first : Std.TreeMap Nat (List Term)
  count_eq : count = list.length
  first_suffix {n : Nat} {tail} : first[n]? = some tail → tail <:+ list ∧ tail.length = n

namespace Premises

def empty : Premises :=
  ⟨[], 0, Std.TreeMap.insert {} 0 [], rfl, by simp +contextual [Std.TreeMap.getElem?_insert]⟩

def push (premises : Premises) (t : Term) : Premises :=
  let list := t :: premises.list
  { list
    count := premises.count + 1
    first := premises.first.insert (premises.count + 1) list
    count_eq := congrArg (· + 1) premises.count_eq
    first_suffix found := by
      rw [Std.TreeMap.getElem?_insert] at found
      split at found
      · cases found; simp_all [list, premises.count_eq]
      · exact (premises.first_suffix found).imp_left (·.trans (List.suffix_cons ..)) }

def append (premises : Premises) (more : List Term) : Premises := more.foldl push premises

@[simp] theorem mem_append {premises : Premises} {more t} :
    t ∈ (premises.append more).list ↔ t ∈ premises.list ∨ t ∈ more := by
  induction more generalizing premises <;> simp_all [append, push]; grind

theorem forall_append {premises : Premises} {more} {p : Term → Prop} :
    (∀ t ∈ (premises.append more).list, p t) ↔ (∀ t ∈ premises.list, p t) ∧ ∀ t ∈ more, p t := by
  simp [or_imp, forall_and]

/-- Whether the term is the premise at this position. -/
def has (premises : Premises) (position : Nat) (t : Term) : Bool :=
  premises.first[position + 1]?.any (·.head? = some t)

theorem mem_of_has {premises : Premises} {position t} (h : premises.has position t) : t ∈ premises.list := by
  obtain ⟨tail, found, head⟩ := (Option.any_eq_true ..).1 h
  exact (premises.first_suffix found).1.subset (List.mem_of_head? (of_decide_eq_true head))

theorem first_subset {premises : Premises} {m n : Nat} {a b} (ha : premises.first[m]? = some a)
    (hb : premises.first[n]? = some b) (le : m ≤ n) : a ⊆ b := by
  obtain ⟨shorter, rfl⟩ := premises.first_suffix ha
  obtain ⟨longer, rfl⟩ := premises.first_suffix hb
  exact (List.suffix_of_suffix_length_le shorter longer le).subset

end Premises

end Verified
