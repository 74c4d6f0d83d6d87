//! The weights by which matches are ranked. No one choice suits all problems, so a search that
//! lasts tries two.

#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// The cost of each generation of the matched terms.
    pub(super) generation: u32,
    /// The cost of each doubling of the quantifier's instances, and of the instance's new terms.
    pub(super) fatigue: u32,
    pub(super) novelty: u32,
    /// The cost of a trigger where there is a better kind: patterns, then one term, then several.
    pub(super) fallback: u32,
    /// The cost of a variable that no term of the trigger mentions.
    pub(super) guess: u32,
    /// The dearest match that is taken at once, by generation and weight. With 0, all wait.
    pub(super) eager: u32,
    /// The dearest match that a round takes.
    pub(super) ceiling: u32,
    /// Whether rounds try other triggers than the best kind.
    pub(super) uses_reserve: bool,
    /// While there are conflicts, other matches are taken in only one round out of this many.
    pub(super) patience: u32,
    /// A round takes this many matches, and more as the instances add up.
    pub(super) room: usize,
}

impl Style {
    /// What a match costs more because its quantifier has had this many instances.
    pub(super) fn fatigue(self, instances: usize) -> u32 {
        self.fatigue * (instances / 4 + 1).ilog2()
    }

    /// Every kind of trigger, a few matches at a time, so that no quantifier starves the rest.
    pub const FAIR: Style = Style {
        generation: 3,
        fatigue: 2,
        novelty: 2,
        fallback: 5,
        guess: 3,
        eager: 0,
        ceiling: u32::MAX,
        uses_reserve: true,
        patience: 4,
        room: 60,
    };

    /// The best triggers alone, up to the 20 generations that z3 allows, and then models.
    pub const EAGER: Style =
        Style { eager: 7, ceiling: 3 * 20 + 2, uses_reserve: false, ..Style::FAIR };

    /// For the definitions of a model, which cannot loop.
    pub const DEFINITIONS: Style = Style { eager: 10, ceiling: 0, ..Style::EAGER };
}
