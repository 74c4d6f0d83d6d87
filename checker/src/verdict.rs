//! What a check found, or why it failed.

use crate::smtlib::{ReadError, printable};

/// The verified claim about one query. Sizes are in the order of [`Verdict::sorts`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// The certificate gives no answer. Nothing is verified.
    Unknown {
        reason: String,
    },
    /// There is a model of these sizes. If `minimal`, its largest sort has size mincard, and no
    /// sort can shrink unless another grows.
    Sat {
        sizes: Vec<u32>,
        minimal: bool,
    },
    Unsat,
    /// These are all the minimal size vectors. There are none if there is no model.
    Minmods {
        vectors: Vec<Vec<u32>>,
    },
    /// One finding, `Sat` or `Unsat`, for each arrangement of this many terms.
    Arrangements {
        terms: usize,
        rows: Vec<Finding>,
    },
}

impl Finding {
    /// `sat`, `unsat` or `unknown`.
    pub fn answer(&self) -> &'static str {
        match self {
            Finding::Unknown { .. } => "unknown",
            Finding::Sat { .. } => "sat",
            Finding::Minmods { vectors } if !vectors.is_empty() => "sat",
            Finding::Arrangements { rows, .. } if rows.iter().any(|r| *r != Finding::Unsat) => {
                "sat"
            }
            _ => "unsat",
        }
    }
}

/// The outcome for one query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The line of the query in the problem, from 1.
    pub line: usize,
    pub finding: Finding,
    /// The names of the declared sorts.
    pub sorts: Vec<String>,
    /// The terms of a table of arrangements, which the certificate chooses.
    pub arranged: Vec<String>,
    /// How many records of each theory were replayed.
    pub records: Vec<(&'static str, u64)>,
    /// The folders of `checker/src/theory` whose code has run, for this query or before it. With the
    /// core, they are all that the verdict rests on.
    pub theories: Vec<&'static str>,
    /// What the problem's `:status` says of this query. It plays no part in the check.
    pub status: Option<String>,
}

impl Verdict {
    /// What the solver claims when it is told not to verify. The checker never calls this.
    #[doc(hidden)]
    pub fn claimed(line: usize, finding: Finding, sorts: Vec<String>) -> Verdict {
        Verdict {
            line,
            finding,
            sorts,
            arranged: Vec::new(),
            records: Vec::new(),
            theories: Vec::new(),
            status: None,
        }
    }
}

/// Why a certificate was not verified.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckError {
    /// The problem is ill-formed or unsupported.
    Problem(ReadError),
    /// The problem has no query, so there is nothing that a certificate could show.
    NoQuery,
    /// The certificate does not show what it claims. Queries count from 1.
    Rejected { query: usize, reason: String },
    /// The work limit was reached, so the certificate is neither verified nor known to be wrong.
    OverLimit { query: usize },
    /// The files are the record of a run that lost a goal: the solver refused a command or stopped
    /// early, or the transcript is cut short. The verdicts hold of the queries that are on record.
    Incomplete { cause: String, verdicts: Vec<Verdict> },
}

impl std::fmt::Display for CheckError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            CheckError::Problem(error) => write!(out, "{}", printable(&error.message)),
            CheckError::NoQuery => {
                write!(out, "the problem has no `check-sat`, so nothing is shown")
            }
            CheckError::Rejected { query, reason } => {
                write!(out, "query {query}: {}", printable(reason))
            }
            CheckError::Incomplete { cause, .. } => write!(out, "{cause}"),
            CheckError::OverLimit { query } => {
                write!(out, "query {query}: the work limit is reached; raise it with --max-work")
            }
        }
    }
}

impl std::error::Error for CheckError {}
