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
    /// For `sat`, how the model does on each objective. Where there are objectives, the model is minimal
    /// only if it is optimal, and its sizes are compared with those of the other optimal models.
    pub objectives: Vec<Optimum>,
    /// For `sat`: every model has a sort of at least this many elements.
    pub mincard_at_least: Option<u32>,
    /// For `unsat`: true if the proof uses nothing of the goal, and false if all else has a model. The
    /// goal is the assumptions, or else the last assertion.
    pub vacuous: Option<bool>,
    /// For `unsat`, if it comes from [`audit`](crate::audit) or the certificate states one.
    pub core: Option<Core>,
    /// For `sat`, if it comes from [`audit`](crate::audit).
    pub model: Option<Valuation>,
}

/// What is proved of one objective, among the models that are optimal on the earlier ones.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// The term as the problem writes it, or the `:id` of the soft assertions.
    pub term: String,
    /// Its value in the model, such as `7` or `-1/2`. That of a word has no sign, and that of soft
    /// assertions is the weight of the false ones.
    pub value: String,
    /// No model has a better value than this.
    pub bound: Option<String>,
    pub optimality: Optimality,
}

impl Optimum {
    /// As [`Verdict::claimed`].
    #[doc(hidden)]
    pub fn claimed(
        term: String,
        value: String,
        bound: Option<String>,
        optimality: Optimality,
    ) -> Optimum {
        Optimum { term, value, bound, optimality }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimality {
    /// The value is the bound.
    Optimal,
    /// Whatever the target, some model meets it.
    Unbounded,
    /// Models come as close to the bound as one likes, and none reaches it.
    NotAttained,
    /// There may be a better model.
    Unproved,
}

/// The assertions and assumptions that a proof uses. They have no model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    pub members: Vec<Member>,
    /// Whether each member that is named or assumed is proved necessary, even beside all the unnamed
    /// assertions. If the query has no name and no assumption, that goes for each member.
    pub minimal: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// Among the assertions in force and then the assumptions, from 0.
    pub position: usize,
    pub line: usize,
    pub name: Option<String>,
    /// Whether the other members are proved to have a model.
    pub necessary: bool,
}

/// A model that was evaluated, as terms with their values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Valuation {
    /// The rows of each symbol's table, and then what it gives for all other arguments.
    pub tables: Vec<(String, String)>,
    /// The terms that the `get-value`s after the query ask for.
    pub requested: Vec<(String, String)>,
}

impl Verdict {
    /// A bare answer, such as the solver claims when it is told not to verify.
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
            objectives: Vec::new(),
            mincard_at_least: None,
            vacuous: None,
            core: None,
            model: None,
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
