//! Which truth values a problem may need its subformulas to have.

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::Stance;
use crate::formulas::conjuncts;

#[derive(Clone, Copy, Default)]
struct Signs {
    positive: bool,
    negative: bool,
}

pub(crate) struct Polarities {
    /// By term, without its negation.
    signs: FxHashMap<Term, Signs>,
    asserted: FxHashSet<Term>,
}

impl Polarities {
    pub fn new(terms: &Terms, premises: &[Term]) -> Polarities {
        const BOTH: Signs = Signs { positive: true, negative: true };
        let (mut signs, mut pending) = (FxHashMap::<Term, Signs>::default(), Vec::new());
        pending
            .extend(premises.iter().map(|&premise| (premise, Signs { negative: false, ..BOTH })));
        while let Some((term, Signs { mut positive, mut negative })) = pending.pop() {
            if term.is_negated() {
                (positive, negative) = (negative, positive);
            }
            let known = signs.entry(term.atom()).or_default();
            if (positive && !known.positive) || (negative && !known.negative) {
                known.positive |= positive;
                known.negative |= negative;
                for (position, &arg) in terms.args(term).iter().enumerate() {
                    let inherits = match terms.op(term) {
                        Op::And | Op::Forall => true,
                        Op::Ite => position > 0,
                        _ => false,
                    };
                    pending.push((arg, if inherits { *known } else { BOTH }));
                }
            }
        }
        Polarities { signs, asserted: conjuncts(terms, premises).into_iter().collect() }
    }

    /// Whether the literal occurs positively, so that a model may need it to be true.
    pub fn may_need(&self, literal: Term) -> bool {
        let signs = self.signs.get(&literal.atom()).copied().unwrap_or_default();
        if literal.is_negated() { signs.negative } else { signs.positive }
    }

    pub fn stance(&self, term: Term) -> Stance {
        match self.may_need(term) {
            true if self.asserted.contains(&term) => Stance::Asserted,
            true => Stance::Open,
            false => Stance::Denied,
        }
    }
}
