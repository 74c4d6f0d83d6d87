//! Random dialogues with `push`, `pop` and assumptions, against brute force.
//!
//! Each `sat` must come with values that make the premises true, in a smallest sort, and each `unsat`
//! with a core for which brute force finds no model. There are few unknowns and short formulas, so an
//! unknown is often new and solved for, or unconstrained and dropped, and then comes back.

mod dialogue;
mod formulas;

use proptest::prelude::*;

use dialogue::Definition::{Axiom, Macro, Recursive};
use dialogue::dialogues;
use formulas::Domain::{Elements, Integers, Words};
use formulas::{Grammar, UNKNOWNS};

const GROUND: Grammar = Grammar { unknowns: UNKNOWNS, resolvables: 0, quantifiers: 0, calls: 1 };
const RESOLVABLE: Grammar = Grammar { resolvables: 6, ..GROUND };
const ALTERNATING: Grammar = Grammar { unknowns: 2, resolvables: 2, quantifiers: 20, calls: 3 };

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]

    #[test]
    fn integers(dialogue in dialogues(Integers, GROUND, (2, 20), &[Macro])) {
        dialogue.compare_with_brute_force()?;
    }

    #[test]
    fn words(dialogue in dialogues(Words(2), GROUND, (2, 20), &[Macro])) {
        dialogue.compare_with_brute_force()?;
    }

    #[test]
    fn smallest_models(dialogue in dialogues(Elements, GROUND, (2, 20), &[Macro])) {
        dialogue.compare_with_brute_force()?;
    }

    #[test]
    fn equality_resolution_over_integers(
        dialogue in dialogues(Integers, RESOLVABLE, (2, 12), &[Macro]),
    ) {
        dialogue.compare_with_brute_force()?;
    }

    #[test]
    fn quantified_elements(
        dialogue in dialogues(Elements, Grammar { quantifiers: 6, ..RESOLVABLE }, (2, 12), &[Macro]),
    ) {
        dialogue.compare_with_brute_force()?;
    }

    #[test]
    fn alternating_quantifiers_over_two_bits(
        dialogue in dialogues(Words(2), ALTERNATING, (4, 8), &[Macro, Recursive, Axiom]),
    ) {
        dialogue.compare_with_brute_force()?;
    }

    #[test]
    fn alternating_quantifiers_over_three_bits(
        dialogue in dialogues(Words(3), ALTERNATING, (3, 6), &[Macro, Recursive, Axiom]),
    ) {
        dialogue.compare_with_brute_force()?;
    }
}
