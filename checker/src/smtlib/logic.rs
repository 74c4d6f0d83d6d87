//! What `set-logic` decides: the sort of numerals, and which built-in names a script may declare.

use super::tables;
use crate::Checked;
use crate::theory::ALL;

#[derive(Clone, Default)]
pub(crate) struct Logic {
    name: Option<String>,
    numerals_are_real: bool,
}

impl Logic {
    pub(super) fn set(&mut self, name: &str) -> Checked {
        // A name that one logic lets a script define could pass for the next one's own.
        let is_first = self.name.as_ref().is_none_or(|earlier| earlier == name);
        ensure!(is_first, "the logic is already set; `reset` comes first");
        self.name = Some(name.into());
        self.numerals_are_real = self.has(&["RA", "RDL"]) && !self.has(&["IRA"]);
        Ok(())
    }

    /// Its name, which is `ALL` until the script sets one.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("ALL")
    }

    /// Whether its name has one of the marks, or `ALL`.
    pub fn has(&self, marks: &[&str]) -> bool {
        self.name().contains("ALL") || marks.iter().any(|mark| self.name().contains(mark))
    }

    pub fn numerals_are_real(&self) -> bool {
        self.numerals_are_real
    }

    pub(super) fn reserves_sort(&self, name: &str) -> bool {
        tables::sort(name).is_some_and(|(_, symbol)| (symbol.is_reserved)(self))
    }

    /// Every theory is asked, and none is noted as used: its answer can refuse a declaration, but
    /// gives nothing a meaning.
    pub(super) fn reserves_function(&self, name: &str) -> bool {
        ALL.iter().any(|description| (description.reserves)(self, name))
    }
}
