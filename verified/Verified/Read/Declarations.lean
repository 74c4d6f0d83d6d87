import Verified.Read.Terms

/-!
# Declarations of functions, sorts and datatypes
-/

namespace Verified.Read

def declareFunction (name : Sexp) (domain : List Srt) (result : Srt) : Reader Nat := do
  let name ← symbol name
  let number ← modifyGetThe Store fun s =>
    (s.functions.size, { s with functions := s.functions.push ⟨name, domain, result⟩ })
  nameTerm name (.function number domain result)
  modifyScope fun s => { s with functions := number :: s.functions }
  return number

def declareSort (name : Sexp) (arity : Nat) : Reader Unit := do
  let name ← symbol name
  if arity ≥ maxSortSize then fail s!"a sort has more than {maxSortSize} symbols"
  let number ← modifyGetThe Store fun s => (s.sorts.size, { s with sorts := s.sorts.push ⟨name, arity, []⟩ })
  nameSort name arity (.generic (.declared number) arity)
  modifyScope fun s => { s with sorts := number :: s.sorts }
  if arity == 0 then discard (applySort (.declared number) [] : Build _)

def readSortParameters (list : List Sexp) : Reader (List String) := do
  let names ← list.mapM symbol
  requireDifferent names
  return names

/-- The parameters of a definition, bound. -/
def readParameters (list : List Sexp) : Reader (Around × Binder) := do
  let (around, binder) ← readBinder (if list.isEmpty then {} else { depth := none }) list
  requireDifferent binder.names
  return (around, binder)

/-- Declares recursive functions, and gives the assertions that define them. -/
def defineRecursive (headings bodies : List Sexp) : Reader (List Expr) := do
  if headings.length != bodies.length then fail "each function needs one body"
  let declared ← headings.mapM fun
    | .list _ [name, .list _ parameters, sort] => do
      let (around, binder) ← readParameters parameters
      let sort ← readSort sort
      return (around, binder, sort, ← declareFunction name binder.sorts sort)
    | other => fail s!"`{other.brief}` is not a name with parameters and a sort"
  (declared.zip bodies).mapM fun ((around, binder, sort, number), body) => do
    let body := convertTo sort (← readTerm around body)
    return .definition (← newKey) number binder body

/-- Declares datatypes, each given by its name, its parameters and its constructors. -/
def declareDatatypes (group : List (Sexp × List Sexp × List Sexp)) : Reader Unit := do
  let first := (← getThe Store).datatypes.size
  for ((name, parameters, _), number) in group.zipIdx first do
    nameSort (← symbol name) parameters.length (.generic (.datatype number) parameters.length)
  for ((name, parameters, constructors), number) in group.zipIdx first do
    let parameters ← readSortParameters parameters
    let (names, fields) := List.unzip <| ← constructors.zipIdx.mapM fun (constructor, position) => do
      let (name, fields) ← match constructor with
        | .list _ (name :: fields) => pure (← symbol name, fields)
        | name => pure (← symbol name, [])
      nameTerm name (.constructor number position)
      nameTerm ("is-" ++ name) (.tester number position)
      let fields ← fields.zipIdx.mapM fun
        | (.list _ [selector, sort], field) => do
          let selector ← symbol selector
          nameTerm selector (.selector number position field)
          return (selector, ← readPattern parameters first sort)
        | (other, _) => fail s!"`{other.brief}` is not a selector with a sort"
      requireDifferent (fields.map (·.1))
      return (name, fields.map (·.2))
    requireDifferent names
    let declaration := ⟨← symbol name, parameters.length, names⟩
    modifyThe Store fun s => { s with datatypes := s.datatypes.push declaration, instances := s.instances.declare number fields }
    modifyScope fun s => { s with datatypes := number :: s.datatypes }
  ofExcept (requireWellFounded (← getThe Store) first)

/-- The parameters and the constructors of one datatype. -/
def datatypeBody : Sexp → Reader (List Sexp × List Sexp)
  | .list _ [.word "par", .list _ parameters, .list _ constructors] => pure (parameters, constructors)
  | other => return ([], ← items other)

/-- The two lists of `declare-datatypes`, in the form of SMT-LIB 2.6 or 2.5. -/
def datatypeGroup (headings bodies : List Sexp) : Reader (List (Sexp × List Sexp × List Sexp)) := do
  if headings.all (·.symbol?.isSome) then
    bodies.mapM fun
      | .list _ (name :: constructors) => pure (name, headings, constructors)
      | other => fail s!"`{other.brief}` is not a datatype"
  else
    if headings.length != bodies.length then fail "each datatype needs one list of constructors"
    (headings.zip bodies).mapM fun (heading, body) => do
      let .list _ [name, arity] := heading | fail s!"`{heading.brief}` is not a name with an arity"
      let (parameters, constructors) ← datatypeBody body
      if parameters.length != (← numeral arity) then fail s!"`{name.brief}` has another arity"
      return (name, parameters, constructors)

end Verified.Read
