//! `set-option` and `get-option`.
//!
//! Models, cores and assignments are always at hand, so the options that ask for them are only
//! remembered. No option names a file: a script cannot make nocert write one.

use std::collections::BTreeMap;
use std::time::Duration;

/// The options that are known, with their first values.
const KNOWN: [(&str, &str); 15] = [
    (":print-success", "false"),
    (":diagnostic-output-channel", "\"stderr\""),
    (":global-declarations", "false"),
    (":incremental", "true"),
    (":interactive-mode", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-models", "false"),
    (":produce-proofs", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":random-seed", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":reproducible-resource-limit", "0"),
    (":verbosity", "0"),
];

/// cvc5's option for minimal cores, which stands for z3's too.
pub(super) const MINIMAL_CORES: &str = ":minimal-unsat-cores";

#[derive(Default)]
pub(super) struct Options {
    /// Those that have been set, by their [`canonical`] names.
    values: BTreeMap<String, String>,
    /// Whether a peer's options count as supported.
    is_lenient: bool,
}

/// z3 ignores the case of a name. Boogie writes the names of old versions of z3 to a solver whose
/// version it does not know.
fn canonical(key: &str) -> String {
    match &*key.to_lowercase() {
        ":global-decls" => ":global-declarations".into(),
        ":tlimit-per" | ":smt.timeout" | ":soft_timeout" => ":timeout".into(),
        ":smt.core.minimize" | ":sat.core.minimize" => MINIMAL_CORES.into(),
        ":mbqi" => ":smt.mbqi".into(),
        ":model_v2" => ":model.v2".into(),
        other => other.into(),
    }
}

fn known(key: &str) -> Option<(&'static str, &'static str)> {
    let key = if key == ":global-decls" { ":global-declarations" } else { key };
    KNOWN.into_iter().find(|known| known.0 == key)
}

impl Options {
    pub fn new(is_lenient: bool) -> Options {
        Options { is_lenient, ..Options::default() }
    }

    /// The peers keep their own options through a `reset`.
    pub fn reset(&mut self) {
        self.values.retain(|key, _| self.is_lenient && known(key).is_none());
    }

    pub fn is(&self, key: &str, value: &str) -> bool {
        self.values.get(key).is_some_and(|set| set == value)
    }

    /// A peer's limit for each query.
    pub fn timeout(&self) -> Option<Duration> {
        let millis: u32 = self.values.get(":timeout").filter(|_| self.is_lenient)?.parse().ok()?;
        (millis > 0).then(|| Duration::from_millis(millis.into()))
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        let set =
            self.values.get(&canonical(key)).filter(|_| self.is_lenient || known(key).is_some());
        set.map(String::as_str).or(known(key).map(|known| known.1))
    }

    /// Returns whether the option is supported with this value. One that is not known is remembered
    /// all the same, as a hint.
    pub fn set(&mut self, key: &str, value: &str) -> Result<bool, String> {
        let is_numeral = !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit());
        let takes_effect = match known(key) {
            None if KNOWN.iter().any(|known| known.0 == canonical(key)) => {
                return Ok(self.is_lenient);
            }
            None => true,
            Some((_, "true" | "false")) if !matches!(value, "true" | "false") => {
                return Err(format!("{key} takes true or false"));
            }
            Some((_, "0")) if !is_numeral => return Err(format!("{key} takes a numeral")),
            Some((":diagnostic-output-channel", _)) => {
                self.is_lenient || matches!(value, "\"stdout\"" | "\"stderr\"")
            }
            Some((":reproducible-resource-limit", first)) => self.is_lenient || value == first,
            Some((":regular-output-channel", first)) => value == first,
            Some(_) => true,
        };
        if takes_effect {
            self.values.insert(canonical(key), value.into());
        }
        let is_heeded =
            matches!((&*canonical(key), value), (MINIMAL_CORES, _) | (":opt.priority", "lex"));
        Ok(takes_effect && (self.is_lenient || is_heeded || known(key).is_some()))
    }
}
