//! The tables in which a theory lists its names, and the search for a name in them.

use std::sync::LazyLock;

use dashu_int::UBig;
use nocert_certs::{Op, Sort, SortKind, Term, Theory};
use rustc_hash::FxHashMap;

use super::builder::{Applied, Builder};
use super::logic::Logic;
use super::syntax::Expr;
use super::{Parsed, Reader};
use crate::theory::ALL;

/// Names of operators, each with the way that it is read.
pub(crate) type Table = &'static [(&'static str, Reading)];

/// How a name and its arguments become a term.
#[derive(Clone, Copy)]
pub(crate) enum Reading {
    /// The name of an operator of the format, and the function that applies that.
    Primitive(Op, fn(&mut Builder, Op, &[Term]) -> Applied),
    /// It is written with other operators.
    Abbreviation(fn(&mut Builder, &[Term]) -> Applied),
    /// `(_ NAME NUMERAL …)`.
    Indexed(fn(&mut Builder, &[UBig], &[Term]) -> Applied),
    /// The same, with one more numeral at the end of the name, as in `(_ bv5 8)`. That comes first
    /// among the indices.
    Numbered(fn(&mut Builder, &[UBig], &[Term]) -> Applied),
    /// `(_ NAME INDEX …)`, where an index may be a symbol or a sort. The function is given the
    /// whole identifier.
    Symbolic(fn(&mut Reader, Expr, &[Term]) -> Parsed<Term>),
}

/// The name of a sort.
pub(crate) struct SortSymbol {
    pub name: &'static str,
    pub form: SortForm,
    /// Whether the logic keeps a script from declaring a sort of this name.
    pub is_reserved: fn(&Logic) -> bool,
}

#[derive(Clone, Copy)]
pub(crate) enum SortForm {
    /// `NAME` or `(NAME SORT …)`, with this many sorts.
    Applied(usize, fn(&[Sort]) -> SortKind),
    /// `(_ NAME NUMERAL …)`, with this many numerals.
    Indexed(usize, fn(&[u32]) -> SortKind),
}

static OPERATORS: LazyLock<FxHashMap<&str, (Theory, Reading)>> = LazyLock::new(|| {
    let mut operators = FxHashMap::default();
    for description in ALL {
        for &(name, reading) in description.operators.iter().copied().flatten() {
            let earlier = operators.insert(name, (description.theory, reading));
            assert!(earlier.is_none(), "`{name}` is in two tables");
        }
    }
    operators
});

/// The built-in operator of this name.
#[inline]
pub(super) fn operator(name: &str) -> Option<(Theory, Reading)> {
    OPERATORS.get(name).copied()
}

/// The built-in sort of this name.
pub(super) fn sort(name: &str) -> Option<(Theory, &'static SortSymbol)> {
    ALL.iter().find_map(|description| {
        let symbol = description.sorts.iter().find(|symbol| symbol.name == name)?;
        Some((description.theory, symbol))
    })
}

/// Whether the table has the name.
pub(crate) fn lists(table: Table, name: &str) -> bool {
    table.iter().any(|entry| entry.0 == name)
}

/// The first name that the tables have for the operator.
pub(crate) fn name_in(tables: &[Table], op: Op) -> Option<&'static str> {
    let mut entries = tables.iter().copied().flatten();
    entries.find(|entry| matches!(entry.1, Reading::Primitive(own, _) if own == op)).map(|e| e.0)
}
