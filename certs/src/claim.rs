//! What a certificate claims about each query, and the models that back it.

use serde::{Deserialize, Serialize};

use crate::{Digest, Op, Refutation, Sort, Step, Tables, Term};

/// One entry for each query of a script, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    pub entries: Vec<Entry>,
    pub ending: Ending,
}

impl From<Vec<Entry>> for Certificate {
    fn from(entries: Vec<Entry>) -> Certificate {
        Certificate { entries, ending: Ending::Complete }
    }
}

/// Whether the solver has put on record all that it was given, from best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Ending {
    #[default]
    Complete,
    /// It ended with input still to do: it was killed, or could not write.
    Interrupted,
    /// It refused a command that bears on a goal, or gave up on its input.
    Lossy,
}

/// The answer to one query, with its evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// The digest of the script's tokens, up to the end of the query.
    pub query: Digest,
    /// The commands since the last query that give names their meaning. With them a certificate can
    /// be shown without its problem.
    pub declarations: Text,
    pub context: Context,
    /// They continue the tables of the segments, and no later entry sees them.
    pub tables: Tables,
    pub claim: Claim,
}

/// What an entry has beside its claim. In format version 1 it has none of this.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Context {
    /// Whether a running dialogue wrote the entry, and so may have been killed while it wrote more.
    pub is_open: bool,
    /// The segments form a stack. This many stay on it, and then the new ones are pushed.
    pub kept: u32,
    pub segments: Vec<Segment>,
    /// For the first models of the claim, in turn.
    pub evaluations: Vec<Evaluation>,
    /// The names that the problem gives to the variables of quantifiers. They mean nothing.
    pub names: Vec<(Term, Vec<Text>)>,
}

/// Closed formulas that a model makes true, and a refutation of "one of them is false" from the
/// model's definitions. It stands in for evaluation where that cannot visit every value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Evaluation {
    pub formulas: Vec<Term>,
    pub refutation: Refutation,
}

/// Terms and steps that later entries may use too. They continue those of the segments below.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    pub tables: Tables,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Claim {
    /// No answer, for this reason.
    Unknown(Text),
    Sat(Solution),
    Unsat(Refutation),
    /// A model for each minimal size vector, and a refutation of "some model is not at or above
    /// any of them".
    Minmods {
        models: Vec<Model>,
        complete: Refutation,
    },
    /// A row for each arrangement of the terms.
    Arrangements {
        terms: Vec<Term>,
        rows: Vec<(Vec<u32>, Row)>,
    },
    /// `sat`, with how good the model is. From format version 3 on.
    Bounded(Bounded),
    /// `unsat`, with what the refutation needs. From format version 3 on.
    Explained(Explanation),
}

/// A model, and the bounds that no model passes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounded {
    pub solution: Solution,
    /// One for each objective of the query, in order.
    pub scores: Vec<Score>,
    /// A size, and a refutation of "no sort has more elements than this".
    pub floor: Option<(u32, Refutation)>,
}

/// How a model does on one objective.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Score {
    /// A constant.
    pub value: Term,
    pub bound: Option<Bound>,
    /// Declared constants, each with a term in a target. With those values the model meets any
    /// target that the bound leaves, so there is no optimum.
    pub approach: Option<Vec<(Term, Term)>>,
}

/// A constant, and a refutation of "the objective is better than this".
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bound {
    pub limit: Term,
    /// Whether it is of "better than this or as good".
    pub is_strict: bool,
    pub refutation: Refutation,
}

/// A refutation, and models of what is left without some of its premises.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Explanation {
    /// The positions of some premises, in ascending order. The refutation then has these alone.
    pub core: Option<Vec<u32>>,
    pub refutation: Refutation,
    /// Some of those positions, in ascending order, each with a model of the core without it.
    pub necessary: Vec<(u32, Model)>,
    /// A model of all the premises but the goal.
    pub nonvacuous: Option<Model>,
}

/// The answer under one arrangement. The arrangement stands beside it: for each term, the position
/// of the first term of its class.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Row {
    Sat(Solution),
    Unsat(Refutation),
}

/// The evidence for `sat`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Solution {
    /// The classes into which the model puts the shared terms.
    pub arrangement: Vec<Vec<Term>>,
    pub model: Model,
    /// A refutation of "a smaller model exists".
    pub minimality: Option<Refutation>,
}

/// A model. A value is written as a term without declared symbols, in which `Element(i)` is the
/// i-th element of its sort.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Model {
    pub sizes: Vec<(Sort, u32)>,
    pub tables: Vec<Table>,
}

/// The meaning of a declared symbol, or of a built-in one where it is unspecified.
///
/// For a declared symbol the default may be a term in which `Variable(i)` is the i-th argument, and
/// the domain may go on with the indices of the array that the symbol returns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Table {
    pub op: Op,
    pub domain: Vec<Sort>,
    pub rows: Vec<(Vec<Term>, Term)>,
    pub default: Term,
}

/// UTF-8 text. It is decoded a byte at a time, so that a false length allocates nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct Text(pub String);

impl TryFrom<Vec<u8>> for Text {
    type Error = std::string::FromUtf8Error;

    fn try_from(bytes: Vec<u8>) -> Result<Text, Self::Error> {
        String::from_utf8(bytes).map(Text)
    }
}

impl From<Text> for Vec<u8> {
    fn from(text: Text) -> Vec<u8> {
        text.0.into_bytes()
    }
}
