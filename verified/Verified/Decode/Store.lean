import Verified.Read.Problem
import Verified.Spec.Sorts

/-!
# What the decoder asks of the reader's tables
-/

namespace Verified.Read

deriving instance Inhabited for SortDeclaration, Signature

/-- Says where a refusal comes from. -/
@[inline] def within {α} (place : String) (action : Build α) : Build α :=
  action.adaptExcept (·.within place)

def Store.pool (s : Store) : Pool := s.shared.pool

def Store.head? (s : Store) (sort : Srt) : Option Head := (s.view? sort).map (·.1)

def signatures (functions : Array Signature) : Signatures := fun n => functions[n]?.map fun f => (f.domain, f.result)

/-- The sort of an application, if the arguments fit the operator. -/
def Store.sortOf (s : Store) (hint : Srt) (op : Op) (args : List Srt) : Option Srt :=
  op.sort? s.fields (signatures s.functions) hint args

def summaryOf (t : Term) : Build Summary := return (← summarize t).1

/-- Puts a term into the pool, and gives the pool's copy if it has one. -/
@[inline] def pooled (t : Term) : Build Term := modifyGet fun s =>
  match s.shared.pool.terms.get? t with
  | some known => (known, s)
  | none => (t, { s with shared.pool := ⟨s.shared.pool.terms.insert t⟩ })

/-- The one copy of a term whose arguments, but for their negations, are in the pool. -/
def internRoot : Term → Build Term
  | ⟨.not, sort, [a], hash⟩ => return ⟨.not, sort, [← pooled a], hash⟩
  | t => pooled t

/-- Adds a term and its subterms to a set. -/
partial def subterms (seen : Std.HashSet Term) (t : Term) : Std.HashSet Term :=
  if seen.contains t then seen else t.args.foldl subterms (seen.insert t)

/-- The sorts of the subterms, and those that their operators name. -/
def sortsIn (terms : List Term) : List Srt :=
  let add (sorts : Std.HashSet Srt) (t : Term) := match t.op with
    | .atMost sort _ => sorts.insert sort
    | .all bound => sorts.insertMany (bound.map (·.2))
    | _ => sorts.insert t.sort
  ((terms.foldl subterms {}).fold add {}).toList

/-- The instances of declared sorts to which a model gives sizes, in their order. -/
def Asked.sizedSorts? (asked : Asked) (s : Store) : Option (List Nat) := do
  let number? : Srt → Option Nat
    | .declared k => some k
    | _ => none
  let plain := asked.scope.sorts.reverse.filterMap fun n => s.instances.known.find? (.declared n, [])
  let used : List Srt ← if s.sorts.all (·.arity == 0) then pure [] else do
    let signatures ← asked.scope.functions.mapM fun n => s.functions[n]?.map fun f => f.result :: f.domain
    let roots := (signatures.filter s.supports).flatten ++ sortsIn (asked.objectives.map (·.2) ++ asked.premises.list)
    (roots.foldlM s.reach {}).map (·.toList)
  let instances := used.filter fun sort => s.view? sort matches some (.declared _, _ :: _)
  let named := (instances.map fun sort => (s.sortName sort, sort)).mergeSort (·.1 ≤ ·.1)
  return (plain ++ named.map (·.2)).filterMap number?

end Verified.Read
