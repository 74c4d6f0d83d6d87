//! What `set-logic` decides: the sort of numerals, and which built-in names a script may declare.

use super::syntax::Expr;
use super::{ErrorKind, ReadError, arithmetic, bitvectors};

#[derive(Clone, Default)]
pub(super) struct Logic(pub Option<String>);

/// Theories that are not built, by the beginnings of their names.
const UNSUPPORTED: [(&[&str], &str); 6] = [
    (&["String", "RegLan", "Seq", "str.", "re.", "seq."], "strings and sequences"),
    (
        &["Float", "fp", "fp.", "to_fp", "+zero", "-zero", "+oo", "-oo", "NaN"],
        "floating-point numbers",
    ),
    (&["set.universe", "set.complement"], "the universe set and complements"),
    (&["set.", "bag.", "rel.", "table.", "Relation", "Tuple", "tuple"], "such container operators"),
    (
        &["^", "exp", "sin", "cos", "sqrt", "real.pi", "int.pow"],
        "powers and transcendental functions",
    ),
    (&["lambda", "->", "FiniteField", "ff.", "sep"], "higher-order, field and heap terms"),
];

impl Expr<'_> {
    /// The error for a name that means nothing here.
    pub fn unknown(self, what: &str, name: &str) -> ReadError {
        let begins = |start: &&str| {
            name == *start || (name.starts_with(start) && (start.len() > 4 || start.ends_with('.')))
        };
        let Some((_, theory)) = UNSUPPORTED.iter().find(|(starts, _)| starts.iter().any(begins))
        else {
            return self.error(format!("unknown {what} `{name}`"));
        };
        let error =
            self.error(format!("`{name}` is not supported: nocert does not decide {theory}"));
        ReadError { kind: ErrorKind::Unsupported, ..error }
    }
}

impl Logic {
    fn has(&self, marks: &[&str]) -> bool {
        let name = self.0.as_deref().unwrap_or("ALL");
        name.contains("ALL") || marks.iter().any(|mark| name.contains(mark))
    }

    fn has_arrays(&self) -> bool {
        self.has(&["_A"]) || self.0.as_ref().is_some_and(|name| name.starts_with('A'))
    }

    pub fn numerals_are_real(&self) -> bool {
        self.has(&["RA", "RDL"]) && !self.has(&["IRA"])
    }

    pub fn reserves_sort(&self, name: &str) -> bool {
        match name {
            "Bool" => true,
            "Int" => self.has(&["IA", "IRA", "IDL"]),
            "Real" => self.has(&["RA", "RDL"]),
            "Array" => self.has_arrays(),
            _ => false,
        }
    }

    pub fn reserves_function(&self, name: &str) -> bool {
        match name {
            "true" | "false" | "not" | "and" | "or" | "=>" | "xor" | "=" | "distinct" | "ite" => {
                true
            }
            "select" | "store" => self.has_arrays(),
            "abs" | "div" | "mod" => self.has(&["IA", "IRA"]),
            "to_real" | "to_int" | "is_int" => self.has(&["IRA"]),
            _ if arithmetic::NAMES.contains(&name) => self.has(&["IA", "RA", "IDL", "RDL"]),
            _ if bitvectors::NAMES.contains(&name) => self.has(&["BV"]),
            _ if name.starts_with("set.") || name.starts_with("bag.") => {
                self.0.as_ref().is_some_and(|logic| logic.contains("FS"))
            }
            _ => false,
        }
    }
}
