//! Rows of text in columns, and arrangements as classes.

use nocert_checker::smtlib::printable;

/// A column is padded to at most this width, so that one long cell does not widen every row.
const WIDEST: usize = 48;

/// The rows, each on a line that begins with `indent` spaces. Control characters are escaped.
pub(crate) fn aligned(rows: &[Vec<String>], indent: usize) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let mut widths: Vec<usize> = Vec::new();
    for row in &rows {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().min(WIDEST).max(*width);
        }
    }
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        format!("{:indent$}{}\n", "", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// An arrangement as `{a, b} {c}`.
pub(crate) fn braced(classes: &[Vec<String>]) -> String {
    let classes: Vec<_> = classes.iter().map(|class| format!("{{{}}}", class.join(", "))).collect();
    if classes.is_empty() { "{}".into() } else { classes.join(" ") }
}

/// The classes of an arrangement that gives, for each term, the position of the first of its class.
pub(crate) fn classes(terms: &[String], firsts: &[u32]) -> Vec<Vec<String>> {
    let mut classes = std::collections::BTreeMap::<u32, Vec<String>>::new();
    for (term, &first) in terms.iter().zip(firsts) {
        classes.entry(first).or_default().push(term.clone());
    }
    classes.into_values().collect()
}
