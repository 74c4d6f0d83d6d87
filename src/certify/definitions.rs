//! The clauses that define a connective (Tseitin). Bit-blasting makes millions of them, so the
//! [`Fact`] of one is just its connective and its number, and the log has no entry for it.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, Terms};
use smallvec::{SmallVec, smallvec};

use super::Fact;

/// The bit that tells such a fact from a step of the log.
pub(super) const DEFINITION: u32 = 1 << 31;

pub(crate) type ShortClause = SmallVec<[Term; 4]>;

/// The clauses of an `ite` or `=` of formulas, or of an `and` of at most three. Other terms have
/// none here.
pub(crate) fn defining_clauses(terms: &Terms, gate: Term) -> SmallVec<[(Fact, ShortClause); 4]> {
    let count = match (terms.op(gate), terms.args(gate)) {
        _ if gate.index() >= 1 << 29 => 0,
        (Op::And, args @ ([_, _] | [_, _, _])) => args.len() as u32 + 1,
        (Op::Equal | Op::Ite, &[.., last]) if terms.sort(last) == BOOL => 4,
        _ => 0,
    };
    let fact = |n: u32| Fact(DEFINITION | (gate.index() as u32) << 2 | n);
    (0..count).map(|n| (fact(n), definition(terms, fact(n)).1)).collect()
}

/// The rule behind such a fact, and its clause.
#[inline]
pub(super) fn definition(terms: &Terms, fact: Fact) -> (Rule, ShortClause) {
    let (gate, n) = (Term::at((fact.0 & !DEFINITION) as usize >> 2), fact.0 as usize & 3);
    let (low, high) = (n & 1 == 1, n & 2 == 2);
    match (terms.op(gate), terms.args(gate)) {
        (Op::Equal, &[a, b]) => {
            let (a, b) = (a.negated_if(high), b.negated_if(low));
            (Rule::Iff(a, b), smallvec![!a, !b, gate.negated_if(low != high)])
        }
        (Op::Ite, &[condition, a, b]) => {
            let (ite, chosen) = (gate.negated_if(low), if high { b } else { a });
            let clause = smallvec![condition.negated_if(!high), !ite, chosen.negated_if(low)];
            (Rule::Branch { ite, then: !high }, clause)
        }
        (_, conjuncts) => match conjuncts.get(n) {
            Some(&conjunct) => {
                (Rule::Conjunct { conjunction: gate, conjunct }, smallvec![!gate, conjunct])
            }
            None => {
                (Rule::Conjunction(gate), conjuncts.iter().map(|&a| !a).chain([gate]).collect())
            }
        },
    }
}
