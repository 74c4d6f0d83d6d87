//! What a certificate claims about each query, and the models that back it.

use serde::{Deserialize, Serialize};

use crate::{Digest, Op, Refutation, Sort, Tables, Term};

/// One entry for each query of a script, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    pub entries: Vec<Entry>,
}

/// The answer to one query, with its evidence. Nothing passes from one entry to another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// The digest of the script's tokens, up to the end of the query.
    pub query: Digest,
    /// The commands since the last query that give names their meaning. With them a certificate can
    /// be shown without its problem.
    pub declarations: Text,
    pub tables: Tables,
    pub claim: Claim,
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Table {
    pub op: Op,
    pub domain: Vec<Sort>,
    pub rows: Vec<(Vec<Term>, Term)>,
    pub default: Term,
}

/// UTF-8 text. It is decoded a byte at a time, so that a false length allocates nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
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
