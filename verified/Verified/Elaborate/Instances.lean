import Std.Data.TreeMap
import Verified.Elaborate.Numbering

/-!
# The instances of sorts, with the fields of their datatypes

A value of `Instances` carries the proof that it is right, so the reader and the decoder cannot make a wrong one.
-/

namespace Verified

/-- The most instances of datatypes. -/
def maxInstances : Nat := 100000

/-- For each datatype that is declared, for each of its constructors, the sorts of the fields. -/
abbrev Declarations := Std.TreeMap Nat (List (List Pattern))

/-- Each row of the table has the fields of the instance with its number. -/
def Filled (numbering : Numbering) (declarations : Declarations) (table : Datatypes) : Prop :=
  ∀ (k : Nat) fields, table[k]? = some fields → ∃ n args declared,
    numbering.view? (.datatype k) = some (.datatype n, args) ∧ declarations[n]? = some declared ∧
    ∀ later : Numbering, later.Extends numbering → Each (Each (later.Instantiates args)) declared fields

theorem Filled.mono {before after : Numbering} {declarations table} (h : Filled before declarations table)
    (longer : after.Extends before) : Filled after declarations table := fun k fields found =>
  have ⟨n, args, declared, view, known, each⟩ := h k fields found
  ⟨n, args, declared, longer _ _ view, known, fun later h => each later (h.trans longer)⟩

structure Instances where
  known : Numbers
  declarations : Declarations
  fields : Datatypes
  filled : Filled known.toNumbering declarations fields
  complete : known.datatypes[fields.size]? = none

namespace Instances

def empty : Instances := ⟨.empty, {}, #[], by simp [Filled], by simp [Numbers.empty]⟩

/-- **The tables of sorts are right**, however they were made. -/
theorem correct (instances : Instances) : instances.known.Correct (instances.declarations[·]?) instances.fields := by
  refine ⟨fun a b => Option.some.inj ((Numbers.find_iff.2 a).symm.trans (Numbers.find_iff.2 b)), fun {sort n args} view => ?_⟩
  cases sort <;> try (cases view; done)
  case declared => exact ((instances.known.ofSort view).2 n rfl).elim
  case datatype k =>
    have within : k < instances.fields.size := by
      have := instances.complete; simp only [Numbering.view?] at view; grind
    obtain ⟨_, _, declared, same, found, each⟩ := instances.filled k _ (Array.getElem?_eq_getElem within)
    cases view.symm.trans same
    exact ⟨k, declared, _, rfl, found, Array.getElem?_eq_getElem within, each _ .refl⟩

/-- Declares a datatype, unless its number is taken. -/
def declare (instances : Instances) (number : Nat) (declared : List (List Pattern)) : Instances :=
  { instances with
    declarations := instances.declarations.insertIfNew number declared
    filled k fields found := by
      obtain ⟨n, args, declared, view, known, each⟩ := instances.filled k fields found
      exact ⟨n, args, declared, view, by rw [Std.TreeMap.getElem?_insertIfNew]; grind, each⟩ }

/-- Works out the fields of the instances that lack them. They may name further instances. -/
def fill (declarations : Declarations) (known : Numbers) (table : Datatypes) (filled : Filled known.toNumbering declarations table)
    (fuel : Nat) : Sharing { after : Instances // after.known.Extends known.toNumbering } :=
  match next : known.datatypes[table.size]?, fuel with
  | none, _ => return ⟨⟨known, declarations, table, filled, next⟩, .refl⟩
  | some _, 0 => throw s!"there are more than {maxInstances} instances of datatypes"
  | some (head, args), fuel + 1 =>
    match kind : head with
    | .datatype n =>
      match found : declarations[n]? with
      | none => throw "internal error: a datatype is not declared"
      | some declared => do
        let ⟨fields, known, longer, each⟩ ← known.instantiateFields args declared
        let ⟨after, longest⟩ ← fill declarations known (table.push fields) (fuel := fuel) fun k row h => by
          rw [Array.getElem?_push] at h
          split at h
          · cases h; subst k; exact ⟨n, args, declared, longer _ _ next, found, each⟩
          · exact filled.mono longer k row h
        return ⟨after, longest.trans longer⟩
    | _ => throw "internal error: an instance is of no datatype"

/-- The sort that a pattern is at these parameters. No other sort changes its number. -/
def instantiate (parameters : List Srt) (pattern : Pattern) : (before : Instances) →
    Sharing { result : Srt × Instances //
      result.2.known.Extends before.known.toNumbering ∧ result.2.known.Instantiates parameters pattern result.1 }
  | ⟨known, declarations, table, filled, _⟩ => do
    let ⟨sort, known, longer, holds⟩ ← known.instantiate parameters pattern
    let ⟨after, longest⟩ ← fill declarations known table (filled.mono longer) (maxInstances - table.size)
    return ⟨(sort, after), longest.trans longer, holds _ longest⟩

end Instances

end Verified
