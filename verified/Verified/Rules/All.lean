import Verified.Rules.Arithmetic
import Verified.Rules.Bitvectors
import Verified.Rules.Containers
import Verified.Rules.Datatypes
import Verified.Rules.Definitions
import Verified.Rules.Elements
import Verified.Rules.Farkas
import Verified.Rules.Orderings
import Verified.Rules.Polynomials
import Verified.Rules.Quantifiers
import Verified.Rules.Rankings
import Verified.Rules.Size

/-!
# The clause of each record
-/

namespace Verified

open Rules

variable {datatypes : Datatypes} {U : Universe datatypes} {M : Interpretation U}

/-- What the rules of one refutation share. -/
structure Context where
  pool : Pool
  free : Term.Free
  wide : Wide
  /-- Whether the rules about `@element` may be used. Most refutations need none of them. -/
  listed : Bool
  listings : List (List Term)
  choices : List (List Choice)
  rankings : Rankings := {}

/-- The interpretation breaks its symmetries as the refutation declares. -/
structure Context.Fits (context : Context) (M : Interpretation U) : Prop where
  lists : context.listed → M.Lists context.listings
  choices : ∀ choice ∈ context.choices.flatten, choice.Holds M
  least : context.rankings.Least M

/-- The clause of a record, or `none` if the conditions of its rule do not hold. -/
def Rule.clause (datatypes : Datatypes) (context : Context) : Rule → Option Clause
  | .conjunct t a => Rules.conjunct context.wide t a
  | .conjunction t => Rules.conjunction t
  | .iff a b => Rules.iff a b
  | .branch t first => Rules.branch t first
  | .distinctPair t i j => Rules.distinctPair context.wide t i j
  | .someEqual t => Rules.someEqual t
  | .instantiate t terms => Rules.instantiate context.pool context.free t terms
  | .counterexample t => Rules.counterexample context.pool context.free false t
  | .counterexamples t => Rules.counterexample context.pool context.free true t
  | .merges clause pairs apart => Rules.merges datatypes context.wide clause pairs apart
  | .congruence t pairs => Rules.congruence t pairs
  | .pigeonhole t => Rules.pigeonhole t
  | .size t bounds => Rules.size datatypes t bounds
  | .outside t i => Rules.outside t i
  | .listed t k => if context.listed then Rules.listed t k else none
  | .elementsDiffer a b => if context.listed then Rules.elementsDiffer a b else none
  | .firstAppearance n i => if context.listed then Rules.firstAppearance context.listings n i else none
  | .precedence n i j => if context.listed then Rules.precedence context.listings n i j else none
  | .ordered n i d => Rules.ordered context.choices n i d
  | .lexLeader n i swaps places => Rules.lexLeader context.pool context.rankings n i swaps places
  | .cases t => Rules.cases datatypes t
  | .field t i => Rules.field datatypes t i
  | .cycle links => Rules.cycle datatypes links
  | .read container i => Rules.read container i
  | .extensionality a b => Rules.extensionality a b
  | .count t => Rules.count t
  | .partition a b => Rules.partition a b
  | .universeBound s k => Rules.universeBound s k
  | .farkas literals => Rules.farkas literals
  | .equalBounds a b => Rules.equalBounds a b
  | .trichotomy a b => Rules.trichotomy a b
  | .floor t => Rules.floor t
  | .sign a b => Rules.sign a b
  | .range t low => Rules.range t low
  | .definition t => Rules.definition context.pool context.free t
  | .polynomial left right given opened => Rules.polynomial left right given opened
  | .circuit t pairs => Rules.circuit context.pool t pairs
  | .division a b => Rules.division a b

theorem Rule.clause_sound {context : Context} {rule : Rule} {c : Clause} (fits : context.Fits M)
    (h : rule.clause datatypes context = some c) : c.Holds M := by
  cases rule with
  | conjunct => exact conjunct_sound h
  | conjunction => exact conjunction_sound h
  | iff => exact iff_sound h
  | branch => exact branch_sound h
  | distinctPair => exact distinctPair_sound h
  | someEqual => exact someEqual_sound h
  | instantiate => exact instantiate_sound h
  | counterexample | counterexamples => exact counterexample_sound h
  | merges => exact merges_sound h
  | congruence => exact congruence_sound h
  | pigeonhole => exact pigeonhole_sound h
  | size => exact size_sound h
  | outside => exact outside_sound h
  | listed => exact (Option.ite_none_right_eq_some.1 h).elim (listed_sound <| fits.lists ·)
  | elementsDiffer => exact (Option.ite_none_right_eq_some.1 h).elim (elementsDiffer_sound <| fits.lists ·)
  | firstAppearance => exact (Option.ite_none_right_eq_some.1 h).elim (firstAppearance_sound <| fits.lists ·)
  | precedence => exact (Option.ite_none_right_eq_some.1 h).elim (precedence_sound <| fits.lists ·)
  | ordered => exact ordered_sound fits.choices h
  | lexLeader => exact lexLeader_sound fits.least h
  | cases => exact cases_sound h
  | field => exact field_sound h
  | cycle => exact cycle_sound h
  | read => exact read_sound h
  | extensionality => exact extensionality_sound h
  | count => exact count_sound h
  | partition => exact partition_sound h
  | universeBound => exact universeBound_sound h
  | farkas => exact farkas_sound h
  | equalBounds => exact equalBounds_sound h
  | trichotomy => exact trichotomy_sound h
  | floor => exact floor_sound h
  | sign => exact sign_sound h
  | range => exact range_sound h
  | definition => exact definition_sound h
  | polynomial => exact polynomial_sound h
  | circuit => exact circuit_sound h
  | division => exact division_sound h

/-- Whether the rule speaks of the lists of elements. -/
def Rule.lists : Rule → Bool
  | .listed .. | .elementsDiffer .. | .firstAppearance .. | .precedence .. => true
  | _ => false

/-- The name of the rule in `docs/rules.md`. -/
def Rule.name : Rule → String
  | .conjunct .. => "conjunct" | .conjunction .. => "conjunction" | .iff .. => "iff"
  | .branch .. => "branch" | .distinctPair .. => "distinct-pair" | .someEqual .. => "some-equal"
  | .instantiate .. => "instance" | .counterexample .. => "counterexample"
  | .counterexamples .. => "counterexamples" | .merges .. => "merges" | .congruence .. => "congruence"
  | .pigeonhole .. => "pigeonhole" | .size .. => "size" | .outside .. => "outside"
  | .listed .. => "listed" | .elementsDiffer .. => "elements-differ"
  | .firstAppearance .. => "first-appearance" | .precedence .. => "precedence"
  | .ordered .. => "ordered" | .lexLeader .. => "lex-leader"
  | .cases .. => "cases" | .field .. => "field" | .cycle .. => "cycle"
  | .read .. => "read" | .extensionality .. => "extensionality" | .count .. => "count"
  | .partition .. => "partition" | .universeBound .. => "universe" | .farkas .. => "farkas"
  | .equalBounds .. => "equal-bounds" | .trichotomy .. => "trichotomy" | .floor .. => "floor"
  | .sign .. => "sign" | .range .. => "range" | .definition .. => "definition"
  | .circuit .. => "circuit" | .polynomial .. => "polynomial" | .division .. => "division"

end Verified
