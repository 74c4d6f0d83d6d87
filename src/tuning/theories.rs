//! The theories without quantifiers.

use super::{Switch, layer};

layer! {
    /// Local search for a model of clauses over integers and enumerations.
    LocalSearch {
        /// Whether a long search gives it a share of its time.
        enabled: Switch,
        /// The effort of the search before the first turn, and between two turns.
        stretch: u64 = 300_000,
        /// The search proper has this much effort for each step here, at first.
        effort_per_step: f64 = 0.25,
        /// Each turn that fails adds this much to that.
        effort_per_failure: f64 = 0.03,
    }
}
