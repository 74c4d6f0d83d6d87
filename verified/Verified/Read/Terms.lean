import Verified.Diagnose.Applications

/-!
# The terms that a script writes

Each becomes the `Expr` of the same shape. Nothing is substituted, expanded or simplified here.
-/

namespace Verified.Read

/-- What is bound around a term. -/
structure Around where
  variables : Std.TreeMap String Srt := {}
  /-- How many quantified variables there are, or `none` in a definition with parameters. -/
  depth : Option Nat := some 0
  /-- Puts a term under the `let`s that lie inside every other binder. -/
  lets : Expr → Expr := id

/-- For any binder but `let`. -/
def Around.enter (around : Around) (variables : List (String × Srt)) : Around :=
  { around with variables := around.variables.insertMany variables, lets := id }

/-- Binds a list `((x S) …)`. -/
def readBinder (around : Around) (list : List Sexp) : Reader (Around × Binder) := do
  let variables ← list.mapM fun
    | .list _ [name, sort] => return (← symbol name, ← readSort sort)
    | other => fail s!"`{other.brief}` is not a name with a sort"
  let first ← around.depth.getDM (modifyGet fun s => (s.counter, { s with counter := s.counter + list.length }))
  return ({ around.enter variables with depth := around.depth.map (· + list.length) }, ⟨variables, first⟩)

def newKey : Reader Nat := modifyGet fun s => (s.key, { s with key := s.key + 1 })

/-- The declared function with arguments that a name alone stands for. -/
def functionNamed? (around : Around) (e : Sexp) : Reader (Option (Nat × List Srt × Srt)) := do
  let some name := e.symbol? | return none
  let [.function n domain@(_ :: _) result] := (← get).scope.meanings name | return none
  return if around.variables.contains name then none else (n, domain, result)

/-- `=` or `distinct` between declared functions. -/
def compareFunctions (around : Around) (same : Bool) (args : List Sexp) : Reader Expr := do
  let functions ← args.mapM fun e => do (← functionNamed? around e).getDM (fail s!"`{e.brief}` is not a function")
  let (_, domain, result) :: others@(_ :: _) := functions | fail "a comparison needs two functions"
  unless others.all (·.2 == (domain, result)) do fail "functions of different signatures are compared"
  Sharing.spend (64 * functions.length ^ 2)
  return .comparison (← newKey) same domain result (functions.map (·.1))

/-- A pattern for a term of this sort, and the variables that it binds. -/
def readCase (sort : Srt) (pattern : Sexp) : Reader (Case × List (String × Srt)) := do
  let (head, fields) := match pattern with
    | .list _ (head :: fields) => (head, fields)
    | other => (other, [])
  -- No name has a bar, so nothing refers to this one.
  let variableName (e : Sexp) := if e matches .word "_" then pure "|" else symbol e
  let s ← getThe Store
  let some (position, sorts) := constructorNamed? s sort (← symbol head)
    | let name ← variableName pattern
      requireVariable (← get).scope name
      return (.any name, [(name, sort)])
  let names ← fields.mapM variableName
  if names.length != sorts.length then fail s!"`{head.brief}` has {sorts.length} fields"
  requireDifferent (names.filter (· != "|"))
  for (name, sort) in names.zip sorts do requireFieldVariable s name sort
  return (.constructor position names, names.zip sorts)

mutual
partial def readTerm (around : Around) : Sexp → Reader Expr
  | e@(.word _) | e@(.quoted _) => applyName around.variables e [] none
  | .numeral text | .decimal text => numberLiteral text
  | .hexadecimal text => wordLiteral (4 * (text.length - 2)) 16 (text.drop 2)
  | .binary text => wordLiteral (text.length - 2) 2 (text.drop 2)
  | e@(.list _ (head :: args)) => readList around e head args
  | e => fail s!"`{e.brief}` is not a supported term"

partial def readList (around : Around) (whole : Sexp) : Sexp → List Sexp → Reader Expr
  | .word "let", [.list _ bindings, body] => do
    let (names, values) := List.unzip <| ← bindings.mapM fun
      | .list _ [name, value] => return (← symbol name, ← readTerm around value)
      | other => fail s!"`{other.brief}` is not a name with a term"
    requireDifferent names
    let variables := around.variables.insertMany (names.zip (values.map (·.sort)))
    .let names values <$> readTerm { around with variables, lets := around.lets ∘ .let names values } body
  | .word "forall", [.list _ list@(_ :: _), body] => readQuantified around .forall list body
  | .word "exists", [.list _ list@(_ :: _), body] => readQuantified around .exists list body
  | .word "!", body :: attributes => do readAttributes around (← readTerm around body) attributes
  | .word "match", [subject, .list _ cases] => do
    let subject ← readTerm around subject
    let (cases, bodies) := List.unzip <| ← cases.mapM fun
      | .list _ [pattern, body] => do
        let (case, variables) ← readCase subject.sort pattern
        return (case, ← readTerm (around.enter variables) body)
      | other => fail s!"`{other.brief}` is not a pattern with a term"
    return .match (.common (bodies.map (·.sort))) subject cases bodies
  | .word "_", name :: indices => do applyIndexed whole (← symbol name) indices []
  | .word "as", [term, sort] => do
    let sort ← readSort sort
    convertTo sort <$> if term.symbol?.isSome then applyName around.variables term [] sort else readTerm around term
  | .list _ [.word "as", name, sort], args => do
    let sort ← readSort sort
    convertTo sort <$> applyName around.variables name (← args.mapM (readTerm around)) sort
  | head@(.list _ (.word "_" :: name :: indices)), args => do
    applyIndexed head (← symbol name) indices (← args.mapM (readTerm around))
  | head, args => do
    if let .word name := head then
      if name matches "!" | "_" | "as" | "exists" | "forall" | "let" | "match" then
        fail s!"`{whole.brief}` is not a well-formed `{name}`"
    if let (some name, first :: _) := (head.symbol?.filter (· matches "=" | "distinct"), args) then
      if (← functionNamed? around first).isSome && !around.variables.contains name then
        return ← compareFunctions around (name == "=") args
    applyName around.variables head (← args.mapM (readTerm around)) none

partial def readQuantified (around : Around) (quantifier : Binder → Expr → Expr) (list : List Sexp) (body : Sexp) :
    Reader Expr := do
  let (around, binder) ← readBinder around list
  return quantifier binder (convertTo .bool (← readTerm around body))

partial def readAttributes (around : Around) (term : Expr) : List Sexp → Reader Expr
  | [] => pure term
  | .keyword ":named" :: name :: rest => do
    let (key, sort, body) := (← newKey, term.sort, around.lets term)
    nameTerm (← symbol name) (.definition key .none sort body)
    -- Where the name is all that is left, its term is made only once.
    let term := if around.variables.isEmpty then .call sort key .none body [] else term
    readAttributes around (.annotated term true []) rest
  | .keyword ":pattern" :: .list _ terms :: rest => do
    readAttributes around (.annotated term false (← terms.mapM (readTerm around))) rest
  | .keyword _ :: rest@(.keyword _ :: _) | .keyword _ :: _ :: rest | .keyword _ :: rest =>
    readAttributes around term rest
  | other :: _ => fail s!"`{other.brief}` is not an attribute"
end

end Verified.Read
