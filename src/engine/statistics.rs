//! What `--stats` reports.

use std::collections::BTreeMap;

/// Where a quantifier is written.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Origin {
    /// The offset of its first variable in the text.
    pub offset: u32,
    /// Its `:qid`.
    pub identifier: Option<String>,
}

/// Sums over any number of engines.
#[derive(Clone, Default)]
pub(crate) struct Statistics {
    /// The names are JSON fields.
    pub counters: Vec<(&'static str, u64)>,
    /// The combination procedures that have run, in the order in which they first did.
    pub methods: Vec<&'static str>,
    pub instances: BTreeMap<Origin, u64>,
}

impl Statistics {
    pub fn add(&mut self, name: &'static str, count: u64) {
        match self.counters.iter_mut().find(|total| total.0 == name) {
            Some(total) => total.1 += count,
            None => self.counters.push((name, count)),
        }
    }

    pub fn note_method(&mut self, name: &'static str) {
        if !self.methods.contains(&name) {
            self.methods.push(name);
        }
    }

    /// The quantifiers that have had instances, those with the most first.
    pub fn most_instantiated(&self) -> Vec<(&Origin, u64)> {
        let mut all: Vec<_> =
            self.instances.iter().map(|(origin, &count)| (origin, count)).collect();
        all.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        all
    }
}
