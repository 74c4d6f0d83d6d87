//! The sorts that each theory of a problem uses, and the contract that it offers for each.

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, Terms, UNBOUNDED};

use super::Contract;
use super::purify::{Purified, Theory, native, upper_bound};
use crate::formulas::conjuncts;
use crate::model::sort_size;
use crate::theory::quantifiers::custom::Custom;
use crate::theory::quantifiers::{AxiomKind, AxiomTheory};

impl Purified {
    /// Enters the sorts that the theory uses by having this term.
    pub(super) fn note_sorts(&mut self, terms: &Terms, theory: Theory, term: Term) {
        let op = terms.op(term);
        let is_function = matches!(op, Op::Function(_));
        let args = terms
            .args(term)
            .iter()
            .map(|&arg| terms.sort(arg))
            .filter(|&sort| is_function || sort != BOOL);
        let bounded = if let Op::Card(sort, _) = op { Some(sort) } else { None };
        for sort in args.chain(Some(terms.sort(term)).filter(|&sort| sort != BOOL)).chain(bounded) {
            self.note_sort(terms, theory, sort);
        }
        if let (Op::Fill, &SortKind::Array(index, _)) = (op, terms.sorts.kind(terms.sort(term))) {
            // Stores can make two constant arrays equal, but only by covering the index sort.
            self.note_sort(terms, Theory::Arrays, terms.sort(term));
            let contract = Contract { only_finite_models: false, ..Contract::FINITE };
            self.parts.entry(Theory::Arrays).or_default().contracts.insert(index, contract);
        }
    }

    fn note_sort(&mut self, terms: &Terms, theory: Theory, sort: Sort) {
        if self.parts.get(&theory).is_some_and(|part| part.contracts.contains_key(&sort)) {
            return;
        }
        let contract = self.contract(terms, theory, sort);
        self.parts.entry(theory).or_default().contracts.insert(sort, contract);
        match native(terms, sort) {
            Some(native) if native != theory => self.note_sort(terms, native, sort),
            Some(Theory::Sets) => self.note_sort(terms, theory, terms.sorts.components(sort)[0]),
            _ => {
                // The datatypes of a recursive group have one rank, and are entered without recursion.
                let is_below = |&part: &Sort| terms.sorts.rank(part) < terms.sorts.rank(sort);
                let group =
                    terms.sorts.reachable([sort]).into_iter().filter(|part| !is_below(part));
                for part in group
                    .flat_map(|member| terms.sorts.components(member))
                    .filter(is_below)
                    .collect::<Vec<_>>()
                {
                    self.note_sort(terms, theory, part);
                }
            }
        }
    }

    fn contract(&self, terms: &Terms, theory: Theory, sort: Sort) -> Contract {
        match theory {
            _ if native(terms, sort) == Some(theory) => {
                let is_word = terms.sorts.width(sort).is_some();
                match is_word || sort_size(&terms.sorts, sort, &|_| UNBOUNDED) < UNBOUNDED {
                    true => Contract::FINITE,
                    false => Contract { stably_infinite: true, ..Contract::default() },
                }
            }
            Theory::Bounds => Contract { only_finite_models: false, ..Contract::FINITE },
            Theory::Axioms(position) => match &self.axioms[position] {
                axioms if !axioms.sorts.contains(&sort) && axioms.kind != AxiomKind::Other => {
                    Contract::SHINY
                }
                AxiomTheory { kind: AxiomKind::PartialOrder | AxiomKind::TotalOrder, .. } => {
                    Contract::SHINY
                }
                AxiomTheory { kind: AxiomKind::Bsr, .. } => {
                    Contract { only_finite_models: false, ..Contract::FINITE }
                }
                _ => Contract::default(),
            },
            _ => Contract::STRONGLY_POLITE,
        }
    }

    /// Takes a user's word for each theory that has no axioms but theirs.
    pub fn adopt_contracts(&mut self, terms: &Terms, premises: &[Term], custom: &Custom) {
        let is_theirs = |&at: &usize| custom.axioms.values().any(|&axiom| axiom == premises[at]);
        for (&theory, part) in &mut self.parts {
            if matches!(theory, Theory::Axioms(at) if self.axioms[at].axioms.iter().all(is_theirs))
            {
                for (&sort, contract) in &mut part.contracts {
                    *contract = custom.theory.contract(&terms.sorts.name(sort));
                }
            }
        }
    }

    /// A bound that is asserted outright leaves only finite models, of its sort and of those that
    /// are made from it.
    pub(super) fn note_bounds(&mut self, terms: &Terms, premises: &[Term]) {
        let Some(bounds) = self.parts.get_mut(&Theory::Bounds) else { return };
        let asserted = conjuncts(terms, premises);
        let bounded: Vec<Sort> =
            asserted.iter().filter_map(|&premise| upper_bound(terms, premise)).collect();
        for (sort, contract) in &mut bounds.contracts {
            let is_about = |&&atom: &&Term| upper_bound(terms, atom) == Some(*sort);
            if bounded.contains(sort) {
                *contract = Contract::FINITE;
            } else if bounds
                .roots
                .iter()
                .filter(is_about)
                .all(|&atom| terms.op(atom) != Op::Forall && asserted.contains(&!atom))
            {
                *contract = Contract::STRONGLY_POLITE;
            }
        }
        let size = |sort: Sort| if bounded.contains(&sort) { 2 } else { UNBOUNDED };
        for (&theory, part) in &mut self.parts {
            for (&sort, contract) in &mut part.contracts {
                if native(terms, sort) == Some(theory)
                    && sort_size(&terms.sorts, sort, &size) < UNBOUNDED
                {
                    *contract = Contract::FINITE;
                }
            }
        }
    }
}
