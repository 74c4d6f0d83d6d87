//! The certificate format of nocert: its types, its bytes and its digests. There is no logic here.
//!
//! The bytes are the stable interface, and `docs/format.md` specifies them. The order of fields and
//! variants in these types is the order on disk: add to the end, never reorder. The Rust items
//! serve `nocert` and `nocert-checker` of the same version and are not a stable API.

#![forbid(unsafe_code)]

mod claim;
mod digest;
mod encoding;
mod refutation;
mod term;

pub use claim::{
    Bound, Bounded, Certificate, Claim, Context, Ending, Entry, Evaluation, Explanation, Model,
    Row, Score, Segment, Solution, Table, Text,
};
pub use digest::{Digest, TokenDigest};
pub use encoding::{DecodeError, Decoder, Encoder, FORMAT_VERSION, Mark};
pub use refutation::{Apart, Multiple, Ordering, Refutation, Rule, Step, Theory};
pub use term::{Integer, Node, Number, NumberId, Op, Sort, SortKind, Tables, Term};
