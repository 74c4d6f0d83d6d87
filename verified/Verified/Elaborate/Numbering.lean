import Verified.Elaborate.Share
import Verified.Spec.Instances

/-!
# One number for each sort

A sort gets the next number when it is first written. `Instances.lean` adds the fields of the datatypes.
-/

namespace Verified

/-- The most symbols in a sort. -/
def maxSortSize : Nat := 250

/-- Each sort keeps its number. -/
def Numbering.Extends (later earlier : Numbering) : Prop :=
  ∀ sort view, earlier.view? sort = some view → later.view? sort = some view

theorem Numbering.Extends.refl {a : Numbering} : a.Extends a := fun _ _ h => h

theorem Numbering.Extends.trans {a b c : Numbering} (first : a.Extends b) (second : b.Extends c) : a.Extends c :=
  fun _ _ h => first _ _ (second _ _ h)

/-- The sort with this head and these arguments, if it needs no number. -/
def builtinSort? : Head × List Srt → Option Srt
  | (.bool, []) => some .bool
  | (.int, []) => some .int
  | (.real, []) => some .real
  | (.bitvec width, []) => some (.bitvec width)
  | (.array, [index, element]) => some (.array index element)
  | (.set, [element]) => some (.set element)
  | (.bag, [element]) => some (.bag element)
  | _ => none

theorem Numbering.view_builtin {numbering : Numbering} {view sort} (h : builtinSort? view = some sort) :
    numbering.view? sort = some view := by
  unfold builtinSort? at h
  split at h <;> cases h <;> rfl

/-- A numbering, with its inverse. -/
structure Numbers extends Numbering where
  numbers : Std.HashMap (Head × List Srt) Srt
  /-- How many symbols each sort with a number is written with. -/
  sizes : Std.HashMap Srt Nat
  hasUnsupported : Bool
  ofSort {k : Nat} {view} : sorts[k]? = some view → numbers[view]? = some (.declared k) ∧ ∀ n, view.1 ≠ .datatype n
  ofDatatype {k : Nat} {view} : datatypes[k]? = some view → numbers[view]? = some (.datatype k)
  ofNumber {view sort} : numbers[view]? = some sort → builtinSort? view = none ∧ toNumbering.view? sort = some view

namespace Numbers

def empty : Numbers := ⟨⟨#[], #[]⟩, {}, {}, false, by simp, by simp, by simp⟩

def find? (known : Numbers) (view : Head × List Srt) : Option Srt := (builtinSort? view).or known.numbers[view]?

theorem find_iff {known : Numbers} {view sort} : known.find? view = some sort ↔ known.view? sort = some view := by
  constructor <;> intro h
  · rcases Option.or_eq_some_iff.1 h with h | ⟨-, h⟩
    · exact Numbering.view_builtin h
    · exact (known.ofNumber h).2
  · have numbered (h : known.numbers[view]? = some sort) : known.find? view = some sort := by
      rw [find?, (known.ofNumber h).1, h, Option.none_or]
    cases sort
    case declared => exact numbered (known.ofSort h).1
    case datatype => exact numbered (known.ofDatatype h)
    all_goals cases h; rfl

def size (known : Numbers) : Srt → Nat
  | .array index element => 1 + known.size index + known.size element
  | .set element | .bag element => 1 + known.size element
  | sort => known.sizes.getD sort 1

/-- A result and a longer numbering. The result has the property there, and in any that is longer still. -/
structure Grown {α : Type} (before : Numbering) (property : Numbering → α → Prop) where
  value : α
  after : Numbers
  longer : after.Extends before
  holds (later : Numbering) : later.Extends after.toNumbering → property later value

/-- Gives the next number to a sort that has none. -/
def add (view : Head × List Srt) (size : Nat) :
    (known : Numbers) → known.find? view = none → Grown known.toNumbering (·.view? · = some view)
  | ⟨⟨sorts, datatypes⟩, numbers, sizes, hasUnsupported, ofSort, ofDatatype, ofNumber⟩, new =>
    have ⟨plain, new⟩ : builtinSort? view = none ∧ numbers[view]? = none := Option.or_eq_none_iff.1 new
    have grow {after : Numbering} {sort} (longer : after.Extends ⟨sorts, datatypes⟩) (found : after.view? sort = some view)
        {other s} (h : (numbers.insert view sort)[other]? = some s) :
        builtinSort? other = none ∧ after.view? s = some other := by
      have := @ofNumber other s; have := longer s other; grind
    -- To ask an old array for its size would make `push` copy it.
    if kind : view.1 matches .datatype _ then
      let more := datatypes.push view
      let sort := Srt.datatype (more.size - 1)
      have longer : Numbering.Extends ⟨sorts, more⟩ ⟨sorts, datatypes⟩ := fun sort _ => by
        cases sort <;> simp only [Numbering.view?] <;> grind
      have found : Numbering.view? ⟨sorts, more⟩ sort = some view := by simp [Numbering.view?, sort, more]
      ⟨sort, ⟨⟨sorts, more⟩, numbers.insert view sort, sizes.insert sort size, hasUnsupported,
        fun {k other} => by have := @ofSort k other; grind, fun {k other} => by have := @ofDatatype k other; grind,
        grow longer found⟩, longer, fun _ h => h _ _ found⟩
    else
      let more := sorts.push view
      let sort := Srt.declared (more.size - 1)
      have longer : Numbering.Extends ⟨more, datatypes⟩ ⟨sorts, datatypes⟩ := fun sort _ => by
        cases sort <;> simp only [Numbering.view?] <;> grind
      have found : Numbering.view? ⟨more, datatypes⟩ sort = some view := by simp [Numbering.view?, sort, more]
      ⟨sort, ⟨⟨more, datatypes⟩, numbers.insert view sort, sizes.insert sort size,
        hasUnsupported || view.1 matches .unsupported _,
        fun {k other} => by have := @ofSort k other; grind, fun {k other} => by have := @ofDatatype k other; grind,
        grow longer found⟩, longer, fun _ h => h _ _ found⟩

def apply (known : Numbers) (head : Head) (args : List Srt) :
    Sharing (Grown known.toNumbering (·.view? · = some (head, args))) := do
  Sharing.spend 1
  let size := 1 + (args.map known.size).sum
  if size > maxSortSize then throw s!"a sort has more than {maxSortSize} symbols"
  if let .bitvec width := head then
    if width = 0 || width > maxWidth then throw s!"a bit-vector must have from 1 to {maxWidth} bits"
  match found : known.find? (head, args) with
  | some sort => return ⟨sort, known, .refl, fun _ h => h _ _ (find_iff.1 found)⟩
  | none => return known.add (head, args) size found

private theorem each_applied {r : Pattern → Srt → Prop} {patterns sorts} (h : Each r patterns sorts) :
    Each (fun fits sort => fits sort) (patterns.map r) sorts := by
  induction h with
  | nil => exact .nil
  | cons first _ ih => exact .cons first ih

variable (parameters : List Srt)

mutual
def instantiate (known : Numbers) : (pattern : Pattern) → Sharing (Grown known.toNumbering (·.Instantiates parameters pattern ·))
  | .parameter i =>
    match found : parameters[i]? with
    | some sort => return ⟨sort, known, .refl, fun _ _ => by rwa [Numbering.Instantiates]⟩
    | none => throw "internal error: a sort lacks a parameter"
  | .app head patterns => do
    let ⟨args, known, longer, each⟩ ← instantiateAll known patterns
    let ⟨sort, known, longest, view⟩ ← known.apply head args
    return ⟨sort, known, longest.trans longer, fun later h => by
      rw [Numbering.Instantiates]
      exact ⟨args, view later h, each_applied (each later (h.trans longest))⟩⟩
termination_by structural pattern => pattern

def instantiateAll (known : Numbers) :
    (patterns : List Pattern) → Sharing (Grown known.toNumbering fun later => Each (later.Instantiates parameters) patterns)
  | [] => return ⟨[], known, .refl, fun _ _ => .nil⟩
  | pattern :: patterns => do
    let ⟨sort, known, longer, first⟩ ← instantiate known pattern
    let ⟨sorts, known, longest, rest⟩ ← instantiateAll known patterns
    return ⟨sort :: sorts, known, longest.trans longer, fun later h => .cons (first later (h.trans longest)) (rest later h)⟩
termination_by structural patterns => patterns
end

def instantiateFields (known : Numbers) : (declared : List (List Pattern)) →
    Sharing (Grown known.toNumbering fun later => Each (Each (later.Instantiates parameters)) declared)
  | [] => return ⟨[], known, .refl, fun _ _ => .nil⟩
  | patterns :: declared => do
    let ⟨sorts, known, longer, first⟩ ← known.instantiateAll parameters patterns
    let ⟨fields, known, longest, rest⟩ ← instantiateFields known declared
    return ⟨sorts :: fields, known, longest.trans longer, fun later h => .cons (first later (h.trans longest)) (rest later h)⟩

end Numbers

end Verified
