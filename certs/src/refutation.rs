//! Refutations: records from the theories, and the cover that joins them.
//!
//! `docs/rules.md` gives the clause of each rule and why it holds.

use serde::{Deserialize, Serialize};

use crate::{Number, Term};

/// A derivation of the empty clause. Each step derives one clause.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Refutation {
    /// Each is a sequence of terms of one declared sort, whose elements are taken to be listed in
    /// order of first appearance in it. Or else each is a *ranking*: the sizes of some sorts, and
    /// then formulas, whose truth values are taken to be least among the models of those sizes.
    pub listings: Vec<Vec<Term>>,
    pub orderings: Vec<Ordering>,
    pub steps: Vec<Step>,
}

/// Interchangeable constants, taken in the order in which the terms first need them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ordering {
    pub constants: Vec<Term>,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// The premise at this position, which is this term. The premises are the assertions in force,
    /// then the assumptions, then what the checker itself adds for the claim.
    Premise(u32, Term),
    /// A clause that a theory's rule computes.
    Record(Rule),
    /// A clause whose negation leads to a conflict by unit propagation on the hints, in order.
    /// A hint counts back from this step: 1 is the step before. Earlier clauses of one literal
    /// hold without a hint.
    Chain { clause: Vec<Term>, hints: Vec<u32> },
}

/// Why two terms cannot be in one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Apart {
    /// They are different constants, or have different constructors.
    Values(Term, Term),
    /// They are these two arguments of a `distinct` that holds.
    Distinct(Term, u32, u32),
}

/// The terms that a rule computes its clause from. Each comment gives that clause, or its gist.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// A conjunction implies one of its conjuncts.
    Conjunct { conjunction: Term, conjunct: Term },
    /// A conjunction holds if all its conjuncts do.
    Conjunction(Term),
    /// Two true formulas are equal.
    Iff(Term, Term),
    /// An `ite` is its first branch if the condition holds, or else its second.
    Branch { ite: Term, then: bool },
    /// The arguments of a `distinct` at these two positions differ, if it holds.
    DistinctPair(Term, u32, u32),
    /// Two arguments of a `distinct` are equal, unless it holds.
    SomeEqual(Term),
    /// A quantified formula implies its body at these values.
    Instance { forall: Term, values: Vec<Term> },
    /// A quantified formula holds if its body does at its `@counterexample`s.
    Counterexample(Term),

    /// This clause, whose negation joins two terms that are apart, by these merges.
    Merges { clause: Vec<Term>, merges: Vec<(Term, Term)>, apart: Apart },

    /// The n arguments of a `distinct` need a sort of n elements.
    Pigeonhole(Term),
    /// The bounds on declared sorts imply this bound on a sort that is made of them.
    Size { conclusion: Term, bounds: Vec<Term> },
    /// In a sort of at most this size, the term is one of the first `@element`s.
    Listed { term: Term, size: u32 },
    /// An earlier and a later `@element` differ, if the sort has the later one.
    ElementsDiffer(Term, Term),
    /// An `@outside` differs from its argument at this position, if the sort has room.
    Outside { outside: Term, position: u32 },

    /// The term at position i of a listing is one of the first i + 1 elements.
    FirstAppearance { listing: u32, position: u32 },
    /// The term of a listing is this element only if an earlier term is the element before.
    Precedence { listing: u32, position: u32, element: u32 },
    /// The term of an ordering equals this free constant only if it equals the first free one.
    Ordered { ordering: u32, position: u32, other: Term },

    /// Some constructor builds the term.
    Cases(Term),
    /// A selector of a constructor gives back the argument for its field.
    Field { construct: Term, field: u32 },
    /// Not each of these applications of constructors has the next one at this field.
    Cycle(Vec<(Term, u32)>),

    /// What the operator of a container puts at the index.
    Read { container: Term, index: Term },
    /// Two containers are equal, or differ at their `@diff`.
    Extensionality(Term, Term),
    /// A count in a multiset is not negative.
    Count(Term),

    /// Not all these inequalities hold, since their sum with these factors is false.
    Farkas(Vec<(Term, Number)>),
    /// Of two equal numbers, the first is at most the second.
    EqualBounds(Term, Term),
    /// Two numbers are equal if each is at most the other.
    Trichotomy(Term, Term),
    /// `⌊x⌋ ≤ x < ⌊x⌋ + 1`.
    Floor(Term),

    /// A term equals the circuit of its operator, with arguments replaced by equal ones.
    Circuit { term: Term, replaced: Vec<(Term, Term)> },
    /// Two words are equal if the given equations hold, by an identity of polynomials.
    Polynomial { left: Term, right: Term, given: Vec<Multiple>, opened: Vec<Term> },
    /// The laws of the unsigned quotient and remainder of two words.
    Division(Term, Term),

    /// As `Counterexample`, together with the quantifiers directly inside.
    Counterexamples(Term),
    /// A term equals itself with arguments replaced by equal ones.
    Congruence { term: Term, replaced: Vec<(Term, Term)> },
    /// What defines the term's operator: a division, a conversion, a cardinality or a `distinct`.
    Definition(Term),
    /// The product of two positive numbers is positive.
    Sign(Term, Term),
    /// The n arguments of a `distinct` are not all among the n − 1 values from `low` on.
    Range { distinct: Term, low: Term },
    /// `|a| = |a ∩ b| + |a ∖ b|`.
    Partition(Term, Term),
    /// A set has at most this many members if the sort of its elements has.
    Universe { set: Term, size: u32 },
    /// As `Polynomial`, for numbers.
    Identity { left: Term, right: Term, given: Vec<Multiple>, opened: Vec<Term> },

    /// Up to this position, the formulas of a ranking are not above their images under the swaps.
    /// With places, one swap of elements acts only there. A place is an application with 0 for its
    /// symbol's result or i for the i-th argument, or a quantifier with the number of a variable.
    LexLeader { listing: u32, position: u32, swaps: Vec<(Term, Term)>, places: Vec<(Term, u32)> },
}

/// An equation between words or numbers, times a factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Multiple {
    pub factor: Term,
    pub left: Term,
    pub right: Term,
}

/// What a sort, an operator or a rule belongs to. The checker has a folder for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Theory {
    Logic,
    Quantifiers,
    Equality,
    Size,
    Symmetry,
    Datatypes,
    Containers,
    Arithmetic,
    BitVectors,
}

impl Theory {
    pub fn name(self) -> &'static str {
        match self {
            Theory::Logic => "logic",
            Theory::Quantifiers => "quantifiers",
            Theory::Equality => "equality",
            Theory::Size => "size",
            Theory::Symmetry => "symmetry",
            Theory::Datatypes => "datatypes",
            Theory::Containers => "containers",
            Theory::Arithmetic => "arithmetic",
            Theory::BitVectors => "bit-vectors",
        }
    }
}

impl Rule {
    /// Whether its clause rests on a symmetry of the premises as a whole. The elements of a sort can
    /// be listed in any model, whatever it is a model of.
    pub fn needs_all_premises(&self) -> bool {
        let lists = matches!(self, Rule::FirstAppearance { .. } | Rule::Precedence { .. });
        self.label().0 == Theory::Symmetry && !lists
    }

    /// The rule's theory and its name. `Definition`, `Range`, `Polynomial` and `Identity` belong to
    /// the theory of their terms, which only a table of terms can tell: this gives the usual one.
    pub fn label(&self) -> (Theory, &'static str) {
        match self {
            Rule::Conjunct { .. } => (Theory::Logic, "conjunct"),
            Rule::Conjunction(_) => (Theory::Logic, "conjunction"),
            Rule::Iff(..) => (Theory::Logic, "iff"),
            Rule::Branch { .. } => (Theory::Logic, "branch"),
            Rule::DistinctPair(..) => (Theory::Logic, "distinct-pair"),
            Rule::SomeEqual(_) => (Theory::Logic, "some-equal"),
            Rule::Instance { .. } => (Theory::Quantifiers, "instance"),
            Rule::Counterexample(_) => (Theory::Quantifiers, "counterexample"),
            Rule::Merges { .. } => (Theory::Equality, "merges"),
            Rule::Pigeonhole(_) => (Theory::Size, "pigeonhole"),
            Rule::Size { .. } => (Theory::Size, "size"),
            Rule::Listed { .. } => (Theory::Size, "listed"),
            Rule::ElementsDiffer(..) => (Theory::Size, "elements-differ"),
            Rule::Outside { .. } => (Theory::Size, "outside"),
            Rule::FirstAppearance { .. } => (Theory::Symmetry, "first-appearance"),
            Rule::Precedence { .. } => (Theory::Symmetry, "precedence"),
            Rule::Ordered { .. } => (Theory::Symmetry, "ordered"),
            Rule::Cases(_) => (Theory::Datatypes, "cases"),
            Rule::Field { .. } => (Theory::Datatypes, "field"),
            Rule::Cycle(_) => (Theory::Datatypes, "cycle"),
            Rule::Read { .. } => (Theory::Containers, "read"),
            Rule::Extensionality(..) => (Theory::Containers, "extensionality"),
            Rule::Count(_) => (Theory::Containers, "count"),
            Rule::Farkas(_) => (Theory::Arithmetic, "farkas"),
            Rule::EqualBounds(..) => (Theory::Arithmetic, "equal-bounds"),
            Rule::Trichotomy(..) => (Theory::Arithmetic, "trichotomy"),
            Rule::Floor(_) => (Theory::Arithmetic, "floor"),
            Rule::Circuit { .. } => (Theory::BitVectors, "circuit"),
            Rule::Polynomial { .. } => (Theory::BitVectors, "polynomial"),
            Rule::Division(..) => (Theory::BitVectors, "division"),
            Rule::Counterexamples(_) => (Theory::Quantifiers, "counterexamples"),
            Rule::Congruence { .. } => (Theory::Equality, "congruence"),
            Rule::Definition(_) => (Theory::Arithmetic, "definition"),
            Rule::Sign(..) => (Theory::Arithmetic, "sign"),
            Rule::Range { .. } => (Theory::Arithmetic, "range"),
            Rule::Partition(..) => (Theory::Containers, "partition"),
            Rule::Universe { .. } => (Theory::Containers, "universe"),
            Rule::Identity { .. } => (Theory::Arithmetic, "identity"),
            Rule::LexLeader { .. } => (Theory::Symmetry, "lex-leader"),
        }
    }

    /// Visits every term of the rule, to move it from one table to another.
    pub fn for_each_term(&mut self, mut visit: impl FnMut(&mut Term)) {
        match self {
            Rule::FirstAppearance { .. } | Rule::Precedence { .. } => {}
            Rule::Conjunction(term)
            | Rule::Branch { ite: term, .. }
            | Rule::DistinctPair(term, ..)
            | Rule::SomeEqual(term)
            | Rule::Counterexample(term)
            | Rule::Pigeonhole(term)
            | Rule::Listed { term, .. }
            | Rule::Outside { outside: term, .. }
            | Rule::Ordered { other: term, .. }
            | Rule::Cases(term)
            | Rule::Field { construct: term, .. }
            | Rule::Count(term)
            | Rule::Counterexamples(term)
            | Rule::Definition(term)
            | Rule::Universe { set: term, .. }
            | Rule::Floor(term) => visit(term),
            Rule::Conjunct { conjunction: a, conjunct: b }
            | Rule::Iff(a, b)
            | Rule::ElementsDiffer(a, b)
            | Rule::Read { container: a, index: b }
            | Rule::Extensionality(a, b)
            | Rule::EqualBounds(a, b)
            | Rule::Division(a, b)
            | Rule::Sign(a, b)
            | Rule::Range { distinct: a, low: b }
            | Rule::Partition(a, b)
            | Rule::Trichotomy(a, b) => [a, b].into_iter().for_each(visit),
            Rule::Instance { forall: first, values: rest }
            | Rule::Size { conclusion: first, bounds: rest } => {
                std::iter::once(first).chain(rest).for_each(visit)
            }
            Rule::Merges { clause, merges, apart } => {
                clause.iter_mut().for_each(&mut visit);
                merges.iter_mut().flat_map(|(a, b)| [a, b]).for_each(&mut visit);
                match apart {
                    Apart::Values(a, b) => [a, b].into_iter().for_each(visit),
                    Apart::Distinct(distinct, ..) => visit(distinct),
                }
            }
            Rule::LexLeader { swaps, places, .. } => {
                let places = places.iter_mut().map(|(term, _)| term);
                swaps.iter_mut().flat_map(|(a, b)| [a, b]).chain(places).for_each(visit)
            }
            Rule::Cycle(links) => links.iter_mut().for_each(|(term, _)| visit(term)),
            Rule::Farkas(sum) => sum.iter_mut().for_each(|(term, _)| visit(term)),
            Rule::Circuit { term, replaced } | Rule::Congruence { term, replaced } => {
                replaced.iter_mut().flat_map(|(a, b)| [a, b]).chain([term]).for_each(visit)
            }
            Rule::Polynomial { left, right, given, opened }
            | Rule::Identity { left, right, given, opened } => {
                let given =
                    given.iter_mut().flat_map(|m| [&mut m.factor, &mut m.left, &mut m.right]);
                given.chain([left, right]).chain(opened).for_each(visit)
            }
        }
    }
}
