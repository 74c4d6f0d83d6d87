//! Values for the terms that no evaluation reaches: those with a quantifier over too many values, or
//! with an array that the model gives by a rule.
//!
//! A search decides each such formula from the model's definitions. It also tells which of those arrays
//! are equal, so that each array has one value.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Combiner, Settings};
use crate::formulas::replace;
use crate::input::{Hints, Input};
use crate::model::{Model, Value, by_zero, definition, symbol};
use crate::search::{Search, decide_in_model};

/// A formula and its negation take turns to be refuted, with these efforts.
const EFFORTS: [u64; 3] = [10_000, 500_000, 20_000_000];

struct Valuation<'a> {
    settings: &'a Settings,
    hints: &'a Hints,
    model: &'a mut Model,
}

impl Combiner {
    /// A term with the value of this one, which the model can evaluate. The model is then good for
    /// that term alone. The error says what stands in the way.
    pub fn clarify(
        &self,
        input: &mut Input,
        model: &mut Model,
        term: Term,
    ) -> Result<Term, String> {
        let (terms, hints) = (&mut input.reader.terms, &input.hints);
        let mut valuation = Valuation { settings: &self.settings, hints, model };
        let obstacle = |what: &str| self.settings.monitor.stopped().unwrap_or(what).to_owned();
        let term = valuation.without_quantifiers(terms, term);
        let term = term.ok_or_else(|| obstacle("a quantifier in it could not be decided"))?;
        let term = valuation.with_canonical_arrays(terms, term);
        term.ok_or_else(|| obstacle("two arrays in it could not be compared"))
    }

    /// Whether this much effort shows that the closed formula is true in the model.
    pub(super) fn proves(
        &self,
        input: &mut Input,
        model: &mut Model,
        formula: Term,
        effort: u64,
    ) -> bool {
        let (terms, hints) = (&mut input.reader.terms, &input.hints);
        let mut valuation = Valuation { settings: &self.settings, hints, model };
        let premises = [valuation.premises(terms, formula), vec![!formula]].concat();
        valuation.refutes(terms, &premises, effort)
    }
}

impl Valuation<'_> {
    fn without_quantifiers(&mut self, terms: &mut Terms, root: Term) -> Option<Term> {
        replace(terms, root, &mut |terms, term| match terms.op(term) {
            _ if !terms.contents(term).quantifier => Some(Some(term)),
            Op::Forall => {
                let listed = self.model.value(terms, term, &[]).map(|truth| truth == Value::TRUE);
                let holds = listed.or_else(|| self.decide(terms, term))?;
                Some(Some(TRUE.negated_if(!holds)))
            }
            _ => Some(None),
        })
    }

    /// Replaces each array that equals an earlier one, where a rule gives one of the two.
    fn with_canonical_arrays(&mut self, terms: &mut Terms, root: Term) -> Option<Term> {
        let (mut canonical, mut images) = (self.model.values.listed_arrays(), FxHashMap::default());
        for part in terms.subterms(&[root]) {
            let image = |arg: &Term| Term::negated_if(images[&arg.atom()], arg.is_negated());
            let args: Vec<Term> = terms.args(part).iter().map(image).collect();
            let mut image = terms.build(terms.op(part), &args, terms.sort(part));
            if terms.sorts.container(terms.sort(part)).is_some() {
                let known = canonical.entry(terms.sort(part)).or_default();
                image = self.first_equal(terms, image, known)?;
            }
            images.insert(part, image);
        }
        Some(images[&root.atom()].negated_if(root.is_negated()))
    }

    /// A term for the one of the `known` values that equals the array. If none does, its own is added.
    fn first_equal(
        &mut self,
        terms: &mut Terms,
        array: Term,
        known: &mut Vec<Value>,
    ) -> Option<Term> {
        let value = self.model.value(terms, array, &[])?;
        if known.contains(&value) {
            return Some(array);
        }
        for &other in known.iter() {
            if self.model.may_be_one_array(terms, terms.sort(array), [value, other]) {
                let written = self.model.values.term(terms, other);
                let equation = terms.equal(array, written);
                if self.decide(terms, equation)? {
                    return Some(written);
                }
            }
        }
        self.model.values.make_canonical(value, array);
        known.push(value);
        Some(array)
    }

    /// Whether the closed formula is true in the model.
    fn decide(&mut self, terms: &mut Terms, formula: Term) -> Option<bool> {
        debug_assert_eq!(terms.sort(formula), BOOL);
        let premises = self.premises(terms, formula);
        let mut turns = EFFORTS.into_iter().flat_map(|effort| [(true, effort), (false, effort)]);
        let is_proved = |&(holds, effort): &(bool, u64)| {
            self.refutes(terms, &[&premises[..], &[formula.negated_if(holds)]].concat(), effort)
        };
        turns.find(is_proved).map(|turn| turn.0)
    }

    /// The sizes of the model's sorts, and its definitions of the symbols of the formula.
    fn premises(&mut self, terms: &mut Terms, formula: Term) -> Vec<Term> {
        let parts = terms.subterms(&[formula]);
        let symbols = parts.iter().filter_map(|&part| symbol(terms, part).or(by_zero(terms, part)));
        let mut premises = Vec::new();
        for symbol in FxHashSet::from_iter(symbols) {
            let table = self.model.table(terms, symbol);
            premises.push(definition(terms, &table));
        }
        let parts = terms.subterms(&[&premises[..], &[formula]].concat());
        for sort in terms.sorts.reachable(parts.into_iter().map(|part| terms.sort(part))) {
            if terms.sorts.is_declared(sort) {
                let size = self.model.size(sort);
                premises.extend([terms.card(sort, size), !terms.card(sort, size - 1)]);
            }
        }
        premises
    }

    fn refutes(&self, terms: &mut Terms, formulas: &[Term], effort: u64) -> bool {
        let Settings { tuning, monitor, .. } = self.settings;
        let (search, _) = decide_in_model((terms, self.hints), (tuning, monitor), formulas, effort);
        matches!(search, Search::Unsat(..))
    }
}
