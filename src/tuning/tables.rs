//! The search over the cells of tables.

use super::{Switch, layer};

layer! {
    /// Finite models as tables, at one vector of sizes after another.
    Tables {
        /// Whether it takes turns with the engines.
        enabled: Switch,
        /// Its turns are multiplied by this.
        share: u64 = 1,
        /// The effort of an engine on a smallest model before that, since most need little.
        head_start: u64 = 20_000,
        /// Without axioms, an engine has so many times that to find a first model.
        ground_head_starts: u64 = 5,
        /// It looks for a first model only if at most so many sorts have no bound. It tries every vector.
        max_sorts: usize = 2,
        /// Where no other search is sure to end, it begins with so many times its usual share.
        boost: u64 = 32,
        /// That is only for a problem of at most so many terms. A larger one seldom has a small model.
        small_problem: usize = 1000,
        /// That halves each time that its effort has grown by so much.
        effort_per_halving: u64 = 1_000_000,
        /// While it has turns, the engine that raises the sizes waits for so many more rounds.
        engine_delay: usize = 10,
        /// So many of its propagations take as long as one of an engine.
        propagations_per_effort: u64 = 2,
        /// A conflict counts for this much.
        effort_per_conflict: u64 = 100,
        /// The clauses of one vector have about this many literals at most, of some 30 bytes each.
        max_literals: usize = 12_000_000,
        /// The same for all that are refuted, of some 4 bytes each.
        max_kept: usize = 60_000_000,
        /// An integer has a variable for each value, so none is larger than this.
        max_magnitude: u32 = 64,
        /// After a limit has stopped the search, only refutations of this much effort are written out.
        floor_effort: u64 = 1_000_000,

        /// Whether larger sizes are tried while a refutation takes long.
        probes: Switch,
        /// The effort of the refutation at which that begins.
        first_probe: u64 = 1_000_000,
        /// A probe gets that effort, divided by this.
        probe_share: u64 = 4,

        /// Whether a nested application waits on its arguments, in place of having clauses.
        links: Switch,
        /// Whether one that has a value rules out values of its last open argument.
        negative_propagation: Switch,
        /// After so many conflicts, the clauses lose the literals that were false from the start.
        first_strip: u64 = 1000,
        /// Whether the loads of all elements are added up.
        loads: Switch,

        /// Whether neighbouring elements are ordered.
        element_symmetry: Switch,
        /// Whether that is done in each finer sort on its own.
        finer_sorts: Switch,
        /// Whether symbols that the premises treat alike are ordered.
        symbol_symmetry: Switch,
        /// The search for those visits terms about so many times.
        symmetry_work: usize = 20_000_000,
        /// A swap compares about so many formulas. Later ones rule out little.
        max_compared: usize = 64,
    }
}
