//! Declared names: how they are written, and which are refused.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nocert_checker::smtlib::{printable, quoted};

/// A number that no other symbol, term or model of this process has. Later ones are larger.
pub(super) fn fresh_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// One declaration of a name. Another declaration of the same name has another `id`.
#[derive(PartialEq, Eq)]
pub struct Symbol {
    pub(super) id: u64,
    pub(super) name: String,
    /// As SMT-LIB writes it.
    pub(super) text: String,
}

/// Sorts and functions have separate names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Sorts,
    Functions,
}

/// The built-in names that the reader would let a script declare, and so change the meaning of what
/// the builders write. It refuses the other built-in names itself.
const SORTS: [&str; 2] = ["Set", "Bag"];
#[rustfmt::skip]
const FUNCTIONS: [&str; 12] = [
    "const", "bag", "bvnego", "bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo",
    "bvsdivo", "ubv_to_int", "sbv_to_int",
];

impl Symbol {
    pub(super) fn new(name: &str) -> Arc<Symbol> {
        // Without bars, z3 and cvc5 read `-1` as a number.
        let text = if name.starts_with('-') { format!("|{name}|") } else { quoted(name) };
        Arc::new(Symbol { id: fresh_id(), name: name.into(), text })
    }

    /// One that stands for a whole term, which is written so.
    pub(super) fn of_term(text: &str) -> Arc<Symbol> {
        Arc::new(Symbol { id: fresh_id(), name: text.into(), text: text.into() })
    }

    /// The tester of this constructor, which is in scope exactly when the constructor is.
    pub(super) fn tester(&self) -> Arc<Symbol> {
        Arc::new(Symbol {
            id: self.id,
            name: self.name.clone(),
            text: format!("(_ is {})", self.text),
        })
    }

    /// Why the name cannot be declared, if it cannot.
    pub(super) fn fault(&self, namespace: Namespace) -> Option<&'static str> {
        let name = &self.name[..];
        let is_built_in = match namespace {
            Namespace::Sorts => SORTS.contains(&name),
            Namespace::Functions => {
                FUNCTIONS.contains(&name) || name.starts_with("set.") || name.starts_with("bag.")
            }
        };
        if name.contains(['|', '\\']) {
            Some("SMT-LIB cannot write a name with `|` or `\\`")
        } else if printable(name) != name {
            Some("it has a control character")
        } else if name.starts_with('?') {
            Some("names that begin with `?` are kept for variables and shared subterms")
        } else {
            is_built_in.then_some("it is built in")
        }
    }
}
