import Verified.Elaborate.Apply
import Verified.Elaborate.Equality

/-!
# From an expression to a term

The terms are those of `docs/reader.md`. The body of a definition is turned into a term once.
-/

namespace Verified

/-- A definition, and the term of its body. -/
structure Definition (table : Datatypes) where
  parameters : Binder
  body : Expr
  term : Term
  means : Means table (Locals.enter {} parameters) body term

/-- What bears only on whether an expression is refused, and in which words. -/
structure Place where
  line : Nat
  realNumerals : Bool

/-- The message for a function that does not take arguments of these sorts, or give one of that. -/
abbrev Misapplied := Applied → Srt → List Srt → String

abbrev Elaborate (table : Datatypes) :=
  ReaderT (Place × Misapplied) (StateT (Std.HashMap Nat (Definition table)) Sharing)

variable {table : Datatypes}

def misapplied {α} (function : Applied) (sort : Srt) (args : List Term) : Elaborate table α := do
  throw ((← read).2 function sort (args.map (·.sort)))

/-- The term of the body of a definition. `anew` is run unless it is known. -/
@[inline] def remembered (key : Nat) (parameters : Binder) (body : Expr)
    (anew : Unit → Elaborate table { t // Means table (Locals.enter {} parameters) body t }) :
    Elaborate table { t // Means table (Locals.enter {} parameters) body t } := do
  if let some known := (← get)[key]? then
    if same : known.parameters = parameters ∧ known.body = body then
      return ⟨known.term, same.1 ▸ same.2 ▸ known.means⟩
  let ⟨t, means⟩ ← anew ()
  modify (·.insert key ⟨parameters, body, t, means⟩)
  return ⟨t, means⟩

/-- The arguments, for the variables that are numbered from `first` on. -/
def Replacement.of (first : Nat) (args : Array Term) (incoming : List Variable)
    (within : ∀ t ∈ args, t.Within incoming) : Replacement where
  image x := if first ≤ x.1 then args[x.1 - first]?.filter (·.sort = x.2) else none
  incoming
  fits {x t} h := by
    obtain ⟨-, found, sort⟩ : first ≤ x.1 ∧ args[x.1 - first]? = some t ∧ t.sort = x.2 := by
      simpa [Option.filter_eq_some_iff] using h
    exact ⟨sort, within t (Array.mem_of_getElem? found)⟩

def callWith {locals sort key body es} (parameters : Binder)
    (defined : { t // Means table (Locals.enter {} parameters) body t })
    (args : { ts // Each (Means table locals) es ts }) :
    Sharing { t // Means table locals (.call sort key parameters body es) t } := do
  let ⟨incoming, _, within⟩ ← summarizeAll {} args.1
  let r := Replacement.of parameters.first args.1.toArray incoming.free (by simpa using within)
  if images : parameters.numbered.map r.image = args.1.map some then
    let ⟨result, makes⟩ ← (r.walk defined.1).run' {}
    return ⟨result, Means.call defined.2 args.2 images makes⟩
  else throw "the arguments of a definition do not have the sorts of its parameters"

@[inline] def internMeaning {locals e} (t : Term) (h : Means table locals e t) : Sharing { t // Means table locals e t } :=
  interned (p := Means table locals e) t h

def requireFresh (locals : Locals) (binder : Binder) : Sharing (PLift (locals.level ≤ binder.first)) :=
  if fresh : locals.level ≤ binder.first then return ⟨fresh⟩ else throw "a quantifier would capture a variable"

mutual
def elaborate (locals : Locals) : (e : Expr) → Elaborate table { t // Means table locals e t }
  | .var name _ =>
    match found : locals.terms[name]? with
    | some t => internMeaning t (Means.var found)
    | none => throw s!"a named term has the variable `{name}` from outside its quantifier"
  | .apply function sort args => do
    let ⟨ts, each⟩ ← elaborateAll locals args
    match expanded : function.expand table (← read).1.realNumerals sort ts with
    | some t => internMeaning t (Means.apply each expanded)
    | none => misapplied function sort ts
  | .let names values body => do
    let ⟨ts, each⟩ ← elaborateAll locals values
    let ⟨t, means⟩ ← elaborate (locals.bind names ts) body
    return ⟨t, Means.let each means⟩
  | .forall binder body => do
    let ⟨fresh⟩ ← requireFresh locals binder
    let ⟨t, means⟩ ← elaborate (locals.enter binder) body
    internMeaning (binder.forall t) (Means.forall means fresh)
  | .exists binder body => do
    let ⟨fresh⟩ ← requireFresh locals binder
    let ⟨t, means⟩ ← elaborate (locals.enter binder) body
    internMeaning (binder.forall t.neg).neg (Means.exists means fresh)
  | .match _ e cases bodies => do
    let ⟨subject, means⟩ ← elaborate locals e
    if covered : Case.cover table cases subject.sort then
      let ⟨t, joined⟩ ← elaborateCases locals subject cases bodies
      return ⟨t, Means.match means covered joined⟩
    else throw "a `match` leaves out a constructor"
  | .call _ key parameters body args => do
    let defined ← remembered key parameters body fun _ => elaborate (Locals.enter {} parameters) body
    if none : parameters.variables = [] ∧ args = [] then
      return ⟨defined.1, none.2 ▸ Means.constant defined.2 none.1⟩
    else callWith parameters defined (← elaborateAll locals args)
  | .annotated e isNamed patterns => do
    let ⟨t, means⟩ ← elaborate locals e
    if isNamed && !(← summarize t).1.free.isEmpty then throw "a named term is not closed"
    discard (elaborateAll locals patterns)
    return ⟨t, Means.annotated means⟩
termination_by structural e => e

def elaborateAll (locals : Locals) : (es : List Expr) → Elaborate table { ts // Each (Means table locals) es ts }
  | [] => return ⟨[], .nil⟩
  | e :: es => do
    let ⟨t, means⟩ ← elaborate locals e
    let ⟨ts, each⟩ ← elaborateAll locals es
    return ⟨t :: ts, .cons means each⟩
termination_by structural es => es

def elaborateCases (locals : Locals) (subject : Term) :
    (cases : List Case) → (bodies : List Expr) → Elaborate table { t // MeansCases table locals subject cases bodies t }
  | case :: cases, body :: bodies =>
    match opened : case.open table locals subject with
    | none => throw "a pattern does not fit its datatype"
    | some (condition, inner) => do
      let ⟨t, means⟩ ← elaborate inner body
      if last : cases = [] then return ⟨t, last ▸ MeansCases.last opened means⟩ else
      let ⟨rest, later⟩ ← elaborateCases locals subject cases bodies
      match joined : (Builtin.core .ite).expand false [condition, t, rest] with
      | some result =>
        interned (p := MeansCases table locals subject (case :: cases) (body :: bodies)) result
          (MeansCases.cons opened means later joined)
      | none => throw "the cases of a `match` have different sorts"
  | _, _ => throw "a `match` has no case"
termination_by structural _ bodies => bodies
end

end Verified
