import Verified.Premises
import Verified.Spec.Sorts
import Verified.Term.Substitute

/-!
# The test that a query is well sorted and closed

It visits each shared subterm once, and keeps the list of its free variables. The queries of a script
have most of their assertions in common, so a `Sorted` carries the proof for those that have passed.
-/

namespace Verified

variable {datatypes : Datatypes} {functions : Signatures}

/-- The free variables of a term, if it is well sorted and has no witness. -/
def Term.sorted (datatypes : Datatypes) (functions : Signatures) : Fold (Option (List (Symbol × Srt))) where
  stop _ := none
  combine t below :=
    if t.op.sort? datatypes functions t.sort (t.args.map (·.sort)) = some t.sort ∧ t.op.isWitness = false then
      below.allSome.map ((symbols Symbol.isVariable).combine t)
    else none

theorem Term.sorted_sound (t : Term) : ∀ {free scope}, (sorted datatypes functions).spec t = some free →
    (∀ p ∈ free, p.1.among scope p.2) → t.WellSorted datatypes functions scope := by
  induction t using Term.induction with | step t ih =>
  intro free scope h inScope
  rw [Fold.spec] at h
  generalize (sorted datatypes functions).spec = below at h ih
  simp only [sorted, Option.ite_none_right_eq_some, Option.map_eq_some_iff, List.allSome_eq_some] at h
  obtain ⟨⟨root, plain⟩, lists, all, rfl⟩ := h
  refine ⟨root, plain, fun n h => ?_, fun a mem => ?_⟩
  · simpa [Symbol.among] using inScope (.var n, t.sort) (by simp [symbols, h, Op.symbol?, Symbol.isVariable])
  obtain ⟨list, listed, found⟩ := List.mem_map.1 (all ▸ List.mem_map_of_mem (f := below) mem)
  refine ih a mem found.symm fun p inList => ?_
  have : p.1.among t.op.bound p.2 = false → p.1.among scope p.2 := fun notBound => inScope p <| by
    have : p ∈ unite lists := mem_unite.2 (List.mem_flatten_of_mem listed inList)
    simp only [symbols]; split <;> (try split) <;> simp [this, notBound]
  obtain ⟨f, sort⟩ := p
  cases f <;> simp_all [Symbol.among]; grind

/-- More instances of datatypes leave a term well sorted. -/
theorem Term.WellSorted.mono {more : Datatypes} {scope t} (h : WellSorted datatypes functions scope t)
    (grown : datatypes.toList <+: more.toList) : WellSorted more functions scope t := by
  have fields {k c sorts} (h : datatypes.fields? k c = some sorts) : more.fields? k c = some sorts := by
    obtain ⟨rest, same⟩ := grown
    simp only [Datatypes.fields?, ← Array.getElem?_toList, ← same, Option.bind_eq_some_iff] at h ⊢
    grind
  induction h with | intro root plain bound _ ih =>
  refine ⟨?_, plain, bound, ih⟩
  revert root
  unfold Op.sort?
  split <;> (try split) <;> simp [provided, Option.bind_eq_some_iff] <;> grind

/-- The results of a fold, with those for more terms. -/
def Memo.add {α : Type} {F : Fold α} (memo : Memo F) (ts : List Term) : Memo F :=
  ts.foldl (fun memo t => ⟨(F.walk t memo.table).2, (F.walk_correct t _ memo.correct).2⟩) memo

/-- Premises that have passed the test. -/
structure Sorted where
  datatypes : Datatypes
  functions : Signatures
  premises : Premises
  passed : ∀ t ∈ premises.list, t.sort = .bool ∧ t.WellSorted datatypes functions []

namespace Sorted

def empty (datatypes : Datatypes) (functions : Signatures) : Sorted := ⟨datatypes, functions, .empty, nofun⟩

instance : Inhabited Sorted := ⟨empty #[] fun _ => none⟩

/-- The premises that are left to test, where the first `kept` are expected to be known. -/
def untested (known premises : Premises) (kept : Nat) : List Term :=
  match known.first[kept]?, premises.first[kept]? with
  | some old, some new => if identical old new then premises.list.take (premises.count - kept) else premises.list
  | _, _ => premises.list

theorem mem_untested {known premises : Premises} {t} (kept) (mem : t ∈ premises.list) :
    t ∈ known.list ∨ t ∈ untested known premises kept := by
  unfold untested
  split <;> (try split) <;> try exact .inr mem
  next old new hold hnew same =>
  obtain ⟨⟨later, whole⟩, rfl⟩ := premises.first_suffix hnew
  rw [premises.count_eq]
  rw [← whole] at mem ⊢
  exact (List.mem_append.1 mem).symm.imp (fun mem => (known.first_suffix hold).1.subset (identical_iff.1 same ▸ mem))
    (by simp)

def passes (memo : Memo (Term.sorted datatypes functions)) (ts : List Term) : Bool :=
  ts.all fun t => t.sort = .bool && (memo.get t).any (·.isEmpty)

theorem passes_sound {memo : Memo (Term.sorted datatypes functions)} {known premises : Premises} {kept}
    (old : ∀ t ∈ known.list, t.sort = .bool ∧ t.WellSorted datatypes functions [])
    (new : passes memo (untested known premises kept)) :
    ∀ t ∈ premises.list, t.sort = .bool ∧ t.WellSorted datatypes functions [] := fun t mem => by
  simp only [passes, List.all_eq_true, Bool.and_eq_true, decide_eq_true_eq, Memo.get_eq, Option.any_eq_true,
    List.isEmpty_iff] at new
  refine (mem_untested kept mem).elim (old t) fun mem => (new t mem).imp_right ?_
  rintro ⟨_, found, rfl⟩
  exact t.sorted_sound found nofun

/-- The test of one query. It takes no time for what is known. -/
def admits (known : Sorted) (datatypes : Datatypes) (premises : Premises) : Bool :=
  let left := untested known.premises premises premises.count
  known.datatypes.toList <+: datatypes.toList && passes (.of (Term.sorted datatypes known.functions) left) left

theorem admits_sound {known : Sorted} {query : Query} {premises : Premises} (h : known.admits query.datatypes premises)
    (same : premises.list = query.assertions) : query.WellSorted := by
  simp only [admits, Bool.and_eq_true, decide_eq_true_eq] at h
  exact ⟨known.functions, same ▸ passes_sound (fun t mem => (known.passed t mem).imp_right (·.mono h.1)) h.2⟩

/-- What is known after each query of a script. With its premises, a query gives how many it has kept
from the one before. -/
def each (known : Sorted) (queries : List (Premises × Nat)) : Array Sorted :=
  go known (.of _ []) #[] queries
where go (known : Sorted) (memo : Memo (Term.sorted known.datatypes known.functions)) (results : Array Sorted) :
    List (Premises × Nat) → Array Sorted
  | [] => results
  | (premises, kept) :: rest =>
    let left := untested known.premises premises kept
    let memo := memo.add left
    if h : passes memo left then
      let known := { known with premises, passed := passes_sound known.passed h }
      go known memo (results.push known) rest
    else go known memo (results.push known) rest

end Sorted

end Verified
