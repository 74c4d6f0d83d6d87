//! The theories without quantifiers or numbers.

use super::{Switch, layer};

layer! {
    /// Equality and declared functions.
    Equality {
        /// Whether the equalities that every case of a disjunction implies are added.
        common_equalities: Switch,
        /// Larger disjunctions and cases are left alone, since each class is compared in each case.
        max_parts: usize = 16,
        /// Whether the root of a large tree of `ite`s is equated with its leaves directly.
        trees: Switch,
        /// Smaller trees are defined an `ite` at a time, which gives the search more to learn about.
        min_inner: usize = 128,
        /// A `distinct` of at most this many terms gets a literal for each pair, which propagate better.
        max_pairwise: usize = 24,
    }
}

layer! {
    /// The sizes of sorts.
    Cardinality {
        /// Whether a clique is sought to refute a bound on a declared sort.
        cliques: Switch,
        /// The steps of one search for cliques.
        clique_steps: u64 = 3_000_000,
        /// How many pigeonhole lemmas a complete assignment may call for, for each bound of a declared
        /// sort. After that, listing the terms is the surer way.
        late_cliques: u32 = 2,
        /// After this much effort, sorts of a fixed size are searched for cliques.
        long_search: u64 = 200_000,
        /// They are again each time that the effort has grown by this factor.
        long_search_growth: u64 = 16,
        /// Whether a function with many different values is shown to have as many arguments, in bulk.
        injections: Switch,
        /// A wider `distinct` gives no edges. Its own pigeonhole lemma says enough.
        max_distinct: usize = 2000,
        /// Two classes that differ set at most this many pairs of arguments apart.
        max_pairs: usize = 16,
        /// The same for the classes of `true` and `false`, which hold all the atoms.
        max_formula_pairs: usize = 1 << 20,
        /// Whether a clique with a term for each element is said to take them all.
        full_cliques: Switch,
        /// Those lemmas have at most this many literals in all.
        max_literals: usize = 1_000_000,

        /// Whether the elements are taken in the order of their first appearance.
        break_symmetry: Switch,
        /// This many terms past the bound take part in that. Later ones rule out little.
        extra_positions: usize = 40,
        /// Whether decisions follow a colouring of the graph, once local search has found one.
        colouring: Switch,
        /// The steps of the first such search.
        colouring_steps: u64 = 2_000_000,
        /// How many steps it gets for each propagation of the search proper.
        steps_per_propagation: u64 = 200,
        /// How many steps on a graph count as one unit of effort.
        steps_per_effort: u64 = 100,
        /// What it costs to make the atom that a term is some element.
        effort_per_atom: u64 = 30,
    }
}

layer! {
    /// Algebraic datatypes.
    Datatypes {
        /// Every term of an enumeration with at most this many values is split at once, since most
        /// would be in the end.
        max_eager_cases: usize = 32,
    }
}

layer! {
    /// Arrays, sets and multisets.
    Containers {
        /// Whether a run of stores at the terms of a `distinct` is read in one go.
        runs: Switch,
        /// A shorter run is read a store at a time, which gives the search more to learn about.
        min_run: usize = 25,
        /// This many stores are read at their own index at once, which propagates better. Later ones
        /// wait until another read disagrees with them, which takes a third of the memory.
        max_eager_stores: usize = 2000,
        /// Whether many connected sets or multisets are computed, and read only where that disagrees.
        on_demand: Switch,
        /// From this many operators on, reading each at each index costs more than that.
        many_operators: usize = 128,
        /// How many values a free container tries before it settles for one that is taken.
        max_tries: u64 = 64,
    }
}

layer! {
    /// The sizes of sets and multisets, and sums that count conditions.
    Counting {
        /// Whether sums of `ite`s of constants get the linear facts that relate them.
        indicators: Switch,
        /// A sum of fewer indicators is as quickly settled by cases.
        fewest_summands: usize = 4,
        /// Clauses become rows of the simplex only if each indicator has at most this many, on average.
        clauses_per_indicator: usize = 2,
        /// Naming elements need not end, so without a deadline it stops after this many.
        max_new_names: u32 = 100,
        /// A sort of at most this size has its elements named, once there are more regions than it
        /// could fill.
        max_named_sort: u64 = 4,
        /// Making a lemma takes about as long as this many propagations.
        effort_per_lemma: u64 = 100,
    }
}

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
        /// The weights are halved at one in so many local minima, so that old ones are forgotten.
        minima_per_smoothing: usize = 500,
    }
}
