//! `set-option` and `get-option`.
//!
//! Models, cores and assignments are always at hand, so the options that ask for them are only
//! remembered. No option names a file: a script cannot make nocert write one.

/// The options that are known, with their first values. `:print-success` stands first.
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

pub(super) struct Options([String; KNOWN.len()]);

impl Default for Options {
    fn default() -> Options {
        Options(KNOWN.map(|(_, value)| value.into()))
    }
}

fn position(key: &str) -> Option<usize> {
    let key = if key == ":global-decls" { ":global-declarations" } else { key };
    KNOWN.iter().position(|known| known.0 == key)
}

impl Options {
    pub fn print_success(&self) -> bool {
        self.0[0] == "true"
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        Some(&self.0[position(key)?])
    }

    /// Returns whether the option is supported with this value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<bool, String> {
        let Some(position) = position(key) else { return Ok(false) };
        let is_numeral = !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit());
        let is_supported = match KNOWN[position] {
            (_, "true" | "false") if !matches!(value, "true" | "false") => {
                return Err(format!("{key} takes true or false"));
            }
            (_, "0") if !is_numeral => return Err(format!("{key} takes a numeral")),
            (":diagnostic-output-channel", _) => matches!(value, "\"stdout\"" | "\"stderr\""),
            (":regular-output-channel" | ":reproducible-resource-limit", first) => value == first,
            _ => true,
        };
        if is_supported {
            self.0[position] = value.into();
        }
        Ok(is_supported)
    }
}
