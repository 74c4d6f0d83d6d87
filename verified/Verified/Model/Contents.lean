import Std.Data.TreeMap
import Verified.Model.Maps

/-!
# Large containers

To search a `Map` takes time in step with its length. Where its keys are atoms, they are indexed. The
index is a tree, so that of a `store` shares most of that of its array.
-/

namespace Verified

open Classical Term

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U} {size : Nat → Option Nat}
  {same : Term → Term → Option Bool}

/-- A hash, cut to fit a machine word as a `Nat`. -/
def Atom.key (x : Atom) : Nat := (hash x >>> 2).toNat

/-- The rows of a map, by the hashes of their keys. Of those with one hash it has the first. -/
structure Contents where
  rows : Std.TreeMap Nat (Atom × Term)
  background : Term

def Contents.get (size : Nat → Option Nat) (contents : Contents) (i : Term) : Option Term :=
  (i.atom? size).bind fun x =>
    match contents.rows[x.key]? with
    | some (y, v) => if x = y then some v else none
    | none => some contents.background

def Contents.store (size : Nat → Option Nat) (j v : Term) (contents : Contents) : Option Contents :=
  (j.atom? size).map fun x => { contents with rows := contents.rows.insert x.key (x, v) }

namespace Map

def contents (size : Nat → Option Nat) (map : Map) : Option Contents :=
  map.rows.foldr (fun row rest => rest.bind (Contents.store size row.1 row.2)) (some ⟨{}, map.background⟩)

theorem contents_sound (sized : Sized size M) {map : Map} {contents i v} (h : map.contents size = some contents)
    (found : contents.get size i = some v) : v.value M = map.at M (i.value M) := by
  obtain ⟨rows, background⟩ := map
  obtain ⟨x, hx, -⟩ := Option.bind_eq_some_iff.1 found
  induction rows generalizing contents with
  | nil => cases h; simp_all [Contents.get, «at»]
  | cons row rows ih =>
    obtain ⟨rest, hrest, h⟩ := Option.bind_eq_some_iff.1 h
    obtain ⟨y, hy, rfl⟩ := Option.map_eq_some_iff.1 h
    have ih := @ih rest
    simp only [Contents.get, hx, Option.bind_some, Std.TreeMap.getElem?_insert, Nat.compare_eq_eq] at found ih
    simp only [«at», List.find?_cons, atom_inj sized hx hy]
    by_cases collides : y.key = x.key
    · simp [collides] at found; simp [found]
    · rw [if_neg collides] at found
      simpa [«at», show x ≠ y by grind] using ih found hrest

/-- `get`, by the index where that has the answer. -/
def find (size : Nat → Option Nat) (same : Term → Term → Option Bool) (map : Map) (contents : Option Contents)
    (i : Term) : Option Term :=
  contents.bind (·.get size i) <|> map.get same i

theorem find_sound (sized : Sized size M) (h : Compares M same) {map : Map} {i result}
    (found : map.find size same (map.contents size) i = some result) : result.value M = map.at M (i.value M) := by
  simp only [find, Option.orElse_eq_orElse, Option.orElse_eq_or, Option.or_eq_some_iff, Option.bind_eq_some_iff] at found
  rcases found with ⟨_, indexed, found⟩ | ⟨-, found⟩
  · exact contents_sound sized indexed found
  · exact get_sound h found

end Map

/-- A term with the index of the map that it spells. -/
structure Spelled (size : Nat → Option Nat) where
  term : Term
  contents : Option Contents
  contents_eq : contents = (Map.of? term).bind (·.contents size)

namespace Spelled

/-- The index of a term, which goes on from one that is known if it can. -/
def above (known : List (Spelled size)) (t : Term) : Option Contents :=
  match known.find? (·.term = t) with
  | some found => found.contents
  | none => match t with
    | ⟨.container .store, sort, [a, j, v], _⟩ =>
      if a.sort = sort ∧ Map.fitsRow sort j v then (above known a).bind (Contents.store size j v) else none
    | t => (Map.of? t).bind (·.contents size)

theorem above_eq (known : List (Spelled size)) (t) : above known t = (Map.of? t).bind (·.contents size) := by
  induction t using Term.induction with | step t ih =>
  unfold above
  split
  · next found h => rw [found.contents_eq, of_decide_eq_true (List.find?_some h :)]
  split <;> try rfl
  next a _ _ _ _ =>
  rw [Map.of?, ih a (.head _)]
  split <;> cases Map.of? a <;> rfl

def of (known : List (Spelled size)) (t : Term) : Spelled size :=
  if h : t.op matches .container _ then ⟨t, above known t, above_eq ..⟩
  else ⟨t, none, by unfold Map.of?; split <;> simp_all⟩

@[simp] theorem term_of (known : List (Spelled size)) (t) : (of known t).term = t := by
  simp only [of, apply_dite term, dite_eq_ite, ite_self]

/-- What the container has at an index, as a term of the sort. -/
def read (container : Spelled size) (sort : Srt) (i : Term) : Option Term :=
  if container.term.sort.container?.any (i.sort = ·.1) then
    (container.contents.bind (·.get size i)).filter (·.sort = sort)
  else none

theorem read_sound (sized : Sized size M) {container : Spelled size} {sort i v} (h : container.read sort i = some v) :
    v.value M = (app (.container .read) sort [container.term, i]).value M := by
  simp only [read, contents_eq, Option.ite_none_right_eq_some, Option.any_eq_true, Option.filter_eq_some_iff,
    Option.bind_eq_some_iff, decide_eq_true_eq] at h
  obtain ⟨⟨_, isContainer, hi⟩, ⟨_, ⟨map, spelled, indexed⟩, found⟩, sorted⟩ := h
  rw [value_app rfl, ← U.fit_eq (has_of_sort (M := M) sorted), Map.contents_sound sized indexed found,
    ← (Map.of_sound spelled isContainer).read (has_of_sort hi)]
  rfl

end Spelled

/-- One term for each atom among the terms, and the set of those atoms, if each term is one. -/
def distinctAtoms (size : Nat → Option Nat) : List Term → Option (List Term × Std.HashSet Atom)
  | [] => some ([], {})
  | t :: rest => (t.atom? size).bind fun x => (distinctAtoms size rest).map fun (terms, seen) =>
    if x ∈ seen then (terms, seen) else (t :: terms, seen.insert x)

theorem distinctAtoms_sound (sized : Sized size M) {ts result seen} (h : distinctAtoms size ts = some (result, seen)) :
    Represents M result ts ∧ ∀ t x, t.atom? size = some x → (x ∈ seen ↔ Term.value M t ∈ result.map (·.value M)) := by
  induction ts generalizing result seen with
  | nil => cases h; simp [Represents]
  | cons t ts ih =>
    simp only [distinctAtoms, Option.bind_eq_some_iff, Option.map_eq_some_iff] at h
    obtain ⟨x, hx, ⟨terms, before⟩, rest, h⟩ := h
    obtain ⟨represents, members⟩ := ih rest
    split at h <;> cases h
    · exact ⟨represents.old ((members t x hx).1 ‹_›), members⟩
    · refine ⟨represents.new (mt (members t x hx).2 ‹_›), fun u y hy => ?_⟩
      rw [Std.HashSet.mem_insert, List.map_cons, List.mem_cons, members u y hy, atom_inj sized hy hx, beq_iff_eq, eq_comm]

/-- `distinctValues`, without a search if the terms are atoms. -/
def representatives (size : Nat → Option Nat) (same : Term → Term → Option Bool) (ts : List Term) : Option (List Term) :=
  match distinctAtoms size ts with
  | some (result, _) => some result
  | none => distinctValues same ts

theorem representatives_sound (sized : Sized size M) (h : Compares M same) {ts result}
    (found : representatives size same ts = some result) : Represents M result ts := by
  unfold representatives at found
  split at found
  · cases found; exact (distinctAtoms_sound sized ‹_›).1
  · exact distinctValues_sound h found

end Verified
