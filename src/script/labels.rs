//! z3's `labels`, from which Boogie and Dafny learn which assertion fails, and on which path.
//!
//! A label counts only if it is relevant: if its formula is part of one justification of the
//! premises. Each true disjunction is justified by just one disjunct, so the labels lie on one path.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::Label;
use crate::model::{Model, Value};

/// The names of the labels that are true and relevant in a model of the premises.
pub(super) fn relevant<'a>(
    terms: &Terms,
    model: &mut Model,
    premises: Vec<Term>,
    labels: &'a [Label],
) -> Vec<&'a str> {
    let mut justified = Truths::new(terms, model, &premises, true).justify(premises.clone());
    if !justified.is_complete {
        justified = Truths::new(terms, model, &premises, false).justify(premises);
    }
    let relevant = labels.iter().filter(|label| justified.terms.contains(&label.literal));
    relevant.map(|label| &label.name[..]).collect()
}

/// The closed formulas whose truth is known. A quantifier has the sign that the search gave it,
/// since the model of an `unknown` answer need not satisfy it.
struct Truths<'a> {
    terms: &'a Terms,
    known: FxHashMap<Term, bool>,
}

struct Justified {
    terms: FxHashSet<Term>,
    /// Whether each disjunction has a disjunct that may be true.
    is_complete: bool,
}

impl<'a> Truths<'a> {
    /// The model of an `unknown` answer can also be wrong about products. Unless they are trusted,
    /// the atoms that have one are not known.
    fn new(
        terms: &'a Terms,
        model: &mut Model,
        premises: &[Term],
        trusts_products: bool,
    ) -> Truths<'a> {
        model.take_quantifiers_as_supposed(terms);
        let mut truths = Truths { terms, known: FxHashMap::default() };
        let mut doubted = FxHashSet::default();
        for formula in terms.subterms(premises) {
            let is_product = matches!(terms.op(formula), Op::Mul | Op::Div | Op::Mod);
            if (is_product && !trusts_products)
                || terms.args(formula).iter().any(|arg| doubted.contains(&arg.atom()))
            {
                doubted.insert(formula);
            }
            if terms.sort(formula) != BOOL || terms.contents(formula).free_variable {
                continue;
            }
            let args = || terms.args(formula).iter().map(|&arg| truths.of(arg));
            let value = match terms.op(formula) {
                Op::And if args().any(|truth| truth == Some(false)) => Some(Value::FALSE),
                Op::And => args().all(|truth| truth.is_some()).then_some(Value::TRUE),
                // This looks the formula up, and does not evaluate it.
                Op::Forall => model.witness(formula),
                _ if doubted.contains(&formula) => None,
                _ => model.value(terms, formula, &[]),
            };
            truths.known.extend(value.map(|value| (formula, value == Value::TRUE)));
        }
        truths
    }

    fn of(&self, literal: Term) -> Option<bool> {
        self.known.get(&literal.atom()).map(|&truth| truth != literal.is_negated())
    }

    /// These true literals, the literals that make them true, and the terms in those.
    fn justify(&self, mut pending: Vec<Term>) -> Justified {
        let (mut justified, mut is_complete) = (FxHashSet::default(), true);
        let signed = |term: Term| match self.terms.sort(term) {
            BOOL => Some(term.negated_if(!self.of(term)?)),
            _ => Some(term),
        };
        while let Some(term) = pending.pop() {
            match (self.terms.op(term), self.terms.args(term)) {
                _ if !justified.insert(term) => {}
                (Op::Forall, _) => {}
                (Op::And, args) if !term.is_negated() => pending.extend(args),
                (Op::And, args) => {
                    let with = |truth| args.iter().find(|&&arg| self.of(arg) == truth);
                    let chosen = with(Some(false)).or_else(|| with(None));
                    is_complete &= chosen.is_some();
                    pending.extend(chosen.map(|&arg| !arg));
                }
                (Op::Ite, &[condition, a, b]) => {
                    let branch = self.of(condition).map(|holds| if holds { a } else { b });
                    pending.extend([condition].into_iter().chain(branch).filter_map(signed));
                }
                (_, args) => pending.extend(args.iter().copied().filter_map(signed)),
            }
        }
        Justified { terms: justified, is_complete }
    }
}
