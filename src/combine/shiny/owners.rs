//! Which part of a query is Γ₁, the owners', and which terms it shares with the rest.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms};
use rustc_hash::FxHashSet;

use super::fixed::{MAX_SIZE, told_apart};
use crate::certify::{Fact, Steps};
use crate::combine::engines::Engines;
use crate::combine::method::Combination;
use crate::combine::purify::{BOUNDS, Theory};
use crate::formulas::is_connective;
use crate::model::sort_size;
use crate::theory::quantifiers::AxiomKind;

/// The theories that own a shared sort and are not smooth in it.
pub(crate) struct Owners {
    /// The atoms of those that premises state, as bounds or as axioms, and their terms that others use.
    atoms: Vec<Term>,
    /// The functions of their axioms.
    functions: FxHashSet<u32>,
    /// The declared sorts that they use.
    pub sorts: Vec<Sort>,
    pub are_decidable: bool,
    /// The small sorts that a built-in theory owns, each with its size.
    pub fixed: Vec<(Sort, usize)>,
}

impl Owners {
    pub fn new(terms: &Terms, combination: &Combination) -> Owners {
        let Combination { purified, sorts: shared } = combination;
        let (mut theories, mut fixed) = (Vec::new(), Vec::new());
        for shared in shared.iter().filter(|shared| !shared.owners_contract().smooth) {
            let parts = terms.sorts.reachable([shared.sort]);
            if shared.owner == *BOUNDS || matches!(shared.owner, Theory::Axioms(_)) {
                theories.push(shared.owner);
            } else if !parts.iter().any(|&part| terms.sorts.is_declared(part)) {
                let size = sort_size(&terms.sorts, shared.sort, &|_| 1);
                fixed
                    .extend((2..=MAX_SIZE).contains(&size).then_some((shared.sort, size as usize)));
            }
        }
        let is_owner = |theory: &Theory| theories.contains(theory);
        let parts = purified.parts.iter().filter(|part| is_owner(part.0));
        let stated = (0..).map(Theory::Axioms).zip(&purified.axioms).filter(|a| is_owner(&a.0));
        let used =
            shared.iter().filter(|shared| shared.promises.iter().any(|user| is_owner(&user.0)));
        Owners {
            atoms: parts.flat_map(|part| part.1).copied().collect(),
            functions: stated.clone().flat_map(|(_, axioms)| &axioms.functions).copied().collect(),
            sorts: used
                .map(|shared| shared.sort)
                .filter(|&sort| terms.sorts.is_declared(sort))
                .collect(),
            are_decidable: stated.clone().all(|(_, axioms)| axioms.kind != AxiomKind::Other),
            fixed,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty() && self.fixed.is_empty()
    }

    /// Whether there are premises to give them an engine of their own.
    pub fn stand_apart(&self) -> bool {
        !self.atoms.is_empty()
    }

    pub fn bounded_sorts(&self) -> impl Iterator<Item = Sort> {
        self.sorts.iter().copied().chain(self.fixed.iter().map(|fixed| fixed.0))
    }

    /// Forgets the built-in sorts that have a value for each term that is told apart so far.
    pub fn drop_roomy_sorts(&mut self, terms: &Terms) {
        self.fixed.retain(|&(sort, size)| {
            let all = (0..terms.count()).flat_map(|at| told_apart(terms, Term::at(at)));
            FxHashSet::from_iter(all.filter(|&&term| terms.sort(term) == sort)).len() > size
        });
    }

    /// The conjuncts of the premises and the assumptions, each with its fact: first the owners'
    /// literals, and then the rest.
    pub(super) fn divide(
        &self,
        engines: &mut Engines,
        assumptions: &[Term],
    ) -> [Vec<(Term, Fact)>; 2] {
        let mut pending = engines.proved_premises().to_vec();
        let steps = &mut Steps { terms: engines.workspace.terms, proof: engines.workspace.proof };
        pending
            .extend(assumptions.iter().map(|&formula| (formula, steps.proof.supposition(formula))));
        pending.reverse();
        let atoms: FxHashSet<Term> = self.atoms.iter().copied().collect();
        let (mut sides, mut seen) = ([Vec::new(), Vec::new()], FxHashSet::default());
        while let Some((formula, fact)) = pending.pop() {
            match steps.terms.args_of(Op::And, formula).map(<[Term]>::to_vec) {
                _ if !seen.insert(formula) => {}
                Some(parts) => pending.extend(
                    parts.into_iter().rev().map(|part| (part, steps.conjunct(formula, fact, part))),
                ),
                None => sides[usize::from(!atoms.contains(&formula.atom()))].push((formula, fact)),
            }
        }
        sides
    }

    /// The closed terms and atoms of the owners that the other premises have too, or that apply an
    /// operator of another theory.
    pub(super) fn shared_terms(&self, terms: &Terms, others: &[(Term, Fact)]) -> Vec<Term> {
        let mut visible = terms.subterms(&self.atoms);
        visible.retain(|&term| !terms.contents(term).free_variable && term != TRUE);
        let is_alien = |&term: &Term| match terms.op(term) {
            Op::Function(n) => !terms.args(term).is_empty() && !self.functions.contains(&n),
            Op::Equal | Op::Distinct => {
                let sort = terms.sort(terms.args(term)[0]);
                sort != BOOL && !terms.sorts.is_declared(sort)
            }
            Op::And | Op::Forall | Op::Card(..) => false,
            _ => !is_connective(terms, term),
        };
        let aliens = visible.iter().copied().filter(is_alien);
        let roots: Vec<Term> = aliens.chain(others.iter().map(|premise| premise.0)).collect();
        let of_others: FxHashSet<Term> = terms.subterms(&roots).into_iter().collect();
        visible.retain(|term| of_others.contains(term));
        visible
    }
}
