//! The theories of numbers and words.

use super::{Switch, layer};

layer! {
    /// Linear arithmetic.
    Arithmetic {
        /// How many coefficients the primal simplex may handle for one guess at an optimum.
        optimum_work: usize = 20_000_000,
        /// Bland's rule, which cannot cycle, takes over once a check has had this many repeated pivots.
        repeats_before_bland: usize = 1000,
        /// Whether difference constraints are decided on a graph, without pivots.
        differences: Switch,
        /// Whether bounds are derived from the definitions of slacks.
        derive_bounds: Switch,
        /// Longer definitions seldom give one, and are not watched.
        max_definition: usize = 200,
        /// A definition that is looked at this often with no part in a conflict rests until an amnesty.
        credit: u32 = 200,
        /// There is one after so many backtracks, since the search has moved on by then.
        backtracks_per_amnesty: u64 = 2000,
        /// Whether a term that must equal one of several others gets the bounds of those.
        ranges: Switch,
        /// Whether an `ite` whose leaves differ by multiples of a number gets its residue.
        residues: Switch,
        /// A shared tree of at most this many `ite`s is repeated in each tree that has it, which costs
        /// less than an unknown.
        max_repeated: usize = 3,
        /// Whether equations `u = v + c` imply equalities of arguments at once.
        offsets: Switch,
        /// An equation of a slack that has been in this many sums is split. What the search then learns
        /// names one half, and so holds in more cases.
        uses_before_split: u32 = 40,
        /// How many nonbasic variables are tried for moving a term off another's value.
        max_levers: usize = 3,
    }
}

layer! {
    /// From rational solutions to integer ones.
    Integers {
        /// Whether equations tighten bounds in the middle of the search, before any final check.
        early_strides: Switch,
        /// Whether the unit cube test is tried.
        cube: Switch,
        /// The work that a test within tighter bounds may take beyond all of the simplex so far.
        allowance: usize = 2_000_000,
        /// Whether branches follow the thin directions of a reduced basis.
        reduction: Switch,
        /// Most problems need fewer rounds than this, and no reduction.
        first_reduction: usize = 8,
        /// A basis of more columns is not reduced: that takes their third power.
        max_columns: usize = 150,
        /// Nor is one of more entries.
        max_entries: usize = 100_000,
        /// A reduction ends with what it has after this much work.
        max_work: usize = 400_000_000,
        /// The most steps towards the centre of the bounds, whose distances weigh the rows.
        newton_steps: usize = 12,
        /// Whether Gomory cuts are added.
        cuts: Switch,
        /// They come in one of so many rounds, since each is a dense row.
        rounds_per_cut: usize = 4,
        /// How many rows such a round looks at.
        max_rows: usize = 20,
        /// How many cuts it adds.
        max_cuts: usize = 2,
        /// Cuts from cuts have ever larger coefficients, which slow every pivot.
        max_coefficient: f64 = 1e6,
    }
}

layer! {
    /// Hall intervals.
    Intervals {
        /// Whether more terms that differ than their range holds are refuted in one step.
        enabled: Switch,
        /// The search refutes fewer pigeons as quickly.
        fewest_pigeons: usize = 5,
        /// A small scope of a large context gets its first look after this many restarts and final checks.
        long_search: u64 = 16,
        /// How many cliques of disequalities are tried in one look.
        max_cliques: usize = 32,
    }
}

layer! {
    /// Incremental linearisation.
    Nonlinear {
        /// It need not end, so without a deadline only so many candidate models get lemmas.
        max_rounds: u32 = 400,
        /// A monomial is compared with this many others that share a factor.
        max_compared: usize = 8,
        /// Making a lemma takes about as long as this many propagations.
        effort_per_lemma: u64 = 200,
    }
}

layer! {
    /// Bit-vectors.
    BitVectors {
        /// Whether a local search on words guesses a model.
        local_search: Switch,
        /// It may take a share of the time that the circuits would: these steps for each full adder.
        credit_per_cell: u64 = 16,
        /// While the SAT core works on words alone, it gets a turn after so many propagations.
        stretch: u64 = 200_000,
        /// It has a step for so many of them, which is about a tenth of the time.
        propagations_per_step: u64 = 3,
        /// One in so many targets is replaced by a random word, since inverses can go in circles.
        noise: usize = 40,
        /// The weight that a goal begins with. Each move for it that is taken back adds one.
        first_weight: i64 = 3,
        /// Some goals take several moves. So one that leaves its goal false counts as this part of a
        /// success.
        attempts_per_success: i64 = 16,

        /// Narrower words have so few values that equations between them get their circuits at once.
        min_lazy_width: u32 = 6,
        /// Whether an equation that need not be false gets half its circuit at first.
        half_ties: Switch,
        /// After so many rounds of repairs, all get the whole.
        max_repairs: u32 = 12,
        /// They also do after so many propagations for each term, since learned clauses can use the gates.
        long_search: u64 = 300,
        /// What a conflict counts for the bit of a leaf, as against a gate. Deciding such bits first
        /// lists the values of words, which pays only where there are wide products.
        bit_activity: f32 = 0.25,

        /// Whether terms are multiplied out, so that equal polynomials share a circuit.
        polynomials: Switch,
        /// A longer sum counts as a variable if its bits are used too. Unlike the next bounds, that does
        /// not depend on how sums are bracketed, so two forms of one computation are cut at the same places.
        max_open_summands: usize = 24,
        /// If a result would have more summands, its operands count as variables.
        max_summands: usize = 200,
        /// The same for its degree.
        max_degree: usize = 32,
        /// A product by a constant becomes a sum of shifts if that takes at most this many full adders.
        max_scaling: usize = 50_000,

        /// Whether a large product or quotient has no circuit until an assignment violates it.
        lazy_products: Switch,
        /// A circuit of at most this many full adders is built at once.
        max_eager: u64 = 200,
        /// So many final checks may end with congruence lemmas in place of circuits.
        congruence_rounds: u32 = 6,
    }
}
