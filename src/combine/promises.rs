//! The sorts that each theory of a problem uses, and the contract that it offers for each.
//!
//! The theories state their contracts. This gathers those that the problem's terms call on, and
//! passes each doubt about a compound sort down to the declared sorts that it is made of.

use std::collections::BTreeMap;

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, Terms, UNBOUNDED};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Contract;
use super::polarity::Polarities;
use super::purify::{Purified, Theory, interpreter, native};
use crate::model::sort_size;
use crate::theory::quantifiers::custom::Custom;

/// What one theory promises for one sort.
#[derive(Clone, Copy)]
pub(crate) struct Promise {
    pub contract: Contract,
    /// The term that is the reason why it does not promise more, if there is one.
    pub cause: Option<Term>,
    /// Whether the theory only uses a compound sort that is made of this one.
    pub is_inherited: bool,
}

pub(super) type Promises = BTreeMap<Sort, BTreeMap<Theory, Promise>>;

struct Gatherer<'a> {
    terms: &'a Terms,
    purified: &'a Purified,
    polarities: Polarities,
    /// For each theory of axioms, the sorts whose values make up those of its universal variables.
    universal: Vec<Vec<Sort>>,
    /// The user's theory that stands for some axioms.
    customs: FxHashMap<Theory, &'a Custom>,
    promises: Promises,
    /// The sorts that have been entered, each with its theory and the operator that uses it.
    entered: FxHashSet<(Sort, Theory, Option<Op>)>,
}

pub(super) fn gather(
    terms: &Terms,
    premises: &[Term],
    purified: &Purified,
    customs: &[Custom],
) -> Promises {
    let (universal, promises, entered) = Default::default();
    let (polarities, customs) =
        (Polarities::new(terms, premises), adopted(premises, purified, customs));
    let mut gatherer =
        Gatherer { terms, purified, polarities, universal, customs, promises, entered };
    gatherer.find_universal_sorts(premises);
    for &(term, theory) in &purified.members {
        gatherer.note_term(theory, term);
        // Under a quantifier, an interpreted operator keeps the contract of its own theory.
        if let Some(own) = interpreter(terms, term).filter(|&own| own != theory) {
            gatherer.note_term(own, term);
        }
    }
    gatherer.note_finite_compounds();
    gatherer.promises
}

/// A user's word is taken for each theory that has no axioms but theirs.
fn adopted<'a>(
    premises: &[Term],
    purified: &Purified,
    customs: &'a [Custom],
) -> FxHashMap<Theory, &'a Custom> {
    let speaker = |axioms: &[usize]| {
        let has = |custom: &Custom, at: usize| custom.axioms.values().any(|&a| a == premises[at]);
        customs.iter().rfind(|custom| axioms.iter().all(|&at| has(custom, at)))
    };
    let theories = (0..).map(Theory::Axioms).zip(&purified.axioms);
    theories.filter_map(|(theory, stated)| Some((theory, speaker(&stated.axioms)?))).collect()
}

impl Gatherer<'_> {
    fn find_universal_sorts(&mut self, premises: &[Term]) {
        let terms = self.terms;
        for theory in &self.purified.axioms {
            let axioms: Vec<Term> = theory.axioms.iter().map(|&at| premises[at]).collect();
            let mut foralls = terms.subterms(&axioms);
            foralls.retain(|&term| terms.op(term) == Op::Forall && self.polarities.may_need(term));
            let variables =
                foralls.iter().flat_map(|&forall| terms.args(forall).iter().rev().skip(1));
            self.universal.push(terms.sorts.reachable(variables.map(|&bound| terms.sort(bound))));
        }
    }

    /// Enters the sorts that the theory uses by having this term.
    fn note_term(&mut self, theory: Theory, term: Term) {
        let (terms, op) = (self.terms, self.terms.op(term));
        let is_function = matches!(op, Op::Function(_));
        let args = terms.args(term).iter().map(|&arg| terms.sort(arg));
        let bounded = if let Op::Card(sort, _) = op { Some(sort) } else { None };
        let result = Some(terms.sort(term)).filter(|&sort| sort != BOOL);
        for sort in args.filter(|&sort| is_function || sort != BOOL).chain(result).chain(bounded) {
            self.note_sort(theory, Some(term), sort);
        }
        if let Some(signature) = theory.signature(terms, Some(term))
            && let Some((sort, contract)) =
                (signature.exception)(terms, term, self.polarities.stance(term))
        {
            self.weaken(theory, sort, Promise { contract, cause: Some(term), is_inherited: false });
        }
    }

    fn note_sort(&mut self, theory: Theory, user: Option<Term>, sort: Sort) {
        let (terms, sorts) = (self.terms, &self.terms.sorts);
        if !self.entered.insert((sort, theory, user.map(|term| terms.op(term)))) {
            return;
        }
        let contract = match (theory, self.customs.get(&theory)) {
            (_, Some(custom)) => custom.theory.contract(&sorts.name(sort)),
            (Theory::Axioms(at), _) => {
                self.purified.axioms[at as usize].contract(&self.universal[at as usize], sort)
            }
            _ => theory
                .signature(terms, user)
                .map_or_else(Contract::default, |signature| (signature.contract)(sorts, sort)),
        };
        let promise = Promise { contract, cause: user, is_inherited: false };
        match native(terms, sort) {
            Some(native) if native != theory => {
                self.weaken(theory, sort, promise);
                self.note_sort(native, None, sort);
            }
            _ => {
                self.enter(theory, sort, promise);
                parts(terms, sort).into_iter().for_each(|part| self.note_sort(theory, user, part));
            }
        }
    }

    /// Enters a promise of a theory that does not define the sort. The size of a compound sort
    /// follows from those of its parts, so the theory can promise no more for them.
    fn weaken(&mut self, theory: Theory, sort: Sort, promise: Promise) {
        self.enter(theory, sort, promise);
        let (sorts, contract) = (&self.terms.sorts, promise.contract);
        if contract == Contract::STRONGLY_POLITE || sorts.is_declared(sort) {
            return;
        }
        for part in sorts.reachable([sort]).into_iter().filter(|&part| sorts.is_declared(part)) {
            // A bound on arrays leaves their indices free if they have but one element.
            let size = |declared: Sort| if declared == part { UNBOUNDED } else { 1 };
            let only_finite_models =
                contract.only_finite_models && sort_size(sorts, sort, &size) == UNBOUNDED;
            let contract = Contract { only_finite_models, ..contract };
            self.enter(theory, part, Promise { contract, is_inherited: true, ..promise });
        }
    }

    fn enter(&mut self, theory: Theory, sort: Sort, new: Promise) {
        let known = self.promises.entry(sort).or_default().entry(theory).or_insert(new);
        let contract = known.contract.and(new.contract);
        if contract != known.contract {
            (known.contract, known.cause) = (contract, new.cause);
        }
        known.is_inherited &= new.is_inherited;
    }

    /// A compound sort has only finite models if those that it is made of do.
    fn note_finite_compounds(&mut self) {
        let is_finite = |users: &BTreeMap<Theory, Promise>| {
            users.values().any(|promise| promise.contract.only_finite_models)
        };
        let finite: FxHashSet<Sort> =
            self.promises.iter().filter(|entry| is_finite(entry.1)).map(|entry| *entry.0).collect();
        let size = |sort: Sort| if finite.contains(&sort) { 2 } else { UNBOUNDED };
        for (&sort, users) in &mut self.promises {
            if let Some(promise) = native(self.terms, sort).and_then(|own| users.get_mut(&own))
                && sort_size(&self.terms.sorts, sort, &size) < UNBOUNDED
            {
                promise.contract = Contract::FINITE;
            }
        }
    }
}

/// The sorts that the theory of this one uses to build its values.
fn parts(terms: &Terms, sort: Sort) -> Vec<Sort> {
    if let &SortKind::Set(element) = terms.sorts.kind(sort) {
        return vec![element];
    }
    // The datatypes of a recursive group have one rank, and are entered without recursion.
    let is_below = |&part: &Sort| terms.sorts.rank(part) < terms.sorts.rank(sort);
    let group = terms.sorts.reachable([sort]).into_iter().filter(|part| !is_below(part));
    group.flat_map(|member| terms.sorts.components(member)).filter(is_below).collect()
}

#[cfg(test)]
mod tests {
    use nocert_checker::Limits;

    use super::*;
    use crate::input::Input;

    /// No theory has `@diff` in its signature, as no problem has it.
    #[test]
    fn an_operator_without_a_signature_promises_nothing() {
        let mut input = Input::new(Limits::default());
        let script = "(declare-sort U 0) (declare-const a (Set U)) (declare-const b (Set U))
            (assert (distinct a b)) (check-sat)";
        let query = input.next_query(script).unwrap().unwrap();
        let query = input.snapshot(query);
        let (terms, sort) = (&mut input.reader.terms, query.sorts[0]);
        let sets = terms.args(query.premises[0].term).to_vec();
        let index = terms.build(Op::Diff, &sets, sort);
        let premises = [terms.build(Op::Select, &[sets[0], index], BOOL)];
        let purified = Purified::new(terms, &premises);
        let promised: Vec<(String, Contract)> = gather(terms, &premises, &purified, &[])[&sort]
            .iter()
            .map(|(&theory, promise)| (purified.name(terms, theory), promise.contract))
            .collect();
        let unstated = ("operators without a contract".into(), Contract::default());
        assert_eq!(promised, [("sets".into(), Contract::STRONGLY_POLITE), unstated]);
    }
}
