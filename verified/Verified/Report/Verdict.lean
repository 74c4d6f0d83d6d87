import Verified.Report.Sorts
import Verified.Spec.Findings

/-!
# A claim in words

The wording is that of `nocert-check`, so the verdicts of the two can be compared.
-/

namespace Verified.Read

/-- The text with an escape for each character that could change what a terminal shows. -/
def printable (text : String) : String :=
  text.foldl (init := "") fun out c =>
    let n := c.toNat
    if c == '\n' then out ++ "\\n" else if c == '\t' then out ++ "\\t"
    else if n < 0x20 || 0x7f ≤ n && n < 0xa0 || 0x202a ≤ n && n ≤ 0x202e || 0x2066 ≤ n && n ≤ 0x2069 then
      out ++ "\\u{" ++ String.ofList (Nat.toDigits 16 n) ++ "}"
    else out.push c

/-- The problem's name for the operator of a term, or else the specification's. -/
def Store.operatorName (s : Store) (t : Term) : String :=
  let constructor (sort : Srt) (position : Nat) := quoteFound do
    let .datatype n := (← s.view? sort).1 | none
    (← s.datatype? n).constructors[position]?
  let plain (text : Std.Format) := " ".intercalate <|
    ((text.pretty (width := 1000000)).splitOn " ").map fun word => (word.splitOn ".").getLastD ""
  match t.op with
  | .symbol (.declared n) => quoteFound (s.functions[n]?.map (·.name))
  | .symbol (.var n) => s!"x{n}"
  | .construct position => constructor t.sort position
  | .select position field => s!"(_ field {"".intercalate (t.args.map (constructor ·.sort position))} {field})"
  | .number (.const q) => toString q
  | .word (.const n) => s!"(_ bv{n} {t.sort.width})"
  | .all bound => "forall (" ++ " ".intercalate (bound.map (s!"x{·.1}")) ++ ")"
  | .atMost sort size => s!"(_ fmf.card {s.sortName sort} {size})"
  | .symbol f => plain (repr f)
  | .number op => plain (repr op)
  | .container op => plain (repr op)
  | .word op => "bv" ++ plain (repr op)
  | op => plain (repr op)

/-- How many subterms of an arranged term a verdict shows. -/
def shownSubterms : Nat := 100

/-- A term as text. The state is the number of subterms that there is room for. -/
partial def Store.termText (s : Store) (t : Term) : StateM Nat String := do
  let room + 1 ← get | return "…"
  set room
  let args ← (t.args.take (room + 1)).mapM s.termText
  return if args.isEmpty then s.operatorName t else s!"({" ".intercalate (s.operatorName t :: args)})"

/-- `sat` or `unsat`, if the claim implies one. -/
def answerOf : Claim → Option String :=
  let word (sat : Bool) := some (if sat then "sat" else "unsat")
  fun
  | .unknown => none
  | .answer answer => word (answer != .unsat)
  | .minmods vectors => word !vectors.isEmpty
  | .arrangements _ rows => word (rows.any (·.2 != .unsat))

/-- The answer in a finding. -/
def _root_.Verified.Finding.plain : Finding → Claim
  | .claim claim => claim
  | .explained .. => .answer .unsat
  | .bounded _ sizes minimal _ => .answer (.sat sizes minimal)

def _root_.Verified.Optimality.text : Optimality → String
  | .unproved => "not proved optimal"
  | .optimal => "proved optimal"
  | .unbounded => "no optimum: it is unbounded"
  | .bounded bound => s!"not proved optimal: the bound is {bound}"
  | .notAttained bound => s!"no optimum: the bound {bound} is not attained"

/-- What follows the answer at once, and what ends the line. -/
def particulars : Finding → String × String
  | .claim _ => ("", "")
  | .explained _ necessary nonvacuous => (if nonvacuous then ", not vacuous" else "", match necessary.length with
    | 0 => "" | 1 => ", 1 formula proved necessary" | n => s!", {n} formulas proved necessary")
  | .bounded scores sizes _ floor => (String.join (scores.map fun p => s!", objective {p.1} ({p.2.text})"),
    floor.elim "" fun k => s!"; mincard is between {k + 1} and {sizes.largest}")

def Store.describe (s : Store) (finding : Finding) : String :=
  let (claim, first, last) := (finding.plain, particulars finding)
  let sizesText (sizes : Sizes) := ", ".intercalate (sizes.map fun (k, size) => s!"{s.sortName (.declared k)} = {size}")
  (answerOf claim).getD "unknown, nothing is verified" ++ first ++ (· ++ last) (match claim with
  | .unknown | .answer .unsat | .answer (.sat [] _) => ""
  | .answer (.sat sizes minimal) => s!", with sizes {sizesText sizes}, {if minimal then "" else "not "}proved minimal"
  | .minmods vectors =>
    match ((vectors.filter (!·.isEmpty)).map Sizes.largest).min? with
    | some mincard => s!", minmods are exactly {" ".intercalate (vectors.map (s!"[{sizesText ·}]"))}, mincard {mincard}"
    | none => ", minmods has no sizes"
  | .arrangements terms rows =>
    let count := if terms.length == 1 then "1 term" else s!"{terms.length} terms"
    let doubt := if rows.any (·.2 matches .sat _ false) then ", not all proved minimal" else ""
    let shown := terms.map fun t => (s.termText t shownSubterms).1
    s!", every arrangement of {count}: {rows.countP (·.2 != .unsat)} of {rows.length} sat{doubt}; \
      the terms are [{", ".intercalate shown}]")

end Verified.Read
