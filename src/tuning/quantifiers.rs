//! Quantifiers.

use super::{Switch, layer};

layer! {
    /// Instances from candidate models, and from the shapes of axioms.
    Quantifiers {
        /// Whether a quantifier whose guards leave its integers a few values gets all its instances.
        expansion: Switch,
        /// With more than so many, most would be of no use.
        max_expanded: u64 = 256,
        /// Whether a candidate model gets the closure of each transitive relation.
        transitive_closure: Switch,
        /// Up to this size, evaluating transitivity is quicker than proving that it need not be.
        max_evaluated: usize = 30,
        /// Whether a certificate states a long order by ranks, and proves its axioms.
        ranks: Switch,
        /// Evaluating transitivity tries each element with each related pair. From this many such triples
        /// on, that comes near the checker's default limit.
        min_ranked: u64 = 10_000_000,
        /// Whether the comparable terms of an order on a bounded sort are shown to differ.
        order_chains: Switch,
        /// What that costs for each pair.
        effort_per_pair: u64 = 100,

        /// One model is examined until this many quantifiers have failed in it. Their instances may
        /// settle the others.
        max_failures: usize = 8,
        /// The steps that one sample of a large quantifier may take.
        sample_steps: u64 = 200_000,
        /// About how many subterms the instances of one quantifier may have in one round.
        max_round_steps: usize = 20_000,
        /// Under a bound, a term of a later generation is not used as a name, so that names are finite.
        last_generation: u16 = 3,
        /// A user's theory is given room for at most so many elements of a sort.
        max_needed: u32 = 10_000,
        /// Whether a model is completed by step functions.
        step_functions: Switch,
        /// So many instances of the large quantifiers come first: a model that can be listed is worth
        /// a few rounds.
        instances_before_guessing: usize = 4,
        /// Whether the functions of a single-invocation quantifier are completed by cases.
        single_invocation: Switch,
        /// Each case is a copy of the body, in every question about the model.
        max_cases: usize = 64,
        /// Whether terms are solved for in place of a counterexample's values.
        select_terms: Switch,
    }
}

layer! {
    /// E-matching. The weights by which matches are ranked make up its styles, which take turns.
    Matching {
        /// How much dearer than the last round's matches the next round's may be.
        leeway: u32 = 4,
        /// How many steps a trigger may take for each match that the round has room for.
        fuel: u64 = 400,
        /// One in so many final checks lets the theories compare their models before its round.
        checks_per_model: u32 = 3,
        /// Whether arrays are read where a trigger might need it.
        reads: Switch,
        /// The new reads of one final check. Their instances may make the others needless.
        max_reads: usize = 500,
    }
}
