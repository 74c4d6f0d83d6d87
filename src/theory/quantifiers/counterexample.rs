//! Checks a formula with too many instances to evaluate: an oracle looks for a counterexample, with
//! the symbols fixed as the candidate model has them (Ge and de Moura).

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Context, Oracle, Reply};
use crate::formulas::{Substitution, is_numeric, is_witness, replace};
use crate::model::{Model, Value, by_zero, definition, symbol};
use crate::scoped::ScopedSet;

pub(super) enum Finding {
    Holds,
    /// The values of the variables; and formulas about them, which show the inner quantifiers true.
    Fails(Vec<(Term, Value)>, Vec<Term>),
    Unknown,
}

pub(super) struct Examiner {
    oracle: Oracle,
    /// The questions that have had no counterexample.
    settled: ScopedSet<Term>,
}

crate::scoped::by_fields!(Examiner: settled);

impl Examiner {
    pub fn new(oracle: Oracle) -> Examiner {
        Examiner { oracle, settled: ScopedSet::default() }
    }

    /// Whether the model makes the body true for all values of the quantifier's variables.
    pub fn examine(
        &mut self,
        context: &mut Context,
        model: &mut Model,
        forall: Term,
        (variables, body): (&[Term], Term),
    ) -> Finding {
        let terms = context.terms_mut();
        let witness =
            |(n, &variable)| terms.build(Op::Counterexample(n), &[forall], terms.sort(variable));
        let witnesses: Vec<Term> = (0..).zip(variables).map(witness).collect();
        let Some((fixed, mut formulas)) = fix_symbols(terms, model, body) else {
            return Finding::Unknown;
        };
        formulas.push(!Substitution::new(variables, &witnesses).apply(terms, fixed));
        let question = terms.and(&formulas);
        if self.settled.contains(&question) {
            return Finding::Holds;
        }
        match (self.oracle)(context, &formulas) {
            Reply::Unsat => {
                self.settled.insert(question);
                Finding::Holds
            }
            Reply::Sat(mut theirs) => {
                let terms = context.terms_mut();
                let mut translate = |(&variable, &witness): (&Term, &Term)| {
                    Some((variable, carry_over(terms, &mut theirs, model, witness)?))
                };
                let Some(values) = variables.iter().zip(&witnesses).map(&mut translate).collect()
                else {
                    return Finding::Unknown;
                };
                let back: FxHashMap<Term, Term> =
                    witnesses.into_iter().zip(variables.iter().copied()).collect();
                let mut restore = |terms: &mut Terms, term: Term| {
                    Some(
                        back.get(&term)
                            .copied()
                            .or((is_witness(terms.op(term)) || terms.op(term) == Op::Forall)
                                .then_some(term)),
                    )
                };
                Finding::Fails(
                    values,
                    theirs
                        .instances
                        .iter()
                        .filter_map(|&instance| replace(terms, instance, &mut restore))
                        .collect(),
                )
            }
            Reply::Unknown => Finding::Unknown,
        }
    }
}

/// The formula with values in place of its closed terms, and the premises that fix the rest. Where
/// it has a quantifier inside, numbers and words keep their terms, so that its instances have them.
fn fix_symbols(terms: &mut Terms, model: &mut Model, body: Term) -> Option<(Term, Vec<Term>)> {
    let (mut premises, mut symbols, is_nested) =
        (Vec::new(), Vec::new(), crate::formulas::has_quantifier(terms, &[body]));
    let mut fix = |terms: &mut Terms, term: Term| {
        let is_closed = !terms.contents(term).free_variable && terms.op(term) != Op::Forall;
        let Some(value) = is_closed.then(|| model.evaluate(terms, term)).flatten() else {
            symbols.extend(symbol(terms, term).or(by_zero(terms, term)));
            return (!is_witness(terms.op(term))).then_some(None);
        };
        let stays = is_nested
            && is_numeric(terms, terms.sort(term))
            && value != term
            && !terms.contents(term).element;
        premises.extend(stays.then(|| terms.equal(term, value)));
        Some(Some(if stays { term } else { value }))
    };
    let (fixed, mut seen) = (replace(terms, body, &mut fix)?, FxHashSet::default());
    for symbol in symbols.into_iter().filter(|&symbol| seen.insert(symbol)) {
        let table = model.table(terms, symbol);
        premises.push(definition(terms, &table));
    }
    let sorts = terms
        .subterms(&[&premises[..], &[fixed]].concat())
        .into_iter()
        .map(|term| terms.sort(term));
    for sort in terms.sorts.reachable(sorts) {
        if terms.sorts.is_declared(sort) {
            premises.extend([
                terms.card(sort, model.size(sort)),
                !terms.card(sort, model.size(sort) - 1),
            ]);
            // Each element has to be there, to tell which of them a witness is.
            let all: Vec<Term> =
                (0..model.size(sort)).map(|position| terms.element(sort, position)).collect();
            premises.push(terms.build(Op::Distinct, &all, BOOL));
        }
    }
    Some((fixed, premises))
}

/// The value that the oracle's model gives a witness, as one of ours.
fn carry_over(
    terms: &mut Terms,
    theirs: &mut Model,
    ours: &mut Model,
    witness: Term,
) -> Option<Value> {
    let sort = terms.sort(witness);
    let value = theirs.witness(witness).unwrap_or_else(|| theirs.values.nth(&terms.sorts, sort, 0));
    let written = theirs.values.term(terms, value);
    let mut renumber = |terms: &mut Terms, term: Term| {
        let (Op::Element(position), sort) = (terms.op(term), terms.sort(term)) else {
            return Some(None);
        };
        let sought = theirs.values.nth(&terms.sorts, sort, position.into());
        let all: Vec<Term> =
            (0..ours.size(sort)).map(|position| terms.element(sort, position)).collect();
        Some(
            all.iter()
                .copied()
                .find(|&element| theirs.witness(element) == Some(sought))
                .or(Some(all[0])),
        )
    };
    let written = replace(terms, written, &mut renumber)?;
    ours.value_of_rule(terms, written, &[])
}
