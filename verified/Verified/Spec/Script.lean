import Verified.Spec.Builtins
import Verified.Spec.Findings

/-!
# Formulas as a script writes them

Here variables have names, and `let`, `match` and definitions are still there. The reader has only
chosen which function each application means, and worked out the sorts.
-/

namespace Verified

/-- What an application applies. -/
inductive Applied where
  /-- A declared function, a constructor, a selector, a literal or `fmf.card`. -/
  | op (op : Op)
  | builtin (function : Builtin)
  /-- The tester of a constructor. -/
  | is (constructor : Nat)
  /-- A conversion between `Int` and `Real`. -/
  | conversion
  deriving DecidableEq

/-- The variables of a quantifier, or the parameters of a definition. -/
structure Binder where
  variables : List (String × Srt)
  /-- The number of the first variable in a certificate. It has no part in the meaning. -/
  first : Nat
  deriving DecidableEq

def Binder.names (binder : Binder) : List String := binder.variables.map (·.1)

def Binder.sorts (binder : Binder) : List Srt := binder.variables.map (·.2)

/-- A pattern of a `match`. -/
inductive Case where
  | constructor (position : Nat) (names : List String)
  | any (name : String)
  deriving DecidableEq

inductive Expr where
  | var (name : String) (sort : Srt)
  | apply (function : Applied) (sort : Srt) (args : List Expr)
  | let (names : List String) (values : List Expr) (body : Expr)
  | forall (binder : Binder) (body : Expr)
  | exists (binder : Binder) (body : Expr)
  | match (sort : Srt) (subject : Expr) (cases : List Case) (bodies : List Expr)
  /-- A name from `define-fun` or `:named`, with its whole definition. `key` has no part in the meaning. -/
  | call (sort : Srt) (key : Nat) (parameters : Binder) (body : Expr) (args : List Expr)
  /-- `(! term …)`, with the terms of any `:pattern`. -/
  | annotated (term : Expr) (isNamed : Bool) (patterns : List Expr)

def Expr.sort : Expr → Srt
  | .var _ sort | .apply _ sort _ | .match sort .. | .call sort .. => sort
  | .forall .. | .exists .. => .bool
  | .let _ _ body | .annotated body .. => body.sort

/-- What a command does to the assertions. -/
inductive Command where
  | assert (formula : Expr)
  | push | pop
  /-- Removes all levels and assertions. -/
  | reset
  /-- A query, with the objectives that are in force. -/
  | check (assumptions : List Expr) (objectives : List (Direction × Expr))
  /-- A definition. It does nothing here, since each `Expr.call` repeats it. -/
  | define (key : Nat) (parameters : Binder) (body : Expr)

/-- One query. -/
structure Question where
  /-- The last one first. -/
  assertions : List Expr
  assumptions : List Expr
  objectives : List (Direction × Expr)

/-- The queries. `levels` has the assertions that were in force at each `push`. -/
def queriesOf (assertions : List Expr) (levels : List (List Expr)) : List Command → List Question
  | [] => []
  | .assert formula :: rest => queriesOf (formula :: assertions) levels rest
  | .push :: rest => queriesOf assertions (assertions :: levels) rest
  | .pop :: rest => queriesOf (levels.headD []) levels.tail rest
  | .reset :: rest => queriesOf [] [] rest
  | .check assumptions objectives :: rest => ⟨assertions, assumptions, objectives⟩ :: queriesOf assertions levels rest
  | .define .. :: rest => queriesOf assertions levels rest

noncomputable section

open Classical

variable {datatypes : Datatypes} {U : Universe datatypes}

/-- The values of the variables, by their names. -/
def Environment (U : Universe datatypes) := String → U.Val

def Environment.empty : Environment U := fun _ => default

/-- Gives each name its value. A later one hides an earlier one. -/
def Environment.bind (env : Environment U) : List String → List U.Val → Environment U
  | name :: names, value :: values => bind (fun x => if x = name then value else env x) names values
  | _, _ => env

def Applied.apply (M : Interpretation U) (sort : Srt) : Applied → List U.Val → U.Val
  | .op o, vs => o.result M sort vs
  | .builtin f, vs => f.apply M sort vs
  | .is c, [v] => U.truth ((U.parts v).1 = c)
  | .conversion, [v] => v
  | _, _ => default

def Case.Matches (v : U.Val) : Case → Prop
  | .constructor position _ => (U.parts v).1 = position
  | .any _ => True

def Case.bind (env : Environment U) (v : U.Val) : Case → Environment U
  | .constructor _ names => env.bind names (U.parts v).2
  | .any name => env.bind [name] [v]

/-- The value of the body of the first case that matches. -/
def firstMatch (env : Environment U) (v : U.Val) : List Case → List (Environment U → U.Val) → U.Val
  | case :: cases, body :: bodies =>
    if case.Matches v then body (case.bind env v) else firstMatch env v cases bodies
  | _, _ => default

def Expr.value (M : Interpretation U) (env : Environment U) : Expr → U.Val
  | .var name _ => env name
  | .apply function sort args => function.apply M sort (args.map (·.value M env))
  | .let names values body => body.value M (env.bind names (values.map (·.value M env)))
  | .forall binder body =>
    U.truth (∀ vs, Each U.Has binder.sorts vs → (body.value M (env.bind binder.names vs)).IsTrue)
  | .exists binder body =>
    U.truth (∃ vs, Each U.Has binder.sorts vs ∧ (body.value M (env.bind binder.names vs)).IsTrue)
  | .match _ subject cases bodies =>
    firstMatch env (subject.value M env) cases (bodies.map fun body env => body.value M env)
  | .call _ _ parameters body args =>
    body.value M (Environment.empty.bind parameters.names (args.map (·.value M env)))
  | .annotated term .. => term.value M env

def Expr.quantity (e : Expr) : Quantity datatypes := fun _ M => e.value M .empty

def Question.task (question : Question) (sorts : List Nat) : Task datatypes :=
  ⟨sorts, (question.assertions.reverse ++ question.assumptions).map (·.quantity), question.assumptions.length,
    question.objectives.map (·.map id (·.quantity))⟩

end

end Verified
