import Verified.Diagnose.Text
import Verified.Spec.Sorts
import Verified.Term.Build

/-!
# What the reader and the decoder share

The declarations of the whole file, the instances of sorts, and one copy of each term.
-/

namespace Verified.Read

/-- Why the program does not accept. -/
inductive Refusal where
  /-- The certificate is damaged, stale or wrong. -/
  | rejected (reason : String)
  /-- The problem is ill-formed or unsupported, or an input is past a limit. -/
  | error (reason : String)
  | notCovered (cause : String)
  deriving Inhabited

def Refusal.within (place : String) : Refusal → Refusal
  | .rejected reason => .rejected s!"{place}: {reason}"
  | .error reason => .error s!"{place}: {reason}"
  | .notCovered cause => .notCovered s!"{place}: {cause}"

def maxDigits : Nat := 100000
/-- The most symbols in a sort. -/
def maxSortSize : Nat := 250
/-- The most instances of datatypes. -/
def maxInstances : Nat := 100000

/-- What a sort applies to its arguments. -/
inductive Head where
  | bool | int | real | array | set | bag
  | bitvec (width : Nat)
  /-- By the number of its declaration. -/
  | declared (number : Nat)
  | datatype (number : Nat)
  /-- A sort of a theory that nocert does not have, as written. -/
  | unsupported (text : String)
  deriving BEq, Hashable, Inhabited

/-- A sort that may mention the parameters of a datatype or an abbreviation. -/
inductive Pattern where
  | parameter (position : Nat)
  | app (head : Head) (args : List Pattern)
  deriving BEq, Inhabited

structure Constructor where
  name : String
  fields : List Pattern
  deriving Inhabited

structure SortDeclaration where
  name : String
  arity : Nat
  /-- Empty for a declared sort. -/
  constructors : List Constructor := []
  deriving Inhabited

structure Signature where
  name : String
  domain : List Srt
  result : Srt
  deriving Inhabited

/-- What a number in `Srt.declared` or `Srt.datatype` stands for. -/
structure Instance where
  head : Head
  args : List Srt
  /-- How many symbols it is written with. -/
  size : Nat
  deriving Inhabited

/-- What a term has in it. -/
structure Summary where
  depth : Nat := 0
  /-- In rising order of their numbers. -/
  free : List Variable := []
  declared : Bool := false
  quantifier : Bool := false
  element : Bool := false
  /-- Any witness but `@element`. -/
  witness : Bool := false
  deriving Inhabited

structure Store where
  sorts : Array SortDeclaration := #[]
  datatypes : Array SortDeclaration := #[]
  functions : Array Signature := #[]
  sortInstances : Array Instance := #[]
  datatypeInstances : Array Instance := #[]
  instances : Std.HashMap (Head × List Srt) Srt := {}
  fields : Datatypes := #[]
  pool : Pool := {}
  summaries : Std.HashMap Term Summary := {}
  /-- The steps that are left for what a short input can make large. -/
  work : Nat := 0
  /-- The decoder's place in its payload. -/
  position : Nat := 0

abbrev Build := EStateM Refusal Store

def fail {α} {m} [MonadExceptOf Refusal m] (reason : String) : m α := throwThe Refusal (.error reason)

def orFail {α} : Except String α → Build α
  | .ok value => pure value
  | .error reason => fail reason

/-- Says where a refusal comes from. -/
@[inline] def within {α} (place : String) (action : Build α) : Build α :=
  action.adaptExcept (·.within place)

def spend (steps : Nat) : Build Unit := do
  let left ← modifyGet fun s => (s.work, { s with work := s.work - steps })
  if left < steps then fail "the input expands beyond the limit on work"

/-! ## Sorts -/

/-- The number of `RoundingMode`, which no script declares. -/
def roundingMode : Nat := 2 ^ 32 - 1

def Store.datatype (s : Store) (number : Nat) : SortDeclaration :=
  if number == roundingMode then
    ⟨"RoundingMode", 0, ["RNE", "RNA", "RTP", "RTN", "RTZ"].map (⟨·, []⟩)⟩
  else s.datatypes[number]!

def Store.view (s : Store) : Srt → Head × List Srt
  | .bool => (.bool, [])
  | .int => (.int, [])
  | .real => (.real, [])
  | .bitvec width => (.bitvec width, [])
  | .array index element => (.array, [index, element])
  | .set element => (.set, [element])
  | .bag element => (.bag, [element])
  | .declared k => (s.sortInstances[k]!.head, s.sortInstances[k]!.args)
  | .datatype k => (s.datatypeInstances[k]!.head, s.datatypeInstances[k]!.args)

def Store.sortSize (s : Store) : Srt → Nat
  | .array index element => 1 + s.sortSize index + s.sortSize element
  | .set element | .bag element => 1 + s.sortSize element
  | .declared k => s.sortInstances[k]!.size
  | .datatype k => s.datatypeInstances[k]!.size
  | _ => 1

/-- A name with bars only where it needs them. -/
def quote (name : String) : String :=
  let bytes := name.toUTF8
  let reserved := ["!", "_", "as", "exists", "forall", "let", "match", "par"]
  let plain := !name.isEmpty && !isDigit (bytes.get! 0) && !reserved.contains name &&
    skip (fun b => inSymbol b && b != byteOf '#') bytes 0 == bytes.size
  if plain then name else s!"|{name}|"

/-- A sort as SMT-LIB writes it. -/
partial def Store.sortName (s : Store) (sort : Srt) : String :=
  let (head, args) := s.view sort
  let name := match head with
    | .bool => "Bool" | .int => "Int" | .real => "Real"
    | .array => "Array" | .set => "Set" | .bag => "Bag"
    | .bitvec width => s!"(_ BitVec {width})"
    | .declared n => quote s.sorts[n]!.name
    | .datatype n => quote (s.datatype n).name
    | .unsupported text => text
  if args.isEmpty then name else s!"({" ".intercalate (name :: args.map s.sortName)})"

mutual
/-- The sort with this head and these arguments. -/
partial def applySort (head : Head) (args : List Srt) : Build Srt := do
  let size := 1 + (args.map (← get).sortSize).sum
  if size > maxSortSize then fail s!"a sort has more than {maxSortSize} symbols"
  match head, args with
  | .bool, [] => return .bool
  | .int, [] => return .int
  | .real, [] => return .real
  | .bitvec width, [] =>
    if 0 < width && width ≤ maxWidth then return .bitvec width
    else fail s!"a bit-vector must have from 1 to {maxWidth} bits"
  | .array, [index, element] => return .array index element
  | .set, [element] => return .set element
  | .bag, [element] => return .bag element
  | _, _ =>
    if let some known := (← get).instances[(head, args)]? then return known
    let .datatype number := head | modifyGet fun s =>
      let sort := .declared s.sortInstances.size
      (sort, { s with sortInstances := s.sortInstances.push ⟨head, args, size⟩,
                      instances := s.instances.insert (head, args) sort })
    let k := (← get).fields.size
    if k ≥ maxInstances then fail s!"there are more than {maxInstances} instances of datatypes"
    modify fun s => { s with datatypeInstances := s.datatypeInstances.push ⟨head, args, size⟩,
                             instances := s.instances.insert (head, args) (.datatype k),
                             fields := s.fields.push [] }
    let fields ← ((← get).datatype number).constructors.mapM (·.fields.mapM (instantiate args))
    modify fun s => { s with fields := s.fields.set! k fields }
    return .datatype k

partial def instantiate (parameters : List Srt) : Pattern → Build Srt
  | .parameter i => pure parameters[i]!
  | .app head args => do spend 1; applySort head (← args.mapM (instantiate parameters))
end

/-- Adds a sort to a set, with the sorts of its indices, elements and fields at any depth. -/
partial def Store.reach (s : Store) (seen : Std.HashSet Srt) (sort : Srt) : Std.HashSet Srt :=
  if seen.contains sort then seen else
    let parts := match sort with
      | .datatype k => s.fields[k]!.flatten
      | .declared _ => []
      | _ => (s.view sort).2
    parts.foldl s.reach (seen.insert sort)

/-- The same, and with the arguments of declared sorts and datatypes. -/
partial def Store.mention (s : Store) (seen : Std.HashSet Srt) (sort : Srt) : Std.HashSet Srt :=
  if seen.contains sort then seen else
    let fields := if let .datatype k := sort then s.fields[k]!.flatten else []
    (fields ++ (s.view sort).2).foldl s.mention (seen.insert sort)

/-- Whether one of the sorts has a part from a theory that nocert does not have. -/
def Store.unsupported (s : Store) (sorts : List Srt) : Bool :=
  (sorts.foldl s.mention {}).toList.any fun sort => (s.view sort).1 matches .unsupported _

/-! ## Terms -/

def signatures (functions : Array Signature) : Signatures := fun n => functions[n]?.map fun f => (f.domain, f.result)

/-- The sort of an application, if the arguments fit the operator. -/
def Store.sortOf (s : Store) (hint : Srt) (op : Op) (args : List Srt) : Option Srt :=
  op.sort? s.fields (signatures s.functions) hint args

def mergeVariables (a b : List Variable) : List Variable :=
  if a.isEmpty then b else if b.isEmpty then a else
    (a.merge b (·.1 ≤ ·.1)).eraseReps

partial def summarize (t : Term) : Build Summary := do
  if let (.not, [a]) := (t.op, t.args) then return ← summarize a
  if let some known := (← get).summaries[t]? then return known
  let own : Summary := match t.op with
    | .symbol (.var n) => { free := [(n, t.sort)] }
    | .symbol (.declared _) => { declared := true }
    | .symbol (.element _) => { element := true }
    | .all _ => { quantifier := true }
    | .counterexample .. | .outside | .container .diff => { witness := true }
    | _ => {}
  let mut sum ← t.args.foldlM (init := own) fun sum arg => do
    let part ← summarize arg
    return ⟨max sum.depth (part.depth + 1), mergeVariables sum.free part.free,
      sum.declared || part.declared, sum.quantifier || part.quantifier,
      sum.element || part.element, sum.witness || part.witness⟩
  match t.op with
  | .all bound | .counterexample _ bound =>
    sum := { sum with free := sum.free.filter (!bound.contains ·) }
  | _ => pure ()
  if sum.depth > maxDepth then fail s!"a term nests more than {maxDepth} deep"
  spend (64 + sum.free.length)
  modify fun s => { s with summaries := s.summaries.insert t sum }
  return sum

/-- Puts a term into the pool, and gives the pool's copy if it has one. -/
@[inline] def pooled (t : Term) : Build Term := modifyGet fun s =>
  match s.pool.terms.get? t with
  | some known => (known, s)
  | none => (t, { s with pool := ⟨s.pool.terms.insert t⟩ })

/-- The one copy of a term whose arguments, but for their negations, are in the pool. -/
def internRoot : Term → Build Term
  | ⟨.not, sort, [a], hash⟩ => return ⟨.not, sort, [← pooled a], hash⟩
  | t => pooled t

/-- The one copy of a term. -/
partial def intern (t : Term) : Build Term := do
  if let ⟨.not, sort, [a], hash⟩ := t then return ⟨.not, sort, [← intern a], hash⟩
  if let some known := (← get).pool.terms.get? t then return known
  let t := { t with args := ← t.args.mapM intern }
  modify fun s => { s with pool := ⟨s.pool.terms.insert t⟩ }
  discard (summarize t)
  return t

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

/-- Replaces free variables, all at once. The numbering of variables rules out capture. -/
partial def substitute (values : List (Variable × Term)) (t : Term) : Build Term :=
  (go t).run' (.ofList (values.map fun ((n, sort), v) => (.app (.symbol (.var n)) sort [], v)))
where go (t : Term) : StateT (Std.HashMap Term Term) Build Term := do
  if let some known := (← get)[t]? then return known
  if (← summarize t).free.isEmpty then return t
  spend (8 + t.args.length)
  let result ← intern (.make t.op t.sort (← t.args.mapM go))
  modify (·.insert t result)
  return result

end Verified.Read
