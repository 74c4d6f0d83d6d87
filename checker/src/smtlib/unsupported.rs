//! The names of theories that are not built. A script may declare things of their sorts, as long as
//! no term that it uses has one.

use super::syntax::Expr;
use super::{ErrorKind, ReadError};

const STRINGS: &str = "strings and sequences";
const FLOATS: &str = "floating-point numbers";
const CONTAINERS: &str = "such container operators";
const OTHERS: &str = "higher-order, field and heap terms";

/// What follows the name of a sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// This many sorts.
    Sorts(usize),
    AnySorts,
    /// This many numerals, in `(_ NAME NUMERAL …)`.
    Numerals(usize),
}

/// The sorts, each with its theory. No other name that a script has not declared is a sort.
const SORTS: &[(&str, Form, &str)] = &[
    ("String", Form::Sorts(0), STRINGS),
    ("RegLan", Form::Sorts(0), STRINGS),
    ("Seq", Form::Sorts(1), STRINGS),
    ("Float16", Form::Sorts(0), FLOATS),
    ("Float32", Form::Sorts(0), FLOATS),
    ("Float64", Form::Sorts(0), FLOATS),
    ("Float128", Form::Sorts(0), FLOATS),
    ("FloatingPoint", Form::Numerals(2), FLOATS),
    ("Tuple", Form::AnySorts, CONTAINERS),
    ("UnitTuple", Form::Sorts(0), CONTAINERS),
    ("Relation", Form::AnySorts, CONTAINERS),
    ("FiniteField", Form::Numerals(1), OTHERS),
    ("->", Form::AnySorts, OTHERS),
];

/// Their operators, by the beginnings of their names. These only choose the words of an error.
const OPERATORS: &[(&[&str], &str)] = &[
    (&["str.", "re.", "seq."], STRINGS),
    (&["fp", "fp.", "to_fp", "+zero", "-zero", "+oo", "-oo", "NaN"], FLOATS),
    (&["set.universe", "set.complement"], "the universe set and complements"),
    (&["set.", "bag.", "rel.", "table.", "tuple"], CONTAINERS),
    (
        &["^", "exp", "sin", "cos", "sqrt", "real.pi", "int.pow"],
        "powers and transcendental functions",
    ),
    (&["lambda", "ff.", "sep"], OTHERS),
];

/// The form of the unsupported sort of this name, if there is one.
pub(super) fn sort_form(name: &str) -> Option<Form> {
    SORTS.iter().find(|sort| sort.0 == name).map(|sort| sort.1)
}

impl Expr<'_> {
    /// The error for a sort that is not built in, and that the script has not declared.
    pub(super) fn unknown_sort(self, name: &str) -> ReadError {
        match SORTS.iter().find(|sort| sort.0 == name) {
            Some(&(_, _, theory)) => self.unsupported(name, theory),
            None => self.error(format!("unknown sort `{name}`")),
        }
    }

    /// The error for a name that means nothing in a term.
    pub(super) fn unknown(self, what: &str, name: &str) -> ReadError {
        let begins = |start: &&str| {
            name == *start || (name.starts_with(start) && (start.len() > 4 || start.ends_with('.')))
        };
        match OPERATORS.iter().find(|(starts, _)| starts.iter().any(begins)) {
            Some((_, theory)) => self.unsupported(name, theory),
            None => self.error(format!("unknown {what} `{name}`")),
        }
    }

    fn unsupported(self, name: &str, theory: &str) -> ReadError {
        let message = format!("`{name}` is not supported: nocert does not decide {theory}");
        ReadError { kind: ErrorKind::Unsupported, ..self.error(message) }
    }
}
