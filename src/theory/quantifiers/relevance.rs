//! The part of a complete assignment that the truth of some formulas rests on.
//!
//! Every atom has a value, but a true disjunction needs only one of its disjuncts. A quantifier
//! that nothing needs gets neither instance nor witness, and a term that nothing needs is not
//! matched.

use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::Instances;
use super::program::is_witness;
use crate::engine::Core;

#[derive(Default)]
pub(super) struct Relevance {
    /// Whether terms without quantifiers are of interest too.
    has_ground_terms: bool,
    /// The terms that are needed, without negation.
    pub needed: FxHashSet<Term>,
    /// The quantifiers among them that are true, and those that are false.
    pub holding: Vec<Term>,
    pub failing: Vec<Term>,
    /// The values of conjunctions that were flattened, and so are no atoms.
    flattened: FxHashMap<Term, bool>,
}

impl Relevance {
    /// What the premises and the assumptions need, without looking at instances.
    pub fn of_premises(core: &Core, instances: &Instances, has_ground_terms: bool) -> Relevance {
        let mut relevance = Relevance { has_ground_terms, ..Relevance::default() };
        for &premise in core.premises.iter().chain(&core.assumptions) {
            relevance.justify(core, instances, premise);
        }
        relevance
    }

    /// Adds what the instances of the needed quantifiers need.
    pub fn close(&mut self, core: &Core, instances: &Instances) {
        let mut next = 0;
        while let Some(forall) = self.holding.get(next) {
            next += 1;
            let quantifier = instances.quantifiers.get(forall);
            if let Some(quantifier) = quantifier.filter(|q| q.is_nested || self.has_ground_terms) {
                for instance in &quantifier.instances {
                    self.justify(core, instances, instance.formula);
                }
            }
        }
    }

    /// Adds what the term needs to keep its value.
    pub fn justify(&mut self, core: &Core, instances: &Instances, root: Term) {
        let terms = &core.terms;
        let mut pending: smallvec::SmallVec<[Term; 16]> = smallvec::smallvec![root];
        while let Some(term) = pending.pop().map(Term::atom) {
            let is_of_interest = self.has_ground_terms || terms.contents(term).quantifier;
            if !is_of_interest || !self.needed.insert(term) {
                continue;
            }
            match (terms.op(term), terms.args(term)) {
                (Op::Forall, _) if core.sat.is_true(term) => self.holding.push(term),
                (Op::Forall, _) if core.sat.is_true(!term) => {
                    self.failing.push(term);
                    pending.extend(instances.counterexamples.get(&term).copied());
                }
                (Op::And, conjuncts) if !self.holds(core, term) => {
                    pending.extend(self.culprit(core, conjuncts));
                }
                (Op::Ite, &[condition, a, b]) => {
                    pending.extend([condition, if self.holds(core, condition) { a } else { b }]);
                }
                (op, _) if op == Op::Forall || is_witness(op) => {}
                (_, args) => pending.extend(args.iter().rev().copied()),
            }
        }
    }

    /// A false conjunct: one that is needed anyway, or has few quantifiers, or was false early.
    fn culprit(&mut self, core: &Core, conjuncts: &[Term]) -> Option<Term> {
        let mut best = None;
        for &conjunct in conjuncts {
            if !self.holds(core, conjunct) {
                let is_assigned = core.sat.value(conjunct).is_some();
                let time = if is_assigned { core.sat.position_of(conjunct) } else { u32::MAX };
                let is_new = !self.needed.contains(&conjunct.atom());
                let is_quantified =
                    matches!(core.terms.op(conjunct), Op::Forall | Op::And | Op::Ite)
                        && core.terms.contents(conjunct).quantifier;
                let depth = u8::from(core.terms.contents(conjunct).quantifier);
                let key = (is_new, is_quantified, depth > 0, time, conjunct);
                best = Some(best.map_or(key, |best| key.min(best)));
            }
        }
        best.map(|key| key.4)
    }

    fn holds(&mut self, core: &Core, root: Term) -> bool {
        debug_assert_eq!(core.terms.sort(root), BOOL);
        let known = |flattened: &FxHashMap<Term, bool>, formula: Term| {
            core.sat.value(formula).or_else(|| match core.terms.op(formula) {
                Op::And => Some(*flattened.get(&formula.atom())? != formula.is_negated()),
                _ => Some(formula.is_negated()),
            })
        };
        let mut pending: smallvec::SmallVec<[Term; 8]> = smallvec::smallvec![root];
        while let Some(&formula) = pending.last() {
            if known(&self.flattened, formula).is_none() {
                let (conjuncts, height) = (core.terms.args(formula), pending.len());
                let value = |&conjunct: &Term| known(&self.flattened, conjunct);
                let is_false = conjuncts.iter().any(|conjunct| value(conjunct) == Some(false));
                pending
                    .extend(conjuncts.iter().copied().filter(|c| !is_false && value(c).is_none()));
                if pending.len() > height {
                    continue;
                }
                self.flattened.insert(formula.atom(), !is_false);
            }
            pending.pop();
        }
        known(&self.flattened, root) == Some(true)
    }
}
