//! The parameters of the search, by layer, and a [`Switch`] for each technique that it can do without.
//!
//! They decide how long an answer takes, and so whether there is one, but never what is certified.
//! Each script has a [`Tuning`] of its own, which it passes down. Tests pass their own values, and
//! the hidden flag `nocert solve --tune sat.vivify=false,search.opening=12` sets any of them.
//!
//! Amounts of work are in units of *effort*, each about one propagation.
//!
//! Some numbers are no parameters, and stay constants where they are used: limits that users are told
//! of, and bounds that guard against overflow, deep recursion, a record that is too dear to check or
//! a step that takes more than linear time.

mod fields;
mod numbers;
mod quantifiers;
mod search;
mod tables;
mod theories;

use std::str::FromStr;
use std::sync::LazyLock;

pub use fields::Switch;
use fields::{Field, layer};
pub use numbers::*;
pub use quantifiers::*;
pub use search::*;
pub use tables::*;
pub use theories::*;

layer! {
    /// All the parameters. The default is what ships.
    Tuning {
        combine: Combine,
        optimise: Optimise,
        cones: Cones,
        tables: Tables,
        search: Search,
        simplify: Simplify,
        equality: Equality,
        cardinality: Cardinality,
        datatypes: Datatypes,
        containers: Containers,
        counting: Counting,
        local_search: LocalSearch,
        arithmetic: Arithmetic,
        integers: Integers,
        intervals: Intervals,
        nonlinear: Nonlinear,
        bitvectors: BitVectors,
        quantifiers: Quantifiers,
        matching: Matching,
        sat: Sat,
        log: Log,
    }
}

impl Tuning {
    /// For tests: a small problem gets to all that otherwise only a long search does.
    pub fn early() -> &'static Tuning {
        static EARLY: LazyLock<Tuning> = LazyLock::new(|| Tuning {
            combine: Combine { long_search: 1, reading_per_term: 1, ..Combine::default() },
            cones: Cones { context_per_cone: 2, first_cone: 1, cheap_query: 1, ..Cones::default() },
            tables: Tables { head_start: 1, first_strip: 2, first_probe: 600, ..Tables::default() },
            search: Search {
                opening: 12,
                conflicts_per_check: 2,
                max_waiting_clauses: 16,
                ..Search::default()
            },
            local_search: LocalSearch { stretch: 500, ..LocalSearch::default() },
            sat: Sat {
                max_jump: 2,
                first_stretch: 4,
                shortest_run: 4,
                first_reduction: 8,
                elimination_unit: 8,
                elimination_propagations: 1,
                ..Sat::default()
            },
            log: Log {
                collection_words: 1 << 6,
                resident_blocks: 2,
                spool_bytes: 1 << 10,
                ..Log::default()
            },
            ..Tuning::default()
        });
        &EARLY
    }

    /// Makes it last as long as the process, as [`Options`](crate::Options) asks.
    pub fn leak(self) -> &'static Tuning {
        Box::leak(Box::new(self))
    }

    /// The name of each switch, and whether its technique has had an occasion to act.
    pub fn switches(&self) -> Vec<(String, bool)> {
        let mut switches = Vec::new();
        self.clone().visit("", &mut |name, value| {
            switches.extend(value.as_switch().map(|switch| (name.into(), switch.was_asked())));
        });
        switches
    }

    /// A line `name=value` for each field whose name begins so.
    fn listing(&mut self, prefix: &str) -> String {
        let mut lines = String::new();
        self.visit("", &mut |name, value| {
            if name.starts_with(prefix) {
                lines += &format!("\n  {name}={value}");
            }
        });
        lines
    }

    fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let mut outcome = None;
        self.visit("", &mut |field, value| {
            if field == name {
                outcome = Some(value.set(text));
            }
        });
        let Some(outcome) = outcome else {
            let (layer, _) = name.split_once('.').unwrap_or((name, ""));
            return Err(match &self.listing(&format!("{layer}."))[..] {
                "" => format!("there is no layer `{layer}`; `help` lists the parameters"),
                known => format!("there is no parameter `{name}`; its layer has:{known}"),
            });
        };
        outcome.map_err(|expected| format!("`{name}` takes {expected}, not `{text}`"))
    }
}

/// Reads settings `layer.name=value` with commas between. The first may be a preset to start from,
/// `default` or `early`. For `help`, the error lists the parameters.
impl FromStr for Tuning {
    type Err = String;

    fn from_str(text: &str) -> Result<Tuning, String> {
        let mut tuning = Tuning::default();
        for (position, setting) in text.split(',').enumerate() {
            match (setting, setting.split_once('=')) {
                (_, Some((name, value))) => tuning.set(name, value)?,
                ("default", _) if position == 0 => {}
                ("early", _) if position == 0 => tuning.clone_from(Tuning::early()),
                ("help", _) => return Err(format!("the parameters are:{}", tuning.listing(""))),
                _ => return Err(format!("expected `layer.name=value`, not `{setting}`")),
            }
        }
        Ok(tuning)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_change_their_fields_of_the_preset() {
        let tuning: Tuning = "early,sat.vivify=false,search.opening=7".parse().unwrap();
        assert_eq!((tuning.search.opening, tuning.sat.max_jump), (7, 2));
        assert!(!tuning.sat.vivify.allows() && tuning.sat.probe.allows());
        let asked = tuning.switches().into_iter().filter(|switch| switch.1).map(|switch| switch.0);
        assert_eq!(Vec::from_iter(asked), ["sat.vivify", "sat.probe"]);
    }

    #[test]
    fn each_line_of_the_listing_is_a_setting() {
        let listing = Tuning::early().clone().listing("");
        let settings = Vec::from_iter(listing.split_whitespace()).join(",");
        assert_eq!(settings.parse::<Tuning>().unwrap().listing(""), listing);
    }

    #[test]
    fn a_bad_setting_is_refused_with_its_cause() {
        for (text, cause) in [
            ("sat.vivfy=false", "\n  sat.vivify=true"),
            ("cat.vivify=false", "no layer `cat`"),
            ("sat.vivify=0", "takes `true` or `false`"),
            ("sat.probe_share=0", "takes a positive"),
            ("sat.focused_decay=inf", "takes a positive"),
            ("sat.vivify=false,early", "not `early`"),
            ("help", "\n  search.opening=1500"),
        ] {
            let error = text.parse::<Tuning>().unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
