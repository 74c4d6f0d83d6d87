//! The layers around the theories, from the top down.

use super::{Switch, layer};

layer! {
    /// How the searches for one query share the effort, and when they give up.
    Combine {
        /// The effort that `--minimal auto` spends on a smallest model: a few seconds at most.
        auto_effort: u64 = 20_000_000,
        /// The same under a tool, which asks many queries and expects each model at once.
        peer_effort: u64 = 100_000,
        /// The effort of a probe that only looks for the region of the smallest size.
        probe_effort: u64 = 400_000,
        /// Whether the constants that a problem treats alike are ordered.
        order_constants: Switch,

        /// Whether `auto` gives turns to the methods that are sound.
        methods: Switch,
        /// It reads their contracts after this much effort.
        long_search: u64 = 90_000,
        /// That takes a pass over all terms, so it waits for this much more for each.
        reading_per_term: u64 = 10,
        /// The shiny method gets as much as the other searches, up to this, where values hold elements
        /// of a bounded sort.
        method_effort: u64 = 12_000_000,
        /// Otherwise a method gets so many times less.
        minor_share: u64 = 8,

        /// With quantifiers, the effort of the first turn, for each share.
        first_turn: u64 = 4_000,
        /// Another engine costs about this much for each atom and term, so matching gets as much before.
        head_start: u64 = 100,
        /// Whether an engine that matches all triggers, in rounds, has turns.
        fair_matching: Switch,
        /// What it costs to go on to the next sizes, so that a turn ends even if each is refuted at once.
        effort_per_raise: u64 = 100,
        /// Without a deadline, a search that may never end gets this much effort.
        patience: u64 = 30_000_000,
        /// It gets this much more for each term.
        patience_per_term: u64 = 20_000,
        /// Where only a refutation can come of it, it gets this many times less.
        recursion_discount: u64 = 16,
        /// An engine with more atoms and terms than this has lost its way.
        max_size: usize = 3_000_000,

        /// The effort for proving that a model satisfies its formulas. The search has found them true,
        /// so this is a mere safeguard.
        evaluation_effort: u64 = 500_000_000,
        /// The effort that each of the two engines of the shiny method may spend on all arrangements
        /// together: about a second.
        shiny_effort: u64 = 6_000_000,
        /// The same for owners whose axioms no search is sure to decide.
        shiny_effort_if_undecidable: u64 = 300_000,
        /// The work that its lemmas about sorts of a fixed size may take, after which the owners' own
        /// values settle the sizes. It is enough for one lemma about bytes.
        size_lemma_work: usize = 4_000_000,
        /// The effort for counting classes beside a theory that has no strong witness. Nothing bounds the
        /// elements that its axioms ask for, so the count may never end.
        effort_if_weak: u64 = 20_000_000,
    }
}

layer! {
    /// The search for the optimum of an objective.
    Optimise {
        /// Whether the simplex's own optimum is tried.
        simplex: Switch,
        /// Whether a word is fixed a bit at a time.
        bits: Switch,
        /// A wider one is not, since each probe assumes all its bits.
        max_bits: u32 = 1024,
        /// Whether a weighted count of formulas is raised by cores.
        cores: Switch,
        /// The effort of a probe that the search can do without.
        probe_effort: u64 = 200_000,
        /// The search takes just the next better value so many times before it leaps.
        first_steps: u32 = 2,
        /// It gives up after so many rounds in which nothing shows that it will end.
        max_rounds: u32 = 400,
        /// A product of unknowns can square the cost in each round. So it also gives up after so
        /// many of those rounds have made a long cost half as long again.
        max_surges: u32 = 4,
        /// A cost of more bits than this is long.
        long_cost: usize = 256,
        /// How often it tries to show that there is no optimum.
        max_approaches: u32 = 4,
        /// The effort for each try.
        approach_effort: u64 = 2_000_000,
    }
}

layer! {
    /// The cone of influence of a goal.
    Cones {
        /// Whether a goal is first tried with the few premises around it.
        enabled: Switch,
        /// A cone has at most one in so many of the premises, or it would save too little.
        context_per_cone: usize = 8,
        /// The first cone has so many premises of the context, and each later one four times as many.
        first_cone: usize = 4,
        /// A query of less effort is as quick as the start of another engine.
        cheap_query: u64 = 1000,
        /// A premise with more subterms belongs to no cone.
        max_subterms: usize = 256,
    }
}

layer! {
    /// The CDCL(T) loop and its services.
    Search {
        /// Whether a search among nested inequalities opens as a partial one.
        partial_opening: Switch,
        /// It stays so for this many conflicts. If that finds no model, the quicker propagation of a
        /// total one counts for more.
        opening: u64 = 1500,
        /// A final check that fails counts for so many of them.
        conflicts_per_check: u64 = 10,
        /// A conflict takes about as long as this many propagations.
        effort_per_conflict: u64 = 200,
        /// The same for making and dropping an engine.
        effort_per_engine: u64 = 500,
        /// The same for registering a term.
        effort_per_term: u64 = 20,
        /// The effort for what follows from each premise before a scope, beyond its own propagation.
        effort_per_premise: u64 = 2000,
        /// Terms wait while so many clauses do, so that a large circuit is not held twice over, in the
        /// agenda and in the SAT core.
        max_waiting_clauses: usize = 1 << 12,
    }
}

layer! {
    /// The simplifier.
    Simplify {
        /// Whether equations are solved for constants, which are then substituted.
        solve: Switch,
        /// A constant is not solved for a sum of more leaves: every row with it would grow by those.
        max_leaves: usize = 3,
        /// Whether a read looks past the stores that are plainly at other indices.
        skip_stores: Switch,
        /// It does not if they are more than this, since each read would walk them all.
        max_skipped: usize = 1024,
        /// Whether an operator on constants and an `ite` of constants moves inside the `ite`.
        lift_ites: Switch,
        /// Whether words that are the same function of their operands become one term.
        sweep: Switch,
        /// How many subterms of two sums are multiplied out before they count as different.
        max_sums: usize = 64,
        /// The same for bitwise functions, whose proof is one for each bit.
        max_gates: usize = 16,
        /// Whether a premise is dropped that a constant of its own can always make true.
        unconstrained: Switch,
        /// How far down a premise such a constant is sought.
        max_depth: u32 = 8,
    }
}

layer! {
    /// The SAT core.
    Sat {
        /// Whether a mode with rare restarts takes turns with the focused one.
        stable_mode: Switch,
        /// Whether its decisions follow the longest assignment that had no conflict.
        target_phases: Switch,
        /// Whether the focused mode of a long search decides from a move-to-front queue.
        queue: Switch,
        /// Whether a restart keeps the decisions that would only be made again.
        reuse_trail: Switch,
        /// The conflicts of the first stretch of each mode. Later ones grow by the squares.
        first_stretch: u64 = 2000,
        /// The fewest conflicts between two restarts, which make the theories redo their work.
        shortest_run: u64 = 40,
        /// The same with the queue, whose decisions change much faster.
        shortest_run_with_queue: u64 = 2,
        /// The focused mode restarts when recent glue is worse than usual by this factor.
        restart_margin: f64 = 1.1,
        /// The conflicts of the shortest run in the stable mode.
        luby_unit: u64 = 256,
        /// What a conflict leaves of the activities in the focused mode, which forgets quickly.
        focused_decay: f32 = 0.92,
        /// The same in the stable mode.
        stable_decay: f32 = 0.95,

        /// Whether a long backjump undoes just the level of the conflict, since most decisions in
        /// between would only be made again (Nadel and Ryvchin).
        chronological: Switch,
        /// A backjump over more levels is a long one.
        max_jump: u32 = 100,
        /// Whether a learned clause keeps one literal of a level where one will do.
        shrink: Switch,

        /// The conflicts before learned clauses are first forgotten, and so before any inprocessing.
        first_reduction: u64 = 2000,
        /// The gap to the next reduction is this times about the root of the number so far.
        reduction_unit: f64 = 600.0,
        /// Learned clauses of at most this glue are never forgotten.
        kept_glue: u32 = 2,
        /// Those of at most this glue are vivified, and outlive one more reduction after each use.
        good_glue: u32 = 6,

        /// Whether good learned clauses are shortened by propagation.
        vivify: Switch,
        /// The search proper makes this many propagations for each one of that.
        vivify_share: u64 = 5,
        /// Whether failed literals are sought.
        probe: Switch,
        /// The search proper makes this many propagations for each one of that.
        probe_share: u64 = 10,
        /// Whether one of some equivalent literals stands in for the others.
        substitute: Switch,
        /// Whether variables are eliminated, and clauses subsumed.
        eliminate: Switch,
        /// The search proper makes this many propagations for each step of that.
        eliminate_share: u64 = 2,
        /// The first elimination waits for so many conflicts, and each later one for that many more.
        elimination_unit: u64 = 4000,
        /// Elimination costs time and memory for each variable, so it waits for so many propagations
        /// of each.
        elimination_propagations: u64 = 100,
        /// A variable stays if it has more clauses of one sign, since their resolvents take long to try.
        max_occurrences: usize = 100,
        /// It also stays if it has a longer resolvent, which would seldom propagate.
        max_resolvent: usize = 40,
        /// How many clauses an elimination may add, at most. It begins with none.
        max_slack: usize = 8,
        /// No more clauses than this are compared with a new one, for subsumption.
        max_compared: u32 = 200,
    }
}

layer! {
    /// The memory of the proof log, and of an entry that is being written.
    Log {
        /// The recent steps are collected once they have about this many words. If that is all the
        /// time, a fact that is used after its release shows.
        collection_words: usize = 1 << 17,
        /// A query that needs one step of a block unpacks it all, so blocks are small.
        block_bytes: usize = 1 << 16,
        /// So many blocks stay in memory, since a short search should not pay for a file.
        resident_blocks: usize = 4,
        /// So many bytes of an entry are worth a write to its temporary file.
        spool_bytes: usize = 1 << 18,
    }
}
