//! Sorts, operators and terms.
//!
//! [`Sort`], [`NumberId`] and [`Term`] are positions in a table: in a certificate, the entry's own
//! [`Tables`]; in memory, the term store that they were loaded into.

use serde::{Deserialize, Serialize};

use crate::Theory;

/// A position in a table of sorts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Sort(pub u32);

/// How a sort is made from earlier ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    BitVec(u32),
    /// Index sort, element sort.
    Array(Sort, Sort),
    Set(Sort),
    Bag(Sort),
    /// An instance of the script's n-th `declare-sort`.
    Declared(u32, Vec<Sort>),
    /// An instance of the script's n-th datatype.
    Datatype(u32, Vec<Sort>),
    /// The n-th parameter, inside a sort or datatype definition. No certificate may hold one.
    Parameter(u32),
    /// A sort of this name from a theory that is not built. No certificate may hold one.
    Unsupported(crate::Text),
}

impl SortKind {
    /// The theory that gives the sort its values.
    #[inline]
    pub fn theory(&self) -> Theory {
        match self {
            SortKind::Bool | SortKind::Declared(..) => Theory::Logic,
            SortKind::Parameter(_) | SortKind::Unsupported(_) => Theory::Logic,
            SortKind::Int | SortKind::Real => Theory::Arithmetic,
            SortKind::BitVec(_) => Theory::BitVectors,
            SortKind::Array(..) | SortKind::Set(_) | SortKind::Bag(_) => Theory::Containers,
            SortKind::Datatype(..) => Theory::Datatypes,
        }
    }

    /// The sorts that this one is applied to.
    pub fn arguments_mut(&mut self) -> Vec<&mut Sort> {
        match self {
            SortKind::Array(index, element) => vec![index, element],
            SortKind::Set(element) | SortKind::Bag(element) => vec![element],
            SortKind::Declared(_, sorts) | SortKind::Datatype(_, sorts) => {
                sorts.iter_mut().collect()
            }
            _ => Vec::new(),
        }
    }

    /// The sorts that this one is applied to.
    pub fn arguments(&self) -> Vec<Sort> {
        self.clone().arguments_mut().into_iter().map(|sort| *sort).collect()
    }
}

/// A position in a table of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NumberId(pub u32);

/// An integer of any size.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Integer {
    Small(i64),
    /// Two's complement, least significant byte first.
    Large(Vec<u8>),
}

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Number {
    pub numerator: Integer,
    pub denominator: Integer,
}

/// Twice a position in a table of terms, plus one if the term is negated.
///
/// Negation is no operator, so a literal is just a term of sort `Bool`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Term(pub u32);

impl Term {
    /// The term at a position of its table.
    #[inline]
    pub fn at(index: usize) -> Term {
        Term((index as u32) << 1)
    }

    /// The position in its table.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The term without its negation.
    #[inline]
    pub fn atom(self) -> Term {
        Term(self.0 & !1)
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    #[inline]
    fn not(self) -> Term {
        Term(self.0 ^ 1)
    }
}

/// The operators. The reader writes every other SMT-LIB operator in terms of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Op {
    True,
    And,
    Equal,
    Ite,
    Distinct,
    /// The script's n-th declared function or constant.
    Function(u32),
    /// A bound variable, known by this number and its sort.
    Variable(u32),
    /// Arguments: the variables, then the body.
    Forall,
    /// Witness: the n-th value of a tuple that falsifies the argument, a `Forall`, if one does.
    Counterexample(u32),

    /// The sort has at most this many elements.
    Card(Sort, u32),
    /// Witness: the n-th element of a declared sort, from 0. Unspecified from the sort's size on.
    Element(u32),
    /// Witness: differs from each of its n arguments if their sort has more than n elements.
    Outside,

    /// The n-th constructor of a datatype.
    Construct(u32),
    /// The selector of a constructor's field. Unspecified on other constructors.
    Field(u32, u32),

    /// A container at one index: `select`, `set.member` or `bag.count`. The container comes first.
    Select,
    Store,
    /// The constant array.
    Fill,
    /// Witness: an index at which two containers differ, if they do.
    Diff,
    Empty,
    /// `set.singleton`, or `bag` with a count as second argument.
    Singleton,
    /// `set.union` or `bag.union_max`.
    Union,
    /// `set.inter` or `bag.inter_min`.
    Intersect,
    /// `set.minus` or `bag.difference_subtract`.
    Minus,
    /// `bag.union_disjoint`.
    BagSum,
    /// `bag.difference_remove`.
    BagRemove,
    /// `bag.setof`.
    BagSetOf,

    /// A constant of sort `Int`, `Real` or `BitVec`.
    Number(NumberId),
    Add,
    /// A constant times a term.
    Scale,
    AtMost,
    ToReal,
    /// `to_int`.
    Floor,
    /// `/`, `div` and `mod` by zero: unspecified functions of the dividend.
    DivideByZero,
    DivByZero,
    ModByZero,

    /// Bit n of a word is 1. Bit 0 is the least significant.
    Bit(u32),
    Concat,
    /// Highest bit, lowest bit.
    Extract(u32, u32),
    BvNot,
    BvAnd,
    BvOr,
    BvXor,
    BvAdd,
    BvSub,
    BvMul,
    BvUdiv,
    BvUrem,
    BvShl,
    BvLshr,
    BvAshr,
    BvUlt,
    /// The word whose bits are these formulas, least significant first.
    Bits,

    /// The product of two numbers, neither of which need be a constant.
    Mul,
    /// `div` or `/`, and `mod`, by any term.
    Div,
    Mod,
    /// `ubv_to_int` and `int_to_bv`.
    ToNat,
    ToWord,
    /// `set.card` or `bag.card`.
    Cardinality,
}

impl Op {
    /// The theory that gives the operator its meaning. A `Number` may also be a bit-vector.
    #[inline]
    pub fn theory(self) -> Theory {
        use Op::*;
        match self {
            True | And | Equal | Ite | Distinct | Function(_) => Theory::Logic,
            Variable(_) | Forall | Counterexample(_) => Theory::Quantifiers,
            Card(..) | Element(_) | Outside => Theory::Size,
            Construct(_) | Field(..) => Theory::Datatypes,
            Select | Store | Fill | Diff | Empty | Singleton | Union | Intersect | Minus
            | BagSum | BagRemove | BagSetOf | Cardinality => Theory::Containers,
            Number(_) | Add | Scale | Mul | Div | Mod | AtMost | ToReal | Floor | DivideByZero
            | DivByZero | ModByZero => Theory::Arithmetic,
            Bit(_) | Bits | Concat | Extract(..) | BvNot | BvAnd | BvOr | BvXor | BvAdd | BvSub
            | BvMul | BvUdiv | BvUrem | BvShl | BvLshr | BvAshr | BvUlt | ToNat | ToWord => {
                Theory::BitVectors
            }
        }
    }
}

/// One row of a term table. Its arguments are earlier rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    pub op: Op,
    pub sort: Sort,
    pub args: Vec<Term>,
}

/// What positions refer to. A number's position counts from the start of these very tables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tables {
    pub sorts: Vec<SortKind>,
    pub numbers: Vec<Number>,
    pub terms: Vec<Node>,
}
